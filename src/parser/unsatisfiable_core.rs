//! The values to blame when a large network of disjunctions has no solution.
//!
//! Atomic values are left out one at a time for as long as the failure stays. Those that remain are a minimal
//! *unsatisfiable core*: they cannot hold together, but without any one of them the rest can.

use crate::engine::description::{Description, Phase, Unifier};
use crate::engine::structure::{Equation, Side, Structure};
use crate::limits::Stop;

/// With fewer disjunctions than this, an account of each alternative says more.
const FEWEST_PARTS: usize = 5;
const MOST_EQUATIONS: usize = 600;

/// The core of an unsatisfiable description. It is empty if the description is too small to need one, or too large.
pub fn unsatisfiable_core(description: &Description, unifier: &mut Unifier) -> Result<Vec<Equation>, Stop> {
    let mut equations = description.definite.equations();
    if description.indefinite().len() < FEWEST_PARTS || equations.len() > MOST_EQUATIONS {
        return Ok(Vec::new());
    }
    let is_atomic = |equation: &Equation| matches!(equation.value, Side::Atom(_));
    for place in 0..equations.len() {
        if !is_atomic(&equations[place]) {
            continue;
        }
        let value = std::mem::replace(&mut equations[place].value, Side::Empty);
        let Some(weaker) = Structure::from_equations(&equations, &mut unifier.scratch) else { return Ok(Vec::new()) };
        if unifier.simplify(&description.with_definite(weaker), Phase::Satisfy)?.is_some() {
            equations[place].value = value;
        }
    }
    equations.retain(is_atomic);
    Ok(equations)
}
