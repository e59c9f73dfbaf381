//! The one completer, for rustyline's editor and for the workbench's input line.

use std::sync::Arc;

use rustyline::Context;
use rustyline::completion::{Completer, FilenameCompleter, Pair};

use crate::grammar::Grammar;
use crate::render::{Span, Tone};
use crate::syntax::write::is_unprintable;
use crate::workspace::commands::{self, Takes};
use crate::workspace::complete;

#[derive(Default)]
pub struct Completions {
    pub grammar: Arc<Grammar>,
    files: FilenameCompleter,
}

impl Completer for Completions {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let (start, names) = complete(&self.grammar, before);
        let mut candidates: Vec<_> =
            names.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect();
        if before.contains(' ') && commands::takes(before).is_some_and(|(takes, _)| takes == Takes::Files) {
            let (file_start, mut files) = self.files.complete_path(line, cursor)?;
            files.retain(|file| !file.replacement.contains(is_unprintable));
            for file in &mut files {
                file.display = Span::new(&file.display, Tone::Plain).text().to_owned();
            }
            if file_start != start {
                return Ok((file_start, files));
            }
            candidates.splice(0..0, files);
        }
        Ok((start, candidates))
    }
}
