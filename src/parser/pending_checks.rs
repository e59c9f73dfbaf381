//! Logical constraints that go on standing after their rule is complete.
//!
//! PC-PATR checks a `==` on a rule's mother twice: when the rule is complete, and again on the
//! finished tree. So each edge carries those that can still change, as a list under [`Symbol::CHECKS`].
//! A constraint is settled, and leaves the list, once nothing that it looks at can be reached any more.

use rustc_hash::FxHashMap;

use super::combine::Local;
use super::operations;
use super::store::Store;
use crate::engine::structure::{Graph, Structure, Symbol, Value};
use crate::grammar::{DefinitionId, Operation};
use crate::syntax::Span;

/// The labels of a cell in the list: which constraint, the node that it stands on, and the next cell.
const CELL: [Symbol; 3] = [Symbol::CHECKS, Symbol::SELF, Symbol::OUT];

/// An operation of a rule, and how many labels of its path have been followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Check {
    pub rule: u32,
    pub operation: u32,
    pub depth: u32,
}

/// The atoms that stand for checks in structures.
#[derive(Default)]
pub struct CheckNames {
    atoms: FxHashMap<Check, Symbol>,
    checks: FxHashMap<Symbol, Check>,
}

impl CheckNames {
    fn atom(&mut self, check: Check) -> Symbol {
        *self.atoms.entry(check).or_insert_with(|| {
            let atom = Symbol::new(&format!("*check {} {} {}*", check.rule, check.operation, check.depth));
            self.checks.insert(atom, check);
            atom
        })
    }

    /// The checks in the list that `holder` has under `label`.
    pub fn listed(&self, graph: Graph, holder: Value, label: Symbol) -> impl Iterator<Item = (Check, Value)> {
        let cells = std::iter::successors(graph.get(holder, label), move |&cell| graph.get(cell, CELL[2]));
        cells.filter_map(move |cell| {
            Some((*self.checks.get(&graph.get(cell, CELL[0])?.as_atom()?)?, graph.get(cell, CELL[1])?))
        })
    }
}

impl Store {
    fn operation(&self, check: Check) -> &Operation {
        &self.tables.rules[check.rule as usize].rule.operations[check.operation as usize]
    }

    fn check_holds(&self, graph: Graph, (check, node): (Check, Value)) -> bool {
        let operation = self.operation(check);
        operations::is_met(operation, graph, graph.follow(node, &operation.target[check.depth as usize..]))
    }

    /// Where a constraint is written that `constituent` breaks, now that nothing more will be added to it.
    pub fn broken_check(&self, constituent: &Structure) -> Option<(DefinitionId, Span)> {
        let mut checks = self.check_names.listed(constituent.graph(), constituent.root(), Symbol::CHECKS);
        let (check, _) = checks.find(|&standing| !self.check_holds(constituent.graph(), standing))?;
        Some((self.tables.rules[check.rule as usize].id, self.operation(check).span))
    }

    /// Settles the checks that nothing below `live` can affect, and gives how many of them fail.
    pub fn settle_checks(&mut self, local: &mut Local, live: Value) -> usize {
        self.unifier.scratch.is_acyclic(live);
        let (scratch, mut failures) = (&self.unifier.scratch, 0);
        local.checks.retain_mut(|(check, node)| {
            let operation = self.operation(*check);
            *node = scratch.graph().resolve(*node);
            while !scratch.was_reached(*node) && (check.depth as usize) < operation.target.len() {
                let Some(child) = scratch.graph().get(*node, operation.target[check.depth as usize]) else {
                    return false;
                };
                (check.depth, *node) = (check.depth + 1, child);
            }
            let is_open = scratch.was_reached(*node)
                || operations::looks_at(operation, scratch.graph(), *node, &|node| scratch.was_reached(node));
            failures += usize::from(!is_open && !self.check_holds(scratch.graph(), (*check, *node)));
            is_open
        });
        local.checks.sort_unstable();
        local.checks.dedup();
        failures
    }

    /// The list of a rule instance's checks, if it has any.
    pub fn list_checks(&mut self, local: &Local) -> Option<(Symbol, Value)> {
        let first = local.checks.iter().rev().fold(None, |next, &(check, node)| {
            let mut arcs = [
                (CELL[0], Value::atom(self.check_names.atom(check))),
                (CELL[1], node),
                (CELL[2], next.unwrap_or(node)),
            ];
            Some(self.unifier.scratch.features(&mut arcs[..2 + usize::from(next.is_some())]))
        });
        first.map(|first| (Symbol::CHECKS, first))
    }
}
