//! What each key does in the source pane.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};

use super::{Menu, Search, SourcePane};
use crate::engine::structure::Symbol;
use crate::syntax::Kind;
use crate::ui::tui::panes::{Action, Hint, Pane};
use crate::ui::tui::screen::Screen;
use crate::ui::tui::viewport::Viewport;
use crate::workspace::complete_statement;

const INDENT: &str = "    ";

impl Pane for SourcePane {
    fn hints(&self) -> Vec<Hint> {
        match self.search {
            Some(_) => vec![("↓", "next"), ("↑", "previous"), ("Enter", "done")],
            None => vec![
                ("^S", "save"),
                ("^Z", "undo"),
                ("^F", "find"),
                ("Tab", "complete"),
                ("^G", "definition"),
                ("^E", "problem"),
                ("^O", "next file"),
                ("^Y", "redo"),
                ("^R", "jump back"),
                ("^X ^C ^V", "cut, copy, paste"),
            ],
        }
    }

    fn handle(&mut self, key: KeyEvent) -> Action {
        self.notice = None;
        if self.buffers.is_empty() {
            return Action::Ignored;
        } else if self.handle_in_search(key) {
            return Action::Done;
        }
        let menu = self.menu.take();
        // AltGr arrives as both Ctrl and Alt, and types a character.
        let [control, alt] = [KeyModifiers::CONTROL, KeyModifiers::ALT].map(|one| key.modifiers.contains(one));
        let buffer = &self.buffers[self.current];
        let cursor = buffer.cursor;
        match key.code {
            KeyCode::Char(letter) if control && !alt => return self.handle_with_control(letter),
            KeyCode::Char(letter) if control == alt => self.change(cursor..cursor, &letter.to_string()),
            KeyCode::Enter => {
                let line = &buffer.text()[buffer.line_at(cursor).start..cursor];
                let indent = if line.ends_with('.') { "" } else { &line[..line.len() - line.trim_start().len()] };
                let text = format!("\n{indent}");
                self.undo_group += 1;
                self.change(cursor..cursor, &text);
            }
            KeyCode::Backspace => self.change(buffer.back(control || alt)..cursor, ""),
            KeyCode::Delete => self.change(cursor..buffer.forward(control || alt), ""),
            KeyCode::Tab => self.complete(menu),
            KeyCode::PageUp | KeyCode::PageDown if alt => _ = self.side.handle(key),
            _ => return Action::done_if(self.move_cursor(key)),
        }
        Action::Done
    }

    fn viewport(&mut self) -> &mut Viewport {
        &mut self.side
    }

    fn scroll(&mut self, _: isize, lines: isize) {
        (self.undo_group, self.menu) = (self.undo_group + 1, None);
        self.buffers.get_mut(self.current).into_iter().for_each(|buffer| buffer.go_by_lines(lines, false));
    }

    fn click(&mut self, place: Position) {
        (self.undo_group, self.menu) = (self.undo_group + 1, None);
        if let Some(buffer) = self.buffers.get_mut(self.current).filter(|_| self.text_area.contains(place)) {
            let number = buffer.scroll.1 + usize::from(place.y - self.text_area.y) + 1;
            let line = buffer.line_at(buffer.source().start_of_line(number));
            buffer.go(buffer.offset_at(line, buffer.scroll.0 + usize::from(place.x - self.text_area.x)), false);
        }
    }

    fn draw(&mut self, screen: &mut Screen, area: Rect, has_focus: bool) {
        self.draw_pane(screen, area, has_focus);
    }
}

impl SourcePane {
    pub fn paste(&mut self, text: &str) {
        let Some(cursor) = self.buffer().map(|buffer| buffer.cursor) else { return };
        if let Some(search) = &mut self.search {
            search.text += text.lines().next().unwrap_or_default();
            return self.seek(None, true);
        }
        (self.undo_group, self.menu) = (self.undo_group + 1, None);
        // A file with a null character would not open again.
        self.change(cursor..cursor, &text.replace('\0', ""));
    }

