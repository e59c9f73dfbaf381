//! NLTK counts two productions as one where they come out the same once their variables are filled in,
//! as `NP[N=?n] -> N[N=?n]` and `NP[N=pl] -> N[N=pl]` do over a plural noun. Rules that can do so are *twins*.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::store::{ConstituentId, Store};
use super::tables::{RuleEntry, Tables};
use crate::engine::structure::{Scratch, Structure, Value};
use crate::grammar::Rule;
use crate::limits::deep;

fn pattern(rule: &Rule) -> Option<&Structure> {
    match &rule.parts[..] {
        [part] if part.alternatives.len() == 1 && rule.operations.is_empty() => Some(&part.alternatives[0].definite),
        _ => None,
    }
}

/// For each rule that has twins, those of them that come before it.
pub fn find(tables: &Tables) -> FxHashMap<u32, Vec<u32>> {
    let (mut twins, mut scratch) = (FxHashMap::<_, Vec<_>>::default(), Scratch::default());
    let mut shapes: Vec<_> = (0..tables.rules.len() as u32).map(|number| (shape(tables, number), number)).collect();
    shapes.sort_unstable();
    for alike in shapes.chunk_by(|one, next| one.0 == next.0) {
        for (place, &(_, number)) in alike.iter().enumerate() {
            for &(_, other) in &alike[..place] {
                let [ours, theirs] = [number, other].map(|number| &*tables.rules[number as usize].rule);
                if let Some((own, rival)) = pattern(ours).zip(pattern(theirs))
                    && theirs.slots == ours.slots
                    && rival.unify(own, &mut scratch).is_some()
                {
                    twins.entry(other).or_default();
                    twins.entry(number).or_default().push(other);
                }
            }
        }
    }
    twins
}

/// The same for twins. Filling in variables adds no feature to a category itself, so they have the same ones.
fn shape(tables: &Tables, number: u32) -> u64 {
    let (mut shape, RuleEntry { rule, has_terms, .. }) = (FxHasher::default(), &tables.rules[number as usize]);
    tables.steps_of(number).for_each(|step| tables.category_of(step).hash(&mut shape));
    if let Some(own) = has_terms.then(|| pattern(rule)).flatten() {
        for (place, slot) in rule.slots.iter().enumerate() {
            let arcs = own.follow(&[slot.label]).into_iter().flat_map(|node| own.graph().arcs(node).iter());
            arcs.filter(|&(label, _)| label != tables.category_label)
                .for_each(|(label, _)| (place, label).hash(&mut shape));
        }
    }
    shape.finish()
}

/// Whether any two of a grammar's rules are twins without being the same.
pub fn has_duplicate_rules(grammar: &crate::grammar::Grammar) -> bool {
    let tables = Tables::new(grammar.clone().into());
    tables.twins.iter().any(|(&rule, earlier)| {
        earlier.iter().any(|&twin| tables.rules[twin as usize].rule != tables.rules[rule as usize].rule)
    })
}

impl Store {
    /// Whether an earlier twin of the rule comes to the same over these daughters.
    pub fn is_duplicate(&mut self, rule: u32, daughters: &[ConstituentId]) -> bool {
        if self.tables.twins.get(&rule).is_none_or(Vec::is_empty) {
            return false;
        }
        let tables = self.tables.clone();
        let earlier = &tables.twins[&rule];
        let own = self.instance(&tables.rules[rule as usize].rule, daughters);
        own.is_some() && earlier.iter().any(|&twin| self.instance(&tables.rules[twin as usize].rule, daughters) == own)
    }

    fn instance(&mut self, rule: &Rule, daughters: &[ConstituentId]) -> Option<Structure> {
        let (pattern, mark) = (pattern(rule)?, self.unifier.scratch.mark());
        let mut local = self.open(&pattern.clone().into());
        let fits = rule.slots[1..]
            .iter()
            .zip(daughters)
            .all(|(slot, &daughter)| self.attach(&mut local, slot.label, daughter));
        let scratch = &mut self.unifier.scratch;
        let instance = fits
            .then(|| fill(pattern, pattern.root(), local.root, &mut FxHashMap::default(), scratch))
            .and_then(|root| scratch.extract(root));
        scratch.undo(mark);
        instance
    }
}

/// The pattern below `own`, with each of its empty nodes replaced by what that has become in `unified`.
fn fill(
    pattern: &Structure,
    own: Value,
    unified: Value,
    done: &mut FxHashMap<Value, Value>,
    scratch: &mut Scratch,
) -> Value {
    if pattern.graph().arcs(own).is_empty() {
        return unified;
    }
    if let Some(&filled) = done.get(&own) {
        return filled;
    }
    let mut arcs = Vec::new();
    for (label, child) in pattern.graph().arcs(own).iter() {
        arcs.extend(
            scratch
                .graph()
                .get(unified, label)
                .map(|theirs| (label, deep(|| fill(pattern, child, theirs, done, scratch)))),
        );
    }
    *done.entry(own).or_insert(scratch.features(&mut arcs))
}
