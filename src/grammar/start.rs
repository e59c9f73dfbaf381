//! What a parse has to be: the start symbol, and any condition on it.

use super::{DefinitionId, Grammar, Meaning};
use crate::engine::description::Description;
use crate::engine::structure::Symbol;
use crate::syntax::{Kind, Parameter, Role, Statement, category_of};

impl Grammar {
    pub fn goal(&self) -> Option<(Symbol, Description)> {
        match self.parameters.start.map(|id| (&*self[id].statement, &self[id].compiled.meaning)) {
            Some((Statement::Parameter(_, Parameter::Start(name, _)), meaning)) => {
                Some((name.symbol, meaning.descriptions().first().cloned().unwrap_or_default()))
            }
            _ => self.default_goal(),
        }
    }

    /// The left side of the first production. NLTK takes its features too.
    pub fn default_goal(&self) -> Option<(Symbol, Description)> {
        let first = &self[self.first_production()?];
        let (name, mother) = match (&first.compiled.meaning, &*first.statement) {
            (Meaning::Rule(rule), Statement::Rule(text)) => {
                let pattern = rule.parts[0].alternatives.first().map(|first| &first.definite);
                (
                    text.mother.symbol,
                    pattern.and_then(|pattern| {
                        Some(pattern.below(pattern.follow(&[rule.slots[0].label])?, &mut Default::default()))
                    }),
                )
            }
            (_, Statement::Rule(text)) => (text.mother.symbol, None),
            (meaning, _) => (first.name(), meaning.descriptions().first().map(|entry| entry.definite.clone())),
        };
        let label = self.parameters.feature(Role::Category);
        let category = mother.as_ref().and_then(|mother| mother.atom_at(&[label])).unwrap_or(category_of(name));
        let features = mother.filter(|_| self.source(first.source).format.is_nltk()).unwrap_or_default();
        Some((category, features.restricted(|other| other != label, &mut Default::default()).into()))
    }

    /// The first rule, or in NLTK's files the first production. A file's own rules come before those that it includes.
    fn first_production(&self) -> Option<DefinitionId> {
        let includes = |source| self.global(Kind::Include).any(|id| self[id].source == source);
        let first_in = |source| {
            let counts = |kind| kind == Kind::Rule || (kind == Kind::Word && self.source(source).format.is_nltk());
            self.definitions_in(source).iter().copied().find(|&id| self[id].kind().is_some_and(counts))
        };
        let sources = self.sources();
        sources.iter().rev().filter(|&&source| includes(source)).chain(&sources).find_map(|&source| first_in(source))
    }
}
