//! Pictures and messages, laid out once as a [`Block`] of styled text that any front end can draw.

mod and_or;
mod automaton;
mod chart;
mod difference;
mod drawing;
pub mod export;
mod formula;
mod highlight;
pub mod json;
mod matrix;
mod message;
mod network;
#[cfg(test)]
mod tests;
mod text;
mod tree;

pub use and_or::{Detail, Fit, Marks, and_or_graph, and_or_picture, branch_name, choice_name};
pub use automaton::automaton_block;
pub use chart::Ruler;
pub use difference::difference_block;
pub use drawing::{Drawing, Picture, Spot};
pub use formula::formula_block;
pub use highlight::highlighted;
pub use matrix::{Content, Emphasis, Matrix, Row, constraint_line, description_block, description_block_with};
pub use message::message;
pub use network::network_drawings;
pub use text::{Block, Line, Span, Tone, to_ascii};
pub use tree::TreeView;
