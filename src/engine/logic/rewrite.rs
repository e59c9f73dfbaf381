//! From a formula to its Nerode normal form by the laws alone, one rewrite at a time.
//!
//! Conjunctions and disjunctions are lists, so the commutative and associative laws (10 to 13) take no steps.

use super::{Formula, Law, closure};
use crate::engine::structure::{Scratch, joined};
use crate::limits::{Cancel, Stop, deep};

/// A derivation is for reading, and ends early past this many steps, or a formula this large.
const MOST_REWRITES: usize = 2_000;
const LARGEST: usize = 1_500;

/// Why a rewrite is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Path expansion (figure 7).
    Expand,
    /// Getting rid of non-local values, and of labels before a class.
    Localize,
    Tidy,
    Refute,
    Distribute,
    /// Making a conjunction canonical.
    Close,
    Absorb,
}

/// Some operands of a conjunction or disjunction give way to others. Any other formula is its own only operand.
pub(super) struct Change {
    pub law: Law,
    pub helpers: &'static [usize],
    pub purpose: Purpose,
    /// The operands that the law is applied to, and those among them that go.
    pub used: Vec<usize>,
    pub removed: Vec<usize>,
    pub added: Vec<Formula>,
}

#[derive(Clone, Debug)]
pub struct Rewrite {
    pub law: Law,
    /// The numbers of the laws that bring the operands into the shape that `law` needs, or finish its work.
    pub helpers: &'static [usize],
    pub purpose: Purpose,
    /// The part that was rewritten, and what it became.
    pub from: Formula,
    pub to: Formula,
    /// The whole formula afterwards, and the places in it of what was rewritten.
    pub result: Formula,
    pub places: Vec<Vec<usize>>,
}

pub struct Derivation {
    pub rewrites: Vec<Rewrite>,
    /// `None` if the derivation grew too long to finish.
    pub normal_form: Option<Formula>,
}

struct Rewriter<'a> {
    whole: Formula,
    rewrites: Vec<Rewrite>,
    cancel: &'a Cancel,
}

type Rules<'r> = dyn FnMut(&Formula) -> Option<Change> + 'r;

impl Change {
    /// The operands `used` give way to `added`.
    pub fn new(law: usize, purpose: Purpose, used: &[usize], added: Vec<Formula>) -> Change {
        Change { law: Law::Figure(law), helpers: &[], purpose, used: used.to_vec(), removed: used.to_vec(), added }
    }

    /// The operand `removed` goes, because of `reason`.
    pub fn dropping(law: usize, purpose: Purpose, removed: usize, reason: usize) -> Change {
        Change { removed: vec![removed], ..Change::new(law, purpose, &[removed, reason], Vec::new()) }
    }

    /// The operands `used` stay, and `added` joins them.
    pub fn adding(law: usize, purpose: Purpose, used: &[usize], added: Vec<Formula>) -> Change {
        Change { removed: Vec::new(), ..Change::new(law, purpose, used, added) }
    }

    pub fn with(self, helpers: &'static [usize]) -> Change {
        Change { helpers, ..self }
    }
}

impl Formula {
    pub fn derivation(&self, cancel: &Cancel, scratch: &mut Scratch) -> Result<Derivation, Stop> {
        let mut rewriter = Rewriter { whole: self.clone(), rewrites: Vec::new(), cancel };
        let stages: [&mut Rules; 3] = [&mut expansion, &mut localization, &mut |part| normalization(part, scratch)];
        let is_finished = self.size() <= LARGEST
            && stages.into_iter().all(|rules| rewriter.exhaust(&mut Vec::new(), rules).is_some());
        cancel.check()?;
        Ok(Derivation { rewrites: rewriter.rewrites, normal_form: is_finished.then_some(rewriter.whole) })
    }

    pub(super) fn operands(&self) -> &[Formula] {
        match self {
            Formula::And(operands) | Formula::Or(operands) => operands,
            _ => std::slice::from_ref(self),
        }
    }

    fn is_compound(&self) -> bool {
        matches!(self, Formula::And(_) | Formula::Or(_))
    }

    /// These operands under this formula's connective.
    fn joining(&self, operands: Vec<Formula>) -> Formula {
        if matches!(self, Formula::Or(_)) { Formula::any(operands) } else { Formula::all(operands) }
    }

