//! Commands that keep the user's work: editing, saving, reloading, recovering and leaving.

use std::path::PathBuf;

use super::store::{existing, paths};
use crate::render::{Block, Line, Tone};
use crate::syntax::{Diagnostic, Errors, short_name};
use crate::wording::listed;
use crate::workspace::buffer::{BufferId, Home};
use crate::workspace::save::Refusal;
use crate::workspace::{Effect, Front, Reply, Workspace};

/// What to run on each answer. Any other input lets the question drop.
pub struct Question {
    pub yes: Vec<String>,
    pub no: Vec<String>,
    pub is_leaving: bool,
}

impl Workspace {
    fn ask(&mut self, text: String, question: Question) -> Line {
        self.question = Some(question);
        Line::new(text, Tone::Warning)
    }

    /// Runs the commands that an answer stands for, until one fails or asks in its turn.
    pub(super) fn answer(&mut self, inputs: &[String]) -> Reply {
        let mut reply = if inputs.is_empty() { Reply::say("Nothing was changed.") } else { Reply::default() };
        for input in inputs {
            let next = self.run(input);
            reply = Reply { text: reply.text.above(next.text), ..next };
            if !reply.messages.is_empty() || self.question.is_some() {
                break;
            }
        }
        reply
    }

    fn names(&self, ids: &[BufferId]) -> String {
        listed(ids.iter().map(|&id| &*self.buffers[id].source.name))
    }
}

/// Whether the argument starts or ends with `flag`, and the rest of it.
pub fn flagged<'a>(argument: &'a str, flag: &str) -> (bool, &'a str) {
    let rest = argument.strip_prefix(flag).filter(|rest| rest.is_empty() || rest.starts_with(' ')).unwrap_or(argument);
    let rest = rest.strip_suffix(flag).filter(|rest| rest.ends_with(' ')).unwrap_or(rest);
    (rest.len() < argument.len(), rest.trim())
}

pub fn save(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (is_forced, name) = flagged(argument, "--force");
    let (mut ids, mut reply, mut dangers) = (workspace.unsaved(), Reply::default(), Vec::new());
    let target = match &paths(name)?[..] {
        _ if name.is_empty() => None,
        [path] if !name.starts_with("--") => Some(path.clone()),
        _ => {
            return Err(Diagnostic::error("the command is `save [--force] [FILE]`")
                .hint("quote a name with spaces")
                .into());
        }
    };
    if target.is_some() {
        let has_file = |id: &BufferId| matches!(workspace.buffers[*id].home, Home::File(_));
        ids = ids.into_iter().min_by_key(has_file).or(workspace.roots.first().copied()).into_iter().collect();
    }
    if ids.is_empty() {
        return Ok(Reply::say("There is nothing to save."));
    }
    for id in ids {
        let warning = workspace.hiding_warning(id);
        let outcome = match &target {
            Some(path) => workspace.save_as(id, path, is_forced),
            None => workspace.save(id, is_forced),
        };
        match outcome {
            Ok(()) => {
                let own = workspace.names(&[id]);
                let what = match &target {
                    Some(path) if workspace.buffers[id].home != Home::of(path) => {
                        format!("a copy of {own} as {}.", path.display())
                    }
                    _ => own + ".",
                };
                reply.text.push(Line::new("Saved ", Tone::Good).and(what, Tone::Plain));
                reply.messages.extend(warning);
            }
            Err(Refusal::Failed(error)) => reply.add_messages(vec![error]),
            Err(Refusal::Overwrites(danger)) => dangers.push(danger),
        }
    }
    let (danger, forced) = (dangers.join(" "), format!("save --force {name}").trim_end().to_owned());
    if !dangers.is_empty() && workspace.front == Front::Script {
        reply.add_messages(vec![Diagnostic::error(danger).help(format!("`{forced}` overwrites it"))]);
    } else if !dangers.is_empty() {
        let question = Question { yes: vec![forced], no: Vec::new(), is_leaving: false };
        reply.text.push(workspace.ask(format!("{danger} Overwrite it? (y or n, then Enter)"), question));
    } else if target.is_some() && reply.messages.is_empty() && !workspace.unsaved().is_empty() {
        reply.text.push(Line::new(format!("Still unsaved: {}.", workspace.names(&workspace.unsaved())), Tone::Warning));
    }
    Ok(reply)
}

