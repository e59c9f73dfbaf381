//! What a prefix wants next, worked out once when it is first made, so that the chart need not look at its rule.

use super::combine::{Prefix, PrefixId, parts_decided};
use super::quick_check::Signature;
use super::tables::{Category, Lookahead, Tables};
use crate::description::Description;

/// One position that a prefix can go on to.
#[derive(Clone, Copy)]
pub struct Want {
    pub position: u32,
    pub category: Category,
    pub mother: Category,
    /// What has to be able to follow the daughter.
    pub lookahead: Lookahead,
    /// What is sure to be asked of the daughter.
    pub demand: Signature,
}

/// The wants of all prefixes, in the order of the prefixes.
#[derive(Default)]
pub struct Wants {
    pub all: Vec<Want>,
    ends: Vec<u32>,
}

impl Wants {
    pub fn add(&mut self, prefix: &Prefix, tables: &Tables) {
        let next = &tables.rules[prefix.rule as usize].rule.positions[prefix.position as usize].next;
        self.all.extend(next.iter().map(|&position| Want {
            position,
            category: tables.category_at(prefix.rule, position),
            mother: tables.category_at(prefix.rule, 0),
            lookahead: tables.lookahead(prefix.rule, position),
            demand: demand(tables, prefix, position),
        }));
        self.ends.push(self.all.len() as u32);
    }

    /// Their places in [`Self::all`].
    pub fn of(&self, prefix: PrefixId) -> std::ops::Range<usize> {
        let start = (prefix as usize).checked_sub(1).map_or(0, |previous| self.ends[previous]);
        start as usize..self.ends[prefix as usize] as usize
    }
}

fn demand(tables: &Tables, prefix: &Prefix, position: u32) -> Signature {
    let rule = &*tables.rules[prefix.rule as usize].rule;
    if !rule.has_terms {
        return Signature::default();
    }
    let (slot, category) = (rule.slot_at(position as usize), tables.category_at(prefix.rule, position));
    let signature =
        |description: &Description| tables.quick_check.signature(category, &description.definite, slot.label);
    let [future, next_future] = [prefix.position, position].map(|position| rule.positions[position as usize].future);
    let parts = parts_decided(rule, future, next_future, prefix.present | slot.optional);
    let sure = parts.iter().filter(|part| part.alternatives.len() == 1).map(|part| signature(&part.alternatives[0]));
    sure.fold(signature(&prefix.description), Signature::and)
}
