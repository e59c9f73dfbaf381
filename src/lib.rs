//! A workbench for PATR-II unification grammars.
//!
//! The `patr` program is the main way to use it. The library does three things: it loads a [`Grammar`], unifies
//! descriptions, and parses sentences.
//!
//! ```
//! use patr_workbench::Grammar;
//!
//! let mut grammar = Grammar::load(&["sample/english"])?;
//!
//! let both = grammar.unify("<case> = {nom acc}", "<case> = ~nom")?.expect("a unifier");
//! assert_eq!(both.atom(&["case"]), Some("acc"));
//!
//! assert_eq!(grammar.parse("The cat sleeps.")?.count(), Some(1));
//! assert_eq!(grammar.parse("The cats sleeps.")?.count(), Some(0));
//! # Ok::<(), patr_workbench::Error>(())
//! ```
//!
//! The default limits apply, and the user's settings are not read. Names are interned for the life of the process.

mod api;
mod engine;
mod explain;
mod files;
mod grammar;
mod lesson;
mod limits;
mod lists;
mod parser;
mod render;
mod syntax;
#[cfg(test)]
mod testing;
mod ui;
mod wording;
#[doc(hidden)]
pub mod workloads;
mod workspace;

pub use api::{Description, Error, Grammar, Parses, Tree};
#[doc(hidden)]
pub use ui::main;
