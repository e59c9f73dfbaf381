//! What a prefix expects next: the `B` of `A → α · B β`. With optional daughters there can be several.
//!
//! They are worked out once, when the prefix is first made, so that the chart need not look at its rule.

use super::combine::parts_decided;
use super::quick_check::Signature;
use super::store::Prefix;
use super::tables::{Step, Tables};
use crate::engine::description::Description;

/// One position that a prefix can go on to.
#[derive(Clone, Copy)]
pub struct Expectation {
    pub position: u32,
    pub step: Step,
    /// What is sure to be asked of the daughter.
    pub demand: Signature,
}

pub fn expectations(prefix: &Prefix, tables: &Tables) -> impl Iterator<Item = Expectation> {
    let entry = &tables.rules[prefix.rule as usize];
    tables.after(entry.first + prefix.position).iter().map(|&step| {
        let position = step - entry.first;
        let demand = if entry.has_terms { demand(tables, prefix, position) } else { Signature::default() };
        Expectation { position, step, demand }
    })
}

fn demand(tables: &Tables, prefix: &Prefix, position: u32) -> Signature {
    let rule = &*tables.rules[prefix.rule as usize].rule;
    let slot = rule.slot_at(position as usize);
    let category = tables.category_at(prefix.rule, position);
    let signature =
        |description: &Description| tables.quick_check.signature(category, &description.definite, slot.label);
    let [future, next_future] = [prefix.position, position].map(|position| rule.positions[position as usize].future);
    let parts = parts_decided(rule, future, next_future, prefix.present | slot.optional);
    let sure = parts.iter().filter(|part| part.alternatives.len() == 1).map(|part| signature(&part.alternatives[0]));
    sure.fold(signature(&prefix.description), Signature::and)
}
