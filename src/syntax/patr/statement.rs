//! Statements, and how to tell where one starts.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::{many0, many1};

use super::token::{Miss, Parsed, Reader, no_match};
use crate::engine::structure::Symbol;
use crate::syntax::{Kind, Mapping, Name, Parameter, Role, Statement, did_you_mean};

const STATEMENTS: [(&str, Kind); 8] = [
    ("Let", Kind::Template),
    ("Word", Kind::Word),
    ("Rule", Kind::Rule),
    ("Default", Kind::Default),
    ("Define", Kind::LexicalRule),
    ("Constraint", Kind::Constraint),
    ("Parameter", Kind::Parameter),
    ("Include", Kind::Include),
];

const PARAMETERS: [&str; 11] = [
    "start symbol",
    "restrictor",
    "attribute order",
    "category feature",
    "lexical feature",
    "gloss feature",
    "rootgloss feature",
    "features under",
    "disjunction",
    "duplicates",
    "uncategorized phrases",
];

/// PC-PATR's keywords that start no statement.
#[derive(PartialEq)]
enum Remark {
    Lexicon,
    Comment,
    End,
}

impl<'t> Reader<'t> {
    /// A bare word, less the backslash that PC-PATR allows before its keywords.
    fn possible_keyword(&self, input: &'t str) -> Option<(&'t str, &'t str)> {
        let (rest, word) = self.bare(input).ok().filter(|_| self.has_statements)?;
        Some((rest, word.strip_prefix('\\').filter(|_| self.is_pc_patr).unwrap_or(word)))
    }

