//! The left-corner filter with lookahead: which edges can be part of a parse, going by the words around them.
//!
//! It works on *kinds* of phrase. What a rule asks of a daughter is a *need*, and what it says of its mother a
//! *yield*. A kind is a category, which a filter that heeds features narrows down by a quick-check signature.
//! A yield leads up to the needs that it may fill, and a need to the yields of the rules that it can start.

use std::iter::once;

use fixedbitset::{Block, FixedBitSet};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::quick_check::Signature;
use super::tables::{ANY, Category, Step, Tables};
use crate::lists::Lists;

pub type Kind = u32;

/// Every need of a category is compared with every yield, so further ones go by the category alone.
const MOST_KINDS_IN_A_CATEGORY: u32 = 1_000;

#[derive(Clone, Default)]
pub struct Kinds(FixedBitSet);

impl Kinds {
    #[inline]
    pub fn contains(&self, kind: Kind) -> bool {
        self.0.contains(kind as usize)
    }

    pub fn bytes(&self) -> usize {
        self.0.len() / 8
    }
}

/// For each kind, the kinds that it leads to, as those blocks of a set that are not empty.
struct Links(Lists<(usize, Block)>);

impl Links {
    fn new(count: usize, pairs: impl Iterator<Item = (Kind, Kind)> + Clone) -> Links {
        let (mut rows, mut row) = (Lists::default(), Vec::new());
        for targets in Lists::grouped(count, pairs.map(|(from, to)| (from as usize, to))).iter() {
            row.extend(targets.iter().map(|&to| ((to / Block::BITS) as usize, 1 << (to % Block::BITS))));
            row.sort_unstable_by_key(|&(block, _)| block);
            let blocks = row.chunk_by(|first, second| first.0 == second.0);
            rows.push(blocks.map(|same| (same[0].0, same.iter().fold(0, |bits, one| bits | one.1))));
            row.clear();
        }
        Links(rows)
    }

    /// Takes out of `unreached` the `seeds` that are in it, and all that they lead to without leaving it.
    fn reach(&self, seeds: impl Iterator<Item = Kind>, unreached: &mut FixedBitSet) {
        let mut agenda = Vec::new();
        for seed in seeds.map(|seed| seed as usize) {
            agenda.extend(unreached.contains(seed).then_some(seed));
            unreached.remove(seed);
        }
        let unreached = unreached.as_mut_slice();
        while let Some(kind) = agenda.pop() {
            for &(block, bits) in &self.0[kind] {
                let mut news = bits & unreached[block];
                unreached[block] ^= news;
                while news != 0 {
                    agenda.push(block * Block::BITS as usize + news.trailing_zeros() as usize);
                    news &= news - 1;
                }
            }
        }
    }
}

pub struct Filter {
    count: usize,
    /// For each step, the need there and the yield of its rule.
    steps: Vec<(Kind, Kind)>,
    /// For each step, the needs that can come next. None if the rule can end there.
    followers: Lists<Kind>,
    /// The needs of each category.
    needs: Lists<(Kind, Signature)>,
    up: Links,
    down: Links,
}

/// The need that asks for nothing but a category. The yield that gives no more comes after it.
pub fn plain_need(category: Category) -> Kind {
    2 * category
}

impl Filter {
    pub fn new(tables: &Tables, heeds_features: bool) -> Filter {
        let categories = tables.category_count();
        let (mut narrow, mut counts) = (IndexSet::with_hasher(FxBuildHasher), vec![0; categories]);
        let mut kind = |is_yield: bool, rule: u32, position: u32| {
            let category = tables.category_at(rule, position);
            let signature = if heeds_features { tables.signature_at(rule, position) } else { Signature::default() };
            if signature == Signature::default() || counts[category as usize] >= MOST_KINDS_IN_A_CATEGORY {
                return plain_need(category) + Kind::from(is_yield);
            }
            let (number, is_new) = narrow.insert_full((is_yield, category, signature));
            counts[category as usize] += u32::from(is_new);
            (2 * categories + number) as Kind
        };
        // Yields are numbered first, so that those of one category lie in few blocks.
        let rules = 0..tables.rules.len() as u32;
        let yields: Vec<_> = rules.clone().map(|rule| kind(true, rule, 0)).collect();
        let mut steps = Vec::with_capacity(tables.step_count());
        for (rule, mother) in rules.clone().zip(yields) {
            let needs = (1..tables.steps_of(rule).len() as u32).map(|position| kind(false, rule, position));
            steps.extend(once(mother).chain(needs).map(|need| (need, mother)));
        }

        let count = 2 * categories + narrow.len();
        let traits = |kind: Kind| match (kind as usize).checked_sub(2 * categories) {
            Some(number) => narrow[number],
            None => (kind % 2 == 1, kind / 2, Signature::default()),
        };
        let all_needs = (0..count as Kind).filter(|&kind| !traits(kind).0);
        let needs = Lists::grouped(categories, all_needs.map(|need| (traits(need).1 as usize, (need, traits(need).2))));
        let (mut fits, mut is_seen) = (Vec::new(), FixedBitSet::with_capacity(count));
        for mother in rules.clone().map(|rule| steps[tables.steps_of(rule).start as usize].1) {
            if !is_seen.put(mother as usize) {
                fits.extend(fitting(&needs, traits(mother).1, traits(mother).2).map(|need| (mother, need)));
            }
        }

        let is_nullable = nullable(tables, &steps, count, &fits);
        let (mut followers, mut corners, mut next) = (Lists::default(), Vec::new(), Vec::new());
        for rule in rules {
            for step in tables.steps_of(rule) {
                let can_end = look_ahead(tables, &steps, &is_nullable, step, &mut next);
                let needs = next.iter().map(|&next| steps[next as usize].0);
                if step == tables.steps_of(rule).start {
                    corners.extend(needs.clone().map(|need| (need, steps[step as usize].1)));
                }
                followers.push(needs.filter(|_| !can_end));
            }
        }
        let upward = fits.iter().chain(&corners).copied();
        let (up, down) = (Links::new(count, upward.clone()), Links::new(count, upward.map(|(low, high)| (high, low))));
        Filter { count, steps, followers, needs, up, down }
    }

