//! Disjunctions and conditionals indexed by the paths that can decide them, as Kasper 1987 and 1988 propose.
//!
//! A branch has a *stake* in each cell of its footprint. A change wakes only the branches that it meets in some cell.

use std::ops::Range;

use super::{AndOr, BranchId, Description, Indefinite};
use crate::engine::structure::{Cell, Footprint, Overlay, Touch};
use crate::lists::Lists;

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
    /// `checked` is what the description was when it last went through phase 2, if it has.
    pub fn of<'d>(description: &'d Description, checked: Option<&Description>) -> (AndOr<'d>, Stakes) {
        let (mut overlay, mut touches, mut own) = (Overlay::new(&description.definite), Lists::default(), Vec::new());
        let graph = AndOr::visiting(description, &mut |branch| {
            let mut note = |touch: Touch| own.push(touch);
            if branch.owner.is_some() {
                overlay.add_noting(&branch.description.definite, &mut note);
            }
            branch.constraints().for_each(|constraint| _ = overlay.add_path_noting(&constraint.path, &mut note));
            touches.push(own.drain(..));
        });
        let mut news = Footprint::default();
        if let Some(checked) = checked {
            overlay.trace_growth(&checked.definite, &description.definite, &mut news);
            for part in &description.indefinite()[checked.indefinite().len()..] {
                if let Indefinite::Constraint(constraint) = part {
                    overlay.trace_path(&constraint.path, &mut news);
                }
            }
        }
        let (mut decides, mut passes, mut is_decided) =
            (Lists::default(), Lists::default(), vec![false; overlay.len()]);
        decides.push(news.decides);
        touches.iter().skip(1).for_each(|touches| decides.push(overlay.decided_by(touches)));
        // Every branch passes the root, but to pass matters only where something decides.
        let constrained = overlay.decided_by(&touches[AndOr::ROOT]);
        decides.items.iter().copied().chain(constrained).for_each(|cell| is_decided[cell.index()] = true);
        passes.push(news.passes);
        for touches in touches.iter().skip(1) {
            passes.push(overlay.passed_by(touches).filter(|cell| is_decided[cell.index()]));
        }
        let [deciders, passers] = [&decides, &passes].map(|by_branch| {
            let stakes =
                by_branch.iter().zip(0..).flat_map(|(cells, id)| cells.iter().map(move |cell| (cell.index(), id)));
            Lists::grouped(overlay.len(), stakes)
        });
        (graph, Stakes { overlay, decides, passes, deciders, passers })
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
    pub fn neighbours(&self, branch: BranchId, scope: Range<BranchId>) -> impl Iterator<Item = BranchId> {
        let deciders = self.cells(branch).map(|cell| &self.deciders[cell.index()]);
        let passers = self.decides[branch].iter().map(|cell| &self.passers[cell.index()]);
        deciders.chain(passers).flat_map(move |branches| {
            let first = branches.partition_point(|&branch| (branch as usize) < scope.start);
            branches[first..].iter().map(|&branch| branch as usize).take_while(move |&branch| branch < scope.end)
        })
    }
}
