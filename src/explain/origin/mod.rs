//! Where each value of a definition comes from, and what it overrode.
//!
//! The *origin* of a value is a *chain* of *links*: the term of the definition asked about that brings the value, the
//! term of the template which that names, and so on to the term that states it. A *clause* is what one term says of one
//! path. An *alias* of a path is another that sharing makes the same node. A *holder* is one of the structures of a
//! description: its definite part, or that of an alternative.

mod account;
mod body;
pub(super) mod clauses;
mod lexical;
mod overriding;
#[cfg(test)]
mod tests;
mod trace;
mod undone;

pub use account::{Origin, OriginKind, Origins};
pub use trace::{Subject, Tracer};
