use proptest::prelude::*;

use super::*;
use crate::files::builtin;
use crate::parser::tests::{files, parser_of};
use crate::render::message;
use crate::testing::{EmptyRules, Mix, check, grammar, grammar_spec, sentences};
use crate::workspace::tests::opened;

/// Each warning's message, after the text that it marks.
fn found_in(grammar: &Grammar) -> Vec<String> {
    let warnings = warnings(grammar, &mut Unifier::default());
    assert!(warnings.iter().all(|warning| warning.help.is_some() && warning.severity == Severity::Warning));
    warnings.iter().map(|warning| format!("{}: {}", warning.labels[0].0.marked, warning.message)).collect()
}

/// The text that each warning marks.
#[track_caller]
fn assert_marks(text: &str, about: &str, expected: &[&str]) {
    let grammar = grammar(text);
    assert_eq!(grammar.errors(), []);
    let warnings = warnings(&grammar, &mut Unifier::default());
    let relevant = warnings.iter().filter(|warning| warning.message.contains(about));
    assert_eq!(relevant.map(|warning| &*warning.labels[0].0.marked).collect::<Vec<_>>(), expected, "{text}");
}

#[test]
fn the_built_in_grammars_draw_no_warning() {
    for name in builtin::grammars("") {
        assert_eq!(found_in(opened(name).grammar()), [""; 0], "{name}");
    }
}

#[test]
fn each_kind_of_warning_has_its_place_and_a_way_out() {
    let grammar = grammar(
        "Rule S -> NP V (Adverbb): <NP num> = <V num> <V subj> = <NP>.
Rule Loop -> Loop_1 V.
Let Noun be <cat> = NP <num> = sg.
Let Spare be <num> = pl.
Let Name be <cat> = NP.
Let Name be Noun <case> = nom.
Word kim: Noun <nmu> = sg.
Word lee: Name !<case> = nom.
Word lee: Name.
Word runs: <cat> = V <num> = sg <subj> = Name { <num> = pl / <tense> = present }.
Word run: <cat> = V <num> = gs.
Word fast: <cat> = Adverb.",
    );
    let text: String =
        warnings(&grammar, &mut Unifier::default()).iter().map(|one| message(one).text() + "\n").collect();
    insta::assert_snapshot!(text);
}

#[test]
fn slips_are_told_from_names_that_differ_on_purpose() {
    let beside = |common: &str, rare: &str| format!("Word a: {common}. Word b: {common}. Word c: {rare}.");
    for (common, rare) in
        [("number", "nubmer"), ("number", "numbr"), ("case", "casse"), ("agr", "Agr"), ("tense", "tanse")]
    {
        assert_marks(&beside(&format!("<h {common}> = x"), &format!("<h {rare}> = x")), "close to", &[rare]);
        assert_marks(&beside(&format!("<f> = {common}"), &format!("<f> = {rare}")), "close to", &[rare]);
    }
    for (common, rare) in
        [("arg1", "arg2"), ("vform", "pform"), ("obj", "iobj"), ("n", "v"), ("1sg", "3sg"), ("past", "pass")]
    {
        assert_marks(&beside(&format!("<{common}> = x"), &format!("<{rare}> = x")), "close to", &[]);
        assert_marks(&beside(&format!("<f> = {common}"), &format!("<f> = {rare}")), "close to", &[]);
    }
    assert_marks(&beside("<f> = plural", "<g> = plurel"), "close to", &[]);
    assert_marks(&beside("<sem> = walk", "<sem> = walks. Word walks: <f> = x"), "close to", &[]);
    assert_marks("Word a: <f> = singular. Word b: <f> = singluar.", "close to", &["singluar"]);
    assert_marks("Word a: <cta> = N.", "close to", &["cta"]);
    let nltk = "S[SEM=<?np(?vp)>] -> N[NUM=?n, SEM=?np] V[NUM=?n, SEM=?vp]\nN[NMU=sg] -> 'a'\nV[NUM=sg] -> 'b'";
    assert_eq!(found_in(&files(&[("g.fcfg", nltk)])), ["NMU: the feature `NMU` occurs once, and is close to `NUM`"]);
}

#[test]
fn an_atom_may_share_its_name_with_a_template() {
    let marks = |text, expected| assert_marks(text, "is an atom here", expected);
    marks("Let NP be <cat> = NP. Word a: <subj> = NP. Word b: <subj case> = nom.", &["NP"]);
    marks("Let Third be <per> = 3. Word a: <agr> = Third.", &["Third"]);
    marks("Let Plural be <num> = pl. Word a: <num> = Plural. Word b: <num> = sg.", &["Plural"]);
    marks("Let sg be <num> = sg. Word a: <num> = sg. Word b: sg <subj num> = sg.", &[]);
    marks("Let NP be <cat> = NP. Word a: NP <takes> = NP <subj cat> = NP.", &[]);
    marks("Let past be <finite> = +. Word a: <tense> = past. Word b: <tense> = present.", &[]);
}