    fn change(&mut self, range: Range<usize>, text: &str) {
        match &mut self.buffers[self.current] {
            buffer if buffer.file.is_read_only => {
                self.notice =
                    Some("This file is built in. Define your own template by the same name to hide one.".into())
            }
            buffer if range.is_empty() && text.is_empty() && buffer.selection().is_none() => {}
            buffer => buffer.replace(range, text),
        }
    }

    fn move_cursor(&mut self, key: KeyEvent) -> bool {
        let (buffer, page) = (&mut self.buffers[self.current], self.text_area.height.saturating_sub(2).max(1) as isize);
        let selects = key.modifiers.contains(KeyModifiers::SHIFT);
        let is_far = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        match key.code {
            KeyCode::Left => buffer.go(buffer.back(is_far), selects),
            KeyCode::Right => buffer.go(buffer.forward(is_far), selects),
            KeyCode::Up => buffer.go_by_lines(-1, selects),
            KeyCode::Down => buffer.go_by_lines(1, selects),
            KeyCode::PageUp => buffer.go_by_lines(-page, selects),
            KeyCode::PageDown => buffer.go_by_lines(page, selects),
            KeyCode::Home => buffer.go(if is_far { 0 } else { buffer.line_at(buffer.cursor).start }, selects),
            KeyCode::End => buffer.go(if is_far { usize::MAX } else { buffer.line_at(buffer.cursor).end }, selects),
            _ => return false,
        }
        self.undo_group += 1;
        true
    }

    fn handle_with_control(&mut self, letter: char) -> Action {
        let buffer = &mut self.buffers[self.current];
        let (line, selection) = (buffer.line_at(buffer.cursor), buffer.selection());
        self.undo_group += 1;
        match letter {
            's' => return Action::Run("save".to_owned()),
            'z' | 'y' => {
                self.expects_change = true;
                return Action::Run(if letter == 'z' { "undo" } else { "redo" }.to_owned());
            }
            'f' => self.search = Some(Search { text: String::new(), from: buffer.cursor, is_found: true }),
            'a' => (buffer.anchor, buffer.cursor) = (Some(0), buffer.text().len()),
            'c' if let Some(selection) = selection => {
                (self.clipboard, buffer.anchor) = (buffer.text()[selection].to_owned(), None)
            }
            'x' | 'k' => {
                let range = selection.unwrap_or(line.start..buffer.text().len().min(line.end + 1));
                self.clipboard = buffer.text()[range.clone()].to_owned();
                self.change(range, "");
            }
            'v' => self.paste(&self.clipboard.clone()),
            'w' | 'h' => {
                let range = buffer.back(letter == 'w')..buffer.cursor;
                self.change(range, "");
            }
            'o' => self.current = (self.current + 1) % self.buffers.len(),
            'g' => self.go_to_definition(),
            'e' => self.go_to_problem(),
            'r' => self.trail.pop().into_iter().for_each(|(file, offset)| self.open(Some(file), Some(offset))),
            _ => return Action::Ignored,
        }
        Action::Done
    }

    fn jump(&mut self, file: &str, offset: impl Fn(&super::TextBuffer) -> usize) {
        let here = &self.buffers[self.current];
        if let Some(there) = self.buffers.iter().find(|buffer| *buffer.source().name == *file) {
            self.trail.push((here.file.id, here.cursor));
            self.open(Some(there.file.id), Some(offset(there)));
        }
    }

