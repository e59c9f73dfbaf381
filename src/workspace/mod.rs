//! One user's work: the files that are open, the grammar made of them, and the commands that act on both.
//!
//! The grammar is only ever changed through the text of a [`Buffer`](buffer::Buffer), whether the
//! change was typed at the prompt, made in an editor or undone.

mod batch;
#[path = "../files/buffer.rs"]
mod buffer;
mod changes;
pub mod commands;
mod complete;
mod define;
#[path = "../files/draft.rs"]
mod draft;
mod evaluate;
pub mod exportable;
#[path = "../files/history.rs"]
mod history;
mod input;
#[path = "../files/journal.rs"]
mod journal;
#[cfg(test)]
mod live_tests;
#[path = "../files/load.rs"]
mod load;
mod parsing;
mod regression;
mod reply;
#[path = "../files/save.rs"]
mod save;
mod suite;
#[cfg(test)]
pub mod tests;
#[path = "../files/transcription.rs"]
mod transcription;
#[path = "../files/watch.rs"]
mod watch;

use std::sync::Arc;

pub use batch::{Input, parse_all};
pub use buffer::BufferId;
pub use complete::{complete, complete_statement};
pub use draft::{OpenFile, Revision};
pub use evaluate::{Solved, UnifyOptions};
pub use input::{is_complete, split_inputs};
pub use parsing::Parsed;
pub use regression::{News, Suites};
pub use reply::{Answer, Effect, Figure, Reply, View};
use slotmap::SlotMap;
pub use suite::{Report, grammars_beside, read_suite};

use crate::engine::description::Unifier;
use crate::files::Settings;
use crate::grammar::Grammar;
use crate::limits::{Cancel, Limit};
use crate::syntax::Diagnostic;

/// Who is giving the commands, which decides whether they can be asked anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Front {
    #[default]
    Script,
    Lines,
    Screen,
}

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
    /// What the buffers say, while that has errors and is not in use.
    draft: Option<Arc<Grammar>>,
    /// The grammar as it was before the editing that is going on.
    baseline: Option<Arc<Grammar>>,
    changes: Vec<changes::Changed>,
    named_suites: Vec<std::path::PathBuf>,
    journal: Option<journal::Journal>,
    question: Option<commands::Question>,
    front: Front,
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

    /// Says that a person is there, and where a copy of their unsaved work can be kept.
    pub fn attend(&mut self, front: Front, state_folder: Option<&std::path::Path>) {
        self.front = front;
        if let Some(own) = self.course.set_aside() {
            return own.attend(front, state_folder);
        }
        self.journal = state_folder.and_then(|folder| journal::Journal::open(&folder.join("unsaved")).ok());
    }

    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

    pub fn has_unsaved_work(&self) -> bool {
        !self.unsaved().is_empty()
    }

    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = self.include_errors.clone();
        errors.extend(self.draft().errors());
        errors
    }

    /// The names of the files that were asked for.
    pub fn file_names(&self) -> Vec<String> {
        self.roots.iter().map(|&id| self.buffers[id].source.name.to_string()).collect()
    }

    fn nesting(&self) -> usize {
        self.settings.limits.get(Limit::Nesting)
    }
}
