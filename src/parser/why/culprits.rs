//! Blame in a large network of disjunctions, where the one that runs out of alternatives is rarely the one at fault.
//!
//! Values are left out one at a time for as long as the failure stays. Those that remain cannot hold together.

use crate::engine::description::{Description, Phase, Unifier};
use crate::engine::structure::{Equation, Found, Side, Structure};
use crate::grammar::{Facts, Grammar};
use crate::limits::Stop;
use crate::syntax::{Diagnostic, Severity, write};
use crate::wording::listed;

/// With fewer disjunctions than this, an account of each alternative says more.
const FEWEST_PARTS: usize = 5;
const MOST_EQUATIONS: usize = 600;

/// Atomic values of an unsatisfiable description, none of which it would be unsatisfiable without.
fn culprits(description: &Description, unifier: &mut Unifier) -> Result<Vec<Equation>, Stop> {
    let mut equations = description.definite.equations();
    if description.indefinite().len() < FEWEST_PARTS || equations.len() > MOST_EQUATIONS {
        return Ok(Vec::new());
    }
    let is_atomic = |equation: &Equation| matches!(equation.value, Side::Atom(_));
    for place in (0..equations.len()).filter(|&place| is_atomic(&equations[place])).collect::<Vec<_>>() {
        let value = std::mem::replace(&mut equations[place].value, Side::Empty);
        let Some(weaker) = Structure::from_equations(&equations, &mut unifier.scratch) else { return Ok(Vec::new()) };
        if unifier.simplify(&description.with_definite(weaker), Phase::Satisfy)?.is_some() {
            equations[place].value = value;
        }
    }
    Ok(equations.into_iter().filter(is_atomic).collect())
}

/// `None` if there are too few disjunctions to need this, or if it would take too long.
pub fn blame_values(
    grammar: &Grammar,
    headline: &str,
    description: &Description,
    facts: &Facts,
    unifier: &mut Unifier,
) -> Option<Diagnostic> {
    let culprits = culprits(description, unifier).ok().filter(|culprits| !culprits.is_empty());
    unifier.reset_budget();
    let values = listed(culprits.as_ref()?.iter().map(write::equation));
    let together = if culprits.as_ref()?.len() > 1 { " together" } else { "" };
    let mut message = Diagnostic::new(
        Severity::Note,
        format!("{headline}: no choice among its alternatives allows {values}{together}"),
    );
    for Equation { path, value } in culprits? {
        if let Side::Atom(atom) = value
            && let Some(fact) = facts.supplier(&path, Found::Atom(atom), None)
            && let Some(source) = fact.provenance(grammar)
        {
            message.labels.push((fact.site.excerpt(), format!("{} comes from {source}", write::atom(atom))));
        }
    }
    Some(message)
}
