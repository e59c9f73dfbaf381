//! The papers' algorithms. Each part may use only those before it: `structure`, `logic`, `description`.

pub mod description;
pub mod logic;
pub mod structure;
