//! Values that are computed from others, as NLTK's `<?vp(?subj)>` and `(?a + ?b)` are.
//!
//! A computed value is a node with its text under [`Symbol::EXPRESSION`] and an arc for each of its variables. Those
//! that have no value yet are *open*. They are empty nodes, so two uses of a word or a rule never share one by accident,
//! whatever they are called. Evaluation leaves an atom, or a computed value whose variables are all open.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::store::Store;
use crate::engine::structure::{Graph, Node, Scratch, Structure, Symbol, Value};
use crate::limits::{Stop, deep};
use crate::syntax::logic::Budget;
use crate::syntax::value::{Bindings, FeatureValue, LENGTH, SLASH, TYPE, label_of};

impl Store {
    /// Evaluates the computed values in an instance of `rule`, as far as their variables allow.
    pub fn evaluate_instance(&mut self, rule: u32, root: Value) -> Result<(), Stop> {
        self.evaluate(root).inspect_err(|_| self.unevaluated_rule = Some(rule))
    }

    fn evaluate(&mut self, root: Value) -> Result<(), Stop> {
        for node in computed_values(self.unifier.scratch.graph(), root) {
            // A cycle is left for the copy out of scratch space to refuse.
            if has_news(self.unifier.scratch.graph(), node) && self.unifier.scratch.is_acyclic(node) {
                self.evaluate_node(node)?;
            }
        }
        Ok(())
    }

    fn evaluate_node(&mut self, node: Value) -> Result<(), Stop> {
        let mut names = Names::default();
        let value = self.value_of(node, &mut names)?;
        let text = value.to_string();
        self.bytes += text.len();
        let mut result = Value::atom(Symbol::new(&text));
        let variables: FxHashSet<_> = value.variables().into_iter().collect();
        let open = names.of_nodes.iter().filter(|(_, name)| variables.contains(name));
        let mut arcs: Vec<_> = open.map(|(&variable, &name)| (label_of(name), variable)).collect();
        if !arcs.is_empty() {
            arcs.push((Symbol::EXPRESSION, result));
            result = self.unifier.scratch.features(&mut arcs);
        }
        self.unifier.scratch.overwrite(node, result);
        Ok(())
    }

    /// With each computed value replaced by its text, since in a finished tree no variable will gain a value.
    /// An open variable has the same name throughout, also where it is the whole value of a feature.
    pub fn spelt_out(&mut self, structure: &Structure) -> Result<Structure, Stop> {
        let mark = self.unifier.scratch.mark();
        let root = self.unifier.scratch.load(structure);
        let outcome = self.spell_out(root).map(|()| self.unifier.scratch.extract(root));
        self.unifier.scratch.undo(mark);
        Ok(outcome?.expect("atoms in place of nodes make no cycle"))
    }

    fn spell_out(&mut self, root: Value) -> Result<(), Stop> {
        self.evaluate(root)?;
        let mut names = Names::default();
        let mut texts = Vec::new();
        for node in computed_values(self.unifier.scratch.graph(), root) {
            texts.push((node, Symbol::new(&self.value_of(node, &mut names)?.to_string())));
        }
        for (node, text) in texts.into_iter().chain(names.of_nodes) {
            self.unifier.scratch.overwrite(node, Value::atom(text));
        }
        Ok(())
    }

    fn value_of(&self, node: Value, names: &mut Names) -> Result<FeatureValue, Stop> {
        let (graph, category_label) = (self.unifier.scratch.graph(), self.tables.category_label);
        Evaluator { graph, category_label, names, budget: Budget::new(self.unifier.limits) }.computed(node, 0)
    }
}

/// With an empty node for each computed value, which may come to anything.
pub fn without_computed_values(structure: &Structure, scratch: &mut Scratch) -> Structure {
    scratch.build(|scratch| {
        let root = scratch.load(structure);
        for node in computed_values(scratch.graph(), root) {
            let empty = scratch.empty();
            scratch.overwrite(node, empty);
        }
        root
    })
}

fn is_computed(graph: Graph, node: Value) -> bool {
    text_of(graph, node).is_some()
}

fn text_of(graph: Graph, node: Value) -> Option<Symbol> {
    graph.get(node, Symbol::EXPRESSION)?.as_atom()
}

fn is_open(graph: Graph, node: Value) -> bool {
    matches!(graph.node(node), Node::Features(arcs) if arcs.is_empty())
}

