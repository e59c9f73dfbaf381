//! Commands that trace inheritance.

use super::{Command, Takes, commands};
use crate::grammar::DefinitionId;
use crate::inherit::hierarchy_drawings;
use crate::syntax::{Diagnostic, Kind, did_you_mean};
use crate::workspace::{Answer, Errors, Figure, Reply, View, Workspace};

pub static COMMANDS: &[Command] = commands! {
    "hierarchy" "[NAME]", Name, hierarchy, "draw what inherits from what, or only NAME's line", "hierarchy Modal";
};

fn hierarchy(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let focus = if argument.is_empty() { Vec::new() } else { templates_or_words(workspace, argument)? };
    let drawings = hierarchy_drawings(workspace.grammar(), &focus);
    if drawings.is_empty() {
        let advice = "The grammar has no templates. `Let Verb be <cat> = V.` defines one.";
        return Ok(Reply { answer: Answer::No, ..Reply::say(advice) });
    }
    let title = if argument.is_empty() { "Inheritance".to_owned() } else { format!("Inheritance of {argument}") };
    Ok(View::Figure(Figure { title, drawings }).into())
}

fn templates_or_words(workspace: &Workspace, name: &str) -> Result<Vec<DefinitionId>, Errors> {
    let (grammar, mut ids) = (workspace.grammar(), workspace.named(name));
    ids.retain(|&id| matches!(grammar[id].kind(), Some(Kind::Template | Kind::Word)));
    if ids.is_empty() {
        let names = [Kind::Template, Kind::Word].into_iter().flat_map(|kind| grammar.names(kind));
        let help = did_you_mean(name, names.map(|name| name.as_str())).unwrap_or("`list` names them all".into());
        return Err(Diagnostic::error(format!("there is no template or word `{name}`")).help(help).into());
    }
    Ok(ids)
}
