//! Where values come from. Structures carry no origins: when one is asked for, the statements are
//! walked again and their equations listed as *facts*, each with its place and its chain of templates.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{DefinitionId, Grammar, Meaning};
use crate::engine::description::{Constraint, Demand, Description};
use crate::engine::structure::{Found, Overlay, Path, Structure, Symbol, joined};
use crate::limits::deep;
use crate::syntax::{Excerpt, Field, Kind, Name, Role, Source, Span, Statement, Term, TermKind, ValueKind, ValueText};

/// Bytes of a source.
#[derive(Clone, Debug)]
pub struct Site {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Site {
    pub fn excerpt(&self) -> Excerpt {
        self.source.excerpt(self.range.clone())
    }

    pub fn line(&self) -> usize {
        self.source.line_of(self.range.start)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Atom(Symbol),
    Shares(Path),
    Defined,
    /// The path is tested by a negation, a condition or an `exists`.
    Tested(Demand),
}

#[derive(Clone, Debug)]
pub struct Fact {
    pub path: Path,
    pub claim: Claim,
    pub site: Site,
    /// The definitions that it came through, the one that states it last.
    pub chain: Vec<DefinitionId>,
    pub is_strict: bool,
    /// Some definition in the chain does not end up with it.
    pub is_overridden: bool,
    alternative: Option<usize>,
}

/// Past this many, the rest are not listed: a few templates can stand for an astronomical number.
const MOST_FACTS: usize = 50_000;

#[derive(Default)]
pub struct Facts {
    pub list: Vec<Fact>,
    links: Vec<(Path, Path)>,
    /// Where the facts of the right-hand side of a unification start, if that is known.
    pub first_incoming: Option<usize>,
    alternatives: usize,
    sharing: std::sync::OnceLock<Overlay>,
}

/// One side of a unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hand {
    Left,
    Right,
}

/// The reasons to doubt that a fact supplied a value, the weightiest first. The fact with the least doubt is chosen.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Doubts {
    is_on_other_side: bool,
    is_overridden: bool,
    /// The structure at hand does not show that it, or the alternative that it stands in, holds.
    is_not_taken: bool,
    /// An alternative that merely agrees with a definite fact has not supplied it.
    is_in_alternative: bool,
    is_by_sharing: bool,
    is_unmarked: bool,
}

#[derive(Clone)]
struct Context<'a> {
    source: &'a Arc<Source>,
    offset: usize,
    prefix: Path,
    chain: Vec<DefinitionId>,
    is_strict: bool,
    is_condition: bool,
    alternative: Option<usize>,
}

struct Walker<'a> {
    grammar: &'a Grammar,
    facts: &'a mut Facts,
    visited: FxHashSet<(DefinitionId, Path, bool, Option<usize>)>,
    tags: Vec<(Symbol, Option<DefinitionId>, Path)>,
}

