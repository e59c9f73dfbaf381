//! What a value overrode: the other clauses that speak of its path, and the lexical defaults that it kept out.

use super::account::{DEEPEST_HISTORY, Origin, PathValue};
use super::body::{Body, IMPLICIT, denotations, structures};
use super::clauses::{Clause, Says};
use super::trace::{Question, Tracer, applications, origin_of};
use crate::engine::structure::{Path, Structure, Symbol, joined};

/// How many overridden values are listed for one link.
const MOST_OVERRIDDEN: usize = 12;

impl Tracer<'_> {
    /// The values that `winner`, or else a lexical default, has displaced.
    pub(super) fn overridden(&mut self, body: &Body, winner: Option<&Clause>, question: Question) -> Vec<Origin> {
        if self.history == DEEPEST_HISTORY {
            return Vec::new();
        }
        let mut losers = winner.map_or(Vec::new(), |winner| self.losers(body, winner, question));
        losers.truncate(MOST_OVERRIDDEN);
        self.history += 1;
        let mut lost = Vec::new();
        for (clause, path, value) in losers {
            lost.push(origin_of(&path, value, self.through(body, clause, Question { path: &path, value, ..question })));
        }
        let mut defaults: Vec<_> = applications(body, question).map(|one| one.default).collect();
        defaults.dedup();
        for default in defaults {
            let denotations = denotations(self.grammar, default).iter();
            for (path, atom) in
                denotations.flat_map(|denotation| rivals(&denotation.definite, question.path, question.value))
            {
                let mut trail =
                    self.in_named(default, Question { path: &path, value: PathValue::Atom(atom), ..question });
                trail.push(body.link(body.name));
                lost.push(origin_of(&path, PathValue::Atom(atom), trail));
            }
        }
        self.history -= 1;
        lost
    }

    /// The clauses that say something else of the path, and what they say.
    fn losers<'b>(&self, body: &'b Body, winner: &Clause, question: Question) -> Vec<(&'b Clause, Path, PathValue)> {
        let (Question { description, path, value, .. }, mut losers) = (question, Vec::new());
        // Unification rules alternatives out too, but only `!` overrides them.
        let yields = |clause: &Clause| {
            winner.is_strict
                && !clause.is_strict
                && clause.alternative != Some(IMPLICIT)
                && (winner.alternative.is_none() || winner.alternative == clause.alternative)
        };
        let is_rival = |clause: &&Clause| {
            !std::ptr::eq(*clause, winner)
                && (clause.alternative.is_none() || clause.alternative == winner.alternative || yields(clause))
        };
        for clause in body.clauses.iter().filter(is_rival) {
            let is_below = clause.path.starts_with(path) && matches!(value, PathValue::Atom(_));
            let rest = path.strip_prefix(&clause.path[..]).or(is_below.then_some(&[]));
            match (&clause.says, rest) {
                (Says::Atom(atom), Some(_)) if clause.path[..] != *path || value != PathValue::Atom(*atom) => {
                    losers.push((clause, clause.path.clone(), PathValue::Atom(*atom)))
                }
                (Says::Names(id), Some(rest)) => {
                    let cases = denotations(self.grammar, *id).iter().flat_map(|denotation| match yields(clause) {
                        true => structures(denotation),
                        false => vec![&denotation.definite],
                    });
                    let found: indexmap::IndexSet<_> = cases.flat_map(|case| rivals(case, rest, value)).collect();
                    losers.extend(
                        found.into_iter().map(|(at, atom)| (clause, joined(&clause.path, &at), PathValue::Atom(atom))),
                    );
                }
                _ => {}
            }
        }
        // Beside an overridable atom in one alternative, the other alternatives keep theirs.
        losers.retain(|(_, at, lost)| winner.is_strict || !lost.is_possible_in(description, at));
        for (alias, end, place) in body.neighbours(path).filter(|_| value != PathValue::Presence) {
            let (clause, result) = (&body.clauses[place], &description.definite);
            let is_undone = result.follow(path).is_some_and(|node| result.follow(&alias) != Some(node));
            let is_listed = losers.iter().any(|(_, at, lost)| at == end && *lost == PathValue::Sharing);
            if yields(clause) && clause.alternative.is_none() && is_undone && !is_listed {
                losers.push((clause, end.clone(), PathValue::Sharing));
            }
        }
        losers
    }
}

/// The atoms of `structure` that cannot stand beside `value` at `path`: one on the way, or those below an atom.
pub(super) fn rivals(structure: &Structure, path: &[Symbol], value: PathValue) -> Vec<(Path, Symbol)> {
    let on_the_way = (0..=path.len()).find_map(|length| Some((length, structure.atom_at(&path[..length])?)));
    match (on_the_way, value) {
        (Some((length, atom)), _) if length == path.len() && value == PathValue::Atom(atom) => Vec::new(),
        (Some((length, atom)), _) => vec![(path[..length].into(), atom)],
        (None, PathValue::Atom(_))
            if structure.follow(path).is_some_and(|node| structure.graph().is_substantive(node)) =>
        {
            let below = structure.equations().into_iter().filter(|equation| equation.path.starts_with(path));
            below
                .filter_map(|equation| Some((structure.atom_at(&equation.path)?, equation.path)))
                .map(|(atom, at)| (at, atom))
                .collect()
        }
        _ => Vec::new(),
    }
}