/// Those below `root`, each after any that it is computed from, in an order that is the same in every run.
fn computed_values(graph: Graph, root: Value) -> Vec<Value> {
    fn visit(graph: Graph, value: Value, seen: &mut FxHashSet<Value>, found: &mut Vec<Value>) {
        let node = graph.resolve(value);
        if graph.arcs(node).is_empty() || !seen.insert(node) {
            return;
        }
        for (_, child) in graph.arcs(node).by_name() {
            deep(|| visit(graph, child, seen, found));
        }
        if is_computed(graph, node) {
            found.push(node);
        }
    }
    let mut found = Vec::new();
    visit(graph, root, &mut FxHashSet::default(), &mut found);
    found
}

/// Whether a variable of a computed value has gained a value, or has become one with another.
fn has_news(graph: Graph, node: Value) -> bool {
    let mut seen = FxHashSet::default();
    let mut variables = graph.arcs(node).iter().filter(|&(label, _)| label != Symbol::EXPRESSION);
    variables.any(|(_, variable)| !is_open(graph, variable) || !seen.insert(graph.resolve(variable)))
}

/// A name of its own for each open variable.
#[derive(Default)]
struct Names {
    of_nodes: IndexMap<Value, Symbol, FxBuildHasher>,
    taken: FxHashSet<Symbol>,
}

impl Names {
    /// The `wanted` name, or `x2`, `x3` and so on if other variables are called `x`.
    fn of(&mut self, node: Value, wanted: Symbol) -> Symbol {
        *self.of_nodes.entry(node).or_insert_with(|| {
            let stem = wanted.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
            let (mut name, mut number) = (wanted, 1);
            while !self.taken.insert(name) {
                number += 1;
                name = Symbol::new(&format!("{stem}{number}"));
            }
            name
        })
    }
}

struct Evaluator<'a> {
    graph: Graph<'a>,
    category_label: Symbol,
    names: &'a mut Names,
    budget: Budget,
}

impl Evaluator<'_> {
    /// `name` is what to call the node if it is open.
    fn value(&mut self, node: Value, name: Symbol, depth: usize) -> Result<FeatureValue, Stop> {
        self.budget.spend(1)?;
        self.budget.check_depth(depth)?;
        match self.graph.node(node) {
            Node::Atom(atom) | Node::Soft(atom) => Ok(FeatureValue::of_atom(atom)),
            Node::Features(arcs) if arcs.is_empty() => Ok(FeatureValue::Variable(self.names.of(node, name))),
            Node::Features(_) if is_computed(self.graph, node) => deep(|| self.computed(node, depth)),
            Node::Features(_) => deep(|| self.structure(node, depth)),
        }
    }

    fn computed(&mut self, node: Value, depth: usize) -> Result<FeatureValue, Stop> {
        let mut value = FeatureValue::of_atom(text_of(self.graph, node).unwrap_or(Symbol::NONE));
        let with_node = |name| Some((name, self.graph.get(node, label_of(name))?));
        let mut variables: Vec<_> = value.variables().into_iter().filter_map(with_node).collect();
        // The value's own open variables have the first choice of names.
        variables.sort_by_key(|&(_, variable)| !is_open(self.graph, variable));
        let mut bindings = Bindings::default();
        for (name, variable) in variables {
            bindings.insert(name, self.value(variable, name, depth + 1)?);
        }
        value.evaluate(&bindings, &mut self.budget)?;
        Ok(value)
    }

    /// A structure or a list that goes into a tuple or a set, as it is now.
    fn structure(&mut self, node: Value, depth: usize) -> Result<FeatureValue, Stop> {
        let mut features = Vec::new();
        for (label, _) in self.graph.arcs(node).by_name() {
            let Some(child) = self.graph.get(node, label) else { continue };
            let is_slash = matches!(label.as_str(), "slash" | SLASH);
            let feature = match self.value(child, Symbol::new("?v"), depth + 1)? {
                FeatureValue::Simple(sign) if is_slash && sign == "-" => continue,
                value @ FeatureValue::Structure(_) if is_slash => (Symbol::new(SLASH), value),
                value if label == self.category_label => (Symbol::new(TYPE), value),
                value => (label, value),
            };
            features.push(feature);
        }
        let Some(length) = features.iter().position(|(label, _)| label.as_str() == LENGTH) else {
            return Ok(FeatureValue::Structure(features));
        };
        features.remove(length);
        features.sort_by_key(|(label, _)| label.as_str().parse::<usize>().ok());
        Ok(FeatureValue::List(features.into_iter().map(|(_, member)| member).collect()))
    }
}
