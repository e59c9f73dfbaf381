//! A structure as path equations, and back.

use rustc_hash::FxHashMap;

use super::{ArcObserver, Graph, Node, Path, Scratch, Structure, Symbol, Value};
use crate::limits::deep;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    pub path: Path,
    pub value: Side,
}

/// The right side of an equation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Atom(Symbol),
    Soft(Symbol),
    /// The path is defined, and no more.
    Empty,
    Path(Path),
}

impl Equation {
    pub fn holds(&self, graph: Graph, root: Value) -> bool {
        let Some(value) = graph.follow(root, &self.path) else { return false };
        match &self.value {
            Side::Atom(atom) => value == Value::atom(*atom),
            Side::Soft(atom) => match graph.node(value) {
                Node::Soft(other) => other == *atom,
                _ => graph.is_substantive(value),
            },
            Side::Empty => true,
            Side::Path(other) => graph.follow(root, other) == Some(value),
        }
    }
}

impl Structure {
    /// The fewest equations that describe this structure, in alphabetical order of paths.
    /// A shared node is described at the first path that leads to it.
    pub fn equations(&self) -> Vec<Equation> {
        let mut lister = Lister { structure: self, firsts: FxHashMap::default(), equations: Vec::new() };
        if !self.is_empty() {
            lister.list(self.root(), &mut Path::new(), &self.shared_nodes());
        }
        lister.equations
    }

    /// The structure that the equations describe, if they agree.
    pub fn from_equations<'e>(
        equations: impl IntoIterator<Item = &'e Equation>,
        scratch: &mut Scratch,
    ) -> Option<Structure> {
        let mark = scratch.mark();
        let root = scratch.empty();
        let agreed = equations.into_iter().all(|equation| scratch.impose(root, equation, &mut ()));
        let structure = if agreed { scratch.extract(root) } else { None };
        scratch.undo(mark);
        structure
    }
}

struct Lister<'s> {
    structure: &'s Structure,
    firsts: FxHashMap<Value, Path>,
    equations: Vec<Equation>,
}

impl Lister<'_> {
    fn list(&mut self, value: Value, path: &mut Path, shared: &rustc_hash::FxHashSet<Value>) {
        if let Some(first) = self.firsts.get(&value) {
            return self.equations.push(Equation { path: first.clone(), value: Side::Path(path.clone()) });
        }
        if shared.contains(&value) {
            self.firsts.insert(value, path.clone());
        }
        let side = match self.structure.graph().node(value) {
            Node::Atom(atom) => Side::Atom(atom),
            Node::Soft(atom) => Side::Soft(atom),
            Node::Features(arcs) if arcs.is_empty() && !shared.contains(&value) => Side::Empty,
            Node::Features(arcs) => {
                for (label, child) in arcs.by_name() {
                    path.push(label);
                    deep(|| self.list(child, path, shared));
                    path.pop();
                }
                return;
            }
        };
        self.equations.push(Equation { path: path.clone(), value: side });
    }
}

impl Scratch {
    /// Makes `equation` hold of `root`. Like [`Scratch::unify`], it may leave a cycle.
    pub fn impose(&mut self, root: Value, equation: &Equation, observer: &mut impl ArcObserver) -> bool {
        let value = match &equation.value {
            Side::Atom(atom) => Value::atom(*atom),
            Side::Soft(atom) => self.soft(*atom),
            Side::Empty => self.empty(),
            Side::Path(other) => {
                let value = self.empty();
                let holder = self.wrap(other, value);
                if !self.unify(root, holder, observer) {
                    return false;
                }
                value
            }
        };
        let holder = self.wrap(&equation.path, value);
        self.unify(root, holder, observer)
    }
}
