//! Which phrases count as sentences: those that the parser would accept, and that are as the user wants them.

use crate::engine::description::{Description, Phase};
use crate::engine::structure::{Symbol, Value};
use crate::grammar::Filler;
use crate::limits::Stop;
use crate::parser::{ANY, Category, ConstituentId, Goal, Store};

pub struct Target {
    pub category: Category,
    /// The start symbol and its condition. Like `wanted`, they are said of a constituent.
    start: [Description; 2],
    wanted: Option<Description>,
}

impl Target {
    pub fn new(goal: &Goal, wanted: Option<Description>, store: &mut Store) -> Target {
        let tables = &store.tables;
        let scratch = &mut store.unifier.scratch;
        let (category, symbol) = if tables.is_any(goal.category) {
            (ANY, Description::default())
        } else {
            let path = [Symbol::SELF, tables.category_label];
            let symbol = scratch.build(|scratch| scratch.wrap(&path, Value::atom(goal.category)));
            (tables.number(Filler::Category(goal.category)), symbol.into())
        };
        let start = [symbol, goal.condition.under(&[Symbol::SELF], scratch)];
        Target { category, start, wanted: wanted.map(|wanted| wanted.under(&[Symbol::SELF], scratch)) }
    }

    pub fn admits(&self, constituent: ConstituentId, store: &mut Store) -> Result<bool, Stop> {
        let description = store.constituents[constituent as usize].description.clone();
        store.unifier.reset_budget();
        let Ok(start) = store.unifier.conjoin(&self.start)? else { return Ok(false) };
        let Ok(sentence) = store.as_sentence(&description, &start)? else { return Ok(false) };
        let Some(wanted) = &self.wanted else { return Ok(true) };
        let unifier = &mut store.unifier;
        let Some(sentence) = unifier.with_demands_met(&sentence)? else { return Ok(false) };
        if sentence.is_definite() {
            return Ok(wanted.is_satisfied_by(&sentence.model()));
        }
        if unifier.unify_all([&sentence, wanted], Phase::Satisfy)?.is_none() {
            return Ok(false);
        }
        if wanted.is_definite() && wanted.definite.subsumes(&sentence.definite) {
            return Ok(true);
        }
        let readings = unifier.readings(&sentence);
        let is_satisfied = readings.list.iter().any(|reading| wanted.is_satisfied_by(&reading.model()));
        match readings.stop {
            Some(stop) if !is_satisfied => Err(stop),
            _ => Ok(is_satisfied),
        }
    }
}
