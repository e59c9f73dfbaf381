//! The one table of commands, which feeds dispatch, help and completion in both front ends.

mod compare;
mod describe;
mod export;
mod files;
mod help;
mod inspect;
mod learn;
mod parse;
mod review;
mod store;

pub use files::Question;
pub use help::{overview, section, topics};

use super::{Effect, Reply, Workspace};
use crate::syntax::{self, Diagnostic, Errors, did_you_mean};

/// What follows a command's name, as far as completion and multi-line input need to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    Nothing,
    Descriptions,
    Name,
    Statement,
    Sentence,
    Files,
    Setting,
    Topic,
}

pub struct Command {
    pub name: &'static str,
    /// Its arguments; those in square brackets may be left out.
    pub usage: &'static str,
    pub summary: &'static str,
    pub example: &'static str,
    pub takes: Takes,
    run: fn(&mut Workspace, &str) -> Result<Reply, Errors>,
}

macro_rules! commands {
    ($($name:literal $usage:literal, $takes:ident, $run:expr, $summary:literal, $example:literal;)*) => {
        &[$(Command { name: $name, usage: $usage, summary: $summary, example: $example, takes: Takes::$takes, run: $run },)*]
    };
}

use commands;

/// Every command, in the order of the help.
pub fn all() -> impl Iterator<Item = &'static Command> {
    [DESCRIBING, inspect::COMMANDS, review::COMMANDS, KEEPING, export::COMMANDS, learn::COMMANDS, GENERAL]
        .into_iter()
        .flatten()
}

static DESCRIBING: &[Command] = commands! {
    "show" "DESCRIPTION", Descriptions, describe::show, "evaluate a description, or show what a name stands for", "show Modal !<inv> = -";
    "graph" "DESCRIPTION", Descriptions, describe::graph, "draw a description as an AND/OR graph", "graph Grammar";
    "unify" "A, B", Descriptions, describe::unify, "unify two descriptions", "unify Grammar, Subject";
    "step" "A, B | NAME", Descriptions, describe::step, "go step by step; also `step parse`, `step why` and `step normal`", "step Grammar, Subject";
    "readings" "DESCRIPTION", Descriptions, describe::readings, "list the most general structures that satisfy it", "readings Grammar";
    "normal" "DESCRIPTION", Descriptions, describe::normal, "show it as a formula, path-expanded, and in normal form", "normal [a: {x y} b: <a>]";
    "subsumes" "A, B", Descriptions, compare::subsumes, "is A at least as general as B?", "subsumes Verb, Modal";
    "equivalent" "A, B", Descriptions, compare::equivalent, "do A and B say the same?", "equivalent [a: x b: x], <a> = x <b> = <a>";
    "relation" "A, B", Descriptions, compare::relation, "does A satisfy B, or is it compatible or incompatible?", "relation must, Modal";
    "generalize" "A, B", Descriptions, compare::generalize, "what A and B have in common", "generalize must, ought";
    "diff" "A, B", Descriptions, compare::diff, "the equations in which A and B differ", "diff must, ought";
    "parse" "SENTENCE", Sentence, parse::parse, "parse a sentence; `--start CAT` before it parses a phrase", "parse the cats sleep";
    "why" "SENTENCE", Sentence, parse::why, "explain why a sentence does not parse", "why the cats sleeps";
    "test" "[SUITE...]", Files, parse::test, "run suites, by default those beside the grammar", "test sample/english.suite";
    "network" "[SENTENCE]", Sentence, parse::network, "draw the systemic network, with a sentence's choices", "network";
};

static KEEPING: &[Command] = commands! {
    "load" "FILE...", Files, store::load, "add files to the grammar", "load sample/conditionals";
    "open" "FILE...", Files, store::open, "start over with these files", "open sample/defaults";
    "list" "[TEXT]", Name, store::list, "list the definitions, or those whose names contain TEXT", "list Verb";
    "add" "STATEMENT", Statement, store::add, "define a further entry or rule beside its namesakes", "add Word must: <cat> = N.";
    "remove" "NAME", Name, store::remove, "delete a definition", "remove ought";
    "edit" "[--outside] [NAME]", Name, files::edit, "edit a definition or a file, here or in $EDITOR", "edit Verb";
    "changes" "", Nothing, files::changes, "how the last edit changed each other definition", "changes";
    "save" "[--force] [FILE]", Files, files::save, "write the changes back, or to a new file", "save";
    "reload" "", Nothing, files::reload, "take the files as they are on disk", "reload";
    "recover" "[--discard]", Nothing, files::recover, "bring back the unsaved work of an earlier run", "recover";
    "undo" "", Nothing, store::undo, "take back the last change", "undo";
    "redo" "", Nothing, store::redo, "make it again", "redo";
};

