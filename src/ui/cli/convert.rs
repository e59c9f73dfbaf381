//! `patr convert`.

use std::path::Path;

use super::arguments::{Convert, Target};
use super::{Invocation, Outcome};
use crate::files::convert::{PcPatrFiles, to_patr, to_pc_patr};
use crate::files::{Overwrite, write_atomically};
use crate::render::Block;
use crate::syntax::{Diagnostic, Severity};
use crate::workspace::Answer;

impl Invocation {
    pub(super) fn convert(&mut self, options: &Convert) -> Outcome {
        let files = [&options.converted[..], &options.grammars.files].concat();
        if files.is_empty() {
            return Err(Diagnostic::error("there is nothing to convert")
                .hint("name the grammar's files, as in `patr convert old.grm old.lex`")
                .into());
        } else if self.load(&files)? == Answer::Error {
            return Err(Diagnostic::error("nothing was converted, since definitions with errors would be lost").into());
        }
        let names_grm =
            options.output.as_ref().is_some_and(|path| path.extension().is_some_and(|extension| extension == "grm"));
        let grammar = self.workspace.grammar().clone();
        let texts = match options.to.unwrap_or(if names_grm { Target::Pcpatr } else { Target::Patr }) {
            Target::Patr => vec![("", to_patr(&grammar))],
            Target::Pcpatr => {
                let PcPatrFiles { grammar, lexicon, warnings } = to_pc_patr(&grammar, &mut self.workspace.unifier)?;
                self.output.messages(&warnings)?;
                vec![("grm", grammar), ("lex", lexicon)]
            }
        };
        if grammar.has_probabilities() {
            let warning = Diagnostic::new(Severity::Warning, "the probabilities are dropped, since only NLTK has them")
                .hint("the parses stay the same; keep the original to have the likeliest first");
            self.output.messages([&warning])?;
        }
        match (&options.output, &texts[..]) {
            (Some(path), _) => self.write_files(path, &texts, options.force.overwrite())?,
            (None, [(_, text)]) => self.output.block(&Block::plain(text))?,
            (None, _) => {
                return Err(Diagnostic::error("PC-PATR takes two files")
                    .hint("name them with `-o NAME.grm`; the lexicon goes to NAME.lex")
                    .into());
            }
        }
        Ok(Answer::Yes)
    }

    /// Writes each text under `path` with its own extension, if it has one.
    fn write_files(&mut self, path: &Path, texts: &[(&str, String)], overwrite: Overwrite) -> Result<(), super::Abort> {
        let paths: Vec<_> = texts
            .iter()
            .map(|(extension, _)| if extension.is_empty() { path.to_owned() } else { path.with_extension(extension) })
            .collect();
        if let Some(existing) = paths.iter().find(|path| path.exists() && overwrite == Overwrite::Refuse) {
            return Err(Diagnostic::error(format!("{} exists already", existing.display()))
                .hint("choose another name, or replace it with `--force`")
                .into());
        }
        for (path, (_, text)) in paths.iter().zip(texts) {
            write_atomically(path, text.as_bytes())?;
            self.output.remark(&Block::plain(&format!("Wrote {}.", path.display())))?;
        }
        Ok(())
    }
}
