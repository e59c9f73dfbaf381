//! Inheritance made visible: what inherits from what, and where each value comes from.

mod clauses;
mod hierarchy;

pub use hierarchy::hierarchy_drawings;
