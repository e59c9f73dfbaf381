//! The whole grammar language as plain data, and its text.

use std::collections::BTreeSet;
use std::fmt;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::engine::description::{Condition, Description, Indefinite};
use crate::engine::structure::{Equation, Side, Symbol};
use crate::grammar::Grammar;

pub type Path = Vec<Symbol>;

#[derive(Clone, PartialEq)]
pub enum Term {
    Equation(Path, Value),
    /// A template with this body.
    Template(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    /// `not` or `exists`, or a group of such.
    Test(Test),
    If(Test, Box<Term>, Option<Box<Term>>),
    System(Symbol, Test, Vec<(Symbol, Term)>),
    Fail,
    /// `(default !strict)`.
    Override(Box<Term>, Box<Term>),
    /// A term whose tags stand for this path.
    Tagged(Path, Box<Term>),
    /// The name of the grammar's lexical rule.
    LexicalRule,
}

#[derive(Clone, PartialEq)]
pub enum Value {
    Atom(Symbol),
    Soft(Symbol),
    Except(Symbol),
    Path(Path),
    Tag,
    Matrix(Vec<(Symbol, Value)>),
    Template(Box<Term>),
    Any(Vec<Value>),
}

/// A condition. The reference has places in a graph where the text has paths.
#[derive(Clone, Debug, PartialEq)]
pub enum Test<P = Path> {
    Is(P, Symbol),
    Exists(P),
    Not(Box<Test<P>>),
    All(Vec<Test<P>>),
    Any(Vec<Test<P>>),
}

/// What follows `==`.
#[derive(Clone, PartialEq)]
pub enum Logic {
    /// A matrix with one leaf.
    Pattern(Path, Leaf),
    Not(Box<Logic>),
    And(Box<Logic>, Box<Logic>),
    Or(Box<Logic>, Box<Logic>),
    Implies(Box<Logic>, Box<Logic>),
    Iff(Box<Logic>, Box<Logic>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Leaf {
    Atom(Symbol),
    Anything,
    Variable,
}

/// The right side of `<=`, or of a lexical rule's mapping.
#[derive(Clone, Debug)]
pub enum Source {
    Atom(Symbol),
    Path(Path),
}

#[derive(Clone, Debug)]
pub struct Constituent {
    /// `X` is any.
    pub category: &'static str,
    pub is_optional: bool,
}

#[derive(Clone)]
pub struct Rule {
    /// The mother comes first.
    pub constituents: Vec<Constituent>,
    pub body: Term,
    pub unions: Vec<(Path, Source)>,
    pub checks: Vec<(Path, Logic)>,
}

#[derive(Clone)]
pub struct Word {
    pub form: &'static str,
    pub category: &'static str,
    pub body: Term,
}

/// `Default D: TEST => <label> = atom`.
#[derive(Clone)]
pub struct LexicalDefault {
    pub antecedent: Test,
    pub label: Symbol,
    pub atom: Symbol,
}

#[derive(Clone)]
pub struct GrammarSpec {
    pub start_condition: Term,
    pub rules: Vec<Rule>,
    pub words: Vec<Word>,
    pub defaults: Vec<LexicalDefault>,
    /// Each from a path under `<out>` to one under `<in>`. Those two labels are left out.
    pub mappings: Vec<(Path, Source)>,
}

fn each<T>(items: &[T], text: impl FnMut(&T) -> String, between: &str) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(between)
}

/// The quotes admit the labels that a projection makes up.
fn name(symbol: Symbol) -> String {
    let is_plain = symbol.as_str().chars().all(|character| character.is_alphanumeric() || character == '_');
    if is_plain { symbol.as_str().to_owned() } else { format!("\"{}\"", symbol.as_str()) }
}

fn path_text(path: &[Symbol]) -> String {
    format!("<{}>", each(path, |&label| name(label), " "))
}

/// Collects the `Let` statements that the text so far needs.
#[derive(Default)]
struct Writer {
    templates: BTreeSet<String>,
    /// It is named for its path, so that the texts of two terms can stand together.
    tag: String,
}

impl Writer {
    fn template(&mut self, body: &Term) -> String {
        let body = self.term(body);
        let name = format!("T{:x}", FxBuildHasher.hash_one(&body) >> 32);
        self.templates.insert(format!("Let {name} be {body}.\n"));
        name
    }

    fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Equation(path, value) => format!("{} = {}", path_text(path), self.value(value)),
            Term::Template(body) => self.template(body),
            Term::All(terms) => format!("({})", each(terms, |term| self.term(term), " ")),
            Term::Any(terms) if terms.is_empty() => "fail".to_owned(),
            Term::Any(terms) => format!("{{ {} }}", each(terms, |term| self.term(term), " / ")),
            Term::Test(test) => test.text(),
            Term::If(test, then, None) => format!("(if {} then {})", test.text(), self.term(then)),
            Term::If(test, then, Some(otherwise)) => {
                format!("(if {} then {} else {})", test.text(), self.term(then), self.term(otherwise))
            }
            Term::System(label, entry, choices) => {
                let choices = each(choices, |(choice, term)| format!("{} {}", name(*choice), self.term(term)), " / ");
                format!("system {} when {} {{ {choices} }}", name(*label), entry.text())
            }
            Term::Fail => "fail".to_owned(),
            Term::Override(default, strict) => format!("({} !{})", self.term(default), self.term(strict)),
            Term::Tagged(anchor, inner) => {
                self.tag = format!("${}", FxBuildHasher.hash_one(path_text(anchor)) % 100_000);
                format!("({} = {} {})", path_text(anchor), self.tag.clone(), self.term(inner))
            }
            Term::LexicalRule => "Derive".to_owned(),
        }
    }

    fn value(&mut self, value: &Value) -> String {
        match value {
            Value::Atom(atom) => name(*atom),
            Value::Soft(atom) => format!("!{}", name(*atom)),
            Value::Except(atom) => format!("~{}", name(*atom)),
            Value::Path(path) => path_text(path),
            Value::Tag => self.tag.clone(),
            Value::Matrix(fields) => {
                format!("[{}]", each(fields, |(label, value)| format!("{}: {}", name(*label), self.value(value)), " "))
            }
            Value::Template(body) => format!("[{}]", self.template(body)),
            Value::Any(values) => format!("{{{}}}", each(values, |value| self.value(value), " ")),
        }
    }

    fn rule(&mut self, rule: &Rule) -> String {
        let daughter = |place: usize| match name(rule.label(place)) {
            label if rule.constituents[place].is_optional => format!(" ({label})"),
            label => format!(" {label}"),
        };
        let daughters: String = (1..rule.constituents.len()).map(daughter).collect();
        let mut text = format!("Rule {} ->{daughters}: {}", name(rule.label(0)), self.body(&rule.body));
        for (target, source) in &rule.unions {
            text += &format!(" {} <= {}", path_text(target), source.text(&[]));
        }
        for (target, logic) in &rule.checks {
            text += &format!(" {} == {}", path_text(target), logic.text());
        }
        text + ".\n"
    }

    /// Without the outer brackets, so that a rule's terms are compiled one by one as they usually are.
    fn body(&mut self, body: &Term) -> String {
        match body {
            Term::All(terms) => each(terms, |term| self.term(term), " "),
            _ => self.term(body),
        }
    }

    fn templates(self) -> String {
        self.templates.into_iter().collect()
    }
}

impl Term {
    pub fn nothing() -> Term {
        Term::All(Vec::new())
    }

    pub fn and(&self, other: &Term) -> Term {
        Term::All(vec![self.clone(), other.clone()])
    }

    pub fn text(&self) -> String {
        Writer::default().term(self)
    }

    /// A grammar with its templates, and with every label for Bouma's extension.
    pub fn grammar(&self) -> Grammar {
        let mut writer = Writer::default();
        writer.term(self);
        super::grammar(&format!("Let Labels be [f: [g: [h: []]]].\n{}", writer.templates()))
    }

    pub fn described(&self) -> Description {
        super::described_in(&self.grammar(), &self.text())
    }

    /// A compiled description as a term, for the reference to say what it means.
    pub fn of(description: &Description) -> Term {
        let part = |part: &Indefinite| match part {
            Indefinite::Disjunction(all) => Term::Any(all.iter().map(Term::of).collect()),
            Indefinite::Conditional(one) => {
                Term::If(Test::of(&one.condition), Term::of(&one.then).into(), Some(Term::of(&one.otherwise).into()))
            }
            Indefinite::Constraint(constraint) => Term::Test(Test::of(&constraint.as_condition())),
        };
        let equations = description.definite.equations().into_iter().map(Term::from);
        Term::All(equations.chain(description.indefinite().iter().map(part)).collect())
    }
}

impl From<Equation> for Term {
    fn from(Equation { path, value }: Equation) -> Term {
        let value = match value {
            Side::Atom(atom) => Value::Atom(atom),
            Side::Soft(atom) => Value::Soft(atom),
            Side::Empty => Value::Matrix(Vec::new()),
            Side::Path(other) => Value::Path(other.to_vec()),
        };
        Term::Equation(path.to_vec(), value)
    }
}

