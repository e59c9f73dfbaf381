//! Phrase structure rules, compiled without multiplying out their optional and alternative constituents.
//!
//! The right side becomes a small automaton over *positions*. The terms are sorted into *parts* by
//! the optional constituents that they mention; a part applies once the presence of those is known.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::compile::{Attempt, Compiler};
use super::operation::{Action, Operation};
use super::problem::{Fault, Side as Blamed};
use super::{DefinitionId, Meaning};
use crate::engine::description::{DefaultObserver, Description, Failure};
use crate::engine::structure::{Equation, Side, Symbol, Value};
use crate::syntax::{
    Element, Field, Kind, Mention, Name, Role, RuleText, Term, TermKind, ValueKind, ValueText, category_of,
};

/// A set of a rule's optional constituents.
pub type Optionals = u128;

/// The most optional constituents that one disjunction, or one rule with `!` or tags, may mention.
const MOST_ENTANGLED: u32 = 10;

#[derive(Debug)]
pub struct Rule {
    /// The mother, then each daughter.
    pub slots: Vec<Slot>,
    /// Position 0 is before the first daughter; each other is just after one.
    pub positions: Vec<Position>,
    pub parts: Vec<Part>,
    /// PC-PATR's `<=` and `==`, in the order in which they apply to the complete rule.
    pub operations: Vec<Operation>,
    /// Whether it says more than a context-free production does.
    pub has_terms: bool,
}

#[derive(Debug, PartialEq)]
pub struct Slot {
    /// The first label of paths into this constituent.
    pub label: Symbol,
    pub filler: Filler,
    /// Its bit, or 0 if it is always there.
    pub optional: Optionals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filler {
    Category(Symbol),
    Any,
    Word(Symbol),
}

#[derive(Debug, Default, PartialEq)]
pub struct Position {
    pub slot: usize,
    pub next: SmallVec<[u32; 2]>,
    pub is_final: bool,
    /// The optional constituents that can still come.
    pub future: Optionals,
}

#[derive(Debug, PartialEq)]
pub struct Part {
    pub present: Optionals,
    pub absent: Optionals,
    /// More than one only where disjunction is expanded; none if the part cannot hold.
    pub alternatives: SmallVec<[Description; 1]>,
    /// The constituents that it speaks of, if it is not the part that always applies.
    pub labels: Vec<Symbol>,
}

/// Rules that mean the same are equal, however they were written.
impl PartialEq for Rule {
    fn eq(&self, other: &Rule) -> bool {
        (&self.slots, &self.positions, &self.parts, &self.operations)
            == (&other.slots, &other.positions, &other.parts, &other.operations)
    }
}

impl Rule {
    pub fn slot_at(&self, position: usize) -> &Slot {
        &self.slots[self.positions[position].slot]
    }
}

impl Part {
    pub fn mentioned(&self) -> Optionals {
        self.present | self.absent
    }
}

/// Glushkov's construction: the positions that can come after each position.
struct Automaton {
    /// The name at each position; the mother's at 0.
    names: SmallVec<[(Name, bool); 8]>,
    positions: Vec<Position>,
    is_optional: SmallVec<[bool; 8]>,
}

impl Automaton {
    fn new(rule: &RuleText) -> Automaton {
        let mut automaton = Automaton {
            names: smallvec![(rule.mother, false)],
            positions: Vec::with_capacity(1 + rule.daughters.len()),
            is_optional: smallvec![false],
        };
        automaton.positions.push(Position::default());
        for last in automaton.sequence(&rule.daughters, SmallVec::from_slice(&[0]), false) {
            automaton.positions[last as usize].is_final = true;
        }
        automaton
    }

