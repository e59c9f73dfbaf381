//! The front ends, which read input and present replies: the command line, the line REPL and the workbench.

mod cli;
mod console;
mod repl;
mod tui;

pub use cli::main;
