//! Plates measured: text and strokes at their places, in pixels from the top left corner.

use super::automaton::{Automaton, RADIUS};
use super::style::width;
use super::typeset::{Element, Growth, Node, Plate, Run, runs};
use crate::limits::deep;
use crate::render::{Block, Line, Span, Tone};

pub const EM: f32 = 16.0;
pub const TAG_EM: f32 = 11.5;
pub const GRID_EM: f32 = 14.0;
const GRID_COLUMN: f32 = GRID_EM * 0.6;
const LEADING: f32 = 19.0;
const BASELINE: f32 = 14.0;
pub const BRACE_WIDTH: f32 = 9.0;

pub type Point = (f32, f32);

/// Text stands on its place; everything else is drawn relative to it.
pub enum Mark {
    Text(Line),
    /// Centred, so that it stays in line with its edges whatever font the viewer has.
    CentredText(Line),
    GridText(Span),
    /// A box of this size around a number.
    Tag(Span, Point),
    /// Straight strokes through these points.
    Stroke(Vec<Point>),
    Bar {
        length: f32,
        tone: Tone,
        is_dashed: bool,
    },
    /// A circle around its place, with a name in it.
    State(Line),
    /// It curves, runs straight and curves again.
    Arrow([Point; 4]),
    /// From its upper tip downwards.
    Brace {
        height: f32,
        opens: bool,
    },
}

#[derive(Default)]
pub struct Canvas {
    pub width: f32,
    pub height: f32,
    pub marks: Vec<(Point, Mark)>,
}

impl Canvas {
    fn sized(width: f32, height: f32) -> Canvas {
        Canvas { width, height, marks: Vec::new() }
    }

    fn with(mut self, place: Point, mark: Mark) -> Canvas {
        self.marks.push((place, mark));
        self
    }

    /// Grows as far as is needed to hold `part`.
    fn put(&mut self, (left, top): Point, part: Canvas) {
        (self.width, self.height) = (self.width.max(left + part.width), self.height.max(top + part.height));
        self.marks.extend(part.marks.into_iter().map(|((x, y), mark)| ((left + x, top + y), mark)));
    }

    fn stroke(&mut self, points: &[Point]) {
        self.marks.push(((0.0, 0.0), Mark::Stroke(points.to_vec())));
    }

    /// `align` is the share of the spare room that goes before each part: 0 for flush, a half for centred.
    pub fn column(parts: Vec<Canvas>, gap: f32, align: f32) -> Canvas {
        let (mut whole, mut top) = (Canvas::sized(largest(parts.iter().map(|part| part.width)), 0.0), 0.0);
        for part in parts {
            whole.put(((whole.width - part.width) * align, top), part);
            top = whole.height + gap;
        }
        whole
    }

    fn row(parts: Vec<Canvas>, gap: f32, align: f32) -> Canvas {
        let (mut whole, mut left) = (Canvas::sized(0.0, largest(parts.iter().map(|part| part.height))), 0.0);
        for part in parts {
            whole.put((left, (whole.height - part.height) * align), part);
            left = whole.width + gap;
        }
        whole
    }

    fn padded(self, across: f32, down: f32) -> Canvas {
        let mut whole = Canvas::sized(self.width + 2.0 * across, self.height + 2.0 * down);
        whole.put((across, down), self);
        whole
    }
}

fn largest(sizes: impl Iterator<Item = f32>) -> f32 {
    sizes.fold(0.0, f32::max)
}

pub fn captioned(plate: &Plate) -> Canvas {
    let caption = Canvas::column(plate.caption_lines().iter().map(text).collect(), 0.0, 0.0);
    let gap = if caption.marks.is_empty() { 0.0 } else { 10.0 };
    Canvas::column(vec![caption, picture(plate)], gap, 0.0)
}

pub fn picture(plate: &Plate) -> Canvas {
    match plate.growth {
        Growth::Down => Canvas::row(plate.trees.iter().map(|tree| downward(tree).0).collect(), 36.0, 0.0),
        Growth::Right => Canvas::column(plate.trees.iter().map(|tree| rightward(tree).0).collect(), 12.0, 0.0),
    }
}

fn text(line: &Line) -> Canvas {
    Canvas::sized(line.spans.iter().map(width).sum::<f32>() * EM, LEADING)
        .with((0.0, BASELINE), Mark::Text(line.clone()))
}

pub fn element(part: &Element) -> Canvas {
    let all = |parts: &[Element]| parts.iter().map(|part| deep(|| element(part))).collect();
    match part {
        Element::Text(line) => text(line),
        Element::Tag(number) => {
            let size = (width(number) * TAG_EM + 7.0, 13.0);
            Canvas::sized(size.0 + 1.0, LEADING).with((0.5, 3.0), Mark::Tag(number.clone(), size))
        }
        Element::Matrix(rows) => matrix(rows),
        Element::Choice(alternatives) => {
            let mut whole = Canvas::column(all(alternatives), 7.0, 0.0).padded(BRACE_WIDTH + 4.0, 3.0);
            let (right, height) = (whole.width - BRACE_WIDTH - 1.0, whole.height - 2.0);
            whole = whole.with((BRACE_WIDTH + 1.0, 1.0), Mark::Brace { height, opens: true });
            whole.with((right, 1.0), Mark::Brace { height, opens: false })
        }
        Element::Beside(parts) => Canvas::row(all(parts), 4.0, 0.5),
        Element::Column(parts) => Canvas::column(all(parts), 2.0, 0.0),
        Element::Grid(block) => grid(block),
        Element::Automaton(matrix) => automaton(Automaton::new(matrix)),
    }
}

