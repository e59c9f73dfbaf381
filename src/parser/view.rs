//! Edges as people read them.

use std::ops::Range;
use std::sync::Arc;

use super::Parser;
use super::chart::{Edge, EdgeId, NOWHERE, Operands, Way};
use super::combine::{combinations, parts_decided};
use super::store::Item;
use super::tables::RuleEntry;
use crate::engine::description::Description;
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Facts, Filler, Slot};
use crate::limits::Stop;

#[derive(Clone, Debug)]
pub struct EdgeView {
    pub id: EdgeId,
    /// `None` for an edge that covers no words.
    pub span: Option<Range<usize>>,
    /// The category, or for an active edge the rule in dotted notation.
    pub label: String,
    pub is_complete: bool,
}

/// Two descriptions whose unification is worth going through, and where their values come from.
pub struct Unification {
    pub left: Description,
    pub right: Description,
    pub facts: Arc<Facts>,
}

fn slot_name(slot: &Slot) -> String {
    match slot.filler {
        Filler::Word(word) => format!("'{}'", word.as_str()),
        _ => slot.label.as_str().split('#').next().unwrap_or_default().to_owned(),
    }
}

impl Parser {
    /// The edges that cover words, by span, with the longest first.
    pub fn edges(&self, with_active: bool) -> Vec<EdgeId> {
        let is_wanted = |edge: &Edge| edge.start != NOWHERE && (with_active || matches!(edge.item, Item::Complete(_)));
        let mut edges: Vec<_> =
            (0..self.chart.edges.len() as EdgeId).filter(|&edge| is_wanted(&self.chart.edges[edge as usize])).collect();
        edges.sort_by_key(|&edge| {
            let edge = self.chart.edges[edge as usize];
            (std::cmp::Reverse(edge.end - edge.start), edge.start, matches!(edge.item, Item::Active(_)))
        });
        edges
    }

    pub fn words_of(&self, span: Option<Range<usize>>) -> String {
        span.map_or(String::new(), |span| self.sentence.tokens[span].join(" "))
    }

    pub fn edge(&self, id: EdgeId) -> EdgeView {
        let edge = self.chart.edges[id as usize];
        let span = (edge.start != NOWHERE).then_some(edge.start as usize..edge.end as usize);
        let label = match edge.item {
            Item::Complete(constituent) if self.store.constituents[constituent as usize].is_terminal => {
                format!("'{}'", self.words_of(span.clone()))
            }
            Item::Complete(_) => self.category_name(id).unwrap_or(Symbol::X).as_str().to_owned(),
            Item::Active(prefix) => {
                let prefix = &self.store.prefixes[prefix as usize];
                let rule = &self.tables.rules[prefix.rule as usize].rule;
                let first_step = |edge| {
                    if let Some(Way::Step { previous, position, .. }) = self.chart.ways(edge).last() {
                        Some((previous, position))
                    } else {
                        None
                    }
                };
                let steps = std::iter::successors(first_step(id), |&(previous, _)| first_step(previous));
                let mut names: Vec<_> = steps.map(|(_, position)| slot_name(rule.slot_at(position as usize))).collect();
                names.reverse();
                let to_come =
                    rule.positions[prefix.position as usize + 1..].iter().map(|position| &rule.slots[position.slot]);
                let to_come =
                    to_come.filter(|slot| slot.optional & !rule.positions[prefix.position as usize].future == 0);
                names.push("•".to_owned());
                names.extend(
                    to_come.map(
                        |slot| if slot.optional == 0 { slot_name(slot) } else { format!("({})", slot_name(slot)) },
                    ),
                );
                format!("{} → {}", slot_name(&rule.slots[0]), names.join(" "))
            }
        };
        EdgeView { id, span, label, is_complete: matches!(edge.item, Item::Complete(_)) }
    }

    /// For each way of building an edge: the word or rule, and the two edges that it was made from.
    pub fn derivations(&self, edge: EdgeId) -> Vec<(Option<DefinitionId>, Option<Operands>)> {
        let describe = |way| match way {
            Way::Entry(word, _) => (Some(word), None),
            Way::Step { previous, daughter, position, .. } => (
                self.rule_of(way).map(|rule| self.tables.rules[rule as usize].id),
                (daughter != NOWHERE).then_some((previous, position, daughter)),
            ),
            Way::Terminal | Way::Opened(_) => (None, None),
        };
        self.chart.ways(edge).collect::<Vec<_>>().into_iter().rev().map(describe).collect()
    }

