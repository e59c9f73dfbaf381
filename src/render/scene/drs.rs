//! Values with discourse representation structures in them, as Kamp's boxes with text between.

use crate::engine::structure::Symbol;
use crate::limits::deep;
use crate::syntax::logic::{Connective, Expression};
use crate::syntax::value::FeatureValue;

#[derive(Clone, Debug)]
pub enum DrsPiece {
    Text(String),
    Box(DrsBox),
}

#[derive(Clone, Debug)]
pub struct DrsBox {
    pub referents: String,
    /// Each is a row of pieces.
    pub conditions: Vec<Vec<DrsPiece>>,
}

/// The value that `atom` spells, from left to right, if it has a DRS.
pub fn pieces(atom: Symbol) -> Option<Vec<DrsPiece>> {
    let value = FeatureValue::of_atom(atom);
    let mut row = Row::default();
    value.has_drs().then(|| {
        row.value(&value);
        row.0
    })
}

#[derive(Default)]
struct Row(Vec<DrsPiece>);

impl Row {
    fn text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(DrsPiece::Text(last)) => *last += text,
            _ => self.0.push(DrsPiece::Text(text.to_owned())),
        }
    }

    fn list<T>(&mut self, members: impl IntoIterator<Item = T>, separator: &str, add: impl Fn(&mut Row, T)) {
        for (place, member) in members.into_iter().enumerate() {
            if place > 0 {
                self.text(separator);
            }
            deep(|| add(self, member));
        }
    }

    fn value(&mut self, value: &FeatureValue) {
        match value {
            FeatureValue::Logic(logic) if logic.has_drs() => self.expression(logic),
            FeatureValue::Group(group) => {
                let [open, close] = group.kind.brackets();
                self.text(open);
                self.list(&group.members, group.separator(), Row::value);
                self.text(close);
            }
            FeatureValue::List(members) => {
                self.text("[");
                self.list(members, ", ", Row::value);
                self.text("]");
            }
            FeatureValue::Structure(features) if value.has_drs() => {
                self.text("[");
                self.list(features, ", ", |row, (label, value)| {
                    row.text(&format!("{}=", label.as_str()));
                    row.value(value);
                });
                self.text("]");
            }
            _ => self.text(&value.member_text()),
        }
    }

    fn expression(&mut self, expression: &Expression) {
        if !expression.has_drs() && !matches!(expression, Expression::Binary(..)) {
            return self.text(&expression.to_string());
        }
        deep(|| match expression {
            Expression::Drs(referents, conditions) => {
                let names: Vec<_> = referents.iter().map(|referent| referent.name.as_str()).collect();
                let condition = |condition| {
                    let mut row = Row::default();
                    row.expression(condition);
                    row.0
                };
                let conditions = conditions.iter().map(condition).collect();
                self.0.push(DrsPiece::Box(DrsBox { referents: names.join(" "), conditions }));
            }
            // A `-` or a `|` would look like a part of the frame beside it.
            Expression::Not(negated) => {
                self.text("¬");
                self.operand(negated);
            }
            Expression::Binary(connective, left, right) => {
                let sign = match connective {
                    Connective::Implies => "⇒",
                    Connective::Or => "∨",
                    other => other.sign(),
                };
                self.list([left, right], &format!(" {sign} "), |row, side| row.operand(side));
            }
            Expression::Bind(..) => {
                let (prefix, body) = expression.prefix();
                self.text(&prefix);
                self.operand(body);
            }
            Expression::Proposition(label, content) => self.list([label, content], ":", |row, side| row.operand(side)),
            Expression::Apply(..) => {
                let (function, arguments) = expression.uncurried();
                self.operand(function);
                self.text("(");
                self.list(arguments, ",", Row::expression);
                self.text(")");
            }
            Expression::Name(_) | Expression::Bound(_) => self.text(&expression.to_string()),
        });
    }

    fn operand(&mut self, expression: &Expression) {
        if let Expression::Binary(..) = expression {
            self.text("(");
            self.expression(expression);
            self.text(")");
        } else {
            self.expression(expression);
        }
    }
}
