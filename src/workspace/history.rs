//! Changes to the workspace, kept so that they can be taken back and made again.

use super::Workspace;
use super::buffer::BufferId;
use crate::grammar::{DefinitionId, common_ends};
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
}

#[derive(Default)]
pub struct History {
    done: Vec<Change>,
    undone: Vec<Change>,
}

/// The state that a change starts from.
pub struct Before {
    roots: Vec<BufferId>,
    sources: Vec<(BufferId, Source)>,
}

impl Workspace {
    pub(super) fn before(&self) -> Before {
        Before {
            roots: self.roots.clone(),
            sources: self.buffers.iter().map(|(id, buffer)| (id, buffer.source.clone())).collect(),
        }
    }

    /// Records all that differs from `before` as one change.
    pub(super) fn record(&mut self, label: &str, before: Before) {
        let splice = |(id, buffer): (BufferId, &super::buffer::Buffer)| {
            let old =
                before.sources.iter().find(|(other, _)| *other == id).map_or(&buffer.saved, |(_, source)| &source.text);
            let new = &buffer.source.text;
            if std::sync::Arc::ptr_eq(old, new) || old == new {
                return None;
            }
            let (start, same_after) = common_ends(old, new);
            Some(Splice {
                buffer: id,
                start,
                texts: [old, new].map(|text| text[start..text.len() - same_after].to_owned()),
            })
        };
        let splices: Vec<_> = self.buffers.iter().filter_map(splice).collect();
        if !splices.is_empty() || before.roots != self.roots {
            self.history.done.push(Change {
                label: label.to_owned(),
                roots: [before.roots, self.roots.clone()],
                splices,
            });
            self.history.undone.clear();
        }
    }

    /// Goes back to `before` without a trace.
    pub(super) fn restore(&mut self, before: Before) {
        for (id, buffer) in &mut self.buffers {
            let old = before.sources.iter().find(|(other, _)| *other == id).map(|(_, source)| source.clone());
            buffer.source = old.unwrap_or_else(|| buffer.source.with_text(&buffer.saved));
        }
        self.roots = before.roots;
        self.sync();
    }

    /// Takes back the last change, or makes the last one taken back again. Gives its label and what was recompiled.
    pub(super) fn travel(&mut self, forward: bool) -> Option<(String, Vec<DefinitionId>)> {
        let History { done, undone } = &mut self.history;
        let (from, to) = if forward { (undone, done) } else { (done, undone) };
        let change = to.push_mut(from.pop()?);
        let (present, wanted) = (usize::from(!forward), usize::from(forward));
        for Splice { buffer, start, texts } in &change.splices {
            let source = &mut self.buffers[*buffer].source;
            *source = source.spliced(*start..start + texts[present].len(), &texts[wanted]);
        }
        self.roots.clone_from(&change.roots[wanted]);
        let label = change.label.clone();
        Some((label, self.sync().0))
    }
}
