//! Noticing that a file has changed on disk, and taking the change in.
//!
//! Files are looked at by name, so an editor that saves by renaming is seen like any other, on any file system.

use std::path::Path;
use std::time::{Duration, SystemTime};

use super::buffer::{Buffer, BufferId, Home};
use super::{Reply, Workspace};
use crate::render::{Line, Tone};
use crate::syntax::{Diagnostic, Severity};
use crate::wording::listed;

/// Enough of a file's metadata to tell that it has been written or replaced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    modified: SystemTime,
    length: u64,
    identity: (u64, i64, i64),
}

impl Stamp {
    /// `None` for what is missing or no regular file: a pipe cannot be read twice.
    pub fn of(path: &Path) -> Option<Stamp> {
        let metadata = std::fs::metadata(path).ok().filter(std::fs::Metadata::is_file)?;
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let identity = Default::default();
        Some(Stamp { modified: metadata.modified().ok()?, length: metadata.len(), identity })
    }

    /// A file that was written a moment ago may be only half there.
    fn is_settled(self, path: &Path) -> bool {
        const MOMENT: Duration = Duration::from_millis(40);
        if self.modified.elapsed().is_ok_and(|age| age < MOMENT) {
            std::thread::sleep(MOMENT);
        }
        Stamp::of(path) == Some(self)
    }
}

/// Both sets of changes to `base`, unless they touch the same lines.
pub fn merged(base: &str, ours: &str, theirs: &str) -> Option<String> {
    match (base == ours, base == theirs) {
        (true, _) => Some(theirs.to_owned()),
        (_, true) => Some(ours.to_owned()),
        _ => diffy::merge(base, ours, theirs).ok(),
    }
}

impl Workspace {
    /// Takes in what other programs have written. Gives `None` if there is nothing to tell.
    pub fn look_at_files(&mut self) -> Option<Reply> {
        let has_changed = |buffer: &Buffer| match &buffer.home {
            Home::File(path) if buffer.loaded.is_some() => {
                Stamp::of(path).is_some_and(|stamp| buffer.stamp != Some(stamp) && stamp.is_settled(path))
            }
            _ => false,
        };
        let changed: Vec<_> = self.buffers.iter().filter(|(_, buffer)| has_changed(buffer)).map(|(id, _)| id).collect();
        let reply = (!changed.is_empty()).then(|| self.reload(&changed, false))?;
        (!reply.text.lines.is_empty() || !reply.messages.is_empty()).then_some(reply)
    }

    /// Unsaved changes are merged with the disk's, or with `drops_ours` give way to them. `undo` takes either back.
    pub(super) fn reload(&mut self, ids: &[BufferId], drops_ours: bool) -> Reply {
        let (old, before) = (self.grammar.clone(), self.before());
        let (mut reply, mut names) = (Reply::default(), Vec::new());
        for &id in ids {
            match self.reread(id, drops_ours) {
                Ok(true) => names.push(self.buffers[id].source.name.to_string()),
                Ok(false) => {}
                Err(warning) => reply.messages.push(Diagnostic { severity: Severity::Warning, ..warning }),
            }
        }
        if names.is_empty() && (!drops_ours || !reply.messages.is_empty()) {
            return reply;
        }
        reply.messages.extend(self.sync().1);
        self.record_edit(&format!("the reloading of {}", listed(&names)), before);
        self.conclude();
        let merged = ids.iter().any(|&id| self.buffers[id].is_modified());
        reply.text.push(match names.is_empty() {
            true => Line::new("The files are as they are on disk.", Tone::Plain),
            false => Line::new("Reloaded ", Tone::Good)
                .and(listed(&names), Tone::Plain)
                .and(if merged { ", and kept your unsaved changes." } else { "." }, Tone::Plain),
        });
        self.report_changes(&old, |_| true, &mut reply);
        reply.messages.extend(self.errors().into_iter().chain(self.fallback_note()));
        reply
    }

    /// Gives whether the text has changed.
    fn reread(&mut self, id: BufferId, drops_ours: bool) -> Result<bool, Diagnostic> {
        let buffer = &mut self.buffers[id];
        let name = buffer.source.name.clone();
        let path = if let Home::File(path) = &buffer.home { path.clone() } else { return Ok(false) };
        buffer.stamp = Stamp::of(&path);
        let fresh = Buffer::read(buffer.home.clone(), Path::new(&*name), &self.settings, &mut Vec::new())?;
        let clash = || {
            Diagnostic::error(format!("{name} has changed on disk, in lines where you have unsaved changes")).hint(
                "`reload` takes the disk's version, `save` asks before it overwrites that, and `save FILE` keeps both",
            )
        };
        let text = match drops_ours {
            true => fresh.saved.to_string(),
            false => merged(&buffer.saved, &buffer.source.text, &fresh.saved).ok_or_else(clash)?,
        };
        let has_changed = text != *buffer.source.text;
        (buffer.saved, buffer.encoding) = (fresh.saved, fresh.encoding);
        if has_changed {
            self.hold(id);
            self.buffers[id].source = fresh.source.with_text(&text);
        }
        Ok(has_changed)
    }
}
