//! Reading logic, as NLTK's `LogicParser` or its `DrtParser` does.
//!
//! Three things that they refuse have a plain meaning, and are read: a bound variable with a long name, a predicate of
//! one lower-case letter, and a connective in an argument.

use super::token::{self, Precedence};
use super::{Binder, Connective, Expression, Sort, Variable, is_variable};
use crate::engine::structure::Symbol;
use crate::limits::{Limit, Stop, deep};
use crate::syntax::nltk::mistake::Mistake;
use crate::syntax::nltk::space::skip_space;

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    FirstOrder,
    Drt,
    /// What this program has written. Substitution can mix the other two, and make what neither would read.
    Stored,
}

type Read<'t, T = Expression> = Result<T, Mistake<'t>>;

/// The text between `<` and `>` in a grammar. NLTK has to be told whether that is DRT; here the text itself tells.
pub fn read_written(text: &str, nesting: usize) -> Read<'_> {
    if let Some(application) = app(text) {
        return Ok(application);
    }
    let as_drt = || Reader::read(text, Notation::Drt, &['+', '[', ']', ':'], nesting);
    if has_drs(text) {
        return as_drt();
    }
    if text.contains(['+', ':'])
        && let Ok(expression) = as_drt()
        && expression.subexpressions().all(joins_only_drss)
    {
        return Ok(expression);
    }
    Reader::read(text, Notation::FirstOrder, &[], nesting)
}

pub fn read_stored(text: &str) -> Read<'_> {
    let brackets: &[char] = if has_drs(text) { &['[', ']'] } else { &[] };
    Reader::read(text, Notation::Stored, brackets, 2 * Limit::Nesting.ceiling())
}

/// `app(?f,?a)` is an old way to write `?f(?a)`. NLTK takes it so only if both names are lower-case letters.
fn app(text: &str) -> Option<Expression> {
    let variable = |input: &str| {
        let letters = input.strip_prefix('?')?;
        let is_plain = !letters.is_empty() && letters.bytes().all(|byte| byte.is_ascii_lowercase());
        is_plain.then(|| Box::new(Expression::Name(Symbol::new(input))))
    };
    let (before, argument) = text.strip_prefix("app(")?.strip_suffix(')')?.split_once(',')?;
    let (function, space) = token::split(before, &[]);
    if !before.starts_with('?') || !skip_space(space).is_empty() {
        return None;
    }
    Some(Expression::Apply(variable(function)?, variable(skip_space(argument))?))
}

/// Whether `DRS([` or `([...],[` stands anywhere.
fn has_drs(text: &str) -> bool {
    text.match_indices('(').any(|(place, _)| {
        let Some(inside) = skip_space(&text[place + 1..]).strip_prefix('[') else { return false };
        let keyword = text[..place].trim_end().as_bytes().last_chunk::<3>();
        let after_referents = skip_space(inside.split_once(']').map_or("", |(_, after)| after));
        keyword.is_some_and(|keyword| keyword.eq_ignore_ascii_case(b"DRS"))
            || skip_space(after_referents.strip_prefix(',').unwrap_or(after_referents)).starts_with('[')
    })
}

/// False of `1+2` and `10:30`, which are constants of first-order logic.
fn joins_only_drss(expression: &Expression) -> bool {
    let may_be_drs = |part: &Expression| match part {
        Expression::Name(name) => is_variable(name.as_str()) && !is_individual(*name),
        Expression::Bound(variable) => !is_individual(variable.name),
        _ => true,
    };
    match expression {
        Expression::Binary(Connective::Concatenation, left, right) => may_be_drs(left) && may_be_drs(right),
        Expression::Proposition(_, content) => may_be_drs(content),
        _ => true,
    }
}

pub(super) fn is_individual(name: Symbol) -> bool {
    matches!(Sort::of(name.as_str()), Some(Sort::Individual | Sort::Event))
}

struct Reader<'t> {
    rest: &'t str,
    notation: Notation,
    further_signs: &'static [char],
    nesting: usize,
    depth: usize,
}

