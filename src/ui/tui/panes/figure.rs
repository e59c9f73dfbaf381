//! The map pane: a systemic network, or the inheritance hierarchy.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};

use super::{Action, Hint, Pane, draw_empty};
use crate::render::{Block, Drawing, Line, Spot, Tone};
use crate::ui::tui::screen::Screen;
use crate::ui::tui::viewport::Viewport;
use crate::workspace::Figure;

#[derive(Default)]
pub struct FigurePane {
    drawn: Option<(String, Block)>,
    viewport: Viewport,
    /// The nodes that stand for definitions, in reading order.
    nodes: Vec<Node>,
    chosen: usize,
    /// Whether the chosen node has yet to be scrolled into view.
    has_moved: bool,
}

struct Node {
    request: String,
    spot: Spot,
    is_stressed: bool,
}

/// Lists the nodes of `drawing` that stand for definitions, and keys each by its place in the list.
fn gather(drawing: &mut Drawing, nodes: &mut Vec<Node>) {
    drawing.key = drawing.request.take().map(|request| {
        let is_stressed = drawing.caption.spans.iter().any(|span| span.tone == Tone::Focus);
        let spot = Spot { width: drawing.caption.width(), height: 1, ..Spot::default() };
        nodes.push(Node { request, spot, is_stressed });
        nodes.len() - 1
    });
    drawing.children.iter_mut().for_each(|child| crate::limits::deep(|| gather(child, nodes)));
}

impl FigurePane {
    pub fn new(Figure { title, drawings }: Figure) -> FigurePane {
        let (mut block, mut nodes) = (Block::default(), Vec::new());
        for mut drawing in drawings {
            gather(&mut drawing, &mut nodes);
            let picture = drawing.picture_sideways();
            for (key, spot) in picture.spots {
                (nodes[key].spot.x, nodes[key].spot.y) = (spot.x + 1, spot.y + block.height());
            }
            block.add(picture.block);
        }
        let chosen = nodes.iter().position(|node| node.is_stressed).unwrap_or(0);
        let drawn = Some((title, block.indented(1)));
        FigurePane { drawn, viewport: Viewport::default(), nodes, chosen, has_moved: true }
    }

    fn choose(&mut self, place: usize) -> Action {
        (self.chosen, self.has_moved) = (place.min(self.nodes.len() - 1), true);
        Action::Done
    }

    /// The keys that work where there are nodes to choose among.
    fn handle_on_node(&mut self, key: KeyEvent) -> Option<Action> {
        let (Node { request, spot, .. }, page) = (self.nodes.get(self.chosen)?, usize::from(self.viewport.area.height));
        let first_from = |y: usize| self.nodes.partition_point(|node| node.spot.y < y);
        Some(match key.code {
            KeyCode::Enter => Action::Run(format!("hierarchy {request}")),
            KeyCode::Char('o') => Action::Run(format!("show {request}")),
            KeyCode::Up | KeyCode::Char('k') => self.choose(self.chosen.saturating_sub(1)),
            KeyCode::Down | KeyCode::Char('j') => self.choose(self.chosen + 1),
            KeyCode::PageUp => self.choose(first_from(spot.y.saturating_sub(page))),
            KeyCode::PageDown => self.choose(first_from(spot.y + page)),
            KeyCode::Home => self.choose(0),
            KeyCode::End => self.choose(usize::MAX),
            _ => return None,
        })
    }
}

impl Viewport {
    /// Shows the first line of `spot` in reverse, if it is in view.
    pub(super) fn highlight(&self, screen: &mut Screen, spot: Spot) {
        let (width, height) = (usize::from(self.area.width), usize::from(self.area.height));
        if let (Some(x), Some(y)) = (spot.x.checked_sub(self.x), spot.y.checked_sub(self.y))
            && x < width
            && y < height
        {
            screen.reverse(Rect::new(
                self.area.x + x as u16,
                self.area.y + y as u16,
                spot.width.min(width - x) as u16,
                1,
            ));
        }
    }
}

impl Pane for FigurePane {
    fn hints(&self) -> Vec<Hint> {
        match self.nodes.is_empty() {
            true => vec![("arrows", "scroll"), ("i", "inheritance"), ("n", "network")],
            false => vec![
                ("↑/↓", "choose"),
                ("Enter", "narrow"),
                ("i", "all"),
                ("o", "open"),
                ("←/→", "scroll"),
                ("n", "network"),
            ],
        }
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        match key.code {
            KeyCode::Char('i') => Action::Run("hierarchy".to_owned()),
            KeyCode::Char('n') => Action::Run("network".to_owned()),
            _ => self.handle_on_node(key).unwrap_or_else(|| Action::done_if(self.viewport.handle(key))),
        }
    }

    fn click(&mut self, place: Position) {
        let Some((x, y)) = self.viewport.locate(place) else { return };
        self.chosen = self.nodes.iter().rposition(|node| node.spot.y == y && node.spot.x <= x).unwrap_or(self.chosen);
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
        let chosen = self.nodes.get(self.chosen);
        let inner = screen.frame(
            area,
            title,
            Line::new(chosen.map_or("", |node| &node.request), Tone::Dim).clipped(30),
            has_focus,
        );
        if let Some(node) = chosen.filter(|_| std::mem::take(&mut self.has_moved)) {
            // The line after it comes along, as it may be a remark or the count of what is left out.
            self.viewport.reveal(Spot { height: 2, ..node.spot }, inner);
        }
        self.viewport.draw(screen, inner, block);
        chosen.filter(|_| has_focus).into_iter().for_each(|node| self.viewport.highlight(screen, node.spot));
    }
}
