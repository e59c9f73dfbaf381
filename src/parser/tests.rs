//! The parser against trying every rule on every way of cutting the sentence.

use proptest::prelude::*;

use super::*;
use crate::engine::structure::{Equation, Scratch, Side, Structure, joined};
use crate::grammar::{Grammar, Precedence};
use crate::limits::Limit;
use crate::render::{TreeView, message};
use crate::syntax::{Arrangement, Format, Hints, Source, detect_format, write};
use crate::testing::{check, grammar};

pub fn parser_of(grammar: Grammar) -> Parser {
    assert_eq!(grammar.errors(), []);
    let tables = Arc::new(Tables::new(grammar.into()));
    Parser::new(tables.clone(), tables.goal(None).unwrap(), Unifier::default())
}

/// A grammar of several files, each in the format that it looks to be in.
pub fn files(files: &[(&str, &str)]) -> Grammar {
    let mut grammar = Grammar::default();
    for (name, text) in files {
        grammar.add_source(Source::new(name, text, detect_format(name, text, Hints::default())), Precedence::Adds, 500);
    }
    grammar.refresh(&mut Unifier::default());
    grammar
}

pub fn count(parser: &mut Parser, sentence: &str) -> u64 {
    let count = parser.parse(parser.tables.read(sentence));
    assert_eq!(parser.stop, None, "{sentence}");
    count.try_into().unwrap()
}

#[track_caller]
pub fn assert_counts(grammar: Grammar, expected: &[(&str, u64)]) {
    let mut parser = parser_of(grammar);
    assert_eq!(
        expected.iter().map(|&(sentence, _)| (sentence, count(&mut parser, sentence))).collect::<Vec<_>>(),
        expected
    );
}

/// The values of each node of the first parse.
pub fn values(parser: &mut Parser, sentence: &str) -> Vec<String> {
    count(parser, sentence);
    let trees = parser.trees(1, true).unwrap();
    trees[0].1.iter().map(|values| write::inline(values, &Arrangement::default())).collect()
}

const CATEGORIES: [&str; 3] = ["S", "A", "B"];
const WORDS: [&str; 2] = ["u", "v"];

#[derive(Clone, Debug)]
struct RuleSpec {
    mother: &'static str,
    /// Each with whether it is optional.
    daughters: Vec<(&'static str, bool)>,
    /// Constituents by place, a label for each, and an atom in place of the second.
    equations: Vec<(usize, &'static str, usize, &'static str, Option<&'static str>)>,
}

#[derive(Clone, Debug)]
pub struct GrammarSpec {
    rules: Vec<RuleSpec>,
    words: Vec<(&'static str, &'static str, Features)>,
}

type Features = Vec<(&'static str, &'static str)>;

/// Whether a rule can cover no words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EmptyRules {
    Allowed,
    Excluded,
}

pub fn grammar_spec(empty_rules: EmptyRules) -> impl Strategy<Value = GrammarSpec> {
    let allows_empty = empty_rules == EmptyRules::Allowed;
    let pick = |names: &'static [&'static str]| prop::sample::select(names);
    let label = pick(&["f", "g"]);
    let atom = pick(&["a", "b"]);
    let equation = (0..4usize, label.clone(), 0..4usize, label.clone(), prop::option::weighted(0.3, atom.clone()));
    let daughter = (prop_oneof![9 => pick(&CATEGORIES), 1 => Just("X")], prop::bool::weighted(0.2));
    let rule = (
        pick(&CATEGORIES),
        prop::collection::vec(daughter, usize::from(!allows_empty)..4),
        prop::collection::vec(equation, 0..3),
    )
        .prop_map(move |(mother, mut daughters, mut equations)| {
            equations.retain(|&(left, _, right, ..)| left.max(right) <= daughters.len());
            if !allows_empty && let Some((_, is_optional)) = daughters.first_mut() {
                *is_optional = false;
            }
            RuleSpec { mother, daughters, equations }
        });
    let word = (pick(&WORDS), pick(&CATEGORIES), prop::collection::vec((label, atom), 0..2));
    (prop::collection::vec(rule, 1..5), prop::collection::vec(word, 2..5))
        .prop_map(|(rules, words)| GrammarSpec { rules, words })
}

