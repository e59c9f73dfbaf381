//! A description as a drawn AND/OR graph (Kasper 1987, figure 2), with the marks of a unification under way.

use super::matrix::constraint_line;
use crate::engine::description::{AndOr, BranchId, ChoiceId, Status};
use crate::engine::structure::{Path, Structure};
use crate::render::{Drawing, Emphasis, Line, Matrix, Picture, Tone};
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
    /// The branch that the step is about, and the word for what happens to it.
    pub focus: Option<(BranchId, Line)>,
    pub clash: Option<Path>,
    pub assumed: Vec<BranchId>,
}

/// The most children drawn of one node; the rest are counted.
const MOST_CHILDREN: usize = 40;
/// The most nodes drawn in all, apart from those on the way to the focus.
const MOST_NODES: usize = 1_500;

/// Disjunctions are numbered, and their alternatives lettered: `2b`, and inside that `2b.1a`.
pub fn choice_name(graph: &AndOr, choice: ChoiceId) -> String {
    let parent = graph.choices[choice].parent;
    let number = 1 + graph.branches[parent].choices.partition_point(|&other| other < choice);
    if parent == AndOr::ROOT { number.to_string() } else { format!("{}.{number}", branch_name(graph, parent)) }
}

pub fn branch_name(graph: &AndOr, branch: BranchId) -> String {
    let Some(owner) = graph.branches[branch].owner else { return String::new() };
    let (choice, name) = (&graph.choices[owner], choice_name(graph, owner));
    match choice.branches.binary_search(&branch) {
        Ok(place) if choice.conditional().is_some() => format!("{name}-{}", ["then", "else"][place]),
        Ok(place @ 0..26) => format!("{name}{}", char::from(b'a' + place as u8)),
        Ok(place) => format!("{name}-{}", place + 1),
        Err(_) => format!("{name}-if"),
    }
}

/// How a graph is fitted to the room that there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fit {
    pub detail: Detail,
    pub is_sideways: bool,
}

impl Fit {
    pub const FULL: Fit = Fit { detail: Detail::Matrices, is_sideways: false };
}

pub fn and_or_picture(graph: &AndOr, marks: &Marks, fit: Fit, arrangement: &Arrangement) -> Picture {
    let mut root = and_or_graph(graph, marks, fit.detail, arrangement);
    if !fit.is_sideways || root.children.len() == 1 {
        return root.picture();
    }
    // The definite part goes on the other side of the AND node, where it costs no height.
    let definite = root.children.remove(0);
    definite.with(vec![root]).picture_sideways()
}

/// The key of each drawn alternative is its branch.
pub fn and_or_graph(graph: &AndOr, marks: &Marks, detail: Detail, arrangement: &Arrangement) -> Drawing {
    let lit = marks.focus.iter().map(|(branch, _)| *branch).chain(marks.assumed.iter().copied());
    let trail = lit.flat_map(|branch| graph.ancestry(branch)).collect();
    let mut drawer = Drawer { graph, marks, detail, arrangement, trail, nodes: 0 };
    let root = &graph.branches[AndOr::ROOT];
    let (definite, emphasis) =
        marks.definite.clone().unwrap_or_else(|| (root.description.definite.clone(), Emphasis::None));
    let matrix = Some(Matrix::new(&definite, arrangement, &emphasis));
    let leaf = Drawing { matrix, notes: drawer.constraints(AndOr::ROOT), key: Some(AndOr::ROOT), ..Drawing::default() };
    let children = [leaf].into_iter().chain(drawer.choices(AndOr::ROOT));
    Drawing::new(Line::new("∧", Tone::Title)).with(children.collect())
}

struct Drawer<'a> {
    graph: &'a AndOr<'a>,
    marks: &'a Marks,
    detail: Detail,
    arrangement: &'a Arrangement,
    /// The focus and the assumptions, with all that they are nested in.
    trail: Vec<(ChoiceId, BranchId)>,
    nodes: usize,
}

