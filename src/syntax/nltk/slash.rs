//! Where a grammar has slashes. NLTK gives every structure without one the value `False` there. To spare most grammars
//! that feature, it is added only to the kinds of structure that could meet a slash.

use super::logical_line;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slashes {
    None,
    /// As in `VP/NP`.
    AfterCategories,
    /// As in `A[F=[G=1]/NP]` or `A/B/C`.
    InValues,
}

impl Slashes {
    pub fn of(text: &str) -> Slashes {
        if text.contains("*slash*") {
            return Slashes::InValues;
        }
        let (mut found, mut rest) = (Slashes::None, text);
        while found < Slashes::InValues && memchr::memchr(b'/', rest.as_bytes()).is_some() {
            let line = logical_line(rest);
            if line.contains('/') {
                found = found.max(Slashes::in_line(line));
            }
            rest = rest.get(line.len() + 1..).unwrap_or_default();
        }
        found
    }

    fn in_line(line: &str) -> Slashes {
        let mut found = Slashes::None;
        let (mut depth, mut has_slash, mut previous) = (0usize, false, ' ');
        let mut rest = line;
        while let Some(next) = rest.chars().next() {
            rest = &rest[next.len_utf8()..];
            match next {
                '#' => rest = rest.split_once('\n').map_or("", |(_, after)| after),
                '\'' | '"' => rest = after_quotation(rest, next, depth > 0),
                '<' if depth > 0 => rest = &rest[super::value::logic_length(rest).unwrap_or(0)..],
                '[' => depth += 1,
                ']' => depth = depth.saturating_sub(1),
                // `(/)` and `{/}` are empty groups.
                '/' if matches!(previous, '(' | '{') => {}
                '/' if depth > 0 || has_slash => return Slashes::InValues,
                '/' => (found, has_slash) = (Slashes::AfterCategories, true),
                _ if next.is_whitespace() => {
                    has_slash &= depth > 0 || rest.trim_start().starts_with('/');
                    continue;
                }
                _ => {}
            }
            previous = next;
        }
        found
    }
}

/// A string in a value has escapes, and a terminal has none.
fn after_quotation(inside: &str, quote: char, has_escapes: bool) -> &str {
    let mut chars = inside.chars();
    while let Some(next) = chars.next() {
        if next == quote {
            return chars.as_str();
        }
        if next == '\\' && has_escapes {
            chars.next();
        }
    }
    inside
}
