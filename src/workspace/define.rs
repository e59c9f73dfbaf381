//! Defining and removing statements at the prompt.

use super::{Reply, View, Workspace};
use crate::explain::Shown;
use crate::files::{Identity, Namesakes, Typed};
use crate::grammar::DefinitionId;
use crate::render::{Line, Tone};
use crate::syntax::{self, Diagnostic, Errors, Format, Kind, Located, Severity, Source, Statement};
use crate::wording::listed;

const KEPT_APART: &str =
    "It cannot be written in the format of its file, so it is kept apart; `save FILE` gives it a file.";

impl Workspace {
    pub(super) fn define(&mut self, text: &str, namesakes: Namesakes) -> Result<Reply, Errors> {
        let statements = read_typed(text, self.project.nesting())?;
        let has_kind = |is_wanted: fn(Kind) -> bool| statements.iter().any(|typed| is_wanted(typed.identity.kind));
        self.project.switch_to_draft();
        // Nothing inherits from a word or a rule, so editing one needs no copy of the grammar to compare with.
        let old_grammar = has_kind(|kind| !matches!(kind, Kind::Word | Kind::Rule)).then(|| self.grammar().clone());
        let before = self.project.snapshot();
        let old: Vec<_> = statements.iter().map(|typed| typed.identity.find(self.grammar())).collect();
        let had_good_one = old.iter().flatten().any(|&id| !self.grammar()[id].has_error());

        let mut reply = Reply::default();
        let are_in_files = self.project.insert(&statements, namesakes);
        for ((typed, old), is_in_a_file) in statements.iter().zip(&old).zip(are_in_files) {
            let is_added = namesakes == Namesakes::Keep && matches!(typed.identity.kind, Kind::Word | Kind::Rule);
            reply.text.push(confirmation(&typed.identity, if is_added { 0 } else { old.len() }));
            if !is_in_a_file && !self.project.roots().is_empty() {
                reply.text.push(Line::new(KEPT_APART, Tone::Dim));
            }
        }
        let recompiled = self.project.recompile();
        reply.messages = recompiled.warnings;

        let defined: Vec<_> = statements.iter().flat_map(|typed| typed.identity.find(self.grammar())).collect();
        let errors = self.errors_in(defined.iter().filter(|id| recompiled.definitions.contains(id)));
        let bad_includes =
            if has_kind(|kind| kind == Kind::Include) { self.project.include_errors().to_vec() } else { Vec::new() };
        if !bad_includes.is_empty() || (!errors.is_empty() && had_good_one) {
            self.project.restore(before);
            let kept = Diagnostic::new(Severity::Note, "Nothing was changed.");
            return Err(Errors([bad_includes, errors, vec![kept]].concat()));
        }
        self.project.record(&listed(statements.iter().map(|typed| typed.identity.title())), before);
        reply.add_messages(errors);
        match old_grammar {
            Some(old) => self.report_changes(&old, &defined, &mut reply),
            None => self.changes.clear(),
        }
        if let Some(&last) = defined.last() {
            reply.view = Some(View::Defined(Shown::of_definitions(self.grammar(), &[last], self.settings().view())));
        }
        Ok(reply)
    }

    fn errors_in<'d>(&self, definitions: impl Iterator<Item = &'d DefinitionId>) -> Vec<Diagnostic> {
        let mut errors: Vec<_> = definitions.flat_map(|&id| self.grammar().errors_of(id)).collect();
        // Each member of a cycle reports it, starting from itself.
        errors.dedup_by(|next, first| {
            first.labels.len() > 1 && next.labels.iter().all(|label| first.labels.contains(label))
        });
        errors
    }

    pub(super) fn remove(&mut self, ids: &[DefinitionId]) -> Result<Reply, Errors> {
        let old = self.grammar().clone();
        let before = self.project.snapshot();
        self.project.delete(ids)?;
        self.project.recompile();
        self.project.record(&format!("the removal of {}", old.title(ids[0])), before);
        let mut reply = Reply::default();
        for &id in ids {
            let noun = old[id].kind().map_or("statement", Kind::noun);
            reply.text.push(Line::new("Removed ", Tone::Good).and(format!("{noun} {}.", old.title(id)), Tone::Plain));
        }
        self.report_changes(&old, &[], &mut reply);
        Ok(reply)
    }
}

/// The statements by their identities, each with its period and the comment after it.
fn read_typed(text: &str, nesting: usize) -> Result<Vec<Typed>, Errors> {
    let source = Source::new("<input>", text, Format::Patr);
    let mut errors = Vec::new();
    let mut all: Vec<Typed> = Vec::new();
    for Located { statement, range } in syntax::read(&source, 0, nesting) {
        if let Statement::Broken { error, .. } = &statement {
            errors.push(error.diagnostic(&source, range.start));
        }
        let Some(identity) = Identity::of(&statement) else { continue };
        let comment = text[range.end..].lines().next().filter(|rest| rest.trim_start().starts_with(';'));
        let period = if text[range.clone()].ends_with('.') { "" } else { "." };
        let text = format!("{}{period}{}", &text[range], comment.unwrap_or(""));
        match all.iter_mut().find(|typed| typed.identity == identity) {
            Some(typed) if matches!(identity.kind, Kind::Word | Kind::Rule) => typed.texts.push(text),
            Some(typed) => typed.texts = vec![text],
            None => all.push(Typed { identity, texts: vec![text] }),
        }
    }
    Errors(errors).or_ok()?;
    Ok(all)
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
