//! The chart: edges built from left to right, each kept once with every way of building it.
//!
//! In dotted notation, the one rule is that `[A → α · B β, i, k]` and `[B, k, j]` give `[A → α B · β, i, j]`.
//! Edges that cover no words are the same at every place, so they are built once and belong to no place.
//! They include each rule's `[A → · γ]`, which is used at `k` only if an `A` can be of use there.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Parser;
use super::combine::{ConstituentId, Item, Prefix, Successor};
use super::quick_check::Signature;
use super::tables::{ANY, Categories, Category};
use super::wants::Want;
use crate::grammar::DefinitionId;
use crate::limits::{Limit, Stop};

pub type EdgeId = u32;

/// The place of an edge that covers no words, and the end of a list of derivations.
pub const NOWHERE: u32 = u32::MAX;

/// Past this, what earlier sentences have left in the store is thrown away.
const MOST_BYTES_KEPT: usize = 48 << 20;

#[derive(Clone, Copy)]
pub struct Edge {
    pub item: Item,
    pub start: u32,
    pub end: u32,
    pub faults: u8,
    /// How many rules in a row have made it without taking in another word.
    height: u16,
    first_derivation: u32,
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

/// An active edge, and one position that it can go on to.
#[derive(Clone, Copy)]
struct Waiter {
    edge: EdgeId,
    prefix: u32,
    want: Want,
}

/// A complete edge.
#[derive(Clone, Copy)]
struct Offer {
    edge: EdgeId,
    constituent: ConstituentId,
    signature: Signature,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Mode {
    /// Whether to leave out edges that can be no part of a parse, going by categories alone.
    pub is_filtered: bool,
    pub most_faults: u8,
}

impl Mode {
    pub const STRICT: Mode = Mode { is_filtered: true, most_faults: 0 };
}

#[derive(Default)]
pub struct Chart {
    pub edges: Vec<Edge>,
    derivations: Vec<(Way, u32)>,
    /// How many edges and derivations belong to no place, once they have been built.
    placeless: Option<(usize, usize)>,
    /// The placeless complete edges, by each category that they can stand for.
    empties: Vec<Vec<Offer>>,
    /// The placeless active edges by the category that they want next, and the same for those that end at each place.
    starters: Vec<Vec<Waiter>>,
    waiters: Vec<FxHashMap<Category, Vec<Waiter>>>,
    /// For a constituent taken as one category, where `shortlisted` has the starters that pass the quick check.
    shortlists: FxHashMap<(ConstituentId, Category), Range<usize>>,
    shortlisted: Vec<u32>,
    /// For each place, the categories that can begin there, and of those the ones that are of use there.
    possible: Vec<Categories>,
    predicted: Vec<Categories>,
    /// The edges that end at the place being worked on.
    index: FxHashMap<(Item, u32, u8), EdgeId>,
    agenda: Vec<EdgeId>,
    most_faults: u8,
    is_filtered: bool,
    /// The memory that the store had before this sentence.
    inherited_bytes: usize,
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

    fn shortlist(&mut self, category: Category, offer: &Offer) -> Range<usize> {
        let shortlist = self.shortlists.entry((offer.constituent, category)).or_insert_with(|| {
            let (first, starters) = (self.shortlisted.len(), &self.starters[category as usize]);
            let fitting = (0..).zip(starters).filter(|(_, starter)| !starter.want.demand.clashes(&offer.signature));
            self.shortlisted.extend(fitting.map(|(place, _)| place));
            first..self.shortlisted.len()
        });
        shortlist.clone()
    }

    /// Every way of building any edge, the latest first.
    pub fn latest_ways(&self) -> impl Iterator<Item = Way> {
        self.derivations.iter().rev().map(|&(way, _)| way)
    }

    fn push(&mut self, edge: Edge, way: Way) -> EdgeId {
        self.edges.push(Edge { first_derivation: self.derivations.len() as u32, ..edge });
        self.derivations.push((way, NOWHERE));
        self.agenda.push(self.edges.len() as EdgeId - 1);
        self.edges.len() as EdgeId - 1
    }

