//! `<=`, `==` and lexical rules, each on one case.

use std::collections::BTreeMap;

use super::case::{Case, Node};
use super::formula::{Formula, Place};
use crate::engine::structure::Symbol;
use crate::testing::language::{Leaf, Logic, Path, Source, Test};

/// For an old and a new node, the one that stands for both.
type Overlaid = BTreeMap<(usize, usize), usize>;

pub fn at(node: usize, path: &[Symbol]) -> Place {
    Place { node, path: path.to_vec() }
}

impl Case {
    fn value_of(&mut self, source: &Source, root: usize) -> Option<usize> {
        match source {
            Source::Atom(atom) => Some(self.add(Node::Atom(*atom))),
            Source::Path(path) => self.at(&at(root, path)),
        }
    }

    fn is_blank(&self, node: usize) -> bool {
        *self.node(node) == Node::Features(BTreeMap::new())
    }

    fn is_atom(&self, node: usize) -> bool {
        matches!(self.node(node), Node::Atom(_))
    }

    /// Says each pending formula of the nodes that are there now, so that it stays with them when arcs change.
    fn pin_pending(&mut self) {
        self.pending = self.pending.iter().map(|formula| formula.moved(&mut |place| self.nearest(place))).collect();
    }

    fn drop_demands(&mut self, is_void: impl Fn(&Place) -> bool) {
        self.pending = self.pending.iter().map(|formula| formula.without_demands(&is_void)).collect();
        self.pending.retain(|formula| !matches!(formula, Formula::Defined(_)));
    }

    /// A new node like `node`, in which `path` leads to `value`. Those on the way are new too.
    fn replaced(&mut self, node: usize, path: &[Symbol], value: usize) -> usize {
        let [label, rest @ ..] = path else { return value };
        let mut arcs = self.arcs(node);
        let child = arcs.get(label).copied().unwrap_or_else(|| self.blank());
        arcs.insert(*label, self.replaced(child, rest, value));
        self.add(Node::Features(arcs))
    }

    fn overlay(&mut self, old: usize, new: usize, overlaid: &mut Overlaid) -> usize {
        if old == new || (self.is_blank(new) && !self.is_blank(old)) {
            return old;
        }
        if self.is_blank(old) && self.is_blank(new) {
            overlaid.insert((old, new), new);
        }
        let (mut arcs, theirs) = (self.arcs(old), self.arcs(new));
        if arcs.is_empty() || theirs.is_empty() {
            return new;
        }
        if let Some(&merged) = overlaid.get(&(old, new)) {
            return merged;
        }
        for (label, child) in theirs {
            let value = arcs.get(&label).map_or(child, |&ours| self.overlay(ours, child, overlaid));
            arcs.insert(label, value);
        }
        let merged = self.add(Node::Features(arcs));
        overlaid.insert((old, new), merged);
        merged
    }

    /// `<target> <= source`, in the rule whose constituents are the features of `root`. It may leave a cycle.
    pub fn priority_union(&mut self, root: usize, target: &[Symbol], source: &Source) {
        let Some(new) = self.value_of(source, root) else { return };
        let holder_at = |length| Some((self.at(&at(root, &target[..length]))?, &target[length..]));
        let (holder, rest) =
            (0..target.len()).rev().filter_map(holder_at).find(|(node, _)| !self.is_atom(*node)).unwrap();
        let old = self.at(&at(holder, rest));
        let mut overlaid = Overlaid::new();
        let value = old.map_or(new, |old| self.overlay(old, new, &mut overlaid));
        if old == Some(value) {
            return;
        }

        self.pin_pending();
        // What is said of a place that had no value, and now gets one, goes to a node that nothing leads to.
        let blanks: Vec<_> = (0..=rest.len()).map(|_| self.blank()).collect();
        let had_features = !self.arcs(holder).is_empty();
        let overwritten = |place: &Place| match place.path.strip_prefix(rest) {
            _ if place.node != holder || (place.path.is_empty() && had_features) => None,
            Some(further) => Some(at(blanks[rest.len()], further)),
            None => rest.starts_with(&place.path).then(|| at(blanks[place.path.len()], &[])),
        };
        let mut passed_on = Vec::new();
        for demand in self.demands().filter(|demand| self.is_blank(demand.node)) {
            let heirs = overlaid.iter().filter(|((old, _), _)| *old == demand.node);
            passed_on.extend(heirs.map(|(_, &heir)| Formula::Test(Test::Exists(at(heir, &[])))));
        }
        let mut lost = old.map_or(Vec::new(), |old| self.below(old));
        lost.retain(|&node| !self.is_atom(node) && !self.below(value).contains(&node));
        self.drop_demands(|place| lost.contains(&place.node) || overwritten(place).is_some());
        let before = self.clone();
        self.relocate(|place| {
            let mut images = vec![overwritten(place).unwrap_or(place.clone())];
            for (&(old, new), &merged) in overlaid.iter().filter(|&(&(_, new), &merged)| merged != new) {
                let lacks_feature = place.path.first().is_some_and(|label| !before.arcs(merged).contains_key(label));
                if (place.node == old || place.node == new) && lacks_feature {
                    images.push(at(merged, &place.path));
                }
            }
            images
        });
        self.pending.extend(passed_on);
        let changed = self.replaced(holder, rest, value);
        self.nodes[holder] = Node::MergedInto(changed);
    }

