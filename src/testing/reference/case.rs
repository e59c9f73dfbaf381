//! A case: a graph, and the negations, demands and conditionals that are pending on it.

use std::collections::BTreeMap;

use super::formula::{Formula, Place};
use crate::engine::structure::Symbol;
use crate::testing::Table;
use crate::testing::language::Test;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    MergedInto(usize),
    Atom(Symbol),
    Soft(Symbol),
    Features(BTreeMap<Symbol, usize>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    pub nodes: Vec<Node>,
    pub pending: Vec<Formula>,
    pub names_lexical_rule: bool,
    /// Whether the language leaves it open if this case counts beside a more general one.
    pub may_be_absorbed: bool,
}

impl Case {
    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn blank(&mut self) -> usize {
        self.add(Node::Features(BTreeMap::new()))
    }

    pub fn find(&self, node: usize) -> usize {
        if let Node::MergedInto(other) = self.nodes[node] { self.find(other) } else { node }
    }

    pub fn node(&self, node: usize) -> &Node {
        &self.nodes[self.find(node)]
    }

    pub fn arcs(&self, node: usize) -> BTreeMap<Symbol, usize> {
        let Node::Features(arcs) = self.node(node) else { return BTreeMap::new() };
        arcs.iter().map(|(&label, &child)| (label, self.find(child))).collect()
    }

    /// The same place, said of the last node on the way that is there.
    pub fn nearest(&self, place: &Place) -> Place {
        let mut node = self.find(place.node);
        let mut path = &place.path[..];
        while let (Node::Features(arcs), [label, rest @ ..]) = (&self.nodes[node], path)
            && let Some(&child) = arcs.get(label)
        {
            (node, path) = (self.find(child), rest);
        }
        Place { node, path: path.to_vec() }
    }

    pub fn at(&self, place: &Place) -> Option<usize> {
        let nearest = self.nearest(place);
        nearest.path.is_empty().then_some(nearest.node)
    }

