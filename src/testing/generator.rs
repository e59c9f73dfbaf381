//! The one generator of descriptions and grammars. Labels and atoms are few, so that constructs meet.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::Union;

use super::language::*;
use super::{ATOMS, LABELS, symbol};
use crate::engine::structure::Symbol;

/// Which constructs may occur, besides equations, matrices and sharing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mix {
    /// Tags and templates.
    pub abbreviations: bool,
    /// Disjunctions of terms and of values, and `fail`.
    pub disjunction: bool,
    /// `not`, `~`, `exists`, conditionals and systems.
    pub restrictions: bool,
    pub soft_atoms: bool,
    /// `!` terms and lexical defaults.
    pub defaults: bool,
    /// Lexical rules, `<=` and `==`.
    pub operations: bool,
}

impl Mix {
    pub const EQUATIONS: Mix = Mix {
        abbreviations: false,
        disjunction: false,
        restrictions: false,
        soft_atoms: false,
        defaults: false,
        operations: false,
    };
    /// Kasper and Rounds' logic.
    pub const POSITIVE: Mix = Mix { abbreviations: true, disjunction: true, ..Mix::EQUATIONS };
    /// All that is classical: adding to a description never takes anything back.
    pub const MONOTONIC: Mix = Mix { restrictions: true, ..Mix::POSITIVE };
    pub const EVERYTHING: Mix = Mix { soft_atoms: true, defaults: true, operations: true, ..Mix::MONOTONIC };
}

/// Whether a rule can cover no words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EmptyRules {
    Allowed,
    Excluded,
}

const CATEGORIES: [&str; 3] = ["S", "A", "B"];
pub const WORDS: [&str; 2] = ["u", "v"];

/// Where a term stands, as far as that decides what it may hold.
#[derive(Clone)]
struct Setting {
    mix: Mix,
    /// In a rule, the labels that paths start with.
    constituents: Vec<Symbol>,
    has_sharing: bool,
    has_tag: bool,
    may_name_templates: bool,
    may_name_lexical_rule: bool,
    /// In a grammar the labels are more than the reference knows, so `!` must have nothing to extend.
    is_in_grammar: bool,
}

/// A choice among strategies, of which those with the weight 0 are not even made.
struct Choices<T>(Vec<(u32, BoxedStrategy<T>)>);

impl<T: std::fmt::Debug + 'static> Choices<T> {
    fn of(weight: u32, first: impl Strategy<Value = T> + 'static) -> Choices<T> {
        Choices(vec![(weight, first.boxed())])
    }

    fn or<S: Strategy<Value = T> + 'static>(mut self, is_in: bool, weight: u32, make: impl FnOnce() -> S) -> Self {
        if is_in {
            self.0.push((weight, make().boxed()));
        }
        self
    }

    fn any(self) -> BoxedStrategy<T> {
        Union::new_weighted(self.0).boxed()
    }
}

/// Mostly `<h>` has features and the others have atoms, or nearly everything would clash.
fn own_path() -> BoxedStrategy<Path> {
    let usual = select(&["f", "f", "g", "g", "h", "h f", "h f", "h g"][..]);
    prop_oneof![7 => usual.prop_map(|path| path.split(' ').map(Symbol::new).collect()), 1 => vec(symbol(&LABELS), 1..=2)]
        .boxed()
}

fn atom() -> impl Strategy<Value = Symbol> + Clone {
    prop_oneof![12 => symbol(&ATOMS), 1 => Just(Symbol::NONE)]
}

impl Setting {
    fn new(mix: Mix) -> Setting {
        Setting {
            mix,
            constituents: Vec::new(),
            has_sharing: true,
            has_tag: false,
            may_name_templates: mix.abbreviations,
            may_name_lexical_rule: false,
            is_in_grammar: false,
        }
    }

    fn path(&self) -> BoxedStrategy<Path> {
        if self.constituents.is_empty() {
            return own_path();
        }
        (select(self.constituents.clone()), own_path()).prop_map(|(first, rest)| [vec![first], rest].concat()).boxed()
    }

    fn test(&self) -> BoxedStrategy<Test> {
        let is = (self.path(), atom()).prop_map(|(path, atom)| Test::Is(path, atom));
        let leaf = prop_oneof![3 => is, 1 => self.path().prop_map(Test::Exists)];
        let compound = leaf.clone().prop_recursive(2, 3, 2, |inner| {
            prop_oneof![
                inner.clone().prop_map(Test::denied),
                vec(inner.clone(), 2).prop_map(Test::All),
                vec(inner, 2).prop_map(Test::Any),
            ]
        });
        prop_oneof![leaf, compound].boxed()
    }

