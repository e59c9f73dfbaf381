//! Finding places in a source by line and column.

use crate::syntax::{Excerpt, Source};

impl Source {
    /// Where a line starts, counted from 1. Past either end of the text, the nearest line stands in.
    pub(super) fn start_of_line(&self, number: usize) -> usize {
        let (mut low, mut high, number) = (0, self.text.len(), number.min(self.line_of(self.text.len())));
        while low < high {
            let middle = low.midpoint(high);
            if self.line_of(middle) < number { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// The text may have changed since the excerpt was taken, so this is only sure to be on its line.
    pub(super) fn offset_of(&self, place: &Excerpt) -> usize {
        let start = self.start_of_line(place.line);
        start
            + self.text[start..]
                .chars()
                .take_while(|&c| c != '\n')
                .take(place.column - 1)
                .map(char::len_utf8)
                .sum::<usize>()
    }
}
