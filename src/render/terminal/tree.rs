//! Trees as text, from the top down or from left to right.

use super::{Picture, Spot, element};
use crate::limits::deep;
use crate::render::scene::Node;
use crate::render::{Block, Line, Tone};

/// The columns between two subtrees.
const GAP: usize = 2;
/// A leaf's matrix stands beside a caption of at most this width, and below a wider one.
const WIDEST_LEADING_CAPTION: usize = 6;

pub struct Painter {
    /// The key of the node that the user has chosen.
    pub cursor: Option<usize>,
}

/// A subtree measured: everything is relative to its left edge.
struct Layout {
    label: Block,
    key: Option<usize>,
    width: usize,
    /// The column that edges meet.
    stem: usize,
    children: Vec<Layout>,
    /// How far to the right of its parent's left edge it starts.
    offset: usize,
}

/// For each line, pieces of text with their columns.
type Pieces = Vec<Vec<(usize, Line)>>;

fn body(node: &Node) -> Block {
    node.body.iter().flat_map(|part| element::draw(part).block.lines).collect()
}

impl Painter {
    fn caption(&self, node: &Node) -> Line {
        let caption = node.caption();
        match self.cursor.zip(node.key) {
            None => caption,
            Some((cursor, key)) if cursor == key => Line::new("[", Tone::Focus).then(caption).and("]", Tone::Focus),
            Some(_) => Line::new(" ", Tone::Plain).then(caption).and(" ", Tone::Plain),
        }
    }

    pub fn downward(&self, root: &Node) -> Picture {
        let mut picture = Picture::default();
        let mut lines = Pieces::new();
        self.layout(root).paint(0, 0, &mut lines, &mut picture.spots);
        for mut pieces in lines {
            pieces.sort_by_key(|(x, _)| *x);
            picture.block.push(pieces.into_iter().fold(Line::default(), |line, (x, piece)| line.padded(x).then(piece)));
        }
        picture
    }

    fn centred_label(&self, node: &Node) -> Block {
        let (caption, body) = (self.caption(node), body(node));
        if caption.width() == 0 && body.height() > 0 {
            return body;
        }
        let width = body.width().max(caption.width());
        let centred = |block: Block| {
            let margin = (width - block.width()) / 2;
            block.indented(margin)
        };
        centred(caption.into()).above(centred(body))
    }

    fn layout(&self, node: &Node) -> Layout {
        let label = self.centred_label(node);
        let mut children = Vec::new();
        let mut offset = 0;
        for child in &node.children {
            let child = Layout { offset, ..deep(|| self.layout(child)) };
            offset += child.width + GAP;
            children.push(child);
        }
        let label_width = label.width().max(1);
        let half = (label_width - 1) / 2;
        let stems = stems(&children);
        let middle = stems.first().zip(stems.last()).map_or(half, |(first, &last)| first.midpoint(last));
        // A stem that all but meets a child's looks better meeting it.
        let middle = stems.into_iter().find(|stem| stem.abs_diff(middle) <= 1).unwrap_or(middle);
        let shift = half.saturating_sub(middle);
        for child in &mut children {
            child.offset += shift;
        }
        let stem = middle + shift;
        let width = (offset.saturating_sub(GAP) + shift).max(stem - half + label_width);
        Layout { label, key: node.key, width, stem, children, offset: 0 }
    }

    /// With the root at the left and each node's children one below the other.
    pub fn rightward(&self, root: &Node) -> Picture {
        let mut picture = Picture::default();
        self.paint_rightward(root, Line::default(), &Line::default(), &mut picture);
        picture
    }

    fn flush_label(&self, node: &Node) -> Block {
        let caption = self.caption(node);
        let width = caption.width();
        if node.children.is_empty() && (width <= WIDEST_LEADING_CAPTION || !node.has_matrix()) {
            Block::from(caption).beside(body(node), usize::from(width > 0))
        } else if width == 0 {
            body(node)
        } else {
            Block::from(caption).above(body(node))
        }
    }

    /// `lead` stands before this node's first line, and `margin` before its others.
    fn paint_rightward(&self, node: &Node, lead: Line, margin: &Line, picture: &mut Picture) {
        let label = self.flush_label(node);
        let spot = Spot { x: lead.width(), y: picture.block.height(), width: label.width(), height: label.height() };
        if let Some(key) = node.key {
            picture.spots.push((key, spot));
        }
        let mut lines = label.lines.into_iter();
        let head = lines.next().unwrap_or_default();
        let rule = "─".repeat(spot.width - head.width() + 1);
        let first_line = lead.then(head);
        let blank = margin.clone().padded(spot.x + spot.width + 1);
        for (place, child) in node.children.iter().enumerate() {
            let is_last = place + 1 == node.children.len();
            let child_lead = match place {
                0 => first_line.clone().and(&rule, Tone::Frame).and(if is_last { "──" } else { "┬─" }, Tone::Frame),
                _ => blank.clone().and(if is_last { "└─" } else { "├─" }, Tone::Frame),
            };
            let child_margin = blank.clone().and(if is_last { "  " } else { "│ " }, Tone::Frame);
            deep(|| self.paint_rightward(child, child_lead, &child_margin, picture));
        }
        if node.children.is_empty() {
            picture.block.push(first_line);
        }
        // The rest of the label goes into the room that the children have left blank.
        for (y, line) in (spot.y + 1..).zip(lines) {
            match picture.block.lines.get_mut(y) {
                Some(drawn) => {
                    let beyond = drawn.slice(spot.x + spot.width, usize::MAX);
                    *drawn = margin.clone().then(line.padded(spot.width)).then(beyond);
                }
                None => picture.block.push(margin.clone().then(line)),
            }
        }
    }
}

/// The columns, in their parent, at which edges meet these subtrees.
fn stems(children: &[Layout]) -> Vec<usize> {
    children.iter().map(|child| child.offset + child.stem).collect()
}

impl Layout {
    fn paint(self, x: usize, y: usize, lines: &mut Pieces, spots: &mut Vec<(usize, Spot)>) {
        let (width, height) = (self.label.width(), self.label.height());
        let left = x + self.stem - width.saturating_sub(1) / 2;
        if let Some(key) = self.key {
            spots.push((key, Spot { x: left, y, width, height }));
        }
        lines.resize(lines.len().max(y + height + usize::from(!self.children.is_empty())), Vec::new());
        for (line, pieces) in self.label.lines.into_iter().zip(&mut lines[y..]) {
            pieces.push((left, line));
        }
        let stems = stems(&self.children);
        if let (Some(&first), Some(&last)) = (stems.first(), stems.last()) {
            let fork: String = (first..=last).map(|column| joint(column, self.stem, &stems)).collect();
            lines[y + height].push((x + first, Line::new(fork, Tone::Frame)));
        }
        for child in self.children {
            let left = x + child.offset;
            deep(|| child.paint(left, y + height + 1, lines, spots));
        }
    }
}

/// The piece at `column` of the line that joins a parent's stem to those of its children.
fn joint(column: usize, parent: usize, children: &[usize]) -> char {
    let [alone, first, middle, last] =
        if column == parent { ['│', '├', '┼', '┤'] } else { ['┌', '┌', '┬', '┐'] };
    match children.binary_search(&column) {
        Ok(_) if children.len() == 1 => alone,
        Ok(0) => first,
        Ok(place) if place + 1 == children.len() => last,
        Ok(_) => middle,
        Err(_) if column == parent => '┴',
        Err(_) => '─',
    }
}
