//! The logic of NLTK's `<...>` values: reading, substitution and beta reduction.
//!
//! Bound variables are kept as de Bruijn indices and named afresh when written, so that terms
//! which differ only in those names are written alike.

use crate::limits::deep;

/// Bounds on the depth of a term as written, and on the work of reducing one.
const DEEPEST: usize = 400;
const MOST_WORK: usize = 200_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Lambda {
    Free(String),
    /// How many binders stand between the variable and its own.
    Bound(usize),
    Apply(Box<Lambda>, Box<Lambda>),
    /// The binder, the letters that suit its variable's type, and the body.
    Bind(&'static str, &'static str, Box<Lambda>),
    Not(Box<Lambda>),
    Binary(&'static str, Box<Lambda>, Box<Lambda>),
}

/// Each operator's spellings, the usual one first, and its rank. A lower rank binds more tightly.
const BINDERS: [(&[&str], u8); 4] =
    [(&["\\"], 1), (&["exists", "some", "exist"], 5), (&["all", "forall"], 5), (&["iota"], 5)];
const CONNECTIVES: [(&[&str], u8); 6] = [
    (&["=", "=="], 4),
    (&["!="], 4),
    (&["&", "and", "^"], 6),
    (&["|", "or"], 7),
    (&["->", "implies", "=>"], 8),
    (&["<->", "iff", "<=>"], 9),
];
const NOT_RANK: u8 = 2;
const APPLICATION_RANK: u8 = 3;
const SIGNS: [&str; 17] =
    ["<->", "<=>", "->", "=>", "==", "!=", "=", "&", "^", "|", "-", "!", "\\", ".", "(", ")", ","];

struct Reader<'t> {
    rest: &'t str,
    scope: Vec<&'t str>,
    work: usize,
}

impl<'t> Reader<'t> {
    fn peek(&self) -> &'t str {
        let rest = self.rest.trim_start();
        let sign_at = |text: &str| SIGNS.into_iter().find(|sign| text.starts_with(sign));
        let name_end = || {
            rest.char_indices()
                .find(|&(place, c)| c.is_whitespace() || sign_at(&rest[place..]).is_some())
                .map_or(rest.len(), |(place, _)| place)
        };
        &rest[..sign_at(rest).map_or_else(name_end, str::len)]
    }

    fn next(&mut self) -> &'t str {
        let token = self.peek();
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn take(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expression(&mut self, context: u8, depth: usize) -> Result<Lambda, &'static str> {
        let mut left = deep(|| self.primary(depth + 1))?;
        loop {
            self.work += 1;
            let connective =
                CONNECTIVES.iter().find(|(spellings, rank)| *rank < context && spellings.contains(&self.peek()));
            left = match connective {
                _ if depth > DEEPEST || self.work > MOST_WORK / 10 => return Err("this logic value is too large"),
                Some(&(spellings, rank)) => {
                    self.next();
                    let right = self.expression(rank, depth + 1)?.into();
                    if spellings[0] == "!=" {
                        Lambda::Not(Lambda::Binary("=", left.into(), right).into())
                    } else {
                        Lambda::Binary(spellings[0], left.into(), right)
                    }
                }
                None if APPLICATION_RANK <= context && self.peek() == "(" => self.arguments(left, depth)?,
                None => return Ok(left),
            };
        }
    }

    fn arguments(&mut self, mut function: Lambda, depth: usize) -> Result<Lambda, &'static str> {
        while self.next() != ")" {
            function = Lambda::Apply(function.into(), self.expression(u8::MAX, depth + 1)?.into());
            if !matches!(self.peek(), "," | ")") {
                return Err("an argument list in this logic value is not closed");
            }
        }
        Ok(function)
    }

    fn primary(&mut self, depth: usize) -> Result<Lambda, &'static str> {
        let token = self.next();
        match token {
            _ if depth > DEEPEST => Err("this logic value is too large"),
            "-" | "!" | "not" => Ok(Lambda::Not(self.expression(NOT_RANK, depth)?.into())),
            "(" => Some(self.expression(u8::MAX, depth)?)
                .filter(|_| self.take(")"))
                .ok_or("a `(` in this logic value is never closed"),
            _ if let Some(&(spellings, rank)) = BINDERS.iter().find(|(spellings, _)| spellings.contains(&token)) => {
                self.binding(spellings[0], rank, depth)
            }
            _ if token.is_empty() || SIGNS.contains(&token) => Err("this logic value lacks a term"),
            name => {
                let term = self
                    .scope
                    .iter()
                    .rev()
                    .position(|bound| *bound == name)
                    .map_or_else(|| Lambda::Free(name.to_owned()), Lambda::Bound);
                if self.peek() == "(" { self.arguments(term, depth) } else { Ok(term) }
            }
        }
    }

    fn binding(&mut self, binder: &'static str, rank: u8, depth: usize) -> Result<Lambda, &'static str> {
        let variable = Some(self.next())
            .filter(|name| !name.is_empty() && !SIGNS.contains(name) && depth <= DEEPEST)
            .ok_or("a binder in this logic value lacks its variable")?;
        let letters = match variable.chars().next() {
            Some('e') => "e",
            Some(first) if first.is_uppercase() => "PQR",
            _ => "xyz",
        };
        self.scope.push(variable);
        let body = if self.take(".") || SIGNS.contains(&self.peek()) {
            self.expression(rank, depth)
        } else {
            deep(|| self.binding(binder, rank, depth + 1))
        };
        self.scope.pop();
        Ok(Lambda::Bind(binder, letters, body?.into()))
    }
}

