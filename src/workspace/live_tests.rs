//! Editing, saving, reloading and recovering, on real files.

use std::fs;
use std::path::PathBuf;

use proptest::prelude::*;

use super::tests::{folder, opened, printed, transcript};
use super::*;
use crate::files::{Encoding, OpenFile, Revision, encoding};
use crate::testing::check;

const GRAMMAR: &str = "; café\nLet Noun be <cat> = N.  ; nouns\n\nWord cat: Noun.\n\nWord dog: Noun.\n";

struct Desk {
    folder: tempfile::TempDir,
    file: PathBuf,
    workspace: Workspace,
}

impl Desk {
    fn with(bytes: &[u8]) -> Desk {
        let folder = folder(&[("g.patr", bytes)]);
        let mut desk = Desk { file: folder.path().join("g.patr"), folder, workspace: Workspace::default() };
        desk.restart();
        desk
    }

    /// The old workspace ends without a word, as in a crash.
    fn restart(&mut self) {
        self.workspace = opened(&self.file);
        self.workspace.attend(Front::Lines, Some(self.folder.path()));
    }

    fn run(&mut self, script: &str) -> String {
        transcript(&mut self.workspace, script)
    }

    fn text(&self) -> String {
        self.workspace.project.open_files()[0].source.text.to_string()
    }

    fn on_disk(&self) -> String {
        fs::read_to_string(&self.file).unwrap()
    }

    fn save_by_rename(&mut self, text: &str) -> String {
        fs::write(self.file.with_extension("new"), text).unwrap();
        fs::rename(self.file.with_extension("new"), &self.file).unwrap();
        self.workspace.look_at_files().map(|reply| printed(&reply)).unwrap_or_default()
    }

    fn type_in(&mut self, text: &str, undo_group: u64) -> String {
        let OpenFile { id, source, .. } = self.workspace.project.open_files().remove(0);
        printed(&self.workspace.revise(Revision {
            file: id,
            base: source.text.clone(),
            source: source.with_text(text),
            undo_group,
        }))
    }
}

#[test]
fn saving_changes_only_the_bytes_of_the_statement() {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    type Way = fn(&str) -> Vec<u8>;
    let ways: [Way; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}{}\u{1a}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replacen('\n', "\r\n", 2).into(),
        |text| text.trim_end().replace('é', "e\u{301}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        utf16,
    ];
    for saved in ways {
        let mut desk = Desk::with(&saved(GRAMMAR));
        assert!(desk.run("Let Noun be <cat> = M.\nsave").contains("Saved"));
        assert_eq!(fs::read(&desk.file).unwrap(), saved(&GRAMMAR.replace("= N", "= M")));
        desk.run("undo\nsave");
        assert_eq!(fs::read(&desk.file).unwrap(), saved(GRAMMAR));
    }
}

#[test]
fn whatever_the_line_ends_the_saved_file_reads_back_as_the_text() {
    let pieces = |from: &'static [&'static str]| prop::collection::vec(prop::sample::select(from), 0..9);
    check(75, (pieces(&["a", "b", "\n", "\r", "\r\n"]), pieces(&["a", "b", "c", "\n"])), |(old, new)| {
        let bytes = encoding::rewritten("f", old.concat().as_bytes(), Encoding::UTF_8, &new.concat()).unwrap();
        assert_eq!(*encoding::decode("f", &bytes, None).unwrap().text, new.concat());
    });
}

#[test]
fn each_definition_goes_to_the_file_where_it_belongs() {
    let files = folder(&[("g.patr", b"Include \"l.patr\".\nLet A be [].\n"), ("l.patr", b"Word a: A.\n")]);
    transcript(&mut opened(files.path().join("g.patr")), "Word b: A.\nLet B be A.\nsave");
    assert_eq!(fs::read_to_string(files.path().join("l.patr")).unwrap(), "Word a: A.\nWord b: A.\n");
    assert!(fs::read_to_string(files.path().join("g.patr")).unwrap().ends_with("Let B be A.\n"));
}

#[test]
fn a_pc_patr_grammar_takes_only_what_pc_patr_can_read() {
    let files = folder(&[("g.grm", b"Let A be <f> = x\nRule S -> T\nEnd\n")]);
    let mut workspace = opened(files.path().join("g.grm"));
    assert!(
        transcript(&mut workspace, "Rule T -> U.\nLet A be <f> = y.\nLet B be <f> = ~y.\nsave")
            .contains("has no file yet")
    );
    assert_eq!(
        fs::read_to_string(files.path().join("g.grm")).unwrap(),
        "Let A be <f> = y.\nRule S -> T\nRule T -> U.\nEnd\n"
    );
    workspace.run(&format!("save {}", files.path().join("more.patr").display()));
    assert_eq!(fs::read_to_string(files.path().join("more.patr")).unwrap(), "Let B be <f> = ~y.\n");
    assert!(!workspace.has_unsaved_work() && workspace.run("show B").answer == Answer::Yes);
}

