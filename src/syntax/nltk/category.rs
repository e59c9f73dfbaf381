//! NLTK's categories and values.

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit1};
use nom::sequence::delimited;
use nom::{IResult, Offset, Parser};

use super::{Dialect, expression, opens_number};
use crate::engine::structure::{Path, Symbol, joined};
use crate::limits::{Limit, Stop, deep};
use crate::syntax::{Field, Name, PathText, Span, SyntaxError, Term, TermKind, ValueKind, ValueText};

type Read<'t, T> = Result<(&'t str, T), SyntaxError>;

#[derive(Clone)]
pub struct Category {
    /// `X` if it has no type, or a variable for one.
    pub name: Name,
    is_typed: bool,
    pub features: Option<ValueText>,
    pub span: Span,
}

impl Category {
    pub fn equation(self, path: &[Symbol]) -> Option<Term> {
        Some(Term {
            kind: TermKind::Equation(PathText { labels: Path::from_slice(path), span: self.span }, self.features?),
            span: self.span,
        })
    }

    pub fn type_equation(&self, prefix: &[Symbol], dialect: Dialect) -> Option<Term> {
        let (span, kind) = (self.name.span, ValueKind::Atom(self.name.symbol));
        self.is_typed.then(|| Term {
            kind: TermKind::Equation(
                PathText { labels: joined(prefix, &[dialect.category]), span },
                ValueText { kind, span },
            ),
            span,
        })
    }
}

pub struct Reader<'t> {
    line: &'t str,
    pub dialect: Dialect,
    nesting: usize,
    depth: usize,
    /// How many categories have been read. Each has its own `(1)`, `(2)` and so on.
    categories: usize,
    /// The fields of the structures that are still open. Each takes its own off when it ends, in one allocation.
    fields: Vec<Field>,
}

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || c == '_'
        || (!c.is_ascii() && !c.is_whitespace() && !matches!(c, '→' | '‘' | '’' | '“' | '”'))
}

fn is_label_char(c: char) -> bool {
    !c.is_whitespace() && !matches!(c, '(' | ')' | '<' | '>' | '"' | '\'' | '=' | '[' | ']' | ',')
}

pub fn plain_length(input: &str) -> usize {
    // One look-up for a byte, where the tests that it stands for would each be a branch.
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    input.bytes().take_while(|&byte| IS_PLAIN[usize::from(byte)]).count()
}

/// A value that ends its feature and is its own spelling, as nearly all are.
fn plain_atom(input: &str) -> Option<(&str, &str)> {
    let (word, rest) = input.split_at(plain_length(input));
    let is_respelt = matches!(word, "" | "True" | "False") || (word.starts_with('0') && word.len() > 1);
    (!is_respelt && rest.starts_with([',', ']'])).then_some((rest, word))
}

/// The longest run of characters that `accepts` takes, short of any arrow.
fn run(input: &str, accepts: impl Fn(char) -> bool) -> Option<(&str, &str)> {
    // Letters, digits and `_` are in every kind of name, and need no decoding.
    let plain = plain_length(input);
    let read: IResult<_, _, ()> = take_while(accepts).parse(&input[plain..]);
    let (rest, tail) = read.ok()?;
    let text = &input[..plain + tail.len()];
    if tail.is_empty() {
        return (plain > 0).then_some((rest, text));
    }
    let reaches_arrow = text.ends_with('-') && input[text.len()..].starts_with('>');
    let length = if reaches_arrow {
        text.trim_end_matches('-').len()
    } else if text.contains('>') {
        text.find("->").unwrap_or(text.len())
    } else {
        text.len()
    };
    (length > 0).then(|| (&input[length..], &input[..length]))
}

