//! Files: their encodings, how they are written, and the ones that are built in.

pub mod builtin;
pub mod convert;
pub mod disk;
pub mod encoding;
mod settings;

pub use disk::write_atomically;
pub use encoding::{Encoding, read_text};
pub use settings::{Settings, Theme};
