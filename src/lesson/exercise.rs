//! Judging an answer by what it means, and rehearsing a lesson with its own answers.

use super::slide::{letter, steps_of};
use super::stage::{Performance, Stage};
use super::{Exercise, Lesson, Remarked, feedback, styled};
use crate::engine::description::Description;
use crate::render::{Block, Line, Tone};
use crate::syntax::{Diagnostic, Errors, Term, TermKind, is_name_char, read_descriptions, starts_statement};
use crate::wording::counted;
use crate::workspace::{Answer, Reply, View, Workspace, commands};

/// What a check writes where the student's answer is to go.
const PLACEHOLDER: &str = "ANSWER";

/// What an answer comes to.
struct Meaning {
    /// What it defines, if it is a statement.
    name: Option<String>,
    description: Description,
    view: Option<View>,
}

impl Exercise {
    /// Whether the answer is a statement.
    pub(super) fn defines(&self) -> bool {
        self.choices.is_empty() && starts_statement(&self.model.written.text)
    }

    /// The choice that `input` spells out, or gives the letter of.
    pub(super) fn choice(&self, input: &str) -> Option<&String> {
        let input = input.trim_end_matches([')', '.']).to_lowercase();
        let spelt = self.choices.iter().find(|choice| choice.replace('`', "").to_lowercase() == input);
        spelt.or_else(|| {
            self.choices.iter().enumerate().find(|(place, _)| letter(*place) == input).map(|(_, choice)| choice)
        })
    }

    /// Commands stay commands, so that a student can try things out.
    pub(super) fn could_be_answered_by(&self, input: &str) -> bool {
        commands::find(input).is_none() && starts_statement(input) == self.defines()
    }

    pub(super) fn solution(&self) -> Block {
        let mut block = Block::new(if self.is_open { "One answer:" } else { "The answer:" }, Tone::Title)
            .beside(Block::new(&self.model.written.text, Tone::Label), 1);
        block.lines.extend(self.model.remark.iter().map(|remark| styled(remark, Tone::Plain)));
        block
    }

    fn misuse(&self, answer: &str, nesting: usize) -> Option<String> {
        let is_one_term = |terms: &[Term]| matches!(terms, [term] if !matches!(term.kind, TermKind::Group(_)));
        if self.is_single
            && !read_descriptions(answer, nesting).is_ok_and(|read| matches!(&read[..], [terms] if is_one_term(terms)))
        {
            return Some("That has the right meaning. Now work it out, and write it as one matrix.".to_owned());
        }
        let uses = |word: &str| match word.chars().all(is_name_char) {
            true => answer.split(|c| !is_name_char(c)).any(|name| name == word),
            false => answer.contains(word),
        };
        let (word, is_wanted) = self.vocabulary.iter().find(|(word, is_wanted)| uses(word) != *is_wanted)?;
        Some(format!("That works, but do it {} `{word}`.", if *is_wanted { "with" } else { "without" }))
    }

    fn verdict(&self, objection: Option<String>) -> Reply {
        let (answer, start, remark) = match objection {
            Some(objection) => (Answer::No, Line::new("✗ Not yet. ", Tone::Bad), objection),
            None => (Answer::Yes, Line::new("✓ Right. ", Tone::Good), self.model.remark.clone().unwrap_or_default()),
        };
        Reply { answer, ..Block::from(start.then(styled(&remark, Tone::Plain))).into() }
    }

    fn judge_choice(&self, answer: &str) -> Result<Reply, Errors> {
        let unknown = || {
            let help = format!("type a letter from a to {}", letter(self.choices.len() - 1));
            Diagnostic::error("that is not one of the choices").help(help)
        };
        let choice =
            self.choices.iter().find(|choice| *choice == answer).or(self.choice(answer)).ok_or_else(unknown)?;
        let mistake = self.mistakes.iter().find(|mistake| mistake.written.text == *choice);
        let objection = mistake.and_then(|mistake| mistake.remark.clone()).or(self.hint.clone()).unwrap_or_default();
        Ok(self.verdict((*choice != self.model.written.text).then_some(objection)))
    }
}