impl<'t> Reader<'t> {
    fn read(text: &'t str, notation: Notation, further_signs: &'static [char], nesting: usize) -> Read<'t> {
        let mut reader = Reader { rest: text, notation, further_signs, nesting, depth: 0 };
        let mut expression = reader.expression(Precedence::Loosest)?;
        if !reader.peek().is_empty() {
            return Err(reader.expected("an operator or `>`"));
        }
        expression.bind_names();
        Ok(expression)
    }

    fn peek(&self) -> &'t str {
        token::split(self.rest, self.further_signs).0
    }

    fn next(&mut self) -> &'t str {
        let (token, rest) = token::split(self.rest, self.further_signs);
        self.rest = rest;
        token
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.next();
        }
        is_next
    }

    fn require(&mut self, token: &str) -> Read<'t, ()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn expected(&self, what: &str) -> Mistake<'t> {
        let token = self.peek();
        let found = if token.is_empty() { "its end".to_owned() } else { format!("`{token}`") };
        let mistake = Mistake::new(token, format!("expected {what} in this logic value, found {found}"));
        match self.connective() {
            Some(_) if what.contains([')', ']']) => mistake.help(format!("put parentheses around `… {token} …`")),
            _ => mistake,
        }
    }

    fn is_name(&self, token: &str) -> bool {
        token::is_name(token) && !token.starts_with(self.further_signs)
    }

    fn connective(&self) -> Option<Connective> {
        let connective = Connective::spelt(self.peek())?;
        (connective != Connective::Concatenation || self.notation != Notation::FirstOrder).then_some(connective)
    }

    fn check_depth(&self, depth: usize) -> Read<'t, ()> {
        if depth > self.nesting {
            return Err(Mistake::stopped(self.peek(), Stop::Limit(Limit::Nesting, self.nesting)));
        }
        Ok(())
    }

    /// As much as can be read with operators that are tighter than `context`.
    fn expression(&mut self, context: Precedence) -> Read<'t> {
        self.depth += 1;
        self.check_depth(self.depth)?;
        let mut left = deep(|| self.operand(context))?;
        loop {
            left = match self.connective() {
                Some(connective) if connective.precedence() < context => self.binary(connective, left)?,
                None if self.peek() == "(" && Precedence::Application <= context => self.application(left)?,
                _ => break,
            };
            self.check_depth(left.height())?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, context: Precedence) -> Read<'t> {
        let token = self.peek();
        if let Some(binder) = Binder::spelt(token) {
            return self.binding(binder);
        }
        if token::is_negation(token) {
            self.next();
            return Ok(Expression::Not(self.expression(Precedence::Negation)?.into()));
        }
        if self.notation == Notation::Drt && token.eq_ignore_ascii_case("DRS") {
            self.next();
            self.require("(")?;
            return self.drs(context);
        }
        if self.take("(") {
            if self.further_signs.contains(&'[') && self.peek() == "[" {
                return self.drs(context);
            }
            let inner = self.expression(Precedence::Loosest)?;
            self.require(")")?;
            return Ok(inner);
        }
        if self.is_name(token) { self.named() } else { Err(self.expected("an expression")) }
    }

    /// A name, with its arguments or with the DRS that it labels.
    fn named(&mut self) -> Read<'t> {
        let token = self.next();
        let name = Expression::Name(Symbol::new(token));
        if self.notation == Notation::Drt && self.take(":") {
            return Ok(Expression::Proposition(name.into(), self.expression(Precedence::Quantifier)?.into()));
        }
        if self.peek() != "(" {
            return Ok(name);
        }
        // NLTK writes `p:DRS` as `prop(p, DRS)`. No other list of arguments is written with a space.
        let has_space = || self.rest.split_once(',').is_some_and(|(_, after)| after.starts_with(' '));
        if self.notation == Notation::Stored && token == "prop" && has_space() {
            self.next();
            let label = self.expression(Precedence::Application)?;
            self.require(",")?;
            let content = self.expression(Precedence::Application)?;
            self.require(")")?;
            return Ok(Expression::Proposition(label.into(), content.into()));
        }
        self.application(name)
    }

    fn binary(&mut self, connective: Connective, left: Expression) -> Read<'t> {
        let token = self.next();
        if self.notation == Notation::Drt {
            check_in_drt(token, connective, &left)?;
        }
        let binary = Expression::Binary(connective, left.into(), self.expression(connective.precedence())?.into());
        Ok(if token == "!=" { Expression::Not(binary.into()) } else { binary })
    }

    fn application(&mut self, mut function: Expression) -> Read<'t> {
        let opening = self.next();
        if self.notation != Notation::Stored {
            check_function(opening, &function)?;
        }
        for count in 1.. {
            self.check_depth(count)?;
            function = Expression::Apply(function.into(), self.expression(Precedence::Loosest)?.into());
            if !self.take(",") {
                break;
            }
        }
        if !self.take(")") {
            return Err(self.expected("`,` or `)`"));
        }
        self.check_depth(function.height())?;
        Ok(function)
    }

    fn binding(&mut self, binder: Binder) -> Read<'t> {
        let token = self.next();
        if self.notation == Notation::Drt && binder != Binder::Lambda {
            let mistake = Mistake::new(token, format!("a value with a DRS cannot have `{token}`"));
            return Err(mistake.help("make the variable a referent: `([x],[…])`, or `([x],[…]) -> ([],[…])` for `all`"));
        }
        let mut names = vec![self.name()?];
        while self.is_name(self.peek()) {
            self.check_depth(names.len())?;
            names.push(self.name()?);
        }
        // Without the period, a long name is more likely to be the start of the body.
        let has_period = self.take(".");
        let variable = |name| if has_period { Ok(Variable::fresh(Symbol::new(name))) } else { short_variable(name) };
        let variables = names.into_iter().map(variable).collect::<Read<Vec<_>>>()?;
        let mut body = self.expression(binder.precedence())?;
        for variable in variables.into_iter().rev() {
            body = Expression::Bind(binder, variable, body.into());
        }
        self.check_depth(body.height())?;
        Ok(body)
    }

    fn name(&mut self) -> Read<'t, &'t str> {
        if self.is_name(self.peek()) { Ok(self.next()) } else { Err(self.expected("a variable")) }
    }

    /// What follows the `(` of a DRS. As in NLTK, its conditions are read in the `context` of the DRS itself.
    fn drs(&mut self, context: Precedence) -> Read<'t> {
        let referents = self.list(|reader| short_variable(reader.name()?))?;
        self.take(",");
        let conditions = self.list(|reader| reader.expression(context))?;
        self.require(")")?;
        Ok(Expression::Drs(referents, conditions))
    }

    /// In square brackets. Commas may be left out.
    fn list<T>(&mut self, member: impl Fn(&mut Self) -> Read<'t, T>) -> Read<'t, Vec<T>> {
        self.require("[")?;
        let mut members = Vec::new();
        while !self.take("]") {
            if self.connective().is_some() || matches!(self.peek(), "" | ")") {
                return Err(self.expected("`,` or `]`"));
            }
            if !members.is_empty() {
                self.take(",");
            }
            members.push(member(self)?);
        }
        Ok(members)
    }
}

