//! Edges of a chart, each under the words that it covers.

use crate::parser::EdgeView;
use crate::render::{Line, Tone};

#[derive(Clone, Debug)]
pub struct Chart {
    pub heading: Line,
    pub rows: Vec<ChartRow>,
}

/// An edge: a bar, with text on both sides of it.
#[derive(Clone, Debug)]
pub struct ChartRow {
    pub before: Line,
    pub bar: Bar,
    pub after: Line,
}

#[derive(Clone, Copy, Debug)]
pub struct Bar {
    /// In columns.
    pub length: usize,
    /// The bar of a complete edge is solid, and that of an active edge is broken.
    pub is_complete: bool,
    pub tone: Tone,
}

/// Why an edge is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeRole {
    /// The step being shown gives it.
    Result,
    /// The step combines it, or the user has chosen it.
    Focus,
    /// It is no part of the step.
    Bystander,
    /// It is one of those that the user may choose.
    Listed,
}

/// Where each word starts when a sentence is written out, and where the last one ends.
pub struct Ruler {
    words: Line,
    starts: Vec<usize>,
}

impl Ruler {
    /// If the words are wider than `room`, their numbers stand in for them.
    pub fn new(tokens: &[String], room: usize) -> Ruler {
        let words = Ruler::of_cells(tokens.iter().map(|token| format!("{token} ")));
        if words.width() <= room {
            return words;
        }
        let numbers = Ruler::of_cells((0..tokens.len()).map(|place| format!("{place:<3}")));
        if numbers.width() <= room {
            return numbers;
        }
        Ruler::of_cells((0..tokens.len()).map(|place| (place % 10).to_string()))
    }

    fn of_cells(cells: impl Iterator<Item = String>) -> Ruler {
        let mut ruler = Ruler { words: Line::default(), starts: vec![0] };
        for cell in cells {
            ruler.words.append(Line::new(cell, Tone::Title));
            ruler.starts.push(ruler.words.width());
        }
        ruler
    }

    pub fn width(&self) -> usize {
        self.words.width()
    }

    pub fn chart(&self, rows: Vec<ChartRow>) -> Chart {
        Chart { heading: Line::new("  ", Tone::Plain).then(self.words.clone()), rows }
    }

    pub fn row(&self, edge: &EdgeView, role: EdgeRole) -> ChartRow {
        let (sign, tone) = match role {
            EdgeRole::Result => ("+ ", Tone::New),
            EdgeRole::Focus => ("▶ ", Tone::Focus),
            _ if !edge.is_complete => ("  ", Tone::Dim),
            EdgeRole::Bystander => ("  ", Tone::Plain),
            EdgeRole::Listed => ("  ", Tone::Label),
        };
        let columns = edge.span.as_ref().map_or(0..0, |span| self.starts[span.start]..self.starts[span.end]);
        // The last column is left free where there is one to spare, to part the bar from the next word.
        let length = if columns.len() > 1 { columns.len() - 1 } else { columns.len() };
        let span = edge.span.as_ref().map_or("empty".to_owned(), |span| format!("{}-{}", span.start, span.end));
        let rest = Line::default().padded(self.width() - columns.start - length);
        ChartRow {
            before: Line::new(sign, tone).then(Line::default().padded(columns.start)),
            bar: Bar { length, is_complete: edge.is_complete, tone },
            after: rest.and(format!("{span:>5} "), Tone::Dim).and(&edge.label, tone),
        }
    }
}
