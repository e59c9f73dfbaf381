//! Adds to the account of a failure that one of its values was left behind when a `!` undid some sharing.

use crate::engine::description::{Conflict, Demand, Failure, Reason};
use crate::engine::structure::{Clash, Found, Side, Structure, Symbol};
use crate::grammar::{Facts, UndoneSharing};
use crate::parser::{Cause, Parser};
use crate::syntax::{Diagnostic, write};

/// A value that takes part in a failure, and where.
pub struct Culprit<'f> {
    path: &'f [Symbol],
    value: Found,
}

pub fn culprits_of_cause(cause: &Cause) -> Vec<Culprit<'_>> {
    match cause {
        Cause::Unification(failure) => culprits(failure),
        Cause::Values(equations) => {
            let atoms = equations.iter().filter_map(|equation| match equation.value {
                Side::Atom(atom) => Some(Culprit { path: &equation.path, value: Found::Atom(atom) }),
                _ => None,
            });
            atoms.collect()
        }
        _ => Vec::new(),
    }
}

pub fn culprits(failure: &Failure) -> Vec<Culprit<'_>> {
    let mut conflicts = Vec::new();
    match failure {
        Failure::Conflict(conflict) => conflicts.push(conflict),
        Failure::Jointly(all) => conflicts.extend(all),
        Failure::NoAlternative(alternatives) => {
            for (_, reason) in alternatives {
                if let Reason::Conflict(conflict) = reason {
                    conflicts.push(conflict);
                }
            }
        }
    }
    let mut culprits = Vec::new();
    for conflict in conflicts {
        match conflict {
            Conflict::Clash(Clash::Values { path, left, right }) => {
                culprits.extend([*left, *right].map(|value| Culprit { path, value }));
            }
            Conflict::Violated(constraint) if let Demand::Not(atom) = constraint.demand => {
                culprits.push(Culprit { path: &constraint.path, value: Found::Atom(atom) });
            }
            _ => {}
        }
    }
    culprits
}

pub fn add_undone_sharing(message: &mut Diagnostic, culprits: &[Culprit], facts: &Facts, parser: &Parser) {
    let grammar = &parser.tables.grammar;
    let all = grammar.undone_sharing(facts, &mut parser.fresh_unifier());
    let Some(undone) = all.iter().find(|undone| is_behind(undone, culprits, facts)) else { return };
    let [path, other] = undone.written_paths();
    let owner = undone.definition.map_or(String::new(), |id| format!(" in {}", grammar.title(id)));
    let outcome =
        undone.kept_atom().map_or("kept its old value".into(), |atom| format!("stayed {}", write::atom(atom)));
    message.labels.push((undone.mark.excerpt(), format!("this `!` undid the sharing of {path} with {other}")));
    message
        .notes
        .push(format!("{other}{owner} {outcome}, since the `!` on line {} changed only {path}", undone.mark.line()));
    if undone.is_suspect {
        message.help = Some(UndoneSharing::advice(std::slice::from_ref(undone)));
    }
}

/// Whether a culprit is the value that the other path kept, and has come from there.
fn is_behind(undone: &UndoneSharing, culprits: &[Culprit], facts: &Facts) -> bool {
    let has = |kept: &Structure, rest: &[Symbol], value| match value {
        Found::Atom(atom) => kept.atom_at(rest) == Some(atom),
        Found::Features(label) => kept.follow(rest).and_then(|node| kept.graph().get(node, label)).is_some(),
    };
    let mut remaining = facts.without(|fact| fact.stands_at(&undone.sharing.site));
    // No fact that is left need speak of the path.
    remaining.link(&undone.other, &undone.other);
    culprits.iter().any(|Culprit { path, value }| {
        (0..=path.len()).map(|length| path.split_at(length)).any(|(start, rest)| {
            undone.kept.iter().any(|kept| has(kept, rest, *value)) && remaining.may_coincide(start, &undone.other)
        })
    })
}
