//! NLTK's categories: a name, and in a feature grammar the structure that it is the type of.

use super::Dialect;
use super::reader::{Read, Reader};
use super::structure::Level;
use crate::engine::structure::{Path, Symbol, joined};
use crate::syntax::{Name, PathText, Span, Term, TermKind, ValueKind, ValueText};

#[derive(Clone)]
pub struct Category {
    /// `X` if it has no type, or a variable for one.
    pub name: Name,
    is_typed: bool,
    pub features: Option<ValueText>,
    pub span: Span,
}

impl Category {
    pub fn equation(self, path: &[Symbol]) -> Option<Term> {
        Some(Term {
            kind: TermKind::Equation(PathText { labels: Path::from_slice(path), span: self.span }, self.features?),
            span: self.span,
        })
    }

    pub fn type_equation(&self, prefix: &[Symbol], dialect: Dialect) -> Option<Term> {
        let (span, kind) = (self.name.span, ValueKind::Atom(self.name.symbol));
        self.is_typed.then(|| Term {
            kind: TermKind::Equation(
                PathText { labels: joined(prefix, &[dialect.category]), span },
                ValueText { kind, span },
            ),
            span,
        })
    }
}

impl<'t> Reader<'t> {
    pub fn category(&mut self, input: &'t str) -> Read<'t, Category> {
        let input = self.skip(input);
        if !self.dialect.has_features {
            return self
                .symbol(input)
                .map(|(rest, name)| (rest, Category { name, is_typed: true, features: None, span: name.span }));
        }
        self.categories += 1;
        self.marks.clear();
        let (rest, (name, fields)) = self.structure(input, Level::Category)?;
        let span = self.span(input, rest);
        let features = (!fields.is_empty()).then_some(ValueText { kind: ValueKind::Matrix(fields), span });
        Ok((
            rest,
            Category {
                name: name.unwrap_or(Name { symbol: Symbol::X, span }),
                is_typed: name.is_some(),
                features,
                span,
            },
        ))
    }
}
