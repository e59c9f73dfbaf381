//! Recompiling what has changed and all that depends on it, each definition after those that it uses.

use slotmap::SecondaryMap;

use super::compile::Compiler;
use super::problem::Fault;
use super::{Compiled, DefinitionId, Grammar, Parameters};
use crate::engine::description::Unifier;
use crate::limits::deep;
use crate::syntax::{Kind, Mention, Statement};

/// The definitions that still have to be compiled.
type Stale = SecondaryMap<DefinitionId, ()>;

impl Grammar {
    /// Brings the store up to date with its sources, and gives the definitions that it recompiled.
    pub fn refresh(&mut self, unifier: &mut Unifier) -> Vec<DefinitionId> {
        let (order, mut stale) = self.stale_definitions();
        for &id in &order {
            self.definitions[id].compiled = Compiled::not_yet();
        }
        // Words need every default, whether they name it or not.
        for id in self.global.clone().into_iter().chain(order.iter().copied()) {
            self.compile(id, &mut stale, unifier);
        }
        order
    }

    fn stale_definitions(&mut self) -> (Vec<DefinitionId>, Stale) {
        let nesting = self.pending.nesting;
        let pending = std::mem::replace(&mut self.pending, super::update::Pending { nesting, ..Default::default() });
        let mut order = pending.definitions;
        order.extend(pending.names.iter().flat_map(|&name| self.users(name)));
        // A limit may have been raised since, or the work cancelled.
        let was_stopped = |id: &&DefinitionId| {
            self[**id].compiled.problems.iter().any(|problem| matches!(problem.fault, Fault::Stopped(_)))
        };
        order.extend(self.broken.iter().filter(was_stopped));

        let gained_labels = pending
            .kinds
            .iter()
            .any(|(&kind, &was)| matches!(kind, Kind::Word | Kind::Rule) && was != (self.count(kind) > 0));
        let labels_changed =
            gained_labels || pending.labels.iter().any(|(label, &was)| was != self.labels.contains_key(label));
        let parameters_changed = pending.parameters && self.read_parameters();
        if labels_changed || parameters_changed {
            self.alphabet.take();
            let is_affected = |id: &DefinitionId| parameters_changed || self[*id].compiled.is_extended;
            order.extend(self.definitions.keys().filter(is_affected));
        }

        let (mut stale, mut unique, mut defaults_changed) = (Stale::new(), Vec::new(), pending.defaults);
        let mut next = 0;
        while next < order.len() || defaults_changed {
            let Some(&id) = order.get(next) else {
                order.extend(self.definitions.keys().filter(|&id| self[id].kind() == Some(Kind::Word)));
                defaults_changed = false;
                continue;
            };
            next += 1;
            if !self.definitions.contains_key(id) || stale.insert(id, ()).is_some() {
                continue;
            }
            unique.push(id);
            match self[id].kind() {
                Some(Kind::Template | Kind::LexicalRule | Kind::Constraint) => {
                    order.extend(self.users(self[id].name()))
                }
                Some(Kind::Default) => defaults_changed = true,
                _ => {}
            }
        }
        (unique, stale)
    }

    /// Gives whether they have changed.
    fn read_parameters(&mut self) -> bool {
        let mut parameters = Parameters::default();
        for id in self.global(Kind::Parameter) {
            if let Statement::Parameter(_, parameter) = &*self[id].statement {
                parameters.apply(id, parameter);
            }
        }
        std::mem::replace(&mut self.parameters, parameters.clone()) != parameters
    }

    fn stale_uses(&self, id: DefinitionId, stale: &Stale) -> Vec<DefinitionId> {
        const NAMED: [Kind; 3] = [Kind::Template, Kind::LexicalRule, Kind::Constraint];
        let (kinds, mut uses) = (NAMED.map(|kind| (self.count(kind) > 0).then_some(kind)), Vec::new());
        if kinds != [None; 3] {
            self[id].statement.mentions(&mut |mention| {
                if let Mention::Name(name) = mention {
                    let meant = kinds.iter().filter_map(|&kind| self.lookup(kind?, name.symbol));
                    uses.extend(meant.filter(|&used| stale.contains_key(used)));
                }
            });
        }
        uses
    }

    fn compile(&mut self, id: DefinitionId, stale: &mut Stale, unifier: &mut Unifier) {
        if stale.remove(id).is_none() {
            return;
        }
        // On a cycle this comes back to a definition that has no meaning yet, which makes each member unusable.
        for used in self.stale_uses(id, stale) {
            deep(|| self.compile(used, stale, unifier));
        }
        let compiled = Compiler::new(self, unifier, &mut ()).compile(id);
        if compiled.problems.is_empty() {
            self.broken.remove(&id);
        } else {
            self.broken.insert(id);
        }
        self.definitions[id].compiled = compiled.into();
    }
}
