//! `patr new` and `patr completions`.

use std::fs;

use crate::support::Home;

#[test]
fn a_new_grammar_passes_its_suite_and_has_no_warnings() {
    let home = Home::with(&[]);
    let made = home.run(&["new", "my grammars/first"], "");
    assert_eq!((made.status, made.err.as_str()), (0, ""));
    assert!(made.out.contains("patr test 'my grammars/first/grammar.suite'"), "{}", made.out);

    let tested = home.run(&["test", "my grammars/first/grammar.suite"], "");
    assert_eq!((tested.status, tested.err.as_str()), (0, ""), "{}", tested.out);
    let checked = home.run(&["check", "--strict", "my grammars/first/grammar.patr"], "");
    assert_eq!(checked.status, 0, "{}", checked.err);
}

#[test]
fn if_one_file_is_in_the_way_none_is_written() {
    for name in ["grammar.patr", "lexicon.patr", "grammar.suite"] {
        let home = Home::with(&[(name, "my own work")]);
        let refused = home.run(&["new", "."], "");
        assert_eq!(refused.status, 2);
        assert!(refused.err.contains(&format!("{name} exists already")), "{}", refused.err);
        assert_eq!(fs::read_to_string(home.path().join(name)).unwrap(), "my own work");
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_file_is_not_taken_for_the_folder() {
    let refused = Home::with(&[("notes", "my own work")]).run(&["new", "notes"], "");
    assert_eq!(refused.status, 2);
    assert!(refused.err.contains("notes is not a folder"), "{}", refused.err);
}

#[test]
fn each_shell_learns_the_subcommands_and_their_options() {
    let home = Home::with(&[]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = home.run(&["completions", shell], "");
        assert_eq!(script.status, 0);
        assert!(script.out.contains("unify") && script.out.contains("max-trees"), "{shell}");
    }
    let unknown = home.run(&["completions", "csh"], "");
    assert_eq!(unknown.status, 2);
    assert!(unknown.err.contains("bash"), "{}", unknown.err);
}