    pub fn statement_keyword(&self, input: &'t str) -> Option<(&'t str, Kind)> {
        let (rest, word) = self.possible_keyword(input)?;
        let &(_, kind) = STATEMENTS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word))?;
        (!self.is_pc_patr || !matches!(kind, Kind::Default | Kind::Include)).then_some((rest, kind))
    }

    fn remark(&self, input: &'t str) -> Option<(&'t str, Remark)> {
        let (rest, word) = self.possible_keyword(input)?;
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match () {
            _ if is("Lexicon") && (self.is_pc_patr || self.name(rest).is_ok_and(|(rest, _)| self.sees(".", rest))) => {
                Some((rest, Remark::Lexicon))
            }
            _ if !self.is_pc_patr => None,
            _ if is("Comment") || (is("co") && self.sees("\\", input)) => Some((rest, Remark::Comment)),
            _ if is("End") => Some((rest, Remark::End)),
            _ => None,
        }
    }

    /// Whether a statement starts here, where a term could as well.
    pub fn at_statement(&self, input: &'t str) -> bool {
        self.statement_keyword(input).is_some() || (self.is_pc_patr && self.remark(input).is_some())
    }

    /// Whether a statement starts here, where a keyword could also be an atom or a label:
    /// it has to open its line and go on as that statement does.
    pub fn at_next_statement(&self, input: &'t str) -> bool {
        let Some((rest, kind)) = self.statement_keyword(input) else { return false };
        let name_then = |follows: &dyn Fn(&'t str) -> bool| self.name(rest).is_ok_and(|(rest, _)| follows(rest));
        self.opens_line(self.skip(input))
            && match kind {
                Kind::Template => name_then(&|rest| self.keyword("be")(rest).is_ok()),
                Kind::LexicalRule => name_then(&|rest| self.keyword("as")(rest).is_ok()),
                Kind::Constraint => name_then(&|rest| self.keyword("is")(rest).is_ok()),
                Kind::Word | Kind::Default => name_then(&|rest| self.sees(":", rest)),
                Kind::Rule => self.sees("{", rest) || name_then(&|rest| self.arrow(rest).is_ok()),
                Kind::Parameter | Kind::Include => name_then(&|_| true),
            }
    }

    /// Where the next statement starts; `None` at the end.
    pub fn skip_remarks(&self, mut input: &'t str) -> Option<&'t str> {
        loop {
            input = self.skip(input);
            match self.remark(input) {
                None if input.starts_with('.') => input = &input[1..],
                None => return Some(input).filter(|input| !input.is_empty()),
                Some((_, Remark::End)) => return None,
                Some((rest, Remark::Lexicon)) => {
                    input =
                        self.name(rest).map_or(rest, |(after, _)| if self.at_statement(rest) { rest } else { after })
                }
                Some((rest, Remark::Comment)) => {
                    input = self.skip(&rest[rest.find('\n').unwrap_or(rest.len())..]);
                    while !input.is_empty() && !self.at_statement(input) {
                        input = self.skip(self.any_token(input));
                    }
                }
            }
        }
    }

    /// What a statement defines, as far as can be told without reading it all.
    pub fn head(&self, input: &'t str) -> Option<(Kind, Name)> {
        let (rest, kind) = self.statement_keyword(input)?;
        let name = match kind {
            Kind::Rule => {
                self.rule_name(rest).ok().and_then(|(rest, name)| name.or_else(|| Some(self.name(rest).ok()?.1)))?
            }
            _ => self.name(rest).ok()?.1,
        };
        Some((kind, name))
    }

    pub fn statement(&self, input: &'t str) -> Parsed<'t, Statement> {
        let Some((rest, kind)) = self.statement_keyword(input) else {
            let guess =
                self.bare(input).ok().and_then(|(_, word)| did_you_mean(word, STATEMENTS.map(|(keyword, _)| keyword)));
            let help = guess.unwrap_or_else(|| {
                "a statement starts with Let, Word, Rule, Default, Define, Parameter or Include".into()
            });
            return self.miss(input, "a statement").help(help).fail();
        };
        let named = |what, linker| {
            let (rest, name) = self.require_name(what, rest)?;
            self.require_keyword(linker, rest).map(|(rest, ())| (rest, name))
        };
        let (rest, statement) = match kind {
            Kind::Template => {
                let (rest, name) = named("the template's name", "be")?;
                self.terms(rest).map(|(rest, body)| (rest, Statement::Template(name, body)))?
            }
            Kind::LexicalRule => {
                let (rest, name) = named("the lexical rule's name", "as")?;
                many0(|rest| self.mapping(rest))
                    .parse(rest)
                    .map(|(rest, mappings)| (rest, Statement::LexicalRule(name, mappings)))?
            }
            Kind::Constraint => {
                let (rest, name) = named("the constraint's name", "is")?;
                self.logic(rest).map(|(rest, logic)| (rest, Statement::Constraint(name, logic)))?
            }
            Kind::Word => self.word(rest)?,
            Kind::Default => self.default(rest)?,
            Kind::Rule => self.rule(rest).map(|(rest, rule)| (rest, Statement::Rule(rule.into())))?,
            Kind::Parameter => self.parameter(rest)?,
            Kind::Include => {
                let is_quoted = self.is_quote(rest);
                self.require_name("a file in quotes, or a library module", rest)
                    .map(|(rest, name)| (rest, Statement::Include { name, is_quoted }))?
            }
        };
        match self.sign(".")(rest) {
            Ok((rest, ())) => Ok((rest, statement)),
            Err(_) if self.skip(rest).is_empty() || self.at_statement(rest) => Ok((rest, statement)),
            Err(_) => self.unexpected_after_terms(rest).fail(),
        }
    }

    fn word(&self, input: &'t str) -> Parsed<'t, Statement> {
        let (mut rest, mut name) = self.require_name("the word", input)?;
        let first = rest;
        while let Some((after, next)) = self.name(rest).ok().filter(|_| !self.opens_line(self.skip(rest))) {
            name = Name {
                symbol: Symbol::new(&format!("{} {}", name.symbol.as_str(), next.symbol.as_str())),
                span: name.span.to(next.span),
            };
            rest = after;
            self.check_depth(first, name.symbol.as_str().matches(' ').count())?;
        }
        let (rest, ()) = self.sign(":")(rest)
            .or_else(|_| self.miss(first, "`:`").help("an entry reads `Word cats: Noun <num> = pl.`").fail())?;
        self.terms(rest).map(|(rest, body)| (rest, Statement::Word(name, body)))
    }

    fn default(&self, input: &'t str) -> Parsed<'t, Statement> {
        let (rest, name) = self.require_name("the default's name", input)?;
        let (rest, ()) = self.require(":", rest)?;
        let (rest, antecedent) = self.terms(rest)?;
        let (rest, ()) = self.require("=>", rest)?;
        self.terms(rest).map(|(rest, consequent)| (rest, Statement::Default { name, antecedent, consequent }))
    }

    fn mapping(&self, input: &'t str) -> Parsed<'t, Mapping> {
        if !self.sees("<", input) {
            return no_match(input);
        }
        let (rest, target) = self.path(input)?;
        let mut operator = alt((value(true, self.sign("=>")), value(false, self.sign("="))));
        let (rest, overwrites) = operator.parse(rest).or_else(|_| self.expected(rest, "`=` or `=>`"))?;
        self.value(rest, false).map(|(rest, value)| (rest, Mapping { target, value, overwrites }))
    }

    fn parameter(&self, input: &'t str) -> Parsed<'t, Statement> {
        let (start, _) = opt(self.sign(":")).parse(input)?;
        let follows = |rest, word| self.keyword(word)(rest).ok().map(|(rest, ())| rest);
        let Some((mut rest, which)) =
            PARAMETERS.iter().find_map(|&which| Some((which.split(' ').try_fold(start, follows)?, which)))
        else {
            return self.unknown_parameter(start).fail();
        };
        let mut under = None;
        if which == "features under" {
            (rest, under) = self.require_name("a label", rest).map(|(rest, label)| (rest, Some(label.symbol)))?;
        }
        let title = under.map_or(which.to_owned(), |label| format!("{which} {}", label.as_str()));
        let name = Name { symbol: Symbol::new(&title), span: self.span(start, rest) };
        let (rest, ()) = self.keyword("are")(rest).or_else(|_| self.require_keyword("is", rest))?;
        let feature = |role| {
            self.require_name("a label", rest).map(|(rest, label)| (rest, Parameter::Feature(role, label.symbol)))
        };
        let (rest, parameter) = match (which, under) {
            (_, Some(label)) => {
                self.labels(rest).map(|(rest, labels)| (rest, Parameter::FeaturesUnder(label, labels)))?
            }
            ("start symbol", _) => {
                let (rest, start) = self.require_name("a category", rest)?;
                self.terms(rest).map(|(rest, condition)| (rest, Parameter::Start(start, condition)))?
            }
            ("restrictor", _) => {
                let path = |rest| if self.sees("<", rest) { self.path(rest) } else { no_match(rest) };
                many0(path).parse(rest).map(|(rest, paths)| (rest, Parameter::Restrictor(paths)))?
            }
            ("attribute order", _) => {
                self.labels(rest).map(|(rest, labels)| (rest, Parameter::AttributeOrder(labels)))?
            }
            ("category feature", _) => feature(Role::Category)?,
            ("lexical feature", _) => feature(Role::Lexical)?,
            ("gloss feature", _) => feature(Role::Gloss)?,
            ("rootgloss feature", _) => feature(Role::RootGloss)?,
            ("disjunction", _) => {
                self.switch("packed", "expanded", rest).map(|(rest, on)| (rest, Parameter::Expanded(on)))?
            }
            ("uncategorized phrases", _) => {
                self.switch("X", "anything", rest).map(|(rest, on)| (rest, Parameter::Wildcards(on)))?
            }
            _ => self.switch("counted", "merged", rest).map(|(rest, on)| (rest, Parameter::Merged(on)))?,
        };
        Ok((rest, Statement::Parameter(name, parameter)))
    }

    fn switch(&self, off: &'static str, on: &'static str, input: &'t str) -> Parsed<'t, bool> {
        alt((value(false, self.keyword(off)), value(true, self.keyword(on))))
            .parse(input)
            .or_else(|_| self.expected(input, &format!("`{off}` or `{on}`")))
    }

    fn labels(&self, input: &'t str) -> Parsed<'t, Vec<Symbol>> {
        let label = |rest| {
            if self.at_next_statement(rest) {
                no_match(rest)
            } else {
                self.name(rest).map(|(rest, name)| (rest, name.symbol))
            }
        };
        many1(label).parse(input).or_else(|_| self.expected(input, "a label"))
    }

    fn unknown_parameter(&self, input: &'t str) -> Miss<'t> {
        let words: Vec<_> =
            self.skip(input).split_whitespace().take(2).take_while(|word| !word.eq_ignore_ascii_case("is")).collect();
        let help = did_you_mean(&words.join(" "), PARAMETERS)
            .unwrap_or_else(|| format!("the parameters are: {}", PARAMETERS.join(", ")));
        self.miss(input, "the name of a parameter").help(help)
    }
}
