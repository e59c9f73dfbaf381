//! Pictures and messages, laid out once as a [`Block`] of styled text that any front end can draw.

mod difference;
pub mod figure;
mod highlight;
pub mod json;
mod message;
mod scene;
mod terminal;
#[cfg(test)]
mod tests;
mod text;

pub use difference::difference_block;
pub use highlight::highlighted;
pub use message::message;
pub use scene::and_or::{Detail, Fit, Marks, and_or_graph, and_or_picture, branch_name, choice_name};
pub use scene::automaton::automaton_block;
pub use scene::chart::Ruler;
pub use scene::formula::formula_block;
pub use scene::matrix::{Content, Emphasis, Matrix, Row, constraint_line, description_block, description_block_with};
pub use scene::network::network_drawings;
pub use scene::parse_tree::TreeView;
pub use terminal::tree::{Drawing, Picture, Spot};
pub use text::{Block, Line, Span, Tone, to_ascii};