    /// What an edge knows, from below only.
    pub fn edge_values(&mut self, edge: EdgeId) -> Result<Description, Stop> {
        self.store.unifier.reset_budget();
        match self.chart.edges[edge as usize].item {
            Item::Active(_) => Ok(self.without_checks(&self.description_of(edge).clone())),
            Item::Complete(_) => self.store.unifier.focus(&self.description_of(edge).clone(), Symbol::SELF),
        }
    }

    pub fn own_values(&mut self, tree: &super::Tree, node: usize) -> Result<Description, Stop> {
        self.edge_values(tree.nodes[node].edge)
    }

    /// The two sides of the unification that fills `position` after the active edge with the complete one.
    pub fn operands(
        &mut self,
        (active, position, daughter): (EdgeId, u32, EdgeId),
    ) -> Result<Option<(Description, Description)>, Stop> {
        let Item::Active(prefix) = self.chart.edges[active as usize].item else { return Ok(None) };
        let prefix = self.store.prefixes[prefix as usize].clone();
        let rule = self.tables.rules[prefix.rule as usize].rule.clone();
        let slot = rule.slot_at(position as usize);
        let parts = parts_decided(
            &rule,
            rule.positions[prefix.position as usize].future,
            rule.positions[position as usize].future,
            prefix.present | slot.optional,
        );
        let brought = parts.iter().filter(|_| combinations(&parts) > 0).map(|part| &part.alternatives[0]);
        let left = self
            .store
            .unifier
            .conjoin([&prefix.description].into_iter().chain(brought))?
            .unwrap_or(prefix.description.clone());
        Ok(Some((self.without_checks(&left), self.operand(daughter, slot.label))))
    }

    /// A complete edge as the daughter with this label.
    pub(super) fn operand(&mut self, edge: EdgeId, label: Symbol) -> Description {
        let description = self.without_checks(&self.description_of(edge).clone());
        self.store.placed(&description, label)
    }

    /// The parser's bookkeeping would only puzzle a reader.
    pub(super) fn without_checks(&mut self, description: &Description) -> Description {
        let is_shown = |label: Symbol| !label.as_str().starts_with(Symbol::CHECKS.as_str());
        description.with_definite(description.definite.restricted(is_shown, &mut self.store.unifier.scratch))
    }

    pub fn unification(
        &mut self,
        (active, position, daughter): (EdgeId, u32, EdgeId),
    ) -> Result<Option<Unification>, Stop> {
        let way = Way::Step { previous: active, daughter, position, choice: 0 };
        let Some(((left, right), rule)) = self.operands((active, position, daughter))?.zip(self.rule_of(way)) else {
            return Ok(None);
        };
        let (tables, mut facts) = (self.tables.clone(), Facts::default());
        let RuleEntry { id, rule, .. } = &tables.rules[rule as usize];
        facts.add_definition(&tables.grammar, *id, &[]);
        let mut step = Some((active, position, daughter));
        while let Some((previous, position, daughter)) = step {
            let tree = self.first_tree(daughter)?;
            self.add_facts(&tree, 0, &[rule.slot_at(position as usize).label], &mut facts);
            step = self.derivations(previous).first().and_then(|&(_, operands)| operands);
        }
        Ok(Some(Unification { left, right, facts: facts.into() }))
    }

    /// Adds the facts of every word and rule at or below `node`, which is the value of `path`.
    pub(super) fn add_facts(&self, tree: &super::Tree, node: usize, path: &[Symbol], facts: &mut Facts) {
        let grammar = &self.tables.grammar;
        match tree.nodes[node].origin {
            super::Origin::Word(word, _) => facts.add_definition(grammar, word, path),
            super::Origin::Terminal => {}
            super::Origin::Rule(id) => {
                let (derivation, instance) =
                    (&tree.nodes[node].derivation, Symbol::new(&format!("*instance {}*", facts.list.len() + node)));
                let rule = &self.tables.rules[derivation.rule as usize].rule;
                facts.add_definition(grammar, id, &[instance]);
                facts.link(path, &[instance, rule.slots[0].label]);
                for (&child, &(position, _)) in tree.nodes[node].children.iter().zip(&derivation.steps) {
                    crate::limits::deep(|| {
                        self.add_facts(tree, child, &[instance, rule.slot_at(position as usize).label], facts)
                    });
                }
            }
        }
    }
}
