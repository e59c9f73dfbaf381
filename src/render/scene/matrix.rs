//! Structures as bracketed matrices with sharing tags, and descriptions in the braces of Kay's FUG.

use crate::engine::description::{Constraint, Demand, Description, Indefinite};
use crate::engine::structure::{Equation, Node, Path, Side, Structure, Symbol, joined};
use crate::render::{Block, Line, Span, Tone};
use crate::syntax::{Arrangement, Outline, Shape, write};

/// Deeper than this, a drawing would be mostly brackets.
const DEEPEST: usize = 40;
/// The most rows drawn of one matrix; `show` on the command line prints all.
const MOST_ROWS: usize = 5_000;

/// What to draw attention to. Colour is never the only signal, so each has a sign as well.
#[derive(Clone, Debug, Default)]
pub enum Emphasis {
    #[default]
    None,
    /// Whatever this earlier structure lacks.
    NewSince(Structure),
    /// Whatever this later structure lacks.
    LostIn(Structure),
    At(Path),
    ClashAt(Path),
}

impl Emphasis {
    fn at(&self, path: &[Symbol], structure: &Structure, outline: &Outline) -> Option<Span> {
        let lacks = |other: &Structure| {
            let Some(theirs) = other.follow(path) else { return true };
            let is_shared = || other.shared_nodes().contains(&theirs) || theirs.as_atom().is_some();
            match structure.graph().node(outline.value) {
                Node::Atom(atom) | Node::Soft(atom) => other.atom_at(path) != Some(atom),
                Node::Features(_) => outline.tag.is_some() && other.size() < MOST_ROWS && !is_shared(),
            }
        };
        match self {
            Emphasis::NewSince(earlier) if lacks(earlier) => Some(Span::new("+", Tone::New)),
            Emphasis::LostIn(later) if lacks(later) => Some(Span::new("✗", Tone::Struck)),
            Emphasis::At(focus) if focus[..] == *path => Some(Span::new("▶", Tone::Focus)),
            Emphasis::ClashAt(focus) if focus[..] == *path => Some(Span::new("✗", Tone::Bad)),
            _ => None,
        }
    }
}

/// A structure arranged and styled, ready for any medium.
#[derive(Clone, Debug)]
pub struct Matrix {
    pub tag: Option<Span>,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    Leaf(Line),
    Rows(Vec<Row>),
}

#[derive(Clone, Debug)]
pub struct Row {
    pub path: Path,
    pub sign: Option<Span>,
    pub label: Span,
    pub value: Matrix,
}

struct Styler<'a> {
    structure: &'a Structure,
    emphasis: &'a Emphasis,
    rows: usize,
}

impl Styler<'_> {
    fn matrix(&mut self, outline: &Outline, path: &[Symbol], tone: Option<Tone>) -> Matrix {
        let leaf = |text: String, own: Tone| Content::Leaf(Line::new(text, tone.unwrap_or(own)));
        let content = match &outline.shape {
            Shape::Reference => Content::Leaf(Line::default()),
            Shape::Atom(atom) => leaf(write::atom(*atom).into_owned(), Tone::Atom),
            Shape::Soft(atom) => leaf(format!("!{}", write::atom(*atom)), Tone::Atom),
            Shape::Features { rows, folded: 0 } if rows.is_empty() => leaf("[]".into(), Tone::Frame),
            Shape::Features { .. } if path.len() >= DEEPEST => leaf("[…]".into(), Tone::Dim),
            Shape::Features { rows, folded } => {
                let shown = rows.len().min(MOST_ROWS.saturating_sub(self.rows));
                self.rows += shown;
                let mut drawn: Vec<_> = rows[..shown]
                    .iter()
                    .map(|(label, value)| self.row(joined(path, &[*label]), *label, value))
                    .collect();
                let note = |count: usize, what| (count > 0).then(|| Row::note(path, format!("{count} {what}")));
                drawn.extend(note(rows.len() - shown, "more").into_iter().chain(note(*folded, "shared")));
                Content::Rows(drawn)
            }
        };
        Matrix { tag: outline.tag.map(|tag| Span::new(format!("${tag}"), tone.unwrap_or(Tone::Tag))), content }
    }

    fn row(&mut self, path: Path, label: Symbol, value: &Outline) -> Row {
        let sign = self.emphasis.at(&path, self.structure, value);
        let tone = sign.as_ref().map(|sign| sign.tone);
        let label = Span::new(write::atom(label), tone.unwrap_or(Tone::Label));
        Row { value: self.matrix(value, &path, tone), path, sign, label }
    }
}