    #[inline]
    pub fn need(&self, step: Step) -> Kind {
        self.steps[step as usize].0
    }

    #[inline]
    pub fn mother(&self, step: Step) -> Kind {
        self.steps[step as usize].1
    }

    /// Whether the rule can end after `step`, or go on with one of the `possible` kinds.
    #[inline]
    pub fn allows(&self, step: Step, possible: &Kinds) -> bool {
        let followers = &self.followers[step as usize];
        followers.is_empty() || followers.iter().any(|&need| possible.contains(need))
    }

    /// The kinds that can begin with one of these words.
    pub fn beginning_with(&self, words: impl Iterator<Item = (Category, Signature)>) -> Kinds {
        let mut kinds = FixedBitSet::with_capacity(self.count);
        kinds.insert_range(..);
        self.up.reach(words.flat_map(|(category, offer)| fitting(&self.needs, category, offer)), &mut kinds);
        kinds.toggle_range(..);
        Kinds(kinds)
    }

    /// Those of `possible` that can stand first in one of the `wanted`.
    pub fn predicted_by(&self, wanted: impl Iterator<Item = Kind>, possible: &Kinds) -> Kinds {
        let mut kinds = possible.0.clone();
        self.down.reach(wanted, &mut kinds);
        kinds.symmetric_difference_with(&possible.0);
        Kinds(kinds)
    }
}

/// Whatever is there can be an `X`, and an `X` can be whatever is needed.
fn fitting(needs: &Lists<(Kind, Signature)>, category: Category, offer: Signature) -> impl Iterator<Item = Kind> {
    let candidates = if category == ANY { &needs.items[..] } else { &needs[category as usize] };
    let own = candidates.iter().filter(move |(_, demand)| !demand.clashes(&offer));
    own.map(|&(need, _)| need).chain([plain_need(ANY)])
}

/// The kinds that might cover no words. `fits` pairs each yield with the needs that it may fill.
fn nullable(tables: &Tables, steps: &[(Kind, Kind)], count: usize, fits: &[(Kind, Kind)]) -> FixedBitSet {
    let (mut is_nullable, mut next) = (FixedBitSet::with_capacity(count), Vec::new());
    let fits = Lists::grouped(count, fits.iter().map(|&(mother, need)| (mother as usize, need)));
    loop {
        let mut is_growing = false;
        for start in (0..tables.rules.len() as u32).map(|rule| tables.steps_of(rule).start) {
            let mother = steps[start as usize].1 as usize;
            if !is_nullable.contains(mother) && look_ahead(tables, steps, &is_nullable, start, &mut next) {
                is_nullable.insert(mother);
                is_nullable.extend(fits[mother].iter().map(|&need| need as usize));
                is_growing = true;
            }
        }
        if !is_growing {
            return is_nullable;
        }
    }
}

/// Lists in `next` the steps that can take the first word after `step`, and gives whether the rule can end without one.
fn look_ahead(
    tables: &Tables,
    steps: &[(Kind, Kind)],
    nullable: &FixedBitSet,
    step: Step,
    next: &mut Vec<Step>,
) -> bool {
    next.clear();
    next.extend_from_slice(tables.after(step));
    let (mut can_end, mut place) = (tables.is_final(step), 0);
    while let Some(&skipped) = next.get(place) {
        place += 1;
        if nullable.contains(steps[skipped as usize].0 as usize) {
            can_end |= tables.is_final(skipped);
            for further in tables.after(skipped) {
                next.extend((!next.contains(further)).then_some(*further));
            }
        }
    }
    can_end
}
