//! What the parser works out from a grammar once: numbered categories, and which can start which.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Goal;
use super::quick_check::QuickCheck;
use crate::description::Description;
use crate::grammar::{DefinitionId, Filler, Grammar, Meaning, Rule};
use crate::structure::Symbol;
use crate::syntax::{Diagnostic, Kind, Role, did_you_mean};

/// The number of a category, or of a word that stands in a rule.
pub type Category = u32;

/// As a daughter, `X`. As a constituent's category, one that its features leave open.
pub const ANY: Category = 0;
/// Any category that no rule mentions.
const OTHER: Category = 1;

pub struct RuleEntry {
    pub id: DefinitionId,
    pub rule: Arc<Rule>,
    /// Where its positions start in [`Tables::categories`].
    first: u32,
}

pub struct Tables {
    pub grammar: Arc<Grammar>,
    pub rules: Vec<RuleEntry>,
    numbers: FxHashMap<Filler, Category>,
    /// For each position of each rule, the category that fills it; at position 0, the mother's.
    categories: Vec<Category>,
    /// Whether a category might be empty, features aside.
    nullable: Vec<bool>,
    /// For each category, those that can stand first in it, and those that it can stand first in.
    corners: Vec<Vec<Category>>,
    parents: Vec<Vec<Category>>,
    /// For each position of each rule, where the categories that can come next stand in `followers`.
    lookaheads: Vec<Lookahead>,
    followers: Vec<Category>,
    pub quick_check: QuickCheck,
    pub category_label: Symbol,
    pub has_expressions: bool,
    /// Whether a phrase that has no category can stand for any, or only for an `X`.
    pub has_wildcards: bool,
    pub merges_duplicates: bool,
    pub twins: FxHashMap<u32, Vec<u32>>,
    /// The words inside entries of several words, and the most words in one entry.
    pub pieces: FxHashSet<Symbol>,
    pub longest_entry: usize,
}

/// What has to be able to begin after a daughter, for its rule to go on. Empty if the rule can end there.
#[derive(Clone, Copy)]
pub struct Lookahead(u32, u32);

/// A set of categories.
#[derive(Clone, Default)]
pub struct Categories(fixedbitset::FixedBitSet);

impl Categories {
    pub fn contains(&self, category: Category) -> bool {
        self.0.contains(category as usize)
    }
}

impl Tables {
    pub fn new(grammar: Arc<Grammar>) -> Tables {
        let (mut rules, mut categories, mut numbers) =
            (Vec::new(), Vec::new(), FxHashMap::from_iter([(Filler::Any, ANY)]));
        for id in grammar.of_kind(Kind::Rule) {
            let Meaning::Rule(rule) = &grammar[id].compiled.meaning else { continue };
            rules.push(RuleEntry { id, rule: rule.clone(), first: categories.len() as u32 });
            for position in 0..rule.positions.len() {
                let next = numbers.len() as Category + OTHER;
                categories.push(*numbers.entry(rule.slot_at(position).filler).or_insert(next));
            }
        }
        let phrases: Vec<_> = grammar.names(Kind::Word).map(Symbol::as_str).filter(|form| form.contains(' ')).collect();
        let count = numbers.len() + 1;
        let mut tables = Tables {
            category_label: grammar.parameters.feature(Role::Category),
            pieces: phrases.iter().flat_map(|phrase| phrase.split_whitespace()).map(Symbol::new).collect(),
            longest_entry: phrases.iter().map(|phrase| phrase.split_whitespace().count()).max().unwrap_or(1),
            has_expressions: grammar.has_label(Symbol::EXPRESSION),
            has_wildcards: grammar.has_wildcards(),
            merges_duplicates: grammar.merges_duplicates(),
            twins: if grammar.merges_duplicates() { super::twins::find(&rules) } else { FxHashMap::default() },
            nullable: vec![false; count],
            corners: vec![Vec::new(); count],
            parents: vec![Vec::new(); count],
            lookaheads: Vec::with_capacity(categories.len()),
            followers: Vec::new(),
            quick_check: QuickCheck::default(),
            grammar,
            rules,
            numbers,
            categories,
        };
        tables.find_nullable();
        tables.find_corners();
        tables.find_lookaheads();
        tables.quick_check = QuickCheck::new(&tables);
        tables
    }

    pub fn category_count(&self) -> usize {
        self.nullable.len()
    }

    pub fn number(&self, filler: Filler) -> Category {
        self.numbers.get(&filler).copied().unwrap_or(OTHER)
    }

    /// Whether a grammar uses `X` as the name of a category, as NLTK's may.
    pub fn is_any(&self, category: Symbol) -> bool {
        category == Symbol::X && !self.numbers.contains_key(&Filler::Category(Symbol::X))
    }

    pub fn is_terminal(&self, word: Symbol) -> bool {
        self.numbers.contains_key(&Filler::Word(word))
    }

    pub fn terminals(&self) -> impl Iterator<Item = Symbol> {
        self.numbers.keys().filter_map(|filler| if let Filler::Word(word) = filler { Some(*word) } else { None })
    }

    /// All but the words that stand in rules.
    pub fn phrase_categories(&self) -> impl Iterator<Item = Category> {
        let mut categories: Vec<_> = self
            .numbers
            .iter()
            .filter(|(filler, _)| !matches!(filler, Filler::Word(_)))
            .map(|(_, &number)| number)
            .collect();
        categories.sort_unstable();
        categories.into_iter()
    }

