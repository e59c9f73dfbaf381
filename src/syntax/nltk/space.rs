//! Space inside a production. A backslash at the end of a line joins the next line to it, and counts as space.

/// What follows the end of the line, if `input` starts with a backslash that joins lines.
pub fn after_line_join(input: &str) -> Option<&str> {
    input.strip_prefix('\\')?.trim_start_matches(|c: char| c != '\n' && c.is_whitespace()).strip_prefix('\n')
}

pub fn skip_space(input: &str) -> &str {
    let mut rest = input.trim_start();
    while let Some(next_line) = after_line_join(rest) {
        rest = next_line.trim_start();
    }
    rest
}
