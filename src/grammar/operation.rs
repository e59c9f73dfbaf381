//! PC-PATR's operations on a complete rule: priority union (`<=`) and logical constraints (`==`).

use super::compile::{Abandoned, Attempt, Compiler};
use super::problem::Fault;
use super::rule::Optionals;
use crate::engine::description::DefaultObserver;
use crate::engine::structure::{Path, Side, Symbol};
use crate::limits::deep;
use crate::syntax::{Connective, Field, Kind, Logic, Span, Statement, ValueKind, ValueText};

#[derive(Debug, PartialEq)]
pub struct Operation {
    pub target: Path,
    pub action: Action,
    /// The optional constituents without which it does not apply.
    pub needs: Optionals,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub enum Action {
    /// Priority union with an atom, or with the value of a path.
    Override(Side),
    Check(Test),
}

/// A logical constraint, its templates filled in.
#[derive(Debug, PartialEq)]
pub enum Test {
    Pattern(Pattern),
    Not(Box<Test>),
    Binary(Connective, Box<Test>, Box<Test>),
}

#[derive(Debug, PartialEq)]
pub enum Pattern {
    Atom(Symbol),
    Variable(Symbol),
    Features(Vec<(Symbol, Pattern)>),
}

impl Operation {
    pub fn constituents(&self) -> impl Iterator<Item = Symbol> {
        let source = if let Action::Override(Side::Path(path)) = &self.action { path.first() } else { None };
        self.target.first().into_iter().chain(source).copied()
    }
}

impl<O: DefaultObserver> Compiler<'_, O> {
    pub(super) fn overriding(&mut self, value: &ValueText) -> Attempt<Side> {
        match &value.kind {
            ValueKind::Atom(atom) => Ok(Side::Atom(*atom)),
            ValueKind::Path(path) => Ok(Side::Path(path.clone())),
            _ => self.abandon(
                value.span,
                Fault::Misplaced("the right side of `<=` must be an atom or a path", "write one `<=` for each feature"),
            ),
        }
    }

    pub(super) fn logic(&mut self, logic: &Logic) -> Attempt<Test> {
        self.within_limits(|unifier| unifier.count_check())?;
        Ok(match logic {
            Logic::Pattern(value) => Test::Pattern(self.pattern(value)?),
            Logic::Not(inner) => Test::Not(self.logic(inner)?.into()),
            Logic::Binary(connective, left, right) => {
                Test::Binary(*connective, self.logic(left)?.into(), self.logic(right)?.into())
            }
            Logic::Named(name) => {
                let Some(id) = self.grammar.lookup(Kind::Constraint, name.symbol) else {
                    return self.abandon(name.span, Fault::Unknown(Kind::Constraint, name.symbol));
                };
                match (self.usable(id, *name), &*self.grammar[id].statement) {
                    (Some(_), Statement::Constraint(_, logic)) => deep(|| self.logic(logic))?,
                    _ => return Err(Abandoned),
                }
            }
        })
    }

    fn pattern(&mut self, value: &ValueText) -> Attempt<Pattern> {
        const FAULT: Fault = Fault::Misplaced(
            "a logical constraint holds only features, atoms and `^1` variables",
            "join alternatives with `/` between whole matrices",
        );
        match &value.kind {
            ValueKind::Atom(atom) if atom.as_str().starts_with('^') => Ok(Pattern::Variable(*atom)),
            ValueKind::Atom(atom) => Ok(Pattern::Atom(*atom)),
            ValueKind::Matrix(fields) => {
                let feature = |field: &Field| match field {
                    Field::Feature(label, value) => Ok((label.symbol, self.pattern(value)?)),
                    Field::Template(name) => self.abandon(name.span, FAULT),
                };
                fields.iter().map(feature).collect::<Attempt<_>>().map(Pattern::Features)
            }
            _ => self.abandon(value.span, FAULT),
        }
    }
}
