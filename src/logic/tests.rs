use proptest::prelude::*;

use super::Formula::{self, And, Atom, Class, Nil, Or, Top};
use crate::limits::Limits;
use crate::structure::{Path, Scratch, Structure, Symbol, joined};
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
    check(500, (formula(), structure()), |(formula, extra)| {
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
    check(300, formula(), |formula| {
        assert_eq!(normal_form(&formula.path_expand()), normal_form(&formula));
        assert_eq!(normal_form(&formula.localized()), normal_form(&formula));
    });
}

#[test]
fn a_structure_is_the_one_reading_of_its_formula() {
    check(200, structure(), |structure| assert_eq!(normal_form(&Formula::of_structure(&structure)), [structure]));
}

#[test]
fn the_26_laws_of_figure_5_hold() {
    let values = ((formula(), formula(), formula()), symbol(&LABELS), (path(), path(), path(), path()), structure());
    check(120, values, |((p, q, r), label, (x, y, z, w), sample)| {
        let (and, or) = (
            |a: &Formula, b: &Formula| And(vec![a.clone(), b.clone()]),
            |a: &Formula, b: &Formula| Or(vec![a.clone(), b.clone()]),
        );
        let l = |inner: &Formula| inner.clone().under(&[label]);
        let class = |paths: &[&Path]| Class(paths.iter().map(|&path| path.clone()).collect());
        let [a, b] = ATOMS.map(|atom| Atom(Symbol::new(atom)));
        let (e, xy, zy) = (class(&[&x, &z]), joined(&x, &y), joined(&z, &y));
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
