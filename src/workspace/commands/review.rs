//! Commands that look over the whole grammar.

use super::{Command, Takes, commands};
use crate::description::Unifier;
use crate::syntax::Diagnostic;
use crate::workspace::{Errors, Reply, Workspace};

pub static COMMANDS: &[Command] = commands! {
    "check" "", Nothing, check, "list the grammar's errors", "check";
};

impl Workspace {
    pub fn warnings(&self) -> Vec<Diagnostic> {
        crate::lint::warnings(&self.grammar, &mut Unifier::new(self.settings.limits, self.unifier.cancel.clone()))
    }
}

pub fn check(workspace: &mut Workspace, _: &str) -> Result<Reply, Errors> {
    Errors(workspace.errors()).or_ok()?;
    Ok(Reply::say(&format!("No errors in {}.", workspace.inventory())))
}
