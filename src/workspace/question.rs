//! Questions to the user, which the next input answers or lets drop.

use super::{Effect, Reply, Workspace};
use crate::render::{Line, Tone};

/// The commands that each answer stands for.
#[derive(Default)]
pub struct Question {
    pub yes: Vec<String>,
    pub no: Vec<String>,
    /// Asking to quit once more then leaves at once.
    pub is_about_leaving: bool,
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
        match input.trim().to_lowercase().as_str() {
            "y" | "yes" => Some(self.run_all(&question.yes)),
            "n" | "no" => Some(self.run_all(&question.no)),
            "quit" | "exit" if question.is_about_leaving => Some(Effect::Quit.into()),
            _ => None,
        }
    }

    /// Runs the commands until one fails or asks in its turn.
    fn run_all(&mut self, inputs: &[String]) -> Reply {
        let mut reply = if inputs.is_empty() { Reply::say("Nothing was changed.") } else { Reply::default() };
        for input in inputs {
            let next = self.run(input);
            reply = Reply { text: reply.text.above(next.text), ..next };
            if !reply.messages.is_empty() || self.is_asking() {
                break;
            }
        }
        reply
    }
}
