//! The reader of NLTK's `.fcfg` and `.cfg` grammars.
//!
//! A production of one terminal becomes a word, and any other a rule. Variables become tags, a
//! category's type becomes its category feature, and a value with variables inside it becomes a
//! structure with the expression under [`Symbol::EXPRESSION`], which the parser evaluates.

mod category;
pub mod expression;
mod lambda;

use std::collections::VecDeque;

use category::{Category, Reader};
use nom::Offset;
use smallvec::SmallVec;

use super::{Element, Kind, Located, Name, Parameter, Role, RuleText, Source, Span, Statement, SyntaxError};
use crate::engine::structure::Symbol;

/// What has to be known of a whole file before any line of it can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub has_features: bool,
    /// The label for slash categories, if the file has any. A category without a slash then has `-` there.
    pub slash: Option<Symbol>,
    /// `cat`, unless the file has a feature of that name.
    pub category: Symbol,
}

enum Daughter {
    Terminal(Name),
    Category(Category),
}

type Daughters = SmallVec<[Daughter; 6]>;

pub fn statements(source: &Source, dialect: Dialect, from: usize, nesting: usize) -> impl Iterator<Item = Located> {
    let (text, mut offset, mut ready) = (&*source.text, from, VecDeque::new());
    if from == 0 && dialect.category != Symbol::CAT {
        let name = Name { symbol: Symbol::new("category feature"), span: Span::default() };
        ready.push_back(Located {
            statement: Statement::Parameter(name, Parameter::Feature(Role::Category, dialect.category)),
            range: 0..0,
        });
    }
    let (mut reader, mut statements) = (Reader::new(dialect, nesting), Vec::new());
    std::iter::from_fn(move || {
        while ready.is_empty() && offset < text.len() {
            let line = logical_line(&text[offset..]);
            offset += line.len() + 1;
            let line = line.trim();
            if !line.is_empty() && !line.starts_with('#') {
                reader.start(line);
                if let Err(error) = read_line(&mut reader, line, &mut statements) {
                    statements = vec![Statement::Broken { head: head(&reader, line), error: error.into() }];
                }
                let range = text.offset(line)..text.offset(line) + line.len();
                ready.extend(statements.drain(..).map(|statement| Located { statement, range: range.clone() }));
            }
        }
        ready.pop_front()
    })
}

/// The name of the category on the left, if `text` starts as a production does.
pub fn production_mother(text: &str) -> Option<&str> {
    let line = logical_line(text.trim_start());
    let (left, _) = ["-->", "->", "→"].into_iter().find_map(|arrow| line.split_once(arrow))?;
    let name = left.split(['[', '/']).next()?.trim();
    let is_name = !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || "<{(\"';#".contains(c));
    is_name.then_some(name)
}

/// A line, with those that backslashes join to it.
fn logical_line(text: &str) -> &str {
    let is_comment = || text.trim_start_matches([' ', '\t']).starts_with('#');
    let end = memchr::memchr_iter(b'\n', text.as_bytes())
        .find(|&end| !text[..end].trim_end_matches([' ', '\t']).ends_with('\\') || is_comment());
    &text[..end.unwrap_or(text.len())]
}

fn head<'t>(reader: &Reader<'t>, line: &'t str) -> Option<(Kind, Name)> {
    reader.symbol(line).ok().map(|(_, name)| (Kind::Rule, name))
}

fn read_line<'t>(reader: &mut Reader<'t>, line: &'t str, statements: &mut Vec<Statement>) -> Result<(), SyntaxError> {
    if let Some(directive) = line.strip_prefix('%') {
        let rest = directive.trim_start().strip_prefix("start").ok_or_else(|| reader.expected(directive, "`start`"))?;
        let (after, start) = reader.category(rest)?;
        reader.end(after)?;
        let name = Name { symbol: Symbol::new("start symbol"), span: reader.span(line, rest) };
        statements.push(Statement::Parameter(name, Parameter::Start(start.name, Vec::from_iter(start.equation(&[])))));
        return Ok(());
    }
    let (rest, mother) = reader.category(line)?;
    let arrow = ["->", "→", "-->"].iter().find_map(|arrow| reader.skip(rest).strip_prefix(arrow));
    let (mut rest, mut daughters) = (arrow.ok_or_else(|| reader.expected(rest, "`->`"))?, Daughters::new());
    loop {
        rest = reader.skip_probability(rest);
        match rest.chars().next() {
            None => {
                statements.push(production(mother, daughters, reader.span(line, rest), reader.dialect));
                return Ok(());
            }
            Some('|') => {
                let daughters = std::mem::take(&mut daughters);
                statements.push(production(mother.clone(), daughters, reader.span(line, rest), reader.dialect));
                rest = &rest[1..];
            }
            Some('\'' | '"' | '‘' | '“') => {
                rest = reader.terminal(rest).map(|(rest, word)| (rest, daughters.push(Daughter::Terminal(word))))?.0
            }
            Some(_) => {
                rest = reader
                    .category(rest)
                    .map(|(rest, category)| (rest, daughters.push(Daughter::Category(category))))?
                    .0
            }
        }
    }
}

fn production(mother: Category, daughters: Daughters, span: Span, dialect: Dialect) -> Statement {
    if let [Daughter::Terminal(word)] = daughters[..] {
        return Statement::Word(
            word,
            mother.type_equation(&[], dialect).into_iter().chain(mother.equation(&[])).collect(),
        );
    }
    let categories = daughters
        .iter()
        .filter_map(|daughter| if let Daughter::Category(category) = daughter { Some(category) } else { None });
    let names: SmallVec<[Symbol; 8]> =
        [&mother].into_iter().chain(categories).map(|category| category.name.symbol).collect();
    let (mut body, mut place) = (Vec::new(), 0);
    let mut label = |category: Category| {
        // A name that looks indexed needs an index of its own, or it would lose its tail.
        let name = category.name.symbol;
        let needs_index = names.iter().filter(|&&other| other == name).count() > 1 || super::category_of(name) != name;
        let symbol = if needs_index { Symbol::new(&format!("{}_{place}", name.as_str())) } else { name };
        place += 1;
        if name == Symbol::X {
            body.extend(category.type_equation(&[symbol], dialect));
        }
        let span = category.name.span;
        body.extend(category.equation(&[symbol]));
        Name { symbol, span }
    };
    let mother = label(mother);
    let element = |daughter| match daughter {
        Daughter::Terminal(word) => Element::Terminal(word),
        Daughter::Category(category) => Element::Constituent(label(category)),
    };
    let daughters = daughters.into_iter().map(element).collect();
    Statement::Rule(RuleText { name: None, mother, daughters, production: span, body }.into())
}
