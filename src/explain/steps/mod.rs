//! Walkthroughs: the events of a real run, each turned into a sentence, a line of an outline and a scene.

mod arcs;
mod calculus;
mod defaults;
mod parsing;
mod phases;

use std::sync::Arc;

pub use arcs::graph_unification;
pub use calculus::calculus_steps;
pub use defaults::DefaultRecorder;
pub use phases::{PhaseRecorder, inconsistent_operand};

use crate::engine::description::{AndOr, Description};
use crate::engine::structure::{Found, Structure, Symbol};
use crate::grammar::{Facts, Grammar};
use crate::parser::EdgeId;
use crate::render::{Block, Detail, Emphasis, Fit, Line, Marks, Matrix, Spot, Tone, and_or_picture, description_block};
use crate::syntax::Arrangement;

/// Past this many, steps are no longer recorded; the run itself goes on to its end.
const MOST_STEPS: usize = 5_000;

/// An algorithm in a few lines, and the names of its stages.
#[derive(Debug)]
pub struct Algorithm {
    pub stages: &'static [&'static str],
    pub lines: &'static [&'static str],
}

#[derive(Clone)]
pub struct Step {
    pub algorithm: &'static Algorithm,
    pub stage: usize,
    pub line: usize,
    pub sentence: String,
    pub is_failure: bool,
    pub scene: Scene,
    /// The unification behind this step, which can be gone into.
    pub inner: Option<Inner>,
}

#[derive(Clone)]
pub enum Inner {
    Graphs(Structure, Structure),
    Edges(Arc<parsing::ChartRecord>, (EdgeId, u32, EdgeId)),
}

#[derive(Clone)]
pub enum Scene {
    Graph(Description, Box<Marks>),
    Panels(Vec<Panel>),
    Chart(parsing::ChartScene),
    Formula(Arc<calculus::FormulaScene>),
}

#[derive(Clone)]
pub struct Panel {
    pub title: String,
    pub description: Description,
    pub emphasis: Emphasis,
}

/// What sentences need in order to say where a value came from.
#[derive(Clone)]
pub struct Sources {
    pub grammar: Arc<Grammar>,
    pub facts: Arc<Facts>,
}

#[derive(Clone)]
pub struct Walkthrough {
    pub title: String,
    pub steps: Vec<Step>,
    pub arrangement: Arrangement,
    pub sources: Sources,
}

impl Panel {
    fn new(title: &str, structure: &Structure, emphasis: Emphasis) -> Panel {
        Panel { title: title.to_owned(), description: structure.clone().into(), emphasis }
    }

    fn block(&self, arrangement: &Arrangement) -> Block {
        let body = match self.description.is_definite() {
            true => Matrix::new(&self.description.definite, arrangement, &self.emphasis).block(),
            false => description_block(&self.description, arrangement),
        };
        Block::new(&self.title, Tone::Title).above(body)
    }
}

impl Scene {
    /// The picture, and the part of it that the step is about.
    pub fn picture(&self, fit: Fit, arrangement: &Arrangement) -> (Block, Option<Spot>) {
        match self {
            Scene::Graph(description, marks) => {
                let picture = and_or_picture(&AndOr::new(description), marks, fit, arrangement);
                let focus = marks.focus.as_ref().and_then(|(branch, _)| picture.spot(*branch));
                (picture.block, focus)
            }
            Scene::Chart(chart) => chart.picture(),
            Scene::Formula(formula) => formula.picture(),
            Scene::Panels(panels) => {
                let mut shown: Vec<_> = panels.iter().collect();
                let is_stressed = |panel: &&Panel| !matches!(panel.emphasis, Emphasis::None);
                if fit.detail < Detail::Matrices && shown.iter().any(is_stressed) {
                    shown.retain(is_stressed);
                }
                shown.truncate(if fit.detail < Detail::Equations { 2 } else { usize::MAX });
                let block = shown
                    .iter()
                    .map(|panel| panel.block(arrangement))
                    .reduce(|left, right| left.beside(right, 3))
                    .unwrap_or_default();
                let is_marked = |line: &Line| {
                    line.spans
                        .iter()
                        .any(|span| matches!(span.tone, Tone::Focus | Tone::New | Tone::Struck | Tone::Bad))
                };
                let focus = block.lines.iter().position(is_marked).map(|y| Spot { x: 0, y, width: 1, height: 1 });
                (block, focus)
            }
        }
    }
}

impl Sources {
    /// A value with its origin, as in "2 (Subject, line 9)".
    fn cited(&self, path: &[Symbol], value: Found, holder: Option<&Structure>) -> String {
        let citation = self.facts.supplier(path, value, holder).and_then(|fact| fact.citation(&self.grammar));
        crate::grammar::found_text(value) + &citation.map_or(String::new(), |citation| format!(" ({citation})"))
    }
}

impl Walkthrough {
    /// The steps inside one step.
    pub fn enter(&self, step: usize) -> Option<Walkthrough> {
        let title = format!("Inside step {}", step + 1);
        match self.steps.get(step)?.inner.as_ref()? {
            Inner::Graphs(left, right) => {
                let steps = graph_unification(left, right, &self.sources);
                Some(Walkthrough { title, steps, arrangement: self.arrangement.clone(), sources: self.sources.clone() })
            }
            Inner::Edges(record, operands) => record.enter(*operands, title),
        }
    }

    /// Every sentence, under a heading for each stage.
    pub fn transcript(&self) -> Block {
        let mut block = Block::default();
        let mut current = None;
        for (place, step) in self.steps.iter().enumerate() {
            let stage = step.algorithm.stages[step.stage];
            if current.replace(stage) != Some(stage) {
                block.push(Line::new(format!("[{stage}]"), Tone::Title));
            }
            let number = Line::new(format!("{:>4}. ", place + 1), Tone::Dim);
            block.push(number.and(&step.sentence, if step.is_failure { Tone::Bad } else { Tone::Plain }));
        }
        block
    }
}
