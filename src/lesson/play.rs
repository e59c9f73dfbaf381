//! Playing a lesson: turning its pages, and what typed input means meanwhile.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use super::permission::{Use, permit};
use super::record::Recording;
use super::slide::{pane_for, steps_of};
use super::{Input, Lesson, Progress, Slide, styled};
use crate::explain::Shown;
use crate::files::Settings;
use crate::grammar::Grammar;
use crate::render::{Block, Line, Tone, message};
use crate::syntax::{Diagnostic, Errors, Kind, starts_statement};
use crate::wording::counted;
use crate::workspace::commands::{self, Takes};
use crate::workspace::{Answer, Reply, View, Workspace};

/// The lesson being played, if any, and what has been typed outside lessons.
#[derive(Default)]
pub struct Course {
    /// The user's own workspace, while the lesson's stands in its place.
    own: Option<Box<Workspace>>,
    playing: Option<Playing>,
    visits: usize,
    pub(super) recording: Recording,
}

struct Playing {
    lesson: Arc<Lesson>,
    slide: Slide,
    solved: BTreeSet<usize>,
    /// The grammar and settings as the page has left them. While they stay so, the next page can go on from them.
    as_written: Option<(Weak<Grammar>, Settings)>,
}

/// What the inputs of one page have come to.
#[derive(Default)]
pub(super) struct Performance {
    /// One for each input.
    outputs: Vec<Block>,
    pub view: Option<View>,
    pub faults: Vec<Diagnostic>,
}

impl Course {
    /// The user's own workspace, if a lesson has set it aside.
    pub fn set_aside(&mut self) -> Option<&mut Workspace> {
        self.own.as_deref_mut()
    }

    pub fn slide(&self) -> Option<Slide> {
        self.playing.as_ref().map(|playing| playing.slide.clone())
    }
}

impl Workspace {
    /// Runs what the user has typed.
    pub fn dispatch_in_course(&mut self, input: &str) -> Result<Reply, Errors> {
        let Some(playing) = &self.course.playing else { return self.dispatch_and_note(input) };
        let (lesson, place, visit) = (playing.lesson.clone(), playing.slide.place, playing.slide.visit);
        let reply = self.attend_page(&lesson, place, input.trim())?;
        if let Some(playing) = self.course.playing.as_mut().filter(|playing| playing.slide.visit == visit) {
            playing.slide.pane = reply.view.as_ref().map(pane_for).or(playing.slide.pane);
            playing.slide.steps.take_if(|_| matches!(reply.view, Some(View::Steps(_))));
        }
        Ok(reply)
    }

    fn attend_page(&mut self, lesson: &Arc<Lesson>, place: usize, input: &str) -> Result<Reply, Errors> {
        let exercise = lesson.pages[place].exercise.as_ref();
        let (word, rest) = input.split_once(char::is_whitespace).unwrap_or((input, ""));
        match (word.to_lowercase().as_str(), rest.trim(), exercise) {
            (_, _, Some(exercise)) if exercise.choice(input).is_some() => self.take_answer(lesson, place, input),
            ("next", "", _) if place + 1 < lesson.pages.len() => Ok(self.turn_to_page(lesson, place + 1)),
            ("next", "", _) => match lesson.sequel {
                Some(sequel) => Ok(self.start_lesson(Lesson::find(sequel, &self.settings)?)),
                None => Ok(Reply::say("This is the last page. `leave` goes back to your own work.")),
            },
            ("back", "", _) => Ok(self.turn_to_page(lesson, place.saturating_sub(1))),
            ("page", number, _) => match number.parse::<usize>() {
                Ok(number) if (1..=lesson.pages.len()).contains(&number) => Ok(self.turn_to_page(lesson, number - 1)),
                _ => Err(Diagnostic::error(format!("`page` takes a number from 1 to {}", lesson.pages.len())).into()),
            },
            ("leave", "", _) => Ok(self.leave_lesson()),
            ("hint", "", Some(exercise)) => {
                let hint = exercise.hint.as_deref().unwrap_or("There is no hint here. `solution` shows an answer.");
                Ok(Block::from(styled(hint, Tone::Plain)).into())
            }
            ("solution", "", Some(exercise)) => Ok(exercise.solution().into()),
            ("answer", answer, Some(_)) if !answer.is_empty() => self.take_answer(lesson, place, answer),
            ("hint" | "solution", "", None) | ("answer", _, None) => Ok(Reply::say("This page has no exercise.")),
            (_, _, Some(exercise)) if exercise.could_be_answered_by(input) => self.take_answer(lesson, place, input),
            _ => self.explore(input),
        }
    }

