//! Lexical defaults (Bouma 1992, section 5.2).
//!
//! A *test* is one conjunct of a default's left side. An entry's disjunctions are multiplied out only as far as it
//! takes to tell the readings that pass every test from the others.

use super::{DefaultError, DefaultObserver, Defaults};
use crate::engine::description::factor::Component;
use crate::engine::description::{Description, Indefinite, Phase};
use crate::engine::structure::{Cell, Equation, Footprint, Overlay, Side, Structure};
use crate::limits::{Stop, deep};

struct Test {
    description: Description,
    footprint: Footprint,
    /// If it asks that two paths which the entry has be shared, their cell.
    shared: Option<Cell>,
}

/// What a test says of the readings that are still in question.
enum Outcome {
    Passed,
    Failed,
    /// It takes the choice of this component to tell.
    Depends(usize),
}

/// A default's right side, and the components of an entry that it or the left side meets.
struct Application<'d> {
    consequent: &'d Description,
    components: Vec<Component>,
    /// The components whose conditionals have to be met before the right side can be added.
    conditional: Vec<usize>,
    has_applied: bool,
}

impl Test {
    fn depends_on(&self, component: &Component) -> bool {
        match self.shared {
            Some(cell) => component.footprint.decides.contains(&cell),
            None => self.footprint.meets(&component.footprint),
        }
    }
}

impl<O: DefaultObserver> Defaults<'_, O> {
    /// Adds `consequent` by default to each reading of `entry` that satisfies `antecedent`. `None` if none does.
    pub fn apply_lexical_default(
        &mut self,
        antecedent: &Description,
        consequent: &Description,
        entry: &Description,
    ) -> Result<Option<Description>, DefaultError> {
        if entry.is_definite() {
            if !antecedent.is_satisfied_by(&entry.model()) {
                return Ok(None);
            }
            return self.unify(consequent, entry).map(Some);
        }
        let mut overlay = entry.overlay();
        let mut components = entry.components(&overlay);
        antecedent.lay_over(&mut overlay);
        consequent.lay_over(&mut overlay);
        for component in &mut components {
            component.footprint = Footprint::of_parts(&component.parts, &overlay);
        }
        let (asked, given) = (antecedent.footprint(&overlay), consequent.footprint(&overlay));
        let (components, packed): (Vec<_>, Vec<_>) =
            components.into_iter().partition(|one| asked.meets(&one.footprint) || given.meets(&one.footprint));
        let has_conditional = |part: &Indefinite| part.contains(&|part| matches!(part, Indefinite::Conditional(_)));
        let is_conditional = |one: &Component| given.meets(&one.footprint) && one.parts.iter().any(has_conditional);
        let open: Vec<_> = (0..components.len()).collect();
        let conditional = open.iter().copied().filter(|&place| is_conditional(&components[place])).collect();
        let mut application = Application { consequent, components, conditional, has_applied: false };

        let tests = self.tests(antecedent, &entry.definite, &overlay);
        let tests: Vec<_> = tests.iter().collect();
        let result = self.apply_by_cases(&mut application, &tests, &entry.definite.clone().into(), &open)?;
        if !application.has_applied {
            return Ok(None);
        }
        self.finish([result, Description::default().with_components(&packed)]).map(Some)
    }

    fn tests(&mut self, antecedent: &Description, entry: &Structure, overlay: &Overlay) -> Vec<Test> {
        let test =
            |description: Description, shared| Test { footprint: description.footprint(overlay), description, shared };
        let mut tests = Vec::new();
        for equation in antecedent.definite.equations() {
            let shared = match &equation {
                Equation { path, value: Side::Path(other) } => {
                    entry.follow(path).and(entry.follow(other)).and(overlay.cell(path))
                }
                _ => None,
            };
            let structure = Structure::from_equations([&equation], &mut self.unifier.scratch);
            tests.extend(structure.map(|structure| test(structure.into(), shared)));
        }
        tests.extend(antecedent.indefinite().iter().map(|part| test(part.clone().into(), None)));
        tests
    }

    /// What becomes of the readings of `case` with the `open` components.
    fn apply_by_cases(
        &mut self,
        application: &mut Application,
        tests: &[&Test],
        case: &Description,
        open: &[usize],
    ) -> Result<Description, DefaultError> {
        self.count_case()?;
        let components = &application.components;
        let parts = case.indefinite().iter().chain(open.iter().flat_map(|&place| &components[place].parts));
        let whole = Description::new(case.definite.clone(), parts.cloned().collect());
        let mut pending = Vec::new();
        let mut next = None;
        for &test in tests {
            match self.outcome(test, case, open, components)? {
                Outcome::Passed => {}
                Outcome::Failed => return Ok(whole),
                Outcome::Depends(place) => {
                    pending.push(test);
                    next = next.or(Some(place));
                }
            }
        }
        let Some(next) = next.or(open.iter().copied().find(|place| application.conditional.contains(place))) else {
            application.has_applied = true;
            return self.unify(application.consequent, &whole);
        };
        let rest: Vec<_> = open.iter().copied().filter(|&place| place != next).collect();
        let mut results = Vec::new();
        for narrower in self.readings_with(case, &components[next])? {
            results.push(deep(|| self.apply_by_cases(application, &pending, &narrower, &rest))?);
        }
        Ok(self.unifier.factored(results))
    }

    fn outcome(&mut self, test: &Test, case: &Description, open: &[usize], all: &[Component]) -> Result<Outcome, Stop> {
        if holds_for_good(&test.description, &case.definite) {
            return Ok(Outcome::Passed);
        }
        let relevant: Vec<_> = open.iter().copied().filter(|&place| test.depends_on(&all[place])).collect();
        let readings = match relevant[..] {
            [] => vec![case.clone()],
            [only] => self.readings_with(case, &all[only])?,
            [first, ..] => {
                let both = self.unifier.unify_all([&case.definite.clone().into(), &test.description], Phase::Check)?;
                return Ok(if both.is_some() { Outcome::Depends(first) } else { Outcome::Failed });
            }
        };
        Ok(match readings.iter().filter(|reading| test.description.is_satisfied_by(&reading.model())).count() {
            0 => Outcome::Failed,
            passed if passed == readings.len() => Outcome::Passed,
            _ => Outcome::Depends(relevant[0]),
        })
    }

    /// `case` with each way to satisfy one more component.
    fn readings_with(&mut self, case: &Description, component: &Component) -> Result<Vec<Description>, Stop> {
        let readings = self.unifier.satisfied(&case.with_components([component]))?;
        let with_pending = |reading: Description| {
            Description::new(reading.definite.clone(), [case.indefinite(), reading.indefinite()].concat())
        };
        Ok(readings.into_iter().map(with_pending).collect())
    }
}

/// Whether `structure` satisfies `description`, whatever is added to it.
fn holds_for_good(description: &Description, structure: &Structure) -> bool {
    let holds = |part: &Indefinite| match part {
        Indefinite::Constraint(constraint) => constraint.verdict(structure.graph(), structure.root()) == Some(true),
        Indefinite::Disjunction(disjuncts) => disjuncts.iter().any(|disjunct| holds_for_good(disjunct, structure)),
        Indefinite::Conditional(_) => false,
    };
    description.definite.subsumes(structure) && description.indefinite().iter().all(holds)
}
