//! Categories without a production, in an NLTK grammar, that are probably words without their quotes.

use rustc_hash::FxHashSet;

use super::{Lint, Report, warning};
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Grammar, Meaning};

/// Of the `missing` categories, each with the first rule that has it, reports and gives those that look like words.
pub fn check(missing: &[(Symbol, DefinitionId)], report: &mut Report) -> FxHashSet<Symbol> {
    let grammar = report.grammar;
    let found: Vec<_> = missing.iter().copied().filter(|&(name, rule)| looks_like_word(grammar, name, rule)).collect();
    let words: FxHashSet<_> = found.iter().map(|&(name, _)| name).collect();
    for (name, rule) in found {
        let Some(site) = grammar.bare_daughter(rule, name) else { continue };
        report.add(Lint::UnquotedWord, site, |site| {
            let message =
                format!("`{}` is a category that has no production, and probably meant as a word", name.as_str());
            warning(message, site).help(grammar.quoting_hint(rule, |other| words.contains(&other)))
        });
    }
    words
}

/// It has no capital, and either the category on the left has one, or it is all that the production yields.
fn looks_like_word(grammar: &Grammar, name: Symbol, id: DefinitionId) -> bool {
    let Meaning::Rule(rule) = &grammar[id].compiled.meaning else { return false };
    let text = name.as_str();
    let has_capital_mother = rule.mother().label.as_str().starts_with(char::is_uppercase);
    grammar.bare_daughter(id, name).is_some()
        && !text.contains(|c: char| c.is_uppercase() || matches!(c, '_' | '/' | '^'))
        && !means_nothing(name)
        && (has_capital_mother || rule.daughters().len() == 1)
}

/// Whether it is one of the names that textbooks give to the empty string.
pub fn means_nothing(name: Symbol) -> bool {
    matches!(name.as_str().to_lowercase().as_str(), "ε" | "ϵ" | "λ" | "∅" | "eps" | "epsilon")
}
