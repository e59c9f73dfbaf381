//! Guessing the steps before they are shown: the question that is open, and the score.

use crate::lesson::Question;
use crate::render::{Block, Line, Tone};

#[derive(Default)]
pub struct Guessing {
    pub question: Option<Question>,
    /// How the guess at the step on the screen has turned out.
    pub verdict: Line,
    right: usize,
    made: usize,
}

impl Guessing {
    /// Gives whether `digit` stands for an option of the open question, which is then closed.
    pub fn guess(&mut self, digit: char) -> bool {
        let Some(choice) = digit.to_digit(10).and_then(|number| (number as usize).checked_sub(1)) else { return false };
        let Some(question) = self.question.take_if(|question| choice < question.options.len()) else { return false };
        let is_right = choice == question.answer;
        self.right += usize::from(is_right);
        self.made += 1;
        self.verdict = match is_right {
            true => Line::new("✓ Right. ", Tone::Good),
            false => Line::new(format!("✗ The answer is: {}. ", question.options[question.answer]), Tone::Bad),
        };
        true
    }

    pub fn score(&self) -> String {
        if self.made == 0 { "guessing".to_owned() } else { format!("{} of {} right", self.right, self.made) }
    }

    /// The open question, with as many options on a line as fit.
    pub fn block(&self, width: usize) -> Option<Block> {
        let question = self.question.as_ref()?;
        let mut options = Block::default();
        for (place, option) in question.options.iter().enumerate() {
            let option = Line::new(format!("{} ", place + 1), Tone::Focus).and(*option, Tone::Plain);
            match options.lines.last_mut().filter(|line| line.width() + 3 + option.width() <= width) {
                Some(line) => line.append(Line::new("   ", Tone::Plain).then(option)),
                None => options.push(option),
            }
        }
        Some(Block::new(&question.text, Tone::Title).above(options).wrapped(width))
    }
}
