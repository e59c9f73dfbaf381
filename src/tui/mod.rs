//! The workbench: panes above a prompt. It only draws and reads keys; commands run on a worker thread.

mod app;
mod browser;
mod draw;
mod help;
mod log;
mod panes;
mod prompt;
mod screen;
mod terminal;
#[cfg(test)]
mod tests;
mod tutor;
mod viewport;
mod worker;

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use app::App;
use worker::{Desk, Worker};

use crate::console::user_files;
use crate::render::{Line, Tone, message};
use crate::syntax::Kind;
use crate::workspace::{Effect, Errors, Reply, Shown, View, Workspace, builtin};

/// How long the loop waits for a key while work runs or steps play, and otherwise.
const FRAME: Duration = Duration::from_millis(16);
const IDLE: Duration = Duration::from_millis(200);
/// Most commands finish within this. Waiting for them sends the next key to the pane that they open.
const PATIENCE: Duration = Duration::from_millis(12);

/// Loads the files, or the first sample if there are none, and says what to try.
pub fn greet(workspace: &mut Workspace, files: &[PathBuf]) -> Result<Reply, Errors> {
    let warnings =
        if files.is_empty() { workspace.load(&[builtin::FIRST_SAMPLE.into()])? } else { workspace.load(files)? };
    let mut reply = workspace.load_report(warnings);
    if files.is_empty() {
        let suggestions = [
            ("Let Plural be Verb <num> = pl.", "define a template"),
            ("Let Odd be Plural !<num> = du.", "override part of it with !"),
            ("step Grammar, Subject", "watch Kasper's three phases"),
        ];
        reply.text = Line::new("This is a sample grammar. Try these, or press ? for help:", Tone::Title).into();
        reply.text.lines.extend(
            suggestions.map(|(input, what)| Line::new(format!("  {input:34}"), Tone::Label).and(what, Tone::Plain)),
        );
    }
    let grammar = workspace.grammar();
    let first = grammar.of_kind(Kind::Template).chain(grammar.of_kind(Kind::Rule)).next();
    reply.view = first.map(|id| View::Defined(Shown::of_definitions(grammar, &[id], &workspace.settings)));
    Ok(reply)
}

pub fn run(workspace: Workspace, greeting: Reply) -> io::Result<()> {
    let mut desk = Desk::new(workspace);
    let mut app = App::new(desk.respond(greeting), user_files::history_file());
    let worker = Worker::start(desk)?;
    let mut terminal = terminal::Terminal::open()?;
    let mut is_stale = true;
    while !app.is_done && !terminal.is_signalled() {
        if std::mem::take(&mut is_stale) {
            terminal.set_mouse(app.state.settings.mouse)?;
            terminal.draw(|frame| app.draw(frame))?;
        }
        if let Some(event) = terminal.next_event(if app.is_animated() { FRAME } else { IDLE })? {
            app.handle(event);
            is_stale = true;
        }
        if std::mem::take(&mut app.wants_suspension) || terminal.was_told_to_suspend() {
            terminal.suspend()?;
            is_stale = true;
        }
        if std::mem::take(&mut app.wants_cancellation) {
            worker.cancel();
        }
        let mut patience = Duration::ZERO;
        if let Some(request) = app.next_request() {
            worker.send(request);
            patience = PATIENCE;
        }
        while let Some(response) = worker.receive(std::mem::take(&mut patience)) {
            app.receive(response);
            is_stale = true;
        }
        for errand in std::mem::take(&mut app.errands) {
            if let Effect::SaveSetting(name, value) = errand {
                user_files::save_setting(&name, &value).err().iter().for_each(|warning| app.log.add(message(warning)));
            }
        }
        is_stale |= app.tick(Instant::now());
    }
    Ok(())
}
