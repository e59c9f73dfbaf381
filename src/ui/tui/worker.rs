//! The thread that owns the workspace, and the snapshots of it that the screen is drawn from.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use super::browser::Catalog;
use crate::files::Settings;
use crate::grammar::Grammar;
use crate::limits::{Cancel, STACK_BYTES};
use crate::syntax::{Diagnostic, Errors};
use crate::workspace::exportable::Exportable;
use crate::workspace::{OpenFile, Reply, Revision, Suites, Workspace};

pub enum Request {
    Run(String),
    Revise(Revision),
    /// Take in the files that other programs have changed.
    Look,
    /// What is on the screen, for an `export` that follows.
    Showing(Box<Exportable>),
}

/// All that the screen knows of the workspace.
#[derive(Clone)]
pub struct State {
    pub grammar: Arc<Grammar>,
    pub catalog: Arc<Catalog>,
    pub settings: Settings,
    /// The same as `grammar`, unless a file with errors is held at its last good text.
    pub draft: Arc<Grammar>,
    pub names: Vec<String>,
    pub files: Vec<OpenFile>,
    pub errors: Arc<[Diagnostic]>,
    pub suites: Suites,
    pub has_unsaved_work: bool,
    pub is_asking: bool,
    pub slide: Option<crate::lesson::Slide>,
}

pub struct Response {
    pub reply: Reply,
    pub state: State,
}

/// The workspace, with what is worked out from it for the screen.
pub struct Desk {
    workspace: Workspace,
    catalogued: Option<(Arc<Grammar>, Arc<Catalog>)>,
    faulted: Option<(Arc<Grammar>, Arc<[Diagnostic]>)>,
}

impl Desk {
    pub fn new(workspace: Workspace) -> Desk {
        Desk { workspace, catalogued: None, faulted: None }
    }

    pub fn serve(&mut self, request: Request) -> Response {
        let work = || match request {
            Request::Run(input) => self.workspace.run(&input),
            Request::Revise(revision) => self.workspace.revise(revision),
            Request::Showing(shown) => self.workspace.note_shown(*shown),
            Request::Look => self.workspace.look_at_files().unwrap_or_default(),
        };
        let reply = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
            let what =
                panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
            let error = Diagnostic::error(format!("patr has a bug: {}", what.unwrap_or("unknown")));
            Errors::from(error.hint("your definitions are intact; please report the command that led to this")).into()
        });
        self.respond(reply)
    }

    pub fn respond(&mut self, reply: Reply) -> Response {
        let (workspace, grammar) = (&self.workspace, self.workspace.grammar().clone());
        self.catalogued.take_if(|(catalogued, _)| !Arc::ptr_eq(catalogued, &grammar));
        let catalog = self.catalogued.get_or_insert_with(|| (grammar.clone(), Catalog::new(&grammar).into())).1.clone();
        let draft = workspace.draft();
        self.faulted.take_if(|(faulted, _)| !Arc::ptr_eq(faulted, draft));
        let errors = self.faulted.get_or_insert_with(|| (draft.clone(), workspace.errors().into())).1.clone();
        let state = State {
            grammar,
            catalog,
            settings: workspace.settings.clone(),
            draft: draft.clone(),
            names: workspace.file_names(),
            files: workspace.open_files(),
            suites: workspace.suites(),
            has_unsaved_work: workspace.has_unsaved_work(),
            is_asking: workspace.is_asking(),
            errors,
            slide: workspace.course.slide(),
        };
        Response { reply, state }
    }
}

pub struct Worker {
    requests: Sender<Request>,
    responses: Receiver<Response>,
    cancel: Cancel,
}

impl Worker {
    pub fn start(mut desk: Desk) -> std::io::Result<Worker> {
        let ((requests, inbox), (outbox, responses)) = (channel(), channel());
        let cancel = desk.workspace.unifier.cancel.clone();
        let work = move || {
            inbox.into_iter().try_for_each(|request| outbox.send(desk.serve(request)).ok());
            desk.workspace.close_journal();
            drop(outbox);
        };
        std::thread::Builder::new().name("worker".into()).stack_size(STACK_BYTES).spawn(work)?;
        Ok(Worker { requests, responses, cancel })
    }

    pub fn send(&self, request: Request) {
        self.cancel.set(false);
        _ = self.requests.send(request);
    }

    pub fn cancel(&self) {
        self.cancel.set(true);
    }

    /// Lets the workspace close its files, unless that would keep the user waiting.
    pub fn finish(self) {
        let Worker { requests, responses, .. } = self;
        drop(requests);
        while responses.recv_timeout(Duration::from_secs(1)).is_ok() {}
    }

    pub fn receive(&self, patience: Duration) -> Option<Response> {
        self.responses.recv_timeout(patience).ok()
    }
}
