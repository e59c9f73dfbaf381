//! The map pane: a systemic network, or the inheritance hierarchy.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Rect;

use super::{Action, Hint, Pane, draw_empty};
use crate::render::{Block, Line};
use crate::tui::screen::Screen;
use crate::tui::viewport::Viewport;
use crate::workspace::Figure;

#[derive(Default)]
pub struct FigurePane {
    drawn: Option<(String, Block)>,
    viewport: Viewport,
}

impl FigurePane {
    pub fn new(figure: Figure) -> FigurePane {
        FigurePane { drawn: Some((figure.title.clone(), figure.block().indented(1))), viewport: Viewport::default() }
    }
}

impl Pane for FigurePane {
    fn hints(&self) -> Vec<Hint> {
        vec![("arrows", "scroll"), ("i", "inheritance"), ("n", "network")]
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        match key.code {
            KeyCode::Char('i') => Action::Run("hierarchy".to_owned()),
            KeyCode::Char('n') => Action::Run("network".to_owned()),
            _ => Action::done_if(self.viewport.handle(key)),
        }
    }

    fn viewport(&mut self) -> &mut Viewport {
        &mut self.viewport
    }

    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool) {
        let Some((title, block)) = &self.drawn else {
            return draw_empty(
                screen,
                area,
                "No map yet",
                "`hierarchy` draws what inherits from what, and `network` a systemic network.",
                has_focus,
            );
        };
        let inner = screen.frame(area, title, Line::default(), has_focus);
        self.viewport.draw(screen, inner, block);
    }
}
