//! One file's text with a cursor and a selection.
//!
//! Only the lines on the screen are ever laid out, so a key costs little however long the file is.

use std::ops::Range;
use std::sync::Arc;

use rustyline::history::SearchDirection;
use unicode_segmentation::UnicodeSegmentation;

use crate::files::OpenFile;
use crate::grammar::common_ends;
use crate::render::{Line, Tone};
use crate::syntax::{Source, is_name_char};

pub struct TextBuffer {
    pub file: OpenFile,
    /// The text that the workspace was last known to have.
    pub base: Arc<str>,
    pub cursor: usize,
    pub anchor: Option<usize>,
    /// The column to come back to after passing shorter lines.
    wanted_column: Option<usize>,
    /// The first column on the screen.
    pub left: usize,
    /// The first line on the screen.
    pub top: usize,
}

pub fn width(text: &str) -> usize {
    Line::new(text, Tone::Plain).width()
}

impl TextBuffer {
    pub fn new(file: OpenFile) -> TextBuffer {
        TextBuffer {
            base: file.source.text.clone(),
            file,
            cursor: 0,
            anchor: None,
            wanted_column: None,
            left: 0,
            top: 0,
        }
    }

    pub fn source(&self) -> &Source {
        &self.file.source
    }

    pub fn text(&self) -> &str {
        &self.file.source.text
    }

    pub fn has_unsent_edits(&self) -> bool {
        !Arc::ptr_eq(&self.base, &self.file.source.text)
    }

    /// Takes the workspace's text, unless there are keys that it has not seen yet. The cursor keeps its place.
    pub fn follow(&mut self, file: OpenFile, goes_to_change: bool) {
        if self.has_unsent_edits() {
            return;
        }
        let old = &*self.base;
        let new = &*file.source.text;
        if !std::ptr::eq(old, new) && old != new {
            let (before, after) = common_ends(old, new);
            self.cursor = match self.cursor {
                _ if goes_to_change => new.len() - after,
                cursor if cursor > before && cursor >= old.len() - after => cursor + new.len() - old.len(),
                cursor => new.floor_char_boundary(cursor),
            };
            self.anchor = None;
        }
        self.base = file.source.text.clone();
        self.file = file;
    }

    /// The line that holds `offset`, without its end.
    pub fn line_at(&self, offset: usize) -> Range<usize> {
        let text = self.text();
        text[..offset].rfind('\n').map_or(0, |end| end + 1)
            ..text[offset..].find('\n').map_or(text.len(), |end| offset + end)
    }

    pub fn column(&self) -> usize {
        width(&self.text()[self.line_at(self.cursor).start..self.cursor])
    }

    pub fn offset_at(&self, line: Range<usize>, column: usize) -> usize {
        let mut passed = 0;
        let is_past = |(_, grapheme): &(usize, &str)| {
            passed += width(grapheme);
            passed > column
        };
        self.text()[line.clone()].grapheme_indices(true).find(is_past).map_or(line.end, |(place, _)| line.start + place)
    }

    pub fn selection(&self) -> Option<Range<usize>> {
        self.anchor
            .filter(|&anchor| anchor != self.cursor)
            .map(|anchor| anchor.min(self.cursor)..anchor.max(self.cursor))
    }

    /// Moves the cursor, and ends any selection.
    pub fn go(&mut self, offset: usize) {
        self.anchor = None;
        self.cursor = self.text().floor_char_boundary(offset);
        self.wanted_column = None;
    }

    pub fn go_by_lines(&mut self, lines: isize) {
        let column = self.wanted_column.unwrap_or_else(|| self.column());
        let number = self.source().line_of(self.cursor).saturating_add_signed(lines);
        self.go(self.offset_at(self.line_at(self.source().start_of_line(number)), column));
        self.wanted_column = Some(column);
    }

    /// The place one character, or one word, before the cursor.
    pub fn back(&self, by_word: bool) -> usize {
        let before = &self.text()[..self.cursor];
        match by_word {
            true => before.trim_end_matches(|c| !is_name_char(c)).trim_end_matches(is_name_char).len(),
            false => before.grapheme_indices(true).next_back().map_or(0, |(place, _)| place),
        }
    }

    pub fn forward(&self, by_word: bool) -> usize {
        let after = &self.text()[self.cursor..];
        match by_word {
            true => {
                self.text().len()
                    - after.trim_start_matches(|c| !is_name_char(c)).trim_start_matches(is_name_char).len()
            }
            false => self.cursor + after.graphemes(true).next().map_or(0, str::len),
        }
    }

    pub fn name_at_cursor(&self) -> &str {
        let (before, after) = self.text().split_at(self.cursor);
        &self.text()[before.trim_end_matches(is_name_char).len()
            ..self.text().len() - after.trim_start_matches(is_name_char).len()]
    }

    /// Puts `text` in place of the selection, or if there is none, of `range`.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        let range = self.selection().unwrap_or(range);
        self.file.source = self.source().spliced(range.clone(), text);
        self.file.is_modified = true;
        self.go(range.start + text.len());
    }

    /// Selects the nearest match from `from`, going round the end. Letters of either case match unless `wanted` has a capital.
    pub fn find(&mut self, wanted: &str, from: usize, direction: SearchDirection) -> bool {
        let is_exact = wanted.chars().any(char::is_uppercase);
        let text = if is_exact { self.text().into() } else { std::borrow::Cow::from(self.text().to_ascii_lowercase()) };
        let from = text.ceil_char_boundary(from);
        let found = match direction {
            SearchDirection::Forward => {
                text[from..].find(wanted).map(|place| from + place).or_else(|| text.find(wanted))
            }
            SearchDirection::Reverse => text[..from].rfind(wanted).or_else(|| text.rfind(wanted)),
        };
        let Some(start) = found else { return false };
        self.go(start + wanted.len());
        self.anchor = Some(start);
        true
    }
}
