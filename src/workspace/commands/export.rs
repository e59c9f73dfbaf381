//! Commands that write pictures to files.

use super::Command;

pub static COMMANDS: &[Command] = &[];

/// The command after the file's name, once it has begun.
pub fn inner_command(argument: &str) -> Option<&str> {
    argument.split_once(' ').map(|(_, command)| command)
}