    fn template(&self) -> impl Strategy<Value = Box<Term>> + use<> {
        let inside = Setting { may_name_templates: false, is_in_grammar: self.is_in_grammar, ..Setting::new(self.mix) };
        let inside = Setting { has_sharing: self.has_sharing, ..inside };
        satisfiable(inside.terms(1, 1..3)).prop_map(Box::new)
    }

    fn value(&self) -> BoxedStrategy<Value> {
        let Mix { disjunction, restrictions, soft_atoms, .. } = self.mix;
        let simple = Choices::of(10, atom().prop_map(Value::Atom))
            .or(true, 1, || Just(Value::Matrix(Vec::new())))
            .or(self.has_sharing, if self.constituents.is_empty() { 4 } else { 14 }, || {
                self.path().prop_map(Value::Path)
            })
            .or(self.has_sharing && self.has_tag, 4, || Just(Value::Tag))
            .or(restrictions, 2, || atom().prop_map(Value::Except))
            // Unifying two different ones depends on the order, as it does in PC-PATR.
            .or(soft_atoms, 2, || Just(Value::Soft(Symbol::new(ATOMS[0]))))
            .any();
        Choices::of(12, simple.clone())
            .or(true, 1, || vec((symbol(&LABELS), simple.clone()), 1..3).prop_map(Value::Matrix))
            .or(disjunction, 3, || vec(simple, 2).prop_map(Value::Any))
            .or(self.may_name_templates, 1, || self.template().prop_map(Value::Template))
            .any()
    }

    /// `!` among restrictions is tested by what it must keep, so its two sides have none here.
    fn overriding(&self) -> impl Strategy<Value = Term> + use<> {
        let side =
            Setting { is_in_grammar: self.is_in_grammar, may_name_templates: false, ..Setting::new(Mix::POSITIVE) };
        let default = Setting { has_sharing: !self.is_in_grammar, ..side.clone() };
        (satisfiable(default.terms(1, 1..3)), satisfiable(side.terms(1, 1..2)))
            .prop_map(|(default, strict)| Term::Override(default.into(), strict.into()))
    }

    fn term(&self, depth: u32) -> BoxedStrategy<Term> {
        let Mix { disjunction, restrictions, defaults, .. } = self.mix;
        let is_in_rule = !self.constituents.is_empty();
        let mut term =
            Choices::of(24, (self.path(), self.value()).prop_map(|(path, value)| Term::Equation(path, value)))
                .or(restrictions, 4, || self.test().prop_map(|test| Term::Test(test.denied())))
                .or(restrictions, 2, || self.path().prop_map(|path| Term::Test(Test::Exists(path))))
                .or(self.may_name_templates && !is_in_rule, 1, || self.template().prop_map(Term::Template))
                .or(defaults && !is_in_rule, 1, || self.overriding())
                .or(self.may_name_lexical_rule, 6, || Just(Term::LexicalRule))
                .any();
        let leaf = term.clone();
        for _ in 0..depth {
            let inner = Choices::of(18, term.clone())
                .or(true, 6, || vec(term, 0..3).prop_map(Term::All))
                .or(disjunction, 1, || Just(Term::Fail))
                .any();
            let conditional = || {
                (self.test(), inner.clone(), prop::option::weighted(0.3, inner.clone()))
                    .prop_map(|(test, then, otherwise)| Term::If(test, then.into(), otherwise.map(Box::new)))
            };
            let system = || {
                (symbol(&LABELS), self.test(), vec(inner.clone(), 2)).prop_map(|(label, entry, choices)| {
                    Term::System(label, entry, ATOMS.map(Symbol::new).into_iter().zip(choices).collect())
                })
            };
            term = Choices::of(12, leaf.clone())
                .or(disjunction, 5, || vec(inner.clone(), 2..4).prop_map(Term::Any))
                .or(restrictions, 3, conditional)
                .or(restrictions && !is_in_rule, 1, system)
                .any();
        }
        term
    }

    /// The body of a definition.
    fn terms(&self, depth: u32, count: std::ops::Range<usize>) -> BoxedStrategy<Term> {
        let plain = vec(self.term(depth), count.clone()).prop_map(Term::All);
        let tagged = || {
            // The mother is never absent.
            let mother = Setting { constituents: self.constituents.iter().take(1).copied().collect(), ..self.clone() };
            let terms = vec(Setting { has_tag: true, ..self.clone() }.term(depth), count);
            (mother.path(), terms).prop_map(|(anchor, terms)| Term::Tagged(anchor, Term::All(terms).into()))
        };
        // Only the outermost definitions have tags, since those of a group would be the same tags.
        Choices::of(7, plain).or(self.may_name_templates && self.has_sharing, 1, tagged).any()
    }

