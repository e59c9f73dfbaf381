//! Parsing for the front ends: one sentence to look at, or many on several threads.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Answer, Errors, Workspace};
use crate::description::{Description, Unifier};
use crate::limits::{STACK_BYTES, Stop};
use crate::parser::{BigUint, Diagnosis, Occurrence, Parser, Sentence, Tables, Tree};
use crate::render::{Block, Line, Tone, TreeView};
use crate::syntax::{Arrangement, Diagnostic, Format, Severity, analysed_words};

/// A sentence after parsing, for the tree and chart panes.
pub struct Parsed {
    pub parser: Parser,
    pub count: BigUint,
    /// Why there is no parse, if there is none.
    pub diagnosis: Option<Diagnosis>,
    pub arrangement: Arrangement,
    /// What the line front ends print.
    pub transcript: Block,
}

impl Workspace {
    pub fn tables(&mut self) -> Arc<Tables> {
        self.tables.get_or_insert_with(|| Tables::new(self.grammar.clone()).into()).clone()
    }

    pub fn parser(&mut self, start: Option<&str>) -> Result<Parser, Errors> {
        let tables = self.tables();
        let goal = tables.goal(start)?;
        Ok(Parser::new(tables, goal, Unifier::new(self.settings.limits, self.unifier.cancel.clone())))
    }

    /// The sentences of an analysis file that has been loaded, each word with just its own analyses.
    pub fn analysed_sentences(&mut self, path: &std::path::Path) -> Result<Vec<Sentence>, Errors> {
        let (tables, home) = (self.tables(), super::buffer::Home::of(path));
        let loaded = self
            .buffers
            .values()
            .find(|buffer| buffer.home == home && buffer.source.format == Format::Ana)
            .and_then(|buffer| buffer.loaded);
        let wrong_kind = || {
            Diagnostic::error(format!("{} is not an AMPLE analysis file", path.display()))
                .hint("each of its records starts with an `\\a` field")
        };
        let (grammar, source) = (&self.grammar, loaded.ok_or_else(wrong_kind)?);
        let mut entries = grammar.definitions_in(source).iter().copied().peekable();
        let words: Vec<_> = analysed_words(grammar.source(source)).collect();
        let mut sentences = Vec::new();
        for words in words.split_inclusive(|word| word.ends_sentence) {
            let mut occurrences = Vec::new();
            for (start, analysed) in words.iter().enumerate() {
                let own = std::iter::from_fn(|| entries.next_if(|&entry| grammar[entry].range.start == analysed.start));
                occurrences.extend(own.map(|word| Occurrence { start, end: start + 1, word }));
            }
            let tokens: Vec<_> = words.iter().map(|word| word.form.clone()).collect();
            sentences.push(tables.sentence(tokens.join(" "), tokens, occurrences));
        }
        Ok(sentences)
    }

    /// For views of parses, into which any rule or word may have brought an extension.
    pub fn parse_arrangement(&self) -> Arrangement {
        let is_extended = self.grammar.all().any(|id| self.grammar[id].compiled.is_extended);
        Arrangement { trim: self.settings.fold, ..self.grammar.arrangement(self.settings.fold && is_extended) }
    }
}

impl Parser {
    pub fn answer(&mut self) -> Answer {
        match self.count() == BigUint::ZERO {
            _ if self.stop.is_some() => Answer::Error,
            true => Answer::No,
            false => Answer::Yes,
        }
    }

    /// As in `2 parses: the sentence`.
    pub fn headline(&mut self) -> Line {
        let count = self.count();
        let (text, tone) = match u8::try_from(&count) {
            _ if self.stop.is_some() => (format!("{count} so far (incomplete)"), Tone::Bad),
            Ok(0) => ("no parse".to_owned(), Tone::Bad),
            Ok(1) => ("1 parse".to_owned(), Tone::Good),
            _ => (format!("{count} parses"), Tone::Good),
        };
        Line::new(text, tone).and(format!(": {}", self.sentence.text), Tone::Plain)
    }

    /// What the user should know about the count.
    pub fn caveats(&self) -> Vec<Diagnostic> {
        let cycle =
            "some rules form a cycle, so there are infinitely many trees; only those without a repeat are counted";
        self.stop_message()
            .into_iter()
            .chain(self.is_cyclic().then(|| Diagnostic::new(Severity::Warning, cycle)))
            .collect()
    }