fn short_variable(name: &str) -> Read<'_, Variable> {
    if Sort::of(name).is_none() {
        let help = "a variable is one letter and any digits, such as `x`, `e1` or `P`; a `.` follows the last";
        return Err(Mistake::new(name, format!("`{name}` is not a variable that can be bound")).help(help));
    }
    Ok(Variable::fresh(Symbol::new(name)))
}

fn check_function<'t>(opening: &'t str, function: &Expression) -> Read<'t, ()> {
    let what = match function {
        Expression::Name(_) | Expression::Bound(_) | Expression::Apply(..) | Expression::Bind(Binder::Lambda, ..) => {
            return Ok(());
        }
        Expression::Bind(..) => "a quantified formula",
        Expression::Not(_) => "a negation",
        Expression::Drs(..) | Expression::Proposition(..) => "a DRS",
        Expression::Binary(Connective::Equals, ..) => "an equation",
        Expression::Binary(Connective::And, ..) => "a conjunction",
        Expression::Binary(Connective::Or, ..) => "a disjunction",
        Expression::Binary(Connective::Implies, ..) => "an implication",
        Expression::Binary(Connective::Iff, ..) => "an equivalence",
        Expression::Binary(Connective::Concatenation, ..) => "a concatenation",
    };
    let help = "to apply a lambda term, put all of it in parentheses: `(\\P.…)(…)`";
    Err(Mistake::new(opening, format!("{what} cannot take an argument")).help(help))
}

fn check_in_drt<'t>(token: &'t str, connective: Connective, left: &Expression) -> Read<'t, ()> {
    let is_drs = matches!(left, Expression::Drs(..) | Expression::Binary(Connective::Concatenation, ..));
    let absent = || Mistake::new(token, format!("a value with a DRS cannot have `{token}`"));
    match connective {
        Connective::And => Err(absent().help("put a comma between conditions, and `+` between DRSs")),
        Connective::Iff => Err(absent().help("write an implication each way")),
        Connective::Implies if !is_drs => {
            Err(Mistake::new(token, format!("the left side of `{token}` must be a DRS")).help("write `([],[…])`"))
        }
        _ => Ok(()),
    }
}
