//! Changes to the buffers, kept so that they can be taken back and made again.

use super::Project;
use super::buffer::BufferId;
use crate::grammar::unchanged_ends;
use crate::syntax::Source;

/// One stretch of a buffer's text, before and after.
struct Splice {
    buffer: BufferId,
    start: usize,
    texts: [String; 2],
}

pub struct Change {
    pub label: String,
    roots: [Vec<BufferId>; 2],
    splices: Vec<Splice>,
    /// It was made in an editor, where errors on the way are usual.
    is_edit: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    done: Vec<Change>,
    undone: Vec<Change>,
    /// The undo_group that the last change belongs to, and what it started from, while more may be added to it.
    open: Option<(u64, Snapshot)>,
}

impl History {
    /// Typed statements that have been given a file stay in the grammar, wherever `undo` goes.
    pub fn keep_loaded(&mut self, id: BufferId) {
        self.open = None;
        let changes = self.done.iter_mut().chain(&mut self.undone);
        for roots in changes.flat_map(|change| &mut change.roots) {
            if !roots.contains(&id) {
                roots.push(id);
            }
        }
    }
}

/// The state that a change starts from.
#[derive(Clone)]
pub struct Snapshot {
    roots: Vec<BufferId>,
    sources: Vec<(BufferId, Source)>,
}

impl Project {
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            roots: self.roots.clone(),
            sources: self.buffers.iter().map(|(id, buffer)| (id, buffer.source.clone())).collect(),
        }
    }

    /// Records all that differs from `before` as one change.
    pub fn record(&mut self, label: &str, before: Snapshot) {
        let differs =
            |(id, old): &&(BufferId, Source)| !std::sync::Arc::ptr_eq(&old.text, &self.buffers[*id].source.text);
        for (id, old) in before.sources.iter().filter(differs).collect::<Vec<_>>() {
            self.carry_over(*id, &old.text);
        }
        self.note(label, before, false);
    }

    pub(super) fn record_edit(&mut self, label: &str, before: Snapshot) {
        self.note(label, before, true);
    }

    pub(super) fn record_typing(&mut self, label: &str, before: Snapshot, undo_group: u64) {
        if self.note(label, before.clone(), true) {
            self.history.open = Some((undo_group, before));
        }
    }

    /// If the last change is part of `undo_group`, forgets it and gives what it started from.
    pub(super) fn reopen(&mut self, undo_group: u64) -> Option<Snapshot> {
        let (_, before) = self.history.open.take().filter(|(open, _)| *open == undo_group)?;
        self.history.done.pop().map(|_| before)
    }

    /// Gives whether anything differs.
    fn note(&mut self, label: &str, before: Snapshot, is_edit: bool) -> bool {
        self.history.open = None;
        let splice = |(id, buffer): (BufferId, &super::buffer::Buffer)| {
            let old =
                before.sources.iter().find(|(other, _)| *other == id).map_or(&buffer.saved, |(_, source)| &source.text);
            let new = &buffer.source.text;
            if std::sync::Arc::ptr_eq(old, new) || old == new {
                return None;
            }
            let (start, same_after) = unchanged_ends(old, &buffer.source);
            Some(Splice {
                buffer: id,
                start,
                texts: [old, new].map(|text| text[start..text.len() - same_after].to_owned()),
            })
        };
        let splices: Vec<_> = self.buffers.iter().filter_map(splice).collect();
        let differs = !splices.is_empty() || before.roots != self.roots;
        if differs {
            self.history.done.push(Change {
                label: label.to_owned(),
                roots: [before.roots, self.roots.clone()],
                splices,
                is_edit,
            });
            self.history.undone.clear();
        }
        differs
    }

    /// Goes back to `before` without a trace.
    pub fn restore(&mut self, before: Snapshot) {
        for (id, buffer) in &mut self.buffers {
            let old = before.sources.iter().find(|(other, _)| *other == id).map(|(_, source)| source.clone());
            buffer.source = old.unwrap_or_else(|| buffer.source.with_text(&buffer.saved));
        }
        self.roots = before.roots;
        self.recompile();
    }

    /// Takes back the last change, or makes the last one taken back again. Gives its label.
    pub fn retrace(&mut self, direction: Direction) -> Option<String> {
        self.history.open = None;
        let forward = direction == Direction::Redo;
        let change = if forward { self.history.undone.pop() } else { self.history.done.pop() }?;
        let present = usize::from(!forward);
        let wanted = usize::from(forward);
        for Splice { buffer, start, texts } in &change.splices {
            if change.is_edit {
                self.keep_last_good(*buffer);
            }
            let source = &mut self.buffers[*buffer].source;
            let old = std::mem::replace(source, source.spliced(*start..start + texts[present].len(), &texts[wanted]));
            if !change.is_edit {
                self.carry_over(*buffer, &old.text);
            }
        }
        self.roots.clone_from(&change.roots[wanted]);
        self.recompile();
        let to = if forward { &mut self.history.done } else { &mut self.history.undone };
        Some(to.push_mut(change).label.clone())
    }
}
