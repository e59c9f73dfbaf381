//! Formulas on as many lines as they need, with the connectives down the left as in Kasper and Rounds' figure 10.

use std::ops::Range;

use crate::engine::logic::Formula;
use crate::limits::deep;
use crate::render::{Block, Line, Tone};

/// A formula broken into lines. Every medium sets them in a font of fixed width, so that the connectives line up.
#[derive(Clone, Debug)]
pub struct FormulaView {
    pub block: Block,
    /// The lines that show a rewrite.
    pub rewritten: Option<Range<usize>>,
}

impl FormulaView {
    pub fn new(formula: &Formula, width: usize) -> FormulaView {
        FormulaView { block: Breaker::new(&[]).lines(formula, Some(width), Position::Whole).block, rewritten: None }
    }

    /// A step of a derivation. `places` are the new subformulas, each given by the operands that lead to it.
    /// What they have `replaced` stands above the first of them.
    pub fn derived(formula: &Formula, width: usize, places: &[Vec<usize>], replaced: Option<&Formula>) -> FormulaView {
        let Lines { block, new_lines } = Breaker::new(places).lines(formula, Some(width), Position::Whole);
        let signed = |(number, line)| {
            let sign = if new_lines.binary_search(&number).is_ok() { "  ▶ " } else { "    " };
            Line::new(sign, Tone::New).then(line)
        };
        let mut block: Block = block.lines.into_iter().enumerate().map(signed).collect();
        let (Some(replaced), Some(&first), Some(&last)) = (replaced, new_lines.first(), new_lines.last()) else {
            return FormulaView { block, rewritten: None };
        };
        let old = FormulaView::new(replaced, width).block.lines;
        let rewritten = first..last + 1 + old.len();
        let old = old.into_iter().map(|line| Line::new("was ", Tone::Keyword).then(line.toned(Tone::Dim)));
        block.lines.splice(first..first, old);
        FormulaView { block, rewritten: Some(rewritten) }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Whole,
    /// A conjunction or disjunction needs brackets here.
    Operand,
}

#[derive(Default)]
struct Lines {
    block: Block,
    /// The numbers of those with a new subformula, in order.
    new_lines: Vec<usize>,
}

struct Breaker<'a> {
    new_places: &'a [Vec<usize>],
    /// The operands that lead to the subformula at hand.
    place: Vec<usize>,
}

impl Breaker<'_> {
    fn new(new_places: &[Vec<usize>]) -> Breaker<'_> {
        Breaker { new_places, place: Vec::new() }
    }

    fn is_new(&self) -> bool {
        self.new_places.iter().any(|start| self.place.starts_with(start))
    }

    fn tone(&self, own: Tone) -> Tone {
        if self.is_new() { Tone::New } else { own }
    }

    /// Without a `width`, on one line.
    fn lines(&mut self, formula: &Formula, width: Option<usize>, position: Position) -> Lines {
        let (operands, connective) = match formula {
            Formula::And(operands) => (operands, "∧"),
            Formula::Or(operands) => (operands, "∨"),
            _ => return self.labelled(formula, width),
        };
        let is_broken =
            width.is_some_and(|width| formula.size() > width || formula.to_string().chars().count() + 2 > width);
        let inner_width = width.filter(|_| is_broken).map(|width| width.saturating_sub(4));
        let (open, close) = if position == Position::Operand { ("(", ")") } else { ("", "") };
        let mut whole = Lines::default();
        for (index, operand) in operands.iter().enumerate() {
            self.place.push(index);
            let part = deep(|| self.lines(operand, inner_width, Position::Operand));
            self.place.pop();
            let lead = Line::new(if index == 0 { open } else { connective }, self.tone(Tone::Keyword));
            let top = if is_broken { whole.block.height() } else { 0 };
            whole.new_lines.extend(part.new_lines.iter().map(|number| top + number));
            if is_broken {
                whole.block.add(Block::from(lead.padded(1)).beside(part.block, 1));
            } else {
                let gap = usize::from(index > 0);
                whole.block = whole.block.beside(lead.into(), gap).beside(part.block, gap);
            }
        }
        whole.new_lines.dedup();
        if let Some(last) = whole.block.lines.last_mut() {
            last.append(Line::new(close, self.tone(Tone::Keyword)));
        }
        whole
    }

    /// Any labels, and what they lead to. It is new as a whole or not at all.
    fn labelled(&self, formula: &Formula, width: Option<usize>) -> Lines {
        let (path, leaf) = formula.prefix();
        let labels: String = path.iter().map(|&label| format!("{}:", Formula::Atom(label))).collect();
        let labels = Line::new(labels, self.tone(Tone::Label));
        let tone = match leaf {
            Formula::And(_) | Formula::Or(_) => {
                let width = width.map(|width| width.saturating_sub(labels.width()));
                let new_places = if self.is_new() { &[Vec::new()][..] } else { &[] };
                let inner = deep(|| Breaker::new(new_places).lines(leaf, width, Position::Operand));
                return Lines { block: Block::from(labels).beside(inner.block, 0), new_lines: inner.new_lines };
            }
            Formula::Atom(_) => Tone::Atom,
            Formula::Class(_) | Formula::NonLocal(_) => Tone::Tag,
            _ => Tone::Keyword,
        };
        let new_lines = if self.is_new() { vec![0] } else { Vec::new() };
        Lines { block: labels.and(leaf.to_string(), self.tone(tone)).into(), new_lines }
    }
}
