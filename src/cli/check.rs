//! `patr check`.

use std::path::PathBuf;

use super::{Outcome, Session};
use crate::render::Block;
use crate::wording::counted;
use crate::workspace::Answer;

impl Session {
    pub(super) fn check(&mut self, files: &[PathBuf], is_strict: bool) -> Outcome {
        let mut warnings = self.workspace.load(files)?;
        warnings.extend(self.workspace.grammar().tolerated());
        let errors = self.workspace.errors();
        self.output.messages(errors.iter().chain(&warnings))?;
        let tally = format!(
            "{}, {} in {}.",
            counted(errors.len(), "error"),
            counted(warnings.len(), "warning"),
            self.workspace.inventory()
        );
        self.output.block(&Block::plain(&tally))?;
        Ok(if errors.is_empty() && (warnings.is_empty() || !is_strict) { Answer::Yes } else { Answer::Error })
    }
}
