//! What is wrong with the text of a value.

use crate::limits::Stop;

#[derive(Debug)]
pub struct Mistake<'t> {
    /// The piece of the text that is at fault.
    pub at: &'t str,
    pub message: String,
    pub help: Option<String>,
}

impl<'t> Mistake<'t> {
    pub fn new(at: &'t str, message: impl Into<String>) -> Mistake<'t> {
        Mistake { at, message: message.into(), help: None }
    }

    /// At the first character of `input`.
    pub fn at_start(input: &'t str, message: impl Into<String>) -> Mistake<'t> {
        Mistake::new(&input[..input.chars().next().map_or(0, char::len_utf8)], message)
    }

    pub fn stopped(input: &'t str, stop: Stop) -> Mistake<'t> {
        Mistake { help: stop.way_out(), ..Mistake::at_start(input, stop.to_string()) }
    }

    pub fn help(self, help: impl Into<String>) -> Mistake<'t> {
        Mistake { help: Some(help.into()), ..self }
    }
}
