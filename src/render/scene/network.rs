//! A systemic network, to be drawn from left to right as systemicists draw it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Kind, Mark, Node};
use crate::engine::structure::Symbol;
use crate::grammar::Network;
use crate::limits::deep;
use crate::render::{Line, Tone};

struct Builder<'a> {
    network: &'a Network,
    chosen: &'a [(Symbol, Symbol)],
    /// The systems that each choice of each system leads to.
    dependents: FxHashMap<(usize, Symbol), Vec<usize>>,
}

/// One tree for each entry condition that depends on no system. The `chosen` choices are marked.
pub fn network_trees(network: &Network, chosen: &[(Symbol, Symbol)]) -> Vec<Node> {
    let mut builder = Builder { network, chosen, dependents: FxHashMap::default() };
    let mut roots = IndexMap::<_, Vec<_>>::new();
    for (place, system) in network.systems.iter().enumerate() {
        match system.parent {
            Some(parent) => builder.dependents.entry(parent).or_default().push(place),
            None => roots.entry(&system.condition).or_default().push(place),
        }
    }
    let root = |(condition, systems): (&String, Vec<usize>)| {
        Node::new(Kind::EntryCondition, condition).with(builder.systems(&systems))
    };
    roots.into_iter().map(root).collect()
}

impl Builder<'_> {
    fn systems(&self, places: &[usize]) -> Vec<Node> {
        places.iter().map(|&place| deep(|| self.system(place))).collect()
    }

    fn system(&self, place: usize) -> Node {
        let system = &self.network.systems[place];
        let choices = system.choices.iter().map(|&choice| self.choice(place, choice)).collect();
        let mut node = Node::new(Kind::System, system.name.as_str()).with(choices);
        if system.parent.is_some() && !system.is_simple {
            node.add_note(&Line::new(format!("when {}", system.condition), Tone::Dim), 24);
        }
        node
    }

    fn choice(&self, system: usize, choice: Symbol) -> Node {
        let mark = match self.chosen {
            [] => None,
            chosen if chosen.contains(&(self.network.systems[system].name, choice)) => Some(Mark::Chosen),
            _ => Some(Mark::PassedOver),
        };
        let children = self.dependents.get(&(system, choice)).map_or(Vec::new(), |places| self.systems(places));
        Node { mark, children, ..Node::new(Kind::Choice, choice.as_str()) }
    }
}
