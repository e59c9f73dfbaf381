//! Writing buffers back, with every byte that was not edited left as it was.

use std::path::Path;

use super::buffer::{Buffer, BufferId, Home};
use super::encoding::{Encoding, decode, read_file, rewritten};
use super::watch::Stamp;
use super::{Settings, Workspace, write_atomically};
use crate::syntax::{Diagnostic, Source};

pub enum Refusal {
    /// Writing would destroy something that the user has not seen. The text says what.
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
    fn contents(&self, path: &Path, settings: &Settings, is_forced: bool) -> Result<Vec<u8>, Refusal> {
        let name = &*self.source.name;
        if Stamp::of(path).is_none() {
            return Ok(rewritten(name, &[], self.encoding, &self.source.text)?);
        }
        let bytes = read_file(path, settings)?;
        match decode(name, &bytes, Some(self.encoding)) {
            Ok(found) if is_forced || found.text == *self.saved => {
                Ok(rewritten(name, &bytes, found.encoding, &self.source.text)?)
            }
            Err(_) if is_forced => Ok(rewritten(name, &[], self.encoding, &self.source.text)?),
            _ => Err(Refusal::Overwrites(format!("{name} has been changed by another program."))),
        }
    }
}

impl Workspace {
    pub(super) fn unsaved(&self) -> Vec<BufferId> {
        self.buffers.iter().filter(|(_, buffer)| buffer.is_modified()).map(|(id, _)| id).collect()
    }

    pub(super) fn save(&mut self, id: BufferId, is_forced: bool) -> Result<(), Refusal> {
        let buffer = &mut self.buffers[id];
        let Home::File(path) = &buffer.home else {
            let what = if buffer.home == Home::Typed { "what you have typed" } else { &buffer.source.name };
            let error = Diagnostic::error(format!("{what} has no file yet"));
            return Err(error.hint("name one, as in `save mine.patr`").into());
        };
        let way_out = |error: Diagnostic| error.hint("nothing is lost; `save FILE` writes it somewhere else");
        write_atomically(path, &buffer.contents(path, &self.settings, is_forced)?).map_err(way_out)?;
        // The next look reads the file again, in case another program has written it since.
        (buffer.saved, buffer.stamp) = (buffer.source.text.clone(), None);
        Ok(())
    }

    /// Writes a buffer to a new file, in UTF-8, and makes that its home.
    pub(super) fn save_as(&mut self, id: BufferId, path: &Path, is_forced: bool) -> Result<(), Refusal> {
        let (name, home) = (path.display().to_string(), Home::of(path));
        match self.buffers.iter().find(|(_, buffer)| buffer.home == home && matches!(home, Home::File(_))) {
            Some((owner, _)) if owner == id => return self.save(id, is_forced),
            Some(_) => {
                return Err(Diagnostic::error(format!("{name} is open here")).hint("choose another name").into());
            }
            None if path.exists() && !is_forced => return Err(Refusal::Overwrites(format!("{name} exists."))),
            None => {}
        }
        let buffer = &mut self.buffers[id];
        write_atomically(path, buffer.source.text.as_bytes())?;
        if buffer.home == Home::Typed {
            self.roots.push(id);
            self.history.keep_loaded(id);
        }
        let renamed = |source: &Source| Source::new(&name, &source.text, source.format);
        (buffer.source, buffer.good) = (renamed(&buffer.source), buffer.good.as_ref().map(renamed));
        (buffer.home, buffer.saved) = (Home::of(path), buffer.source.text.clone());
        (buffer.stamp, buffer.encoding) = (None, Encoding::UTF_8);
        self.sync();
        Ok(())
    }
}
