//! The active edges of a chart, filed by where they end and what they want.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::chart::EdgeId;
use super::combine::{ConstituentId, PrefixId};
use super::quick_check::Signature;
use super::tables::Category;
use super::wants::Want;
use crate::lists::Lists;

/// An active edge, and one position that it can go on to.
#[derive(Clone, Copy)]
pub struct Waiter {
    pub edge: EdgeId,
    pub prefix: PrefixId,
    pub want: Want,
}

/// Those that end at some place in the sentence.
#[derive(Default)]
pub struct Waiters {
    /// By place, then by category, then in the order in which they came.
    pub all: Vec<Waiter>,
    /// For each place, the categories that are wanted there, each with its stretch of `all`.
    places: Lists<(Category, Range<u32>)>,
    /// Those that end at the place being worked on.
    arrivals: Vec<Waiter>,
    order: Vec<(Category, u32)>,
}

impl Waiters {
    pub fn clear(&mut self) {
        self.all.clear();
        self.arrivals.clear();
        self.order.clear();
        self.places = Lists::default();
    }

    pub fn add(&mut self, category: Category, waiter: Waiter) {
        self.order.push((category, self.arrivals.len() as u32));
        self.arrivals.push(waiter);
    }

    /// Files those that have been added as the waiters at the next place, and gives them.
    pub fn close_place(&mut self) -> &[Waiter] {
        let first = self.all.len();
        self.order.sort_unstable();
        self.places.push(self.order.chunk_by(|one, next| one.0 == next.0).map(|same| {
            let start = self.all.len() as u32;
            self.all.extend(same.iter().map(|&(_, arrival)| self.arrivals[arrival as usize]));
            (same[0].0, start..self.all.len() as u32)
        }));
        self.arrivals.clear();
        self.order.clear();
        &self.all[first..]
    }

    /// A stretch of [`Self::all`].
    pub fn wanting(&self, category: Category, place: u32) -> Range<usize> {
        let here = &self.places[place as usize];
        let found = here.binary_search_by_key(&category, |(wanted, _)| *wanted).map(|found| &here[found].1);
        found.map_or(0..0, |stretch| stretch.start as usize..stretch.end as usize)
    }
}

/// Those that cover no words, and so can start a rule anywhere.
#[derive(Default)]
pub struct Starters {
    pub by_category: Vec<Vec<Waiter>>,
    /// For a constituent taken as one category, where `shortlisted` has the starters that pass the quick check.
    shortlists: FxHashMap<(ConstituentId, Category), Range<u32>>,
    pub shortlisted: Vec<u32>,
}

impl Starters {
    pub fn new(categories: usize) -> Starters {
        Starters { by_category: vec![Vec::new(); categories], ..Starters::default() }
    }

    /// A stretch of [`Self::shortlisted`], which has places among the starters for `category`.
    pub fn shortlist(&mut self, category: Category, constituent: ConstituentId, offer: &Signature) -> Range<usize> {
        let shortlist = self.shortlists.entry((constituent, category)).or_insert_with(|| {
            let (first, starters) = (self.shortlisted.len() as u32, &self.by_category[category as usize]);
            let fitting = (0..).zip(starters).filter(|(_, starter)| !starter.want.demand.clashes(offer));
            self.shortlisted.extend(fitting.map(|(place, _)| place));
            first..self.shortlisted.len() as u32
        });
        shortlist.start as usize..shortlist.end as usize
    }
}
