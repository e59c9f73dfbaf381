//! The panes behind the tabs. Each says which keys it takes, which feeds the hint bar.

mod shown;
mod steps;

use crossterm::event::KeyEvent;
use ratatui::layout::Rect;
pub use shown::ShownPane;
pub use steps::StepsPane;

use super::screen::Screen;
use super::viewport::Viewport;
use crate::grammar::DefinitionId;
use crate::render::{Block, Detail, Line, Tone};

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

/// The most detailed drawing that fits `area`. If none does, the one that is best to scroll.
pub fn fitting<T>(area: Rect, draw: impl Fn(Detail) -> (Block, T), least: Detail) -> (Detail, Block, T) {
    let mut drawings = Vec::new();
    for detail in Detail::ALL.into_iter().rev().take_while(|&detail| detail >= least) {
        let (block, extra) = draw(detail);
        if block.width() <= area.width.into() && block.height() <= area.height.into() {
            return (detail, block, extra);
        }
        drawings.push((detail, block, extra));
    }
    let narrow_enough = drawings.iter().position(|(_, block, _)| block.width() <= area.width.into());
    drawings.swap_remove(narrow_enough.unwrap_or(drawings.len() - 1))
}
