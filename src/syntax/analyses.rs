//! The reader of AMPLE's `.ana` files: a text in which each word comes with its analyses.
//!
//! Each word is a record. An ambiguous word has several *alternatives* in each field, which correspond by position.

use super::records::{Record, records};
use super::{Located, Role, Source, Statement, Term, TermKind};
use crate::engine::structure::Symbol;

// The markers of the fields that are read.
const ANALYSIS: &str = "a";
const DECOMPOSITION: &str = "d";
const CATEGORY: &str = "cat";
const FEATURE_DESCRIPTORS: &str = "fd";
const WORD: &str = "w";
const PUNCTUATION_AFTER: &str = "n";

/// One word of the text.
pub struct AnalysedWord {
    /// Where its record starts, as each of its entries does.
    pub start: usize,
    pub form: String,
    pub ends_sentence: bool,
}

pub fn words(source: &Source) -> impl Iterator<Item = AnalysedWord> {
    records(&source.text, 0, ANALYSIS).map(|record| {
        let punctuation = record.contents(PUNCTUATION_AFTER).unwrap_or_default();
        let ends_sentence = punctuation.contains(['.', '!', '?', ':', ';']);
        AnalysedWord { start: record.start, form: form(&record).to_owned(), ends_sentence }
    })
}

/// One entry for each analysis of each word.
pub fn statements(source: &Source, from: usize) -> impl Iterator<Item = Located> {
    let comment = source.format.comment();
    records(&source.text, from, ANALYSIS).flat_map(move |record| {
        let field = |marker| record.contents(marker).map(alternatives).unwrap_or_default();
        let categories = field(CATEGORY);
        let descriptors = field(FEATURE_DESCRIPTORS);
        let mut entries = Vec::new();
        for (place, analysis) in field(ANALYSIS).into_iter().enumerate() {
            let body = terms(&record, analysis, categories.get(place).copied(), descriptors.get(place).copied());
            let statement = Statement::Word(record.name(form(&record)), body);
            entries.push(Located { statement, range: record.range(comment), probability: None });
        }
        entries
    })
}

/// What one analysis says: its category, its gloss, and a template for each feature descriptor.
fn terms(record: &Record, analysis: &str, categories: Option<&str>, descriptors: Option<&str>) -> Vec<Term> {
    let mut terms = Vec::new();
    let mut add = |kind, piece| terms.push(Term { kind, span: record.span(piece) });
    let word_category = categories.and_then(|field| field.split_whitespace().next());
    let root_category = analysis.split_once('<').and_then(|(_, roots)| roots.split_whitespace().next());
    if let Some(category) = word_category.or(root_category) {
        add(TermKind::Field(Role::Category, Symbol::new(category)), category);
    }
    add(TermKind::Field(Role::Gloss, Symbol::new(&gloss(analysis))), analysis);
    if let Some(descriptors) = descriptors {
        for name in descriptors.split(|c: char| c.is_whitespace() || c == '=').filter(|name| !name.is_empty()) {
            add(TermKind::Template(Symbol::new(name)), name);
        }
    }
    terms
}

/// The alternatives of a field: `%2%first%second%` has two, a failed word's `%0%form%` none, and other text one.
fn alternatives(contents: &str) -> Vec<&str> {
    counted_alternatives(contents).unwrap_or_else(|| vec![contents])
}

fn counted_alternatives(contents: &str) -> Option<Vec<&str>> {
    let separator = contents.chars().next().filter(char::is_ascii_punctuation)?;
    let rest = &contents[1..];
    if !rest.ends_with(separator) {
        return None;
    }
    let mut pieces = rest.split(separator);
    let count = pieces.next()?.parse().ok()?;
    Some(pieces.take(count).map(str::trim).collect())
}

/// The word as it stood in the text. If that was not recorded, its first decomposition or analysis stands in.
fn form<'t>(record: &Record<'t>) -> &'t str {
    let filled = |marker| record.contents(marker).filter(|text| !text.is_empty());
    if let Some(word) = filled(WORD) {
        return word;
    }
    let Some(contents) = filled(DECOMPOSITION).or_else(|| filled(ANALYSIS)) else { return record.fields[0].marker };
    match alternatives(contents).first() {
        Some(first) => first,
        None => contents.trim_matches(|c: char| !c.is_alphabetic()),
    }
}

/// The names of the morphemes. Between `<` and `>`, a category comes before each root.
fn gloss(analysis: &str) -> String {
    let (prefixes, rest) = analysis.split_once('<').unwrap_or((analysis, ""));
    let (roots, suffixes) = rest.split_once('>').unwrap_or((rest, ""));
    let roots = roots.split_whitespace().skip(1).step_by(2);
    let morphemes: Vec<_> = prefixes.split_whitespace().chain(roots).chain(suffixes.split_whitespace()).collect();
    morphemes.join("-")
}
