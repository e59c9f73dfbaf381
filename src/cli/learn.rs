//! `patr learn`.

use super::{Outcome, Session};

#[derive(clap::Subcommand)]
pub enum Learn {}

impl Session {
    pub(super) fn learn(&mut self, learn: Learn) -> Outcome {
        match learn {}
    }
}
