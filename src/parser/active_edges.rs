//! The active edges of a chart, filed by where they end and what they want.

use std::ops::Range;

use smallvec::SmallVec;

use super::chart::EdgeId;
use super::expectations::Want;
use super::quick_check::Signature;
use super::store::{ConstituentId, PrefixId};
use super::tables::{Category, Step};
use crate::lists::Lists;

/// Where a longer list has the items for one category.
type Stretch = (Category, Range<u32>);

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
    places: Lists<Stretch>,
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

/// A starter on the shortlist of one constituent.
pub struct Candidate {
    /// Its place among the starters of its category.
    pub place: u32,
    pub step: Step,
    /// What has come of the two, once they have been tried.
    pub successors: Option<Range<u32>>,
}

/// Those that cover no words, and so can start a rule anywhere.
#[derive(Default)]
pub struct Starters {
    pub by_category: Vec<Vec<Waiter>>,
    /// For each constituent and each category that it is taken as, the starters that pass the quick check.
    shortlists: Vec<SmallVec<[Stretch; 1]>>,
    pub shortlisted: Vec<Candidate>,
}

impl Starters {
    pub fn new(categories: usize) -> Starters {
        Starters { by_category: vec![Vec::new(); categories], ..Starters::default() }
    }

    /// A stretch of [`Self::shortlisted`].
    pub fn shortlist(&mut self, category: Category, constituent: ConstituentId, offer: &Signature) -> Range<usize> {
        if self.shortlists.len() <= constituent as usize {
            self.shortlists.resize_with(constituent as usize + 1, SmallVec::new);
        }
        let own = &mut self.shortlists[constituent as usize];
        let place = own.binary_search_by_key(&category, |(taken_as, _)| *taken_as).unwrap_or_else(|place| {
            let (first, starters) = (self.shortlisted.len() as u32, &self.by_category[category as usize]);
            let fitting = (0..).zip(starters).filter(|(_, starter)| !starter.want.demand.clashes(offer));
            let candidate =
                |(place, starter): (_, &Waiter)| Candidate { place, step: starter.want.step, successors: None };
            self.shortlisted.extend(fitting.map(candidate));
            own.insert(place, (category, first..self.shortlisted.len() as u32));
            place
        });
        let shortlist = &own[place].1;
        shortlist.start as usize..shortlist.end as usize
    }
}
