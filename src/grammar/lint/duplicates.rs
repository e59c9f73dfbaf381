//! Entries and rules that say the same twice, and names that one file defines twice.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Report, format_of, warning};
use crate::grammar::{DefinitionId, Grammar, Meaning, Site};
use crate::syntax::{Format, Kind, Statement};

pub fn check(report: &mut Report) {
    let grammar = report.grammar;
    let mut earlier = FxHashMap::<u64, Vec<DefinitionId>>::default();
    for id in report.definitions.clone() {
        let Some(key) = fingerprint(grammar, id) else { continue };
        let alike = earlier.entry(key).or_default();
        match alike.iter().find(|&&other| is_same(grammar, id, other)) {
            Some(&first) => repeated(id, first, report),
            None => alike.push(id),
        }
    }
    for id in grammar.all() {
        let Some(kind @ (Kind::Template | Kind::Default | Kind::LexicalRule | Kind::Constraint)) = grammar[id].kind()
        else {
            continue;
        };
        // To replace a definition of another file, such as one of the library, is no mistake.
        let last = grammar.lookup(kind, grammar[id].name());
        let Some(last) = last.filter(|&last| last != id && grammar[last].source == grammar[id].source) else {
            continue;
        };
        report.add("names that are defined twice", grammar.head_site(id), |site| {
            let mut warning = warning(format!("the {} `{}` is defined twice", kind.noun(), grammar.title(id)), site);
            warning.labels[0].1 = "this definition is ignored".to_owned();
            warning.labels.push((grammar.head_site(last).excerpt(), "this one counts".to_owned()));
            warning.hint("remove or rename one of them")
        });
    }
}

/// `None` for what cannot be a duplicate. An analysed text lists a word each time that it occurs.
fn fingerprint(grammar: &Grammar, id: DefinitionId) -> Option<u64> {
    let name = grammar[id].name();
    match &grammar[id].compiled.meaning {
        Meaning::Entries(entries)
            if grammar.written(Kind::Word, name).len() > 1 && format_of(grammar, id) != Format::Ana =>
        {
            Some(FxBuildHasher.hash_one((name, entries)))
        }
        Meaning::Rule(rule) => {
            let fillers: Vec<_> = rule.slots.iter().map(|slot| slot.filler).collect();
            let parts: Vec<_> = rule.parts.iter().map(|part| &part.alternatives).collect();
            Some(FxBuildHasher.hash_one((fillers, parts)))
        }
        _ => None,
    }
}

fn is_same(grammar: &Grammar, first: DefinitionId, second: DefinitionId) -> bool {
    grammar[first].compiled.meaning == grammar[second].compiled.meaning
        && (grammar[first].kind() == Some(Kind::Rule) || grammar[first].name() == grammar[second].name())
}

fn place(grammar: &Grammar, id: DefinitionId) -> Site {
    match &*grammar[id].statement {
        Statement::Rule(rule) => grammar.site(id, rule.production),
        _ => grammar.head_site(id),
    }
}

fn repeated(id: DefinitionId, first: DefinitionId, report: &mut Report) {
    let grammar = report.grammar;
    let (kind, subject) = match grammar[id].kind() {
        Some(Kind::Rule) => ("duplicate rules", "the rule"),
        _ => ("duplicate entries", "this entry for"),
    };
    report.add(kind, place(grammar, id), |site| {
        let mut warning = warning(format!("{subject} `{}` is a duplicate of an earlier one", grammar.title(id)), site);
        warning.labels.push((place(grammar, first).excerpt(), "this says the same".to_owned()));
        warning
            .notes
            .extend((!grammar.merges_duplicates()).then(|| "each parse that uses it is counted twice".to_owned()));
        warning.hint("remove one of them, or add the feature that tells them apart")
    });
}
