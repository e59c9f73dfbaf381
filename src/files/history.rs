//! Changes to the buffers, kept so that they can be taken back and made again.
//!
//! `undo` is for the user's own changes. It moves the last of them past any that came from the disk later, and takes
//! back only that one. A change from the disk is undone only if it is in the way, or if no other is left, and the
//! buffer then counts as lacking outside text, which makes `save` ask.

use std::sync::Arc;

use super::patch::Patch;
use super::{Buffer, BufferId, Project};
use crate::syntax::Source;

/// Where a change was made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    /// A command or a statement at the prompt.
    Prompt,
    /// The source pane, where errors on the way are usual.
    Editor,
    /// Another program.
    Disk,
    /// `reload`, where it has put the disk's text in the place of unsaved text.
    Reload,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

/// What `undo` or `redo` has done.
pub struct Retraced {
    pub label: String,
    pub has_outside_text: bool,
}

struct Change {
    label: String,
    author: Author,
    patches: Vec<(BufferId, Patch)>,
    /// The files that were asked for, before and after, if they differ.
    roots: Option<[Vec<BufferId>; 2]>,
}

#[derive(Default)]
pub struct History {
    done: Vec<Change>,
    /// Each as it applies to make the change again.
    undone: Vec<Change>,
    /// The undo group that the last change belongs to, and what it started from, while more may be added to it.
    open: Option<(u64, Snapshot)>,
}

/// The state that a change starts from.
#[derive(Clone)]
pub struct Snapshot {
    roots: Vec<BufferId>,
    sources: Vec<(BufferId, Source)>,
}

impl Snapshot {
    /// A buffer that has been opened since then starts from its saved text.
    fn source(&self, id: BufferId, buffer: &Buffer) -> Source {
        let kept = self.sources.iter().find(|(other, _)| *other == id);
        kept.map_or_else(|| buffer.as_saved(), |(_, source)| source.clone())
    }
}

impl Change {
    fn inverse(&self) -> Change {
        Change {
            label: self.label.clone(),
            author: self.author,
            patches: self.patches.iter().map(|(buffer, patch)| (*buffer, patch.inverse())).collect(),
            roots: self.roots.clone().map(|[before, after]| [after, before]),
        }
    }

    /// As [`Patch::reconcile`], for two changes that start from one state. Only one of them may change the roots.
    fn reconcile(&self, other: &Change) -> Option<[Change; 2]> {
        let mut patches = [self.patches.clone(), other.patches.clone()];
        let [ours, theirs] = &mut patches;
        for (buffer, our_patch) in ours {
            if let Some((_, their_patch)) = theirs.iter_mut().find(|(other, _)| other == buffer) {
                [*our_patch, *their_patch] = our_patch.reconcile(their_patch)?;
            }
        }
        let with = |change: &Change, patches| Change {
            label: change.label.clone(),
            author: change.author,
            patches,
            roots: change.roots.clone(),
        };
        let [ours, theirs] = patches;
        Some([with(self, ours), with(other, theirs)])
    }
}

impl History {
    /// Typed statements that have been given a file stay in the grammar, wherever `undo` goes.
    pub fn keep_loaded(&mut self, id: BufferId) {
        self.open = None;
        let changes = self.done.iter_mut().chain(&mut self.undone);
        for roots in changes.filter_map(|change| change.roots.as_mut()).flatten() {
            if !roots.contains(&id) {
                roots.push(id);
            }
        }
    }

    fn push(&mut self, change: Change) {
        if change.author == Author::Disk {
            self.carry_undone_past(&change);
        } else {
            self.undone.clear();
        }
        self.done.push(change);
    }

    /// What has been undone can still be made again after a change from the disk, as far as the two keep apart.
    fn carry_undone_past(&mut self, outside: &Change) {
        let mut carried = Vec::new();
        let mut moved_on = None;
        for change in self.undone.iter().rev() {
            let Some([change, outside]) = change.reconcile(moved_on.as_ref().unwrap_or(outside)) else { break };
            carried.push(change);
            moved_on = Some(outside);
        }
        carried.reverse();
        self.undone = carried;
    }

