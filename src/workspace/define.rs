//! Statements typed at the prompt. Each replaces its namesake where that was written, or joins its kind.

use std::ops::Range;

use super::buffer::BufferId;
use super::{Reply, View, Workspace};
use crate::engine::structure::Symbol;
use crate::explain::Shown;
use crate::grammar::{DefinitionId, Grammar};
use crate::render::{Line, Tone};
use crate::syntax::{self, Diagnostic, Errors, Format, Kind, Located, Role, Severity, Source, Statement};
use crate::wording::listed;

/// What tells a definition from others of its kind: its name, or for an unnamed rule its production.
#[derive(Clone, PartialEq)]
struct Identity {
    kind: Kind,
    name: Symbol,
    production: Option<String>,
}

impl Identity {
    fn of(statement: &Statement) -> Option<Identity> {
        let (kind, name) = statement.head()?;
        let production = if let Statement::Rule(rule) = statement {
            rule.name.is_none().then(|| rule.production_text())
        } else {
            None
        };
        Some(Identity { kind, name: name.symbol, production })
    }

    fn find(&self, grammar: &Grammar) -> Vec<DefinitionId> {
        grammar
            .in_force(self.kind, self.name)
            .filter(|&id| Identity::of(&grammar[id].statement).as_ref() == Some(self))
            .collect()
    }

    fn title(&self) -> String {
        format!("{} {}", self.kind.noun(), self.production.as_deref().unwrap_or(self.name.as_str()))
    }
}

impl Workspace {
    /// With `adds`, a word or a rule joins its namesakes rather than replacing them.
    pub(super) fn define(&mut self, text: &str, adds: bool) -> Result<Reply, Errors> {
        let typed = Source::new("<input>", text, Format::Patr);
        let statements: Vec<_> = syntax::read(&typed, 0, self.nesting()).collect();
        let syntax_error = |located: &Located| match &located.statement {
            Statement::Broken { error, .. } => Some(error.diagnostic(&typed, located.range.start)),
            _ => None,
        };
        Errors(statements.iter().filter_map(syntax_error).collect()).or_ok()?;

        let mut groups: Vec<(Identity, Vec<String>)> = Vec::new();
        for Located { statement, range } in &statements {
            let Some(identity) = Identity::of(statement) else { continue };
            let comment =
                text[range.end..].lines().next().filter(|rest| rest.trim_start().starts_with(';')).unwrap_or("");
            let text = format!(
                "{}{}{comment}",
                &text[range.clone()],
                if text[range.clone()].ends_with('.') { "" } else { "." }
            );
            match groups.iter_mut().find(|(other, _)| *other == identity) {
                Some((_, texts)) if matches!(identity.kind, Kind::Word | Kind::Rule) => texts.push(text),
                Some((_, texts)) => *texts = vec![text],
                None => groups.push((identity, vec![text])),
            }
        }
        self.turn_to_draft();
        // Nothing inherits from a word or a rule, so editing one needs no copy of the grammar to compare with.
        let bears_on_others = groups.iter().any(|(identity, _)| !matches!(identity.kind, Kind::Word | Kind::Rule));
        let (old, before) = (bears_on_others.then(|| self.grammar.clone()), self.before());
        let (mut edits, mut reply, mut had_good_one) = (Vec::new(), Reply::default(), false);
        for (identity, texts) in &groups {
            let namesakes = identity.find(&self.grammar);
            had_good_one |= namesakes.iter().any(|&id| !self.grammar[id].has_error());
            let adds = adds && matches!(identity.kind, Kind::Word | Kind::Rule);
            let is_in_a_file = self.place(identity.kind, &texts.join("\n"), &namesakes, adds, &mut edits);
            reply.text.push(confirmation(identity, if adds { 0 } else { namesakes.len() }));
            if !is_in_a_file && !self.roots.is_empty() {
                let note =
                    "It cannot be written in the format of its file, so it is kept apart; `save FILE` gives it a file.";
                reply.text.push(Line::new(note, Tone::Dim));
            }
        }
        self.apply_edits(edits);
        let (recompiled, warnings) = self.sync();
        reply.messages = warnings;

        let defined: Vec<_> = groups.iter().flat_map(|(identity, _)| identity.find(&self.grammar)).collect();
        let mut errors: Vec<_> =
            defined.iter().filter(|id| recompiled.contains(id)).flat_map(|&id| self.grammar.errors_of(id)).collect();
        // Each member of a cycle reports it, starting from itself.
        errors.dedup_by(|next, first| {
            first.labels.len() > 1 && next.labels.iter().all(|label| first.labels.contains(label))
        });
        let bad_includes = if groups.iter().any(|(identity, _)| identity.kind == Kind::Include) {
            self.include_errors.clone()
        } else {
            Vec::new()
        };
        if !bad_includes.is_empty() || (!errors.is_empty() && had_good_one) {
            self.restore(before);
            let kept = Diagnostic::new(Severity::Note, "Nothing was changed.");
            return Err(Errors(bad_includes.into_iter().chain(errors).chain([kept]).collect()));
        }
        self.record(&listed(groups.iter().map(|(identity, _)| identity.title())), before);
        reply.add_messages(errors);
        match old {
            Some(old) => self.report_changes(&old, |id| !defined.contains(&id), &mut reply),
            None => self.changes.clear(),
        }
        reply.view =
            defined.last().map(|&id| View::Defined(Shown::of_definitions(&self.grammar, &[id], self.settings.view())));
        Ok(reply)
    }

