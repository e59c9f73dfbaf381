//! Why a sentence has no parse.
//!
//! The sentence is parsed again with clashes counted rather than fatal, allowing more of them each
//! time, so that the first analysis found is the most nearly successful. If there is none, no rules
//! fit the categories, and a parse without filters shows the largest pieces that there are.

mod culprits;

use super::chart::{EdgeId, Filtering, Mode, NOWHERE};
use super::store::Item;
use super::view::Unification;
use super::{Origin, Parser, Tree, operations};
use crate::engine::description::{Conflict, Description, Failure, Phase, Reason};
use crate::engine::structure::{Clash, Symbol};
use crate::grammar::{Claim, DefinitionId, Facts};
use crate::limits::{Limit, Stop};
use crate::syntax::{Diagnostic, Severity};
use crate::wording::{counted, listed, with_article};

/// The numbers of clashes tried, and the edges that each try may use.
const FAULTS: [u8; 5] = [1, 2, 3, 5, 8];
const EDGES: usize = 150_000;

pub struct Diagnosis {
    /// The parser whose chart the trees are from.
    pub parser: Parser,
    pub messages: Vec<Diagnostic>,
    /// The nearest analysis, or the largest pieces.
    pub trees: Vec<Tree>,
    pub obstacles: Vec<Obstacle>,
}

#[derive(Default)]
struct Findings {
    messages: Vec<Diagnostic>,
    trees: Vec<Tree>,
    obstacles: Vec<Obstacle>,
}

/// A place in the nearest analysis where unification fails.
pub struct Obstacle {
    pub node: usize,
    pub unification: Unification,
}

fn note(message: String) -> Diagnostic {
    Diagnostic::new(Severity::Note, message)
}

/// Where the first conflict behind a failure is.
fn failure_path(failure: &Failure) -> &[Symbol] {
    let conflict = match failure {
        Failure::Conflict(conflict) => Some(conflict),
        Failure::NoAlternative(all) => all
            .iter()
            .find_map(|(_, reason)| if let Reason::Conflict(conflict) = reason { Some(conflict) } else { None }),
        Failure::Jointly(conflicts) => conflicts.first(),
    };
    match conflict {
        Some(Conflict::Clash(Clash::Values { path, .. } | Clash::Cycle { path, .. })) => &path[..],
        Some(Conflict::Violated(constraint)) => &constraint.path[..],
        _ => &[],
    }
}

const UNFILTERED: Mode = Mode::exact(Filtering::None);

impl Diagnosis {
    /// The message about an obstacle at `node`; at the root, also those that are about no obstacle.
    pub fn messages_at(&self, node: usize) -> impl Iterator<Item = &Diagnostic> {
        let is_about_node = move |place: usize| self.obstacles.get(place).map_or(0, |obstacle| obstacle.node) == node;
        self.messages.iter().enumerate().filter(move |&(place, _)| is_about_node(place)).map(|(_, message)| message)
    }

    /// The messages, with only the first of several obstacles.
    pub fn summary(&self) -> Vec<Diagnostic> {
        let mut messages = self.messages.clone();
        if let more @ 1.. = self.obstacles.len().saturating_sub(1) {
            messages.drain(1..=more);
            messages[0].notes.push(format!("it fails in {} too; `why` shows all", counted(more, "other place")));
        }
        messages
    }
}

impl Parser {
    pub fn diagnose(&self) -> Result<Diagnosis, Stop> {
        let mut parser = self.fresh_copy();
        parser.sentence = self.sentence.clone();
        let limits = &mut parser.store.unifier.limits;
        limits.set(Limit::Edges, limits.get(Limit::Edges).min(EDGES));
        let Findings { messages, trees, obstacles } = parser.investigate()?;
        Ok(Diagnosis { parser, messages, trees, obstacles })
    }

    /// Parses again with no filter, so that the chart of a failed parse shows all that can be built.
    pub fn complete_chart(&mut self) {
        let (stop, limits) = (self.stop, self.store.unifier.limits);
        self.store.unifier.limits.set(Limit::Edges, limits.get(Limit::Edges).min(EDGES));
        self.fill_chart(UNFILTERED, &mut ());
        (self.stop, self.store.unifier.limits) = (stop, limits);
    }

