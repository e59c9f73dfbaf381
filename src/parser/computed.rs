//! Values that are computed from others, as NLTK's `<?vp(?subj)>` and `(?a + ?b)` are.

use rustc_hash::FxHashSet;

use crate::engine::structure::{Scratch, Symbol, Value};
use crate::limits::deep;
use crate::syntax::expression;

/// Which expressions are evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Ready,
    All,
}

/// Replaces by its atom each expression below `value` whose variables all have values.
pub fn evaluate_ready(value: Value, scratch: &mut Scratch) {
    visit(value, Scope::Ready, &mut FxHashSet::default(), scratch);
}

/// The same for every expression, since in a finished tree no variable will gain a value.
pub fn evaluate_all(value: Value, scratch: &mut Scratch) {
    visit(value, Scope::All, &mut FxHashSet::default(), scratch);
}

fn visit(value: Value, scope: Scope, seen: &mut FxHashSet<Value>, scratch: &mut Scratch) {
    let node = scratch.graph().resolve(value);
    if node.as_atom().is_some() || !seen.insert(node) {
        return;
    }
    for (_, child) in scratch.graph().arcs(node).iter().collect::<Vec<_>>() {
        deep(|| visit(child, scope, seen, scratch));
    }
    let graph = scratch.graph();
    let Some(text) = graph.get(node, Symbol::EXPRESSION).and_then(Value::as_atom) else { return };
    let is_ready = graph.arcs(node).iter().all(|(_, argument)| graph.resolve(argument).as_atom().is_some());
    if !is_ready && scope == Scope::Ready {
        return;
    }
    let binding = |name: &str| {
        let variable = Symbol::existing(&format!("?{name}"))?;
        graph.get(node, variable)?.as_atom().map(Symbol::as_str)
    };
    if let Some(result) = expression::evaluate(text.as_str(), &binding) {
        scratch.overwrite(node, Value::atom(Symbol::new(&result)));
    }
}
