//! From terms to descriptions: path expansion, templates, systems and `!`.

use std::cell::{Cell, OnceCell};

use super::problem::{Fault, Problem, Side as Part};
use super::tags::Tags;
use super::{Compiled, DefinitionId, Grammar, Meaning};
use crate::engine::description::{
    Condition, Conflict, Conjunction, Constraint, DefaultError, DefaultObserver, Defaults, Demand, Description,
    Failure, Indefinite, Phase, Unifier,
};
use crate::engine::structure::{Alphabet, Equation, Path, Side, Symbol, joined};
use crate::limits::{Stop, deep};
use crate::syntax::{
    Field, Format, Kind, Mention, Name, Parameter, Role, Span, Statement, System, Term, TermKind, ValueKind, ValueText,
};

/// The problem has been noted, and the definition has no meaning.
pub(super) struct Abandoned;

pub(super) type Attempt<T> = Result<T, Abandoned>;

pub(super) struct Compiler<'a, O> {
    pub grammar: &'a Grammar,
    pub unifier: &'a mut Unifier,
    pub observer: &'a mut O,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The format of the source being compiled.
    pub format: Format,
    pub is_extended: bool,
    /// Where a problem with the definition as a whole is marked.
    pub whole: Span,
    /// In a query, the labels that it adds to the grammar's. Only a query may name words.
    pub query_labels: Option<Vec<Symbol>>,
    /// In a word, the lexical rules that it has named.
    pub lexical_rules: Option<Vec<DefinitionId>>,
    /// In a rule, the optional constituents to leave out.
    pub absent: Vec<Symbol>,
    pub tags: Tags,
}

impl<'a, O: DefaultObserver> Compiler<'a, O> {
    pub fn new(grammar: &'a Grammar, unifier: &'a mut Unifier, observer: &'a mut O) -> Self {
        unifier.reset_budget();
        let (problems, absent, tags) = Default::default();
        let whole = Span::default();
        Compiler {
            grammar,
            unifier,
            observer,
            problems,
            warnings: Vec::new(),
            format: Format::Patr,
            is_extended: false,
            whole,
            query_labels: None,
            lexical_rules: None,
            absent,
            tags,
        }
    }

    pub fn compile(mut self, id: DefinitionId) -> Compiled {
        let statement = &*self.grammar[id].statement;
        self.whole = statement.head().map_or(Span::default(), |(_, name)| name.span);
        self.format = self.grammar.source(self.grammar[id].source).format;
        let meaning = self.guarded(|compiler| match statement {
            Statement::Template(_, body) | Statement::Parameter(_, Parameter::Start(_, body)) => {
                compiler.satisfiable(body.iter()).map(Meaning::Description)
            }
            Statement::Word(name, body) => compiler.word(id, name.symbol, body).map(Meaning::Entries),
            Statement::Default { antecedent, consequent, .. } => {
                let (antecedent, consequent) =
                    (compiler.satisfiable(antecedent.iter()), compiler.satisfiable(consequent.iter()));
                Ok(Meaning::Default { antecedent: antecedent?, consequent: consequent? })
            }
            Statement::Rule(rule) => compiler.rule(id, rule).map(|rule| Meaning::Rule(rule.into())),
            Statement::LexicalRule(_, mappings) => compiler.check_mappings(mappings).map(|()| Meaning::Written),
            Statement::Constraint(_, logic) => compiler.logic(logic).map(|_| Meaning::Written),
            Statement::Parameter(..) | Statement::Include { .. } => Ok(Meaning::None),
            Statement::Broken { error, .. } => compiler.abandon(error.span, Fault::Syntax),
        });
        Compiled {
            meaning: meaning.unwrap_or_default(),
            problems: self.problems,
            warnings: self.warnings,
            is_extended: self.is_extended,
        }
    }

