//! Text that is being edited. While a file has an error, its last good text stays in use.
//!
//! There are then two grammars: the *draft*, which is what the buffers say and has the errors, and the one in use.

use std::sync::Arc;

use super::buffer::BufferId;
use super::watch::merged;
use super::{Reply, Workspace};
use crate::grammar::Grammar;
use crate::syntax::{Diagnostic, Errors, Severity, Source};
use crate::wording::listed;

/// A buffer as an editor sees it.
#[derive(Clone)]
pub struct OpenFile {
    pub id: BufferId,
    pub source: Source,
    pub is_modified: bool,
    pub is_read_only: bool,
    /// Its last good definitions are in use instead.
    pub is_held: bool,
}

/// What an editor has made of the text `base`.
pub struct Revision {
    pub file: BufferId,
    pub base: Arc<str>,
    pub source: Source,
    /// Revisions with the same number are undone together.
    pub stroke: u64,
}

impl Workspace {
    pub fn draft(&self) -> &Arc<Grammar> {
        self.draft.as_ref().unwrap_or(&self.grammar)
    }

    /// The files that were asked for come first.
    pub fn open_files(&self) -> Vec<OpenFile> {
        let others = self.buffers.iter().filter(|(id, buffer)| buffer.loaded.is_some() && !self.roots.contains(id));
        let open = |id| {
            let buffer = &self.buffers[id];
            let (is_modified, is_read_only, is_held) =
                (buffer.is_modified(), buffer.is_library(), buffer.good.is_some());
            OpenFile { id, source: buffer.source.clone(), is_modified, is_read_only, is_held }
        };
        self.roots.iter().copied().chain(others.map(|(id, _)| id)).map(open).collect()
    }

    /// The reply tells what all the editing since the last command has changed.
    pub fn revise(&mut self, Revision { file, base, source, stroke }: Revision) -> Reply {
        if self
            .buffers
            .get(file)
            .is_none_or(|buffer| buffer.source.name != source.name && !Arc::ptr_eq(&buffer.source.text, &base))
        {
            return Errors::from(Diagnostic::error(format!(
                "{} is no longer open, so the last keys were not taken",
                source.name
            )))
            .into();
        }
        self.unifier.reset_budget();
        let baseline = self.baseline.take().unwrap_or_else(|| self.grammar.clone());
        let before = self.reopen(stroke).unwrap_or_else(|| self.before());
        let text = self.buffers[file].source.text.clone();
        let is_overtaken = !Arc::ptr_eq(&text, &base);
        // What came in while the keys were on their way is kept if it can be, and is one `undo` away if not.
        let both = is_overtaken.then(|| merged(&base, &source.text, &text)).flatten();
        self.hold(file);
        self.buffers[file].source = both.map_or_else(|| source.clone(), |both| source.with_text(&both));
        let mut reply = Reply { messages: self.sync().1, ..Reply::default() };
        self.record_stroke(&format!("an edit of {}", source.name), before, stroke);
        self.conclude();
        self.report_changes(&baseline, |_| true, &mut reply);
        self.baseline = Some(baseline);
        reply
    }

    fn has_errors(&self, id: BufferId) -> bool {
        let draft = self.draft();
        let definitions = self.buffers[id].loaded.map_or(&[][..], |source| draft.definitions_in(source));
        draft.error_count() > 0 && definitions.iter().any(|&definition| draft[definition].has_error())
    }

    /// Call this before a buffer is edited, so that there is something to fall back on.
    pub(super) fn hold(&mut self, id: BufferId) {
        if self.buffers[id].good.is_none() && !self.has_errors(id) {
            self.buffers[id].good = Some(self.buffers[id].source.clone());
        }
    }

    /// A command has changed a buffer that was `old`. That should count at once, so its good text gets the change too.
    pub(super) fn carry_over(&mut self, id: BufferId, old: &str) {
        let buffer = &mut self.buffers[id];
        let carried = |good: Source| Some(good.with_text(&merged(old, &good.text, &buffer.source.text)?));
        buffer.good = buffer.good.take().and_then(carried);
    }

    /// Changes are made to the draft, since its definitions know their places in the buffers.
    pub(super) fn turn_to_draft(&mut self) {
        if let Some(draft) = self.draft.take() {
            (self.grammar, self.tables) = (draft, None);
        }
    }

    /// Ends every change: falls back where a file has errors, and notes the unsaved work.
    pub(super) fn conclude(&mut self) {
        self.update_journal();
        if self.draft.is_some() {
            return;
        }
        let held = self.buffers.iter().filter(|(_, buffer)| buffer.good.is_some());
        for id in held.map(|(id, _)| id).filter(|&id| !self.has_errors(id)).collect::<Vec<_>>() {
            self.buffers[id].good = None;
        }
        let held: Vec<_> = self.buffers.values().filter_map(|buffer| buffer.loaded.zip(buffer.good.clone())).collect();
        if !held.is_empty() {
            (self.draft, self.tables) = (Some(self.grammar.clone()), None);
            let grammar = Arc::make_mut(&mut self.grammar);
            held.into_iter().for_each(|(source, good)| grammar.set_source(source, good));
            grammar.refresh(&mut self.unifier);
        }
    }

    pub(super) fn fallback_note(&self) -> Option<Diagnostic> {
        let held: Vec<_> = self.buffers.values().filter_map(|buffer| Some(&*buffer.good.as_ref()?.name)).collect();
        let note = format!("The last good definitions of {} stay in use until that is mended.", listed(&held));
        (!held.is_empty()).then(|| Diagnostic::new(Severity::Note, note))
    }
}
