//! A systemic network, drawn from left to right as systemicists draw it.

use rustc_hash::FxHashMap;

use crate::engine::structure::Symbol;
use crate::grammar::Network;
use crate::limits::deep;
use crate::render::{Drawing, Line, Tone};

struct Drawer<'a> {
    network: &'a Network,
    chosen: &'a [(Symbol, Symbol)],
    dependents: FxHashMap<(usize, Symbol), Vec<usize>>,
}

/// One drawing for each entry condition that depends on no system. The `chosen` choices are marked.
pub fn network_drawings(network: &Network, chosen: &[(Symbol, Symbol)]) -> Vec<Drawing> {
    let (mut drawer, mut roots) =
        (Drawer { network, chosen, dependents: FxHashMap::default() }, indexmap::IndexMap::<_, Vec<_>>::new());
    for (place, system) in network.systems.iter().enumerate() {
        match system.parent {
            Some(parent) => drawer.dependents.entry(parent).or_default().push(place),
            None => roots.entry(&system.condition).or_default().push(place),
        }
    }
    let root = |(condition, systems): (&String, Vec<usize>)| {
        Drawing::new(Line::new(condition, Tone::Dim).clipped(30))
            .with(systems.into_iter().map(|system| drawer.system(system)).collect())
    };
    roots.into_iter().map(root).collect()
}

impl Drawer<'_> {
    fn system(&self, place: usize) -> Drawing {
        let system = &self.network.systems[place];
        let choice = |&choice: &Symbol| {
            let caption = match self.chosen.contains(&(system.name, choice)) {
                true => Line::new(format!("✓{}", choice.as_str()), Tone::New),
                false => Line::new(choice.as_str(), if self.chosen.is_empty() { Tone::Atom } else { Tone::Dim }),
            };
            let dependents = self.dependents.get(&(place, choice)).into_iter().flatten();
            Drawing::new(caption).with(dependents.map(|&dependent| deep(|| self.system(dependent))).collect())
        };
        let condition = (system.parent.is_some() && !system.is_simple)
            .then(|| Line::new(format!("when {}", system.condition), Tone::Dim).wrapped(24));
        let caption = Line::new(system.name.as_str(), Tone::Label);
        Drawing {
            caption,
            notes: condition.unwrap_or_default(),
            children: system.choices.iter().map(choice).collect(),
            ..Drawing::default()
        }
    }
}
