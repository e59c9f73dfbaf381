//! Random sequences of edits, outside writes, undoing, saving and crashes, against a model of who wrote each line.
//!
//! No line leaves the disk unless someone removed it, its own writer undid it, or the user agreed to a question.
//! No unsaved line leaves the workbench unless the user removed it, undid it, or reloaded.

use std::collections::BTreeSet;
use std::fs;
use std::time::{Duration, SystemTime};

use proptest::prelude::*;

use super::live_tests::Writer;
use crate::testing::check;

/// Each number picks a line, or a place between lines.
#[derive(Clone, Copy, Debug)]
enum Edit {
    Add(usize),
    Change(usize),
    Remove(usize),
}

#[derive(Clone, Copy, Debug)]
enum Action {
    AtPrompt(Edit),
    InSource(Edit),
    Outside(Edit),
    Look,
    Undo,
    Redo,
    Reload,
    Save { agrees: bool },
    Restart,
}

fn action() -> impl Strategy<Value = Action> {
    let edit = || prop_oneof![3 => (0..9usize).prop_map(Edit::Add), 2 => (0..9usize).prop_map(Edit::Change), 1 => (0..9usize).prop_map(Edit::Remove)];
    prop_oneof![
        3 => edit().prop_map(Action::AtPrompt),
        3 => edit().prop_map(Action::InSource),
        5 => edit().prop_map(Action::Outside),
        4 => Just(Action::Look),
        6 => Just(Action::Undo),
        2 => Just(Action::Redo),
        1 => Just(Action::Reload),
        5 => prop::bool::weighted(0.2).prop_map(|agrees| Action::Save { agrees }),
        1 => Just(Action::Restart),
    ]
}

type Lines = BTreeSet<String>;

fn lines(text: &str) -> Lines {
    text.lines().map(str::to_owned).collect()
}

/// An edit made to a text. No two lines that are ever written are the same.
struct Edited {
    text: String,
    removed: Option<String>,
    added: Option<String>,
}

fn word_of(line: &str) -> &str {
    line.split([' ', ':']).nth(1).unwrap()
}

fn edited(text: &str, edit: Edit, serial: usize) -> Edited {
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    let (Edit::Add(place) | Edit::Change(place) | Edit::Remove(place)) = edit;
    let removes = !matches!(edit, Edit::Add(_)) && !lines.is_empty();
    let place = place % (lines.len() + usize::from(!removes));
    let removed = removes.then(|| lines.remove(place));
    let word = removed.as_deref().map_or(format!("w{serial}"), |line| word_of(line).to_owned());
    let added = (!matches!(edit, Edit::Remove(_))).then(|| format!("Word {word}: <serial> = {serial}."));
    lines.splice(place..place, added.clone());
    Edited { text: lines.iter().map(|line| format!("{line}\n")).collect(), removed, added }
}

#[derive(Default)]
struct Model {
    /// The user has written these, or brought them back when they were not on disk.
    own: Lines,
    /// The user has removed these on purpose at some time.
    removed: Lines,
    /// These have been on disk, where another program may remove them.
    published: Lines,
}

impl Model {
    fn note(&mut self, edit: &Edited) {
        self.own.extend(edit.added.clone());
        self.removed.extend(edit.removed.clone());
    }

    fn perform(&mut self, writer: &mut Writer, action: Action, serial: usize) -> String {
        match action {
            Action::AtPrompt(edit) => {
                let edit = edited(&writer.text(), edit, serial);
                let word = edit.removed.as_deref().map(word_of);
                self.note(&edit);
                // Both commands act on every entry of the word.
                self.removed.extend(lines(&writer.text()).into_iter().filter(|line| Some(word_of(line)) == word));
                let said =
                    writer.run(&edit.added.clone().or(word.map(|word| format!("remove {word}"))).unwrap_or_default());
                if writer.workspace.is_asking() { writer.run("all") } else { said }
            }
            Action::InSource(edit) => {
                let edit = edited(&writer.text(), edit, serial);
                self.note(&edit);
                writer.type_in(&edit.text, serial as u64 / 3)
            }
            Action::Outside(edit) => {
                fs::write(&writer.file, edited(&writer.on_disk(), edit, serial).text).unwrap();
                String::new()
            }
            Action::Look => {
                // A file that has only just been written would be given time to settle.
                let file = fs::File::options().write(true).open(&writer.file).unwrap();
                file.set_modified(SystemTime::now() - Duration::from_secs(1)).unwrap();
                writer.workspace.look_at_files();
                String::new()
            }
            Action::Undo => writer.run("undo"),
            Action::Redo => writer.run("redo"),
            Action::Reload => writer.run("reload"),
            Action::Save { .. } => writer.run("save"),
            Action::Restart => {
                writer.restart();
                writer.run("recover")
            }
        }
    }
}

#[test]
fn no_text_is_lost_unless_someone_meant_it_to_go() {
    check(100, prop::collection::vec(action(), 1..24), |actions| {
        let mut writer = Writer::with(b"Word a: [].\nWord b: [].\nWord c: [].\n");
        let mut model = Model::default();
        // The lines that have left the workbench in a way that lets them leave the disk too.
        let mut given_up = Lines::new();
        for (serial, action) in actions.into_iter().enumerate() {
            let (disk_before, text_before) = (lines(&writer.on_disk()), lines(&writer.text()));
            model.published.extend(disk_before.iter().cloned());
            let said = model.perform(&mut writer, action, serial);
            let is_refused = writer.workspace.is_asking();
            let (disk, text) = (lines(&writer.on_disk()), lines(&writer.text()));

            let is_by_user = !matches!(action, Action::Look | Action::Save { .. } | Action::Restart);
            for gone in text_before.difference(&text) {
                assert!(is_by_user || model.published.contains(gone), "{action:?} has lost {gone}");
                if model.removed.contains(gone) || (is_by_user && model.own.contains(gone)) {
                    given_up.insert(gone.clone());
                }
            }
            given_up.retain(|line| !text.contains(line));
            model.own.extend(text.difference(&text_before).filter(|line| !disk.contains(*line)).cloned());

            if !matches!(action, Action::Outside(_)) {
                let lost: Vec<_> = disk_before.difference(&disk).filter(|line| !given_up.contains(*line)).collect();
                assert!(lost.is_empty(), "{action:?} has erased {lost:?}\n{said}");
            }
            if let Action::Save { agrees } = action {
                if is_refused {
                    writer.run(if agrees { "y" } else { "n" });
                }
                let is_saved = !writer.workspace.has_unsaved_work();
                assert!(is_saved || (is_refused && !agrees), "{said}");
                assert!(!is_saved || said.contains("nothing to save") || writer.on_disk() == writer.text(), "{said}");
            }
        }
    });
}