    /// Links `elements` after the positions `lasts`, and gives the positions at which they can end.
    fn sequence(
        &mut self,
        elements: &[Element],
        mut lasts: SmallVec<[u32; 4]>,
        is_optional: bool,
    ) -> SmallVec<[u32; 4]> {
        for element in elements {
            lasts = match element {
                Element::Constituent(name) | Element::Terminal(name) => {
                    let position = self.positions.len() as u32;
                    lasts.iter().for_each(|&last| self.positions[last as usize].next.push(position));
                    self.positions.push(Position::default());
                    self.names.push((*name, matches!(element, Element::Terminal(_))));
                    self.is_optional.push(is_optional);
                    SmallVec::from_slice(&[position])
                }
                Element::Choice(alternatives) => {
                    let is_optional = is_optional || alternatives.len() > 1;
                    let mut ends: SmallVec<_> =
                        alternatives.iter().flat_map(|one| self.sequence(one, lasts.clone(), is_optional)).collect();
                    ends.sort_unstable();
                    ends.dedup();
                    ends
                }
            };
        }
        lasts
    }

    /// Whether `later` can come at any distance after `earlier`.
    fn precedes(&self, earlier: usize, later: usize) -> bool {
        let mut reached = vec![false; later + 1];
        reached[earlier] = true;
        for position in earlier..later {
            for &next in self.positions[position].next.iter().filter(|&&next| next as usize <= later) {
                reached[next as usize] |= reached[position];
            }
        }
        reached[later]
    }
}

impl<O: DefaultObserver> Compiler<'_, O> {
    pub(super) fn rule(&mut self, id: DefinitionId, text: &RuleText) -> Attempt<Rule> {
        let mut automaton = Automaton::new(text);
        self.within_limits(|unifier| unifier.limits.check(crate::limits::Limit::Words, automaton.positions.len() - 1))?;
        let (slots, repeated) = self.slots(&mut automaton)?;
        let (positions, has_terms) = (automaton.positions, !text.body.is_empty());
        let mut rule = Rule { slots, positions, parts: Vec::with_capacity(1), operations: Vec::new(), has_terms };
        if !has_terms && rule.slots.iter().all(|slot| slot.optional == 0) {
            let alternatives = [self.bare_categories(&rule.slots)].into();
            rule.parts.push(Part { present: 0, absent: 0, alternatives, labels: Vec::new() });
            return Ok(rule);
        }
        for place in (0..rule.positions.len()).rev() {
            let later = rule.positions[place].next.iter().map(|&next| &rule.positions[next as usize]);
            rule.positions[place].future =
                later.fold(0, |future, next| future | next.future | rule.slots[next.slot].optional);
        }
        let mut terms = Vec::new();
        for term in &text.body {
            let needs = self.optionals_in(term, &rule.slots, &repeated);
            let Some(needs) = needs else { continue };
            match &term.kind {
                TermKind::PriorityUnion(path, value) => {
                    let action = Action::Override(self.overriding(value)?);
                    rule.operations.push(Operation { target: path.labels.clone(), action, needs, span: term.span });
                }
                TermKind::Check(path, logic) => {
                    let action = Action::Check(self.logic(logic)?);
                    rule.operations.push(Operation { target: path.labels.clone(), action, needs, span: term.span });
                }
                _ => terms.push((term, needs)),
            }
        }
        rule.operations.sort_by_key(|operation| matches!(operation.action, Action::Check(_)));
        let is_expanded = self.grammar.is_expanded(self.grammar[id].source);
        for ((present, absent), terms) in self.sort_terms(&terms, &rule.slots)? {
            let description = self.part(&rule.slots, present, absent, &terms)?;
            let alternatives: SmallVec<[Description; 1]> = match description {
                Ok(description) if is_expanded && !description.is_definite() => {
                    self.within_limits(|unifier| unifier.alternatives(&description))?.into()
                }
                Ok(description) => SmallVec::from_buf([description]),
                Err(failure) if present | absent == 0 => {
                    return self.abandon(self.whole, Fault::Unsatisfiable(Blamed::Whole, failure));
                }
                Err(_) => SmallVec::new(),
            };
            let mut labels = Vec::new();
            alternatives
                .iter()
                .filter(|_| present | absent != 0)
                .for_each(|one: &Description| one.root_labels(&mut labels));
            rule.parts.push(Part { present, absent, alternatives, labels });
        }
        // An `X` whose equations fix its category is that category, and the parser can treat it so.
        for slot in rule.slots.iter_mut().filter(|slot| slot.filler == Filler::Any) {
            let path = [slot.label, self.grammar.parameters.feature(Role::Category)];
            if let [only] = &rule.parts[0].alternatives[..] {
                slot.filler =
                    only.definite.follow(&path).and_then(|value| value.as_atom()).map_or(Filler::Any, Filler::Category);
            }
        }
        Ok(rule)
    }

