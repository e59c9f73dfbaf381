//! What the three front ends share: colours, printing, completion, and the user's own files.

mod completer;
mod editor;
mod output;
mod style;
pub mod user_files;

pub use completer::Completions;
pub use editor::edit_outside;
pub use output::Output;
pub use style::{Palette, wants_no_colour};