impl Row {
    fn note(path: &[Symbol], text: String) -> Row {
        let value = Matrix { tag: None, content: Content::Leaf(Line::new(text, Tone::Dim)) };
        Row { path: path.into(), sign: None, label: Span::new("…", Tone::Dim), value }
    }
}

impl Matrix {
    pub fn new(structure: &Structure, arrangement: &Arrangement, emphasis: &Emphasis) -> Matrix {
        Styler { structure, emphasis, rows: 0 }.matrix(&Outline::new(structure, arrangement, &mut 0), &[], None)
    }

    /// One row for each equation, which is narrower and flatter than nested brackets.
    pub fn flat(structure: &Structure, clash: Option<&[Symbol]>) -> Matrix {
        let labels = |path: &[Symbol]| path.iter().map(|&label| write::atom(label)).collect::<Vec<_>>().join(" ");
        let row = |Equation { path, value }| {
            let is_clash = clash == Some(&path[..]);
            let (text, tone) = match value {
                Side::Atom(atom) => (write::atom(atom).into_owned(), Tone::Atom),
                Side::Soft(atom) => (format!("!{}", write::atom(atom)), Tone::Atom),
                Side::Empty => ("[]".to_owned(), Tone::Frame),
                Side::Path(other) => (write::path(&other), Tone::Tag),
            };
            let value =
                Matrix { tag: None, content: Content::Leaf(Line::new(text, if is_clash { Tone::Bad } else { tone })) };
            Row {
                label: Span::new(labels(&path), if is_clash { Tone::Bad } else { Tone::Label }),
                path,
                sign: None,
                value,
            }
        };
        let rows: Vec<_> = structure.equations().into_iter().take(MOST_ROWS).map(row).collect();
        Matrix {
            tag: None,
            content: if rows.is_empty() { Content::Leaf(Line::new("[]", Tone::Frame)) } else { Content::Rows(rows) },
        }
    }

    /// Visits the rows that stand for features, at any depth, from the top down.
    pub fn visit_rows(&mut self, visit: &mut impl FnMut(&mut Row)) {
        let Content::Rows(rows) = &mut self.content else { return };
        for row in rows.iter_mut().filter(|row| row.label.tone != Tone::Dim) {
            visit(row);
            row.value.visit_rows(visit);
        }
    }

    /// Gives an atom or an empty value another tone.
    pub fn tint(&mut self, tone: Tone) {
        if let Content::Leaf(line) = &mut self.content {
            *line = std::mem::take(line).toned(tone);
        }
    }

    pub fn block(&self) -> Block {
        let body = match &self.content {
            Content::Leaf(line) => line.clone().into(),
            Content::Rows(rows) => {
                let has_signs = rows.iter().any(|row| row.sign.is_some());
                let head = |row: &Row| {
                    let mut head = Line::default();
                    row.sign.iter().for_each(|sign| {
                        head.push(Span::new(sign.text(), if sign.tone == Tone::Struck { Tone::Bad } else { sign.tone }))
                    });
                    head.pad_to(usize::from(has_signs));
                    head.push(row.label.clone());
                    head
                };
                let width = rows.iter().map(|row| head(row).width()).max().unwrap_or(0);
                bracketed(
                    rows.iter()
                        .flat_map(|row| Block::from(head(row).padded(width)).beside(row.value.block(), 1).lines)
                        .collect(),
                )
            }
        };
        match &self.tag {
            Some(tag) => Block::from(Line::new(tag.text(), tag.tone)).beside(body, 0),
            None => body,
        }
    }
}

