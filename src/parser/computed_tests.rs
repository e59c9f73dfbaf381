//! NLTK's values from the text of a grammar to the root of a tree, also by way of a `.patr` file.

use super::tests::{assert_counts, count, files, parser_of, values};
use crate::files::convert::to_patr;
use crate::grammar::Grammar;
use crate::limits::Limit;
use crate::testing::grammar;

fn fcfg(lines: &[&str]) -> Grammar {
    files(&[("g.fcfg", &format!("% start S\n{}\n", lines.join("\n")))])
}

/// The sentence has one parse, whose root has these features beside its category.
#[track_caller]
fn assert_root(lines: &[&str], sentence: &str, features: &str) {
    let original = fcfg(lines);
    for own in [grammar(&to_patr(&original)), original] {
        let mut parser = parser_of(own);
        assert_eq!(count(&mut parser, sentence), 1);
        assert_eq!(values(&mut parser, sentence)[0], format!("[{features} cat: S]"));
    }
}

#[test]
fn each_use_of_a_production_has_its_own_variables() {
    let pair = "S[V=<and_(?a,?b)>] -> N[V=?a] N[V=?b]";
    assert_root(&[pair, "N[V=<owl(u,u)>] -> 'o'"], "o o", r#"V: "<and_(owl(u,u),owl(u2,u2))>""#);
    assert_root(&[pair, "N[V=<owl(?a,@a,a)>] -> 'o'"], "o o", r#"V: "<and_(owl(?a,@a,a),owl(?a2,@a2,a2))>""#);
    let twice = ["S[V=<and_(?a,?a,u)>, W=<u>] -> N[V=?a]", "N[V=<u>] -> 'o'"];
    assert_root(&twice, "o", r#"V: "<and_(u2,u2,u)>" W: "<u>""#);
    let stored = ["S[V=<see(?a,?b)>, W=(?s+?t)] -> N[V=?a, W=?s] N[V=?b, W=?t]", "N[V=<@n>, W=(<owl(@n)>)] -> 'o'"];
    assert_root(&stored, "o o", r#"V: "<see(@n,@n2)>" W: "(<owl(@n)>, <owl(@n2)>)""#);
}

#[test]
fn a_variable_stays_shared_until_it_has_a_value() {
    let below = ["C[V=<not_(?v)>, G=?g, H=?h] -> W[V=?v, G=?g, H=?h]", "W[V=<see(?m,?n)>, G=?m, H=?n] -> 'w'"];
    let with = |top| [top, below[0], below[1]];
    assert_root(&with("S[V=?v, G=?g] -> C[V=?v, H=?g]"), "w", r#"G: ?n V: "<not_(see(?m,?n))>""#);
    assert_root(&with("S[V=?v] -> C[V=?v, G=?g, H=?g]"), "w", r#"V: "<not_(see(?m,?m))>""#);
    assert_root(&with("S[V=?v] -> C[V=?v, G=<tim>, H=<bob>]"), "w", r#"V: "<not_(see(tim,bob))>""#);
    assert_counts(fcfg(&with("S -> C[V=?v, G=?v]")), &[("w", 0)]);
}

#[test]
fn logic_is_reduced_and_merged_in_words_and_in_rules() {
    assert_root(&["S[V=?v] -> W[V=?v]", r"W[V=<(\P.P(tim))(\x.hoot(x))>] -> 'w'"], "w", r#"V: "<hoot(tim)>""#);
    let drt = [
        "S[V=<app(?n,?v)>] -> N[V=?n] T[V=?v]",
        "T[V=<?t(?n)>] -> W[V=?t] N[V=?n]",
        r"N[V=<\P.(([x],[owl(x)]) + P(x))>] -> 'owl'",
        r"W[V=<\Q x.Q(\y.([],[hear(x,y)]))>] -> 'hears'",
    ];
    assert_root(&drt, "owl hears owl", r#"V: "<([x,z1],[owl(x), owl(z1), hear(x,z1)])>""#);
}

#[test]
fn tuples_and_sets_hold_any_value() {
    let word =
        "W[A=[N=1, +B, C=T[D='a b']], L=[p, [q]], T=(r'\\d', u'\\x41', \\\n [E=(1)[F=-1], G->(1)]), U={b, a}] -> 'w'";
    let root = |value: &str, expected: &str| {
        let rule = format!("S[V={value}] -> W[A=?a, L=?l, T=?t, U=?u]");
        assert_root(&[&rule, word], "w", &format!("V: {}", crate::syntax::write::quoted(expected)));
    };
    root("(?a, ?l)", "([+B, C=T[D='a b'], N=1], [p, [q]])");
    root("(?t + ?u + None)", r"('\\d', A, [E=[F=-1], G=[F=-1]], {a, b}, None)");
    root("{?u + c + {a} + {/}}", "{a, b, c}");
    root("((?z + a) + ?u + [K=?u])", "(?z + a + {a, b} + [K={a, b}])");
    let matched = ["S -> P[V=([N=1], b)]", "P[V=(?a + b)] -> W[A=?a]", "W[A=[N=1]] -> 'one'", "W[A=[N=2]] -> 'two'"];
    assert_counts(fcfg(&matched), &[("one", 1), ("two", 0)]);
}

#[test]
fn productions_count_once_where_their_values_come_out_the_same() {
    let lines = [
        "S[V=<?f(?a)>] -> N[V=?a] W[V=?f]",
        "S[V=<hoot(?a)>] -> N[V=?a] W[V=?f]",
        "S[V=<hoot(tim)>] -> N[V=?a] W[V=?f]",
        "N[V=<tim>] -> 'tim'\nN[V=<bob>] -> 'bob'",
        "W[V=<hoot>] -> 'hoots'\nW[V=<fly>] -> 'flies'",
    ];
    for own in [grammar(&to_patr(&fcfg(&lines))), fcfg(&lines)] {
        assert_counts(own, &[("tim hoots", 1), ("bob hoots", 2), ("tim flies", 2), ("bob flies", 3)]);
    }
}

#[test]
fn a_structure_without_a_slash_matches_none_that_has_one() {
    let lines = ["S -> A[F=[G=1]] | B/[G=1]", "A[F=[G=1]/N] -> 'a'", "A[F=[H=2]] -> 'b'", "B/N/N -> 'c'\nB/N -> 'd'"];
    assert_counts(fcfg(&lines), &[("a", 0), ("b", 1), ("c", 0), ("d", 1)]);
    assert_counts(fcfg(&["S -> A/N", "A[*slash*=N] -> 'a'"]), &[("a", 1)]);
    assert_root(&["S[V=(/), W=<km/h>, Y='/'] -> W", "W -> 'w'"], "w", r#"V: "()" W: "<km/h>" Y: "/""#);
}

#[test]
fn mistakes_in_values_are_errors() {
    for (line, message) in [
        ("S -> A[F=(1)[]] B[F->(1)]", "nothing before this in its category is marked `(1)`"),
        ("S[F=(1)[], G=(1)[]] -> A", "already has a structure marked `(1)`"),
        ("S[F=(a b)] -> A", "expected `,`, `+` or `)`"),
        (r"S[F='\x4'] -> A", "needs a character's code"),
        (r"S[F=<(\P.P(P))(\P.P(P))>] -> A", "reducing this value reached the limit"),
    ] {
        let errors = fcfg(&[line]).errors();
        assert!(errors[0].message.contains(message), "{line}: {errors:?}");
    }
}

#[test]
fn values_that_grow_without_end_stop_the_parse() {
    let endless = ["S[V=<?f(?f)>] -> B[V=?f]", "B[V=?f] -> A[V=?f]\nA[V=<\\P.P(P)>] -> 'a'"];
    let doubling = ["S[V=(?v + ?v)] -> S[V=?v]", "S[V=(a)] -> 'a'"];
    for lines in [endless, doubling] {
        let mut parser = parser_of(fcfg(&lines));
        parser.store.unifier.limits.set(Limit::Reduction, 1_000);
        parser.parse(parser.tables.read("a"));
        let message = parser.stop_message().unwrap().message;
        assert!(message.contains("1000 steps to reduce") && message.contains("in the rule `S"), "{message}");
    }
}
