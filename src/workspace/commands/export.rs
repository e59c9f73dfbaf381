//! Commands that write pictures to files.

use super::Command;

pub static COMMANDS: &[Command] = &[];
