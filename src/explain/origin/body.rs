//! A definition made ready for tracing: its clauses, the sharing that they bring, and the lexical defaults that applied.

use std::sync::Arc;

use super::account::{Link, PathValue};
use super::clauses::{self, Clause, Says};
use crate::engine::description::{DefaultEvent, DefaultObserver, Description, Unifier};
use crate::engine::structure::{Path, Side, Structure, Symbol, joined};
use crate::grammar::{DefinitionId, Grammar, Meaning, Query, Site};
use crate::limits::deep;
use crate::syntax::{Kind, Role, Source, Span, Statement};

/// The most paths followed from one by way of sharing.
const MOST_ALIASES: usize = 64;

/// The alternative in which a word's form and a rule's categories stand: they hold only if no term gives another.
pub const IMPLICIT: usize = usize::MAX;

pub struct Body {
    title: String,
    kind: Option<Kind>,
    source: Arc<Source>,
    offset: usize,
    pub name: Span,
    pub clauses: Vec<Clause>,
    /// Two paths that are one node, and the clause that makes them so.
    pub sharing: Vec<(Path, Path, usize)>,
    pub defaults: Vec<Application>,
}

/// A lexical default at work on one reading of an entry.
pub struct Application {
    pub default: DefinitionId,
    pub before: Structure,
    pub after: Structure,
}

struct Applications<'g> {
    grammar: &'g Grammar,
    current: Option<DefinitionId>,
    list: Vec<Application>,
}

impl DefaultObserver for Applications<'_> {
    fn notice(&mut self, event: DefaultEvent) {
        match (event, self.current) {
            (DefaultEvent::Trying(name), _) => self.current = self.grammar.lookup(Kind::Default, name),
            (DefaultEvent::Structures(steps), Some(default)) => {
                self.list.push(Application { default, before: steps.strict.clone(), after: steps.result.clone() })
            }
            _ => {}
        }
    }
}

/// What a definition gives to those that use it.
pub fn denotations(grammar: &Grammar, id: DefinitionId) -> &[Description] {
    match &grammar[id].compiled.meaning {
        Meaning::Default { consequent, .. } => std::slice::from_ref(consequent),
        meaning => meaning.descriptions(),
    }
}

/// The definite part, then those of all alternatives and consequents.
pub fn structures(description: &Description) -> Vec<&Structure> {
    let nested = description.indefinite().iter().flat_map(|part| part.nested());
    [&description.definite].into_iter().chain(nested.flat_map(|inner| deep(|| structures(inner)))).collect()
}

impl PathValue {
    pub fn is_in(self, structure: &Structure, path: &[Symbol]) -> bool {
        match self {
            PathValue::Atom(atom) => structure.atom_at(path) == Some(atom),
            PathValue::Sharing | PathValue::Presence => structure.follow(path).is_some(),
        }
    }

    pub fn is_possible_in(self, description: &Description, path: &[Symbol]) -> bool {
        let mut nested = description.indefinite().iter().flat_map(|part| part.nested());
        self.is_in(&description.definite, path) || nested.any(|inner| deep(|| self.is_possible_in(inner, path)))
    }
}

impl Body {
    pub fn of_definition(grammar: &Grammar, id: DefinitionId, unifier: &mut Unifier) -> Body {
        let (definition, mut clauses) = (&grammar[id], clauses::of_definition(grammar, id));
        let mut applications = Applications { grammar, current: None, list: Vec::new() };
        let mut gain = |path: &[Symbol], atom, span| {
            let alternative = Some(IMPLICIT);
            clauses.push(Clause { path: path.into(), says: Says::Atom(atom), span, is_strict: false, alternative })
        };
        match (&*definition.statement, &definition.compiled.meaning) {
            (Statement::Word(name, _), _) => {
                gain(&[grammar.parameters.feature(Role::Lexical)], name.symbol, name.span);
                if grammar.count(Kind::Default) > 0 {
                    grammar.replay(id, unifier, &mut applications);
                }
            }
            (Statement::Rule(text), Meaning::Rule(rule)) => {
                for slot in &rule.slots {
                    if let crate::grammar::Filler::Category(category) = slot.filler {
                        gain(&[slot.label, grammar.parameters.feature(Role::Category)], category, text.production);
                    }
                }
            }
            _ => {}
        }
        Body {
            title: grammar.title(id),
            kind: definition.kind(),
            source: grammar.source(definition.source).clone(),
            offset: definition.range.start,
            name: definition.statement.head().map_or(Span::default(), |(_, name)| name.span),
            sharing: sharing(grammar, &clauses),
            clauses,
            defaults: applications.list,
        }
    }

    pub fn of_query(grammar: &Grammar, query: &Query) -> Body {
        let terms: Vec<_> = query.operands.iter().flat_map(|operand| operand.terms.iter().cloned()).collect();
        let clauses = clauses::of_terms(grammar, &terms, Kind::Word);
        Body {
            title: "the input".to_owned(),
            kind: None,
            source: query.operands[0].source.clone(),
            offset: 0,
            name: Span::default(),
            sharing: sharing(grammar, &clauses),
            clauses,
            defaults: Vec::new(),
        }
    }

    pub fn link(&self, span: Span) -> Link {
        let site = Site { source: self.source.clone(), range: span.at(self.offset) };
        Link { title: self.title.clone(), kind: self.kind, site, shared_with: None, overrode: Vec::new() }
    }

    /// The paths that one piece of sharing makes the same as `path`, each with that piece's ends and clause.
    pub fn neighbours<'b>(&'b self, path: &'b [Symbol]) -> impl Iterator<Item = (Path, &'b Path, usize)> {
        let ways = self.sharing.iter().flat_map(|(one, other, clause)| [(one, other, *clause), (other, one, *clause)]);
        ways.filter_map(|(from, to, clause)| Some((joined(to, path.strip_prefix(&from[..])?), from, clause)))
    }

    /// `path`, and then the paths that sharing makes the same, the nearest first.
    pub fn aliases(&self, path: &[Symbol], is_kept: impl Fn(&[Symbol]) -> bool) -> Vec<Path> {
        let (mut aliases, mut next) = (vec![Path::from(path)], 0);
        while let Some(path) = aliases.get(next).cloned() {
            for (alias, ..) in self.neighbours(&path) {
                if aliases.len() < MOST_ALIASES && !aliases.contains(&alias) && is_kept(&alias) {
                    aliases.push(alias);
                }
            }
            next += 1;
        }
        aliases
    }
}

fn sharing(grammar: &Grammar, clauses: &[Clause]) -> Vec<(Path, Path, usize)> {
    let mut pairs = Vec::new();
    for (place, clause) in clauses.iter().enumerate() {
        match &clause.says {
            Says::Shares(other) => pairs.push((clause.path.clone(), other.clone(), place)),
            Says::Names(id) => {
                let shared = denotations(grammar, *id).iter().flat_map(structures).filter(|one| one.has_sharing());
                for equation in shared.flat_map(Structure::equations) {
                    if let Side::Path(other) = &equation.value {
                        pairs.push((joined(&clause.path, &equation.path), joined(&clause.path, other), place));
                    }
                }
            }
            Says::Atom(_) | Says::Defined => {}
        }
    }
    pairs
}
