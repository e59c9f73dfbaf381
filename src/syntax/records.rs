//! SIL's standard format, in which lexicons and analyses are kept: records of fields, each opened by a `\marker`.

use std::ops::Range;

use super::{Name, Span};
use crate::engine::structure::Symbol;

pub struct Field<'t> {
    pub marker: &'t str,
    /// Where its contents stand in the text. They run to the next marker.
    pub contents: Range<usize>,
}

pub struct Record<'t> {
    pub text: &'t str,
    pub start: usize,
    pub fields: Vec<Field<'t>>,
}

/// The records from the byte `from` on. Whatever comes before the first is a header, and is skipped.
pub fn records<'t>(text: &'t str, from: usize, opener: &'t str) -> impl Iterator<Item = Record<'t>> {
    let mut offset = from;
    let mut lines = text[from..].split_inclusive('\n').map(move |line| {
        let marker = line.strip_prefix('\\').map(|rest| rest.split(char::is_whitespace).next().unwrap_or(rest));
        offset += line.len();
        (offset - line.len()..offset, marker)
    });
    let mut next = lines.find(|(_, marker)| *marker == Some(opener));
    std::iter::from_fn(move || {
        let first = next.take()?;
        let mut record = Record { text, start: first.0.start, fields: Vec::new() };
        for (place, (line, marker)) in [first].into_iter().chain(lines.by_ref()).enumerate() {
            match (marker, record.fields.last_mut()) {
                (Some(marker), _) if marker == opener && place > 0 => {
                    next = Some((line, Some(marker)));
                    break;
                }
                (Some(marker), _) => {
                    record.fields.push(Field { marker, contents: line.start + 1 + marker.len()..line.end })
                }
                (None, Some(field)) => field.contents.end = line.end,
                (None, None) => {}
            }
        }
        Some(record)
    })
}

impl<'t> Record<'t> {
    pub fn fields(&self, marker: &str) -> impl Iterator<Item = Range<usize>> {
        self.fields.iter().filter(move |field| field.marker == marker).map(|field| field.contents.clone())
    }

    pub fn contents(&self, marker: &str) -> Option<&'t str> {
        self.fields(marker).next().map(|contents| self.text[contents].trim())
    }

    /// The span of a piece of the record's own text.
    pub fn span(&self, piece: &str) -> Span {
        let start = (nom::Offset::offset(self.text, piece) - self.start) as u32;
        Span { start, end: start + piece.len() as u32 }
    }

    pub fn name(&self, piece: &str) -> Name {
        Name { symbol: Symbol::new(piece), span: self.span(piece) }
    }

    /// Up to the last line that is more than a comment.
    pub fn range(&self, comment: char) -> Range<usize> {
        let mut own =
            self.text[self.start..self.fields.last().map_or(self.start, |field| field.contents.end)].trim_end();
        while let Some((before, _)) = own.rsplit_once('\n').filter(|(_, last)| last.trim_start().starts_with(comment)) {
            own = before.trim_end();
        }
        self.start..self.start + own.len()
    }
}
