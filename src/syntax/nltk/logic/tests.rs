//! Substitution and reduction against de Bruijn's nameless terms, and the notation case by case.

use proptest::prelude::*;

use super::*;
use crate::limits::{Limit, Limits, Stop};
use crate::testing::check;

/// A term in which each variable goes by its name, or else by how many binders stand between it and its own.
#[derive(Clone, Debug, PartialEq)]
enum Term {
    Name(String),
    Index(usize),
    /// The text before the variable and after it and the body, the variable's name, and the body.
    Bind([&'static str; 3], String, Box<Term>),
    /// An application has no sign.
    Pair(&'static str, Box<Term>, Box<Term>),
}

const LAMBDA: [&str; 3] = ["(\\", ".", ")"];
const ALL: [&str; 3] = ["(all ", ".", ")"];
const BOX: [&str; 3] = ["([", "],[", "])"];

impl Term {
    /// So few names make shadowing and the risk of capture common.
    fn any() -> impl Strategy<Value = Term> {
        let name = |names: &'static [&'static str]| prop::sample::select(names).prop_map(String::from);
        name(&["x", "y", "z1", "P", "owl", "?a"]).prop_map(Term::Name).prop_recursive(6, 30, 2, move |inner| {
            let bind = |shape| {
                (name(&["x", "y", "z1", "P"]), inner.clone())
                    .prop_map(move |(name, body)| Term::Bind(shape, name, body.into()))
            };
            let pair = |sign, left: BoxedStrategy<Term>| {
                (left, inner.clone()).prop_map(move |(left, right)| Term::Pair(sign, left.into(), right.into()))
            };
            prop_oneof![
                3 => bind(LAMBDA),
                1 => bind(ALL),
                1 => bind(BOX),
                4 => pair("", bind(LAMBDA).boxed()),
                2 => pair("", inner.clone()),
                1 => pair("&", inner.clone()),
                1 => pair("=", inner.clone()),
            ]
        })
    }

    fn text(&self) -> String {
        match self {
            Term::Name(name) => name.clone(),
            Term::Index(_) => unreachable!("only terms with names are written"),
            Term::Bind([open, middle, close], name, body) => format!("{open}{name}{middle}({}){close}", body.text()),
            Term::Pair(sign, left, right) => format!("(({}) {sign} (({})))", left.text(), right.text()),
        }
    }

    /// By names alone, whatever the expression itself takes its variables to be.
    fn of(expression: &Expression) -> Term {
        let of = |part: &Expression| Box::new(Term::of(part));
        let bind = |shape, variable: &Variable, body| Term::Bind(shape, variable.name.as_str().to_owned(), of(body));
        match expression {
            Expression::Name(name) | Expression::Bound(Variable { name, .. }) => Term::Name(name.as_str().to_owned()),
            Expression::Bind(Binder::Lambda, variable, body) => bind(LAMBDA, variable, body),
            Expression::Bind(Binder::All, variable, body) => bind(ALL, variable, body),
            Expression::Drs(referents, conditions) => bind(BOX, &referents[0], &conditions[0]),
            Expression::Apply(function, argument) => Term::Pair("", of(function), of(argument)),
            Expression::Binary(connective, left, right) => Term::Pair(connective.sign(), of(left), of(right)),
            other => unreachable!("{other} is not generated"),
        }
    }

    /// `scope` has the nearest binder first.
    fn nameless(&self, scope: &[&str]) -> Term {
        match self {
            Term::Name(name) => scope.iter().position(|bound| bound == name).map_or(self.clone(), Term::Index),
            Term::Index(_) => self.clone(),
            Term::Bind(shape, name, body) => {
                Term::Bind(*shape, String::new(), body.nameless(&[&[name.as_str()], scope].concat()).into())
            }
            Term::Pair(sign, left, right) => {
                Term::Pair(sign, left.nameless(scope).into(), right.nameless(scope).into())
            }
        }
    }

    /// `change` is given each leaf, and the number of binders above it.
    fn map(&self, depth: usize, change: &dyn Fn(&Term, usize) -> Term) -> Term {
        match self {
            Term::Bind(shape, name, body) => Term::Bind(*shape, name.clone(), body.map(depth + 1, change).into()),
            Term::Pair(sign, left, right) => {
                Term::Pair(sign, left.map(depth, change).into(), right.map(depth, change).into())
            }
            leaf => change(leaf, depth),
        }
    }

    fn shifted(&self, by: usize) -> Term {
        self.map(0, &|leaf, depth| match leaf {
            Term::Index(index) if *index >= depth => Term::Index(index + by),
            _ => leaf.clone(),
        })
    }

    /// With its leftmost outermost redex contracted, which finds the normal form if there is one.
    fn step(&self) -> Option<Term> {
        match self {
            Term::Pair("", function, argument) if let Term::Bind(LAMBDA, _, body) = &**function => {
                Some(body.map(0, &|leaf, depth| match leaf {
                    Term::Index(index) if *index == depth => argument.shifted(depth),
                    Term::Index(index) if *index > depth => Term::Index(index - 1),
                    _ => leaf.clone(),
                }))
            }
            Term::Pair(sign, left, right) => match left.step() {
                Some(left) => Some(Term::Pair(sign, left.into(), right.clone())),
                None => Some(Term::Pair(sign, left.clone(), right.step()?.into())),
            },
            Term::Bind(shape, name, body) => Some(Term::Bind(*shape, name.clone(), body.step()?.into())),
            Term::Name(_) | Term::Index(_) => None,
        }
    }
}

fn normal_form(mut expression: Expression, argument: &Expression, steps: usize) -> Result<String, Stop> {
    let mut limits = Limits::default();
    limits.set(Limit::Reduction, steps);
    let mut budget = Budget::new(limits);
    expression.fill(&|name| (name.as_str() == "?a").then(|| argument.clone()), &mut budget)?;
    expression.reduce(&mut budget)?;
    expression.name_variables();
    Ok(expression.to_string())
}

#[test]
fn substitution_and_reduction_agree_with_nameless_terms_and_the_text_reads_back() {
    check(400, (Term::any(), Term::any()), |(term, argument)| {
        let read = |text: &str| read_stored(text).unwrap_or_else(|mistake| panic!("{text}: {mistake:?}"));
        let Ok(text) = normal_form(read(&term.text()), &read(&argument.text()), 3_000) else { return };
        let mut expected = term.nameless(&[]).map(0, &|leaf, _| match leaf {
            Term::Name(name) if name == "?a" => argument.nameless(&[]),
            _ => leaf.clone(),
        });
        while let Some(next) = expected.step() {
            expected = next;
        }
        assert_eq!(Term::of(&read(&text)).nameless(&[]), expected, "{text}");
        assert_eq!(normal_form(read(&text), &read("?a"), 10_000), Ok(text));
    });
}

fn applied(written: &str, argument: &str) -> Result<String, Stop> {
    let read = |text| read_written(text, 500).unwrap_or_else(|mistake| panic!("{text}: {mistake:?}"));
    normal_form(read(written), &read(argument), 20_000)
}

#[track_caller]
fn assert_normal_forms(cases: &[(&str, &str)]) {
    for &(written, expected) in cases {
        let text = applied(written, "?a").unwrap();
        assert_eq!(text, expected, "{written}");
        assert_eq!(read_stored(&text).unwrap().to_string(), expected);
    }
}

#[test]
fn each_spelling_of_an_operator_has_its_precedence() {
    assert_normal_forms(&[
        ("A and B ^ C or D implies E iff F", "((((A & B & C) | D) -> E) <-> F)"),
        ("A <=> B => C | D & (E & F)", "(A <-> (B -> (C | (D & (E & F)))))"),
        ("A -> B -> C", "((A -> B) -> C)"),
        ("not !-a == b", "((---a) = b)"),
        ("a != b & c=d", "(-(a = b) & (c = d))"),
        ("some u v.u = v & forall w.owl(w)", "(exists x y.(x = y) & all x.owl(x))"),
        ("exist e2 (hoot(e2, iota u.owl(u)))", "exists e.hoot(e,iota x.owl(x))"),
        (r"\u.\G.G(u)", r"\x P.P(x)"),
        (r"\u.owl(u)(tim) = bob", "(owl(tim) = bob)"),
        ("see(a)(b)", "see(a,b)"),
        ("app(?f , ?b)", "?f(?b)"),
        ("app(?f,?b2)", "app(?f,?b2)"),
        ("+(1+2,10:30,C++,[1])", "+(1+2,10:30,C++,[1])"),
        ("at(1+2,a:b)", "at(1+2,a:b)"),
        ("see(a, \\\n b) & \\ \n\\u.owl(u)", r"(see(a,b) & \x.owl(x))"),
    ]);
}

#[test]
fn drss_are_merged_without_confusing_their_referents() {
    assert_normal_forms(&[
        ("DRS([y x e],[owl(x) fly(e,y)])", "([e,x,y],[owl(x), fly(e,y)])"),
        ("drs([x][owl(x)]) + ([],[hoot(x)])", "([x],[owl(x), hoot(x)])"),
        ("([x],[owl(x)]) + ([x],[elk(x)]) + ([],[hoot(x)])", "([x,z1],[owl(x), elk(z1), hoot(x)])"),
        (r"(\P.(([x],[owl(x)]) + P(x)))(\y.([x],[see(y,x)]))", "([x,z1],[owl(x), see(x,z1)])"),
        (r"(\P.(([x],[owl(x)]) + P))(([],[hoot(x)]))", "([z1],[owl(z1), hoot(x)])"),
        (r"(\P.(P + P))(([x],[owl(x)]))", "([x,z1],[owl(x), owl(z1)])"),
        ("([],[([x],[]) + ([],[owl(x)]) implies ([],[hoot(x)])])", "([],[(([x],[owl(x)]) -> ([],[hoot(x)]))])"),
        ("([x],[]) | ([],[owl(x)])", "(([z1],[]) | ([],[owl(x)]))"),
        ("([x],[]) + -([],[owl(x)])", "(([x],[]) + -([],[owl(x)]))"),
        ("([p],[p:([x],[owl(x)]), say(p)])", "([p],[prop(p, ([x],[owl(x)])), say(p)])"),
        (r"\P Q.(P+Q)", r"\P Q.(P + Q)"),
    ]);
    let continued = |written| applied(written, "([x],[owl(x)])").unwrap();
    assert_eq!(continued("?a + ([],[hoot(x)])"), "([x],[owl(x), hoot(x)])");
    assert_eq!(continued("(?a + ([],[])) -> ([],[hoot(x)])"), "(([x],[owl(x)]) -> ([],[hoot(x)]))");
    assert_eq!(continued(r"\x.(?a + ([],[hoot(x)]))"), r"\y.([x],[owl(x), hoot(y)])");
}

#[test]
fn what_nltk_refuses_is_refused_at_its_place() {
    let cases = [
        (r"\P.(owl(a) & P(a))(b) & (A | B)(c)", "(c)", "a disjunction cannot take an argument"),
        ("all x.(owl(x) & P(x))(b)", "(b)", "a conjunction cannot take an argument"),
        ("-owl(a)(b)", "(b)", "a negation cannot take an argument"),
        ("exists x owl(x)", "owl(x)", "`owl` is not a variable"),
        ("owl()", ")", "expected an expression"),
        ("(owl", "", "expected `)`"),
        ("owl elk", "elk", "expected an operator"),
        ("([x],[A & B])", "& B])", "cannot have `&`"),
        ("all x.([],[])", "all x.([],[])", "cannot have `all`"),
        ("([],[A -> B])", "-> B])", "must be a DRS"),
        ("DRS([x],owl(x))", "owl(x))", "expected `[`"),
        ("([tim],[])", "tim],[])", "`tim` is not a variable"),
    ];
    for (written, rest, message) in cases {
        let mistake = read_written(written, 500).expect_err(written);
        assert!(mistake.message.contains(message), "{written}: {mistake:?}");
        assert_eq!(&written[nom::Offset::offset(written, mistake.at)..], rest);
    }
}

#[test]
fn work_without_an_end_stops_at_a_limit() {
    assert_eq!(applied("?a(?a)", r"\P.P(P)"), Err(Stop::Limit(Limit::Reduction, 20_000)));
    assert_eq!(applied("?a(?a)", r"\P.-P(P)"), Err(Stop::Limit(Limit::Nesting, 500)));
    for piece in ["(", "-", "A & ", r"\x.", "say(", "([],["] {
        let text = piece.repeat(5_000) + "A";
        assert!(read_written(&text, 100).unwrap_err().message.contains("levels of nesting"), "{piece}");
    }
}

#[test]
fn what_nltk_refuses_but_has_a_plain_meaning_is_read() {
    let cases = [
        (r"\subj.run(subj)", r"\x.run(x)"),
        (r"\Pred f.Pred(f(kim))", r"\P x.P(x(kim))"),
        ("f(g(kim), Rain & Snow)", "f(g(kim),(Rain & Snow))"),
    ];
    for (written, expected) in cases {
        let mut expression = read_written(written, 500).unwrap();
        expression.name_variables();
        assert_eq!((expression.to_string().as_str(), expression.variables().count()), (expected, 0));
    }
}
