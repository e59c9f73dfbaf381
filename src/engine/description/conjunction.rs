//! Phase 1: gathering terms into one description, their definite parts unified.

use super::{Conflict, Description, Indefinite, Unifier};
use crate::engine::structure::{ArcObserver, Equation, LastClash, Mark, Scratch, Structure, Symbol, Value};
use crate::limits::{Limit, Stop};

/// A description in the making. Conjunctions nest like brackets: the one begun last is finished first.
pub struct Conjunction {
    start: Mark,
    root: Value,
    parts: Vec<Indefinite>,
    conflict: Option<Conflict>,
    /// Once it uses this many words of scratch space, superseded nodes are cleared away.
    compact_at: usize,
}

const FIRST_COMPACTION: usize = 1 << 16;

enum Addition<'a> {
    Equation(&'a Equation),
    Description(&'a [Symbol], &'a Description),
}

impl Addition<'_> {
    fn unify(&self, root: Value, scratch: &mut Scratch, observer: &mut impl ArcObserver) -> bool {
        match self {
            Addition::Equation(equation) => scratch.impose(root, equation, observer),
            Addition::Description(path, description) => {
                let value = scratch.load(&description.definite);
                let holder = scratch.wrap(path, value);
                scratch.unify(root, holder, observer)
            }
        }
    }
}

impl Conjunction {
    pub fn new(unifier: &mut Unifier) -> Conjunction {
        let start = unifier.scratch.mark();
        Conjunction {
            start,
            root: unifier.scratch.empty(),
            parts: Vec::new(),
            conflict: None,
            compact_at: FIRST_COMPACTION,
        }
    }

    pub fn equation(&mut self, equation: &Equation, unifier: &mut Unifier) {
        self.unify(Addition::Equation(equation), &mut unifier.scratch);
    }

    pub fn add(&mut self, description: &Description, unifier: &mut Unifier) {
        self.add_under(&[], description, unifier);
    }

    /// Adds `description` as the value of `path`, its own paths taken along.
    pub fn add_under(&mut self, path: &[Symbol], description: &Description, unifier: &mut Unifier) {
        if description.is_fail() {
            self.refute(Conflict::Fail);
        }
        self.unify(Addition::Description(path, description), &mut unifier.scratch);
        if path.is_empty() {
            self.parts.extend_from_slice(description.indefinite());
        } else {
            self.parts.extend(description.indefinite().iter().map(|part| part.under(path, &mut unifier.scratch)));
        }
    }

    pub fn refute(&mut self, conflict: Conflict) {
        self.conflict.get_or_insert(conflict);
    }

    pub fn push(&mut self, part: Indefinite) {
        self.parts.push(part);
    }

    fn unify(&mut self, addition: Addition, scratch: &mut Scratch) {
        if self.conflict.is_some() {
            return;
        }
        let before = scratch.mark();
        if !addition.unify(self.root, scratch, &mut ()) {
            // Only now is it worth following the paths, to say where it failed.
            scratch.undo(before);
            let mut last = LastClash::default();
            addition.unify(self.root, scratch, &mut last);
            self.conflict = Some(last.0.map_or(Conflict::Fail, Conflict::Clash));
        }
        self.compact(scratch);
    }

    /// Lets `add` unify what it likes into the root. If that fails, the conjunction is as it was.
    pub fn try_adding(&mut self, add: impl FnOnce(Value, &mut Scratch) -> bool, unifier: &mut Unifier) -> bool {
        let scratch = &mut unifier.scratch;
        let before = scratch.mark();
        let is_added = self.conflict.is_none() && add(self.root, scratch);
        if is_added {
            self.compact(scratch)
        } else {
            scratch.undo(before)
        }
        is_added
    }

    /// A node is copied whenever it gains a feature. This drops the old copies once they add up.
    fn compact(&mut self, scratch: &mut Scratch) {
        if self.conflict.is_none() && scratch.used_since(self.start) > self.compact_at {
            match self.extract(scratch) {
                Ok(definite) => {
                    scratch.undo(self.start);
                    self.root = scratch.load(&definite);
                    self.compact_at = FIRST_COMPACTION + 8 * definite.size();
                }
                Err(conflict) => self.conflict = Some(conflict),
            }
        }
    }

    fn extract(&self, scratch: &mut Scratch) -> Result<Structure, Conflict> {
        scratch.extract(self.root).ok_or_else(|| {
            let mut last = LastClash::default();
            scratch.check_acyclic(self.root, &mut last);
            last.0.map_or(Conflict::Fail, Conflict::Clash)
        })
    }

    /// Whether the conjunction has outgrown the limits already.
    pub fn check_size(&self, unifier: &Unifier) -> Result<(), Stop> {
        unifier.limits.check(Limit::Size, self.parts.len() + (self.compact_at - FIRST_COMPACTION) / 8)
    }

    pub fn finish(mut self, unifier: &mut Unifier) -> Result<Result<Description, Conflict>, Stop> {
        let definite = match self.conflict.take() {
            Some(conflict) => Err(conflict),
            None => self.extract(&mut unifier.scratch),
        };
        unifier.scratch.undo(self.start);
        let description = definite.map(|definite| Description::new(definite, self.parts));
        if let Ok(description) = &description {
            unifier.limits.check(Limit::Size, description.size())?;
            unifier.limits.check(Limit::Nesting, description.depth())?;
        }
        Ok(description)
    }
}

impl Unifier {
    /// Phase 1, for any number of descriptions.
    pub fn conjoin<'d>(
        &mut self,
        descriptions: impl IntoIterator<Item = &'d Description>,
    ) -> Result<Result<Description, Conflict>, Stop> {
        let mut conjunction = Conjunction::new(self);
        for description in descriptions {
            conjunction.add(description, self);
        }
        conjunction.finish(self)
    }
}
