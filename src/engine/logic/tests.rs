use std::cell::RefCell;
use std::collections::BTreeSet;

use proptest::prelude::*;

use super::Formula::{self, And, Atom, Class, Nil, Or, Top};
use super::Law;
use crate::engine::structure::{Path, Scratch, Structure, Symbol, joined};
use crate::limits::{Cancel, Limits};
use crate::testing::{ATOMS, LABELS, check, path, structure, symbol};

pub fn formula() -> impl Strategy<Value = Formula> {
    let leaf = prop_oneof![
        1 => Just(Nil),
        1 => Just(Top),
        8 => (path(), symbol(&ATOMS)).prop_map(|(path, atom)| Atom(atom).under(&path)),
        1 => symbol(&ATOMS).prop_map(Atom),
        3 => prop::collection::vec(path(), 1..3).prop_map(Class),
        2 => (path(), path()).prop_map(|(path, other)| Formula::NonLocal(other).under(&path)),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (symbol(&LABELS), inner.clone()).prop_map(|(label, inner)| inner.under(&[label])),
            prop::collection::vec(inner.clone(), 2..4).prop_map(And),
            prop::collection::vec(inner, 2..4).prop_map(Or),
        ]
    })
}

pub fn normal_form(formula: &Formula) -> Vec<Structure> {
    let mut structures = formula.nerode_normal_form(&Limits::default(), &mut Scratch::default()).unwrap();
    structures.sort_by_key(|structure| format!("{structure:?}"));
    structures
}

#[test]
fn the_normal_form_is_exactly_the_least_satisfying_structures() {
    check(125, (formula(), structure()), |(formula, extra)| {
        let least = normal_form(&formula);
        let extended = least.iter().filter_map(|one| one.unify(&extra, &mut Scratch::default()));
        for candidate in extended.chain(least.clone()).chain([extra.clone()]) {
            assert_eq!(formula.is_satisfied_by(&candidate), least.iter().any(|one| one.subsumes(&candidate)));
        }
        assert!(least.iter().all(|one| least.iter().filter(|other| other.subsumes(one)).count() == 1));
    });
}

#[test]
fn path_expansion_and_localization_keep_the_meaning() {
    check(75, formula(), |formula| {
        assert_eq!(normal_form(&formula.path_expand()), normal_form(&formula));
        assert_eq!(normal_form(&formula.localized()), normal_form(&formula));
    });
}

#[test]
fn a_structure_is_the_one_reading_of_its_formula() {
    check(50, structure(), |structure| assert_eq!(normal_form(&Formula::of_structure(&structure)), [structure]));
}

#[test]
fn the_26_laws_of_figure_5_hold() {
    let values = ((formula(), formula(), formula()), symbol(&LABELS), (path(), path(), path(), path()), structure());
    check(30, values, |((p, q, r), label, (x, y, z, w), sample)| {
        let and = |a: &Formula, b: &Formula| And(vec![a.clone(), b.clone()]);
        let or = |a: &Formula, b: &Formula| Or(vec![a.clone(), b.clone()]);
        let l = |inner: &Formula| inner.clone().under(&[label]);
        let class = |paths: &[&Path]| Class(paths.iter().map(|&path| path.clone()).collect());
        let [a, b] = ATOMS.map(|atom| Atom(Symbol::new(atom)));
        let e = class(&[&x, &z]);
        let xy = joined(&x, &y);
        let zy = joined(&z, &y);
        let laws = [
            (l(&Top), Top),
            (and(&p, &Top), Top),
            (and(&p, &Nil), p.clone()),
            (and(&a, &b), Top),
            (and(&a, &l(&p)), Top),
            (and(&l(&p), &l(&q)), l(&and(&p, &q))),
            (or(&p, &Nil), Nil),
            (or(&p, &Top), p.clone()),
            (or(&l(&p), &l(&q)), l(&or(&p, &q))),
            (and(&p, &q), and(&q, &p)),
            (or(&p, &q), or(&q, &p)),
            (and(&and(&p, &q), &r), and(&p, &and(&q, &r))),
            (or(&or(&p, &q), &r), or(&p, &or(&q, &r))),
            (and(&p, &p), p.clone()),
            (or(&p, &p), p.clone()),
            (and(&or(&p, &q), &r), or(&and(&p, &r), &and(&q, &r))),
            (or(&and(&p, &q), &r), and(&or(&p, &r), &or(&q, &r))),
            (or(&and(&p, &q), &p), p.clone()),
            (and(&or(&p, &q), &p), p.clone()),
            (and(&e, &class(&[&x, &z, &w])), class(&[&x, &z, &w])),
            (and(&e, &class(&[&xy, &w])), and(&e, &class(&[&xy, &w, &zy]))),
            (and(&e, &a.clone().under(&x)), and(&e, &and(&a.clone().under(&x), &a.clone().under(&z)))),
            (class(&[&xy, &w]), and(&class(&[&xy, &w]), &class(&[&x]))),
            (l(&e), class(&[&joined(&[label], &x), &joined(&[label], &z)])),
            (class(&[&Path::new()]), Nil),
            (class(&[&x, &xy, &w]), Top),
        ];
        assert_eq!(laws.len(), 26);
        for (place, (left, right)) in laws.iter().enumerate() {
            assert_eq!(normal_form(left), normal_form(right), "law {}", place + 1);
            assert_eq!(left.is_satisfied_by(&sample), right.is_satisfied_by(&sample), "law {}", place + 1);
        }
    });
}

