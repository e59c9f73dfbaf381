//! One picture, before any format has measured it.

use crate::engine::description::{AndOr, Description, Indefinite};
use crate::engine::logic::Formula;
use crate::engine::structure::{Equation, Structure};
use crate::explain::steps::{Algorithm, Inner, Panel, Scene, Walkthrough};
use crate::limits::deep;
use crate::render::{
    Block, Content, Detail, Drawing, Emphasis, Fit, Line, Marks, Matrix, Row, Span, Tone, TreeView, and_or_graph,
    constraint_line, formula_block,
};
use crate::syntax::{Arrangement, write};

/// The most columns in a line of running text.
const MEASURE: usize = 90;

pub enum Element {
    Text(Line),
    /// The number of a shared value, in a box.
    Tag(Span),
    /// Labels and their values, in square brackets.
    Matrix(Vec<(Line, Element)>),
    /// Alternatives, in braces, with `or` between any that have no brackets to set them apart.
    Choice(Vec<Element>),
    /// Side by side, with their middles level.
    Beside(Vec<Element>),
    /// One below the other, flush left.
    Column(Vec<Element>),
    /// Text whose columns matter, such as a rule as it was typed, or a chart.
    Grid(Block),
    Automaton(Matrix),
}

#[derive(Default)]
pub struct Node {
    /// One below the other, centred.
    pub(super) label: Vec<Element>,
    pub(super) children: Vec<Node>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Growth {
    /// The trees stand side by side.
    #[default]
    Down,
    /// The trees lie one below the other.
    Right,
}

#[derive(Default)]
pub struct Plate {
    pub(super) caption: Line,
    pub(super) trees: Vec<Node>,
    pub(super) growth: Growth,
    pub(super) step: Option<Commentary>,
}

/// What a page has room to say about a step.
pub struct Commentary {
    pub sentence: Line,
    pub algorithm: &'static Algorithm,
    pub stage: usize,
    pub line: usize,
    pub is_failure: bool,
    /// The sentences of the graph unification behind it.
    pub inner: Vec<Line>,
}

impl Element {
    pub fn matrix(matrix: &Matrix) -> Element {
        let row = |Row { sign, label, value, .. }: &Row| {
            let mut head = sign.as_ref().map_or_else(Line::default, |sign| {
                Line::new(format!("{} ", sign.text()), if sign.tone == Tone::Struck { Tone::Bad } else { sign.tone })
            });
            head.push(label.clone());
            (head, Element::matrix(value))
        };
        let body = match &matrix.content {
            Content::Leaf(line) if line.spans.is_empty() => None,
            Content::Leaf(line) if line.text() == "[]" => Some(Element::Text(Line::new("[ ]", line.spans[0].tone))),
            Content::Leaf(line) => Some(Element::Text(line.clone())),
            Content::Rows(rows) => Some(Element::Matrix(rows.iter().map(row).collect())),
        };
        let tag = matrix.tag.as_ref().map(|tag| Element::Tag(Span::new(tag.text().trim_start_matches('$'), tag.tone)));
        Element::grouped(tag.into_iter().chain(body).collect(), Element::Beside)
    }

    fn choice(alternatives: Vec<Element>) -> Element {
        if alternatives.iter().all(|one| matches!(one, Element::Matrix(_))) {
            return Element::Choice(alternatives);
        }
        let after_or = |one| [Element::Text(Line::new("or", Tone::Keyword)), one];
        Element::Choice(alternatives.into_iter().flat_map(after_or).skip(1).collect())
    }

    fn grouped(mut parts: Vec<Element>, group: fn(Vec<Element>) -> Element) -> Element {
        if parts.len() == 1 { parts.remove(0) } else { group(parts) }
    }

    fn description(description: &Description, arrangement: &Arrangement, emphasis: &Emphasis) -> Element {
        let draw = |structure: &Structure| {
            let is_outermost = std::ptr::eq(structure, &description.definite);
            Element::matrix(&Matrix::new(structure, arrangement, if is_outermost { emphasis } else { &Emphasis::None }))
        };
        Element::description_with(description, &draw)
    }