    fn try_parse(&mut self, mode: Mode) -> Result<bool, Stop> {
        self.fill_chart(mode, &mut ());
        self.store.unifier.cancel.check().map(|()| self.stop.is_none())
    }

    fn investigate(&mut self) -> Result<Findings, Stop> {
        let grammar = self.tables.grammar.clone();
        let broken = self.sentence.occurrences.iter().filter(|occurrence| grammar[occurrence.word].has_error());
        let unusable = broken.map(|one| {
            note(format!("the entry for `{}` has an error, so it cannot be used", grammar.title(one.word)))
                .at(grammar.head_site(one.word).excerpt())
        });
        let messages: Vec<_> = self.tables.unknown_words(&self.sentence).into_iter().chain(unusable).collect();
        if !messages.is_empty() {
            return Ok(Findings { messages, ..Findings::default() });
        }
        let mut tries = FAULTS.into_iter();
        self.try_parse(UNFILTERED)?;
        if let Some(diagnosis) = self.failed_start_condition()? {
            return Ok(diagnosis);
        }
        let other_start = self.other_start();
        while let Some(most_faults) = tries.next().filter(|&faults| other_start.is_none() || faults == 1) {
            let is_whole = self.try_parse(Mode { filtering: Filtering::Categories, most_faults })?;
            if let Some(mut diagnosis) = self.nearest_analysis()? {
                diagnosis.messages.extend(other_start);
                return Ok(diagnosis);
            }
            if !is_whole {
                break;
            }
        }
        self.try_parse(UNFILTERED)?;
        let pieces = self.largest_pieces();
        let trees = pieces.iter().map(|&piece| self.first_tree(piece)).collect::<Result<_, _>>()?;
        Ok(Findings {
            messages: vec![other_start.unwrap_or_else(|| self.missing_rule(&pieces))],
            trees,
            ..Findings::default()
        })
    }

    /// The spanning edges of the goal's category, those with the fewest faults first.
    fn candidates(&mut self) -> Result<Vec<EdgeId>, Stop> {
        let (category, mut candidates) = (self.goal_description(false)?, Vec::new());
        for (edge, _) in self.spanning().collect::<Vec<_>>() {
            let description = self.description_of(edge).clone();
            candidates.extend(self.store.unifier.unify_all([&description, &category], Phase::Check)?.map(|_| edge));
        }
        candidates.sort_by_key(|&edge| (self.chart.edges[edge as usize].faults, !self.roots.contains(&edge), edge));
        Ok(candidates)
    }

    fn failed_start_condition(&mut self) -> Result<Option<Findings>, Stop> {
        let Some(&edge) = self.candidates()?.first() else { return Ok(None) };
        let (tree, mut facts) = (self.first_tree(edge)?, Facts::default());
        if let Some((rule, span)) = self.store.broken_check(&self.description_of(edge).definite) {
            let grammar = &self.tables.grammar;
            let message =
                format!("the tree is complete, but breaks a logical constraint of the rule `{}`", grammar.title(rule));
            let message = note(message)
                .at(grammar.site(rule, span).excerpt())
                .hint("a constraint on a rule's mother must still hold once the rules above have added to it");
            return Ok(Some(Findings { messages: vec![message], trees: vec![tree], ..Findings::default() }));
        }
        self.add_facts(&tree, 0, &[], &mut facts);
        self.goal.parameter.into_iter().for_each(|id| facts.add_definition(&self.tables.grammar, id, &[]));
        let unification =
            Unification { left: self.edge_values(edge)?, right: self.goal.condition.clone(), facts: facts.into() };
        let Some(failure) = self.failure(&unification)? else { return Ok(None) };
        let headline =
            format!("{} spans the input, but fails the start condition", with_article(self.goal.category.as_str()));
        let messages = vec![self.tables.grammar.explain(Severity::Note, &headline, &failure, &unification.facts)];
        Ok(Some(Findings { messages, trees: vec![tree], obstacles: vec![Obstacle { node: 0, unification }] }))
    }

    fn failure(&mut self, Unification { left, right, .. }: &Unification) -> Result<Option<Failure>, Stop> {
        match self.store.unifier.conjoin([left, right])? {
            Ok(both) => self.store.unifier.blame(&both),
            Err(conflict) => Ok(Some(Failure::Conflict(conflict))),
        }
    }

