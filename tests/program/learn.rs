//! `patr learn` and `record`, on the real program.

use std::fs;

use crate::support::Home;

#[test]
fn every_listed_lesson_plays_with_its_model_answers() {
    let home = Home::with(&[]);
    let list = home.run(&["learn", "--list"], "").out;
    let names: Vec<_> = list.lines().map(|line| line.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(names[..6], ["structures", "unification", "disjunction", "conditionals", "defaults", "parsing"]);
    for name in names {
        let checked = home.run(&["learn", name, "--check"], "");
        assert_eq!((checked.status, checked.err.as_str()), (0, ""), "{name}");
        let handout = home.run(&["learn", name], "");
        assert!(handout.status == 0 && handout.out.contains("page 2 of"), "{name}");
    }
}

#[test]
fn a_recording_plays_from_anywhere_and_replaces_nothing_unasked() {
    let home = Home::with(&[("taken.lesson", "mine")]);
    let talks = home.path().join("my talks");
    fs::create_dir(&talks).unwrap();
    fs::write(talks.join("g.patr"), "Let Verb be <cat> = V.").unwrap();
    let script = "Let Aux be Verb\n\n    <aux> = +.\nshwo Aux\nshow Aux\nLet Odd be Aux <aux> = -.\nundo\nset ascii on\n\
                  record taken.lesson\nrecord 'my talks/demo.lesson'\n";
    let typed = home.run(&["repl", "my talks/g.patr"], script);
    assert!(typed.err.contains("taken.lesson exists already") && typed.out.contains("Wrote 4 pages"), "{}", typed.out);
    assert_eq!(fs::read_to_string(home.path().join("taken.lesson")).unwrap(), "mine");

    fs::rename(talks, home.path().join("moved")).unwrap();
    let played = home.run(&["learn", "moved/demo.lesson"], "");
    assert!(played.status == 0 && played.out.contains("> show Aux\n\n[aux: +\n cat: V]"), "{}", played.out);
    assert_eq!(home.run(&["repl"], "show [a: b]\nrecord --force taken.lesson\n").status, 0);
    assert!(fs::read_to_string(home.path().join("taken.lesson")).unwrap().ends_with("> show [a: b]\n"));
}

#[test]
fn playing_changes_no_file() {
    let grammar = "Let Verb be <cat> = V.\n";
    let home = Home::with(&[
        ("g.patr", grammar),
        (
            "edits.lesson",
            "# Edits\n## One\n> open g.patr\n> Let Verb be <cat> = N.\n> set fold off\n## Two\n> show Verb\n",
        ),
        ("saves.lesson", "# Saves\n## One\n> open g.patr\n> remove Verb\n> save\n"),
    ]);
    assert!(home.run(&["repl"], "learn edits.lesson\nnext\nquit\n").out.contains("[cat: N]"));
    let refused = home.run(&["learn", "saves.lesson"], "");
    assert!(refused.status == 2 && refused.err.contains("cannot use `save`") && refused.err.contains("saves.lesson:5"));
    assert_eq!(fs::read_to_string(home.path().join("g.patr")).unwrap(), grammar);
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 3);
}

#[test]
fn bad_names_and_hostile_text_get_plain_answers() {
    let home = Home::with(&[("odd.lesson", "# \u{1b}[2J\r\n## \u{1b}]0;x\u{7}\r\n`\u{1b}[31m`\r\n")]);
    let (typo, missing) = (home.run(&["learn", "defualts"], ""), home.run(&["learn", "none.lesson"], ""));
    assert!(typo.status == 2 && typo.err.contains("did you mean `defaults`?"));
    assert!(missing.status == 2 && missing.err.contains("none.lesson"));
    let odd = home.run(&["learn", "odd.lesson"], "");
    assert!(odd.status == 0 && odd.out.contains("[31m") && !odd.out.contains(['\u{1b}', '\u{7}', '\r']));
}
