//! The calculus as steps: each rewrite on the way to Nerode normal form, with its law (Kasper and Rounds 1990).

use super::{Algorithm, AlgorithmKind, Snapshot, Step};
use crate::engine::logic::{Derivation, Formula, Law, Purpose, Rewrite};
use crate::render::scene::FormulaView;
use crate::render::{Line, Tone};
use crate::wording::{capitalized, counted, listed};

/// The width that formulas are broken to, which suits the smallest screen.
const WIDTH: usize = 72;

static CALCULUS: Algorithm = Algorithm {
    kind: AlgorithmKind::Calculus,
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
pub struct FormulaSnapshot {
    formula: Formula,
    places: Vec<Vec<usize>>,
    replaced: Option<Formula>,
}

impl FormulaSnapshot {
    pub fn view(&self) -> FormulaView {
        FormulaView::derived(&self.formula, WIDTH, &self.places, self.replaced.as_ref())
    }
}

fn step(stage: usize, line: usize, sentence: String, snapshot: FormulaSnapshot) -> Step {
    Step::new(&CALCULUS, stage, line, sentence, Snapshot::Formula(snapshot.into()))
}

fn plain(formula: &Formula) -> FormulaSnapshot {
    FormulaSnapshot { formula: formula.clone(), places: Vec::new(), replaced: None }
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
    let snapshot = FormulaSnapshot { formula: result, places, replaced: Some(from) };
    Step { is_failure: purpose == Purpose::Refute, ..step(stage, line, sentence, snapshot) }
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
