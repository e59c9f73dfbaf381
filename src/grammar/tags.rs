//! The scope of `$` tags.
//!
//! A tag stands for a path, its *anchor*: the first at which it is written, in the outermost definition or alternative
//! that has it. A *choice* is a disjunction, a conditional or a system, and each of its alternatives is a *scope*.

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
    local: LocalTags,
    /// For each open scope, the `local` of the one around it.
    outer: Vec<LocalTags>,
}

/// The tags that were anchored only inside alternatives, and so have gone out of scope again.
#[derive(Default)]
struct LocalTags {
    of_this_choice: Vec<Use>,
    of_earlier_choices: Vec<Symbol>,
}

/// How many tags were in scope when it was entered.
pub struct Scope(usize);

impl Tags {
    pub fn anchor(&self, tag: Symbol) -> Option<&Path> {
        self.anchors.get(&tag)
    }

    pub fn enter(&mut self) -> Scope {
        // Most definitions have no tags, and should not pay for an allocation.
        let has_local = !self.local.of_this_choice.is_empty() || !self.local.of_earlier_choices.is_empty();
        if has_local || !self.outer.is_empty() {
            self.outer.push(std::mem::take(&mut self.local));
        }
        Scope(self.in_scope.len())
    }

    pub fn leave(&mut self, scope: Scope) {
        self.local = self.outer.pop().unwrap_or_default();
        for (tag, span) in self.in_scope.drain(scope.0..) {
            self.anchors.remove(&tag);
            self.local.of_this_choice.push((tag, span));
        }
    }

    /// Ends a choice. Gives the place of a tag that was local to an earlier choice too, as nothing could link the two.
    pub fn close_choice(&mut self) -> Option<Span> {
        let LocalTags { of_this_choice, of_earlier_choices } = &mut self.local;
        let repeated = of_this_choice.iter().find(|(tag, _)| of_earlier_choices.contains(tag)).map(|&(_, span)| span);
        of_earlier_choices.extend(of_this_choice.drain(..).map(|(tag, _)| tag));
        repeated
    }

    /// Anchors the tags that a term has outside its choices, but not those in `absent` constituents.
    pub fn anchor_term(&mut self, term: &Term, absent: &[Symbol]) {
        match &term.kind {
            TermKind::Equation(path, value) => self.anchor_value(&path.labels, value, absent),
            TermKind::Strict(inner) => self.anchor_term(inner, absent),
            TermKind::Group(terms) => {
                for term in terms {
                    self.anchor_term(term, absent);
                }
            }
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
                if let Some(inner) = inner {
                    self.anchor_value(path, inner, absent);
                }
            }
            ValueKind::Matrix(fields) => {
                for field in fields {
                    if let Field::Feature(label, value) = field
                        && matches!(value.kind, ValueKind::Tag(..) | ValueKind::Matrix(_))
                    {
                        self.anchor_value(&joined(path, &[label.symbol]), value, absent);
                    }
                }
            }
            _ => {}
        }
    }
}
