//! `exists` as a *demand*: FUG's ANY, which something has to have met once nothing more can be added.

use std::ops::ControlFlow;

use super::cases::Inquiry;
use super::{Conditional, Constraint, Demand, Description, Indefinite, Unifier};
use crate::engine::structure::{Node, Symbol};
use crate::limits::Stop;

impl Description {
    /// The first demand outside all choices that the structure does not meet.
    fn open_demand(&self) -> Option<&Constraint> {
        let graph = self.definite.graph();
        let has_value = |path| {
            self.definite.follow(path).is_some_and(|value| match graph.node(value) {
                // Nothing is left to override it.
                Node::Soft(atom) => atom != Symbol::NONE,
                _ => graph.is_substantive(value),
            })
        };
        self.indefinite().iter().find_map(|part| match part {
            Indefinite::Constraint(demand @ Constraint { path, demand: Demand::Exists }) if !has_value(path) => {
                Some(demand)
            }
            _ => None,
        })
    }

    /// This description without the demands on the paths that `is_void` picks, at any depth. Conditions stay whole.
    pub fn without_demands(&self, is_void: &impl Fn(&[Symbol]) -> bool) -> Description {
        if !self.has_demands() {
            return self.clone();
        }
        let remainder = |part: &Indefinite| match part {
            Indefinite::Constraint(Constraint { path, demand: Demand::Exists }) if is_void(path) => None,
            Indefinite::Constraint(_) => Some(part.clone()),
            Indefinite::Disjunction(disjuncts) => Some(Indefinite::Disjunction(
                disjuncts.iter().map(|disjunct| disjunct.without_demands(is_void)).collect(),
            )),
            Indefinite::Conditional(conditional) => {
                let Conditional { condition, holds, then, fails, otherwise, .. } = &**conditional;
                let [then, otherwise] = [then, otherwise].map(|side| side.without_demands(is_void));
                Some(Conditional::part(condition.clone(), [holds.clone(), then, fails.clone(), otherwise]))
            }
        };
        Description::new(self.definite.clone(), self.indefinite().iter().filter_map(remainder).collect())
    }
}

/// One demand at a time, so that a case is given up at the first that it cannot meet. Then the choices that hide more.
fn inquire(inquiry: &mut Inquiry) {
    let description = inquiry.description;
    if let Some(demand) = description.open_demand() {
        return inquiry.ask_value(&demand.path);
    }
    for part in description.indefinite().iter().filter(|part| part.nested().any(Description::has_demands)) {
        inquiry.ask_part(part);
    }
}

impl Unifier {
    /// A demand that stays unmet in a satisfiable description, unless some case meets them all.
    pub fn unmet_demand(&mut self, description: &Description) -> Result<Option<Constraint>, Stop> {
        if !description.has_demands() {
            return Ok(None);
        }
        for component in description.components(&description.overlay()) {
            let component = description.with_components([&component]);
            let mut first_unmet = None;
            let mut judge = |case: Description| match case.open_demand() {
                Some(demand) => {
                    first_unmet.get_or_insert_with(|| demand.clone());
                    ControlFlow::Continue(())
                }
                None => ControlFlow::Break(()),
            };
            if component.has_demands() && self.visit_cases(&component, &inquire, &mut judge)?.is_continue() {
                return Ok(first_unmet);
            }
        }
        Ok(None)
    }

    /// `description` with only the cases that meet all their demands. `None` if there are none.
    pub fn with_demands_met(&mut self, description: &Description) -> Result<Option<Description>, Stop> {
        if !description.has_demands() {
            return Ok(Some(description.clone()));
        }
        let mut conjuncts = Vec::new();
        for component in description.components(&description.overlay()) {
            let component = description.with_components([&component]);
            if !component.has_demands() {
                conjuncts.push(component);
                continue;
            }
            let Some(met) = self.narrowed(&component, &inquire, |case| case.open_demand().is_none())? else {
                return Ok(None);
            };
            conjuncts.push(met);
        }
        Ok(self.conjoin(&conjuncts)?.ok())
    }
}
