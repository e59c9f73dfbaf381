//! What has been typed and answered. Its tail stands above the prompt, and the whole of it has a pane.

use crossterm::event::KeyEvent;
use ratatui::layout::Rect;

use super::panes::{Action, Hint, Pane};
use super::screen::{Screen, row};
use super::viewport::Viewport;
use crate::render::{Block, Line, Tone};

/// The most lines kept; the oldest go first.
const MOST_LINES: usize = 20_000;

#[derive(Default)]
pub struct Log {
    lines: Vec<Line>,
    /// Where the latest answer starts in `lines`.
    latest: usize,
    /// The first `wrapped_count` lines, wrapped to `wrapped_width`.
    wrapped: Block,
    wrapped_count: usize,
    wrapped_width: usize,
    /// Where the latest answer starts in `wrapped`.
    wrapped_latest: usize,
    viewport: Viewport,
}

impl Log {
    /// Starts the answer to a new input.
    pub fn begin(&mut self, input: &str) {
        if self.lines.len() > MOST_LINES {
            self.lines.drain(..self.lines.len() - MOST_LINES / 2);
            self.wrapped_width = 0;
        }
        self.lines.extend(
            input
                .lines()
                .enumerate()
                .map(|(place, line)| Line::new(format!("{} {line}", if place == 0 { ">" } else { " " }), Tone::Dim)),
        );
        self.latest = self.lines.len();
    }

    pub fn add(&mut self, block: Block) {
        let more = block.height().saturating_sub(MOST_LINES);
        self.lines.extend(block.lines.into_iter().take(MOST_LINES));
        if more > 0 {
            self.lines.push(Line::new(format!("… and {more} more lines"), Tone::Dim));
        }
    }

    fn wrap(&mut self, width: usize) {
        if self.wrapped_width != width {
            self.wrapped = Block::default();
            self.wrapped_count = 0;
            self.wrapped_width = width;
        }
        let is_growing = self.wrapped_count < self.lines.len();
        for place in self.wrapped_count..=self.lines.len() {
            if place == self.latest {
                self.wrapped_latest = self.wrapped.height();
            }
            self.wrapped.lines.extend(self.lines.get(place).into_iter().flat_map(|line| line.wrapped(width)));
        }
        self.wrapped_count = self.lines.len();
        if is_growing {
            self.viewport.y = self.wrapped_latest.saturating_sub(1);
        }
    }

    /// How many lines the latest answer takes in an area this wide.
    pub fn latest_height(&mut self, width: u16) -> usize {
        self.wrap(usize::from(width).saturating_sub(2));
        self.wrapped.height() - self.wrapped_latest
    }

    /// The end of the log, or the start of the latest answer if that is too long for `area`.
    pub fn draw_tail(&mut self, screen: &mut Screen, area: Rect) {
        let height = usize::from(area.height);
        let hidden = self.latest_height(area.width).saturating_sub(area.height.into());
        let area = Rect { x: area.x + 1, width: area.width.saturating_sub(1), ..area };
        let lines = &self.wrapped.lines[self.wrapped.height().saturating_sub(height + hidden)..];
        let shown = if hidden > 0 && height > 1 { height - 1 } else { height };
        let first_row = height.saturating_sub(lines.len());
        for (place, line) in lines.iter().take(shown).enumerate() {
            screen.line(row(area, first_row + place), line);
        }
        if hidden > 0 {
            screen.line(
                row(area, shown),
                &Line::new(format!("… {} more lines: PgDn shows them", hidden + 1), Tone::Focus),
            );
        }
    }
}

impl Pane for Log {
    fn hints(&self) -> Vec<Hint> {
        vec![("↑/↓", "scroll"), ("PgUp/PgDn", "page")]
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        Action::done_if(self.viewport.handle(key))
    }

    fn viewport(&mut self) -> &mut Viewport {
        &mut self.viewport
    }

    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool) {
        let inner = screen.frame(area, "Log", Line::default(), has_focus);
        self.wrap(inner.width.into());
        self.viewport.draw(screen, inner, &self.wrapped);
    }
}
