//! Commands that compare two descriptions.

use crate::engine::description::{Description, Relation};
use crate::explain::Shown;
use crate::render::{Block, difference_block};
use crate::syntax::Errors;
use crate::workspace::{Answer, Reply, UnifyOptions, View, Workspace};

fn operands(workspace: &mut Workspace, argument: &str) -> Result<(Description, Description), Errors> {
    let mut operands = workspace.operands(&workspace.query(argument, 2)?)?;
    Ok((operands.remove(0), operands.remove(0)))
}

pub fn subsumes(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (general, specific) = operands(workspace, argument)?;
    Ok(match workspace.unifier.subsumes(&general, &specific)? {
        true => Reply::verdict(Answer::Yes, "yes", "the second has all the information of the first"),
        false => Reply::verdict(Answer::No, "no", "the first has information that the second lacks"),
    })
}

pub fn equivalent(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (first, second) = operands(workspace, argument)?;
    Ok(match workspace.unifier.equivalent(&first, &second)? {
        true => Reply::verdict(Answer::Yes, "yes", "the same structures satisfy both"),
        false => Reply::verdict(Answer::No, "no", "some structure satisfies only one of them"),
    })
}

pub fn relation(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (subject, description) = operands(workspace, argument)?;
    Ok(match workspace.unifier.relation(&subject, &description)? {
        Relation::Satisfies => Reply::verdict(Answer::Yes, "satisfies", "the first has all that the second asks for"),
        Relation::Compatible => Reply::verdict(
            Answer::Yes,
            "compatible",
            "they unify, but the first leaves open some of what the second asks for",
        ),
        Relation::Incompatible => {
            let failure = workspace.unify(&workspace.query(argument, 2)?, UnifyOptions::default())?.result.err();
            Reply {
                messages: failure.into_iter().collect(),
                ..Reply::verdict(Answer::No, "incompatible", "they do not unify")
            }
        }
    })
}

pub fn generalize(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (first, second) = operands(workspace, argument)?;
    let common = workspace.unifier.generalize(&first, &second)?.map_or_else(Description::fail, Description::from);
    Ok(View::Shown(Shown::new(
        &format!("Generalization of {argument}"),
        common,
        workspace.grammar().unfolded_arrangement(),
    ))
    .into())
}

pub fn diff(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (first, second) = operands(workspace, argument)?;
    let lines = difference_block(&first, &second);
    Ok(if lines == Block::default() {
        Reply::say("They are the same.")
    } else {
        Reply { answer: Answer::No, ..lines.into() }
    })
}
