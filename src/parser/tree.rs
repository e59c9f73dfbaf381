//! One tree out of the forest, and the values of its nodes.
//!
//! Edges know only what came from below. A node's final values are found from the top down: its
//! mother's rule is put together again with all its daughters, and unified with the mother's final values.

use std::ops::Range;

use num_bigint::BigUint;

use super::Parser;
use super::chart::{EdgeId, NOWHERE, Way};
use super::combine::{Local, combinations, parts_decided};
use super::forest::Above;
use super::store::Item;
use crate::engine::description::{Description, Phase};
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Filler, Optionals, Rule};
use crate::limits::{Limit, Stop, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Rule(DefinitionId),
    /// A word, and the number of its entry.
    Word(DefinitionId, u32),
    /// A word that stands in the rule above.
    Terminal,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub category: Option<Symbol>,
    pub span: Range<usize>,
    pub origin: Origin,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub(super) edge: EdgeId,
    pub(super) derivation: Derivation,
    /// The final values, in the form that constituents have.
    values: Option<Description>,
}

/// How a rule was applied.
#[derive(Clone, Debug, Default)]
pub(super) struct Derivation {
    pub rule: u32,
    opening: u32,
    /// For each daughter, its position and the choice of alternatives made with it.
    pub steps: Vec<(u32, u32)>,
}

/// The root is node 0, and each node comes before those below it.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    /// What another tree must have in order not to differ at this node.
    fn signature(&self, node: usize) -> (Range<usize>, Origin, Vec<Range<usize>>) {
        let Node { span, origin, children, .. } = &self.nodes[node];
        (span.clone(), *origin, children.iter().map(|&child| self.nodes[child].span.clone()).collect())
    }

    /// For each node, whether `other` has none that is built the same way over the same words.
    pub fn differences(&self, other: &Tree) -> Vec<bool> {
        let theirs: rustc_hash::FxHashSet<_> = (0..other.nodes.len()).map(|node| other.signature(node)).collect();
        (0..self.nodes.len()).map(|node| !theirs.contains(&self.signature(node))).collect()
    }
}

impl Parser {
    /// The parse with this number, counted from 0, if there are that many.
    pub fn tree(&mut self, number: &BigUint) -> Result<Option<Tree>, Stop> {
        self.count();
        let Some((root, number)) = self.choose_root(number.clone())? else { return Ok(None) };
        let mut tree = Tree::default();
        self.grow(&mut tree, None, root, Some((Above::new(), number)), 0)?;
        Ok(Some(tree))
    }

    /// The tree by which any complete edge was first built.
    pub(super) fn first_tree(&mut self, edge: EdgeId) -> Result<Tree, Stop> {
        let mut tree = Tree::default();
        self.grow(&mut tree, None, edge, None, self.chart.edges[edge as usize].start as usize % NOWHERE as usize)?;
        Ok(tree)
    }

    /// Adds the node for `edge` and all below it, and gives the place where it ends. Without a number, the first way is taken everywhere.
    fn grow(
        &mut self,
        tree: &mut Tree,
        parent: Option<usize>,
        edge: EdgeId,
        number: Option<(Above, BigUint)>,
        start: usize,
    ) -> Result<usize, Stop> {
        self.store.unifier.limits.check(Limit::Size, tree.nodes.len())?;
        let (mut derivation, mut daughters, mut current, mut number) =
            (Derivation::default(), Vec::new(), edge, number);
        let origin = loop {
            let (way, numbers) = match &number {
                Some((above, number)) => self.choose_way(current, above, number.clone())?,
                None => (self.chart.ways(current).last().unwrap_or(Way::Terminal), Default::default()),
            };
            derivation.rule = self.rule_of(way).unwrap_or(derivation.rule);
            match way {
                Way::Entry(word, entry) => break Origin::Word(word, entry),
                Way::Terminal => break Origin::Terminal,
                Way::Opened(alternative) => {
                    derivation.opening = alternative;
                    break Origin::Rule(self.tables.rules[derivation.rule as usize].id);
                }
                Way::Step { previous, daughter, position, choice } => {
                    let [left, right] = numbers;
                    let numbered = |part, number_of_part| {
                        number.as_ref().map(|(above, _)| (self.above(current, above, part), number_of_part))
                    };
                    derivation.steps.insert(0, (position, choice));
                    daughters.extend((daughter != NOWHERE).then(|| (daughter, numbered(daughter, right))));
                    (number, current) = (numbered(previous, left), previous);
                }
            }
        };
        let (place, category) = (tree.nodes.len(), self.category_name(edge));
        tree.nodes.push(Node {
            category,
            span: start..start,
            origin,
            parent,
            children: Vec::new(),
            edge,
            derivation,
            values: None,
        });
        parent.into_iter().for_each(|parent| tree.nodes[parent].children.push(place));
        let mut end = if daughters.is_empty() && self.chart.edges[edge as usize].end != NOWHERE {
            self.chart.edges[edge as usize].end as usize
        } else {
            start
        };
        for (daughter, number) in daughters.into_iter().rev() {
            end = deep(|| self.grow(tree, Some(place), daughter, number, end))?;
        }
        tree.nodes[place].span.end = end;
        self.name_by_slots(tree, place);
        Ok(end)
    }

