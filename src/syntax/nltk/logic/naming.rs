//! From names to variables and back: which binder a name belongs to, and what each variable is called when written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Connective, Expression, Sort, Variable};
use crate::engine::structure::Symbol;
use crate::limits::deep;

impl Expression {
    /// Gives each name to the nearest binder or referent of that name, if there is one.
    pub(super) fn bind_names(&mut self) {
        self.bind_in(&mut Vec::new());
    }

    /// The nearest in `scope` is last.
    fn bind_in(&mut self, scope: &mut Vec<Variable>) {
        let outer = scope.len();
        match self {
            Self::Name(name) => {
                if let Some(variable) = scope.iter().rfind(|variable| variable.name == *name) {
                    *self = Self::Bound(*variable);
                }
                return;
            }
            Self::Binary(Connective::Implies, antecedent, consequent) => {
                deep(|| antecedent.bind_in(scope));
                scope.extend(antecedent.referents().into_iter().rev());
                deep(|| consequent.bind_in(scope));
                scope.truncate(outer);
                return;
            }
            Self::Bind(_, variable, _) => scope.push(*variable),
            _ => scope.extend(self.referents().into_iter().rev()),
        }
        for part in self.parts_mut() {
            deep(|| part.bind_in(scope));
        }
        scope.truncate(outer);
    }

    /// Names the variables so that the text reads back.
    ///
    /// A referent keeps its name if that is still free, since a rule may speak of it. Other variables are named by
    /// their places, so expressions that differ only in those names are written alike.
    pub fn name_variables(&mut self) {
        let mut namer = Namer { taken: self.names().collect(), names: FxHashMap::default() };
        namer.name_referents(self);
        namer.name_binders(self);
        let rename = |variable: &mut Variable| variable.name = namer.names[&variable.identity];
        self.change_all(|part| match part {
            Self::Bound(variable) | Self::Bind(_, variable, _) => rename(variable),
            Self::Drs(referents, _) => {
                referents.iter_mut().for_each(rename);
                referents.sort_by_key(|referent| rank(referent.name.as_str()));
            }
            _ => {}
        });
    }
}

/// NLTK's order of referents, in which `z2` comes before `z10`.
fn rank(name: &str) -> (Option<Sort>, Option<char>, usize, &str) {
    (Sort::of(name), name.chars().next(), name.len(), name)
}

struct Namer {
    taken: FxHashSet<Symbol>,
    names: FxHashMap<u64, Symbol>,
}

impl Namer {
    fn name_referents(&mut self, expression: &Expression) {
        let mut clashing = Vec::new();
        for part in expression.subexpressions() {
            let Expression::Drs(referents, _) = part else { continue };
            for referent in referents {
                if self.taken.insert(referent.name) {
                    self.names.insert(referent.identity, referent.name);
                } else {
                    clashing.push(*referent);
                }
            }
        }
        let mut numbers = 1usize..;
        for referent in clashing {
            let letter = match Sort::of(referent.name.as_str()) {
                Some(Sort::Event) => 'e',
                Some(Sort::Function) => 'F',
                _ => 'z',
            };
            self.give_first_free(referent, numbers.by_ref().map(|number| format!("{letter}{number}")));
        }
    }

    fn name_binders(&mut self, expression: &Expression) {
        if let Expression::Bind(_, variable, body) = expression {
            let name = self.give_first_free(*variable, names_of_sort(sort_of_bound(variable.name.as_str())));
            deep(|| self.name_binders(body));
            self.taken.remove(&name);
            return;
        }
        for part in expression.parts() {
            deep(|| self.name_binders(part));
        }
    }

    /// There is no end to the `candidates`.
    fn give_first_free(&mut self, variable: Variable, candidates: impl Iterator<Item = String>) -> Symbol {
        let free = candidates.map(|name| Symbol::new(&name)).find(|name| !self.taken.contains(name));
        let name = free.unwrap_or(variable.name);
        self.taken.insert(name);
        self.names.insert(variable.identity, name);
        name
    }
}

/// A long name goes by its first letter.
fn sort_of_bound(name: &str) -> Option<Sort> {
    Sort::of(name.get(..1)?)
}

/// `x`, `y`, `z`, `x1`, `y1` and so on.
fn names_of_sort(sort: Option<Sort>) -> impl Iterator<Item = String> {
    let letters = match sort {
        Some(Sort::Event) => "e",
        Some(Sort::Function) => "PQR",
        _ => "xyz",
    };
    let numbered = (1usize..).flat_map(move |round| letters.chars().map(move |letter| format!("{letter}{round}")));
    letters.chars().map(String::from).chain(numbered)
}
