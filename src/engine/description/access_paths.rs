//! The path by which each node is reached once some features of the root are forgotten.
//!
//! A node's *access path* is the first path that leads to it from the new root, breadth first. A node that has none
//! can be given a *hidden* label on the new root. Throughout, `kept` pairs each label that stays with its new name.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Constraint, Indefinite};
use crate::engine::structure::{Path, Structure, Symbol, Value, joined};
use crate::limits::deep;

/// The label of the `index`th hidden node. No name that a user writes starts with a control character unquoted.
fn hidden_label(index: usize) -> Symbol {
    Symbol::new(&format!("\u{1}{index}"))
}

/// The last arc of an access path.
#[derive(Clone, Copy, PartialEq)]
struct LastArc {
    /// `None` is the new root.
    parent: Option<Value>,
    label: Symbol,
}

/// A path that a projection has to rewrite.
struct Rerouted;

pub(super) struct AccessPaths<'s> {
    definite: &'s Structure,
    /// One for each node that stays reachable.
    last_arcs: FxHashMap<Value, LastArc>,
    pub hidden: Vec<(Symbol, Value)>,
}

impl<'s> AccessPaths<'s> {
    /// `arcs` leave the new root.
    pub fn new(definite: &'s Structure, arcs: &[(Symbol, Value)]) -> AccessPaths<'s> {
        let mut access_paths = AccessPaths { definite, last_arcs: FxHashMap::default(), hidden: Vec::new() };
        access_paths.reach(arcs.iter().copied());
        access_paths
    }

    /// Breadth first, so that equal structures give equal paths whatever has been dropped from them.
    fn reach(&mut self, arcs: impl IntoIterator<Item = (Symbol, Value)>) {
        let mut queue: VecDeque<_> =
            arcs.into_iter().map(|(label, node)| (LastArc { parent: None, label }, node)).collect();
        while let Some((arc, node)) = queue.pop_front() {
            if node.as_atom().is_some() || self.last_arcs.contains_key(&node) {
                continue;
            }
            self.last_arcs.insert(node, arc);
            for (label, child) in self.definite.graph().arcs(node).iter() {
                queue.push_back((LastArc { parent: Some(node), label }, child));
            }
        }
    }

    /// The path from the new root to where `path` led from the old one.
    pub fn relocate(&mut self, path: &[Symbol], kept: &[(Symbol, Symbol)]) -> Path {
        let graph = self.definite.graph();
        let root = self.definite.root();
        // Find the last node on the path that the definite structure has.
        let mut node = root;
        let mut rest = path;
        while let [label, further @ ..] = rest
            && let Some(child) = graph.get(node, *label).filter(|child| child.as_atom().is_none())
        {
            (node, rest) = (child, further);
        }
        if node == root
            && let Some(&(_, renamed)) = kept.iter().find(|(label, _)| Some(label) == rest.first())
        {
            return joined(&[renamed], &rest[1..]);
        }
        self.hide(node);
        joined(&self.access_path(node), rest)
    }

    fn access_path(&self, node: Value) -> Path {
        let mut path = Path::new();
        let mut next = Some(node);
        while let Some(node) = next {
            let LastArc { parent, label } = self.last_arcs[&node];
            path.push(label);
            next = parent;
        }
        path.reverse();
        path
    }

    /// Where `label` leads from a node that keeps its path. `None` stands for a place outside the definite structure.
    fn step_in_place(
        &self,
        from: Option<Value>,
        label: Symbol,
        kept: &[(Symbol, Symbol)],
    ) -> Result<Option<Value>, Rerouted> {
        let Some(from) = from else { return Ok(None) };
        let parent = (from != self.definite.root()).then_some(from);
        if parent.is_none() && !kept.contains(&(label, label)) {
            return Err(Rerouted);
        }
        let child = self.definite.graph().get(from, label);
        if let Some(child) = child
            && child.as_atom().is_none()
            && self.last_arcs.get(&child) != Some(&LastArc { parent, label })
        {
            return Err(Rerouted);
        }
        Ok(child)
    }

    /// Whether the part of a tree at `own` says only new things, by paths that stay as they are.
    fn keeps_tree(&self, tree: &Structure, own: Value, there: Option<Value>, kept: &[(Symbol, Symbol)]) -> bool {
        let arcs = tree.graph().arcs(own);
        if arcs.is_empty() {
            return there.is_none_or(|there| own.as_atom().is_some() && own != there);
        }
        let keeps_arc = |(label, child)| {
            self.step_in_place(there, label, kept).is_ok_and(|there| deep(|| self.keeps_tree(tree, child, there, kept)))
        };
        there.is_none() || arcs.iter().all(keeps_arc)
    }

    /// Whether rewriting the structure is sure to give the same structure again.
    pub fn keeps_structure(&self, structure: &Structure, kept: &[(Symbol, Symbol)]) -> bool {
        structure.is_empty()
            || (!structure.has_sharing()
                && self.keeps_tree(structure, structure.root(), Some(self.definite.root()), kept))
    }

    /// The same for a part. The paths of a condition are all in the descriptions that assert and deny it.
    pub fn keeps_part(&self, part: &Indefinite, kept: &[(Symbol, Symbol)]) -> bool {
        if let Indefinite::Constraint(Constraint { path, .. }) = part {
            let step = |from, &label| self.step_in_place(from, label, kept);
            return !path.is_empty() && path.iter().try_fold(Some(self.definite.root()), step).is_ok();
        }
        part.nested().all(|nested| {
            self.keeps_structure(&nested.definite, kept)
                && nested.indefinite().iter().all(|part| self.keeps_part(part, kept))
        })
    }

    /// Gives `node` a hidden label, unless it can be reached already.
    fn hide(&mut self, node: Value) {
        if !self.last_arcs.contains_key(&node) {
            let label = hidden_label(self.hidden.len());
            self.hidden.push((label, node));
            self.reach([(label, node)]);
        }
    }
}
