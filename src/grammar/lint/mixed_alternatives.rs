//! A `!` that was meant to choose an alternative, and instead rewrites the others.
//!
//! Default unification takes each alternative by itself. So one that has another atom where the `!` term has its own
//! is not ruled out: it gets that atom, and keeps all else. The result is a *mixture* of two alternatives.

use super::warning_with_remark;
use crate::engine::structure::{Equation, Side, Structure, Symbol};
use crate::grammar::overriding::{Overriding, Pair, StrictFact};
use crate::grammar::{Claim, Site};
use crate::syntax::{Diagnostic, write};

pub struct Mixture {
    pub mark: Site,
    choice: Equation,
    /// The atom that the rewritten alternative had.
    rival: Symbol,
    symptom: Symptom,
}

/// How a mixture differs from the alternatives that had the atom already.
enum Symptom {
    Has(Equation),
    Lacks(Equation),
}

/// At most one for each `!` term.
pub fn find(overriding: &Overriding) -> Vec<Mixture> {
    let mut mixtures: Vec<_> = overriding.strict.iter().filter_map(|strict| mixture(overriding, strict)).collect();
    mixtures.dedup_by(|next, first| next.mark.range == first.mark.range);
    mixtures
}

fn mixture(overriding: &Overriding, StrictFact { fact, mark, .. }: &StrictFact) -> Option<Mixture> {
    let Claim::Atom(atom) = fact.claim else { return None };
    let pairs = overriding.pairs.iter().filter(|pair| pair.strict.atom_at(&fact.path) == Some(atom));
    let (chosen, others): (Vec<&Pair>, _) = pairs.partition(|pair| pair.default.atom_at(&fact.path) == Some(atom));
    let first = chosen.first()?;
    others.iter().find_map(|pair| {
        let rival = pair.default.atom_at(&fact.path)?;
        if chosen.iter().any(|one| one.result.subsumes(&pair.result)) {
            return None;
        }
        let has = beyond(&pair.result, &chosen).map(Symptom::Has);
        let symptom = has.or_else(|| beyond(&first.result, &[pair]).map(Symptom::Lacks))?;
        let choice = Equation { path: fact.path.clone(), value: Side::Atom(atom) };
        Some(Mixture { mark: mark.clone(), choice, rival, symptom })
    })
}

/// An atom of `structure` that none of these results has.
fn beyond(structure: &Structure, pairs: &[&Pair]) -> Option<Equation> {
    structure.equations().into_iter().find(|equation| {
        matches!(equation.value, Side::Atom(_))
            && !pairs.iter().any(|pair| equation.holds(pair.result.graph(), pair.result.root()))
    })
}

impl Mixture {
    pub fn warning(&self) -> Diagnostic {
        let (choice, rival) = (write::equation(&self.choice), write::atom(self.rival));
        let remark = match &self.symptom {
            Symptom::Has(equation) => format!("this admits {choice} with {rival}'s {}", write::equation(equation)),
            Symptom::Lacks(equation) => format!("this admits {choice} without its {}", write::equation(equation)),
        };
        let message = format!("this `!` does not rule out the alternative with {rival}, but overrides a part of it");
        let mut warning = warning_with_remark(message, &self.mark, &remark);
        let path = write::path(&self.choice.path);
        warning.notes.push(format!("if that is meant, clear the path first: `(... !{path} = []) {choice}`"));
        warning.help(format!("to choose among the alternatives, write `{choice}` without `!`"))
    }
}
