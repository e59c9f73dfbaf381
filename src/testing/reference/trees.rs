//! Parsing by trying every rule on every way of cutting the words. A tree's case has all its nodes in one graph.

use std::collections::BTreeMap;

use super::case::{Case, Node};
use super::formula::{Formula, Place, Scope};
use super::lexicon::{observed, satisfied};
use super::operations::at;
use super::{Meaning, NoAnswer};
use crate::engine::structure::Symbol;
use crate::testing::language::{GrammarSpec, Logic, Rule, Test};
use crate::testing::{Table, most_general};

/// How many rules in a row are tried over the same words.
const DEPTH: usize = 4;
/// How many cases may be made for one sentence.
const FUEL: usize = 2_500;

/// Each case has the same number of nodes, so that these can be known by their numbers. Node 0 is the phrase's own.
#[derive(Clone)]
struct Phrase {
    cases: Vec<Case>,
    /// The phrases of the tree, each before those below it.
    phrases: Vec<usize>,
    /// The `==` on mothers, which are put to the finished tree again.
    checks: Vec<(Place, Logic)>,
    /// This phrase and those below it that cover the same words, each as its structure if it is just a structure.
    stack: Vec<Option<Table>>,
    is_overwritten: bool,
}

pub struct Parse {
    /// The readings of each phrase, the root first.
    pub values: Vec<Vec<Table>>,
    /// Whether it has a `<=`, after which the phrases below show their old values.
    pub is_overwritten: bool,
}

/// A rule with some of its daughters: the constituent's place, the phrase, and whether that covers all the words.
type Daughters<'p> = Vec<(usize, &'p Phrase, bool)>;

struct Chart<'g> {
    grammar: &'g GrammarSpec,
    phrases: BTreeMap<Vec<&'g str>, Vec<Phrase>>,
    fuel: usize,
}

/// Gives all cases the same number of nodes.
fn evened(mut cases: Vec<Case>) -> Vec<Case> {
    let most = cases.iter().map(|case| case.nodes.len()).max().unwrap_or(0);
    for case in &mut cases {
        case.nodes.resize(most, Node::Atom(Symbol::NONE));
    }
    cases
}

impl Phrase {
    fn new(cases: Vec<Case>) -> Phrase {
        let is_plain =
            |case: &Case| case.pending.is_empty() && !case.nodes.iter().any(|node| matches!(node, Node::Soft(_)));
        let structure = match &cases[..] {
            [only] if is_plain(only) => Some(only.table(0)),
            _ => None,
        };
        Phrase {
            cases: evened(cases),
            phrases: vec![0],
            checks: Vec::new(),
            stack: vec![structure],
            is_overwritten: false,
        }
    }
}

