//! What becomes of a prefix and a constituent: the only place where the parser unifies.
//!
//! As in Kasper 1987, section 3, phases 1 and 2 run on active edges and phase 3 on complete ones.
//! While nothing is indefinite, all of it is one unification in scratch space and one copy.

use std::ops::Range;

use smallvec::SmallVec;

use super::operations;
use super::pending_checks::{Check, CheckNames};
use super::store::{ConstituentId, Item, Prefix, PrefixId, Store, Successor};
use super::tables::Tables;
use crate::engine::description::{Description, Indefinite, Phase};
use crate::engine::structure::{Scratch, Symbol, Value};
use crate::grammar::{Action, Operation, Optionals, Part, Rule};
use crate::limits::Stop;

/// A rule instance being put together in scratch space.
#[derive(Clone)]
pub struct Local {
    pub root: Value,
    /// What it was opened from, if that is indefinite, and whether phase 2 has been through that.
    opening: Option<Description>,
    is_opening_checked: bool,
    /// The indefinite parts that it has gained since.
    parts: Vec<Indefinite>,
    pub checks: Vec<(Check, Value)>,
    may_be_cyclic: bool,
    pub faults: usize,
}

impl Local {
    fn open(description: &Description, check_names: &CheckNames, scratch: &mut Scratch) -> Local {
        let root = scratch.load(&description.definite);
        let checks = check_names.listed(scratch.graph(), root, Symbol::CHECKS).collect();
        let opening = (!description.is_definite()).then(|| description.clone());
        Local { root, opening, is_opening_checked: false, parts: Vec::new(), checks, may_be_cyclic: false, faults: 0 }
    }

    fn is_definite(&self) -> bool {
        self.opening.is_none() && self.parts.is_empty()
    }
}

/// The parts that are decided by going from a position with this `future` to one with `next_future`, and that apply.
pub fn parts_decided(
    rule: &Rule,
    future: Optionals,
    next_future: Optionals,
    present: Optionals,
) -> SmallVec<[&Part; 4]> {
    if future == next_future {
        return SmallVec::new();
    }
    let is_decided = |part: &&Part| part.mentioned() & future != 0 && part.mentioned() & next_future == 0;
    rule.parts.iter().filter(is_decided).filter(|part| part.mentioned() & present == part.present).collect()
}

pub fn combinations(parts: &[&Part]) -> u32 {
    parts.iter().fold(1, |count: u32, part| count.saturating_mul(part.alternatives.len() as u32))
}

impl Store {
    /// What a rule comes to with no daughters at all.
    pub fn complete_at_once(&mut self, prefix: PrefixId) -> Result<Range<u32>, Stop> {
        let Prefix { rule, description, .. } = self.prefixes[prefix as usize].clone();
        self.gather(|store| {
            let local = store.open(&description);
            store.complete(local, (rule, &store.tables.rules[rule as usize].rule.clone()), 0, 0, (0, 1))
        })
    }

    /// Like [`Self::advance`], for a caller that remembers the answer itself.
    pub fn combine(
        &mut self,
        prefix: PrefixId,
        position: u32,
        daughter: ConstituentId,
        tables: &Tables,
    ) -> Result<Range<u32>, Stop> {
        // About what the answer takes to remember, wherever that is done.
        self.bytes += 32;
        self.gather(|store| store.fill(prefix, position, daughter, tables))
    }

    fn gather(&mut self, work: impl FnOnce(&mut Store) -> Result<(), Stop>) -> Result<Range<u32>, Stop> {
        let (first, mark) = (self.successors.len() as u32, self.unifier.scratch.mark());
        let outcome = work(self);
        self.unifier.scratch.undo(mark);
        outcome.map(|()| first..self.successors.len() as u32)
    }

    fn fill(&mut self, prefix: PrefixId, position: u32, daughter: ConstituentId, tables: &Tables) -> Result<(), Stop> {
        let Prefix { rule: number, position: from, present, ref daughters, .. } = self.prefixes[prefix as usize];
        let mut daughters = SmallVec::from_slice(daughters);
        daughters.extend(tables.twins.contains_key(&number).then_some(daughter));
        let rule = &*tables.rules[number as usize].rule;
        let (here, present) = (&rule.positions[position as usize], present | rule.slot_at(position as usize).optional);
        let parts = parts_decided(rule, rule.positions[from as usize].future, here.future, present);
        for choice in 0..combinations(&parts) {
            self.unifier.count_check()?;
            let mark = self.unifier.scratch.mark();
            let description = &self.prefixes[prefix as usize].description;
            let mut local = Local::open(description, &self.check_names, &mut self.unifier.scratch);
            local.is_opening_checked = !self.is_lenient;
            if self.add_parts(&mut local, &parts, choice)
                && self.attach(&mut local, rule.slot_at(position as usize).label, daughter)
            {
                if !here.next.is_empty() {
                    let (kept, needed) = still_needed(rule, position as usize, present);
                    if let Some((description, faults)) = self.close(local.clone(), &kept, Phase::Check)? {
                        let item = Item::Active(self.prefix(Prefix {
                            rule: number,
                            position,
                            present: present & needed,
                            daughters: daughters.clone(),
                            description,
                        }));
                        self.successors.push(Successor { item, choice, faults });
                    }
                }
                if here.is_final && (daughters.is_empty() || !self.is_duplicate(number, &daughters)) {
                    self.complete(local, (number, rule), position as usize, present, (choice, combinations(&parts)))?;
                }
            }
            self.unifier.scratch.undo(mark);
        }
        Ok(())
    }

