//! Commands that write pictures to files.

use std::path::Path;

use super::{Command, Takes, commands};
use crate::explain::figures::Selection;
use crate::files::write_atomically;
use crate::render::export::{Format, caveat};
use crate::render::{Line, Tone};
use crate::syntax::{self, Diagnostic, Errors, Severity};
use crate::wording::counted;
use crate::workspace::exportable::Exportable;
use crate::workspace::{Answer, Reply, Workspace};

pub static COMMANDS: &[Command] = commands! {
    "export" "FILE [COMMAND]", Files, export, "save a command's picture, or the last, as .svg, .tex, .dot or .html", "export steps.html step Grammar, Subject";
};

const OPTIONS: &str = "`--force` replaces a file, `--only N` takes one step, reading or parse, \
                       and `--bare` leaves the values out of trees";

#[derive(Default)]
struct Request<'a> {
    /// As it was typed, with any quotes.
    file: &'a str,
    command: &'a str,
    may_replace: bool,
    selection: Selection,
}

/// The first word and the rest. Quotes or a backslash keep a space in the word.
fn split_word(text: &str) -> (&str, &str) {
    let (mut quote, mut is_escaped) = (None, false);
    let end = text.find(|c: char| {
        match c {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' if quote != Some('\'') => is_escaped = true,
            '"' | '\'' if quote.is_none_or(|open| open == c) => quote = quote.xor(Some(c)),
            _ => return quote.is_none() && c.is_whitespace(),
        }
        false
    });
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, rest.trim_start())
}

impl<'a> Request<'a> {
    /// Options stand before or after the file's name, and `--force` may also end the line.
    fn read(argument: &'a str) -> Result<Request<'a>, Diagnostic> {
        let (may_replace, command) = super::files::flagged(argument, "--force");
        let mut request = Request { command, may_replace, ..Request::default() };
        while request.command.starts_with("--") || (request.file.is_empty() && !request.command.is_empty()) {
            let word;
            (word, request.command) = split_word(request.command);
            match word {
                "--force" => request.may_replace = true,
                "--bare" => request.selection.is_bare = true,
                "--only" => {
                    let number;
                    (number, request.command) = split_word(request.command);
                    let complaint = |_| Diagnostic::error("`--only` takes a number from 1 up").hint(OPTIONS);
                    request.selection.only = Some(number.parse().map_err(complaint)?);
                }
                _ if word.starts_with("--") => {
                    return Err(Diagnostic::error(format!("`export` has no option `{word}`")).hint(OPTIONS));
                }
                _ => request.file = word,
            }
        }
        Ok(request)
    }
}

/// The command after the file's name, once it has begun.
pub fn inner_command(argument: &str) -> Option<&str> {
    Some(Request::read(argument).ok()?.command).filter(|command| !command.is_empty())
}

fn export(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let request = Request::read(argument)?;
    let path = super::store::paths(request.file)?.pop().unwrap_or_default();
    let format = format_of(&path)?;
    if path.symlink_metadata().is_ok() && !request.may_replace {
        return Err(Diagnostic::error(format!("{} exists already", path.display()))
            .help(format!("choose another name, or replace it with `export --force {} ...`", request.file))
            .into());
    }
    let mut inner = if request.command.is_empty() { Reply::default() } else { run_inner(workspace, request.command)? };
    let (own, cancel) = (Exportable::of(&inner), &workspace.unifier.cancel);
    let subject = if request.command.is_empty() { workspace.last_shown.as_ref() } else { own.as_ref() };
    let drawn = subject.map(|subject| subject.document(request.selection, cancel)).transpose()?;
    let Some((subject, document)) = subject.zip(drawn.filter(|document| document.count() > 0)) else {
        inner.add_messages(vec![nothing_to_draw(request.command, inner.answer)]);
        return Ok(Reply { view: None, ..inner });
    };
    let text = document.write(format)? + "\n";
    write_atomically(&path, text.as_bytes())?;
    inner.messages.extend(caveat(&text));
    let noun = if matches!(subject, Exportable::Steps(_)) { "step" } else { "figure" };
    let title = Line::new(subject.title(), Tone::Plain).clipped(60);
    let summary = format!("{} to {}: ", counted(document.count(), noun), path.display());
    inner.text.push(Line::new("Wrote ", Tone::Good).and(summary, Tone::Plain).then(title));
    Ok(Reply { view: None, ..inner })
}

fn format_of(path: &Path) -> Result<Format, Diagnostic> {
    path.extension().and_then(|extension| Format::of_extension(extension.to_str()?)).ok_or_else(|| {
        Diagnostic::error("the file's name comes first, and ends in .svg, .tex, .dot or .html")
            .hint("for example: `export figure.svg show [num: sg]`; a name with spaces needs quotes")
    })
}

/// Only commands that change nothing are run, since it would be too late to object afterwards.
fn run_inner(workspace: &mut Workspace, input: &str) -> Result<Reply, Errors> {
    let only_looks = match super::find(input) {
        Some((command, _)) => {
            matches!(command.takes, Takes::Descriptions | Takes::Sentence) || command.name == "hierarchy"
        }
        None => !syntax::starts_statement(input),
    };
    if only_looks { workspace.dispatch(input) } else { Err(nothing_to_draw(input, Answer::Yes).into()) }
}

fn nothing_to_draw(command: &str, answer: Answer) -> Diagnostic {
    match command.split_whitespace().next() {
        None => Diagnostic::error("there is no picture to export yet")
            .hint("put a command after the file's name, as in `export figure.svg show [num: sg]`"),
        Some(name) if answer == Answer::Yes => Diagnostic::error(format!("`{name}` draws no picture to export"))
            .hint("these do: show, view, graph, unify, readings, generalize, step, parse, why, network and hierarchy"),
        Some(_) => Diagnostic::new(Severity::Note, "There is no picture, so no file was written."),
    }
}
