//! Disjunctions and conditionals indexed by the paths that can decide them, as Kasper 1987 and 1988 propose.
//!
//! A branch has a *stake* in each cell of its footprint. A change wakes only the branches that it meets in some cell.

use std::ops::Range;

use super::{AndOr, BranchId, Description, Indefinite};
use crate::lists::Lists;
use crate::structure::{Cell, Footprint, Overlay};

pub(super) struct Stakes {
    pub overlay: Overlay,
    /// The footprint of each branch. The root's is what is new in it.
    decides: Lists<Cell>,
    passes: Lists<Cell>,
    /// The same by cell.
    deciders: Lists<u32>,
    passers: Lists<u32>,
}

impl Stakes {
    /// `checked` is what the root was when it last went through phase 2, if it has.
    pub fn new(graph: &AndOr, checked: Option<&Description>) -> Stakes {
        let root = &graph.branches[AndOr::ROOT];
        let mut overlay = Overlay::new(&root.description.definite);
        for branch in &graph.branches {
            if branch.owner.is_some() {
                overlay.add(&branch.description.definite);
            }
            branch.constraints().for_each(|constraint| _ = overlay.add_path(&constraint.path));
        }
        let (mut decides, mut all_passes, mut footprint) = (Lists::default(), Lists::default(), Footprint::default());
        if let Some(checked) = checked {
            overlay.trace_growth(&checked.definite, &root.description.definite, &mut footprint);
            for part in &root.description.indefinite()[checked.indefinite().len()..] {
                if let Indefinite::Constraint(constraint) = part {
                    overlay.trace_path(&constraint.path, &mut footprint);
                }
            }
        }
        for branch in &graph.branches {
            if branch.owner.is_some() {
                overlay.trace(&branch.description.definite, &mut footprint);
                branch.constraints().for_each(|constraint| overlay.trace_path(&constraint.path, &mut footprint));
            }
            decides.push(footprint.decides.drain(..));
            all_passes.push(footprint.passes.drain(..));
        }
        // Every branch passes the root, but to pass matters only where something decides.
        let (mut is_decided, mut passes) = (vec![false; overlay.len()], Lists::default());
        let constrained = root.constraints().filter_map(|constraint| overlay.cell(&constraint.path));
        decides.items.iter().copied().chain(constrained).for_each(|cell| is_decided[cell.index()] = true);
        all_passes.iter().for_each(|cells| passes.push(cells.iter().copied().filter(|cell| is_decided[cell.index()])));
        let [deciders, passers] = [&decides, &passes].map(|by_branch| {
            let stakes =
                by_branch.iter().zip(0..).flat_map(|(cells, id)| cells.iter().map(move |cell| (cell.index(), id)));
            Lists::grouped(overlay.len(), stakes)
        });
        Stakes { overlay, decides, passes, deciders, passers }
    }

    pub fn cells(&self, branch: BranchId) -> impl Iterator<Item = Cell> {
        self.decides[branch].iter().chain(&self.passes[branch]).copied()
    }

    /// Not tidied.
    pub fn footprint(&self, branches: impl Iterator<Item = BranchId>) -> Footprint {
        let mut footprint = Footprint::default();
        for branch in branches {
            footprint.decides.extend_from_slice(&self.decides[branch]);
            footprint.passes.extend_from_slice(&self.passes[branch]);
        }
        footprint
    }

    /// The branches in `scope` that this one can affect, some of them more than once.
    pub fn neighbours(&self, branch: BranchId, scope: Range<BranchId>) -> impl Iterator<Item = BranchId> {
        let deciders = self.cells(branch).map(|cell| &self.deciders[cell.index()]);
        let passers = self.decides[branch].iter().map(|cell| &self.passers[cell.index()]);
        deciders.chain(passers).flat_map(move |branches| {
            let first = branches.partition_point(|&branch| (branch as usize) < scope.start);
            branches[first..].iter().map(|&branch| branch as usize).take_while(move |&branch| branch < scope.end)
        })
    }
}
