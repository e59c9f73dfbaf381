//! The two ends of a chart: the words that go in, and the parses, or the rule to blame, that come out.

use super::Parser;
use super::chart::{EdgeId, NOWHERE, Way};
use super::store::{ConstituentId, Item};
use super::tables::{ANY, Category};
use crate::engine::description::Phase;
use crate::engine::structure::Symbol;
use crate::grammar::DefinitionId;
use crate::limits::Stop;

impl Parser {
    /// Each entry and terminal in the sentence, with its start and end, in the order of their ends.
    pub(super) fn words(&mut self) -> Vec<(ConstituentId, u32, u32, Way)> {
        let mut words = Vec::new();
        for occurrence in &self.sentence.occurrences {
            let (start, end) = (occurrence.start as u32, occurrence.end as u32);
            let entries = self.store.word(occurrence.word, &self.tables).iter().zip(0..);
            words.extend(entries.map(|(&entry, number)| (entry, start, end, Way::Entry(occurrence.word, number))));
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

    pub(super) fn goal_category(&self) -> Category {
        self.tables.number(if self.tables.is_any(self.goal.category) {
            crate::grammar::Filler::Any
        } else {
            crate::grammar::Filler::Category(self.goal.category)
        })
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
    pub(super) fn goal_description(
        &mut self,
        with_condition: bool,
    ) -> Result<crate::engine::description::Description, Stop> {
        let (path, category) =
            ([Symbol::SELF, self.tables.category_label], crate::engine::structure::Value::atom(self.goal.category));
        let scratch = &mut self.store.unifier.scratch;
        let category = (!self.tables.is_any(self.goal.category))
            .then(|| scratch.build(|scratch| scratch.wrap(&path, category)).into());
        let condition = with_condition.then(|| self.goal.condition.under(&path[..1], scratch));
        Ok(self
            .store
            .unifier
            .conjoin(category.iter().chain(&condition))?
            .unwrap_or_else(|_| crate::engine::description::Description::fail()))
    }

    pub(super) fn find_roots(&mut self) -> Result<(), Stop> {
        let (goal, category) = (self.goal_description(true)?, self.goal_category());
        self.store.unifier.reset_budget();
        for (edge, constituent) in self.spanning().collect::<Vec<_>>().into_iter().rev() {
            let constituent = &self.store.constituents[constituent as usize];
            let is_candidate = constituent.category == category
                || category == ANY
                || (constituent.category == ANY && self.tables.has_wildcards);
            let is_candidate = is_candidate && self.store.broken_check(&constituent.description.definite).is_none();
            // A constituent is known to have a solution, so a goal that adds nothing to it needs no search.
            let own = &constituent.description;
            let is_met = || goal.is_definite() && !own.is_fail() && goal.definite.subsumes(&own.definite);
            if is_candidate && (is_met() || self.store.unifier.unify_all([own, &goal], Phase::Satisfy)?.is_some()) {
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
    pub(super) fn busiest_rule(&self) -> Option<DefinitionId> {
        let mut uses = std::collections::BTreeMap::<_, usize>::new();
        self.chart
            .latest_ways()
            .take(400)
            .filter_map(|way| self.rule_of(way))
            .for_each(|rule| *uses.entry(rule).or_default() += 1);
        uses.into_iter().rev().max_by_key(|&(_, uses)| uses).map(|(rule, _)| self.tables.rules[rule as usize].id)
    }
}