impl<'g> Chart<'g> {
    fn fill(&mut self, words: &[&'g str]) -> Result<(), NoAnswer> {
        let mut entries = Vec::new();
        for word in self.grammar.words.iter().filter(|word| words == [word.form]) {
            entries.extend(self.grammar.entries(word)?.into_iter().map(|Meaning { cases, .. }| Phrase::new(cases)));
        }
        self.phrases.insert(words.to_vec(), entries.clone());
        for _ in 0..DEPTH {
            let mut found = entries.clone();
            let mut fuel = self.fuel;
            for rule in &self.grammar.rules {
                for daughters in self.daughters(rule, words)? {
                    found.extend(combine(rule, &daughters, &mut fuel)?);
                }
            }
            self.fuel = fuel;
            let count = found.len();
            if self.phrases.insert(words.to_vec(), found).is_some_and(|before| before.len() == count) {
                return Ok(());
            }
        }
        Err(NoAnswer)
    }

    fn daughters(&self, rule: &Rule, words: &[&'g str]) -> Result<Vec<Daughters<'_>>, NoAnswer> {
        let mut partial: Vec<(usize, Daughters)> = vec![(0, Vec::new())];
        for (place, constituent) in rule.constituents.iter().enumerate().skip(1) {
            let category = Test::Is(at(0, &[Symbol::CAT]), Symbol::new(constituent.category));
            let may_fit = |phrase: &&Phrase| {
                let fits = |case: &Case| case.at(&at(0, &[Symbol::CAT])).is_none() || case.passes(&category);
                constituent.category == "X" || phrase.cases.iter().any(fits)
            };
            let mut longer = if constituent.is_optional { partial.clone() } else { Vec::new() };
            for (start, daughters) in &partial {
                for end in *start..=words.len() {
                    for phrase in self.phrases[&words[*start..end]].iter().filter(may_fit) {
                        longer.push((end, [&daughters[..], &[(place, phrase, end - start == words.len())]].concat()));
                    }
                }
            }
            if longer.len() > FUEL {
                return Err(NoAnswer);
            }
            partial = longer;
        }
        Ok(partial.into_iter().filter(|(end, _)| *end == words.len()).map(|(_, daughters)| daughters).collect())
    }
}

/// The mother that `rule` makes of these daughters, if it accepts them.
fn combine(rule: &Rule, daughters: &Daughters, fuel: &mut usize) -> Result<Option<Phrase>, NoAnswer> {
    let is_present = |place: &usize| *place == 0 || daughters.iter().any(|(own, ..)| own == place);
    let (present, absent): (Vec<_>, Vec<_>) = (0..rule.constituents.len()).partition(is_present);
    let mut start = Case::default();
    let (mother, root) = (start.blank(), start.blank());
    start.put(&at(root, &[rule.label(0)]), mother);
    let scope = Scope::of_rule(root, absent.into_iter().map(|place| rule.label(place)).collect());
    let mut terms = vec![scope.term(&rule.body)];
    for place in present.into_iter().filter(|&place| rule.constituents[place].category != "X") {
        let category = Symbol::new(rule.constituents[place].category);
        terms.push(Formula::Test(Test::Is(at(root, &[rule.label(place), Symbol::CAT]), category)));
    }

    let mut cases = start.with(&Formula::All(terms));
    let mut phrases = vec![mother];
    let mut checks = Vec::new();
    for &(place, daughter, _) in daughters {
        cases = evened(cases);
        let shift = cases.first().map_or(0, |case| case.nodes.len());
        phrases.extend(daughter.phrases.iter().map(|node| node + shift));
        checks.extend(
            daughter.checks.iter().map(|(at, logic)| (Place { node: at.node + shift, ..at.clone() }, logic.clone())),
        );
        *fuel = fuel.checked_sub(cases.len() * daughter.cases.len()).ok_or(NoAnswer)?;
        let attached = |(case, own): (&Case, &Case)| {
            let mut case = case.clone();
            case.append(own);
            (case.put(&at(root, &[rule.label(place)]), shift) && case.is_consistent()).then_some(case)
        };
        cases = cases
            .iter()
            .flat_map(|case| daughter.cases.iter().map(move |own| (case, own)))
            .filter_map(attached)
            .collect();
    }

    let mut is_overwritten = daughters.iter().any(|(_, daughter, _)| daughter.is_overwritten);
    for (target, source) in &rule.unions {
        if scope.place(target).is_some() && source.path().is_none_or(|path| scope.place(path).is_some()) {
            is_overwritten = true;
            cases = observed(cases, root)?;
            for case in &mut cases {
                case.priority_union(root, target, source);
            }
            cases.retain(Case::is_consistent);
        }
    }
    for (target, logic) in &rule.checks {
        let Some(place) = scope.place(target) else { continue };
        cases = observed(cases, root)?;
        cases.retain(|case| case.meets(&place, logic));
        if target[0] == rule.label(0) {
            checks.push((at(mother, &target[1..]), logic.clone()));
        }
    }
    if satisfied(cases.clone()).is_empty() {
        return Ok(None);
    }

    // A tree in which a phrase stands above its equal is not counted. What is equal is clear of plain structures only.
    let mut phrase = Phrase { phrases, checks, is_overwritten, ..Phrase::new(cases) };
    if !phrase.checks.is_empty() {
        phrase.stack[0] = None;
    }
    for &(_, daughter, _) in daughters.iter().filter(|(.., covers_all)| *covers_all) {
        if phrase.stack[0].is_some() && daughter.stack.contains(&phrase.stack[0]) {
            return Ok(None);
        }
        phrase.stack.extend(daughter.stack.iter().cloned());
    }
    Ok(Some(phrase))
}

impl Case {
    /// An overridable atom is a value too, now that nothing can override it.
    fn meets_its_demands(&self) -> bool {
        let is_met = |place| self.at(place).is_some_and(|node| *self.node(node) != Node::Features(BTreeMap::new()));
        self.demands().all(is_met)
    }
}

impl GrammarSpec {
    pub fn parses(&self, sentence: &str) -> Result<Vec<Parse>, NoAnswer> {
        let words: Vec<_> = sentence.split(' ').collect();
        let mut chart = Chart { grammar: self, phrases: BTreeMap::new(), fuel: FUEL };
        for length in 0..=words.len() {
            for piece in (0..=words.len() - length).map(|start| &words[start..start + length]) {
                if !chart.phrases.contains_key(piece) {
                    chart.fill(piece)?;
                }
            }
        }
        let category = Formula::Test(Test::Is(at(0, &[Symbol::CAT]), Symbol::new("S")));
        let goal = Formula::All(vec![category.clone(), Scope::at(0).term(&self.start_condition)]);
        let mut parses = Vec::new();
        for Phrase { cases, phrases, checks, is_overwritten, .. } in &chart.phrases[&words] {
            let mut cases: Vec<_> = cases.iter().flat_map(|case| case.with(&category)).collect();
            if !checks.is_empty() || satisfied(cases.clone()).iter().any(|case| !case.meets_its_demands()) {
                cases = observed(cases, 0)?;
                cases.retain(|case| case.meets_its_demands() && checks.iter().all(|(at, logic)| case.meets(at, logic)));
            }
            cases = satisfied(cases.iter().flat_map(|case| case.with(&goal)).collect());
            if !cases.iter().all(Case::meets_its_demands) {
                cases = observed(cases, 0)?;
                cases.retain(Case::meets_its_demands);
            }
            if !cases.is_empty() {
                let readings = |&node: &usize| most_general(cases.iter().map(|case| case.table(node)).collect());
                parses.push(Parse { values: phrases.iter().map(readings).collect(), is_overwritten: *is_overwritten });
            }
        }
        Ok(parses)
    }
}
