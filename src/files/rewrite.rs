//! Turning an edited text back into the bytes of its file, so that what was not edited stays as it was.

use super::Encoding;
use super::encoding::{byte_lines, normalized, trimmed};
use super::patch::changed_lines;
use crate::syntax::Diagnostic;

/// The file `bytes` with `text` for its text. Its marks stay, and so does the end of every line that stays.
pub fn rewritten(name: &str, bytes: &[u8], encoding: Encoding, text: &str) -> Result<Vec<u8>, Diagnostic> {
    let way_out = "nothing is lost; `save FILE` writes a copy in UTF-8";
    let (raw, _) = encoding.decode(bytes);
    if encoding != Encoding::Mixed && encoding.encode(&raw).as_deref() != Some(bytes) {
        return Err(
            Diagnostic::error(format!("{name} has bytes that would not be written back the same")).hint(way_out)
        );
    }
    let (before, body, after) = trimmed(&raw);
    let whole = [before, &with_line_ends_of(body, text), after].concat();
    if encoding == Encoding::Mixed {
        return Ok(with_stray_bytes_of(bytes, &raw, &whole));
    }
    encoding.encode(&whole).ok_or_else(|| {
        let (place, lacking) =
            text.char_indices().find(|(_, c)| encoding.encode(&c.to_string()).is_none()).unwrap_or_default();
        let line = 1 + text[..place].matches('\n').count();
        Diagnostic::error(format!("{name}:{line}: the file is in {}, which has no `{lacking}`", encoding.name()))
            .hint(way_out)
    })
}

/// For each new line, the old line that it is, or else the one in its place or the one before that.
fn models(old: &[&str], new: &[&str]) -> Vec<usize> {
    let mut models = Vec::new();
    let mut passed = 0;
    for lines in changed_lines(old, new) {
        models.extend(passed..lines.old.start);
        let last = lines.old.end.saturating_sub(1);
        models.extend((0..lines.new.len()).map(|place| last.min(lines.old.start + place)));
        passed = lines.old.end;
    }
    models.extend(passed..old.len());
    models
}

/// Each line of `text` ends as its model in `raw` does.
fn with_line_ends_of(raw: &str, text: &str) -> String {
    if !raw.contains('\r') {
        return text.to_owned();
    }
    let end_at = |(place, end)| match end {
        "\r" if raw[place..].starts_with("\r\n") => Some("\r\n"),
        "\n" if raw[..place].ends_with('\r') => None,
        _ => Some(end),
    };
    let ends: Vec<&str> = raw.match_indices(['\r', '\n']).filter_map(end_at).collect();
    let old = normalized(raw);
    let old_lines: Vec<_> = old.split_inclusive('\n').collect();
    let new_lines: Vec<_> = text.split_inclusive('\n').collect();
    let mut result = String::new();
    for (line, model) in new_lines.iter().zip(models(&old_lines, &new_lines)) {
        let end = ends[model.min(ends.len() - 1)];
        // A lone CR and the LF of an empty line after it would read back as one line end.
        let end = if *line == "\n" && end == "\n" && result.ends_with('\r') { "\r\n" } else { end };
        result += &line.replace('\n', end);
    }
    result
}

/// `new` in UTF-8, but for the lines that it has in common with `old`, which keep their `bytes`.
fn with_stray_bytes_of(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let lines = |text| {
        byte_lines(str::as_bytes(text)).map(|line| std::str::from_utf8(line).unwrap_or_default()).collect::<Vec<_>>()
    };
    let old_bytes: Vec<_> = byte_lines(bytes).collect();
    let old_lines = lines(old);
    let new_lines = lines(new);
    let written = |(line, model): (&&'_ str, usize)| {
        if old_lines.get(model) == Some(line) { old_bytes[model].to_vec() } else { line.as_bytes().to_vec() }
    };
    new_lines.iter().zip(models(&old_lines, &new_lines)).flat_map(written).collect()
}