pub fn sentences() -> Vec<String> {
    (1..=3)
        .flat_map(|length| {
            (0..1 << length)
                .map(move |bits| (0..length).map(|place| WORDS[bits >> place & 1]).collect::<Vec<_>>().join(" "))
        })
        .collect()
}

impl RuleSpec {
    fn name(&self, place: usize) -> String {
        format!("{}_{place}", if place == 0 { self.mother } else { self.daughters[place - 1].0 })
    }

    fn equations(&self, is_present: impl Fn(usize) -> bool) -> Vec<Equation> {
        let path =
            |place: usize, label: &str| [self.name(place).as_str(), label].map(Symbol::new).into_iter().collect();
        let applicable = self
            .equations
            .iter()
            .filter(|&&(left, _, right, _, atom)| is_present(left) && (atom.is_some() || is_present(right)));
        let side = |right, label, atom: Option<&str>| {
            atom.map_or(Side::Path(path(right, label)), |atom| Side::Atom(Symbol::new(atom)))
        };
        applicable
            .map(|&(left, label, right, other, atom)| Equation {
                path: path(left, label),
                value: side(right, other, atom),
            })
            .collect()
    }
}

impl GrammarSpec {
    pub fn text(&self) -> String {
        let rule = |rule: &RuleSpec| {
            let daughter = |(place, &(_, is_optional)): (usize, &(_, bool))| {
                if is_optional { format!("({})", rule.name(place + 1)) } else { rule.name(place + 1) }
            };
            let equations: Vec<_> = rule.equations(|_| true).iter().map(write::equation).collect();
            format!(
                "Rule {} -> {}: {}.\n",
                rule.name(0),
                rule.daughters.iter().enumerate().map(daughter).collect::<Vec<_>>().join(" "),
                equations.join(" ")
            )
        };
        let word = |(form, category, features): &(_, _, Vec<(_, _)>)| {
            format!(
                "Word {form}: <cat> = {category} {}.\n",
                features.iter().map(|(label, atom)| format!("<{label}> = {atom} ")).collect::<String>()
            )
        };
        ["Parameter Start symbol is S.\n".to_owned()]
            .into_iter()
            .chain(self.rules.iter().map(rule))
            .chain(self.words.iter().map(word))
            .collect()
    }

