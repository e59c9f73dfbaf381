//! Tracing a value to its origin. Structures carry no origins, so a value is followed backwards: to the clause of its
//! definition that gives it, and if that names a template, on into the template. Each choice is checked against what
//! the template was compiled to, so a value that was overridden on the way is never taken for the one that stayed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::account::{Link, Origin, Origins, PathValue};
use super::body::{Application, Body, denotations, structures};
use super::clauses::{Clause, Says};
use super::overriding::rivals;
use crate::engine::description::{Description, Unifier};
use crate::engine::structure::{Path, Structure, Symbol, joined};
use crate::grammar::{DefinitionId, Grammar, Query};
use crate::limits::deep;
use crate::render::{Content, Emphasis, Matrix};
use crate::syntax::{Arrangement, Kind, Statement, ValueKind};

/// What a description is the meaning of.
#[derive(Clone, Copy)]
pub enum Subject<'q> {
    /// With the number of the entry, as a word may have several.
    Definition(DefinitionId, usize),
    Query(&'q Query),
}

pub struct Tracer<'a> {
    pub(super) grammar: &'a Grammar,
    unifier: &'a mut Unifier,
    bodies: FxHashMap<DefinitionId, Rc<Body>>,
    /// How many more clauses may be looked at.
    budget: usize,
    /// How many overridden values lie between the one being traced and the one asked about.
    pub(super) history: usize,
}

/// A value to account for.
#[derive(Clone, Copy)]
pub(super) struct Question<'q> {
    pub description: &'q Description,
    pub path: &'q [Symbol],
    pub value: PathValue,
    /// The structure that the value was seen in, and where in it this description stands. It tells alternatives apart.
    pub seen: (&'q Structure, &'q [Symbol]),
}

/// A chain, from the definition that states the value back to the one asked about.
type Trail = Vec<Link>;

