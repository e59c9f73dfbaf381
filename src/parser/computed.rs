//! Values that are computed from others, as NLTK's `<?vp(?subj)>` and `(?a + ?b)` are.

use rustc_hash::FxHashSet;

use crate::engine::structure::{Scratch, Symbol, Value};
use crate::limits::deep;
use crate::syntax::expression;

/// Replaces each expression below `value` by its atom, once all its variables have values or if `is_final`.
pub fn evaluate(value: Value, is_final: bool, scratch: &mut Scratch) {
    visit(value, is_final, &mut FxHashSet::default(), scratch);
}

fn visit(value: Value, is_final: bool, seen: &mut FxHashSet<Value>, scratch: &mut Scratch) {
    let node = scratch.graph().resolve(value);
    if node.as_atom().is_some() || !seen.insert(node) {
        return;
    }
    for (_, child) in scratch.graph().arcs(node).iter().collect::<Vec<_>>() {
        deep(|| visit(child, is_final, seen, scratch));
    }
    let graph = scratch.graph();
    let Some(text) = graph.get(node, Symbol::EXPRESSION).and_then(Value::as_atom) else { return };
    let is_ready = graph.arcs(node).iter().all(|(_, argument)| graph.resolve(argument).as_atom().is_some());
    let binding = |name: &str| Some(graph.get(node, Symbol::existing(&format!("?{name}"))?)?.as_atom()?.as_str());
    if let Some(result) = (is_ready || is_final).then(|| expression::evaluate(text.as_str(), &binding)).flatten() {
        scratch.overwrite(node, Value::atom(Symbol::new(&result)));
    }
}
