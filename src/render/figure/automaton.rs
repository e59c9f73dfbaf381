//! The layers and rows of an automaton in pixels.
//!
//! A state stands midway between its first arrow and its last. Each arrow runs level between its two states, and
//! curves only in the gaps next to them, so it never meets a state or a label.

use super::layout::Point;
use super::style::line_width;
use crate::render::scene::Automaton;

pub const RADIUS: f32 = 13.0;
const ROW: f32 = 32.0;
/// The room that an arrow has for curving, at each end.
const BEND: f32 = 36.0;

pub struct Geometry {
    /// For each state, the middle of its left side.
    pub places: Vec<Point>,
    /// For each arrow its start, the two ends of its level part, and its tip.
    pub courses: Vec<[Point; 4]>,
    pub width: f32,
    pub height: f32,
}

impl Geometry {
    pub fn of(automaton: &Automaton) -> Geometry {
        let columns = columns(automaton);
        let mut places: Vec<_> = automaton.states.iter().map(|state| (columns[state.layer], y_of(state.row))).collect();
        let mut first_levels = vec![None; places.len()];
        let mut levels = Vec::new();
        // An arrow comes after those that lead on from it, so its target has found its place by then.
        for arrow in &automaton.arrows {
            let level = if arrow.is_first { places[arrow.to].1 } else { y_of(arrow.row) };
            places[arrow.from].1 = first_levels[arrow.from].get_or_insert(level).midpoint(level);
            levels.push(level);
        }
        let mut courses = Vec::new();
        for (arrow, level) in automaton.arrows.iter().zip(levels) {
            let ((x, y), tip) = (places[arrow.from], places[arrow.to]);
            let start = x + 2.0 * RADIUS;
            courses.push([(start, y), (start + BEND, level), (tip.0 - BEND, level), tip]);
        }
        let right_sides = automaton.states.iter().map(|state| {
            let width = if state.is_inner() { 2.0 * RADIUS } else { line_width(&state.name()) + 4.0 };
            columns[state.layer] + width + 1.0
        });
        Geometry { places, courses, width: right_sides.fold(0.0, f32::max), height: automaton.rows as f32 * ROW }
    }
}

fn y_of(row: usize) -> f32 {
    row as f32 * ROW + ROW / 2.0 + 2.0
}

/// Where each layer starts, with room after it for its widest label.
fn columns(automaton: &Automaton) -> Vec<f32> {
    let mut widest_labels = vec![0.0f32; automaton.layers];
    for arrow in &automaton.arrows {
        let widest = &mut widest_labels[automaton.states[arrow.from].layer];
        *widest = widest.max(line_width(&arrow.label()));
    }
    let mut columns = vec![1.0];
    for (layer, label) in widest_labels.into_iter().enumerate() {
        columns.push(columns[layer] + 2.0 * (RADIUS + BEND) + label);
    }
    columns
}
