//! Tracing a value to its origin. Structures carry no origins, so a value is followed backwards: to the clause of its
//! definition that gives it, and if that names a template, on into the template. Each choice is checked against what
//! the template was compiled to, so a value that was overridden on the way is never taken for the one that stayed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::account::{Link, Origin, Origins, PathValue};
use super::body::{Body, denotations, structures};
use super::clauses::{Clause, Says};
use crate::engine::description::{Description, Unifier};
use crate::engine::structure::{Path, Side, Structure, Symbol, joined};
use crate::grammar::{DefinitionId, Grammar, Query};
use crate::limits::deep;
use crate::render::scene::{Emphasis, Matrix};
use crate::syntax::Arrangement;

/// What a description is the meaning of.
#[derive(Clone, Copy)]
pub enum Subject<'q> {
    /// With the number of the entry, as a word may have several.
    Definition(DefinitionId, usize),
    Query(&'q Query),
}

pub struct Tracer<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) unifier: &'a mut Unifier,
    bodies: FxHashMap<DefinitionId, Rc<Body>>,
    /// How many more clauses may be looked at.
    budget: usize,
    /// How many overridden values lie between the one being traced and the one asked about.
    pub(super) override_depth: usize,
}

/// A value to account for.
#[derive(Clone, Copy)]
pub(super) struct Question<'q> {
    pub description: &'q Description,
    pub path: &'q [Symbol],
    pub value: PathValue,
    /// The structure that the value was seen in, which tells alternatives apart.
    pub holder: &'q Structure,
    /// Where in the holder this description stands.
    pub prefix: &'q [Symbol],
}

/// A chain in reverse: from the definition that states the value back to the one asked about.
pub(super) type Trail = Vec<Link>;

/// In how many of its cases a clause gives a value.
#[derive(PartialEq)]
enum Gives {
    Never,
    Sometimes,
    Always,
}

/// The reasons to doubt that a clause gave a value, the weightiest first. The clause with the least doubt is chosen.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Doubts {
    /// It stands in an alternative that the holder contradicts.
    is_ruled_out: bool,
    is_unmarked: bool,
    is_conditional: bool,
    /// The number of the alias that it gives the value to; 0 for the path itself.
    alias: usize,
    is_inherited: bool,
    /// Its own number, so that the first of equals is taken.
    clause: usize,
}

impl Question<'_> {
    /// Whether the holder has no other atom than this at `path`.
    pub fn allows(&self, path: &[Symbol], atom: Symbol) -> bool {
        self.holder.atom_at(&joined(self.prefix, path)).is_none_or(|found| found == atom)
    }

    /// The same for each atom of `structure`, as the value of `path`.
    fn allows_all(&self, path: &[Symbol], structure: &Structure) -> bool {
        structure.equations().iter().all(|equation| match equation.value {
            Side::Atom(atom) => self.allows(&joined(path, &equation.path), atom),
            _ => true,
        })
    }
}

