//! Tracing a value of a word through what is done to its entry afterwards: lexical rules and lexical defaults.

use indexmap::IndexMap;

use super::account::{Link, PathValue};
use super::body::{Application, Body, denotations};
use super::clauses::{Clause, Says};
use super::overriding::clashing_atoms;
use super::trace::{Question, Tracer, Trail, origin_of};
use crate::engine::description::Description;
use crate::engine::structure::{Equation, Structure, Symbol, joined};
use crate::grammar::DefinitionId;
use crate::syntax::{Kind, Statement, ValueKind};

impl Tracer<'_> {
    /// The trail in the entry of this number. The entries as written come first, and then what each lexical rule
    /// makes of them.
    pub(super) fn in_entry(&mut self, id: DefinitionId, entry: usize, question: Question) -> Option<Trail> {
        let grammar = self.grammar;
        let body = self.body(id);
        if entry == 0 {
            return self.in_body(&body, question);
        }
        let rules = self.lexical_rules(&body);
        let entries = denotations(grammar, id);
        let written = if grammar.is_expanded(grammar[id].source) { entries.len().div_ceil(rules.len() + 1) } else { 1 };
        if rules.is_empty() || entry < written {
            return self.in_body(&body, question);
        }
        if let Some(trail) = self.by_default(&body, question) {
            return Some(trail);
        }
        // A rule that derives nothing shifts the numbers, so the others are tried after the likeliest.
        let input = &entries[entry % written];
        let likeliest = entry / written - 1;
        for (&rule, clause) in rules.iter().cycle().skip(likeliest).take(rules.len()) {
            if let Some(trail) = self.by_lexical_rule(&body, rule, clause, input, question) {
                return Some(trail);
            }
        }
        self.in_body(&body, Question { description: input, ..question })
    }

    /// The lexical rules that a word names, each with the first clause that does.
    fn lexical_rules<'b>(&self, body: &'b Body) -> IndexMap<DefinitionId, &'b Clause> {
        let mut rules = IndexMap::new();
        for clause in &body.clauses {
            if let Says::Names(rule) = clause.says
                && self.grammar[rule].kind() == Some(Kind::LexicalRule)
            {
                rules.entry(rule).or_insert(clause);
            }
        }
        rules
    }

    /// By the last mapping of `rule` that assigns the path. `clause` names the rule, and `input` is what it applied to.
    fn by_lexical_rule(
        &mut self,
        body: &Body,
        rule: DefinitionId,
        clause: &Clause,
        input: &Description,
        question: Question,
    ) -> Option<Trail> {
        let Statement::LexicalRule(_, mappings) = &*self.grammar[rule].statement else { return None };
        let out = joined(&[Symbol::OUT], question.path);
        let mapping = mappings.iter().rfind(|mapping| out.starts_with(&mapping.target.labels))?;
        let mut trail = match &mapping.value.kind {
            ValueKind::Atom(atom) if question.value == PathValue::Atom(*atom) => Trail::new(),
            ValueKind::Path(from) => match from.split_first()? {
                (&Symbol::IN, from) => {
                    let path = joined(from, &out[mapping.target.labels.len()..]);
                    if !question.value.is_possible_in(input, &path) {
                        return None;
                    }
                    let earlier =
                        Question { description: input, path: &path, holder: &input.definite, prefix: &[], ..question };
                    self.in_body(body, earlier).unwrap_or_default()
                }
                _ => Trail::new(),
            },
            _ => return None,
        };
        trail.push(self.body(rule).link(mapping.target.span.to(mapping.value.span)));
        let mut link = body.link(clause.span);
        for (path, atom) in clashing_atoms(&input.definite, question.path, question.value) {
            let lost = Question { description: input, path: &path, value: PathValue::Atom(atom), ..question };
            if let Some(trail) = self.in_body(body, lost) {
                link.overrode.push(origin_of(&path, lost.value, trail));
            }
        }
        trail.push(link);
        Some(trail)
    }

    /// By the lexical default that the entry lacked the value before, and had it after.
    pub(super) fn by_default(&mut self, body: &Body, question: Question) -> Option<Trail> {
        let Question { path, value, .. } = question;
        let has = |structure: &Structure| match value {
            PathValue::Sharing => structure.follow(path).is_some_and(|node| structure.shared_nodes().contains(&node)),
            _ => value.is_in(structure, path),
        };
        let application = applications(body, question).find(|one| has(&one.after) && !has(&one.before))?;
        let consequent = denotations(self.grammar, application.default).first()?;
        let aliases = body.aliases_where(path, |alias| value.is_in(&application.after, alias));
        let alias = aliases.iter().find(|alias| value.is_possible_in(consequent, alias)).map_or(path, |alias| alias);
        self.through_default(body, application.default, alias, question)
    }

    /// By an alternative of a lexical default. Those that do not touch the entry are added whole, and so show in no
    /// [`Application`].
    pub(super) fn by_packed_default(&mut self, body: &Body, question: Question) -> Option<Trail> {
        let Question { path, value, .. } = question;
        for &Application { default, .. } in applications(body, question) {
            let Some(consequent) = denotations(self.grammar, default).first() else { continue };
            if self.body(default).aliases(path).iter().any(|alias| value.is_possible_in(consequent, alias)) {
                return self.through_default(body, default, path, question);
            }
        }
        None
    }

    fn through_default(
        &mut self,
        body: &Body,
        default: DefinitionId,
        alias: &[Symbol],
        question: Question,
    ) -> Option<Trail> {
        let mut trail = self.in_named(default, Question { path: alias, ..question });
        let shared_with = (alias != question.path).then(|| alias.into());
        trail.last_mut()?.overrode.extend(self.overridden(body, None, question));
        trail.push(Link { shared_with, ..body.link(body.name) });
        Some(trail)
    }
}

/// The work of the lexical defaults on the reading in question.
pub(super) fn applications<'b>(body: &'b Body, question: Question<'b>) -> impl Iterator<Item = &'b Application> {
    body.defaults.iter().filter(move |Application { before, .. }| {
        if question.description.is_definite() {
            return before.subsumes(&question.description.definite);
        }
        let fits =
            |Equation { path, .. }: &Equation| before.atom_at(path).is_none_or(|atom| question.allows(path, atom));
        before.equations().iter().all(fits)
    })
}
