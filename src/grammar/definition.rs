//! One statement in the store, and what it compiles to.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::problem::Problem;
use super::{Rule, SourceId};
use crate::engine::description::Description;
use crate::engine::structure::Symbol;
use crate::syntax::{Kind, Statement};

#[derive(Clone)]
pub struct Definition {
    pub source: SourceId,
    pub range: Range<usize>,
    pub statement: Arc<Statement>,
    pub compiled: Arc<Compiled>,
    /// As written. [`Grammar::probability`](super::Grammar::probability) gives the one that counts.
    pub probability: Option<f64>,
    /// This and the next are copied from the statement, so that a pass over all definitions need not read each one.
    pub(super) head: Option<(Kind, Symbol)>,
    pub(super) is_unnamed_rule: bool,
}

#[derive(Default, Debug)]
pub struct Compiled {
    pub meaning: Meaning,
    pub(super) problems: Vec<Problem>,
    /// The mistakes that PC-PATR carries on after.
    pub(super) warnings: Vec<Problem>,
    /// Bouma's extension was used in compiling it, so it depends on the grammar's set of labels.
    pub is_extended: bool,
}

#[derive(Default, Debug, PartialEq)]
pub enum Meaning {
    /// It has an error, or is a statement that denotes nothing.
    #[default]
    None,
    Description(Description),
    /// A word has several where a lexical rule applies or disjunction is expanded.
    Entries(SmallVec<[Description; 1]>),
    Default {
        antecedent: Description,
        consequent: Description,
    },
    Rule(Arc<Rule>),
    /// A lexical rule or a constraint template, which is used as it was written.
    Written,
}

impl Meaning {
    /// What a template or a word denotes.
    pub fn descriptions(&self) -> &[Description] {
        match self {
            Meaning::Description(description) => std::slice::from_ref(description),
            Meaning::Entries(entries) => entries,
            _ => &[],
        }
    }
}

pub(super) fn head_of(statement: &Statement) -> Option<(Kind, Symbol)> {
    statement.head().map(|(kind, name)| (kind, name.symbol))
}

impl Definition {
    pub(super) fn new(
        source: SourceId,
        range: Range<usize>,
        statement: Arc<Statement>,
        probability: Option<f64>,
    ) -> Definition {
        let head = head_of(&statement);
        let is_unnamed_rule = matches!(&*statement, Statement::Rule(rule) if rule.name.is_none());
        Definition { source, range, statement, compiled: Compiled::not_yet(), probability, head, is_unnamed_rule }
    }

    pub fn kind(&self) -> Option<Kind> {
        self.head.map(|(kind, _)| kind)
    }

    pub fn name(&self) -> Symbol {
        self.head.map_or(Symbol::NONE, |(_, name)| name)
    }

    /// Whether it has a mistake of the kind that PC-PATR carries on after.
    pub fn is_tolerated(&self) -> bool {
        !self.compiled.warnings.is_empty()
    }

    pub fn has_error(&self) -> bool {
        !self.compiled.problems.is_empty()
    }
}

impl Compiled {
    /// What stands for a definition until it is compiled.
    pub(super) fn not_yet() -> Arc<Compiled> {
        static NOT_YET: LazyLock<Arc<Compiled>> = LazyLock::new(Arc::default);
        NOT_YET.clone()
    }
}