impl<'a> Tracer<'a> {
    pub fn new(grammar: &'a Grammar, unifier: &'a mut Unifier, budget: usize) -> Tracer<'a> {
        Tracer { grammar, unifier, bodies: FxHashMap::default(), budget, override_depth: 0 }
    }

    /// The origin of every value that the matrices of `description` show.
    pub fn origins(&mut self, subject: Subject, description: &Description, arrangement: &Arrangement) -> Origins {
        let mut origins = Origins::default();
        for holder in structures(description) {
            if !self.is_spent() && !origins.known.contains_key(holder) {
                let found = self.values(subject, description, holder, &value_paths(holder, arrangement));
                origins.known.insert(holder.clone(), found.into_iter().map(|one| (one.path.clone(), one)).collect());
            }
        }
        origins.is_partial = self.is_spent();
        origins
    }

    /// The origins of the value at `path`, or of those below it, in the definite part and in each alternative.
    /// Each comes with whether it is in an alternative.
    pub fn at(
        &mut self,
        subject: Subject,
        description: &Description,
        path: &[Symbol],
        arrangement: &Arrangement,
    ) -> Vec<(Origin, bool)> {
        let mut found = Vec::<(Origin, bool)>::new();
        for (place, holder) in structures(description).into_iter().enumerate() {
            let Some(value) = holder.follow(path) else { continue };
            let below = value_paths(&holder.below(value, &mut self.unifier.scratch), arrangement);
            let mut paths = Vec::new();
            let shows_a_value = below.is_empty() || holder.shared_nodes().contains(&value);
            if shows_a_value && !path.is_empty() {
                paths.push(path.into());
            }
            paths.extend(below.iter().map(|rest| joined(path, rest)));
            let is_in_alternative = place > 0;
            for origin in self.values(subject, description, holder, &paths) {
                let is_same = |(old, _): &(Origin, bool)| {
                    old.path == origin.path && old.value == origin.value && old.stated_by() == origin.stated_by()
                };
                if !is_in_alternative || !found.iter().any(is_same) {
                    found.push((origin, is_in_alternative));
                }
            }
        }
        found
    }

    pub fn is_spent(&self) -> bool {
        self.budget == 0
    }

    fn values(
        &mut self,
        subject: Subject,
        description: &Description,
        holder: &Structure,
        paths: &[Path],
    ) -> Vec<Origin> {
        let body = match subject {
            Subject::Definition(id, _) => self.body(id),
            Subject::Query(query) => Body::of_query(self.grammar, query).into(),
        };
        let shared = holder.shared_nodes();
        let holders = structures(description);
        let is_definite_part = std::ptr::eq(holder, &description.definite);
        let mut origins = Vec::new();
        for path in paths {
            if self.spend(holders.len()).is_none() {
                break;
            }
            let value = match holder.atom_at(path) {
                Some(atom) => PathValue::Atom(atom),
                None if holder.follow(path).is_some_and(|node| shared.contains(&node)) => PathValue::Sharing,
                None => PathValue::Presence,
            };
            // Where the alternatives give the value, an empty one only holds their place.
            let is_filled =
                |other: &&Structure| other.follow(path).is_some_and(|node| other.graph().is_substantive(node));
            if value == PathValue::Presence && is_definite_part && holders.iter().any(is_filled) {
                continue;
            }
            let question = Question { description, path, value, holder, prefix: &[] };
            let trail = match subject {
                Subject::Definition(id, entry) => self.in_entry(id, entry, question),
                Subject::Query(_) => self.in_body(&body, question),
            };
            // A trail on which the budget ran out may stop short.
            if !self.is_spent()
                && let Some(trail) = trail
            {
                origins.push(origin_of(path, value, trail));
            }
        }
        origins
    }

    pub(super) fn body(&mut self, id: DefinitionId) -> Rc<Body> {
        self.bodies.entry(id).or_insert_with(|| Body::of_definition(self.grammar, id, self.unifier).into()).clone()
    }

    /// `None` once the budget is spent, or the work is cancelled.
    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = if self.unifier.cancel.check().is_ok() { self.budget.saturating_sub(work) } else { 0 };
        (self.budget > 0).then_some(())
    }

    pub(super) fn in_body(&mut self, body: &Body, question: Question) -> Option<Trail> {
        let Question { description, path, value, .. } = question;
        let is_confirmed = |alias: &[Symbol]| value.is_possible_in(description, alias);
        self.by_default(body, question)
            .or_else(|| self.by_clause(body, &body.aliases_where(path, is_confirmed), question))
            .or_else(|| self.by_packed_default(body, question))
            // An alternative need not repeat the sharing around it, and then has the value at one of its paths only.
            .or_else(|| self.by_clause(body, &body.aliases(path), question))
    }

    /// By the likeliest clause that gives the value to one of the `aliases`, the first of which is the path itself.
    fn by_clause(&mut self, body: &Body, aliases: &[Path], question: Question) -> Option<Trail> {
        self.spend(1 + aliases.len() * (body.clauses.len() + body.sharing.len()))?;
        let mut candidates = Vec::new();
        for (alias, path) in aliases.iter().enumerate() {
            for (place, clause) in body.clauses.iter().enumerate() {
                let gives = self.gives(body, place, path, question.value);
                if gives != Gives::Never {
                    candidates.push(Doubts {
                        is_ruled_out: clause.alternative.is_some() && !self.is_taken(body, clause, question),
                        is_unmarked: !clause.is_strict,
                        is_conditional: gives == Gives::Sometimes || clause.alternative.is_some(),
                        alias,
                        is_inherited: matches!(clause.says, Says::Names(_)),
                        clause: place,
                    });
                }
            }
        }
        let likeliest = candidates.into_iter().min()?;
        let clause = &body.clauses[likeliest.clause];
        let at_alias = Question { path: &aliases[likeliest.alias], ..question };
        let mut trail = self.through(body, clause, at_alias);
        let link = trail.last_mut()?;
        link.overrode = self.overridden(body, Some(clause), question);
        if likeliest.alias > 0 {
            link.shared_with = Some(at_alias.path.into());
            if link.overrode.is_empty() {
                link.overrode = self.overridden(body, Some(clause), at_alias);
            }
        }
        Some(trail)
    }

    fn gives(&self, body: &Body, place: usize, path: &[Symbol], value: PathValue) -> Gives {
        let clause = &body.clauses[place];
        let is_so = match (&clause.says, value) {
            (_, PathValue::Sharing) => {
                body.sharing_of(place).any(|sharing| sharing.one[..] == *path || sharing.other[..] == *path)
            }
            (Says::Names(id), _) if let Some(rest) = path.strip_prefix(&clause.path[..]) => {
                let cases = denotations(self.grammar, *id);
                let is_possible = cases.iter().any(|case| value.is_possible_in(case, rest));
                if is_possible && !cases.iter().all(|case| value.is_in(&case.definite, rest)) {
                    return Gives::Sometimes;
                }
                is_possible
            }
            (Says::Atom(atom), PathValue::Atom(wanted)) => *atom == wanted && clause.path[..] == *path,
            (_, PathValue::Atom(_)) => false,
            (Says::Shares(other), PathValue::Presence) => clause.path.starts_with(path) || other.starts_with(path),
            (_, PathValue::Presence) => clause.path.starts_with(path),
        };
        if is_so { Gives::Always } else { Gives::Never }
    }

    /// Whether nothing in the clause's alternative contradicts the structure that the value was seen in.
    fn is_taken(&self, body: &Body, clause: &Clause, question: Question) -> bool {
        let mut siblings = body.clauses.iter().filter(|other| other.alternative == clause.alternative);
        siblings.all(|sibling| match sibling.says {
            Says::Atom(atom) => question.allows(&sibling.path, atom),
            Says::Names(id) => {
                denotations(self.grammar, id).iter().any(|case| question.allows_all(&sibling.path, &case.definite))
            }
            Says::Shares(_) | Says::Defined => true,
        })
    }

    /// The trail that ends with this clause.
    pub(super) fn through(&mut self, body: &Body, clause: &Clause, question: Question) -> Trail {
        let mut trail = match (&clause.says, question.path.strip_prefix(&clause.path[..])) {
            (Says::Names(id), Some(path)) => {
                let prefix = joined(question.prefix, &clause.path);
                self.in_named(*id, Question { path, prefix: &prefix, ..question })
            }
            _ => Trail::new(),
        };
        trail.push(body.link(clause.span));
        trail
    }

    /// The trail in a definition that a clause names. If no term there accounts for the value, its name does.
    pub(super) fn in_named(&mut self, id: DefinitionId, question: Question) -> Trail {
        let entries = denotations(self.grammar, id);
        let entry = entries.iter().position(|entry| question.value.is_possible_in(entry, question.path)).unwrap_or(0);
        if let Some(description) = entries.get(entry)
            && let Some(trail) = deep(|| self.in_entry(id, entry, Question { description, ..question }))
        {
            return trail;
        }
        let body = self.body(id);
        vec![body.link(body.name)]
    }
}

pub(super) fn origin_of(path: &[Symbol], value: PathValue, mut trail: Trail) -> Origin {
    trail.reverse();
    Origin { path: path.into(), value, chain: trail }
}

/// The paths of the atoms, empty values and tags that a matrix shows.
fn value_paths(structure: &Structure, arrangement: &Arrangement) -> Vec<Path> {
    let mut paths = Vec::new();
    Matrix::new(structure, arrangement, &Emphasis::None).visit_rows(&mut |row| {
        if row.value.tag.is_some() || !row.value.has_rows() {
            paths.push(row.path.clone());
        }
    });
    paths
}
