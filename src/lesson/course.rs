//! What a front end talks to: the user's own workspace, or while a lesson plays, the lesson's.

use std::path::Path;

use super::play::{Intent, Playing};
use super::record::Recording;
use super::{Lesson, Slide, contents, styled};
use crate::explain::Shown;
use crate::render::Tone;
use crate::syntax::{Errors, Kind};
use crate::workspace::{Effect, Front, Reply, View, Workspace, commands};

pub struct Course {
    own: Workspace,
    playing: Option<Playing>,
    /// How many pages the lessons that have ended were turned to.
    visits: usize,
    /// What has been typed outside lessons.
    recording: Recording,
}

impl Course {
    pub fn new(own: Workspace) -> Course {
        Course { own, playing: None, visits: 0, recording: Recording::default() }
    }

    /// The one that inputs go to.
    pub fn workspace(&self) -> &Workspace {
        self.playing.as_ref().map_or(&self.own, |playing| &playing.stage.workspace)
    }

    pub fn workspace_mut(&mut self) -> &mut Workspace {
        self.playing.as_mut().map_or(&mut self.own, |playing| &mut playing.stage.workspace)
    }

    pub fn slide(&self) -> Option<Slide> {
        self.playing.as_ref().map(|playing| playing.slide.clone())
    }

    /// Says that a person is there. Only their own work is kept on record.
    pub fn attend(&mut self, front: Front, state_folder: Option<&Path>) {
        self.own.attend(front, state_folder);
        self.workspace_mut().attend(front, None);
    }

    pub fn close_journal(&mut self) {
        self.own.close_journal();
    }

    pub fn run(&mut self, input: &str) -> Reply {
        let reply =
            self.workspace_mut().take_answer(input).unwrap_or_else(|| self.dispatch(input).unwrap_or_else(Reply::from));
        self.workspace_mut().finish_input(reply)
    }

    fn dispatch(&mut self, input: &str) -> Result<Reply, Errors> {
        let Some(playing) = &mut self.playing else {
            let reply = self.recording.run(&mut self.own, input)?;
            return self.carry_out(reply);
        };
        let place = playing.slide.place;
        match playing.intent(input.trim()) {
            Intent::Next if !playing.is_on_last_page() => Ok(playing.turn_to(place + 1)),
            Intent::Next => match playing.lesson.sequel {
                Some(sequel) => self.learn(sequel),
                None => Ok(Reply::say("This is the last page. `leave` goes back to your own work.")),
            },
            Intent::Back => Ok(playing.turn_to(place.saturating_sub(1))),
            Intent::Page(number) => playing.turn_to_number(number),
            Intent::Leave => Ok(self.leave_lesson()),
            Intent::Hint => Ok(playing.hint()),
            Intent::Solution => Ok(playing.solution()),
            Intent::Answer(answer) => playing.take_answer(answer),
            Intent::Ordinary => {
                match commands::find(input).map(|(command, _)| command.name) {
                    // Whether it is safe to quit is a question about the user's own work.
                    Some("quit") => {
                        self.leave_lesson();
                        return self.own.dispatch(input);
                    }
                    // A setting is the user's, and outlasts the lesson.
                    Some("set") if self.own.dispatch(input).is_ok() => {
                        playing.stage.user_settings = self.own.settings().clone()
                    }
                    _ => {}
                }
                let reply = playing.stage.workspace.dispatch(input.trim())?;
                let reply = playing.show(reply);
                self.carry_out(reply)
            }
        }
    }

    /// Does what a command has asked for that concerns lessons. Other effects are the front end's.
    fn carry_out(&mut self, reply: Reply) -> Result<Reply, Errors> {
        match &reply.effect {
            Some(Effect::ListLessons) => {
                let mut text = contents();
                text.push(styled("`learn 1` starts the first. Your own work is kept aside meanwhile.", Tone::Plain));
                Ok(text.into())
            }
            Some(Effect::Learn(name)) => self.learn(name),
            Some(Effect::Record(path, overwrite)) => self.recording.write(path, *overwrite),
            _ => Ok(reply),
        }
    }

    fn learn(&mut self, name: &str) -> Result<Reply, Errors> {
        let lesson = Lesson::find(name, self.workspace().settings())?;
        Ok(self.start_lesson(lesson))
    }

    pub fn start_lesson(&mut self, lesson: Lesson) -> Reply {
        self.stop_playing();
        self.playing.insert(Playing::new(lesson, &self.own, self.visits)).turn_to(0)
    }

    fn stop_playing(&mut self) {
        if let Some(playing) = self.playing.take() {
            self.visits = playing.slide.visit;
        }
    }

    fn leave_lesson(&mut self) -> Reply {
        self.stop_playing();
        let grammar = self.own.grammar();
        let first = grammar.of_kind(Kind::Template).chain(grammar.of_kind(Kind::Rule)).next();
        Reply {
            view: first.map(|id| View::Defined(Shown::of_definitions(grammar, &[id], self.own.settings().view()))),
            ..Reply::say("You have left the lesson, and your own work is as it was. `learn` lists the lessons.")
        }
    }
}
