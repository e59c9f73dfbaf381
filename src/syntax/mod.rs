//! Text to statements and back. Reading never gives up: a bad statement becomes a
//! [`Statement::Broken`], and reading goes on with the next.

mod analyses;
mod ast;
mod detect;
mod diagnostic;
pub mod keywords;
mod lexicon;
mod nltk;
mod outline;
mod patr;
mod records;
mod source;
#[cfg(test)]
pub mod tests;
pub mod unparse;
pub mod write;

pub use analyses::words as analysed_words;
pub use ast::*;
pub use detect::{Hints, detect_format};
pub use diagnostic::{Diagnostic, Errors, Severity};
pub use lexicon::{Markers, RecordField};
pub use nltk::{Dialect, expression};
pub use outline::{Arrangement, Outline, Shape};
pub use patr::{is_name_char, read_descriptions, read_path, starts_statement};
pub use source::{Excerpt, Format, Source, short_name};

/// The statements of `source` that start at or after the byte `from`, where one does start.
pub fn read(source: &Source, from: usize, nesting: usize) -> Box<dyn Iterator<Item = Located> + '_> {
    match source.format {
        Format::Patr | Format::Grm(_) => Box::new(patr::statements(source, from, nesting)),
        Format::Lex(_, markers) => Box::new(lexicon::statements(source, markers, from, nesting)),
        Format::Ana => Box::new(analyses::statements(source, from)),
        Format::Nltk(dialect) => Box::new(nltk::statements(source, dialect, from, nesting)),
    }
}

/// The candidates that `name` is most likely a slip for, the nearest first.
pub fn near_matches<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Vec<&'c str> {
    const MOST: usize = 3;
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let tolerance = (length / 3).clamp(usize::from(length > 1), 3);
    let distance = |candidate: &'c str| {
        let is_near_in_length =
            candidate != name && candidate.chars().count().abs_diff(length) <= tolerance && length < 200;
        let distance = is_near_in_length.then(|| strsim::osa_distance(&lower, &candidate.to_lowercase()))?;
        (distance <= tolerance).then_some((distance, candidate))
    };
    let mut near: Vec<_> = candidates.into_iter().filter_map(distance).collect();
    near.sort_unstable();
    near.dedup();
    near.iter().take_while(|(distance, _)| *distance == near[0].0).take(MOST).map(|&(_, candidate)| candidate).collect()
}

pub fn did_you_mean<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<String> {
    let near: Vec<_> = near_matches(name, candidates).iter().map(|near| format!("`{near}`")).collect();
    (!near.is_empty()).then(|| format!("did you mean {}?", near.join(" or ")))
}