impl Stage {
    /// The answer of the reply is yes if `answer` solves the exercise on that page.
    pub(super) fn judge(&mut self, lesson: &Lesson, place: usize, answer: &str) -> Result<Reply, Errors> {
        let Some(exercise) = &lesson.pages[place].exercise else { return Ok(Reply::default()) };
        if !exercise.choices.is_empty() {
            return exercise.judge_choice(answer);
        }
        let nesting = self.workspace.project().nesting();
        let mut interpret = |text: &str| self.interpret(lesson, place, exercise, text);
        let mistakes: Vec<_> =
            exercise.mistakes.iter().filter_map(|known| Some((interpret(&known.written.text).ok()?, known))).collect();
        let model = match interpret(&exercise.model.written.text) {
            Ok(model) => model,
            // Such an answer is no description, but a sentence perhaps, and only the checks can read it.
            Err(_) if exercise.is_open && !exercise.defines() => {
                let objection = self.failed_check(lesson, exercise, answer)?;
                return Ok(exercise.verdict(objection.or_else(|| exercise.misuse(answer, nesting))));
            }
            Err(errors) => return Err(errors),
        };
        // The student's comes last, so that it is what stays defined.
        let given = interpret(answer)?;
        let mut objection = None;
        if let Some(name) = model.name.as_ref().filter(|_| given.name != model.name && !exercise.is_open) {
            objection = Some(format!("This exercise asks you to define `{name}`."));
        }
        for (mistake, known) in mistakes {
            if objection.is_none() && self.workspace.unifier.equivalent(&mistake.description, &given.description)? {
                objection.clone_from(&known.remark);
            }
        }
        if objection.is_none() {
            objection = self.failed_check(lesson, exercise, answer)?;
        }
        if objection.is_none() && !exercise.is_open {
            objection = feedback::difference(&mut self.workspace.unifier, &given.description, &model.description)?;
        }
        Ok(Reply { view: given.view, ..exercise.verdict(objection.or_else(|| exercise.misuse(answer, nesting))) })
    }

    fn interpret(&mut self, lesson: &Lesson, place: usize, exercise: &Exercise, text: &str) -> Result<Meaning, Errors> {
        self.workspace.unifier.reset_budget();
        if !exercise.defines() {
            let solved = self.workspace.show(text)?;
            let view = solved.result.is_ok().then_some(View::Shown(solved.shown));
            return Ok(Meaning {
                name: None,
                description: solved.result.unwrap_or_else(|_| Description::fail()),
                view,
            });
        }
        let no_statement = || {
            let keyword = exercise.model.written.text.split_whitespace().next().unwrap_or_default();
            Diagnostic::error("this exercise asks for a definition").help(format!("start with `{keyword}`"))
        };
        if !starts_statement(text) {
            return Err(no_statement().into());
        }
        self.start_attempt(lesson, place);
        let reply = self.obey(lesson, text);
        match reply.view {
            _ if reply.answer == Answer::Error => Err(Errors(reply.messages)),
            Some(View::Defined(shown)) => Ok(Meaning {
                name: Some(shown.title.clone()),
                description: Description::any(shown.items.iter().map(|(_, item)| item.clone()).collect()),
                view: Some(View::Defined(shown)),
            }),
            _ => Err(no_statement().into()),
        }
    }

    /// What there is to say about the first check that `answer` fails.
    fn failed_check(&mut self, lesson: &Lesson, exercise: &Exercise, answer: &str) -> Result<Option<String>, Errors> {
        for (Remarked { written, remark }, wants_yes) in &exercise.checks {
            let command = written.text.replace(PLACEHOLDER, answer);
            let reply = self.obey(lesson, &command);
            if reply.answer == Answer::Error {
                return Err(Errors(reply.messages));
            }
            if (reply.answer == Answer::Yes) != *wants_yes {
                let plain = || format!("`{command}` should {}.", if *wants_yes { "succeed" } else { "fail" });
                return Ok(Some(remark.clone().unwrap_or_else(plain)));
            }
        }
        Ok(None)
    }
}

impl Lesson {
    /// Plays every page, giving each model answer and each known mistake. Says how much there was to play.
    pub fn rehearse(&self, own: &Workspace) -> Result<String, Errors> {
        let mut stage = Stage::beside(own);
        let mut faults = Vec::new();
        for (place, page) in self.pages.iter().enumerate() {
            let Performance { view, faults: of_inputs, .. } = stage.perform(self, place);
            faults.extend(of_inputs.into_iter().chain(steps_of(page, view.as_ref()).err()));
            let Some(exercise) = &page.exercise else { continue };
            let mistakes = exercise.mistakes.iter().map(|mistake| (mistake, Answer::No));
            for (Remarked { written, .. }, wanted) in mistakes.chain([(&exercise.model, Answer::Yes)]) {
                let reply = stage.judge(self, place, &written.text).unwrap_or_else(Reply::from);
                let complaint = match reply.answer {
                    answer if answer == wanted => continue,
                    Answer::Yes => "this wrong answer is accepted",
                    Answer::No => "the model answer is not accepted",
                    Answer::Error => "this answer cannot be judged",
                };
                let said = reply.text.lines.iter().map(Line::text);
                let notes = said.chain(reply.messages.into_iter().map(|error| error.message)).collect();
                faults.push(Diagnostic { notes, ..Diagnostic::error(complaint).at(written.place.clone()) });
            }
        }
        Errors(faults).or_ok()?;
        Ok(format!("{} and {}", counted(self.pages.len(), "page"), counted(self.exercise_count(), "exercise")))
    }
}
