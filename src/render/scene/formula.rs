//! Formulas on as many lines as they need, with the connectives down the left as in Kasper and Rounds' figure 10.

use crate::engine::logic::Formula;
use crate::limits::deep;
use crate::render::{Block, Line, Tone};

/// `stressed` are subformulas, each given by the operands that lead to it.
pub fn formula_block(formula: &Formula, width: usize, stressed: &[Vec<usize>]) -> Block {
    lay_out(formula, &mut Vec::new(), Some(width), stressed, false)
}

/// Without a `width`, on one line.
fn lay_out(
    formula: &Formula,
    place: &mut Vec<usize>,
    width: Option<usize>,
    stressed: &[Vec<usize>],
    is_operand: bool,
) -> Block {
    let is_stressed = stressed.iter().any(|start| place.starts_with(start));
    let tone = |own| if is_stressed { Tone::New } else { own };
    let (operands, connective) = match formula {
        Formula::And(operands) => (operands, "∧"),
        Formula::Or(operands) => (operands, "∨"),
        _ => {
            let (path, leaf) = formula.prefix();
            let labels: String = path.iter().map(|&label| format!("{}:", Formula::Atom(label))).collect();
            let labels = Line::new(labels, tone(Tone::Label));
            let own = match leaf {
                Formula::And(_) | Formula::Or(_) => {
                    let width = width.map(|width| width.saturating_sub(labels.width()));
                    let whole = if is_stressed { &[Vec::new()][..] } else { &[] };
                    return Block::from(labels).beside(deep(|| lay_out(leaf, &mut Vec::new(), width, whole, true)), 0);
                }
                Formula::Atom(_) => Tone::Atom,
                Formula::Class(_) | Formula::NonLocal(_) => Tone::Tag,
                _ => Tone::Keyword,
            };
            return labels.and(leaf.to_string(), tone(own)).into();
        }
    };
    let is_broken =
        width.is_some_and(|width| formula.size() > width || formula.to_string().chars().count() + 2 > width);
    let inner_width = width.filter(|_| is_broken).map(|width| width.saturating_sub(4));
    let (open, close) = if is_operand { ("(", ")") } else { ("", "") };
    let mut block = Block::default();
    for (index, operand) in operands.iter().enumerate() {
        place.push(index);
        let drawn = deep(|| lay_out(operand, place, inner_width, stressed, true));
        place.pop();
        let lead = Line::new(if index == 0 { open } else { connective }, tone(Tone::Keyword));
        if is_broken {
            block.add(Block::from(lead.padded(1)).beside(drawn, 1));
        } else {
            let gap = usize::from(index > 0);
            block = block.beside(lead.into(), gap).beside(drawn, gap);
        }
    }
    if let Some(last) = block.lines.last_mut() {
        last.append(Line::new(close, tone(Tone::Keyword)));
    }
    block
}
