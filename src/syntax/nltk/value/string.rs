//! Strings, which NLTK reads as Python's literals.

use crate::syntax::nltk::mistake::Mistake;
use crate::syntax::nltk::space::{after_line_join, skip_space};

/// Whether a string starts here, perhaps with Python's `u` or `r` before it.
pub fn opens(input: &str) -> bool {
    without_prefix(input).starts_with(['\'', '"'])
}

fn without_prefix(input: &str) -> &str {
    let rest = input.strip_prefix(['u', 'U']).unwrap_or(input);
    rest.strip_prefix(['r', 'R']).unwrap_or(rest)
}

/// What follows the string that [`opens`] `input`, and its text.
pub fn read(input: &str) -> Result<(&str, String), Mistake<'_>> {
    let opening = without_prefix(input);
    let is_raw = input[..input.len() - opening.len()].ends_with(['r', 'R']);
    let is_triple = opening.starts_with("'''") || opening.starts_with("\"\"\"");
    let (quote, mut rest) = opening.split_at(if is_triple { 3 } else { 1 });
    let mut text = String::new();
    while let Some(next) = rest.chars().next() {
        if let Some(after) = rest.strip_prefix(quote) {
            return Ok((after, text));
        }
        if after_line_join(rest).is_some() {
            text.truncate(text.trim_end().len());
            text.push(' ');
            rest = skip_space(rest);
        } else if next != '\\' {
            text.push(next);
            rest = &rest[next.len_utf8()..];
        } else if !is_raw && let Some((after, escaped)) = escape(rest)? {
            text.push(escaped);
            rest = after;
        } else {
            let pair: String = rest.chars().take(2).collect();
            rest = &rest[pair.len()..];
            text += &pair;
        }
    }
    Err(Mistake::at_start(opening, "this quotation is not closed on its line").help(format!("end it with `{quote}`")))
}

/// What follows the escape that opens `input`, and its character. `None` if the backslash stands for itself.
fn escape(input: &str) -> Result<Option<(&str, char)>, Mistake<'_>> {
    let code = |start: usize, digits: usize, radix: u32| {
        let number = input.get(start..start + digits).and_then(|digits| u32::from_str_radix(digits, radix).ok());
        match number.and_then(char::from_u32) {
            Some(escaped) => Ok(Some((&input[start + digits..], escaped))),
            None => Err(Mistake::new(&input[..2], format!("this escape needs a character's code in {digits} digits"))
                .help("write `\\\\` for a backslash")),
        }
    };
    let escaped = match input[1..].chars().next() {
        Some(own @ ('\\' | '\'' | '"')) => own,
        Some('a') => '\x07',
        Some('b') => '\x08',
        Some('f') => '\x0c',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('v') => '\x0b',
        Some('x') => return code(2, 2, 16),
        Some('u') => return code(2, 4, 16),
        Some('U') => return code(2, 8, 16),
        Some('0'..='7') => return code(1, input[1..].chars().take(3).take_while(|c| c.is_digit(8)).count(), 8),
        Some('N') => {
            return Err(Mistake::new(&input[..2], "a character cannot be given by its name")
                .help("write the character itself, or `\\\\` for a backslash"));
        }
        _ => return Ok(None),
    };
    Ok(Some((&input[2..], escaped)))
}

/// The atom for a string. One that could be taken for another kind of value keeps its quotes.
pub fn atom(text: String) -> String {
    let is_plain = !text.is_empty()
        && !text.starts_with(['<', '(', '{', '\'', '?'])
        && !matches!(&*text, "+" | "-" | "None")
        && text.parse::<i128>().is_err();
    if is_plain { text } else { quoted(&text) }
}

pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}