    fn other_start(&self) -> Option<Diagnostic> {
        let found = self.spanning().find_map(|(edge, _)| self.category_name(edge))?.as_str();
        let reason = if self.goal.is_by_default { " by default, as the left side of the first rule" } else { "" };
        let message = format!(
            "{} spans the input, but the start symbol is {}{reason}",
            with_article(found),
            self.goal.category.as_str()
        );
        let is_nltk = self.tables.grammar.has_format(crate::syntax::Format::is_nltk);
        let statement =
            if is_nltk { format!("% start {found}") } else { format!("Parameter Start symbol is {found}.") };
        Some(note(message).help(format!("parse with `--start {found}`, or put `{statement}` in the grammar")))
    }

    fn nearest_analysis(&mut self) -> Result<Option<Findings>, Stop> {
        let Some(&edge) = self.candidates()?.first() else { return Ok(None) };
        let (tree, mut diagnosis) = (self.first_tree(edge)?, Findings::default());
        let faults = |node: usize| self.chart.edges[tree.nodes[node].edge as usize].faults;
        let is_faulty =
            |&node: &usize| faults(node) > tree.nodes[node].children.iter().map(|&child| faults(child)).sum();
        let faulty: Vec<_> = (0..tree.nodes.len()).rev().filter(is_faulty).collect();
        self.store.is_lenient = false;
        for node in faulty {
            let mark = self.store.unifier.scratch.mark();
            let explained = self.explain_node(&tree, node, &mut diagnosis);
            self.store.unifier.scratch.undo(mark);
            explained?;
        }
        self.store.is_lenient = true;
        diagnosis.trees.push(tree);
        Ok(Some(diagnosis).filter(|diagnosis| !diagnosis.messages.is_empty()))
    }

    /// Fills the node's rule again, a daughter at a time, until something fails.
    fn explain_node(&mut self, tree: &Tree, node: usize, diagnosis: &mut Findings) -> Result<(), Stop> {
        let (Origin::Rule(id), grammar) = (tree.nodes[node].origin, self.tables.grammar.clone()) else { return Ok(()) };
        let (derivation, children) = (&tree.nodes[node].derivation, &tree.nodes[node].children);
        let rule = self.tables.rules[derivation.rule as usize].rule.clone();
        let labels: Vec<_> =
            derivation.steps.iter().map(|&(position, _)| rule.slot_at(position as usize).label).collect();
        let phrase = |child: &usize| {
            format!(
                "{} \"{}\"",
                tree.nodes[*child].category.map_or("", Symbol::as_str),
                self.words_of(Some(tree.nodes[*child].span.clone()))
            )
        };
        let phrases = listed(children.iter().map(phrase).map(|phrase| phrase.trim().to_owned()));
        let headline = format!("the rule `{}` fails on {phrases}", grammar.title(id));
        let facts = |parser: &Parser, filled: usize| {
            let mut facts = Facts::default();
            facts.add_definition(&grammar, id, &[]);
            for (&child, &label) in children.iter().zip(&labels).take(filled + 1) {
                facts.first_incoming = Some(facts.list.len());
                parser.add_facts(tree, child, &[label], &mut facts);
            }
            facts.into()
        };
        let mut unification =
            Unification { left: Description::default(), right: Description::default(), facts: Default::default() };
        for (filled, (&child, &label)) in children.iter().zip(&labels).enumerate() {
            let Some(left) = self.assemble(tree, node, filled).and_then(|(local, _)| self.store.whole(&local)) else {
                break;
            };
            (unification.left, unification.right) =
                (self.without_checks(&left), self.operand(tree.nodes[child].edge, label));
            if let Some(failure) = self.failure(&unification)? {
                unification.facts = facts(self, filled);
                diagnosis.messages.push(self.obstacle_message(id, &headline, &failure, &unification)?);
                diagnosis.obstacles.push(Obstacle { node, unification });
                return Ok(());
            }
        }
        let instance = self.assemble(tree, node, usize::MAX);
        let failed = instance.and_then(|(local, present)| {
            operations::apply(&rule, present, local.root, &mut self.store.unifier.scratch).next().map(|one| one.span)
        });
        diagnosis.messages.push(match failed {
            Some(span) => {
                note(format!("{headline}: a logical constraint does not hold")).at(grammar.site(id, span).excerpt())
            }
            None => note(format!(
                "{headline}: what it adds breaks a constraint of a rule below it, or its own equations disagree"
            ))
            .at(grammar.head_site(id).excerpt()),
        });
        diagnosis.obstacles.push(Obstacle { node, unification });
        Ok(())
    }

