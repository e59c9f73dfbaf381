//! Commands for lessons.

use super::Command;
use crate::workspace::{Errors, Reply, Workspace};

pub static COMMANDS: &[Command] = &[];

impl Workspace {
    pub(super) fn dispatch_in_course(&mut self, input: &str) -> Result<Reply, Errors> {
        self.dispatch(input)
    }
}
