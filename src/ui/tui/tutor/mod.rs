//! A lesson on the screen, and the keys for presenting.
//!
//! The pages are turned from the empty prompt, so that no key is taken from a pane or from typing.

mod guess;
mod layout;
#[cfg(test)]
mod tests;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
pub use guess::Guessing;

use super::app::{App, Focus, Tab};
use super::panes::{Hint, Pane};
use super::viewport::Viewport;
use crate::files::Theme;
use crate::lesson::{PaneName, Progress, Slide};
use crate::render::{Line, Tone};

#[derive(Default)]
pub struct Tutor {
    /// The visit to a page that the screen has been set up for.
    seen: Option<usize>,
    is_zoomed: bool,
    /// Whether the page being turned to is to open at its last step.
    is_backing: bool,
    text: Viewport,
    /// The lines of text below those in view.
    unread: usize,
}

impl App {
    /// Sets the screen up for a page that has just been turned to.
    pub fn follow_lesson(&mut self) {
        let slide = self.state.slide.as_ref();
        let is_backing = self.tutor.is_backing;
        let seen = slide.map(|slide| slide.visit);
        if seen == self.tutor.seen {
            return;
        }
        self.tutor = Tutor { seen, is_zoomed: slide.is_some_and(|slide| slide.is_zoomed), ..Tutor::default() };
        self.focus = Focus::Prompt;
        // These remember files and results, which were another workspace's.
        (self.source, self.suite) = Default::default();
        self.source.follow(&self.state);
        let Some(slide) = slide else { return };
        // The page has gone into the log, but is not to be shown a second time as the latest answer.
        self.log.begin("");
        self.tab = match slide.pane {
            None | Some(PaneName::Structure) => Tab::Structure,
            Some(PaneName::AndOr) => Tab::AndOr,
            Some(PaneName::Steps) => Tab::Steps,
            Some(PaneName::Tree) => Tab::Tree,
            Some(PaneName::Chart) => Tab::Chart,
            Some(PaneName::Map) => Tab::Diagram,
        };
        if let Some((first, last)) = slide.steps {
            self.steps.open_at(if is_backing { last } else { first }, slide.predicts);
        }
    }

    /// Gives whether the key is one of the tutor's.
    pub fn handle_for_tutor(&mut self, key: KeyEvent) -> bool {
        let is_at_rest = self.focus == Focus::Prompt && self.prompt.is_empty();
        if key.modifiers == KeyModifiers::CONTROL {
            // The source pane has taken its own Ctrl-F before the key gets here.
            match key.code {
                KeyCode::Char('f') if is_at_rest || self.focus == Focus::Pane => self.tutor.is_zoomed ^= true,
                KeyCode::Char('t') => self.run_next_theme(),
                _ => return false,
            }
            return true;
        }
        let Some(slide) = self.state.slide.clone().filter(|_| is_at_rest && key.modifiers.is_empty()) else {
            return false;
        };
        match key.code {
            KeyCode::Enter | KeyCode::Char(' ') if slide.progress == Progress::Asked => _ = self.read_on(&slide),
            KeyCode::Right | KeyCode::Enter | KeyCode::Char(' ') => {
                if !self.read_on(&slide) {
                    self.run("next");
                }
            }
            KeyCode::Left => self.go_back(&slide),
            KeyCode::PageDown => self.run("next"),
            KeyCode::PageUp => self.run("back"),
            KeyCode::Char('0'..='9') if self.is_asking() => _ = self.steps.handle(key),
            _ => return false,
        }
        true
    }

    fn run_next_theme(&mut self) {
        let next = match self.state.settings.theme {
            Theme::Terminal | Theme::Plain => Theme::Light,
            Theme::Light => Theme::Dark,
            Theme::Dark => Theme::Contrast,
            Theme::Contrast => Theme::Terminal,
        };
        self.run(&format!("set theme {}", next.name()));
    }

    fn is_asking(&self) -> bool {
        self.tab == Tab::Steps && self.steps.is_asking()
    }

    /// The steps that the arrows go through: the page's, or all of a run that the user has asked for.
    fn steps_to_take(&self, slide: &Slide) -> Option<(usize, usize)> {
        let is_in_view = self.tab == Tab::Steps && slide.pane.is_some() && !self.is_busy;
        is_in_view.then(|| slide.steps.unwrap_or((0, usize::MAX)))
    }

    /// Shows more of this page: the rest of its text, then its next step. Gives whether there was more.
    fn read_on(&mut self, slide: &Slide) -> bool {
        if self.tutor.unread > 0 {
            let lines = self.tutor.unread.min(self.tutor.text.area.height.saturating_sub(1).max(1).into());
            self.tutor.text.y += lines;
            self.tutor.unread -= lines;
            return true;
        }
        self.steps_to_take(slide).is_some_and(|(_, last)| self.steps.advance(last))
    }

    fn go_back(&mut self, slide: &Slide) {
        if self.steps_to_take(slide).is_some_and(|(first, _)| self.steps.retreat(first)) {
            return;
        }
        if self.tutor.text.y > 0 {
            self.tutor.text.y = 0;
        } else if slide.place > 0 {
            self.tutor.is_backing = true;
            self.run("back");
        }
    }

    /// The keys that work at the empty prompt of a lesson. The last give way if they do not all fit.
    pub fn tutor_hints(&self, width: usize) -> Option<Line> {
        let is_at_rest = self.focus == Focus::Prompt && self.prompt.is_empty() && self.help.is_none();
        let slide = self.state.slide.as_ref().filter(|_| is_at_rest)?;
        let mut line = Line::default();
        let own: &[Hint] = match slide.progress {
            _ if self.is_busy => &[("Esc", "cancel")],
            _ if self.tutor.unread > 0 => &[("→", "read on"), ("←", "back")],
            _ if self.is_asking() => &[("1 2 …", "guess"), ("→", "just show it"), ("←", "back")],
            Progress::Asked => {
                line = Line::new(" Type", Tone::Label)
                    .and(" your answer, or", Tone::Dim)
                    .and(" hint", Tone::Label)
                    .and(" or", Tone::Dim)
                    .and(" solution ", Tone::Label);
                &[("PgDn", "skip"), ("←", "back")]
            }
            _ if self.steps_to_take(slide).is_some() => &[("→", "next"), ("←", "back"), ("PgDn", "page")],
            _ => &[("→", "next"), ("←", "back")],
        };

        let general = [
            ("leave", "to stop"),
            ("Ctrl-F", "zoom"),
            ("Ctrl-T", "theme"),
            ("Tab", "pane"),
            ("Ctrl-C", "quit"),
            ("?", "help"),
        ];
        for (key, what) in own.iter().chain(&general) {
            let hint = Line::new(format!(" {key}"), Tone::Label).and(format!(" {what} "), Tone::Dim);
            if line.width() + hint.width() > width + 1 {
                break;
            }
            line.append(hint);
        }
        Some(line)
    }
}