    /// A description with each structure in it drawn by `draw`.
    fn description_with(description: &Description, draw: &dyn Fn(&Structure) -> Element) -> Element {
        let nested = |inner: &Description| deep(|| Element::description_with(inner, draw));
        let side = |word, body| Element::Beside(vec![Element::Text(Line::new(word, Tone::Keyword)), nested(body)]);
        let mut parts = Vec::new();
        if description.is_definite() || !description.definite.is_empty() {
            parts.push(draw(&description.definite));
        }
        for part in description.indefinite() {
            match part {
                Indefinite::Constraint(constraint) => parts.push(Element::Text(constraint_line(constraint))),
                Indefinite::Disjunction(disjuncts) if disjuncts.is_empty() => {
                    parts.push(Element::Text(Line::new("fail", Tone::Bad)))
                }
                Indefinite::Disjunction(disjuncts) => {
                    parts.push(Element::choice(disjuncts.iter().map(nested).collect()))
                }
                Indefinite::Conditional(conditional) => {
                    let test =
                        Line::new("if ", Tone::Keyword).and(write::condition(&conditional.condition), Tone::Plain);
                    parts.extend(test.wrapped(MEASURE).into_iter().map(Element::Text));
                    parts.push(side("  then", &conditional.then));
                    parts.extend((!conditional.otherwise.is_empty()).then(|| side("  else", &conditional.otherwise)));
                }
            }
        }
        Element::grouped(parts, Element::Column)
    }

    fn lines(&self) -> usize {
        deep(|| match self {
            Element::Text(_) | Element::Tag(_) => 1,
            Element::Matrix(rows) => rows.iter().map(|(_, value)| 1 + value.lines()).sum(),
            Element::Choice(parts) | Element::Beside(parts) | Element::Column(parts) => {
                parts.iter().map(Element::lines).sum()
            }
            Element::Grid(block) => block.height(),
            Element::Automaton(matrix) => Element::matrix(matrix).lines(),
        })
    }
}

impl Node {
    fn leaf(label: Vec<Element>) -> Node {
        Node { label, children: Vec::new() }
    }

    pub fn matrices(description: &Description, arrangement: &Arrangement) -> Node {
        Node::leaf(vec![Element::description(description, arrangement, &Emphasis::None)])
    }

    pub fn automata(description: &Description, arrangement: &Arrangement) -> Node {
        let draw = |structure: &Structure| Element::Automaton(Matrix::new(structure, arrangement, &Emphasis::None));
        Node::leaf(vec![Element::description_with(description, &draw)])
    }

    pub fn equations(description: &Description, _: &Arrangement) -> Node {
        let line = |equation: &Equation| Element::Text(Line::new(write::equation(equation), Tone::Plain));
        let draw = |structure: &Structure| match structure.is_empty() {
            true => Element::Text(Line::new("[ ]", Tone::Plain)),
            false => Element::Column(structure.equations().iter().map(line).collect()),
        };
        Node::leaf(vec![Element::description_with(description, &draw)])
    }

    /// Negations and conditionals are no part of the logic, so they stand between formulas.
    pub fn formula(description: &Description, _: &Arrangement) -> Node {
        let draw = |formula: &Formula| Element::Grid(formula_block(formula, MEASURE, &[]));
        let in_parts = || Element::description_with(description, &|structure| draw(&Formula::of_structure(structure)));
        Node::leaf(vec![description.formula().as_ref().map_or_else(in_parts, draw)])
    }

    pub fn graph(description: &Description, arrangement: &Arrangement) -> Node {
        Node::drawing(&and_or_graph(&AndOr::new(description), &Marks::default(), Detail::Matrices, arrangement))
    }

    pub fn verbatim(block: &Block) -> Node {
        Node::leaf(vec![Element::Grid(block.wrapped(MEASURE))])
    }

    pub fn drawing(drawing: &Drawing) -> Node {
        let caption = (!drawing.caption.spans.is_empty()).then(|| Element::Text(drawing.caption.clone()));
        let notes = drawing.notes.iter().cloned().map(Element::Text);
        Node {
            label: caption.into_iter().chain(drawing.matrix.as_ref().map(Element::matrix)).chain(notes).collect(),
            children: drawing.children.iter().map(|child| deep(|| Node::drawing(child))).collect(),
        }
    }

    /// `caption` may restyle a node's category.
    pub fn parse_tree(view: TreeView, caption: &impl Fn(usize, &str) -> Line) -> Node {
        Node::constituent(view, &TreeView { values: &[], ..view }.drawing(caption))
    }

