//! The calculus as steps: each rewrite on the way to Nerode normal form, with its law (Kasper and Rounds 1990).

use super::{Algorithm, Scene, Step};
use crate::engine::logic::{Derivation, Formula, Law, Purpose, Rewrite};
use crate::render::{Block, Line, Spot, Tone, formula_block};
use crate::wording::{capitalized, counted, listed};

/// The width that formulas are broken to, which suits the smallest screen.
const WIDTH: usize = 72;

static CALCULUS: Algorithm = Algorithm {
    stages: &["paths", "classes", "normal form"],
    lines: &[
        "read it as a formula",
        "move labels inside ∧ and ∨",
        "turn non-local values to classes",
        "until no law applies:",
        "  drop TOP, NIL and repeats",
        "  turn a clash into TOP",
        "  distribute ∧ over ∨",
        "  complete the classes",
        "  absorb what adds nothing",
        "each disjunct is an automaton",
    ],
};

/// A formula, with what has just been rewritten in it.
#[derive(Clone)]
pub struct FormulaScene {
    formula: Formula,
    places: Vec<Vec<usize>>,
    replaced: Option<Formula>,
}

impl FormulaScene {
    /// What was there before stands above the first line that the rewrite is about.
    pub fn picture(&self) -> (Block, Option<Spot>) {
        let is_new = |line: &Line| line.spans.iter().any(|span| span.tone == Tone::New);
        let signed = |line: Line| Line::new(if is_new(&line) { "  ▶ " } else { "    " }, Tone::New).then(line);
        let lines = formula_block(&self.formula, WIDTH, &self.places).lines;
        let (first, last) = (lines.iter().position(is_new), lines.iter().rposition(is_new));
        let mut block: Block = lines.into_iter().map(signed).collect();
        let (Some(replaced), Some(first), Some(last)) = (&self.replaced, first, last) else { return (block, None) };
        let old = formula_block(replaced, WIDTH, &[]).lines;
        let height = old.len() + last - first + 1;
        block.lines.splice(
            first..first,
            old.into_iter().map(|line| Line::new("was ", Tone::Keyword).then(line.toned(Tone::Dim))),
        );
        (block, Some(Spot { x: 0, y: first, width: 1, height }))
    }
}

fn step(stage: usize, line: usize, sentence: String, scene: FormulaScene) -> Step {
    Step {
        algorithm: &CALCULUS,
        stage,
        line,
        sentence,
        is_failure: false,
        scene: Scene::Formula(scene.into()),
        inner: None,
    }
}

fn plain(formula: &Formula) -> FormulaScene {
    FormulaScene { formula: formula.clone(), places: Vec::new(), replaced: None }
}

fn brief(formula: &Formula) -> String {
    Line::new(formula.to_string(), Tone::Plain).clipped(100).text()
}

fn rewrite_step(Rewrite { law, helpers, purpose, from, to, result, places }: Rewrite) -> Step {
    let (stage, line) = match purpose {
        Purpose::Expand => (0, 1),
        Purpose::Localize => (1, 2),
        Purpose::Tidy => (2, 4),
        Purpose::Refute => (2, 5),
        Purpose::Distribute => (2, 6),
        Purpose::Close => (2, 7),
        Purpose::Absorb => (2, 8),
    };
    let helpers = match helpers {
        [] => String::new(),
        _ => format!(", with {}", listed(helpers.iter().map(usize::to_string))),
    };
    let name = if law == Law::Canonical { format!("By {}", law.name()) } else { capitalized(&law.name()) };
    let sentence = format!("{name}{helpers}: {}. So {} becomes {}.", law.statement(), brief(&from), brief(&to));
    let scene = FormulaScene { formula: result, places, replaced: Some(from) };
    Step { is_failure: purpose == Purpose::Refute, ..step(stage, line, sentence, scene) }
}

/// `direct` gives the normal form by unification, for when the derivation is cut short.
pub fn calculus_steps(
    formula: &Formula,
    derivation: Derivation,
    direct: impl FnOnce() -> Option<Formula>,
) -> Vec<Step> {
    let opening = format!(
        "As a formula, the description is {}. Order and brackets (laws 10 to 13) take no steps.",
        brief(formula)
    );
    let mut steps = vec![step(0, 0, opening, plain(formula))];
    let reached = derivation.rewrites.last().map_or(formula, |last| &last.result).clone();
    steps.extend(derivation.rewrites.into_iter().map(rewrite_step));
    let cut = if derivation.normal_form.is_some() { "" } else { "The rest is too long to show law by law. " };
    let normal = derivation.normal_form.or_else(direct);
    let verdict = match &normal {
        None => "The normal form is too large as well; `readings` lists its structures.".to_owned(),
        Some(Formula::Top) => "The normal form is TOP: no structure satisfies the description.".to_owned(),
        Some(normal @ Formula::Or(disjuncts)) => format!(
            "The Nerode normal form has {}, none subsuming another: {}.",
            counted(disjuncts.len(), "disjunct"),
            brief(normal)
        ),
        Some(only) => format!("The Nerode normal form describes one automaton: {}.", brief(only)),
    };
    let last = step(2, 9, format!("{cut}{verdict}"), plain(normal.as_ref().unwrap_or(&reached)));
    steps.push(Step { is_failure: normal == Some(Formula::Top), ..last });
    steps
}
