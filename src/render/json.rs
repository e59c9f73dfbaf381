//! The JSON forms of structures, descriptions and trees. Scripts depend on them: keys may be added, never changed.

use serde_json::{Map, Value, json};

use super::TreeView;
use crate::engine::description::{Constraint, Demand, Description, Indefinite};
use crate::engine::structure::{Structure, Symbol};
use crate::limits::deep;
use crate::parser::Origin;
use crate::syntax::write::{self, is_unprintable};
use crate::syntax::{Arrangement, Outline, Shape};

pub fn structure(structure: &Structure) -> Value {
    outline(&Outline::new(structure, &Arrangement::default(), &mut 0))
}

fn outline(node: &Outline) -> Value {
    match &node.shape {
        Shape::Atom(atom) | Shape::Soft(atom) => atom.as_str().into(),
        Shape::Reference => json!({ "ref": node.tag }),
        Shape::Features { rows, .. } => {
            let features = rows.iter().map(|(label, value)| (label.as_str().to_owned(), deep(|| outline(value))));
            let tag = node.tag.map(|tag| ("tag".to_owned(), tag.into()));
            Value::Object(tag.into_iter().chain([("features".to_owned(), Value::Object(features.collect()))]).collect())
        }
    }
}

pub fn description(description: &Description) -> Map<String, Value> {
    let mut disjunctions = Vec::new();
    let mut conditionals = Vec::new();
    let mut constraints = Vec::new();
    let nested = |nested| Value::Object(self::description(nested));
    for part in description.indefinite() {
        match part {
            Indefinite::Disjunction(disjuncts) => disjunctions.push(disjuncts.iter().map(nested).collect()),
            Indefinite::Constraint(pending) => constraints.push(constraint(pending)),
            Indefinite::Conditional(conditional) => {
                let mut sides =
                    vec![("if", write::condition(&conditional.condition).into()), ("then", nested(&conditional.then))];
                if !conditional.otherwise.is_empty() {
                    sides.push(("else", nested(&conditional.otherwise)));
                }
                conditionals.push(Value::Object(object(sides)));
            }
        }
    }
    object([
        ("definite", structure(&description.definite)),
        ("disjunctions", Value::Array(disjunctions)),
        ("conditionals", Value::Array(conditionals)),
        ("constraints", Value::Array(constraints)),
    ])
}

fn constraint(Constraint { path, demand }: &Constraint) -> Value {
    let path: Vec<_> = path.iter().map(|label| label.as_str()).collect();
    match demand {
        Demand::Not(atom) => json!({ "path": path, "not": atom.as_str() }),
        Demand::Exists => json!({ "path": path, "exists": true }),
        Demand::Absent => json!({ "path": path, "exists": false }),
    }
}

impl TreeView<'_> {
    pub fn json(&self, node: usize) -> Value {
        let own = &self.tree.nodes[node];
        let source = match own.origin {
            Origin::Rule(rule) => ("rule", self.parser.tables.grammar.title(rule).into()),
            Origin::Word(..) | Origin::Terminal => ("word", self.words(node).into()),
        };
        let mut members = object([
            ("category", own.category.map(Symbol::as_str).into()),
            ("span", vec![own.span.start, own.span.end].into()),
            source,
        ]);
        if let Some(probability) = self.tree.probability.filter(|_| node == 0) {
            // A reader of JSON may take a very small number for 0, so the logarithm comes too.
            let decimal = probability.rounded(12).parse().map_or(Value::Null, Value::Number);
            members.extend(object([("probability", decimal), ("log2_probability", probability.log2().into())]));
        }
        members.extend(self.values.get(node).map(description).unwrap_or_default());
        members.insert("children".to_owned(), own.children.iter().map(|&child| deep(|| self.json(child))).collect());
        Value::Object(members)
    }
}

pub fn object<'k>(members: impl IntoIterator<Item = (&'k str, Value)>) -> Map<String, Value> {
    members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// One line of JSON, in which even the control characters that JSON allows are escaped.
pub fn to_text(object: &Map<String, Value>) -> String {
    let text = serde_json::to_string(object).expect("all keys are strings");
    if !text.contains(is_unprintable) {
        return text;
    }
    text.chars().map(|c| if is_unprintable(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }).collect()
}
