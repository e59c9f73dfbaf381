//! Parts of a definition that do nothing: a `!` that overrides nothing, and an alternative that can never hold.
//!
//! Both are found by evaluating pieces of the definition as if they had been typed, so they go by what
//! the terms denote. Only what a definition writes itself is judged: to narrow an inherited choice is no mistake.

use rustc_hash::FxHashSet;

use super::{Report, warning};
use crate::engine::description::{Description, Failure, Phase, Unifier};
use crate::engine::structure::{Path, Symbol, joined};
use crate::grammar::{DefinitionId, Facts, Grammar, Meaning, Operand, Query};
use crate::limits::{Limit, deep};
use crate::syntax::{Field, Kind, Mention, PathText, Severity, Span, Statement, Term, TermKind, ValueKind, ValueText};

/// A definition that needs more than this is left alone, since warnings are worked out at every edit.
const MOST_CHECKS: usize = 50_000;
const MOST_FEATURES: usize = 1_000_000;

enum Finding {
    /// With whether the unmarked terms say the same already, or are missing altogether.
    Strict {
        span: Span,
        is_repeated: bool,
        is_alone: bool,
    },
    Alternative(Span, Failure),
}

/// The judge of one definition. Its methods give `None` once the budget is spent.
struct Judge<'a> {
    grammar: &'a Grammar,
    id: DefinitionId,
    unifier: &'a mut Unifier,
    /// In a rule, the constituents that may be absent.
    optional: Vec<Symbol>,
    budget: usize,
    findings: Vec<Finding>,
}

pub fn check(unifier: &mut Unifier, report: &mut Report) {
    let (grammar, limits) = (report.grammar, unifier.limits);
    unifier.limits.set(Limit::Checks, limits.get(Limit::Checks).min(MOST_CHECKS));
    let is_puzzle = grammar.count(Kind::Word) + grammar.count(Kind::Rule) == 0;
    // Many entries of a lexicon differ in nothing but their form.
    let mut blameless = FxHashSet::default();
    for id in report.definitions.clone() {
        let (definition, body) = (&grammar[id], grammar[id].statement.body());
        let antecedent =
            if let Statement::Default { antecedent, .. } = &*definition.statement { &antecedent[..] } else { &[] };
        if !body.iter().chain(antecedent).any(has_choice) || definition.has_error() || grammar.is_library(id) {
            continue;
        }
        if unifier.cancel.check().is_err() {
            break;
        }
        let text =
            body.iter().map(|term| term.span.start as usize).min().filter(|_| definition.kind() == Some(Kind::Word));
        let text = text.and_then(|start| grammar.text(id).get(start..));
        if text.is_some_and(|text| blameless.contains(text)) {
            continue;
        }
        let optional = match &definition.compiled.meaning {
            Meaning::Rule(rule) => rule.slots.iter().filter(|slot| slot.optional != 0).map(|slot| slot.label).collect(),
            _ => Vec::new(),
        };
        let mut judge = Judge { grammar, id, unifier, optional, budget: MOST_FEATURES, findings: Vec::new() };
        _ = [antecedent, body].into_iter().try_for_each(|terms| judge.definition(terms, &[]));
        // Without words or rules, choices that rule each other out are a puzzle for the unifier, and set on purpose.
        judge.findings.retain(|finding| {
            !is_puzzle || !matches!(finding, Finding::Alternative(_, Failure::NoAlternative(_) | Failure::Jointly(_)))
        });
        blameless.extend(text.filter(|_| judge.findings.is_empty()));
        judge.findings.into_iter().for_each(|finding| finding.report(id, report));
    }
    unifier.limits = limits;
}

/// Whether there is a `!` or an alternative anywhere in the term.
fn has_choice(term: &Term) -> bool {
    fn in_value(value: &ValueText) -> bool {
        match &value.kind {
            ValueKind::Disjunction(_) => true,
            ValueKind::Tag(_, Some(inner)) => in_value(inner),
            ValueKind::Matrix(fields) => {
                fields.iter().any(|field| matches!(field, Field::Feature(_, value) if in_value(value)))
            }
            _ => false,
        }
    }
    match &term.kind {
        TermKind::Strict(_) | TermKind::Disjunction(_) | TermKind::System(_) => true,
        TermKind::Equation(_, value) => in_value(value),
        _ => term.subterms().into_iter().any(has_choice),
    }
}

fn unmarked(term: &Term) -> &Term {
    if let TermKind::Strict(inner) = &term.kind { inner } else { term }
}

fn equation(labels: Path, value: ValueText) -> Term {
    Term { span: value.span, kind: TermKind::Equation(PathText { labels, span: value.span }, value) }
}

