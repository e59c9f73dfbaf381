//! NLTK counts two productions as one where they come out the same once their variables are filled in,
//! as `NP[N=?n] -> N[N=?n]` and `NP[N=pl] -> N[N=pl]` do over a plural noun. Rules that can do so are *twins*.

use rustc_hash::FxHashMap;

use super::combine::{ConstituentId, Store};
use super::tables::RuleEntry;
use crate::grammar::Rule;
use crate::limits::deep;
use crate::structure::{Scratch, Structure, Value};

fn pattern(rule: &Rule) -> Option<&Structure> {
    match &rule.parts[..] {
        [part] if part.alternatives.len() == 1 && rule.operations.is_empty() => Some(&part.alternatives[0].definite),
        _ => None,
    }
}

/// For each rule that has twins, those of them that come before it.
pub fn find(rules: &[RuleEntry]) -> FxHashMap<u32, Vec<u32>> {
    use std::hash::{Hash, Hasher};
    let (mut alike, mut twins, mut scratch) =
        (FxHashMap::<_, Vec<u32>>::default(), FxHashMap::<_, Vec<_>>::default(), Scratch::default());
    for (number, RuleEntry { rule, .. }) in rules.iter().enumerate() {
        let Some(own) = pattern(rule) else { continue };
        // Filling in variables adds no feature to a category itself, so twins have the same ones.
        let mut shape = rustc_hash::FxHasher::default();
        for slot in &rule.slots {
            slot.filler.hash(&mut shape);
            own.follow(&[slot.label])
                .into_iter()
                .flat_map(|node| own.graph().arcs(node).iter())
                .for_each(|(label, _)| label.hash(&mut shape));
        }
        let earlier = alike.entry(shape.finish()).or_default();
        for &other in earlier.iter() {
            let theirs = &rules[other as usize].rule;
            if theirs.slots == rule.slots
                && pattern(theirs).is_some_and(|theirs| theirs.unify(own, &mut scratch).is_some())
            {
                twins.entry(other).or_default();
                twins.entry(number as u32).or_default().push(other);
            }
        }
        earlier.push(number as u32);
    }
    twins
}

/// Whether any two of a grammar's rules are twins without being the same.
pub fn has_twins(grammar: &crate::grammar::Grammar) -> bool {
    let tables = super::Tables::new(grammar.clone().into());
    tables.twins.iter().any(|(&rule, earlier)| {
        earlier.iter().any(|&twin| tables.rules[twin as usize].rule != tables.rules[rule as usize].rule)
    })
}

impl Store {
    /// Whether an earlier twin of the rule comes to the same over these daughters.
    pub fn is_duplicate(&mut self, rule: u32, daughters: &[ConstituentId]) -> bool {
        let tables = self.tables.clone();
        let Some(earlier) = tables.twins.get(&rule).filter(|earlier| !earlier.is_empty()) else { return false };
        let own = self.instance(&tables.rules[rule as usize].rule, daughters);
        own.is_some() && earlier.iter().any(|&twin| self.instance(&tables.rules[twin as usize].rule, daughters) == own)
    }

    fn instance(&mut self, rule: &Rule, daughters: &[ConstituentId]) -> Option<Structure> {
        let (pattern, mark) = (pattern(rule)?, self.unifier.scratch.mark());
        let mut local = self.open(&pattern.clone().into());
        let fits = rule.slots[1..].iter().zip(daughters).all(|(slot, &daughter)| {
            self.attach(&mut local, slot.label, &self.constituents[daughter as usize].clone())
        });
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