#[cfg(unix)]
#[test]
fn saving_keeps_permissions_and_links_and_replaces_the_file_in_one_step() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::with(GRAMMAR.as_bytes());
    let (link, mut old) = (desk.file.with_file_name("link.patr"), fs::File::open(&desk.file).unwrap());
    symlink(&desk.file, &link).unwrap();
    fs::set_permissions(&desk.file, fs::Permissions::from_mode(0o640)).unwrap();
    transcript(&mut opened(&link), "remove dog\nsave");
    assert!(link.is_symlink() && !desk.on_disk().contains("dog"));
    assert_eq!(desk.file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(std::io::read_to_string(&mut old).unwrap(), GRAMMAR);
}

#[test]
fn a_failed_write_loses_nothing() {
    let latin: Vec<_> = GRAMMAR.chars().map(|c| c as u8).collect();
    let mut desk = Desk::with(&latin);
    assert!(desk.run("Word 猫: Noun.\nsave").contains("has no `猫`"));
    assert!(desk.run("quit\ny").contains("has no `猫`") && fs::read(&desk.file).unwrap() == latin);
    fs::remove_file(&desk.file).unwrap();
    fs::create_dir(&desk.file).unwrap();
    assert!(desk.run("undo\nWord cow: Noun.\nsave").contains("cannot write") && desk.workspace.has_unsaved_work());
    let copy = desk.file.with_file_name("copy.patr");
    desk.run(&format!("save {}", copy.display()));
    assert_eq!(fs::read_to_string(copy).unwrap(), format!("{GRAMMAR}Word cow: Noun.\n"));
}

#[test]
fn an_outside_change_is_never_overwritten_unasked() {
    let (mut desk, theirs) = (Desk::with(GRAMMAR.as_bytes()), GRAMMAR.replace("= N", "= Theirs"));
    desk.run("Let Noun be <cat> = Ours.");
    assert!(desk.save_by_rename(&theirs).contains("where you have unsaved changes"));
    assert!(desk.run("save\nn").contains("Overwrite it?"));
    assert_eq!(desk.on_disk(), theirs);
    assert!(desk.run("reload\nshow cat").contains("Theirs") && desk.run("undo\nshow cat").contains("Ours"));
    fs::write(&desk.file, GRAMMAR).unwrap();
    desk.run("save\ny");
    assert!(desk.on_disk().contains("Ours"));
}

#[test]
fn an_outside_change_comes_in_beside_unsaved_ones() {
    let mut desk = Desk::with(GRAMMAR.as_bytes());
    desk.run("Word dog: Noun <barks> = +.");
    assert!(desk.save_by_rename(&GRAMMAR.replace("= N", "= M")).contains("+ <cat> = M"));
    assert!(desk.workspace.look_at_files().is_none());
    desk.run("save");
    assert!(desk.on_disk().contains("= M") && desk.on_disk().contains("barks"));
}

#[test]
fn the_last_good_definitions_stay_in_use_while_a_file_has_an_error() {
    let mut desk = Desk::with(GRAMMAR.as_bytes());
    assert!(desk.save_by_rename(&GRAMMAR.replace("= N", "= [")).contains("last good definitions"));
    assert!(desk.run("show cat").contains("cat: N") && !desk.workspace.errors().is_empty());
    assert!(desk.run("Word cow: <cat> = Cow.\nshow cow\nshow cat").contains("cat: N"));
    assert_eq!(desk.workspace.run("show cow").answer, Answer::Yes);
    desk.type_in(&desk.text().replace("= [", "= M"), 0);
    assert!(desk.run("show cat").contains("cat: M") && desk.workspace.errors().is_empty());
}

#[test]
fn leaving_asks_first() {
    for (answer, leaves, saves, keeps) in
        [("y", true, true, false), ("n", true, false, false), ("quit", true, false, true), ("list", false, false, true)]
    {
        let mut desk = Desk::with(GRAMMAR.as_bytes());
        assert!(desk.run("remove dog\nquit").contains("Save them?"));
        assert_eq!(desk.workspace.run(answer).effect == Some(Effect::Quit), leaves);
        assert_eq!(desk.on_disk() != GRAMMAR, saves);
        desk.restart();
        assert_eq!(desk.workspace.project.recovery_offer().is_some(), keeps, "{answer}");
    }
}

#[test]
fn unsaved_work_is_offered_back_but_not_while_its_owner_runs() {
    let mut desk = Desk::with(GRAMMAR.as_bytes());
    desk.run("Word cow: Noun.");
    let mut other = Workspace::default();
    other.attend(Front::Lines, Some(desk.folder.path()));
    assert_eq!(other.project.recovery_offer(), None);
    fs::write(&desk.file, GRAMMAR.replace("= N", "= M")).unwrap();
    desk.restart();
    assert!(desk.run("recover\nshow cow").contains("cat: M"));
    fs::remove_file(&desk.file).unwrap();
    drop(std::mem::take(&mut desk.workspace));
    transcript(&mut other, "recover\nsave");
    assert!(desk.on_disk().contains("cow") && other.project.recovery_offer().is_none());
}

