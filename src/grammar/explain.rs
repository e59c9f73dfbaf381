//! A failed unification in words: the path, both values, and where each came from.

use super::facts::{Claim, Fact, Hand};
use super::{Facts, Grammar};
use crate::engine::description::{Conflict, Constraint, Demand, Description, Failure, Reason};
use crate::engine::structure::{Clash, Found, Structure, Symbol};
use crate::syntax::{Arrangement, Diagnostic, Excerpt, Kind, Severity, write};

/// How many alternatives of one disjunction are accounted for.
const MOST_ALTERNATIVES: usize = 6;

/// How many of the definitions that a fact is inherited through are named.
const MOST_INTERMEDIARIES: usize = 4;
/// How many of the equations that close a cycle are cited.
const MOST_LINKS_IN_A_CYCLE: usize = 3;

/// What an equation contributes to a conflict.
#[derive(Clone, Copy, PartialEq)]
pub enum Cited {
    Value(Found),
    /// Some value where a restriction is about whether there is one.
    AnyValue,
    Sharing,
    Restriction,
}

/// An equation behind a conflict.
pub struct Citation {
    pub excerpt: Excerpt,
    pub cited: Cited,
    provenance: Option<String>,
}

impl Citation {
    /// As in "sg comes from the word hoots".
    pub fn remark(&self) -> String {
        let subject = match self.cited {
            Cited::Value(found) => &found_text(found),
            Cited::AnyValue => "the value",
            Cited::Sharing => "the sharing",
            Cited::Restriction => "the restriction",
        };
        match &self.provenance {
            Some(source) => format!("{subject} comes from {source}"),
            None => format!("{subject} is given here"),
        }
    }

    pub fn into_label(self) -> (Excerpt, String) {
        let remark = self.remark();
        (self.excerpt, remark)
    }
}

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
        let mut way: Vec<_> = others.iter().rev().take(MOST_INTERMEDIARIES).map(name).collect();
        if others.len() > MOST_INTERMEDIARIES {
            way.push("...".to_owned());
        }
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
        diagnostic.labels = self.citations(failure, facts).into_iter().map(Citation::into_label).collect();
        match failure {
            Failure::Conflict(_) => {}
            Failure::NoAlternative(alternatives) => {
                for (alternative, reason) in alternatives.iter().take(MOST_ALTERNATIVES) {
                    diagnostic.notes.push(format!("{}: {}", brief(alternative), reason_text(reason)));
                }
                if alternatives.len() > MOST_ALTERNATIVES {
                    diagnostic.notes.push(format!("and {} more alternatives", alternatives.len() - MOST_ALTERNATIVES));
                }
            }
            Failure::Jointly(conflicts) => {
                for conflict in conflicts {
                    diagnostic.notes.push(format!("one choice fails because {}", conflict_text(conflict)));
                }
                diagnostic.help = Some("`step` in the workbench shows where each choice fails".into());
            }
        }
        diagnostic
    }

    /// The equations behind a failure, each place once.
    pub fn citations(&self, failure: &Failure, facts: &Facts) -> Vec<Citation> {
        let mut citer = Citer { grammar: self, facts, citations: Vec::new() };
        match failure {
            Failure::Conflict(conflict) => citer.cite_conflict(conflict, None),
            Failure::NoAlternative(alternatives) => {
                for (alternative, reason) in alternatives.iter().take(MOST_ALTERNATIVES) {
                    if let Reason::Conflict(conflict) = reason {
                        citer.cite_conflict(conflict, Some(&alternative.definite));
                    }
                }
            }
            Failure::Jointly(conflicts) => {
                if let Some(conflict) = conflicts.first() {
                    citer.cite_conflict(conflict, None);
                }
            }
        }
        citer.citations
    }
}

struct Citer<'a> {
    grammar: &'a Grammar,
    facts: &'a Facts,
    citations: Vec<Citation>,
}

impl Citer<'_> {
    fn cite(&mut self, fact: Option<&Fact>, cited: Cited) {
        let Some(fact) = fact else { return };
        let excerpt = fact.site.excerpt();
        if self.citations.iter().all(|citation| citation.excerpt != excerpt) {
            self.citations.push(Citation { excerpt, cited, provenance: fact.provenance(self.grammar) });
        }
    }

    /// `incoming` is the structure that held the conflict's right-hand value, if that is known.
    fn cite_conflict(&mut self, conflict: &Conflict, incoming: Option<&Structure>) {
        match conflict {
            Conflict::Clash(Clash::Values { path, left, right }) => self.cite_clash(path, *left, *right, incoming),
            Conflict::Clash(Clash::Cycle { path, .. }) => {
                for fact in self.facts.sharing_at(path).take(MOST_LINKS_IN_A_CYCLE) {
                    self.cite(Some(fact), Cited::Sharing);
                }
            }
            Conflict::Violated(constraint) => self.cite_violation(constraint, incoming),
            Conflict::Fail => {}
        }
    }

    fn cite_clash(&mut self, path: &[Symbol], left: Found, right: Found, incoming: Option<&Structure>) {
        let facts = self.facts;
        let first = facts.supplier_on(Hand::Left, path, left, None);
        let second = facts.supplier_on(Hand::Right, path, right, incoming);
        self.cite(first, Cited::Value(left));
        self.cite(second, Cited::Value(right));
        let (Some(first), Some(second)) = (first, second) else { return };
        if first.path.starts_with(path) && second.path.starts_with(path) {
            return;
        }
        // One of the values was given at another path, so some sharing has brought the two together.
        let links_both = |fact: &&Fact| {
            let Claim::Shares(other) = &fact.claim else { return false };
            [first, second].iter().all(|end| end.path.starts_with(&fact.path) || end.path.starts_with(other))
        };
        let link = facts.sharing_at(path).find(links_both).or_else(|| facts.sharing_at(path).next());
        self.cite(link, Cited::Sharing);
    }

    fn cite_violation(&mut self, constraint: &Constraint, incoming: Option<&Structure>) {
        let facts = self.facts;
        self.cite(facts.restriction(constraint), Cited::Restriction);
        if let Demand::Not(atom) = constraint.demand {
            let value = Found::Atom(atom);
            return self.cite(facts.supplier(&constraint.path, value, incoming), Cited::Value(value));
        }
        let gives_a_value = |fact: &&Fact| {
            let is_below =
                (0..=fact.path.len()).any(|length| facts.may_coincide(&fact.path[..length], &constraint.path));
            is_below && !fact.is_overridden && matches!(fact.claim, Claim::Atom(_))
        };
        self.cite(facts.list.iter().find(gives_a_value), Cited::AnyValue);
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
