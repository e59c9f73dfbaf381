//! The left-corner filter with lookahead: which edges can be part of a parse, going by the words around them.
//!
//! It works on *kinds* of phrase. A kind is a category, which a filter that goes by features narrows down with a
//! quick-check signature, much as Shieber's restrictors do. A *daughter kind* is what a rule asks of a daughter, and a
//! *mother kind* what it says of its mother. In the left-corner relation, a mother kind leads up to the daughter kinds
//! that it may fill, and a daughter kind to the mother kinds of the rules that it can start.

use fixedbitset::{Block, FixedBitSet};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::chart::Filtering;
use super::quick_check::Signature;
use super::tables::{ANY, Category, Step, Tables};
use crate::lists::Lists;

pub type Kind = u32;

/// Every daughter kind of a category is compared with every mother kind, so further ones go by the category alone.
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

/// One machine word of a set of kinds, and its place in the set.
struct SetWord {
    place: usize,
    bits: Block,
}

/// For each kind, the set of kinds that it leads to, without those words of the set that are zero.
struct Links(Lists<SetWord>);

impl Links {
    fn new(count: usize, pairs: impl Iterator<Item = (Kind, Kind)> + Clone) -> Links {
        let mut rows = Lists::default();
        let mut row = Vec::new();
        let place = |kind: Kind| (kind / Block::BITS) as usize;
        for targets in Lists::grouped(count, pairs.map(|(from, to)| (from as usize, to))).iter() {
            row.clear();
            row.extend_from_slice(targets);
            row.sort_unstable_by_key(|&kind| place(kind));
            rows.push(row.chunk_by(|&kind, &next| place(kind) == place(next)).map(|kinds| {
                let bits = kinds.iter().fold(0, |bits, kind| bits | 1 << (kind % Block::BITS));
                SetWord { place: place(kinds[0]), bits }
            }));
        }
        Links(rows)
    }

