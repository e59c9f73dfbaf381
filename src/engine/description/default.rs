//! Default unification of descriptions: Bouma's operation over each case of A and each case of B,
//! with whatever they cannot do to each other left packed. Also his lexical defaults (section 5.2).
//!
//! A is the *default* side and B the *strict* one. A *case* is one way to settle a side's disjunctions. A
//! *restriction* is a negation or a conditional. A *component* is a set of indefinite parts that affect no others.

use super::factor::{Component, Partition};
use super::{Description, Indefinite, Phase, Unifier};
use crate::engine::structure::{
    Alphabet, DefaultSteps, Footprint, Overlay, Path, Side, Structure, Symbol, Value, default_unify, difference,
};
use crate::limits::{Limit, Stop};

#[derive(Clone, Debug)]
pub enum DefaultError {
    Stopped(Stop),
    /// Restrictions of the default side that each fit the result, but not all together.
    Jointly(Vec<Indefinite>),
}

impl From<Stop> for DefaultError {
    fn from(stop: Stop) -> DefaultError {
        DefaultError::Stopped(stop)
    }
}

pub enum DefaultEvent<'a> {
    /// What follows, if anything, is the work of the lexical default with this name.
    Trying(Symbol),
    /// The operation on one structure of each side.
    Structures(&'a DefaultSteps),
    /// A negation or conditional of the default side is kept, or is overridden.
    Restriction { part: &'a Indefinite, kept: bool },
}

pub trait DefaultObserver {
    fn notice(&mut self, event: DefaultEvent);
}

impl DefaultObserver for () {
    fn notice(&mut self, _: DefaultEvent) {}
}

/// A unifier with what default unification needs besides.
pub struct Defaults<'a, O> {
    pub unifier: &'a mut Unifier,
    /// Called only when something is extended, so that the caller learns that the result depends on it.
    pub alphabet: &'a dyn Fn() -> &'a Alphabet,
    /// Whether the alphabet is smaller under some label.
    pub is_narrowed: bool,
    pub observer: &'a mut O,
}