impl<'t> Reader<'t> {
    pub fn new(dialect: Dialect, nesting: usize) -> Reader<'t> {
        Reader { line: "", dialect, nesting, depth: 0, categories: 0, fields: Vec::new() }
    }

    pub fn start(&mut self, line: &'t str) {
        (self.line, self.depth, self.categories) = (line, 0, 0);
        self.fields.clear();
    }

    /// Skips space, the backslashes that join lines, and a comment.
    pub fn skip(&self, input: &'t str) -> &'t str {
        let input = if input.as_bytes().first().is_some_and(u8::is_ascii_graphic) { input } else { input.trim_start() };
        match input.as_bytes().first() {
            Some(b'#') => deep(|| self.skip(&input[input.find('\n').unwrap_or(input.len())..])),
            Some(b'\\') if input[1..].lines().next().is_none_or(|rest| rest.trim().is_empty()) => {
                deep(|| self.skip(&input[1..]))
            }
            _ => input,
        }
    }

    pub fn span(&self, from: &'t str, rest: &'t str) -> Span {
        Span { start: self.line.offset(from) as u32, end: self.line.offset(rest) as u32 }
    }

    fn error(&self, at: &'t str, message: String, help: Option<String>) -> SyntaxError {
        let next = &at[at.chars().next().map_or(0, char::len_utf8)..];
        SyntaxError { span: self.span(at, next), message, help, is_unfinished: false }
    }

    pub fn expected(&self, input: &'t str, what: &str) -> SyntaxError {
        let input = self.skip(input);
        let found = input.chars().next().map_or("the end of the line".to_owned(), |c| format!("`{c}`"));
        self.error(
            input,
            format!("expected {what}, found {found}"),
            Some("a production reads `S[N=?n] -> NP[N=?n] 'word' | VP`, on one line".to_owned()),
        )
    }

    pub fn end(&self, input: &'t str) -> Result<(), SyntaxError> {
        if self.skip(input).is_empty() { Ok(()) } else { Err(self.expected(input, "the end of the line")) }
    }

    fn name(&self, (rest, text): (&'t str, &'t str)) -> (&'t str, Name) {
        (rest, Name { symbol: Symbol::new(text), span: self.span(text, rest) })
    }

    pub fn symbol(&self, input: &'t str) -> Read<'t, Name> {
        if !self.dialect.has_features {
            return self.plain_name(input);
        }
        run(self.skip(input), |c| is_word_char(c) || c == '-')
            .map(|read| self.name(read))
            .ok_or_else(|| self.expected(input, "a category"))
    }

    pub fn category(&mut self, input: &'t str) -> Read<'t, Category> {
        let input = self.skip(input);
        if !self.dialect.has_features {
            return self
                .symbol(input)
                .map(|(rest, name)| (rest, Category { name, is_typed: true, features: None, span: name.span }));
        }
        self.categories += 1;
        let (rest, (name, fields)) = self.structure(input, true)?;
        let span = self.span(input, rest);
        let features = (!fields.is_empty()).then_some(ValueText { kind: ValueKind::Matrix(fields), span });
        Ok((
            rest,
            Category {
                name: name.unwrap_or(Name { symbol: Symbol::X, span }),
                is_typed: name.is_some(),
                features,
                span,
            },
        ))
    }

    fn feature(&self, label: Symbol, span: Span, kind: ValueKind) -> Field {
        Field::Feature(Name { symbol: label, span }, ValueText { kind, span })
    }

    /// A type, features and a slash, of which any may be missing. Only at the top is the type given apart.
    fn structure(&mut self, input: &'t str, is_top: bool) -> Read<'t, (Option<Name>, Vec<Field>)> {
        if self.depth >= self.nesting {
            let stop = Stop::Limit(Limit::Nesting, self.nesting);
            return Err(self.error(input, stop.to_string(), stop.way_out()));
        }
        self.depth += 1;
        let (mut rest, mut name, first) = (input, None, self.fields.len());
        if let Some((after, variable)) = self.variable(input) {
            self.fields.push(self.feature(
                self.dialect.category,
                self.span(input, after),
                ValueKind::Tag(variable, None),
            ));
            rest = after;
        } else if !input.starts_with('[') {
            let (after, symbol) = self.symbol(input)?;
            self.fields.extend(
                (!is_top).then(|| self.feature(self.dialect.category, symbol.span, ValueKind::Atom(symbol.symbol))),
            );
            (rest, name) = (after, Some(symbol));
        }
        // As a value without a type, `[1]` is a list rather than a probability.
        let may_be_list = !is_top && input.starts_with('[');
        if may_be_list || rest.strip_prefix('[').is_some_and(|inside| !opens_number(inside)) {
            let is_list = may_be_list && self.opens_list(rest);
            rest = deep(|| self.fields(rest, is_list))?;
        }
        if let Some(label) = self.dialect.slash {
            let has_slash = self.fields[first..]
                .iter()
                .any(|field| matches!(field, Field::Feature(other, _) if other.symbol == label));
            if let Some(after) = self.skip(rest).strip_prefix('/').map(|after| self.skip(after)) {
                let (end, (_, inner)) = deep(|| self.structure(after, false))?;
                self.fields.push(self.feature(label, self.span(after, end), ValueKind::Matrix(inner)));
                rest = end;
            } else if !has_slash && (is_top || !input.starts_with('[')) {
                self.fields.push(self.feature(label, self.span(input, rest), ValueKind::Atom(Symbol::new("-"))));
            }
        }
        self.depth -= 1;
        Ok((rest, (name, self.fields.split_off(first))))
    }

    fn variable(&self, input: &'t str) -> Option<(&'t str, Symbol)> {
        run(input.strip_prefix(['?', '@'])?, is_word_char).map(|(rest, name)| (rest, Symbol::new(name)))
    }

    /// `(1)`, which marks a value so that `->(1)` can share it.
    fn marker(&self, input: &'t str) -> Option<(&'t str, Symbol)> {
        let read: IResult<_, _, ()> = delimited(char('('), digit1, char(')')).parse(input);
        read.ok().map(|(rest, number)| (rest, Symbol::new(&format!("{}-{number}", self.categories))))
    }

    /// Whether the brackets hold values alone, as `[a, ?x]` does. The first thing in them tells.
    fn opens_list(&self, opening: &'t str) -> bool {
        let first = self.skip(&opening[1..]);
        // `[NUM sg]` and `[NUM:sg]` are slips, and are best reported as features that lack their `=`.
        let is_labelled = run(first, is_label_char).is_some_and(|(rest, label)| {
            let is_value = self.skip(rest).starts_with([',', ']', '[']) || label.starts_with('{');
            !is_value || label.starts_with(['+', '-']) || label.contains(':')
        });
        !first.is_empty() && !first.starts_with(']') && !is_labelled
    }

    fn reference(&self, input: &'t str) -> Option<(&'t str, ValueKind)> {
        self.marker(self.skip(input.strip_prefix("->")?)).map(|(rest, tag)| (rest, ValueKind::Tag(tag, None)))
    }

    fn member(&mut self, input: &'t str) -> Read<'t, ValueKind> {
        self.reference(input).map_or_else(|| self.value(input), Ok)
    }

    #[inline]
    fn field(&mut self, input: &'t str) -> Read<'t, (Symbol, ValueKind)> {
        let sign: IResult<_, _, ()> = nom::combinator::recognize(alt((char('+'), char('-')))).parse(input);
        let (start, sign) = sign.map_or((input, None), |(after, sign)| (after, Some(sign)));
        let (after, text) = run(start, is_label_char).ok_or_else(|| self.expected(start, "a feature"))?;
        let symbol = match text {
            "*type*" => self.dialect.category,
            "*slash*" => self.dialect.slash.unwrap_or(Symbol::new(text)),
            _ => Symbol::new(text),
        };
        let (end, kind) = match (sign, self.skip(after)) {
            (Some(sign), _) => (after, ValueKind::Atom(Symbol::new(sign))),
            (None, next) if next.starts_with('=') => self.value(self.skip(&next[1..]))?,
            (None, next) => self.reference(next).ok_or_else(|| self.expected(next, "`=`"))?,
        };
        Ok((end, (symbol, kind)))
    }

    /// The members of a list are labelled from 1. It has its length as a feature too, so that only lists of one length unify.
    fn fields(&mut self, opening: &'t str, is_list: bool) -> Result<&'t str, SyntaxError> {
        let (mut rest, mut length) = (self.skip(&opening[1..]), 0usize);
        while !rest.starts_with(']') {
            if rest.is_empty() {
                return Err(self.error(
                    opening,
                    "this `[` is never closed".to_owned(),
                    Some("add the `]` that matches it".to_owned()),
                ));
            }
            length += 1;
            let (end, (symbol, kind)) = match is_list {
                true => self.member(rest).map(|(end, kind)| (end, (Symbol::new(&length.to_string()), kind)))?,
                false => self.field(rest)?,
            };
            self.fields.push(self.feature(symbol, self.span(rest, end), kind));
            rest = self.skip(end);
            rest = match rest.strip_prefix(',') {
                Some(next) => self.skip(next),
                None if rest.starts_with(']') || rest.is_empty() => rest,
                None => return Err(self.expected(rest, "`,` or `]`")),
            };
        }
        if is_list {
            let length = ValueKind::Atom(Symbol::new(&length.to_string()));
            self.fields.push(self.feature(Symbol::new("*length*"), self.span(opening, &rest[1..]), length));
        }
        Ok(&rest[1..])
    }

    fn value(&mut self, input: &'t str) -> Read<'t, ValueKind> {
        if let Some((rest, word)) = plain_atom(input) {
            return Ok((rest, ValueKind::Atom(Symbol::new(word))));
        }
        let opens_structure = |text: &'t str| {
            let after_type = run(text.strip_prefix('?').unwrap_or(text), |c| is_word_char(c) || c == '-')
                .map_or(text, |(rest, _)| rest);
            after_type.starts_with('[') || (after_type.starts_with('/') && self.dialect.slash.is_some())
        };
        let marked =
            self.marker(input).map(|(rest, tag)| (self.skip(rest), tag)).filter(|&(rest, _)| opens_structure(rest));
        let start = marked.map_or(input, |(rest, _)| rest);
        if opens_structure(start) {
            let (rest, (_, fields)) = self.structure(start, false)?;
            let matrix = ValueKind::Matrix(fields);
            return Ok((
                rest,
                match marked {
                    Some((_, tag)) => {
                        ValueKind::Tag(tag, Some(ValueText { kind: matrix, span: self.span(start, rest) }.into()))
                    }
                    None => matrix,
                },
            ));
        }
        if let Some((rest, variable)) = self.variable(input) {
            return Ok((rest, ValueKind::Tag(variable, None)));
        }
        let (rest, value) = expression::read(input).map_err(|problem| self.error(input, problem.to_owned(), None))?;
        let (span, variables) = (self.span(input, rest), value.variables());
        Ok((
            rest,
            match (value.as_variable(), variables.is_empty()) {
                (Some(variable), _) => ValueKind::Tag(Symbol::new(variable), None),
                (None, true) => ValueKind::Atom(Symbol::new(&value.text())),
                (None, false) => {
                    let arguments = variables.iter().map(|name| {
                        self.feature(Symbol::new(&format!("?{name}")), span, ValueKind::Tag(Symbol::new(name), None))
                    });
                    ValueKind::Matrix(
                        arguments
                            .chain([self.feature(
                                Symbol::EXPRESSION,
                                span,
                                ValueKind::Atom(Symbol::new(&value.text())),
                            )])
                            .collect(),
                    )
                }
            },
        ))
    }
}
