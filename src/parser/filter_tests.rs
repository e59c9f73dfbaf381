//! The short cuts against the long way round.

use proptest::prelude::*;

use super::tests::{assert_counts, count, files, parser_of, usable_parser};
use super::*;
use crate::testing::language::{GrammarSpec, Source, Term, Value};
use crate::testing::{ATOMS, EmptyRules, Mix, check, described, grammar, grammar_spec, symbol};

/// Under an observer every pair is unified, whatever its signatures say.
#[derive(Default)]
struct Failures(usize);

impl ChartObserver for Failures {
    fn notice(&mut self, attempt: Attempt) {
        self.0 += usize::from(attempt.results.is_empty());
    }
}

/// Signatures are made of atoms, so each constituent and each word is given one more.
fn crowded_grammar(mix: Mix) -> impl Strategy<Value = GrammarSpec> {
    (grammar_spec(mix, EmptyRules::Excluded), prop::collection::vec(symbol(&ATOMS), 24)).prop_map(
        move |(mut spec, atoms)| {
            let label = Symbol::new("k");
            let mut values = atoms.into_iter().map(Value::Atom);
            for word in &mut spec.words {
                word.body = word.body.and(&Term::Equation(vec![label], values.next().unwrap()));
            }
            for rule in &mut spec.rules {
                for (place, value) in (0..rule.constituents.len().min(2)).zip(&mut values) {
                    rule.body = rule.body.and(&Term::Equation(vec![rule.label(place), label], value));
                }
                if mix.operations && values.next() == Some(Value::Atom(Symbol::new(ATOMS[0]))) {
                    rule.unions.push((vec![rule.label(0), label], Source::Path(vec![rule.label(1), label])));
                }
            }
            spec
        },
    )
}

#[test]
fn the_quick_check_leaves_the_chart_as_it_would_be_without() {
    let failures = std::cell::Cell::new(0);
    check(40, crowded_grammar(Mix::POSITIVE), |spec| {
        let mut quick = usable_parser(&spec.text());
        let tables = quick.tables.clone();
        let mut slow = quick.fresh_copy();
        let mut observer = Failures::default();
        let chart = |parser: &Parser| -> Vec<_> {
            parser.edges().into_iter().map(|edge| (parser.edge(edge).label, parser.derivations(edge))).collect()
        };
        for sentence in ["u v", "v u u v"].map(|text| tables.read(text)) {
            let counts =
                (quick.parse_observed(sentence.clone(), &mut ()), slow.parse_observed(sentence, &mut observer));
            if slow.stop.is_some() {
                return;
            }
            assert_eq!(counts.0, counts.1);
            assert_eq!(chart(&quick), chart(&slow));
        }
        failures.set(failures.get() + observer.0);
    });
    assert!(failures.get() > 25, "{failures:?}");
}

#[test]
fn filtering_by_features_leaves_the_same_trees_in_the_same_order() {
    let (saved, parsed) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let grammars = crowded_grammar(Mix { operations: true, ..Mix::POSITIVE });
    check(65, (grammars, any::<bool>()), |(spec, is_expanded)| {
        let text = spec.text() + if is_expanded { "Parameter Disjunction is expanded." } else { "" };
        let mut narrow = usable_parser(&text);
        let tables = narrow.tables.clone();
        let mut wide = narrow.fresh_copy();
        let trees = |parser: &mut Parser| -> Vec<Vec<_>> {
            let trees = parser.trees(10, false).unwrap();
            let node = |parser: &Parser, edge| (parser.edge(edge).span, parser.description_of(edge).clone());
            trees.iter().map(|(tree, _)| tree.nodes.iter().map(|one| node(parser, one.edge)).collect()).collect()
        };
        for sentence in ["u", "u v", "v u v"].map(|text| tables.read(text)) {
            let counts = (narrow.parse(sentence.clone()), wide.parse_observed(sentence, &mut ()));
            if wide.stop.is_some() {
                return;
            }
            assert_eq!(counts.0, counts.1, "{text}");
            assert_eq!(trees(&mut narrow), trees(&mut wide), "{text}");
            saved.set(saved.get() + wide.edges().len() - narrow.edges().len());
            parsed.set(parsed.get() + wide.roots().len());
        }
    });
    assert!(saved.get() > 12 && parsed.get() > 12, "{saved:?} {parsed:?}");
}

