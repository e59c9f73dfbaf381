//! Terms without their abbreviations, and with places in a graph for their paths.

use crate::engine::structure::Symbol;
use crate::engine::structure::tests::reference_default_unify;
use crate::testing::language::{Path, Term, Test, Value};
use crate::testing::{Entry, Table};

/// Where a path leads from a node, whether or not anything is there yet.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub node: usize,
    pub path: Path,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Defined(Place),
    Soft(Place, Symbol),
    Shared(Place, Place),
    Test(Test<Place>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    If(Test<Place>, Box<Formula>, Box<Formula>),
    /// The word names the lexical rule.
    Names,
    /// The engine may or may not keep the alternatives of this formula that only add to others.
    Absorbing(Box<Formula>),
}

pub const TRUE: Formula = Formula::All(Vec::new());

impl Test<Place> {
    fn moved(&self, change: &mut impl FnMut(&Place) -> Place) -> Test<Place> {
        match self {
            Test::Is(place, atom) => Test::Is(change(place), *atom),
            Test::Exists(place) => Test::Exists(change(place)),
            Test::Not(inner) => inner.moved(change).denied(),
            Test::All(tests) => Test::All(tests.iter().map(|test| test.moved(change)).collect()),
            Test::Any(tests) => Test::Any(tests.iter().map(|test| test.moved(change)).collect()),
        }
    }

    fn size(&self) -> usize {
        match self {
            Test::Is(..) | Test::Exists(_) => 1,
            Test::Not(inner) => inner.size(),
            Test::All(tests) | Test::Any(tests) => tests.iter().map(Test::size).sum(),
        }
    }
}

impl Formula {
    pub fn moved(&self, change: &mut impl FnMut(&Place) -> Place) -> Formula {
        match self {
            Formula::Defined(place) => Formula::Defined(change(place)),
            Formula::Soft(place, atom) => Formula::Soft(change(place), *atom),
            Formula::Shared(first, second) => Formula::Shared(change(first), change(second)),
            Formula::Test(test) => Formula::Test(test.moved(change)),
            Formula::All(all) => Formula::All(all.iter().map(|one| one.moved(change)).collect()),
            Formula::Any(all) => Formula::Any(all.iter().map(|one| one.moved(change)).collect()),
            Formula::If(test, then, otherwise) => {
                Formula::If(test.moved(change), then.moved(change).into(), otherwise.moved(change).into())
            }
            Formula::Names => Formula::Names,
            Formula::Absorbing(inner) => Formula::Absorbing(inner.moved(change).into()),
        }
    }

    /// This formula with each `exists` that `is_void` picks made to say only that its place is defined.
    pub fn without_demands(&self, is_void: &impl Fn(&Place) -> bool) -> Formula {
        let each = |all: &[Formula]| all.iter().map(|one| one.without_demands(is_void)).collect();
        match self {
            Formula::Test(test) => match test.pushed_in() {
                Formula::Test(Test::Exists(place)) if is_void(&place) => Formula::Defined(place),
                Formula::Test(_) => self.clone(),
                compound => compound.without_demands(is_void),
            },
            Formula::All(all) => Formula::All(each(all)),
            Formula::Any(all) => Formula::Any(each(all)),
            Formula::If(test, then, otherwise) => Formula::If(
                test.clone(),
                then.without_demands(is_void).into(),
                otherwise.without_demands(is_void).into(),
            ),
            _ => self.clone(),
        }
    }

    pub fn names_lexical_rule(&self) -> bool {
        match self {
            Formula::All(all) | Formula::Any(all) => all.iter().any(Formula::names_lexical_rule),
            Formula::If(_, then, otherwise) => then.names_lexical_rule() || otherwise.names_lexical_rule(),
            _ => *self == Formula::Names,
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Formula::Test(test) => test.size(),
            Formula::All(all) => all.iter().map(Formula::size).fold(1, usize::saturating_mul),
            Formula::Any(all) => all.iter().map(Formula::size).fold(0, usize::saturating_add),
            Formula::If(test, then, otherwise) => {
                test.size().saturating_mul(then.size().saturating_add(otherwise.size()))
            }
            Formula::Absorbing(inner) => inner.size(),
            _ => 1,
        }
    }
}

impl Test<Place> {
    /// By De Morgan's laws, either a test of one place or a formula of smaller tests.
    pub fn pushed_in(&self) -> Formula {
        let each = |tests: &[Test<Place>]| tests.iter().cloned().map(Formula::Test).collect();
        let each_denied =
            |tests: &[Test<Place>]| tests.iter().map(|test| Formula::Test(test.clone().denied())).collect();
        match self {
            Test::All(tests) => Formula::All(each(tests)),
            Test::Any(tests) => Formula::Any(each(tests)),
            Test::Not(inner) => match &**inner {
                Test::Not(twice) => twice.pushed_in(),
                Test::All(tests) => Formula::Any(each_denied(tests)),
                Test::Any(tests) => Formula::All(each_denied(tests)),
                Test::Is(..) | Test::Exists(_) => Formula::Test(self.clone()),
            },
            Test::Is(..) | Test::Exists(_) => Formula::Test(self.clone()),
        }
    }
}