    /// Plans where `text` goes, and what it pushes out. Gives whether that is in a file.
    fn place(&mut self, kind: Kind, text: &str, namesakes: &[DefinitionId], adds: bool, edits: &mut Vec<Edit>) -> bool {
        // The library's definitions are hidden by any later one, so they stay where they are.
        let homes = namesakes.iter().filter_map(|&id| Some((self.buffer_of(id)?, id)));
        let homes: Vec<_> = homes.filter(|&(buffer, _)| !self.buffers[buffer].is_library()).collect();
        let home = match &homes[..] {
            [] if namesakes.is_empty() => self.home_for(kind, text),
            [] => self
                .home_for(kind, text)
                .into_iter()
                .chain(self.roots.clone())
                .find(|&id| self.comes_after(id, namesakes) && self.spelling(id, kind, text).is_some()),
            _ if homes.iter().any(|&(buffer, _)| self.spelling(buffer, kind, text).is_none()) => None,
            [.., (last, _)] if adds => Some(*last),
            [(first, _), ..] => Some(*first),
        };
        let Some((buffer, text)) = home.and_then(|buffer| Some((buffer, self.spelling(buffer, kind, text)?))) else {
            let buffer = self.typed_buffer();
            let earlier = homes.iter().filter(|(home, _)| *home == buffer && !adds);
            edits.extend(earlier.map(|&(_, id)| self.deletion(buffer, id)));
            edits.push(self.addition(buffer, text));
            return false;
        };
        let source = &self.buffers[buffer].source;
        let rest_of_line =
            |end: usize| end..source.text[end..].find('\n').map_or(source.text.len(), |length| end + length);
        // A comment at the end of the new text must not swallow what follows on the line.
        let closed = |text: String, end: usize| {
            if source.is_blank(rest_of_line(end)) || !text.contains(';') { text } else { text + "\n" }
        };
        match &homes[..] {
            [] => edits.push(self.addition(buffer, &text)),
            [.., (_, last)] if adds => {
                let end = self.grammar[*last].range.end;
                let at = if source.is_blank(rest_of_line(end)) { rest_of_line(end).end } else { end };
                edits.push(Edit {
                    buffer,
                    range: at..at,
                    text: closed(format!("\n{}{text}", if source.format.is_lexicon() { "\n" } else { "" }), at),
                });
            }
            [(_, first), others @ ..] => {
                let (range, kept) =
                    (self.grammar[*first].range.clone(), self.buffers[buffer].other_fields(self.grammar.text(*first)));
                edits.push(Edit { buffer, text: closed(text + &kept, range.end), range });
                edits.extend(others.iter().map(|&(buffer, id)| self.deletion(buffer, id)));
            }
        }
        true
    }

    fn comes_after(&self, buffer: BufferId, definitions: &[DefinitionId]) -> bool {
        let order = self.grammar.sources();
        let rank = |source| order.iter().position(|&other| Some(other) == source);
        definitions.iter().all(|&id| rank(Some(self.grammar[id].source)) < rank(self.buffers[buffer].loaded))
    }

    fn spelling(&self, buffer: BufferId, kind: Kind, text: &str) -> Option<String> {
        self.buffers[buffer].spelling(kind, text, self.grammar.parameters.feature(Role::Category), self.nesting())
    }

    /// Of the files that can hold it, the one with the most statements of this kind, or else the first.
    fn home_for(&self, kind: Kind, text: &str) -> Option<BufferId> {
        let is_own = |id: &BufferId| self.spelling(*id, kind, text).is_some();
        let count = |id: &BufferId| {
            let definitions = self.buffers[*id].loaded.map_or(&[][..], |source| self.grammar.definitions_in(source));
            definitions.iter().filter(|&&id| self.grammar[id].kind() == Some(kind)).count()
        };
        let loaded: Vec<_> =
            self.buffers.keys().filter(|id| self.buffers[*id].loaded.is_some() && is_own(id)).collect();
        let fullest = if loaded.len() > 1 && kind != Kind::Include {
            loaded.into_iter().rev().filter(|id| count(id) > 0).max_by_key(count)
        } else {
            None
        };
        fullest.or(self.roots.iter().copied().find(is_own))
    }