    /// The same, without the brackets that laws 12 and 13 make needless.
    pub(super) fn joining_flat(&self, operands: Vec<Formula>) -> Formula {
        let spliced = operands.into_iter().flat_map(|operand| match (self, operand) {
            (Formula::Or(_), Formula::Or(inner)) | (Formula::And(_), Formula::And(inner)) => inner,
            (_, other) => vec![other],
        });
        self.joining(spliced.collect())
    }
}

impl Rewriter<'_> {
    fn at(&mut self, place: &[usize]) -> &mut Formula {
        place.iter().fold(&mut self.whole, |formula, &index| match formula {
            Formula::And(operands) | Formula::Or(operands) => &mut operands[index],
            other => other,
        })
    }

    /// Applies `rules` at `place` and inside it, innermost first, until none applies. `None` if it has to give up.
    fn exhaust(&mut self, place: &mut Vec<usize>, rules: &mut Rules) -> Option<()> {
        let mut has_new_parts = true;
        loop {
            if has_new_parts && self.at(place).is_compound() {
                for index in 0..self.at(place).operands().len() {
                    place.push(index);
                    deep(|| self.exhaust(place, rules))?;
                    place.pop();
                }
                let here = self.at(place);
                *here = here.joining_flat(here.operands().to_vec());
            }
            let Some(change) = rules(self.at(place)) else { return Some(()) };
            has_new_parts = !change.added.is_empty();
            self.apply(place, change);
            let is_too_long = self.rewrites.len() >= MOST_REWRITES || self.whole.size() > LARGEST;
            if is_too_long || self.cancel.check().is_err() {
                return None;
            }
        }
    }

    fn apply(&mut self, place: &[usize], Change { law, helpers, purpose, mut used, removed, added }: Change) {
        let here = self.at(place);
        used.sort_unstable();
        used.dedup();
        let from = here.joining(used.iter().map(|&index| here.operands()[index].clone()).collect());
        let insertion = removed.iter().min().or(used.last()).copied();
        let mut operands = Vec::new();
        // The places among the new operands of those that the law has used or made.
        let mut touched = Vec::new();
        for (index, operand) in here.operands().iter().enumerate() {
            let first = operands.len();
            if !removed.contains(&index) {
                operands.push(operand.clone());
            }
            if insertion == Some(index) {
                operands.extend_from_slice(&added);
            }
            if used.contains(&index) {
                touched.extend(first..operands.len());
            }
        }
        let to = here.joining(touched.iter().map(|&index| operands[index].clone()).collect());
        let places = match operands.len() {
            0 | 1 => vec![place.to_vec()],
            _ => touched.iter().map(|&index| [place, &[index]].concat()).collect(),
        };
        *here = here.joining(operands);
        self.rewrites.push(Rewrite { law, helpers, purpose, from, to, result: self.whole.clone(), places });
    }
}

fn expansion(formula: &Formula) -> Option<Change> {
    let (path, inner) = formula.prefix();
    if path.is_empty() || !inner.is_compound() {
        return None;
    }
    let expanded = inner.joining(inner.operands().iter().map(|operand| operand.clone().under(&path)).collect());
    Some(Change::new(if matches!(inner, Formula::And(_)) { 6 } else { 9 }, Purpose::Expand, &[0], vec![expanded]))
}

fn localization(formula: &Formula) -> Option<Change> {
    let change = |law, result| Change { law, ..Change::new(1, Purpose::Localize, &[0], vec![result]) };
    match formula.prefix() {
        (path, Formula::NonLocal(other)) if path == *other => Some(change(Law::NonLocal, Formula::Class(vec![path]))),
        (path, Formula::NonLocal(other)) => Some(change(Law::NonLocal, Formula::Class(vec![path, other.clone()]))),
        (path, Formula::Class(members)) if !path.is_empty() => {
            Some(change(Law::Figure(24), Formula::Class(members.iter().map(|member| joined(&path, member)).collect())))
        }
        _ => None,
    }
}

fn normalization(formula: &Formula, scratch: &mut Scratch) -> Option<Change> {
    match formula {
        Formula::Or(disjuncts) => in_disjunction(disjuncts, scratch),
        Formula::And(conjuncts) => in_conjunction(conjuncts),
        _ => closure::in_literal(formula),
    }
}