#[test]
fn a_journal_of_the_first_format_opens() {
    let mut desk = Desk::with(b"");
    let journal =
        r#"{"format":1,"roots":["sample/tour"],"files":[{"file":null,"saved":"","text":"Let Mine be Modal.\n"}]}"#;
    fs::write(desk.folder.path().join("unsaved/old.json"), journal).unwrap();
    assert!(desk.run("recover\nshow Mine").contains("finite"));
}

#[test]
fn any_mix_of_changes_can_be_undone_and_redone_and_leaves_the_store_of_a_fresh_load() {
    let statements = [
        "Let Noun be <cat> = M.",
        "Word cow: Noun !<cat> = V.",
        "Word dog: Noun <a> = b.",
        "Let Odd be [",
        "remove cat",
    ];
    let change = (0..3, prop::sample::select(statements.to_vec()));
    check(10, prop::collection::vec(change, 1..7), |changes| {
        let mut desk = Desk::with(GRAMMAR.as_bytes());
        desk.workspace.close_journal();
        let mut texts = vec![desk.text()];
        for (undo_group, (way, statement)) in changes.into_iter().enumerate() {
            let longer = format!("{}{statement}\n", desk.text());
            match way {
                0 => desk.run(statement),
                1 => {
                    desk.type_in(&longer[..longer.len() - 4], undo_group as u64)
                        + &desk.type_in(&longer, undo_group as u64)
                }
                _ => fs::write(&desk.file, longer).map(|()| desk.run("reload")).unwrap(),
            };
            texts.push(desk.text());
        }
        texts.dedup();
        let meanings = |grammar: &Grammar| {
            grammar.all().map(|id| format!("{:?}", grammar[id].compiled.meaning.descriptions())).collect::<Vec<_>>()
        };
        let back = texts.iter().rev().skip(1).map(|text| ("undo", text));
        for (command, text) in back.chain(texts.iter().skip(1).map(|text| ("redo", text))) {
            desk.run(command);
            assert_eq!(desk.text(), *text);
            assert_eq!(meanings(desk.workspace.project.draft()), meanings(&crate::testing::grammar(text)));
            assert!(
                !desk.workspace.errors().is_empty()
                    || Arc::ptr_eq(desk.workspace.project.draft(), desk.workspace.grammar())
            );
        }
    });
}

#[test]
fn a_word_goes_into_a_lexicon_as_a_record_and_keeps_its_other_fields() {
    let lexicon = "\\w cat\n\\c N\n\\g feline\n\\f <n> = sg\n\\nt a note\n\n\\w dog\n\\c N\n";
    let files = folder(&[("g.lex", lexicon.as_bytes())]);
    transcript(&mut opened(files.path().join("g.lex")), "Word cat: <cat> = N <n> = pl.\nWord hen: <cat> = N.\nsave");
    let expected = "\\w cat\n\\c N\n\\f <n> = pl\n\\g feline\n\\nt a note\n\n\\w dog\n\\c N\n\n\\w hen\n\\c N\n";
    assert_eq!(fs::read_to_string(files.path().join("g.lex")).unwrap(), expected);
}

#[test]
fn nothing_goes_with_a_definition_that_shares_its_line() {
    let files = folder(&[("g.fcfg", b"S -> N\nN -> 'cat' | 'dog'\nN -> 'hen' | 'hen'\n")]);
    let mut workspace = opened(files.path().join("g.fcfg"));
    assert!(transcript(&mut workspace, "remove cat\nremove hen\nsave").contains("written together with dog"));
    assert_eq!(fs::read_to_string(files.path().join("g.fcfg")).unwrap(), "S -> N\nN -> 'cat' | 'dog'\n");
    let script = format!("Word cat: <cat> = V.\nsave {}", files.path().join("more.patr").display());
    assert!(transcript(&mut workspace, &script).contains("the old cat will stand beside the new"));
}

#[test]
fn a_typed_comment_is_kept_and_a_library_template_is_hidden_from_the_users_file() {
    let mut desk = Desk::with(b"Include std/agreement.\nWord a: Plural. Word b: Plural.\n");
    desk.run("Word a: Singular. ; why\nLet Plural be <n> = many.\nsave");
    assert_eq!(
        desk.on_disk(),
        "Include std/agreement.\nWord a: Singular. ; why\n Word b: Plural.\nLet Plural be <n> = many.\n"
    );
    desk.restart();
    assert!(desk.run("show b").contains("many"));
}

#[test]
fn saving_a_copy_leaves_the_grammar_as_it_is() {
    let files = folder(&[("g.patr", b"Include \"l.patr\".\n"), ("l.patr", b"Word a: [].\n")]);
    let mut workspace = opened(files.path().join("g.patr"));
    transcript(&mut workspace, &format!("Word b: [].\nsave {}", files.path().join("copy.patr").display()));
    assert!(workspace.has_unsaved_work() && workspace.run("show b").answer == Answer::Yes);
}