impl<'a> Tracer<'a> {
    pub fn new(grammar: &'a Grammar, unifier: &'a mut Unifier, budget: usize) -> Tracer<'a> {
        Tracer { grammar, unifier, bodies: FxHashMap::default(), budget, history: 0 }
    }

    /// The origin of every value that the matrices of `description` show.
    pub fn origins(&mut self, subject: Subject, description: &Description, arrangement: &Arrangement) -> Origins {
        let mut origins = Origins::default();
        for holder in structures(description) {
            if self.budget > 0 && !origins.known.contains_key(holder) {
                let found = self.values(subject, description, holder, &value_paths(holder, arrangement));
                origins.known.insert(holder.clone(), found.into_iter().map(|one| (one.path.clone(), one)).collect());
            }
        }
        Origins { is_partial: self.budget == 0, ..origins }
    }

    /// The origins of the value at `path`, or of those below it, in the definite part and in each alternative.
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
            let is_value = !path.is_empty() && (below.is_empty() || holder.shared_nodes().contains(&value));
            let paths = is_value.then(|| path.into()).into_iter().chain(below.iter().map(|rest| joined(path, rest)));
            for origin in self.values(subject, description, holder, &paths.collect::<Vec<_>>()) {
                let is_same = |(old, _): &(Origin, bool)| {
                    old.path == origin.path && old.value == origin.value && old.stated_by() == origin.stated_by()
                };
                if place == 0 || !found.iter().any(is_same) {
                    found.push((origin, place > 0));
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
        let (shared, all) = (holder.shared_nodes(), structures(description));
        let origin = |path: &Path| {
            self.spend(all.len())?;
            let is_shared = holder.follow(path).is_some_and(|node| shared.contains(&node));
            let value = holder
                .atom_at(path)
                .map_or(if is_shared { PathValue::Sharing } else { PathValue::Presence }, PathValue::Atom);
            // Where the alternatives give the value, an empty one only holds their place.
            let is_filled =
                |other: &&Structure| other.follow(path).is_some_and(|node| other.graph().is_substantive(node));
            if value == PathValue::Presence && all.iter().any(is_filled) && std::ptr::eq(holder, all[0]) {
                return None;
            }
            let question = Question { description, path, value, seen: (holder, &[]) };
            let trail = match subject {
                Subject::Definition(id, entry) => self.in_entry(id, entry, question),
                Subject::Query(_) => self.in_body(&body, question),
            };
            Some(origin_of(path, value, trail.filter(|_| self.budget > 0)?))
        };
        paths.iter().filter_map(origin).collect()
    }

    fn body(&mut self, id: DefinitionId) -> Rc<Body> {
        self.bodies.entry(id).or_insert_with(|| Body::of_definition(self.grammar, id, self.unifier).into()).clone()
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = if self.unifier.cancel.check().is_ok() { self.budget.saturating_sub(work) } else { 0 };
        (self.budget > 0).then_some(())
    }

    fn in_entry(&mut self, id: DefinitionId, entry: usize, question: Question) -> Option<Trail> {
        let (grammar, body) = (self.grammar, self.body(id));
        let mut rules = indexmap::IndexMap::new();
        for clause in body.clauses.iter().filter(|_| entry > 0) {
            if let Says::Names(rule) = clause.says
                && grammar[rule].kind() == Some(Kind::LexicalRule)
            {
                rules.entry(rule).or_insert(clause);
            }
        }
        // The entries as written come first, and then what each lexical rule makes of them.
        let entries = denotations(grammar, id);
        let written = if grammar.is_expanded(grammar[id].source) { entries.len().div_ceil(rules.len() + 1) } else { 1 };
        if rules.is_empty() || entry < written {
            return self.in_body(&body, question);
        }
        let (input, first) = (&entries[entry % written], entry / written - 1);
        self.by_default(&body, question)
            .or_else(|| {
                let mut rules = rules.iter().cycle().skip(first).take(rules.len());
                rules.find_map(|(&rule, clause)| self.by_lexical_rule(&body, (rule, clause), input, question))
            })
            .or_else(|| self.in_body(&body, Question { description: input, ..question }))
    }

    fn by_lexical_rule(
        &mut self,
        body: &Body,
        (rule, clause): (DefinitionId, &Clause),
        input: &Description,
        question: Question,
    ) -> Option<Trail> {
        let Statement::LexicalRule(_, mappings) = &*self.grammar[rule].statement else { return None };
        let out = joined(&[Symbol::OUT], question.path);
        let mapping = mappings.iter().rfind(|mapping| out.starts_with(&mapping.target.labels))?;
        let mut trail = match &mapping.value.kind {
            ValueKind::Atom(atom) if question.value == PathValue::Atom(*atom) => Trail::new(),
            ValueKind::Path(from) => {
                let path = joined(from.get(1..)?, &out[mapping.target.labels.len()..]);
                let earlier = Question { description: input, path: &path, seen: (&input.definite, &[]), ..question };
                match from[0] == Symbol::IN {
                    true if !question.value.is_possible_in(input, &path) => return None,
                    true => self.in_body(body, earlier).unwrap_or_default(),
                    false => Trail::new(),
                }
            }
            _ => return None,
        };
        trail.push(self.body(rule).link(mapping.target.span.to(mapping.value.span)));
        let mut link = body.link(clause.span);
        for (path, atom) in rivals(&input.definite, question.path, question.value) {
            let lost = Question { description: input, path: &path, value: PathValue::Atom(atom), ..question };
            link.overrode.extend(self.in_body(body, lost).map(|trail| origin_of(&path, lost.value, trail)));
        }
        trail.push(link);
        Some(trail)
    }

    fn in_body(&mut self, body: &Body, question: Question) -> Option<Trail> {
        let Question { description, path, value, .. } = question;
        let is_confirmed = |alias: &[Symbol]| value.is_possible_in(description, alias);
        self.by_default(body, question)
            .or_else(|| self.by_clause(body, &body.aliases(path, is_confirmed), question))
            .or_else(|| self.by_packed_default(body, question))
            // An alternative need not repeat the sharing around it, and then has the value at one of its paths only.
            .or_else(|| self.by_clause(body, &body.aliases(path, |_| true), question))
    }

    /// A default's alternatives that do not touch the entry are added whole, without a step of their own.
    fn by_packed_default(&mut self, body: &Body, question: Question) -> Option<Trail> {
        let (grammar, Question { path, value, .. }) = (self.grammar, question);
        let gives = |&id: &DefinitionId| {
            let aliases = self.body(id).aliases(path, |_| true);
            aliases
                .iter()
                .any(|alias| denotations(grammar, id).iter().any(|denotation| value.is_possible_in(denotation, alias)))
        };
        let default = applications(body, question).map(|one| one.default).find(gives)?;
        self.through_default(body, default, path, question)
    }

    /// By the likeliest clause that gives the value to one of the `aliases`.
    fn by_clause(&mut self, body: &Body, aliases: &[Path], question: Question) -> Option<Trail> {
        let value = question.value;
        self.spend(1 + aliases.len() * (body.clauses.len() + body.sharing.len()))?;
        let mut candidates = Vec::new();
        for (distance, alias) in aliases.iter().enumerate() {
            for (place, clause) in body.clauses.iter().enumerate() {
                let Some(is_certain) = self.gives(body, place, alias, value) else { continue };
                let is_ruled_out = clause.alternative.is_some() && !self.is_taken(body, clause, question);
                let is_named = matches!(clause.says, Says::Names(_));
                let is_certain = is_certain && clause.alternative.is_none();
                candidates.push((is_ruled_out, !clause.is_strict, !is_certain, distance, is_named, place));
            }
        }
        let (.., distance, _, place) = candidates.into_iter().min()?;
        let (clause, alias) = (&body.clauses[place], &aliases[distance]);
        let mut trail = self.through(body, clause, Question { path: alias, ..question });
        let link = trail.last_mut()?;
        link.shared_with = (distance > 0).then(|| alias.clone());
        link.overrode = self.overridden(body, Some(clause), question);
        if link.overrode.is_empty() && distance > 0 {
            link.overrode = self.overridden(body, Some(clause), Question { path: alias, ..question });
        }
        Some(trail)
    }

    /// Whether a clause gives the value, and if so whether it does in all its cases.
    fn gives(&self, body: &Body, place: usize, path: &[Symbol], value: PathValue) -> Option<bool> {
        let clause = &body.clauses[place];
        let is_so = match (&clause.says, value) {
            (_, PathValue::Sharing) => {
                let start = body.sharing.partition_point(|&(.., owner)| owner < place);
                let mut own = body.sharing[start..].iter().take_while(|&&(.., owner)| owner == place);
                own.any(|(one, other, _)| one[..] == *path || other[..] == *path)
            }
            (Says::Names(id), _) if let Some(rest) = path.strip_prefix(&clause.path[..]) => {
                let denotations = denotations(self.grammar, *id);
                let is_possible = denotations.iter().any(|denotation| value.is_possible_in(denotation, rest));
                return is_possible
                    .then(|| denotations.iter().all(|denotation| value.is_in(&denotation.definite, rest)));
            }
            (Says::Atom(atom), PathValue::Atom(wanted)) => *atom == wanted && clause.path[..] == *path,
            (_, PathValue::Atom(_)) => false,
            (Says::Shares(other), PathValue::Presence) => clause.path.starts_with(path) || other.starts_with(path),
            (_, PathValue::Presence) => clause.path.starts_with(path),
        };
        is_so.then_some(true)
    }

    /// Whether nothing in the clause's alternative contradicts the structure that the value was seen in.
    fn is_taken(&self, body: &Body, clause: &Clause, Question { seen: (holder, prefix), .. }: Question) -> bool {
        let agrees = |path: &[Symbol], atom| holder.atom_at(&joined(prefix, path)).is_none_or(|found| found == atom);
        body.clauses.iter().filter(|other| other.alternative == clause.alternative).all(|other| match other.says {
            Says::Atom(atom) => agrees(&other.path, atom),
            Says::Names(id) => denotations(self.grammar, id).iter().any(|denotation| {
                denotation.definite.equations().iter().all(|equation| match equation.value {
                    crate::engine::structure::Side::Atom(atom) => agrees(&joined(&other.path, &equation.path), atom),
                    _ => true,
                })
            }),
            Says::Shares(_) | Says::Defined => true,
        })
    }

    /// The trail that ends with this clause.
    pub(super) fn through(&mut self, body: &Body, clause: &Clause, question: Question) -> Trail {
        let mut trail = match (&clause.says, question.path.strip_prefix(&clause.path[..])) {
            (Says::Names(id), Some(path)) => {
                let prefix = joined(question.seen.1, &clause.path);
                self.in_named(*id, Question { path, seen: (question.seen.0, &prefix), ..question })
            }
            _ => Trail::new(),
        };
        trail.push(body.link(clause.span));
        trail
    }

    pub(super) fn in_named(&mut self, id: DefinitionId, question: Question) -> Trail {
        let denotations = denotations(self.grammar, id).iter().enumerate();
        let found = denotations.min_by_key(|(_, denotation)| !question.value.is_possible_in(denotation, question.path));
        let trail = found
            .and_then(|(entry, description)| deep(|| self.in_entry(id, entry, Question { description, ..question })));
        trail.unwrap_or_else(|| {
            let body = self.body(id);
            vec![body.link(body.name)]
        })
    }

    fn by_default(&mut self, body: &Body, question: Question) -> Option<Trail> {
        let Question { path, value, .. } = question;
        let has = |structure: &Structure| match value {
            PathValue::Sharing => structure.follow(path).is_some_and(|node| structure.shared_nodes().contains(&node)),
            _ => value.is_in(structure, path),
        };
        let application = applications(body, question).find(|one| has(&one.after) && !has(&one.before))?;
        let (denotation, after) = (denotations(self.grammar, application.default).first()?, &application.after);
        let aliases = body.aliases(path, |alias| value.is_in(after, alias));
        let alias = aliases.iter().find(|alias| value.is_possible_in(denotation, alias)).map_or(path, |alias| alias);
        self.through_default(body, application.default, alias, question)
    }

    fn through_default(
        &mut self,
        body: &Body,
        default: DefinitionId,
        alias: &[Symbol],
        question: Question,
    ) -> Option<Trail> {
        let mut trail = self.in_named(default, Question { path: alias, ..question });
        let shared_with = (alias != question.path).then(|| alias.into());
        trail.last_mut()?.overrode.extend(self.overridden(body, None, question));
        trail.push(Link { shared_with, ..body.link(body.name) });
        Some(trail)
    }
}

pub(super) fn origin_of(path: &[Symbol], value: PathValue, mut trail: Trail) -> Origin {
    trail.reverse();
    Origin { path: path.into(), value, chain: trail }
}

/// The work of the lexical defaults on the reading in question.
pub(super) fn applications<'b>(body: &'b Body, question: Question<'b>) -> impl Iterator<Item = &'b Application> {
    let Question { description, seen: (holder, prefix), .. } = question;
    body.defaults.iter().filter(move |Application { before, .. }| match description.is_definite() {
        true => before.subsumes(&description.definite),
        false => before.equations().iter().all(|equation| {
            let found = holder.atom_at(&joined(prefix, &equation.path));
            found.is_none() || before.atom_at(&equation.path).is_none_or(|atom| Some(atom) == found)
        }),
    })
}

/// The paths of the atoms, empty values and tags that a matrix shows.
fn value_paths(structure: &Structure, arrangement: &Arrangement) -> Vec<Path> {
    let mut paths = Vec::new();
    Matrix::new(structure, arrangement, &Emphasis::None).visit_rows(&mut |row| {
        if row.value.tag.is_some() || matches!(row.value.content, Content::Leaf(_)) {
            paths.push(row.path.clone());
        }
    });
    paths
}
