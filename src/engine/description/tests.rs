//! The three phases and default unification, against multiplying everything out.

use proptest::prelude::*;

use super::*;
use crate::engine::structure::tests::reference_default_unify;
use crate::engine::structure::{Equation, Side};
use crate::explain::steps::PhaseRecorder;
use crate::grammar::Query;
use crate::syntax::{Arrangement, write};
use crate::testing::{Entry, Table, check, described, described_in, equation, grammar, most_general, path, symbol};

#[derive(Clone, Debug)]
pub enum Spec {
    Equation(Equation),
    Test(Condition),
    All(Vec<Spec>),
    Any(Vec<Spec>),
    If(Condition, Box<Spec>, Box<Spec>),
}

fn condition() -> impl Strategy<Value = Condition> + Clone {
    let leaf = prop_oneof![3 => (path(), symbol(&["a", "b", "NONE"])).prop_map(|(path, atom)| Condition::Is(path, atom)), 1 => path().prop_map(Condition::Exists)];
    leaf.prop_recursive(2, 3, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|inner| Condition::Not(inner.into())),
            prop::collection::vec(inner.clone(), 2).prop_map(Condition::All),
            prop::collection::vec(inner, 2).prop_map(Condition::Any),
        ]
    })
}

fn any_spec() -> impl Strategy<Value = Spec> {
    spec_with_negation_weight(1)
}

/// One without negations or conditionals.
fn positive_spec() -> impl Strategy<Value = Spec> {
    spec_with_negation_weight(0)
}

fn spec_with_negation_weight(weight: u32) -> impl Strategy<Value = Spec> {
    let leaf = prop_oneof![5 => equation().prop_map(Spec::Equation), weight => condition().prop_map(|test| Spec::Test(Condition::Not(test.into())))];
    let term = leaf.prop_recursive(3, 6, 2, move |inner| {
        let otherwise = prop_oneof![2 => Just(Spec::All(Vec::new())), 1 => inner.clone()];
        prop_oneof![
            1 => prop::collection::vec(inner.clone(), 2..4).prop_map(Spec::All),
            3 => prop::collection::vec(inner.clone(), 2..4).prop_map(Spec::Any),
            weight => (condition(), inner, otherwise).prop_map(|(test, then, otherwise)| Spec::If(test, then.into(), otherwise.into())),
        ]
    });
    prop::collection::vec(term, 1..5).prop_map(Spec::All).prop_filter("too many cases", |spec| spec.cases().len() < 400)
}

/// One way through every choice: equations, and constraints on single values.
#[derive(Clone, Default)]
struct Case(Vec<Equation>, Vec<Constraint>);

fn product(factors: impl IntoIterator<Item = Vec<Case>>) -> Vec<Case> {
    factors.into_iter().fold(vec![Case::default()], |so_far, factor| {
        let pairs = so_far.iter().flat_map(|left| factor.iter().map(move |right| (left, right))).take(100_000);
        pairs.map(|(left, right)| Case([&left.0[..], &right.0].concat(), [&left.1[..], &right.1].concat())).collect()
    })
}

fn condition_cases(condition: &Condition, truth: bool) -> Vec<Case> {
    let constraint = |path: &Path, demand| vec![Constraint { path: path.clone(), demand }];
    let equation = |path: &Path, value| vec![Equation { path: path.clone(), value }];
    match (condition, truth) {
        (Condition::Is(path, atom), true) => vec![Case(equation(path, Side::Atom(*atom)), Vec::new())],
        (Condition::Is(path, atom), false) => vec![Case(Vec::new(), constraint(path, Demand::Not(*atom)))],
        (Condition::Exists(path), true) => vec![Case(equation(path, Side::Empty), constraint(path, Demand::Exists))],
        (Condition::Exists(path), false) => vec![Case(Vec::new(), constraint(path, Demand::Absent))],
        (Condition::Not(inner), _) => condition_cases(inner, !truth),
        (Condition::All(all), true) | (Condition::Any(all), false) => {
            product(all.iter().map(|one| condition_cases(one, truth)))
        }
        (Condition::All(all), false) | (Condition::Any(all), true) => {
            all.iter().flat_map(|one| condition_cases(one, truth)).collect()
        }
    }
}

