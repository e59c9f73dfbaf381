//! Telling a file's format, from its content where that is clear and otherwise from its extension.

use super::Format;

/// `comment` is the comment character that the user has asked for, if any.
pub fn detect_format(name: &str, text: &str, comment: Option<char>) -> Format {
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    match extension.as_deref() {
        Some("grm") => Format::Grm(comment.unwrap_or_else(|| comment_character(text))),
        _ => Format::Patr,
    }
}

/// SIL's own grammars use `|` where the program's default is `;`.
fn comment_character(text: &str) -> char {
    let count = |sign: char| {
        text.lines()
            .filter(|line| {
                line.split([';', '|']).next().is_some_and(|code| {
                    line[code.len()..].starts_with(sign) && (code.is_empty() || code.ends_with(char::is_whitespace))
                })
            })
            .count()
    };
    if count('|') > count(';') { '|' } else { ';' }
}
