//! The context-free backbone of a grammar: its rules with the features left aside.
//!
//! A category is *productive* if it derives some string of words, and *reachable* if the start symbol derives a
//! string that has it. An `X` is taken to be whatever would make the grammar work.

use rustc_hash::FxHashSet;

use super::vocabulary::Ordered;
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Filler, Grammar, Meaning, Rule, Slot};
use crate::syntax::Role;

#[derive(Clone, Copy)]
pub struct Production<'g> {
    pub id: DefinitionId,
    rule: &'g Rule,
}

pub struct Backbone<'g> {
    productions: Vec<Production<'g>>,
    by_mother: Ordered<Filler, Vec<Production<'g>>>,
    /// A rule is listed once for each such daughter.
    by_daughter: Ordered<Filler, Vec<Production<'g>>>,
    category_label: Symbol,
}

impl<'g> Backbone<'g> {
    pub fn of(grammar: &'g Grammar, definitions: &[DefinitionId]) -> Backbone<'g> {
        let mut backbone = Backbone {
            productions: Vec::new(),
            by_mother: Ordered::default(),
            by_daughter: Ordered::default(),
            category_label: grammar.parameters.feature(Role::Category),
        };
        for &id in definitions {
            let Meaning::Rule(rule) = &grammar[id].compiled.meaning else { continue };
            let production = Production { id, rule };
            backbone.productions.push(production);
            backbone.by_mother.entry(rule.mother().filler).or_default().push(production);
            for daughter in rule.daughters() {
                backbone.by_daughter.entry(daughter.filler).or_default().push(production);
            }
        }
        backbone
    }

    pub fn is_empty(&self) -> bool {
        self.productions.is_empty()
    }

    /// The categories on the left sides of rules, in the order written.
    pub fn mothers(&self) -> impl Iterator<Item = Symbol> {
        self.by_mother.keys().filter_map(|filler| filler.category())
    }

    /// The categories on the right sides of rules, in the order written.
    pub fn daughters(&self) -> impl Iterator<Item = Symbol> {
        self.by_daughter.keys().filter_map(|filler| filler.category())
    }

    pub fn with_mother(&self, mother: Filler) -> &[Production<'g>] {
        self.by_mother.get(&mother).map_or(&[], Vec::as_slice)
    }

    pub fn with_daughter(&self, daughter: Filler) -> &[Production<'g>] {
        self.by_daughter.get(&daughter).map_or(&[], Vec::as_slice)
    }

    /// Each mother with each of its daughters.
    pub fn links(&self) -> impl Iterator<Item = (Symbol, Symbol)> {
        self.productions.iter().flat_map(|Production { rule, .. }| {
            let mother = rule.mother().filler.category();
            rule.daughters().iter().filter_map(move |daughter| mother.zip(daughter.filler.category()))
        })
    }

    /// Whether a rule for `X` might make any category. One that only passes on a daughter's category, as
    /// coordination does, makes nothing new.
    pub fn can_make_any_category(&self) -> bool {
        let passes_on = |rule: &Rule| rule.daughters().iter().any(|daughter| self.shares_category(rule, daughter));
        self.with_mother(Filler::Any).iter().any(|production| !passes_on(production.rule))
    }

    /// The productive categories, if those `given` are.
    pub fn productive(&self, given: impl Iterator<Item = Symbol>) -> FxHashSet<Symbol> {
        let mut productive: FxHashSet<_> = given.collect();
        let mut agenda = self.productions.clone();
        while let Some(Production { rule, .. }) = agenda.pop() {
            if let Some(mother) = rule.mother().filler.category()
                && !productive.contains(&mother)
                && can_complete(rule, &productive)
            {
                productive.insert(mother);
                agenda.extend(self.with_daughter(Filler::Category(mother)));
            }
        }
        productive
    }

    /// What can stand at any depth in a phrase of this category.
    pub fn below(&self, category: Symbol) -> FxHashSet<Filler> {
        let mut reached = FxHashSet::default();
        let mut agenda = vec![Filler::Category(category)];
        while let Some(filler) = agenda.pop() {
            for daughter in self.with_mother(filler).iter().flat_map(|production| production.rule.daughters()) {
                if reached.insert(daughter.filler) {
                    agenda.push(daughter.filler);
                }
            }
        }
        reached
    }

    /// What is reachable from `start`. `None` if that takes in an `X` which any category can fill.
    pub fn reachable(&self, start: Symbol) -> Option<FxHashSet<Filler>> {
        let start_rules = self.with_mother(Filler::Category(start));
        if start == Symbol::X && start_rules.is_empty() {
            return None;
        }
        // A rule for `X` may apply anywhere.
        let mut reached = FxHashSet::from_iter([Filler::Category(start), Filler::Any]);
        let mut agenda = [start_rules, self.with_mother(Filler::Any)].concat();
        while let Some(Production { rule, .. }) = agenda.pop() {
            for daughter in rule.daughters() {
                if daughter.filler == Filler::Any && !self.shares_category(rule, daughter) {
                    return None;
                }
                if reached.insert(daughter.filler) {
                    agenda.extend(self.with_mother(daughter.filler));
                }
            }
        }
        Some(reached)
    }

    /// Whether the daughter has the mother's category, so that it is nothing that the mother could not be.
    fn shares_category(&self, rule: &Rule, daughter: &Slot) -> bool {
        rule.parts[0].alternatives.iter().all(|alternative| {
            let category_of = |slot: &Slot| alternative.definite.follow(&[slot.label, self.category_label]);
            category_of(daughter).is_some() && category_of(daughter) == category_of(rule.mother())
        })
    }
}

/// Whether some way through the right side needs no category but the `productive` ones.
fn can_complete(rule: &Rule, productive: &FxHashSet<Symbol>) -> bool {
    let can_fill = |place: usize| rule.slot_at(place).filler.category().is_none_or(|name| productive.contains(&name));
    let mut can_end = vec![false; rule.positions.len()];
    for (place, position) in rule.positions.iter().enumerate().rev() {
        can_end[place] =
            position.is_final || position.next.iter().any(|&next| can_end[next as usize] && can_fill(next as usize));
    }
    can_end[0]
}