impl<O: DefaultObserver> Defaults<'_, O> {
    /// `default ⊔! strict`. Both must be satisfiable.
    pub fn unify(&mut self, default: &Description, strict: &Description) -> Result<Description, DefaultError> {
        if default.is_definite() && strict.is_definite() {
            return self.unify_cases(default, strict);
        }
        let mut overlay = Overlay::new(&Structure::default());
        default.lay_over(&mut overlay);
        strict.lay_over(&mut overlay);
        let default_footprint = default.footprint(&overlay);
        let strict_footprint = strict.footprint(&overlay);
        let Partition { relevant: overriding, independent: mut packed } =
            strict.partition(&overlay, &default_footprint);
        let strict_core = strict.with_components(&overriding);
        let strict_cases = self.unifier.cases(&strict_core)?;

        // Most of A's components can each be overridden on their own. Not so one that decides the
        // shape of a node that B passes through, since Ext depends on that shape.
        let has_restrictions = strict_cases.iter().any(|case| !case.is_definite());
        let mut entangled = Vec::new();
        let mut separable = Vec::new();
        for component in default.components(&overlay) {
            let footprint = &component.footprint;
            let is_met = strict_footprint.meets(footprint);
            let may_lose_sharing = self.is_narrowed && passes_with(footprint, &strict_footprint, &default_footprint);
            let decides_shape = is_met && (has_restrictions || strict_footprint.passes_where_decided(footprint));
            if may_lose_sharing || decides_shape {
                entangled.push(component);
            } else if is_met {
                separable.push(component);
            } else {
                packed.push(component);
            }
        }
        let default_cases = self.unifier.cases(&default.with_components(&entangled))?;
        self.unifier.limits.check(Limit::Readings, default_cases.len().saturating_mul(strict_cases.len()))?;
        let mut results = Vec::new();
        for strict in &strict_cases {
            for default in &default_cases {
                results.push(self.unify_separately(default, &separable, strict)?);
            }
        }
        let result = self.unifier.factored(results);
        self.finish([result, Description::default().with_components(&packed)])
    }

    fn finish(&mut self, parts: impl AsRef<[Description]>) -> Result<Description, DefaultError> {
        Ok(self.unifier.unify_all(parts.as_ref(), Phase::Exact)?.unwrap_or_else(Description::fail))
    }

    /// The operation on one case of each side, and then on each of A's `components` apart from the others.
    fn unify_separately(
        &mut self,
        default: &Description,
        components: &[Component],
        strict: &Description,
    ) -> Result<Description, DefaultError> {
        let mut results = vec![self.unify_cases(default, strict)?];
        for component in components {
            let cases = self.unifier.cases(&default.with_components([component]))?;
            let alternatives = cases.iter().map(|case| self.unify_cases(case, strict)).collect::<Result<_, _>>()?;
            results.push(self.unifier.factored(alternatives));
        }
        self.finish(results)
    }

    /// The operation on one case of each side: a structure with restrictions.
    fn unify_cases(&mut self, default: &Description, strict: &Description) -> Result<Description, DefaultError> {
        self.unifier.count_check()?;
        let mut result = self.unify_structures(&default.definite, strict);
        // B's restrictions always hold, so the defaults that break them yield: first those that
        // a restriction rules on, then those that its condition tests, and at worst all.
        for reach in [Reach::Consequences, Reach::Conditions, Reach::Everything] {
            if self.is_satisfiable(&result)? {
                break;
            }
            let mut broken = Vec::new();
            for part in strict.indefinite() {
                if !self.is_satisfiable(&Description::new(result.definite.clone(), vec![part.clone()]))? {
                    broken.push(part.clone());
                }
            }
            let broken = if broken.is_empty() || reach != Reach::Consequences { strict.indefinite() } else { &broken };
            let yielded = self.erase(&default.definite, broken, reach);
            result = self.unify_structures(&yielded, strict);
        }
        self.keep_restrictions(default.indefinite(), result)
    }

    fn unify_structures(&mut self, default: &Structure, strict: &Description) -> Description {
        let steps = default_unify(default, &strict.definite, self.alphabet, &mut self.unifier.scratch);
        self.observer.notice(DefaultEvent::Structures(&steps));
        strict.with_definite(steps.result)
    }

    fn is_satisfiable(&mut self, description: &Description) -> Result<bool, Stop> {
        Ok(self.unifier.simplify(description, Phase::Satisfy)?.is_some())
    }

    /// `default` without its values at the paths that `restrictions` speak of.
    fn erase(&mut self, default: &Structure, restrictions: &[Indefinite], reach: Reach) -> Structure {
        let mut paths = if reach == Reach::Everything { vec![Path::new()] } else { Vec::new() };
        for part in restrictions {
            mentioned_paths(part, reach, &mut paths);
        }
        let scratch = &mut self.unifier.scratch;
        let mut remaining = default.clone();
        for path in &paths {
            let mask = scratch.build(|scratch| scratch.wrap(path, Value::atom(Symbol::NONE)));
            remaining = difference(&remaining, &mask, scratch);
        }
        remaining
    }

    /// Adds to `result` each of A's `restrictions` that does not contradict it by itself.
    fn keep_restrictions(
        &mut self,
        restrictions: &[Indefinite],
        result: Description,
    ) -> Result<Description, DefaultError> {
        let mut kept = Vec::new();
        for part in restrictions {
            let alone = match part {
                Indefinite::Constraint(constraint) => self.unifier.assertion(&constraint.as_condition())?,
                _ => part.clone().into(),
            };
            let fits = self.unifier.unify_all([&result, &alone], Phase::Satisfy)?.is_some();
            self.observer.notice(DefaultEvent::Restriction { part, kept: fits });
            if fits {
                kept.push(alone);
            }
        }
        if let Some(restricted) = self.unifier.unify_all(kept.iter().chain([&result]), Phase::Exact)? {
            return Ok(restricted);
        }
        // Name only those that the contradiction needs.
        for place in (0..kept.len()).rev() {
            let spare = kept.remove(place);
            if self.unifier.unify_all(kept.iter().chain([&result]), Phase::Satisfy)?.is_some() {
                kept.insert(place, spare);
            }
        }
        Err(DefaultError::Jointly(kept.iter().flat_map(|part| part.indefinite().iter().cloned()).collect()))
    }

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
        antecedent.lay_over(&mut overlay);
        consequent.lay_over(&mut overlay);
        let footprint = Footprint::union([&antecedent.footprint(&overlay), &consequent.footprint(&overlay)]);
        let Partition { relevant, independent: packed } = entry.partition(&overlay, &footprint);
        let mut results = Vec::new();
        let mut applied = false;
        for case in self.unifier.satisfied(&entry.with_components(&relevant))? {
            let applies = antecedent.is_satisfied_by(&case.model());
            applied |= applies;
            results.push(if applies { self.unify(consequent, &case)? } else { case });
        }
        if !applied {
            return Ok(None);
        }
        let result = self.unifier.factored(results);
        self.finish([result, Description::default().with_components(&packed)]).map(Some)
    }
}

/// Whether `component` and B both pass through a node whose sharing A decides.
fn passes_with(component: &Footprint, strict: &Footprint, default: &Footprint) -> bool {
    let is_contested = |cell| strict.passes.binary_search(cell).is_ok() && default.decides.binary_search(cell).is_ok();
    component.passes.iter().any(is_contested)
}

/// Which of A's values yield to a restriction of B that they break.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Those that it rules on.
    Consequences,
    /// Also those that its condition tests.
    Conditions,
    Everything,
}

fn mentioned_paths(part: &Indefinite, reach: Reach, paths: &mut Vec<Path>) {
    let nested: Vec<_> = match part {
        Indefinite::Constraint(constraint) => return paths.push(constraint.path.clone()),
        Indefinite::Conditional(conditional) if reach == Reach::Consequences => {
            vec![&conditional.then, &conditional.otherwise]
        }
        _ => part.nested().collect(),
    };
    for description in nested {
        for equation in description.definite.equations() {
            if let Side::Path(other) = equation.value {
                paths.push(other);
            }
            paths.push(equation.path);
        }
        for part in description.indefinite() {
            mentioned_paths(part, reach, paths);
        }
    }
}
