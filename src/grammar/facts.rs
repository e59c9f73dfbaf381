//! Where values come from, for the messages about a clash.
//!
//! Structures carry no origins. When one is asked for, the statements are walked again and their equations listed as
//! *facts*: each is a *claim* about a path, with its place and the chain of templates that it came through. The fact
//! that gave a path its value is that value's *supplier*.

mod collect;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::DefinitionId;
use crate::engine::description::{Constraint, Demand};
use crate::engine::structure::{Found, Overlay, Path, Structure, Symbol};
use crate::syntax::{Excerpt, Source};

/// Bytes of a source.
#[derive(Clone, Debug)]
pub struct Site {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Site {
    pub fn excerpt(&self) -> Excerpt {
        self.source.excerpt(self.range.clone())
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// The first place in it at which `name` stands as a whole word, such as one label of a path; or else all of it.
    pub fn narrowed_to(mut self, name: &str) -> Site {
        let text = self.text();
        let stands_alone = |&place: &usize| {
            !text[..place].ends_with(char::is_alphanumeric)
                && !text[place + name.len()..].starts_with(char::is_alphanumeric)
        };
        if let Some(place) = text.match_indices(name).map(|(place, _)| place).find(stands_alone) {
            let start = self.range.start + place;
            self.range = start..start + name.len();
        }
        self
    }

    pub fn line(&self) -> usize {
        self.source.line_of(self.range.start)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Atom(Symbol),
    Shares(Path),
    Defined,
    /// The path is tested by a negation, a condition or an `exists`.
    Tested(Demand),
}

#[derive(Clone, Debug)]
pub struct Fact {
    pub path: Path,
    pub claim: Claim,
    pub site: Site,
    /// The definitions that it came through, the one that states it last.
    pub chain: Vec<DefinitionId>,
    pub is_strict: bool,
    /// Some definition in the chain does not end up with it.
    pub is_overridden: bool,
    /// The number of the innermost alternative that it stands in.
    alternative: Option<usize>,
}

#[derive(Default)]
pub struct Facts {
    pub list: Vec<Fact>,
    links: Vec<(Path, Path)>,
    /// Where the facts of the right-hand side of a unification start, if that is known.
    pub first_incoming: Option<usize>,
    /// How many alternatives have been numbered.
    alternatives: usize,
    /// All the stated sharing at once, worked out when first needed.
    sharing: OnceLock<Overlay>,
}

/// One side of a unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hand {
    Left,
    Right,
}

/// The reasons to doubt that a fact supplied a value, the weightiest first. The fact with the least doubt is chosen.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Doubts {
    is_on_other_side: bool,
    is_overridden: bool,
    /// The structure at hand does not show that it, or the alternative that it stands in, holds.
    is_not_taken: bool,
    /// An alternative that merely agrees with a definite fact has not supplied it.
    is_in_alternative: bool,
    is_by_sharing: bool,
    is_unmarked: bool,
}

impl Facts {
    /// Says that two paths lead to one node, though no statement does.
    pub fn link(&mut self, first: &[Symbol], second: &[Symbol]) {
        self.sharing.take();
        self.links.push((first.into(), second.into()));
    }

    /// A copy that lacks some facts.
    pub fn without(&self, is_left_out: impl Fn(&Fact) -> bool) -> Facts {
        let list = self.list.iter().filter(|fact| !is_left_out(fact)).cloned().collect();
        Facts { list, links: self.links.clone(), alternatives: self.alternatives, ..Facts::default() }
    }

    /// Whether any sharing that is stated could make the two paths one.
    pub fn may_coincide(&self, first: &[Symbol], second: &[Symbol]) -> bool {
        let overlay = self.sharing.get_or_init(|| {
            let mut overlay = Overlay::new(&Structure::default());
            for (first, second) in &self.links {
                overlay.join(first, second);
            }
            for fact in &self.list {
                match &fact.claim {
                    Claim::Shares(other) => overlay.join(&fact.path, other),
                    _ => {
                        overlay.add_path(&fact.path);
                    }
                }
            }
            overlay
        });
        first == second || overlay.cell(first).is_some_and(|cell| overlay.cell(second) == Some(cell))
    }