impl<P> Test<P> {
    pub fn denied(self) -> Test<P> {
        Test::Not(self.into())
    }
}

impl Test {
    pub fn of(condition: &Condition) -> Test {
        match condition {
            Condition::Is(path, atom) => Test::Is(path.to_vec(), *atom),
            Condition::Exists(path) => Test::Exists(path.to_vec()),
            Condition::Not(inner) => Test::of(inner).denied(),
            Condition::All(all) => Test::All(all.iter().map(Test::of).collect()),
            Condition::Any(all) => Test::Any(all.iter().map(Test::of).collect()),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Test::Is(path, atom) => format!("{} = {}", path_text(path), name(*atom)),
            Test::Exists(path) => format!("exists {}", path_text(path)),
            Test::Not(inner) => format!("not {}", inner.text()),
            Test::All(tests) => format!("({})", each(tests, Test::text, " ")),
            Test::Any(tests) => format!("{{ {} }}", each(tests, Test::text, " / ")),
        }
    }
}

impl Logic {
    fn text(&self) -> String {
        let binary = |left: &Logic, sign, right: &Logic| format!("({} {sign} {})", left.text(), right.text());
        match self {
            Logic::Pattern(path, leaf) => {
                let leaf = match leaf {
                    Leaf::Atom(atom) => name(*atom),
                    Leaf::Anything => "[]".to_owned(),
                    Leaf::Variable => "^1".to_owned(),
                };
                path.iter().rfold(leaf, |inner, &label| format!("[{}: {inner}]", name(label)))
            }
            Logic::Not(inner) if matches!(**inner, Logic::Not(_)) => format!("~({})", inner.text()),
            Logic::Not(inner) => format!("~{}", inner.text()),
            Logic::And(left, right) => binary(left, "&", right),
            Logic::Or(left, right) => binary(left, "/", right),
            Logic::Implies(left, right) => binary(left, "->", right),
            Logic::Iff(left, right) => binary(left, "<->", right),
        }
    }
}

impl Source {
    pub fn path(&self) -> Option<&Path> {
        if let Source::Path(path) = self { Some(path) } else { None }
    }

    fn text(&self, prefix: &[Symbol]) -> String {
        match self {
            Source::Atom(atom) => name(*atom),
            Source::Path(path) => path_text(&[prefix, path].concat()),
        }
    }
}

pub fn label_of(constituent: &Constituent, place: usize) -> Symbol {
    Symbol::new(&format!("{}_{place}", constituent.category))
}

impl Rule {
    pub fn label(&self, place: usize) -> Symbol {
        label_of(&self.constituents[place], place)
    }
}

impl GrammarSpec {
    pub fn text(&self) -> String {
        let mut writer = Writer::default();
        let mut text = format!("Parameter Start symbol is S {}.\n", writer.body(&self.start_condition));
        for rule in &self.rules {
            text += &writer.rule(rule);
        }
        for Word { form, category, body } in &self.words {
            text += &format!("Word {form}: <cat> = {category} {}.\n", writer.body(body));
        }
        for (number, LexicalDefault { antecedent, label, atom }) in self.defaults.iter().enumerate() {
            text += &format!("Default D{number}: {} => <{}> = {}.\n", antecedent.text(), name(*label), name(*atom));
        }
        if !self.mappings.is_empty() {
            let mapping = |(target, source): &(Path, Source)| {
                format!("{} = {}", path_text(&[&[Symbol::OUT], &target[..]].concat()), source.text(&[Symbol::IN]))
            };
            text += &format!("Define Derive as {}.\n", each(&self.mappings, mapping, " "));
        }
        text + &writer.templates()
    }
}

// A property that fails shows its input as text that can be tried by hand.
macro_rules! debug_as_text {
    ($($type:ty: $text:expr),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                let text: fn(&$type, &mut Writer) -> String = $text;
                let mut writer = Writer::default();
                write!(formatter, "{}\n{}", text(self, &mut writer), writer.templates())
            }
        }
    )*};
}

debug_as_text! {
    Term: |term, writer| writer.term(term),
    Value: |value, writer| writer.value(value),
    Logic: |logic, _| logic.text(),
    Rule: |rule, writer| writer.rule(rule),
    Word: |word, writer| writer.term(&word.body),
    LexicalDefault: |default, _| default.antecedent.text(),
    GrammarSpec: |grammar, _| grammar.text()
}