    /// `earlier` is the choice made on the way to `position`, and how many there were to choose from.
    fn complete(
        &mut self,
        local: Local,
        (number, rule): (u32, &Rule),
        position: usize,
        present: Optionals,
        earlier: (u32, u32),
    ) -> Result<(), Stop> {
        let parts = parts_decided(rule, rule.positions[position].future, 0, present);
        for choice in 0..combinations(&parts) {
            let (mark, mut local) = (self.unifier.scratch.mark(), local.clone());
            if self.add_parts(&mut local, &parts, choice)
                && self.finish(&mut local, (number, rule), present)?
                && let Some((description, faults)) =
                    self.close(local, &[(rule.slots[0].label, Symbol::SELF)], Phase::Satisfy)?
            {
                let item = Item::Complete(self.constituent(description));
                self.successors.push(Successor {
                    item,
                    choice: earlier.0.saturating_add(earlier.1.saturating_mul(choice)),
                    faults,
                });
            }
            self.unifier.scratch.undo(mark);
        }
        Ok(())
    }

    pub fn open(&mut self, description: &Description) -> Local {
        Local::open(description, &self.check_names, &mut self.unifier.scratch)
    }

    fn unify(&mut self, local: &mut Local, target: Value, value: Value) -> bool {
        if self.is_lenient {
            local.faults += self.unifier.scratch.unify_leniently(target, value);
            return true;
        }
        self.unifier.scratch.unify(target, value, &mut ())
    }

    pub fn add(&mut self, local: &mut Local, description: &Description) -> bool {
        local.parts.extend_from_slice(description.indefinite());
        local.may_be_cyclic |= description.definite.has_sharing();
        let value = self.unifier.scratch.load(&description.definite);
        self.unify(local, local.root, value)
    }

    pub fn add_parts(&mut self, local: &mut Local, parts: &[&Part], mut choice: u32) -> bool {
        parts.iter().all(|part| {
            let count = part.alternatives.len() as u32;
            let alternative = &part.alternatives[(choice % count) as usize];
            choice /= count;
            self.add(local, alternative)
        })
    }

    /// A constituent's description as the value of `label`, its hidden nodes kept apart from any other's.
    pub fn placed(&mut self, description: &Description, label: Symbol) -> Description {
        description.relabelled(
            &|own| if own == Symbol::SELF { label } else { owned_by(label, own) },
            &mut self.unifier.scratch,
        )
    }

    pub fn attach(&mut self, local: &mut Local, label: Symbol, daughter: ConstituentId) -> bool {
        let daughter = &self.constituents[daughter as usize];
        let (scratch, description) = (&mut self.unifier.scratch, &daughter.description);
        match scratch.graph().get(local.root, label) {
            _ if daughter.is_terminal => true,
            Some(slot) if description.is_definite() => {
                let wrapper = scratch.load(&description.definite);
                local.checks.extend(self.check_names.listed(scratch.graph(), wrapper, Symbol::CHECKS));
                local.may_be_cyclic |= description.definite.has_sharing();
                scratch.graph().get(wrapper, Symbol::SELF).is_none_or(|value| self.unify(local, slot, value))
            }
            _ => {
                let placed = self.placed(&description.clone(), label);
                let fits = self.add(local, &placed);
                local.checks.extend(self.check_names.listed(
                    self.unifier.scratch.graph(),
                    local.root,
                    owned_by(label, Symbol::CHECKS),
                ));
                fits
            }
        }
    }

    /// Applies what only a complete rule is ready for.
    pub fn finish(
        &mut self,
        local: &mut Local,
        (number, rule): (u32, &Rule),
        present: Optionals,
    ) -> Result<bool, Stop> {
        if self.tables.has_expressions {
            super::computed::evaluate(local.root, false, &mut self.unifier.scratch);
        }
        if rule.operations.is_empty() {
            return Ok(true);
        }
        if !local.is_definite() {
            return self.finish_each_case(local, (number, rule), present);
        }
        // A `<=` would follow a cycle for ever. It shares its source too, which can close one.
        let overrides = rule.operations.iter().any(|operation| matches!(operation.action, Action::Override(_)));
        if overrides
            && std::mem::replace(&mut local.may_be_cyclic, true)
            && !self.unifier.scratch.is_acyclic(local.root)
        {
            return Ok(false);
        }
        let failures = operations::apply(rule, present, local.root, &mut self.unifier.scratch).count();
        local.faults += failures;
        let stands = |operation: &Operation| {
            matches!(operation.action, Action::Check(_))
                && operation.needs & !present == 0
                && operation.target.first() == Some(&rule.slots[0].label)
        };
        let standing = rule.operations.iter().enumerate().filter(|(_, operation)| failures == 0 && stands(operation));
        let mother = self.unifier.scratch.graph().get(local.root, rule.slots[0].label);
        local.checks.extend(
            standing
                .filter_map(|(place, _)| Some((Check { rule: number, operation: place as u32, depth: 1 }, mother?))),
        );
        Ok(failures == 0 || self.is_lenient)
    }

