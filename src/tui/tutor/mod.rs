//! A lesson on the screen, and the keys for presenting.

use crossterm::event::KeyEvent;
use ratatui::layout::Rect;

use super::app::App;
use super::screen::Screen;
use crate::render::Line;

#[derive(Default)]
pub struct Tutor {}

impl App {
    pub fn follow_lesson(&mut self) {}

    pub fn handle_for_tutor(&mut self, _: KeyEvent) -> bool {
        false
    }

    pub fn draw_tutor(&mut self, _: &mut Screen, areas: [Rect; 5]) -> [Rect; 5] {
        areas
    }

    pub fn tutor_hints(&self, _: usize) -> Option<Line> {
        None
    }
}
