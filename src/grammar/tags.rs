//! The scope of `$` tags. A tag stands for its first path in the outermost definition or alternative that has it.

use rustc_hash::FxHashMap;

use crate::engine::structure::{Path, Symbol, joined};
use crate::syntax::{Field, Span, Term, TermKind, ValueKind, ValueText};

/// A tag, and where it is written.
type Use = (Symbol, Span);

#[derive(Default)]
pub struct Tags {
    anchors: FxHashMap<Symbol, Path>,
    /// The anchored tags, the innermost last.
    in_scope: Vec<Use>,
    /// Tags that were local to an alternative of the choice being compiled, and of earlier choices.
    local: Vec<Use>,
    spent: Vec<Symbol>,
    /// For each open scope, the `local` and `spent` of the one around it.
    outer: Vec<(Vec<Use>, Vec<Symbol>)>,
}

pub struct Scope(usize);

impl Tags {
    pub fn anchor(&self, tag: Symbol) -> Option<&Path> {
        self.anchors.get(&tag)
    }

    pub fn enter(&mut self) -> Scope {
        if !self.local.is_empty() || !self.spent.is_empty() || !self.outer.is_empty() {
            self.outer.push((std::mem::take(&mut self.local), std::mem::take(&mut self.spent)));
        }
        Scope(self.in_scope.len())
    }

    pub fn leave(&mut self, scope: Scope) {
        (self.local, self.spent) = self.outer.pop().unwrap_or_default();
        for (tag, span) in self.in_scope.drain(scope.0..) {
            self.anchors.remove(&tag);
            self.local.push((tag, span));
        }
    }

    /// Ends a disjunction or conditional. Gives a tag that an earlier one had too, since nothing could link the two.
    pub fn close_choice(&mut self) -> Option<Span> {
        let repeated = self.local.iter().find(|(tag, _)| self.spent.contains(tag)).map(|&(_, span)| span);
        self.spent.extend(self.local.drain(..).map(|(tag, _)| tag));
        repeated
    }

    pub fn anchor_term(&mut self, term: &Term, absent: &[Symbol]) {
        match &term.kind {
            TermKind::Equation(path, value) => self.anchor_value(&path.labels, value, absent),
            TermKind::Strict(inner) => self.anchor_term(inner, absent),
            TermKind::Group(terms) => terms.iter().for_each(|term| self.anchor_term(term, absent)),
            _ => {}
        }
    }

    pub fn anchor_value(&mut self, path: &[Symbol], value: &ValueText, absent: &[Symbol]) {
        match &value.kind {
            _ if path.first().is_some_and(|label| absent.contains(label)) => {}
            ValueKind::Tag(tag, inner) => {
                if !self.anchors.contains_key(tag) {
                    self.anchors.insert(*tag, path.into());
                    self.in_scope.push((*tag, value.span));
                }
                inner.iter().for_each(|inner| self.anchor_value(path, inner, absent));
            }
            ValueKind::Matrix(fields) => {
                for field in fields {
                    if let Field::Feature(
                        label,
                        value @ ValueText { kind: ValueKind::Tag(..) | ValueKind::Matrix(_), .. },
                    ) = field
                    {
                        self.anchor_value(&joined(path, &[label.symbol]), value, absent);
                    }
                }
            }
            _ => {}
        }
    }
}
