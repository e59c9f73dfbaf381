//! Writing buffers back, with every byte that was not edited left as it was.

use std::path::Path;

use super::buffer::{Buffer, BufferId, Home};
use super::encoding::{Encoding, decode, read_file, rewritten};
use super::watch::Stamp;
use super::{Overwrite, Project, Settings, write_atomically};
use crate::grammar::DefinitionId;
use crate::syntax::{Diagnostic, Kind, Severity, Source};
use crate::wording::listed;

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
    fn contents(&self, path: &Path, settings: &Settings, overwrite: Overwrite) -> Result<Vec<u8>, Refusal> {
        let name = &*self.source.name;
        if Stamp::of(path).is_none() {
            return Ok(rewritten(name, &[], self.encoding, &self.source.text)?);
        }
        let bytes = read_file(path, settings)?;
        match decode(name, &bytes, Some(self.encoding)) {
            Ok(found) if overwrite == Overwrite::Allow || found.text == self.saved => {
                Ok(rewritten(name, &bytes, found.encoding, &self.source.text)?)
            }
            Err(_) if overwrite == Overwrite::Allow => Ok(rewritten(name, &[], self.encoding, &self.source.text)?),
            _ => Err(Refusal::Overwrites(format!("{name} has been changed by another program."))),
        }
    }
}

impl Project {
    /// Words and rules that were typed hide their namesakes, but from a file of their own they would join them.
    pub fn hiding_warning(&self, id: BufferId) -> Option<Diagnostic> {
        let draft = self.draft();
        let source = self.buffers[id].loaded.filter(|_| self.buffers[id].home == Home::Typed)?;
        let hides = |id: &&DefinitionId| {
            draft[**id].kind().is_some_and(|kind| {
                matches!(kind, Kind::Word | Kind::Rule)
                    && draft
                        .written(kind, draft[**id].name())
                        .iter()
                        .any(|&other| draft[other].source != source && !draft.is_in_force(other))
            })
        };
        let names: Vec<_> = draft.definitions_in(source).iter().filter(hides).map(|&id| draft.title(id)).collect();
        let message = format!("when the files are loaded again, the old {} will stand beside the new", listed(&names));
        (!names.is_empty())
            .then(|| Diagnostic::new(Severity::Warning, message).hint("delete the old from its own file"))
    }

    pub fn save(&mut self, id: BufferId, overwrite: Overwrite) -> Result<(), Refusal> {
        let buffer = &mut self.buffers[id];
        let Home::File(path) = &buffer.home else {
            let what = if buffer.home == Home::Typed { "what you have typed" } else { &buffer.source.name };
            let error = Diagnostic::error(format!("{what} has no file yet"));
            return Err(error.hint("name one, as in `save mine.patr`").into());
        };
        let way_out = |error: Diagnostic| error.hint("nothing is lost; `save FILE` writes it somewhere else");
        write_atomically(path, &buffer.contents(path, &self.settings, overwrite)?).map_err(way_out)?;
        // The next look reads the file again, in case another program has written it since.
        buffer.saved = buffer.source.text.clone();
        buffer.stamp = None;
        Ok(())
    }

    /// Writes a buffer to a new file, in UTF-8. That becomes its home only if it has none, since other files may name it.
    pub fn save_as(&mut self, id: BufferId, path: &Path, overwrite: Overwrite) -> Result<(), Refusal> {
        let name = path.display().to_string();
        let home = Home::of(path);
        match self.buffers.iter().find(|(_, buffer)| buffer.home == home && matches!(home, Home::File(_))) {
            Some((owner, _)) if owner == id => return self.save(id, overwrite),
            Some(_) => {
                return Err(Diagnostic::error(format!("{name} is open here")).hint("choose another name").into());
            }
            None if path.exists() && overwrite == Overwrite::Refuse => {
                return Err(Refusal::Overwrites(format!("{name} exists.")));
            }
            None => {}
        }
        let buffer = &mut self.buffers[id];
        write_atomically(path, buffer.source.text.as_bytes())?;
        if matches!(buffer.home, Home::File(_)) {
            return Ok(());
        }
        if buffer.home == Home::Typed {
            self.roots.push(id);
            self.history.keep_loaded(id);
        }
        let renamed = |source: &Source| Source::new(&name, &source.text, source.format);
        buffer.source = renamed(&buffer.source);
        buffer.last_good = buffer.last_good.as_ref().map(renamed);
        buffer.home = Home::of(path);
        buffer.saved = buffer.source.text.clone();
        buffer.stamp = None;
        buffer.encoding = Encoding::UTF_8;
        self.recompile();
        Ok(())
    }
}