    /// `<=` and `==` look at values, so a packed disjunction is multiplied out for them and packed again.
    fn finish_each_case(&mut self, local: &mut Local, rule: (u32, &Rule), present: Optionals) -> Result<bool, Stop> {
        let Some(whole) = self.whole(local) else { return Ok(false) };
        let mut cases = Vec::new();
        for case in self.unifier.alternatives(&whole)? {
            let mut finished = self.open(&case.definite.clone().into());
            if self.finish(&mut finished, rule, present)? {
                local.faults += finished.faults.min(1);
                cases.extend(self.whole(&finished).map(|whole| case.with_definite(whole.definite)));
            }
        }
        let packed = self.unifier.factored(cases);
        *local = Local { faults: local.faults, ..self.open(&packed) };
        Ok(!packed.is_fail())
    }

    pub fn whole(&mut self, local: &Local) -> Option<Description> {
        let root = self
            .list_checks(local)
            .map_or(local.root, |(label, list)| self.unifier.scratch.replaced(local.root, &[label], list));
        let definite = self.unifier.scratch.extract(root)?;
        Some(match &local.opening {
            Some(opening) if local.parts.is_empty() => opening.with_definite(definite),
            Some(opening) => Description::new(definite, [opening.indefinite(), &local.parts].concat()),
            None => Description::new(definite, local.parts.clone()),
        })
    }

    /// What the instance says about the `kept` constituents, each under its new label, and its number of faults.
    fn close(
        &mut self,
        mut local: Local,
        kept: &[(Symbol, Symbol)],
        phase: Phase,
    ) -> Result<Option<(Description, u8)>, Stop> {
        let with_faults = |description, faults: usize| Some((description, faults.min(u8::MAX.into()) as u8));
        if !local.is_definite() {
            let Some(whole) = self.whole(&local) else { return Ok(None) };
            let before = local.opening.as_ref().filter(|_| local.is_opening_checked);
            let checked = self.unifier.simplify_since(&whole, before, phase)?;
            let kept = [kept, &[(Symbol::CHECKS, Symbol::CHECKS)]].concat();
            match checked.map(|checked| self.unifier.project(&checked, &kept)).transpose()?.flatten() {
                None if self.is_lenient => local.faults += 1,
                projected => return Ok(projected.and_then(|description| with_faults(description, local.faults))),
            }
        }
        let scratch = &mut self.unifier.scratch;
        let arcs = kept.iter().filter_map(|&(label, renamed)| Some((renamed, scratch.graph().get(local.root, label)?)));
        let mut arcs: SmallVec<[_; 8]> = arcs.collect();
        if !local.checks.is_empty() && phase > Phase::Check {
            let live = scratch.features(&mut arcs);
            local.faults += self.settle_checks(&mut local, live);
        }
        arcs.extend(self.list_checks(&local));
        let (root, whole) = (self.unifier.scratch.features(&mut arcs), local.may_be_cyclic.then_some(local.root));
        let definite =
            (local.faults == 0 || self.is_lenient).then(|| self.unifier.scratch.extract_from(root, whole)).flatten();
        Ok(definite.and_then(|definite| with_faults(definite.into(), local.faults)))
    }
}

/// What one of a daughter's hidden labels is called in its mother's rule.
fn owned_by(daughter: Symbol, hidden: Symbol) -> Symbol {
    Symbol::new(&format!("{}{}", hidden.as_str(), daughter.as_str()))
}

/// The constituents that anything after `position` can speak of, and the optional ones whose presence it depends on.
fn still_needed(rule: &Rule, position: usize, present: Optionals) -> (SmallVec<[(Symbol, Symbol); 8]>, Optionals) {
    let later = rule.positions[position + 1..].iter().map(|later| &rule.slots[later.slot]);
    let future = rule.positions[position].future;
    let mut labels: SmallVec<[Symbol; 8]> =
        later.filter(|slot| slot.optional & !future == 0).chain(&rule.slots[..1]).map(|slot| slot.label).collect();
    let mut needed = 0;
    for part in rule.parts.iter().filter(|part| part.mentioned() & future != 0) {
        needed |= part.mentioned();
        labels.extend(part.labels.iter().copied());
    }
    for operation in rule.operations.iter().filter(|operation| operation.needs & !(present | future) == 0) {
        needed |= operation.needs;
        labels.extend(operation.constituents());
    }
    labels.sort_unstable();
    labels.dedup();
    (labels.into_iter().map(|label| (label, label)).collect(), needed)
}
