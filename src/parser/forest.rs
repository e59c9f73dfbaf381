//! Counting the trees of a packed forest without listing them, and choosing one by its number.
//!
//! Where rules form a cycle there are infinitely many trees. Only those are counted in which no
//! edge stands below itself, so an edge in a cycle has a count for each set of its fellows above it.

use std::collections::hash_map::Entry;

use num_bigint::BigUint;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Parser;
use super::chart::{EdgeId, NOWHERE, Way};
use super::store::Item;
use crate::grammar::DefinitionId;
use crate::limits::{Limit, Stop, deep};

/// The complete edges above an edge that are in one cycle with it, in order.
pub type Above = SmallVec<[EdgeId; 2]>;

#[derive(Default)]
pub struct Counts {
    known: FxHashMap<(EdgeId, Above), BigUint>,
    /// For each edge in a cycle, a number that it shares with its fellows.
    knots: FxHashMap<EdgeId, usize>,
    total: Option<BigUint>,
}

impl Parser {
    pub fn count(&mut self) -> BigUint {
        if self.counts.total.is_none() {
            self.counts.total = self.small_count().map(BigUint::from);
        }
        if self.counts.total.is_none() {
            self.find_knots();
            let counts = self.roots.clone().into_iter().map(|root| self.count_below(root, Above::new()));
            let total = counts.sum::<Result<BigUint, Stop>>().unwrap_or_else(|stop| {
                self.stop = self.stop.or(Some((stop, None)));
                BigUint::ZERO
            });
            self.counts.total = Some(total);
        }
        self.counts.total.clone().unwrap_or_default()
    }

    /// The count, unless it is too large for a machine word or rules form a cycle, as nearly never happens.
    fn small_count(&self) -> Option<u64> {
        let mut known = FxHashMap::default();
        self.roots.iter().try_fold(0u64, |sum, &root| sum.checked_add(self.small_count_below(root, &mut known)?))
    }

    /// An edge is `known` to have no count while those below it are being counted.
    fn small_count_below(&self, edge: EdgeId, known: &mut FxHashMap<EdgeId, Option<u64>>) -> Option<u64> {
        if edge == NOWHERE {
            return Some(1);
        }
        match known.entry(edge) {
            Entry::Occupied(count) => return *count.get(),
            Entry::Vacant(slot) => slot.insert(None),
        };
        let count = self.chart.ways(edge).try_fold(0u64, |sum, way| {
            let Way::Step { previous, daughter, .. } = way else { return sum.checked_add(1) };
            let left = deep(|| self.small_count_below(previous, known))?;
            sum.checked_add(left.checked_mul(deep(|| self.small_count_below(daughter, known))?)?)
        });
        known.insert(edge, count);
        count
    }

    /// Whether there would be infinitely many parses if rules could go round in circles.
    pub fn is_cyclic(&self) -> bool {
        !self.counts.knots.is_empty()
    }

    fn parts_of(&self, edge: EdgeId) -> impl Iterator<Item = EdgeId> {
        let parts =
            |way| if let Way::Step { previous, daughter, .. } = way { [previous, daughter] } else { [NOWHERE; 2] };
        self.chart.ways(edge).flat_map(parts).filter(|&part| part != NOWHERE)
    }

    /// Every edge that is in some parse.
    pub(super) fn useful_edges(&self) -> Vec<EdgeId> {
        let (mut seen, mut useful) = (fixedbitset::FixedBitSet::with_capacity(self.chart.edges.len()), Vec::new());
        let mut agenda = self.roots.clone();
        while let Some(edge) = agenda.pop() {
            if !seen.put(edge as usize) {
                useful.push(edge);
                agenda.extend(self.parts_of(edge));
            }
        }
        useful
    }

