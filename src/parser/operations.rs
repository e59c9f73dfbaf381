//! Running a complete rule's *operations*: PC-PATR's priority unions (`<=`) and logical constraints (`==`).
//!
//! Both look at the values that are there at the time, so unlike equations they are applied last and in order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::structure::{Graph, Node, Scratch, Side, Symbol, Value};
use crate::grammar::{Action, Operation, Optionals, Pattern, Rule, Test};
use crate::limits::deep;
use crate::syntax::Connective;

/// Applies each operation whose constituents are present, as the result is read, and gives the constraints that fail.
pub fn apply<'r>(
    rule: &'r Rule,
    present: Optionals,
    root: Value,
    scratch: &'r mut Scratch,
) -> impl Iterator<Item = &'r Operation> {
    let applicable = rule.operations.iter().filter(move |operation| operation.needs & !present == 0);
    applicable.filter(move |operation| !succeeds(operation, root, scratch))
}

/// Applies one operation. A priority union never fails.
fn succeeds(operation: &Operation, root: Value, scratch: &mut Scratch) -> bool {
    match &operation.action {
        Action::Override(source) => {
            priority_union(root, &operation.target, source, scratch);
            true
        }
        Action::Check(_) => is_met(operation, scratch.graph(), scratch.graph().follow(root, &operation.target)),
    }
}

/// A constraint on a path that is not defined is met.
pub fn is_met(operation: &Operation, graph: Graph, target: Option<Value>) -> bool {
    let (Action::Check(test), Some(value)) = (&operation.action, target) else { return true };
    holds(test, graph, value, &mut Vec::new())
}

/// Whether a constraint's patterns lead from `value` to a node that `is_wanted`.
pub fn looks_at(operation: &Operation, graph: Graph, value: Value, is_wanted: &impl Fn(Value) -> bool) -> bool {
    fn in_pattern(pattern: &Pattern, graph: Graph, value: Value, is_wanted: &impl Fn(Value) -> bool) -> bool {
        let leads_on = |(label, inner): &(Symbol, Pattern)| {
            graph.get(value, *label).is_some_and(|child| in_pattern(inner, graph, child, is_wanted))
        };
        is_wanted(value) || matches!(pattern, Pattern::Features(features) if features.iter().any(leads_on))
    }
    fn in_test(test: &Test, graph: Graph, value: Value, is_wanted: &impl Fn(Value) -> bool) -> bool {
        match test {
            Test::Pattern(pattern) => in_pattern(pattern, graph, value, is_wanted),
            Test::Not(inner) => in_test(inner, graph, value, is_wanted),
            Test::Binary(_, left, right) => {
                [left, right].into_iter().any(|side| deep(|| in_test(side, graph, value, is_wanted)))
            }
        }
    }
    matches!(&operation.action, Action::Check(test) if in_test(test, graph, value, is_wanted))
}

/// The last arc of `target` is pointed at a new value. Paths that share the node before that arc see the change.
/// Those that share only the old value do not.
fn priority_union(root: Value, target: &[Symbol], source: &Side, scratch: &mut Scratch) {
    let value = match source {
        Side::Atom(atom) => Some(Value::atom(*atom)),
        Side::Path(path) => scratch.graph().follow(root, path),
        Side::Soft(_) | Side::Empty => None,
    };
    let Some(value) = value else { return };
    let graph = scratch.graph();
    // The deepest node on the way to the target that is there already, and the rest of the way from it.
    let holder_at = |length: usize| {
        let holder = graph.follow(root, &target[..length])?;
        holder.as_atom().is_none().then_some((holder, &target[length..]))
    };
    let Some((holder, rest)) = (0..target.len()).rev().find_map(holder_at) else { return };
    let old = graph.follow(holder, rest);
    let merged = old.map_or(value, |old| overlay(old, value, &mut FxHashMap::default(), scratch));
    if old != Some(merged) {
        let changed = scratch.replaced(holder, rest, merged);
        scratch.overwrite(holder, changed);
    }
}

/// `new` with whatever of `old` it does not contradict.
fn overlay(old: Value, new: Value, done: &mut FxHashMap<(Value, Value), Value>, scratch: &mut Scratch) -> Value {
    let graph = scratch.graph();
    let (old, new) = (graph.resolve(old), graph.resolve(new));
    match (graph.node(old), graph.node(new)) {
        _ if old == new => old,
        (Node::Features(ours), _) if ours.is_empty() => new,
        (_, Node::Features(theirs)) if theirs.is_empty() => old,
        (Node::Features(_), Node::Features(_)) if let Some(&merged) = done.get(&(old, new)) => merged,
        (Node::Features(ours), Node::Features(theirs)) => {
            let mut arcs: SmallVec<[_; 16]> = ours.iter().filter(|&(label, _)| theirs.get(label).is_none()).collect();
            let pairs: SmallVec<[_; 16]> =
                theirs.iter().map(|(label, value)| (label, ours.get(label), value)).collect();
            for (label, ours, theirs) in pairs {
                arcs.push((label, ours.map_or(theirs, |ours| deep(|| overlay(ours, theirs, done, scratch)))));
            }
            *done.entry((old, new)).or_insert(scratch.features(&mut arcs))
        }
        _ => new,
    }
}

/// `bindings` are the atoms that the variables have stood for so far.
fn holds(test: &Test, graph: Graph, value: Value, bindings: &mut Vec<(Symbol, Value)>) -> bool {
    match test {
        Test::Pattern(pattern) => subsumes(pattern, graph, value, bindings),
        Test::Not(inner) => !deep(|| holds(inner, graph, value, bindings)),
        Test::Binary(connective, left, right) => {
            let [left, right] = [left, right].map(|side| deep(|| holds(side, graph, value, bindings)));
            match connective {
                Connective::And => left && right,
                Connective::Or => left || right,
                Connective::Implies => !left || right,
                Connective::Iff => left == right,
            }
        }
    }
}

fn subsumes(pattern: &Pattern, graph: Graph, value: Value, bindings: &mut Vec<(Symbol, Value)>) -> bool {
    let atom = match graph.node(value) {
        Node::Atom(atom) | Node::Soft(atom) => Some(Value::atom(atom)),
        Node::Features(_) => None,
    };
    match pattern {
        Pattern::Atom(wanted) => atom == Some(Value::atom(*wanted)),
        Pattern::Variable(variable) => match bindings.iter().find(|(other, _)| other == variable) {
            Some(&(_, bound)) => atom == Some(bound),
            None => {
                let Some(atom) = atom else { return false };
                bindings.push((*variable, atom));
                true
            }
        },
        Pattern::Features(features) => features.iter().all(|(label, inner)| {
            graph.get(value, *label).is_some_and(|child| subsumes(inner, graph, child, bindings))
        }),
    }
}
