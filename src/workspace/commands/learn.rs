//! Commands for lessons.

use std::path::PathBuf;

use super::store::paths;
use super::{Command, Takes, commands};
use crate::files::Settings;
use crate::lesson::{self, Lesson, styled};
use crate::render::Tone;
use crate::syntax::{Diagnostic, Errors};
use crate::workspace::{Front, Reply, Workspace};

pub static COMMANDS: &[Command] = commands! {
    "learn" "[NAME | FILE]", Files, learn, "list the lessons, take one, or play a file as a talk", "learn unification";
    "record" "FILE", Files, record, "write what you have typed as a talk; `--force` replaces FILE", "record demo.lesson";
};

impl Workspace {
    /// An empty workspace for the same front end, which Esc reaches. It keeps no record of unsaved work.
    pub fn blank(&self, settings: Settings) -> Workspace {
        let mut blank = Workspace { front: self.front, ..Workspace::new(settings) };
        blank.unifier.cancel = self.unifier.cancel.clone();
        blank
    }

    /// Runs an input as a script would, so that all of its answer is in the reply.
    pub fn dispatch_unattended(&mut self, input: &str) -> Reply {
        let front = std::mem::replace(&mut self.front, Front::Script);
        self.unifier.reset_budget();
        let reply = self.dispatch(input).unwrap_or_else(Reply::from);
        self.front = front;
        Reply { effect: None, ..reply }
    }
}

fn one_path(argument: &str) -> Result<PathBuf, Errors> {
    let error = |_| Diagnostic::error("expected one name").hint("put quotes around a name with spaces in it");
    let [path] = paths(argument)?.try_into().map_err(error)?;
    Ok(path)
}

fn learn(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    if matches!(argument, "" | "--list") {
        let mut text = lesson::contents();
        text.push(styled("`learn 1` starts the first. Your own work is kept aside meanwhile.", Tone::Plain));
        return Ok(text.into());
    }
    let lesson = Lesson::find(&one_path(argument)?.to_string_lossy(), &workspace.settings)?;
    Ok(workspace.start_lesson(lesson))
}

fn record(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (is_forced, name) = super::files::flagged(argument, "--force");
    workspace.write_recording(&one_path(name)?, is_forced)
}
