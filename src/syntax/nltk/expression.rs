//! NLTK's values other than structures: strings, numbers, tuples, sets and logic. Each has one
//! spelling, so that equal values are equal atoms.

use super::lambda::Lambda;
use crate::limits::deep;

const DEEPEST: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number, a truth value or a string, as its atom is spelt.
    Simple(String),
    Variable(String),
    Logic(Lambda),
    Group {
        is_set: bool,
        is_joined: bool,
        members: Vec<Value>,
    },
}

type Read<'t> = Result<(&'t str, Value), &'static str>;

pub fn read(input: &str) -> Read<'_> {
    read_at(input, 0)
}

/// A string that could be taken for another kind of value keeps its quotes.
fn string(text: &str) -> Value {
    let is_plain = !text.is_empty()
        && !text.starts_with(['<', '(', '{', '\'', '?'])
        && !matches!(text, "+" | "-" | "None")
        && text.parse::<i128>().is_err();
    Value::Simple(if is_plain { text.to_owned() } else { quoted(text) })
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

fn read_at(input: &str, depth: usize) -> Read<'_> {
    match input.chars().next() {
        _ if depth > DEEPEST => Err("this value is nested too deeply"),
        Some(quote @ ('\'' | '"')) => {
            let (mut text, mut chars) = (String::new(), input[1..].chars());
            while let Some(c) = chars.next() {
                match c {
                    '\\' => text.extend(chars.next()),
                    _ if c == quote => return Ok((chars.as_str(), string(&text))),
                    _ => text.push(c),
                }
            }
            Err("this quotation is not closed on its line")
        }
        Some('<') => {
            let end = input
                .match_indices('>')
                .map(|(end, _)| end)
                .find(|&end| !input[..end].ends_with(['-', '=']))
                .ok_or("this `<` is never closed")?;
            Ok((&input[end + 1..], Value::Logic(Lambda::read(&input[1..end])?)))
        }
        Some(open @ ('(' | '{')) => deep(|| group(&input[1..], open == '{', depth)),
        _ => {
            let length = input.find(|c: char| c.is_whitespace() || ",[](){}+=|".contains(c)).unwrap_or(input.len());
            let (word, rest) =
                input.split_at(if length == 0 && input.starts_with('+') && depth == 0 { 1 } else { length });
            Ok((
                rest,
                match word {
                    "" => return Err("expected a value"),
                    "True" => Value::Simple("+".to_owned()),
                    "False" => Value::Simple("-".to_owned()),
                    _ if word.starts_with('?') => Value::Variable(word[1..].to_owned()),
                    _ => Value::Simple(word.parse::<i128>().map_or(word.to_owned(), |number| number.to_string())),
                },
            ))
        }
    }
}

fn group(input: &str, is_set: bool, depth: usize) -> Read<'_> {
    let (mut rest, mut members, mut is_joined) = (input.trim_start().trim_start_matches('/'), Vec::new(), false);
    loop {
        if let Some(rest) = rest.strip_prefix(if is_set { '}' } else { ')' }) {
            return Ok((rest, Value::Group { is_set, is_joined, members }.simplified()));
        }
        let (after, member) = read_at(rest, depth + 1)?;
        members.push(member);
        is_joined |= after.trim_start().starts_with('+');
        rest = after.trim_start().strip_prefix([',', '+']).unwrap_or(after).trim_start();
    }
}

impl Value {
    /// The value that an atom spells.
    fn of_atom(text: &str) -> Value {
        let whole = Some(text)
            .filter(|text| text.starts_with(['<', '(', '{']))
            .and_then(|text| read(text).ok())
            .filter(|(rest, _)| rest.is_empty());
        whole.map_or_else(|| Value::Simple(text.to_owned()), |(_, value)| value)
    }

    pub fn as_variable(&self) -> Option<&str> {
        if let Value::Logic(Lambda::Free(name)) = self { name.strip_prefix('?') } else { None }
    }

    pub fn variables(&self) -> Vec<String> {
        let mut names = match self {
            Value::Simple(_) => Vec::new(),
            Value::Variable(name) => vec![name.clone()],
            Value::Logic(lambda) => {
                lambda.free_names().into_iter().filter_map(|name| name.strip_prefix('?')).map(str::to_owned).collect()
            }
            Value::Group { members, .. } => members.iter().flat_map(Value::variables).collect(),
        };
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Carries out a `+` once no variable is left in it, and puts a set in order.
    fn simplified(self) -> Value {
        let Value::Group { is_set, mut is_joined, mut members } = self else { return self };
        if is_joined && !members.iter().any(|member| matches!(member, Value::Variable(_))) {
            let spread = |member| match member {
                Value::Group { is_set: same, members, is_joined: false } if same == is_set => members,
                other => vec![other],
            };
            (is_joined, members) = (false, members.into_iter().flat_map(spread).collect());
        }
        if is_set && !is_joined {
            members.sort_by_cached_key(Value::text);
            members.dedup();
        }
        Value::Group { is_set, is_joined, members }
    }

    fn substituted(self, binding: &impl Fn(&str) -> Option<&'static str>) -> Option<Value> {
        Some(match self {
            Value::Variable(name) => binding(&name).map_or(Value::Variable(name), Value::of_atom),
            Value::Logic(lambda) => {
                let replacement = |name: &str| match Value::of_atom(binding(name.strip_prefix('?')?)?) {
                    Value::Logic(lambda) => Some(lambda),
                    other => Some(Lambda::Free(other.text().replace(|c: char| !c.is_alphanumeric(), "_"))),
                };
                Value::Logic(lambda.substituted(&replacement).reduced()?)
            }
            Value::Group { is_set, is_joined, members } => Value::Group {
                is_set,
                is_joined,
                members: members.into_iter().map(|member| member.substituted(binding)).collect::<Option<_>>()?,
            }
            .simplified(),
            simple @ Value::Simple(_) => simple,
        })
    }

    pub fn text(&self) -> String {
        match self {
            Value::Simple(text) => text.clone(),
            Value::Variable(name) => format!("?{name}"),
            Value::Logic(lambda) => format!("<{}>", lambda.text()),
            Value::Group { is_set, is_joined, members } => {
                let member = |member: &Value| match member {
                    Value::Simple(text) if matches!(text.as_str(), "+" | "-") => {
                        if text == "+" { "True" } else { "False" }.to_owned()
                    }
                    Value::Simple(text)
                        if !text.starts_with('\'')
                            && (text.starts_with("True")
                                || text.starts_with("False")
                                || !text.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))) =>
                    {
                        quoted(text)
                    }
                    _ => member.text(),
                };
                let inside = members.iter().map(member).collect::<Vec<_>>().join(if *is_joined { " + " } else { ", " });
                if *is_set { format!("{{{inside}}}") } else { format!("({inside})") }
            }
        }
    }
}

/// The atom for `expression` with each variable that has a `binding` filled in. `None` if it has no normal form of a sane size.
pub fn evaluate(expression: &str, binding: &impl Fn(&str) -> Option<&'static str>) -> Option<String> {
    const LONGEST: usize = 50_000;
    Some(Value::of_atom(expression).substituted(binding)?.text()).filter(|text| text.len() <= LONGEST)
}
