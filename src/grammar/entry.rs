//! Lexical entries: the description, then the word's own form, lexical rules, and lexical defaults.

use smallvec::SmallVec;

use super::compile::{Attempt, Compiler};
use super::problem::{Fault, Side as Part};
use super::{DefinitionId, Meaning};
use crate::engine::description::{DefaultObserver, Description, Failure, Phase};
use crate::engine::structure::{Equation, Scratch, Side, Structure, Symbol, Value};
use crate::syntax::{Kind, Mapping, Role, Statement, Term, TermKind, ValueKind};

impl<O: DefaultObserver> Compiler<'_, O> {
    pub(super) fn word(
        &mut self,
        id: DefinitionId,
        form: Symbol,
        body: &[Term],
    ) -> Attempt<SmallVec<[Description; 1]>> {
        self.lexical_rules = Some(Vec::new());
        let entry = match self.entry(form, body, body.iter())? {
            Ok(entry) => entry,
            Err(_) if self.format.is_lexicon() => self.tolerant_entry(form, body)?,
            Err(failure) => return self.abandon(self.whole, Fault::Unsatisfiable(Part::Whole, failure)),
        };
        let is_expanded = self.grammar.is_expanded(self.grammar[id].source);
        let mut entries = SmallVec::from_buf([entry]);
        if is_expanded && !entries[0].is_definite() {
            entries = self.within_limits(|unifier| unifier.alternatives(&entries[0]))?.into();
        }
        for entry in &mut entries {
            *entry = self.within_limits(|unifier| unifier.harden(entry))?;
        }
        if entries.len() > 1 {
            entries = entries.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect();
        }
        let written = entries.len();
        for rule in self.lexical_rules.take().unwrap_or_default().into_iter().collect::<indexmap::IndexSet<_>>() {
            for place in 0..written {
                let derived = self.apply_lexical_rule(rule, &entries[place])?;
                // As in PC-PATR, and so in grammars converted from it, equal results count once.
                let derived = derived.filter(|derived| !is_expanded || !entries.contains(derived));
                entries.extend(derived);
            }
        }
        for entry in &mut entries {
            self.apply_defaults(entry)?;
        }
        Ok(entries)
    }

    /// Some of the terms of a word, with its form and category where they do not give those themselves.
    fn entry<'t>(
        &mut self,
        form: Symbol,
        body: &[Term],
        terms: impl Iterator<Item = &'t Term> + Clone,
    ) -> Attempt<Result<Description, Failure>> {
        let category = body
            .iter()
            .find_map(|term| if let TermKind::Field(Role::Category, name) = term.kind { Some(name) } else { None });
        let gained = [(Role::Lexical, Some(form).filter(|_| !self.format.is_nltk())), (Role::Category, category)];
        let raw = match self.definition(terms)? {
            Ok(written) if gained.iter().any(|(_, value)| value.is_some()) => self.gather(|compiler, all| {
                all.add(&written, compiler.unifier);
                for (label, value) in gained
                    .into_iter()
                    .filter_map(|(role, value)| Some((compiler.grammar.parameters.feature(role), value?)))
                {
                    // An overridable atom is needed only where an alternative may give the value, as `went` might give `go`.
                    let value = if written.is_definite() { Side::Atom(value) } else { Side::Soft(value) };
                    if written.definite.atom_at(&[label]).is_none()
                        && !written
                            .definite
                            .follow(&[label])
                            .is_some_and(|node| written.definite.graph().is_substantive(node))
                    {
                        all.equation(&Equation { path: [label].into_iter().collect(), value }, compiler.unifier);
                    }
                }
                Ok(())
            })?,
            other => other,
        };
        self.solve(raw)
    }

    /// As PC-PATR does, leaves out each feature of a record that contradicts those before it.
    fn tolerant_entry(&mut self, form: Symbol, body: &[Term]) -> Attempt<Description> {
        let (mut kept, mut entry) = (Vec::new(), Description::default());
        for term in body {
            kept.push(term);
            match self.entry(form, body, kept.iter().copied())? {
                Ok(so_far) => entry = so_far,
                Err(failure) => {
                    self.complain(term.span, Fault::Unsatisfiable(Part::Whole, failure));
                    kept.pop();
                }
            }
        }
        Ok(entry)
    }

    fn apply_defaults(&mut self, entry: &mut Description) -> Attempt<()> {
        let grammar = self.grammar;
        for id in grammar.global(Kind::Default) {
            if let Meaning::Default { antecedent, consequent } = &grammar[id].compiled.meaning
                && !consequent.is_fail()
                && let Some(enriched) = self.by_default(|defaults| {
                    defaults.observer.notice(crate::engine::description::DefaultEvent::Trying(grammar[id].name()));
                    defaults.apply_lexical_default(antecedent, consequent, entry)
                })?
            {
                self.is_extended |= grammar[id].compiled.is_extended;
                *entry = self.within_limits(|unifier| unifier.harden(&enriched))?;
            }
        }
        Ok(())
    }

    pub(super) fn check_mappings(&mut self, mappings: &[Mapping]) -> Attempt<()> {
        const HELP: &str = "a lexical rule reads `<out path> = <in path>` or `<out path> => atom`";
        for Mapping { target, value, .. } in mappings {
            if target.labels.first() != Some(&Symbol::OUT) {
                self.note(target.span, Fault::Misplaced("the left side must be a path that starts with `out`", HELP));
            }
            match &value.kind {
                ValueKind::Atom(_) => {}
                ValueKind::Path(path) if matches!(path.first(), Some(&(Symbol::IN | Symbol::OUT))) => {}
                _ => self.note(
                    value.span,
                    Fault::Misplaced("the right side must be an atom, or a path that starts with `in`", HELP),
                ),
            }
        }
        Ok(())
    }

    /// The entry that a lexical rule derives. Disjunctions that the rule may move are settled first, and packed again after.
    fn apply_lexical_rule(&mut self, rule: DefinitionId, entry: &Description) -> Attempt<Option<Description>> {
        let Statement::LexicalRule(_, mappings) = &*self.grammar[rule].statement else { return Ok(None) };
        let inherited = [Role::Category, Role::Lexical].map(|role| self.grammar.parameters.feature(role));
        self.within_limits(|unifier| {
            let mut outputs = Vec::new();
            for case in unifier.alternatives(entry)? {
                let Some(both) = assign(mappings, &case.definite, &inherited, &mut unifier.scratch) else { continue };
                let restrictions =
                    case.indefinite().iter().map(|part| part.under(&[Symbol::IN], &mut unifier.scratch)).collect();
                if let Some(both) = unifier.simplify(&Description::new(both, restrictions), Phase::Check)? {
                    outputs.push(unifier.focus(&both, Symbol::OUT)?);
                }
            }
            Ok((!outputs.is_empty()).then(|| unifier.factored(outputs)))
        })
    }
}

/// `[in: input out: output]`, the mappings applied in order. The `inherited` features carry over unless they are assigned.
fn assign(mappings: &[Mapping], input: &Structure, inherited: &[Symbol], scratch: &mut Scratch) -> Option<Structure> {
    let start = scratch.mark();
    let mut arcs = [(Symbol::IN, scratch.load(input)), (Symbol::OUT, scratch.empty())];
    let mut root = scratch.features(&mut arcs);
    for Mapping { target, value, .. } in mappings {
        let value = match &value.kind {
            ValueKind::Atom(atom) => Some(Value::atom(*atom)),
            ValueKind::Path(path) => scratch.graph().follow(root, path),
            _ => None,
        };
        root = value.map_or(root, |value| scratch.replaced(root, &target.labels, value));
    }
    for &label in inherited {
        if let (Some(value), None) =
            (scratch.graph().follow(root, &[Symbol::IN, label]), scratch.graph().follow(root, &[Symbol::OUT, label]))
        {
            root = scratch.replaced(root, &[Symbol::OUT, label], value);
        }
    }
    let both = scratch.extract(root);
    scratch.undo(start);
    both
}
