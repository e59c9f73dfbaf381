//! Lessons and talks.