impl Facts {
    /// Adds the facts of terms that stand in no definition.
    pub fn add_terms<'t>(
        &mut self,
        grammar: &Grammar,
        source: &Arc<Source>,
        terms: impl IntoIterator<Item = &'t Term>,
    ) {
        let context = Context::new(source, &[]);
        let mut walker = self.walker(grammar);
        terms.into_iter().for_each(|term| walker.term(term, &context));
    }

    /// Adds the facts of a definition, as the value of `prefix`.
    pub fn add_definition(&mut self, grammar: &Grammar, id: DefinitionId, prefix: &[Symbol]) {
        let context = Context::new(grammar.source(grammar[id].source), prefix);
        self.walker(grammar).definition(id, prefix, &context);
    }

    /// Says that two paths lead to one node, though no statement does.
    pub fn link(&mut self, first: &[Symbol], second: &[Symbol]) {
        self.sharing.take();
        self.links.push((first.into(), second.into()));
    }

    fn walker<'a>(&'a mut self, grammar: &'a Grammar) -> Walker<'a> {
        self.sharing.take();
        Walker { grammar, facts: self, visited: FxHashSet::default(), tags: Vec::new() }
    }

    /// Whether any sharing that is stated could make the two paths one.
    pub fn may_coincide(&self, first: &[Symbol], second: &[Symbol]) -> bool {
        let overlay = self.sharing.get_or_init(|| {
            let mut overlay = Overlay::new(&Structure::default());
            self.links.iter().for_each(|(first, second)| overlay.join(first, second));
            for fact in &self.list {
                match &fact.claim {
                    Claim::Shares(other) => overlay.join(&fact.path, other),
                    _ => _ = overlay.add_path(&fact.path),
                }
            }
            overlay
        });
        first == second || overlay.cell(first).is_some_and(|cell| overlay.cell(second) == Some(cell))
    }

    /// The fact that most likely gave `path` its value in `holder`.
    pub fn supplier(&self, path: &[Symbol], value: Found, holder: Option<&Structure>) -> Option<&Fact> {
        self.likeliest_supplier(None, path, value, holder)
    }

    /// The same, preferring the facts of one side of a unification.
    pub fn supplier_on(&self, hand: Hand, path: &[Symbol], value: Found, holder: Option<&Structure>) -> Option<&Fact> {
        self.likeliest_supplier(Some(hand), path, value, holder)
    }

    fn likeliest_supplier(
        &self,
        hand: Option<Hand>,
        path: &[Symbol],
        value: Found,
        holder: Option<&Structure>,
    ) -> Option<&Fact> {
        const MOST_COMPARED: usize = 64;
        let doubts = |place: usize, fact: &Fact| Doubts {
            is_on_other_side: matches!((hand, self.hand_of(place)), (Some(wanted), Some(own)) if wanted != own),
            is_overridden: fact.is_overridden,
            is_not_taken: match holder {
                Some(holder) => !self.is_taken(fact, holder),
                None => fact.alternative.is_some(),
            },
            is_in_alternative: fact.alternative.is_some(),
            is_by_sharing: !fact.path.starts_with(path),
            is_unmarked: !fact.is_strict,
        };
        let candidates = self.list.iter().enumerate().filter(|(_, fact)| self.may_supply(fact, path, value));
        let (_, likeliest) = candidates.take(MOST_COMPARED).min_by_key(|&(place, fact)| doubts(place, fact))?;
        Some(likeliest)
    }

    /// The side of the unification that the fact at this place in the list belongs to, if that is known.
    fn hand_of(&self, place: usize) -> Option<Hand> {
        Some(if place < self.first_incoming? { Hand::Left } else { Hand::Right })
    }

    fn may_supply(&self, fact: &Fact, path: &[Symbol], value: Found) -> bool {
        match value {
            Found::Atom(atom) => fact.claim == Claim::Atom(atom) && self.may_coincide(&fact.path, path),
            Found::Features(label) => {
                let leads_through = |own: &Path| {
                    (0..own.len()).any(|length| own[length] == label && self.may_coincide(&own[..length], path))
                };
                match &fact.claim {
                    Claim::Tested(_) => false,
                    Claim::Shares(other) => leads_through(&fact.path) || leads_through(other),
                    Claim::Atom(_) | Claim::Defined => leads_through(&fact.path),
                }
            }
        }
    }

    /// Whether `holder` has this fact's atom, and those of the alternative that it stands in.
    pub fn is_taken(&self, fact: &Fact, holder: &Structure) -> bool {
        let holds = |fact: &Fact| !matches!(fact.claim, Claim::Atom(atom) if holder.atom_at(&fact.path) != Some(atom));
        let siblings =
            self.list.iter().filter(|other| fact.alternative.is_some() && other.alternative == fact.alternative);
        holds(fact) && siblings.filter(|other| !other.is_overridden).all(holds)
    }

    /// The negation, condition or `exists` that gave rise to `constraint`.
    pub fn restriction(&self, constraint: &Constraint) -> Option<&Fact> {
        let is_same = |demand| {
            demand == constraint.demand
                || !matches!((demand, constraint.demand), (Demand::Not(_), _) | (_, Demand::Not(_)))
        };
        let tests = |fact: &&Fact| {
            matches!(fact.claim, Claim::Tested(demand) if is_same(demand))
                && self.may_coincide(&fact.path, &constraint.path)
        };
        self.list.iter().filter(tests).min_by_key(|fact| fact.claim != Claim::Tested(constraint.demand))
    }

    /// The facts that share a node with `path` or with a prefix of it.
    pub fn sharing_at(&self, path: &[Symbol]) -> impl Iterator<Item = &Fact> {
        self.list.iter().filter(move |fact| {
            matches!(fact.claim, Claim::Shares(_))
                && (0..=path.len()).any(|length| self.may_coincide(&fact.path, &path[..length]))
        })
    }
}