fn bracketed(body: Block) -> Block {
    let (width, last) = (body.width(), body.height().saturating_sub(1));
    let line = |(place, line): (usize, Line)| {
        let (open, close) = match place {
            _ if last == 0 => ("[", "]"),
            0 => ("⎡", "⎤"),
            _ if place == last => ("⎣", "⎦"),
            _ => ("⎢", "⎥"),
        };
        Line::new(open, Tone::Frame).then(line.padded(width)).and(close, Tone::Frame)
    };
    body.lines.into_iter().enumerate().map(line).collect()
}

/// A pending constraint as the papers show it.
pub fn constraint_line(constraint: &Constraint) -> Line {
    let labels: String = constraint.path.iter().map(|&label| format!("{}: ", write::atom(label))).collect();
    let line = Line::new(labels, Tone::Label);
    match constraint.demand {
        Demand::Not(atom) => line.and("not ", Tone::Keyword).and(write::atom(atom), Tone::Atom),
        Demand::Exists => line.and("ANY", Tone::Keyword),
        Demand::Absent => line.and("NONE", Tone::Keyword),
    }
}

/// The indefinite parts of a description, one below the other.
pub(super) fn indefinite_block(description: &Description, arrangement: &Arrangement) -> Block {
    indefinite_block_with(description, &mut |structure| Matrix::new(structure, arrangement, &Emphasis::None).block())
}

fn indefinite_block_with(description: &Description, draw: &mut dyn FnMut(&Structure) -> Block) -> Block {
    let mut block = Block::default();
    for (place, part) in description.indefinite().iter().enumerate() {
        if block.height() > MOST_ROWS {
            block.push(Line::new(format!("… {} more", description.indefinite().len() - place), Tone::Dim));
            break;
        }
        match part {
            Indefinite::Constraint(constraint) => block.push(constraint_line(constraint)),
            Indefinite::Disjunction(disjuncts) if disjuncts.is_empty() => block.push(Line::new("fail", Tone::Bad)),
            Indefinite::Disjunction(disjuncts) => {
                block.add(braced(disjuncts.iter().map(|disjunct| description_block_with(disjunct, draw))))
            }
            Indefinite::Conditional(conditional) => {
                let mut side =
                    |keyword, body| Block::new(keyword, Tone::Keyword).beside(description_block_with(body, draw), 1);
                block.push(Line::new("if ", Tone::Keyword).and(write::condition(&conditional.condition), Tone::Plain));
                block.add(side("  then", &conditional.then));
                if !conditional.otherwise.is_empty() {
                    block.add(side("  else", &conditional.otherwise));
                }
            }
        }
    }
    block
}

pub fn description_block(description: &Description, arrangement: &Arrangement) -> Block {
    description_block_with(description, &mut |structure| Matrix::new(structure, arrangement, &Emphasis::None).block())
}

/// A description with each structure in it drawn by `draw`, from the top down.
pub fn description_block_with(description: &Description, draw: &mut dyn FnMut(&Structure) -> Block) -> Block {
    let has_structure = description.is_definite() || !description.definite.is_empty();
    let structure = has_structure.then(|| draw(&description.definite));
    structure.unwrap_or_default().above(indefinite_block_with(description, draw))
}

fn braced(alternatives: impl Iterator<Item = Block>) -> Block {
    let mut body = Block::default();
    for (place, alternative) in alternatives.enumerate() {
        body.add(Block::new(if place == 0 { "  " } else { "or" }, Tone::Keyword).beside(alternative, 1));
    }
    let last = body.height().saturating_sub(1);
    let brace = |place| match place {
        _ if last == 0 => "{",
        0 => "⎧",
        _ if place == last => "⎩",
        _ if place == last / 2 => "⎨",
        _ => "⎪",
    };
    (0..=last).map(|place| Line::new(brace(place), Tone::Frame)).collect::<Block>().beside(body, 0)
}
