//! Lessons on the screen.
