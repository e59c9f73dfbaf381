//! Lexical entries: the description, then the word's own form, lexical rules, and lexical defaults.

use smallvec::SmallVec;

use super::compile::{Attempt, Compiler};
use super::problem::{Fault, Side as Part};
use super::{DefinitionId, Meaning};
use crate::description::{DefaultObserver, Description, Phase};
use crate::structure::{Equation, Scratch, Side, Structure, Symbol, Value};
use crate::syntax::{Kind, Mapping, Role, Statement, Term, ValueKind};

impl<O: DefaultObserver> Compiler<'_, O> {
    pub(super) fn word(
        &mut self,
        id: DefinitionId,
        form: Symbol,
        body: &[Term],
    ) -> Attempt<SmallVec<[Description; 1]>> {
        self.lexical_rules = Some(Vec::new());
        // The form is overridable, so that an entry may give another, as `went` might `go`.
        let form = Equation {
            path: [self.grammar.parameters.feature(Role::Lexical)].into_iter().collect(),
            value: Side::Soft(form),
        };
        let raw = match self.definition(body.iter())? {
            Ok(written) => self.gather(|compiler, all| {
                all.add(&written, compiler.unifier);
                all.equation(&form, compiler.unifier);
                Ok(())
            })?,
            conflict => conflict,
        };
        let entry =
            self.solve(raw)?.or_else(|failure| self.abandon(self.whole, Fault::Unsatisfiable(Part::Whole, failure)))?;
        let is_expanded = self.grammar.is_expanded(self.grammar[id].source);
        let mut entries = SmallVec::from_buf([entry]);
        if is_expanded && !entries[0].is_definite() {
            entries = self.within_limits(|unifier| unifier.alternatives(&entries[0]))?.into();
        }
        for entry in &mut entries {
            *entry = self.within_limits(|unifier| unifier.harden(entry))?;
        }
        for rule in self.lexical_rules.take().unwrap_or_default() {
            for place in 0..entries.len() {
                let derived = self.apply_lexical_rule(rule, &entries[place])?;
                entries.extend(derived);
            }
        }
        for entry in &mut entries {
            self.apply_defaults(entry)?;
        }
        Ok(entries)
    }

    fn apply_defaults(&mut self, entry: &mut Description) -> Attempt<()> {
        let grammar = self.grammar;
        for id in grammar.global(Kind::Default) {
            if let Meaning::Default { antecedent, consequent } = &grammar[id].compiled.meaning
                && !consequent.is_fail()
                && let Some(enriched) = self.by_default(|defaults| {
                    defaults.observer.notice(crate::description::DefaultEvent::Trying(grammar[id].name()));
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
