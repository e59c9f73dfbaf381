//! The panes behind the tabs. Each says which keys it takes, which feeds the hint bar.

mod shown;
mod steps;
mod zoom;

use crossterm::event::KeyEvent;
use ratatui::layout::Rect;
pub use shown::ShownPane;
pub use steps::StepsPane;

use super::screen::Screen;
use super::viewport::Viewport;
use crate::grammar::DefinitionId;
use crate::render::{Block, Line, Tone};

/// A key, and what it does.
pub type Hint = (&'static str, &'static str);

/// What a pane makes of a key.
pub enum Action {
    Ignored,
    Done,
    Run(String),
    /// Show a definition, leaving the focus where it is.
    Preview(DefinitionId),
    Open(DefinitionId),
    Step(DefinitionId),
}

impl Action {
    pub fn done_if(is_done: bool) -> Action {
        if is_done { Action::Done } else { Action::Ignored }
    }
}

pub trait Pane {
    fn hints(&self) -> Vec<Hint>;
    fn handle(&mut self, key: KeyEvent) -> Action;
    /// What the mouse wheel moves.
    fn viewport(&mut self) -> &mut Viewport;
    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool);
}

/// Stands in for a pane that has nothing to show yet, and says how to fill it.
pub fn draw_empty(screen: &mut Screen, area: Rect, title: &str, advice: &str, has_focus: bool) {
    let inner = screen.frame(area, title, Line::default(), has_focus);
    screen.block(
        inner,
        &Block::new(&format!("\n{advice}"), Tone::Dim).wrapped(usize::from(inner.width).saturating_sub(2)).indented(1),
    );
}
