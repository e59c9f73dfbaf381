//! Comparing descriptions: subsumption, equivalence, generalization, and the three-way relation
//! (Kasper 1988, section 2.1).

use super::readings::Expand;
use super::{Condition, Constraint, Demand, Description, Indefinite, Phase, Unifier};
use crate::engine::structure::{Sharing, Structure, generalize};
use crate::limits::{Stop, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Satisfies,
    Compatible,
    Incompatible,
}

impl Unifier {
    /// Whether every structure that satisfies `specific` satisfies `general`.
    pub fn subsumes(&mut self, general: &Description, specific: &Description) -> Result<bool, Stop> {
        if general.is_definite() && specific.is_definite() {
            return Ok(general.definite.subsumes(&specific.definite));
        }
        let Some(specific) = self.simplify(specific, Phase::Satisfy)? else { return Ok(true) };
        let mut overlay = specific.overlay();
        general.lay_over(&mut overlay);
        let components = specific.components(&overlay);
        // Each conjunct is proved on its own, from just the parts that bear on it.
        let mut conjuncts = Vec::new();
        for equation in general.definite.equations() {
            if let Some(structure) = Structure::from_equations([&equation], &mut self.scratch)
                && !structure.subsumes(&specific.definite)
            {
                conjuncts.push(Description::from(structure));
            }
        }
        for part in general.indefinite() {
            if !specific.indefinite().contains(part) {
                conjuncts.push(part.clone().into());
            }
        }
        for conjunct in conjuncts {
            let footprint = conjunct.footprint(&overlay);
            let relevant = components.iter().filter(|component| footprint.meets(&component.footprint));
            if !self.entails(&specific.with_components(relevant), &conjunct)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Looks for a counterexample: the least structure of some case, with any of the facts added that `claim` denies.
    fn entails(&mut self, premise: &Description, claim: &Description) -> Result<bool, Stop> {
        let mut cases = Vec::new();
        self.expand(premise, Expand::Everything, &mut cases)?;
        for case in &cases {
            if !claim.is_satisfied_by(&case.model()) {
                return Ok(false);
            }
            let Some(denied) = self.open_denial(claim, case)? else { continue };
            for assumption in [self.assertion(&denied)?, self.negation(&denied)?] {
                if let Ok(narrower) = self.conjoin([case, &assumption])?
                    && !deep(|| self.entails(&narrower, claim))?
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// A fact that `claim` denies somewhere, and that `case` leaves open.
    fn open_denial(&mut self, claim: &Description, case: &Description) -> Result<Option<Condition>, Stop> {
        for part in claim.indefinite() {
            let denied = match part {
                Indefinite::Constraint(Constraint { path, demand: Demand::Not(atom) }) => {
                    Condition::Is(path.clone(), *atom)
                }
                Indefinite::Constraint(Constraint { path, demand: Demand::Absent }) => Condition::Exists(path.clone()),
                _ => {
                    for nested in part.nested() {
                        if let Some(denied) = self.open_denial(nested, case)? {
                            return Ok(Some(denied));
                        }
                    }
                    continue;
                }
            };
            let yes = self.assertion(&denied)?;
            let no = self.negation(&denied)?;
            if self.unify_all([case, &yes], Phase::Check)?.is_some()
                && self.unify_all([case, &no], Phase::Check)?.is_some()
            {
                return Ok(Some(denied));
            }
        }
        Ok(None)
    }

    pub fn equivalent(&mut self, first: &Description, second: &Description) -> Result<bool, Stop> {
        Ok(self.subsumes(first, second)? && self.subsumes(second, first)?)
    }

    /// How `subject` stands to `description`.
    pub fn relation(&mut self, subject: &Description, description: &Description) -> Result<Relation, Stop> {
        Ok(if self.unify_all([subject, description], Phase::Satisfy)?.is_none() {
            Relation::Incompatible
        } else if self.subsumes(description, subject)? {
            Relation::Satisfies
        } else {
            Relation::Compatible
        })
    }

    /// The most specific structure that subsumes every reading of both; `None` if neither has one.
    pub fn generalize(&mut self, first: &Description, second: &Description) -> Result<Option<Structure>, Stop> {
        let mut common: Option<Structure> = None;
        for description in [first, second] {
            let readings = self.readings(description);
            if let Some(stop) = readings.stop {
                return Err(stop);
            }
            for reading in readings.list {
                common = Some(match common {
                    Some(common) => generalize(&common, &reading.definite, Sharing::OfAtomsToo, &mut self.scratch),
                    None => reading.definite,
                });
            }
        }
        Ok(common)
    }
}
