//! Parse trees: drawn, bracketed, and as JSON.

use serde_json::Value;

use super::matrix::indefinite_block;
use crate::engine::description::Description;
use crate::engine::structure::{Scratch, Symbol};
use crate::limits::deep;
use crate::parser::{Origin, Parser, Tree};
use crate::render::{Block, Drawing, Emphasis, Line, Matrix, Tone, json};
use crate::syntax::{Arrangement, write};

/// A tree with what it takes to present it.
#[derive(Clone, Copy)]
pub struct TreeView<'a> {
    pub parser: &'a Parser,
    pub tree: &'a Tree,
    /// The values of each node; none if only the shape is wanted.
    pub values: &'a [Description],
    pub arrangement: &'a Arrangement,
}

impl TreeView<'_> {
    pub fn category(&self, node: usize) -> &'static str {
        self.tree.nodes[node].category.unwrap_or(Symbol::X).as_str()
    }

    pub fn words(&self, node: usize) -> String {
        self.parser.words_of(Some(self.tree.nodes[node].span.clone()))
    }

    /// A node's values without its category, which its caption gives.
    pub fn features(&self, node: usize) -> Option<Description> {
        let (values, label) = (self.values.get(node)?, self.parser.tables.category_label);
        let is_news = |other: Symbol| other != label || values.definite.atom_at(&[label]).is_none();
        Some(values.with_definite(values.definite.restricted(is_news, &mut Scratch::default())))
            .filter(|rest| !rest.is_empty())
    }

    /// The key of each node is its number. `caption` may restyle a node's category.
    pub fn drawing(&self, caption: &impl Fn(usize, &str) -> Line) -> Drawing {
        self.subtree(0, caption)
    }

    fn subtree(&self, node: usize, caption: &impl Fn(usize, &str) -> Line) -> Drawing {
        let leaf = |text: String| Drawing::new(Line::new(text, Tone::Title));
        let children = match (self.tree.nodes[node].origin, &self.tree.nodes[node].children[..]) {
            (Origin::Terminal, _) => return leaf(self.words(node)),
            (Origin::Word(..), _) => vec![leaf(self.words(node))],
            (Origin::Rule(_), []) => vec![Drawing::new(Line::new("(empty)", Tone::Dim))],
            (Origin::Rule(_), children) => {
                children.iter().map(|&child| deep(|| self.subtree(child, caption))).collect()
            }
        };
        let features = self.features(node);
        let matrix = features
            .as_ref()
            .filter(|one| !one.definite.is_empty())
            .map(|one| Matrix::new(&one.definite, self.arrangement, &Emphasis::None));
        let notes = features.map(|one| indefinite_block(&one, self.arrangement).lines).unwrap_or_default();
        Drawing {
            caption: caption(node, self.category(node)),
            matrix,
            notes,
            children,
            key: Some(node),
            ..Drawing::default()
        }
    }

    /// With the values at the nodes if that is small enough to take in, or else listed below.
    pub fn block(&self) -> Block {
        const WIDEST: usize = 120;
        const TALLEST: usize = 60;
        let is_small = self.values.iter().map(Description::size).sum::<usize>() < 1_000;
        let plain = |_, category: &str| Line::new(category, Tone::Label);
        let whole = is_small.then(|| self.drawing(&plain).picture().block);
        if let Some(block) =
            whole.filter(|block| self.values.is_empty() || (block.width() <= WIDEST && block.height() <= TALLEST))
        {
            return block;
        }
        let numbered =
            |node: usize, category: &str| Line::new(category, Tone::Label).and(format!(":{}", node + 1), Tone::Dim);
        let mut block = TreeView { values: &[], ..*self }.drawing(&numbered).picture().block;
        block.push(Line::default());
        for (node, features) in (0..self.tree.nodes.len()).filter_map(|node| Some((node, self.features(node)?))) {
            block.add(
                Block::from(numbered(node, self.category(node)))
                    .beside(Block::plain(&write::block(&features, self.arrangement)), 1),
            );
        }
        block
    }

    pub fn bracketed(&self, node: usize) -> String {
        let inside = match self.tree.nodes[node].origin {
            Origin::Terminal => return self.words(node),
            Origin::Word(..) => vec![self.words(node)],
            Origin::Rule(_) => {
                self.tree.nodes[node].children.iter().map(|&child| deep(|| self.bracketed(child))).collect()
            }
        };
        format!("({})", [self.category(node).to_owned()].into_iter().chain(inside).collect::<Vec<_>>().join(" "))
    }

    pub fn json(&self, node: usize) -> Value {
        let (own, grammar) = (&self.tree.nodes[node], &self.parser.tables.grammar);
        let mut object = json::object([
            ("category", own.category.map(Symbol::as_str).into()),
            ("span", vec![own.span.start, own.span.end].into()),
        ]);
        object.extend(json::object([match own.origin {
            Origin::Rule(rule) => ("rule", grammar.title(rule).into()),
            Origin::Word(..) | Origin::Terminal => ("word", self.words(node).into()),
        }]));
        object.extend(self.values.get(node).map(json::description).unwrap_or_default());
        object.insert("children".to_owned(), own.children.iter().map(|&child| deep(|| self.json(child))).collect());
        Value::Object(object)
    }
}