/// Where a term stands.
#[derive(Clone)]
pub struct Scope {
    root: Place,
    tag: Path,
    /// The constituents that are left out. What is said of one is void, and a test of one is false.
    absent: Vec<Symbol>,
}

impl Scope {
    pub fn at(node: usize) -> Scope {
        Scope::of_rule(node, Vec::new())
    }

    pub fn of_rule(node: usize, absent: Vec<Symbol>) -> Scope {
        Scope { root: Place { node, path: Vec::new() }, tag: Vec::new(), absent }
    }

    pub fn place(&self, path: &[Symbol]) -> Option<Place> {
        let is_absent = path.first().is_some_and(|label| self.absent.contains(label));
        (!is_absent).then(|| Place { node: self.root.node, path: [&self.root.path, path].concat() })
    }

    pub fn term(&self, term: &Term) -> Formula {
        let each = |terms: &[Term]| terms.iter().map(|term| self.term(term)).collect();
        match term {
            Term::Equation(path, value) => self.equation(path, value),
            Term::Template(body) => self.term(body),
            Term::All(terms) => Formula::All(each(terms)),
            Term::Any(terms) => Formula::Any(each(terms)),
            Term::Test(Test::Exists(path)) if self.place(path).is_none() => TRUE,
            Term::Test(test) => Formula::Test(self.test(test)),
            Term::If(test, then, otherwise) => {
                let otherwise = otherwise.as_ref().map_or(TRUE, |otherwise| self.term(otherwise));
                Formula::If(self.test(test), self.term(then).into(), otherwise.into())
            }
            Term::System(label, entry, choices) => {
                let choice = |(atom, term): &(Symbol, Term)| Term::Equation(vec![*label], Value::Atom(*atom)).and(term);
                let chosen = Term::If(entry.clone(), Term::Any(choices.iter().map(choice).collect()).into(), None);
                let entered = Term::If(Test::Exists(vec![*label]), Term::Test(entry.clone()).into(), None);
                self.term(&chosen.and(&entered))
            }
            Term::Fail => Formula::Any(Vec::new()),
            Term::Override(default, strict) => {
                let stricts = strict.readings();
                let mut results = Vec::new();
                for default in default.readings() {
                    results.extend(stricts.iter().map(|strict| self.table(&reference_default_unify(&default, strict))));
                }
                let is_one = self.term(default).size() == 1 && self.term(strict).size() == 1;
                if is_one { Formula::Any(results) } else { Formula::Absorbing(Formula::Any(results).into()) }
            }
            Term::Tagged(anchor, inner) => {
                let anchored = self.equation(anchor, &Value::Matrix(Vec::new()));
                Formula::All(vec![anchored, Scope { tag: anchor.clone(), ..self.clone() }.term(inner)])
            }
            Term::LexicalRule => Formula::Names,
        }
    }

    fn table(&self, table: &Table) -> Formula {
        let equation = |(path, entry): (&Path, &Entry)| match entry {
            Entry::Atom(atom) => self.equation(path, &Value::Atom(*atom)),
            Entry::Node(least) => self.equation(path, &Value::Path(least.clone())),
        };
        Formula::All(table.0.iter().map(equation).collect())
    }

    fn equation(&self, path: &[Symbol], value: &Value) -> Formula {
        let Some(place) = self.place(path) else { return TRUE };
        match value {
            Value::Atom(atom) => Formula::Test(Test::Is(place, *atom)),
            Value::Soft(atom) => Formula::Soft(place, *atom),
            Value::Except(atom) => {
                Formula::All(vec![Formula::Defined(place.clone()), Formula::Test(Test::Is(place, *atom).denied())])
            }
            Value::Path(other) => self.place(other).map_or(TRUE, |other| Formula::Shared(place, other)),
            Value::Tag => self.equation(path, &Value::Path(self.tag.clone())),
            Value::Matrix(fields) if fields.is_empty() => Formula::Defined(place),
            Value::Matrix(fields) => Formula::All(
                fields.iter().map(|(label, value)| self.equation(&[path, &[*label]].concat(), value)).collect(),
            ),
            Value::Template(body) => {
                let inside = Scope { root: place.clone(), ..Scope::at(place.node) };
                Formula::All(vec![Formula::Defined(place), inside.term(body)])
            }
            Value::Any(values) => Formula::Any(values.iter().map(|value| self.equation(path, value)).collect()),
        }
    }

    pub fn test(&self, test: &Test) -> Test<Place> {
        let each = |tests: &[Test]| tests.iter().map(|test| self.test(test)).collect();
        let never = Test::Any(Vec::new());
        match test {
            Test::Is(path, atom) => self.place(path).map_or(never, |place| Test::Is(place, *atom)),
            Test::Exists(path) => self.place(path).map_or(never, Test::Exists),
            Test::Not(inner) => self.test(inner).denied(),
            Test::All(tests) => Test::All(each(tests)),
            Test::Any(tests) => Test::Any(each(tests)),
        }
    }
}
