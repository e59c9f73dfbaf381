//! Figures for papers and slides, as SVG, LaTeX, DOT and HTML.
//!
//! A [`Document`] is a list of [`Plate`]s. A plate is one picture: trees whose nodes hold text, matrices and
//! braces, a lone matrix being a tree of one node. SVG and HTML are measured here; TeX and Graphviz measure
//! for themselves, so their sources stay fit for editing. Each writer has one function that all text goes through.

mod automaton;
mod dot;
mod html;
mod latex;
mod latex_text;
mod layout;
mod style;
mod svg;
#[cfg(test)]
mod tests;
mod typeset;

pub use typeset::{Growth, Node, Plate};

use crate::limits::Cancel;
use crate::render::{Line, Tone};
use crate::syntax::{Diagnostic, Severity};

/// The most lines of text in a document. More would be of no use to a reader, and too much for most viewers.
const MOST_LINES: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Latex,
    Dot,
    Html,
}

impl Format {
    pub fn of_extension(extension: &str) -> Option<Format> {
        match extension.to_ascii_lowercase().as_str() {
            "svg" => Some(Format::Svg),
            "tex" | "latex" => Some(Format::Latex),
            "dot" | "gv" => Some(Format::Dot),
            "html" | "htm" => Some(Format::Html),
            _ => None,
        }
    }
}

pub struct Document {
    title: Line,
    plates: Vec<Plate>,
    lines: usize,
    cancel: Cancel,
}

impl Document {
    pub fn new(title: &str, cancel: &Cancel) -> Document {
        Document { title: Line::new(title, Tone::Plain), plates: Vec::new(), lines: 0, cancel: cancel.clone() }
    }

    /// Takes the plates one at a time, so that too many are refused before they are all made.
    pub fn add(&mut self, plates: impl IntoIterator<Item = Plate>) -> Result<(), Diagnostic> {
        for plate in plates {
            self.cancel.check()?;
            self.lines += plate.lines();
            if self.lines > MOST_LINES {
                return Err(too_large(&format!("the figures have more than {MOST_LINES} lines of text")));
            }
            self.plates.push(plate);
        }
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.plates.len()
    }

    /// The text of a whole file, without a final line break. It is safe to print on a terminal.
    pub fn write(&self, format: Format) -> Result<String, Diagnostic> {
        match format {
            Format::Svg => Ok(svg::document(self)),
            Format::Latex => latex::document(self),
            Format::Dot => Ok(dot::document(self)),
            Format::Html => Ok(html::document(self)),
        }
    }
}

/// What the user should know about a file that [`Document::write`] has made.
pub fn caveat(file: &str) -> Option<Diagnostic> {
    let advice = "Compile this with xelatex: pdflatex lacks some of its letters, and prints their code points.";
    file.starts_with(latex::NEEDS_UNICODE).then(|| Diagnostic::new(Severity::Note, advice))
}

fn too_large(complaint: &str) -> Diagnostic {
    Diagnostic::error(complaint)
        .hint("export less: `--only N` takes one step, reading or parse, and `--bare` leaves the values out of trees")
}
