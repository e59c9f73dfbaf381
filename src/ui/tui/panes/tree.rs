//! The tree pane: one parse at a time, or the nearest thing to one, with a node's values and rule beside it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};

use super::{Action, Hint, Pane, SharedParse, draw_empty, with_details};
use crate::explain::steps::Walkthrough;
use crate::parser::{BigUint, Origin, Tree};
use crate::render::scene::{Growth, Mark, Node};
use crate::render::terminal::{self, Picture, description_block};
use crate::render::{Block, Line, Tone, TreeView, message};
use crate::ui::tui::screen::Screen;
use crate::ui::tui::viewport::Viewport;
use crate::workspace::{Parsed, View};

#[derive(Default)]
pub struct TreePane {
    parsed: Option<SharedParse>,
    /// Which parse is shown, or which piece if there is no parse.
    number: BigUint,
    tree: Tree,
    /// The parse that was shown before, and for each node whether it lacks it.
    contrast: Option<(BigUint, Vec<bool>)>,
    selected: usize,
    growth: Growth,
    picture: Picture,
    details: Block,
    must_reveal: bool,
    tree_viewport: Viewport,
    details_viewport: Viewport,
}

fn total(parsed: &Parsed) -> BigUint {
    parsed.diagnosis.as_ref().map_or(parsed.count.clone(), |diagnosis| diagnosis.trees.len().into())
}

impl TreePane {
    pub fn new(parsed: SharedParse) -> TreePane {
        let obstacle = parsed
            .borrow()
            .diagnosis
            .as_ref()
            .and_then(|diagnosis| diagnosis.obstacles.first())
            .map(|obstacle| obstacle.node);
        let mut pane = TreePane { parsed: Some(parsed), ..TreePane::default() };
        pane.turn_to(BigUint::ZERO);
        pane.select(obstacle);
        pane
    }

    fn turn_to(&mut self, number: BigUint) {
        let Some(mut parsed) = self.parsed.as_ref().map(|parsed| parsed.borrow_mut()) else { return };
        let tree = match &parsed.diagnosis {
            Some(diagnosis) => usize::try_from(&number).ok().and_then(|place| diagnosis.trees.get(place).cloned()),
            None if parsed.parser.stop.is_some() => None,
            None => parsed.parser.tree(&number).ok().flatten(),
        };
        if let Some(tree) = tree {
            let is_comparable = !self.tree.nodes.is_empty() && parsed.diagnosis.is_none();
            self.contrast = is_comparable.then(|| (self.number.clone(), tree.differences(&self.tree)));
            (self.tree, self.number) = (tree, number);
        }
        drop(parsed);
        self.select(Some(0));
    }

    fn select(&mut self, node: Option<usize>) {
        let (Some(node), Some(mut parsed)) = (node, self.parsed.as_ref().map(|parsed| parsed.borrow_mut())) else {
            return;
        };
        self.selected = node;
        self.must_reveal = true;
        self.details_viewport = Viewport::default();
        let Parsed { parser, count, diagnosis, arrangement, .. } = &mut *parsed;
        self.details = diagnosis
            .iter()
            .flat_map(|diagnosis| diagnosis.messages_at(node))
            .flat_map(|one| message(one).lines)
            .collect();
        // The title of a narrow picture has no room for this.
        if self.tree.probability.is_some() {
            self.details.push(Line::new(self.tree.heading(&self.number + 1u8, count), Tone::Title));
        }
        let Some(origin) = self.tree.nodes.get(node).map(|node| node.origin) else { return };
        let values = match diagnosis {
            Some(diagnosis) => diagnosis.parser.own_values(&self.tree, node),
            None => parser.values(&mut self.tree, node),
        };
        self.details.add_apart(
            values.map_or_else(|stop| message(&stop.into()), |values| description_block(&values, arrangement)),
        );
        if let Origin::Rule(id) | Origin::Word(id, _) = origin {
            let site = parser.tables.grammar.head_site(id);
            self.details.add_apart(
                Block::new(&format!("{}:{}", site.source.name, site.line()), Tone::Dim)
                    .above(Block::plain(parser.tables.grammar.text(id))),
            );
        }
        let is_new = |number: usize| self.contrast.as_ref().is_some_and(|(_, differs)| differs[number]);
        let annotate = |number: usize, phrase: &mut Node| {
            phrase.mark = match &*diagnosis {
                Some(diagnosis) => diagnosis.mark(number),
                None => is_new(number).then_some(Mark::Differs),
            };
        };
        let root = TreeView { parser, tree: &self.tree, values: &[], arrangement }.root(&annotate);
        self.picture = terminal::draw_trees(&[root], self.growth, Some(node));
    }

    fn is_selectable(&self, node: usize) -> bool {
        self.tree.nodes[node].origin != Origin::Terminal
    }

    /// The next node on the same level, to the left or to the right.
    fn neighbour(&self, is_forward: bool) -> Option<usize> {
        let depth = |node: usize| std::iter::successors(Some(node), |&node| self.tree.nodes[node].parent).count();
        let is_level = |&node: &usize| self.is_selectable(node) && depth(node) == depth(self.selected);
        if is_forward {
            (self.selected + 1..self.tree.nodes.len()).find(is_level)
        } else {
            (0..self.selected).rfind(is_level)
        }
    }

