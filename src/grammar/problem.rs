//! What can be wrong with a definition, and the messages for it. A problem is kept as data and put
//! into words only when asked for, since suggestions and line numbers change with other definitions.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use super::{DefinitionId, Facts, Grammar, Site, brief};
use crate::engine::description::{Failure, Indefinite};
use crate::engine::structure::Symbol;
use crate::limits::Stop;
use crate::syntax::{Diagnostic, Kind, Severity, Span, Statement, did_you_mean, write};

#[derive(Clone, Debug)]
pub struct Problem {
    pub span: Span,
    pub fault: Fault,
}

#[derive(Clone, Debug)]
pub enum Fault {
    Syntax,
    Unknown(Kind, Symbol),
    /// It uses a definition that has an error, or is on a cycle.
    Unusable(DefinitionId),
    Unsatisfiable(Side, Failure),
    Jointly(Vec<Indefinite>),
    NoCondition {
        template: Option<Symbol>,
        what: &'static str,
    },
    /// A name that is no constituent of the rule, and those that are.
    NoConstituent(Symbol, Vec<Symbol>),
    Repeated(Symbol),
    /// The message, and the way out.
    Misplaced(&'static str, &'static str),
    Stopped(Stop),
}

/// Which terms of a definition contradict each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Whole,
    Default,
    Strict,
}

/// Where a problem's span counts from.
pub struct Setting<'a> {
    pub subject: String,
    pub site: &'a dyn Fn(Span) -> Site,
    pub facts: &'a dyn Fn() -> Facts,
}

/// Suggestions already worked out: one misspelling tends to stand in many entries.
pub type Suggestions = FxHashMap<(Kind, Symbol), String>;

