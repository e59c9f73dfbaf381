//! The search for a *near miss*: what comes closest to a parse of a sentence that has none.
//!
//! The sentence is parsed again with clashes counted as *faults* rather than fatal, allowing more of them each
//! time, so that the first analysis found is the most nearly successful. If there is none, no rules
//! fit the categories, and a parse without filters shows the largest pieces that there are.

use super::chart::{EdgeId, Filtering, Mode, NOWHERE};
use super::goal::Rejection;
use super::tree::{Assembly, Node};
use super::unsatisfiable_core::unsatisfiable_core;
use super::{BrokenCheck, EdgeView, Origin, Parser, Sentence, Tree, Unification, operations};
use crate::engine::description::{Constraint, Description, Failure, Phase};
use crate::engine::structure::{Equation, Symbol};
use crate::grammar::{Action, DefinitionId, Facts};
use crate::limits::{Limit, Stop};
use crate::syntax::Span;

/// The number of faults that each try allows.
const FAULTS: [u8; 5] = [1, 2, 3, 5, 8];
/// The edges that each try may use.
const EDGES: usize = 150_000;

const UNFILTERED: Mode = Mode::exact(Filtering::None);

/// Where a variant has `other_start`, a phrase of that category spans the sentence, but it is not the goal's.
pub enum NearMiss {
    /// The sentence has unknown words, or words whose entries have errors. Those entries are listed.
    UnusableWords { broken: Vec<DefinitionId> },
    /// The tree is complete, but a constraint on one of its phrases no longer holds.
    BrokenCheck { tree: Tree, check: BrokenCheck },
    /// The tree is complete, but nothing in it gives a value that is demanded.
    UnmetDemand { tree: Tree, demand: UnmetDemand },
    /// The tree has the goal's category, but does not meet its condition.
    StartCondition { tree: Tree, unification: Unification, failure: Failure },
    /// The tree would be a parse if its rules did not fail in these places, of which there is at least one.
    Analysis { tree: Tree, failures: Vec<RuleFailure>, other_start: Option<Symbol> },
    /// No analysis is near. These are the fewest phrases that cover the words, and their trees.
    Pieces { edges: Vec<EdgeView>, trees: Vec<Tree>, other_start: Option<Symbol> },
}

/// A node of the nearest analysis whose rule does not accept its daughters.
pub struct RuleFailure {
    pub node: usize,
    pub rule: DefinitionId,
    /// The unification that fails, or if none does, the rule's last.
    pub unification: Unification,
    pub cause: Cause,
}

/// An `exists` that nothing meets, and the facts of the words and rules that it is among.
pub struct UnmetDemand {
    pub constraint: Constraint,
    pub facts: Facts,
}

pub enum Cause {
    Unification(Failure),
    /// No choice among many disjunctions allows all these atomic values.
    Values(Vec<Equation>),
    /// The rule's logical constraint that is written here.
    Constraint(Span),
    /// Nothing has met this demand, and nothing above the rule can.
    Demand(UnmetDemand),
    /// The daughters fit. What fails is a constraint of a rule below, or the equations that the rule's end brings.
    Elsewhere,
}

impl Parser {
    /// For a sentence that has no parse. It leaves the chart that the trees are from, and a lower limit on edges.
    pub fn near_miss(&mut self, sentence: Sentence) -> Result<NearMiss, Stop> {
        self.sentence = sentence;
        self.lower_edge_limit();
        let words = self.sentence.occurrences.iter().map(|occurrence| occurrence.word);
        let broken: Vec<_> = words.filter(|&word| self.tables.grammar[word].has_error()).collect();
        if !broken.is_empty() || !self.sentence.unknown.is_empty() {
            return Ok(NearMiss::UnusableWords { broken });
        }

        self.parse_again(UNFILTERED)?;
        if let Some(near_miss) = self.rejected_tree()? {
            return Ok(near_miss);
        }

        // An exact parse as another category is nearer than any analysis with several faults.
        let other_start = self.spanning().into_iter().find_map(|(edge, _)| self.category_name(edge));
        let tries = if other_start.is_some() { &FAULTS[..1] } else { &FAULTS[..] };
        for &most_faults in tries {
            self.parse_again(Mode { filtering: Filtering::Categories, most_faults })?;
            if let Some(edge) = self.best_candidate()? {
                let tree = self.first_tree(edge)?;
                let failures = self.rule_failures(&tree)?;
                if !failures.is_empty() {
                    return Ok(NearMiss::Analysis { tree, failures, other_start });
                }
            }
            if self.stop.is_some() {
                break;
            }
        }

        self.parse_again(UNFILTERED)?;
        let pieces = self.largest_pieces();
        let trees = pieces.iter().map(|&piece| self.first_tree(piece)).collect::<Result<_, _>>()?;
        let edges = pieces.iter().map(|&piece| self.edge(piece)).collect();
        Ok(NearMiss::Pieces { edges, trees, other_start })
    }

