//! A parse, edge by edge.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Algorithm, Inner, MOST_STEPS, PhaseRecorder, Scene, Sources, Step, Walkthrough, graph_unification};
use crate::engine::description::{Phase, Unifier};
use crate::grammar::Grammar;
use crate::parser::{Attempt, ChartObserver, Diagnosis, EdgeId, EdgeView, Parser, Sentence, Unification};
use crate::render::{Block, Line, Ruler, Spot, Tone};
use crate::wording::{counted, listed};

static CHART_PARSING: Algorithm = Algorithm {
    stages: &["chart"],
    lines: &[
        "for each word, left to right:",
        "  add an edge for each entry",
        "  for each new complete edge:",
        "    start the rules it can begin",
        "    extend edges that want it",
        "    pack a result already there",
        "count the spanning edges",
    ],
};

/// All that the steps of one parse have in common.
pub struct ChartRecord {
    parser: Mutex<Parser>,
    tokens: Vec<String>,
    /// In the order in which they were made.
    edges: Vec<EdgeView>,
}

#[derive(Clone)]
pub struct ChartScene {
    record: Arc<ChartRecord>,
    /// How many edges there are by now.
    made: usize,
    operands: Vec<EdgeId>,
    results: Vec<EdgeId>,
}

#[derive(Default)]
struct Attempts(Vec<Attempt>, usize);

impl ChartObserver for Attempts {
    fn notice(&mut self, attempt: Attempt) {
        if self.0.len() < MOST_STEPS { self.0.push(attempt) } else { self.1 += 1 }
    }
}

impl ChartScene {
    pub fn picture(&self) -> (Block, Option<Spot>) {
        /// Of the edges that the step is not about, only the latest are drawn.
        const RECENT: usize = 200;
        let ruler = Ruler::new(&self.record.tokens, 44);
        let row = |(age, edge): (usize, &EdgeView)| {
            let (sign, tone) = match () {
                _ if self.results.contains(&edge.id) => ("+ ", Tone::New),
                _ if self.operands.contains(&edge.id) => ("▶ ", Tone::Focus),
                _ if age >= RECENT => return None,
                _ => ("  ", if edge.is_complete { Tone::Plain } else { Tone::Dim }),
            };
            Some((sign == "  ", Line::new(sign, tone).then(ruler.row(edge, tone))))
        };
        let mut rows: Vec<_> = self.record.edges[..self.made].iter().rev().enumerate().filter_map(row).collect();
        rows.sort_by_key(|&(is_bystander, _)| is_bystander);
        (
            [Line::new("  ", Tone::Plain).then(ruler.heading.clone())]
                .into_iter()
                .chain(rows.into_iter().map(|(_, row)| row))
                .collect(),
            None,
        )
    }
}

impl ChartRecord {
    pub(super) fn enter(&self, operands: (EdgeId, u32, EdgeId), title: String) -> Option<Walkthrough> {
        Walkthrough::of_edges(&mut self.parser.lock().unwrap_or_else(PoisonError::into_inner), operands, title)
    }
}

impl Walkthrough {
    fn of_unification(
        title: String,
        Unification { left, right, facts }: &Unification,
        grammar: Arc<Grammar>,
    ) -> Walkthrough {
        let (arrangement, sources) = (grammar.unfolded_arrangement(), Sources { grammar, facts: facts.clone() });
        let mut recorder = PhaseRecorder::default();
        let steps = match left.is_definite() && right.is_definite() {
            true => graph_unification(&left.definite, &right.definite, &sources),
            false => {
                let result = Unifier::default().unify(left, right, Phase::Exact, &mut recorder);
                recorder.into_steps(result.ok().flatten().as_ref(), Phase::Exact, &sources)
            }
        };
        Walkthrough { title, steps, arrangement, sources }
    }

    /// The unification of an active edge with a complete one.
    pub fn of_edges(parser: &mut Parser, operands: (EdgeId, u32, EdgeId), title: String) -> Option<Walkthrough> {
        let unification = parser.unification(operands).ok()??;
        Some(Walkthrough::of_unification(title, &unification, parser.tables.grammar.clone()))
    }

    /// The failed unification at a node of the nearest analysis, or else the first.
    pub fn of_obstacle(diagnosis: &Diagnosis, node: usize) -> Option<Walkthrough> {
        let obstacle =
            diagnosis.obstacles.iter().find(|obstacle| obstacle.node == node).or(diagnosis.obstacles.first())?;
        let title = format!("Where \"{}\" fails", diagnosis.parser.sentence.text);
        Some(Walkthrough::of_unification(title, &obstacle.unification, diagnosis.parser.tables.grammar.clone()))
    }

