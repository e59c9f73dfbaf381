//! A failed unification in words: the path, both values, and where each came from.

use super::facts::{Claim, Fact, Hand};
use super::{Facts, Grammar};
use crate::engine::description::{Conflict, Demand, Description, Failure, Reason};
use crate::engine::structure::{Clash, Found, Structure};
use crate::syntax::{Arrangement, Diagnostic, Kind, Severity, write};

/// How many alternatives of one disjunction are accounted for.
const MOST_ALTERNATIVES: usize = 6;

pub fn found_text(found: Found) -> String {
    match found {
        Found::Atom(atom) => write::atom(atom).into_owned(),
        Found::Features(label) => format!("[{}: ...]", write::atom(label)),
    }
}

pub fn conflict_text(conflict: &Conflict) -> String {
    match conflict {
        Conflict::Clash(Clash::Values { path, left, right }) => {
            format!("{} cannot be both {} and {}", write::path(path), found_text(*left), found_text(*right))
        }
        Conflict::Clash(Clash::Cycle { path, start }) => {
            format!(
                "{} would be the same node as {}, which is a cycle",
                write::path(path),
                write::path(&path[..*start])
            )
        }
        Conflict::Violated(constraint) => match constraint.demand {
            Demand::Not(atom) => {
                format!("{} would be {}, which is ruled out", write::path(&constraint.path), write::atom(atom))
            }
            Demand::Exists => format!("{} must have a value, which is ruled out", write::path(&constraint.path)),
            Demand::Absent => format!("{} would have a value, which is ruled out", write::path(&constraint.path)),
        },
        Conflict::Fail => "it comes to `fail`".to_owned(),
    }
}

impl Fact {
    /// Who states it, as in "VERB, by way of AUX".
    pub fn provenance(&self, grammar: &Grammar) -> Option<String> {
        let name = |&id| match grammar[id].kind() {
            Some(Kind::Template) | None => grammar.title(id),
            Some(kind) => format!("the {} {}", kind.noun(), grammar.title(id)),
        };
        let (stater, others) = self.chain.split_last()?;
        let mut way: Vec<_> = others.iter().rev().take(4).map(name).collect();
        way.extend((others.len() > 4).then(|| "...".to_owned()));
        Some(if way.is_empty() { name(stater) } else { format!("{}, by way of {}", name(stater), way.join(", ")) })
    }

    /// As in "Subject, line 9".
    pub fn citation(&self, grammar: &Grammar) -> Option<String> {
        self.chain.last().map(|&id| format!("{}, line {}", grammar.title(id), self.site.line()))
    }
}

impl Grammar {
    /// `headline` is followed by what went wrong.
    pub fn explain(&self, severity: Severity, headline: &str, failure: &Failure, facts: &Facts) -> Diagnostic {
        let summary = match failure {
            Failure::Conflict(conflict) => conflict_text(conflict),
            Failure::NoAlternative(_) => "every alternative of a disjunction is ruled out".to_owned(),
            Failure::Jointly(_) => "its disjunctions and conditionals cannot all be satisfied at once".to_owned(),
        };
        let mut diagnostic = Diagnostic::new(severity, format!("{headline}: {summary}"));
        match failure {
            Failure::Conflict(conflict) => self.cite(conflict, facts, None, &mut diagnostic),
            Failure::NoAlternative(alternatives) => {
                for (alternative, reason) in alternatives.iter().take(MOST_ALTERNATIVES) {
                    diagnostic.notes.push(format!("{}: {}", brief(alternative), reason_text(reason)));
                    if let Reason::Conflict(conflict) = reason {
                        self.cite(conflict, facts, Some(&alternative.definite), &mut diagnostic);
                    }
                }
                let more = alternatives.len().saturating_sub(MOST_ALTERNATIVES);
                diagnostic.notes.extend((more > 0).then(|| format!("and {more} more alternatives")));
            }
            Failure::Jointly(conflicts) => {
                conflicts.first().into_iter().for_each(|conflict| self.cite(conflict, facts, None, &mut diagnostic));
                diagnostic.notes.extend(
                    conflicts.iter().map(|conflict| format!("one choice fails because {}", conflict_text(conflict))),
                );
                diagnostic.help = Some("`step` in the workbench shows where each choice fails".into());
            }
        }
        diagnostic
    }

    /// Marks the equations behind a conflict. `incoming` is the structure that held its right-hand value.
    pub fn cite(&self, conflict: &Conflict, facts: &Facts, incoming: Option<&Structure>, diagnostic: &mut Diagnostic) {
        let mut mark = |fact: Option<&Fact>, subject: &str| {
            let Some(fact) = fact else { return };
            let label = (
                fact.site.excerpt(),
                fact.provenance(self)
                    .map_or(format!("{subject} is given here"), |source| format!("{subject} comes from {source}")),
            );
            if !diagnostic.labels.iter().any(|(excerpt, _)| *excerpt == label.0) {
                diagnostic.labels.push(label);
            }
        };
        match conflict {
            Conflict::Clash(Clash::Values { path, left, right }) => {
                let suppliers = [
                    facts.supplier_on(Hand::Left, path, *left, None),
                    facts.supplier_on(Hand::Right, path, *right, incoming),
                ];
                mark(suppliers[0], &found_text(*left));
                mark(suppliers[1], &found_text(*right));
                if let [Some(first), Some(second)] = suppliers
                    && !(first.path.starts_with(path) && second.path.starts_with(path))
                {
                    let links = |fact: &&Fact| {
                        matches!(&fact.claim, Claim::Shares(other)
                        if [first, second].iter().all(|end| end.path.starts_with(&fact.path) || end.path.starts_with(other)))
                    };
                    mark(facts.sharing_at(path).find(links).or_else(|| facts.sharing_at(path).next()), "the sharing");
                }
            }
            Conflict::Clash(Clash::Cycle { path, .. }) => {
                facts.sharing_at(path).take(3).for_each(|fact| mark(Some(fact), "the sharing"))
            }
            Conflict::Violated(constraint) => {
                mark(facts.restriction(constraint), "the restriction");
                let is_value = |fact: &&Fact| {
                    let is_below =
                        (0..=fact.path.len()).any(|length| facts.may_coincide(&fact.path[..length], &constraint.path));
                    is_below && !fact.is_overridden && matches!(fact.claim, Claim::Atom(_))
                };
                match constraint.demand {
                    Demand::Not(atom) => {
                        mark(facts.supplier(&constraint.path, Found::Atom(atom), incoming), &write::atom(atom))
                    }
                    Demand::Exists | Demand::Absent => mark(facts.list.iter().find(is_value), "the value"),
                }
            }
            Conflict::Fail => {}
        }
    }
}

pub fn reason_text(reason: &Reason) -> String {
    match reason {
        Reason::Conflict(conflict) => conflict_text(conflict),
        Reason::Nested => "a disjunction inside it has no alternative left".to_owned(),
        Reason::Refuted => "it leaves another disjunction with no alternative".to_owned(),
        Reason::Unsupported => "no solution uses it".to_owned(),
    }
}

/// A description short enough to stand in a sentence.
pub fn brief(description: &Description) -> String {
    const LONGEST: usize = 48;
    if description.size() > 2_000 {
        return "[...]".to_owned();
    }
    let text = write::inline(description, &Arrangement::default());
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{} ...", text[..cut].rsplit_once(' ').map_or(&text[..cut], |(kept, _)| kept)),
        None => text,
    }
}