    /// All that a context-free production says, built without unifying.
    fn bare_categories(&mut self, slots: &[Slot]) -> Description {
        let category_label = self.grammar.parameters.feature(Role::Category);
        let structure = self.unifier.scratch.build(|scratch| {
            let arc = |slot: &Slot| match slot.filler {
                Filler::Category(name) => Some((slot.label, scratch.wrap(&[category_label], Value::atom(name)))),
                Filler::Any => Some((slot.label, scratch.empty())),
                Filler::Word(_) => None,
            };
            let mut arcs: SmallVec<[_; 8]> = slots.iter().filter_map(arc).collect();
            scratch.features(&mut arcs)
        });
        structure.into()
    }

    /// Gives each position a slot, and says which names stand for more than one. Positions that
    /// exclude each other, as in `{A B / B A}`, share the slot of their name.
    fn slots(&mut self, automaton: &mut Automaton) -> Attempt<(Vec<Slot>, Vec<Symbol>)> {
        let (mut slots, mut repeated): (Vec<Slot>, _) = (Vec::with_capacity(automaton.names.len()), Vec::new());
        let mut optionals = 0;
        for (position, &(name, is_word)) in automaton.names.iter().enumerate() {
            let namesakes = || {
                (0..position).filter(|&other| {
                    automaton.names[other].0.symbol == name.symbol && automaton.names[other].1 == is_word
                })
            };
            let is_repeated = namesakes().any(|other| automaton.precedes(other, position));
            if let Some(other) = namesakes().next().filter(|_| !is_repeated) {
                automaton.positions[position].slot = automaton.positions[other].slot;
                continue;
            }
            repeated.extend((is_repeated && !is_word).then_some(name.symbol));
            let filler = match (!is_word).then(|| category_of(name.symbol)) {
                None => Filler::Word(name.symbol),
                Some(Symbol::X) => Filler::Any,
                Some(category) => Filler::Category(category),
            };
            let label = match () {
                _ if is_word => Symbol::new(&format!("#{position}")),
                _ if is_repeated => Symbol::new(&format!("{}#{position}", name.symbol.as_str())),
                _ => name.symbol,
            };
            let Some(bit) = Optionals::checked_shl(1, optionals).or((!automaton.is_optional[position]).then_some(0))
            else {
                return self.abandon(
                    name.span,
                    Fault::Misplaced("a rule can have at most 128 optional constituents", "split it into two rules"),
                );
            };
            optionals += u32::from(automaton.is_optional[position]);
            automaton.positions[position].slot = slots.len();
            slots.push(Slot { label, filler, optional: if automaton.is_optional[position] { bit } else { 0 } });
        }
        Ok((slots, repeated))
    }

    /// Also checks that each path starts with a constituent. `None` if one does not, so that the term is void.
    fn optionals_in(&mut self, term: &Term, slots: &[Slot], repeated: &[Symbol]) -> Option<Optionals> {
        let mut names = Vec::new();
        term.mentions_in_rule(&mut |mention| {
            if let Mention::Constituent(name) = mention {
                names.push(name);
            }
        });
        self.constituents_of_templates(term, &mut names);
        let mut optionals = Some(0);
        for name in names {
            match slots.iter().find(|slot| slot.label == name.symbol) {
                Some(_) if repeated.contains(&name.symbol) => self.complain(name.span, Fault::Repeated(name.symbol)),
                Some(slot) => optionals = optionals.map(|others| others | slot.optional),
                None => {
                    self.complain(
                        name.span,
                        Fault::NoConstituent(name.symbol, slots.iter().map(|slot| slot.label).collect()),
                    );
                    optionals = None;
                }
            }
        }
        optionals
    }

