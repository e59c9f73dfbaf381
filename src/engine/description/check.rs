//! Phase 2: checking the indefinite parts against the definite one
//! (Kasper 1987, figures 4 and 5; Kasper 1988, figure 8).
//!
//! Each function answers whether the description can still be satisfied.

use std::ops::Range;

use super::solver::{Agenda, Taken};
use super::{AndOr, BranchId, ChoiceId, Conditional, Conflict, Description, Event, Observer, Reason, Solver, Verdict};
use crate::limits::Stop;

impl Agenda {
    pub(super) fn over(scope: Range<ChoiceId>) -> Agenda {
        Agenda { queue: Default::default(), scope }
    }
}

impl<O: Observer> Solver<'_, '_, O> {
    pub(super) fn whole_agenda(&self) -> Agenda {
        Agenda::over(0..self.graph.choices.len())
    }

    pub(super) fn check_all(&mut self) -> Result<bool, Stop> {
        self.report(|| Event::CheckBegan);
        let mut agenda = self.whole_agenda();
        let asserted = self.assert(AndOr::ROOT, &mut agenda);
        let consistent = self.accept(AndOr::ROOT, asserted);
        if consistent && self.checked_choices > 0 {
            // Those that have been checked before sleep on, unless what is new can decide them.
            agenda.queue.drain(..self.checked_choices).for_each(|choice| self.queued[choice] = false);
            self.wake_neighbours(AndOr::ROOT, &mut agenda);
        }
        self.work_off(agenda, consistent, true)
    }

    /// CHECK-INDEF: checks the choices on the agenda until none is left that anything has changed for.
    /// If the description is not `consistent` to begin with, it only clears the agenda.
    pub(super) fn check_indefinite(&mut self, agenda: Agenda, consistent: bool) -> Result<bool, Stop> {
        self.work_off(agenda, consistent, false)
    }

    /// `is_for_good` if nothing that it asserts will be retracted.
    fn work_off(&mut self, mut agenda: Agenda, mut consistent: bool, is_for_good: bool) -> Result<bool, Stop> {
        while let Some(choice) = agenda.queue.pop_front() {
            self.queued[choice] = false;
            if !consistent || !self.is_open(choice) {
                continue;
            }
            if is_for_good {
                self.tidy();
            }
            consistent = match self.graph.choices[choice].conditional() {
                Some(conditional) => self.check_conditional(choice, conditional, &mut agenda)?,
                None => self.check_disjunction(choice, &mut agenda)?,
            };
            self.failures[choice] += u32::from(!consistent);
        }
        Ok(consistent)
    }

    /// CHECK-DISJ: drops each disjunct that clashes, and promotes a sole survivor.
    fn check_disjunction(&mut self, choice: ChoiceId, agenda: &mut Agenda) -> Result<bool, Stop> {
        let branches = &self.graph.choices[choice].branches;
        let met = self.graph.choices[choice]
            .part
            .is_restriction()
            .then(|| self.survivors(choice).find(|&branch| self.is_entailed(branch)));
        if let Some(branch) = met.flatten() {
            return Ok(self.take(choice, Taken { branch, guarded: false }, Event::Met(branch), agenda));
        }
        for &branch in branches {
            if self.dropped[branch] {
                continue;
            }
            let before = self.checkpoint();
            let objection = self.suppose(choice, Taken { branch, guarded: false })?;
            self.retract_facts(before);
            match objection {
                None => self.report(|| Event::Compatible(branch)),
                Some(reason) => {
                    self.retract(before);
                    self.drop_branch(branch);
                    self.report(|| Event::Dropped(branch, reason));
                }
            }
        }
        Ok(self.promote_survivor(choice, agenda))
    }

    fn promote_survivor(&mut self, choice: ChoiceId, agenda: &mut Agenda) -> bool {
        let first_two = (self.survivors(choice).next(), self.survivors(choice).nth(1));
        match first_two {
            (None, _) => {
                self.report(|| Event::Exhausted(choice));
                false
            }
            (Some(branch), None) => {
                self.take(choice, Taken { branch, guarded: false }, Event::Promoted(branch), agenda)
            }
            _ => true,
        }
    }

