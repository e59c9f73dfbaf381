//! Substitution, beta reduction and the merging of DRSs.

use rustc_hash::FxHashMap;

use super::{Binder, Connective, Expression, Sort, Variable};
use crate::engine::structure::Symbol;
use crate::limits::{Limit, Limits, Stop, deep};

/// The work done on one value. Some terms have no normal form, and others have a huge one.
pub struct Budget {
    limits: Limits,
    steps: usize,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget { limits, steps: 0 }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps;
        self.limits.check(Limit::Reduction, self.steps)
    }

    pub fn check_depth(&self, depth: usize) -> Result<(), Stop> {
        self.limits.check(Limit::Nesting, depth)
    }
}

impl Expression {
    /// Puts for each name what `binding` gives for it, if anything.
    pub fn fill(&mut self, binding: &impl Fn(Symbol) -> Option<Expression>, budget: &mut Budget) -> Result<(), Stop> {
        if let Self::Name(name) = self {
            if let Some(value) = binding(*name) {
                *self = value.with_fresh_variables(budget)?;
            }
            return Ok(());
        }
        let mut own_variables = Vec::new();
        if let Self::Binary(Connective::Concatenation | Connective::Implies, ..) = self {
            own_variables.extend(self.names().filter(|name| Sort::of(name.as_str()).is_some()));
        }
        for part in self.parts_mut() {
            deep(|| part.fill(binding, budget))?;
        }
        if own_variables.is_empty() { Ok(()) } else { self.bind_to_new_referents(&own_variables, budget) }
    }

    /// In `?a + ([],[run(x)])`, the free `x` is meant to be a referent of `?a`. No other variable is ever captured.
    fn bind_to_new_referents(&mut self, free: &[Symbol], budget: &mut Budget) -> Result<(), Stop> {
        for part in self.parts_mut() {
            part.reduce(budget)?;
        }
        let (referents, scope) = match self {
            Self::Binary(Connective::Implies, antecedent, consequent) => (antecedent.referents(), &mut **consequent),
            concatenation => (concatenation.referents(), concatenation),
        };
        scope.change_all(|part| {
            if let Self::Name(name) = part
                && free.contains(name)
                && let Some(referent) = referents.iter().find(|referent| referent.name == *name)
            {
                *part = Self::Bound(*referent);
            }
        });
        Ok(())
    }

    /// Reduces it to its normal form. As in NLTK, the innermost redexes go first.
    pub fn reduce(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        self.reduce_at(0, budget)
    }

    fn reduce_at(&mut self, depth: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.check_depth(depth)?;
        loop {
            budget.spend(1)?;
            for part in self.parts_mut() {
                deep(|| part.reduce_at(depth + 1, budget))?;
            }
            let Self::Apply(function, argument) = self else { break };
            let Self::Bind(Binder::Lambda, variable, body) = &mut **function else { break };
            body.substitute(*variable, argument, budget)?;
            *self = body.take();
        }
        self.merge();
        Ok(())
    }

    /// Makes one DRS of a concatenation of two.
    fn merge(&mut self) {
        if let Self::Binary(Connective::Concatenation, left, right) = self
            && let Self::Drs(referents, conditions) = &mut **left
            && let Self::Drs(more_referents, more_conditions) = &mut **right
        {
            referents.append(more_referents);
            conditions.append(more_conditions);
            *self = left.take();
        }
    }

    fn take(&mut self) -> Expression {
        std::mem::replace(self, Self::Name(Symbol::NONE))
    }

    fn substitute(&mut self, variable: Variable, value: &Expression, budget: &mut Budget) -> Result<(), Stop> {
        if matches!(self, Self::Bound(own) if *own == variable) {
            *self = value.clone().with_fresh_variables(budget)?;
            return Ok(());
        }
        for part in self.parts_mut() {
            deep(|| part.substitute(variable, value, budget))?;
        }
        Ok(())
    }

    /// The same with a new variable for each that is bound inside it.
    fn with_fresh_variables(mut self, budget: &mut Budget) -> Result<Expression, Stop> {
        let mut fresh = FxHashMap::default();
        for part in self.subexpressions() {
            budget.spend(1)?;
            let bound = match part {
                Self::Bind(_, variable, _) => std::slice::from_ref(variable),
                Self::Drs(referents, _) => referents,
                _ => continue,
            };
            fresh.extend(bound.iter().map(|variable| (variable.identity, Variable::fresh(variable.name))));
        }
        if fresh.is_empty() {
            return Ok(self);
        }
        let renew = |variable: &mut Variable| *variable = *fresh.get(&variable.identity).unwrap_or(variable);
        self.change_all(|part| match part {
            Self::Bound(variable) | Self::Bind(_, variable, _) => renew(variable),
            Self::Drs(referents, _) => referents.iter_mut().for_each(renew),
            _ => {}
        });
        Ok(self)
    }
}