    /// `<target> == logic`. A path that is not defined passes.
    pub fn meets(&self, target: &Place, logic: &Logic) -> bool {
        self.at(target).is_none_or(|node| self.holds(logic, node, &mut None))
    }

    fn holds(&self, logic: &Logic, node: usize, variable: &mut Option<Symbol>) -> bool {
        let mut both = |left, right| (self.holds(left, node, variable), self.holds(right, node, variable));
        match logic {
            Logic::And(left, right) => both(left, right) == (true, true),
            Logic::Or(left, right) => both(left, right) != (false, false),
            Logic::Implies(left, right) => both(left, right) != (true, false),
            Logic::Iff(left, right) => matches!(both(left, right), (true, true) | (false, false)),
            Logic::Not(inner) => !self.holds(inner, node, variable),
            Logic::Pattern(path, leaf) => match (leaf, self.at(&at(node, path)).map(|found| self.node(found))) {
                (Leaf::Anything, found) => found.is_some(),
                (Leaf::Atom(wanted), Some(Node::Atom(atom) | Node::Soft(atom))) => wanted == atom,
                (Leaf::Variable, Some(Node::Atom(atom) | Node::Soft(atom))) => variable.get_or_insert(*atom) == atom,
                _ => false,
            },
        }
    }

    /// Builds what a lexical rule makes of the entry at `input`, and gives its root.
    pub fn derive(&mut self, input: usize, mappings: &[(Path, Source)]) -> usize {
        self.pin_pending();
        let mut output = self.blank();
        // Each source, and the target that it was copied to. A source that has no value yet counts too.
        let mut copies: Vec<(Place, &[Symbol])> = Vec::new();
        // Each target that was given a value, and how many copies had been made by then.
        let mut assigned: Vec<(&[Symbol], usize)> = Vec::new();
        let inherited = [Symbol::CAT, Symbol::LEX].map(|label| (vec![label], Source::Path(vec![label])));
        for (number, (target, source)) in mappings.iter().chain(&inherited).enumerate() {
            let reached = self.nearest(&at(output, target));
            let is_vacant = !reached.path.is_empty() && !self.is_atom(reached.node);
            if number >= mappings.len() && reached.path.is_empty() {
                continue;
            }
            let value = self.value_of(source, input);
            if let Some(value) = value {
                output = self.replaced(output, target, value);
                assigned.push((target, copies.len()));
            }
            if let Source::Path(path) = source
                && (value.is_some() || is_vacant)
            {
                copies.push((self.nearest(&at(input, path)), target));
            }
        }

        let after = self.clone();
        self.relocate(|place| {
            let mut images = Vec::new();
            for (number, (source, target)) in copies.iter().enumerate().filter(|_| !place.path.is_empty()) {
                for way in after.ways(source, place) {
                    let path = [target, &way[..]].concat();
                    let overwrites = |&(later, count): &(&[Symbol], usize)| {
                        count > number && (path.starts_with(later) || later.starts_with(&path))
                    };
                    let image = after.nearest(&at(output, &path));
                    if !assigned.iter().any(overwrites) && !images.contains(&image) {
                        images.push(image);
                    }
                }
            }
            if images.is_empty() { vec![place.clone()] } else { images }
        });
        let visible = self.below(output);
        self.drop_demands(|place| !visible.contains(&place.node));
        output
    }

    /// The paths from one place to another.
    fn ways(&self, from: &Place, to: &Place) -> Vec<Path> {
        if from.node == to.node {
            return to.path.strip_prefix(&from.path[..]).map(<[_]>::to_vec).into_iter().collect();
        }
        let mut ways = Vec::new();
        for (label, child) in self.arcs(from.node).into_iter().filter(|_| from.path.is_empty()) {
            ways.extend(self.ways(&at(child, &[]), to).into_iter().map(|way| [vec![label], way].concat()));
        }
        ways
    }
}
