//! A description as an AND/OR graph (Kasper 1987, figure 2), with the marks of a unification under way.

use super::{Element, Emphasis, Growth, Kind, Mark, Matrix, Node, Outcome, Scene};
use crate::engine::description::{AndOr, BranchId, ChoiceId, Status};
use crate::engine::structure::{Path, Structure};
use crate::render::{Line, Tone};
use crate::syntax::{Arrangement, write};

/// How much of each alternative is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Only names.
    Names,
    /// Equations, for just the alternatives that the step is about.
    Focus,
    Equations,
    Matrices,
}

impl Detail {
    pub const ALL: [Detail; 4] = [Detail::Names, Detail::Focus, Detail::Equations, Detail::Matrices];
}

#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// One for each branch; if empty, all are open.
    pub statuses: Vec<Status>,
    /// What the definite part has become, and what to stress in it.
    pub definite: Option<(Structure, Emphasis)>,
    /// The branch that the step is about, and what happens to it.
    pub focus: Option<(BranchId, Outcome)>,
    pub clash: Option<Path>,
    pub assumed: Vec<BranchId>,
}

/// The most children drawn of one node; the rest are counted.
const MOST_CHILDREN: usize = 40;
/// The most nodes drawn in all, apart from those on the way to the focus.
const MOST_NODES: usize = 1_500;

/// Disjunctions are numbered, and their alternatives lettered: `2b`, and inside that `2b.1a`.
pub fn choice_name(graph: &AndOr, choice: ChoiceId) -> String {
    format!("{}{}", name_prefix(graph, choice), choice_number(graph, choice))
}

pub fn branch_name(graph: &AndOr, branch: BranchId) -> String {
    let Some(owner) = graph.branches[branch].owner else { return String::new() };
    name_prefix(graph, owner) + &local_name(graph, branch)
}

/// The name of the alternative that a choice is nested in, with its dot.
fn name_prefix(graph: &AndOr, choice: ChoiceId) -> String {
    let parent = graph.choices[choice].parent;
    if parent == AndOr::ROOT { String::new() } else { branch_name(graph, parent) + "." }
}

fn choice_number(graph: &AndOr, choice: ChoiceId) -> usize {
    1 + graph.branches[graph.choices[choice].parent].choices.partition_point(|&other| other < choice)
}

/// The name of an alternative without those that it is nested in.
fn local_name(graph: &AndOr, branch: BranchId) -> String {
    let Some(owner) = graph.branches[branch].owner else { return String::new() };
    let choice = &graph.choices[owner];
    let number = choice_number(graph, owner);
    match choice.branches.binary_search(&branch) {
        Ok(place) if choice.conditional().is_some() => format!("{number}-{}", ["then", "else"][place]),
        Ok(place @ 0..26) => format!("{number}{}", char::from(b'a' + place as u8)),
        Ok(place) => format!("{number}-{}", place + 1),
        Err(_) => format!("{number}-if"),
    }
}

/// How a graph is fitted to the room that there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fit {
    pub detail: Detail,
    pub growth: Growth,
}

impl Fit {
    pub const FULL: Fit = Fit { detail: Detail::Matrices, growth: Growth::Down };
}

/// The key of each drawn alternative is its branch.
pub fn and_or_graph(graph: &AndOr, marks: &Marks, fit: Fit, arrangement: &Arrangement) -> Scene {
    let stressed = marks.focus.iter().map(|(branch, _)| *branch).chain(marks.assumed.iter().copied());
    let trail = stressed.flat_map(|branch| graph.ancestry(branch)).collect();
    let mut builder = Builder { graph, marks, detail: fit.detail, arrangement, trail, nodes: 0 };
    let definite = builder.definite_part();
    let mut root = Node::new(Kind::Conjunction, "").with(builder.choices(AndOr::ROOT));
    if fit.growth == Growth::Right && !root.children.is_empty() {
        // The definite part goes on the other side of the AND node, where it costs no height.
        return Scene::Trees(vec![definite.with(vec![root])], Growth::Right);
    }
    root.children.insert(0, definite);
    Scene::Trees(vec![root], Growth::Down)
}

struct Builder<'a> {
    graph: &'a AndOr<'a>,
    marks: &'a Marks,
    detail: Detail,
    arrangement: &'a Arrangement,
    /// The focus and the assumptions, with all that they are nested in.
    trail: Vec<(ChoiceId, BranchId)>,
    nodes: usize,
}

