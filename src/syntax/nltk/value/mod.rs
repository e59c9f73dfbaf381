//! NLTK's values that unify only with their equals: strings, numbers, logic, and tuples and sets of anything.
//!
//! Each has one spelling, so a value without variables is an atom. One with variables is a *computed value*: a node
//! that has its spelling under [`Symbol::EXPRESSION`], and an arc for each variable, which is thus a node too.

mod read;
mod string;
mod write;

pub use read::{logic_length, read_written};
use rustc_hash::{FxHashMap, FxHashSet};
pub use string::opens as opens_string;

use super::logic::{Budget, Expression};
use crate::engine::structure::Symbol;
use crate::limits::{Stop, deep};

/// NLTK's own labels for the type and the slash of a structure.
pub const TYPE: &str = "*type*";
pub const SLASH: &str = "*slash*";
/// The label of the length of a list. Its members are labelled from 1.
pub const LENGTH: &str = "*length*";

#[derive(Clone, Debug, PartialEq)]
pub enum FeatureValue {
    /// A number, a truth value or a string, as its atom is spelt.
    Simple(String),
    /// The name includes its `?`.
    Variable(Symbol),
    Logic(Expression),
    Group(Group),
    /// Only inside a group, where nothing unifies with it.
    Structure(Vec<(Symbol, FeatureValue)>),
    List(Vec<FeatureValue>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub kind: GroupKind,
    /// Whether it is a concatenation or a union, written with `+`, that still waits for a variable.
    pub is_joined: bool,
    pub members: Vec<FeatureValue>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupKind {
    Tuple,
    Set,
}

/// The value of each variable, by its name.
pub type Bindings = FxHashMap<Symbol, FeatureValue>;

/// The label of a variable's arc in a computed value. All start with `?`: that of a free `x` is `?<x>`.
pub fn label_of(variable: Symbol) -> Symbol {
    let name = variable.as_str();
    if name.starts_with('?') { variable } else { Symbol::new(&format!("?<{name}>")) }
}

impl FeatureValue {
    /// The value that an atom spells.
    pub fn of_atom(atom: Symbol) -> FeatureValue {
        let text = atom.as_str();
        let compound = if text.starts_with(['<', '(', '{']) { read::read_stored(text) } else { None };
        compound.unwrap_or_else(|| FeatureValue::Simple(text.to_owned()))
    }

    /// The name of the `?` variable that is all of it, as in `?x` and `<?x>`.
    pub fn as_variable(&self) -> Option<Symbol> {
        match self {
            Self::Variable(name) | Self::Logic(Expression::Name(name)) if name.as_str().starts_with('?') => Some(*name),
            _ => None,
        }
    }

    fn parts(&self) -> Vec<&FeatureValue> {
        match self {
            Self::Simple(_) | Self::Variable(_) | Self::Logic(_) => Vec::new(),
            Self::Group(Group { members, .. }) | Self::List(members) => members.iter().collect(),
            Self::Structure(features) => features.iter().map(|(_, value)| value).collect(),
        }
    }

    fn parts_mut(&mut self) -> Vec<&mut FeatureValue> {
        match self {
            Self::Simple(_) | Self::Variable(_) | Self::Logic(_) => Vec::new(),
            Self::Group(Group { members, .. }) | Self::List(members) => members.iter_mut().collect(),
            Self::Structure(features) => features.iter_mut().map(|(_, value)| value).collect(),
        }
    }

    /// This value and all those in it, from left to right.
    fn subvalues(&self) -> impl Iterator<Item = &FeatureValue> {
        let mut agenda = vec![self];
        std::iter::from_fn(move || {
            let next = agenda.pop()?;
            agenda.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }

    /// The names of its variables, from left to right, each once.
    pub fn variables(&self) -> Vec<Symbol> {
        let mut names = Vec::new();
        for part in self.subvalues() {
            match part {
                Self::Variable(name) => names.push(*name),
                Self::Logic(logic) => names.extend(logic.variables()),
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        names.retain(|name| seen.insert(*name));
        names
    }

    pub fn has_drs(&self) -> bool {
        self.subvalues().any(|part| matches!(part, Self::Logic(logic) if logic.has_drs()))
    }

    /// Fills in the variables that have `bindings`, and brings what comes of that into its one form.
    pub fn evaluate(&mut self, bindings: &Bindings, budget: &mut Budget) -> Result<(), Stop> {
        self.evaluate_at(0, bindings, budget)
    }

    fn evaluate_at(&mut self, depth: usize, bindings: &Bindings, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(1)?;
        budget.check_depth(depth)?;
        for part in self.parts_mut() {
            deep(|| part.evaluate_at(depth + 1, bindings, budget))?;
        }
        match self {
            Self::Variable(name) if let Some(value) = bindings.get(name) => {
                *self = value.clone();
                self.evaluate_at(depth, &Bindings::default(), budget)?;
            }
            Self::Logic(logic) => {
                if !bindings.is_empty() {
                    logic.fill(&|name| bindings.get(&name).map(FeatureValue::to_logic), budget)?;
                }
                logic.reduce(budget)?;
                logic.name_variables();
            }
            Self::Group(group) => group.simplify(),
            Self::Structure(features) => features.sort_by(|(label, _), (other, _)| label.by_name(other)),
            _ => {}
        }
        Ok(())
    }

    /// NLTK refuses any other kind of value in logic. Here it stands as a constant.
    fn to_logic(&self) -> Expression {
        match self {
            Self::Logic(logic) => logic.clone(),
            Self::Variable(name) => Expression::Name(*name),
            Self::Simple(_) => Expression::constant(&self.member_text()),
            other => Expression::constant(&other.to_string()),
        }
    }
}

impl Group {
    /// Carries out a `+` once no variable is left in it, and puts a set in order.
    fn simplify(&mut self) {
        if self.is_joined {
            self.flatten(|inner| inner.is_joined);
            if !self.members.iter().any(|member| matches!(member, FeatureValue::Variable(_))) {
                self.flatten(|_| true);
                self.is_joined = false;
            }
        }
        if self.kind == GroupKind::Set {
            self.members.sort_by_cached_key(FeatureValue::to_string);
            self.members.dedup_by_key(|member| member.to_string());
        }
    }

    /// Replaces by its own members each group of this kind that `is_opened`.
    fn flatten(&mut self, is_opened: impl Fn(&Group) -> bool) {
        for member in std::mem::take(&mut self.members) {
            match member {
                FeatureValue::Group(inner) if inner.kind == self.kind && is_opened(&inner) => {
                    self.members.extend(inner.members);
                }
                other => self.members.push(other),
            }
        }
    }
}
