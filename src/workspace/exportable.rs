//! What a command has shown, kept as it was so that `export` can draw it later.

use super::{Figure, Reply, Shown, View, Workspace};
use crate::parser::Parser;
use crate::steps::Walkthrough;

pub enum Exportable {
    Matrices(Shown),
    Graphs(Shown),
    Steps(Walkthrough),
    /// A parser with the grammar of that time and the sentence, but no chart: the panes have that.
    Parse(Box<Parser>),
    Figure(Figure),
}

impl Exportable {
    pub fn of(reply: &Reply) -> Option<Exportable> {
        Some(match reply.view.as_ref()? {
            View::Shown(shown) | View::Defined(shown) => Exportable::Matrices(shown.clone()),
            View::Graph(shown) => Exportable::Graphs(shown.clone()),
            View::Steps(walkthrough) => Exportable::Steps(walkthrough.clone()),
            View::Parse(parsed, _) => {
                let mut parser = parsed.parser.sibling();
                parser.sentence = parsed.parser.sentence.clone();
                Exportable::Parse(parser.into())
            }
            View::Figure(figure) => Exportable::Figure(figure.clone()),
            #[allow(unreachable_patterns)]
            _ => return None,
        })
    }
}

impl Workspace {
    pub(super) fn remember(&mut self, reply: &Reply) {
        self.last_shown = Exportable::of(reply).or(self.last_shown.take());
    }
}
