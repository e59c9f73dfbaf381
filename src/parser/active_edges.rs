//! The active edges of a chart, indexed by where they end and the category that they expect next.
//!
//! An *initial* edge is an active edge of zero width: `[A → · γ]`, or a rule whose daughters so far are all empty.
//! It can start its rule at any place, so those are indexed by category alone.

use std::ops::Range;

use smallvec::SmallVec;

use super::chart::EdgeId;
use super::expectations::Expectation;
use super::quick_check::Signature;
use super::store::{ConstituentId, PrefixId};
use super::tables::{Category, Step};
use crate::lists::Lists;

/// Where a longer list has its items for one category.
struct Run {
    category: Category,
    places: Range<u32>,
}

impl Run {
    fn places(&self) -> Range<usize> {
        self.places.start as usize..self.places.end as usize
    }
}

/// `[A → α · B β, i, k]`: an active edge, with one of the daughters that it can take next.
#[derive(Clone, Copy)]
pub struct ActiveEdge {
    pub edge: EdgeId,
    pub prefix: PrefixId,
    pub expectation: Expectation,
}

/// The active edges that cover words.
#[derive(Default)]
pub struct ActiveEdges {
    /// By end, then by expected category, then in the order in which they came.
    pub all: Vec<ActiveEdge>,
    /// For each place, the runs of `all` that end there.
    runs: Lists<Run>,
    /// Those that end at the place being worked on, which are not in `all` yet.
    arrivals: Vec<ActiveEdge>,
    /// The category and the number of each arrival. Sorting these is cheaper than sorting the edges.
    order: Vec<(Category, u32)>,
}

impl ActiveEdges {
    pub fn clear(&mut self) {
        self.all.clear();
        self.arrivals.clear();
        self.order.clear();
        self.runs = Lists::default();
    }

    pub fn add(&mut self, category: Category, edge: ActiveEdge) {
        self.order.push((category, self.arrivals.len() as u32));
        self.arrivals.push(edge);
    }

    /// Indexes the edges added since the last call as those that end at the next place, and gives them.
    pub fn close_place(&mut self) -> &[ActiveEdge] {
        let first = self.all.len();
        self.order.sort_unstable();
        let groups = self.order.chunk_by(|(category, _), (next, _)| category == next);
        self.runs.push(groups.map(|group| {
            let (category, _) = group[0];
            let start = self.all.len() as u32;
            self.all.extend(group.iter().map(|&(_, arrival)| self.arrivals[arrival as usize]));
            Run { category, places: start..self.all.len() as u32 }
        }));
        self.arrivals.clear();
        self.order.clear();
        &self.all[first..]
    }

    /// Where [`Self::all`] has the edges that end at `place` and expect `category`.
    pub fn expecting(&self, category: Category, place: u32) -> Range<usize> {
        let runs = &self.runs[place as usize];
        match runs.binary_search_by_key(&category, |run| run.category) {
            Ok(found) => runs[found].places(),
            Err(_) => 0..0,
        }
    }
}

/// An initial edge that passes the quick check against some constituent.
pub struct Candidate {
    /// Its place among the initial edges of its category.
    pub place: u32,
    pub step: Step,
    /// What has come of the two, once they have been tried.
    pub successors: Option<Range<u32>>,
}

#[derive(Default)]
pub struct InitialEdges {
    pub by_category: Vec<Vec<ActiveEdge>>,
    /// For each constituent, a run of `candidates` for each category that it has been taken as.
    runs: Vec<SmallVec<[Run; 1]>>,
    pub candidates: Vec<Candidate>,
}

impl InitialEdges {
    pub fn new(categories: usize) -> InitialEdges {
        InitialEdges { by_category: vec![Vec::new(); categories], ..InitialEdges::default() }
    }

    /// Where [`Self::candidates`] has the rules that a constituent may start as a `category`. They are listed once.
    pub fn candidates_for(
        &mut self,
        category: Category,
        constituent: ConstituentId,
        signature: &Signature,
    ) -> Range<usize> {
        if self.runs.len() <= constituent as usize {
            self.runs.resize_with(constituent as usize + 1, SmallVec::new);
        }
        let runs = &mut self.runs[constituent as usize];
        let missing = match runs.binary_search_by_key(&category, |run| run.category) {
            Ok(found) => return runs[found].places(),
            Err(missing) => missing,
        };
        let first = self.candidates.len() as u32;
        for (place, ActiveEdge { expectation, .. }) in (0..).zip(&self.by_category[category as usize]) {
            if !expectation.demand.clashes(signature) {
                self.candidates.push(Candidate { place, step: expectation.step, successors: None });
            }
        }
        runs.insert(missing, Run { category, places: first..self.candidates.len() as u32 });
        runs[missing].places()
    }
}
