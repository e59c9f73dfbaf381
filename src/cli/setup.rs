//! `patr new` and `patr completions`.

use super::{Outcome, Session};

#[derive(clap::Subcommand)]
pub enum Setup {}

impl Session {
    pub(super) fn setup(&mut self, setup: Setup) -> Outcome {
        match setup {}
    }
}
