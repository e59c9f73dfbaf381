use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::testing::{Entry, LABELS, Table, check, described, equation, structure};

fn unify(left: &Structure, right: &Structure) -> Option<Structure> {
    left.unify(right, &mut Scratch::default())
}

fn alphabet() -> Alphabet {
    Alphabet { labels: LABELS.map(Symbol::new).into(), ..Alphabet::default() }
}

fn by_default(default: &Structure, strict: &Structure) -> DefaultSteps {
    let alphabet = alphabet();
    default_unify(default, strict, || &alphabet, &mut Scratch::default())
}

/// Bouma's second version, for which his theorems are stated.
fn without_extension(default: &Structure, strict: &Structure) -> Structure {
    unify(&difference(default, strict, &mut Scratch::default()), strict).unwrap()
}

/// Ext(A, B), word for word from the definition.
fn reference_extension(default: &Table, strict: &Table) -> Table {
    let mut extension = default.clone();
    for path in strict.0.keys().filter(|path| strict.has_features(path)) {
        let is_below_sharing = (0..=path.len()).any(|length| default.is_reentrant(&path[..length]));
        if is_below_sharing && matches!(extension.0.get(path), Some(Entry::Node(_))) {
            let added = LABELS.map(|label| Equation { path: joined(path, &[Symbol::new(label)]), value: Side::Empty });
            extension = Table::least(&[extension.equations(), added.into()].concat()).unwrap();
        }
    }
    extension
}

/// A − B: the paths that conditions 2 and 3 allow, shared as condition 4 allows.
fn reference_difference(default: &Table, strict: &Table) -> Table {
    let is_cut_off = |path: &[Symbol]| {
        (0..=path.len()).any(|length| strict.is_atom(&path[..length]) || strict.is_reentrant(&path[..length]))
    };
    let remaining = default.0.iter().filter(|(path, _)| !is_cut_off(path)).map(|(path, entry)| {
        let found = match entry {
            _ if strict.0.contains_key(path) => Err((true, path.clone())),
            Entry::Atom(atom) => Ok(*atom),
            Entry::Node(least) => Err((false, least.clone())),
        };
        (path.clone(), found)
    });
    Table::from_paths(remaining.collect::<BTreeMap<_, _>>())
}

pub fn reference_default_unify(default: &Table, strict: &Table) -> Table {
    let difference = reference_difference(&reference_extension(default, strict), strict);
    Table::least(&[difference.equations(), strict.equations()].concat()).unwrap()
}

#[test]
fn equations_build_the_least_structure() {
    check(150, prop::collection::vec(equation(), 0..6), |equations| {
        let built = Structure::from_equations(&equations, &mut Scratch::default());
        assert_eq!(built.as_ref().map(Table::of), Table::least(&equations));
    });
}

#[test]
fn unification_agrees_with_the_reference_and_is_canonical() {
    check(150, (structure(), structure()), |(left, right)| {
        let unified = unify(&left, &right);
        assert_eq!(unified.as_ref().map(Table::of), Table::least(&[left.equations(), right.equations()].concat()));
        assert_eq!(unified, unify(&right, &left));
    });
}

#[test]
fn an_observer_changes_nothing_and_learns_of_every_failure() {
    check(100, (structure(), structure()), |(left, right)| {
        let mut last = LastClash::default();
        let mut scratch = Scratch::default();
        let root = scratch.load(&left);
        let observed = scratch.unify_structure(root, &right, &mut last).then(|| scratch.extract(root)).flatten();
        assert_eq!(observed, unify(&left, &right));
        assert_eq!(last.0.is_some(), observed.is_none());
    });
}

#[test]
fn subsumption_is_the_order_that_unification_bounds() {
    check(150, (structure(), structure()), |(left, right)| {
        assert_eq!(left.subsumes(&right), Table::of(&left).subsumes(&Table::of(&right)));
        assert_eq!(left.subsumes(&right), unify(&left, &right).as_ref() == Some(&right));
    });
}

#[test]
fn generalization_is_the_greatest_lower_bound() {
    check(150, (structure(), structure(), structure()), |(base, left, right)| {
        let (left, right) = (unify(&base, &left).unwrap_or(base.clone()), unify(&base, &right).unwrap_or(base.clone()));
        let common = generalize(&left, &right, Sharing::OfAtomsToo, &mut Scratch::default());
        assert!(common.subsumes(&left) && common.subsumes(&right) && base.subsumes(&common));
    });
}

#[test]
fn default_unification_follows_the_definitions_and_keeps_the_strict_side() {
    check(200, (structure(), structure()), |(default, strict)| {
        let steps = by_default(&default, &strict);
        assert_eq!(Table::of(&steps.extension), reference_extension(&Table::of(&default), &Table::of(&strict)));
        assert_eq!(Table::of(&steps.result), reference_default_unify(&Table::of(&default), &Table::of(&strict)));
        assert!(strict.subsumes(&steps.result) && steps.difference.subsumes(&steps.extension));
    });
}

#[test]
fn boumas_theorems_on_the_default_side() {
    check(200, (structure(), structure(), structure()), |(first, second, strict)| {
        let Some(both) = unify(&first, &second) else { return };
        let whole = without_extension(&both, &strict);
        assert!(without_extension(&first, &strict).subsumes(&whole), "theorems 1 and 3");
        let pieces = unify(&without_extension(&first, &strict), &without_extension(&second, &strict)).unwrap();
        assert!(pieces.subsumes(&whole), "theorem 4");
        if !first.has_sharing() && !second.has_sharing() && !strict.has_sharing() {
            assert_eq!(pieces, whole, "theorem 2");
        }
    });
}

#[test]
fn more_strict_information_need_not_give_a_more_specific_result() {
    let result = |strict| by_default(&described("[f: a]").definite, &described(strict).definite).result;
    assert!(!result("[g: b]").subsumes(&result("[f: b g: b]")));
}

#[test]
fn overridable_atoms_yield_to_values_and_cancel_each_other() {
    let unified = |left, right| unify(&described(left).definite, &described(right).definite);
    assert_eq!(unified("<f> = <g> <f> = !a", "<g> = b"), Some(described("[f: b g: b]").definite));
    assert_eq!(unified("<f> = !a", "<f g> = b"), Some(described("<f g> = b").definite));
    assert_eq!(unified("<f> = !a", "<f> = !b"), Some(described("<f> = []").definite));
}

#[test]
fn very_deep_structures_need_no_deep_stack() {
    let mut scratch = Scratch::default();
    let long = vec![Symbol::new("f"); 50_000];
    let deep = Structure::default().under(&long, &mut scratch);
    assert_eq!(deep.unify(&deep, &mut scratch).as_ref(), Some(&deep));
    assert_eq!(generalize(&deep, &deep, Sharing::OfAtomsToo, &mut scratch), deep);
    assert_eq!(deep.equations()[0].path[..], long);
}
