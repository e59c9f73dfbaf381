//! The strings of some edges in alphabetical order, each once however many trees it has, and made only when asked for.
//!
//! All strings of an edge are of one length, so those of a pair of edges come in order if the right one
//! turns faster. An edge merges the sorted streams of its ways, and remembers the result for other askers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{EdgeId, Table, Way, Words};
use crate::limits::deep;

/// Two edges, and the number of a string of each.
type Cursor = [(EdgeId, u32); 2];

#[derive(Default)]
struct Merge {
    /// The next string of each way, and where it was made unless it is a word.
    heads: BinaryHeap<Reverse<(Words, Option<Cursor>)>>,
    last: Option<Words>,
}

pub struct Listing<'t> {
    table: &'t Table,
    top: Merge,
    below: FxHashMap<EdgeId, (Vec<Words>, Merge)>,
    bytes: usize,
}

/// About what it costs to keep a string.
pub fn bytes_of(words: &Words) -> usize {
    48 + size_of_val(&words[..])
}

impl<'t> Listing<'t> {
    pub fn new(table: &'t Table, roots: &[EdgeId]) -> Listing<'t> {
        let mut listing = Listing { table, top: Merge::default(), below: FxHashMap::default(), bytes: 0 };
        listing.top = listing.merge(roots);
        listing
    }

    pub fn megabytes(&self) -> usize {
        self.bytes >> 20
    }

    pub fn next(&mut self) -> Option<Words> {
        let mut top = std::mem::take(&mut self.top);
        let words = self.advance(&mut top);
        self.top = top;
        words
    }

    /// A way with one empty part leads to an edge of the same length, perhaps in a cycle, whose ways count as these edges' own.
    fn merge(&mut self, edges: &[EdgeId]) -> Merge {
        let (table, mut merge) = (self.table, Merge::default());
        let (mut agenda, mut seen) = (edges.to_vec(), edges.iter().copied().collect::<FxHashSet<_>>());
        let mut pairs = FxHashSet::default();
        while let Some(edge) = agenda.pop() {
            for way in table.ways(edge) {
                match *way {
                    Way::Words(ref words) => merge.heads.push(Reverse((words.clone(), None))),
                    Way::Pair(left, right) if table.length(left) == 0 || table.length(right) == 0 => {
                        let whole = if table.length(left) == 0 { right } else { left };
                        agenda.extend(seen.insert(whole).then_some(whole));
                    }
                    Way::Pair(left, right) if pairs.insert((left, right)) => {
                        merge.heads.extend(self.head([(left, 0), (right, 0)]));
                    }
                    Way::Pair(..) => {}
                }
            }
        }
        merge
    }

    fn head(&mut self, cursor: Cursor) -> Option<Reverse<(Words, Option<Cursor>)>> {
        let (right, left) = (self.string(cursor[1])?, self.string(cursor[0])?);
        Some(Reverse((left.iter().chain(&*right).copied().collect(), Some(cursor))))
    }

    fn advance(&mut self, merge: &mut Merge) -> Option<Words> {
        loop {
            let Reverse((words, cursor)) = merge.heads.pop()?;
            if let Some([(left, slow), (right, fast)]) = cursor {
                let next = self.head([(left, slow), (right, fast + 1)]);
                merge.heads.extend(next.or_else(|| self.head([(left, slow + 1), (right, 0)])));
            }
            if merge.last.as_ref() != Some(&words) {
                return Some(merge.last.insert(words).clone());
            }
        }
    }

    /// Strings are asked for in turn, so this one is known or is the next.
    fn string(&mut self, (edge, number): (EdgeId, u32)) -> Option<Words> {
        if let Some((found, merge)) = self.below.get(&edge)
            && ((number as usize) < found.len() || merge.heads.is_empty())
        {
            return found.get(number as usize).cloned();
        }
        deep(|| {
            let (mut found, mut merge) = self.below.remove(&edge).unwrap_or_else(|| (Vec::new(), self.merge(&[edge])));
            let words = self.advance(&mut merge);
            self.bytes += words.as_ref().map_or(0, bytes_of);
            found.extend(words.clone());
            self.below.insert(edge, (found, merge));
            words
        })
    }
}