    pub fn category_at(&self, rule: u32, position: u32) -> Category {
        self.categories[(self.rules[rule as usize].first + position) as usize]
    }

    /// Whether `test` accepts a category that can come first after `position`. `None` stands for the end of the rule.
    pub fn can_continue(&self, rule: u32, position: u32, test: &mut impl FnMut(Option<Category>) -> bool) -> bool {
        let positions = &self.rules[rule as usize].rule.positions;
        let mut reached = smallvec::SmallVec::<[u32; 8]>::from_slice(&[position]);
        for place in 0.. {
            let Some(&here) = reached.get(place) else { break };
            if positions[here as usize].is_final && test(None) {
                return true;
            }
            for &next in &positions[here as usize].next {
                let category = self.category_at(rule, next);
                if test(Some(category)) {
                    return true;
                }
                if self.nullable[category as usize] && !reached.contains(&next) {
                    reached.push(next);
                }
            }
        }
        false
    }

    fn find_nullable(&mut self) {
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for rule in 0..self.rules.len() as u32 {
                let mother = self.category_at(rule, 0);
                if (mother == ANY || !self.nullable[mother as usize])
                    && self.can_continue(rule, 0, &mut |next| next.is_none())
                {
                    let affected =
                        if mother == ANY { 0..self.nullable.len() } else { mother as usize..mother as usize + 1 };
                    is_growing |= self.nullable[affected.clone()].contains(&false);
                    self.nullable[affected].fill(true);
                    self.nullable[ANY as usize] = true;
                }
            }
        }
    }

    fn find_corners(&mut self) {
        let mut pairs = Vec::new();
        for rule in 0..self.rules.len() as u32 {
            self.can_continue(rule, 0, &mut |corner| {
                pairs.extend(corner.map(|corner| (self.category_at(rule, 0), corner)));
                false
            });
        }
        pairs.sort_unstable();
        pairs.dedup();
        for (mother, corner) in pairs {
            self.corners[mother as usize].push(corner);
            self.parents[corner as usize].push(mother);
        }
    }

    fn find_lookaheads(&mut self) {
        let mut followers = Vec::new();
        for rule in 0..self.rules.len() {
            for position in 0..self.rules[rule].rule.positions.len() as u32 {
                let first = followers.len();
                let can_end = self.can_continue(rule as u32, position, &mut |next| {
                    followers.extend(next);
                    next.is_none()
                });
                if can_end {
                    followers.truncate(first);
                }
                self.lookaheads.push(Lookahead(first as u32, followers.len() as u32));
            }
        }
        self.followers = followers;
    }

    pub fn lookahead(&self, rule: u32, position: u32) -> Lookahead {
        self.lookaheads[(self.rules[rule as usize].first + position) as usize]
    }

    #[inline]
    pub fn allows(&self, Lookahead(first, end): Lookahead, possible: &Categories) -> bool {
        first == end || self.followers[first as usize..end as usize].iter().any(|&next| possible.contains(next))
    }

    fn closure(
        &self,
        links: &[Vec<Category>],
        mut agenda: Vec<Category>,
        admits: impl Fn(Category) -> bool,
    ) -> Categories {
        let mut set = fixedbitset::FixedBitSet::with_capacity(self.category_count());
        // Whatever is there can be an `X`, and an `X` can be whatever is wanted.
        if !agenda.is_empty() {
            set.insert(ANY as usize);
            agenda.extend(&links[ANY as usize]);
        }
        while let Some(category) = agenda.pop() {
            if category == ANY {
                set.insert_range(..);
                break;
            }
            if admits(category) && !set.put(category as usize) {
                agenda.extend(&links[category as usize]);
            }
        }
        Categories(set)
    }

    /// The categories that can begin with one of `firsts`.
    pub fn beginning_with(&self, firsts: Vec<Category>) -> Categories {
        self.closure(&self.parents, firsts, |_| true)
    }

    /// Those of `possible` that can stand first in one of `wanted`.
    pub fn predicted_by(&self, wanted: Vec<Category>, possible: &Categories) -> Categories {
        self.closure(&self.corners, wanted, |category| possible.contains(category))
    }

    /// The category `asked` for, or else the start symbol, or else the mother of the first rule.
    pub fn goal(&self, asked: Option<&str>) -> Result<Goal, Diagnostic> {
        let grammar = &self.grammar;
        let plain =
            |category| Goal { category, condition: Description::default(), parameter: None, is_by_default: false };
        if let Some(asked) = asked {
            let of_rules = self
                .numbers
                .keys()
                .filter_map(|filler| if let Filler::Category(name) = filler { Some(*name) } else { None });
            let entries = grammar.of_kind(Kind::Word).flat_map(|id| grammar[id].compiled.meaning.descriptions());
            let known: Vec<_> =
                of_rules.chain(entries.filter_map(|entry| entry.definite.atom_at(&[self.category_label]))).collect();
            let unknown = || {
                Diagnostic::error(format!("the grammar has no category `{asked}`"))
                    .help(did_you_mean(asked, known.iter().map(|name| name.as_str())))
            };
            return Some(Symbol::new(asked)).filter(|asked| known.contains(asked)).map(plain).ok_or_else(unknown);
        }
        let no_rules = || {
            Diagnostic::error("the grammar has no rules to parse with")
                .hint("add one such as `Rule S -> NP VP.`, or load a grammar that has some")
        };
        let ((category, condition), parameter) = (grammar.goal().ok_or_else(no_rules)?, grammar.parameters.start);
        Ok(Goal { category, condition, parameter, is_by_default: parameter.is_none() })
    }
}
