//! Walkthroughs: the events of a real run, each turned into a sentence, a line of an outline and a snapshot.

mod arcs;
mod calculus;
mod defaults;
mod parsing;
mod phases;
mod snapshot;

use std::sync::Arc;

pub use arcs::graph_unification;
pub use calculus::calculus_steps;
pub use defaults::DefaultRecorder;
pub use phases::{PhaseRecorder, inconsistent_operand};
pub use snapshot::{Panel, Snapshot};

use crate::engine::structure::{Found, Structure, Symbol};
use crate::grammar::{Facts, Grammar};
use crate::parser::Operands;
use crate::render::{Block, Line, Tone};
use crate::syntax::Arrangement;

/// Past this many, steps are no longer recorded; the run itself goes on to its end.
const MOST_STEPS: usize = 5_000;

/// An algorithm in a few lines, and the names of its stages.
#[derive(Debug)]
pub struct Algorithm {
    pub kind: AlgorithmKind,
    pub stages: &'static [&'static str],
    pub lines: &'static [&'static str],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlgorithmKind {
    /// Graph unification.
    Arcs,
    /// The unification of descriptions.
    Phases,
    Defaults,
    Parsing,
    Calculus,
}

#[derive(Clone)]
pub struct Step {
    pub algorithm: &'static Algorithm,
    pub stage: usize,
    pub line: usize,
    pub sentence: String,
    /// For a step that tries something out: the opening of the sentence, which does not give away what comes of it.
    pub opening: Option<String>,
    pub is_failure: bool,
    pub snapshot: Snapshot,
    /// The unification behind this step, which can be gone into.
    pub inner: Option<Inner>,
}

#[derive(Clone)]
pub enum Inner {
    Graphs(Structure, Structure),
    Edges(Arc<parsing::ChartRecord>, Operands),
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

impl Step {
    /// A step that is no failure and has no unification behind it.
    fn new(algorithm: &'static Algorithm, stage: usize, line: usize, sentence: String, snapshot: Snapshot) -> Step {
        Step { algorithm, stage, line, sentence, opening: None, is_failure: false, snapshot, inner: None }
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
