//! A structure drawn as Kasper and Rounds' automaton: a state for each node, and a labelled arrow for each feature.
//!
//! States stand in *layers*, by the longest path to them, so that every arrow runs to the right. The first arrow to a
//! state decides its row. Any other has a row of its own, and joins the first by a *lane* just before the state.

use rustc_hash::FxHashMap;

use crate::engine::structure::{Structure, Value};
use crate::render::{Block, Line, Tone};
use crate::syntax::{Arrangement, Outline, Shape, write};

const MOST_ARROWS: usize = 1_000;
const DEEPEST: usize = 40;

struct State {
    name: Line,
    row: usize,
    layer: usize,
    arrows: Vec<Arrow>,
    /// The last row on which an arrow to it starts.
    lowest_entry: usize,
    lane: usize,
}

struct Arrow {
    label: Line,
    row: usize,
    target: usize,
}

#[derive(Default)]
struct Automaton {
    states: Vec<State>,
    /// Each state after all that it leads to.
    finished: Vec<usize>,
    places: FxHashMap<Value, usize>,
    row: usize,
    arrows: usize,
    numbered: usize,
}

#[derive(Clone, Default)]
struct Layer {
    name_width: usize,
    label_width: usize,
    /// For each lane before the layer, the last row that it is taken for.
    lanes: Vec<usize>,
    x: usize,
}

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;

/// For each cell the directions in which lines leave it, and over them the texts of each row.
struct Canvas {
    cells: Vec<Vec<u8>>,
    texts: Vec<Vec<(usize, Line)>>,
}

pub fn automaton_block(structure: &Structure, arrangement: &Arrangement) -> Block {
    let mut automaton = Automaton::default();
    automaton.add(&Outline::new(structure, arrangement, &mut 0), 0);
    let layers = automaton.arrange();
    automaton.paint(&layers).block()
}

impl Automaton {
    fn new_state(&mut self, name: Line) -> usize {
        self.states.push(State { name, row: self.row, layer: 0, arrows: Vec::new(), lowest_entry: self.row, lane: 0 });
        self.states.len() - 1
    }

    fn add(&mut self, outline: &Outline, depth: usize) -> usize {
        let (rows, folded) = match &outline.shape {
            Shape::Atom(atom) => return self.new_state(Line::new(write::atom(*atom), Tone::Atom)),
            Shape::Soft(atom) => {
                let state = self.new_state(Line::new(format!("!{}", write::atom(*atom)), Tone::Atom));
                self.places.insert(outline.value, state);
                return state;
            }
            Shape::Reference => {
                let Some(&state) = self.places.get(&outline.value) else {
                    return self.new_state(Line::new("(…)", Tone::Dim));
                };
                self.states[state].lowest_entry = self.row;
                return state;
            }
            Shape::Features { rows, folded } => (rows, *folded),
        };
        let tone = if outline.tag.is_some() { Tone::Tag } else { Tone::Title };
        let state = self.new_state(Line::new(format!("(q{})", self.numbered), tone));
        self.numbered += 1;
        self.places.insert(outline.value, state);
        let mut arrows = Vec::new();
        for (label, value) in rows {
            if depth < DEEPEST && self.arrows < MOST_ARROWS {
                self.arrows += 1;
                self.row += usize::from(!arrows.is_empty());
                let (label, row) = (Line::new(write::atom(*label), Tone::Label), self.row);
                arrows.push(Arrow { label, row, target: self.add(value, depth + 1) });
            }
        }
        for (count, what) in [(rows.len() - arrows.len(), "more"), (folded, "shared")] {
            if count > 0 {
                self.row += usize::from(!arrows.is_empty());
                let target = self.new_state(Line::new(format!("{count} {what}"), Tone::Dim));
                arrows.push(Arrow { label: Line::new("…", Tone::Dim), row: self.row, target });
            }
        }
        self.states[state].arrows = arrows;
        self.finished.push(state);
        state
    }

