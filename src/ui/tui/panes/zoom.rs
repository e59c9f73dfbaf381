//! Choosing how to draw a graph so that it fits its pane, unless the user has chosen.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use super::Hint;
use crate::render::{Block, Detail, Fit};

#[derive(Clone, Copy, Default)]
pub struct Zoom {
    detail: Option<Detail>,
    is_sideways: Option<bool>,
    /// How the graph was last drawn.
    last: Option<Fit>,
}

impl Zoom {
    pub const HINTS: [Hint; 2] = [("+/-", "detail"), ("t", "turn")];

    /// Gives whether the key is one of the zoom's.
    pub fn handle(&mut self, key: KeyCode, levels: &[Detail]) -> bool {
        let Some(last) = self.last else { return false };
        match key {
            KeyCode::Char('+' | '=') => {
                self.detail = levels.iter().copied().find(|&level| level > last.detail).or(Some(last.detail))
            }
            KeyCode::Char('-') => {
                self.detail = levels.iter().copied().rfind(|&level| level < last.detail).or(Some(last.detail))
            }
            KeyCode::Char('t') => self.is_sideways = Some(!last.is_sideways),
            _ => return false,
        }
        true
    }

    /// Draws with the most of `levels` of detail that fits `area`. `natural_width` is that of the graph
    /// from the top down; it alone decides the direction, so that this stays the same from step to step.
    pub fn draw<T>(
        &mut self,
        area: Rect,
        natural_width: usize,
        levels: &[Detail],
        draw: impl Fn(Fit) -> (Block, T),
    ) -> (Block, T) {
        let is_sideways = self.is_sideways.unwrap_or(natural_width > area.width.into());
        let mut drawings = Vec::new();
        for &detail in self.detail.as_ref().map_or(levels, std::slice::from_ref).iter().rev() {
            let fit = Fit { detail, is_sideways };
            let (block, extra) = draw(fit);
            let excess = (block.width().saturating_sub(area.width.into()), block.height() > area.height.into());
            drawings.push((excess, fit, block, extra));
            if excess == (0, false) {
                break;
            }
        }
        let (_, fit, block, extra) =
            drawings.into_iter().min_by_key(|(excess, ..)| *excess).expect("there is a level of detail");
        self.last = Some(fit);
        (block, extra)
    }
}
