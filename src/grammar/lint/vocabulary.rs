//! The features, atoms and categories that a grammar writes, how often, and where first.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::engine::description::Description;
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Filler, Grammar, Meaning};
use crate::syntax::{Kind, Mention, Role, Span, Statement};

/// In the order of first mention.
pub type Ordered<K, V> = IndexMap<K, V, FxBuildHasher>;

#[derive(Clone, Copy)]
pub struct Usage {
    pub first: (DefinitionId, Span),
    last: DefinitionId,
    pub mentions: usize,
    pub definitions: usize,
    /// The definitions that write it, and those that name a template that does.
    pub reach: usize,
    pub is_in_library: bool,
}

#[derive(Default)]
pub struct Vocabulary {
    pub labels: Ordered<Symbol, Usage>,
    /// By the label before them.
    pub atoms: Ordered<Symbol, Ordered<Symbol, Usage>>,
    /// The categories of words, each with its first word and the number of them.
    pub lexical: Ordered<Symbol, (DefinitionId, usize)>,
    /// Whether some word leaves its category open.
    pub has_open_word: bool,
    /// Those of words and of rules.
    pub categories: FxHashSet<Symbol>,
    pub in_rules: FxHashSet<Symbol>,
}

impl Vocabulary {
    pub fn of(grammar: &Grammar, definitions: &[DefinitionId]) -> Vocabulary {
        let (mut vocabulary, category) = (Vocabulary::default(), grammar.parameters.feature(Role::Category));
        for &id in definitions {
            let definition = &grammar[id];
            let users =
                if definition.kind() == Some(Kind::Template) { grammar.users(definition.name()).count() } else { 0 };
            let is_in_library = grammar.is_library(id);
            definition.statement.mentions(&mut |mention| {
                let (names, name) = match mention {
                    Mention::Label(name) => (&mut vocabulary.labels, name),
                    Mention::Atom(Some(label), name) => (vocabulary.atoms.entry(label).or_default(), name),
                    _ => return,
                };
                let first = (id, name.span);
                let fresh = Usage { first, last: id, mentions: 0, definitions: 1, reach: 1 + users, is_in_library };
                let usage = names.entry(name.symbol).or_insert(fresh);
                if std::mem::replace(&mut usage.last, id) != id {
                    usage.definitions += 1;
                    usage.reach += 1 + users;
                }
                usage.mentions += 1;
                usage.is_in_library |= is_in_library;
            });
            match (&definition.compiled.meaning, &*definition.statement) {
                (Meaning::Rule(rule), _) => {
                    for slot in &rule.slots {
                        if let Filler::Category(name) = slot.filler {
                            vocabulary.in_rules.insert(name);
                        }
                    }
                }
                (meaning, Statement::Word(..)) => {
                    for entry in meaning.descriptions() {
                        vocabulary.has_open_word |= !vocabulary.add_categories(entry, category, id);
                    }
                }
                _ => {}
            }
        }
        vocabulary.categories.extend(vocabulary.lexical.keys().chain(&vocabulary.in_rules));
        vocabulary
    }

    /// Says whether the entry, or any alternative in it, gives a category.
    fn add_categories(&mut self, entry: &Description, label: Symbol, word: DefinitionId) -> bool {
        if let Some(category) = entry.definite.atom_at(&[label]) {
            self.lexical.entry(category).or_insert((word, 0)).1 += 1;
            return true;
        }
        let nested = entry.indefinite().iter().flat_map(|part| part.nested());
        nested.fold(false, |found, nested| self.add_categories(nested, label, word) | found)
    }
}

/// The features that the program fills in with a word's form and glosses.
pub fn names_the_word(grammar: &Grammar, label: Symbol) -> bool {
    [Role::Lexical, Role::Gloss, Role::RootGloss].iter().any(|&role| grammar.parameters.feature(role) == label)
}