#[test]
fn a_phrase_is_not_filtered_out_for_a_value_that_its_rule_replaces() {
    let words = "Word a: <cat> = W <h f> = x. Word b: <cat> = W <h f> = y.";
    for rule in ["<A h f> = x <A h f> <= y", "<A h> = <W h> <A h f> = x <W h f> <= y", "<A h> = x <A h f> <= y"] {
        assert_counts(grammar(&format!("Rule S -> A: <A h f> = y. Rule A -> W: {rule}. {words}")), &[("a", 1)]);
    }
    let computed = "S -> A[V=<of(tim)>]\nS -> A[V=<g>] A\nA[V=<of(?v)>] -> W[V=?v]\nW[V=<tim>] -> 'a'\n";
    assert_counts(files(&[("a.fcfg", computed)]), &[("a", 1)]);
}

#[test]
fn a_daughter_that_clashes_in_an_atom_is_refused_without_unifying() {
    let mut parser = parser_of(grammar(
        "Rule S -> N V: <N agr number> = <V agr number>.
         Word we: <cat> = N <agr number> = pl.  Word runs: <cat> = V <agr number> = sg.",
    ));
    assert_eq!(count(&mut parser, "we runs"), 0);
    let store = &parser.store;
    let verb = store.constituents.len() - 1;
    assert!(store.expectations.items.last().unwrap().demand.clashes(&store.signatures[verb]));
}

#[test]
fn values_without_codes_of_their_own_are_still_told_apart() {
    let words = (0..200).map(|n| format!("Word a{n}: <cat> = A <f> = v{n}. Word b{n}: <cat> = B <f> = v{n}.\n"));
    let text = "Rule S -> A B: <A f> = <B f>. Word c: <cat> = B <f g> = x. Word d: <cat> = A <f h> = y.\n".to_owned();
    let expected = [("a0 b0", 1), ("a0 b199", 0), ("a199 b199", 1), ("a198 b199", 0), ("a199 c", 0), ("d c", 1)];
    assert_counts(grammar(&(text + &words.collect::<String>())), &expected);
}

#[test]
fn a_matrix_built_in_one_piece_equals_its_equations() {
    let field = (prop::sample::select(&["f", "g", "h"][..]), prop::sample::select(&["a", "b", "$1", "$2", "[]"][..]));
    let matrix = (prop::sample::select(&["f", "g", "h"][..]), prop::collection::vec(field, 1..4));
    check(50, prop::collection::vec(matrix, 1..4), |matrices| {
        let (mut whole, mut apart) = (String::new(), String::new());
        for (outer, fields) in &matrices {
            let inner: String = fields.iter().map(|(label, value)| format!("{label}: {value} ")).collect();
            whole += &format!("[{outer}: [{inner}]] ");
            apart.extend(fields.iter().map(|(label, value)| format!("<{outer} {label}> = {value} ")));
        }
        assert_eq!(described(&whole), described(&apart), "{whole}");
    });
}

#[test]
fn an_empty_gloss_field_stands_for_the_word() {
    let lexicon = "\\w by\n\\c P\n\\g\n\n\\w on\n\\c P\n\\g\n\n\\w at\n\\c P\n";
    let grammar = files(&[("a.grm", "Rule S = P\n<P gloss> = by\n"), ("a.lex", lexicon)]);
    assert_counts(grammar, &[("by", 1), ("on", 0), ("at", 1)]);
}

#[test]
fn a_splice_knows_its_lines_and_what_it_left_alone() {
    use crate::syntax::{Format, Source};
    check(50, ("[a\n]{0,8}", "[a\n]{0,4}", "[a\n]{0,8}", "[b\n]{0,4}"), |(before, old, after, new)| {
        let source = Source::new("test", &format!("{before}{old}{after}"), Format::Patr);
        source.line_of(0);
        let spliced = source.spliced(before.len()..before.len() + old.len(), &new);
        let (start, end) = crate::grammar::unchanged_ends(&source.text, &spliced);
        assert!(start >= before.len() && end >= after.len());
        let middle = &spliced.text[start..spliced.text.len() - end];
        assert_eq!(source.spliced(start..source.text.len() - end, middle).text, spliced.text);
        for offset in 0..=spliced.text.len() {
            assert_eq!(spliced.line_of(offset), 1 + spliced.text[..offset].matches('\n').count());
        }
    });
}
