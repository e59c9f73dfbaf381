//! The subsumption order and its greatest lower bound (Kasper and Rounds 1990, section 5.1).

use rustc_hash::FxHashMap;

use super::{Graph, Node, Scratch, Structure, Symbol, Value};
use crate::limits::deep;

impl Structure {
    /// Whether `other` holds all of this structure's information.
    pub fn subsumes(&self, other: &Structure) -> bool {
        self.subsumes_value(other.graph(), other.root())
    }

    /// Whether two paths lead to one value, or would once they were defined, since they pass through one node.
    pub fn equates(&self, mut first: &[Symbol], mut second: &[Symbol]) -> bool {
        loop {
            if self.follow(first).is_some_and(|value| self.follow(second) == Some(value)) {
                return true;
            }
            match (first.split_last(), second.split_last()) {
                (Some((one, before_one)), Some((other, before_other))) if one == other => {
                    (first, second) = (before_one, before_other);
                }
                _ => return false,
            }
        }
    }

    /// Looks for a homomorphism from this structure into the part of `graph` at `value`.
    pub fn subsumes_value(&self, graph: Graph, value: Value) -> bool {
        let mut images = FxHashMap::default();
        let mut agenda = smallvec::SmallVec::<[_; 16]>::from_slice(&[(self.root(), value)]);
        while let Some((ours, theirs)) = agenda.pop() {
            let theirs = graph.resolve(theirs);
            if self.has_sharing()
                && let Some(image) = images.insert(ours, theirs)
            {
                if image != theirs {
                    return false;
                }
                continue;
            }
            match (self.graph().node(ours), graph.node(theirs)) {
                (Node::Atom(_), _) if ours != theirs => return false,
                (Node::Soft(atom), Node::Soft(other)) if atom != other => return false,
                (Node::Soft(_), Node::Features(arcs)) if arcs.is_empty() => return false,
                (Node::Atom(_) | Node::Soft(_), _) => {}
                (Node::Features(arcs), _) => {
                    for (label, child) in arcs.iter() {
                        let Some(image) = graph.get(theirs, label) else { return false };
                        agenda.push((child, image));
                    }
                }
            }
        }
        true
    }
}

/// Whether `[f: a g: a]` and `[f: b g: b]` have in common that `f` and `g` are shared.
#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    /// They do, since equal atoms are one value. This gives the greatest lower bound.
    OfAtomsToo,
    /// Only sharing that both sides show is kept.
    OfNodesOnly,
}

/// The information that both structures hold: their product automaton.
pub fn generalize(left: &Structure, right: &Structure, sharing: Sharing, scratch: &mut Scratch) -> Structure {
    let mut product = Product { left: left.graph(), right: right.graph(), sharing, states: FxHashMap::default() };
    scratch.build(|scratch| product.state(left.root(), right.root(), scratch))
}

struct Product<'s> {
    left: Graph<'s>,
    right: Graph<'s>,
    sharing: Sharing,
    states: FxHashMap<(Value, Value), Value>,
}

impl Product<'_> {
    fn state(&mut self, left: Value, right: Value, scratch: &mut Scratch) -> Value {
        if let Some(&state) = self.states.get(&(left, right)) {
            return state;
        }
        let state = match (self.left.node(left), self.right.node(right)) {
            (Node::Atom(_), Node::Atom(_)) if left == right => left,
            (Node::Soft(first), Node::Soft(second)) if first == second => scratch.soft(first),
            _ => {
                let mut arcs = Vec::new();
                for (label, ours) in self.left.arcs(left).iter() {
                    if let Some(theirs) = self.right.get(right, label) {
                        arcs.push((label, deep(|| self.state(ours, theirs, scratch))));
                    }
                }
                scratch.features(&mut arcs)
            }
        };
        if self.sharing == Sharing::OfAtomsToo || (left.is_node() && right.is_node()) {
            self.states.insert((left, right), state);
        }
        state
    }
}