    fn source(&self) -> impl Strategy<Value = Source> + use<> {
        prop_oneof![2 => atom().prop_map(Source::Atom), 3 => self.path().prop_map(Source::Path)]
    }
}

/// An unsatisfiable template or side of `!` is an error, and would make all that names it one.
fn satisfiable(terms: BoxedStrategy<Term>) -> impl Strategy<Value = Term> {
    terms.prop_map(|term| if term.is_satisfiable() { term } else { Term::nothing() })
}

pub fn description(mix: Mix) -> impl Strategy<Value = Term> {
    Setting::new(mix).terms(2, 1..5).prop_filter("too many cases", |term| term.size() < 400)
}

pub fn condition() -> impl Strategy<Value = Test> {
    Setting::new(Mix::MONOTONIC).test()
}

fn logic() -> impl Strategy<Value = Logic> {
    let leaf = prop_oneof![4 => atom().prop_map(Leaf::Atom), 2 => Just(Leaf::Anything), 1 => Just(Leaf::Variable)];
    let pattern = (own_path(), leaf).prop_map(|(path, leaf)| Logic::Pattern(path, leaf));
    pattern.prop_recursive(2, 3, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        let connectives: &[fn(_, _) -> _] = &[Logic::And, Logic::Or, Logic::Implies, Logic::Iff];
        let binary = (select(connectives), inner.clone(), inner.clone());
        prop_oneof![inner.prop_map(Logic::Not), binary.prop_map(|(connective, left, right)| connective(left, right))]
    })
}

/// A rule's paths start with these, in the order of its constituents, until it is known which it has.
fn placeholders() -> Vec<Symbol> {
    (0..4).map(|place| Symbol::new(&format!("C{place}"))).collect()
}

fn rule(mix: Mix, constituents: impl Strategy<Value = Vec<Constituent>>) -> impl Strategy<Value = Rule> {
    let setting = Setting { constituents: placeholders(), is_in_grammar: true, ..Setting::new(mix) };
    let most_operations = if mix.operations { 2 } else { 0 };
    let some = || prop_oneof![3 => Just(0), 2 => 0..=most_operations];
    let unions = (vec((setting.path(), setting.source()), most_operations), some());
    let target = (select(placeholders()), prop::option::weighted(0.3, Just(Symbol::new("h"))));
    let target = target.prop_map(|(first, second)| [first].into_iter().chain(second).collect::<Path>());
    let checks = (vec((target, logic()), most_operations), some());
    let passes_head_up = prop::bool::weighted(0.5);
    (constituents, setting.terms(1, 0..3), unions, checks, passes_head_up).prop_map(
        |(constituents, mut body, (mut unions, union_count), (mut checks, check_count), passes_head_up)| {
            if passes_head_up && let Term::All(terms) = &mut body {
                let [mother, daughter] = [0, 1].map(|place| vec![placeholders()[place], Symbol::new("h")]);
                terms.push(Term::Equation(mother, Value::Path(daughter)));
            }
            unions.truncate(union_count);
            checks.truncate(check_count);
            let labels: Vec<_> = constituents.iter().zip(0..).map(|(one, place)| label_of(one, place)).collect();
            let rename = |path: &mut Path| {
                let place = placeholders().iter().position(|label| *label == path[0]).unwrap();
                path[0] = labels[place % labels.len()];
            };
            body.each_path(&rename);
            for (target, source) in &mut unions {
                rename(target);
                if let Source::Path(path) = source {
                    rename(path);
                }
            }
            for (target, _) in &mut checks {
                rename(target);
            }
            Rule { constituents, body, unions, checks }
        },
    )
}

impl Term {
    /// Changes each path that starts at the root of the term.
    fn each_path(&mut self, change: &impl Fn(&mut Path)) {
        fn in_test(test: &mut Test, change: &impl Fn(&mut Path)) {
            match test {
                Test::Is(path, _) | Test::Exists(path) => change(path),
                Test::Not(inner) => in_test(inner, change),
                Test::All(tests) | Test::Any(tests) => tests.iter_mut().for_each(|test| in_test(test, change)),
            }
        }
        fn in_value(value: &mut Value, change: &impl Fn(&mut Path)) {
            match value {
                Value::Path(path) => change(path),
                Value::Matrix(fields) => fields.iter_mut().for_each(|(_, value)| in_value(value, change)),
                Value::Any(values) => values.iter_mut().for_each(|value| in_value(value, change)),
                _ => {}
            }
        }
        match self {
            Term::Equation(path, value) => {
                change(path);
                in_value(value, change);
            }
            Term::All(terms) | Term::Any(terms) => terms.iter_mut().for_each(|term| term.each_path(change)),
            Term::Test(test) => in_test(test, change),
            Term::If(test, then, otherwise) => {
                in_test(test, change);
                [then].into_iter().chain(otherwise).for_each(|side| side.each_path(change));
            }
            Term::Tagged(anchor, inner) => {
                change(anchor);
                inner.each_path(change);
            }
            // No rule has one of these at its root.
            Term::Template(_) | Term::System(..) | Term::Override(..) | Term::Fail | Term::LexicalRule => {}
        }
    }
}

