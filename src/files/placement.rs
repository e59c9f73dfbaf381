//! Where a statement that was typed at the prompt goes: in place of its namesake, or among others of its kind.

use std::ops::Range;

use super::{BufferId, Project};
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Grammar};
use crate::syntax::{Diagnostic, Format, Kind, Role, Statement};

/// What tells a definition from others of its kind: its name, or for an unnamed rule its production.
#[derive(Clone, PartialEq)]
pub struct Identity {
    pub kind: Kind,
    name: Symbol,
    production: Option<String>,
}

impl Identity {
    pub fn of(statement: &Statement) -> Option<Identity> {
        let (kind, name) = statement.head()?;
        let production = if let Statement::Rule(rule) = statement {
            rule.name.is_none().then(|| rule.production_text())
        } else {
            None
        };
        Some(Identity { kind, name: name.symbol, production })
    }

    pub fn find(&self, grammar: &Grammar) -> Vec<DefinitionId> {
        grammar
            .in_force(self.kind, self.name)
            .filter(|&id| Identity::of(&grammar[id].statement).as_ref() == Some(self))
            .collect()
    }

    pub fn title(&self) -> String {
        format!("{} {}", self.kind.noun(), self.production.as_deref().unwrap_or(self.name.as_str()))
    }
}

/// The typed statements that have one identity.
pub struct Typed {
    pub identity: Identity,
    pub texts: Vec<String>,
}

/// What becomes of the words or rules that have the same identity as a typed one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namesakes {
    Replace,
    Keep,
}

struct Edit {
    buffer: BufferId,
    range: Range<usize>,
    text: String,
}

impl Project {
    /// Writes the statements into the buffers. Gives for each whether it could go into a file.
    pub fn insert(&mut self, statements: &[Typed], namesakes: Namesakes) -> Vec<bool> {
        let mut edits = Vec::new();
        let mut are_in_files = Vec::new();
        for Typed { identity, texts } in statements {
            let adds = namesakes == Namesakes::Keep && matches!(identity.kind, Kind::Word | Kind::Rule);
            let old = identity.find(&self.grammar);
            are_in_files.push(self.place(identity.kind, &texts.join("\n"), &old, adds, &mut edits));
        }
        self.apply_edits(edits);
        are_in_files
    }

    /// Takes the definitions out of their buffers, or else none of them.
    pub fn delete(&mut self, ids: &[DefinitionId]) -> Result<(), Diagnostic> {
        let grammar = &self.grammar;
        let mut edits = Vec::new();
        for &id in ids {
            let title = format!("{} {}", grammar[id].kind().map_or("statement", Kind::noun), grammar.title(id));
            let Some(buffer) = self.buffer_of(id).filter(|&buffer| !self.buffers[buffer].is_library()) else {
                return Err(Diagnostic::error(format!("the {title} is part of the built-in library"))
                    .hint("define your own by that name to hide it"));
            };
            let own = &grammar[id].range;
            let shares_text = |other: &&DefinitionId| {
                let range = &grammar[**other].range;
                range.start < own.end && own.start < range.end && !ids.contains(other)
            };
            if let Some(&other) = grammar.definitions_in(grammar[id].source).iter().find(shares_text) {
                return Err(Diagnostic::error(format!(
                    "the {title} is written together with {}",
                    grammar.title(other)
                ))
                .at(grammar.head_site(id).excerpt())
                .help(format!("`edit {}` opens the line", grammar.title(id))));
            }
            edits.push(self.deletion(buffer, id));
        }
        self.apply_edits(edits);
        Ok(())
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
                .find(|&id| self.comes_after(id, namesakes) && self.transcribe(id, kind, text).is_some()),
            _ if homes.iter().any(|&(buffer, _)| self.transcribe(buffer, kind, text).is_none()) => None,
            [.., (last, _)] if adds => Some(*last),
            [(first, _), ..] => Some(*first),
        };
        let Some((buffer, text)) = home.and_then(|buffer| Some((buffer, self.transcribe(buffer, kind, text)?))) else {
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
                let range = self.grammar[*first].range.clone();
                let kept = self.buffers[buffer].other_fields(self.grammar.text(*first));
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

    fn transcribe(&self, buffer: BufferId, kind: Kind, text: &str) -> Option<String> {
        self.buffers[buffer].transcribe(kind, text, self.grammar.parameters.feature(Role::Category), self.nesting())
    }

    /// Of the files that can hold it, the one with the most statements of this kind, or else the first.
    fn home_for(&self, kind: Kind, text: &str) -> Option<BufferId> {
        let is_own = |id: &BufferId| self.transcribe(*id, kind, text).is_some();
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
        let text = &self.buffers[buffer].source.text;
        let mut range = self.grammar[id].range.clone();
        let before = text[..range.start].trim_end_matches([' ', '\t']);
        let after = text[range.end..].trim_start_matches([' ', '\t']);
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
}
