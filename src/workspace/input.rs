//! Where one input ends and the next begins, when inputs can run over several lines.

use super::commands;
use crate::syntax::{self, Format, Source, Statement};

/// Deep enough to find the end of anything that the real limit lets through.
const NESTING: usize = 2_000;

fn opens_input(line: &str) -> bool {
    !line.starts_with(char::is_whitespace) && (commands::find(line).is_some() || syntax::starts_statement(line))
}

/// Whether nothing suggests that more lines are to come. A statement stays open until its period or an empty line.
pub fn is_complete(text: &str) -> bool {
    let inputs = split_inputs(text);
    let ends_with_empty_line = text.rsplit_once('\n').is_some_and(|(_, last)| last.trim().is_empty());
    ends_with_empty_line || inputs.last().is_none_or(|last| is_whole(last))
}

fn is_whole(input: &str) -> bool {
    let statement = match commands::takes(input) {
        Some((commands::Takes::Statement, argument)) => argument,
        Some((commands::Takes::Descriptions, argument)) => {
            return argument.is_empty()
                || !syntax::read_descriptions(argument, NESTING).is_err_and(|error| error.is_unfinished);
        }
        None if syntax::starts_statement(input) => input,
        _ => return true,
    };
    let source = Source::new("", statement, Format::Patr);
    syntax::read(&source, 0, NESTING).last().is_none_or(|last| match last.statement {
        Statement::Broken { error, .. } => !error.is_unfinished,
        _ => statement[last.range].ends_with('.'),
    })
}

/// The commands and statements in a script or a paste, without comment lines.
pub fn split_inputs(text: &str) -> Vec<&str> {
    let mut inputs = Vec::new();
    // Where the input that is not yet whole starts.
    let mut open: Option<usize> = None;
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let start = offset;
        let end = offset + line.len();
        offset = end;
        if let Some(first) = open.filter(|_| opens_input(line) || line.trim().is_empty()) {
            // A blank line may part the terms of a statement, as long as more of them follow.
            let resumes =
                line.trim().is_empty() && text[end..].trim_start_matches(['\n', '\r']).starts_with([' ', '\t']);
            if !resumes {
                inputs.push(text[first..start].trim());
                open = None;
            }
        }
        if open.is_none() && (line.trim().is_empty() || line.trim_start().starts_with([';', '#'])) {
            continue;
        }
        let first = *open.get_or_insert(start);
        // Only a line with a period or a closing bracket can end what an earlier line has opened.
        if (first == start || line.contains(['.', ']', '}', ')', '>'])) && is_whole(text[first..end].trim()) {
            inputs.push(text[first..end].trim());
            open = None;
        }
    }
    inputs.extend(open.map(|first| text[first..].trim()));
    inputs
}
