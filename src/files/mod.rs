//! The files of an open grammar: reading, editing, undoing, saving, watching and recovering them.

mod buffer;
pub mod builtin;
pub mod convert;
pub mod disk;
mod draft;
pub mod encoding;
mod history;
mod journal;
mod load;
mod placement;
mod project;
mod save;
mod settings;
mod transcription;
mod watch;

pub use buffer::{Buffer, BufferId, Home};
pub use disk::{Overwrite, write_atomically};
pub use draft::{OpenFile, Revision};
pub use encoding::{Encoding, read_text};
pub use history::Direction;
pub use placement::{Identity, Namesakes, Typed};
pub use project::Project;
pub use save::Refusal;
pub use settings::{Settings, Theme};
pub use watch::{Stamp, Unsaved};