impl Case {
    /// The least structure, if it meets the constraints once each demanded value is filled with a new atom.
    fn solution(&self) -> Option<Table> {
        let table = Table::least(&self.0)?;
        let demanded: Vec<_> =
            self.1.iter().filter(|one| one.demand == Demand::Exists).map(|one| &table.0[&one.path[..]]).collect();
        let exists = |path: &[Symbol]| match table.0.get(path) {
            Some(Entry::Atom(atom)) => *atom != Symbol::NONE,
            Some(node) => table.has_features(path) || demanded.contains(&node),
            None => false,
        };
        let holds = |Constraint { path, demand }: &Constraint| match *demand {
            Demand::Not(atom) => table.0.get(&path[..]) != Some(&Entry::Atom(atom)),
            Demand::Exists => exists(path),
            Demand::Absent => !exists(path),
        };
        self.1.iter().all(holds).then(|| table.clone())
    }
}

impl Spec {
    fn cases(&self) -> Vec<Case> {
        match self {
            Spec::Equation(equation) => vec![Case(vec![equation.clone()], Vec::new())],
            Spec::Test(condition) => condition_cases(condition, true),
            Spec::All(all) => product(all.iter().map(Spec::cases)),
            Spec::Any(all) => all.iter().flat_map(Spec::cases).collect(),
            Spec::If(test, then, otherwise) => [
                product([condition_cases(test, true), then.cases()]),
                product([condition_cases(test, false), otherwise.cases()]),
            ]
            .concat(),
        }
    }

    fn readings(&self) -> Vec<Table> {
        most_general(self.cases().iter().filter_map(Case::solution).collect())
    }

    pub fn text(&self) -> String {
        let each = |all: &[Spec], between| all.iter().map(Spec::text).collect::<Vec<_>>().join(between);
        match self {
            Spec::Equation(equation) => write::equation(equation),
            Spec::Test(condition) => write::condition(condition),
            Spec::All(all) => format!("({})", each(all, " ")),
            Spec::Any(all) => format!("{{ {} }}", each(all, " / ")),
            Spec::If(test, then, otherwise) => {
                format!("(if {} then {} else {})", write::condition(test), then.text(), otherwise.text())
            }
        }
    }

    fn of(description: &Description) -> Spec {
        let part = |part: &Indefinite| match part {
            Indefinite::Disjunction(all) => Spec::Any(all.iter().map(Spec::of).collect()),
            Indefinite::Conditional(one) => {
                Spec::If(one.condition.clone(), Spec::of(&one.then).into(), Spec::of(&one.otherwise).into())
            }
            Indefinite::Constraint(constraint) => Spec::Test(constraint.as_condition()),
        };
        Spec::All(
            description
                .definite
                .equations()
                .into_iter()
                .map(Spec::Equation)
                .chain(description.indefinite().iter().map(part))
                .collect(),
        )
    }

    fn and(&self, other: &Spec) -> Spec {
        Spec::All(vec![self.clone(), other.clone()])
    }
}

fn simplified(description: &Description, phase: Phase) -> Description {
    Unifier::default().simplify(description, phase).unwrap().unwrap_or_else(Description::fail)
}

fn readings(description: &Description) -> Vec<Table> {
    let mut tables: Vec<_> =
        Unifier::default().readings(description).list.iter().map(|reading| Table::of(&reading.definite)).collect();
    tables.sort();
    tables
}

/// Each disjunct, at any depth, together with all that it is nested in.
fn disjuncts(description: &Description, context: &Spec, found: &mut Vec<Spec>) {
    for part in description.indefinite() {
        let sides: Vec<_> = match part {
            Indefinite::Conditional(one) => vec![
                (Spec::Test(one.condition.clone()), &one.then),
                (Spec::Test(Condition::Not(one.condition.clone().into())), &one.otherwise),
            ],
            _ => part.nested().map(|disjunct| (Spec::All(Vec::new()), disjunct)).collect(),
        };
        for (guard, nested) in sides {
            found.push(context.and(&guard).and(&Spec::of(nested)));
            disjuncts(nested, &found[found.len() - 1].clone(), found);
        }
    }
}

