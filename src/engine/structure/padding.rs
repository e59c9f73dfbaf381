//! Room in wide nodes for the features that they may gain.
//!
//! A node is copied whenever it gains a feature, which for a node with thousands costs more than all the rest.
//! So such a node can be loaded with a *vacancy* under each label that an overlay has for it. A vacancy reads as
//! no feature at all, and yields to whatever it is unified with.

use super::{Overlay, Scratch, Structure, Symbol, Value};

/// Narrower nodes are as quickly copied as given room.
const WIDE: usize = if cfg!(test) { 2 } else { 48 };

/// A structure in scratch space, with its nodes that have vacancies.
pub struct Roomy {
    pub root: Value,
    wide: Vec<Value>,
}

impl Roomy {
    pub fn without_room(root: Value) -> Roomy {
        Roomy { root, wide: Vec::new() }
    }
}

impl Scratch {
    /// `structure` has to be in `overlay`.
    pub fn load_with_room(&mut self, structure: &Structure, overlay: &Overlay) -> Roomy {
        let (root, shift) = self.load_shifted(structure);
        // Many nodes can lie in one cell, and room for all its labels in each would be a square.
        let (mut wide, mut room_left) = (Vec::new(), 2 * overlay.len());
        for (node, labels) in if overlay.len() < WIDE { Vec::new() } else { overlay.labels_of_nodes(structure) } {
            if labels.len() < WIDE || labels.len() > room_left {
                continue;
            }
            room_left -= labels.len();
            let (node, own) = (node.moved(shift), structure.graph().arcs(node));
            let arc = |&label: &Symbol| {
                (label, own.get(label).map_or_else(|| self.push_header(Value::VACANT), |value| value.moved(shift)))
            };
            let mut arcs: Vec<_> = labels.iter().map(arc).collect();
            let roomy = self.features(&mut arcs);
            self.forward(node, roomy);
            wide.push(roomy);
        }
        Roomy { root, wide }
    }

    /// What the structure has become, unless it is cyclic.
    pub fn extract_without_room(&mut self, roomy: &Roomy) -> Option<Structure> {
        let mark = self.mark();
        for &node in &roomy.wide {
            let graph = self.graph();
            let mut arcs: Vec<_> =
                graph.arcs(node).iter().filter(|&(_, value)| !graph.is_vacant(graph.resolve(value))).collect();
            let closed_up = self.features(&mut arcs);
            self.overwrite(node, closed_up);
        }
        let structure = self.extract(roomy.root);
        self.undo(mark);
        structure
    }
}
