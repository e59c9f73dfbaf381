//! `patr check` and `patr generate`, and the mistakes that grammar writers make.

use std::io::{BufRead, BufReader};

use crate::support::{Home, Outcome};

const COUNTING: &str = "\
Clause[NUM=?n] -> Name[NUM=?n] Verb[NUM=?n]
Name[NUM=pl] -> Name[NUM=sg] 'with' Name
Name[NUM=sg] -> 'ada'
Name[NUM=pl] -> 'we'
Verb[NUM=sg] -> 'sings'
Verb[NUM=pl] -> 'sing'
";

fn patr_on(name: &str, text: &str, arguments: &[&str], input: &str) -> Outcome {
    Home::with(&[(name, text)]).run(&[arguments, &[name]].concat(), input)
}

fn generate(options: &[&str]) -> Outcome {
    patr_on("g.fcfg", COUNTING, &[&["generate"], options, &["-g"]].concat(), "")
}

#[test]
fn warnings_fail_a_check_only_if_it_is_strict() {
    let text =
        "Rule S -> A B: <A case> = <B case>.\nWord a: <cat> = A <csae> = nom.\nWord b: <cat> = B <case> = acc.\n";
    let lenient = patr_on("g.patr", text, &["check"], "");
    assert_eq!((lenient.status, &*lenient.out), (0, "0 errors, 1 warning in 2 words and 1 rule.\n"));
    assert!(
        lenient.err.starts_with("warning: the feature `csae` occurs once, and is close to `case`\n --> g.patr:2:20")
    );
    assert_eq!(patr_on("g.patr", text, &["check", "--strict"], "").status, 2);
    assert_eq!(patr_on("g.patr", text, &["parse", "a b", "-g"], "").status, 0);
    let repl = patr_on("g.patr", text, &["repl"], "check\n");
    assert_eq!((repl.status, repl.err), (0, lenient.err));
}

#[test]
fn the_library_may_go_unused() {
    let text = "Include std/verbs.\nRule S -> N.\nWord a: <cat> = N Singular.\n";
    let outcome = patr_on("g.patr", text, &["check", "--strict"], "");
    assert_eq!((outcome.status, &*outcome.err), (0, ""));
}

#[test]
fn sentences_come_shortest_first_and_obey_the_options() {
    let outcome = generate(&["--max-words", "4"]);
    assert_eq!((outcome.status, &*outcome.err), (0, ""));
    assert_eq!(outcome.out, "ada sings\nwe sing\nada with ada sing\nada with we sing\n");
    assert_eq!(generate(&["--limit", "1"]).out, "ada sings\n");
    assert_eq!(generate(&["--start", "Name", "--limit", "2", "--where", "<NUM> = pl"]).out, "we\nada with ada\n");
    let endless = generate(&[]);
    assert_eq!((endless.status, endless.out.lines().count()), (0, 100));
    assert!(endless.err.contains("--max-words"));
}

#[test]
fn no_sentence_is_a_no_and_a_bad_option_is_an_error() {
    let none = generate(&["--max-words", "1"]);
    assert_eq!((none.status, &*none.out), (1, ""));
    assert!(none.err.starts_with("no string of at most 1 word is a Clause"), "{}", none.err);
    for (options, complaint) in [
        (["--where", "<NMU> = pl"], "did you mean `NUM`?"),
        (["--where", "<NUM> = pl <NUM> = sg"], "contradicts itself"),
        (["--start", "Claus"], "did you mean `Clause`?"),
        (["--limit", "0"], "invalid value"),
    ] {
        let outcome = generate(&options);
        assert!(outcome.status == 2 && outcome.err.contains(complaint), "{options:?}: {}", outcome.err);
    }
}

#[test]
fn a_random_sample_parses_and_can_be_drawn_again() {
    let home = Home::with(&[]);
    let first = home.run(&["generate", "-g", "sample/gpsg", "--random", "--limit", "30"], "");
    let seed = first.err.split(['`', ' ']).nth(2).unwrap();
    let again = home.run(&["generate", "-g", "sample/gpsg", "--random", "--limit", "30", "--seed", seed], "");
    assert_eq!((first.out.lines().count(), &first.out), (30, &again.out));
    assert_eq!(home.run(&["parse", "-g", "sample/gpsg", "--count"], &first.out).status, 0, "with the seed {seed}");
}

