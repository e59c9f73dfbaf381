//! Commands that trace inheritance.

use super::Command;

pub static COMMANDS: &[Command] = &[];
