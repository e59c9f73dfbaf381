//! Copying a result out of scratch space, which is also where cycles come to light.

use super::{Graph, Node, PREAMBLE, Path, SHARED, Scratch, Structure, UNSHARED, Value};
use crate::limits::deep;

/// One note for each node of a walk, forgotten all at once by starting a new walk.
#[derive(Default)]
pub(super) struct Visits {
    /// For each node, the number of the walk that last came to it, and that walk's note.
    notes: Vec<(u32, Value)>,
    walk: u32,
}

/// The note on a node whose descendants are still being walked.
const ENTERED: Value = Value::header(0);
/// How many levels run between checks of the stack.
const LEVELS_PER_CHECK: usize = 64;

impl Visits {
    fn start(&mut self, words: usize) {
        if self.walk == u32::MAX {
            *self = Visits::default();
        }
        self.walk += 1;
        if self.notes.len() < words {
            self.notes.resize(words, (0, ENTERED));
        }
    }

    fn get(&self, node: Value) -> Option<Value> {
        let (walk, note) = self.notes[node.index()];
        (walk == self.walk).then_some(note)
    }

    fn set(&mut self, node: Value, note: Value) {
        self.notes[node.index()] = (self.walk, note);
    }
}

struct Walk<'s> {
    graph: Graph<'s>,
    visits: &'s mut Visits,
    output: &'s mut Vec<Value>,
}

impl Walk<'_> {
    /// Copies the resolved `node`; `None` if it contains itself.
    fn copy(&mut self, node: Value, depth: usize) -> Option<Value> {
        if let Some(copy) = self.visits.get(node) {
            self.output[1] = SHARED;
            return (copy != ENTERED).then_some(copy);
        }
        self.visits.set(node, ENTERED);
        let start = self.output.len();
        let arcs = self.graph.arcs(node).0;
        self.output.extend_from_slice(&self.graph.0[node.index()..][..1 + 2 * arcs.len()]);
        for (place, &[_, child]) in arcs.iter().enumerate() {
            if !child.is_node() {
                continue;
            }
            let child = self.graph.resolve(child);
            let copy = if !child.is_node() {
                child
            } else if depth.is_multiple_of(LEVELS_PER_CHECK) {
                deep(|| self.copy(child, depth + 1))?
            } else {
                self.copy(child, depth + 1)?
            };
            // The value of an arc stands after the header, the earlier arcs, and its own label.
            self.output[start + 1 + 2 * place + 1] = copy;
        }
        self.visits.set(node, Value::node(start));
        Some(Value::node(start))
    }

    fn is_acyclic(&mut self, value: Value, depth: usize) -> bool {
        let node = self.graph.resolve(value);
        if !node.is_node() {
            return true;
        }
        if let Some(note) = self.visits.get(node) {
            return note != ENTERED;
        }
        self.visits.set(node, ENTERED);
        let mut children = self.graph.arcs(node).0.iter().map(|arc| arc[1]).filter(|child| child.is_node());
        let mut descend = || children.all(|child| self.is_acyclic(child, depth + 1));
        let acyclic = if depth.is_multiple_of(LEVELS_PER_CHECK) { deep(descend) } else { descend() };
        self.visits.set(node, node);
        acyclic
    }

    /// Extends `path` until it comes back to a node that it has passed.
    fn find_cycle(&mut self, value: Value, path: &mut Path) -> bool {
        let node = self.graph.resolve(value);
        let Node::Features(arcs) = self.graph.node(node) else { return false };
        if let Some(note) = self.visits.get(node) {
            return note == ENTERED;
        }
        self.visits.set(node, ENTERED);
        for (label, child) in arcs.by_name() {
            path.push(label);
            if deep(|| self.find_cycle(child, path)) {
                return true;
            }
            path.pop();
        }
        self.visits.set(node, node);
        false
    }
}

impl Scratch {
    fn walk(&mut self) -> Walk<'_> {
        self.visits.start(self.heap.len());
        Walk { graph: Graph(&self.heap), visits: &mut self.visits, output: &mut self.output }
    }

    /// The structure that starts at `root`, unless it is cyclic.
    pub fn extract(&mut self, root: Value) -> Option<Structure> {
        self.extract_from(root, None)
    }

    /// The same, unless there is a cycle anywhere in the `whole` either. What is copied is not walked twice.
    pub fn extract_from(&mut self, root: Value, whole: Option<Value>) -> Option<Structure> {
        let root = self.graph().resolve(root);
        self.output.clear();
        self.output.extend_from_slice(&[root, UNSHARED]);
        let mut walk = self.walk();
        if root.is_node() {
            walk.output[0] = walk.copy(root, 1)?;
        }
        if whole.is_some_and(|whole| !walk.is_acyclic(whole, 1)) {
            return None;
        }
        Some(Structure(self.output.as_slice().into()))
    }

    pub fn is_acyclic(&mut self, root: Value) -> bool {
        self.walk().is_acyclic(root, 1)
    }

    /// Whether unifying a copy of `structure`, moved by `shift`, into an acyclic graph has made a cycle.
    /// A tree can only hang new nodes below old ones, so any cycle is below one of its shared nodes.
    pub(super) fn has_cycle_below_sharing(&mut self, structure: &Structure, shift: u32) -> bool {
        if !structure.has_sharing() {
            return false;
        }
        self.visits.start(self.heap.len());
        let mut shared = smallvec::SmallVec::<[Value; 16]>::new();
        for target in structure.0[PREAMBLE..].iter().filter(|word| word.is_node()).map(|word| word.moved(shift)) {
            if self.visits.get(target).is_some() {
                shared.push(target);
            }
            self.visits.set(target, target);
        }
        let mut walk = self.walk();
        !shared.into_iter().all(|node| walk.is_acyclic(node, 1))
    }

    /// Whether the last [`Self::is_acyclic`] came to this resolved value.
    pub fn was_reached(&self, value: Value) -> bool {
        value.is_node() && value.index() < self.visits.notes.len() && self.visits.get(value).is_some()
    }

    /// A path that leads back into itself, and the length of the prefix that it leads back to.
    pub fn cycle(&mut self, root: Value) -> Option<(Path, usize)> {
        let mut path = Path::new();
        if !self.walk().find_cycle(root, &mut path) {
            return None;
        }
        let graph = self.graph();
        let end = graph.follow(root, &path);
        let start = (0..path.len()).find(|&length| graph.follow(root, &path[..length]) == end)?;
        Some((path, start))
    }
}
