//! The reader of PC-PATR's `.lex` lexicons.

use super::records::{Record, records};
use super::{Kind, Located, Name, Role, Source, Statement, SyntaxError, Term, TermKind, patr};
use crate::engine::structure::Symbol;

/// The markers of the record, word, category, gloss, features and root gloss, without their backslashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Markers(pub [Symbol; 6]);

impl Markers {
    /// PC-PATR's own; it reads a root gloss only when told to.
    pub fn usual() -> Markers {
        Markers(["w", "w", "c", "g", "f", ""].map(Symbol::new))
    }

    pub fn toolbox() -> Markers {
        Markers(["lx", "lx", "ps", "ge", "f", ""].map(Symbol::new))
    }
}

pub fn statements(source: &Source, markers: Markers, from: usize, nesting: usize) -> impl Iterator<Item = Located> {
    let (markers, comment) = (markers.0.map(Symbol::as_str), source.format.comment());
    records(&source.text, from, markers[0]).map(move |record| Located {
        statement: entry(&record, markers, comment, nesting),
        range: record.range(comment),
    })
}

fn entry(
    record: &Record,
    [_, word, category, gloss, features, root_gloss]: [&str; 6],
    comment: char,
    nesting: usize,
) -> Statement {
    let value = |marker: &str| {
        let first_line = record.contents(marker).filter(|_| !marker.is_empty())?.lines().next()?;
        // A lexicon may list the comment character itself as a word.
        let text = if marker == word && first_line.trim().chars().eq([comment]) {
            first_line
        } else {
            first_line.split(comment).next()?
        };
        Some(text.trim()).filter(|text| !text.is_empty()).map(|text| record.name(text))
    };
    let broken = |form: Option<Name>, error: SyntaxError| Statement::Broken {
        head: form.map(|form| (Kind::Word, form)),
        error: error.into(),
    };
    let lacking = |what: &str, marker: &str| SyntaxError {
        span: value(word).map_or(record.span(record.fields[0].marker), |form| form.span),
        message: format!("this record has no {what}"),
        help: Some(format!("add a `\\{marker}` field; if the file marks it otherwise, use `--set marker-{what}=NAME`")),
        is_unfinished: false,
    };
    let Some(mut form) = value(word) else { return broken(None, lacking("word", word)) };
    if form.symbol.as_str().contains(char::is_whitespace) {
        form.symbol = Symbol::new(&form.symbol.as_str().split_whitespace().collect::<Vec<_>>().join(" "));
    }
    if value(category).is_none() {
        return broken(Some(form), lacking("category", category));
    }
    // A gloss field that is there but empty stands for the word itself.
    let gloss = value(gloss).or(record.contents(gloss).filter(|_| !gloss.is_empty()).map(|_| form));
    let field = |(name, role): (Option<Name>, _)| {
        name.map(|name| Term { kind: TermKind::Field(role, name.symbol), span: name.span })
    };
    let mut body: Vec<_> =
        [(value(category), Role::Category), (gloss, Role::Gloss), (value(root_gloss), Role::RootGloss)]
            .into_iter()
            .filter_map(field)
            .collect();
    for contents in record.fields(features) {
        match patr::read_features(&record.text[..contents.end], record.start, contents.start, comment, nesting) {
            Ok(terms) => body.extend(terms),
            Err(error) => return broken(Some(form), error),
        }
    }
    Statement::Word(form, body)
}
