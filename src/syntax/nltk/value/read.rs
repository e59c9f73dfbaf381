//! Reading a value, with all that is inside it.

use super::{FeatureValue, Group, GroupKind, SLASH, TYPE, string};
use crate::engine::structure::Symbol;
use crate::limits::{Limit, Stop, deep};
use crate::syntax::nltk::logic;
use crate::syntax::nltk::mistake::Mistake;
use crate::syntax::nltk::reader::run;
use crate::syntax::nltk::space::skip_space;
use crate::syntax::nltk::structure::{after_type, is_label_char, marker, opens_list};

type Read<'t, T = FeatureValue> = Result<T, Mistake<'t>>;

/// The value that opens `input` in a grammar, after the text that follows it.
pub fn read_written(input: &str, nesting: usize) -> Read<'_, (&str, FeatureValue)> {
    let mut reader = Reader { rest: input, origin: Origin::Grammar, nesting, depth: 0, marked: Vec::new() };
    let value = reader.value()?;
    Ok((reader.rest, value))
}

/// The value that all of `text` spells, if this program can have written it.
pub fn read_stored(text: &str) -> Option<FeatureValue> {
    let nesting = Limit::Nesting.ceiling() + 1;
    let mut reader = Reader { rest: text, origin: Origin::Atom, nesting, depth: 0, marked: Vec::new() };
    reader.value().ok().filter(|_| reader.rest.is_empty())
}

/// How far it is to the `>` that ends a logic value.
pub fn logic_length(input: &str) -> Option<usize> {
    input.match_indices('>').map(|(end, _)| end).find(|&end| !input[..end].ends_with(['-', '=']))
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Grammar,
    Atom,
}

struct Reader<'t> {
    rest: &'t str,
    origin: Origin,
    nesting: usize,
    depth: usize,
    /// Each structure that has a `(1)` before it, by that number.
    marked: Vec<(&'t str, FeatureValue)>,
}

impl<'t> Reader<'t> {
    /// Skips space, and then `sign` if that is next.
    fn take(&mut self, sign: &str) -> bool {
        self.rest = skip_space(self.rest);
        let after = self.rest.strip_prefix(sign);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn expected(&self, what: &str) -> Mistake<'t> {
        let found = self.rest.chars().next().map_or("the end of the line".to_owned(), |c| format!("`{c}`"));
        Mistake::at_start(self.rest, format!("expected {what}, found {found}"))
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Read<'t>) -> Read<'t> {
        if self.depth >= self.nesting {
            return Err(Mistake::stopped(self.rest, Stop::Limit(Limit::Nesting, self.nesting)));
        }
        self.depth += 1;
        let value = deep(|| read(self))?;
        self.depth -= 1;
        Ok(value)
    }

    fn value(&mut self) -> Read<'t> {
        self.rest = skip_space(self.rest);
        if let Some((after, number)) = marker(self.rest)
            && after_type(skip_space(after)).starts_with('[')
        {
            self.rest = skip_space(after);
            let structure = self.nested(Self::structure)?;
            self.marked.push((number, structure.clone()));
            return Ok(structure);
        }
        if after_type(self.rest).starts_with('[') {
            return self.nested(Self::structure);
        }
        if string::opens(self.rest) {
            let (rest, text) = string::read(self.rest)?;
            self.rest = rest;
            return Ok(FeatureValue::Simple(string::atom(text)));
        }
        match self.rest.chars().next() {
            Some('<') => self.logic(),
            Some('(') => self.nested(|reader| reader.group(GroupKind::Tuple)),
            Some('{') => self.nested(|reader| reader.group(GroupKind::Set)),
            _ => self.word(),
        }
    }