    fn constituents_of_templates(&self, term: &Term, names: &mut Vec<Name>) {
        if let TermKind::Template(name) = term.kind
            && let Some(id) = self.grammar.lookup(Kind::Template, name)
            && let Meaning::Description(description) = &self.grammar[id].compiled.meaning
        {
            let mut labels = Vec::new();
            description.root_labels(&mut labels);
            names.extend(labels.into_iter().map(|symbol| Name { symbol, span: term.span }));
        }
        term.subterms().into_iter().for_each(|inner| self.constituents_of_templates(inner, names));
    }

    /// The terms of each part, by the optional constituents that are present and absent in it.
    fn sort_terms<'t>(
        &mut self,
        terms: &[(&'t Term, Optionals)],
        slots: &[Slot],
    ) -> Attempt<BTreeMap<(Optionals, Optionals), Vec<&'t Term>>> {
        let mut parts: BTreeMap<_, Vec<_>> = slots.iter().map(|slot| ((slot.optional, 0), Vec::new())).collect();
        // `!` and tags reach across terms, so those have to be compiled together.
        let all = terms.iter().fold(0, |all, (_, needs)| all | needs);
        let is_entangled = all != 0 && terms.iter().any(|(term, _)| term.is_strict() || has_tags(term));
        for &(term, needs) in terms {
            let is_simple = matches!(&term.kind, TermKind::Equation(path, value)
                if !path.labels.is_empty() && matches!(value.kind, ValueKind::Atom(_) | ValueKind::Path(_)));
            let needs = if is_entangled { all } else { needs };
            if needs.count_ones() > MOST_ENTANGLED {
                let message = "this depends on more than 10 optional constituents at once";
                return self.abandon(
                    term.span,
                    Fault::Misplaced(message, "split the rule, or keep `!`, tags and disjunctions to fewer of them"),
                );
            }
            let subsets = std::iter::successors(Some(needs), |&subset| (subset != 0).then(|| (subset - 1) & needs));
            for present in subsets.take(if is_simple && !is_entangled { 1 } else { usize::MAX }) {
                parts.entry((present, needs & !present)).or_default().push(term);
            }
        }
        Ok(parts)
    }

    fn part(
        &mut self,
        slots: &[Slot],
        present: Optionals,
        absent: Optionals,
        terms: &[&Term],
    ) -> Attempt<Result<Description, Failure>> {
        self.absent = slots.iter().filter(|slot| slot.optional & absent != 0).map(|slot| slot.label).collect();
        self.tags = Default::default();
        let written = match self.definition(terms.iter().copied())? {
            Ok(written) => written,
            Err(conflict) => return Ok(Err(Failure::Conflict(conflict))),
        };
        // Categories come last: on the strict side they would undo the sharing of whole constituents.
        let category_label = self.grammar.parameters.feature(Role::Category);
        let raw = self.gather(|compiler, all| {
            all.add(&written, compiler.unifier);
            for slot in slots.iter().filter(|slot| slot.optional == present && absent == 0) {
                let (path, value) = match slot.filler {
                    Filler::Category(category) => (&[slot.label, category_label][..], Side::Atom(category)),
                    Filler::Any => (&[slot.label][..], Side::Empty),
                    Filler::Word(_) => continue,
                };
                all.equation(&Equation { path: path.into(), value }, compiler.unifier);
            }
            Ok(())
        })?;
        self.solve(raw)
    }
}

fn has_tags(term: &Term) -> bool {
    fn in_value(value: &ValueText) -> bool {
        match &value.kind {
            ValueKind::Tag(..) => true,
            ValueKind::Disjunction(values) => values.iter().any(in_value),
            ValueKind::Matrix(fields) => {
                fields.iter().any(|field| matches!(field, Field::Feature(_, value) if in_value(value)))
            }
            _ => false,
        }
    }
    matches!(&term.kind, TermKind::Equation(_, value) if in_value(value)) || term.subterms().into_iter().any(has_tags)
}