impl Lambda {
    pub fn read(text: &str) -> Result<Lambda, &'static str> {
        let mut reader = Reader { rest: text, scope: Vec::new(), work: 0 };
        Some(reader.expression(u8::MAX, 0)?)
            .filter(|_| reader.peek().is_empty())
            .ok_or("this logic value has something left over at its end")
    }

    fn children(&self) -> impl Iterator<Item = &Lambda> {
        let (first, second) = match self {
            Lambda::Free(_) | Lambda::Bound(_) => (None, None),
            Lambda::Not(only) | Lambda::Bind(_, _, only) => (Some(only), None),
            Lambda::Apply(first, second) | Lambda::Binary(_, first, second) => (Some(first), Some(second)),
        };
        first.into_iter().chain(second).map(|child| &**child)
    }

    /// The same kind of term over other children. `change` is told how many binders it has come under: 0 or 1.
    fn with_children(&self, mut change: impl FnMut(&Lambda, usize) -> Option<Lambda>) -> Option<Lambda> {
        let mut child = |child: &Lambda, binders| deep(|| change(child, binders)).map(Box::new);
        Some(match self {
            Lambda::Free(_) | Lambda::Bound(_) => self.clone(),
            Lambda::Not(only) => Lambda::Not(child(only, 0)?),
            Lambda::Bind(binder, letters, body) => Lambda::Bind(binder, letters, child(body, 1)?),
            Lambda::Apply(function, argument) => Lambda::Apply(child(function, 0)?, child(argument, 0)?),
            Lambda::Binary(connective, left, right) => Lambda::Binary(connective, child(left, 0)?, child(right, 0)?),
        })
    }

    pub fn free_names(&self) -> Vec<&str> {
        let (mut names, mut agenda) = (Vec::new(), vec![self]);
        while let Some(term) = agenda.pop() {
            names.extend(if let Lambda::Free(name) = term { Some(name.as_str()) } else { None });
            agenda.extend(term.children());
        }
        names
    }

    pub fn substituted(&self, replacement: &impl Fn(&str) -> Option<Lambda>) -> Lambda {
        let replaced = if let Lambda::Free(name) = self {
            replacement(name)
        } else {
            self.with_children(|child, _| Some(child.substituted(replacement)))
        };
        replaced.unwrap_or_else(|| self.clone())
    }

    /// The normal form, if it is reached within the bound on work.
    pub fn reduced(&self) -> Option<Lambda> {
        self.reduce(&mut { MOST_WORK })
    }

    fn reduce(&self, fuel: &mut usize) -> Option<Lambda> {
        *fuel = fuel.checked_sub(1)?;
        match self.with_children(|child, _| child.reduce(fuel))? {
            Lambda::Apply(ref function, ref argument) if let Lambda::Bind("\\", _, body) = &**function => {
                let instance = body.instantiate(argument, 0, fuel)?;
                deep(|| instance.reduce(fuel))
            }
            normal => Some(normal),
        }
    }

    /// Puts `argument` for the variable that is bound `depth` binders up, which goes away.
    fn instantiate(&self, argument: &Lambda, depth: usize, fuel: &mut usize) -> Option<Lambda> {
        *fuel = fuel.checked_sub(1)?;
        match *self {
            Lambda::Bound(index) if index == depth => argument.shifted(depth, 0, fuel),
            Lambda::Bound(index) => Some(Lambda::Bound(index - usize::from(index > depth))),
            _ => self.with_children(|child, binders| child.instantiate(argument, depth + binders, fuel)),
        }
    }

    fn shifted(&self, by: usize, depth: usize, fuel: &mut usize) -> Option<Lambda> {
        *fuel = fuel.checked_sub(1)?;
        match *self {
            Lambda::Bound(index) if index >= depth => Some(Lambda::Bound(index + by)),
            _ => self.with_children(|child, binders| child.shifted(by, depth + binders, fuel)),
        }
    }

    pub fn text(&self) -> String {
        self.write(&mut Vec::new(), &self.free_names())
    }

    fn write(&self, scope: &mut Vec<String>, taken: &[&str]) -> String {
        let part = |term: &Lambda, scope: &mut Vec<String>| deep(|| term.write(scope, taken));
        match self {
            Lambda::Free(name) => name.clone(),
            Lambda::Bound(index) => scope[scope.len() - 1 - index].clone(),
            Lambda::Not(only) => format!("-{}", part(only, scope)),
            Lambda::Binary("=", left, right) if matches!(**left, Lambda::Bind(..) | Lambda::Not(_)) => {
                format!("(({}) = {})", part(left, scope), part(right, scope))
            }
            Lambda::Binary(connective, left, right) => {
                format!("({} {connective} {})", part(left, scope), part(right, scope))
            }
            Lambda::Apply(..) => {
                let (mut function, mut arguments) = (self, Vec::new());
                while let Lambda::Apply(inner, argument) = function {
                    arguments.insert(0, part(argument, scope));
                    function = inner;
                }
                let head = part(function, scope);
                if function.children().next().is_none() {
                    format!("{head}({})", arguments.join(","))
                } else {
                    format!("({head})({})", arguments.join(","))
                }
            }
            Lambda::Bind(binder, letters, body) => {
                let numbered = (0..).flat_map(|round: usize| {
                    letters
                        .chars()
                        .map(move |letter| if round == 0 { letter.to_string() } else { format!("{letter}{round}") })
                });
                let name = numbered
                    .into_iter()
                    .find(|name| !scope.contains(name) && !taken.contains(&name.as_str()))
                    .unwrap_or_default();
                scope.push(name.clone());
                let (inner, opening) =
                    (part(body, scope), if *binder == "\\" { "\\".to_owned() } else { format!("{binder} ") });
                scope.pop();
                let is_run = matches!(**body, Lambda::Bind(next, ..) if next == *binder);
                if is_run {
                    format!("{opening}{name} {}", &inner[opening.len()..])
                } else {
                    format!("{opening}{name}.{inner}")
                }
            }
        }
    }
}