impl Grammar {
    /// Every error, in the order of the sources. Those that only follow from another are counted with that one.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut broken: Vec<_> = self.broken.iter().copied().collect();
        broken.sort_by_key(|&id| self.position(id));
        let (cycles, mut suggestions) = (self.cycles(&broken), Suggestions::default());
        let mut errors = Vec::new();
        for id in broken {
            let first = errors.len();
            errors.extend(cycles.get(&id).map(|cycle| self.cycle_error(cycle)));
            errors.extend(self.own_errors(id, false, &mut suggestions));
            let users = self
                .users(self[id].name())
                .filter(|&user| user != id && self.blockers(user).any(|blocker| blocker == id))
                .count();
            if let Some(error) = errors.get_mut(first).filter(|_| users > 0 && !cycles.contains_key(&id)) {
                error.notes.push(format!(
                    "{users} {} on it cannot be used either",
                    if users == 1 { "definition that builds" } else { "definitions that build" }
                ));
            }
        }
        errors
    }

    /// The mistakes in PC-PATR's files that it carries on after, and so does patr.
    pub fn tolerated(&self) -> Vec<Diagnostic> {
        let mut suggestions = Suggestions::default();
        let mut warnings: Vec<_> = self
            .all()
            .flat_map(|id| self.put_in_words(id, self[id].compiled.warnings.iter(), &mut suggestions))
            .collect();
        for warning in &mut warnings {
            warning.severity = Severity::Warning;
            let outcome =
                if warning.message.contains("more than one") { "the first is meant" } else { "this part is ignored" };
            warning.notes.push(format!("as in PC-PATR, {outcome}"));
        }
        warnings
    }

    /// Why one definition cannot be used, back to the root of the trouble.
    pub fn errors_of(&self, id: DefinitionId) -> Vec<Diagnostic> {
        let (mut trail, mut cause) = (indexmap::IndexSet::from([id]), id);
        while let Some(blocker) = self.blockers(cause).next() {
            if let (start, false) = trail.insert_full(blocker) {
                return vec![self.cycle_error(&trail.iter().skip(start).copied().collect::<Vec<_>>())];
            }
            cause = blocker;
        }
        let mut errors = self.own_errors(id, true, &mut Suggestions::default());
        if cause != id {
            errors.extend(self.own_errors(cause, false, &mut Suggestions::default()));
        }
        errors
    }

    fn own_errors(&self, id: DefinitionId, with_consequences: bool, suggestions: &mut Suggestions) -> Vec<Diagnostic> {
        let is_wanted = |problem: &&Problem| with_consequences || !matches!(problem.fault, Fault::Unusable(_));
        self.put_in_words(id, self[id].compiled.problems.iter().filter(is_wanted), suggestions)
    }

    fn put_in_words<'p>(
        &self,
        id: DefinitionId,
        problems: impl Iterator<Item = &'p Problem>,
        suggestions: &mut Suggestions,
    ) -> Vec<Diagnostic> {
        let mut problems = problems.peekable();
        if problems.peek().is_none() {
            return Vec::new();
        }
        let facts = || {
            let mut facts = Facts::default();
            facts.add_definition(self, id, &[]);
            facts
        };
        let subject = self[id].kind().map_or(String::new(), |kind| format!("the {} `{}`", kind.noun(), self.title(id)));
        let setting = Setting { subject, site: &|span| self.site(id, span), facts: &facts };
        let describe = |problem| match &*self[id].statement {
            Statement::Broken { error, .. } => error.diagnostic(self.source(self[id].source), self[id].range.start),
            _ => self.describe(problem, &setting, suggestions),
        };
        problems.map(describe).collect()
    }

    fn blockers(&self, id: DefinitionId) -> impl Iterator<Item = DefinitionId> {
        self[id]
            .compiled
            .problems
            .iter()
            .filter_map(|problem| if let Fault::Unusable(blocker) = problem.fault { Some(blocker) } else { None })
    }

    /// One cycle through each knot of definitions that use each other, under its first member.
    fn cycles(&self, broken: &[DefinitionId]) -> FxHashMap<DefinitionId, Vec<DefinitionId>> {
        let uses: DiGraphMap<_, ()> =
            broken.iter().flat_map(|&id| self.blockers(id).map(move |blocker| (id, blocker))).collect();
        let mut cycles = FxHashMap::default();
        for knot in kosaraju_scc(&uses) {
            let Some(&first) = knot.iter().min_by_key(|&&id| self.position(id)) else { continue };
            let members: rustc_hash::FxHashSet<_> = knot.into_iter().collect();
            let mut trail = indexmap::IndexSet::from([first]);
            while let Some(next) = self.blockers(trail[trail.len() - 1]).find(|next| members.contains(next)) {
                if let (start, false) = trail.insert_full(next) {
                    cycles.insert(first, trail.into_iter().skip(start).collect());
                    break;
                }
            }
        }
        cycles
    }

    fn cycle_error(&self, cycle: &[DefinitionId]) -> Diagnostic {
        const MOST_NAMED: usize = 20;
        let mut names: Vec<_> = cycle.iter().take(MOST_NAMED).map(|&id| self.title(id)).collect();
        names.extend((cycle.len() > MOST_NAMED).then(|| format!("... ({} in all)", cycle.len())));
        let mut error = Diagnostic::error(format!(
            "`{}` is defined in terms of itself: {} -> {}",
            names[0],
            names.join(" -> "),
            names[0]
        ));
        for (place, &id) in cycle.iter().enumerate().take(4) {
            let next = cycle[(place + 1) % cycle.len()];
            let uses = self[id]
                .compiled
                .problems
                .iter()
                .find(|problem| matches!(problem.fault, Fault::Unusable(used) if used == next));
            error.labels.extend(uses.map(|problem| {
                (self.site(id, problem.span).excerpt(), format!("{} uses {}", self.title(id), self.title(next)))
            }));
        }
        error.hint("a cycle of templates has no meaning; move what they have in common into a new one")
    }

    pub(super) fn describe(&self, problem: &Problem, setting: &Setting, suggestions: &mut Suggestions) -> Diagnostic {
        let subject = &setting.subject;
        let error = match &problem.fault {
            Fault::Syntax => Diagnostic::error(format!("{subject} cannot be read")),
            Fault::Unknown(kind, name) => {
                let help =
                    suggestions.entry((*kind, *name)).or_insert_with(|| self.suggest(*kind, *name, subject.is_empty()));
                let what = if subject.is_empty() && *kind == Kind::Template { "template or word" } else { kind.noun() };
                Diagnostic::error(format!("there is no {what} `{}`", name.as_str())).hint(help)
            }
            Fault::Unusable(id) => {
                Diagnostic::error(format!("`{}` has an error, so it cannot be used", self.title(*id)))
            }
            Fault::Unsatisfiable(side, failure) => return self.contradiction(*side, failure, problem.span, setting),
            Fault::Jointly(parts) => {
                let mut error = Diagnostic::error(
                    "these default restrictions each fit the `!` terms, but together contradict them",
                );
                error.notes = parts.iter().map(|part| brief(&part.clone().into())).collect();
                error.hint("nothing says which should give way: remove one, or override what it tests")
            }
            Fault::NoCondition { template, what } => {
                let culprit = template.map_or(String::new(), |name| format!(", as `{}` does", name.as_str()));
                Diagnostic::error(format!("a condition cannot hold {what}{culprit}")).hint(
                    "negation is defined on single values only, so after `not`, `if` or `when` use atom equations, `exists`, `not`, groups and disjunctions",
                )
            }
            Fault::NoConstituent(name, constituents) => {
                let names: Vec<_> =
                    constituents.iter().map(|name| name.as_str()).filter(|name| !name.contains('#')).collect();
                let help = did_you_mean(name.as_str(), names.iter().copied());
                let help =
                    help.unwrap_or_else(|| format!("in a rule, each path starts with one of: {}", names.join(", ")));
                Diagnostic::error(format!("`{}` is not a constituent of this rule", name.as_str())).help(help)
            }
            Fault::Repeated(name) => {
                let name = write::atom(*name);
                Diagnostic::error(format!("this rule has more than one `{name}`"))
                    .help(format!("tell them apart as `{name}_1` and `{name}_2`"))
            }
            Fault::Misplaced(message, help) => Diagnostic::error(*message).hint(help),
            Fault::Stopped(stop) if subject.is_empty() => return Diagnostic::from(*stop),
            Fault::Stopped(stop) => Diagnostic::error(format!("{subject}: {stop}")).help(stop.way_out()),
        };
        error.at((setting.site)(problem.span).excerpt())
    }

    fn contradiction(&self, side: Side, failure: &Failure, span: Span, setting: &Setting) -> Diagnostic {
        let of = if setting.subject.is_empty() { String::new() } else { format!(" of {}", setting.subject) };
        let (headline, help) = match side {
            Side::Whole => {
                (format!("{} contradicts itself", setting.subject), "to let one value win, put `!` before its term")
            }
            Side::Default => (
                format!("the unmarked terms{of} clash"),
                "defaults are not ranked; to rank two, group them: `(GENERAL !SPECIFIC)`",
            ),
            Side::Strict => {
                (format!("the `!` terms{of} clash"), "each `!` term has to hold; unmark the one that should yield")
            }
        };
        let mut error = self.explain(Severity::Error, &headline, failure, &(setting.facts)());
        let place = (setting.site)(span).excerpt();
        match error.labels.iter().position(|(excerpt, _)| excerpt.line == place.line && excerpt.file == place.file) {
            Some(own) => error.labels[..=own].rotate_right(1),
            None => error.labels.insert(0, (place, String::new())),
        }
        let help = error.help.take().unwrap_or_else(|| help.to_owned());
        error.help(help)
    }

    fn suggest(&self, kind: Kind, name: Symbol, in_query: bool) -> String {
        let kinds = match kind {
            Kind::Template if in_query => &[Kind::Template, Kind::Word][..],
            Kind::Template => &[Kind::Template, Kind::LexicalRule],
            _ => &[kind][..],
        };
        let written = write::name(name);
        if kind == Kind::Template && self.lookup(Kind::LexicalRule, name).is_some() {
            return format!("`{written}` is a lexical rule, which only a word can name");
        }
        let candidates = kinds.iter().flat_map(|&kind| self.names(kind)).map(Symbol::as_str);
        did_you_mean(name.as_str(), candidates.chain(crate::syntax::keywords::all())).unwrap_or_else(|| match kind {
            Kind::Template => {
                format!("define it with `Let {written} be ...`; an atom needs a path, as in `<label> = {written}`")
            }
            _ => format!("define it with `Constraint {written} is ...`"),
        })
    }
}