    /// Runs `work`, cleans up after it, and gives its result unless it met a problem.
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Attempt<T>) -> Option<T> {
        let start = self.unifier.scratch.mark();
        let result = work(self);
        self.unifier.scratch.undo(start);
        result.ok().filter(|_| self.problems.is_empty())
    }

    /// Notes a problem and goes on, so that the definition's other problems come to light too.
    pub fn note(&mut self, span: Span, fault: Fault) {
        let is_same = |problem: &Problem| {
            problem.span == span && std::mem::discriminant(&problem.fault) == std::mem::discriminant(&fault)
        };
        if !self.problems.iter().any(is_same) {
            self.problems.push(Problem { span, fault });
        }
    }

    /// Notes a mistake that PC-PATR carries on after: in its files a warning, and elsewhere an error.
    pub fn complain(&mut self, span: Span, fault: Fault) {
        match self.format.is_pc_patr() {
            true if self.warnings.iter().any(|warning| warning.span == span) => {}
            true => self.warnings.push(Problem { span, fault }),
            false => self.note(span, fault),
        }
    }

    pub fn abandon<T>(&mut self, span: Span, fault: Fault) -> Attempt<T> {
        self.note(span, fault);
        Err(Abandoned)
    }

    pub fn within_limits<T>(&mut self, work: impl FnOnce(&mut Unifier) -> Result<T, Stop>) -> Attempt<T> {
        work(self.unifier).or_else(|stop| self.abandon(self.whole, Fault::Stopped(stop)))
    }

    /// A definition that is known to be satisfiable; the rest of phase 3 waits until it is shown. It is an error for it to be unsatisfiable, unless it says `fail`.
    pub fn satisfiable<'t>(&mut self, terms: impl Iterator<Item = &'t Term> + Clone) -> Attempt<Description> {
        let raw = self.definition(terms)?;
        match self.solve(raw)? {
            Ok(description) => Ok(description),
            Err(Failure::Conflict(Conflict::Fail)) => Ok(Description::fail()),
            Err(failure) => self.abandon(self.whole, Fault::Unsatisfiable(Part::Whole, failure)),
        }
    }

    pub fn solve(&mut self, raw: Result<Description, Conflict>) -> Attempt<Result<Description, Failure>> {
        self.within_limits(|unifier| match raw {
            Err(conflict) => Ok(Err(Failure::Conflict(conflict))),
            Ok(raw) => match unifier.simplify(&raw, Phase::Satisfy)? {
                Some(description) => Ok(Ok(description)),
                None => Ok(Err(unifier.blame(&raw)?.unwrap_or(Failure::Jointly(Vec::new())))),
            },
        })
    }

    /// A list of terms as a definition of its own: after phase 1, or after default unification if it has `!` terms.
    pub fn definition<'t>(
        &mut self,
        terms: impl Iterator<Item = &'t Term> + Clone,
    ) -> Attempt<Result<Description, Conflict>> {
        let outer = self.tags.enter();
        terms.clone().for_each(|term| self.tags.anchor_term(term, &self.absent));
        let description = match terms.clone().find(|term| term.is_strict()) {
            None => self.conjunction(terms),
            Some(first) => {
                let default = self.side(Part::Default, first.span, terms.clone().filter(|term| !term.is_strict()));
                let strict = self.side(Part::Strict, first.span, terms.filter(|term| term.is_strict()));
                let (default, strict) = (default?, strict?);
                self.by_default(|defaults| defaults.unify(&default, &strict)).map(Ok)
            }
        };
        self.tags.leave(outer);
        description
    }

    fn side<'t>(&mut self, side: Part, span: Span, terms: impl Iterator<Item = &'t Term>) -> Attempt<Description> {
        let raw = self.conjunction(terms)?;
        self.solve(raw)?.or_else(|failure| self.abandon(span, Fault::Unsatisfiable(side, failure)))
    }

    pub fn by_default<T>(&mut self, work: impl FnOnce(&mut Defaults<O>) -> Result<T, DefaultError>) -> Attempt<T> {
        let (grammar, query_labels) = (self.grammar, &self.query_labels);
        let (was_asked, widened) = (Cell::new(false), OnceCell::new());
        let alphabet = || {
            was_asked.set(true);
            let Alphabet { labels, under } = grammar.alphabet();
            match query_labels {
                Some(own) => {
                    widened.get_or_init(|| Alphabet { labels: [&labels[..], own].concat(), under: under.clone() })
                }
                None => grammar.alphabet(),
            }
        };
        let is_narrowed = !grammar.parameters.under.is_empty();
        let result =
            work(&mut Defaults { unifier: self.unifier, alphabet: &alphabet, is_narrowed, observer: self.observer });
        self.is_extended |= was_asked.get();
        result.or_else(|error| match error {
            DefaultError::Stopped(stop) => self.abandon(self.whole, Fault::Stopped(stop)),
            DefaultError::Jointly(parts) => self.abandon(self.whole, Fault::Jointly(parts)),
        })
    }

    fn conjunction<'t>(&mut self, mut terms: impl Iterator<Item = &'t Term>) -> Attempt<Result<Description, Conflict>> {
        self.gather(|compiler, all| terms.try_for_each(|term| compiler.term(term, all)))
    }

    pub fn gather(
        &mut self,
        add: impl FnOnce(&mut Self, &mut Conjunction) -> Attempt<()>,
    ) -> Attempt<Result<Description, Conflict>> {
        let mut conjunction = Conjunction::new(self.unifier);
        deep(|| add(self, &mut conjunction))?;
        self.within_limits(|unifier| conjunction.finish(unifier))
    }

    /// A nested definition, for which inconsistency is no error.
    fn nested(&mut self, terms: &[Term]) -> Attempt<Description> {
        Ok(self.definition(terms.iter())?.unwrap_or_else(|_| Description::fail()))
    }

    fn term(&mut self, term: &Term, all: &mut Conjunction) -> Attempt<()> {
        match &term.kind {
            TermKind::Equation(path, value) => self.value(&path.labels, value, all)?,
            TermKind::Template(symbol) => self.template(&[], Name { symbol: *symbol, span: term.span }, all),
            TermKind::Strict(inner) => self.term(inner, all)?,
            TermKind::Group(terms) if terms.iter().any(Term::is_strict) => all.add(&self.nested(terms)?, self.unifier),
            TermKind::Group(terms) => terms.iter().try_for_each(|term| self.term(term, all))?,
            TermKind::Disjunction(alternatives) => {
                let alternatives =
                    alternatives.iter().map(|terms| self.definition(terms.iter())).collect::<Attempt<_>>()?;
                self.choose(alternatives, all);
            }
            TermKind::Exists(path) if self.is_absent(&path.labels) => {}
            TermKind::Not(_) | TermKind::Exists(_) => {
                let condition = self.condition(term);
                all.add(&self.within_limits(|unifier| unifier.assertion(&condition, true))?, self.unifier);
            }
            TermKind::If { condition, then, otherwise } => {
                let condition = self.condition(condition);
                let then = self.nested(std::slice::from_ref(then))?;
                let otherwise = self.nested(otherwise.as_deref().map_or(&[], std::slice::from_ref))?;
                self.close_tags();
                all.push(self.within_limits(|unifier| unifier.conditional(condition, then, otherwise))?);
            }
            TermKind::System(system) => self.system(system, all)?,
            TermKind::Field(Role::Category, symbol) if self.grammar.lookup(Kind::Template, *symbol).is_none() => {}
            TermKind::Field(Role::Category, symbol) => {
                self.template(&[], Name { symbol: *symbol, span: term.span }, all)
            }
            TermKind::Field(role, symbol) => {
                all.equation(
                    &Equation {
                        path: Path::from_slice(&[self.grammar.parameters.feature(*role)]),
                        value: Side::Atom(*symbol),
                    },
                    self.unifier,
                );
            }
            TermKind::Fail => all.add(&Description::fail(), self.unifier),
            TermKind::PriorityUnion(..) | TermKind::Check(..) => {
                self.note(
                    term.span,
                    Fault::Misplaced(
                        "`<=` and `==` belong directly in a rule, outside any brackets",
                        "to let a value win here, write `!<path> = value`",
                    ),
                );
            }
        }
        self.within_limits(|unifier| all.check_size(unifier))
    }

    /// Adds a disjunction. If every alternative is inconsistent in itself, the first says why.
    fn choose(&mut self, alternatives: Vec<Result<Description, Conflict>>, all: &mut Conjunction) {
        self.close_tags();
        match &alternatives[..] {
            [Err(conflict), ..] if alternatives.iter().all(Result::is_err) => all.refute(conflict.clone()),
            // PC-PATR keeps a rule for each alternative, even where all that tells them apart has been dropped.
            [_, _, ..] if !self.absent.is_empty() => {
                all.push(Indefinite::Disjunction(alternatives.into_iter().flatten().collect()))
            }
            _ => all.add(&Description::any(alternatives.into_iter().flatten().collect()), self.unifier),
        }
    }

    fn close_tags(&mut self) {
        if let Some(span) = self.tags.close_choice() {
            let help = "use it once outside the alternatives too, or write a path in its place";
            self.note(
                span,
                Fault::Misplaced("this tag stands only inside alternatives, and of more than one disjunction", help),
            );
        }
    }

    pub fn is_absent(&self, path: &[Symbol]) -> bool {
        path.first().is_some_and(|label| self.absent.contains(label))
    }

    pub fn value(&mut self, path: &[Symbol], value: &ValueText, all: &mut Conjunction) -> Attempt<()> {
        if self.is_absent(path) {
            return Ok(());
        }
        let side = match &value.kind {
            ValueKind::Atom(atom) => Side::Atom(*atom),
            ValueKind::Soft(atom) => Side::Soft(*atom),
            ValueKind::Path(other) if self.is_absent(other) => return Ok(()),
            ValueKind::Path(other) => Side::Path(other.clone()),
            ValueKind::Except(atom) => {
                all.push(Indefinite::Constraint(Constraint { path: path.into(), demand: Demand::Not(*atom) }));
                Side::Empty
            }
            ValueKind::Tag(tag, inner) => {
                inner.iter().try_for_each(|inner| self.value(path, inner, all))?;
                self.tags.anchor(*tag).map_or(Side::Empty, |anchor| Side::Path(anchor.clone()))
            }
            ValueKind::Matrix(fields) if fields.is_empty() => Side::Empty,
            ValueKind::Matrix(fields) if self.add_whole_matrix(path, fields, all) => return Ok(()),
            ValueKind::Matrix(fields) => {
                for field in fields {
                    match field {
                        Field::Feature(label, value) => self.value(&joined(path, &[label.symbol]), value, all)?,
                        Field::Template(name) => self.template(path, *name, all),
                    }
                }
                return Ok(());
            }
            ValueKind::Disjunction(values) => {
                let mut alternatives = Vec::new();
                for value in values {
                    let outer = self.tags.enter();
                    self.tags.anchor_value(path, value, &self.absent);
                    alternatives.push(self.gather(|compiler, one| compiler.value(path, value, one))?);
                    self.tags.leave(outer);
                }
                self.choose(alternatives, all);
                return Ok(());
            }
        };
        all.equation(&Equation { path: path.into(), value: side }, self.unifier);
        Ok(())
    }

    fn template(&mut self, path: &[Symbol], name: Name, all: &mut Conjunction) {
        if path.is_empty()
            && let Some(named) = &mut self.lexical_rules
            && self.grammar.lookup(Kind::Template, name.symbol).is_none()
            && let Some(rule) = self.grammar.lookup(Kind::LexicalRule, name.symbol)
        {
            named.push(rule);
            self.usable(rule, name);
        } else if let Some(description) = self.denotation(name) {
            if path.is_empty() && !self.absent.is_empty() {
                let mut present = |inner: &crate::engine::structure::Structure| {
                    Some(inner.restricted(|label| !self.absent.contains(&label), &mut self.unifier.scratch))
                };
                return all.add(&description.map(&mut present, &|path| path.into()), self.unifier);
            }
            all.add_under(path, &description, self.unifier);
        }
    }

    /// The meaning of a definition that `name` refers to, unless it has an error.
    pub fn usable(&mut self, id: DefinitionId, name: Name) -> Option<&'a Meaning> {
        let compiled = &self.grammar[id].compiled;
        self.is_extended |= compiled.is_extended;
        if compiled.meaning == Meaning::None {
            self.note(name.span, Fault::Unusable(id));
            return None;
        }
        Some(&compiled.meaning)
    }

    pub fn denotation(&mut self, name: Name) -> Option<Description> {
        if let Some(id) = self.grammar.lookup(Kind::Template, name.symbol) {
            let Meaning::Description(description) = self.usable(id, name)? else { return None };
            return Some(description.clone());
        }
        let words: Vec<_> =
            self.grammar.in_force(Kind::Word, name.symbol).filter(|_| self.query_labels.is_some()).collect();
        if words.is_empty() {
            let report = if self.format.is_lexicon() { Self::complain } else { Self::note };
            report(self, name.span, Fault::Unknown(Kind::Template, name.symbol));
            return None;
        }
        let mut entries = Vec::new();
        for id in words {
            if let Meaning::Entries(found) = self.usable(id, name)? {
                entries.extend(found.iter().cloned());
            }
        }
        Some(Description::any(entries))
    }

    /// `if C then { <S> = X dx / ... }` together with `if exists <S> then C`.
    fn system(&mut self, System { name, entry, choices }: &System, all: &mut Conjunction) -> Attempt<()> {
        let (path, entry) = (Path::from_slice(&[name.symbol]), self.condition(entry));
        let mut alternatives = Vec::new();
        for (choice, terms) in choices {
            let realization = self.nested(terms)?;
            alternatives.extend(self.gather(|compiler, one| {
                one.equation(&Equation { path: path.clone(), value: Side::Atom(choice.symbol) }, compiler.unifier);
                one.add(&realization, compiler.unifier);
                Ok(())
            })?);
        }
        self.close_tags();
        self.within_limits(|unifier| {
            let entered = unifier.assertion(&entry, true)?;
            all.push(unifier.conditional(entry, Description::any(alternatives), Description::default())?);
            all.push(unifier.conditional(Condition::Exists(path), entered, Description::default())?);
            Ok(())
        })
    }
}

pub(super) fn labels_of<'t>(terms: impl Iterator<Item = &'t Term>) -> Vec<Symbol> {
    let mut labels = Vec::new();
    for term in terms {
        term.mentions(&mut |mention| {
            if let Mention::Label(label) = mention {
                labels.push(label.symbol);
            }
        });
    }
    labels
}
