//! The thread that looks for warnings and reruns the suites after each change, so that neither holds up a command.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::worker::State;
use crate::engine::description::Unifier;
use crate::limits::{Cancel, STACK_BYTES};
use crate::parser::{Parser, Tables};
use crate::syntax::{Diagnostic, Errors};
use crate::workspace::Report;

pub enum Finding {
    Warnings(Vec<Diagnostic>),
    Tests(Result<Report, Errors>),
}

/// Each finding is worked out when it is asked for.
pub fn review<'s>(state: &'s State, cancel: &'s Cancel) -> impl Iterator<Item = Finding> + 's {
    let unifier = || Unifier::new(state.settings.limits, cancel.clone());
    let tests = move || {
        if state.suites.is_empty() {
            return Ok(Report::default());
        }
        let tables = Arc::new(Tables::new(state.grammar.clone()));
        let goal = tables.goal(None)?;
        Report::of_suites(&Parser::new(tables, goal, unifier()), &state.suites, &state.settings, cancel)
    };
    let warnings =
        std::iter::once_with(move || Finding::Warnings(crate::grammar::lint::warnings(&state.draft, &mut unifier())));
    warnings.chain(std::iter::once_with(move || Finding::Tests(tests())))
}

pub struct Reviewer {
    jobs: Sender<(State, Cancel)>,
    findings: Receiver<(Finding, Cancel)>,
    latest: Cancel,
}

impl Reviewer {
    pub fn start() -> std::io::Result<Reviewer> {
        let (jobs, inbox) = channel::<(State, Cancel)>();
        let (outbox, findings) = channel();
        let work = move || {
            for (state, cancel) in inbox.into_iter().filter(|(_, cancel)| cancel.check().is_ok()) {
                let send_all = || {
                    review(&state, &cancel).try_for_each(|finding| {
                        cancel.check().ok()?;
                        outbox.send((finding, cancel.clone())).ok()
                    })
                };
                if std::panic::catch_unwind(std::panic::AssertUnwindSafe(send_all)).is_err() {
                    let bug = Diagnostic::error("patr has a bug in its background checks; your definitions are intact");
                    _ = outbox.send((Finding::Tests(Err(bug.into())), cancel));
                }
            }
        };
        std::thread::Builder::new().name("reviewer".into()).stack_size(STACK_BYTES).spawn(work)?;
        Ok(Reviewer { jobs, findings, latest: Cancel::default() })
    }

    /// Whatever was under way is out of date, and is dropped.
    pub fn send(&mut self, state: State) {
        std::mem::take(&mut self.latest).raise();
        _ = self.jobs.send((state, self.latest.clone()));
    }

    pub fn receive(&self) -> Option<Finding> {
        self.findings.try_iter().find(|(_, cancel)| cancel.check().is_ok()).map(|(finding, _)| finding)
    }
}