    /// A daughter whose own features leave its category open has the one that its rule asks for.
    fn name_by_slots(&self, tree: &mut Tree, node: usize) {
        let Node { children, derivation, .. } = tree.nodes[node].clone();
        for (child, (position, _)) in children.into_iter().zip(derivation.steps) {
            if let Filler::Category(name) =
                self.tables.rules[derivation.rule as usize].rule.slot_at(position as usize).filler
            {
                tree.nodes[child].category.get_or_insert(name);
            }
        }
    }

    pub(super) fn description_of(&self, edge: EdgeId) -> &Description {
        match self.chart.edges[edge as usize].item {
            Item::Active(prefix) => &self.store.prefixes[prefix as usize].description,
            Item::Complete(constituent) => &self.store.constituents[constituent as usize].description,
        }
    }

    pub(super) fn category_name(&self, edge: EdgeId) -> Option<Symbol> {
        self.description_of(edge).definite.atom_at(&[Symbol::SELF, self.tables.category_label])
    }

    /// Puts a node's rule together with its first `filled` daughters, and with the parts that the next one
    /// brings, or that the end of the rule does. Gives the instance, if it holds, and the optional constituents in it.
    pub(super) fn assemble(&mut self, tree: &Tree, node: usize, filled: usize) -> Option<(Local, Optionals)> {
        let Node { derivation, children, .. } = &tree.nodes[node];
        let rule: std::sync::Arc<Rule> = self.tables.rules[derivation.rule as usize].rule.clone();
        let mut local = self.store.open(&rule.parts[0].alternatives[derivation.opening as usize]);
        let (mut future, mut present, mut closing_choice) = (rule.positions[0].future, 0, 0);
        for (place, &(position, choice)) in derivation.steps.iter().enumerate() {
            let (slot, next_future) = (rule.slot_at(position as usize), rule.positions[position as usize].future);
            present |= slot.optional;
            let parts = parts_decided(&rule, future, next_future, present);
            (future, closing_choice) = (next_future, choice / combinations(&parts));
            self.store.add_parts(&mut local, &parts, choice).then_some(())?;
            match children.get(place).map(|&child| self.chart.edges[tree.nodes[child].edge as usize].item) {
                Some(_) if place == filled => return Some((local, present)),
                Some(Item::Complete(daughter)) => self.store.attach(&mut local, slot.label, daughter).then_some(())?,
                _ => {}
            }
        }
        self.store
            .add_parts(&mut local, &parts_decided(&rule, future, 0, present), closing_choice)
            .then_some((local, present))
    }

    /// A node's values once the whole tree is unified.
    pub fn values(&mut self, tree: &mut Tree, node: usize) -> Result<Description, Stop> {
        self.store.unifier.reset_budget();
        let unsettled = std::iter::successors(Some(node), |&node| tree.nodes[node].parent)
            .take_while(|&node| tree.nodes[node].values.is_none());
        for node in unsettled.collect::<Vec<_>>().into_iter().rev() {
            match tree.nodes[node].parent {
                Some(parent) => self.settle_daughters(tree, parent)?,
                None => {
                    let (own, goal) =
                        (self.description_of(tree.nodes[node].edge).clone(), self.goal_description(true)?);
                    tree.nodes[node].values =
                        Some(self.store.unifier.unify_all([&own, &goal], Phase::Exact)?.unwrap_or(own));
                }
            }
        }
        let values = self.store.unifier.focus(&tree.nodes[node].values.clone().unwrap_or_default(), Symbol::SELF)?;
        Ok(values.with_definite(self.store.unifier.scratch.build(|scratch| {
            let root = scratch.load(&values.definite);
            super::computed::evaluate(root, true, scratch);
            root
        })))
    }

    fn settle_daughters(&mut self, tree: &mut Tree, node: usize) -> Result<(), Stop> {
        let rule = self.tables.rules[tree.nodes[node].derivation.rule as usize].rule.clone();
        let mark = self.store.unifier.scratch.mark();
        let mut instance = None;
        if let Some((mut local, present)) = self.assemble(tree, node, usize::MAX)
            && self.store.finish(&mut local, (tree.nodes[node].derivation.rule, &rule), present)?
        {
            instance = self.store.whole(&local);
        }
        self.store.unifier.scratch.undo(mark);
        let (instance, mother) = (
            instance.unwrap_or_default(),
            self.store.placed(&tree.nodes[node].values.clone().unwrap_or_default(), rule.slots[0].label),
        );
        // The two disagree only where a `<=` further up has overwritten a value.
        let whole = self.store.unifier.unify_all([&instance, &mother], Phase::Exact)?.unwrap_or(instance);
        for (child, (position, _)) in
            tree.nodes[node].children.clone().into_iter().zip(tree.nodes[node].derivation.steps.clone())
        {
            let values =
                self.store.unifier.project(&whole, &[(rule.slot_at(position as usize).label, Symbol::SELF)])?;
            tree.nodes[child].values = Some(values.unwrap_or_default());
        }
        Ok(())
    }
}