#[test]
fn a_template_is_unused_only_where_something_could_have_used_it() {
    let marks = |text, expected| assert_marks(text, "never used", expected);
    marks("Let A be <f> = x. Let B be A. Let C be <f> = y. Word w: <g> = [C].", &["B"]);
    marks("Let A be <f> = x. Let B be A.", &[]);
    marks("; try: show A\nLet A be <f> = x. Let B be <f> = y. Word w: <g> = x.", &["B"]);
    assert_eq!(found_in(&grammar("Let A be <f> = x. Word v: <f> = x. Word w: A <g> = .")), [""; 0]);
    let rules = ("g.grm", "Let N be <f> = x\nLet V be <f> = y\nRule S -> N\n");
    assert_eq!(found_in(&files(&[rules])), [""; 0]);
    assert_eq!(found_in(&files(&[rules, ("g.lex", "\\w a\n\\c N\n")])), ["V: the template `V` is never used"]);
}

#[test]
fn of_categories_only_the_causes_are_reported() {
    assert_marks("Rule S -> A. Rule A -> B C. Word b: <cat> = B.", "unproductive", &["C"]);
    assert_marks("Rule S -> A. Rule A -> B C. Rule C -> A. Word b: <cat> = B.", "unproductive", &["A"]);
    assert_marks("Rule S -> B (S_1). Word b: { <cat> = B / <cat> = S }.", "category", &[]);
    assert_marks(
        "Rule S -> B. Rule T -> U. Rule U -> V (T). Word b: <cat> = B. Word v: <cat> = V.",
        "unreachable",
        &["T"],
    );
    assert_marks("Rule S -> B X. Word b: <cat> = B. Word v: <cat> = V.", "category", &[]);
    let coordination =
        "Rule S -> B. Rule X -> X_1 'and' X_2: <X cat> = <X_1 cat> <X cat> = <X_2 cat>. Word v: <cat> = V.";
    assert_marks(coordination, "category", &["B", "v"]);
    assert_marks("Parameter Start symbol is Top. Rule S -> B. Word b: <cat> = B.", "", &["Top"]);
    assert_eq!(found_in(&grammar("Rule S -> B. Word b: <cat> = B Missing.")), [""; 0]);
}

#[test]
fn no_category_that_is_warned_of_is_in_a_parse() {
    check(50, grammar_spec(Mix::EQUATIONS, EmptyRules::Excluded), |spec| {
        let grammar = grammar(&spec.text());
        if grammar.error_count() > 0 {
            return;
        }
        let mut parser = parser_of(grammar);
        let accused = found_in(&parser.tables.grammar);
        for sentence in sentences() {
            parser.parse(parser.tables.read(&sentence));
            for (tree, _) in parser.trees(5, false).unwrap() {
                for category in tree.nodes.iter().filter_map(|node| node.category) {
                    let charge = format!("the category `{}` is un", category.as_str());
                    assert!(!accused.iter().any(|warning| warning.contains(&charge)), "{accused:?} and {sentence}");
                }
            }
        }
    });
}

#[test]
fn a_mark_is_idle_only_if_it_changes_nothing() {
    let marks = |body: &str, expected| {
        assert_marks(
            &format!("Let T be <f> = a <g> = <h> <k> = {{a b}}. Word w: {body}."),
            "overrides nothing",
            expected,
        )
    };
    marks("T !<f> = a", &["!<f> = a"]);
    marks("T !<f> = b !<new> = b", &["!<new> = b"]);
    marks("T (<x> = a !<y> = b)", &["!<y> = b"]);
    marks("T { !<x> = a / <x> = b }", &["!<x> = a"]);
    for changes in ["T !<f> = b", "T !<g> = a", "T !<f> = {a b}", "T not <x> = a !<x> = a", "T !<f x> = a"] {
        marks(changes, &[]);
    }
}

#[test]
fn an_alternative_is_dead_only_if_its_own_definition_rules_it_out() {
    let marks = |text, expected| assert_marks(text, "can never hold", expected);
    marks("Let T be <f> = a { <f> = b / <g> = b }.", &["<f> = b"]);
    marks("Let T be { <f> = a <f> = b / <g> = b }.", &["<f> = a <f> = b"]);
    marks("Let U be not <f> = b. Let T be U [f: {a b c}].", &["b"]);
    marks("Let T be { <f> = a { <f> = c / <g> = c } / <f> = b }.", &["<f> = c"]);
    marks("Word w: <f> = {a b} <g> = {b c} <f> = <g>.", &["a", "c"]);
    marks("Let T be <r> = x <v> = a system S when <r> = x { One <v> = a / Two <v> = b }.", &["Two"]);
    marks("Let U be <f> = {a b}. Let T be U <f> = a.", &[]);
    marks("Let U be <f> = a. Let T be U !<f> = {a b}.", &[]);
    marks("Let T be <f> = a not { <f> = b / <g> = b }.", &[]);
    marks("Rule S -> {A / B}: <S f> = <A f> <S f> = <B f> <B f> = y <A f> = {x y}.", &[]);
}

