//! Questions to the user, which the next input answers or lets drop.

use super::{Answer, Effect, Reply, Workspace};
use crate::files::Namesakes;
use crate::grammar::DefinitionId;
use crate::render::{Line, Tone};
use crate::syntax::{Diagnostic, Errors, Severity};

pub enum Question {
    /// Whether to run these commands.
    Confirm(Vec<String>),
    /// Whether to save before leaving.
    Leave,
    /// Which of their namesakes the statements in `text` replace. Only one statement can have `candidates` to pick from.
    WhichToReplace { text: String, candidates: Vec<DefinitionId> },
}

impl Workspace {
    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

    pub(super) fn ask(&mut self, text: String, question: Question) -> Line {
        self.question = Some(question);
        Line::new(text, Tone::Warning)
    }

    /// Closes the open question. Gives `None` if there is none, or if `input` is no answer to it.
    pub fn take_answer(&mut self, input: &str) -> Option<Reply> {
        let question = self.question.take()?;
        let answer = input.trim().to_lowercase();
        match (question, answer.as_str()) {
            (Question::Confirm(commands), "y" | "yes") => Some(self.run_all(&commands)),
            (Question::Leave, "y" | "yes") => Some(self.run_all(&["save", "quit"])),
            (Question::Leave, "n" | "no") => Some(self.run("quit --discard")),
            (Question::Leave, "quit" | "exit") if self.project.has_journal() => Some(Effect::Quit.into()),
            (_, "n" | "no") => Some(Reply::say("Nothing was changed.")),
            (Question::WhichToReplace { text, candidates }, _) => self.replace_chosen(text, candidates, &answer),
            _ => None,
        }
    }

    fn replace_chosen(&mut self, text: String, candidates: Vec<DefinitionId>, answer: &str) -> Option<Reply> {
        let chosen = answer.parse::<usize>().ok().and_then(|number| candidates.get(number.checked_sub(1)?));
        let namesakes = match (answer, chosen) {
            ("all", _) => Namesakes::Replace,
            ("add", _) => Namesakes::Keep,
            (_, Some(&id)) => Namesakes::ReplaceOnly(id),
            _ if matches!(answer, "a" | "y" | "yes") || answer.parse::<usize>().is_ok() => {
                let numbers = if candidates.is_empty() {
                    String::new()
                } else {
                    format!("a number up to {}, ", candidates.len())
                };
                self.question = Some(Question::WhichToReplace { text, candidates });
                return Some(
                    Errors::from(Diagnostic::error(format!("the answers are {numbers}`all`, `add` and `no`"))).into(),
                );
            }
            _ => {
                let warning = Diagnostic::new(
                    Severity::Warning,
                    "the question went unanswered, so that statement was not defined",
                );
                self.reminder = Some(warning.hint("it is still in the prompt's history"));
                return None;
            }
        };
        Some(self.define(&text, namesakes).unwrap_or_else(Reply::from))
    }

    /// Runs the commands until one fails or asks in its turn.
    fn run_all(&mut self, inputs: &[impl AsRef<str>]) -> Reply {
        let mut reply = Reply::default();
        for input in inputs {
            let next = self.run(input.as_ref());
            reply =
                Reply { text: reply.text.above(next.text), messages: [reply.messages, next.messages].concat(), ..next };
            if reply.answer == Answer::Error || self.is_asking() {
                break;
            }
        }
        reply
    }
}