    /// Parses again with no filter, so that the chart of a failed parse shows all that can be built.
    pub fn complete_chart(&mut self) {
        let stop = self.stop;
        let limits = self.store.unifier.limits;
        self.lower_edge_limit();
        self.fill_chart(UNFILTERED, &mut ());
        self.stop = stop;
        self.store.unifier.limits = limits;
    }

    fn lower_edge_limit(&mut self) {
        let limits = &mut self.store.unifier.limits;
        limits.set(Limit::Edges, limits.get(Limit::Edges).min(EDGES));
    }

    /// A chart that a limit has cut short is still of use, so only cancelling is an error.
    fn parse_again(&mut self, mode: Mode) -> Result<(), Stop> {
        self.fill_chart(mode, &mut ());
        self.store.unifier.cancel.check()
    }

    /// The spanning edge of the goal's category with the fewest faults, and of those, one that meets its condition.
    fn best_candidate(&mut self) -> Result<Option<EdgeId>, Stop> {
        let category = self.goal_category_description();
        let mut candidates = Vec::new();
        for (edge, constituent) in self.spanning() {
            let description = &self.store.constituents[constituent as usize].description;
            if self.store.unifier.unify_all([description, &category], Phase::Check)?.is_some() {
                candidates.push(edge);
            }
        }
        let rank = |&edge: &EdgeId| (self.chart.edges[edge as usize].faults, !self.roots.contains(&edge), edge);
        Ok(candidates.into_iter().min_by_key(rank))
    }

    /// A whole tree without faults that is still no parse, if there is one.
    fn rejected_tree(&mut self) -> Result<Option<NearMiss>, Stop> {
        let Some(edge) = self.best_candidate()? else { return Ok(None) };
        let tree = self.first_tree(edge)?;
        let (own, goal) = (self.description_of(edge).clone(), self.goal_description()?);
        let rejection = self.store.as_sentence(&own, &goal)?.err();
        if let Some(Rejection::Check(check)) = rejection {
            return Ok(Some(NearMiss::BrokenCheck { tree, check }));
        }
        let mut facts = Facts::default();
        self.add_facts(&tree, 0, &[], &mut facts);
        if let Some(parameter) = self.goal.parameter {
            facts.add_definition(&self.tables.grammar, parameter, &[]);
        }
        if let Some(Rejection::Demand(mut constraint)) = rejection {
            if constraint.path.first() == Some(&Symbol::SELF) {
                constraint.path.remove(0);
            }
            return Ok(Some(NearMiss::UnmetDemand { tree, demand: UnmetDemand { constraint, facts } }));
        }
        // Only the cases that pass their checks and meet their demands come up against the goal.
        let own = self.store.with_checks_met(&own)?.unwrap_or(own);
        let own = self.store.unifier.with_demands_met(&own)?.unwrap_or(own);
        let unification = Unification {
            left: self.store.unifier.focus(&own, Symbol::SELF)?,
            right: self.goal.condition.clone(),
            facts: facts.into(),
        };
        let failure = self.failure(&unification)?;
        Ok(failure.map(|failure| NearMiss::StartCondition { tree, unification, failure }))
    }

    fn failure(&mut self, Unification { left, right, .. }: &Unification) -> Result<Option<Failure>, Stop> {
        match self.store.unifier.conjoin([left, right])? {
            Ok(both) => self.store.unifier.blame(&both),
            Err(conflict) => Ok(Some(Failure::Conflict(conflict))),
        }
    }

    /// One for each node of a lenient parse's tree that has more faults than its daughters, the last node first.
    fn rule_failures(&mut self, tree: &Tree) -> Result<Vec<RuleFailure>, Stop> {
        let mut failures = Vec::new();
        self.store.is_lenient = false;
        for node in (0..tree.nodes.len()).rev() {
            let faults = |node: usize| self.chart.edges[tree.nodes[node].edge as usize].faults;
            let inherited: u8 = tree.nodes[node].children.iter().map(|&child| faults(child)).sum();
            if faults(node) > inherited
                && let Origin::Rule(rule) = tree.nodes[node].origin
            {
                let mark = self.store.unifier.scratch.mark();
                let failure = self.rule_failure(tree, node, rule);
                self.store.unifier.scratch.undo(mark);
                failures.push(failure?);
            }
        }
        self.store.is_lenient = true;
        Ok(failures)
    }

