//! Running PC-PATR's priority unions and logical constraints on a complete rule.

use rustc_hash::FxHashSet;

use crate::grammar::{Action, Operation, Optionals, Pattern, Rule, Test};
use crate::limits::deep;
use crate::structure::{Graph, Node, Scratch, Side, Symbol, Value};
use crate::syntax::Connective;

/// Applies each operation whose constituents are present, and gives those constraints that fail.
pub fn apply<'r>(
    rule: &'r Rule,
    present: Optionals,
    root: Value,
    scratch: &'r mut Scratch,
) -> impl Iterator<Item = &'r Operation> {
    rule.operations.iter().filter(move |operation| operation.needs & !present == 0).filter(move |operation| {
        match &operation.action {
            Action::Override(source) => {
                priority_union(root, &operation.target, source, scratch);
                false
            }
            Action::Check(test) => scratch
                .graph()
                .follow(root, &operation.target)
                .is_some_and(|value| !holds(test, scratch.graph(), value, &mut Vec::new())),
        }
    })
}

/// The target takes a copy of all that the source says, in place, so that whatever shares it sees the change.
fn priority_union(root: Value, target: &[Symbol], source: &Side, scratch: &mut Scratch) {
    let value = match source {
        Side::Atom(atom) => Some(Value::atom(*atom)),
        Side::Path(path) => {
            scratch.graph().follow(root, path).and_then(|value| scratch.extract(value)).map(|copy| scratch.load(&copy))
        }
        Side::Soft(_) | Side::Empty => None,
    };
    let Some(value) = value else { return };
    let holder = scratch.wrap(target, value);
    overlay(root, holder, &mut FxHashSet::default(), scratch);
}

/// What `old` becomes when `new` is laid over it.
fn overlay(old: Value, new: Value, seen: &mut FxHashSet<(Value, Value)>, scratch: &mut Scratch) -> Value {
    let (old, new) = (scratch.graph().resolve(old), scratch.graph().resolve(new));
    let (Node::Features(ours), Node::Features(theirs)) = (scratch.graph().node(old), scratch.graph().node(new)) else {
        let says_nothing = !scratch.graph().is_substantive(new)
            && new.as_atom().is_none()
            && (old.as_atom().is_some() || scratch.graph().is_substantive(old));
        if says_nothing {
            return old;
        }
        scratch.overwrite(old, new);
        return new;
    };
    if theirs.is_empty() || !seen.insert((old, new)) {
        return old;
    }
    let (mut arcs, theirs): (Vec<_>, Vec<_>) = (ours.iter().collect(), theirs.iter().collect());
    let width = arcs.len();
    for (label, value) in theirs {
        match arcs[..width].binary_search_by_key(&label, |&(label, _)| label) {
            Ok(place) => arcs[place].1 = deep(|| overlay(arcs[place].1, value, seen, scratch)),
            Err(_) => arcs.push((label, value)),
        }
    }
    let merged = scratch.features(&mut arcs);
    scratch.overwrite(old, merged);
    merged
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
            None => atom.map(|atom| bindings.push((*variable, atom))).is_some(),
        },
        Pattern::Features(features) => features.iter().all(|(label, inner)| {
            graph.get(value, *label).is_some_and(|child| subsumes(inner, graph, child, bindings))
        }),
    }
}
