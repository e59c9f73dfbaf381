//! The entries of a word: as written, by the lexical rule, and with the lexical defaults.

use std::collections::BTreeMap;

use super::case::{Case, Node};
use super::formula::{Formula, Scope};
use super::operations::at;
use super::{Meaning, NoAnswer};
use crate::engine::structure::Symbol;
use crate::testing::language::{GrammarSpec, LexicalDefault, Term, Test, Value, Word};

/// Every entry has its root here.
const ROOT: usize = 0;

pub fn satisfied(cases: Vec<Case>) -> Vec<Case> {
    cases.into_iter().flat_map(Case::satisfied).collect()
}

/// Whether the structure of one case is more general than that of another.
fn absorbs_any(cases: &[Case], root: usize) -> bool {
    let tables: Vec<_> = cases.iter().map(|case| case.table(root)).collect();
    let is_absorbed = |table| tables.iter().any(|other| other != table && other.subsumes(table));
    tables.iter().any(is_absorbed)
}

/// The cases that an operation looks at, unless the language leaves open which they are.
pub fn observed(cases: Vec<Case>, root: usize) -> Result<Vec<Case>, NoAnswer> {
    let cases = satisfied(cases);
    let is_open = cases.iter().any(|case| case.may_be_absorbed) && absorbs_any(&cases, root);
    if cases.len() > 200 || is_open { Err(NoAnswer) } else { Ok(cases) }
}

/// Makes each overridable atom an ordinary one. Which of them yield to a restriction is tested by example.
fn hardened(mut cases: Vec<Case>) -> Result<Vec<Case>, NoAnswer> {
    for node in cases.iter_mut().flat_map(|case| &mut case.nodes) {
        if let Node::Soft(atom) = *node {
            *node = Node::Atom(atom);
        }
    }
    let fits = |case: &Case| case.is_consistent() && !case.clone().satisfied().is_empty();
    if cases.iter().all(fits) { Ok(cases) } else { Err(NoAnswer) }
}

impl GrammarSpec {
    /// An entry that has no case is left out.
    pub fn entries(&self, word: &Word) -> Result<Vec<Meaning>, NoAnswer> {
        let fact = |label, atom| Term::Equation(vec![label], Value::Atom(Symbol::new(atom)));
        let mut written =
            word.body.and(&fact(Symbol::CAT, word.category)).and(&fact(Symbol::LEX, word.form)).meaning().cases;
        if satisfied(written.clone()).iter().any(|case| case.nodes.iter().any(|node| matches!(node, Node::Soft(_)))) {
            written = hardened(observed(written, ROOT)?)?;
        }
        let mut derived = Vec::new();
        if word.body.text().contains(&Term::LexicalRule.text()) {
            for mut case in observed(written.clone(), ROOT)?.into_iter().filter(|case| case.names_lexical_rule) {
                let output = case.derive(ROOT, &self.mappings);
                // A new first node takes the place of the old root.
                let mut entry = Case::default();
                entry.blank();
                let shift = entry.append(&case);
                entry.unify(ROOT, output + shift);
                derived.extend(entry.is_consistent().then_some(entry));
            }
        }
        let mut entries = Vec::new();
        for mut cases in [written, derived] {
            for default in &self.defaults {
                cases = with_default(cases, default)?;
            }
            if !satisfied(cases.clone()).is_empty() {
                entries.push(Meaning { cases, root: ROOT });
            }
        }
        Ok(entries)
    }
}

/// The default's value is added to each reading that passes its test, unless the entry has or forbids it.
fn with_default(cases: Vec<Case>, default: &LexicalDefault) -> Result<Vec<Case>, NoAnswer> {
    let applies = |case: &Case| case.passes(&Scope::at(ROOT).test(&default.antecedent));
    let readings = satisfied(cases.clone());
    if !readings.iter().any(applies) {
        return Ok(cases);
    }
    if absorbs_any(&readings, ROOT) {
        return Err(NoAnswer);
    }
    let place = at(ROOT, &[default.label]);
    let mut results = Vec::new();
    // Cases with one structure are one reading, which forbids the value only if they all do.
    let mut verdicts = BTreeMap::new();
    for reading in readings {
        let enriched = reading.with(&Formula::Test(Test::Is(place.clone(), default.atom)));
        let gains = applies(&reading) && reading.at(&place).is_none() && !satisfied(enriched.clone()).is_empty();
        if *verdicts.entry(reading.table(ROOT)).or_insert(gains) != gains {
            return Err(NoAnswer);
        }
        if gains {
            results.extend(hardened(satisfied(enriched))?);
        } else {
            results.push(reading);
        }
    }
    Ok(results)
}