pub fn reload(workspace: &mut Workspace, _: &str) -> Result<Reply, Errors> {
    let ids: Vec<_> = workspace.open_files().iter().map(|file| file.id).collect();
    Ok(workspace.reload(&ids, true))
}

pub fn recover(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    match flagged(argument, "--discard") {
        (discards, "") => workspace.recover(discards),
        _ => Err(Diagnostic::error("the command is `recover [--discard]`").into()),
    }
}

pub fn changes(workspace: &mut Workspace, _: &str) -> Result<Reply, Errors> {
    let block: Block = workspace.changes.iter().flat_map(|changed| changed.block().lines).collect();
    Ok(if block.lines.is_empty() { Reply::say("The last edit changed no other definition.") } else { block.into() })
}

/// The buffer that `name` stands for, as a file or a definition, and the place in it.
fn place_of(workspace: &mut Workspace, name: &str) -> Result<(BufferId, Option<usize>), Errors> {
    workspace.turn_to_draft();
    let files = workspace.open_files();
    let is_named = |full: &str| full == name || short_name(full) == name;
    if let Some(file) = files.iter().find(|file| name.is_empty() || is_named(&file.source.name)) {
        return Ok((file.id, None));
    } else if name.is_empty() {
        let id = workspace.typed_buffer();
        workspace.sync();
        return Ok((id, None));
    }
    let definition = existing(workspace, name)?[0];
    let buffer = workspace.buffer_of(definition).ok_or_else(|| Diagnostic::error(format!("`{name}` is in no file")))?;
    Ok((buffer, Some(workspace.grammar.head_site(definition).range.start)))
}

pub fn edit(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (is_outside, name) = flagged(argument, "--outside");
    let is_named = |path: &PathBuf| !name.is_empty() && path.ends_with(name) && path.is_file();
    if let Some(suite) =
        workspace.suites().into_iter().map(|(path, _)| path).find(is_named).filter(|_| workspace.front != Front::Script)
    {
        return Ok(Effect::EditOutside(suite, None).into());
    }
    let (file, offset) = place_of(workspace, name)?;
    if workspace.front == Front::Script {
        return Err(Diagnostic::error("`edit` needs a terminal").hint("in a script, type the new statement").into());
    } else if workspace.front == Front::Screen && !is_outside {
        return Ok(Effect::Edit((!name.is_empty()).then_some(file), offset).into());
    }
    let buffer = &workspace.buffers[file];
    let Home::File(path) = &buffer.home else {
        let error = Diagnostic::error(format!("{} is not a file", buffer.source.name));
        return Err(error.hint("`save FILE` makes a copy that another editor can open").into());
    };
    if buffer.is_modified() {
        let question =
            Question { yes: vec!["save".into(), format!("edit {argument}")], no: Vec::new(), is_leaving: false };
        let text = format!("{} has unsaved changes. Save them first? (y or n, then Enter)", buffer.source.name);
        return Ok(Block::from(workspace.ask(text, question)).into());
    }
    Ok(Effect::EditOutside(path.clone(), offset.map(|offset| buffer.source.line_of(offset))).into())
}

pub fn quit(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (discards, rest) = flagged(argument, "--discard");
    if !rest.is_empty() {
        return Err(Diagnostic::error("the command is `quit [--discard]`").into());
    }
    let unsaved = workspace.unsaved();
    if discards {
        workspace.journal.take().iter().for_each(|journal| journal.clear());
    }
    if discards || unsaved.is_empty() || workspace.front == Front::Script {
        return Ok(Effect::Quit.into());
    }
    let text = format!("There are unsaved changes in {}. Save them? (y or n, then Enter)", workspace.names(&unsaved));
    let is_leaving = workspace.journal.is_some();
    let question = Question { yes: vec!["save".into(), "quit".into()], no: vec!["quit --discard".into()], is_leaving };
    let later = if is_leaving { "Ctrl-C again leaves, and keeps them for `recover`. " } else { "" };
    let later = if workspace.front == Front::Lines { later.replace("Ctrl-C", "Ctrl-D") } else { later.to_owned() };
    Ok(Block::from(workspace.ask(text, question))
        .above(Block::new(&format!("{later}Anything else stays."), Tone::Dim))
        .into())
}

#[test]
fn a_flag_stands_as_a_word_of_its_own_at_either_end() {
    let read = ["--force a", "a --force", "--force", "--forced", "a--force"].map(|text| flagged(text, "--force"));
    assert_eq!(read, [(true, "a"), (true, "a"), (true, ""), (false, "--forced"), (false, "a--force")]);
}
