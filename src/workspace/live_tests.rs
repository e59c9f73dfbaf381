//! Editing, saving, reloading and recovering, on real files.

use std::fs;
use std::path::PathBuf;

use proptest::prelude::*;

use super::tests::{folder, opened, printed, transcript};
use super::*;
use crate::files::{Encoding, OpenFile, Revision, encoding};
use crate::testing::check;

const GRAMMAR: &str = "; café\nLet Noun be <cat> = N.  ; nouns\n\nWord cat: Noun.\n\nWord dog: Noun.\n";

/// Someone at work on one file.
pub struct Writer {
    pub folder: tempfile::TempDir,
    pub file: PathBuf,
    pub workspace: Workspace,
}

impl Writer {
    pub fn with(bytes: &[u8]) -> Writer {
        let folder = folder(&[("g.patr", bytes)]);
        let mut writer = Writer { file: folder.path().join("g.patr"), folder, workspace: Workspace::default() };
        writer.restart();
        writer
    }

    /// The old workspace ends without a word, as in a crash.
    pub fn restart(&mut self) {
        self.workspace = opened(&self.file);
        self.workspace.attend(Front::Lines, Some(self.folder.path()));
    }

    pub fn run(&mut self, script: &str) -> String {
        transcript(&mut self.workspace, script)
    }

    pub fn text(&self) -> String {
        self.workspace.project.open_files()[0].source.text.to_string()
    }

    pub fn on_disk(&self) -> String {
        fs::read_to_string(&self.file).unwrap()
    }

    pub fn save_by_rename(&mut self, text: &str) -> String {
        fs::write(self.file.with_extension("new"), text).unwrap();
        fs::rename(self.file.with_extension("new"), &self.file).unwrap();
        self.workspace.look_at_files().map(|reply| printed(&reply)).unwrap_or_default()
    }

    pub fn type_in(&mut self, text: &str, undo_group: u64) -> String {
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
        let mut writer = Writer::with(&saved(GRAMMAR));
        assert!(writer.run("Let Noun be <cat> = M.\nsave").contains("Saved"));
        assert_eq!(fs::read(&writer.file).unwrap(), saved(&GRAMMAR.replace("= N", "= M")));
        writer.run("undo\nsave");
        assert_eq!(fs::read(&writer.file).unwrap(), saved(GRAMMAR));
    }
}

