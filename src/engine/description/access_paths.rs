//! The path by which each node is reached once some features of the root are forgotten.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Constraint, Indefinite};
use crate::engine::structure::{Path, Structure, Symbol, Value, joined};
use crate::limits::deep;

/// The label of the `index`th hidden node. No name that a user writes starts with a control character unquoted.
fn hidden_label(index: usize) -> Symbol {
    Symbol::new(&format!("\u{1}{index}"))
}

pub(super) struct Anchors<'s> {
    definite: &'s Structure,
    /// For each node that stays reachable, the node and label that first lead to it; no node means the new root.
    routes: FxHashMap<Value, (Option<Value>, Symbol)>,
    pub hidden: Vec<(Symbol, Value)>,
}

impl<'s> Anchors<'s> {
    /// `arcs` leave the new root.
    pub fn new(definite: &'s Structure, arcs: &[(Symbol, Value)]) -> Anchors<'s> {
        let mut anchors = Anchors { definite, routes: FxHashMap::default(), hidden: Vec::new() };
        anchors.reach(arcs.iter().copied());
        anchors
    }

    /// Breadth first, so that equal structures give equal paths whatever has been dropped from them.
    fn reach(&mut self, arcs: impl IntoIterator<Item = (Symbol, Value)>) {
        let mut queue: VecDeque<_> = arcs.into_iter().map(|(label, value)| (None, label, value)).collect();
        while let Some((parent, label, node)) = queue.pop_front() {
            if node.as_atom().is_none() && !self.routes.contains_key(&node) {
                self.routes.insert(node, (parent, label));
                queue.extend(self.definite.graph().arcs(node).iter().map(|(label, child)| (Some(node), label, child)));
            }
        }
    }

    pub fn relocate(&mut self, path: &[Symbol], kept: &[(Symbol, Symbol)]) -> Path {
        let (graph, root) = (self.definite.graph(), self.definite.root());
        let (mut node, mut rest) = (root, path);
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
        let steps = std::iter::successors(Some(self.routes[&node]), |&(parent, _)| Some(self.routes[&parent?]));
        let mut labels: Path = steps.map(|(_, label)| label).collect();
        labels.reverse();
        joined(&labels, rest)
    }

    /// Where `label` leads from a node that keeps its path, provided that the longer path stays as it is too.
    fn step_in_place(&self, from: Option<Value>, label: Symbol, kept: &[(Symbol, Symbol)]) -> Option<Option<Value>> {
        let Some(from) = from else { return Some(None) };
        let parent = (from != self.definite.root()).then_some(from);
        let child = self.definite.graph().get(from, label);
        let is_rerouted = |child: Value| child.as_atom().is_none() && self.routes.get(&child) != Some(&(parent, label));
        ((parent.is_some() || kept.contains(&(label, label))) && !child.is_some_and(is_rerouted)).then_some(child)
    }

    /// Whether the part of a tree at `own` says only new things, by paths that stay as they are.
    fn leaves_tree(&self, tree: &Structure, own: Value, there: Option<Value>, kept: &[(Symbol, Symbol)]) -> bool {
        let arcs = tree.graph().arcs(own);
        if arcs.is_empty() {
            return there.is_none_or(|there| own.as_atom().is_some() && own != there);
        }
        let leaves = |(label, child)| {
            self.step_in_place(there, label, kept)
                .is_some_and(|there| deep(|| self.leaves_tree(tree, child, there, kept)))
        };
        there.is_none() || arcs.iter().all(leaves)
    }

    /// If so, rewriting the structure would only make a copy. If not, it still might.
    pub fn leaves_structure(&self, structure: &Structure, kept: &[(Symbol, Symbol)]) -> bool {
        structure.is_empty()
            || (!structure.has_sharing()
                && self.leaves_tree(structure, structure.root(), Some(self.definite.root()), kept))
    }

    /// The same for a part. The paths of a condition are all in the descriptions that assert and deny it.
    pub fn leaves(&self, part: &Indefinite, kept: &[(Symbol, Symbol)]) -> bool {
        if let Indefinite::Constraint(Constraint { path, .. }) = part {
            let step = |from, &label| self.step_in_place(from, label, kept);
            return !path.is_empty() && path.iter().try_fold(Some(self.definite.root()), step).is_some();
        }
        part.nested().all(|nested| {
            self.leaves_structure(&nested.definite, kept)
                && nested.indefinite().iter().all(|part| self.leaves(part, kept))
        })
    }

    /// Gives `node` a hidden label, unless it can be reached already.
    fn hide(&mut self, node: Value) {
        if !self.routes.contains_key(&node) {
            let label = hidden_label(self.hidden.len());
            self.hidden.push((label, node));
            self.reach([(label, node)]);
        }
    }
}
