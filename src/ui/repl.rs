//! `patr repl`: the workbench's commands, line by line. Piped input is a script.

use std::borrow::Cow;
use std::io::{self, IsTerminal};

use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::{Hinter, HistoryHinter};
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Context, Editor};

use crate::files::read_text;
use crate::render::Block;
use crate::ui::console::{Completions, Output, edit_outside, user_files};
use crate::workspace::{Answer, Effect, Front, Workspace, is_complete, split_inputs};

#[derive(Default)]
struct Helper {
    completions: Completions,
    hinter: HistoryHinter,
}

impl rustyline::Helper for Helper {}

impl Validator for Helper {}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        self.completions.complete(line, cursor, context)
    }
}

impl Hinter for Helper {
    type Hint = String;

    /// Without colour, a hint could not be told from what was typed.
    fn hint(&self, line: &str, cursor: usize, context: &Context) -> Option<String> {
        self.hinter
            .hint(line, cursor, context)
            .filter(|hint| !crate::ui::console::wants_no_colour() && !hint.contains(char::is_control))
    }
}

impl Highlighter for Helper {
    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        crossterm::style::Stylize::dim(hint).to_string().into()
    }
}

pub fn run(workspace: &mut Workspace, output: &mut Output) -> io::Result<Answer> {
    let answer = if io::stdin().is_terminal() { converse(workspace, output) } else { run_script(workspace, output) };
    workspace.close_journal();
    answer
}

/// A script fails if any command had an error. An answer of no is an answer like any other.
fn run_script(workspace: &mut Workspace, output: &mut Output) -> io::Result<Answer> {
    let script = match read_text(None, &workspace.settings) {
        Ok(script) => script,
        Err(error) => return output.messages([&error]).map(|()| Answer::Error),
    };
    output.messages(&script.warning)?;
    let mut answer = Answer::Yes;
    for input in split_inputs(&script.text) {
        let reply = workspace.run(input);
        output.ascii = workspace.settings.ascii;
        output.reply(&reply)?;
        if reply.answer == Answer::Error {
            answer = Answer::Error;
        }
        if reply.effect == Some(Effect::Quit) {
            break;
        }
    }
    Ok(answer)
}

fn converse(workspace: &mut Workspace, output: &mut Output) -> io::Result<Answer> {
    let mut editor: Editor<Helper, FileHistory> =
        Editor::with_config(user_files::history_config()).map_err(io::Error::other)?;
    let history = user_files::history_file();
    // There is no history the first time, and none is no reason to stop.
    history.iter().for_each(|path| _ = editor.load_history(path));
    signal_hook::flag::register(signal_hook::consts::SIGINT, workspace.unifier.cancel.0.clone())?;
    output.remark(&Block::plain("patr: `help` lists the commands, Tab completes, Ctrl-D leaves."))?;
    workspace.attend(Front::Lines, user_files::state_folder().as_deref());
    output.messages(&workspace.recovery_offer())?;
    loop {
        let mut helper = Helper::default();
        helper.completions.grammar = workspace.grammar().clone();
        editor.set_helper(Some(helper));
        let text = read_input(&mut editor)?;
        editor.set_helper(None);
        if !text.trim().is_empty() && text != "quit" && !workspace.is_asking() {
            _ = editor.add_history_entry(text.trim_end());
            history.iter().for_each(|path| _ = editor.append_history(path));
        }
        for input in split_inputs(&text) {
            workspace.unifier.cancel.set(false);
            workspace.look_at_files().iter().try_for_each(|news| output.reply(news))?;
            let reply = workspace.run(input);
            output.ascii = workspace.settings.ascii;
            output.reply(&reply)?;
            match reply.effect {
                Some(Effect::Quit) => return Ok(Answer::Yes),
                Some(Effect::SaveSetting(name, value)) => {
                    output.messages(&user_files::save_setting(&name, &value).err())?
                }
                Some(Effect::EditOutside(path, line)) => {
                    output.messages(&edit_outside(&path, line).err())?;
                    workspace.look_at_files().iter().try_for_each(|news| output.reply(news))?;
                }
                _ => {}
            }
        }
    }
}

/// Reads lines until they make a whole input. Ctrl-C drops them, and the end of input means `quit`.
fn read_input(editor: &mut Editor<Helper, FileHistory>) -> io::Result<String> {
    let mut text = String::new();
    loop {
        match editor.readline(if text.is_empty() { "patr> " } else { "  ... " }) {
            Ok(line) => text += &line,
            Err(ReadlineError::Interrupted) => return Ok(String::new()),
            Err(ReadlineError::Eof) => return Ok(if text.is_empty() { "quit".to_owned() } else { text }),
            Err(error) => return Err(io::Error::other(error)),
        }
        if is_complete(&text) {
            return Ok(text);
        }
        text.push('\n');
    }
}
