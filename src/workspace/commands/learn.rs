//! Commands for lessons. The course that wraps the workspace carries them out.

use std::path::PathBuf;

use super::store::paths;
use super::{Command, Takes, commands};
use crate::syntax::{Diagnostic, Errors};
use crate::workspace::options::{self, Force};
use crate::workspace::{Effect, Reply, Workspace};

pub static COMMANDS: &[Command] = commands! {
    "learn" "[NAME | FILE]", Files, learn, "list the lessons, take one, or play a file as a talk", "learn unification";
    "record" "FILE", Files, record, "write what you have typed as a talk; `--force` replaces FILE", "record demo.lesson";
};

#[derive(clap::Args)]
struct LearnOptions {
    #[arg(long)]
    list: bool,
}

fn one_path(argument: &str) -> Result<PathBuf, Errors> {
    let error = |_| Diagnostic::error("expected one name").hint("put quotes around a name with spaces in it");
    let [path] = paths(argument)?.try_into().map_err(error)?;
    Ok(path)
}

fn learn(_: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (LearnOptions { list }, name) = options::read("learn", argument)?;
    if list || name.is_empty() {
        return Ok(Effect::ListLessons.into());
    }
    Ok(Effect::Learn(one_path(&name)?.to_string_lossy().into_owned()).into())
}

fn record(_: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (force, name) = options::read::<Force>("record", argument)?;
    Ok(Effect::Record(one_path(&name)?, force.overwrite()).into())
}
