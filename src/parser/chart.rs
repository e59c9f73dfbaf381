//! The chart: edges built from left to right, each kept once with every way of building it.
//!
//! In dotted notation, the one rule is that `[A → α · B β, i, k]` and `[B, k, j]` give `[A → α B · β, i, j]`.
//! Edges that cover no words are the same at every place, so they are built once and belong to no place.
//! They include each rule's `[A → · γ]`, which is used at `k` only if an `A` can be of use there.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Parser;
use super::combine::{ConstituentId, Item, Prefix, Successor};
use super::tables::{ANY, Categories, Category};
use crate::description::Phase;
use crate::grammar::DefinitionId;
use crate::limits::{Limit, Stop};
use crate::structure::Symbol;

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
    rule: u32,
    position: u32,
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
    empties: Vec<EdgeId>,
    /// The placeless active edges by the category that they want next, and the same for those that end at each place.
    starters: Vec<Vec<Waiter>>,
    waiters: Vec<FxHashMap<Category, Vec<Waiter>>>,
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

/// One try at the fundamental rule, or one word looked up.
#[derive(Clone, Debug)]
pub struct Attempt {
    /// The active edge, the position to fill, and the complete edge.
    pub operands: Option<(EdgeId, u32, EdgeId)>,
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

    pub(super) fn goal_category(&self) -> Category {
        self.tables.number(if self.tables.is_any(self.goal.category) {
            crate::grammar::Filler::Any
        } else {
            crate::grammar::Filler::Category(self.goal.category)
        })
    }

    /// Each entry and terminal in the sentence, with its start and end, in the order of their ends.
    fn words(&mut self) -> Vec<(ConstituentId, u32, u32, Way)> {
        let mut words = Vec::new();
        for occurrence in &self.sentence.occurrences {
            for (number, entry) in
                self.tables.grammar[occurrence.word].compiled.meaning.descriptions().iter().enumerate()
            {
                words.push((
                    self.store.entry(entry),
                    occurrence.start as u32,
                    occurrence.end as u32,
                    Way::Entry(occurrence.word, number as u32),
                ));
            }
        }
        for (place, token) in self.sentence.tokens.iter().enumerate() {
            let terminal = Symbol::existing(token).filter(|&word| self.tables.is_terminal(word));
            words.extend(
                terminal.map(|word| (self.store.terminal(word), place as u32, place as u32 + 1, Way::Terminal)),
            );
        }
        words.sort_by_key(|&(_, _, end, _)| end);
        let mut seen = rustc_hash::FxHashSet::default();
        words.retain(|&(constituent, start, end, _)| {
            !self.tables.merges_duplicates || seen.insert((constituent, start, end))
        });
        words
    }

