use crate::parser::tests::{assert_counts, files};
use crate::syntax::{Format, Hints, Source, Statement, detect_format, read};

/// The text that the first error marks, its message and its help.
fn error(name: &str, text: &str) -> [String; 3] {
    let error = files(&[(name, text)]).errors().into_iter().next().unwrap_or_else(|| panic!("no error in {text}"));
    [error.labels[0].0.marked.clone(), error.message, error.help.unwrap_or_default()]
}

fn probabilities(name: &str, text: &str) -> Vec<Option<f64>> {
    let source = Source::new(name, text, detect_format(name, text, Hints::default()));
    let statements: Vec<_> = read(&source, 0, 500).collect();
    assert!(!statements.iter().any(|located| matches!(located.statement, Statement::Broken { .. })), "{text}");
    statements.iter().map(|located| located.probability).collect()
}

#[test]
fn each_alternative_has_its_own_probability() {
    assert_eq!(
        probabilities("g.pcfg", "S -> A B [.25] | 'x'[0.5]| [2.5e-1] | C\nC -> [ 1 ] 'y' | 'z' [0.9] [0.]"),
        [Some(0.25), Some(0.5), Some(0.25), None, Some(1.0), Some(0.0)]
    );
    assert_eq!(probabilities("g.fcfg", "S -> A[N=1] [0.5] | A[0.5] | A[-1]"), [Some(0.5), Some(0.5), None]);
}

#[test]
fn a_broken_probability_is_an_error_in_its_place() {
    for (written, marked, message) in [
        ("[1.5]", "[1.5]", "the probability 1.5 is greater than 1"),
        ("[-0.5]", "[-0.5]", "the probability -0.5 is negative"),
        ("[0,5]", "[0,5]", "`[0,5]` is no probability"),
        ("[0.5.1]", "[0.5.1]", "`[0.5.1]` is no probability"),
        ("[50%]", "[50%]", "`[50%]` is no probability"),
        ("[nan]", "[nan]", "`[nan]` is no probability"),
        ("[]", "[]", "`[]` is no probability"),
        ("[0.5", "[", "this `[` is never closed"),
    ] {
        let text = format!("S -> A^S {written} | 'b' [0.5]\nA^S -> 'a' [1.0]");
        assert_eq!(error("g.pcfg", &text)[..2], [marked, message]);
    }
}

#[test]
fn brackets_and_slashes_in_words_and_comments_are_only_text() {
    let text = r#"S -> N^S "o'" '[x' | '"' "[0.5]" '[N=1]' | '#' N^S # as in N[F=1]
N^S -> "it's" | ‘[+F]’"#;
    assert!(matches!(detect_format("g.cfg", text, Hints::default()), Format::Nltk(dialect) if !dialect.has_features));
    assert_eq!(probabilities("g.cfg", text), [None; 5]);
    assert_counts(files(&[("g.cfg", text)]), &[("it's o' [x", 1), ("\" [0.5] [N=1]", 1), ("# [+F]", 1)]);
    let features = "S -> \"o'\" 'and/or' A[F=1]";
    assert!(matches!(detect_format("g", features, Hints::default()), Format::Nltk(it) if it.slash.is_none()));
}

#[test]
fn names_are_those_of_nltk_and_of_treebanks() {
    for name in
        ["S/NP", "/x", "VP^<S-NP>", "NP^<-NONE->", "3sg", "Имя", "PRP$", "NP+VP", ",", "$.", "-LRB-", "A+", "v."]
    {
        assert_counts(files(&[("g.cfg", &format!("S -> {name} {name}\n{name} -> 'a'"))]), &[("a a", 1)]);
    }
    assert_counts(files(&[("g.cfg", "S->A B\nA-->'a'\nB→'b'")]), &[("a b", 1)]);
}

#[test]
fn a_backslash_joins_lines_wherever_it_stands() {
    let text = "# not this one \\\nS -> A \\\u{a0}\n  # | 'no' \\\n  | 'ice \\\n  cream'\nA -> 'a' \\";
    assert_counts(files(&[("g.cfg", text)]), &[("a", 1), ("ice cream", 1), ("no", 0)]);
}

#[test]
fn the_way_out_of_a_repetition_or_an_option_gives_what_was_meant() {
    let sentences = ["n", "a n", "a a n", "b n", "a b n"];
    for (written, counts) in [
        ("A+", [0, 1, 1, 0, 0]),
        ("A*", [1, 1, 1, 0, 0]),
        ("A?", [1, 1, 0, 0, 0]),
        ("'a'+", [0, 1, 1, 0, 0]),
        ("(A)", [1, 1, 0, 0, 0]),
        ("(A B)?", [1, 0, 0, 0, 1]),
        ("(A B)*", [1, 0, 0, 0, 1]),
        ("(A | B)", [0, 1, 0, 1, 0]),
        ("{A / B}", [0, 1, 0, 1, 0]),
        ("(A|B)+", [0, 1, 1, 1, 1]),
        ("{A}", [1, 1, 1, 0, 0]),
    ] {
        for name in ["g.cfg", "g.fcfg"] {
            let grammar = |first: &str| format!("S -> {first} 'n'\nA -> 'a'\nB -> 'b'\n");
            let [_, message, help] = error(name, &grammar(written));
            assert!(message.ends_with("in NLTK's notation"), "{written}: {message}");
            let quoted: Vec<_> = help.split('`').skip(1).step_by(2).collect();
            let mended = grammar(quoted[0]) + &quoted[1..].join("\n");
            assert_counts(files(&[(name, &mended)]), &sentences.into_iter().zip(counts).collect::<Vec<_>>());
        }
    }
}

#[test]
fn the_habits_of_other_notations_are_named() {
    for (text, marked, advice) in [
        ("S -> A B.", ".", "remove it"),
        ("S -> A, B", ",", "remove it"),
        ("E -> E * E", "*", "write `'*'`"),
        ("E -> ( E )", "( E )", "write `'('`"),
        ("S -> A (0.5)", "(0.5)", "square brackets"),
        ("S -> (A[L=(a, b)]) B", "(A[L=(a, b)])", "`A_opt -> A[L=(a, b)] |`"),
        ("S = A\nA -> B", "=", "`NP -> Det N | 'word'`"),
        ("% start S A\nS -> A", "A", "`% start S`"),
        ("S -> A [B]", "[B]", "`B_opt -> B |`"),
        ("S -> A\n  | B", "|", "end the line before it with `\\`"),
        ("S -> A \\\nA -> B", "->", "a line of its own"),
        ("S -> 'don\\'t'", "'", "double quotes"),
        ("% begin S\nS -> A", "% begin", "`% start S`"),
        ("%starts\nS -> A", "%starts", "`% start S`"),
    ] {
        let [found, _, help] = error("g.cfg", text);
        assert!(found == marked && help.contains(advice), "{text}: {found}: {help}");
    }
}