    /// An ordinary input, in the middle of a lesson.
    fn explore(&mut self, input: &str) -> Result<Reply, Errors> {
        match (commands::find(input).map(|(command, _)| command.name), &mut self.course.own) {
            // Whether it is safe to quit is a question about the user's own work.
            (Some("quit"), _) => _ = self.leave_lesson(),
            (Some("set"), Some(own)) => _ = own.dispatch(input),
            _ => {}
        }

        self.dispatch(input)
    }

    fn take_answer(&mut self, lesson: &Lesson, place: usize, answer: &str) -> Result<Reply, Errors> {
        let mut reply = self.judge(lesson, place, answer)?;
        let Some(playing) = &mut self.course.playing else { return Ok(reply) };
        if reply.answer == Answer::Yes {
            playing.solved.insert(place);
            playing.slide.progress = Progress::Solved;
        } else if lesson.pages[place].inputs.iter().any(|input| permit(&input.written.text) == Ok(Use::Looks)) {
            // The picture that the question is about stays.
            reply.view = None;
        }
        Ok(reply)
    }

    pub fn start_lesson(&mut self, lesson: Lesson) -> Reply {
        let (lesson, (slide, solved)) = (Arc::new(lesson), Default::default());
        self.course.playing = Some(Playing { lesson: lesson.clone(), slide, solved, as_written: None });
        self.turn_to_page(&lesson, 0)
    }

    /// Gives the user's own workspace back, as it was.
    pub fn leave_lesson(&mut self) -> Reply {
        let Some(own) = self.course.own.take() else { return Reply::default() };
        let course = std::mem::replace(self, *own).course;
        self.course = Course { playing: None, ..course };
        let grammar = self.grammar();
        let first = grammar.of_kind(Kind::Template).chain(grammar.of_kind(Kind::Rule)).next();
        Reply {
            view: first.map(|id| View::Defined(Shown::of_definitions(grammar, &[id], self.settings.view()))),
            ..Reply::say("You have left the lesson, and your own work is as it was. `learn` lists the lessons.")
        }
    }

    fn turn_to_page(&mut self, lesson: &Lesson, place: usize) -> Reply {
        let previous = self.course.playing.as_ref().filter(|playing| playing.slide.place + 1 == place);
        let is_present = |(grammar, settings): &(Weak<Grammar>, Settings)| {
            grammar.as_ptr() == Arc::as_ptr(self.draft()) && *settings == self.settings
        };
        match previous.and_then(|playing| playing.as_written.as_ref()).is_some_and(is_present) {
            true => self.adopt_model_answer(lesson, place - 1),
            false => self.rewind(lesson, place),
        }
        let Performance { outputs, view, mut faults } = self.perform(lesson, place);
        let (page, count) = (&lesson.pages[place], lesson.exercise_count());
        let steps = steps_of(page, view.as_ref()).unwrap_or_else(|fault| {
            faults.push(fault);
            None
        });
        let mut slide = Slide::new(lesson, place, outputs);
        faults.iter().for_each(|fault| slide.text.add(message(fault)));
        self.course.visits += 1;
        let as_written =
            self.unifier.cancel.check().ok().map(|()| (Arc::downgrade(self.draft()), self.settings.clone()));
        let Some(playing) = &mut self.course.playing else { return Reply::default() };
        if place + 1 == lesson.pages.len() && count > 0 && page.exercise.is_none() {
            let tally = format!("You have solved {} of {}.", playing.solved.len(), counted(count, "exercise"));
            slide.text.add_apart(Block::new(&tally, Tone::Good));
        }
        let progress = match page.exercise {
            None => Progress::Reading,
            Some(_) if playing.solved.contains(&place) => Progress::Solved,
            Some(_) => Progress::Asked,
        };
        let (visit, pane) = (self.course.visits, view.as_ref().map(|view| page.pane.unwrap_or(pane_for(view))));
        playing.slide = Slide { visit, pane, steps, progress, ..slide };
        playing.as_written = as_written;
        let answer = if faults.is_empty() { Answer::Yes } else { Answer::Error };
        let mut text = playing.slide.transcript();
        let ways = match progress {
            Progress::Reading => "(next, back, leave)",
            _ => "(type your answer; or hint, solution, next, back, leave)",
        };
        text.push(Line::new(ways, Tone::Dim));
        Reply { answer, text, view, ..Reply::default() }
    }