    pub fn of_parse(mut parser: Parser, sentence: Sentence) -> Walkthrough {
        let mut attempts = Attempts::default();
        let count = parser.parse_observed(sentence, &mut attempts);
        let (grammar, title) = (parser.tables.grammar.clone(), format!("Parsing \"{}\"", parser.sentence.text));
        let accounts: Vec<_> = attempts.0.iter().map(|attempt| account(&mut parser, attempt)).collect();
        let mut conclusion = if attempts.1 > 0 {
            format!("After {}, which are not recorded: ", counted(attempts.1, "more step"))
        } else {
            String::new()
        };
        conclusion += &match (parser.stop, u8::try_from(&count)) {
            (Some((stop, _)), _) => format!("The parser has stopped: {stop}."),
            (None, Ok(0)) => format!(
                "No {} covers all the words, so there is no parse. `why` says what is nearest to one.",
                parser.goal.category.as_str()
            ),
            (None, number) => format!(
                "The words are used up. The edges that cover them all hold {count} parse{}.",
                if number == Ok(1) { "" } else { "s" }
            ),
        };
        let is_new = |&&(_, is_new): &&(EdgeId, bool)| is_new;
        let edges = attempts
            .0
            .iter()
            .flat_map(|attempt| attempt.results.iter().filter(is_new))
            .map(|&(edge, _)| parser.edge(edge))
            .collect();
        let roots = parser.roots().to_vec();
        parser.unifier().cancel = Default::default();
        let record = Arc::new(ChartRecord { tokens: parser.sentence.tokens.clone(), parser: parser.into(), edges });
        let step = |line, sentence, is_failure, scene, inner| Step {
            algorithm: &CHART_PARSING,
            stage: 0,
            line,
            sentence,
            is_failure,
            scene: Scene::Chart(scene),
            inner,
        };
        let (mut steps, mut made) = (Vec::new(), 0);
        for (Attempt { operands, results }, (line, sentence)) in attempts.0.into_iter().zip(accounts) {
            made += results.iter().filter(is_new).count();
            let scene = ChartScene {
                record: record.clone(),
                made,
                operands: operands.map_or(Vec::new(), |(active, _, daughter)| vec![active, daughter]),
                results: results.iter().map(|&(edge, _)| edge).collect(),
            };
            steps.push(step(
                line,
                sentence,
                results.is_empty(),
                scene,
                operands.map(|operands| Inner::Edges(record.clone(), operands)),
            ));
        }
        steps.push(step(
            6,
            conclusion,
            roots.is_empty(),
            ChartScene { record, made, operands: Vec::new(), results: roots },
            None,
        ));
        Walkthrough {
            title,
            steps,
            arrangement: grammar.unfolded_arrangement(),
            sources: Sources { grammar, facts: Arc::default() },
        }
    }
}

/// The line of the outline, and the sentence.
fn account(parser: &mut Parser, Attempt { operands, results }: &Attempt) -> (usize, String) {
    let phrase = |parser: &Parser, edge| {
        let view = parser.edge(edge);
        match (view.is_complete, view.span) {
            (true, None) => format!("an empty {}", view.label),
            (true, span) => format!("{} \"{}\"", view.label, parser.words_of(span)),
            (false, _) => format!("the active edge {}", view.label),
        }
    };
    let made = listed(results.iter().map(|&(edge, _)| phrase(parser, edge)));
    let Some((active, position, daughter)) = *operands else { return (1, format!("The next word gives {made}.")) };
    let (rule, daughter_text) = (parser.edge(active), crate::wording::capitalized(&phrase(parser, daughter)));
    let (line, attempt) = match rule.span {
        None => (3, format!("{daughter_text} could begin {}", rule.label)),
        Some(_) => (4, format!("{daughter_text} is what {} wants next", rule.label)),
    };
    if results.is_empty() {
        let unification = parser.operands((active, position, daughter)).ok().flatten();
        let conflict = unification.and_then(|(left, right)| parser.unifier().conjoin([&left, &right]).ok()?.err());
        let reason = conflict.map_or("its disjunctions or constraints rule that out".to_owned(), |conflict| {
            crate::grammar::conflict_text(&conflict)
        });
        return (line, format!("{attempt}, but {reason}."));
    }
    match results.iter().any(|&(_, is_new)| is_new) {
        true => (line, format!("{attempt}. They unify, giving {made}.")),
        false => (
            5,
            format!(
                "{attempt}. They unify, but {made} is in the chart already, so this is packed into it as another way to build it."
            ),
        ),
    }
}