    /// For each tree over `words`, its structure and those of the nodes below it that cover the same words.
    /// `None` if there are too many to list.
    fn trees(&self, words: &[&str], depth: usize, fuel: &mut usize) -> Option<Vec<Vec<Structure>>> {
        let mut scratch = Scratch::default();
        let fact = |path: &[&str], atom: &str| Equation {
            path: path.iter().map(|label| Symbol::new(label)).collect(),
            value: Side::Atom(Symbol::new(atom)),
        };
        let mut trees = Vec::new();
        for (form, category, features) in self.words.iter().filter(|(form, ..)| words == [*form]) {
            let equations: Vec<_> = features
                .iter()
                .chain(&[("cat", *category), ("lex", *form)])
                .map(|(label, atom)| fact(&[label], atom))
                .collect();
            trees.push(vec![Structure::from_equations(&equations, &mut scratch).unwrap()]);
        }
        if depth == 0 {
            return Some(trees);
        }
        let mut below = std::collections::BTreeMap::new();
        for (start, end) in (0..=words.len()).flat_map(|start| (start..=words.len()).map(move |end| (start, end))) {
            below.insert(
                (start, end),
                self.trees(&words[start..end], if end - start == words.len() { depth - 1 } else { DEPTH }, fuel)?,
            );
        }
        for rule in &self.rules {
            // Each partial tree: how far it has come, its daughters by place, and what stands below it over the same words.
            let mut partial = vec![(0, Vec::new(), Vec::new())];
            for (place, &(_, is_optional)) in rule.daughters.iter().enumerate() {
                let mut longer = if is_optional { partial.clone() } else { Vec::new() };
                for ((start, daughters, same), (&(_, end), options)) in partial
                    .iter()
                    .flat_map(|one| below.iter().filter(|(span, _)| span.0 == one.0).map(move |other| (one, other)))
                {
                    for tree in options {
                        *fuel = fuel.checked_sub(1)?;
                        let same = if end - start == words.len() { [&same[..], tree].concat() } else { same.clone() };
                        longer.push((end, [&daughters[..], &[(place + 1, tree[0].clone())]].concat(), same));
                    }
                }
                partial = longer;
            }
            for (_, daughters, same) in partial.into_iter().filter(|(end, ..)| *end == words.len()) {
                let is_present = |place| place == 0 || daughters.iter().any(|(other, _)| *other == place);
                let mut equations = rule.equations(is_present);
                let categories =
                    (0..=rule.daughters.len()).filter(|&place| is_present(place) && !rule.name(place).starts_with('X'));
                equations.extend(categories.map(|place| fact(&[&rule.name(place), "cat"], &rule.name(place)[..1])));
                for (place, daughter) in &daughters {
                    let under = |path: &[Symbol]| joined(&[Symbol::new(&rule.name(*place))], path);
                    let moved = |Equation { path, value }| Equation {
                        path: under(&path),
                        value: if let Side::Path(other) = value { Side::Path(under(&other)) } else { value },
                    };
                    equations.extend(daughter.equations().into_iter().map(moved));
                }
                let mother = Structure::from_equations(&equations, &mut scratch)
                    .map(|whole| whole.below(whole.follow(&[Symbol::new(&rule.name(0))]).unwrap(), &mut scratch));
                trees
                    .extend(mother.filter(|mother| !same.contains(mother)).map(|mother| [vec![mother], same].concat()));
            }
        }
        Some(trees)
    }

    /// `None` where the listing is too long, or has not come to an end.
    fn count(&self, sentence: &str) -> Option<u64> {
        let words: Vec<_> = sentence.split(' ').collect();
        let count = |words: &[&str], depth| Some(self.trees(words, depth, &mut 3_000)?.len());
        let mut pieces = (0..=words.len()).flat_map(|start| (start..=words.len()).map(move |end| start..end));
        pieces
            .all(|piece| {
                count(&words[piece.clone()], DEPTH).is_some_and(|found| count(&words[piece], DEPTH + 1) == Some(found))
            })
            .then_some(())?;
        Some(
            self.trees(&words, DEPTH, &mut 3_000)?
                .iter()
                .filter(|tree| tree[0].atom_at(&[Symbol::CAT]) == Some(Symbol::new("S")))
                .count() as u64,
        )
    }
}

/// How many rules in a row the reference tries over the same words.
const DEPTH: usize = 3;

#[test]
fn counts_agree_with_listing_every_tree() {
    let compared = std::cell::Cell::new(0);
    check(
        30,
        (
            prop::sample::select(&[EmptyRules::Excluded, EmptyRules::Allowed][..]).prop_flat_map(grammar_spec),
            prop::sample::subsequence(sentences(), 3),
        ),
        |(spec, sentences)| {
            let grammar = grammar(&spec.text());
            if grammar.error_count() > 0 {
                return;
            }
            let mut parser = parser_of(grammar);
            for (sentence, expected) in sentences.iter().filter_map(|sentence| Some((sentence, spec.count(sentence)?)))
            {
                assert_eq!(count(&mut parser, sentence), expected, "{sentence} in\n{}", spec.text());
                assert_eq!(parser.trees(20, true).unwrap().len() as u64, expected.min(20));
                compared.set(compared.get() + usize::from(expected > 0));
            }
        },
    );
    assert!(compared.get() > 2);
}

