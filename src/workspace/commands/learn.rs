//! Commands for lessons.

use super::Command;

pub static COMMANDS: &[Command] = &[];