#[test]
fn a_closed_pipe_ends_generation_quietly() {
    let home = Home::with(&[("g.cfg", "S -> W | W S\nW -> 'a' | 'b' | 'c'\n")]);
    let mut child = home.command(&["generate", "-g", "g.cfg", "--max-words", "200"]).spawn().unwrap();
    let lines: Vec<_> = BufReader::new(child.stdout.take().unwrap()).lines().take(4).map(Result::unwrap).collect();
    let output = child.wait_with_output().unwrap();
    assert_eq!(lines, ["a", "b", "c", "a a"]);
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn the_repl_takes_the_same_options() {
    let repl = |script| patr_on("g.fcfg", COUNTING, &["repl"], script);
    assert_eq!(repl("generate --where <NUM> = pl --limit=2\n").out, "we sing\nada with ada sing\n");
    assert_eq!(repl("generate --seed 3 --limit 5\n").out, generate(&["--seed", "3", "--limit", "5"]).out);
    assert!(repl("generate\n").err.starts_with("stopped after 20 sentences"));
    assert!(repl("generate --limt 3\n").err.contains("did you mean `--limit`?"));
    assert!(repl("generate --limit many\n").err.contains("takes a whole number"));
}

/// One grammar in each format, as its files.
fn in_each_format<'t>(patr: &'t str, [grm, lex]: [&'t str; 2], fcfg: &'t str) -> [Vec<(&'static str, &'t str)>; 3] {
    [vec![("g.patr", patr)], vec![("g.grm", grm), ("g.lex", lex)], vec![("g.fcfg", fcfg)]]
}

#[track_caller]
fn assert_told(files: &[(&str, &str)], arguments: &[&str], status: i32, expected: &[&str]) {
    let options: Vec<_> = files.iter().flat_map(|(name, _)| ["-g", name]).collect();
    let outcome = Home::with(files).run(&[arguments, &options].concat(), "");
    let told = outcome.out + &outcome.err;
    assert!(outcome.status == status && expected.iter().all(|part| told.contains(part)), "{files:?}\n{told}");
}

#[test]
fn a_start_symbol_by_default_is_pointed_out_in_every_format() {
    for files in in_each_format(
        "Rule P -> A. Rule Top -> P B. Word a: <cat> = A. Word b: <cat> = B.",
        ["Rule P -> A\nRule Top -> P B\n", "\\w a\n\\c A\n\\w b\n\\c B\n"],
        "P -> 'a'\nTop -> P B\nB -> 'b'\n",
    ) {
        assert_told(&files, &["parse", "a b"], 1, &["a Top spans the input", "is P by default"]);
        let names: Vec<_> = ["check"].into_iter().chain(files.iter().map(|(name, _)| *name)).collect();
        assert!(Home::with(&files).run(&names, "").err.contains("only because it comes first"));
    }
}

#[test]
fn a_clash_between_two_words_names_both_values_in_every_format() {
    for files in in_each_format(
        "Rule S -> A B: <A per> = <B per>.\nWord a: <cat> = A <per> = first.\nWord b: <cat> = B <per> = third.",
        ["Rule S -> A B <A per> = <B per>\n", "\\w a\n\\c A\n\\f <per> = first\n\\w b\n\\c B\n\\f <per> = third\n"],
        "S -> A[per=?p] B[per=?p]\nA[per=first] -> 'a'\nB[per=third] -> 'b'\n",
    ) {
        let origins = ["per> cannot be both", "first comes from the word a", "third comes from the word b"];
        assert_told(&files, &["parse", "--why", "a b"], 1, &origins);
    }
}

#[test]
fn a_runaway_stops_parsing_and_generation_in_every_format() {
    for files in in_each_format(
        "Rule P_1 -> P_2: <P_1 n next> = <P_2 n>. Word a: <cat> = P <n> = zero.",
        ["Rule P_1 -> P_2 <P_1 n next> = <P_2 n>\n", "\\w a\n\\c P\n\\f <n> = zero\n"],
        "P[n=[next=?n]] -> P[n=?n]\nP[n=zero] -> 'a'\n",
    ) {
        assert_told(&files, &["parse", "a"], 2, &["incomplete", "in the rule `P"]);
        assert_told(&files, &["generate"], 2, &["incomplete", "in the rule `P"]);
    }
}
