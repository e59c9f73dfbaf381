//! Filling the chart, from left to right.
//!
//! In dotted notation, the one rule is that `[A → α · B β, i, k]` and `[B, k, j]` give `[A → α B · β, i, j]`.
//! Edges that cover no words are the same at every place, so they are built once and belong to no place.
//! They include each rule's `[A → · γ]`, which is used at `k` only if an `A` can be of use there.

use std::ops::Range;
use std::sync::Arc;

use super::Parser;
use super::active_edges::{Candidate, Starters, Waiter};
use super::chart::{Attempt, Chart, ChartObserver, Edge, EdgeId, Filtering, Mode, NOWHERE, Offer, Way};
use super::filter::{Filter, Kinds, plain_need};
use super::store::{ConstituentId, Item, Prefix, Successor};
use super::tables::{ANY, Category, Step, Tables};
use crate::limits::{Limit, Stop};
use crate::lists::Lists;

/// Past this, what earlier sentences have left in the store is thrown away.
const MOST_BYTES_KEPT: usize = 48 << 20;

/// What holds while an agenda is worked off.
struct Pass<'p, O> {
    tables: &'p Tables,
    filter: Option<&'p Filter>,
    observer: &'p mut O,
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
        self.store.unifier.reset_budget();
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
        if std::mem::replace(&mut self.chart.mode, mode).filtering != mode.filtering {
            self.chart.beginnings.clear();
        }
        self.store.is_lenient = mode.most_faults > 0;
        let (length, tables) = (self.sentence.tokens.len(), self.tables.clone());
        self.store.unifier.limits.check(Limit::Words, length)?;
        let filter = (mode.filtering != Filtering::None).then(|| tables.filter(mode.filtering == Filtering::Features));
        if filter.is_some() && !self.sentence.unknown.is_empty() {
            return Ok(());
        }
        let words = self.words();
        if let Some(filter) = filter {
            let firsts = words.iter().map(|&(constituent, start, ..)| (start as usize, constituent));
            self.chart.possible =
                Lists::grouped(length + 1, firsts).iter().map(|firsts| self.beginning_with(firsts, filter)).collect();
        }
        self.chart.waiters.clear();
        self.chart.predicted.clear();
        let (goal, mut words) = (plain_need(self.goal_category()), words.into_iter().peekable());
        for end in 1..=length as u32 {
            let waiting = self.chart.waiters.close_place();
            self.chart.predicted.extend(filter.map(|filter| {
                let wanted =
                    waiting.iter().map(|waiter| filter.need(waiter.want.step)).chain((end == 1).then_some(goal));
                filter.predicted_by(wanted, &self.chart.possible[end as usize - 1])
            }));
            self.chart.index.clear();
            self.chart.agenda.clear();
            while let Some((constituent, start, _, way)) = words.next_if(|word| word.2 == end) {
                let result = self.chart.add(edge(Item::Complete(constituent), start, end), way);
                if O::ACTIVE {
                    observer.notice(Attempt { operands: None, results: vec![result] });
                }
            }
            self.work_off_agenda(&mut Pass { tables: &tables, filter, observer })?;
        }
        Ok(())
    }

    fn beginning_with(&mut self, firsts: &[ConstituentId], filter: &Filter) -> Arc<Kinds> {
        if let Some(known) = self.chart.beginnings.get(firsts) {
            return known.clone();
        }
        let offer =
            |&word: &ConstituentId| (self.store.constituents[word as usize].category, self.store.offers[word as usize]);
        let kinds = Arc::new(filter.beginning_with(firsts.iter().map(offer)));
        self.store.bytes += kinds.bytes();
        self.chart.beginnings.insert(firsts.to_vec(), kinds.clone());
        kinds
    }

    fn build_placeless(&mut self) -> Result<(), Stop> {
        let (count, tables) = (self.tables.category_count(), self.tables.clone());
        self.chart = Chart { starters: Starters::new(count), empties: vec![Vec::new(); count], ..Chart::default() };
        self.store.is_lenient = false;
        for (number, entry) in tables.rules.iter().enumerate() {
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
                for place in if self.tables.is_final(entry.first) && !self.store.is_duplicate(number as u32, &[]) {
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
        self.work_off_agenda(&mut Pass { tables: &tables, filter: None, observer: &mut () })?;
        self.chart.placeless = Some((self.chart.edges.len(), self.chart.derivations.len()));
        self.chart.inherited_bytes = self.store.bytes;
        Ok(())
    }

    fn work_off_agenda(&mut self, pass: &mut Pass<impl ChartObserver>) -> Result<(), Stop> {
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
                Item::Active(prefix) => self.wait(id, prefix, pass)?,
                Item::Complete(constituent) => self.offer(id, constituent, pass)?,
            }
        }
        Ok(())
    }

    /// Files an active edge under each category that it can take next, and gives it the empty constituents.
    fn wait<O: ChartObserver>(&mut self, edge: EdgeId, prefix: u32, pass: &mut Pass<O>) -> Result<(), Stop> {
        let end = self.chart.edges[edge as usize].end;
        for place in self.store.wants.places(prefix as usize) {
            let waiter = Waiter { edge, prefix, want: self.store.wants.items[place] };
            let category = self.tables.category_of(waiter.want.step);
            if end == NOWHERE {
                self.chart.starters.by_category[category as usize].push(waiter);
            } else if pass
                .filter
                .is_none_or(|filter| self.chart.possible[end as usize].contains(filter.need(waiter.want.step)))
            {
                self.chart.waiters.add(category, waiter);
            }
            for place in 0..self.chart.empties[category as usize].len() {
                let empty = self.chart.empties[category as usize][place];
                if self.may_fit::<O>(&waiter, &empty) && self.can_go_on(waiter.want.step, end, pass) {
                    self.attempt(waiter, empty, pass)?;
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
        pass: &mut Pass<O>,
    ) -> Result<(), Stop> {
        let Edge { start, end, .. } = self.chart.edges[edge as usize];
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
            self.start_rules(category, offer, pass)?;
            for place in if start == NOWHERE { 0..0 } else { self.chart.waiters.wanting(category, start) } {
                let waiter = &self.chart.waiters.all[place];
                if self.may_fit::<O>(waiter, &offer) && self.can_go_on(waiter.want.step, end, pass) {
                    self.attempt(*waiter, offer, pass)?;
                }
            }
        }
        Ok(())
    }

    fn start_rules<O: ChartObserver>(
        &mut self,
        category: Category,
        offer: Offer,
        pass: &mut Pass<O>,
    ) -> Result<(), Stop> {
        let Edge { start, end, .. } = self.chart.edges[offer.edge as usize];
        let count = self.chart.starters.by_category[category as usize].len();
        // Until all the placeless edges are built, the starters are not all known.
        if start == NOWHERE || !self.checks_quickly::<O>() || count == 0 {
            for place in 0..count {
                let starter = self.chart.starters.by_category[category as usize][place];
                if self.can_start(starter.want.step, start, end, pass) && self.may_fit::<O>(&starter, &offer) {
                    self.attempt(starter, offer, pass)?;
                }
            }
            return Ok(());
        }
        for listed in self.chart.starters.shortlist(category, offer.constituent, &offer.signature) {
            let Candidate { place, step, ref successors } = self.chart.starters.shortlisted[listed];
            if self.can_start(step, start, end, pass) {
                let starter = self.chart.starters.by_category[category as usize][place as usize];
                let successors = match successors {
                    Some(known) => known.clone(),
                    None => {
                        self.store.combine(starter.prefix, starter.want.position, offer.constituent, pass.tables)?
                    }
                };
                self.chart.starters.shortlisted[listed].successors = Some(successors.clone());
                self.add_successors(starter, offer.edge, successors, pass);
            }
        }
        Ok(())
    }

    #[inline]
    fn can_start<O>(&self, step: Step, start: u32, end: u32, pass: &Pass<O>) -> bool {
        pass.filter.is_none_or(|filter| self.chart.predicted[start as usize].contains(filter.mother(step)))
            && self.can_go_on(step, end, pass)
    }

    /// Whether a rule that has come to `step` at `end` can stop there, or take the next word.
    #[inline]
    fn can_go_on<O>(&self, step: Step, end: u32, pass: &Pass<O>) -> bool {
        pass.filter.is_none_or(|filter| filter.allows(step, &self.chart.possible[end as usize]))
    }

    /// An observer is shown the attempts that fail too, and a lenient chart keeps them.
    fn checks_quickly<O: ChartObserver>(&self) -> bool {
        !O::ACTIVE && !self.store.is_lenient
    }

    #[inline]
    fn may_fit<O: ChartObserver>(&self, waiter: &Waiter, offer: &Offer) -> bool {
        !(self.checks_quickly::<O>() && waiter.want.demand.clashes(&offer.signature))
    }

    fn attempt<O: ChartObserver>(&mut self, waiter: Waiter, offer: Offer, pass: &mut Pass<O>) -> Result<(), Stop> {
        let successors = self.store.advance(waiter.prefix, waiter.want.position, offer.constituent, pass.tables)?;
        self.add_successors(waiter, offer.edge, successors, pass);
        Ok(())
    }

    fn add_successors<O: ChartObserver>(
        &mut self,
        waiter: Waiter,
        daughter: EdgeId,
        successors: Range<u32>,
        pass: &mut Pass<O>,
    ) {
        let (left, right) = (self.chart.edges[waiter.edge as usize], self.chart.edges[daughter as usize]);
        let (start, end) = (left.start.min(right.start), if right.end == NOWHERE { left.end } else { right.end });
        let height = [left, right]
            .iter()
            .filter(|part| (part.start, part.end) == (start, end))
            .map(|part| part.height)
            .max()
            .unwrap_or(0);
        let mut results = Vec::new();
        for place in successors {
            let Successor { item, choice, faults } = self.store.successors[place as usize];
            let faults = faults.saturating_add(left.faults).saturating_add(right.faults);
            if faults <= self.chart.mode.most_faults {
                let height = height + u16::from(matches!(item, Item::Complete(_)));
                let way = Way::Step { previous: waiter.edge, daughter, position: waiter.want.position, choice };
                let result = self.chart.add(Edge { faults, height, ..edge(item, start, end) }, way);
                results.extend(O::ACTIVE.then_some(result));
            }
        }
        if O::ACTIVE {
            pass.observer.notice(Attempt { operands: Some((waiter.edge, waiter.want.position, daughter)), results });
        }
    }
}