impl Builder<'_> {
    fn status(&self, branch: BranchId) -> Status {
        self.marks.statuses.get(branch).copied().unwrap_or(Status::Open)
    }

    fn is_choice_on_trail(&self, choice: ChoiceId) -> bool {
        self.trail.iter().any(|&(other, _)| other == choice)
    }

    fn is_branch_on_trail(&self, branch: BranchId) -> bool {
        self.trail.iter().any(|&(_, other)| other == branch)
    }

    /// Whether this branch or another of its choice has been taken.
    fn is_decided(&self, branch: BranchId) -> bool {
        let Some(owner) = self.graph.branches[branch].owner else { return false };
        self.graph.choices[owner].branches.iter().any(|&one| self.status(one) == Status::Taken)
    }

    fn is_settled(&self, branch: BranchId) -> bool {
        self.status(branch) == Status::Dropped || self.is_decided(branch)
    }

    /// What a branch says apart from its choices: `matrix`, and its constraints.
    fn body(&self, branch: BranchId, matrix: Option<Matrix>) -> Vec<Element> {
        let constraints = self.graph.branches[branch].constraints().take(MOST_CHILDREN).cloned();
        matrix.map(Element::Matrix).into_iter().chain(constraints.map(Element::Constraint)).collect()
    }

    fn definite_part(&self) -> Node {
        let matrix = match &self.marks.definite {
            Some((definite, emphasis)) => Matrix::new(definite, self.arrangement, emphasis),
            None => {
                Matrix::new(&self.graph.branches[AndOr::ROOT].description.definite, self.arrangement, &Emphasis::None)
            }
        };
        Node { body: self.body(AndOr::ROOT, Some(matrix)), key: Some(AndOr::ROOT), ..Node::new(Kind::Definite, "") }
    }

    /// Builds a window of `all` around the last that is on the trail, and counts the rest.
    fn window(
        &mut self,
        all: &[usize],
        is_on_trail: impl Fn(&Self, usize) -> bool,
        build: impl Fn(&mut Self, usize) -> Node,
    ) -> Vec<Node> {
        let centre = all.iter().rposition(|&one| is_on_trail(self, one));
        let most = if self.nodes < MOST_NODES { MOST_CHILDREN } else { usize::from(centre.is_some()) };
        let start = centre.unwrap_or(0).saturating_sub(most / 2).min(all.len().saturating_sub(most));
        let end = all.len().min(start + most);
        self.nodes += end - start;
        let more = |count: usize| (count > 0).then(|| Node::new(Kind::Remark, format!("… {count} more")));
        let built = all[start..end].iter().map(|&one| build(self, one));
        more(start).into_iter().chain(built).chain(more(all.len() - end)).collect()
    }

    fn choices(&mut self, branch: BranchId) -> Vec<Node> {
        self.window(&self.graph.branches[branch].choices, Self::is_choice_on_trail, Self::choice)
    }

    fn choice(&mut self, id: ChoiceId) -> Node {
        let choice = &self.graph.choices[id];
        let name = choice_name(self.graph, id);
        let Some(conditional) = choice.conditional() else {
            let kind = if choice.branches.is_empty() { Kind::Failure } else { Kind::Disjunction };
            return Node::new(kind, name).with(self.window(&choice.branches, Self::is_branch_on_trail, Self::branch));
        };
        let mut node = Node::new(Kind::Conditional, name);
        if self.detail >= Detail::Equations || (self.detail == Detail::Focus && self.is_choice_on_trail(id)) {
            node.add_note(&Line::new(write::condition(&conditional.condition), Tone::Plain), 20);
        }
        for &side in &choice.branches {
            if side == choice.branches[0] || !conditional.otherwise.is_empty() || self.is_branch_on_trail(side) {
                node.children.push(self.branch(side));
            }
        }
        node
    }

    fn mark(&self, branch: BranchId) -> Option<Mark> {
        match (self.marks.focus, self.status(branch)) {
            (Some((focus, outcome)), _) if focus == branch => Some(Mark::Current(outcome)),
            _ if self.marks.assumed.contains(&branch) => Some(Mark::Assumed),
            (_, Status::Dropped) => Some(Mark::Dropped),
            (_, Status::Taken) => Some(Mark::Taken),
            (_, Status::Open) => self.is_decided(branch).then_some(Mark::PassedOver),
        }
    }

    fn is_spelt_out(&self, branch: BranchId) -> bool {
        match self.detail {
            Detail::Names => false,
            Detail::Focus => self.is_branch_on_trail(branch),
            Detail::Equations => {
                self.is_branch_on_trail(branch)
                    || !self.is_settled(branch)
                    || self.graph.branches[branch].owner.is_some_and(|owner| self.is_choice_on_trail(owner))
            }
            Detail::Matrices => true,
        }
    }

    fn matrix(&self, branch: BranchId) -> Option<Matrix> {
        let description = &self.graph.branches[branch].description;
        if description.definite.is_empty() && !description.is_empty() {
            return None;
        }
        let is_focus = self.marks.focus.is_some_and(|(focus, _)| focus == branch);
        let clash = self.marks.clash.as_ref().filter(|_| is_focus);
        Some(match self.detail {
            Detail::Matrices => {
                let emphasis = clash.cloned().map_or(Emphasis::None, Emphasis::ClashAt);
                Matrix::new(&description.definite, self.arrangement, &emphasis)
            }
            _ => Matrix::flat(&description.definite, clash.map(|path| &path[..])),
        })
    }

    fn branch(&mut self, id: BranchId) -> Node {
        let mut node =
            Node { mark: self.mark(id), key: Some(id), ..Node::new(Kind::Alternative, local_name(self.graph, id)) };
        let is_spelt_out = self.is_spelt_out(id);
        if is_spelt_out {
            node.body = self.body(id, self.matrix(id));
        }
        if is_spelt_out || !self.is_settled(id) || self.status(id) == Status::Taken {
            node.children = self.choices(id);
        }
        if node.children.len() > 1 || (node.children.len() == 1 && node.has_matrix()) {
            // An alternative with choices of its own is an AND node, with its definite part as the first child.
            let body = std::mem::replace(&mut node.body, vec![Element::Text(Kind::Conjunction.caption(""))]);
            if !body.is_empty() {
                node.children.insert(0, Node { body, ..Node::new(Kind::Definite, "") });
            }
        }
        node
    }
}
