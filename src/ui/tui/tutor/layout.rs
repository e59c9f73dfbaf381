//! Sharing the screen between a page's text and its pane.

use ratatui::layout::{Constraint, Layout, Rect};

use crate::lesson::{Progress, Slide};
use crate::render::{Block, Line, Tone};
use crate::ui::tui::app::{App, Focus};
use crate::ui::tui::screen::{Screen, row};

/// Longer lines than this are hard to read.
const MEASURE: u16 = 96;
/// From this width on, the text stands beside the pane, in a column of `COLUMN`.
const WIDE: u16 = 150;
const COLUMN: u16 = 58;

impl App {
    /// Takes the areas of the tabs, the body, the latest answer, the prompt and the hints. In a lesson or when
    /// zoomed it draws the first two itself, and gives them back empty.
    pub fn draw_tutor(&mut self, screen: &mut Screen, areas: [Rect; 5]) -> [Rect; 5] {
        let slide = self.state.slide.clone();
        let [top, body, answer, prompt, hints] = areas;
        if (slide.is_none() && !self.tutor.is_zoomed) || self.focus == Focus::Store {
            return areas;
        }
        let has_answer_in_view = self.focus == Focus::Prompt || !self.tutor.is_zoomed;
        let answer_height = self.log.latest_height(answer.width).min(answer.height.into()) as u16;
        let answer_height = Constraint::Length(if has_answer_in_view { answer_height } else { 0 });
        let [stage, answer] =
            Layout::vertical([Constraint::Fill(1), answer_height]).areas(top.union(body).union(answer));
        let has_pane = self.focus == Focus::Pane || slide.as_ref().is_none_or(|slide| slide.pane.is_some());
        self.tutor.unread = 0;
        let pane = match slide.filter(|_| !(self.tutor.is_zoomed && has_pane)) {
            Some(slide) => self.draw_slide(screen, stage, &slide, has_pane),
            None => stage,
        };
        self.areas.store = Rect::ZERO;
        self.areas.pane = pane;
        if !pane.is_empty() {
            let has_focus = self.focus == Focus::Pane;
            self.pane().draw(screen, pane, has_focus);
        }
        if self.tutor.is_zoomed && has_pane {
            let bottom =
                row(Rect { width: pane.width.saturating_sub(2), ..pane }, pane.height.saturating_sub(1).into());
            screen.right_aligned(bottom, &Line::new(" Ctrl-F", Tone::Label).and(" ends the zoom ", Tone::Dim));
        }
        // The help is laid over the body and the prompt, so the body keeps its place.
        [Rect { height: 0, ..top }, Rect { height: 0, ..body }, answer, prompt, hints]
    }

    /// Gives the area that is left for the pane.
    fn draw_slide(&mut self, screen: &mut Screen, area: Rect, slide: &Slide, has_pane: bool) -> Rect {
        let is_beside = has_pane && area.width >= WIDE;
        let width = if is_beside { COLUMN } else { area.width };
        let margin = if has_pane { 1 } else { (width.saturating_sub(MEASURE) / 2).max(2) };
        let text = wrapped(slide, width.saturating_sub(2 * margin + 1).min(MEASURE).into());
        let rest = Constraint::Fill(1);
        let [page, pane] = match () {
            _ if is_beside => Layout::horizontal([Constraint::Length(width), rest]).areas(area),
            _ if has_pane => {
                let height = (text.height() + 1).min(usize::from(area.height) / 2);
                Layout::vertical([Constraint::Length(height as u16), rest]).areas(area)
            }
            _ => [area, Rect::ZERO],
        };
        let gap = u16::from((is_beside || !has_pane) && usize::from(page.height) > text.height() + 1);
        let [heading, _, lines] = Layout::vertical([Constraint::Length(1), Constraint::Length(gap), rest]).areas(page);
        screen.line(heading, &heading_line(slide, heading.width.into()));
        let lines = Rect { x: lines.x + margin, width: lines.width.saturating_sub(margin + 1), ..lines };
        self.tutor.text.draw(screen, lines, &text);
        self.tutor.unread = text.height().saturating_sub(self.tutor.text.y + usize::from(lines.height));
        pane
    }
}

/// The further lines of an item in a list start under its first word.
fn wrapped(slide: &Slide, width: usize) -> Block {
    let wrap = |(place, line): (usize, &Line)| match slide.list_items.contains(&place) {
        true => {
            Block::plain("-").beside(Block::from(line.slice(2, usize::MAX)).wrapped(width.saturating_sub(2)), 1).lines
        }
        false => line.wrapped(width),
    };
    slide.text.lines.iter().enumerate().flat_map(wrap).collect()
}

fn heading_line(slide: &Slide, width: usize) -> Line {
    let mark = match slide.progress {
        Progress::Reading => Line::default(),
        Progress::Asked => Line::new("[exercise] ", Tone::Focus),
        Progress::Solved => Line::new("[✓ solved] ", Tone::Good),
    };
    let number = Line::new(format!(" {}/{} ", slide.place + 1, slide.pages), Tone::Dim);
    let title = Line::new(format!(" {} ", slide.title), Tone::Title).then(mark);
    let title = title.clipped(width.saturating_sub(number.width()));
    let room = width.saturating_sub(title.width() + number.width());
    let lesson = Some(Line::new(format!(" {} ·", slide.lesson), Tone::Dim)).filter(|lesson| lesson.width() + 2 <= room);
    let lesson = lesson.unwrap_or_default();
    title.and("─".repeat(room - lesson.width()), Tone::Frame).then(lesson).then(number)
}