    /// A category leads to its first rule.
    fn go_to_definition(&mut self) {
        let (name, draft) = (self.buffers[self.current].name_at_cursor().to_owned(), self.draft.clone());
        let kinds = [Kind::Template, Kind::LexicalRule, Kind::Constraint, Kind::Rule, Kind::Word];
        let category = name.split('_').next().unwrap_or_default();
        let find = |name: &str| kinds.into_iter().find_map(|kind| draft.in_force(kind, Symbol::new(name)).next());
        match find(&name).or_else(|| find(category)).map(|id| draft.head_site(id)) {
            Some(site) => self.jump(&site.source.name, |_| site.range.start),
            None if name.is_empty() => self.notice = Some("Put the cursor on a name first.".to_owned()),
            None => self.notice = Some(format!("Nothing is named `{name}`.")),
        }
    }

    fn go_to_problem(&mut self) {
        let here = (self.current, self.buffers[self.current].source().line_of(self.buffers[self.current].cursor));
        let file_of = |name: &str| self.buffers.iter().position(|buffer| *buffer.source().name == *name);
        let places = self
            .problems()
            .filter_map(|(problem, place)| Some((problem.severity, (file_of(&place.file)?, place.line), place)));
        match places
            .min_by_key(|&(severity, line, place)| (severity, line <= here, line, place.column))
            .map(|found| found.2.clone())
        {
            Some(place) => self.jump(&place.file, |buffer| buffer.source().offset_of(&place)),
            None => self.notice = Some("There are no errors or warnings.".to_owned()),
        }
    }

    fn complete(&mut self, menu: Option<Menu>) {
        let buffer = &mut self.buffers[self.current];
        let (cursor, line) = (buffer.cursor, buffer.line_at(buffer.cursor).start);
        buffer.anchor = None;
        if buffer.file.is_read_only || buffer.text()[line..cursor].trim().is_empty() {
            return self.change(cursor..cursor, INDENT);
        }
        let menu =
            menu.map(|menu| Menu { chosen: (menu.chosen + 1) % menu.candidates.len(), ..menu }).unwrap_or_else(|| {
                let (start, mut candidates) = complete_statement(&self.draft, &buffer.text()[line..cursor]);
                // The draft knows the unfinished name too, from this very line.
                candidates.retain(|candidate| *candidate != buffer.text()[line + start..cursor]);
                let template = |name: &str| self.draft.lookup(Kind::Template, Symbol::new(name));
                candidates.sort_by_cached_key(|name| template(name).is_some_and(|id| self.draft.is_library(id)));
                Menu { start: line + start, candidates, chosen: 0 }
            });
        match menu.candidates.get(menu.chosen) {
            Some(candidate) => self.change(menu.start..cursor, candidate),
            None => self.notice = Some("Nothing completes this.".to_owned()),
        }
        self.menu = Some(menu).filter(|menu| menu.candidates.len() > 1);
    }

    /// Gives whether the search has used the key. Any key that it has no use for ends it.
    fn handle_in_search(&mut self, key: KeyEvent) -> bool {
        let Some(search) = &mut self.search else { return false };
        let (control, found) = (key.modifiers == KeyModifiers::CONTROL, self.buffers[self.current].selection());
        let start = found.map_or(search.from, |found| found.start);
        match key.code {
            KeyCode::Char(letter) if !control => search.text.push(letter),
            KeyCode::Backspace => _ = search.text.pop(),
            KeyCode::Down | KeyCode::Up | KeyCode::Char('f') => {
                if search.text.is_empty() {
                    search.text.clone_from(&self.last_sought);
                }
                let is_forward = key.code != KeyCode::Up;
                self.seek(Some(start + usize::from(is_forward)), is_forward);
                return true;
            }
            _ => {
                self.last_sought = std::mem::take(&mut search.text);
                (self.search, self.buffers[self.current].anchor) = (None, None);
                return matches!(key.code, KeyCode::Enter | KeyCode::Esc);
            }
        }
        self.seek(None, true);
        true
    }

    fn seek(&mut self, from: Option<usize>, is_forward: bool) {
        if let Some(search) = &mut self.search {
            search.is_found = self.buffers[self.current].find(&search.text, from.unwrap_or(search.from), is_forward);
        }
    }
}
