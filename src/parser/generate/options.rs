//! The options of `generate` as the user gives them.

use std::num::NonZeroUsize;

use crate::syntax::{Diagnostic, did_you_mean};

const NAMES: [&str; 6] = ["--limit", "--max-words", "--random", "--seed", "--start", "--where"];

#[derive(Default)]
pub struct Options {
    pub start: Option<String>,
    pub max_words: Option<NonZeroUsize>,
    pub limit: Option<NonZeroUsize>,
    pub is_random: bool,
    pub seed: Option<u64>,
    pub wanted: Option<String>,
}

impl Options {
    /// A description needs no quotes: it goes on up to the next option.
    pub fn read(argument: &str) -> Result<Options, Diagnostic> {
        let (mut options, mut rest) = (Options::default(), argument.trim());
        while !rest.is_empty() {
            let (name, after) = rest.split_once(|c: char| c.is_whitespace() || c == '=').unwrap_or((rest, ""));
            let is_option = |&place: &usize| match name {
                "--where" => NAMES.iter().any(|option| after[place..].starts_with(option)),
                _ => true,
            };
            let end = after.match_indices("--").map(|(place, _)| place).find(is_option).unwrap_or(after.len());
            let value = after[..end].trim();
            let needs = |what: &str, example: &str| {
                Diagnostic::error(format!("`{name}` takes {what}"))
                    .help(format!("for example: `generate {name} {example}`"))
            };
            let count = || value.parse().map_err(|_| needs("a whole number above 0", "5"));
            match name {
                "--limit" => options.limit = Some(count()?),
                "--max-words" => options.max_words = Some(count()?),
                "--random" if value.is_empty() => options.is_random = true,
                "--random" => return Err(needs("no value", "--seed 7")),
                "--seed" => {
                    (options.seed, options.is_random) =
                        (Some(value.parse().map_err(|_| needs("a whole number", "7"))?), true)
                }
                "--start" if value.is_empty() => return Err(needs("a category", "NP")),
                "--start" => options.start = Some(value.to_owned()),
                "--where" if value.is_empty() => return Err(needs("a description", "<mood> = question")),
                "--where" => {
                    let unquoted = ['\'', '"'].iter().find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote));
                    options.wanted = Some(unquoted.unwrap_or(value).to_owned());
                }
                _ => {
                    let help = did_you_mean(name, NAMES).unwrap_or(format!("its options are {}", NAMES.join(", ")));
                    return Err(Diagnostic::error(format!("`generate` has no option `{name}`")).help(help));
                }
            }
            rest = &after[end..];
        }
        Ok(options)
    }
}
