//! Lessons and talks.
//!
//! A *lesson* is a text file of *pages*. A page has text, *inputs* that are run as if typed, and perhaps an
//! *exercise*. It plays in a scratch workspace, which on each page is what the file says up to there.

mod course;
mod exercise;
mod feedback;
mod permission;
mod play;
mod predict;
mod read;
mod record;
mod slide;
mod stage;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub use course::Course;
pub use predict::Question;
pub use slide::{PaneName, Progress, Slide, styled};

use crate::files::{Settings, read_text};
use crate::render::{Block, Line, Tone};
use crate::syntax::{Diagnostic, Errors, Excerpt, did_you_mean};

macro_rules! embed {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lessons/", $name, ".lesson"))),)*]
    };
}

/// The lessons that ship, in the order in which they are taken.
pub static BUILTIN: &[(&str, &str)] =
    embed!("structures" "unification" "disjunction" "conditionals" "defaults" "parsing" "talk");

#[derive(Default)]
pub struct Lesson {
    pub title: String,
    summary: String,
    /// At least one.
    pages: Vec<Page>,
    /// Where the grammars that it loads are looked for first.
    folder: Option<PathBuf>,
    /// The built-in lesson that follows it.
    sequel: Option<&'static str>,
}

#[derive(Default)]
struct Page {
    title: String,
    /// A paragraph or a line of code each.
    text: Vec<String>,
    inputs: Vec<Input>,
    pane: Option<PaneName>,
    /// The first and the last step to go through, each by its number or by words of its sentence.
    first_step: Option<Written>,
    last_step: Option<Written>,
    predicts: bool,
    is_zoomed: bool,
    exercise: Option<Exercise>,
}

/// Text from the file, and where it stands.
#[derive(Clone)]
struct Written {
    text: String,
    place: Excerpt,
}

struct Input {
    written: Written,
    /// How many of the page's lines of text come before it.
    position: usize,
    manner: Manner,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    Shown,
    /// Neither it nor its answer is in the page's text.
    Quiet,
    MeantToFail,
}

struct Exercise {
    model: Remarked,
    /// Any answer that passes the checks will do, whether or not it means what the model means.
    is_open: bool,
    choices: Vec<String>,
    /// Commands, each with whether its answer must be yes.
    checks: Vec<(Remarked, bool)>,
    /// Names and signs, each with whether the answer must use it or must not.
    vocabulary: Vec<(String, bool)>,
    /// The answer must be a single term, so that it cannot just repeat what it was to combine.
    is_single: bool,
    mistakes: Vec<Remarked>,
    hint: Option<String>,
}

impl Exercise {
    fn new(model: Written) -> Exercise {
        Exercise {
            model: Remarked { written: model, remark: None },
            is_open: false,
            choices: Vec::new(),
            checks: Vec::new(),
            vocabulary: Vec::new(),
            is_single: false,
            mistakes: Vec::new(),
            hint: None,
        }
    }
}

/// An answer or a check, and what to say about it.
struct Remarked {
    written: Written,
    remark: Option<String>,
}

impl Lesson {
    /// A built-in lesson by its name or number, or else a file.
    pub fn find(name: &str, settings: &Settings) -> Result<Lesson, Errors> {
        let is_meant = |&place: &usize| BUILTIN[place].0.eq_ignore_ascii_case(name) || (place + 1).to_string() == name;
        if let Some(place) = (0..BUILTIN.len()).find(is_meant) {
            let lesson = read::lesson(&format!("{}.lesson", BUILTIN[place].0), BUILTIN[place].1)?;
            return Ok(Lesson { sequel: BUILTIN.get(place + 1).map(|&(name, _)| name), ..lesson });
        }
        let path = Path::new(name);
        if !path.exists() && !name.contains(['.', '/', '\\']) {
            let names = || BUILTIN.iter().map(|&(name, _)| name);
            let help = did_you_mean(name, names())
                .unwrap_or_else(|| format!("the lessons are: {}", names().collect::<Vec<_>>().join(", ")));
            return Err(Diagnostic::error(format!("there is no lesson or file `{name}`")).help(help).into());
        }
        let lesson = read::lesson(name, &read_text(Some(path), settings)?.text)?;
        Ok(Lesson { folder: path.parent().map(Path::to_owned), ..lesson })
    }

    fn exercise_count(&self) -> usize {
        self.pages.iter().filter(|page| page.exercise.is_some()).count()
    }
}

/// The built-in lessons, one a line.
pub fn contents() -> Block {
    let row = |(place, &(name, text)): (usize, &(&str, &str))| {
        let summary = read::lesson(name, text).map(|lesson| lesson.summary).unwrap_or_default();
        [Line::new((place + 1).to_string(), Tone::Dim), Line::new(name, Tone::Label), styled(&summary, Tone::Plain)]
    };
    Block::table(BUILTIN.iter().enumerate().map(row).collect())
}