    fn build_placeless(&mut self) -> Result<(), Stop> {
        self.chart = Chart { starters: vec![Vec::new(); self.tables.category_count()], ..Chart::default() };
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
    fn wait(&mut self, edge: EdgeId, prefix: u32, observer: &mut impl ChartObserver) -> Result<(), Stop> {
        let (&Prefix { rule, position, .. }, end) =
            (&self.store.prefixes[prefix as usize], self.chart.edges[edge as usize].end);
        for place in 0..self.tables.rules[rule as usize].rule.positions[position as usize].next.len() {
            let position = self.tables.rules[rule as usize].rule.positions[position as usize].next[place];
            let (waiter, category) = (Waiter { edge, prefix, rule, position }, self.tables.category_at(rule, position));
            if end == NOWHERE {
                self.chart.starters[category as usize].push(waiter);
            } else if !self.chart.is_filtered || self.chart.possible[end as usize].contains(category) {
                self.chart.waiters[end as usize].entry(category).or_default().push(waiter);
            }
            for place in 0..self.chart.empties.len() {
                let empty = self.chart.empties[place];
                let Item::Complete(constituent) = self.chart.edges[empty as usize].item else { continue };
                let offered = self.store.constituents[constituent as usize].category;
                if offered == category || category == ANY || (offered == ANY && self.tables.has_wildcards) {
                    self.attempt(waiter, empty, constituent, observer)?;
                }
            }
        }
        Ok(())
    }

    /// Offers a complete edge to each active edge that ends where it starts, and to each rule that it can start.
    fn offer(
        &mut self,
        edge: EdgeId,
        constituent: ConstituentId,
        observer: &mut impl ChartObserver,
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
        if start == NOWHERE {
            self.chart.empties.push(edge);
        }
        for category in wanted_as {
            for place in 0..self.chart.starters[category as usize].len() {
                let starter = self.chart.starters[category as usize][place];
                if start == NOWHERE
                    || !self.chart.is_filtered
                    || self.chart.predicted[start as usize].contains(self.tables.category_at(starter.rule, 0))
                {
                    self.attempt(starter, edge, constituent, observer)?;
                }
            }
            // Nothing new ends where a placed edge starts, so the list can be borrowed for the while.
            let Some(waiters) =
                self.chart.waiters.get_mut(start as usize).and_then(|here| here.get_mut(&category)).map(std::mem::take)
            else {
                continue;
            };
            waiters.iter().try_for_each(|&waiter| self.attempt(waiter, edge, constituent, observer))?;
            self.chart.waiters[start as usize].insert(category, waiters);
        }
        Ok(())
    }

    #[inline]
    fn attempt<O: ChartObserver>(
        &mut self,
        waiter: Waiter,
        daughter: EdgeId,
        constituent: ConstituentId,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let (left, right) = (self.chart.edges[waiter.edge as usize], self.chart.edges[daughter as usize]);
        let (start, end) = (left.start.min(right.start), if right.end == NOWHERE { left.end } else { right.end });
        let next_word = self.chart.possible.get(end as usize).filter(|_| self.chart.is_filtered);
        if next_word.is_some_and(|possible| {
            !self
                .tables
                .can_continue(waiter.rule, waiter.position, &mut |next| next.is_none_or(|next| possible.contains(next)))
        }) {
            return Ok(());
        }
        let height = [left, right]
            .iter()
            .filter(|part| (part.start, part.end) == (start, end))
            .map(|part| part.height)
            .max()
            .unwrap_or(0);
        let mut results = Vec::new();
        for place in self.store.advance(waiter.prefix, waiter.position, constituent)? {
            let Successor { item, choice, faults } = self.store.successors[place as usize];
            let faults = faults.saturating_add(left.faults).saturating_add(right.faults);
            if faults <= self.chart.most_faults {
                let height = height + u16::from(matches!(item, Item::Complete(_)));
                let way = Way::Step { previous: waiter.edge, daughter, position: waiter.position, choice };
                let result = self.chart.add(Edge { faults, height, ..edge(item, start, end) }, way);
                results.extend(O::ACTIVE.then_some(result));
            }
        }
        if O::ACTIVE {
            observer.notice(Attempt { operands: Some((waiter.edge, waiter.position, daughter)), results });
        }
        Ok(())
    }

    /// The complete edges that cover the whole sentence.
    pub(super) fn spanning(&self) -> impl Iterator<Item = (EdgeId, ConstituentId)> {
        let span =
            if self.sentence.tokens.is_empty() { (NOWHERE, NOWHERE) } else { (0, self.sentence.tokens.len() as u32) };
        let last_column = self.chart.edges.iter().enumerate().rev().take_while(move |(_, edge)| edge.end == span.1);
        last_column.filter_map(move |(id, edge)| match edge.item {
            Item::Complete(constituent)
                if edge.start == span.0 && !self.store.constituents[constituent as usize].is_terminal =>
            {
                Some((id as EdgeId, constituent))
            }
            _ => None,
        })
    }

    /// The goal as a description of a constituent.
    pub(super) fn goal_description(&mut self, with_condition: bool) -> Result<crate::description::Description, Stop> {
        let (path, category) =
            ([Symbol::SELF, self.tables.category_label], crate::structure::Value::atom(self.goal.category));
        let scratch = &mut self.store.unifier.scratch;
        let category = (!self.tables.is_any(self.goal.category))
            .then(|| scratch.build(|scratch| scratch.wrap(&path, category)).into());
        let condition = with_condition.then(|| self.goal.condition.under(&path[..1], scratch));
        Ok(self
            .store
            .unifier
            .conjoin(category.iter().chain(&condition))?
            .unwrap_or_else(|_| crate::description::Description::fail()))
    }

    fn find_roots(&mut self) -> Result<(), Stop> {
        let (goal, category) = (self.goal_description(true)?, self.goal_category());
        self.store.unifier.refuel();
        for (edge, constituent) in self.spanning().collect::<Vec<_>>().into_iter().rev() {
            let constituent = &self.store.constituents[constituent as usize];
            let is_candidate = constituent.category == category
                || category == ANY
                || (constituent.category == ANY && self.tables.has_wildcards);
            let is_candidate = is_candidate && self.store.broken_check(&constituent.description.definite).is_none();
            if is_candidate
                && self.store.unifier.unify_all([&constituent.description, &goal], Phase::Satisfy)?.is_some()
            {
                self.roots.push(edge);
            }
        }
        Ok(())
    }

    pub(super) fn rule_of(&self, way: Way) -> Option<u32> {
        let Way::Step { previous, .. } = way else { return None };
        let Item::Active(prefix) = self.chart.edges[previous as usize].item else { return None };
        Some(self.store.prefixes[prefix as usize].rule)
    }

    /// The rule that made most of the latest edges.
    fn busiest_rule(&self) -> Option<DefinitionId> {
        let mut uses = std::collections::BTreeMap::<_, usize>::new();
        self.chart
            .derivations
            .iter()
            .rev()
            .take(400)
            .filter_map(|&(way, _)| self.rule_of(way))
            .for_each(|rule| *uses.entry(rule).or_default() += 1);
        uses.into_iter().rev().max_by_key(|&(_, uses)| uses).map(|(rule, _)| self.tables.rules[rule as usize].id)
    }
}
