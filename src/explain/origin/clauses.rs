//! The terms of one definition as a flat list of *clauses*: what it says of each path,
//! and which templates it names there.
//! What a condition only tests is left out, since nothing is inherited from it.

use crate::engine::structure::{Path, Symbol, joined};
use crate::grammar::{DefinitionId, Grammar};
use crate::limits::deep;
use crate::syntax::{Field, Kind, Role, Span, Term, TermKind, ValueKind, ValueText};

#[derive(Clone, Debug, PartialEq)]
pub enum Says {
    Atom(Symbol),
    /// The path leads to the same node as this other one.
    Shares(Path),
    /// Only that the path is there.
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

/// Where a term stands in its definition.
#[derive(Clone, Copy, Default)]
struct Context {
    is_strict: bool,
    alternative: Option<usize>,
}

struct Lister<'g> {
    grammar: &'g Grammar,
    /// What a name is if it is no template.
    other_kind: Kind,
    clauses: Vec<Clause>,
    /// How many alternatives have been numbered.
    alternatives: usize,
    /// Each tag, and the first path that has it.
    tags: Vec<(Symbol, Path)>,
}

pub fn of_definition(grammar: &Grammar, id: DefinitionId) -> Vec<Clause> {
    of_terms(grammar, grammar[id].statement.body(), Kind::LexicalRule)
}

pub fn of_terms(grammar: &Grammar, terms: &[Term], other_kind: Kind) -> Vec<Clause> {
    let mut lister = Lister { grammar, other_kind, clauses: Vec::new(), alternatives: 0, tags: Vec::new() };
    lister.terms(terms, Context::default());
    lister.clauses
}

impl Lister<'_> {
    fn push(&mut self, path: &[Symbol], says: Says, span: Span, Context { is_strict, alternative }: Context) {
        self.clauses.push(Clause { path: path.into(), says, span, is_strict, alternative });
    }

    fn alternative(&mut self, context: Context) -> Context {
        self.alternatives += 1;
        Context { alternative: Some(self.alternatives), ..context }
    }

    fn terms(&mut self, terms: &[Term], context: Context) {
        for term in terms {
            deep(|| self.term(term, context));
        }
    }

    /// Lists the clauses of one alternative, and gives its context.
    fn branch(&mut self, terms: &[Term], context: Context) -> Context {
        let context = self.alternative(context);
        self.terms(terms, context);
        context
    }

    fn term(&mut self, term: &Term, context: Context) {
        let strict = Context { is_strict: true, ..context };
        match &term.kind {
            TermKind::Equation(path, value) => self.value(&path.labels, value, term.span, context),
            TermKind::PriorityUnion(path, value) => self.value(&path.labels, value, term.span, strict),
            TermKind::Template(name) => self.name(&[], *name, term.span, context),
            TermKind::Group(terms) => self.terms(terms, context),
            TermKind::Strict(inner) => {
                let first = self.clauses.len();
                self.term(inner, strict);
                // A clause that is the whole of the inner term is shown with its `!`.
                for clause in &mut self.clauses[first..] {
                    if clause.span == inner.span {
                        clause.span = term.span;
                    }
                }
            }
            TermKind::Disjunction(alternatives) => {
                for terms in alternatives {
                    self.branch(terms, context);
                }
            }
            TermKind::If { then, otherwise, .. } => {
                for side in [then].into_iter().chain(otherwise) {
                    self.branch(std::slice::from_ref(side), context);
                }
            }
            TermKind::System(system) => {
                for (choice, terms) in &system.choices {
                    let context = self.branch(terms, context);
                    self.push(&[system.name.symbol], Says::Atom(choice.symbol), choice.span, context);
                }
            }
            TermKind::Field(role, symbol) => {
                self.push(&[self.grammar.parameters.feature(*role)], Says::Atom(*symbol), term.span, context);
                if *role == Role::Category
                    && let Some(id) = self.grammar.lookup(Kind::Template, *symbol)
                {
                    self.push(&[], Says::Names(id), term.span, context);
                }
            }
            TermKind::Not(_) | TermKind::Exists(_) | TermKind::Fail | TermKind::Check(..) => {}
        }
    }

    fn name(&mut self, path: &[Symbol], name: Symbol, span: Span, context: Context) {
        let grammar = self.grammar;
        match grammar.lookup(Kind::Template, name) {
            Some(id) => self.push(path, Says::Names(id), span, context),
            None => {
                let namesakes: Vec<_> = grammar.in_force(self.other_kind, name).collect();
                for &id in &namesakes {
                    let context = if namesakes.len() > 1 { self.alternative(context) } else { context };
                    self.push(path, Says::Names(id), span, context);
                }
            }
        }
    }

    fn value(&mut self, path: &[Symbol], value: &ValueText, span: Span, context: Context) {
        let says = match &value.kind {
            ValueKind::Atom(atom) | ValueKind::Soft(atom) => Says::Atom(*atom),
            ValueKind::Path(other) => Says::Shares(other.clone()),
            ValueKind::Except(_) => Says::Defined,
            ValueKind::Tag(tag, inner) => {
                if let Some(inner) = inner {
                    self.value(path, inner, span, context);
                }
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
                for field in fields {
                    match field {
                        Field::Feature(label, value) => deep(|| {
                            self.value(&joined(path, &[label.symbol]), value, label.span.to(value.span), context)
                        }),
                        Field::Template(name) => self.name(path, name.symbol, name.span, context),
                    }
                }
                return;
            }
            ValueKind::Disjunction(values) => {
                for value in values {
                    let context = self.alternative(context);
                    self.value(path, value, span, context);
                }
                return;
            }
        };
        self.push(path, says, span, context);
    }
}
