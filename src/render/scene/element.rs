//! What a panel or a node holds. Descriptions are in the braces of Kay's FUG.

use super::{Automaton, Chart, Emphasis, FormulaView, Matrix};
use crate::engine::description::{Constraint, Demand, Description, Indefinite};
use crate::engine::structure::{Equation, Structure};
use crate::limits::deep;
use crate::render::{Block, Line, Tone};
use crate::syntax::{Arrangement, write};

#[derive(Clone, Debug)]
pub enum Element {
    Text(Line),
    /// Text whose columns matter, such as a rule as it was typed.
    Verbatim(Block),
    Matrix(Matrix),
    Equations(Vec<Equation>),
    Automaton(Automaton),
    Formula(FormulaView),
    Chart(Chart),
    /// Its parts stand one below the other.
    Description {
        definite: Option<Box<Element>>,
        indefinite: Vec<Element>,
    },
    Constraint(Constraint),
    /// A disjunction with no alternatives.
    Failure,
    /// Alternatives in a brace.
    Disjunction(Vec<Element>),
    Conditional(Box<Conditional>),
}

#[derive(Clone, Debug)]
pub struct Conditional {
    condition: String,
    then: Element,
    otherwise: Option<Element>,
}

impl Conditional {
    pub fn heading(&self) -> Line {
        Line::new("if ", Tone::Keyword).and(&self.condition, Tone::Plain)
    }

    /// Each side that there is, after its keyword.
    pub fn sides(&self) -> impl Iterator<Item = (Line, &Element)> {
        let sides = [("  then", Some(&self.then)), ("  else", self.otherwise.as_ref())];
        sides.into_iter().filter_map(|(keyword, side)| Some((Line::new(keyword, Tone::Keyword), side?)))
    }
}

impl Element {
    /// A description with each of its structures as a matrix.
    pub fn matrices(description: &Description, arrangement: &Arrangement) -> Element {
        Element::stressed_matrices(description, arrangement, &Emphasis::None)
    }

    /// The `emphasis` is for the definite part alone.
    pub fn stressed_matrices(description: &Description, arrangement: &Arrangement, emphasis: &Emphasis) -> Element {
        Element::description(description, &mut |structure| {
            let is_outermost = std::ptr::eq(structure, &description.definite);
            Element::Matrix(Matrix::new(structure, arrangement, if is_outermost { emphasis } else { &Emphasis::None }))
        })
    }

    /// A description with what `notation` makes of each structure in it, from the top down.
    pub fn description(description: &Description, notation: &mut dyn FnMut(&Structure) -> Element) -> Element {
        let has_structure = description.is_definite() || !description.definite.is_empty();
        let definite = has_structure.then(|| Box::new(notation(&description.definite)));
        let indefinite = description.indefinite().iter().map(|part| Element::indefinite(part, notation)).collect();
        Element::Description { definite, indefinite }
    }

    fn indefinite(part: &Indefinite, notation: &mut dyn FnMut(&Structure) -> Element) -> Element {
        let mut nested = |inner: &Description| deep(|| Element::description(inner, notation));
        match part {
            Indefinite::Constraint(constraint) => Element::Constraint(constraint.clone()),
            Indefinite::Disjunction(disjuncts) if disjuncts.is_empty() => Element::Failure,
            Indefinite::Disjunction(disjuncts) => Element::Disjunction(disjuncts.iter().map(nested).collect()),
            Indefinite::Conditional(conditional) => Element::Conditional(Box::new(Conditional {
                condition: write::condition(&conditional.condition),
                then: nested(&conditional.then),
                otherwise: (!conditional.otherwise.is_empty()).then(|| nested(&conditional.otherwise)),
            })),
        }
    }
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
