//! Trees of labelled nodes, drawn from the top down or from left to right.

use crate::limits::deep;
use crate::render::{Block, Line, Matrix, Tone};

/// A node and all below it.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    /// The first line, which the edge from above points at.
    pub caption: Line,
    pub matrix: Option<Matrix>,
    pub notes: Vec<Line>,
    pub children: Vec<Drawing>,
    /// What the caller knows this node by, to learn where it was drawn.
    pub key: Option<usize>,
    /// What to type after a command to mean this node, if it stands for a definition.
    pub request: Option<String>,
}

/// Where a node was drawn, in columns and lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub block: Block,
    pub spots: Vec<(usize, Spot)>,
}

impl From<Block> for Picture {
    fn from(block: Block) -> Picture {
        Picture { block, spots: Vec::new() }
    }
}

impl Picture {
    pub fn spot(&self, key: usize) -> Option<Spot> {
        self.spots.iter().find(|(other, _)| *other == key).map(|&(_, spot)| spot)
    }
}

const GAP: usize = 2;

/// A subtree measured: everything is relative to its left edge.
struct Layout {
    label: Block,
    key: Option<usize>,
    width: usize,
    /// The column that edges meet.
    stem: usize,
    children: Vec<(usize, Layout)>,
}

impl Drawing {
    pub fn new(caption: Line) -> Drawing {
        Drawing { caption, ..Drawing::default() }
    }

    pub fn with(self, children: Vec<Drawing>) -> Drawing {
        Drawing { children, ..self }
    }

    pub fn picture(&self) -> Picture {
        let (mut rows, mut spots) = (Vec::new(), Vec::new());
        self.layout().paint(0, 0, &mut rows, &mut spots);
        let line = |mut pieces: Vec<(usize, Line)>| {
            pieces.sort_by_key(|(x, _)| *x);
            pieces.into_iter().fold(Line::default(), |line, (x, piece)| line.padded(x).then(piece))
        };
        Picture { block: rows.into_iter().map(line).collect(), spots }
    }

    /// With the root at the left and each node's children one below the other, which suits a narrow pane.
    pub fn picture_sideways(&self) -> Picture {
        let mut picture = Picture::default();
        self.paint_sideways(Line::default(), &Line::default(), &mut picture);
        picture
    }

    /// `lead` stands before this node's first line, and `margin` before its others.
    fn paint_sideways(&self, lead: Line, margin: &Line, picture: &mut Picture) {
        let gap = usize::from(self.caption.width() > 0);
        let label = match self.children.is_empty() {
            true if self.caption.width() <= 6 || self.matrix.is_none() => {
                Block::from(self.caption.clone()).beside(self.body(), gap)
            }
            _ if gap == 0 => self.body(),
            _ => Block::from(self.caption.clone()).above(self.body()),
        };
        let (x, y, width) = (lead.width(), picture.block.height(), label.width());
        picture.spots.extend(self.key.map(|key| (key, Spot { x, y, width, height: label.height() })));
        let mut lines = label.lines.into_iter();
        let head = lines.next().unwrap_or_default();
        let rule = "─".repeat(width - head.width() + 1);
        let mut lead = Some(lead.then(head));
        for (place, child) in self.children.iter().enumerate() {
            let is_last = place + 1 == self.children.len();
            let blank = margin.clone().padded(x + width + 1);
            let child_lead = match lead.take() {
                Some(lead) => lead.and(&rule, Tone::Frame).and(if is_last { "──" } else { "┬─" }, Tone::Frame),
                None => blank.clone().and(if is_last { "└─" } else { "├─" }, Tone::Frame),
            };
            deep(|| {
                child.paint_sideways(child_lead, &blank.and(if is_last { "  " } else { "│ " }, Tone::Frame), picture)
            });
        }
        picture.block.lines.extend(lead);
        for (place, line) in lines.enumerate() {
            match picture.block.lines.get_mut(y + 1 + place) {
                Some(drawn) => {
                    *drawn = margin.clone().then(line.padded(width)).then(drawn.slice(x + width, usize::MAX))
                }
                None => picture.block.push(margin.clone().then(line)),
            }
        }
    }

    fn body(&self) -> Block {
        self.matrix.as_ref().map(Matrix::block).unwrap_or_default().above(self.notes.iter().cloned().collect())
    }

    fn layout(&self) -> Layout {
        let body = self.body();
        let width = body.width().max(self.caption.width()).max(1);
        let caption = Block::from(self.caption.clone()).indented((width - self.caption.width()) / 2);
        let margin = (width - body.width()) / 2;
        let label =
            if self.caption.width() == 0 && body.height() > 0 { body } else { caption.above(body.indented(margin)) };
        let (mut children, mut right) = (Vec::new(), 0);
        for child in &self.children {
            let child = deep(|| child.layout());
            right += child.width + GAP;
            children.push((right - child.width - GAP, child));
        }
        let half = (width - 1) / 2;
        let stem_of = |(x, child): &(usize, Layout)| x + child.stem;
        let middle =
            children.first().zip(children.last()).map_or(half, |(first, last)| stem_of(first).midpoint(stem_of(last)));
        // A stem that all but meets a child's looks better meeting it.
        let middle = children.iter().map(stem_of).find(|stem| stem.abs_diff(middle) <= 1).unwrap_or(middle);
        let shift = half.saturating_sub(middle);
        children.iter_mut().for_each(|(x, _)| *x += shift);
        let stem = middle + shift;
        Layout {
            label,
            key: self.key,
            width: (right.saturating_sub(GAP) + shift).max(stem - half + width),
            stem,
            children,
        }
    }
}

impl Layout {
    fn paint(self, x: usize, y: usize, rows: &mut Vec<Vec<(usize, Line)>>, spots: &mut Vec<(usize, Spot)>) {
        let (width, height) = (self.label.width(), self.label.height());
        let left = x + self.stem - width.saturating_sub(1) / 2;
        spots.extend(self.key.map(|key| (key, Spot { x: left, y, width, height })));
        rows.resize(rows.len().max(y + height + usize::from(!self.children.is_empty())), Vec::new());
        self.label.lines.into_iter().zip(&mut rows[y..]).for_each(|(line, row)| row.push((left, line)));
        let stems: Vec<_> = self.children.iter().map(|(offset, child)| offset + child.stem).collect();
        if let (Some(&first), Some(&last)) = (stems.first(), stems.last()) {
            let joint = |column| match (
                column == self.stem,
                stems.binary_search(&column).is_ok(),
                column > first,
                column < last,
            ) {
                (true, true, false, false) => '│',
                (true, true, false, true) => '├',
                (true, true, true, false) => '┤',
                (true, true, true, true) => '┼',
                (true, false, ..) => '┴',
                (false, true, false, _) => '┌',
                (false, true, _, false) => '┐',
                (false, true, ..) => '┬',
                (false, false, ..) => '─',
            };
            rows[y + height].push((x + first, Line::new((first..=last).map(joint).collect::<String>(), Tone::Frame)));
        }
        for (offset, child) in self.children {
            deep(|| child.paint(x + offset, y + height + 1, rows, spots));
        }
    }
}