    /// Gives each state its layer and lane, and each layer its column.
    fn arrange(&mut self) -> Vec<Layer> {
        for &source in self.finished.iter().rev() {
            for place in 0..self.states[source].arrows.len() {
                let (target, next) = (self.states[source].arrows[place].target, self.states[source].layer + 1);
                self.states[target].layer = self.states[target].layer.max(next);
            }
        }
        let mut layers = vec![Layer::default(); self.states.iter().map(|state| state.layer + 1).max().unwrap_or(0)];
        for state in &mut self.states {
            let layer = &mut layers[state.layer];
            // Nothing follows a final state on its row, but a lane of the next layer may pass its name.
            layer.name_width = layer.name_width.max(state.name.width());
            layer.label_width =
                state.arrows.iter().map(|arrow| arrow.label.width()).fold(layer.label_width, usize::max);
            if state.lowest_entry > state.row {
                state.lane = layer.lanes.iter().position(|&end| end < state.row).unwrap_or(layer.lanes.len());
                layer.lanes.resize(layer.lanes.len().max(state.lane + 1), 0);
                layer.lanes[state.lane] = state.lowest_entry;
            }
        }
        let (mut x, mut name_end) = (0, 0);
        for (place, layer) in layers.iter_mut().enumerate() {
            let own = self.states.iter().filter(|state| state.layer == place && !state.arrows.is_empty());
            let longest =
                std::mem::replace(&mut layer.name_width, own.map(|state| state.name.width()).max().unwrap_or(0));
            let start = if layer.lanes.is_empty() { x } else { x.max(name_end) };
            layer.x = start + 2 * layer.lanes.len() + 1;
            name_end = name_end.max(layer.x + longest + 1);
            x = layer.x + layer.name_width + 3 + layer.label_width + 1;
        }
        layers
    }

    fn paint(&self, layers: &[Layer]) -> Canvas {
        let width = layers.last().map_or(0, |layer| layer.x);
        let mut canvas = Canvas { cells: vec![vec![0; width]; self.row + 1], texts: vec![Vec::new(); self.row + 1] };
        for state in &self.states {
            let layer = &layers[state.layer];
            canvas.texts[state.row].push((layer.x - 1, Line::new("▶", Tone::Frame).then(state.name.clone())));
            let Some(last) = state.arrows.last() else { continue };
            let fan = layer.x + layer.name_width + 1;
            canvas.across(state.row, layer.x, fan);
            canvas.down(fan, state.row, last.row);
            for Arrow { label, row, target } in &state.arrows {
                let target = &self.states[*target];
                let tip = layers[target.layer].x - 1;
                if target.row == *row {
                    canvas.across(*row, fan, tip);
                } else {
                    let lane = tip - 2 * (target.lane + 1);
                    canvas.across(*row, fan, lane);
                    canvas.down(lane, target.row, *row);
                }
                canvas.texts[*row].push((fan + 2, label.clone()));
            }
        }
        canvas
    }
}

impl Canvas {
    fn across(&mut self, row: usize, from: usize, to: usize) {
        for x in from..to {
            self.cells[row][x] |= RIGHT;
            self.cells[row][x + 1] |= LEFT;
        }
    }

    fn down(&mut self, x: usize, from: usize, to: usize) {
        for row in from..to {
            self.cells[row][x] |= DOWN;
            self.cells[row + 1][x] |= UP;
        }
    }

    fn block(self) -> Block {
        // Lines that only cross are drawn one over the other, so that a joint always means a join.
        const SIGNS: [char; 16] = [' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '│'];
        let line = |(cells, mut texts): (Vec<u8>, Vec<(usize, Line)>)| {
            texts.sort_by_key(|(x, _)| *x);
            let end = cells.iter().rposition(|&cell| cell != 0).map_or(0, |last| last + 1);
            texts.push((end, Line::default()));
            texts.into_iter().fold(Line::default(), |line, (x, text)| {
                let between: String = (line.width()..x).map(|x| SIGNS[usize::from(cells[x])]).collect();
                line.and(between, Tone::Frame).then(text)
            })
        };
        self.cells.into_iter().zip(self.texts).map(line).collect()
    }
}
