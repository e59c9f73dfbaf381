//! What a value overrode: the other clauses that speak of its path, and the lexical defaults that it kept out.
//!
//! The *winner* is the clause that gave the value,
//! and a *loser* is what another clause says that cannot stand beside it.

use indexmap::IndexSet;

use super::account::{MOST_OVERRIDES_FOLLOWED, Origin, PathValue};
use super::body::{Body, DirectAlias, IMPLICIT, denotations, structures};
use super::clauses::{Clause, Says};
use super::lexical::applications;
use super::trace::{Question, Tracer, origin_of};
use crate::engine::structure::{Path, Structure, Symbol, joined};

/// How many overridden values are listed for one link.
const MOST_OVERRIDDEN: usize = 12;

struct Loser<'b> {
    clause: &'b Clause,
    path: Path,
    value: PathValue,
}

impl Tracer<'_> {
    /// The values that `winner`, or else a lexical default, has displaced.
    pub(super) fn overridden(&mut self, body: &Body, winner: Option<&Clause>, question: Question) -> Vec<Origin> {
        if self.override_depth == MOST_OVERRIDES_FOLLOWED {
            return Vec::new();
        }
        let mut losers = Vec::new();
        if let Some(winner) = winner {
            losers = self.lost_atoms(body, winner, question);
            losers.extend(lost_sharing(body, winner, question));
            losers.truncate(MOST_OVERRIDDEN);
        }
        self.override_depth += 1;
        let mut lost = Vec::new();
        for Loser { clause, path, value } in losers {
            let trail = self.through(body, clause, Question { path: &path, value, ..question });
            lost.push(origin_of(&path, value, trail));
        }
        lost.extend(self.blocked_defaults(body, question));
        self.override_depth -= 1;
        lost
    }

    /// What lexical defaults would have given the path, had it not had this value.
    fn blocked_defaults(&mut self, body: &Body, question: Question) -> Vec<Origin> {
        let mut defaults: Vec<_> = applications(body, question).map(|one| one.default).collect();
        defaults.dedup();
        let mut blocked = Vec::new();
        for default in defaults {
            let Some(consequent) = denotations(self.grammar, default).first() else { continue };
            for (path, atom) in clashing_atoms(&consequent.definite, question.path, question.value) {
                let value = PathValue::Atom(atom);
                let mut trail = self.in_named(default, Question { path: &path, value, ..question });
                trail.push(body.link(body.name));
                blocked.push(origin_of(&path, value, trail));
            }
        }
        blocked
    }

    /// The atoms that other clauses give to the path, to a prefix of it, or below it.
    fn lost_atoms<'b>(&self, body: &'b Body, winner: &Clause, question: Question) -> Vec<Loser<'b>> {
        let Question { description, path, value, .. } = question;
        let mut losers = Vec::new();
        for clause in &body.clauses {
            let holds_with_winner = clause.alternative.is_none() || clause.alternative == winner.alternative;
            if std::ptr::eq(clause, winner) || !(holds_with_winner || yields_to(clause, winner)) {
                continue;
            }
            let rest = match path.strip_prefix(&clause.path[..]) {
                Some(rest) => rest,
                // Nothing can stand below an atom.
                None if clause.path.starts_with(path) && matches!(value, PathValue::Atom(_)) => &[],
                None => continue,
            };
            match clause.says {
                Says::Atom(atom) if clause.path[..] != *path || value != PathValue::Atom(atom) => {
                    losers.push(Loser { clause, path: clause.path.clone(), value: PathValue::Atom(atom) });
                }
                Says::Names(id) => {
                    let mut clashing = IndexSet::new();
                    for denotation in denotations(self.grammar, id) {
                        let holders =
                            if yields_to(clause, winner) { structures(denotation) } else { vec![&denotation.definite] };
                        clashing.extend(holders.into_iter().flat_map(|holder| clashing_atoms(holder, rest, value)));
                    }
                    for (at, atom) in clashing {
                        losers.push(Loser { clause, path: joined(&clause.path, &at), value: PathValue::Atom(atom) });
                    }
                }
                _ => {}
            }
        }
        // An overridable atom that gives way in one alternative may still stand in another, and is then not lost.
        if !winner.is_strict {
            losers.retain(|loser| !loser.value.is_possible_in(description, &loser.path));
        }
        losers
    }
}

/// Whether `winner` overrides the clause by its `!`. Unification rules alternatives out too, but that is no overriding.
fn yields_to(clause: &Clause, winner: &Clause) -> bool {
    winner.is_strict
        && !clause.is_strict
        && clause.alternative != Some(IMPLICIT)
        && (winner.alternative.is_none() || winner.alternative == clause.alternative)
}

/// The sharing of the path, or of a prefix of it, that the winner has undone.
fn lost_sharing<'b>(body: &'b Body, winner: &Clause, question: Question) -> Vec<Loser<'b>> {
    let mut losers = Vec::<Loser>::new();
    if question.value == PathValue::Presence {
        return losers;
    }
    let result = &question.description.definite;
    for DirectAlias { alias, shared, clause } in body.direct_aliases(question.path) {
        let is_undone = result.follow(question.path).is_some_and(|node| result.follow(&alias) != Some(node));
        let is_listed = losers.iter().any(|loser| loser.path == *shared);
        if yields_to(clause, winner) && clause.alternative.is_none() && is_undone && !is_listed {
            losers.push(Loser { clause, path: shared.clone(), value: PathValue::Sharing });
        }
    }
    losers
}

/// The atoms of `structure` that cannot stand beside `value` at `path`: one on the way, or those below an atom.
pub(super) fn clashing_atoms(structure: &Structure, path: &[Symbol], value: PathValue) -> Vec<(Path, Symbol)> {
    for length in 0..=path.len() {
        if let Some(atom) = structure.atom_at(&path[..length]) {
            let is_the_value = length == path.len() && value == PathValue::Atom(atom);
            return if is_the_value { Vec::new() } else { vec![(path[..length].into(), atom)] };
        }
    }
    let has_features = structure.follow(path).is_some_and(|node| structure.graph().is_substantive(node));
    let mut below = Vec::new();
    if has_features && matches!(value, PathValue::Atom(_)) {
        for equation in structure.equations() {
            if equation.path.starts_with(path)
                && let Some(atom) = structure.atom_at(&equation.path)
            {
                below.push((equation.path, atom));
            }
        }
    }
    below
}