#[test]
fn whatever_the_line_ends_the_saved_file_reads_back_as_the_text() {
    let pieces = |from: &'static [&'static str]| prop::collection::vec(prop::sample::select(from), 0..9);
    check(75, (pieces(&["a", "b", "\n", "\r", "\r\n"]), pieces(&["a", "b", "c", "\n"])), |(old, new)| {
        let bytes =
            crate::files::rewrite::rewritten("f", old.concat().as_bytes(), Encoding::UTF_8, &new.concat()).unwrap();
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
    assert_eq!(fs::read_to_string(files.path().join("more.patr")).unwrap(), "Include \"g.grm\".\nLet B be <f> = ~y.\n");
    assert_eq!(opened(files.path().join("more.patr")).run("show A").answer, Answer::Yes);
    assert!(!workspace.has_unsaved_work() && workspace.run("show B").answer == Answer::Yes);
}

#[cfg(unix)]
#[test]
fn saving_keeps_permissions_and_links_and_replaces_the_file_in_one_step() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let writer = Writer::with(GRAMMAR.as_bytes());
    let (link, mut old) = (writer.file.with_file_name("link.patr"), fs::File::open(&writer.file).unwrap());
    symlink(&writer.file, &link).unwrap();
    fs::set_permissions(&writer.file, fs::Permissions::from_mode(0o640)).unwrap();
    transcript(&mut opened(&link), "remove dog\nsave");
    assert!(link.is_symlink() && !writer.on_disk().contains("dog"));
    assert_eq!(writer.file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(std::io::read_to_string(&mut old).unwrap(), GRAMMAR);
}

#[test]
fn a_failed_write_loses_nothing() {
    let latin: Vec<_> = GRAMMAR.chars().map(|c| c as u8).collect();
    let mut writer = Writer::with(&latin);
    assert!(writer.run("Word 猫: Noun.\nsave").contains("has no `猫`"));
    assert!(writer.run("quit\ny").contains("has no `猫`") && fs::read(&writer.file).unwrap() == latin);
    fs::remove_file(&writer.file).unwrap();
    fs::create_dir(&writer.file).unwrap();
    assert!(writer.run("undo\nWord cow: Noun.\nsave").contains("cannot write") && writer.workspace.has_unsaved_work());
    let copy = writer.file.with_file_name("copy.patr");
    writer.run(&format!("save {}", copy.display()));
    assert_eq!(fs::read_to_string(copy).unwrap(), format!("{GRAMMAR}Word cow: Noun.\n"));
}

#[test]
fn an_outside_change_is_never_overwritten_unasked() {
    let (mut writer, theirs) = (Writer::with(GRAMMAR.as_bytes()), GRAMMAR.replace("= N", "= Theirs"));
    writer.run("Let Noun be <cat> = Ours.");
    assert!(writer.save_by_rename(&theirs).contains("where you have unsaved changes"));
    assert!(writer.run("save\nn").contains("Write it all the same?"));
    assert_eq!(writer.on_disk(), theirs);
    assert!(writer.run("reload\nshow cat").contains("Theirs") && writer.run("undo\nshow cat").contains("Ours"));
    fs::write(&writer.file, GRAMMAR).unwrap();
    writer.run("save\ny");
    assert!(writer.on_disk().contains("Ours"));
}

#[test]
fn an_outside_change_comes_in_beside_unsaved_ones() {
    let mut writer = Writer::with(GRAMMAR.as_bytes());
    writer.run("Word dog: Noun <barks> = +.");
    assert!(writer.save_by_rename(&GRAMMAR.replace("= N", "= M")).contains("+ <cat> = M"));
    assert!(writer.workspace.look_at_files().is_none());
    writer.run("save");
    assert!(writer.on_disk().contains("= M") && writer.on_disk().contains("barks"));
}

#[test]
fn the_last_good_definitions_stay_in_use_while_a_file_has_an_error() {
    let mut writer = Writer::with(GRAMMAR.as_bytes());
    assert!(writer.save_by_rename(&GRAMMAR.replace("= N", "= [")).contains("last good definitions"));
    assert!(writer.run("show cat").contains("cat: N") && !writer.workspace.errors().is_empty());
    assert!(writer.run("Word cow: <cat> = Cow.\nshow cow\nshow cat").contains("cat: N"));
    assert_eq!(writer.workspace.run("show cow").answer, Answer::Yes);
    writer.type_in(&writer.text().replace("= [", "= M"), 0);
    assert!(writer.run("show cat").contains("cat: M") && writer.workspace.errors().is_empty());
}

#[test]
fn leaving_asks_first() {
    for (answer, leaves, saves, keeps) in
        [("y", true, true, false), ("n", true, false, false), ("quit", true, false, true), ("list", false, false, true)]
    {
        let mut writer = Writer::with(GRAMMAR.as_bytes());
        assert!(writer.run("remove dog\nquit").contains("Save them?"));
        assert_eq!(writer.workspace.run(answer).effect == Some(Effect::Quit), leaves);
        assert_eq!(writer.on_disk() != GRAMMAR, saves);
        writer.restart();
        assert_eq!(writer.workspace.project.recovery_offer().is_some(), keeps, "{answer}");
    }
}

#[test]
fn unsaved_work_is_offered_back_but_not_while_its_owner_runs() {
    let mut writer = Writer::with(GRAMMAR.as_bytes());
    writer.run("Word cow: Noun.");
    let mut other = Workspace::default();
    other.attend(Front::Lines, Some(writer.folder.path()));
    assert_eq!(other.project.recovery_offer(), None);
    fs::write(&writer.file, GRAMMAR.replace("= N", "= M")).unwrap();
    writer.restart();
    assert!(writer.run("recover\nshow cow").contains("cat: M"));
    fs::remove_file(&writer.file).unwrap();
    drop(std::mem::take(&mut writer.workspace));
    transcript(&mut other, "recover\nsave\ny");
    assert!(writer.on_disk().contains("cow") && other.project.recovery_offer().is_none());
}

#[test]
fn a_journal_of_the_first_format_opens() {
    let mut writer = Writer::with(b"");
    let journal =
        r#"{"format":1,"roots":["sample/tour"],"files":[{"file":null,"saved":"","text":"Let Mine be Modal.\n"}]}"#;
    fs::write(writer.folder.path().join("unsaved/old.json"), journal).unwrap();
    assert!(writer.run("recover\nshow Mine").contains("finite"));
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
    let change = (0..2, prop::sample::select(statements.to_vec()));
    check(10, prop::collection::vec(change, 1..7), |changes| {
        let mut writer = Writer::with(GRAMMAR.as_bytes());
        writer.workspace.close_journal();
        let mut texts = vec![writer.text()];
        for (undo_group, (way, statement)) in changes.into_iter().enumerate() {
            let longer = format!("{}{statement}\n", writer.text());
            match way {
                0 => writer.run(statement),
                _ => {
                    writer.type_in(&longer[..longer.len() - 4], undo_group as u64)
                        + &writer.type_in(&longer, undo_group as u64)
                }
            };
            texts.push(writer.text());
        }
        texts.dedup();
        let meanings = |grammar: &Grammar| {
            grammar.all().map(|id| format!("{:?}", grammar[id].compiled.meaning.descriptions())).collect::<Vec<_>>()
        };
        let back = texts.iter().rev().skip(1).map(|text| ("undo", text));
        for (command, text) in back.chain(texts.iter().skip(1).map(|text| ("redo", text))) {
            writer.run(command);
            assert_eq!(writer.text(), *text);
            assert_eq!(meanings(writer.workspace.project.draft()), meanings(&crate::testing::grammar(text)));
            assert!(
                !writer.workspace.errors().is_empty()
                    || Arc::ptr_eq(writer.workspace.project.draft(), writer.workspace.grammar())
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
    let mut writer = Writer::with(b"Include std/agreement.\nWord a: Plural. Word b: Plural.\n");
    writer.run("Word a: Singular. ; why\nLet Plural be <n> = many.\nsave");
    assert_eq!(
        writer.on_disk(),
        "Include std/agreement.\nWord a: Singular. ; why\n Word b: Plural.\nLet Plural be <n> = many.\n"
    );
    writer.restart();
    assert!(writer.run("show b").contains("many"));
}

#[test]
fn saving_a_copy_leaves_the_grammar_as_it_is() {
    let files = folder(&[("g.patr", b"Include \"l.patr\".\n"), ("l.patr", b"Word a: [].\n")]);
    let mut workspace = opened(files.path().join("g.patr"));
    transcript(&mut workspace, &format!("Word b: [].\nsave {}", files.path().join("copy.patr").display()));
    assert!(workspace.has_unsaved_work() && workspace.run("show b").answer == Answer::Yes);
}

#[test]
fn undo_takes_back_ones_own_edit_and_leaves_an_outside_one() {
    let theirs =
        [format!("{GRAMMAR}Word hen: Noun.\n"), format!("Word hen: Noun.\n{GRAMMAR}"), GRAMMAR.replace("dog", "hen")];
    for theirs in theirs {
        let mut writer = Writer::with(GRAMMAR.as_bytes());
        writer.run("Word cow: Noun.");
        writer.save_by_rename(&theirs);
        assert!(writer.run("undo\nsave").contains("Undid word cow"));
        assert_eq!((writer.on_disk(), writer.text()), (theirs.clone(), theirs));
        writer.run("redo\nsave");
        assert!(writer.on_disk().contains("cow") && writer.on_disk().contains("hen"));
    }
}

#[test]
fn undoing_an_outside_change_makes_save_ask_even_after_a_crash() {
    let mut writer = Writer::with(GRAMMAR.as_bytes());
    writer.save_by_rename(&format!("{GRAMMAR}Word hen: Noun.\n"));
    assert!(writer.run("undo").contains("text from another program"));
    writer.restart();
    assert!(writer.run("recover\nsave\nn").contains("Write it all the same?") && writer.on_disk().contains("hen"));
    writer.run("save\ny");
    assert_eq!(writer.on_disk(), GRAMMAR);
}

#[test]
fn two_workbenches_that_add_words_keep_both() {
    for start in [GRAMMAR, GRAMMAR.trim_end(), ""] {
        let mut writer = Writer::with(start.as_bytes());
        let mut other = opened(&writer.file);
        writer.run("Word cow: [].");
        transcript(&mut other, "Word hen: [].\nsave");
        assert!(writer.run("save").contains("Saved"));
        assert!(writer.on_disk().ends_with("Word hen: [].\nWord cow: [].\n"), "{}", writer.on_disk());
    }
}

#[test]
fn a_file_that_goes_away_is_noticed_once_and_not_written_unasked() {
    let mut writer = Writer::with(GRAMMAR.as_bytes());
    fs::rename(&writer.file, writer.file.with_extension("old")).unwrap();
    assert!(printed(&writer.workspace.look_at_files().unwrap()).contains("renamed or deleted"));
    assert!(writer.workspace.look_at_files().is_none() && writer.workspace.has_unsaved_work());
    assert!(writer.run("save\nn").contains("Write it all the same?") && !writer.file.exists());
    writer.run("save\ny");
    assert_eq!(writer.on_disk(), GRAMMAR);
    fs::remove_file(&writer.file).unwrap();
    writer.workspace.look_at_files();
    assert!(
        writer.save_by_rename(&GRAMMAR.replace("dog", "hen")).contains("Reloaded")
            && !writer.workspace.has_unsaved_work()
    );
}

#[cfg(unix)]
#[test]
fn saving_keeps_hard_links() {
    let mut writer = Writer::with(GRAMMAR.as_bytes());
    let link = writer.file.with_file_name("link.patr");
    fs::hard_link(&writer.file, &link).unwrap();
    writer.run("remove dog\nsave");
    assert_eq!(fs::read_to_string(link).unwrap(), writer.text());
    assert_eq!(fs::read_dir(writer.folder.path()).unwrap().count(), 3, "the two names and the journal's folder");
}

#[test]
fn a_stray_byte_is_named_by_its_line_and_spoils_nothing_else() {
    let bytes = ["Word café: [].\r\nWord b: [].\r\n".as_bytes(), b"Word na\xefve: [].\r\n"].concat();
    let mut writer = Writer::with(&bytes);
    assert!(encoding::decode("g", &bytes, None).unwrap().warning.unwrap().message.starts_with("g:3:"));
    assert_eq!(writer.text(), "Word café: [].\nWord b: [].\nWord naïve: [].\n");
    writer.run("Word 猫: [].\nsave");
    assert_eq!(fs::read(&writer.file).unwrap(), [&bytes, "Word 猫: [].\r\n".as_bytes()].concat());
}

#[test]
fn a_copy_in_another_folder_takes_its_includes_along() {
    let files =
        folder(&[("g.patr", b"Include \"l.patr\". Include std/case.\nLet A be [].\n"), ("l.patr", b"Word a: A.\n")]);
    let elsewhere = folder(&[("l.patr", b"; someone else's\n")]);
    let copy = elsewhere.path().join("copy.patr");
    let mut workspace = opened(files.path().join("g.patr"));
    let said = transcript(&mut workspace, &format!("Word b: A.\nsave {}", copy.display()));
    assert!(said.contains("l.patr exists") && !copy.exists(), "{said}");
    workspace.run(&format!("save --force {}", copy.display()));
    assert_eq!((opened(&copy).errors(), opened(&copy).run("show b").answer), (vec![], Answer::Yes));
}

#[test]
fn a_copy_that_cannot_stand_alone_says_what_it_needs() {
    let files = folder(&[("g.grm", b"Rule S -> N\n"), ("g.lex", b"\\w a\n\\c N\n"), ("l.patr", b"")]);
    let path = |name: &str| files.path().join(name);
    let mut workspace = opened(path("g.grm"));
    workspace.load(&[path("g.lex")]).unwrap();
    let said = transcript(&mut workspace, &format!("Word b: <cat> = N.\nsave {}", path("copy.grm").display()));
    assert!(
        said.contains("g.lex to be loaded too") && fs::read(path("copy.grm")).unwrap() == b"Rule S -> N\n",
        "{said}"
    );

    fs::create_dir_all(path("a/b")).unwrap();
    fs::write(path("a/g.patr"), "Include \"../l.patr\".\n").unwrap();
    let said = printed(&opened(path("a/g.patr")).run(&format!("save {}", path("a/b/g.patr").display())));
    assert!(said.contains("includes ../l.patr, which is outside its folder"), "{said}");
}

#[test]
fn only_built_in_modules_count_as_the_library() {
    let writer = Writer::with(b"Include std/case.\nLet Mine be [].\n");
    let grammar = writer.workspace.grammar();
    let own: Vec<_> = grammar.all().filter(|&id| !grammar.is_library(id)).map(|id| grammar.title(id)).collect();
    assert_eq!(own, ["std/case", "Mine"]);
}
