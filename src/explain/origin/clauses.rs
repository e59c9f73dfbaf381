//! The terms of one definition as a flat list of *clauses*: what it says of each path, and which templates it names there.
//! What a condition only tests is left out, since nothing is inherited from it.

use crate::engine::structure::{Path, Symbol, joined};
use crate::grammar::{DefinitionId, Grammar};
use crate::limits::deep;
use crate::syntax::{Field, Kind, Role, Span, Term, TermKind, ValueKind, ValueText};

#[derive(Clone, Debug, PartialEq)]
pub enum Says {
    Atom(Symbol),
    Shares(Path),
    Defined,
    /// A template; in a query also a word, and in a word also a lexical rule.
    Names(DefinitionId),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub path: Path,
    pub says: Says,
    pub span: Span,
    pub is_strict: bool,
    /// The innermost alternative, or branch of a conditional, that it stands in.
    pub alternative: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Setting {
    is_strict: bool,
    alternative: Option<usize>,
}

struct Lister<'g> {
    grammar: &'g Grammar,
    /// What a name is if it is no template.
    other_kind: Kind,
    clauses: Vec<Clause>,
    alternatives: usize,
    tags: Vec<(Symbol, Path)>,
}

pub fn of_definition(grammar: &Grammar, id: DefinitionId) -> Vec<Clause> {
    of_terms(grammar, grammar[id].statement.body(), Kind::LexicalRule)
}

pub fn of_terms(grammar: &Grammar, terms: &[Term], other_kind: Kind) -> Vec<Clause> {
    let mut lister = Lister { grammar, other_kind, clauses: Vec::new(), alternatives: 0, tags: Vec::new() };
    lister.terms(terms, Setting::default());
    lister.clauses
}

impl Lister<'_> {
    fn push(&mut self, path: &[Symbol], says: Says, span: Span, Setting { is_strict, alternative }: Setting) {
        self.clauses.push(Clause { path: path.into(), says, span, is_strict, alternative });
    }

    fn alternative(&mut self, setting: Setting) -> Setting {
        self.alternatives += 1;
        Setting { alternative: Some(self.alternatives), ..setting }
    }

    fn terms(&mut self, terms: &[Term], setting: Setting) {
        terms.iter().for_each(|term| deep(|| self.term(term, setting)));
    }

    fn branch(&mut self, terms: &[Term], setting: Setting) -> Setting {
        let setting = self.alternative(setting);
        self.terms(terms, setting);
        setting
    }

    fn term(&mut self, term: &Term, setting: Setting) {
        let strict = Setting { is_strict: true, ..setting };
        match &term.kind {
            TermKind::Equation(path, value) => self.value(&path.labels, value, term.span, setting),
            TermKind::PriorityUnion(path, value) => self.value(&path.labels, value, term.span, strict),
            TermKind::Template(name) => self.name(&[], *name, term.span, setting),
            TermKind::Group(terms) => self.terms(terms, setting),
            TermKind::Strict(inner) => {
                let first = self.clauses.len();
                self.term(inner, strict);
                let whole = self.clauses[first..].iter_mut().filter(|clause| clause.span == inner.span);
                whole.for_each(|clause| clause.span = term.span);
            }
            TermKind::Disjunction(alternatives) => {
                alternatives.iter().for_each(|terms| _ = self.branch(terms, setting))
            }
            TermKind::If { then, otherwise, .. } => {
                for side in [then].into_iter().chain(otherwise) {
                    self.branch(std::slice::from_ref(side), setting);
                }
            }
            TermKind::System(system) => {
                for (choice, terms) in &system.choices {
                    let setting = self.branch(terms, setting);
                    self.push(&[system.name.symbol], Says::Atom(choice.symbol), choice.span, setting);
                }
            }
            TermKind::Field(role, symbol) => {
                self.push(&[self.grammar.parameters.feature(*role)], Says::Atom(*symbol), term.span, setting);
                if let Some(id) = self.grammar.lookup(Kind::Template, *symbol).filter(|_| *role == Role::Category) {
                    self.push(&[], Says::Names(id), term.span, setting);
                }
            }
            TermKind::Not(_) | TermKind::Exists(_) | TermKind::Fail | TermKind::Check(..) => {}
        }
    }

    fn name(&mut self, path: &[Symbol], name: Symbol, span: Span, setting: Setting) {
        let grammar = self.grammar;
        match grammar.lookup(Kind::Template, name) {
            Some(id) => self.push(path, Says::Names(id), span, setting),
            None => {
                let namesakes: Vec<_> = grammar.in_force(self.other_kind, name).collect();
                for &id in &namesakes {
                    let setting = if namesakes.len() > 1 { self.alternative(setting) } else { setting };
                    self.push(path, Says::Names(id), span, setting);
                }
            }
        }
    }

    fn value(&mut self, path: &[Symbol], value: &ValueText, span: Span, setting: Setting) {
        let says = match &value.kind {
            ValueKind::Atom(atom) | ValueKind::Soft(atom) => Says::Atom(*atom),
            ValueKind::Path(other) => Says::Shares(other.clone()),
            ValueKind::Except(_) => Says::Defined,
            ValueKind::Tag(tag, inner) => {
                inner.iter().for_each(|inner| self.value(path, inner, span, setting));
                match self.tags.iter().find(|(other, _)| other == tag) {
                    Some((_, anchor)) => Says::Shares(anchor.clone()),
                    None => {
                        self.tags.push((*tag, path.into()));
                        Says::Defined
                    }
                }
            }
            ValueKind::Matrix(fields) if fields.is_empty() => Says::Defined,
            ValueKind::Matrix(fields) => {
                return fields.iter().for_each(|field| match field {
                    Field::Feature(label, value) => {
                        deep(|| self.value(&joined(path, &[label.symbol]), value, label.span.to(value.span), setting))
                    }
                    Field::Template(name) => self.name(path, name.symbol, name.span, setting),
                });
            }
            ValueKind::Disjunction(values) => {
                return values.iter().for_each(|value| {
                    let setting = self.alternative(setting);
                    self.value(path, value, span, setting);
                });
            }
        };
        self.push(path, says, span, setting);
    }
}
