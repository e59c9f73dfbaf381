//! The chart: each edge kept once with every way of building it, and the lists that filling it needs.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::active_edges::{Starters, Waiters};
use super::filter::Kinds;
use super::quick_check::Signature;
use super::store::{ConstituentId, Item};
use crate::grammar::DefinitionId;

pub type EdgeId = u32;

/// The place of an edge that covers no words, and the end of a list of derivations.
pub const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Edge {
    pub item: Item,
    pub start: u32,
    pub end: u32,
    pub faults: u8,
    /// How many rules in a row have made it without taking in another word.
    pub(super) height: u16,
    pub(super) first_derivation: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// A word's entry, by number.
    Entry(DefinitionId, u32),
    Terminal,
    /// A rule with no daughters yet, and the alternative of its first part.
    Opened(u32),
    /// `daughter` fills `position` after `previous`; a rule that is complete without daughters has neither.
    Step {
        previous: EdgeId,
        daughter: EdgeId,
        position: u32,
        choice: u32,
    },
}

/// A complete edge.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) edge: EdgeId,
    pub(super) constituent: ConstituentId,
    pub(super) signature: Signature,
}

/// What tells that an edge can be no part of a parse, so that it is left out.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Filtering {
    #[default]
    None,
    Categories,
    Features,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mode {
    pub filtering: Filtering,
    pub most_faults: u8,
}

impl Mode {
    pub const fn exact(filtering: Filtering) -> Mode {
        Mode { filtering, most_faults: 0 }
    }
}

#[derive(Default)]
pub struct Chart {
    pub edges: Vec<Edge>,
    pub(super) derivations: Vec<(Way, u32)>,
    /// How many edges and derivations belong to no place, once they have been built.
    pub(super) placeless: Option<(usize, usize)>,
    /// The placeless complete edges, by each category that they can stand for.
    pub(super) empties: Vec<Vec<Offer>>,
    pub(super) starters: Starters,
    pub(super) waiters: Waiters,
    /// The kinds that can begin with each list of words that has come up, under the filter in use.
    pub(super) beginnings: FxHashMap<Vec<ConstituentId>, Arc<Kinds>>,
    /// For each place, the kinds that can begin there, and of those the ones that are of use there.
    pub(super) possible: Vec<Arc<Kinds>>,
    pub(super) predicted: Vec<Kinds>,
    /// The edges that end at the place being worked on.
    pub(super) index: FxHashMap<(Item, u32, u8), EdgeId>,
    pub(super) agenda: Vec<EdgeId>,
    pub(super) mode: Mode,
    /// The memory that the store had before this sentence.
    pub(super) inherited_bytes: usize,
}

/// The active edge, the position to fill, and the complete edge.
pub type Operands = (EdgeId, u32, EdgeId);

/// One try at the fundamental rule, or one word looked up.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub operands: Option<Operands>,
    /// Each edge that came of it, and whether it is new.
    pub results: Vec<(EdgeId, bool)>,
}

pub trait ChartObserver {
    /// When false, events are not even made.
    const ACTIVE: bool = true;

    fn notice(&mut self, attempt: Attempt);
}

impl ChartObserver for () {
    const ACTIVE: bool = false;

    fn notice(&mut self, _: Attempt) {}
}

impl Chart {
    /// The ways of building an edge, the latest first.
    pub fn ways(&self, edge: EdgeId) -> impl Iterator<Item = Way> {
        let at = |place: u32| self.derivations.get(place as usize);
        std::iter::successors(at(self.edges[edge as usize].first_derivation), move |(_, next)| at(*next))
            .map(|&(way, _)| way)
    }

    /// Every way of building any edge, the latest first.
    pub fn latest_ways(&self) -> impl Iterator<Item = Way> {
        self.derivations.iter().rev().map(|&(way, _)| way)
    }

    pub(super) fn push(&mut self, edge: Edge, way: Way) -> EdgeId {
        self.edges.push(Edge { first_derivation: self.derivations.len() as u32, ..edge });
        self.derivations.push((way, NOWHERE));
        self.agenda.push(self.edges.len() as EdgeId - 1);
        self.edges.len() as EdgeId - 1
    }

    /// Adds an edge, or packs it into its equal. Gives the edge and whether it is new.
    pub(super) fn add(&mut self, edge: Edge, way: Way) -> (EdgeId, bool) {
        match self.index.entry((edge.item, edge.start, edge.faults)) {
            Entry::Occupied(known) => {
                let first = &mut self.edges[*known.get() as usize].first_derivation;
                self.derivations.push((way, std::mem::replace(first, self.derivations.len() as u32)));
                (*known.get(), false)
            }
            Entry::Vacant(slot) => {
                slot.insert(self.edges.len() as EdgeId);
                (self.push(edge, way), true)
            }
        }
    }
}
