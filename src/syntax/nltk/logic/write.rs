//! Logic as NLTK writes it, but for the parentheses that are needed to read the same expression back.

use std::fmt::{Display, Formatter, Result};

use super::{Connective, Expression};
use crate::limits::deep;

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter) -> Result {
        deep(|| match self {
            Self::Name(name) => f.write_str(name.as_str()),
            Self::Bound(variable) => f.write_str(variable.name.as_str()),
            Self::Not(negated) => write!(f, "-{negated}"),
            Self::Proposition(label, content) => write!(f, "prop({label}, {content})"),
            Self::Apply(..) => self.write_application(f),
            Self::Bind(..) => {
                let (prefix, body) = self.prefix();
                write!(f, "{prefix}{body}")
            }
            Self::Binary(connective, left, right) => {
                f.write_str("(")?;
                write_operands(*connective, left, right, f)?;
                f.write_str(")")
            }
            Self::Drs(referents, conditions) => {
                f.write_str("([")?;
                write_list(referents.iter().map(|referent| referent.name.as_str()), ",", f)?;
                f.write_str("],[")?;
                write_list(conditions, ", ", f)?;
                f.write_str("])")
            }
        })
    }
}

impl Expression {
    /// The run of like binders that it opens with, such as `\x y.`, and their body.
    pub fn prefix(&self) -> (String, &Expression) {
        let Self::Bind(binder, ..) = self else { return (String::new(), self) };
        let (mut names, mut body) = (Vec::new(), self);
        while let Self::Bind(next, variable, inner) = body
            && next == binder
        {
            names.push(variable.name.as_str());
            body = inner;
        }
        (format!("{}{}.", binder.opening(), names.join(" ")), body)
    }

    fn write_application(&self, f: &mut Formatter) -> Result {
        let (function, arguments) = self.uncurried();
        let is_named = matches!(function, Self::Name(_) | Self::Bound(_));
        if is_named {
            write!(f, "{function}(")?;
        } else {
            write!(f, "(({function})(")?;
        }
        write_list(arguments, ",", f)?;
        f.write_str(if is_named { ")" } else { "))" })
    }
}

fn write_operands(connective: Connective, left: &Expression, right: &Expression, f: &mut Formatter) -> Result {
    let is_associative = matches!(connective, Connective::And | Connective::Or | Connective::Concatenation);
    match left {
        Expression::Binary(inner, first, second) if is_associative && *inner == connective => {
            deep(|| write_operands(connective, first, second, f))?;
        }
        // A quantifier would take the equation into its scope.
        Expression::Bind(..) | Expression::Not(_) if connective == Connective::Equals => write!(f, "({left})")?,
        _ => write!(f, "{left}")?,
    }
    write!(f, " {} {right}", connective.sign())
}

fn write_list(members: impl IntoIterator<Item = impl Display>, separator: &str, f: &mut Formatter) -> Result {
    for (place, member) in members.into_iter().enumerate() {
        write!(f, "{}{member}", if place == 0 { "" } else { separator })?;
    }
    Ok(())
}