#[test]
fn packed_and_expanded_disjunction_accept_the_same_sentences() {
    let extra = prop::sample::select(
        &[
            "<f> = {a b}",
            "{ <f> = a <g> = b / <f> = b <g> = a }",
            "{ <f> = <g> / <g> = b }",
            "<g> = ~a",
            "if <f> = a then <g> = a",
            "",
        ][..],
    );
    let of_rule = prop::sample::select(
        &[
            "{ <S_0 f> = <A_1 g> / <S_0 f> = <B_2 f> }",
            "<A_1 f> = <B_2 g> not (<A_1 g> = a <B_2 f> = a)",
            "<A_1 g> = <B_2 g> <A_1 f> = <B_2 f>",
        ][..],
    );
    check(
        30,
        (
            grammar_spec(EmptyRules::Excluded),
            prop::collection::vec((extra, prop::sample::select(&CATEGORIES[..])), 4),
            of_rule,
        ),
        |(spec, extras, of_rule)| {
            let rules: String =
                spec.text().lines().filter(|line| !line.starts_with("Word")).collect::<Vec<_>>().join("\n");
            let words: String = extras
                .iter()
                .zip(WORDS.iter().cycle())
                .map(|((extra, category), form)| format!("Word {form}: <cat> = {category} {extra}.\n"))
                .collect();
            let text = format!("{rules}\nRule S_0 -> A_1 B_2: {of_rule}.\n{words}");
            if grammar(&text).error_count() == 0 {
                let mut packed = parser_of(grammar(&text));
                let mut expanded = parser_of(grammar(&format!("{text} Parameter Disjunction is expanded.")));
                for sentence in sentences() {
                    assert_eq!(
                        count(&mut packed, &sentence) > 0,
                        count(&mut expanded, &sentence) > 0,
                        "{sentence} in\n{text}"
                    );
                }
            }
        },
    );
}

#[test]
fn counts_are_exact_however_large_and_disjunction_does_not_spoil_the_packing() {
    let mut parser = parser_of(grammar(
        "Rule S -> S_1 S_2: <S case> = <S_1 case>. Word a: <cat> = S <case> = {nom acc} <own> = {1 2}.",
    ));
    let catalan = (0..59u32).fold(BigUint::from(1u8), |number, n| number * (4 * n + 2) / (n + 2));
    assert_eq!(parser.parse(parser.tables.read(&"a ".repeat(60))), catalan);
    assert!(parser.edges().len() < 60 * 61 * 2);
    assert_eq!(parser.tree(&(catalan - 1u8)).unwrap().unwrap().nodes.len(), 119);
}

#[test]
fn options_are_not_multiplied_out_and_equations_on_what_is_absent_are_dropped() {
    let options: String = (1..=40).map(|n| format!("(A_{n}) ")).collect();
    let equations: String = (1..=40).map(|n| format!("<S last> = <A_{n} kind> ")).collect();
    assert_counts(
        grammar(&format!(
            "Rule S -> {options}: {equations}. Word a: <cat> = A <kind> = 1. Word b: <cat> = A <kind> = 2."
        )),
        &[("a a a", 9_880), ("a b", 0)],
    );
    let either = "Rule S -> {A B / B A / C}: <S head> = <A> <S head> = <C> !<S x> = 1. Word a: <cat> = A. Word b: <cat> = B. Word c: <cat> = C.";
    assert_counts(grammar(either), &[("a b", 1), ("b a", 1), ("c", 1), ("a c", 0)]);
}

#[test]
fn cycles_are_counted_without_repeats_and_a_runaway_is_named() {
    let mut cyclic = parser_of(grammar("Rule S -> A. Rule A -> S. Rule S -> S_1 E. Rule E -> . Word a: <cat> = A."));
    assert_eq!((count(&mut cyclic, "a"), cyclic.is_cyclic()), (1, true));
    let mut runaway =
        parser_of(grammar("Rule {grow} S -> S_1: <S list rest> = <S_1 list>. Word a: <cat> = S <list> = end."));
    runaway.parse(runaway.tables.read("a"));
    assert!(runaway.stop_message().unwrap().message.contains("limit of 500 levels of nesting, in the rule `grow`"));
    runaway.parse(runaway.tables.read(&"a ".repeat(1_001)));
    assert_eq!(runaway.stop, Some(Interruption { stop: Stop::Limit(Limit::Words, 1_000), culprit: None }));
}