    /// The first trees, each with the values of its nodes if `with_values`.
    pub fn trees(&mut self, most: usize, with_values: bool) -> Result<Vec<(Tree, Vec<Description>)>, Stop> {
        let mut trees = Vec::new();
        while let Some(mut tree) = (trees.len() < most).then(|| self.tree(&trees.len().into())).transpose()?.flatten() {
            let nodes = if with_values { tree.nodes.len() } else { 0 };
            let values = (0..nodes).map(|node| self.values(&mut tree, node)).collect::<Result<_, _>>()?;
            trees.push((tree, values));
        }
        Ok(trees)
    }

    /// The first trees drawn, each with the systemic choices that its nodes have made.
    pub fn drawn_trees(&mut self, most: usize, with_values: bool, arrangement: &Arrangement) -> Result<Block, Stop> {
        let (network, count) = (self.tables.grammar.network(), self.count());
        let (trees, mut block) = (self.trees(most, with_values || !network.systems.is_empty())?, Block::default());
        for (place, (tree, values)) in trees.iter().enumerate() {
            let view = TreeView { parser: self, tree, values: if with_values { values } else { &[] }, arrangement };
            let number = (trees.len() > 1).then(|| Line::new(format!("parse {} of {count}", place + 1), Tone::Dim));
            let (mut heading, mut said): (Block, _) = (number.into_iter().collect(), Vec::new());
            for (node, choices) in values.iter().map(|values| network.choices(&values.definite)).enumerate() {
                if !choices.is_empty() && !said.contains(&choices) {
                    let listed: String = choices
                        .iter()
                        .map(|(system, choice)| format!(" {}={}", system.as_str(), choice.as_str()))
                        .collect();
                    let line =
                        Line::new(format!("  choices of {}:", view.category(node)), Tone::Dim).and(listed, Tone::Label);
                    heading.add(Block::from(line).wrapped(100));
                    said.push(choices);
                }
            }
            block.add_apart(heading.above(view.block()));
        }
        if !trees.is_empty() && count > trees.len().into() {
            block.add_apart(Line::new(format!("… and {} more", count - trees.len()), Tone::Dim).into());
        }
        Ok(block)
    }
}

impl Diagnosis {
    /// The nearest analysis with its obstacles marked, or the largest pieces side by side.
    pub fn picture(&self, arrangement: &Arrangement) -> Block {
        let draw = |tree| {
            let view = TreeView { parser: &self.parser, tree, values: &[], arrangement };
            view.drawing(&|node, category| self.caption(node, category)).picture().block
        };
        self.trees.iter().map(draw).reduce(|left, right| left.beside(right, 3)).unwrap_or_default()
    }

    pub fn caption(&self, node: usize, category: &str) -> Line {
        match self.obstacles.iter().any(|obstacle| obstacle.node == node) {
            true => Line::new(format!("✗{category}"), Tone::Bad),
            false => Line::new(category, Tone::Label),
        }
    }
}

/// A sentence to parse. Looking its words up is a share of the work too.
pub enum Input {
    Text(String),
    Read(Sentence),
}

impl Input {
    pub fn text(&self) -> &str {
        match self {
            Input::Text(text) => text.trim(),
            Input::Read(sentence) => &sentence.text,
        }
    }
}

/// Does `work` on each sentence, on `jobs` threads, and hands the results to `deliver` in their order.
pub fn parse_all<T: Send, E>(
    parser: &Parser,
    sentences: &[Input],
    jobs: usize,
    work: impl Fn(&mut Parser) -> T + Sync,
    mut deliver: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let next = AtomicUsize::new(0);
    let results = || {
        let mut parser = parser.sibling();
        let (next, work) = (&next, &work);
        std::iter::from_fn(move || {
            let place = next.fetch_add(1, Ordering::Relaxed);
            parser.parse(match sentences.get(place)? {
                Input::Text(text) => parser.tables.read(text),
                Input::Read(sentence) => sentence.clone(),
            });
            Some((place, work(&mut parser)))
        })
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::channel();
        // This thread is one of the workers, and between its own sentences it delivers those that are done.
        for _ in 1..jobs.min(sentences.len()) {
            let sender = sender.clone();
            let help = move || results().try_for_each(|result| sender.send(result).ok());
            // With fewer threads than asked for, the work still gets done.
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help);
        }
        drop(sender);
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for result in results().chain(&receiver) {
            waiting.extend([result].into_iter().chain(receiver.try_iter()));
            while let Some(result) = waiting.remove(&due) {
                deliver(result)?;
                due += 1;
            }
        }
        Ok(())
    })
}