#[test]
fn every_phase_keeps_the_meaning_whatever_is_added_later() {
    check(65, (any_spec(), prop::collection::vec(equation(), 0..3)), |(spec, later)| {
        let later = Spec::All(later.into_iter().map(Spec::Equation).collect());
        for phase in [Phase::Definite, Phase::Check, Phase::Satisfy, Phase::Exact] {
            let result = Spec::of(&simplified(&described(&spec.text()), phase));
            assert_eq!(result.and(&later).readings(), spec.and(&later).readings(), "{phase:?} of {}", spec.text());
        }
    });
}

#[test]
fn after_phase_3_the_answer_is_exact() {
    check(100, any_spec(), |spec| {
        let result = simplified(&described(&spec.text()), Phase::Exact);
        assert_eq!(result.is_fail(), spec.readings().is_empty());
        assert_eq!(simplified(&described(&spec.text()), Phase::Satisfy).is_fail(), result.is_fail());
        let mut remaining = Vec::new();
        disjuncts(&result, &Spec::of(&result), &mut remaining);
        for disjunct in remaining {
            assert!(
                disjunct.cases().iter().any(|case| case.solution().is_some()),
                "{} has no solution",
                disjunct.text()
            );
        }
    });
}

#[test]
fn checking_only_what_an_addition_wakes_finds_all_that_checking_everything_does() {
    let additions =
        prop_oneof![prop::collection::vec(equation().prop_map(Spec::Equation), 1..3).prop_map(Spec::All), any_spec()];
    check(375, (any_spec(), additions), |(old, new)| {
        let checked = simplified(&described(&old.text()), Phase::Check);
        let mut unifier = Unifier::default();
        let Ok(Ok(both)) = unifier.conjoin([&checked, &described(&new.text())]) else { return };
        for phase in [Phase::Check, Phase::Satisfy] {
            let woken = unifier.simplify_since(&both, Some(&checked), phase).unwrap();
            let whole = unifier.simplify(&both, phase).unwrap();
            let text = format!("{phase:?} of {} then {}", old.text(), new.text());
            assert_eq!(woken.as_ref().map(|one| &one.definite), whole.as_ref().map(|one| &one.definite), "{text}");
            assert!(
                woken.zip(whole).is_none_or(|(woken, whole)| unifier.equivalent(&woken, &whole).unwrap()),
                "{text}"
            );
        }
    });
}

#[test]
fn conditionals_without_negation_are_left_out_of_the_search_and_the_answer_stays_exact() {
    let leaf = prop_oneof![
        (path(), symbol(&["a", "b"])).prop_map(|(path, atom)| Condition::Is(path, atom)),
        path().prop_map(Condition::Exists)
    ];
    let pair = || prop::collection::vec(leaf.clone(), 2);
    let positive = prop_oneof![leaf.clone(), pair().prop_map(Condition::All), pair().prop_map(Condition::Any)];
    let fact = prop_oneof![equation().prop_map(Spec::Equation), leaf.clone().prop_map(Spec::Test)];
    let choice = prop::collection::vec(fact, 1..3).prop_map(Spec::Any);
    let horn =
        (positive, choice.clone()).prop_map(|(test, then)| Spec::If(test, then.into(), Spec::All(Vec::new()).into()));
    check(150, prop::collection::vec(prop_oneof![horn, choice], 3..7).prop_map(Spec::All), |spec| {
        let has_solution = spec.cases().iter().any(|case| case.solution().is_some());
        assert_eq!(!simplified(&described(&spec.text()), Phase::Satisfy).is_fail(), has_solution, "{}", spec.text());
    });
}

#[test]
fn readings_are_the_most_general_solutions_and_lose_nothing() {
    check(100, (any_spec(), equation()), |(spec, later)| {
        let description = described(&spec.text());
        assert_eq!(readings(&description), spec.readings(), "{}", spec.text());
        let listed = Spec::Any(Unifier::default().readings(&description).list.iter().map(Spec::of).collect());
        let later = Spec::Equation(later);
        assert_eq!(listed.and(&later).readings(), spec.and(&later).readings(), "{}", spec.text());
    });
}

#[test]
fn readings_agree_with_the_logic() {
    check(50, positive_spec(), |spec| {
        let query = Query::read("test", &spec.text(), 500).unwrap();
        let formula = grammar("").formula(&query.operands[0]).unwrap();
        assert_eq!(
            most_general(crate::engine::logic::tests::normal_form(&formula).iter().map(Table::of).collect()),
            readings(&described(&spec.text()))
        );
    });
}