impl Drawer<'_> {
    fn status(&self, branch: BranchId) -> Status {
        self.marks.statuses.get(branch).copied().unwrap_or(Status::Open)
    }

    fn constraints(&self, branch: BranchId) -> Vec<Line> {
        self.graph.branches[branch].constraints().take(MOST_CHILDREN).map(constraint_line).collect()
    }

    /// Draws a window of `all` around the first that is lit, and counts the rest.
    fn window(
        &mut self,
        all: &[usize],
        is_lit: impl Fn(&Self, usize) -> bool,
        draw: impl Fn(&mut Self, usize) -> Drawing,
    ) -> Vec<Drawing> {
        let lit = all.iter().rposition(|&one| is_lit(self, one));
        let most = if self.nodes < MOST_NODES { MOST_CHILDREN } else { usize::from(lit.is_some()) };
        let start = lit.unwrap_or(0).saturating_sub(most / 2).min(all.len().saturating_sub(most));
        let end = all.len().min(start + most);
        self.nodes += end - start;
        let more = |count: usize| (count > 0).then(|| Drawing::new(Line::new(format!("… {count} more"), Tone::Dim)));
        let drawn: Vec<_> = all[start..end].iter().map(|&one| draw(self, one)).collect();
        more(start).into_iter().chain(drawn).chain(more(all.len() - end)).collect()
    }

    fn is_lit(&self, choice: ChoiceId) -> bool {
        self.trail.iter().any(|&(other, _)| other == choice)
    }

    fn is_on_trail(&self, branch: BranchId) -> bool {
        self.trail.iter().any(|&(_, other)| other == branch)
    }

    fn choices(&mut self, branch: BranchId) -> Vec<Drawing> {
        self.window(&self.graph.branches[branch].choices, Self::is_lit, Self::choice)
    }

    fn choice(&mut self, id: ChoiceId) -> Drawing {
        let choice = &self.graph.choices[id];
        let name = Line::new(format!(" {}", choice_name(self.graph, id)), Tone::Dim);
        let Some(conditional) = choice.conditional() else {
            let sign =
                if choice.branches.is_empty() { Line::new("fail", Tone::Bad) } else { Line::new("∨", Tone::Title) };
            return Drawing::new(sign).with(self.window(&choice.branches, Self::is_on_trail, Self::branch));
        };
        let is_spelt_out = self.detail >= Detail::Equations || (self.detail == Detail::Focus && self.is_lit(id));
        let notes = if is_spelt_out {
            Line::new(write::condition(&conditional.condition), Tone::Plain).wrapped(20)
        } else {
            Vec::new()
        };
        let is_worth_drawing = |&&side: &&BranchId| {
            side == choice.branches[0] || !conditional.otherwise.is_empty() || self.is_on_trail(side)
        };
        let sides: Vec<_> = choice.branches.iter().filter(is_worth_drawing).copied().collect();
        let children = sides.into_iter().map(|side| self.branch(side)).collect();
        Drawing { caption: Line::new("if", Tone::Title).then(name), notes, children, ..Drawing::default() }
    }

    fn branch(&mut self, id: BranchId) -> Drawing {
        let (branch, name) = (&self.graph.branches[id], branch_name(self.graph, id));
        let name = name.rsplit('.').next().unwrap_or(&name);
        let focus = self.marks.focus.as_ref().filter(|(focus, _)| *focus == id);
        let is_decided =
            |choice: ChoiceId| self.graph.choices[choice].branches.iter().any(|&one| self.status(one) == Status::Taken);
        let caption = match self.status(id) {
            _ if let Some((_, word)) = focus => {
                word.slice(0, 2).and(format!("{name} "), Tone::Title).then(word.slice(2, usize::MAX))
            }
            _ if self.marks.assumed.contains(&id) => Line::new(format!("▶ {name} assumed"), Tone::Focus),
            Status::Dropped => Line::new(format!("✗{name}"), Tone::Bad),
            Status::Taken => Line::new(format!("✓{name}"), Tone::Good),
            Status::Open if branch.owner.is_some_and(is_decided) => Line::new(name, Tone::Dim),
            Status::Open => Line::new(name, Tone::Title),
        };
        let is_settled = self.status(id) == Status::Dropped || branch.owner.is_some_and(is_decided);
        let is_spelt_out = match self.detail {
            Detail::Names => false,
            Detail::Focus => self.is_on_trail(id),
            Detail::Equations => {
                self.is_on_trail(id) || !is_settled || branch.owner.is_some_and(|owner| self.is_lit(owner))
            }
            Detail::Matrices => true,
        };
        let mut drawing = Drawing { caption, key: Some(id), ..Drawing::default() };
        if is_spelt_out {
            let (definite, clash) =
                (&branch.description.definite, self.marks.clash.as_ref().filter(|_| focus.is_some()));
            drawing.notes = self.constraints(id);
            drawing.matrix = (!definite.is_empty() || branch.description.is_empty()).then(|| match self.detail {
                Detail::Matrices => {
                    Matrix::new(definite, self.arrangement, &clash.cloned().map_or(Emphasis::None, Emphasis::ClashAt))
                }
                _ => Matrix::flat(definite, clash.map(|path| &path[..])),
            });
        }
        if !is_settled || is_spelt_out || self.status(id) == Status::Taken {
            drawing.children = self.choices(id);
        }
        if drawing.children.len() > 1 || (drawing.children.len() == 1 && drawing.matrix.is_some()) {
            // An alternative with choices of its own is an AND node, with its definite part as the first child.
            let leaf = Drawing {
                matrix: drawing.matrix.take(),
                notes: std::mem::take(&mut drawing.notes),
                ..Drawing::default()
            };
            if leaf.matrix.is_some() || !leaf.notes.is_empty() {
                drawing.children.insert(0, leaf);
            }
            drawing.notes.push(Line::new("∧", Tone::Title));
        }
        drawing
    }
}