fn constituents(empty_rules: EmptyRules) -> impl Strategy<Value = Vec<Constituent>> {
    let allows_empty = empty_rules == EmptyRules::Allowed;
    let daughter = (prop_oneof![9 => select(&CATEGORIES[..]), 1 => Just("X")], prop::bool::weighted(0.2));
    (select(&CATEGORIES[..]), vec(daughter, usize::from(!allows_empty)..4)).prop_map(move |(mother, daughters)| {
        let all = [(mother, false)].into_iter().chain(daughters).enumerate();
        let constituent = |(place, (category, is_optional))| Constituent {
            category,
            is_optional: is_optional && (allows_empty || place > 1),
        };
        all.map(constituent).collect()
    })
}

/// Its first rules and words fit each other by their categories, so that the features decide what parses.
pub fn grammar_spec(mix: Mix, empty_rules: EmptyRules) -> impl Strategy<Value = GrammarSpec> {
    let shaped = |shapes: &'static [&'static str]| {
        let constituent =
            |name: &'static str| Constituent { category: name.trim_end_matches('?'), is_optional: name.ends_with('?') };
        rule(mix, select(shapes).prop_map(move |shape| shape.split(' ').map(constituent).collect()))
    };
    let rules = (shaped(&["S A B?", "S A", "S B A?"]), shaped(&["B A B", "B B A", "S B", "A B"]))
        .prop_map(|(first, second)| vec![first, second]);
    let more_rules = vec(rule(mix, constituents(empty_rules)), 0..3);

    let setting = Setting { is_in_grammar: true, ..Setting::new(mix) };
    let body = Setting { may_name_lexical_rule: mix.operations, ..setting.clone() }.terms(2, 0..4);
    let body = body.prop_map(|body| if body.size() < 30 { body } else { Term::nothing() });
    let more_words = vec((select(&WORDS[..]), select(&CATEGORIES[..]), body.clone()), 0..3);
    let words = (body.clone(), body, more_words).prop_map(|(first, second, more)| {
        let all = [(WORDS[0], "A", first), (WORDS[1], "B", second)].into_iter().chain(more);
        all.map(|(form, category, body)| Word { form, category, body }).collect()
    });

    let is = (own_path(), atom()).prop_map(|(path, atom)| Test::Is(path, atom));
    let antecedent = prop_oneof![2 => is.clone(), 1 => is.prop_map(Test::denied)];
    let default = (antecedent, symbol(&LABELS), atom()).prop_map(|(antecedent, label, atom)| LexicalDefault {
        antecedent,
        label,
        atom,
    });
    let defaults = prop_oneof![2 => Just(Vec::new()), 1 => vec(default, 0..=2 * usize::from(mix.defaults))];
    let whole_or_part = prop_oneof![
        1 => Just((Vec::new(), Source::Path(Vec::new()))),
        2 => own_path().prop_map(|path| (path.clone(), Source::Path(path))),
        3 => (own_path(), setting.source()),
    ];
    let mappings = vec(whole_or_part, if mix.operations { 1..4 } else { 0..1 });
    let start_condition = Choices::of(5, Just(Term::nothing()))
        .or(mix.restrictions, 1, || {
            satisfiable(Setting { is_in_grammar: true, ..Setting::new(Mix::MONOTONIC) }.terms(0, 1..2))
        })
        .any();
    (start_condition, rules, more_rules, words, defaults, mappings).prop_map(
        |(start_condition, rules, more_rules, words, defaults, mappings)| GrammarSpec {
            start_condition,
            rules: [rules, more_rules].concat(),
            words,
            defaults,
            mappings,
        },
    )
}

/// Every string of up to three words.
pub fn sentences() -> Vec<String> {
    let spelled = |length, bits: usize| (0..length).map(|place| WORDS[bits >> place & 1]).collect::<Vec<_>>().join(" ");
    (1..=3).flat_map(|length| (0..1 << length).map(move |bits| spelled(length, bits))).collect()
}
