//! Descriptions, steps and parses as figures.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::steps::Walkthrough;
use super::{Notation, Shown};
use crate::limits::Stop;
use crate::parser::{BigUint, Diagnosis, Parser};
use crate::render::figure::{Document, Growth, Node, Plate};
use crate::render::{Line, Tone, TreeView};
use crate::syntax::{Arrangement, Diagnostic, Errors};
use crate::wording::counted;

/// Which part is wanted.
#[derive(Clone, Copy, Default)]
pub struct Selection {
    pub only: Option<NonZeroUsize>,
    /// Trees without their values.
    pub is_bare: bool,
}

/// The places of all `count` things, or of only the one with that number.
pub fn places(count: usize, only: Option<NonZeroUsize>, noun: &str) -> Result<Range<usize>, Diagnostic> {
    match only.map(NonZeroUsize::get) {
        None => Ok(0..count),
        Some(number) if number <= count => Ok(number - 1..number),
        Some(number) => Err(Diagnostic::error(format!("there is no {noun} {number}"))
            .help(format!("this has {}, numbered from 1", counted(count, noun)))),
    }
}

impl Shown {
    pub fn draw(&self, as_graphs: bool, only: Option<NonZeroUsize>, document: &mut Document) -> Result<(), Diagnostic> {
        if only.is_none() && !self.preface.lines.is_empty() {
            document.add([Plate::new("", vec![Node::verbatim(&self.preface)], Growth::Down)])?;
        }
        let draw = match self.notation.unwrap_or_default() {
            _ if as_graphs => Node::graph,
            Notation::Matrix => Node::matrices,
            Notation::Equations => Node::equations,
            Notation::Formula => Node::formula,
            Notation::Automaton => Node::automata,
        };
        document.add(self.items[places(self.items.len(), only, "description")?].iter().map(|(caption, description)| {
            let caption = if only.is_some() { "" } else { caption };
            Plate::new(caption, vec![draw(description, &self.arrangement)], Growth::Down)
        }))
    }
}

impl Walkthrough {
    pub fn draw(&self, only: Option<NonZeroUsize>, document: &mut Document) -> Result<(), Diagnostic> {
        document.add(places(self.steps.len(), only, "step")?.map(|place| Plate::of_step(self, place)))
    }
}

impl Parser {
    /// The first trees. A lone tree has no caption, unless it is to stand `among_others`.
    pub fn plates(
        &mut self,
        most: usize,
        Selection { only, is_bare }: Selection,
        among_others: bool,
        arrangement: &Arrangement,
    ) -> Result<Vec<Plate>, Errors> {
        let (count, mut plates) = (self.count(), Vec::new());
        let is_captioned = among_others || (only.is_none() && count > BigUint::from(1u8));
        for place in places(usize::try_from(&count).unwrap_or(usize::MAX), only, "parse")?.take(most) {
            let Some(mut tree) = self.tree(&place.into())? else { break };
            let nodes = if is_bare { 0 } else { tree.nodes.len() };
            let values = (0..nodes).map(|node| self.values(&mut tree, node)).collect::<Result<Vec<_>, Stop>>()?;
            let view = TreeView { parser: self, tree: &tree, values: &values, arrangement };
            let root = Node::parse_tree(view, &|_, category| Line::new(category, Tone::Label));
            let caption = format!("parse {} of {count}: {}", place + 1, self.sentence.text);
            plates.push(Plate::new(if is_captioned { &caption } else { "" }, vec![root], Growth::Down));
        }
        Ok(plates)
    }
}

impl Diagnosis {
    /// The nearest analysis with its obstacles marked, or the largest pieces side by side.
    pub fn plate(&self, arrangement: &Arrangement) -> Option<Plate> {
        let draw = |tree| {
            let view = TreeView { parser: &self.parser, tree, values: &[], arrangement };
            Node::parse_tree(view, &|node, category| self.caption(node, category))
        };
        let caption = format!("no parse: {}", self.parser.sentence.text);
        (!self.trees.is_empty()).then(|| Plate::new(&caption, self.trees.iter().map(draw).collect(), Growth::Down))
    }
}
