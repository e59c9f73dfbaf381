//! Where each value of a definition comes from, and what it overrode.

mod account;
mod body;
pub(super) mod clauses;
mod overriding;
#[cfg(test)]
mod tests;
mod trace;

pub use account::{Origin, OriginKind, Origins};
pub use trace::{Subject, Tracer};
