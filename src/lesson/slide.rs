//! A page as it is shown: its text laid out, and what the workbench is to do with its panes.

use super::{Lesson, Page, Written};
use crate::render::{Block, Line, Tone};
use crate::syntax::Diagnostic;
use crate::workspace::View;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Progress {
    #[default]
    Reading,
    Asked,
    Solved,
}

#[derive(Clone, Default)]
pub struct Slide {
    /// Differs each time that a page is turned to, even the same page.
    pub visit: usize,
    pub lesson: String,
    pub title: String,
    /// Counted from 0.
    pub place: usize,
    pub pages: usize,
    /// A paragraph is one line, yet to be wrapped.
    pub text: Block,
    /// The lines of `text` that are items of a list.
    pub list_items: Vec<usize>,
    /// The pane to show, if there is anything in one.
    pub pane: Option<PaneName>,
    /// The first and the last step to go through.
    pub steps: Option<(usize, usize)>,
    pub predicts: bool,
    pub is_zoomed: bool,
    pub progress: Progress,
}

/// Text in which backquotes mark code, and asterisks a term. A mark that is never closed stands for itself.
pub fn styled(text: &str, tone: Tone) -> Line {
    let mut line = Line::default();
    let mut rest = text;
    while let Some(start) = rest.find(['`', '*']) {
        let mark = &rest[start..=start];
        let after = &rest[start + 1..];
        line = line.and(&rest[..start], tone);
        (line, rest) = match after.split_once(mark) {
            Some((code, after)) if mark == "`" => (line.and(format!("`{code}`"), Tone::Label), after),
            Some((term, after)) if !term.is_empty() && term.trim() == term => (line.and(term, Tone::Title), after),
            _ => (line.and(mark, tone), after),
        };
    }
    line.and(rest, tone)
}

/// The letter that a choice goes by.
pub fn letter(place: usize) -> String {
    ('a'..='z').nth(place).map_or_else(|| (place + 1).to_string(), String::from)
}

fn choices(choices: &[String]) -> Block {
    const ONE_LINE: usize = 76;
    let labelled = |(place, choice): (usize, &String)| {
        Line::new(format!("  {}) ", letter(place)), Tone::Focus).then(styled(choice, Tone::Plain))
    };
    let lines: Block = choices.iter().enumerate().map(labelled).collect();
    let joined = lines.lines.iter().cloned().reduce(|line, next| line.and(" ", Tone::Plain).then(next));
    joined.filter(|line| line.width() <= ONE_LINE).map_or(lines, Block::from)
}

/// The panes that a page can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneName {
    Structure,
    AndOr,
    Steps,
    Tree,
    Chart,
    Map,
}

impl PaneName {
    const ALL: [(&str, PaneName); 6] = [
        ("structure", PaneName::Structure),
        ("and/or", PaneName::AndOr),
        ("steps", PaneName::Steps),
        ("tree", PaneName::Tree),
        ("chart", PaneName::Chart),
        ("map", PaneName::Map),
    ];

    pub(super) fn read(text: &str) -> Result<PaneName, Diagnostic> {
        let found = PaneName::ALL.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|(_, pane)| pane).ok_or_else(|| {
            let names = PaneName::ALL.map(|(name, _)| name).join(", ");
            Diagnostic::error(format!("there is no pane `{text}`")).help(format!("the panes are: {names}"))
        })
    }

    pub(super) fn for_view(view: &View) -> PaneName {
        match view {
            View::Graph(_) => PaneName::AndOr,
            View::Steps(_) => PaneName::Steps,
            View::Parse(..) => PaneName::Tree,
            View::Diagram(_) => PaneName::Map,
            View::Shown(_) | View::Defined(_) => PaneName::Structure,
        }
    }
}

/// The steps that `@from` and `@to` pick out.
pub fn steps_of(page: &Page, view: Option<&View>) -> Result<Option<(usize, usize)>, Diagnostic> {
    let Some(View::Steps(walkthrough)) = view else {
        let stray = |bound: &Written| {
            Diagnostic::error("this page has no steps").at(bound.place.clone()).hint("end its inputs with a `step`")
        };
        return page.first_step.as_ref().or(page.last_step.as_ref()).map_or(Ok(None), |bound| Err(stray(bound)));
    };
    let steps = &walkthrough.steps;
    let find = |bound: &Written, from: usize| {
        let place = match bound.text.parse::<usize>() {
            Ok(number) => number.checked_sub(1).filter(|place| (from..steps.len()).contains(place)),
            Err(_) => (from..steps.len()).find(|&place| steps[place].sentence.contains(&bound.text)),
        };
        place.ok_or_else(|| {
            let help =
                format!("give a number from {} to {}, or words from that step's sentence", from + 1, steps.len());
            Diagnostic::error("there is no such step").at(bound.place.clone()).help(help)
        })
    };
    let first = page.first_step.as_ref().map_or(Ok(0), |bound| find(bound, 0))?;
    let last = page.last_step.as_ref().map_or(Ok(steps.len().saturating_sub(1)), |bound| find(bound, first))?;
    Ok(Some((first, last)))
}

impl Slide {
    /// `outputs` has what each of the page's inputs has said.
    pub(super) fn new(lesson: &Lesson, place: usize, outputs: Vec<Block>) -> Slide {
        let page = &lesson.pages[place];
        let mut text = Block::default();
        let mut list_items = Vec::new();
        let mut outputs = page.inputs.iter().zip(outputs).peekable();
        for (number, written) in page.text.iter().enumerate() {
            while let Some((_, output)) = outputs.next_if(|(input, _)| input.position <= number) {
                text.add(output);
            }
            if written.starts_with("- ") {
                list_items.push(text.height());
            }
            let is_code = written.starts_with([' ', '\t']);
            text.push(if is_code { Line::new(written, Tone::Label) } else { styled(written, Tone::Plain) });
        }
        for (_, output) in outputs {
            text.add(output);
        }
        text.lines.pop_if(|last| last.width() == 0);
        if let Some(exercise) = page.exercise.as_ref().filter(|exercise| !exercise.choices.is_empty()) {
            text.add_apart(choices(&exercise.choices));
        }
        Slide {
            lesson: lesson.title.clone(),
            title: page.title.clone(),
            place,
            pages: lesson.pages.len(),
            text,
            list_items,
            predicts: page.predicts,
            is_zoomed: page.is_zoomed,
            ..Slide::default()
        }
    }

    /// As the line front ends print it.
    pub fn transcript(&self) -> Block {
        const WIDTH: usize = 79;
        let heading = Line::new(format!("## {}", self.title), Tone::Title)
            .and(format!("  ({}, page {} of {})", self.lesson, self.place + 1, self.pages), Tone::Dim);
        Block::from(heading).above(self.text.wrapped(WIDTH))
    }
}
