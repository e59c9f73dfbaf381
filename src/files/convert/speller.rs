//! Names, paths, equations and logical constraints in PC-PATR's notation, which has no quotes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::structure::{Equation, Side, Symbol};
use crate::grammar::{Action, Operation, Pattern, Test};

const RESERVED: [&str; 11] =
    ["rule", "let", "be", "parameter", "define", "constraint", "lexicon", "word", "end", "comment", "is"];

/// In a rule, what a path starts with in the place of each slot's label. A lexicon has none.
pub type Constituents = [(Symbol, String)];

/// Gives each symbol one spelling, which no other has.
#[derive(Default)]
pub struct Speller {
    spellings: FxHashMap<Symbol, String>,
    taken: FxHashSet<String>,
}

impl Speller {
    /// A name that PC-PATR reads as one token.
    pub fn name(&mut self, symbol: Symbol) -> String {
        if let Some(spelling) = self.spellings.get(&symbol) {
            return spelling.clone();
        }
        let written = symbol.as_str();
        // Not even `_` is kept, since PC-PATR allows it only before an index.
        let mut spelling = written.replace(|c: char| !c.is_alphanumeric() && !"+-'*".contains(c), "-");
        if spelling.is_empty() || spelling == "X" || RESERVED.contains(&spelling.to_ascii_lowercase().as_str()) {
            spelling.push('\'');
        }
        let is_another_symbol = |spelling: &str| spelling != written && Symbol::existing(spelling).is_some();
        while is_another_symbol(&spelling) || self.taken.contains(&spelling) {
            spelling.push('\'');
        }
        self.taken.insert(spelling.clone());
        self.spellings.insert(symbol, spelling.clone());
        spelling
    }

    pub fn path(&mut self, labels: &[Symbol], constituents: &Constituents) -> String {
        let mut names = Vec::new();
        for (place, &label) in labels.iter().enumerate() {
            names.push(match constituents.iter().find(|(slot, _)| *slot == label) {
                Some((_, constituent)) if place == 0 => constituent.clone(),
                _ => self.name(label),
            });
        }
        format!("<{}>", names.join(" "))
    }

    pub fn equation(&mut self, Equation { path, value }: &Equation, constituents: &Constituents) -> String {
        self.assignment(path, "=", value, constituents)
    }

    pub fn operation(&mut self, Operation { target, action, .. }: &Operation, constituents: &Constituents) -> String {
        match action {
            Action::Override(source) => self.assignment(target, "<=", source, constituents),
            Action::Check(test) => format!("{} == {}", self.path(target, constituents), self.test(test)),
        }
    }

    fn assignment(&mut self, path: &[Symbol], operator: &str, value: &Side, constituents: &Constituents) -> String {
        let value = match value {
            Side::Atom(atom) => self.name(*atom),
            Side::Soft(atom) => format!("!{}", self.name(*atom)),
            // Equating a path with itself defines it, and says no more.
            Side::Empty => self.path(path, constituents),
            Side::Path(other) => self.path(other, constituents),
        };
        format!("{} {operator} {value}", self.path(path, constituents))
    }

    fn test(&mut self, test: &Test) -> String {
        match test {
            Test::Not(inner) => format!("~{}", self.operand(inner)),
            Test::Binary(connective, left, right) => {
                format!("{} {} {}", self.operand(left), connective.sign(), self.operand(right))
            }
            Test::Pattern(pattern) => self.pattern(pattern),
        }
    }

    fn operand(&mut self, test: &Test) -> String {
        match test {
            Test::Pattern(pattern) => self.pattern(pattern),
            _ => format!("({})", self.test(test)),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Atom(atom) => self.name(*atom),
            Pattern::Variable(variable) => variable.as_str().to_owned(),
            Pattern::Features(features) => {
                let feature =
                    |(label, inner): &(Symbol, Pattern)| format!("{}: {}", self.name(*label), self.pattern(inner));
                format!("[{}]", features.iter().map(feature).collect::<Vec<_>>().join(" "))
            }
        }
    }
}