    /// An empty workspace with the user's own settings.
    pub(super) fn scratch(&self) -> Workspace {
        self.blank(self.course.own.as_deref().unwrap_or(self).settings.clone())
    }

    /// Starts over, with what the pages before `place` define.
    fn rewind(&mut self, lesson: &Lesson, place: usize) {
        let (scratch, course) = (self.scratch(), std::mem::take(&mut self.course));
        let old = std::mem::replace(self, scratch);
        self.course = course;
        self.course.own.get_or_insert(old.into());
        for earlier in 0..place {
            self.define_page(lesson, earlier);
            self.adopt_model_answer(lesson, earlier);
        }
    }

    /// Goes back to the grammar that the exercise on a page starts from.
    pub(super) fn start_attempt(&mut self, lesson: &Lesson, place: usize) {
        self.rewind(lesson, place);
        self.define_page(lesson, place);
    }

    fn define_page(&mut self, lesson: &Lesson, place: usize) {
        let texts = lesson.pages[place].inputs.iter().map(|input| &input.written.text);
        texts.filter(|text| permit(text) == Ok(Use::Changes)).for_each(|text| _ = self.obey(lesson, text));
    }

    /// Later pages build on the model answer, whatever the student has made of the exercise.
    pub(super) fn adopt_model_answer(&mut self, lesson: &Lesson, place: usize) {
        let exercise = lesson.pages[place].exercise.iter().filter(|exercise| exercise.defines());
        exercise.for_each(|exercise| _ = self.obey(lesson, &exercise.model.written.text));
    }

    pub(super) fn perform(&mut self, lesson: &Lesson, place: usize) -> Performance {
        let mut performance = Performance::default();
        for Input { written, is_quiet, is_meant_to_fail, .. } in &lesson.pages[place].inputs {
            let reply = self.obey(lesson, &written.text);
            let has_failed = reply.answer == Answer::Error;
            if has_failed != *is_meant_to_fail {
                let fault = match has_failed {
                    true => Diagnostic::error("this input fails").hint("if it is meant to, start it with `>!`"),
                    false => Diagnostic::error("this input is meant to fail, but works").hint("start it with `>`"),
                };
                let notes = reply.messages.iter().map(|error| error.message.clone()).collect();
                performance.faults.push(Diagnostic { notes, ..fault.at(written.place.clone()) });
            }
            let (mut output, is_statement) = (Block::default(), starts_statement(&written.text));
            if !is_quiet {
                let echo =
                    |(number, line)| Line::new(format!("{} {line}", if number == 0 { '>' } else { ' ' }), Tone::Label);
                output.lines.extend(written.text.lines().enumerate().map(echo));
                // The pane shows what a statement has defined, so there is no need to say so.
                if has_failed || !is_statement {
                    output.add(reply.text);
                }
                reply.messages.iter().for_each(|diagnostic| output.add(message(diagnostic)));
            }
            performance.outputs.push(output);
            match reply.view {
                Some(View::Defined(_)) if *is_quiet => {}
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
    pub(super) fn obey(&mut self, lesson: &Lesson, input: &str) -> Reply {
        if let Err(refusal) = permit(input) {
            return Errors::from(refusal).into();
        }
        self.dispatch_unattended(&beside(lesson, input).unwrap_or_else(|| input.to_owned()))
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

impl Lesson {
    /// Every page with what it shows, for reading away from the workbench, and whether all of it has worked.
    pub fn handout(self, workspace: &Workspace) -> (Block, Answer) {
        let (mut scratch, mut block, mut answer) = (workspace.scratch(), Block::default(), Answer::Yes);
        let pages = self.pages.len();
        let mut reply = scratch.start_lesson(self);
        for place in 0..pages {
            if place > 0 {
                reply = scratch.run(&format!("page {}", place + 1));
            }
            let Some(slide) = scratch.course.slide() else { break };
            block.add_apart(slide.transcript());
            reply.view.iter().for_each(|view| block.add_apart(view.transcript()));
            answer = answer.max(reply.answer);
        }
        (block, answer)
    }
}
