//! A definition made ready for tracing: its clauses, the sharing that they bring,
//! and the lexical defaults that applied.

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

/// A word has its form, and a rule its categories, only if no term gives others. So the clauses for those stand in an
/// alternative of their own, which has this number.
pub const IMPLICIT: usize = usize::MAX;

/// What stands for a query where a definition has its name.
pub const INPUT: &str = "the input";

pub struct Body {
    title: String,
    kind: Option<Kind>,
    source: Arc<Source>,
    offset: usize,
    /// Where the definition's name stands.
    pub name: Span,
    pub clauses: Vec<Clause>,
    /// In the order of their clauses.
    pub sharing: Vec<Sharing>,
    pub defaults: Vec<Application>,
}

/// Two paths that are one node.
pub struct Sharing {
    pub one: Path,
    pub other: Path,
    /// The number of the clause that makes them so.
    pub clause: usize,
}

/// An alias that a single piece of sharing gives a path.
pub struct DirectAlias<'b> {
    pub alias: Path,
    /// The prefix of the path that is shared.
    pub shared: &'b Path,
    pub clause: &'b Clause,
}

/// A lexical default at work on one reading of an entry.
pub struct Application {
    pub default: DefinitionId,
    pub before: Structure,
    pub after: Structure,
}

/// Watches an entry being compiled, and keeps what each lexical default did.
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
        let definition = &grammar[id];
        let mut clauses = clauses::of_definition(grammar, id);
        let mut applications = Applications { grammar, current: None, list: Vec::new() };
        let mut add_implicit = |path: &[Symbol], atom, span| {
            let alternative = Some(IMPLICIT);
            clauses.push(Clause { path: path.into(), says: Says::Atom(atom), span, is_strict: false, alternative })
        };
        match (&*definition.statement, &definition.compiled.meaning) {
            (Statement::Word(name, _), _) => {
                add_implicit(&[grammar.parameters.feature(Role::Lexical)], name.symbol, name.span);
                if grammar.count(Kind::Default) > 0 {
                    grammar.replay(id, unifier, &mut applications);
                }
            }
            (Statement::Rule(text), Meaning::Rule(rule)) => {
                for slot in &rule.slots {
                    if let Some(category) = slot.filler.category() {
                        add_implicit(
                            &[slot.label, grammar.parameters.feature(Role::Category)],
                            category,
                            text.production,
                        );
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
            title: INPUT.to_owned(),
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

    pub fn direct_aliases(&self, path: &[Symbol]) -> Vec<DirectAlias<'_>> {
        let mut aliases = Vec::new();
        for Sharing { one, other, clause } in &self.sharing {
            for (shared, equal) in [(one, other), (other, one)] {
                if let Some(rest) = path.strip_prefix(&shared[..]) {
                    aliases.push(DirectAlias { alias: joined(equal, rest), shared, clause: &self.clauses[*clause] });
                }
            }
        }
        aliases
    }

    /// The sharing that the clause of this number brings.
    pub fn sharing_of(&self, clause: usize) -> impl Iterator<Item = &Sharing> {
        let start = self.sharing.partition_point(|sharing| sharing.clause < clause);
        self.sharing[start..].iter().take_while(move |sharing| sharing.clause == clause)
    }

    /// `path`, and then its aliases, the nearest first.
    pub fn aliases(&self, path: &[Symbol]) -> Vec<Path> {
        self.aliases_where(path, |_| true)
    }

    /// The same, going only by way of aliases that pass a test.
    pub fn aliases_where(&self, path: &[Symbol], is_kept: impl Fn(&[Symbol]) -> bool) -> Vec<Path> {
        let mut aliases = vec![Path::from(path)];
        let mut next = 0;
        while next < aliases.len() {
            for DirectAlias { alias, .. } in self.direct_aliases(&aliases[next]) {
                if aliases.len() < MOST_ALIASES && !aliases.contains(&alias) && is_kept(&alias) {
                    aliases.push(alias);
                }
            }
            next += 1;
        }
        aliases
    }
}

fn sharing(grammar: &Grammar, clauses: &[Clause]) -> Vec<Sharing> {
    let mut pairs = Vec::new();
    for (place, clause) in clauses.iter().enumerate() {
        match &clause.says {
            Says::Shares(other) => {
                pairs.push(Sharing { one: clause.path.clone(), other: other.clone(), clause: place })
            }
            Says::Names(id) => {
                let shared = denotations(grammar, *id).iter().flat_map(structures).filter(|one| one.has_sharing());
                for equation in shared.flat_map(Structure::equations) {
                    if let Side::Path(other) = &equation.value {
                        pairs.push(Sharing {
                            one: joined(&clause.path, &equation.path),
                            other: joined(&clause.path, other),
                            clause: place,
                        });
                    }
                }
            }
            Says::Atom(_) | Says::Defined => {}
        }
    }
    pairs
}