    /// The user's last change, as if it had been made last of all; or else the change from the disk that is in its way.
    fn take_change_to_undo(&mut self) -> Option<Change> {
        let own = self.done.iter().rposition(|change| change.author != Author::Disk);
        for place in own.unwrap_or(self.done.len())..self.done.len().saturating_sub(1) {
            if let Some([undoing, later]) = self.done[place].inverse().reconcile(&self.done[place + 1]) {
                self.done[place] = later;
                self.done[place + 1] = undoing.inverse();
            }
        }
        self.done.pop()
    }
}

impl Project {
    pub fn snapshot(&self) -> Snapshot {
        let sources = self.buffers.iter().map(|(id, buffer)| (id, buffer.source.clone())).collect();
        Snapshot { roots: self.roots.clone(), sources }
    }

    /// Records all that differs from `before` as one change. Gives whether anything does.
    pub fn record(&mut self, label: &str, author: Author, before: &Snapshot) -> bool {
        self.history.open = None;
        let mut patches = Vec::new();
        for id in self.buffers.keys().collect::<Vec<_>>() {
            let buffer = &self.buffers[id];
            let old = before.source(id, buffer);
            if Arc::ptr_eq(&old.text, &buffer.source.text) {
                continue;
            }
            let patch = Patch::between(&old, &buffer.source);
            if !patch.is_empty() {
                patches.push((id, patch));
            }
            if author == Author::Prompt {
                self.carry_over(id, &old.text);
            }
        }
        let roots = (before.roots != self.roots).then(|| [before.roots.clone(), self.roots.clone()]);
        let differs = !patches.is_empty() || roots.is_some();
        if differs {
            self.history.push(Change { label: label.to_owned(), author, patches, roots });
        }
        differs
    }

    pub(super) fn record_typing(&mut self, label: &str, before: Snapshot, undo_group: u64) {
        if self.record(label, Author::Editor, &before) {
            self.history.open = Some((undo_group, before));
        }
    }

    /// If the last change is part of `undo_group`, forgets it and gives what it started from.
    pub(super) fn reopen(&mut self, undo_group: u64) -> Option<Snapshot> {
        let (_, before) = self.history.open.take().filter(|(open, _)| *open == undo_group)?;
        self.history.done.pop().map(|_| before)
    }

    /// Goes back to `before` without a trace.
    pub fn restore(&mut self, before: &Snapshot) {
        for (id, buffer) in &mut self.buffers {
            buffer.source = before.source(id, buffer);
        }
        self.roots.clone_from(&before.roots);
        self.recompile();
    }

    /// Takes back a change, or makes the last one taken back again. `None` if there is none.
    pub fn retrace(&mut self, direction: Direction) -> Option<Retraced> {
        self.history.open = None;
        let change = match direction {
            Direction::Undo => self.history.take_change_to_undo()?,
            Direction::Redo => self.history.undone.pop()?,
        };
        let has_outside_text = matches!(change.author, Author::Disk | Author::Reload);
        if has_outside_text {
            for &(id, _) in &change.patches {
                let dropped = &mut self.buffers[id].dropped_outside_changes;
                *dropped = if direction == Direction::Undo { *dropped + 1 } else { dropped.saturating_sub(1) };
            }
        }
        let label = change.label.clone();
        match direction {
            Direction::Undo => {
                self.apply(&change.inverse());
                self.history.undone.push(change);
            }
            Direction::Redo => {
                self.apply(&change);
                self.history.done.push(change);
            }
        }
        Some(Retraced { label, has_outside_text })
    }

    fn apply(&mut self, change: &Change) {
        for &(id, ref patch) in &change.patches {
            if change.author != Author::Prompt {
                self.keep_last_good(id);
            }
            let source = &mut self.buffers[id].source;
            let old = std::mem::replace(source, patch.apply(source));
            if change.author == Author::Prompt {
                self.carry_over(id, &old.text);
            }
        }
        if let Some([_, after]) = &change.roots {
            self.roots.clone_from(after);
        }
        self.recompile();
    }
}