    /// Asserts a branch and checks the choices inside it, to see what speaks against it. The caller retracts it.
    fn suppose(&mut self, choice: ChoiceId, taken: Taken) -> Result<Option<Reason>, Stop> {
        self.unifier.count_check()?;
        let mut agenda = Agenda::over(self.graph.choices[choice].descendants.clone());
        let asserted = self.assert_taken(taken, &mut agenda);
        self.hypotheses += 1;
        let consistent = self.check_indefinite(agenda, asserted.is_ok())?;
        self.hypotheses -= 1;
        Ok(asserted.err().map(Reason::Conflict).or((!consistent).then_some(Reason::Nested)))
    }

    /// Like [`Self::suppose`], but silent and without a trace.
    fn objection(&mut self, choice: ChoiceId, taken: Taken) -> Result<Option<Reason>, Stop> {
        let before = self.checkpoint();
        self.muted += 1;
        let objection = self.suppose(choice, taken)?;
        self.muted -= 1;
        self.retract(before);
        Ok(objection)
    }

    /// Fires, drops, keeps or contraposes a conditional.
    fn check_conditional(
        &mut self,
        choice: ChoiceId,
        conditional: &Conditional,
        agenda: &mut Agenda,
    ) -> Result<bool, Stop> {
        self.unifier.count_check()?;
        let [then, otherwise] = self.graph.choices[choice].branches[..] else { return Ok(true) };
        let mut truth = conditional.condition.verdict(self.unifier.scratch.graph(), self.definite.root);
        let holds = |body: &Description| {
            body.is_definite() && body.definite.subsumes_value(self.unifier.scratch.graph(), self.definite.root)
        };
        if truth.is_none() && conditional.otherwise.is_empty() && holds(&conditional.then) {
            let event = Event::Conditional(choice, Verdict::Satisfied);
            return Ok(self.take(choice, Taken { branch: otherwise, guarded: false }, event, agenda));
        }
        let mut objections = [None, None];
        for (side, branch) in [then, otherwise].into_iter().enumerate() {
            if truth.is_some() {
                break;
            }
            objections[side] = match self.dropped[branch] {
                true => Some(Reason::Unsupported),
                // Only a demand for a value could speak against leaving the condition unmet.
                false if branch == otherwise && self.demands == 0 && conditional.is_horn() => None,
                false => self.objection(choice, Taken { branch, guarded: true })?,
            };
            // The structure may leave the condition open while pending constraints decide it.
            if objections[side].is_some()
                && let Some(guard) = self.graph.branches[branch].guard
                && self.objection(choice, Taken { branch: guard, guarded: false })?.is_some()
            {
                truth = Some(branch == otherwise);
            }
        }
        let (branch, verdict) = match (truth, objections) {
            (Some(true), _) => (then, Verdict::Fired),
            (Some(false), _) => (otherwise, Verdict::Dropped),
            (None, [Some(reason), _]) => (otherwise, Verdict::Contraposed(reason)),
            (None, [None, Some(reason)]) => (then, Verdict::Forced(reason)),
            (None, [None, None]) => {
                self.report(|| Event::Conditional(choice, Verdict::Kept));
                return Ok(true);
            }
        };
        if self.dropped[branch] {
            self.report(|| Event::Exhausted(choice));
            return Ok(false);
        }
        let other = if branch == then { otherwise } else { then };
        if !self.dropped[other] {
            self.drop_branch(other);
        }
        Ok(self.take(choice, Taken { branch, guarded: truth.is_none() }, Event::Conditional(choice, verdict), agenda))
    }

    /// Makes a branch part of the definite information, and reports `event`.
    pub(super) fn take(&mut self, choice: ChoiceId, taken: Taken, event: Event, agenda: &mut Agenda) -> bool {
        self.decide(choice, taken);
        let asserted = self.assert_taken(taken, agenda);
        self.report(|| event);
        self.accept(taken.branch, asserted)
    }

    fn accept(&mut self, branch: BranchId, asserted: Result<(), Conflict>) -> bool {
        asserted.map_err(|conflict| self.report(|| Event::Contradicted(branch, conflict))).is_ok()
    }
}
