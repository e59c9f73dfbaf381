//! One user's work: the files that are open, the grammar made of them, and the commands that act on both.
//!
//! The grammar is only ever changed through the text of a [`Buffer`](buffer::Buffer), whether the
//! change was typed at the prompt, made in an editor or undone.

mod buffer;
pub mod builtin;
pub mod commands;
mod complete;
mod define;
mod disk;
mod encoding;
mod evaluate;
pub mod exportable;
mod history;
mod input;
mod load;
mod parsing;
mod reply;
mod settings;
mod shown;
mod suite;
#[cfg(test)]
pub mod tests;

use std::sync::Arc;

use slotmap::SlotMap;

pub use buffer::BufferId;
pub use complete::complete;
pub use disk::write_atomically;
pub use encoding::{Encoding, read_text};
pub use evaluate::{Solved, UnifyOptions};
pub use input::{is_complete, split_inputs};
pub use parsing::{Parsed, parse_all};
pub use reply::{Answer, Effect, Errors, Figure, Reply, View};
pub use settings::{Settings, Theme};
pub use shown::Shown;
pub use suite::{Report, grammars_beside, read_suite};

use crate::description::Unifier;
use crate::grammar::Grammar;
use crate::limits::{Cancel, Limit};
use crate::syntax::Diagnostic;

#[derive(Default)]
pub struct Workspace {
    /// Front ends keep snapshots of it; a change then goes to a copy.
    grammar: Arc<Grammar>,
    /// Made when the grammar is first parsed with.
    tables: Option<Arc<crate::parser::Tables>>,
    buffers: SlotMap<BufferId, buffer::Buffer>,
    /// The buffers that were asked for by name, rather than included.
    roots: Vec<BufferId>,
    /// Errors in `Include` statements, which the grammar itself knows nothing of.
    include_errors: Vec<Diagnostic>,
    history: history::History,
    last_shown: Option<exportable::Exportable>,
    pub settings: Settings,
    pub unifier: Unifier,
    /// While a lesson plays, this workspace is the lesson's scratch one, and the user's own waits in here.
    pub course: crate::lesson::Course,
}

impl Workspace {
    pub fn new(settings: Settings) -> Workspace {
        let unifier = Unifier::new(settings.limits, Cancel::default());
        Workspace { settings, unifier, ..Workspace::default() }
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = self.include_errors.clone();
        errors.extend(self.grammar.errors());
        errors
    }

    pub fn error_count(&self) -> usize {
        self.include_errors.len() + self.grammar.error_count()
    }

    /// The names of the files that were asked for.
    pub fn file_names(&self) -> Vec<String> {
        self.roots.iter().map(|&id| self.buffers[id].source.name.to_string()).collect()
    }

    fn nesting(&self) -> usize {
        self.settings.limits.get(Limit::Nesting)
    }
}
