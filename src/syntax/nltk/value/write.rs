//! The one spelling of each value, which reads back.

use std::fmt::{Display, Formatter, Result};

use super::{FeatureValue, Group, GroupKind, SLASH, TYPE, string};
use crate::engine::structure::Symbol;
use crate::limits::deep;

/// As the text of its atom.
impl Display for FeatureValue {
    fn fmt(&self, f: &mut Formatter) -> Result {
        deep(|| match self {
            Self::Simple(text) => f.write_str(text),
            Self::Variable(name) => f.write_str(name.as_str()),
            Self::Logic(logic) => write!(f, "<{logic}>"),
            Self::Group(group) => {
                let [open, close] = group.kind.brackets();
                // Without its `+`, the union of one variable would read back as a set that holds it.
                let tail = if group.is_joined && group.members.len() == 1 { " +" } else { "" };
                write!(f, "{open}{}{tail}{close}", members_text(&group.members, group.separator()))
            }
            Self::Structure(features) => write_structure(features, f),
            Self::List(members) => write!(f, "[{}]", members_text(members, ", ")),
        })
    }
}

impl FeatureValue {
    /// Its text inside another value, where more strings need their quotes.
    pub fn member_text(&self) -> String {
        let Self::Simple(text) = self else { return self.to_string() };
        let is_word = text.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        match text.as_str() {
            "+" => "True".to_owned(),
            "-" => "False".to_owned(),
            "True" | "False" => string::quoted(text),
            _ if is_word || text.starts_with('\'') => text.clone(),
            _ => string::quoted(text),
        }
    }
}

impl Group {
    pub fn separator(&self) -> &'static str {
        if self.is_joined { " + " } else { ", " }
    }
}

impl GroupKind {
    pub fn brackets(self) -> [&'static str; 2] {
        match self {
            GroupKind::Tuple => ["(", ")"],
            GroupKind::Set => ["{", "}"],
        }
    }
}

fn members_text(members: &[FeatureValue], separator: &str) -> String {
    members.iter().map(FeatureValue::member_text).collect::<Vec<_>>().join(separator)
}

fn write_structure(features: &[(Symbol, FeatureValue)], f: &mut Formatter) -> Result {
    let (mut name, mut inside, mut slash) = (String::new(), Vec::new(), String::new());
    for (label, value) in features {
        match (label.as_str(), value) {
            (TYPE, FeatureValue::Variable(_)) => name = value.to_string(),
            (TYPE, FeatureValue::Simple(text)) if *text == value.member_text() && !text.starts_with('\'') => {
                name.clone_from(text);
            }
            (SLASH, FeatureValue::Structure(_)) => slash = format!("/{value}"),
            (label, FeatureValue::Simple(sign)) if sign == "+" || sign == "-" => inside.push(format!("{sign}{label}")),
            (label, _) => inside.push(format!("{label}={}", value.member_text())),
        }
    }
    write!(f, "{name}[{}]{slash}", inside.join(", "))
}
