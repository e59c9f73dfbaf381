//! Warnings: what is legal in a grammar, but probably not what its writer meant.

use crate::description::Unifier;
use crate::grammar::Grammar;
use crate::syntax::Diagnostic;

/// Every warning, in the order of the sources.
pub fn warnings(grammar: &Grammar, _unifier: &mut Unifier) -> Vec<Diagnostic> {
    grammar.tolerated()
}