#[test]
fn a_sentence_of_a_thousand_words_has_its_tree() {
    let mut parser = parser_of(grammar(
        "Rule S -> S_1 A: <S list rest> = <S_1 list>. Rule S -> B. Word a: <cat> = A. Word b: <cat> = B.",
    ));
    assert_eq!(count(&mut parser, &format!("b {}", "a ".repeat(999))), 1);
    let tree = parser.tree(&BigUint::ZERO).unwrap().unwrap();
    assert!(
        TreeView { parser: &parser, tree: &tree, values: &[], arrangement: &Arrangement::default() }
            .bracketed(0)
            .ends_with("(A a))")
    );
}

#[test]
fn every_node_has_its_final_values() {
    let text = "Rule S -> N VP: <N num> = <VP num> <N case> = nom. Rule VP -> V: <VP num> = <V num> <V top> = +.
        Word it: <cat> = N { <case> = nom <num> = sg / <case> = acc }. Word ran: <cat> = V.";
    let expected =
        ["[cat: S]", "[case: nom cat: N lex: it num: sg]", "[cat: VP num: sg]", "[cat: V lex: ran num: sg top: +]"];
    assert_eq!(values(&mut parser_of(grammar(text)), "it ran"), expected);
}

#[test]
fn tokens_are_taken_as_typed_where_they_are_known() {
    let tables = parser_of(grammar(r#"Rule S -> X '?'. Word US: []. Word us: []. Word Kim: []. Word "'s": []. Word "p.m.": []. Word New York: []. Word new: []."#)).tables;
    for (typed, tokens, unknown) in [
        ("US us Us", "US us us", 0),
        ("“kim’s p.m.?”", "Kim 's p.m. ?", 0),
        ("New York, New us .", "New York new us", 0),
        ("York, (them)", "York them", 2),
    ] {
        let sentence = tables.read(typed);
        assert_eq!((sentence.tokens.join(" ").as_str(), sentence.unknown.len()), (tokens, unknown), "{typed}");
    }
}

#[test]
fn each_kind_of_failure_is_explained() {
    let mut parser = parser_of(grammar(
        "Parameter Start symbol is S <finite> = +.
Rule {clause} S -> NP V: <NP agr> = <V agr> <S finite> = <V finite>.
Rule NP -> D N: <NP agr> = <N agr> <D agr> = <N agr>.
Let Plural be <agr num> = pl.
Word this: <cat> = D <agr num> = sg.
Word the: <cat> = D.
Word owls: <cat> = N Plural.
Word hoots: <cat> = V <agr num> = sg <finite> = +.
Word hooting: <cat> = V <finite> = -.",
    ));
    let explain = |sentence: &str| {
        assert_eq!(count(&mut parser, sentence), 0);
        format!(
            "> {sentence}\n{}\n",
            parser.diagnose().unwrap().messages.iter().map(|one| message(one).text()).collect::<String>()
        )
    };
    insta::assert_snapshot!(
        ["the owls hoots", "this owls hoots", "the owls hooting", "the owls", "hoots the owls", "the owl hoots"]
            .map(explain)
            .concat()
    );
}

#[test]
fn a_format_is_told_from_the_content() {
    let is = |name: &str, text: &str| {
        format!("{:?}", detect_format(name, text, Hints::default())).chars().take(8).collect::<String>()
    };
    assert_eq!(is("g.grm", "% start S\nS -> NP[N=?n] 'x'\n"), "Nltk(Dia");
    assert_eq!(is("g.txt", "| a comment\nRule S = NP VP\n"), "Grm('|')");
    assert_eq!(is("g.cfg", "Let A be B.\nRule S -> A: !<S a> = b.\n"), "Patr");
    assert_eq!(is("g.patr", "\\w cat\n\\c N\n"), "Lex(';',");
    assert_eq!(is("g.lex", "\\a < N cat >\n\\w cat\n"), "Ana");
    assert_eq!(detect_format("g.patr", "Word a: <b> = c.", Hints::default()), Format::Patr);
}
