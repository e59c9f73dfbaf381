//! `patr show` and `patr unify`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde_json::Value;

use super::arguments::{Form, Presentation, Unify};
use super::{Invocation, Outcome};
use crate::engine::description::{Description, Phase, Readings};
use crate::explain::Shown;
use crate::explain::steps::Walkthrough;
use crate::grammar::Query;
use crate::render::figure::{Document, Format, Written};
use crate::render::json;
use crate::syntax::{Diagnostic, Errors};
use crate::workspace::options::Only;
use crate::workspace::{Answer, Solved, UnifyOptions};

impl Invocation {
    pub(super) fn show(&mut self, description: &str, files: &[PathBuf], presentation: &Presentation) -> Outcome {
        let solved = self.evaluate(files, |invocation| invocation.workspace.show(description))?;
        self.present(&solved, presentation, Phase::Exact, None)
    }

    pub(super) fn unify(&mut self, unify: &Unify) -> Outcome {
        let phase = [Phase::Definite, Phase::Check, Phase::Exact][usize::from(unify.phase - 1)];
        let options = UnifyOptions { phase, by_default: unify.default };
        let (solved, trace) = self.evaluate(&unify.grammars.files, |Invocation { workspace, .. }| {
            let operands = [workspace.query(&unify.a, 1)?.operands, workspace.query(&unify.b, 1)?.operands];
            let query = Query { operands: operands.concat() };
            Ok((workspace.unify(&query, options)?, unify.trace.then(|| workspace.walk(&query, options)).transpose()?))
        })?;
        self.present(&solved, &unify.presentation, phase, trace.as_ref())
    }

    /// Errors in the files are printed once, and matter only if `work` needs a definition that has one.
    fn evaluate<T>(
        &mut self,
        files: &[PathBuf],
        work: impl FnOnce(&mut Invocation) -> Result<T, Errors>,
    ) -> Result<T, super::Abort> {
        self.load(files)?;
        work(self).map_err(|Errors(mut errors)| {
            let printed = self.workspace.errors();
            errors.retain(|error| {
                !printed.iter().any(|other| other.message == error.message && other.labels == error.labels)
            });
            errors.into()
        })
    }

    fn present(
        &mut self,
        solved: &Solved,
        presentation: &Presentation,
        phase: Phase,
        trace: Option<&Walkthrough>,
    ) -> Outcome {
        let figure = figure_format(presentation.format.figure(), presentation.only.number)?;
        let readings = presentation.readings.then(|| self.workspace.readings(solved));
        let (listed, partial) = readings.as_ref().map(|readings| solved.shown.of_readings(readings)).unzip();
        let draw = |shown: &Shown| match presentation.format {
            form if form == Form::Graph || presentation.graph => shown.printed_graphs(),
            Form::Matrix => shown.matrices(),
            _ => shown.transcript(),
        };
        if let Some(format) = figure {
            let document = self.document(solved, listed.as_ref(), trace, presentation)?;
            self.print_figures(&document, format)?;
        } else if presentation.format == Form::Json {
            self.output.raw(&json::to_text(&as_json(solved, readings.as_ref(), phase, trace)))?;
        } else {
            let mut block = trace.map(Walkthrough::transcript).unwrap_or_default();
            if solved.result.is_ok() {
                for shown in [&solved.shown].into_iter().chain(&listed) {
                    block.add_apart(draw(shown));
                }
            }
            self.output.block(&block)?;
        }
        let partial = partial.flatten();
        self.output.messages(solved.result.as_ref().err().into_iter().chain(&partial))?;
        Ok(match solved.result {
            _ if partial.is_some() => Answer::Error,
            Ok(_) => Answer::Yes,
            Err(_) => Answer::No,
        })
    }

    /// The steps, which end in the result, or else the result; then any readings. `--only` counts in the last of these.
    fn document(
        &self,
        solved: &Solved,
        readings: Option<&Shown>,
        trace: Option<&Walkthrough>,
        &Presentation { graph, only: Only { number: only }, .. }: &Presentation,
    ) -> Result<Document, Diagnostic> {
        let mut document = Document::new(&solved.shown.title, &self.workspace.unifier.cancel);
        let readings = readings.filter(|_| solved.result.is_ok());
        let draw = if graph { Shown::draw_graphs } else { Shown::draw };
        match trace {
            _ if readings.is_some() && only.is_some() => {}
            Some(trace) => trace.draw(only, &mut document)?,
            None if solved.result.is_ok() => draw(&solved.shown, only, &mut document)?,
            None => {}
        }
        readings.map_or(Ok(()), |readings| draw(readings, only, &mut document))?;
        Ok(document)
    }

    /// Prints nothing if there is no figure.
    pub(super) fn print_figures(&mut self, document: &Document, format: Format) -> Result<(), super::Abort> {
        if document.count() > 0 {
            let Written { text, caveat } = document.write(format)?;
            self.output.raw(&text)?;
            self.output.messages(&caveat)?;
        }
        Ok(())
    }
}

/// Refuses an `--only` that would have no effect.
pub(super) fn figure_format(format: Option<Format>, only: Option<NonZeroUsize>) -> Result<Option<Format>, Diagnostic> {
    if format.is_none() && only.is_some() {
        return Err(
            Diagnostic::error("`--only` chooses among figures").hint("add `--format svg`, `latex`, `dot` or `html`")
        );
    }
    Ok(format)
}

fn as_json(
    solved: &Solved,
    readings: Option<&Readings>,
    phase: Phase,
    trace: Option<&Walkthrough>,
) -> serde_json::Map<String, Value> {
    let mut object = json::object([("satisfiable", solved.result.is_ok().into())]);
    object.extend(json::description(solved.result.as_ref().unwrap_or(&Description::default())));
    let is_exact = phase == Phase::Exact || solved.result.as_ref().map_or(true, Description::is_definite);
    let mut more = vec![("exact", is_exact.into())];
    if readings.is_some() || solved.result.is_err() {
        let list = readings.map_or(&[][..], |readings| &readings.list);
        let pending = |reading: &Description| {
            let mut parts = json::description(&reading.with_definite(Default::default()));
            parts.shift_remove("definite");
            Value::Object(parts)
        };
        more.push(("readings", list.iter().map(|reading| json::structure(&reading.definite)).collect()));
        more.push(("pending", list.iter().map(pending).collect()));
        more.push(("partial", readings.is_some_and(|readings| readings.stop.is_some()).into()));
    }
    more.extend(solved.result.as_ref().err().map(|failure| ("reason", failure.message.clone().into())));
    more.extend(trace.map(|trace| ("trace", trace.steps.iter().map(|step| step.sentence.clone()).collect())));
    object.extend(json::object(more));
    object
}