    /// Adds an edge, or packs it into its equal. Gives the edge and whether it is new.
    fn add(&mut self, edge: Edge, way: Way) -> (EdgeId, bool) {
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

fn edge(item: Item, start: u32, end: u32) -> Edge {
    Edge { item, start, end, faults: 0, height: 0, first_derivation: NOWHERE }
}

impl Parser {
    pub(super) fn fill_chart(&mut self, mode: Mode, observer: &mut impl ChartObserver) {
        let is_lenient = mode.most_faults > 0;
        if self.store.bytes > MOST_BYTES_KEPT || self.store.is_lenient != is_lenient {
            self.store.clear();
            self.chart.placeless = None;
        }
        self.store.unifier.refuel();
        (self.chart.inherited_bytes, self.counts) = (self.store.bytes, Default::default());
        self.roots.clear();
        let stop = self.build_edges(mode, observer).err();
        let stop = stop.or(self.find_roots().err());
        self.stop =
            stop.map(|stop| (stop, self.busiest_rule().filter(|_| !matches!(stop, Stop::Limit(Limit::Words, _)))));
    }

    fn build_edges<O: ChartObserver>(&mut self, mode: Mode, observer: &mut O) -> Result<(), Stop> {
        match self.chart.placeless {
            Some((edges, derivations)) => {
                self.chart.edges.truncate(edges);
                self.chart.derivations.truncate(derivations);
            }
            None => self.build_placeless()?,
        }
        (self.store.is_lenient, self.chart.most_faults, self.chart.is_filtered) =
            (mode.most_faults > 0, mode.most_faults, mode.is_filtered);
        let length = self.sentence.tokens.len();
        self.store.unifier.limits.check(Limit::Words, length)?;
        if mode.is_filtered && !self.sentence.unknown.is_empty() {
            return Ok(());
        }
        let words = self.words();
        let mut firsts = vec![Vec::new(); length + 1];
        words.iter().for_each(|&(constituent, start, ..)| {
            firsts[start as usize].push(self.store.constituents[constituent as usize].category)
        });
        self.chart.possible = firsts.into_iter().map(|firsts| self.tables.beginning_with(firsts)).collect();
        self.chart.waiters = vec![FxHashMap::default(); length + 1];
        self.chart.predicted.clear();
        let mut wanted = vec![self.goal_category()];
        let mut words = words.into_iter().peekable();
        for end in 1..=length as u32 {
            self.chart.predicted.push(self.tables.predicted_by(wanted, &self.chart.possible[end as usize - 1]));
            self.chart.index.clear();
            self.chart.agenda.clear();
            while let Some((constituent, start, _, way)) = words.next_if(|word| word.2 == end) {
                let result = self.chart.add(edge(Item::Complete(constituent), start, end), way);
                if O::ACTIVE {
                    observer.notice(Attempt { operands: None, results: vec![result] });
                }
            }
            self.work_off_agenda(observer)?;
            wanted = self.chart.waiters[end as usize].keys().copied().collect();
        }
        Ok(())
    }

    fn build_placeless(&mut self) -> Result<(), Stop> {
        let count = self.tables.category_count();
        self.chart = Chart { starters: vec![Vec::new(); count], empties: vec![Vec::new(); count], ..Chart::default() };
        self.store.is_lenient = false;
        for (number, entry) in self.tables.clone().rules.iter().enumerate() {
            for (alternative, description) in entry.rule.parts[0].alternatives.iter().enumerate() {
                let prefix = self.store.prefix(Prefix {
                    rule: number as u32,
                    position: 0,
                    present: 0,
                    daughters: Default::default(),
                    description: description.clone(),
                });
                let previous =
                    self.chart.push(edge(Item::Active(prefix), NOWHERE, NOWHERE), Way::Opened(alternative as u32));
                for place in if entry.rule.positions[0].is_final && !self.store.is_duplicate(number as u32, &[]) {
                    self.store.complete_at_once(prefix)?
                } else {
                    0..0
                } {
                    let Successor { item, choice, .. } = self.store.successors[place as usize];
                    self.chart.add(
                        edge(item, NOWHERE, NOWHERE),
                        Way::Step { previous, daughter: NOWHERE, position: 0, choice },
                    );
                }
            }
        }
        self.chart.agenda.reverse();
        self.work_off_agenda(&mut ())?;
        self.chart.placeless = Some((self.chart.edges.len(), self.chart.derivations.len()));
        self.chart.inherited_bytes = self.store.bytes;
        Ok(())
    }

    fn work_off_agenda(&mut self, observer: &mut impl ChartObserver) -> Result<(), Stop> {
        while let Some(id) = self.chart.agenda.pop() {
            let Edge { item, height, .. } = self.chart.edges[id as usize];
            let (unifier, chart) = (&self.store.unifier, &self.chart);
            let bytes = self.store.bytes - chart.inherited_bytes
                + size_of_val(&chart.edges[..])
                + size_of_val(&chart.derivations[..]);
            unifier.limits.check(Limit::Nesting, height.into())?;
            unifier.limits.check(Limit::Edges, chart.edges.len() - chart.placeless.map_or(0, |(edges, _)| edges))?;
            unifier.limits.check(Limit::Memory, bytes >> 20)?;
            unifier.cancel.check()?;
            match item {
                Item::Active(prefix) => self.wait(id, prefix, observer)?,
                Item::Complete(constituent) => self.offer(id, constituent, observer)?,
            }
        }
        Ok(())
    }

    /// Files an active edge under each category that it can take next, and gives it the empty constituents.
    fn wait<O: ChartObserver>(&mut self, edge: EdgeId, prefix: u32, observer: &mut O) -> Result<(), Stop> {
        let end = self.chart.edges[edge as usize].end;
        for place in self.store.wants.of(prefix) {
            let waiter = Waiter { edge, prefix, want: self.store.wants.all[place] };
            let category = waiter.want.category;
            if end == NOWHERE {
                self.chart.starters[category as usize].push(waiter);
            } else if !self.chart.is_filtered || self.chart.possible[end as usize].contains(category) {
                self.chart.waiters[end as usize].entry(category).or_default().push(waiter);
            }
            for place in 0..self.chart.empties[category as usize].len() {
                let empty = self.chart.empties[category as usize][place];
                if self.may_fit::<O>(&waiter, &empty) {
                    self.attempt(waiter, empty, observer)?;
                }
            }
        }
        Ok(())
    }

    /// Offers a complete edge to each active edge that ends where it starts, and to each rule that it can start.
    fn offer<O: ChartObserver>(
        &mut self,
        edge: EdgeId,
        constituent: ConstituentId,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let start = self.chart.edges[edge as usize].start;
        let offered = &self.store.constituents[constituent as usize];
        let wanted_as = match offered.category {
            ANY if self.tables.has_wildcards => self.tables.phrase_categories().collect(),
            category if offered.is_terminal || category == ANY => {
                smallvec::SmallVec::<[Category; 2]>::from_slice(&[category])
            }
            category => [category, ANY].into(),
        };
        let offer = Offer { edge, constituent, signature: self.store.offers[constituent as usize] };
        if start == NOWHERE {
            wanted_as.iter().for_each(|&category| self.chart.empties[category as usize].push(offer));
        }
        for category in wanted_as {
            self.start_rules(category, offer, observer)?;
            // Nothing new ends where a placed edge starts, so the list can be borrowed for the while.
            let Some(waiters) =
                self.chart.waiters.get_mut(start as usize).and_then(|here| here.get_mut(&category)).map(std::mem::take)
            else {
                continue;
            };
            for waiter in &waiters {
                if self.may_fit::<O>(waiter, &offer) {
                    self.attempt(*waiter, offer, observer)?;
                }
            }
            self.chart.waiters[start as usize].insert(category, waiters);
        }
        Ok(())
    }

    fn start_rules<O: ChartObserver>(
        &mut self,
        category: Category,
        offer: Offer,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let start = self.chart.edges[offer.edge as usize].start;
        // Until all the placeless edges are built, the starters are not all known.
        let is_shortlisted = start != NOWHERE && self.checks_quickly::<O>();
        let all = 0..self.chart.starters[category as usize].len();
        for place in if is_shortlisted && !all.is_empty() { self.chart.shortlist(category, &offer) } else { all } {
            let place = if is_shortlisted { self.chart.shortlisted[place] as usize } else { place };
            let starter = &self.chart.starters[category as usize][place];
            let predicted = self.chart.predicted.get(start as usize).filter(|_| self.chart.is_filtered);
            if predicted.is_none_or(|predicted| predicted.contains(starter.want.mother))
                && self.may_fit::<O>(starter, &offer)
            {
                self.attempt(*starter, offer, observer)?;
            }
        }
        Ok(())
    }

    /// An observer is shown the attempts that fail too, and a lenient chart keeps them.
    fn checks_quickly<O: ChartObserver>(&self) -> bool {
        !O::ACTIVE && !self.store.is_lenient
    }

    #[inline]
    fn may_fit<O: ChartObserver>(&self, waiter: &Waiter, offer: &Offer) -> bool {
        !(self.checks_quickly::<O>() && waiter.want.demand.clashes(&offer.signature))
    }

    fn attempt<O: ChartObserver>(&mut self, waiter: Waiter, offer: Offer, observer: &mut O) -> Result<(), Stop> {
        let Offer { edge: daughter, constituent, .. } = offer;
        let (left, right) = (self.chart.edges[waiter.edge as usize], self.chart.edges[daughter as usize]);
        let (start, end) = (left.start.min(right.start), if right.end == NOWHERE { left.end } else { right.end });
        let next_word = self.chart.possible.get(end as usize).filter(|_| self.chart.is_filtered);
        if next_word.is_some_and(|possible| !self.tables.allows(waiter.want.lookahead, possible)) {
            return Ok(());
        }
        let height = [left, right]
            .iter()
            .filter(|part| (part.start, part.end) == (start, end))
            .map(|part| part.height)
            .max()
            .unwrap_or(0);
        let mut results = Vec::new();
        for place in self.store.advance(waiter.prefix, waiter.want.position, constituent)? {
            let Successor { item, choice, faults } = self.store.successors[place as usize];
            let faults = faults.saturating_add(left.faults).saturating_add(right.faults);
            if faults <= self.chart.most_faults {
                let height = height + u16::from(matches!(item, Item::Complete(_)));
                let way = Way::Step { previous: waiter.edge, daughter, position: waiter.want.position, choice };
                let result = self.chart.add(Edge { faults, height, ..edge(item, start, end) }, way);
                results.extend(O::ACTIVE.then_some(result));
            }
        }
        if O::ACTIVE {
            observer.notice(Attempt { operands: Some((waiter.edge, waiter.want.position, daughter)), results });
        }
        Ok(())
    }
}
