//! The source pane: an editor whose every change goes to the workspace at once.

mod draw;
mod keys;
#[cfg(test)]
mod tests;
mod text_buffer;

use std::sync::Arc;

use ratatui::layout::Rect;
use text_buffer::Sheet;

use super::viewport::Viewport;
use super::worker::State;
use crate::files::Settings;
use crate::grammar::{DefinitionId, Grammar};
use crate::render::Block;
use crate::syntax::{Diagnostic, Excerpt};
use crate::workspace::{BufferId, Revision};

#[derive(Default)]
pub struct SourcePane {
    sheets: Vec<Sheet>,
    current: usize,
    draft: Arc<Grammar>,
    settings: Settings,
    errors: Arc<[Diagnostic]>,
    pub warnings: Vec<Diagnostic>,
    /// What the editing has done to other definitions.
    pub consequences: Block,
    pub test_news: Block,
    /// Counts the runs of typing that are undone together.
    stroke: u64,
    search: Option<Search>,
    last_sought: String,
    menu: Option<Menu>,
    clipboard: String,
    /// Where the cursor was before each jump.
    trail: Vec<(BufferId, usize)>,
    /// The answer to the last key, if it could not be obeyed.
    notice: Option<String>,
    /// The next change from the workspace is an undo or a redo, which the cursor should show.
    expects_change: bool,
    /// The compiled definition beside the text, kept until the cursor leaves it or the grammar changes.
    compiled: Option<(DefinitionId, String, Block)>,
    text_area: Rect,
    side: Viewport,
    pub cursor: Option<ratatui::layout::Position>,
}

struct Search {
    text: String,
    from: usize,
    is_found: bool,
}

/// The completions that Tab goes round.
struct Menu {
    start: usize,
    candidates: Vec<String>,
    chosen: usize,
}

impl SourcePane {
    pub fn follow(&mut self, state: &State) {
        let current = self.sheets.get(self.current).map(|sheet| (sheet.file.id, sheet.file.source.text.clone()));
        let (mut old, goes_to_change) = (std::mem::take(&mut self.sheets), std::mem::take(&mut self.expects_change));
        for file in &state.files {
            let known = old.iter().position(|sheet| sheet.file.id == file.id).map(|place| old.swap_remove(place));
            self.sheets
                .push_mut(known.unwrap_or_else(|| Sheet::new(file.clone())))
                .follow(file.clone(), goes_to_change);
        }
        self.current = current.as_ref().and_then(|(id, _)| self.place_of(*id)).unwrap_or(0);
        if self.sheet().zip(current).is_none_or(|(sheet, (_, text))| !Arc::ptr_eq(&sheet.file.source.text, &text)) {
            self.menu = None;
        }
        if !Arc::ptr_eq(&self.draft, &state.draft) || self.settings != state.settings {
            self.compiled = None;
        }
        (self.draft, self.settings, self.errors) = (state.draft.clone(), state.settings.clone(), state.errors.clone());
    }

    /// The keys that the workspace has not seen, as one change.
    pub fn take_revision(&mut self) -> Option<Revision> {
        let sheet = self.sheets.iter_mut().find(|sheet| sheet.has_unsent_edits())?;
        let base = std::mem::replace(&mut sheet.base, sheet.file.source.text.clone());
        Some(Revision { file: sheet.file.id, base, source: sheet.file.source.clone(), stroke: self.stroke })
    }

    pub fn has_unsent_edits(&self) -> bool {
        self.sheets.iter().any(Sheet::has_unsent_edits)
    }

    pub fn open(&mut self, file: Option<BufferId>, offset: Option<usize>) {
        self.current = file.and_then(|id| self.place_of(id)).unwrap_or(self.current);
        (self.stroke, self.menu) = (self.stroke + 1, None);
        if let Some((sheet, offset)) = self.sheets.get_mut(self.current).zip(offset) {
            sheet.go(offset, false);
            sheet.scroll.1 = sheet.source().line_of(sheet.cursor).saturating_sub(4);
        }
    }

    fn place_of(&self, id: BufferId) -> Option<usize> {
        self.sheets.iter().position(|sheet| sheet.file.id == id)
    }

    fn sheet(&self) -> Option<&Sheet> {
        self.sheets.get(self.current)
    }

    /// Each with its main place, the errors first.
    fn problems(&self) -> impl Iterator<Item = (&Diagnostic, &Excerpt)> {
        self.errors.iter().chain(&self.warnings).filter_map(|problem| Some((problem, &problem.labels.first()?.0)))
    }

    /// The definition that the cursor is in, or on a line of.
    fn definition_at_cursor(&self) -> Option<DefinitionId> {
        let (sheet, draft) = (self.sheet()?, &self.draft);
        let source = draft.sources().into_iter().find(|&source| draft.source(source).name == sheet.source().name)?;
        let (definitions, line) = (draft.definitions_in(source), sheet.line_at(sheet.cursor));
        let next = definitions.partition_point(|&id| draft[id].range.start <= sheet.cursor);
        let around = definitions[next.saturating_sub(1)..].iter().take(2);
        around.copied().find(|&id| draft[id].range.start <= line.end && line.start <= draft[id].range.end)
    }
}