/// The places of the first operand that repeats an earlier one, and of that one.
fn repetition(operands: &[Formula]) -> Option<(usize, usize)> {
    let mut seen = rustc_hash::FxHashMap::default();
    operands.iter().enumerate().find_map(|(place, operand)| Some((place, seen.insert(operand, place)?)))
}

/// A constant, and the number of the law about it under some connective.
struct Constant {
    formula: Formula,
    law: usize,
}

/// An operand that is the connective's `zero` decides the whole, and one that is its `unit` adds nothing.
fn by_constants(operands: &[Formula], zero: Constant, unit: Constant) -> Option<Change> {
    if operands.contains(&zero.formula) {
        let all: Vec<_> = (0..operands.len()).collect();
        return Some(Change::new(zero.law, Purpose::Tidy, &all, vec![zero.formula]));
    }
    let place = operands.iter().position(|operand| *operand == unit.formula)?;
    let neighbour = if place == 0 { 1 } else { place - 1 };
    Some(Change::dropping(unit.law, Purpose::Tidy, place, neighbour))
}

fn in_disjunction(disjuncts: &[Formula], scratch: &mut Scratch) -> Option<Change> {
    let absorption = || {
        let least: Vec<_> =
            disjuncts.iter().map(|disjunct| disjunct.least_structure(scratch)).collect::<Option<_>>()?;
        let mut pairs = (0..least.len()).flat_map(|one| (0..least.len()).map(move |other| (one, other)));
        let (specific, general) = pairs.find(|&(one, other)| one != other && least[other].subsumes(&least[one]))?;
        let is_literal = disjuncts[general].operands().iter().all(|part| disjuncts[specific].operands().contains(part));
        if least[general] == least[specific] {
            return Some(Change::dropping(15, Purpose::Tidy, specific.max(general), specific.min(general)).with(&[10]));
        }
        let helpers: &[usize] = if is_literal { &[] } else { &[20, 23] };
        Some(Change::dropping(18, Purpose::Absorb, specific, general).with(helpers))
    };
    by_constants(disjuncts, Constant { formula: Formula::Nil, law: 7 }, Constant { formula: Formula::Top, law: 8 })
        .or_else(|| repetition(disjuncts).map(|(again, first)| Change::dropping(15, Purpose::Tidy, again, first)))
        .or_else(absorption)
}

fn in_conjunction(conjuncts: &[Formula]) -> Option<Change> {
    let (choices, literals): (Vec<_>, Vec<_>) = (0..conjuncts.len()).partition(|&place| conjuncts[place].is_compound());
    let absorption = || {
        let mut pairs = choices.iter().flat_map(|&choice| literals.iter().map(move |&literal| (choice, literal)));
        let (choice, literal) =
            pairs.find(|&(choice, literal)| conjuncts[choice].operands().contains(&conjuncts[literal]))?;
        Some(Change::dropping(19, Purpose::Absorb, choice, literal))
    };
    // One disjunction at a time, so that what fails is dropped before it is multiplied further.
    let distribution = || {
        let (&choice, rest) = choices.split_first()?;
        let others = if literals.is_empty() { &rest[..1] } else { &literals[..] };
        let product = |disjunct: &Formula| {
            let mut places = [others, &[choice]].concat();
            places.sort_unstable();
            let factors = places.into_iter().map(|place| if place == choice { disjunct } else { &conjuncts[place] });
            Formula::And(Vec::new()).joining_flat(factors.cloned().collect())
        };
        let products = Formula::any(conjuncts[choice].operands().iter().map(product).collect());
        Some(Change::new(16, Purpose::Distribute, &[others, &[choice]].concat(), vec![products]))
    };
    by_constants(conjuncts, Constant { formula: Formula::Top, law: 2 }, Constant { formula: Formula::Nil, law: 3 })
        .or_else(|| repetition(conjuncts).map(|(again, first)| Change::dropping(14, Purpose::Tidy, again, first)))
        .or_else(|| closure::clash(conjuncts))
        .or_else(absorption)
        .or_else(distribution)
        .or_else(|| closure::towards_canonical(conjuncts))
}
