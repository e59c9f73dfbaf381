//! What the commands say of sharing that a `!` has undone, and of labels that only a query has.

use super::tests::{printed, transcript};
use super::{Answer, Effect, Front, View, Workspace};

const NOUNS: &str = "Let Noun be <cat> = N <agr num> = sg <det agr> = <agr>.
Word these: <cat> = D <agr num> = pl.
Word this: <cat> = D <agr num> = sg.
Rule NP -> D N: <N det agr> = <D agr> <NP agr> = <N agr>.";

fn defined(statements: &str) -> Workspace {
    let mut workspace = Workspace::default();
    for statement in statements.lines() {
        assert_eq!(workspace.run(statement).answer, Answer::Yes, "{statement}");
    }
    workspace
}

#[test]
fn undone_sharing_is_told_when_typed_and_by_origin_and_why() {
    let script = "Let Plural be Noun !<agr num> = pl.\nWord oats: Plural.\norigin oats <det agr num>\norigin oats
origin Noun !<agr num> = du <det agr num>\nwhy these oats";
    insta::assert_snapshot!(transcript(&mut defined(NOUNS), script));
}

#[test]
fn the_offered_statement_takes_the_place_of_the_one_typed() {
    let mut workspace = defined(NOUNS);
    workspace.attend(Front::Lines, None);
    let Some(Effect::Offer(mended)) = workspace.run("Word oats: Noun\n  !<agr num> = pl.").effect else { panic!() };
    let reply = workspace.run(&mended);
    assert_eq!((reply.messages, reply.effect), (Vec::new(), None));
    let answers = ["parse these oats", "parse this oats"].map(|input| workspace.run(input).answer);
    assert_eq!(answers, [Answer::Yes, Answer::No]);
    assert!(!printed(&workspace.run("origin oats")).contains("undone"));
}

#[test]
fn why_blames_a_mark_only_for_the_value_that_it_left_behind() {
    let mut workspace = defined(&format!(
        "{NOUNS}\nWord oats: Noun !<agr num> = pl.\nWord is: <cat> = V <agr num> = sg.
Rule S -> NP V: <NP agr> = <V agr>.\nParameter Start symbol is S."
    ));
    let mut blames = |sentence| printed(&workspace.run(&format!("why {sentence}"))).matches("`!` undid").count();
    assert_eq!(["this oats is", "these oats is"].map(&mut blames), [0, 1]);
}

#[test]
fn every_command_extends_a_definition_by_the_labels_of_its_query() {
    let mut workspace = defined("Let T be <f> = <g> !<f k> = a.\nLet U be <u> = [T].\nWord w: T.\nWord v: <f> = <g>.");
    let answers = [
        ("show T <f new> = a <g new> = b", Answer::No),
        ("show U <u f new> = a <u g new> = b", Answer::No),
        ("unify w, <f new> = a <g new> = b", Answer::No),
        ("unify w, <f new> = a <g new> = a", Answer::Yes),
        ("subsumes <f new> = <g new>, T", Answer::Yes),
        ("find <f new> = <g new>", Answer::Yes),
    ];
    for (input, answer) in answers {
        assert_eq!(workspace.run(input).answer, answer, "{input}");
    }
    let Some(View::Steps(run)) = workspace.run("step T, <f new> = a <g new> = b").view else { panic!() };
    assert!(run.steps.last().unwrap().is_failure);
    assert!(printed(&workspace.run("origin T <f new> = a <g new>")).contains("by sharing with <f new>"));
    workspace.run("set fold off");
    assert!(!printed(&workspace.run("show T")).contains("new"));
}
