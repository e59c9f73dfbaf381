//! A matrix of atoms, tags and such matrices is built in one piece, rather than equation by equation.

use smallvec::SmallVec;

use super::compile::Compiler;
use super::tags::Tags;
use crate::engine::description::{Conjunction, DefaultObserver};
use crate::engine::structure::{Scratch, Symbol, Value};
use crate::syntax::{Field, ValueKind};

/// The node made for each use of a tag, and the path that the tag stands for.
type Links<'t> = SmallVec<[(Value, &'t [Symbol]); 16]>;

impl<O: DefaultObserver> Compiler<'_, O> {
    /// Says whether it added the matrix. It does not if that holds anything else or clashes, and the caller then adds
    /// the equations one by one, which tells where the clash is.
    pub(super) fn add_whole_matrix(&mut self, path: &[Symbol], fields: &[Field], all: &mut Conjunction) -> bool {
        let add = |root, scratch: &mut Scratch| {
            let mut links = Links::new();
            let Some(matrix) = build(fields, &self.tags, &mut links, scratch) else { return false };
            unify_at(root, path, matrix, scratch)
                && links.into_iter().all(|(node, anchor)| unify_at(root, anchor, node, scratch))
        };
        self.absent.is_empty() && all.try_adding(add, self.unifier)
    }
}

/// Unifies `value` with what `root` has at `path`, and says whether that succeeded.
fn unify_at(root: Value, path: &[Symbol], value: Value, scratch: &mut Scratch) -> bool {
    match scratch.graph().follow(root, path) {
        Some(there) => scratch.unify(there, value, &mut ()),
        None => {
            let holder = scratch.wrap(path, value);
            scratch.unify(root, holder, &mut ())
        }
    }
}

fn build<'t>(fields: &[Field], tags: &'t Tags, links: &mut Links<'t>, scratch: &mut Scratch) -> Option<Value> {
    let mut arcs = SmallVec::<[_; 32]>::new();
    for field in fields {
        let Field::Feature(label, value) = field else { return None };
        let value = match &value.kind {
            ValueKind::Atom(atom) => Value::atom(*atom),
            ValueKind::Matrix(inner) => build(inner, tags, links, scratch)?,
            ValueKind::Tag(tag, None) => {
                let node = scratch.empty();
                if let Some(anchor) = tags.anchor(*tag) {
                    links.push((node, &anchor[..]));
                }
                node
            }
            _ => return None,
        };
        arcs.push((label.symbol, value));
    }
    let node = scratch.features(&mut arcs);
    // That has sorted the arcs, so a label that is written twice stands beside itself.
    let has_repeat = arcs.windows(2).any(|pair| pair[0].0 == pair[1].0);
    if has_repeat { None } else { Some(node) }
}
