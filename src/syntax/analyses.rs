//! The reader of AMPLE's `.ana` files: a text in which each word comes with its analyses.

use super::records::{Record, records};
use super::{Located, Role, Source, Statement, Term, TermKind};

/// One word of the text.
pub struct AnalysedWord {
    /// Where its record starts, as each of its entries does.
    pub start: usize,
    pub form: String,
    pub ends_sentence: bool,
}

/// The alternatives of a field: `%2%first%second%` has two, and a failed word's `%0%form%` none.
fn alternatives(contents: &str) -> Vec<&str> {
    let counted = contents.chars().next().filter(char::is_ascii_punctuation).and_then(|sign| {
        let mut pieces = contents[1..].split(sign);
        let count =
            pieces.next()?.parse().ok().filter(|_| contents.ends_with(sign) && contents.matches(sign).count() > 1)?;
        Some(pieces.take(count).map(str::trim).collect())
    });
    counted.unwrap_or_else(|| vec![contents])
}

fn form<'t>(record: &Record<'t>) -> &'t str {
    let spelt = |marker| record.contents(marker).filter(|text| !text.is_empty());
    let first = |contents: &'t str| {
        alternatives(contents).first().copied().unwrap_or_else(|| contents.trim_matches(|c: char| !c.is_alphabetic()))
    };
    spelt("w").or_else(|| spelt("d").or_else(|| spelt("a")).map(first)).unwrap_or(record.fields[0].marker)
}

pub fn words(source: &Source) -> impl Iterator<Item = AnalysedWord> {
    records(&source.text, 0, "a").map(|record| {
        let ends_sentence = record.contents("n").is_some_and(|after| after.contains(['.', '!', '?', ':', ';']));
        AnalysedWord { start: record.start, form: form(&record).to_owned(), ends_sentence }
    })
}

/// One entry for each analysis of each word.
pub fn statements(source: &Source, from: usize) -> impl Iterator<Item = Located> {
    records(&source.text, from, "a").flat_map(|record| {
        let [analyses, categories, features] =
            ["a", "cat", "fd"].map(|marker| record.contents(marker).map(alternatives).unwrap_or_default());
        let entry = |(place, analysis): (usize, &str)| {
            let term = |piece: &str, kind: &dyn Fn(_) -> TermKind| Term {
                kind: kind(record.name(piece).symbol),
                span: record.span(piece),
            };
            let root_category = analysis.split_once('<').and_then(|(_, root)| root.split_whitespace().next());
            let category = categories.get(place).and_then(|field| field.split_whitespace().next()).or(root_category);
            let mut body =
                Vec::from_iter(category.map(|category| term(category, &|name| TermKind::Field(Role::Category, name))));
            body.push(Term {
                kind: TermKind::Field(Role::Gloss, crate::engine::structure::Symbol::new(&gloss(analysis))),
                span: record.span(analysis),
            });
            let descriptors =
                features.get(place).into_iter().flat_map(|field| field.split(|c: char| c.is_whitespace() || c == '='));
            body.extend(descriptors.filter(|name| !name.is_empty()).map(|name| term(name, &TermKind::Template)));
            Located { statement: Statement::Word(record.name(form(&record)), body), range: record.range('\0') }
        };
        analyses.into_iter().enumerate().map(entry).collect::<Vec<_>>()
    })
}

/// The names of the morphemes. Between `<` and `>`, a category comes before each root.
fn gloss(analysis: &str) -> String {
    let (before, rest) = analysis.split_once('<').unwrap_or((analysis, ""));
    let (roots, after) = rest.split_once('>').unwrap_or((rest, ""));
    before
        .split_whitespace()
        .chain(roots.split_whitespace().skip(1).step_by(2))
        .chain(after.split_whitespace())
        .collect::<Vec<_>>()
        .join("-")
}