/// The alternatives of each outermost disjunction in a value, as equations.
fn value_choices(path: &[Symbol], value: &ValueText, choices: &mut Vec<Vec<Vec<Term>>>) {
    match &value.kind {
        ValueKind::Disjunction(values) => {
            choices.push(values.iter().map(|value| vec![equation(path.into(), value.clone())]).collect())
        }
        ValueKind::Tag(_, Some(inner)) => value_choices(path, inner, choices),
        ValueKind::Matrix(fields) => {
            for field in fields {
                if let Field::Feature(label, value) = field {
                    value_choices(&joined(path, &[label.symbol]), value, choices);
                }
            }
        }
        _ => {}
    }
}

impl Judge<'_> {
    /// The terms as a definition of their own, after phase 1. `None` also if they have an error by themselves.
    fn evaluate<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Option<Result<Description, Failure>> {
        let grammar = self.grammar;
        let describes = |term: &&Term| match term.kind {
            TermKind::Template(name) => grammar.lookup(Kind::Template, name).is_some(),
            TermKind::PriorityUnion(..) | TermKind::Check(..) => false,
            _ => true,
        };
        let terms = terms.into_iter().filter(describes).cloned().collect();
        let query =
            Query { operands: vec![Operand { source: grammar.source(grammar[self.id].source).clone(), terms }] };
        let raw = grammar.evaluate(&query, self.unifier, &mut ()).ok()?.pop()?.raw;
        self.budget = self.budget.checked_sub(raw.as_ref().map_or(1, Description::size))?;
        Some(raw.map_err(Failure::Conflict))
    }

    fn satisfiable(&mut self, raw: &Description) -> Option<bool> {
        self.budget = self.budget.checked_sub(raw.size())?;
        self.unifier.reset_budget();
        Some(self.unifier.simplify(raw, Phase::Satisfy).ok()?.is_some())
    }

    /// `around` are the terms that hold wherever these do.
    fn definition(&mut self, terms: &[Term], around: &[&Term]) -> Option<()> {
        let (strict, default): (Vec<_>, Vec<_>) = terms.iter().partition(|term| term.is_strict());
        if strict.is_empty() {
            return self.conjunction(&default, around);
        }
        self.strict_terms(terms, &default)?;
        // Neither side rules anything out on the other, and what is around meets only their result.
        self.conjunction(&default, &[])?;
        self.conjunction(&strict.into_iter().map(unmarked).collect::<Vec<_>>(), &[])
    }

    /// A `!` is idle if the definition comes to the same without it. It may do no more than undo sharing, or widen a choice.
    fn strict_terms(&mut self, terms: &[Term], default: &[&Term]) -> Option<()> {
        let Ok(inherited) = self.evaluate(default.iter().copied())? else { return Some(()) };
        for (place, term) in terms.iter().enumerate().filter(|(_, term)| term.is_strict()) {
            let Ok(own) = self.evaluate([unmarked(term)])? else { continue };
            let Ok(both) = self.unifier.conjoin([&inherited, &own]).ok()? else { continue };
            if !self.satisfiable(&both)? {
                continue;
            }
            let without =
                terms.iter().enumerate().map(|(other, term)| if other == place { unmarked(term) } else { term });
            let (Ok(without), Ok(with)) = (self.evaluate(without)?, self.evaluate(terms)?) else { continue };
            let is_only = default.len() + 1 == terms.len();
            if self.unifier.subsumes(&without, &with).ok()?
                && (is_only || self.unifier.subsumes(&with, &without).ok()?)
            {
                let is_repeated = self.unifier.subsumes(&own, &inherited).ok()?;
                self.findings.push(Finding::Strict { span: term.span, is_repeated, is_alone: default.is_empty() });
            }
        }
        Some(())
    }

    fn conjunction(&mut self, terms: &[&Term], around: &[&Term]) -> Option<()> {
        let (around, mut shared) = ([around, terms].concat(), None);
        terms.iter().filter(|term| has_choice(term)).try_for_each(|term| deep(|| self.term(term, &around, &mut shared)))
    }

    /// `shared` is what `around` denotes, once that is known.
    fn term(&mut self, term: &Term, around: &[&Term], shared: &mut Option<Description>) -> Option<()> {
        let mut choices = Vec::new();
        match &term.kind {
            TermKind::Group(terms) => return self.definition(terms, around),
            TermKind::If { then, otherwise, .. } => {
                let mut branches = [then].into_iter().chain(otherwise);
                return branches.try_for_each(|branch| self.definition(std::slice::from_ref(branch), around));
            }
            TermKind::Disjunction(alternatives) => return self.alternatives(alternatives, around, shared),
            TermKind::Equation(path, value) => value_choices(&path.labels, value, &mut choices),
            TermKind::System(system) => {
                let choice = |(name, terms): &(crate::syntax::Name, Vec<Term>)| {
                    let value = ValueText { kind: ValueKind::Atom(name.symbol), span: name.span };
                    let realization = Term { kind: TermKind::Group(terms.clone()), span: name.span };
                    vec![equation(Path::from_slice(&[system.name.symbol]), value), realization]
                };
                choices.push(system.choices.iter().map(choice).collect());
            }
            _ => {}
        }
        choices.iter().try_for_each(|alternatives| self.alternatives(alternatives, around, shared))
    }

    fn alternatives(
        &mut self,
        alternatives: &[Vec<Term>],
        around: &[&Term],
        shared: &mut Option<Description>,
    ) -> Option<()> {
        let mut dead = Vec::new();
        for terms in alternatives {
            let Some((first, last)) = terms.first().zip(terms.last()) else { continue };
            let context = match shared.clone() {
                Some(context) => context,
                None => self.evaluate(self.bearing_on(terms, around))?.unwrap_or_else(|_| Description::fail()),
            };
            *shared = self.optional.is_empty().then(|| context.clone());
            let failure = match self.evaluate(terms)? {
                Ok(own) if own.is_fail() => continue,
                Ok(own) => match self.unifier.conjoin([&context, &own]).ok()? {
                    Ok(both) if self.satisfiable(&both)? => None,
                    Ok(both) => self.unifier.blame(&both).ok()?,
                    Err(conflict) => Some(Failure::Conflict(conflict)),
                },
                Err(failure) => Some(failure),
            };
            match failure {
                Some(failure) => dead.push(Finding::Alternative(first.span.to(last.span), failure)),
                None if terms.iter().any(has_choice) => self.definition(terms, around)?,
                None => {}
            }
        }
        // If none can hold, the fault lies further out.
        if dead.len() < alternatives.len() {
            self.findings.append(&mut dead);
        }
        Some(())
    }

    /// A term about an optional constituent that the alternative does not speak of may be void when that holds.
    fn bearing_on<'t>(&self, alternative: &[Term], around: &[&'t Term]) -> Vec<&'t Term> {
        if self.optional.is_empty() {
            return around.to_vec();
        }
        let mut present = Vec::new();
        for term in alternative {
            term.mentions_in_rule(&mut |mention| {
                if let Mention::Constituent(name) = mention {
                    present.push(name.symbol);
                }
            });
        }
        let applies = |term: &&Term| {
            let mut applies = true;
            term.mentions_in_rule(&mut |mention| match mention {
                Mention::Constituent(name) => {
                    applies &= present.contains(&name.symbol) || !self.optional.contains(&name.symbol)
                }
                Mention::Name(name) if name.span == term.span => applies = false,
                _ => {}
            });
            applies
        };
        around.iter().copied().filter(applies).collect()
    }
}

