//! Statements as they were written. Every format is read into these.

use std::ops::Range;

use super::{Diagnostic, Source};
use crate::engine::structure::{Path, Symbol};

/// Bytes of text, counted from the start of their statement, so that edits elsewhere leave them right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn at(self, offset: usize) -> Range<usize> {
        offset + self.start as usize..offset + self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PathText {
    pub labels: Path,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    /// A matrix standing alone is an equation on the empty path.
    Equation(PathText, ValueText),
    Template(Symbol),
    Group(Vec<Term>),
    Disjunction(Vec<Vec<Term>>),
    Not(Box<Term>),
    If {
        condition: Box<Term>,
        then: Box<Term>,
        otherwise: Option<Box<Term>>,
    },
    Exists(PathText),
    System(Box<System>),
    Fail,
    Strict(Box<Term>),
    /// PC-PATR's `<=`, in rules only.
    PriorityUnion(PathText, ValueText),
    /// PC-PATR's `==`, in rules only.
    Check(PathText, Box<Logic>),
    /// The category or a gloss of a record in a lexicon. A category brings the template of its name, if there is one.
    Field(Role, Symbol),
}

#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub name: Name,
    pub entry: Term,
    pub choices: Vec<(Name, Vec<Term>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ValueText {
    pub kind: ValueKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ValueKind {
    Atom(Symbol),
    Soft(Symbol),
    Except(Symbol),
    Path(Path),
    Matrix(Vec<Field>),
    Disjunction(Vec<ValueText>),
    Tag(Symbol, Option<Box<ValueText>>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Feature(Name, ValueText),
    Template(Name),
}

/// A logical constraint of PC-PATR: a truth function of whether patterns subsume a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Logic {
    Pattern(ValueText),
    Named(Name),
    Not(Box<Logic>),
    Binary(Connective, Box<Logic>, Box<Logic>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    Constituent(Name),
    /// A word that stands in the rule itself.
    Terminal(Name),
    /// An optional group is a choice whose last alternative is empty.
    Choice(Vec<Vec<Element>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct RuleText {
    pub name: Option<Name>,
    pub mother: Name,
    pub daughters: Vec<Element>,
    /// From the mother to the last daughter.
    pub production: Span,
    pub body: Vec<Term>,
}

/// `VP_1` is a `VP`.
pub fn category_of(name: Symbol) -> Symbol {
    let whole = name.as_str();
    match whole.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('_') {
        Some(category) if !category.is_empty() && !whole.ends_with('_') => Symbol::new(category),
        _ => name,
    }
}

impl RuleText {
    /// The rule's shape, without its features.
    pub fn production_text(&self) -> String {
        format!("{} -> {}", super::write::name(self.mother.symbol), super::write::elements(&self.daughters))
            .trim_end()
            .to_owned()
    }
}

/// One assignment of a lexical rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Mapping {
    pub target: PathText,
    pub value: ValueText,
    /// Written with `=>`.
    pub overwrites: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Start(Name, Vec<Term>),
    Restrictor(Vec<PathText>),
    AttributeOrder(Vec<Symbol>),
    Feature(Role, Symbol),
    FeaturesUnder(Symbol, Vec<Symbol>),
    Expanded(bool),
    /// Whether rules and entries that come out the same count once, as in NLTK.
    Merged(bool),
    /// Whether a phrase that has no category can stand for any.
    Wildcards(bool),
}

/// The features that the program itself fills in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Category,
    Lexical,
    Gloss,
    RootGloss,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Template,
    Word,
    Rule,
    Default,
    LexicalRule,
    Constraint,
    Parameter,
    Include,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Kind::Template => "template",
            Kind::Word => "word",
            Kind::Rule => "rule",
            Kind::Default => "default",
            Kind::LexicalRule => "lexical rule",
            Kind::Constraint => "constraint",
            Kind::Parameter => "parameter",
            Kind::Include => "include",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Template(Name, Vec<Term>),
    Word(Name, Vec<Term>),
    Default {
        name: Name,
        antecedent: Vec<Term>,
        consequent: Vec<Term>,
    },
    LexicalRule(Name, Vec<Mapping>),
    Rule(Box<RuleText>),
    Constraint(Name, Logic),
    /// The name is the words before `is`, in lower case.
    Parameter(Name, Parameter),
    /// A quoted name is a file; a bare one may also be a module of the library.
    Include {
        name: Name,
        is_quoted: bool,
    },
    Broken {
        head: Option<(Kind, Name)>,
        error: Box<SyntaxError>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// The text ended too soon, so more lines might mend it.
    pub is_unfinished: bool,
}

impl SyntaxError {
    /// `offset` is where the statement starts.
    pub fn diagnostic(&self, source: &Source, offset: usize) -> Diagnostic {
        Diagnostic::error(&self.message).at(source.excerpt(self.span.at(offset))).help(self.help.clone())
    }
}

/// A statement and its place in a source.
#[derive(Clone, Debug, PartialEq)]
pub struct Located {
    pub statement: Statement,
    pub range: Range<usize>,
}

impl Statement {
    /// What it defines. A rule without a name goes by its mother.
    pub fn head(&self) -> Option<(Kind, Name)> {
        Some(match self {
            Statement::Template(name, _) => (Kind::Template, *name),
            Statement::Word(name, _) => (Kind::Word, *name),
            Statement::Default { name, .. } => (Kind::Default, *name),
            Statement::LexicalRule(name, _) => (Kind::LexicalRule, *name),
            Statement::Rule(rule) => (Kind::Rule, rule.name.unwrap_or(rule.mother)),
            Statement::Constraint(name, _) => (Kind::Constraint, *name),
            Statement::Parameter(name, _) => (Kind::Parameter, *name),
            Statement::Include { name, .. } => (Kind::Include, *name),
            Statement::Broken { head, .. } => return *head,
        })
    }

    /// The description that it holds; for a default, the consequent.
    pub fn body(&self) -> &[Term] {
        match self {
            Statement::Template(_, body)
            | Statement::Word(_, body)
            | Statement::Parameter(_, Parameter::Start(_, body)) => body,
            Statement::Default { consequent, .. } => consequent,
            Statement::Rule(rule) => &rule.body,
            _ => &[],
        }
    }

    /// Reports every name and label in it.
    pub fn mentions(&self, report: &mut impl FnMut(Mention)) {
        match self {
            Statement::Default { antecedent, .. } => antecedent.iter().for_each(|term| term.mentions(false, report)),
            Statement::Constraint(_, logic) => logic.mentions(report),
            Statement::LexicalRule(_, mappings) => {
                for Mapping { target, value, .. } in mappings {
                    mention_equation(target, value, true, report);
                }
            }
            _ => {}
        }
        let is_rule = matches!(self, Statement::Rule(_));
        self.body().iter().for_each(|term| term.mentions(is_rule, report));
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Mention {
    /// A template, lexical rule or constraint template.
    Name(Name),
    Label(Name),
    /// The first label of a path in a rule.
    Constituent(Name),
    /// An atom, with the label before it.
    Atom(Option<Symbol>, Name),
}

fn mention_path(labels: &[Symbol], span: Span, in_rule: bool, report: &mut impl FnMut(Mention)) {
    for (place, &symbol) in labels.iter().enumerate() {
        let name = Name { symbol, span };
        report(if in_rule && place == 0 { Mention::Constituent(name) } else { Mention::Label(name) });
    }
}

fn mention_equation(path: &PathText, value: &ValueText, in_rule: bool, report: &mut impl FnMut(Mention)) {
    mention_path(&path.labels, path.span, in_rule, report);
    value.mentions(path.labels.last().copied(), in_rule, report);
}

impl Term {
    pub fn mentions(&self, in_rule: bool, report: &mut impl FnMut(Mention)) {
        match &self.kind {
            TermKind::Equation(path, value) | TermKind::PriorityUnion(path, value) => {
                mention_equation(path, value, in_rule, report)
            }
            TermKind::Template(symbol) | TermKind::Field(Role::Category, symbol) => {
                report(Mention::Name(Name { symbol: *symbol, span: self.span }))
            }
            TermKind::Exists(path) => mention_path(&path.labels, path.span, in_rule, report),
            TermKind::Check(path, logic) => {
                mention_path(&path.labels, path.span, in_rule, report);
                logic.mentions(report);
            }
            TermKind::System(system) => {
                report(Mention::Label(system.name));
                system.choices.iter().for_each(|(choice, _)| report(Mention::Atom(Some(system.name.symbol), *choice)));
            }
            _ => {}
        }
        self.subterms().into_iter().for_each(|term| term.mentions(in_rule, report));
    }

    /// The terms directly inside this one.
    pub fn subterms(&self) -> Vec<&Term> {
        match &self.kind {
            TermKind::Group(terms) => terms.iter().collect(),
            TermKind::Disjunction(alternatives) => alternatives.iter().flatten().collect(),
            TermKind::Not(inner) | TermKind::Strict(inner) => vec![inner],
            TermKind::If { condition, then, otherwise } => {
                [&**condition, then].into_iter().chain(otherwise.as_deref()).collect()
            }
            TermKind::System(system) => {
                [&system.entry].into_iter().chain(system.choices.iter().flat_map(|(_, terms)| terms)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.kind, TermKind::Strict(_))
    }
}

impl ValueText {
    fn mentions(&self, label: Option<Symbol>, in_rule: bool, report: &mut impl FnMut(Mention)) {
        match &self.kind {
            ValueKind::Atom(symbol) | ValueKind::Soft(symbol) | ValueKind::Except(symbol) => {
                report(Mention::Atom(label, Name { symbol: *symbol, span: self.span }));
            }
            ValueKind::Path(labels) => mention_path(labels, self.span, in_rule, report),
            ValueKind::Disjunction(values) => values.iter().for_each(|value| value.mentions(label, in_rule, report)),
            ValueKind::Tag(_, value) => value.iter().for_each(|value| value.mentions(label, in_rule, report)),
            ValueKind::Matrix(fields) => {
                for field in fields {
                    match field {
                        Field::Template(name) => report(Mention::Name(*name)),
                        Field::Feature(name, value) => {
                            report(if in_rule && label.is_none() {
                                Mention::Constituent(*name)
                            } else {
                                Mention::Label(*name)
                            });
                            value.mentions(Some(name.symbol), in_rule, report);
                        }
                    }
                }
            }
        }
    }
}

impl Logic {
    fn mentions(&self, report: &mut impl FnMut(Mention)) {
        match self {
            Logic::Pattern(pattern) => pattern.mentions(None, false, report),
            Logic::Named(name) => report(Mention::Name(*name)),
            Logic::Not(inner) => inner.mentions(report),
            Logic::Binary(_, left, right) => [left, right].into_iter().for_each(|side| side.mentions(report)),
        }
    }
}