    /// Fills the node's rule again, a daughter at a time, until something fails.
    fn rule_failure(&mut self, tree: &Tree, node: usize, id: DefinitionId) -> Result<RuleFailure, Stop> {
        let derivation = &tree.nodes[node].derivation;
        let children = &tree.nodes[node].children;
        let rule = self.tables.rules[derivation.rule as usize].rule.clone();
        let labels: Vec<_> = derivation.steps.iter().map(|step| rule.slot_at(step.position).label).collect();
        let mut unification =
            Unification { left: Description::default(), right: Description::default(), facts: Default::default() };
        for (filled, (&child, &label)) in children.iter().zip(&labels).enumerate() {
            let Some(assembly) = self.assemble_first(tree, node, filled) else { break };
            let Some(left) = self.store.whole(&assembly.instance) else { break };
            unification.left = self.without_checks(&left);
            unification.right = self.operand(tree.nodes[child].edge, label);
            let Some(failure) = self.failure(&unification)? else { continue };

            let mut facts = Facts::default();
            facts.add_definition(&self.tables.grammar, id, &[]);
            for (&child, &label) in children[..=filled].iter().zip(&labels) {
                facts.first_incoming = Some(facts.list.len());
                self.add_facts(tree, child, &[label], &mut facts);
            }
            unification.facts = facts.into();
            let cause = self.cause_of(failure, &unification)?;
            return Ok(RuleFailure { node, rule: id, unification, cause });
        }

        let cause = self.cause_at_end(tree, node, id)?;
        Ok(RuleFailure { node, rule: id, unification, cause })
    }

    /// Why a node's rule fails once it has all its daughters.
    fn cause_at_end(&mut self, tree: &Tree, node: usize, id: DefinitionId) -> Result<Cause, Stop> {
        let Node { derivation, children, .. } = &tree.nodes[node];
        let rule = self.tables.rules[derivation.rule as usize].rule.clone();
        let Some(Assembly { instance, present }) = self.assemble(tree, node) else { return Ok(Cause::Elsewhere) };
        let Some(whole) = self.store.whole(&instance) else { return Ok(Cause::Elsewhere) };
        let unifier = &mut self.store.unifier;
        let Some(mut whole) = unifier.simplify(&whole, Phase::Satisfy)? else { return Ok(Cause::Elsewhere) };
        for (place, operation) in operations::applicable(&rule, present) {
            match (operations::apply_to_cases(operation, place, &whole, unifier)?, &operation.action) {
                (Some(result), _) => whole = result,
                (None, Action::Check(_)) => return Ok(Cause::Constraint(operation.span)),
                (None, Action::Override(_)) => return Ok(Cause::Elsewhere),
            }
        }
        let Some(constraint) = unifier.forgotten_demand(&whole, &[(rule.mother().label, Symbol::SELF)])? else {
            return Ok(Cause::Elsewhere);
        };
        let mut facts = Facts::default();
        facts.add_definition(&self.tables.grammar, id, &[]);
        for (&child, step) in children.iter().zip(&derivation.steps) {
            self.add_facts(tree, child, &[rule.slot_at(step.position).label], &mut facts);
        }
        Ok(Cause::Demand(UnmetDemand { constraint, facts }))
    }

    /// Among many disjunctions, the one that runs out of alternatives is rarely at fault, so values are blamed.
    fn cause_of(&mut self, failure: Failure, Unification { left, right, .. }: &Unification) -> Result<Cause, Stop> {
        let unifier = &mut self.store.unifier;
        if !matches!(failure, Failure::Conflict(_))
            && let Ok(both) = unifier.conjoin([left, right])?
        {
            // If this search runs into a limit, the failure itself is still worth telling.
            let core = unsatisfiable_core(&both, unifier).unwrap_or_default();
            unifier.reset_budget();
            if !core.is_empty() {
                return Ok(Cause::Values(core));
            }
        }
        Ok(Cause::Unification(failure))
    }

    /// The fewest complete edges that cover the sentence between them, or as much of its beginning as they can.
    fn largest_pieces(&self) -> Vec<EdgeId> {
        // For each place, the best cover of the words before it.
        let mut best: Vec<Option<Vec<EdgeId>>> = vec![None; self.sentence.tokens.len() + 1];
        best[0] = Some(Vec::new());
        // Edges are in the order of their ends, and the later of two over the same words is the higher.
        for (id, edge) in (0..).zip(&self.chart.edges) {
            if edge.start == NOWHERE || !edge.is_complete() {
                continue;
            }
            if let Some(before) = &best[edge.start as usize]
                && best[edge.end as usize].as_ref().is_none_or(|known| before.len() < known.len())
            {
                best[edge.end as usize] = Some([&before[..], &[id]].concat());
            }
        }
        best.into_iter().flatten().next_back().unwrap_or_default()
    }
}
