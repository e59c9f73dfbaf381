//! The boxes of discourse representation structures as text.

use crate::limits::deep;
use crate::render::scene::{DrsBox, DrsPiece};
use crate::render::{Block, Line, Tone};

/// The tops of the boxes are level, and text between them is on the line of their referents.
pub fn draw(pieces: &[DrsPiece], tone: Tone) -> Block {
    let has_box = pieces.iter().any(|piece| matches!(piece, DrsPiece::Box(_)));
    let draw_piece = |piece: &DrsPiece| match piece {
        DrsPiece::Text(text) if has_box => Block::from_iter([Line::default(), Line::new(text, tone)]),
        DrsPiece::Text(text) => Line::new(text, tone).into(),
        DrsPiece::Box(own) => deep(|| boxed(own, tone)),
    };
    pieces.iter().map(draw_piece).fold(Block::default(), |row, piece| row.beside(piece, 0))
}

fn boxed(DrsBox { referents, conditions }: &DrsBox, tone: Tone) -> Block {
    let referents = Line::new(referents, tone);
    let conditions = conditions.iter().map(|condition| draw(condition, tone)).fold(Block::default(), Block::above);
    let width = referents.width().max(conditions.width());
    let across = |left: &str, right: &str| Line::new(format!("{left}{}{right}", "─".repeat(width + 2)), Tone::Frame);
    let framed = |line: Line| Line::new("│ ", Tone::Frame).then(line.padded(width)).and(" │", Tone::Frame);
    let top = [across("┌", "┐"), framed(referents), across("├", "┤")];
    top.into_iter().chain(conditions.lines.into_iter().map(framed)).chain([across("└", "┘")]).collect()
}