    fn addition(&self, buffer: BufferId, text: &str) -> Edit {
        let old = &self.buffers[buffer].source.text;
        // PC-PATR reads nothing after an `End`, so the place is right after the last statement.
        if let (Format::Grm(_), Some(source)) = (self.buffers[buffer].source.format, self.buffers[buffer].loaded)
            && let Some(end) = self.grammar.definitions_in(source).last().map(|&last| self.grammar[last].range.end)
            && let Some(length) = old[end..].find('\n')
        {
            let at = if self.buffers[buffer].source.is_blank(end..end + length) { end + length } else { end };
            return Edit { buffer, range: at..at, text: format!("\n{text}") };
        }
        let wanted = if self.buffers[buffer].source.format.is_lexicon() { "\n\n" } else { "\n" };
        let line_break = if old.is_empty() {
            ""
        } else {
            &wanted[(old.len() - old.trim_end_matches('\n').len()).min(wanted.len())..]
        };
        Edit { buffer, range: old.len()..old.len(), text: format!("{line_break}{text}\n") }
    }

    /// A statement that has its lines to itself takes them along.
    fn deletion(&self, buffer: BufferId, id: DefinitionId) -> Edit {
        let (text, mut range) = (&self.buffers[buffer].source.text, self.grammar[id].range.clone());
        let (before, after) =
            (text[..range.start].trim_end_matches([' ', '\t']), text[range.end..].trim_start_matches([' ', '\t']));
        if (before.is_empty() || before.ends_with('\n')) && after.starts_with('\n') {
            range = before.len()..text.len() - after.len() + 1;
        }
        Edit { buffer, range, text: String::new() }
    }

    fn apply_edits(&mut self, mut edits: Vec<Edit>) {
        edits.sort_by_key(|edit| (edit.range.start, edit.buffer));
        // Alternatives on one line of an NLTK grammar share their text, which can go only once.
        edits.dedup_by(|a, b| a.text.is_empty() && (a.buffer, &a.range) == (b.buffer, &b.range));
        for Edit { buffer, range, text } in edits.into_iter().rev() {
            let source = &mut self.buffers[buffer].source;
            *source = source.spliced(range, &text);
        }
    }

    pub(super) fn remove(&mut self, ids: &[DefinitionId]) -> Result<Reply, Errors> {
        let (old, before, mut reply) = (self.grammar.clone(), self.before(), Reply::default());
        let mut edits = Vec::new();
        for &id in ids {
            let title = format!("{} {}", old[id].kind().map_or("statement", Kind::noun), old.title(id));
            let Some(buffer) = self.buffer_of(id).filter(|&buffer| !self.buffers[buffer].is_library()) else {
                return Err(Diagnostic::error(format!("the {title} is part of the built-in library"))
                    .hint("define your own by that name to hide it")
                    .into());
            };
            let overlaps = |other: &DefinitionId| {
                old[*other].range.start < old[id].range.end && old[id].range.start < old[*other].range.end
            };
            if let Some(&other) =
                old.definitions_in(old[id].source).iter().find(|other| overlaps(other) && !ids.contains(other))
            {
                let error = Diagnostic::error(format!("the {title} is written together with {}", old.title(other)));
                return Err(error
                    .at(old.head_site(id).excerpt())
                    .help(format!("`edit {}` opens the line", old.title(id)))
                    .into());
            }
            edits.push(self.deletion(buffer, id));
            reply.text.push(Line::new("Removed ", Tone::Good).and(title + ".", Tone::Plain));
        }
        self.apply_edits(edits);
        self.sync();
        self.record(&format!("the removal of {}", old.title(ids[0])), before);
        self.report_changes(&old, |_| true, &mut reply);
        Ok(reply)
    }
}

struct Edit {
    buffer: BufferId,
    range: Range<usize>,
    text: String,
}

fn confirmation(identity: &Identity, replaced: usize) -> Line {
    let line = Line::new(if replaced == 0 { "Defined " } else { "Replaced " }, Tone::Good)
        .and(identity.title() + ".", Tone::Plain);
    match identity.kind {
        Kind::Word | Kind::Rule if replaced > 1 => {
            line.and(format!(" It had {replaced} definitions; `add` before a statement keeps them."), Tone::Dim)
        }
        Kind::Word | Kind::Rule if replaced > 0 => {
            line.and(" To keep both, `undo` and put `add` before the statement.", Tone::Dim)
        }
        _ => line,
    }
}