fn matrix(rows: &[(Line, Element)]) -> Canvas {
    const SERIF: f32 = 4.0;
    let labels: Vec<_> = rows.iter().map(|(label, _)| text(label)).collect();
    let width = largest(labels.iter().map(|label| label.width));
    let row = |(label, (_, value)): (Canvas, &(Line, Element))| {
        Canvas::row(vec![Canvas { width, ..label }, element(value)], 10.0, 0.5)
    };
    let mut whole = Canvas::column(labels.into_iter().zip(rows).map(row).collect(), 0.0, 0.0).padded(7.0, 3.0);
    let (top, bottom) = (2.0, whole.height - 2.0);
    for (x, tip) in [(1.0, 1.0 + SERIF), (whole.width - 1.0, whole.width - 1.0 - SERIF)] {
        whole.stroke(&[(tip, top), (x, top), (x, bottom), (tip, bottom)]);
    }
    whole
}

fn grid(block: &Block) -> Canvas {
    let mut whole = Canvas::sized(block.width() as f32 * GRID_COLUMN, block.height() as f32 * LEADING);
    for (place, line) in block.lines.iter().enumerate() {
        for (columns, run) in runs(line) {
            let (x, y) = (columns.start as f32 * GRID_COLUMN, place as f32 * LEADING + BASELINE);
            let length = columns.len() as f32 * GRID_COLUMN;
            whole.marks.push(match run {
                Run::Words(span) if span.text().trim().is_empty() => continue,
                Run::Words(span) => ((x, y), Mark::GridText(span)),
                Run::Bar { tone, is_dashed } => ((x, y - 4.0), Mark::Bar { length, tone, is_dashed }),
            });
        }
    }
    whole
}

fn automaton(Automaton { states, arrows, size, .. }: Automaton) -> Canvas {
    let mut whole = Canvas::sized(size.0, size.1);
    for state in states {
        let (x, y) = state.place;
        whole.marks.push(match state.is_final {
            true => ((x + 4.0, y + 4.0), Mark::Text(state.name)),
            false => ((x + RADIUS, y), Mark::State(state.name)),
        });
    }
    for arrow in arrows {
        let (x, y) = arrow.course[1];
        whole.marks.extend([((x, y - 5.0), Mark::Text(arrow.label)), ((0.0, 0.0), Mark::Arrow(arrow.course))]);
    }
    whole
}

fn centred_label(node: &Node) -> Canvas {
    let centred = |part: &Element| match (part, element(part)) {
        (Element::Text(line), Canvas { width, height, .. }) => {
            Canvas::sized(width, height).with((width / 2.0, BASELINE), Mark::CentredText(line.clone()))
        }
        (_, canvas) => canvas,
    };
    Canvas::column(node.label.iter().map(centred).collect(), 1.0, 0.5)
}

/// A tree, and how far from its left side its root is.
fn downward(node: &Node) -> (Canvas, f32) {
    let (label, mut below, mut stems) = (centred_label(node), Canvas::default(), Vec::new());
    for child in &node.children {
        let ((child, stem), left) = (deep(|| downward(child)), if stems.is_empty() { 0.0 } else { below.width + 18.0 });
        stems.push(left + stem);
        below.put((left, 0.0), child);
    }
    let half = label.width / 2.0;
    let (Some(&first), Some(&last)) = (stems.first(), stems.last()) else { return (label, half) };
    let shift = (half - first.midpoint(last)).max(0.0);
    let (root, foot) = (first.midpoint(last) + shift, label.height + 1.0);
    // Edges that fan out far need more height to be told apart.
    let top = foot + ((last - first) / 12.0).clamp(22.0, 80.0);
    let mut whole = Canvas::default();
    whole.put((root - half, 0.0), label);
    stems.iter().for_each(|stem| whole.stroke(&[(root, foot), (stem + shift, top - 1.0)]));
    whole.put((shift, top), below);
    (whole, root)
}

/// A tree, and how far from its top its root is.
fn rightward(node: &Node) -> (Canvas, f32) {
    let label = Canvas::column(node.label.iter().map(element).collect(), 0.0, 0.0);
    let (mut beyond, mut stems) = (Canvas::default(), Vec::new());
    for child in &node.children {
        let ((child, stem), top) =
            (deep(|| rightward(child)), if stems.is_empty() { 0.0 } else { beyond.height + 4.0 });
        stems.push(top + stem);
        beyond.put((0.0, top), child);
    }
    let half = label.height / 2.0;
    let (Some(&first), Some(&last)) = (stems.first(), stems.last()) else { return (label, half) };
    let shift = (half - first.midpoint(last)).max(0.0);
    let (root, fork) = (first.midpoint(last) + shift, label.width + 16.0);
    let mut whole = Canvas::default();
    whole.put((0.0, root - half), label);
    whole.stroke(&[(fork - 12.0, root), (fork, root)]);
    whole.stroke(&[(fork, first + shift), (fork, last + shift)]);
    stems.iter().for_each(|stem| whole.stroke(&[(fork, stem + shift), (fork + 10.0, stem + shift)]));
    whole.put((fork + 14.0, shift), beyond);
    (whole, root)
}
