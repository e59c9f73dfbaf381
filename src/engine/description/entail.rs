//! Comparing descriptions: subsumption, equivalence, generalization, and the three-way relation
//! (Kasper 1988, section 2.1).

use super::readings::Expand;
use super::{Condition, Constraint, Demand, Description, Indefinite, Phase, Unifier};
use crate::engine::structure::{Sharing, Structure, generalize};
use crate::limits::{Limit, Stop, deep};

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
        let (first, second) = (self.common_part(first)?, self.common_part(second)?);
        let both = first.into_iter().chain(second);
        Ok(both.reduce(|first, second| generalize(&first, &second, Sharing::OfAtomsToo, &mut self.scratch)))
    }

    /// What all the readings of `description` say. Its components vary freely, so each adds what its own readings do.
    fn common_part(&mut self, description: &Description) -> Result<Option<Structure>, Stop> {
        if description.is_definite() {
            return Ok(Some(description.definite.clone()));
        }
        // The definite part, less the overridable atoms that some reading overrides.
        let mut base = description.definite.clone();
        let mut additions = Vec::new();
        for component in description.components(&description.overlay()) {
            let mut bound = Bound::default();
            self.lower(&mut bound, &description.with_components([&component]))?;
            let Some(common) = bound.common else { return Ok(None) };
            base = generalize(&base, &common, Sharing::OfNodesOnly, &mut self.scratch);
            additions.push(Description::from(self.residue(&common, &description.definite)));
        }
        additions.push(base.into());
        Ok(self.conjoin(&additions)?.ok().map(|all| all.definite))
    }

    /// Branch and bound: generalizes `bound` until it subsumes each reading, and skips a branch where it is sure to.
    fn lower(&mut self, bound: &mut Bound, description: &Description) -> Result<(), Stop> {
        bound.branches += 1;
        self.limits.check(Limit::Readings, bound.branches)?;
        let Some(description) = self.simplify(description, Phase::Satisfy)? else { return Ok(()) };
        if let Some(common) = &bound.common
            && common.subsumes(&self.implied(&description, Sharing::OfAtomsToo)?)
        {
            return Ok(());
        }
        let model = description.model();
        let Some(unmet) = description.indefinite().iter().find(|part| !part.is_satisfied_by(&model)) else {
            let reading = &description.definite;
            let common = bound.common.as_ref().unwrap_or(reading);
            bound.common = Some(generalize(common, reading, Sharing::OfAtomsToo, &mut self.scratch));
            return Ok(());
        };
        let others = description.indefinite().iter().filter(|part| *part != unmet).cloned().collect();
        let others = Description::new(description.definite.clone(), others);
        let sides = match unmet {
            Indefinite::Conditional(conditional) => self.sides(conditional)?,
            _ => unmet.nested().cloned().collect(),
        };
        for side in &sides {
            if let Ok(branch) = self.conjoin([&others, side])? {
                deep(|| self.lower(bound, &branch))?;
            }
        }
        Ok(())
    }
}

/// What the readings that a search has met so far all say.
#[derive(Default)]
struct Bound {
    common: Option<Structure>,
    branches: usize,
}
