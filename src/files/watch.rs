//! Noticing that a file has changed on disk, and taking the change in.
//!
//! Files are looked at by name, so an editor that saves by renaming is seen like any other, on any file system.

use std::path::Path;
use std::time::{Duration, SystemTime};

use super::Project;
use super::buffer::{Buffer, BufferId, Home};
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

/// What becomes of unsaved changes when a file is read again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unsaved {
    Merge,
    Discard,
}

#[derive(Default)]
pub struct Reloaded {
    /// The files whose text has changed.
    pub names: Vec<String>,
    /// Why a file could not be taken in.
    pub obstacles: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl Project {
    /// The files that other programs have written since they were last read.
    pub fn changed_on_disk(&self) -> Vec<BufferId> {
        let has_changed = |buffer: &Buffer| match &buffer.home {
            Home::File(path) if buffer.loaded.is_some() => {
                Stamp::of(path).is_some_and(|stamp| buffer.stamp != Some(stamp) && stamp.is_settled(path))
            }
            _ => false,
        };
        self.buffers.iter().filter(|(_, buffer)| has_changed(buffer)).map(|(id, _)| id).collect()
    }

    pub fn reload(&mut self, ids: &[BufferId], unsaved: Unsaved) -> Reloaded {
        let before = self.snapshot();
        let mut reloaded = Reloaded::default();
        for &id in ids {
            match self.reread(id, unsaved) {
                Ok(true) => reloaded.names.push(self.buffers[id].source.name.to_string()),
                Ok(false) => {}
                Err(obstacle) => reloaded.obstacles.push(Diagnostic { severity: Severity::Warning, ..obstacle }),
            }
        }
        if !reloaded.names.is_empty() || (unsaved == Unsaved::Discard && reloaded.obstacles.is_empty()) {
            reloaded.warnings = self.recompile().warnings;
            self.record_edit(&format!("the reloading of {}", listed(&reloaded.names)), before);
            self.settle();
        }
        reloaded
    }

    /// Gives whether the text has changed.
    fn reread(&mut self, id: BufferId, unsaved: Unsaved) -> Result<bool, Diagnostic> {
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
        let text = match unsaved {
            Unsaved::Discard => fresh.saved.to_string(),
            Unsaved::Merge => merged(&buffer.saved, &buffer.source.text, &fresh.saved).ok_or_else(clash)?,
        };
        let has_changed = text != *buffer.source.text;
        buffer.saved = fresh.saved;
        buffer.encoding = fresh.encoding;
        if has_changed {
            self.keep_last_good(id);
            self.buffers[id].source = fresh.source.with_text(&text);
        }
        Ok(has_changed)
    }
}
