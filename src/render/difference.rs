//! How two descriptions differ, equation by equation.

use super::{Block, Line, Tone};
use crate::engine::description::Description;
use crate::engine::structure::{Equation, Side};
use crate::grammar::brief;
use crate::syntax::write;

/// What a line is about, in the order in which lines are listed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Path(String),
    Indefinite,
}

/// What only `old` says, marked `-`, and what only `new` says, marked `+`, with the lines on one path together.
pub fn difference_block(old: &Description, new: &Description) -> Block {
    let removed = only_in(old, new).map(|(topic, text)| (topic, Line::new(format!("- {text}"), Tone::Bad)));
    let added = only_in(new, old).map(|(topic, text)| (topic, Line::new(format!("+ {text}"), Tone::Good)));
    let mut lines: Vec<_> = removed.chain(added).collect();
    lines.sort_by(|(one, _), (other, _)| one.cmp(other));
    lines.into_iter().map(|(_, line)| line).collect()
}

fn only_in(ours: &Description, theirs: &Description) -> impl Iterator<Item = (Topic, String)> {
    let is_news = |equation: &Equation| {
        let is_hardened =
            matches!(equation.value, Side::Soft(atom) if theirs.definite.atom_at(&equation.path) != Some(atom));
        is_hardened || !equation.holds(theirs.definite.graph(), theirs.definite.root())
    };
    let equations = ours.definite.equations().into_iter().filter(is_news);
    let equations = equations.map(|equation| (Topic::Path(write::path(&equation.path)), write::equation(&equation)));
    let parts = ours.indefinite().iter().filter(|part| !theirs.indefinite().contains(part));
    equations.chain(parts.map(|part| (Topic::Indefinite, brief(&part.clone().into()))))
}
