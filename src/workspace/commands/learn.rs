//! Commands for lessons.

use std::path::PathBuf;

use super::store::paths;
use super::{Command, Takes, commands};
use crate::lesson::{self, Lesson, styled};
use crate::render::Tone;
use crate::syntax::Diagnostic;
use crate::workspace::{Errors, Reply, Workspace};

pub static COMMANDS: &[Command] = commands! {
    "learn" "[NAME | FILE]", Files, learn, "list the lessons, take one, or play a file as a talk", "learn unification";
    "record" "FILE", Files, record, "write what you have typed as a talk; `--force` replaces FILE", "record demo.lesson";
};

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
    let forced = argument.strip_prefix("--force").or_else(|| argument.strip_suffix(" --force"));
    workspace.write_recording(&one_path(forced.unwrap_or(argument).trim())?, forced.is_some())
}
