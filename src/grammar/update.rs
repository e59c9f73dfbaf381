//! Taking in new text: rereading only the statements that an edit touched, and keeping the indices right.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiled, Contents, Definition, DefinitionId, Grammar, Precedence, SourceId, head_of};
use crate::engine::structure::Symbol;
use crate::syntax::{self, Kind, Mention, Source, Statement};

/// A statement and its place.
type Read = (Arc<Statement>, Range<usize>);

/// What has changed since the last refresh.
#[derive(Clone, Default)]
pub struct Pending {
    pub definitions: Vec<DefinitionId>,
    /// Names that now stand for something else.
    pub names: FxHashSet<Symbol>,
    /// Whether each label or kind was in use at the last refresh, if that may have changed.
    pub labels: FxHashMap<Symbol, bool>,
    pub kinds: FxHashMap<Kind, bool>,
    pub defaults: bool,
    pub parameters: bool,
    /// The nesting limit that all sources were read with.
    pub nesting: usize,
}

impl Grammar {
    pub fn add_source(&mut self, source: Source, precedence: Precedence, nesting: usize) -> SourceId {
        let rank = self.sources.values().map(|contents| contents.rank + 1).max().unwrap_or(0);
        let id = self.sources.insert(Contents {
            source: source.with_text("").into(),
            definitions: Vec::new(),
            precedence,
            rank,
        });
        self.pending.nesting = nesting;
        self.set_source(id, source);
        id
    }

    /// Says in which order all the sources count: of two definitions with one name, the later wins.
    pub fn order_sources(&mut self, order: &[SourceId]) {
        if self.sources() == order {
            return;
        }
        order.iter().enumerate().for_each(|(rank, &id)| self.sources[id].rank = rank);
        let (mut named, mut global) = (std::mem::take(&mut self.named), std::mem::take(&mut self.global));
        for (&(_, name), namesakes) in Arc::make_mut(&mut named).iter_mut().filter(|(_, namesakes)| namesakes.len() > 1)
        {
            namesakes.sort_by_key(|&id| self.position(id));
            self.pending.names.insert(name);
        }
        global.sort_by_key(|&id| self.position(id));
        (self.named, self.global, self.pending.defaults, self.pending.parameters) = (named, global, true, true);
    }

    /// The nesting limit that the sources were read with.
    pub fn nesting(&self) -> usize {
        self.pending.nesting
    }

    pub fn remove_source(&mut self, id: SourceId) {
        self.set_source(id, self.source(id).with_text(""));
        self.sources.remove(id);
    }

    /// Replaces the text of a source. Definitions keep their ids as long as they keep their names.
    pub fn set_source(&mut self, id: SourceId, source: Source) {
        let old = std::mem::replace(&mut self.sources[id].source, source.into());
        let new = self.source(id).clone();
        let mut ids = std::mem::take(&mut self.sources[id].definitions);
        let (same_before, same_after) = if old.format == new.format { unchanged_ends(&old.text, &new) } else { (0, 0) };
        let (stale, read) = self.reread(&ids, &old, &new, same_before, same_after);
        for &later in &ids[stale.end..] {
            let range = &mut self.definitions[later].range;
            *range = range.start + new.text.len() - old.text.len()..range.end + new.text.len() - old.text.len();
        }
        let fresh = self.replace(id, &ids[stale.clone()], read);
        ids.splice(stale, fresh);
        self.sources[id].definitions = ids;
    }