    fn obstacle_message(
        &mut self,
        rule: DefinitionId,
        headline: &str,
        failure: &Failure,
        unification: &Unification,
    ) -> Result<Diagnostic, Stop> {
        let (Unification { left, right, facts }, grammar) = (unification, &self.tables.grammar);
        if !matches!(failure, Failure::Conflict(_))
            && let Ok(both) = self.store.unifier.conjoin([left, right])?
            && let Some(mut message) = culprits::blame_values(grammar, headline, &both, facts, &mut self.store.unifier)
        {
            message.labels.push((grammar.head_site(rule).excerpt(), "this is the rule".to_owned()));
            return Ok(message);
        }
        let mut message = grammar.explain(Severity::Note, headline, failure, facts);
        self.mark_equation(rule, failure, facts, &mut message);
        Ok(message)
    }

    /// Puts first the rule's own equation on the path of the failure, or else the rule itself.
    fn mark_equation(&self, rule: DefinitionId, failure: &Failure, facts: &Facts, message: &mut Diagnostic) {
        let path = failure_path(failure);
        let is_on_path =
            |own: &[Symbol]| !path.is_empty() && !own.is_empty() && (path.starts_with(own) || own.starts_with(path));
        let is_equation = |fact: &&crate::grammar::Fact| {
            fact.chain.first() == Some(&rule)
                && (is_on_path(&fact.path) || matches!(&fact.claim, Claim::Shares(other) if is_on_path(other)))
                && fact.claim != Claim::Defined
        };
        let (excerpt, remark) = match facts
            .list
            .iter()
            .filter(is_equation)
            .min_by_key(|fact| (fact.is_overridden, std::cmp::Reverse(fact.path.len())))
        {
            Some(fact) => (fact.site.excerpt(), "this equation stops it"),
            None => (self.tables.grammar.head_site(rule).excerpt(), "this is the rule"),
        };
        let known =
            message.labels.iter().position(|(other, _)| *other == excerpt).map(|place| message.labels.remove(place).1);
        let remark = known
            .filter(|known| !known.starts_with("the sharing"))
            .map_or(remark.to_owned(), |known| format!("{remark}: {known}"));
        message.labels.insert(0, (excerpt, remark));
    }

    /// The fewest complete edges that cover the sentence between them.
    fn largest_pieces(&self) -> Vec<EdgeId> {
        let mut best: Vec<Option<Vec<EdgeId>>> = vec![None; self.sentence.tokens.len() + 1];
        best[0] = Some(Vec::new());
        // Edges are in the order of their ends, and the later of two over the same words is the higher.
        for (id, edge) in self
            .chart
            .edges
            .iter()
            .enumerate()
            .filter(|(_, edge)| edge.start != NOWHERE && matches!(edge.item, Item::Complete(_)))
        {
            if let Some(before) = &best[edge.start as usize]
                && best[edge.end as usize].as_ref().is_none_or(|known| before.len() < known.len())
            {
                best[edge.end as usize] = Some([&before[..], &[id as EdgeId]].concat());
            }
        }
        best.into_iter().flatten().next_back().unwrap_or_default()
    }

    fn missing_rule(&self, pieces: &[EdgeId]) -> Diagnostic {
        let views: Vec<_> = pieces.iter().map(|&piece| self.edge(piece)).collect();
        let listed: Vec<_> =
            views.iter().map(|view| format!("[{} {}]", view.label, self.words_of(view.span.clone()))).collect();
        let labels: Vec<_> = views.iter().map(|view| view.label.as_str()).collect();
        let goal = self.goal.category.as_str();
        let mut message = note(format!("no rule makes {} of these words", with_article(goal)));
        message.notes.extend((!listed.is_empty()).then(|| format!("the largest pieces found: {}", listed.join(" "))));
        message.help(format!(
            "a rule may be missing, such as `{goal} -> {}`, or a word may need another category",
            labels.join(" ")
        ))
    }
}
