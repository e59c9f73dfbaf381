//! Commands that evaluate descriptions.

use crate::logic::Formula;
use crate::render::{Block, Line, Tone};
use crate::syntax::{Diagnostic, Kind};
use crate::workspace::{Answer, Errors, Reply, View, Workspace};

pub fn show(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    Ok(workspace.show(argument)?.into())
}

pub fn graph(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let solved = workspace.show(argument)?;
    Ok(if solved.result.is_ok() { View::Graph(solved.shown).into() } else { solved.into() })
}

pub fn unify(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let (query, options) = workspace.unification(argument, 2)?;
    Ok(workspace.unify(&query, options)?.into())
}

pub fn step(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    match argument.split_once(' ') {
        Some(("parse", sentence)) => return super::parse::step_parse(workspace, sentence.trim()),
        Some(("why", sentence)) => return super::parse::step_why(workspace, sentence.trim()),
        _ => {}
    }
    let walkthrough = match workspace.named(argument)[..] {
        [] => {
            let (query, options) =
                workspace.unification(argument, 1).or_else(|_| workspace.unification(argument, 2))?;
            workspace.walk(&query, options)?
        }
        [id, ..] if matches!(workspace.grammar()[id].kind(), Some(Kind::Template | Kind::Word | Kind::Rule)) => {
            workspace.walk_definition(id)?
        }
        _ => {
            return Err(Diagnostic::error("only a template, a word or a rule can be stepped by name")
                .hint("step a word that it applies to")
                .into());
        }
    };
    Ok(View::Steps(walkthrough).into())
}

pub fn readings(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let solved = workspace.show(argument)?;
    if solved.result.is_err() {
        return Ok(solved.into());
    }
    let (shown, partial) = solved.shown.of_readings(&workspace.readings(&solved));
    let mut reply = Reply::from(View::Shown(shown));
    reply.add_messages(partial.into_iter().collect());
    Ok(reply)
}

pub fn normal(workspace: &mut Workspace, argument: &str) -> Result<Reply, Errors> {
    let query = workspace.query(argument, 1)?;
    workspace.grammar.evaluate(&query, &mut workspace.unifier, &mut ())?;
    let formula = workspace.grammar.formula(&query.operands[0])?;
    let localized = formula.localized();
    let structures = localized.nerode_normal_form(&workspace.settings.limits, &mut workspace.unifier.scratch)?;
    let normal = Formula::any(structures.iter().map(Formula::of_structure).collect());
    let stages = [
        ("formula", &formula),
        ("paths expanded", &formula.path_expand()),
        ("non-local values as classes", &localized),
        ("Nerode normal form", &normal),
    ];
    let lines = stages.into_iter().flat_map(|(stage, formula)| {
        [Line::new(format!("{stage}:"), Tone::Dim), Line::new(format!("  {formula}"), Tone::Plain)]
    });
    Ok(Reply {
        answer: if structures.is_empty() { Answer::No } else { Answer::Yes },
        ..lines.collect::<Block>().into()
    })
}