/// A formula without the order and brackets that laws 10 to 13 make immaterial.
fn unordered(formula: &Formula) -> String {
    fn operands(formula: &Formula, of: &Formula) -> Vec<String> {
        match (formula, of) {
            (And(inner), And(_)) | (Or(inner), Or(_)) => inner.iter().flat_map(|one| operands(one, of)).collect(),
            _ => vec![unordered(formula)],
        }
    }
    let (sign, mut parts) = match formula {
        And(_) => ("and", operands(formula, formula)),
        Or(_) => ("or", operands(formula, formula)),
        Class(paths) => ("class", paths.iter().map(|path| format!("{path:?}")).collect()),
        _ => return formula.to_string(),
    };
    parts.sort();
    format!("{sign}{parts:?}")
}

/// Checks every rewrite of `formula` and where they end, and gives the laws that they name.
fn check_derivation(formula: &Formula, sample: &Structure) -> Vec<Law> {
    let derivation = formula.derivation(&Cancel::default(), &mut Scratch::default()).unwrap();
    let meaning = normal_form(formula);
    for rewrite in &derivation.rewrites {
        let context = format!("{}: {} to {}", rewrite.law.name(), rewrite.from, rewrite.to);
        assert_eq!(normal_form(&rewrite.from), normal_form(&rewrite.to), "{context}");
        assert_eq!(rewrite.from.is_satisfied_by(sample), rewrite.to.is_satisfied_by(sample), "{context}");
        assert_eq!(normal_form(&rewrite.result), meaning, "{context}");
    }
    let canonical = Formula::any(meaning.iter().map(Formula::canonical).collect());
    assert_eq!(unordered(&derivation.normal_form.expect("a short derivation")), unordered(&canonical), "{formula}");
    derivation.rewrites.iter().map(|rewrite| rewrite.law).collect()
}

#[test]
fn each_rewrite_keeps_the_meaning_and_the_last_gives_the_normal_form() {
    let used = RefCell::new(BTreeSet::new());
    check(200, (formula(), structure()), |(formula, sample)| {
        used.borrow_mut().extend(check_derivation(&formula, &sample))
    });
    // Denser in sharing than a random formula is.
    check(100, (structure(), structure(), structure()), |(first, second, sample)| {
        let both = And(vec![Formula::of_structure(&first), Formula::of_structure(&second)]);
        used.borrow_mut().extend(check_derivation(&both, &sample));
    });
    let [a, b] = ATOMS.map(|atom| Atom(Symbol::new(atom)));
    used.borrow_mut().extend(check_derivation(&And(vec![Or(vec![a.clone(), b]), a]), &Structure::default()));
    let unused: Vec<_> = (1..=26).filter(|&number| !used.borrow().contains(&Law::Figure(number))).collect();
    assert_eq!(unused, [10, 11, 12, 13, 17]);
}

#[test]
fn a_derivation_that_would_be_exponential_is_cut_short() {
    let choice =
        |place: usize| Or(ATOMS.map(|atom| Atom(Symbol::new(atom))).into()).under(&[Symbol::new(&format!("f{place}"))]);
    let formula = And((0..30).map(choice).collect());
    let cancel = Cancel::default();
    assert!(formula.derivation(&cancel, &mut Scratch::default()).unwrap().normal_form.is_none());
    cancel.raise();
    assert!(formula.derivation(&cancel, &mut Scratch::default()).is_err());
}