static GENERAL: &[Command] = commands! {
    "set" "[NAME VALUE]", Setting, store::set, "change a setting or a limit, or list them", "set ascii on";
    "help" "[TOPIC]", Topic, help::help, "explain a command, `language` or `!`", "help !";
    "quit" "[--discard]", Nothing, files::quit, "leave, after asking about unsaved work", "quit";
};

const ALIASES: [(&str, &str); 2] = [("exit", "quit"), ("?", "help")];

/// The command that `input` starts with, and the rest of the input.
pub fn find(input: &str) -> Option<(&'static Command, &str)> {
    let input = input.trim_start();
    let (word, argument) =
        input.split_at(input.find(|c: char| c.is_whitespace() || "<[{(".contains(c)).unwrap_or(input.len()));
    let word = ALIASES.iter().find(|(alias, _)| *alias == word).map_or(word, |(_, name)| name);
    Some((all().find(|command| command.name.eq_ignore_ascii_case(word))?, argument.trim()))
}

/// What the rest of `input` is, if it starts with a command. `step parse` goes on as `parse` does.
pub fn takes(input: &str) -> Option<(Takes, &str)> {
    let (command, argument) = find(input)?;
    if let Some(inner) = (command.name == "export").then(|| export::inner_command(argument)).flatten() {
        return takes(inner);
    }
    let inner = find(argument).filter(|(inner, _)| command.name == "step" && inner.takes == Takes::Sentence);
    Some(inner.map_or((command.takes, argument), |(inner, sentence)| (inner.takes, sentence)))
}

impl Workspace {
    /// Runs one command, or defines one or more statements.
    pub fn run(&mut self, input: &str) -> Reply {
        self.unifier.reset_budget();
        let mut reply = match (self.question.take(), input.trim().to_lowercase().as_str()) {
            (Some(question), "y" | "yes") => self.answer(&question.yes),
            (Some(question), "n" | "no") => self.answer(&question.no),
            (Some(question), "quit" | "exit") if question.is_leaving => Effect::Quit.into(),
            _ => self.dispatch_in_course(input).unwrap_or_else(Reply::from),
        };
        self.remember(&reply);
        self.conclude();
        reply.messages.extend(self.journal.as_mut().and_then(|journal| journal.warning.take()));
        reply
    }

    pub fn dispatch(&mut self, input: &str) -> Result<Reply, Errors> {
        match find(input) {
            Some((command, argument)) => {
                let is_required = !command.usage.is_empty() && !command.usage.starts_with('[');
                if (argument.is_empty() && is_required) || (!argument.is_empty() && command.usage.is_empty()) {
                    let usage = format!("{} {}", command.name, command.usage);
                    return Err(Diagnostic::error(format!("the command is `{}`", usage.trim_end()))
                        .help(format!("for example: `{}`", command.example))
                        .into());
                }
                (command.run)(self, argument)
            }
            None if syntax::starts_statement(input) => self.define(input, false),
            // A description by itself is shown, unless it looks more like a mistyped command.
            None => match input
                .split_whitespace()
                .next()
                .filter(|word| word.chars().all(char::is_alphabetic) && self.named(word).is_empty())
            {
                Some(word) if self.named(input).is_empty() && !syntax::keywords::is_exact(word) => {
                    let names = all().map(|command| command.name).chain(syntax::keywords::suggested());
                    let defined = [syntax::Kind::Template, syntax::Kind::Word]
                        .into_iter()
                        .flat_map(|kind| self.grammar.names(kind));
                    let help =
                        did_you_mean(word, names).or_else(|| did_you_mean(word, defined.map(|name| name.as_str())));
                    Err(Diagnostic::error(format!("there is no command or name `{word}`"))
                        .help(help.unwrap_or_else(|| "`help` lists the commands".into()))
                        .into())
                }
                _ => describe::show(self, input),
            },
        }
    }
}
