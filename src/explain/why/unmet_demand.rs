//! The message about an `exists` that nothing meets.

use super::note;
use crate::engine::description::Demand;
use crate::engine::structure::Symbol;
use crate::grammar::{Claim, Fact, Grammar};
use crate::parser::UnmetDemand;
use crate::syntax::{Diagnostic, write};

/// `opening` is the start of the headline.
pub fn unmet_demand_message(grammar: &Grammar, opening: &str, demand: &UnmetDemand) -> Diagnostic {
    let UnmetDemand { constraint, facts } = demand;
    // The parser's own labels mean nothing to a reader, and are in no fact.
    let is_hidden = |label: &Symbol| label.as_str().starts_with(['\u{1}', '*']);
    let (value, fact) = if constraint.path.first().is_some_and(is_hidden) {
        let is_demand = |fact: &&Fact| fact.claim == Claim::Tested(Demand::Exists);
        let has_same_end = |fact: &&Fact| fact.path.last() == constraint.path.last();
        let is_given = |fact: &Fact| {
            let gives_value = |other: &Fact| matches!(other.claim, Claim::Atom(_));
            facts.list.iter().any(|other| gives_value(other) && facts.may_coincide(&other.path, &fact.path))
        };
        let likeliest = facts.list.iter().filter(is_demand).min_by_key(|fact| (!has_same_end(fact), is_given(fact)));
        ("a value".to_owned(), likeliest)
    } else {
        (format!("a value for {}", write::path(&constraint.path)), facts.restriction(constraint))
    };
    let mut message = note(format!("{opening} `exists` demands {value}, and no word or rule gives one"));
    if let Some(fact) = fact {
        let source = fact.provenance(grammar).map_or(String::new(), |source| format!(", from {source}"));
        message.labels.push((fact.site.excerpt(), format!("this is the demand{source}")));
    }
    message.help(
        "give the path a feature or an atom other than `NONE`; to leave it open, write `= []` and no `exists`"
            .to_owned(),
    )
}
