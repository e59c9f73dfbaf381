//! The structure pane and the AND/OR pane: two views of the same descriptions.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Rect;

use super::zoom::Zoom;
use super::{Action, Hint, Pane, draw_empty};
use crate::render::{Block, Detail, Fit, Line, Tone};
use crate::tui::screen::Screen;
use crate::tui::viewport::Viewport;
use crate::workspace::Shown;

/// The most items drawn at a time; `[` and `]` turn the pages.
const PAGE: usize = 50;

#[derive(Default)]
pub struct ShownPane {
    is_graph: bool,
    shown: Option<Shown>,
    page: usize,
    zoom: Zoom,
    drawn: Option<(Rect, Block)>,
    viewport: Viewport,
}

impl ShownPane {
    pub fn graph() -> ShownPane {
        ShownPane { is_graph: true, ..ShownPane::default() }
    }

    pub fn show(&mut self, shown: Shown) {
        *self = ShownPane { is_graph: self.is_graph, shown: Some(shown), ..ShownPane::default() };
    }

    pub fn shown(&self) -> Option<&Shown> {
        self.shown.as_ref()
    }

    fn pages(&self) -> usize {
        self.shown.as_ref().map_or(0, |shown| shown.items.len().div_ceil(PAGE))
    }

    fn lay_out(&mut self, area: Rect) -> Block {
        let Some(shown) = &self.shown else { return Block::default() };
        let page = shown.page(self.page * PAGE, PAGE);
        if !self.is_graph {
            return page.matrices().indented(1);
        }
        let natural_width = page.graphs(Fit { detail: Detail::Equations, is_sideways: false }).width();
        let (block, ()) =
            self.zoom.draw(area, natural_width, &[Detail::Equations, Detail::Matrices], |fit| (page.graphs(fit), ()));
        let margin = usize::from(block.width() < area.width.into());
        block.indented(margin)
    }
}

impl Pane for ShownPane {
    fn hints(&self) -> Vec<Hint> {
        let Some(shown) = &self.shown else { return Vec::new() };
        let mut hints = vec![("arrows", "scroll")];
        hints.extend(Zoom::HINTS.into_iter().filter(|_| self.is_graph));
        hints.extend((self.pages() > 1).then_some(("[ ]", "page")));
        hints.extend(shown.request.is_some().then_some([("r", "readings"), ("s", "step")]).into_iter().flatten());
        hints
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        let request = self.shown.as_ref().and_then(|shown| shown.request.as_ref());
        match (key.code, request) {
            (KeyCode::Char('r'), Some(request)) => return Action::Run(format!("readings {request}")),
            (KeyCode::Char('s'), Some(request)) => return Action::Run(format!("step {request}")),
            (code, _) if self.zoom.handle(code, &[Detail::Names, Detail::Equations, Detail::Matrices]) => {}
            (KeyCode::Char(']'), _) if self.page + 1 < self.pages() => {
                (self.page, self.viewport) = (self.page + 1, Viewport::default())
            }
            (KeyCode::Char('['), _) => self.page = self.page.saturating_sub(1),
            _ => return Action::done_if(self.viewport.handle(key)),
        }
        self.drawn = None;
        Action::Done
    }

    fn viewport(&mut self) -> &mut Viewport {
        &mut self.viewport
    }

    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool) {
        let Some(shown) = &self.shown else {
            return draw_empty(
                screen,
                area,
                "Nothing shown",
                "Choose something in the store, or type `show` and a description.",
                has_focus,
            );
        };
        let remark =
            if self.pages() > 1 { format!("page {} of {}", self.page + 1, self.pages()) } else { shown.place.clone() };
        let inner = screen.frame(area, &shown.title, Line::new(remark, Tone::Dim), has_focus);
        let is_current = |(drawn_in, _): &(Rect, Block)| !self.is_graph || drawn_in.as_size() == inner.as_size();
        let (_, block) = self.drawn.take().filter(is_current).unwrap_or_else(|| (inner, self.lay_out(inner)));
        self.viewport.draw(screen, inner, &block);
        self.drawn = Some((inner, block));
    }
}
