//! A workbench for PATR-II unification grammars.

mod cli;
mod console;
mod description;
mod grammar;
mod limits;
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
mod workspace;

#[doc(hidden)]
pub use cli::main;