    /// Which of the old statements no longer stand, and what stands in their place.
    fn reread(
        &self,
        ids: &[DefinitionId],
        old: &Source,
        new: &Source,
        same_before: usize,
        same_after: usize,
    ) -> (Range<usize>, Vec<Read>) {
        let start_of = |place: usize| self[ids[place]].range.start;
        let first_from = |offset: usize| ids.partition_point(|&id| self[id].range.start < offset);
        // Where a statement ends depends on how the next one opens, so start two back.
        let first = first_from(same_before).saturating_sub(2);
        let first = if first == 0 { 0 } else { first_from(start_of(first)) };
        // A statement reads the same only if all of its line is the same.
        let unchanged = new.text.len() - same_after;
        let unchanged = new.text[unchanged..].find('\n').map_or(usize::MAX, |line_end| unchanged + line_end + 1);
        let mut read = Vec::new();
        for located in syntax::read(new, if first == 0 { 0 } else { start_of(first) }, self.pending.nesting) {
            if located.range.start >= unchanged {
                let old_start = located.range.start + old.text.len() - new.text.len();
                let resumed = first_from(old_start);
                if resumed < ids.len() && start_of(resumed) == old_start {
                    return (first..resumed, read);
                }
            }
            read.push((located.statement.into(), located.range));
        }
        (first..ids.len(), read)
    }

    fn replace(&mut self, source: SourceId, stale: &[DefinitionId], read: Vec<Read>) -> Vec<DefinitionId> {
        let mut reusable: FxHashMap<_, Vec<DefinitionId>> = FxHashMap::default();
        for &id in stale.iter().rev() {
            reusable.entry(self[id].head).or_default().push(id);
        }
        let globals_before: Vec<_> = stale.iter().copied().filter(|id| self.global.contains(id)).collect();
        self.definitions.reserve(read.len().saturating_sub(stale.len()));
        if read.len() > stale.len() {
            // Unnamed rules, which go by their mothers, have many namesakes.
            let names = read.chunk_by(|one, next| head_of(&one.0) == head_of(&next.0)).count();
            Arc::make_mut(&mut self.named).reserve(names.saturating_sub(stale.len()));
        }
        let (mut fresh, mut entering) = (Vec::with_capacity(read.len()), Vec::new());
        for (statement, range) in read {
            let reused = reusable.get_mut(&head_of(&statement)).and_then(Vec::pop);
            if let Some(id) = reused.filter(|&id| self[id].statement == statement) {
                self.definitions[id].range = range;
                fresh.push(id);
                continue;
            }
            let definition = Definition::new(source, range, statement);
            let (id, is_named) = match reused {
                Some(id) => {
                    // One that has no namesakes cannot change places with any.
                    let stays_named = definition.head.is_some_and(|(kind, name)| self.written(kind, name) == [id]);
                    self.leave(id, stays_named);
                    self.definitions[id] = definition;
                    (id, stays_named)
                }
                None => (self.definitions.insert(definition), false),
            };
            fresh.push(id);
            entering.push((id, is_named));
        }
        for id in reusable.into_values().flatten() {
            self.leave(id, false);
            self.definitions.remove(id);
        }
        entering.into_iter().for_each(|(id, is_named)| self.enter(id, is_named));
        if !fresh.iter().filter(|id| globals_before.contains(id)).eq(&globals_before) {
            (self.pending.defaults, self.pending.parameters) = (true, true);
        }
        let mut global = std::mem::take(&mut self.global);
        global.sort_by_key(|&id| self.position(id));
        self.global = global;
        fresh
    }

    fn enter(&mut self, id: DefinitionId, is_named: bool) {
        self.pending.definitions.push(id);
        self.index_mentions(id, true);
        let Some((kind, name)) = self.note_change(id) else { return };
        *self.counts.entry(kind).or_default() += 1;
        if matches!(kind, Kind::Default | Kind::Parameter | Kind::Include) {
            self.global.push(id);
        }
        if is_named {
            return;
        }
        let Grammar { named, sources, definitions, .. } = self;
        let position = |id: DefinitionId| (sources[definitions[id].source].rank, definitions[id].range.start);
        let namesakes = Arc::make_mut(named).entry((kind, name)).or_default();
        if namesakes.last().is_none_or(|&last| position(last) <= position(id)) {
            namesakes.push(id);
        } else {
            namesakes.insert(namesakes.partition_point(|&other| position(other) <= position(id)), id);
        }
    }

