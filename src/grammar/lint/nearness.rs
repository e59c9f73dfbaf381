//! Whether two names are one typing error apart, and how likely that is to be an accident.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::engine::structure::Symbol;

/// Anything longer is a formula or a phrase, and no name.
const LONGEST: usize = 40;
/// Names as long as this seldom differ by one letter on purpose.
const LONG: usize = 5;

/// How sure it is that two names were meant to be one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nearness {
    Faint,
    Likely,
    Clear,
}

/// The hashes of the name in lower case, whole and without each of its letters. Names that are one typing error apart
/// have one of these in common, so an index of them finds the candidates without comparing every two names.
pub fn shortenings(name: Symbol) -> Vec<u64> {
    let letters: Vec<_> = name.as_str().to_lowercase().chars().take(LONGEST + 1).collect();
    if letters.len() > LONGEST {
        return Vec::new();
    }
    let without = |place: usize| {
        let rest: String = letters.iter().enumerate().filter(|&(other, _)| other != place).map(|(_, c)| c).collect();
        FxBuildHasher.hash_one(rest)
    };
    let mut keys: Vec<_> = (0..=letters.len()).map(without).collect();
    keys.dedup();
    keys
}

/// `None` also for the ways in which names differ on purpose: `arg1` and `arg2`, `vform` and `pform`, `N` and `NP`.
pub fn nearness(written: &str, meant: &str) -> Option<Nearness> {
    let letters = |name: &str| name.to_lowercase().chars().collect::<Vec<_>>();
    let (first, second) = (letters(written), letters(meant));
    let shorter = first.len().min(second.len());
    if written == meant || shorter < 2 {
        return None;
    }
    // What is left of each name without their common prefix and suffix.
    let prefix = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let suffix = first[prefix..].iter().rev().zip(second[prefix..].iter().rev()).take_while(|(a, b)| a == b).count();
    let ours = &first[prefix..first.len() - suffix];
    let theirs = &second[prefix..second.len() - suffix];

    let at_start = prefix == 0;
    let at_end = suffix == 0;
    let can_be_mistyped = |&c: &char| c.is_alphabetic() || (matches!(c, '_' | '-') && !at_start && !at_end);
    if !ours.iter().chain(theirs).all(can_be_mistyped) {
        return None;
    }
    let by_length = if shorter >= LONG { Nearness::Clear } else { Nearness::Likely };
    match (ours, theirs) {
        // Only the case differs.
        ([], []) => Some(by_length),
        // Two letters have changed places.
        ([a, b], [c, d]) if (a, b) == (d, c) => Some(by_length),
        // A first letter is seldom mistyped, but it may be dropped.
        _ if at_start => (ours.is_empty() && shorter >= LONG).then_some(Nearness::Faint),
        // A letter is doubled.
        ([extra], []) if *extra == first[prefix - 1] => Some(by_length),
        // A letter is added or dropped.
        ([_], []) | ([], [_]) if shorter < 3 => (!at_end).then_some(Nearness::Faint),
        ([_], []) | ([], [_]) => Some(if at_end { Nearness::Likely } else { by_length }),
        // One letter stands for another.
        ([_], [_]) if shorter >= 3 => Some(if at_end { Nearness::Faint } else { Nearness::Likely }),
        _ => None,
    }
}
