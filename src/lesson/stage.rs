//! The scratch workspace that a lesson plays in. On each page it holds what the lesson has defined up to there.

use super::permission::{Use, permit};
use super::{Input, Lesson, Manner};
use crate::files::Settings;
use crate::render::{Block, Line, Tone, message};
use crate::syntax::{Diagnostic, Errors, starts_statement};
use crate::workspace::commands::{self, Takes};
use crate::workspace::{Answer, Reply, View, Workspace};

pub struct Stage {
    pub workspace: Workspace,
    /// What it starts over with: the user's own settings, without those that pages have changed.
    pub user_settings: Settings,
}

/// What the inputs of one page have come to.
#[derive(Default)]
pub struct Performance {
    /// One for each input.
    pub outputs: Vec<Block>,
    pub view: Option<View>,
    pub faults: Vec<Diagnostic>,
}

impl Stage {
    /// An empty one, for the user of `own`.
    pub fn beside(own: &Workspace) -> Stage {
        Stage { workspace: own.blank(own.settings().clone()), user_settings: own.settings().clone() }
    }

    /// Starts over, with what the pages before `place` define.
    pub fn rewind(&mut self, lesson: &Lesson, place: usize) {
        self.workspace = self.workspace.blank(self.user_settings.clone());
        for earlier in 0..place {
            self.define_page(lesson, earlier);
            self.adopt_model_answer(lesson, earlier);
        }
    }

    /// Goes back to the grammar that the exercise on a page starts from.
    pub fn start_attempt(&mut self, lesson: &Lesson, place: usize) {
        self.rewind(lesson, place);
        self.define_page(lesson, place);
    }

    fn define_page(&mut self, lesson: &Lesson, place: usize) {
        for input in &lesson.pages[place].inputs {
            if permit(&input.written.text) == Ok(Use::Changes) {
                self.obey(lesson, &input.written.text);
            }
        }
    }

    /// Later pages build on the model answer, whatever the student has made of the exercise.
    pub fn adopt_model_answer(&mut self, lesson: &Lesson, place: usize) {
        if let Some(exercise) = &lesson.pages[place].exercise
            && exercise.defines()
        {
            self.obey(lesson, &exercise.model.written.text);
        }
    }

    pub fn perform(&mut self, lesson: &Lesson, place: usize) -> Performance {
        let mut performance = Performance::default();
        for input in &lesson.pages[place].inputs {
            let reply = self.obey(lesson, &input.written.text);
            performance.faults.extend(input.fault(&reply));
            performance.outputs.push(input.output(&reply));
            match reply.view {
                Some(View::Defined(_)) if input.manner == Manner::Quiet => {}
                Some(View::Defined(shown)) => performance.view = Some(View::Shown(shown)),
                Some(view) => performance.view = Some(view),
                // An answer in words alone needs the room, and the picture before it is not about it.
                None if reply.answer != Answer::Yes => performance.view = None,
                None => {}
            }
        }
        performance
    }

    /// The one way by which a lesson's text is run. What it asks of the front end is not passed on.
    pub fn obey(&mut self, lesson: &Lesson, input: &str) -> Reply {
        if let Err(refusal) = permit(input) {
            return Errors::from(refusal).into();
        }
        self.workspace.dispatch_unattended(&beside(lesson, input).unwrap_or_else(|| input.to_owned()))
    }
}

impl Input {
    /// What is wrong, if it has failed and was not meant to, or the other way round.
    fn fault(&self, reply: &Reply) -> Option<Diagnostic> {
        let fault = match (reply.answer == Answer::Error, self.manner == Manner::MeantToFail) {
            (true, false) => Diagnostic::error("this input fails").hint("if it is meant to, start it with `>!`"),
            (false, true) => Diagnostic::error("this input is meant to fail, but works").hint("start it with `>`"),
            _ => return None,
        };
        let notes = reply.messages.iter().map(|error| error.message.clone()).collect();
        Some(Diagnostic { notes, ..fault.at(self.written.place.clone()) })
    }

    /// The input and its answer, as the page shows them.
    fn output(&self, reply: &Reply) -> Block {
        let mut output = Block::default();
        if self.manner == Manner::Quiet {
            return output;
        }
        for (number, line) in self.written.text.lines().enumerate() {
            let sign = if number == 0 { '>' } else { ' ' };
            output.push(Line::new(format!("{sign} {line}"), Tone::Label));
        }
        // The pane shows what a statement has defined, so there is no need to say so.
        if reply.answer == Answer::Error || !starts_statement(&self.written.text) {
            output.add(reply.text.clone());
        }
        for diagnostic in &reply.messages {
            output.add(message(diagnostic));
        }
        output
    }
}

/// A command on files, with those that are beside the lesson named in full.
fn beside(lesson: &Lesson, input: &str) -> Option<String> {
    let (command, argument) = commands::find(input).filter(|(command, _)| command.takes == Takes::Files)?;
    let folder = lesson.folder.as_ref()?;
    let found =
        |name: &str| Some(folder.join(name)).filter(|path| path.is_file()).map(|path| path.display().to_string());
    let names = match found(argument) {
        Some(name) => vec![name],
        None => shell_words::split(argument).ok()?.into_iter().map(|name| found(&name).unwrap_or(name)).collect(),
    };
    Some(format!("{} {}", command.name, shell_words::join(names)))
}
