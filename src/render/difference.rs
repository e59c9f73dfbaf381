//! How two descriptions differ, equation by equation.

use super::{Block, Line, Tone};
use crate::engine::description::Description;
use crate::engine::structure::{Equation, Side};
use crate::grammar::brief;
use crate::syntax::write;

/// What only `old` says, marked `-`, and what only `new` says, marked `+`, with the lines on one path together.
pub fn difference_block(old: &Description, new: &Description) -> Block {
    let only = |ours: &Description, theirs: &Description, sign: &'static str| {
        let is_news = |equation: &Equation| {
            let is_hardened =
                matches!(equation.value, Side::Soft(atom) if theirs.definite.atom_at(&equation.path) != Some(atom));
            is_hardened || !equation.holds(theirs.definite.graph(), theirs.definite.root())
        };
        let equations = ours.definite.equations().into_iter().filter(is_news);
        let parts = ours.indefinite().iter().filter(|part| !theirs.indefinite().contains(part));
        let equations =
            equations.map(|equation| (false, write::path(&equation.path), sign, write::equation(&equation)));
        equations.chain(parts.map(|part| (true, String::new(), sign, brief(&part.clone().into())))).collect::<Vec<_>>()
    };
    let mut lines = [only(old, new, "-"), only(new, old, "+")].concat();
    lines.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    lines
        .into_iter()
        .map(|(_, _, sign, text)| Line::new(format!("{sign} {text}"), if sign == "-" { Tone::Bad } else { Tone::Good }))
        .collect()
}