    /// The fact that most likely gave `path` its value in `holder`.
    pub fn supplier(&self, path: &[Symbol], value: Found, holder: Option<&Structure>) -> Option<&Fact> {
        self.likeliest_supplier(None, path, value, holder)
    }

    /// The same, preferring the facts of one side of a unification.
    pub fn supplier_on(&self, hand: Hand, path: &[Symbol], value: Found, holder: Option<&Structure>) -> Option<&Fact> {
        self.likeliest_supplier(Some(hand), path, value, holder)
    }

    fn likeliest_supplier(
        &self,
        hand: Option<Hand>,
        path: &[Symbol],
        value: Found,
        holder: Option<&Structure>,
    ) -> Option<&Fact> {
        const MOST_COMPARED: usize = 64;
        let doubts = |place: usize, fact: &Fact| Doubts {
            is_on_other_side: matches!((hand, self.hand_of(place)), (Some(wanted), Some(own)) if wanted != own),
            is_overridden: fact.is_overridden,
            is_not_taken: match holder {
                Some(holder) => !self.is_taken(fact, holder),
                None => fact.alternative.is_some(),
            },
            is_in_alternative: fact.alternative.is_some(),
            is_by_sharing: !fact.path.starts_with(path),
            is_unmarked: !fact.is_strict,
        };
        let candidates = self.list.iter().enumerate().filter(|(_, fact)| self.may_supply(fact, path, value));
        let (_, likeliest) = candidates.take(MOST_COMPARED).min_by_key(|&(place, fact)| doubts(place, fact))?;
        Some(likeliest)
    }

    /// The side of the unification that the fact at this place in the list belongs to, if that is known.
    fn hand_of(&self, place: usize) -> Option<Hand> {
        Some(if place < self.first_incoming? { Hand::Left } else { Hand::Right })
    }

    fn may_supply(&self, fact: &Fact, path: &[Symbol], value: Found) -> bool {
        match value {
            Found::Atom(atom) => fact.claim == Claim::Atom(atom) && self.may_coincide(&fact.path, path),
            Found::Features(label) => {
                let leads_through = |own: &Path| {
                    (0..own.len()).any(|length| own[length] == label && self.may_coincide(&own[..length], path))
                };
                match &fact.claim {
                    Claim::Tested(_) => false,
                    Claim::Shares(other) => leads_through(&fact.path) || leads_through(other),
                    Claim::Atom(_) | Claim::Defined => leads_through(&fact.path),
                }
            }
        }
    }

    /// Whether `holder` has this fact's atom, and those of the alternative that it stands in.
    pub fn is_taken(&self, fact: &Fact, holder: &Structure) -> bool {
        let holds = |fact: &Fact| !matches!(fact.claim, Claim::Atom(atom) if holder.atom_at(&fact.path) != Some(atom));
        let siblings =
            self.list.iter().filter(|other| fact.alternative.is_some() && other.alternative == fact.alternative);
        holds(fact) && siblings.filter(|other| !other.is_overridden).all(holds)
    }

    /// The negation, condition or `exists` that gave rise to `constraint`.
    pub fn restriction(&self, constraint: &Constraint) -> Option<&Fact> {
        // `exists` and `not exists` test the same thing, and a conditional can turn one into the other.
        let is_about_existence = |demand| !matches!(demand, Demand::Not(_));
        let is_same = |demand| {
            demand == constraint.demand || (is_about_existence(demand) && is_about_existence(constraint.demand))
        };
        let tests = |fact: &&Fact| {
            matches!(fact.claim, Claim::Tested(demand) if is_same(demand))
                && self.may_coincide(&fact.path, &constraint.path)
        };
        self.list.iter().filter(tests).min_by_key(|fact| fact.claim != Claim::Tested(constraint.demand))
    }

    /// The facts that share a node with `path` or with a prefix of it.
    pub fn sharing_at(&self, path: &[Symbol]) -> impl Iterator<Item = &Fact> {
        self.list.iter().filter(move |fact| {
            matches!(fact.claim, Claim::Shares(_))
                && (0..=path.len()).any(|length| self.may_coincide(&fact.path, &path[..length]))
        })
    }
}
