//! A statement typed at the prompt, as it can be written into a file of each format.

use super::buffer::Buffer;
use crate::engine::structure::Symbol;
use crate::syntax::{self, Format, Kind, Located, Markers, Source, Statement, is_name_char, keywords};

/// Whether PC-PATR would read `text` as patr does.
fn is_plain(text: &str, comment: char) -> bool {
    let is_ours = |word: &str| keywords::TERMS.contains(&word);
    !text.contains(['!', '~', '"', '\'', ',', ';', '$', '\\', comment])
        && !text.contains("= {")
        && !text.split(|c| !is_name_char(c)).any(is_ours)
}

/// A word as a record of a lexicon. It must state its category itself, since that has a field of its own.
fn record(text: &str, located: &Located, markers: Markers, comment: char, category: Symbol) -> Option<String> {
    let Statement::Word(form, body) = &located.statement else { return None };
    let [word, marker, features] = [markers.word, markers.category, markers.features].map(Symbol::as_str);
    let mut terms: Vec<_> = body.iter().map(|term| &text[term.span.at(located.range.start)]).collect();
    let category_of = |term: &str| {
        let (path, value) = term.split_once('=')?;
        let is_category = path.trim().strip_prefix('<')?.strip_suffix('>')?.trim() == category.as_str();
        (is_category && value.trim().chars().all(is_name_char)).then(|| value.trim().to_owned())
    };
    let place = terms.iter().position(|term| category_of(term).is_some())?;
    let category = category_of(terms.remove(place))?;
    let terms = terms.join(" ");
    let form = form.symbol.as_str();
    let features = if terms.is_empty() { String::new() } else { format!("\n\\{features} {terms}") };
    (markers.record == markers.word && is_plain(&[form, &category, &terms].join(" "), comment))
        .then(|| format!("\\{word} {form}\n\\{marker} {category}{features}"))
}

impl Buffer {
    /// `None` if this file cannot hold the statements. `category` is the label of the category feature.
    pub fn transcribe(&self, kind: Kind, text: &str, category: Symbol, nesting: usize) -> Option<String> {
        match (self.source.format, kind) {
            (Format::Patr, _) if !self.is_library() => Some(text.to_owned()),
            (Format::Grm(comment), Kind::Template | Kind::Rule) if is_plain(text, comment) => Some(text.to_owned()),
            (Format::Lex(comment, markers), Kind::Word) => {
                let typed = Source::new("", text, Format::Patr);
                let records =
                    syntax::read(&typed, 0, nesting).map(|word| record(text, &word, markers, comment, category));
                Some(records.collect::<Option<Vec<_>>>()?.join("\n\n"))
            }
            _ => None,
        }
    }

    /// The fields of an old record that a statement says nothing of, such as its gloss, each after a line end.
    pub fn other_fields(&self, record: &str) -> String {
        let Format::Lex(_, Markers { word, category, features, .. }) = self.source.format else {
            return String::new();
        };
        let is_other = |field: &&str| {
            let marker = field.split(char::is_whitespace).next();
            [word, category, features].iter().all(|own| Some(own.as_str()) != marker)
        };
        record.split("\n\\").skip(1).filter(is_other).map(|field| format!("\n\\{}", field.trim_end())).collect()
    }
}