    /// The rules and words that are in some parse.
    pub fn definitions_used(&self) -> impl Iterator<Item = DefinitionId> {
        self.useful_edges().into_iter().flat_map(|edge| self.chart.ways(edge)).filter_map(|way| match way {
            Way::Entry(word, _) => Some(word),
            _ => self.rule_of(way).map(|rule| self.tables.rules[rule as usize].id),
        })
    }

    fn find_knots(&mut self) {
        let span = |edge: EdgeId| (self.chart.edges[edge as usize].start, self.chart.edges[edge as usize].end);
        let links = self.useful_edges().into_iter().flat_map(|edge| self.parts_of(edge).map(move |part| (edge, part)));
        let links: Vec<_> = links.filter(|&(edge, part)| span(edge) == span(part)).collect();
        // A cycle needs some edge to be made of one that is no older than itself.
        if links.iter().any(|(edge, part)| part >= edge) {
            let graph: DiGraphMap<EdgeId, ()> = links.into_iter().collect();
            let knots =
                kosaraju_scc(&graph).into_iter().filter(|knot| knot.len() > 1 || graph.contains_edge(knot[0], knot[0]));
            self.counts.knots =
                knots.enumerate().flat_map(|(number, knot)| knot.into_iter().map(move |edge| (edge, number))).collect();
        }
    }

    /// What is above `part` when it is reached from `edge`.
    pub(super) fn above(&self, edge: EdgeId, above: &Above, part: EdgeId) -> Above {
        let knot = self.counts.knots.get(&edge);
        if knot.is_none() || knot != self.counts.knots.get(&part) {
            return Above::new();
        }
        let mut above = above.clone();
        if matches!(self.chart.edges[edge as usize].item, Item::Complete(_)) {
            above.insert(above.partition_point(|&other| other < edge), edge);
        }
        above
    }

    pub(super) fn count_below(&mut self, edge: EdgeId, above: Above) -> Result<BigUint, Stop> {
        if edge == NOWHERE || above.contains(&edge) {
            return Ok(u8::from(edge == NOWHERE).into());
        }
        let key = (edge, above);
        if let Some(count) = self.counts.known.get(&key) {
            return Ok(count.clone());
        }
        self.store.unifier.limits.check(Limit::Edges, self.counts.known.len())?;
        self.store.unifier.cancel.check()?;
        let mut count = BigUint::ZERO;
        for way in self.chart.ways(edge).collect::<SmallVec<[_; 4]>>() {
            let [left, right] = deep(|| self.count_parts(edge, &key.1, way))?;
            count += left * right;
        }
        self.counts.known.insert(key, count.clone());
        Ok(count)
    }

    fn count_parts(&mut self, edge: EdgeId, above: &Above, way: Way) -> Result<[BigUint; 2], Stop> {
        let Way::Step { previous, daughter, .. } = way else { return Ok([1u8.into(), 1u8.into()]) };
        Ok([
            self.count_below(previous, self.above(edge, above, previous))?,
            self.count_below(daughter, self.above(edge, above, daughter))?,
        ])
    }

    /// The root of tree `number`, and that tree's number among the root's.
    pub(super) fn choose_root(&mut self, mut number: BigUint) -> Result<Option<(EdgeId, BigUint)>, Stop> {
        for root in self.roots.clone() {
            let count = self.count_below(root, Above::new())?;
            if number < count {
                return Ok(Some((root, number)));
            }
            number -= count;
        }
        Ok(None)
    }

    /// The way that tree `number` of an edge is built, and the numbers of the trees of its two parts.
    pub(super) fn choose_way(
        &mut self,
        edge: EdgeId,
        above: &Above,
        mut number: BigUint,
    ) -> Result<(Way, [BigUint; 2]), Stop> {
        for way in self.chart.ways(edge).collect::<Vec<_>>().into_iter().rev() {
            let [left, right] = self.count_parts(edge, above, way)?;
            let count = left * &right;
            if number < count {
                return Ok((way, [&number / &right, number % right]));
            }
            number -= count;
        }
        unreachable!("the number is below the edge's count")
    }
}
