//! Disjunctions and conditionals indexed by the paths that can decide them, as Kasper 1987 and 1988 propose.
//!
//! A branch *watches* each cell of its footprint (see [`Overlay`]), and each cell has a *watch list* of those
//! branches. When a branch is asserted, only the watchers of its cells have to be checked again.

use std::ops::Range;

use super::{AndOr, BranchId, Description, Indefinite};
use crate::engine::structure::{Cell, Footprint, Overlay, Touch};
use crate::lists::Lists;

pub(super) struct WatchLists {
    pub overlay: Overlay,
    /// The footprint of each branch. The root's is only what it has gained since phase 2 last ran.
    decides: Lists<Cell>,
    passes: Lists<Cell>,
    /// For each cell, in order, the branches that decide it and those that pass through it.
    deciders: Lists<u32>,
    passers: Lists<u32>,
}

impl WatchLists {
    /// `checked` is what the description was when it last went through phase 2, if it has.
    pub fn of<'d>(description: &'d Description, checked: Option<&Description>) -> (AndOr<'d>, WatchLists) {
        let mut overlay = Overlay::new(&description.definite);
        let mut touches = Lists::default();
        let mut own_touches = Vec::new();
        let graph = AndOr::visiting(description, &mut |branch| {
            let mut note = |touch: Touch| own_touches.push(touch);
            if branch.owner.is_some() {
                overlay.add_noting(&branch.description.definite, &mut note);
            }
            for constraint in branch.constraints() {
                overlay.add_path_noting(&constraint.path, &mut note);
            }
            touches.push(own_touches.drain(..));
        });
        let growth = checked.map_or_else(Footprint::default, |checked| growth(checked, description, &mut overlay));

        let mut decides = Lists::default();
        decides.push(growth.decides);
        for touches in touches.iter().skip(1) {
            decides.push(overlay.decided_by(touches));
        }

        // Passing through a cell matters only if something decides it. That keeps the root, for one, off the lists.
        let mut is_decided = vec![false; overlay.len()];
        for cell in &decides.items {
            is_decided[cell.index()] = true;
        }
        for cell in overlay.decided_by(&touches[AndOr::ROOT]) {
            is_decided[cell.index()] = true;
        }
        let mut passes = Lists::default();
        passes.push(growth.passes);
        for touches in touches.iter().skip(1) {
            passes.push(overlay.passed_by(touches).filter(|cell| is_decided[cell.index()]));
        }

        let deciders = by_cell(&decides, overlay.len());
        let passers = by_cell(&passes, overlay.len());
        (graph, WatchLists { overlay, decides, passes, deciders, passers })
    }

    pub fn cells(&self, branch: BranchId) -> impl Iterator<Item = Cell> {
        self.decides[branch].iter().chain(&self.passes[branch]).copied()
    }

    /// The cells of all these branches, unsorted and with repeats.
    pub fn footprint(&self, branches: impl Iterator<Item = BranchId>) -> Footprint {
        let mut footprint = Footprint::default();
        for branch in branches {
            footprint.decides.extend_from_slice(&self.decides[branch]);
            footprint.passes.extend_from_slice(&self.passes[branch]);
        }
        footprint
    }

    /// The branches in `scope` that this one can affect, some of them more than once.
    pub fn watchers(&self, branch: BranchId, scope: Range<BranchId>) -> impl Iterator<Item = BranchId> {
        let deciders = self.cells(branch).map(|cell| &self.deciders[cell.index()]);
        let passers = self.decides[branch].iter().map(|cell| &self.passers[cell.index()]);
        deciders.chain(passers).flat_map(move |branches| {
            let first = branches.partition_point(|&branch| (branch as usize) < scope.start);
            branches[first..].iter().map(|&branch| branch as usize).take_while(move |&branch| branch < scope.end)
        })
    }
}

/// The footprint of what `description` has that `checked` had not, but for its new choices.
fn growth(checked: &Description, description: &Description, overlay: &mut Overlay) -> Footprint {
    let mut growth = Footprint::default();
    overlay.trace_growth(&checked.definite, &description.definite, &mut growth);
    for part in &description.indefinite()[checked.indefinite().len()..] {
        if let Indefinite::Constraint(constraint) = part {
            overlay.trace_path(&constraint.path, &mut growth);
        }
    }
    growth
}

/// Turns the cells of each branch into the branches of each cell.
fn by_cell(by_branch: &Lists<Cell>, cell_count: usize) -> Lists<u32> {
    let pairs =
        by_branch.iter().zip(0..).flat_map(|(cells, branch)| cells.iter().map(move |cell| (cell.index(), branch)));
    Lists::grouped(cell_count, pairs)
}