#[test]
fn an_observer_changes_nothing() {
    check(65, (any_spec(), any_spec()), |(left, right)| {
        let (left, right) = (described(&left.text()), described(&right.text()));
        let observed = Unifier::default().unify(&left, &right, Phase::Exact, &mut PhaseRecorder::default());
        assert_eq!(observed, Unifier::default().unify(&left, &right, Phase::Exact, &mut ()));
    });
}

#[test]
fn printed_descriptions_read_back() {
    check(75, any_spec(), |spec| {
        let description = simplified(&described(&spec.text()), Phase::Exact);
        for text in
            [write::block(&description, &Arrangement::default()), write::inline(&description, &Arrangement::default())]
        {
            assert!(Unifier::default().equivalent(&described(&text), &description).unwrap(), "{text}");
            assert_eq!(readings(&described(&text)), spec.readings(), "{text}");
        }
    });
}

#[test]
fn subsumption_of_positive_descriptions_is_that_of_their_readings() {
    check(75, (positive_spec(), positive_spec()), |(first, second)| {
        for (general, specific) in [
            (&first, &second),
            (&first, &first.and(&second)),
            (&Spec::Any(vec![first.clone(), second.clone()]), &second),
        ] {
            let expected =
                specific.readings().iter().all(|one| general.readings().iter().any(|other| other.subsumes(one)));
            assert_eq!(
                Unifier::default().subsumes(&described(&general.text()), &described(&specific.text())),
                Ok(expected)
            );
        }
    });
}

#[test]
fn a_description_entails_a_condition_when_it_contradicts_the_negation() {
    check(100, (any_spec(), condition()), |(spec, claim)| {
        let expected = spec.and(&Spec::Test(Condition::Not(claim.clone().into()))).readings().is_empty();
        assert_eq!(
            Unifier::default().subsumes(&described(&write::condition(&claim)), &described(&spec.text())),
            Ok(expected)
        );
    });
}

#[test]
fn default_unification_is_the_operation_over_each_pair_of_readings() {
    let labels = grammar("Let Labels be [f: [g: [h: []]]].");
    check(125, (positive_spec(), positive_spec()), |(default, strict)| {
        let (defaults, stricts) = (default.readings(), strict.readings());
        if defaults.is_empty() || stricts.is_empty() {
            return;
        }
        let expected =
            defaults.iter().flat_map(|default| stricts.iter().map(|strict| reference_default_unify(default, strict)));
        let text = format!("{} !{}", default.text(), strict.text());
        assert_eq!(readings(&described_in(&labels, &text)), most_general(expected.collect()), "{text}");
    });
}

#[test]
fn default_unification_with_restrictions_keeps_the_strict_side_or_names_the_culprits() {
    check(75, (any_spec(), any_spec()), |(default, strict)| {
        if default.readings().is_empty() || strict.readings().is_empty() {
            return;
        }
        let text = format!("{} !{}", default.text(), strict.text());
        match grammar("").evaluate(&Query::read("test", &text, 500).unwrap(), &mut Unifier::default(), &mut ()) {
            Ok(results) => {
                let result = results[0].raw.clone().unwrap();
                assert!(!readings(&result).is_empty(), "{text}");
                assert_eq!(Unifier::default().subsumes(&described(&strict.text()), &result), Ok(true), "{text}");
            }
            Err(errors) => assert!(
                errors[0].message.contains("together contradict") && errors[0].notes.len() > 1,
                "{text}: {errors:?}"
            ),
        }
    });
}

#[test]
fn projection_keeps_all_that_the_dropped_features_imply() {
    let kept = Symbol::new("f");
    check(100, (any_spec(), prop::collection::vec(equation(), 1..3)), |(spec, later)| {
        let Some(description) = Unifier::default().simplify(&described(&spec.text()), Phase::Check).unwrap() else {
            return;
        };
        let under = |Equation { path, value }| {
            let value = if let Side::Path(other) = value { Side::Path(joined(&[kept], &other[1..])) } else { value };
            Spec::Equation(Equation { path: joined(&[kept], &path[1..]), value })
        };
        let later = Spec::All(later.into_iter().map(under).collect());
        let projected =
            Unifier::default().project(&description, &[(kept, kept)]).unwrap().unwrap_or_else(Description::fail);
        assert_eq!(
            Spec::of(&projected).and(&later).readings().is_empty(),
            spec.and(&later).readings().is_empty(),
            "{}",
            spec.text()
        );
    });
}