impl<'a> Context<'a> {
    fn new(source: &'a Arc<Source>, prefix: &[Symbol]) -> Context<'a> {
        Context {
            source,
            offset: 0,
            prefix: prefix.into(),
            chain: Vec::new(),
            is_strict: false,
            is_condition: false,
            alternative: None,
        }
    }
}

impl Walker<'_> {
    fn definition(&mut self, id: DefinitionId, prefix: &[Symbol], outer: &Context) {
        let is_new = self.visited.insert((id, prefix.into(), outer.is_strict, outer.alternative));
        if !is_new || outer.chain.contains(&id) || self.facts.list.len() > MOST_FACTS || self.visited.len() > MOST_FACTS
        {
            return;
        }
        let (grammar, first) = (self.grammar, self.facts.list.len());
        let (definition, chain) = (&grammar[id], [&outer.chain[..], &[id]].concat());
        let (source, offset) = (grammar.source(definition.source), definition.range.start);
        let context = Context { source, offset, prefix: prefix.into(), chain, ..*outer };
        deep(|| definition.statement.body().iter().for_each(|term| self.term(term, &context)));
        self.implicit_facts(id, &context);
        let meanings = definition.compiled.meaning.descriptions();
        for fact in self.facts.list[first..].iter_mut().filter(|fact| fact.alternative == outer.alternative) {
            let Claim::Atom(atom) = &fact.claim else { continue };
            let is_kept = |meaning: &Description| meaning.definite.atom_at(&fact.path[prefix.len()..]) == Some(*atom);
            fact.is_overridden |= !meanings.is_empty() && !meanings.iter().any(is_kept);
        }
    }

    /// What a word or a rule has without saying so.
    fn implicit_facts(&mut self, id: DefinitionId, context: &Context) {
        let grammar = self.grammar;
        match &*grammar[id].statement {
            Statement::Word(name, _) => {
                let path = joined(&context.prefix, &[grammar.parameters.feature(Role::Lexical)]);
                self.push(path, Claim::Atom(name.symbol), name.span, context);
                for default in grammar.global(Kind::Default) {
                    self.definition(default, &context.prefix, context);
                }
            }
            Statement::Rule(rule) => {
                let Meaning::Rule(compiled) = &grammar[id].compiled.meaning else { return };
                for slot in &compiled.slots {
                    if let super::rule::Filler::Category(category) = slot.filler {
                        let path = joined(&context.prefix, &[slot.label, grammar.parameters.feature(Role::Category)]);
                        self.push(path, Claim::Atom(category), rule.production, context);
                    }
                }
            }
            _ => {}
        }
    }

    fn push(&mut self, path: Path, claim: Claim, span: Span, context: &Context) {
        let claim = match claim {
            Claim::Atom(atom) if context.is_condition => Claim::Tested(Demand::Not(atom)),
            claim => claim,
        };
        let site = Site { source: context.source.clone(), range: span.at(context.offset) };
        let Context { chain, is_strict, alternative, .. } = context.clone();
        self.facts.list.push(Fact { path, claim, site, chain, is_strict, is_overridden: false, alternative });
    }