impl Finding {
    fn report(self, id: DefinitionId, report: &mut Report) {
        let grammar = report.grammar;
        match self {
            Finding::Strict { span, is_repeated, is_alone } => {
                report.add("`!` terms that override nothing", grammar.site(id, span), |site| {
                    let (remark, help) = match (is_alone, is_repeated) {
                        (true, _) => (
                            "no unmarked term stands beside it",
                            "a `!` wins only inside its own definition, group or alternative; for a value that yields, write `<path> = !atom`",
                        ),
                        (_, true) => ("the unmarked terms say so already", "remove the term, or check its value"),
                        _ => ("the unmarked terms do not contradict it", "remove the `!`, or check the path"),
                    };
                    let mut warning = warning("this `!` overrides nothing".to_owned(), site);
                    warning.labels[0].1 = remark.to_owned();
                    warning.hint(help)
                })
            }
            Finding::Alternative(span, failure) => {
                report.add("alternatives that can never hold", grammar.site(id, span), |site| {
                    let mut facts = Facts::default();
                    facts.add_definition(grammar, id, &[]);
                    let mut warning = grammar.explain(Severity::Warning, "this alternative can never hold", &failure, &facts);
                    let place = site.excerpt();
                    let own = place.column..place.column + place.marked.chars().count();
                    warning.labels.retain(|(other, _)| (&other.file, other.line) != (&place.file, place.line) || !own.contains(&other.column));
                    warning.labels.insert(0, (place, String::new()));
                    warning.hint("remove it, or change what rules it out")
                })
            }
        }
    }
}
