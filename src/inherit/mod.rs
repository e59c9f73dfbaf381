//! Inheritance made visible: what inherits from what, and where each value comes from.

mod body;
mod clauses;
mod hierarchy;
mod origin;
mod overriding;
#[cfg(test)]
mod tests;
mod trace;

pub use hierarchy::hierarchy_drawings;
pub use origin::{Origin, Origins, Standing};
pub use trace::{Subject, Tracer};
