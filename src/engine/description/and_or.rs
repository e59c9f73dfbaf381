//! A description as a numbered AND/OR graph (Kasper 1987, figure 2), for algorithms and views to mark.
//!
//! A *branch* is an AND node: the whole description, a disjunct, or a side of a conditional. A *choice* is an OR
//! node. Each side of a conditional has a *guard*, a further branch that asserts or denies the condition.
//! Both kinds of node are numbered depth first, so all that is nested in a choice has consecutive numbers.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Conditional, Constraint, Description, Indefinite};

/// An AND node. The whole description is number 0.
pub type BranchId = usize;
/// An OR node: a disjunction, or a conditional as a choice between `then` and `else`.
pub type ChoiceId = usize;

pub struct Branch<'d> {
    pub description: &'d Description,
    pub owner: Option<ChoiceId>,
    pub choices: SmallVec<[ChoiceId; 2]>,
    /// For a side of a conditional, the branch that says that its condition holds, or fails.
    pub guard: Option<BranchId>,
}

pub struct Choice<'d> {
    pub part: &'d Indefinite,
    pub parent: BranchId,
    pub branches: SmallVec<[BranchId; 2]>,
    /// The choices at any depth below this one.
    pub descendants: Range<ChoiceId>,
}

pub struct AndOr<'d> {
    pub branches: Vec<Branch<'d>>,
    pub choices: Vec<Choice<'d>>,
}

impl<'d> Branch<'d> {
    pub fn constraints(&self) -> impl Iterator<Item = &'d Constraint> + use<'d> {
        self.description.indefinite().iter().filter_map(|part| match part {
            Indefinite::Constraint(constraint) => Some(constraint),
            _ => None,
        })
    }
}

impl<'d> Choice<'d> {
    pub fn conditional(&self) -> Option<&'d Conditional> {
        match self.part {
            Indefinite::Conditional(conditional) => Some(conditional),
            _ => None,
        }
    }
}

impl<'d> AndOr<'d> {
    pub const ROOT: BranchId = 0;

    pub fn new(description: &'d Description) -> AndOr<'d> {
        AndOr::visiting(description, &mut |_| {})
    }

    /// Shows `visit` each branch in the order of their numbers, while it is at hand.
    pub fn visiting(description: &'d Description, visit: &mut impl FnMut(&Branch<'d>)) -> AndOr<'d> {
        let parts = description.indefinite().len();
        let mut graph = AndOr { branches: Vec::with_capacity(1 + 6 * parts), choices: Vec::with_capacity(2 * parts) };
        graph.add_branch(description, None, None, visit);
        graph
    }

    fn add_branch(
        &mut self,
        description: &'d Description,
        owner: Option<ChoiceId>,
        guard: Option<BranchId>,
        visit: &mut impl FnMut(&Branch<'d>),
    ) -> BranchId {
        let id = self.branches.len();
        self.branches.push(Branch { description, owner, choices: SmallVec::new(), guard });
        visit(&self.branches[id]);
        for part in description.indefinite().iter().filter(|part| !matches!(part, Indefinite::Constraint(_))) {
            let choice = self.add_choice(part, id, visit);
            self.branches[id].choices.push(choice);
        }
        id
    }

    fn add_choice(&mut self, part: &'d Indefinite, parent: BranchId, visit: &mut impl FnMut(&Branch<'d>)) -> ChoiceId {
        let id = self.choices.len();
        self.choices.push(Choice { part, parent, branches: SmallVec::new(), descendants: 0..0 });
        let branches = match part {
            Indefinite::Conditional(conditional) => {
                let holds = self.add_branch(&conditional.holds, Some(id), None, visit);
                let then = self.add_branch(&conditional.then, Some(id), Some(holds), visit);
                let fails = self.add_branch(&conditional.fails, Some(id), None, visit);
                let otherwise = self.add_branch(&conditional.otherwise, Some(id), Some(fails), visit);
                [then, otherwise].into()
            }
            _ => part.nested().map(|disjunct| self.add_branch(disjunct, Some(id), None, visit)).collect(),
        };
        self.choices[id] = Choice { part, parent, branches, descendants: id + 1..self.choices.len() };
        id
    }

    /// A range that holds every branch of these choices, of which there is at least one.
    pub fn branches_around(&self, choices: &Range<ChoiceId>) -> Range<BranchId> {
        let next = self.choices.get(choices.end).and_then(|next| next.branches.first());
        self.choices[choices.start].parent..next.copied().unwrap_or(self.branches.len())
    }

    /// The branch itself, then each branch that it is nested in, short of the root.
    pub fn ancestry(&self, branch: BranchId) -> impl Iterator<Item = (ChoiceId, BranchId)> {
        let with_owner = |branch: BranchId| Some((self.branches[branch].owner?, branch));
        std::iter::successors(with_owner(branch), move |&(choice, _)| with_owner(self.choices[choice].parent))
    }
}