#[test]
fn the_dead_alternatives_are_those_in_no_consistent_choice() {
    let equation = (0..3usize, 0..2usize);
    let choices = prop::collection::vec(prop::collection::vec(prop::collection::vec(equation, 1..3), 2..4), 1..4);
    check(40, choices, |choices| {
        let mut picks = vec![Vec::new()];
        for choice in &choices {
            picks =
                picks.iter().flat_map(|pick| (0..choice.len()).map(move |one| [&pick[..], &[one]].concat())).collect();
        }
        picks.retain(|pick| {
            let all: Vec<_> = choices.iter().zip(pick).flat_map(|(choice, &one)| &choice[one]).collect();
            all.iter().all(|first| all.iter().all(|second| first.0 != second.0 || first.1 == second.1))
        });
        let (mut text, mut dead) = ("Word w:".to_owned(), Vec::new());
        for (place, choice) in choices.iter().enumerate() {
            for (one, equations) in choice.iter().enumerate() {
                let written: Vec<_> = equations.iter().map(|(label, atom)| format!("<f{label}> = {atom}")).collect();
                text += &format!(" {} {}", if one == 0 { "{" } else { "/" }, written.join(" "));
                dead.extend(picks.iter().all(|pick| pick[place] != one).then(|| written.join(" ")));
            }
            text += " }";
        }
        if !picks.is_empty() {
            assert_marks(&text, "can never hold", &dead.iter().map(String::as_str).collect::<Vec<_>>());
        }
    });
}

#[test]
fn duplicates_go_by_meaning() {
    assert_marks("Let N be <cat> = N. Word a: N. Word a: [cat: N]. Word a: N <f> = x. Word b: N.", "duplicate", &["a"]);
    assert_marks("Rule S -> A B. Rule S -> A B: <A f> = x. Rule {again} S -> A B.", "duplicate", &["S -> A B"]);
}

#[test]
fn a_word_that_cannot_be_typed_is_warned_of() {
    let warnings =
        warnings(&files(&[("g.cfg", "S -> 'go' P | 'new york' P\nP -> 'on' | ''")]), &mut Unifier::default());
    let helps: Vec<_> = warnings.iter().filter_map(|warning| warning.help.as_deref()).collect();
    assert!(matches!(helps[..], ["write 'new' 'york'", empty] if empty.ends_with("write `P ->`")), "{helps:?}");
}

#[test]
fn a_flood_of_one_kind_is_summed_up() {
    let text: String = (0..500).map(|number| format!("Word w{number}: <f> = x. Word w{number}: <f> = x.\n")).collect();
    let found = found_in(&grammar(&text));
    assert_eq!(found[Lint::DuplicateEntry.most_shown()..], ["w10: there are more duplicate entries: 500 in all"]);
}

#[test]
fn a_template_given_as_a_category_is_marked() {
    let text = "Rule S -> N. Let Noun be <cat> = N. Word cat: Noun. Word dog: <cat> = Noun.";
    assert_marks(text, "not the template", &["Noun"]);
    assert_marks(&text.replace("-> N.", "-> N Noun."), "not the template", &[]);
}

#[test]
fn a_word_in_the_wrong_quotes_is_explained() {
    let warnings = warnings(&grammar("Rule S -> A \"and\". Word a: <cat> = A."), &mut Unifier::default());
    assert!(warnings[0].help.as_ref().unwrap().contains("'and'"), "{warnings:?}");
}

#[test]
fn what_became_of_a_tolerated_mistake_does_not_depend_on_the_names_in_it() {
    let rules = "Rule S -> N N\n<N a> = x\nRule N -> N#\n<M a> = x\n";
    let grammar = files(&[("g.grm", rules), ("g.lex", "\\w more than one\n\\c N\n\\f <a> = x <a> = y\n")]);
    let tolerated = grammar.tolerated();
    let outcomes: Vec<_> = tolerated.iter().map(|warning| warning.notes.last().unwrap()).collect();
    let [first, ignored] = ["as in PC-PATR, the first is meant", "as in PC-PATR, this part is ignored"];
    assert_eq!(outcomes, [first, ignored, ignored]);
    assert_eq!(tolerated[1].help.as_deref(), Some("in a rule, each path starts with one of: N, N#"));
}