    pub fn below(&self, node: usize) -> Vec<usize> {
        let mut nodes = vec![self.find(node)];
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            for child in self.arcs(node).into_values() {
                if !nodes.contains(&child) {
                    nodes.push(child);
                }
            }
            next += 1;
        }
        nodes
    }

    pub fn unify(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        let rank = |node: &Node| match node {
            Node::Features(arcs) if arcs.is_empty() => 0,
            Node::Soft(_) => 1,
            _ => 2,
        };
        let (weaker, stronger) =
            if rank(&self.nodes[first]) < rank(&self.nodes[second]) { (first, second) } else { (second, first) };
        if weaker == stronger {
            return true;
        }
        let gone = std::mem::replace(&mut self.nodes[weaker], Node::MergedInto(stronger));
        match gone {
            _ if rank(&gone) < 2 => true,
            Node::Features(arcs) => arcs.into_iter().all(|(label, child)| {
                let holder = self.find(stronger);
                let Node::Features(own) = &mut self.nodes[holder] else { return false };
                let existing = *own.entry(label).or_insert(child);
                self.unify(existing, child)
            }),
            atom => atom == self.nodes[stronger],
        }
    }

    /// Unifies `value` with what is at `place`.
    pub fn put(&mut self, place: &Place, value: usize) -> bool {
        let holder = place.path.iter().rfold(value, |inner, &label| self.add(Node::Features([(label, inner)].into())));
        self.unify(place.node, holder)
    }

    pub fn has_cycle(&self) -> bool {
        fn reaches_itself(case: &Case, node: usize, trail: &mut Vec<usize>, done: &mut [bool]) -> bool {
            let node = case.find(node);
            let Node::Features(arcs) = &case.nodes[node] else { return false };
            if done[node] || trail.contains(&node) {
                return !done[node];
            }
            trail.push(node);
            let is_found = arcs.values().any(|&child| reaches_itself(case, child, trail, done));
            trail.pop();
            done[node] = true;
            is_found
        }
        let mut done = vec![false; self.nodes.len()];
        (0..self.nodes.len()).any(|node| reaches_itself(self, node, &mut Vec::new(), &mut done))
    }

    /// The cases of this one and `formula` that have no clash, no cycle and no broken negation.
    pub fn with(&self, formula: &Formula) -> Vec<Case> {
        let mut cases = self.clone().extended(formula);
        cases.retain(Case::is_consistent);
        cases
    }

    fn extended(mut self, formula: &Formula) -> Vec<Case> {
        let mut put = |places: &[&Place], node: Node| {
            let value = self.add(node);
            places.iter().all(|place| self.put(place, value))
        };
        let blank = Node::Features(BTreeMap::new());
        let fits = match formula {
            Formula::Defined(place) => put(&[place], blank),
            Formula::Soft(place, atom) => put(&[place], Node::Soft(*atom)),
            Formula::Shared(first, second) => put(&[first, second], blank),
            Formula::Test(Test::Is(place, atom)) => put(&[place], Node::Atom(*atom)),
            Formula::Test(Test::Exists(place)) => put(&[place], blank) && self.keep(formula),
            Formula::Test(test) if test.pushed_in() != *formula => return self.extended(&test.pushed_in()),
            Formula::Test(_) | Formula::If(..) => self.keep(formula),
            Formula::All(all) => {
                let add = |cases: Vec<Case>, one| cases.into_iter().flat_map(|case| case.extended(one)).collect();
                return all.iter().fold(vec![self], add);
            }
            Formula::Any(all) => return all.iter().flat_map(|one| self.clone().extended(one)).collect(),
            Formula::Names => return vec![Case { names_lexical_rule: true, ..self }],
            Formula::Absorbing(inner) => return Case { may_be_absorbed: true, ..self }.extended(inner),
        };
        if fits { vec![self] } else { Vec::new() }
    }

    fn keep(&mut self, formula: &Formula) -> bool {
        self.pending.push(formula.clone());
        true
    }

    pub fn is_consistent(&self) -> bool {
        !self.has_cycle() && self.pending.iter().all(|one| !matches!(one, Formula::Test(test) if !self.passes(test)))
    }

    pub fn demands(&self) -> impl Iterator<Item = &Place> {
        self.pending
            .iter()
            .filter_map(|one| if let Formula::Test(Test::Exists(place)) = one { Some(place) } else { None })
    }

    /// Whether the graph as it stands passes the test. A value that is demanded counts as given.
    pub fn passes(&self, test: &Test<Place>) -> bool {
        match test {
            Test::Is(place, atom) => self.at(place).is_some_and(|node| self.nodes[node] == Node::Atom(*atom)),
            Test::Exists(place) => self.at(place).is_some_and(|node| match &self.nodes[node] {
                Node::Atom(atom) => *atom != Symbol::NONE,
                _ => !self.arcs(node).is_empty() || self.demands().any(|demand| self.at(demand) == Some(node)),
            }),
            Test::Not(inner) => !self.passes(inner),
            Test::All(tests) => tests.iter().all(|test| self.passes(test)),
            Test::Any(tests) => tests.iter().any(|test| self.passes(test)),
        }
    }

    fn satisfies(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Defined(place) => self.at(place).is_some(),
            Formula::Soft(place, _) => self.at(place).is_some_and(|node| self.nodes[node] != Node::Features([].into())),
            Formula::Shared(first, second) => self.at(first).zip(self.at(second)).is_some_and(|(first, second)| {
                first == second || matches!(self.nodes[first], Node::Atom(_)) && self.nodes[first] == self.nodes[second]
            }),
            Formula::Test(test) => self.passes(test),
            Formula::All(all) => all.iter().all(|one| self.satisfies(one)),
            // An alternative that names the lexical rule has to be tried, even if another holds already.
            Formula::Any(all) => all.iter().any(|one| self.satisfies(one)) && !formula.names_lexical_rule(),
            Formula::If(test, then, otherwise) => self.satisfies(if self.passes(test) { then } else { otherwise }),
            Formula::Names => self.names_lexical_rule,
            Formula::Absorbing(inner) => self.satisfies(inner),
        }
    }

    /// The cases in which each conditional that is decided has given way to its consequence, and the graph as it
    /// stands satisfies each that is not. Where it would not, or one side is impossible, both are tried.
    pub fn satisfied(self) -> Vec<Case> {
        let mut unmet = None;
        for (number, formula) in self.pending.iter().enumerate() {
            let Formula::If(test, then, otherwise) = formula else { continue };
            let mut rest = self.clone();
            rest.pending.remove(number);
            let [holds, fails] = [test.clone(), test.clone().denied()].map(Formula::Test);
            for (guard, opposite_side) in [(&holds, otherwise), (&fails, then)] {
                if rest.with(guard).is_empty() {
                    return rest.with(opposite_side).into_iter().flat_map(Case::satisfied).collect();
                }
            }
            let sides = [vec![holds, (**then).clone()], vec![fails, (**otherwise).clone()]].map(Formula::All);
            let is_forced = sides.iter().any(|side| rest.with(side).is_empty());
            if unmet.is_none() && (is_forced || !self.satisfies(formula)) {
                unmet = Some(Case { may_be_absorbed: true, ..rest }.with(&Formula::Any(sides.into())));
            }
        }
        unmet.map_or(vec![self], |sides| sides.into_iter().flat_map(Case::satisfied).collect())
    }

    pub fn table(&self, root: usize) -> Table {
        let mut paths = BTreeMap::new();
        let mut agenda = vec![(Vec::new(), self.find(root))];
        while let Some((path, node)) = agenda.pop() {
            agenda.extend(self.arcs(node).into_iter().map(|(label, child)| ([&path[..], &[label]].concat(), child)));
            paths.insert(path, if let Node::Atom(atom) = self.nodes[node] { Ok(atom) } else { Err(node) });
        }
        Table::from_paths(paths)
    }

    /// Adds a copy of `other`, and gives the amount by which the numbers of its nodes have grown.
    pub fn append(&mut self, other: &Case) -> usize {
        let shift = self.nodes.len();
        self.nodes.extend(other.nodes.iter().map(|node| match node {
            Node::MergedInto(other) => Node::MergedInto(other + shift),
            Node::Features(arcs) => Node::Features(arcs.iter().map(|(&label, child)| (label, child + shift)).collect()),
            atom => atom.clone(),
        }));
        let mut shifted = |place: &Place| Place { node: place.node + shift, path: place.path.clone() };
        self.pending.extend(other.pending.iter().map(|formula| formula.moved(&mut shifted)));
        self.may_be_absorbed |= other.may_be_absorbed;
        shift
    }

    /// Says each pending formula of the `images` of its places. If one has several, there is a copy for each.
    pub fn relocate(&mut self, images: impl Fn(&Place) -> Vec<Place>) {
        for formula in std::mem::take(&mut self.pending) {
            let mut copies = 1;
            let mut number = 0;
            while number < copies {
                self.pending.push(formula.moved(&mut |place| {
                    let all = images(place);
                    copies = copies.max(all.len());
                    all[number.min(all.len() - 1)].clone()
                }));
                number += 1;
            }
        }
    }
}
