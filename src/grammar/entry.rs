//! Lexical entries: the description, then the word's own form, lexical rules, and lexical defaults.

use indexmap::IndexSet;
use smallvec::SmallVec;

use super::compile::{Attempt, Compiler};
use super::problem::{Blamed, Fault};
use super::{DefinitionId, Meaning};
use crate::engine::description::{DefaultEvent, DefaultObserver, Description, Failure, Phase};
use crate::engine::structure::{Equation, Path, Scratch, Side, Structure, Symbol, Value};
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
            Err(failure) => return self.abandon(self.whole, Fault::Unsatisfiable(Blamed::Whole, failure)),
        };
        let is_expanded = self.grammar.is_expanded(self.grammar[id].source);
        let mut entries = SmallVec::from_buf([entry]);
        if is_expanded && !entries[0].is_definite() {
            entries = self.within_limits(|unifier| unifier.alternatives(&entries[0]))?.into();
        }
        // Nothing more can override its overridable atoms.
        for entry in &mut entries {
            *entry = self.within_limits(|unifier| unifier.harden(entry))?;
        }
        if entries.len() > 1 {
            entries = entries.into_iter().collect::<IndexSet<_>>().into_iter().collect();
        }
        let written = entries.len();
        let rules: IndexSet<_> = self.lexical_rules.take().into_iter().flatten().collect();
        for rule in rules {
            for place in 0..written {
                let Some(derived) = self.apply_lexical_rule(rule, &entries[place])? else { continue };
                // As in PC-PATR, and so in grammars converted from it, equal results count once.
                if !(is_expanded && entries.contains(&derived)) {
                    entries.push(derived);
                }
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
        let lexical = if self.format.is_nltk() { None } else { Some(form) };
        let category = body.iter().find_map(|term| match term.kind {
            TermKind::Field(Role::Category, name) => Some(name),
            _ => None,
        });
        let raw = match self.definition(terms)? {
            Ok(written) if lexical.is_some() || category.is_some() => self.gather(|compiler, all| {
                all.add(&written, compiler.unifier);
                for (role, atom) in [(Role::Lexical, lexical), (Role::Category, category)] {
                    let label = compiler.grammar.parameters.feature(role);
                    if let Some(atom) = atom
                        && let Some(equation) = implicit_equation(&written, label, atom)
                    {
                        all.equation(&equation, compiler.unifier);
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
        let mut kept = Vec::new();
        let mut entry = Description::default();
        for term in body {
            kept.push(term);
            match self.entry(form, body, kept.iter().copied())? {
                Ok(so_far) => entry = so_far,
                Err(failure) => {
                    self.complain(term.span, Fault::Unsatisfiable(Blamed::Whole, failure));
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
                    defaults.observer.notice(DefaultEvent::Trying(grammar[id].name()));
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

    /// The entry that a lexical rule derives. The rule may move values that disjunctions speak of, so it applies to
    /// each alternative apart, and the results are packed again.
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

/// The equation that gives an entry its form or category, unless it has a value for that label already.
fn implicit_equation(written: &Description, label: Symbol, atom: Symbol) -> Option<Equation> {
    let definite = &written.definite;
    let has_value = definite.atom_at(&[label]).is_some()
        || definite.follow(&[label]).is_some_and(|node| definite.graph().is_substantive(node));
    if has_value {
        return None;
    }
    // The atom has to be overridable only where an alternative may give the value, as `went` might give `go`.
    let value = if written.is_definite() { Side::Atom(atom) } else { Side::Soft(atom) };
    Some(Equation { path: Path::from_slice(&[label]), value })
}

/// `[in: input out: output]`, the mappings applied in order.
/// The `inherited` features carry over unless they are assigned.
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
        if let Some(value) = value {
            root = scratch.replaced(root, &target.labels, value);
        }
    }
    for &label in inherited {
        let is_assigned = scratch.graph().follow(root, &[Symbol::OUT, label]).is_some();
        if !is_assigned && let Some(value) = scratch.graph().follow(root, &[Symbol::IN, label]) {
            root = scratch.replaced(root, &[Symbol::OUT, label], value);
        }
    }
    let both = scratch.extract(root);
    scratch.undo(start);
    both
}