    fn alternative<'c>(&mut self, context: &Context<'c>) -> Context<'c> {
        self.facts.alternatives += 1;
        Context { alternative: Some(self.facts.alternatives), ..context.clone() }
    }

    fn term(&mut self, term: &Term, context: &Context) {
        let condition = || Context { is_condition: true, ..context.clone() };
        match &term.kind {
            TermKind::Equation(path, value) | TermKind::PriorityUnion(path, value) => {
                self.value(&joined(&context.prefix, &path.labels), value, term.span, context);
            }
            TermKind::Template(name) => self.template(*name, &context.prefix, context),
            TermKind::Group(terms) => terms.iter().for_each(|term| self.term(term, context)),
            TermKind::Strict(inner) => self.term(inner, &Context { is_strict: true, ..context.clone() }),
            TermKind::Not(inner) => match &inner.kind {
                TermKind::Exists(path) => {
                    self.push(joined(&context.prefix, &path.labels), Claim::Tested(Demand::Absent), term.span, context)
                }
                _ => self.term(inner, &condition()),
            },
            TermKind::Exists(path) => {
                self.push(joined(&context.prefix, &path.labels), Claim::Tested(Demand::Exists), term.span, context)
            }
            TermKind::Disjunction(alternatives) => {
                alternatives.iter().for_each(|terms| _ = self.branch(terms, context))
            }
            TermKind::If { condition: test, then, otherwise } => {
                self.term(test, &condition());
                [then]
                    .into_iter()
                    .chain(otherwise)
                    .for_each(|side| _ = self.branch(std::slice::from_ref(side), context));
            }
            TermKind::System(system) => {
                let path = joined(&context.prefix, &[system.name.symbol]);
                self.term(&system.entry, &condition());
                self.branch(std::slice::from_ref(&system.entry), context);
                self.push(path.clone(), Claim::Tested(Demand::Absent), system.name.span, context);
                for (Name { symbol, span }, terms) in &system.choices {
                    let choice = self.branch(terms, context);
                    self.push(path.clone(), Claim::Atom(*symbol), *span, &choice);
                }
            }
            TermKind::Field(role, symbol) => {
                self.push(
                    joined(&context.prefix, &[self.grammar.parameters.feature(*role)]),
                    Claim::Atom(*symbol),
                    term.span,
                    context,
                );
                if *role == Role::Category && self.grammar.lookup(Kind::Template, *symbol).is_some() {
                    self.template(*symbol, &context.prefix, context);
                }
            }
            TermKind::Fail | TermKind::Check(..) => {}
        }
    }

    fn branch<'c>(&mut self, terms: &[Term], context: &Context<'c>) -> Context<'c> {
        let context = self.alternative(context);
        terms.iter().for_each(|term| self.term(term, &context));
        context
    }

    fn template(&mut self, name: Symbol, path: &[Symbol], context: &Context) {
        let grammar = self.grammar;
        match grammar.lookup(Kind::Template, name) {
            Some(id) => self.definition(id, path, context),
            None if context.chain.is_empty() => {
                grammar.in_force(Kind::Word, name).for_each(|id| self.definition(id, path, context))
            }
            None => {}
        }
    }

    fn value(&mut self, path: &Path, value: &ValueText, span: Span, context: &Context) {
        let claim = match &value.kind {
            ValueKind::Atom(atom) | ValueKind::Soft(atom) => Claim::Atom(*atom),
            ValueKind::Except(atom) => Claim::Tested(Demand::Not(*atom)),
            ValueKind::Path(other) => Claim::Shares(joined(&context.prefix, other)),
            ValueKind::Tag(tag, inner) => {
                inner.iter().for_each(|inner| self.value(path, inner, span, context));
                let holder = context.chain.last().copied();
                let is_same = |(other, owner, anchor): &&(Symbol, _, Path)| {
                    other == tag && *owner == holder && anchor.starts_with(&context.prefix)
                };
                match self.tags.iter().find(is_same) {
                    Some((_, _, anchor)) => Claim::Shares(anchor.clone()),
                    None => {
                        self.tags.push((*tag, holder, path.clone()));
                        Claim::Defined
                    }
                }
            }
            ValueKind::Matrix(fields) if fields.is_empty() => Claim::Defined,
            ValueKind::Matrix(fields) => {
                return fields.iter().for_each(|field| match field {
                    Field::Feature(label, value) => {
                        self.value(&joined(path, &[label.symbol]), value, label.span.to(value.span), context)
                    }
                    Field::Template(name) => self.template(name.symbol, path, context),
                });
            }
            ValueKind::Disjunction(values) => {
                return values.iter().for_each(|value| {
                    let context = self.alternative(context);
                    self.value(path, value, value.span, &context);
                });
            }
        };
        self.push(path.clone(), claim, span, context);
    }
}
