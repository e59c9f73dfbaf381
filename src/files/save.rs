//! Writing buffers back, with every byte that was not edited left as it was.

use std::path::Path;

use super::encoding::{decode, read_file};
use super::rewrite::rewritten;
use super::{Buffer, BufferId, Home, OnDisk, Overwrite, Project, Settings, Stamp, write_atomically};
use crate::syntax::Diagnostic;

pub enum Refusal {
    /// Writing would destroy something that the user has not agreed to lose. The text says what.
    Overwrites(String),
    Failed(Diagnostic),
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Failed(error)
    }
}

impl Buffer {
    /// The bytes to write over `path`, which is this buffer's own file.
    fn contents(&self, path: &Path, settings: &Settings, overwrite: Overwrite) -> Result<Vec<u8>, Refusal> {
        let name = &*self.source.name;
        let afresh = || Ok(rewritten(name, &[], self.encoding, &self.source.text)?);
        if Stamp::of(path).is_none() {
            return afresh();
        }
        let bytes = read_file(path, settings)?;
        let found = decode(name, &bytes, Some(self.encoding));
        if overwrite == Overwrite::Refuse {
            if !found.as_ref().is_ok_and(|found| found.text == self.saved) {
                return Err(Refusal::Overwrites(format!("{name} has been changed by another program.")));
            } else if self.dropped_outside_changes > 0 {
                return Err(Refusal::Overwrites(format!(
                    "{name} has text from another program that is no longer here."
                )));
            }
        }
        found.map_or_else(|_| afresh(), |found| Ok(rewritten(name, &bytes, found.encoding, &self.source.text)?))
    }
}

impl Project {
    pub fn save(&mut self, id: BufferId, overwrite: Overwrite) -> Result<(), Refusal> {
        let buffer = &mut self.buffers[id];
        let Home::File(path) = &buffer.home else {
            let what = if buffer.home == Home::Typed { "what you have typed" } else { &buffer.source.name };
            let error = Diagnostic::error(format!("{what} has no file yet"));
            return Err(error.hint("name one, as in `save mine.patr`").into());
        };
        let way_out = |error: Diagnostic| error.hint("nothing is lost; `save FILE` writes it somewhere else");
        write_atomically(path, &buffer.contents(path, &self.settings, overwrite)?).map_err(way_out)?;
        buffer.saved = buffer.source.text.clone();
        buffer.dropped_outside_changes = 0;
        if buffer.on_disk != OnDisk::Unwatched {
            buffer.on_disk = OnDisk::Written;
        }
        Ok(())
    }
}