    /// Takes out of `unreached` the `seeds` that are in it, and all that they lead to without leaving it.
    fn reach(&self, seeds: impl Iterator<Item = Kind>, unreached: &mut FixedBitSet) {
        let mut agenda = Vec::new();
        for seed in seeds.map(|seed| seed as usize) {
            if unreached.contains(seed) {
                unreached.remove(seed);
                agenda.push(seed);
            }
        }
        let unreached = unreached.as_mut_slice();
        while let Some(kind) = agenda.pop() {
            for &SetWord { place, bits } in &self.0[kind] {
                let mut reached = bits & unreached[place];
                unreached[place] ^= reached;
                while reached != 0 {
                    agenda.push(place * Block::BITS as usize + reached.trailing_zeros() as usize);
                    reached &= reached - 1;
                }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Daughter,
    Mother,
}

/// What a kind stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Traits {
    role: Role,
    category: Category,
    signature: Signature,
}

/// The daughter kind that asks for nothing but a category. The mother kind that says no more comes after it.
pub fn plain_daughter(category: Category) -> Kind {
    2 * category
}

/// Gives kinds their numbers: first the two plain ones of each category, then those that have a signature.
struct Numbering {
    plain_count: usize,
    narrow: IndexSet<Traits, FxBuildHasher>,
    /// How many of `narrow` each category has.
    counts: Vec<u32>,
}

impl Numbering {
    fn new(categories: usize) -> Numbering {
        Numbering { plain_count: 2 * categories, narrow: IndexSet::default(), counts: vec![0; categories] }
    }

    fn len(&self) -> usize {
        self.plain_count + self.narrow.len()
    }

    fn kind(&mut self, traits: Traits) -> Kind {
        let count = &mut self.counts[traits.category as usize];
        if traits.signature == Signature::default() || *count >= MOST_KINDS_IN_A_CATEGORY {
            return plain_daughter(traits.category) + Kind::from(traits.role == Role::Mother);
        }
        let (number, is_new) = self.narrow.insert_full(traits);
        *count += u32::from(is_new);
        (self.plain_count + number) as Kind
    }

    fn traits(&self, kind: Kind) -> Traits {
        if let Some(number) = (kind as usize).checked_sub(self.plain_count) {
            return self.narrow[number];
        }
        let role = if kind.is_multiple_of(2) { Role::Daughter } else { Role::Mother };
        Traits { role, category: kind / 2, signature: Signature::default() }
    }

    /// The daughter kinds of each category.
    fn daughters(&self) -> Lists<(Kind, Signature)> {
        let all = (0..self.len() as Kind).map(|kind| (kind, self.traits(kind)));
        let daughters = all.filter(|(_, traits)| traits.role == Role::Daughter);
        Lists::grouped(
            self.counts.len(),
            daughters.map(|(kind, traits)| (traits.category as usize, (kind, traits.signature))),
        )
    }
}

/// The kinds of the daughter at some step, and of the mother of its rule. At position 0 both are the mother's.
#[derive(Clone, Copy)]
struct StepKinds {
    daughter: Kind,
    mother: Kind,
}

fn kinds_of_steps(tables: &Tables, filtering: Filtering, numbering: &mut Numbering) -> Vec<StepKinds> {
    let mut kind_at = |role, rule, position| {
        let signature =
            if filtering == Filtering::Features { tables.signature_at(rule, position) } else { Signature::default() };
        numbering.kind(Traits { role, category: tables.category_at(rule, position), signature })
    };
    // Mother kinds are numbered first, so that they lie close together in a set.
    let mothers: Vec<_> = (0..tables.rules.len() as u32).map(|rule| kind_at(Role::Mother, rule, 0)).collect();
    let mut steps = Vec::with_capacity(tables.step_count());
    for (rule, mother) in (0..).zip(mothers) {
        steps.push(StepKinds { daughter: mother, mother });
        for position in 1..tables.steps_of(rule).len() as u32 {
            steps.push(StepKinds { daughter: kind_at(Role::Daughter, rule, position), mother });
        }
    }
    steps
}

pub struct Filter {
    count: usize,
    steps: Vec<StepKinds>,
    /// For each step, the daughter kinds that can come next. The list is empty if the rule can end there.
    followers: Lists<Kind>,
    /// The daughter kinds of each category.
    daughters: Lists<(Kind, Signature)>,
    /// The left-corner relation, and its converse.
    up: Links,
    down: Links,
}

impl Filter {
    pub fn new(tables: &Tables, filtering: Filtering) -> Filter {
        let mut numbering = Numbering::new(tables.category_count());
        let steps = kinds_of_steps(tables, filtering, &mut numbering);
        let count = numbering.len();
        let daughters = numbering.daughters();

        // Each mother kind, paired with each daughter kind that it may fill.
        let mut fits = Vec::new();
        let mut is_seen = FixedBitSet::with_capacity(count);
        for rule in &tables.rules {
            let mother = steps[rule.first as usize].mother;
            if !is_seen.put(mother as usize) {
                let Traits { category, signature, .. } = numbering.traits(mother);
                fits.extend(fitting(&daughters, category, signature).map(|daughter| (mother, daughter)));
            }
        }

        // Each daughter kind that can take the first word of a rule, paired with that rule's mother kind.
        let mut corners = Vec::new();
        let mut followers = Lists::default();
        let is_nullable = nullable(tables, &steps, count, &fits);
        let mut next = Vec::new();
        for rule in 0..tables.rules.len() as u32 {
            for step in tables.steps_of(rule) {
                let can_end = look_ahead(tables, &steps, &is_nullable, step, &mut next);
                let next_kinds = next.iter().map(|&next| steps[next as usize].daughter);
                if step == tables.steps_of(rule).start {
                    corners.extend(next_kinds.clone().map(|daughter| (daughter, steps[step as usize].mother)));
                }
                if can_end {
                    followers.push([]);
                } else {
                    followers.push(next_kinds);
                }
            }
        }

        let upward = fits.iter().chain(&corners).copied();
        let up = Links::new(count, upward.clone());
        let down = Links::new(count, upward.map(|(low, high)| (high, low)));
        Filter { count, steps, followers, daughters, up, down }
    }

    #[inline]
    pub fn daughter(&self, step: Step) -> Kind {
        self.steps[step as usize].daughter
    }

    #[inline]
    pub fn mother(&self, step: Step) -> Kind {
        self.steps[step as usize].mother
    }

    /// Whether the rule can end after `step`, or go on with one of the `possible` kinds.
    #[inline]
    pub fn allows(&self, step: Step, possible: &Kinds) -> bool {
        let followers = &self.followers[step as usize];
        followers.is_empty() || followers.iter().any(|&kind| possible.contains(kind))
    }

    /// The kinds that can begin with one of these words.
    pub fn beginning_with(&self, words: impl Iterator<Item = (Category, Signature)>) -> Kinds {
        let mut kinds = FixedBitSet::with_capacity(self.count);
        kinds.insert_range(..);
        let filled = words.flat_map(|(category, signature)| fitting(&self.daughters, category, signature));
        self.up.reach(filled, &mut kinds);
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

/// The daughter kinds that a phrase may fill. Any phrase can fill an `X`, and an `X` can fill any.
fn fitting(
    daughters: &Lists<(Kind, Signature)>,
    category: Category,
    signature: Signature,
) -> impl Iterator<Item = Kind> {
    let candidates = if category == ANY { &daughters.items[..] } else { &daughters[category as usize] };
    let compatible = candidates.iter().filter(move |(_, demand)| !demand.clashes(&signature));
    compatible.map(|&(kind, _)| kind).chain([plain_daughter(ANY)])
}

/// The kinds that might cover no words. `fits` pairs each mother kind with the daughter kinds that it may fill.
fn nullable(tables: &Tables, steps: &[StepKinds], count: usize, fits: &[(Kind, Kind)]) -> FixedBitSet {
    let fits = Lists::grouped(count, fits.iter().map(|&(mother, daughter)| (mother as usize, daughter)));
    let mut is_nullable = FixedBitSet::with_capacity(count);
    let mut next = Vec::new();
    loop {
        let mut is_growing = false;
        for start in (0..tables.rules.len() as u32).map(|rule| tables.steps_of(rule).start) {
            let mother = steps[start as usize].mother as usize;
            if !is_nullable.contains(mother) && look_ahead(tables, steps, &is_nullable, start, &mut next) {
                is_nullable.insert(mother);
                is_nullable.extend(fits[mother].iter().map(|&daughter| daughter as usize));
                is_growing = true;
            }
        }
        if !is_growing {
            return is_nullable;
        }
    }
}

/// Lists in `next` the steps that can take the first word after `step`, and gives whether the rule can end without one.
fn look_ahead(tables: &Tables, steps: &[StepKinds], nullable: &FixedBitSet, step: Step, next: &mut Vec<Step>) -> bool {
    next.clear();
    next.extend_from_slice(tables.after(step));
    let mut can_end = tables.is_final(step);
    // The list grows while it is read: a daughter that can be empty lets those after it take the word too.
    let mut place = 0;
    while let Some(&skipped) = next.get(place) {
        place += 1;
        if nullable.contains(steps[skipped as usize].daughter as usize) {
            can_end |= tables.is_final(skipped);
            for further in tables.after(skipped) {
                if !next.contains(further) {
                    next.push(*further);
                }
            }
        }
    }
    can_end
}