    fn leave(&mut self, id: DefinitionId, stays_named: bool) {
        self.broken.remove(&id);
        self.index_mentions(id, false);
        let Some((kind, name)) = self.note_change(id) else { return };
        *self.counts.entry(kind).or_default() -= 1;
        self.global.retain(|&other| other != id);
        if stays_named {
            return;
        }
        let named = Arc::make_mut(&mut self.named);
        let namesakes = named.entry((kind, name)).or_default();
        namesakes.retain(|other| *other != id);
        if namesakes.is_empty() {
            named.remove(&(kind, name));
        }
    }

    fn note_change(&mut self, id: DefinitionId) -> Option<(Kind, Symbol)> {
        let (kind, name) = self[id].head?;
        let was_in_use = self.count(kind) > 0;
        self.pending.kinds.entry(kind).or_insert(was_in_use);
        match kind {
            Kind::Template | Kind::LexicalRule | Kind::Constraint => _ = self.pending.names.insert(name),
            Kind::Default => self.pending.defaults = true,
            Kind::Parameter => self.pending.parameters = true,
            Kind::Word | Kind::Rule | Kind::Include => {}
        }
        Some((kind, name))
    }

    fn index_mentions(&mut self, id: DefinitionId, is_entering: bool) {
        let Grammar { definitions, users, labels, pending, .. } = self;
        definitions[id].statement.mentions(&mut |mention| match mention {
            Mention::Name(name) if is_entering => _ = Arc::make_mut(users.entry(name.symbol).or_default()).insert(id),
            Mention::Name(name) => _ = Arc::make_mut(users.entry(name.symbol).or_default()).remove(&id),
            Mention::Label(name) => {
                let count = labels.entry(name.symbol).or_default();
                *count = if is_entering { *count + 1 } else { *count - 1 };
                if *count == usize::from(is_entering) {
                    pending.labels.entry(name.symbol).or_insert(!is_entering);
                }
                if *count == 0 {
                    labels.remove(&name.symbol);
                }
            }
            Mention::Constituent(_) | Mention::Atom(..) => {}
        });
    }
}

impl Compiled {
    pub(super) fn not_yet() -> Arc<Compiled> {
        static NOT_YET: std::sync::LazyLock<Arc<Compiled>> = std::sync::LazyLock::new(Arc::default);
        NOT_YET.clone()
    }
}

/// Like [`common_ends`], but after a splice it compares only what was replaced.
pub fn unchanged_ends(old: &Arc<str>, new: &Source) -> (usize, usize) {
    let (before, after) = new.ends_kept_from(old);
    let (more_before, more_after) =
        common_ends(&old[before..old.len() - after], &new.text[before..new.text.len() - after]);
    (before + more_before, after + more_after)
}

/// How many bytes two texts have in common at their starts, and then at their ends.
pub fn common_ends(old: &str, new: &str) -> (usize, usize) {
    // Comparing by blocks first is what keeps an edit to a large file quick.
    const BLOCK: usize = 4096;
    let (old_bytes, new_bytes) = (old.as_bytes(), new.as_bytes());
    let blocks =
        BLOCK * old_bytes.chunks_exact(BLOCK).zip(new_bytes.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
    let before = blocks + old_bytes[blocks..].iter().zip(&new_bytes[blocks..]).take_while(|(a, b)| a == b).count();
    let before = new.floor_char_boundary(before);
    let (old_bytes, new_bytes) = (&old_bytes[before..], &new_bytes[before..]);
    let blocks =
        BLOCK * old_bytes.rchunks_exact(BLOCK).zip(new_bytes.rchunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
    let [old_bytes, new_bytes] = [old_bytes, new_bytes].map(|bytes| bytes[..bytes.len() - blocks].iter().rev());
    let after = blocks + old_bytes.zip(new_bytes).take_while(|(a, b)| a == b).count();
    (before, new.len() - new.ceil_char_boundary(new.len() - after))
}
