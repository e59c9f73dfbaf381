//! What each construct means, written plainly: everything is multiplied out, and nothing of the engine is used.
//!
//! A term is translated to a `formula`, which gives a list of `case`s. `lexicon` and `trees` work on those lists.

mod case;
mod formula;
mod lexicon;
mod operations;
mod trees;

pub use trees::Parse;

use self::case::Case;
use self::formula::Scope;
use super::language::Term;
use super::{Table, most_general};

/// The reference has no answer: there is too much to list, or the language leaves the matter open.
#[derive(Clone, Copy, Debug)]
pub struct NoAnswer;

/// A description as its cases, each of which has its root at the same node.
#[derive(Clone)]
pub struct Meaning {
    cases: Vec<Case>,
    root: usize,
}

impl Meaning {
    /// The readings, once `later` has been added. An overridable atom counts as no value.
    pub fn readings_with(&self, later: &Term) -> Vec<Table> {
        let later = Scope::at(self.root).term(later);
        let cases = self.cases.iter().flat_map(|case| case.with(&later)).flat_map(Case::satisfied);
        most_general(cases.map(|case| case.table(self.root)).collect())
    }
}

impl Term {
    fn meaning(&self) -> Meaning {
        let mut case = Case::default();
        let root = case.blank();
        Meaning { cases: case.with(&Scope::at(root).term(self)), root }
    }

    pub fn readings(&self) -> Vec<Table> {
        self.meaning().readings_with(&Term::nothing())
    }

    pub fn is_satisfiable(&self) -> bool {
        self.meaning().cases.into_iter().any(|case| !case.satisfied().is_empty())
    }

    /// At most how many cases it has.
    pub fn size(&self) -> usize {
        Scope::at(0).term(self).size()
    }
}
