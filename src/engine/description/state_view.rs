//! The solver's state, as an observer sees it at one event.

use super::events::SolverState;
use super::solver::Taken;
use super::{AndOr, BranchId, Status, Unifier};
use crate::engine::structure::{Structure, Value};

pub(super) struct Now<'a> {
    pub graph: &'a AndOr<'a>,
    pub unifier: &'a mut Unifier,
    pub root: Value,
    pub dropped: &'a [bool],
    pub taken: &'a [Option<Taken>],
    pub hypotheses: usize,
}

impl SolverState for Now<'_> {
    fn statuses(&self) -> Vec<Status> {
        let status =
            |(id, branch): (BranchId, &super::and_or::Branch)| match branch.owner.and_then(|owner| self.taken[owner]) {
                _ if self.dropped[id] => Status::Dropped,
                Some(taken) if taken.branch == id => Status::Taken,
                _ => Status::Open,
            };
        self.graph.branches.iter().enumerate().map(status).collect()
    }

    fn definite(&mut self) -> Structure {
        self.unifier.scratch.extract(self.root).unwrap_or_default()
    }

    fn is_hypothetical(&self) -> bool {
        self.hypotheses > 0
    }
}
