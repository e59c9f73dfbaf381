//! A structure as an automaton: a state for each node, and a labelled arrow for each feature.
//!
//! States stand in layers, by the longest path to them. Each arrow runs along a row that is free between its two
//! states, and curves only in the gaps next to them, so it never meets a state or a label.

use rustc_hash::FxHashMap;

use super::layout::{EM, Point};
use super::style::width;
use crate::render::{Content, Line, Matrix, Tone};

pub const RADIUS: f32 = 13.0;
const ROW: f32 = 32.0;
/// The room that an arrow has for curving, at each end.
const BEND: f32 = 36.0;

pub struct State {
    pub name: Line,
    /// An atom, or a note of what is left out. Any other state is drawn as a circle.
    pub is_final: bool,
    /// The middle of its left side.
    pub place: Point,
    layer: usize,
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: Line,
    /// Its start, the two ends of its straight part, and its tip.
    pub course: [Point; 4],
    y: f32,
}

#[derive(Default)]
pub struct Automaton {
    pub states: Vec<State>,
    /// Each after all the arrows that lead on from it.
    pub arrows: Vec<Arrow>,
    pub size: Point,
    tagged: FxHashMap<String, usize>,
    circles: usize,
}

fn measured(line: &Line) -> f32 {
    line.spans.iter().map(width).sum::<f32>() * EM
}

impl State {
    fn width(&self) -> f32 {
        if self.is_final { measured(&self.name) + 4.0 } else { 2.0 * RADIUS }
    }
}

impl Automaton {
    pub fn new(matrix: &Matrix) -> Automaton {
        let mut automaton = Automaton::default();
        automaton.add(matrix);
        automaton.arrange();
        automaton
    }

    fn next_row(&mut self) -> f32 {
        self.size.1 += ROW;
        self.size.1 - ROW / 2.0 + 2.0
    }

    /// Gives the state, and the height at which the arrow to it runs.
    fn add(&mut self, matrix: &Matrix) -> (usize, f32) {
        let (state, tag) = (self.states.len(), matrix.tag.as_ref().map(|tag| tag.text().to_owned()));
        let first = tag.map_or(state, |tag| *self.tagged.entry(tag).or_insert(state));
        if first != state {
            return (first, self.next_row());
        }
        let (atom, rows) = match &matrix.content {
            Content::Leaf(line) => (Some(line.clone()).filter(|line| !matches!(&*line.text(), "" | "[]")), &[][..]),
            Content::Rows(rows) => (None, &rows[..]),
        };
        let is_final = atom.is_some();
        let name = atom.unwrap_or_else(|| Line::new(format!("q{}", self.circles), Tone::Plain));
        self.circles += usize::from(!is_final);
        self.states.push(State { name, is_final, place: (0.0, 0.0), layer: 0 });
        let mut heights = Vec::new();
        for row in rows {
            let ((to, y), label) = (self.add(&row.value), Line::new(row.label.text(), row.label.tone));
            self.arrows.push(Arrow { from: state, to, label, course: Default::default(), y });
            heights.push(y);
        }
        let y = heights.first().zip(heights.last()).map_or_else(|| self.next_row(), |(top, &end)| top.midpoint(end));
        self.states[state].place.1 = y;
        (state, y)
    }

    fn arrange(&mut self) {
        for arrow in self.arrows.iter().rev() {
            self.states[arrow.to].layer = self.states[arrow.to].layer.max(self.states[arrow.from].layer + 1);
        }
        let mut labels = vec![0.0f32; 1 + self.states.iter().map(|state| state.layer).max().unwrap_or(0)];
        for arrow in &self.arrows {
            let widest = &mut labels[self.states[arrow.from].layer];
            *widest = widest.max(measured(&arrow.label));
        }
        let advance = |x: &mut f32, label: &f32| Some(std::mem::replace(x, *x + 2.0 * (RADIUS + BEND) + label));
        let columns: Vec<f32> = labels.iter().scan(1.0, advance).collect();
        for state in &mut self.states {
            state.place.0 = columns[state.layer];
            self.size.0 = self.size.0.max(state.place.0 + state.width() + 1.0);
        }
        for arrow in &mut self.arrows {
            let (from, tip) = (self.states[arrow.from].place, self.states[arrow.to].place);
            let start = (from.0 + 2.0 * RADIUS, from.1);
            arrow.course = [start, (start.0 + BEND, arrow.y), (tip.0 - BEND, arrow.y), tip];
        }
    }
}
