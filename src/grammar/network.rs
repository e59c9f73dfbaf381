//! The systemic network that a grammar's `system` terms make up.

use super::Grammar;
use crate::engine::structure::{Structure, Symbol};
use crate::syntax::{Mention, Term, TermKind};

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

impl Grammar {
    pub fn network(&self) -> Network {
        let (mut network, mut tests) = (Network::default(), Vec::new());
        for id in self.all().filter(|&id| !self[id].statement.body().is_empty() && self.is_in_force(id)) {
            let mut agenda: Vec<&Term> = self[id].statement.body().iter().rev().collect();
            while let Some(term) = agenda.pop() {
                agenda.extend(term.subterms().into_iter().rev());
                let TermKind::System(system) = &term.kind else { continue };
                let mut tested = Vec::new();
                system.entry.mentions(&mut |mention| {
                    if let Mention::Atom(Some(label), atom) = mention {
                        tested.push((label, atom.symbol));
                    }
                });
                let condition = self.text(id)[system.entry.span.at(0)].split_whitespace().collect::<Vec<_>>().join(" ");
                let is_simple = tested.len() == 1 && matches!(system.entry.kind, TermKind::Equation(..));
                let choices = system.choices.iter().map(|(choice, _)| choice.symbol).collect();
                network.systems.push(SystemEntry {
                    name: system.name.symbol,
                    choices,
                    condition,
                    parent: None,
                    is_simple,
                });
                tests.push(tested);
            }
        }
        let places: rustc_hash::FxHashMap<_, _> =
            network.systems.iter().enumerate().map(|(place, system)| (system.name, place)).collect();
        for (place, tested) in tests.into_iter().enumerate() {
            let systems = &network.systems;
            let is_above = |parent: usize| {
                !std::iter::successors(Some(parent), |&system| systems[system].parent.map(|(above, _)| above))
                    .any(|system| system == place)
            };
            let candidates = tested.into_iter().filter_map(|(label, choice)| Some((*places.get(&label)?, choice)));
            network.systems[place].parent = candidates
                .rev()
                .find(|&(parent, choice)| systems[parent].choices.contains(&choice) && is_above(parent));
        }
        network
    }
}

impl Network {
    /// The choice that `structure` has made in each system, at the first of its nodes that has made any.
    pub fn choices(&self, structure: &Structure) -> Vec<(Symbol, Symbol)> {
        let made_at = |node| {
            let choice = |system: &SystemEntry| {
                Some((
                    system.name,
                    structure.graph().get(node, system.name)?.as_atom().filter(|atom| system.choices.contains(atom))?,
                ))
            };
            Some(self.systems.iter().filter_map(choice).collect::<Vec<_>>()).filter(|choices| !choices.is_empty())
        };
        structure
            .nodes()
            .take(if self.systems.is_empty() { 0 } else { usize::MAX })
            .find_map(made_at)
            .unwrap_or_default()
    }
}