    fn constituent(view: TreeView, shape: &Drawing) -> Node {
        let is_word = shape.key.is_none() && shape.caption.spans.iter().all(|span| span.tone == Tone::Title);
        let caption = if is_word { shape.caption.clone().toned(Tone::Atom) } else { shape.caption.clone() };
        let values = shape.key.and_then(|node| view.features(node));
        let values = values.map(|values| Element::description(&values, view.arrangement, &Emphasis::None));
        Node {
            label: [Element::Text(caption)].into_iter().chain(values).collect(),
            children: shape.children.iter().map(|child| deep(|| Node::constituent(view, child))).collect(),
        }
    }

    fn scene(scene: &Scene, arrangement: &Arrangement) -> Vec<Node> {
        /// A graph with more alternatives spells out only those that the step is about.
        const MOST_SPELT_OUT: usize = 40;
        let panel = |Panel { title, description, emphasis }: &Panel| {
            let title = Element::Text(Line::new(title, Tone::Title));
            Node::leaf(vec![title, Element::description(description, arrangement, emphasis)])
        };
        match scene {
            Scene::Graph(description, marks) => {
                let graph = AndOr::new(description);
                let detail = if graph.branches.len() > MOST_SPELT_OUT { Detail::Focus } else { Detail::Matrices };
                vec![Node::drawing(&and_or_graph(&graph, marks, detail, arrangement))]
            }
            Scene::Panels(panels) => panels.iter().map(panel).collect(),
            _ => vec![Node::leaf(vec![Element::Grid(scene.picture(Fit::FULL, arrangement).0)])],
        }
    }

    fn lines(&self) -> usize {
        let below: usize = self.children.iter().map(|child| deep(|| child.lines())).sum();
        self.label.iter().map(Element::lines).sum::<usize>() + below
    }
}

impl Plate {
    pub fn new(caption: &str, trees: Vec<Node>, growth: Growth) -> Plate {
        Plate { caption: Line::new(caption, Tone::Plain), trees, growth, step: None }
    }

    pub fn of_step(walkthrough: &Walkthrough, place: usize) -> Plate {
        let step = &walkthrough.steps[place];
        let sentence = |text: &str| Line::new(text.replace('\n', " "), Tone::Plain);
        let inner = matches!(step.inner, Some(Inner::Graphs(..))).then(|| walkthrough.enter(place)).flatten();
        let commentary = Commentary {
            sentence: sentence(&step.sentence),
            algorithm: step.algorithm,
            stage: step.stage,
            line: step.line,
            is_failure: step.is_failure,
            inner: inner.iter().flat_map(|inner| &inner.steps).map(|step| sentence(&step.sentence)).collect(),
        };
        Plate {
            caption: Line::new(format!("Step {}. ", place + 1), Tone::Title).then(sentence(&step.sentence)),
            trees: Node::scene(&step.scene, &walkthrough.arrangement),
            growth: Growth::Down,
            step: Some(commentary),
        }
    }

    pub(super) fn caption_lines(&self) -> Vec<Line> {
        if self.caption.spans.is_empty() { Vec::new() } else { self.caption.wrapped(MEASURE) }
    }

    pub(super) fn lines(&self) -> usize {
        1 + self.trees.iter().map(Node::lines).sum::<usize>() + self.step.as_ref().map_or(0, |step| step.inner.len())
    }
}

/// A piece of a line in a [`Element::Grid`].
pub enum Run {
    Words(Span),
    /// The edge of a chart, which the terminal draws with box characters.
    Bar {
        tone: Tone,
        is_dashed: bool,
    },
}

/// The pieces of a line, each with the columns that it covers.
pub fn runs(line: &Line) -> Vec<(std::ops::Range<usize>, Run)> {
    let bar = |c: char| "━╌".contains(c).then_some(c);
    let (mut runs, mut column) = (Vec::new(), 0);
    for span in &line.spans {
        for piece in span.text().chars().collect::<Vec<_>>().chunk_by(|&one, &next| bar(one) == bar(next)) {
            let text: String = piece.iter().collect();
            let start = column;
            column += unicode_width::UnicodeWidthStr::width(text.as_str());
            let run = match bar(piece[0]) {
                Some(bar) => Run::Bar { tone: span.tone, is_dashed: bar == '╌' },
                None => Run::Words(Span::new(text, span.tone)),
            };
            runs.push((start..column, run));
        }
    }
    runs
}
