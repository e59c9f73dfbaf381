//! The chart pane: edges by span, each with how it was built.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::{Position, Rect};

use super::{Action, Hint, Pane, SharedParse, draw_empty, with_details};
use crate::explain::steps::Walkthrough;
use crate::parser::{EdgeId, EdgeSource, Operands, Parser};
use crate::render::scene::{EdgeRole, Element, Ruler};
use crate::render::terminal::{self, description_block};
use crate::render::{Block, Line, Tone, message};
use crate::ui::tui::screen::Screen;
use crate::ui::tui::viewport::Viewport;
use crate::wording::counted;
use crate::workspace::{Parsed, View};

/// How many ways of building one edge are listed.
const MOST_WAYS: usize = 30;

#[derive(Default)]
pub struct ChartPane {
    parsed: Option<SharedParse>,
    /// Listed when the pane is first looked at.
    edges: Option<Vec<EdgeId>>,
    hides_active: bool,
    cursor: usize,
    top: usize,
    list_area: Rect,
    details: Option<Block>,
    viewport: Viewport,
}

fn account(parser: &Parser, edge: EdgeId) -> Block {
    let name = |edge| {
        let view = parser.edge(edge);
        view.span.map_or(view.label.clone(), |span| format!("{} ({}-{})", view.label, span.start, span.end))
    };
    let ways = parser.derivations(edge);
    let mut block = Block::new(&format!("built in {}:", counted(ways.len(), "way")), Tone::Dim);
    for EdgeSource { definition, operands } in ways.into_iter().take(MOST_WAYS) {
        let grammar = &parser.tables.grammar;
        let by = definition.map_or("a word in a rule".to_owned(), |id| {
            format!(
                "{} {}, line {}",
                grammar[id].kind().map_or("", |kind| kind.noun()),
                grammar.title(id),
                grammar.head_site(id).line()
            )
        });
        block.push(Line::new(format!(" {by}"), Tone::Plain));
        if let Some(Operands { active, daughter, .. }) = operands {
            block.push(Line::new(format!("   {}  +  {}", name(active), name(daughter)), Tone::Label));
        }
    }
    block
}

impl ChartPane {
    pub fn new(parsed: SharedParse) -> ChartPane {
        ChartPane { parsed: Some(parsed), ..ChartPane::default() }
    }

    fn selected(&self) -> Option<EdgeId> {
        self.edges.as_ref()?.get(self.cursor).copied()
    }

    fn move_by(&mut self, rows: isize) {
        self.cursor =
            self.cursor.saturating_add_signed(rows).min(self.edges.as_ref().map_or(0, Vec::len).saturating_sub(1));
        self.details = None;
        self.viewport = Viewport::default();
    }
}

impl Pane for ChartPane {
    fn hints(&self) -> Vec<Hint> {
        let active = if self.hides_active { "show active" } else { "hide active" };
        self.parsed.as_ref().map_or(Vec::new(), |_| {
            vec![("↑/↓", "edge"), ("Enter", "step it"), ("a", active), ("hjkl", "scroll values")]
        })
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        let page = self.list_area.height.max(1) as isize;
        match key.code {
            KeyCode::Up => self.move_by(-1),
            KeyCode::Down => self.move_by(1),
            KeyCode::PageUp => self.move_by(-page),
            KeyCode::PageDown => self.move_by(page),
            KeyCode::Home => self.move_by(isize::MIN),
            KeyCode::End => self.move_by(isize::MAX),
            KeyCode::Char('a') => {
                self.hides_active = !self.hides_active;
                self.edges = None;
                self.move_by(0);
            }
            KeyCode::Enter | KeyCode::Char('s') => {
                let steps = self.parsed.as_ref().zip(self.selected()).and_then(|(parsed, edge)| {
                    let parser = &mut parsed.borrow_mut().parser;
                    let operands = parser.derivations(edge).first()?.operands?;
                    Walkthrough::of_edges(parser, operands, format!("Building {}", parser.edge(edge).label))
                });
                return steps.map_or(Action::Done, |steps| Action::Present(View::Steps(steps)));
            }
            _ => return Action::done_if(self.viewport.handle(key)),
        }
        Action::Done
    }

    fn viewport(&mut self) -> &mut Viewport {
        &mut self.viewport
    }

    fn click(&mut self, place: Position) {
        if self.list_area.contains(place) {
            self.move_by((self.top + usize::from(place.y - self.list_area.y)) as isize - self.cursor as isize);
        }
    }

    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool) {
        let Some(mut parsed) = self.parsed.as_ref().map(|parsed| parsed.borrow_mut()) else {
            return draw_empty(screen, area, "No chart yet", "Type `parse` and a sentence.", has_focus);
        };
        let Parsed { parser, arrangement, .. } = &mut *parsed;
        let edges =
            self.edges.get_or_insert_with(|| if self.hides_active { parser.complete_edges() } else { parser.edges() });
        let details = self.details.get_or_insert_with(|| {
            let Some(&edge) = edges.get(self.cursor) else { return Block::default() };
            let values = parser
                .edge_values(edge)
                .map_or_else(|stop| message(&stop.into()), |values| description_block(&values, arrangement));
            account(parser, edge).above(values)
        });
        let ruler = Ruler::new(&parser.sentence.tokens, usize::from(area.width) / 2);
        let [list, beside] = with_details(area, ruler.width() + 40, area.height.into());
        let position =
            Line::new(format!("edge {} of {}", (self.cursor + 1).min(edges.len()), edges.len()), Tone::Plain);
        let inner = screen.frame(list, "Chart", position, has_focus);
        self.list_area = Rect { y: inner.y + 1, height: inner.height.saturating_sub(1), ..inner };
        let height = usize::from(self.list_area.height);
        self.top = self.top.max((self.cursor + 1).saturating_sub(height)).min(self.cursor);
        let row = |(place, &edge)| {
            ruler.row(&parser.edge(edge), if place == self.cursor { EdgeRole::Focus } else { EdgeRole::Listed })
        };
        let chart = ruler.chart(edges.iter().enumerate().skip(self.top).take(height).map(row).collect());
        screen.block(inner, &terminal::draw(&Element::Chart(chart).into()).block);
        let title = edges.get(self.cursor).map_or(String::new(), |&edge| parser.edge(edge).label);
        let inner = screen.inset(beside, &title);
        self.viewport.draw(screen, inner, details);
    }
}
