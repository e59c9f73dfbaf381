//! The outcome of a parse, in words and trees.

use crate::engine::description::Description;
use crate::limits::Stop;
use crate::parser::{Diagnosis, Parser, Tree};
use crate::render::{Block, Line, Tone, TreeView};
use crate::syntax::{Arrangement, Diagnostic, Severity};

impl Parser {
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
