//! Telling a file's format, from its content where that is clear and otherwise from its extension.

use memchr::{memchr, memchr2, memmem};

use super::{Dialect, Format, Markers, starts_statement};
use crate::engine::structure::Symbol;

/// How many lines, comments aside, are looked at.
const SAMPLE: usize = 300;

/// What the user has said about the files, where they cannot be told to speak for themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    pub comment: Option<char>,
    pub markers: Option<Markers>,
}

pub fn detect_format(name: &str, text: &str, hints: Hints) -> Format {
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default();
    let is_remark = |line: &&str| {
        line.is_empty()
            || line.starts_with([';', '|', '#'])
            || hints.comment.is_some_and(|comment| line.starts_with(comment))
    };
    let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !is_remark(line)).take(SAMPLE).collect();
    let count = |test: &dyn Fn(&str) -> bool| lines.iter().filter(|line| test(line)).count();
    let marked = |marker: &str| {
        count(&|line| line.strip_prefix('\\').and_then(|line| line.split_whitespace().next()) == Some(marker))
    };
    let is_production = |line: &str| {
        let mother = line
            .split_once("->")
            .or_else(|| line.split_once('→'))
            .map(|(mother, _)| mother.split('[').next().unwrap_or(mother).trim());
        line.starts_with('%') || mother.is_some_and(|mother| !mother.contains([' ', '\t', '<', '{', '\\']))
    };
    let statements = count(&|line| starts_statement(line.trim_start_matches('\\')) && !is_production(line));
    let known_comment = std::cell::LazyCell::new(|| hints.comment.unwrap_or_else(|| comment_character(text)));
    let comment = || *known_comment;
    let markers = hints
        .markers
        .unwrap_or_else(|| if marked("w") == 0 && marked("lx") > 0 { Markers::toolbox() } else { Markers::usual() });
    let is_marked_up = count(&|line| line.starts_with('\\')) > 2 * statements;
    let is_nltk = count(&is_production) > 0 && statements * 20 < count(&is_production)
        || (statements == 0 && count(&is_production) > 0);
    match extension.as_str() {
        _ if is_marked_up
            && marked("a") > 0
            && (extension == "ana"
                || (marked("a") >= marked("w")
                    && count(&|line| line.starts_with("\\a ") && line.contains(['<', '%'])) > 0)) =>
        {
            Format::Ana
        }
        _ if is_marked_up && (extension != "grm" || marked(markers.record.as_str()) > 0) => {
            Format::Lex(comment(), markers)
        }
        _ if is_nltk => Format::Nltk(dialect(&extension, text)),
        "fcfg" | "cfg" | "pcfg" if statements == 0 => Format::Nltk(dialect(&extension, text)),
        "lex" if statements == 0 => Format::Lex(comment(), markers),
        "grm" if !lines.iter().any(|line| is_only_patr(line)) || comment() != ';' => Format::Grm(comment()),
        "grm" | "patr" if comment() == ';' || hints.comment.is_some() => Format::Patr,
        _ if comment() != ';' || (count(&is_only_pc_patr) > 0 && count(&is_only_patr) == 0) => Format::Grm(comment()),
        _ => Format::Patr,
    }
}

fn is_only_patr(line: &str) -> bool {
    let code = line.split(';').next().unwrap_or(line);
    let words: Vec<_> = code.split_whitespace().collect();
    let has_keyword = words
        .windows(2)
        .any(|pair| matches!(pair[0], "if" | "not" | "exists" | "when") && pair[1].starts_with(['<', '(']));
    matches!(words[..], ["Include", _, ..] | ["Default", _, _, ..])
        || has_keyword
        || code.contains("!<")
        || code.contains("Disjunction is")
}

/// A rule with `=` for its arrow, or one of PC-PATR's own operators or keywords.
fn is_only_pc_patr(line: &str) -> bool {
    let words: Vec<_> = line.split_whitespace().map(str::to_ascii_lowercase).collect();
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    matches!(words[..], ["rule", _, "=", ..] | ["\\rule" | "\\let" | "comment" | "\\co", ..] | ["end" | "end."] | [_, "=", _, ..] if !line.starts_with('<'))
        || words.contains(&"==")
        || words.contains(&"<=")
}

/// SIL's own grammars use `|` where the program's default is `;`.
fn comment_character(text: &str) -> char {
    let opening_sign = |line: &str| {
        let (before, rest) = line.split_at(memchr2(b';', b'|', line.as_bytes())?);
        let is_quoted = before.bytes().filter(|&byte| byte == b'"').count() % 2 == 1;
        rest.chars().next().filter(|_| !is_quoted && !before.ends_with(|c: char| !c.is_whitespace()))
    };
    let votes = text.lines().take(20 * SAMPLE).filter_map(opening_sign).map(|sign| if sign == '|' { 1 } else { -1 });
    if votes.sum::<i32>() > 0 { '|' } else { ';' }
}

fn dialect(extension: &str, text: &str) -> Dialect {
    let code = || text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let outside_quotes = |line: &'_ str, sign: char| {
        line.contains(sign) && line.split(['\'', '"']).step_by(2).any(|piece| piece.contains(sign))
    };
    let is_feature_list = |line: &str| {
        outside_quotes(line, '[')
            && line.split('[').skip(1).any(|inside| !inside.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
    };
    let has_sign = |sign| memchr(sign, text.as_bytes()).is_some();
    let has_features = extension == "fcfg" || (has_sign(b'[') && code().any(is_feature_list));
    let has_label = |label: &str| {
        memmem::find_iter(text.as_bytes(), label).any(|place| {
            let (before, after) = (text[..place].trim_end(), text[place + label.len()..].trim_start());
            (before.ends_with(['[', ',']) && after.starts_with(['=', '-']))
                || (before.ends_with(['+', '-']) && after.starts_with([',', ']']))
        })
    };
    let label =
        |usual: &str, special: &str| Symbol::new(if has_features && has_label(usual) { special } else { usual });
    let has_slash =
        has_features && (text.contains("*slash*") || (has_sign(b'/') && code().any(|line| outside_quotes(line, '/'))));
    Dialect { has_features, slash: has_slash.then(|| label("slash", "*slash*")), category: label("cat", "*type*") }
}
