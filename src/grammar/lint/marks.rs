//! `!` terms that do more than their writer is likely to have meant. Both kinds are read off the default unification
//! as it was really done.

use rustc_hash::FxHashSet;

use super::idle::text_after_form;
use super::lost_sharing::{self, LostSharing};
use super::mixed_alternatives::{self, Mixture};
use super::{Lint, Report};
use crate::engine::description::Unifier;
use crate::grammar::{DefinitionId, Grammar};
use crate::syntax::Diagnostic;

/// What there is to say of one definition's `!` terms.
pub struct Advice {
    pub warnings: Vec<Diagnostic>,
    /// The statement on one line, with the terms added that keep its sharing.
    pub mended: Option<String>,
}

#[derive(Default)]
struct Findings {
    losses: Vec<LostSharing>,
    mixtures: Vec<Mixture>,
}

pub(super) fn check(unifier: &mut Unifier, report: &mut Report) {
    let grammar = report.grammar;
    // Many entries of a lexicon differ in nothing but their form, so one that passes vouches for the others.
    let mut passed = FxHashSet::default();
    for id in report.definitions.clone() {
        if !grammar.has_marks(id) || grammar.is_library(id) || unifier.cancel.check().is_err() {
            continue;
        }
        let entry_text = text_after_form(grammar, id);
        if entry_text.is_some_and(|text| passed.contains(text)) {
            continue;
        }
        let Findings { losses, mixtures } = findings_in(grammar, id, unifier);
        if losses.is_empty() && mixtures.is_empty() {
            passed.extend(entry_text);
        }
        for loss in losses {
            report.add(Lint::LostSharing, loss.mark().clone(), |_| loss.warning(grammar));
        }
        for mixture in mixtures {
            report.add(Lint::MixedAlternatives, mixture.mark.clone(), |_| mixture.warning());
        }
    }
}

pub fn advice_on_marks(grammar: &Grammar, id: DefinitionId, unifier: &mut Unifier) -> Advice {
    let Findings { losses, mixtures } = findings_in(grammar, id, unifier);
    let warnings = losses.iter().map(|loss| loss.warning(grammar)).chain(mixtures.iter().map(Mixture::warning));
    Advice { warnings: warnings.collect(), mended: lost_sharing::mended(grammar, id, &losses, unifier) }
}

fn findings_in(grammar: &Grammar, id: DefinitionId, unifier: &mut Unifier) -> Findings {
    let mut findings = Findings::default();
    if grammar[id].has_error() {
        return findings;
    }
    for overriding in grammar.overridings(id, unifier) {
        findings.losses.extend(lost_sharing::find(&overriding, grammar));
        findings.mixtures.extend(mixed_alternatives::find(&overriding));
    }
    findings
}
