pub mod and_or;
pub mod automaton;
pub mod chart;
pub mod formula;
pub mod matrix;
pub mod network;
pub mod parse_tree;
