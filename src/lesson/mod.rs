//! Lessons and talks.

/// The lesson being played, if any, and what has been typed outside lessons.
#[derive(Default)]
pub struct Course {}

/// A page as it stands on the screen.
#[derive(Clone)]
pub struct Slide {}

impl Course {
    pub fn slide(&self) -> Option<Slide> {
        None
    }
}