#[track_caller]
fn assert_means(text: &str, expected: &str) {
    let (found, expected) = (described(text), described(expected));
    assert!(
        Unifier::default().equivalent(&found, &expected).unwrap(),
        "{text} gave {}",
        write::inline(&found, &Arrangement::default())
    );
}

#[test]
fn restrictions_of_the_default_side_give_way_only_when_they_must() {
    assert_means("<f> = ~a !<f> = a", "<f> = a");
    assert_means("<f> = ~a !<g> = b", "<f> = ~a <g> = b");
    assert_means("not (<f> = a <g> = b) !<f> = a", "<f> = a not <g> = b");
    assert_means("if <f> = a then <g> = b !<f> = a", "[f: a g: b]");
    assert_means("if <f> = a then <g> = b ![f: a g: a]", "[f: a g: a]");
    assert_means("if <f> = a then <g> = a else <g> = b !<f> = b", "[f: b g: b]");
}

#[test]
fn restrictions_of_the_strict_side_always_hold() {
    assert_means("[f: a g: b] !not <f> = a", "<g> = b not <f> = a");
    assert_means("[f: a g: a] !if <f> = a then <g> = b", "[f: a g: b]");
}

#[test]
fn independent_disjunctions_stay_packed() {
    let many: String = (0..200).map(|n| format!("<f{n}> = {{a b}} ")).collect();
    assert_eq!(simplified(&described(&many), Phase::Exact).indefinite().len(), 200);
    assert_eq!(described(&format!("{many} !<f7> = c")).indefinite().len(), 199);
    assert_eq!(described(&format!("<g> = a <f7> = c !({many})")).indefinite().len(), 200);
    assert!(described(&format!("{many} !({})", many.replace("{a b}", "c"))).is_definite());
    assert_eq!(Unifier::default().equivalent(&described(&many), &described(&many.replace("a b", "b a"))), Ok(true));
    let mut unifier = Unifier::default();
    unifier.limits.set(Limit::Readings, 50);
    let readings = unifier.readings(&described(&many));
    assert_eq!((readings.list.len(), readings.stop), (50, Some(Stop::Limit(Limit::Readings, 50))));
}

#[test]
fn a_contradiction_behind_many_easy_choices_is_found_within_a_small_budget() {
    let easy: String = (0..60).map(|n| format!("{{ <f{n}> = a <k> = [] / <f{n}> = b }} ")).collect();
    let pigeons = (0..5).map(|pigeon| {
        format!("{{ {} }}", (0..4).map(|hole| format!("<k h{hole}> = p{pigeon}")).collect::<Vec<_>>().join(" / "))
    });
    let mut unifier = Unifier::default();
    unifier.limits.set(Limit::Checks, 200_000);
    assert_eq!(unifier.simplify(&described(&(easy + &pigeons.collect::<String>())), Phase::Exact), Ok(None));
}

#[test]
fn three_sat_agrees_with_a_truth_table() {
    check(10, prop::collection::vec(prop::collection::vec((0..8usize, any::<bool>()), 3), 34), |clauses| {
        let literal = |&(variable, truth): &(usize, bool)| format!("<x{variable}> = {truth}");
        let text: String = clauses
            .iter()
            .map(|clause| format!("{{ {} }}", clause.iter().map(literal).collect::<Vec<_>>().join(" / ")))
            .collect();
        let satisfies = |bits: usize| {
            clauses.iter().all(|clause| clause.iter().any(|&(variable, truth)| (bits >> variable & 1 == 1) == truth))
        };
        assert_eq!(!simplified(&described(&text), Phase::Exact).is_fail(), (0..256).any(satisfies));
    });
}

#[test]
fn work_stops_at_the_budget_and_when_cancelled() {
    let description = described("<f> = {a b} <g> = {a b} { <f> = <g> / <h> = a }");
    let mut unifier = Unifier::default();
    unifier.limits.set(Limit::Checks, 3);
    assert_eq!(unifier.simplify(&description, Phase::Exact), Err(Stop::Limit(Limit::Checks, 3)));
    let mut unifier = Unifier::default();
    unifier.cancel.raise();
    assert_eq!(unifier.simplify(&description, Phase::Exact), Err(Stop::Cancelled));
}
