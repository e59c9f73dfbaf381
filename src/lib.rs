//! A workbench for PATR-II unification grammars.

mod api;
mod cli;
mod console;
mod convert;
mod description;
mod export;
mod generate;
mod grammar;
mod inherit;
mod lesson;
mod limits;
mod lint;
mod logic;
mod parser;
mod render;
mod repl;
mod steps;
mod structure;
mod syntax;
#[cfg(test)]
mod testing;
mod tui;
mod wording;
#[doc(hidden)]
pub mod workloads;
mod workspace;

#[doc(hidden)]
pub use cli::main;
