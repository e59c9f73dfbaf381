//! The `save` command.

use std::path::Path;

use super::store::paths;
use crate::files::disk::lock_folder_of;
use crate::files::{BufferId, Home, OnDisk, Overwrite, Refusal, Unsaved};
use crate::render::{Line, Tone};
use crate::syntax::{Diagnostic, Errors, Severity};
use crate::wording::listed;
use crate::workspace::options::{self, Force};
use crate::workspace::question::Question;
use crate::workspace::{Answer, Front, Reply, Workspace};

pub fn save(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (force, name) = options::read::<Force>("save", argument)?;
    let mut saving = Saving { workspace, overwrite: force.overwrite(), reply: Reply::default(), dangers: Vec::new() };
    if name.is_empty() {
        saving.save_all();
    } else if let [path] = &paths(&name)?[..] {
        saving.save_as(path);
    } else {
        return Err(Diagnostic::error("the command is `save [--force] [FILE]`")
            .hint("quote a name with spaces")
            .into());
    }
    Ok(saving.finish(format!("save --force {name}").trim_end()))
}

struct Saving<'w> {
    workspace: &'w mut Workspace,
    overwrite: Overwrite,
    reply: Reply,
    /// Why files have been left unwritten for now, in a sentence each.
    dangers: Vec<String>,
}

impl Saving<'_> {
    fn save_all(&mut self) {
        let unsaved = self.workspace.project.unsaved();
        if unsaved.is_empty() {
            self.reply = Reply::say("There is nothing to save.");
        }
        for id in unsaved {
            self.save(id);
        }
    }

    fn save(&mut self, id: BufferId) {
        let name = self.workspace.names(&[id]);
        let _lock = match &self.workspace.project.buffer(id).home {
            Home::File(path) => lock_folder_of(path),
            Home::Builtin(_) | Home::Typed => None,
        };
        if self.overwrite == Overwrite::Refuse {
            // What another program has written since the last look is merged first. A conflict shows in saving.
            let news = self.workspace.reload(&[id], Unsaved::Merge);
            self.reply.text.add(news.text);
            if self.workspace.project.buffer(id).on_disk == OnDisk::Missing && !Path::new(&name).exists() {
                let notice = format!("{name} has been renamed or deleted.");
                if self.workspace.front != Front::Script {
                    return self.dangers.push(notice);
                }
                self.reply.messages.push(Diagnostic::new(Severity::Warning, notice + " It is written anew."));
            }
        }
        match self.workspace.project.save(id, self.overwrite) {
            Ok(()) => self.confirm(&name),
            Err(refusal) => self.note(refusal),
        }
    }

    fn save_as(&mut self, path: &Path) {
        let project = &mut self.workspace.project;
        let Some(id) = project.buffer_to_save_as(path) else {
            return self.reply = Reply::say("There is nothing to save.");
        };
        let home = project.buffer(id).home.clone();
        let has_file = matches!(home, Home::File(_));
        if has_file && home == Home::of(path) {
            self.save(id);
        } else {
            let copied = match project.save_as(id, path, self.overwrite) {
                Ok(copied) => copied,
                Err(refusal) => return self.note(refusal),
            };
            let mut what = self.workspace.names(&[id]);
            if has_file {
                what = format!("a copy of {what} as {}", path.display());
            }
            if !copied.companions.is_empty() {
                what += &format!(", with {}", listed(copied.companions.iter().map(|path| path.display())));
            }
            self.confirm(&what);
            self.reply.messages.extend(copied.remarks);
        }
        let unsaved = self.workspace.project.unsaved();
        if self.dangers.is_empty() && self.reply.answer != Answer::Error && !unsaved.is_empty() {
            self.reply
                .text
                .push(Line::new(format!("Still unsaved: {}.", self.workspace.names(&unsaved)), Tone::Warning));
        }
    }

    fn confirm(&mut self, what: &str) {
        self.reply.text.push(Line::new("Saved ", Tone::Good).and(format!("{what}."), Tone::Plain));
    }

    fn note(&mut self, refusal: Refusal) {
        match refusal {
            Refusal::Failed(error) => self.reply.add_messages(vec![error]),
            Refusal::Overwrites(danger) => self.dangers.push(danger),
        }
    }

    /// `forced` is the command that writes what has been left.
    fn finish(mut self, forced: &str) -> Reply {
        let danger = self.dangers.join(" ");
        if danger.is_empty() {
            return self.reply;
        }
        if self.workspace.front == Front::Script {
            self.reply.add_messages(vec![Diagnostic::error(danger).help(format!("`{forced}` overwrites it"))]);
        } else {
            let question = Question::Confirm(vec![forced.to_owned()]);
            self.reply
                .text
                .push(self.workspace.ask(format!("{danger} Write it all the same? (y or n, then Enter)"), question));
        }
        self.reply
    }
}
