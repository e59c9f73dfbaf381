//! Room in wide nodes for the features that they may gain.
//!
//! A node is copied whenever it gains a feature, which for a node with thousands costs more than all the rest.
//! So such a node can be loaded *padded*, with a *placeholder* under each further label that an overlay has for it.
//! A placeholder reads as no feature at all, and yields to whatever it is unified with.

use super::{Overlay, Scratch, Structure, Value};

/// Narrower nodes are as quickly copied as given room.
const WIDE: usize = if cfg!(test) { 2 } else { 48 };

/// A structure in scratch space, with its nodes that have placeholders.
pub struct Padded {
    pub root: Value,
    wide: Vec<Value>,
}

impl Padded {
    pub fn without_padding(root: Value) -> Padded {
        Padded { root, wide: Vec::new() }
    }
}

impl Scratch {
    /// `structure` has to be in `overlay`.
    pub fn load_padded(&mut self, structure: &Structure, overlay: &Overlay) -> Padded {
        let (root, shift) = self.load_shifted(structure);
        if overlay.len() < WIDE {
            return Padded::without_padding(root);
        }
        let mut wide = Vec::new();
        // Many nodes can lie in one cell, and to pad each with all its labels would take quadratic space.
        let mut room_left = 2 * overlay.len();
        for (node, labels) in overlay.labels_of_nodes(structure) {
            if labels.len() < WIDE || labels.len() > room_left {
                continue;
            }
            room_left -= labels.len();
            let own = structure.graph().arcs(node);
            let mut arcs = Vec::with_capacity(labels.len());
            for &label in labels {
                let value = match own.get(label) {
                    Some(value) => value.moved(shift),
                    None => self.push_header(Value::PLACEHOLDER),
                };
                arcs.push((label, value));
            }
            let padded = self.features(&mut arcs);
            self.forward(node.moved(shift), padded);
            wide.push(padded);
        }
        Padded { root, wide }
    }

    /// What the structure has become, unless it is cyclic.
    pub fn extract_unpadded(&mut self, padded: &Padded) -> Option<Structure> {
        let mark = self.mark();
        for &node in &padded.wide {
            let graph = self.graph();
            let mut arcs: Vec<_> =
                graph.arcs(node).iter().filter(|&(_, value)| !graph.is_placeholder(graph.resolve(value))).collect();
            let closed_up = self.features(&mut arcs);
            self.overwrite(node, closed_up);
        }
        let structure = self.extract(padded.root);
        self.undo(mark);
        structure
    }
}
