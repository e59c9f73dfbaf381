//! The systemic network that a grammar's `system` terms make up.
//!
//! A *system* is a set of exclusive *choices*, one of which is made whenever its *entry condition* holds.

use rustc_hash::FxHashMap;

use super::Grammar;
use crate::engine::structure::{Structure, Symbol, Value};
use crate::syntax::{Mention, System, Term, TermKind};

pub struct SystemEntry {
    pub name: Symbol,
    pub choices: Vec<Symbol>,
    /// The entry condition as it was written.
    pub condition: String,
    /// The system and choice that it is drawn after: the last that its entry condition names.
    pub parent: Option<(usize, Symbol)>,
    /// Whether that choice is all that the entry condition asks for.
    pub is_simple: bool,
}

#[derive(Default)]
pub struct Network {
    pub systems: Vec<SystemEntry>,
}

/// A label and an atom that an entry condition tests: perhaps a system and one of its choices.
type Tested = (Symbol, Symbol);

impl Grammar {
    pub fn network(&self) -> Network {
        let mut network = Network::default();
        let mut tests = Vec::new();
        for id in self.all().filter(|&id| !self[id].statement.body().is_empty() && self.is_in_force(id)) {
            for system in systems_in(self[id].statement.body()) {
                let tested = tested_by(&system.entry);
                let written = &self.text(id)[system.entry.span.at(0)];
                network.systems.push(SystemEntry {
                    name: system.name.symbol,
                    choices: system.choices.iter().map(|(choice, _)| choice.symbol).collect(),
                    condition: written.split_whitespace().collect::<Vec<_>>().join(" "),
                    parent: None,
                    is_simple: tested.len() == 1 && matches!(system.entry.kind, TermKind::Equation(..)),
                });
                tests.push(tested);
            }
        }
        network.find_parents(&tests);
        network
    }
}

/// The systems at any depth, in the order written.
fn systems_in(terms: &[Term]) -> Vec<&System> {
    let mut systems = Vec::new();
    let mut agenda: Vec<&Term> = terms.iter().rev().collect();
    while let Some(term) = agenda.pop() {
        agenda.extend(term.subterms().into_iter().rev());
        if let TermKind::System(system) = &term.kind {
            systems.push(&**system);
        }
    }
    systems
}

fn tested_by(entry: &Term) -> Vec<Tested> {
    let mut tested = Vec::new();
    entry.mentions(&mut |mention| {
        if let Mention::Atom(Some(label), atom) = mention {
            tested.push((label, atom.symbol));
        }
    });
    tested
}

impl Network {
    /// `tests` has what the entry condition of each system tests. No parent is chosen that would make a cycle.
    fn find_parents(&mut self, tests: &[Vec<Tested>]) {
        let places: FxHashMap<_, _> =
            self.systems.iter().enumerate().map(|(place, system)| (system.name, place)).collect();
        for (place, tested) in tests.iter().enumerate() {
            for (label, choice) in tested.iter().rev() {
                if let Some(&parent) = places.get(label)
                    && self.systems[parent].choices.contains(choice)
                    && !self.lineage(parent).any(|ancestor| ancestor == place)
                {
                    self.systems[place].parent = Some((parent, *choice));
                    break;
                }
            }
        }
    }

    /// A system, its parent, and so on up.
    fn lineage(&self, system: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(system), |&system| self.systems[system].parent.map(|(parent, _)| parent))
    }

    /// The choice that `structure` has made in each system, at the first of its nodes that has made any.
    pub fn choices(&self, structure: &Structure) -> Vec<(Symbol, Symbol)> {
        if self.systems.is_empty() {
            return Vec::new();
        }
        structure.nodes().map(|node| self.choices_at(structure, node)).find(|made| !made.is_empty()).unwrap_or_default()
    }

    fn choices_at(&self, structure: &Structure, node: Value) -> Vec<(Symbol, Symbol)> {
        let choice_in = |system: &SystemEntry| {
            let atom = structure.graph().get(node, system.name)?.as_atom()?;
            system.choices.contains(&atom).then_some((system.name, atom))
        };
        self.systems.iter().filter_map(choice_in).collect()
    }
}