    fn word(&mut self) -> Read<'t> {
        let length = match self.rest.find(|c: char| c.is_whitespace() || ",[](){}+=|\\".contains(c)) {
            Some(0) if self.depth == 0 && self.rest.starts_with('+') => 1,
            found => found.unwrap_or(self.rest.len()),
        };
        let (word, rest) = self.rest.split_at(length);
        let value = match word {
            "" => return Err(self.expected("a value")),
            "True" => FeatureValue::Simple("+".to_owned()),
            "False" => FeatureValue::Simple("-".to_owned()),
            _ if word.starts_with(['?', '@']) => FeatureValue::Variable(Symbol::new(word)),
            _ => FeatureValue::Simple(word.parse::<i128>().map_or(word.to_owned(), |number| number.to_string())),
        };
        self.rest = rest;
        Ok(value)
    }

    fn logic(&mut self) -> Read<'t> {
        let input = self.rest;
        let Some(end) = logic_length(input) else {
            return Err(Mistake::at_start(input, "this `<` is never closed").help("end the logic value with `>`"));
        };
        self.rest = &input[end + 1..];
        Ok(FeatureValue::Logic(match self.origin {
            Origin::Grammar => logic::read_written(&input[1..end], self.nesting)?,
            Origin::Atom => logic::read_stored(&input[1..end])?,
        }))
    }

    fn group(&mut self, kind: GroupKind) -> Read<'t> {
        let [open, close] = kind.brackets();
        let mut group = Group { kind, is_joined: false, members: Vec::new() };
        self.take(open);
        // `(/)` and `{/}` are empty.
        self.take("/");
        while !self.take(close) {
            group.members.push(self.value()?);
            if self.take("+") {
                group.is_joined = true;
            } else if !self.take(",") && !self.rest.starts_with(close) {
                return Err(self.expected(&format!("`,`, `+` or `{close}`")));
            }
        }
        Ok(FeatureValue::Group(group))
    }

    /// A type, features and a slash, of which any may be missing; or a list.
    fn structure(&mut self) -> Read<'t> {
        let (name, rest) = self.rest.split_at(self.rest.len() - after_type(self.rest).len());
        self.rest = rest;
        let mut features = Vec::new();
        if name.starts_with('?') {
            features.push((Symbol::new(TYPE), FeatureValue::Variable(Symbol::new(name))));
        } else if !name.is_empty() {
            features.push((Symbol::new(TYPE), FeatureValue::Simple(name.to_owned())));
        } else if !rest.starts_with('[') {
            return Err(self.expected("a category"));
        } else if opens_list(rest) {
            return Ok(FeatureValue::List(self.bracketed(Self::member)?));
        }
        if rest.starts_with('[') {
            features.extend(self.bracketed(Self::feature)?);
        }
        if self.take("/") {
            self.rest = skip_space(self.rest);
            features.push((Symbol::new(SLASH), self.nested(Self::structure)?));
        }
        Ok(FeatureValue::Structure(features))
    }

    fn bracketed<T>(&mut self, read: impl Fn(&mut Self) -> Read<'t, T>) -> Read<'t, Vec<T>> {
        let mut members = Vec::new();
        self.take("[");
        while !self.take("]") {
            members.push(read(self)?);
            if !self.take(",") && !self.rest.starts_with(']') {
                return Err(self.expected("`,` or `]`"));
            }
        }
        Ok(members)
    }

    fn member(&mut self) -> Read<'t> {
        if self.take("->") { self.reference() } else { self.value() }
    }

    fn feature(&mut self) -> Read<'t, (Symbol, FeatureValue)> {
        let sign = ["+", "-"].into_iter().find(|sign| self.take(sign));
        let (rest, label) = run(self.rest, is_label_char).ok_or_else(|| self.expected("a feature"))?;
        self.rest = rest;
        let value = match sign {
            Some(sign) => FeatureValue::Simple(sign.to_owned()),
            None if self.take("=") => self.value()?,
            None if self.take("->") => self.reference()?,
            None => return Err(self.expected("`=`")),
        };
        Ok((Symbol::new(label), value))
    }

    /// Nothing is unified into a structure in a group, so a copy is as good as sharing.
    fn reference(&mut self) -> Read<'t> {
        self.rest = skip_space(self.rest);
        let (rest, number) = marker(self.rest).ok_or_else(|| self.expected("a number in parentheses"))?;
        let Some((_, structure)) = self.marked.iter().find(|(other, _)| *other == number) else {
            return Err(Mistake::new(
                number,
                format!("nothing before this in its tuple or set is marked `({number})`"),
            )
            .help("to share a structure from outside, use a variable such as `?x`"));
        };
        // Copies of copies would grow without bound.
        if structure.subvalues().nth(self.nesting).is_some() {
            return Err(Mistake::stopped(self.rest, Stop::Limit(Limit::Nesting, self.nesting)));
        }
        self.rest = rest;
        Ok(structure.clone())
    }
}
