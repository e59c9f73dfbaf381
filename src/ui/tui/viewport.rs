//! A window onto a block that may be larger than its pane.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};

use super::screen::{Screen, row};
use crate::render::{Block, Line, Spot, Tone};

/// Columns that one sideways step moves.
const STRIDE: isize = 8;

#[derive(Clone, Copy, Default)]
pub struct Viewport {
    pub x: usize,
    pub y: usize,
    /// Where it was last drawn.
    pub area: Rect,
}

impl Viewport {
    pub fn scroll(&mut self, columns: isize, lines: isize) {
        self.x = self.x.saturating_add_signed(columns);
        self.y = self.y.saturating_add_signed(lines);
    }

    /// Gives whether the key is one that scrolls.
    pub fn handle(&mut self, key: KeyEvent) -> bool {
        let page = self.area.height.saturating_sub(1).max(1) as isize;
        match key.code {
            KeyCode::Up | KeyCode::Char('k') => self.scroll(0, -1),
            KeyCode::Down | KeyCode::Char('j') => self.scroll(0, 1),
            KeyCode::Left | KeyCode::Char('h') => self.scroll(-STRIDE, 0),
            KeyCode::Right | KeyCode::Char('l') => self.scroll(STRIDE, 0),
            KeyCode::PageUp => self.scroll(0, -page),
            KeyCode::PageDown => self.scroll(0, page),
            KeyCode::Home => (self.x, self.y) = (0, 0),
            KeyCode::End => self.y = usize::MAX,
            _ => return false,
        }
        true
    }

    /// The column and line of the block at a place on the screen.
    pub fn locate(&self, place: Position) -> Option<(usize, usize)> {
        self.area
            .contains(place)
            .then(|| (self.x + usize::from(place.x - self.area.x), self.y + usize::from(place.y - self.area.y)))
    }

    /// Moves as little as it can to bring `spot` into an `area`.
    pub fn reveal(&mut self, spot: Spot, area: Rect) {
        let nearest = |offset: usize, start: usize, length: usize, room: u16| {
            offset.max((start + length).saturating_sub(room.into())).min(start)
        };
        self.x = nearest(self.x, spot.x.saturating_sub(1), spot.width + 2, area.width);
        self.y = nearest(self.y, spot.y, spot.height, area.height);
    }

    /// `area` lies just inside a frame, on which arrows show where there is more.
    pub fn draw(&mut self, screen: &mut Screen, area: Rect, block: &Block) {
        let width = usize::from(area.width);
        let height = usize::from(area.height);
        self.y = self.y.min(block.height().saturating_sub(height));
        let visible = &block.lines[self.y..block.height().min(self.y + height)];
        let widest =
            if block.height() > 10_000 { visible } else { &block.lines }.iter().map(Line::width).max().unwrap_or(0);
        self.x = self.x.min(widest.saturating_sub(width));
        self.area = area;
        for (place, line) in visible.iter().enumerate() {
            screen.line(row(area, place), &line.slice(self.x, width));
        }
        if area.is_empty() {
            return;
        }
        let left = area.x.saturating_sub(1);
        let middle = area.y + area.height / 2;
        let arrows = [
            (self.y > 0, "▲", area.right(), area.y),
            (self.y + height < block.height(), "▼", area.right(), area.bottom() - 1),
            (self.x > 0, "◀", left, middle),
            (self.x + width < widest, "▶", area.right(), middle),
        ];
        for (_, arrow, x, y) in arrows.into_iter().filter(|(is_more, ..)| *is_more) {
            screen.line(Rect::new(x, y, 1, 1), &Line::new(arrow, Tone::Focus));
        }
    }
}
