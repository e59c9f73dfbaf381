//! The text of a file, and excerpts from it.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock, Weak};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Patr,
    /// A PC-PATR grammar, with its comment character.
    Grm(char),
    /// A PC-PATR lexicon, with its comment character.
    Lex(char, super::Markers),
    /// AMPLE's analyses of a text.
    Ana,
    Nltk(super::Dialect),
}

impl Format {
    pub fn is_nltk(self) -> bool {
        matches!(self, Format::Nltk(_))
    }

    /// Whether PC-PATR's ways apply: disjunction is expanded, and some mistakes are only warned of.
    pub fn is_pc_patr(self) -> bool {
        matches!(self, Format::Grm(_)) || self.is_lexicon()
    }

    pub fn is_lexicon(self) -> bool {
        matches!(self, Format::Lex(..) | Format::Ana)
    }

    pub fn comment(self) -> char {
        match self {
            Format::Patr => ';',
            Format::Grm(comment) | Format::Lex(comment, _) => comment,
            Format::Ana => '\0',
            Format::Nltk(_) => '#',
        }
    }
}

/// Decoded text, in which every line ends with a line feed.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: Arc<str>,
    pub text: Arc<str>,
    pub format: Format,
    /// Shared by its copies, so that the lines are found once.
    line_starts: Arc<OnceLock<Vec<u32>>>,
    /// The text that this was spliced from, and how many bytes at its start and its end were kept.
    spliced_from: Option<(Weak<str>, (usize, usize))>,
}

/// A source's name without its folders.
pub fn short_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

impl Source {
    pub fn new(name: &str, text: &str, format: Format) -> Source {
        Source::sharing(name, text.into(), format)
    }

    pub fn sharing(name: &str, text: Arc<str>, format: Format) -> Source {
        Source { name: name.into(), text, format, line_starts: Arc::default(), spliced_from: None }
    }

    pub fn with_text(&self, text: &str) -> Source {
        Source::new(&self.name, text, self.format)
    }

    pub fn spliced(&self, range: Range<usize>, text: &str) -> Source {
        let mut spliced = self.with_text(&[&self.text[..range.start], text, &self.text[range.end..]].concat());
        spliced.spliced_from = Some((Arc::downgrade(&self.text), (range.start, self.text.len() - range.end)));
        // Finding the lines of a large file anew would cost more than the edit does.
        if let Some(starts) = self.line_starts.get() {
            let [kept, moved] =
                [range.start, range.end].map(|end| starts.partition_point(|&start| start as usize <= end));
            let added = text.match_indices('\n').map(|(place, _)| (range.start + place + 1) as u32);
            let moved = starts[moved..].iter().map(|&start| (start as usize - range.len() + text.len()) as u32);
            spliced.line_starts.get_or_init(|| starts[..kept].iter().copied().chain(added).chain(moved).collect());
        }
        spliced
    }

    /// How many bytes at its start and at its end are known, without looking, to be those of `old`.
    pub fn ends_kept_from(&self, old: &Arc<str>) -> (usize, usize) {
        let splice = self.spliced_from.as_ref().filter(|(from, _)| from.ptr_eq(&Arc::downgrade(old)));
        splice.map_or((0, 0), |&(_, kept)| kept)
    }

    /// Whether a stretch of one line holds nothing but space and a comment.
    pub fn is_blank(&self, range: Range<usize>) -> bool {
        self.text[range].trim_start().chars().next().is_none_or(|first| first == self.format.comment())
    }

    /// Where a line starts, counted from 1. Past either end of the text, the nearest line stands in.
    pub fn start_of_line(&self, number: usize) -> usize {
        let starts = self.line_starts();
        starts[number.clamp(1, starts.len()) - 1] as usize
    }

    /// The text may have changed since the excerpt was taken, so this is only sure to be on its line.
    pub fn offset_of(&self, place: &Excerpt) -> usize {
        let start = self.start_of_line(place.line);
        let before = self.text[start..].chars().take_while(|&c| c != '\n').take(place.column - 1);
        start + before.map(char::len_utf8).sum::<usize>()
    }

    fn line_starts(&self) -> &[u32] {
        let after_breaks = || self.text.match_indices('\n').map(|(place, _)| place as u32 + 1);
        self.line_starts.get_or_init(|| [0].into_iter().chain(after_breaks()).collect())
    }

    /// The line that holds a byte, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset)
    }

    pub fn excerpt(&self, range: Range<usize>) -> Excerpt {
        /// How much of a long line is kept on each side of the mark.
        const CONTEXT: usize = 60;
        let text = &*self.text;
        let start = text.floor_char_boundary(range.start);
        let line = self.line_of(start);
        let line_start = self.line_starts()[line - 1] as usize;
        let line_end = self.line_starts().get(line).map_or(text.len(), |&next| next as usize - 1);
        let end = text.floor_char_boundary(range.end.clamp(start, line_end).min(start + 3 * CONTEXT));
        let context = if line_end - line_start <= 2 * CONTEXT { 2 * CONTEXT } else { CONTEXT };
        let from = text.floor_char_boundary(start.saturating_sub(context).max(line_start));
        let to = text.floor_char_boundary((end + context).min(line_end));
        let cut = |is_cut: bool| if is_cut { "..." } else { "" };
        Excerpt {
            file: self.name.clone(),
            line,
            column: text[line_start..start].chars().count() + 1,
            before: format!("{}{}", cut(from > line_start), &text[from..start]),
            marked: text[start..end].to_owned(),
            after: format!("{}{}", &text[end..to], cut(to < line_end)),
        }
    }
}

/// One line of a source, with a part of it marked.
#[derive(Clone, Debug, PartialEq)]
pub struct Excerpt {
    pub file: Arc<str>,
    pub line: usize,
    pub column: usize,
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
