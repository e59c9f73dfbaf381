//! Default unification of structures (Bouma 1992, section 4). A is the default, B the strict side.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Scratch, Structure, Symbol, Value};
use crate::limits::deep;

/// The labels that an extension adds: Bouma's Σ.
#[derive(Clone, Debug, Default)]
pub struct Alphabet {
    pub labels: Vec<Symbol>,
    /// Smaller sets, for the values of certain labels.
    pub under: FxHashMap<Symbol, Vec<Symbol>>,
}

/// Every stage of one default unification.
#[derive(Clone, Debug)]
pub struct DefaultSteps {
    pub default: Structure,
    pub strict: Structure,
    pub extension: Structure,
    pub difference: Structure,
    pub result: Structure,
}

/// The final version of the operation, (Ext(A, B) − B) ⊔ B. Most need no alphabet, so it is
/// asked for only when there is something to extend.
pub fn default_unify<'a>(
    default: &Structure,
    strict: &Structure,
    alphabet: impl FnOnce() -> &'a Alphabet,
    scratch: &mut Scratch,
) -> DefaultSteps {
    let extension = extension(default, strict, alphabet, scratch);
    let difference = difference(&extension, strict, scratch);
    let result = difference.unify(strict, scratch).expect("the difference holds nothing that B could clash with");
    DefaultSteps { default: default.clone(), strict: strict.clone(), extension, difference, result }
}

/// Ext(A, B): where B defines a feature of a reentrant node of A, that node gains every label,
/// so that the other features stay shared when this one is made an exception.
fn extension<'a>(
    default: &Structure,
    strict: &Structure,
    alphabet: impl FnOnce() -> &'a Alphabet,
    scratch: &mut Scratch,
) -> Structure {
    let shared = default.shared_nodes();
    let mut entrances = Vec::new();
    let mut agenda = vec![(None, default.root(), strict.root())];
    let mut seen = FxHashSet::default();
    while let Some((label, ours, theirs)) = agenda.pop().filter(|_| !shared.is_empty()) {
        let arcs = strict.graph().arcs(theirs);
        if arcs.is_empty() || !seen.insert((label, ours, theirs)) {
            continue;
        }
        if shared.contains(&ours) {
            entrances.push((label, ours, theirs));
        } else {
            let common = |(label, theirs)| Some((Some(label), default.graph().get(ours, label)?, theirs));
            agenda.extend(arcs.iter().filter_map(common));
        }
    }
    if entrances.is_empty() {
        return default.clone();
    }
    let alphabet = alphabet();
    scratch.build(|scratch| {
        let (root, shift) = scratch.load_shifted(default);
        let mut agenda: Vec<_> =
            entrances.iter().map(|&(label, ours, theirs)| (label, ours.moved(shift), theirs)).collect();
        seen.clear();
        while let Some((label, ours, theirs)) = agenda.pop() {
            let arcs = strict.graph().arcs(theirs);
            let Node::Features(present) = scratch.graph().node(ours) else { continue };
            if arcs.is_empty() || !seen.insert((label, ours, theirs)) {
                continue;
            }
            let mut extended: BTreeMap<Symbol, Value> = present.iter().collect();
            let sigma = label.and_then(|label| alphabet.under.get(&label)).unwrap_or(&alphabet.labels);
            for label in sigma.iter().copied().chain(arcs.iter().map(|(label, _)| label)) {
                extended.entry(label).or_insert_with(|| scratch.empty());
            }
            agenda.extend(arcs.iter().map(|(label, theirs)| (Some(label), extended[&label], theirs)));
            let node = scratch.features(&mut extended.into_iter().collect::<Vec<_>>());
            scratch.forward(scratch.graph().resolve(ours), node);
        }
        root
    })
}

/// A − B: the most specific part of A that says nothing where B has an atom or a reentrancy,
/// and has no atom or reentrancy where B is defined.
pub fn difference(default: &Structure, strict: &Structure, scratch: &mut Scratch) -> Structure {
    scratch.build(|scratch| {
        let root = scratch.load(default);
        let remains = subtract(root, strict, strict.root(), &strict.shared_nodes(), scratch);
        remains.unwrap_or_else(|| scratch.empty())
    })
}

/// What remains of `ours` at a path that leads to `theirs` in B. The node is always a new one,
/// which undoes its sharing; what B does not touch below it stays the same nodes, and so shared.
fn subtract(
    ours: Value,
    strict: &Structure,
    theirs: Value,
    shared: &FxHashSet<Value>,
    scratch: &mut Scratch,
) -> Option<Value> {
    let Node::Features(exceptions) = strict.graph().node(theirs) else { return None };
    if shared.contains(&theirs) {
        return None;
    }
    let arcs: Vec<_> = scratch.graph().arcs(ours).iter().collect();
    let mut remaining = Vec::with_capacity(arcs.len());
    for (label, child) in arcs {
        let remains = match exceptions.get(label) {
            None => Some(child),
            Some(theirs) => deep(|| subtract(child, strict, theirs, shared, scratch)),
        };
        remaining.extend(remains.map(|child| (label, child)));
    }
    Some(scratch.features(&mut remaining))
}
