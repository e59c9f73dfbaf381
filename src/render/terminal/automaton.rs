//! An automaton as text. An arrow that is not the first to its state joins that one by a *lane* just before the state.

use crate::render::scene::{Automaton, State, StateKind};
use crate::render::{Block, Line, Tone};

/// The columns that a layer takes.
#[derive(Clone, Default)]
struct Layer {
    /// Where the names of its states start.
    x: usize,
    widest_name: usize,
    /// Of the states that arrows leave.
    widest_source: usize,
    widest_label: usize,
    /// For each lane before the layer, the last row that it is taken for.
    lanes: Vec<usize>,
}

impl Layer {
    /// The column at which the arrows from its states part.
    fn fan(&self) -> usize {
        self.x + self.widest_source + 1
    }

    /// Gives a lane that is free from `top` down, and keeps it as far as `bottom`.
    fn take_lane(&mut self, top: usize, bottom: usize) -> usize {
        let lane = self.lanes.iter().position(|&end| end < top).unwrap_or(self.lanes.len());
        self.lanes.resize(self.lanes.len().max(lane + 1), 0);
        self.lanes[lane] = bottom;
        lane
    }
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

pub fn draw(automaton: &Automaton) -> Block {
    let mut layers = measured_layers(automaton);
    let lanes = assign_lanes(automaton, &mut layers);
    place_layers(&mut layers);

    let width = layers.last().map_or(0, |layer| layer.x);
    let mut canvas = Canvas { cells: vec![vec![0; width]; automaton.rows], texts: vec![Vec::new(); automaton.rows] };
    for state in &automaton.states {
        canvas.texts[state.row].push((layers[state.layer].x - 1, Line::new("▶", Tone::Frame).then(name(state))));
    }
    for arrow in &automaton.arrows {
        let (source, target) = (&automaton.states[arrow.from], &automaton.states[arrow.to]);
        let fan = layers[source.layer].fan();
        let tip = layers[target.layer].x - 1;
        canvas.across(source.row, layers[source.layer].x, fan);
        canvas.down(fan, source.row, arrow.row);
        if arrow.row == target.row {
            canvas.across(arrow.row, fan, tip);
        } else {
            let lane = tip - 2 * (lanes[arrow.to] + 1);
            canvas.across(arrow.row, fan, lane);
            canvas.down(lane, target.row, arrow.row);
        }
        canvas.texts[arrow.row].push((fan + 2, arrow.label()));
    }
    canvas.block()
}

/// Brackets stand in for the circle around an inner state.
fn name(state: &State) -> Line {
    match state.kind {
        StateKind::Inner { is_shared, .. } => {
            Line::new(format!("({})", state.name().text()), if is_shared { Tone::Tag } else { Tone::Title })
        }
        _ => state.name(),
    }
}

fn measured_layers(automaton: &Automaton) -> Vec<Layer> {
    let mut layers = vec![Layer::default(); automaton.layers];
    for state in &automaton.states {
        let layer = &mut layers[state.layer];
        layer.widest_name = layer.widest_name.max(name(state).width());
    }
    for arrow in &automaton.arrows {
        let source = &automaton.states[arrow.from];
        let layer = &mut layers[source.layer];
        layer.widest_source = layer.widest_source.max(name(source).width());
        layer.widest_label = layer.widest_label.max(arrow.label().width());
    }
    layers
}

/// Gives the lane of each state; it means something only for those that several arrows reach.
fn assign_lanes(automaton: &Automaton, layers: &mut [Layer]) -> Vec<usize> {
    let mut lowest_entries = vec![0; automaton.states.len()];
    for arrow in &automaton.arrows {
        lowest_entries[arrow.to] = arrow.row.max(lowest_entries[arrow.to]);
    }
    let lane = |(state, lowest): (&State, usize)| {
        if lowest > state.row { layers[state.layer].take_lane(state.row, lowest) } else { 0 }
    };
    automaton.states.iter().zip(lowest_entries).map(lane).collect()
}

fn place_layers(layers: &mut [Layer]) {
    let mut labels_end = 0;
    let mut names_end = 0;
    for layer in layers {
        // Nothing follows a final state on its row, but a lane of a later layer must clear its name.
        let start = if layer.lanes.is_empty() { labels_end } else { usize::max(labels_end, names_end) };
        layer.x = start + 2 * layer.lanes.len() + 1;
        names_end = names_end.max(layer.x + layer.widest_name + 1);
        labels_end = layer.fan() + 2 + layer.widest_label + 1;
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