    fn title(&self, parsed: &Parsed) -> Line {
        let (number, total) = (&self.number + 1u8, total(parsed));
        match &parsed.diagnosis {
            Some(diagnosis) if !diagnosis.obstacles.is_empty() => Line::new("no parse; nearest", Tone::Bad),
            Some(_) if total > BigUint::ZERO => Line::new(format!("no parse; piece {number} of {total}"), Tone::Bad),
            _ if self.tree.nodes.is_empty() => {
                Line::new(if parsed.parser.stop.is_some() { "incomplete" } else { "no parse" }, Tone::Bad)
            }
            _ => {
                let contrast =
                    self.contrast.as_ref().map_or(String::new(), |(other, _)| format!(", ≠ not in {}", other + 1u8));
                Line::new(format!("parse {number} of {total}"), Tone::Plain).and(contrast, Tone::New)
            }
        }
    }
}

impl Pane for TreePane {
    fn hints(&self) -> Vec<Hint> {
        let Some(parsed) = self.parsed.as_ref().map(|parsed| parsed.borrow()) else { return Vec::new() };
        let has_obstacle = parsed.diagnosis.as_ref().is_some_and(|diagnosis| !diagnosis.obstacles.is_empty());
        let mut hints = vec![("arrows", "node")];
        if total(&parsed) > 1u8.into() {
            hints.push(("n/p", "next, previous"));
        }
        hints.extend([
            ("s", if has_obstacle { "step the failure" } else { "step" }),
            ("PgDn", "values"),
            ("t", "turn"),
            ("hjkl", "scroll"),
        ]);
        hints
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        let (Some(parsed), Some(node)) = (self.parsed.clone(), self.tree.nodes.get(self.selected)) else {
            return Action::Ignored;
        };
        let [up, down, left, right] = if self.growth == Growth::Right {
            [KeyCode::Left, KeyCode::Right, KeyCode::Up, KeyCode::Down]
        } else {
            [KeyCode::Up, KeyCode::Down, KeyCode::Left, KeyCode::Right]
        };
        match key.code {
            KeyCode::Up | KeyCode::Down | KeyCode::Left | KeyCode::Right
                if key.modifiers.contains(KeyModifiers::SHIFT) =>
            {
                _ = self.details_viewport.handle(key)
            }
            KeyCode::PageUp | KeyCode::PageDown => _ = self.details_viewport.handle(key),
            code if code == up => self.select(node.parent),
            code if code == down => self.select(node.children.iter().copied().find(|&child| self.is_selectable(child))),
            code if code == left || code == right => self.select(self.neighbour(code == right)),
            KeyCode::Char('n' | ']') => self.turn_to(&self.number + 1u8),
            KeyCode::Char('p' | '[') if self.number > BigUint::ZERO => self.turn_to(&self.number - 1u8),
            KeyCode::Char('t') => {
                self.growth = self.growth.turned();
                self.select(Some(self.selected));
            }
            KeyCode::Char('s') | KeyCode::Enter => {
                let parsed = parsed.borrow();
                let failure =
                    parsed.diagnosis.as_ref().and_then(|diagnosis| Walkthrough::of_obstacle(diagnosis, self.selected));
                let whole = || {
                    Action::Run(format!(
                        "step parse --start {} {}",
                        parsed.parser.goal.category.as_str(),
                        parsed.parser.sentence.text
                    ))
                };
                return failure.map_or_else(whole, |steps| Action::Present(View::Steps(steps)));
            }
            _ => return Action::done_if(self.tree_viewport.handle(key)),
        }
        Action::Done
    }

    fn viewport(&mut self) -> &mut Viewport {
        &mut self.tree_viewport
    }

    fn click(&mut self, place: Position) {
        let Some((x, y)) = self.tree_viewport.locate(place) else { return };
        let hit = self.picture.spots.iter().find(|(_, spot)| spot.y == y && (spot.x..spot.x + spot.width).contains(&x));
        self.select(hit.map(|&(node, _)| node));
    }

    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool) {
        let Some(parsed) = self.parsed.as_ref().map(|parsed| parsed.borrow()) else {
            return draw_empty(
                screen,
                area,
                "No tree yet",
                "Type `parse` and a sentence. `open sample/english` gives a grammar to try.",
                has_focus,
            );
        };
        let [picture, details] = with_details(area, self.picture.block.width(), self.details.height());
        let inner = screen.frame(picture, &parsed.parser.sentence.text, self.title(&parsed), has_focus);
        if let Some(spot) = self.picture.spot(self.selected).filter(|_| std::mem::take(&mut self.must_reveal)) {
            self.tree_viewport.reveal(spot, inner);
        }
        self.tree_viewport.draw(screen, inner, &self.picture.block);
        let name = self.tree.nodes.get(self.selected).map(|node| {
            format!(
                "{} {}",
                node.category.map_or("X", |name| name.as_str()),
                parsed.parser.words_of(Some(node.span.clone()))
            )
        });
        let inner = screen.inset(details, name.as_deref().unwrap_or("Why"));
        let has_message =
            parsed.diagnosis.as_ref().is_some_and(|diagnosis| diagnosis.messages_at(self.selected).next().is_some());
        let wrapped = has_message.then(|| self.details.wrapped(inner.width.into()));
        self.details_viewport.draw(screen, inner, wrapped.as_ref().unwrap_or(&self.details));
    }
}
