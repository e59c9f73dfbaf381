//! `patr check`.

use std::path::PathBuf;

use super::{Outcome, Session};
use crate::render::Block;
use crate::wording::counted;
use crate::workspace::Answer;

#[derive(clap::Subcommand)]
pub enum Review {
    /// Report every error in grammar files
    #[command(after_help = "\
Examples:
  patr check sample/tour
  patr check sample/defaults --strict

The files are checked together, as one grammar.")]
    Check {
        #[arg(required = true, value_name = "FILE")]
        checked: Vec<PathBuf>,
        /// Fail on warnings too
        #[arg(long)]
        strict: bool,
    },
}

impl Session {
    pub(super) fn review(&mut self, review: Review) -> Outcome {
        match review {
            Review::Check { checked, strict } => self.check(&checked, strict),
        }
    }

    fn check(&mut self, files: &[PathBuf], is_strict: bool) -> Outcome {
        let mut warnings = self.workspace.load(files)?;
        warnings.extend(self.workspace.warnings());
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
