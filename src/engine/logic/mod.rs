//! Kasper and Rounds' logic of feature descriptions (1990): formulas, their meaning, and their normal form.
//!
//! Formulas are for reasoning about descriptions and for showing how that goes. Unification itself
//! works on the AND/OR form in `description`, which the tests hold to the meaning given here.

mod closure;
mod laws;
mod normal;
mod rewrite;
#[cfg(test)]
pub mod tests;

use std::fmt;

pub use laws::Law;
pub use rewrite::{Derivation, Purpose, Rewrite};

#[cfg(test)]
use crate::engine::structure::{Graph, Structure, Value};
use crate::engine::structure::{Path, Symbol};

/// Extended FDL (figure 6).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// No information.
    Nil,
    /// Inconsistent information.
    Top,
    Atom(Symbol),
    /// These paths, read from the node described, are defined and lead to one node.
    Class(Vec<Path>),
    /// The node described is the one at this path from the root: FUG's non-local value.
    NonLocal(Path),
    Feature(Symbol, Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Formula {
    /// `l1 : ... : ln : self`.
    pub fn under(self, path: &[Symbol]) -> Formula {
        path.iter().rev().fold(self, |inner, &label| Formula::Feature(label, inner.into()))
    }

    pub fn all(mut conjuncts: Vec<Formula>) -> Formula {
        if conjuncts.len() > 1 { Formula::And(conjuncts) } else { conjuncts.pop().unwrap_or(Formula::Nil) }
    }

    pub fn any(mut disjuncts: Vec<Formula>) -> Formula {
        if disjuncts.len() > 1 { Formula::Or(disjuncts) } else { disjuncts.pop().unwrap_or(Formula::Top) }
    }

    /// The labels that the formula starts with, and what follows them.
    pub fn prefix(&self) -> (Path, &Formula) {
        let mut path = Path::new();
        let mut rest = self;
        while let Formula::Feature(label, inner) = rest {
            path.push(*label);
            rest = inner;
        }
        (path, rest)
    }

    /// About the number of labels and atoms in it.
    pub fn size(&self) -> usize {
        let (path, rest) = self.prefix();
        let inner = match rest {
            Formula::And(operands) | Formula::Or(operands) => operands.iter().map(Formula::size).sum(),
            Formula::Class(paths) => paths.iter().map(|path| path.len().max(1)).sum(),
            _ => 1,
        };
        path.len() + inner
    }

    /// The satisfaction relation of section 4.1.
    #[cfg(test)]
    pub fn is_satisfied_by(&self, structure: &Structure) -> bool {
        self.holds(structure.graph(), structure.root(), structure.root())
    }

    #[cfg(test)]
    fn holds(&self, graph: Graph, root: Value, here: Value) -> bool {
        match self {
            Formula::Nil => true,
            Formula::Top => false,
            Formula::Atom(atom) => here == Value::atom(*atom),
            Formula::Class(paths) => {
                let end = paths.first().map_or(Some(here), |path| graph.follow(here, path));
                end.is_some() && paths.iter().all(|path| graph.follow(here, path) == end)
            }
            Formula::NonLocal(path) => graph.follow(root, path) == Some(here),
            Formula::Feature(label, inner) => {
                graph.get(here, *label).is_some_and(|value| inner.holds(graph, root, value))
            }
            Formula::And(conjuncts) => conjuncts.iter().all(|conjunct| conjunct.holds(graph, root, here)),
            Formula::Or(disjuncts) => disjuncts.iter().any(|disjunct| disjunct.holds(graph, root, here)),
        }
    }

    fn write_operand(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if matches!(self, Formula::And(_) | Formula::Or(_)) { write!(f, "({self})") } else { write!(f, "{self}") }
    }
}

fn path_text(path: &[Symbol]) -> String {
    format!("<{}>", path.iter().map(|label| label.as_str()).collect::<Vec<_>>().join(" "))
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Formula::Nil => f.write_str("NIL"),
            Formula::Top => f.write_str("TOP"),
            Formula::Atom(atom) => f.write_str(atom.as_str()),
            Formula::Class(paths) => {
                write!(f, "[[{}]]", paths.iter().map(|path| path_text(path)).collect::<Vec<_>>().join(", "))
            }
            Formula::NonLocal(path) => f.write_str(&path_text(path)),
            Formula::Feature(label, inner) => write!(f, "{}:", label.as_str()).and_then(|()| inner.write_operand(f)),
            Formula::And(operands) | Formula::Or(operands) => {
                let connective = if matches!(self, Formula::And(_)) { " ∧ " } else { " ∨ " };
                for (place, operand) in operands.iter().enumerate() {
                    if place > 0 {
                        f.write_str(connective)?;
                    }
                    operand.write_operand(f)?;
                }
                Ok(())
            }
        }
    }
}
