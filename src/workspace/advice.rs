//! What the reply to a definition says of its `!` terms, at the moment that it is typed.

use super::{Effect, Front, Reply, Workspace};
use crate::grammar::DefinitionId;
use crate::grammar::lint::advice_on_marks;
use crate::render::{Block, Line, Tone};
use crate::syntax::{Diagnostic, Severity};

/// Of a long paste, only so many definitions get their warnings in the reply.
const MOST_ADVISED: usize = 5;

impl Workspace {
    /// Adds the warnings about these definitions, each with the statement that mends it.
    pub(super) fn advise(&mut self, ids: impl Iterator<Item = DefinitionId>, reply: &mut Reply) {
        let grammar = self.project.grammar();
        let all = ids.map(|id| advice_on_marks(grammar, id, &mut self.unifier));
        let mut all = all.filter(|advice| !advice.warnings.is_empty());
        let shown: Vec<_> = all.by_ref().take(MOST_ADVISED).collect();
        let is_offered = shown.len() == 1 && self.front != Front::Script;
        for advice in shown {
            reply.messages.extend(advice.warnings);
            let Some(statement) = advice.mended else { continue };
            if is_offered {
                // It goes before the warning, of which a small screen shows only the start.
                reply.text.push(Line::new(
                    "It undoes some sharing. ↑ brings the mended statement to the prompt:",
                    Tone::Warning,
                ));
                reply.text.add(Block::new(&statement, Tone::Label).indented(2));
                reply.effect = Some(Effect::Offer(statement));
            } else {
                let lead = Diagnostic::new(Severity::Note, "The mended statement:");
                reply.messages.push(Diagnostic { notes: vec![statement], ..lead });
            }
        }
        if all.next().is_some() {
            reply.messages.push(Diagnostic::new(Severity::Note, "There are more warnings; `check` lists them."));
        }
    }
}
