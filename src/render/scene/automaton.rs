//! A structure as Kasper and Rounds' automaton: a state for each node, and a labelled arrow for each feature.
//!
//! This is its one layout. States stand in *layers*, by the longest path to them, so that every arrow runs to the
//! right. Arrows run along *rows*: the first arrow to a state decides the state's row, and any other has a row of its
//! own. The terminal and the figures only turn layers and rows into lengths.

use rustc_hash::FxHashMap;

use super::{Content, Emphasis, Matrix, Omission};
use crate::engine::structure::{Structure, Symbol, Value};
use crate::render::{Line, Tone};
use crate::syntax::{Arrangement, Outline, Shape, write};

const MOST_ARROWS: usize = 1_000;
const DEEPEST: usize = 40;

#[derive(Clone, Debug)]
pub struct Automaton {
    /// The start state comes first.
    pub states: Vec<State>,
    /// Each after all the arrows that lead on from it.
    pub arrows: Vec<Arrow>,
    pub layers: usize,
    pub rows: usize,
    /// The same structure, for a place that cannot hold a graph.
    pub matrix: Matrix,
}

#[derive(Clone, Debug)]
pub struct State {
    pub kind: StateKind,
    pub layer: usize,
    pub row: usize,
}

#[derive(Clone, Debug)]
pub enum StateKind {
    /// A node that may have features.
    Inner { number: usize, is_shared: bool },
    /// An atom, or a count of the features that are not drawn.
    Final(Content),
    /// A shared node that is spelt out in a part that is not drawn.
    Elsewhere,
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    /// `None` if it stands for features that are not drawn.
    pub feature: Option<Symbol>,
    pub row: usize,
    /// Whether it is the first to its state.
    pub is_first: bool,
}

impl State {
    pub fn name(&self) -> Line {
        match &self.kind {
            StateKind::Inner { number, .. } => Line::new(format!("q{number}"), Tone::Plain),
            StateKind::Final(content) => content.line(None),
            StateKind::Elsewhere => Line::new("(…)", Tone::Dim),
        }
    }

    pub fn is_inner(&self) -> bool {
        matches!(self.kind, StateKind::Inner { .. })
    }
}

impl Arrow {
    pub fn label(&self) -> Line {
        match self.feature {
            Some(feature) => Line::new(write::atom(feature), Tone::Label),
            None => Line::new("…", Tone::Dim),
        }
    }
}

impl Automaton {
    pub fn new(structure: &Structure, arrangement: &Arrangement) -> Automaton {
        let mut builder = Builder::default();
        builder.add(&Outline::new(structure, arrangement, &mut 0), 0);
        let Builder { mut states, arrows, row, .. } = builder;
        for arrow in arrows.iter().rev() {
            states[arrow.to].layer = states[arrow.to].layer.max(states[arrow.from].layer + 1);
        }
        let layers = states.iter().map(|state| state.layer + 1).max().unwrap_or(0);
        let matrix = Matrix::new(structure, arrangement, &Emphasis::None);
        Automaton { states, arrows, layers, rows: row + 1, matrix }
    }
}

#[derive(Default)]
struct Builder {
    states: Vec<State>,
    arrows: Vec<Arrow>,
    state_of: FxHashMap<Value, usize>,
    row: usize,
    features: usize,
    inner_states: usize,
}

impl Builder {
    fn new_state(&mut self, kind: StateKind) -> usize {
        self.states.push(State { kind, layer: 0, row: self.row });
        self.states.len() - 1
    }

    /// Gives the state that stands for `outline`.
    fn add(&mut self, outline: &Outline, depth: usize) -> usize {
        let kind = match &outline.shape {
            Shape::Reference if let Some(&state) = self.state_of.get(&outline.value) => return state,
            Shape::Reference => return self.new_state(StateKind::Elsewhere),
            Shape::Atom(atom) => return self.new_state(StateKind::Final(Content::Atom(*atom))),
            Shape::Soft(atom) => StateKind::Final(Content::Soft(*atom)),
            Shape::Features { .. } => {
                self.inner_states += 1;
                StateKind::Inner { number: self.inner_states - 1, is_shared: outline.tag.is_some() }
            }
        };
        let state = self.new_state(kind);
        self.state_of.insert(outline.value, state);
        if let Shape::Features { rows, folded } = &outline.shape {
            self.add_arrows(state, rows, *folded, depth);
        }
        state
    }

    /// The first arrow goes on along the row of its state, and each other starts a new row.
    fn add_arrows(&mut self, from: usize, features: &[(Symbol, Outline)], folded: usize, depth: usize) {
        let mut drawn = 0;
        for (feature, value) in features {
            if depth >= DEEPEST || self.features >= MOST_ARROWS {
                break;
            }
            self.features += 1;
            self.row += usize::from(drawn > 0);
            drawn += 1;
            let row = self.row;
            let known_states = self.states.len();
            let to = self.add(value, depth + 1);
            self.arrows.push(Arrow { from, to, feature: Some(*feature), row, is_first: to >= known_states });
        }
        for omission in Omission::of(features.len() - drawn, folded) {
            self.row += usize::from(drawn > 0);
            drawn += 1;
            let to = self.new_state(StateKind::Final(Content::Omitted(omission)));
            self.arrows.push(Arrow { from, to, feature: None, row: self.row, is_first: true });
        }
    }
}
