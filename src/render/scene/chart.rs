//! Edges of a chart, each under the words that it covers.

use crate::parser::EdgeView;
use crate::render::{Line, Tone};

/// Where each word starts when a sentence is written out, and where the last one ends.
pub struct Ruler {
    pub heading: Line,
    starts: Vec<usize>,
}

impl Ruler {
    /// If the words are wider than `room`, their numbers stand in for them.
    pub fn new(tokens: &[String], room: usize) -> Ruler {
        let ruler = |cell: &dyn Fn(usize) -> String| {
            let mut ruler = Ruler { heading: Line::default(), starts: vec![0] };
            for place in 0..tokens.len() {
                ruler.heading.append(Line::new(cell(place), Tone::Title));
                ruler.starts.push(ruler.heading.width());
            }
            ruler
        };
        let forms: [&dyn Fn(usize) -> String; 2] =
            [&|place| format!("{} ", tokens[place]), &|place| format!("{place:<3}")];
        forms
            .into_iter()
            .map(ruler)
            .find(|ruler| ruler.heading.width() <= room)
            .unwrap_or_else(|| ruler(&|place| (place % 10).to_string()))
    }

    /// A solid bar for a complete edge, and a broken one for an active edge.
    pub fn row(&self, edge: &EdgeView, tone: Tone) -> Line {
        let (start, end) = edge.span.as_ref().map_or((0, 0), |span| (self.starts[span.start], self.starts[span.end]));
        let bar = if edge.is_complete { "━" } else { "╌" }
            .repeat((end - start).saturating_sub(1).max(usize::from(end > start)));
        let span = edge.span.as_ref().map_or("empty".to_owned(), |span| format!("{}-{}", span.start, span.end));
        Line::default()
            .padded(start)
            .and(bar, tone)
            .padded(self.heading.width())
            .and(format!("{span:>5} "), Tone::Dim)
            .and(&edge.label, tone)
    }
}
