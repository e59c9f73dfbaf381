//! The tokens of logic, and how tightly each operator binds.

use super::{Binder, Connective};
use crate::syntax::nltk::space::skip_space;

/// The longer come first.
const SIGNS: [&str; 17] =
    ["<->", "<=>", "->", "=>", "==", "!=", "=", "&", "^", "|", "-", "!", "\\", ".", "(", ")", ","];

/// An operator takes a right side that has only tighter ones. The tightest is first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Lambda,
    Negation,
    Application,
    Equality,
    Quantifier,
    Conjunction,
    Disjunction,
    Implication,
    Equivalence,
    Loosest,
}

impl Binder {
    pub(super) fn spelt(token: &str) -> Option<Binder> {
        match token {
            "\\" => Some(Binder::Lambda),
            "exists" | "exist" | "some" => Some(Binder::Exists),
            "all" | "forall" => Some(Binder::All),
            "iota" => Some(Binder::Iota),
            _ => None,
        }
    }

    pub(super) fn precedence(self) -> Precedence {
        if self == Binder::Lambda { Precedence::Lambda } else { Precedence::Quantifier }
    }

    /// What is written before the variable.
    pub fn opening(self) -> &'static str {
        match self {
            Binder::Lambda => "\\",
            Binder::Exists => "exists ",
            Binder::All => "all ",
            Binder::Iota => "iota ",
        }
    }
}

impl Connective {
    /// `!=` is an equation too, which the reader negates.
    pub(super) fn spelt(token: &str) -> Option<Connective> {
        match token {
            "=" | "==" | "!=" => Some(Connective::Equals),
            "&" | "^" | "and" => Some(Connective::And),
            "|" | "or" => Some(Connective::Or),
            "->" | "=>" | "implies" => Some(Connective::Implies),
            "<->" | "<=>" | "iff" => Some(Connective::Iff),
            "+" => Some(Connective::Concatenation),
            _ => None,
        }
    }

    pub(super) fn precedence(self) -> Precedence {
        match self {
            Connective::Equals => Precedence::Equality,
            Connective::And | Connective::Concatenation => Precedence::Conjunction,
            Connective::Or => Precedence::Disjunction,
            Connective::Implies => Precedence::Implication,
            Connective::Iff => Precedence::Equivalence,
        }
    }

    pub fn sign(self) -> &'static str {
        match self {
            Connective::Equals => "=",
            Connective::And => "&",
            Connective::Or => "|",
            Connective::Implies => "->",
            Connective::Iff => "<->",
            Connective::Concatenation => "+",
        }
    }
}

pub fn is_negation(token: &str) -> bool {
    matches!(token, "-" | "!" | "not")
}

/// Whether a token is a name in first-order logic, where even `+` is one.
pub fn is_name(token: &str) -> bool {
    let is_connective = token != "+" && Connective::spelt(token).is_some();
    !(token.is_empty()
        || SIGNS.contains(&token)
        || is_connective
        || is_negation(token)
        || Binder::spelt(token).is_some())
}

/// The first token of `input`, empty at its end, and what follows. `further_signs` are tokens by themselves.
pub fn split<'t>(input: &'t str, further_signs: &[char]) -> (&'t str, &'t str) {
    let input = skip_space(input);
    let sign_length = |text: &str| match text.chars().next()? {
        first if further_signs.contains(&first) => Some(1),
        first if first.is_alphanumeric() => None,
        _ => SIGNS.iter().find(|sign| text.starts_with(**sign)).map(|sign| sign.len()),
    };
    let ends_name = |&(place, c): &(usize, char)| c.is_whitespace() || sign_length(&input[place..]).is_some();
    let name_length = || input.char_indices().find(ends_name).map_or(input.len(), |(place, _)| place);
    input.split_at(sign_length(input).unwrap_or_else(name_length))
}
