use proptest::prelude::*;

use super::*;
use crate::engine::description::Description;
use crate::engine::structure::Symbol;
use crate::grammar::Meaning;
use crate::render::message;
use crate::testing::{check, described_in, grammar};

const NOUNS: &str = "Let Noun be <agr> = [num: sg gen: m] <det agr> = <agr>. Let Singular be <agr num> = sg.
    Let Plural be <agr num> = pl. Let Open be <det agr> = <agr>. Let Deep be Noun <mass> = -. Let Deeper be Deep.
    Let Either be Singular { <det agr> = <agr> <kind> = common / <kind> = proper }.\n";

fn last_of(grammar: &Grammar) -> DefinitionId {
    assert_eq!(grammar.errors(), []);
    grammar.all().last().unwrap()
}

fn advice(text: &str) -> marks::Advice {
    let grammar = grammar(text);
    advice_on_marks(&grammar, last_of(&grammar), &mut Unifier::default())
}

/// The warnings of every kind that mark a `!` term.
fn about_marks(text: &str) -> Vec<String> {
    let warnings = warnings(&grammar(text), &mut Unifier::default());
    warnings.into_iter().map(|warning| warning.message).filter(|message| message.contains("this `!`")).collect()
}

fn meaning(grammar: &Grammar) -> Description {
    match &grammar[last_of(grammar)].compiled.meaning {
        Meaning::Rule(rule) => rule.parts[0].alternatives[0].clone(),
        meaning => meaning.descriptions()[0].clone(),
    }
}

fn quoted(remark: &str) -> &str {
    remark.split('`').nth(1).unwrap()
}

/// The statement draws one warning. Mended, it draws none and entails `expected`; acknowledged, it draws none and
/// means what it did.
#[track_caller]
fn assert_mends(statement: &str, expected: &str) {
    let text = format!("{NOUNS}{statement}");
    assert_eq!(about_marks(&text).len(), 1, "{statement}");
    let advice = advice(&text);
    let mended = format!("{NOUNS}{}", advice.mended.unwrap());
    assert_eq!(about_marks(&mended), [""; 0], "{mended}");
    let after = grammar(&mended);
    let entails = Unifier::default().subsumes(&described_in(&after, expected), &meaning(&after));
    assert_eq!(entails, Ok(true), "{mended}");

    let mark = &*advice.warnings[0].labels[0].0.marked;
    let meant = text.replace(mark, &format!("{mark} {}", quoted(&advice.warnings[0].notes[0])));
    assert_eq!(about_marks(&meant), [""; 0], "{meant}");
    assert_eq!(Unifier::default().subsumes(&meaning(&grammar(&text)), &meaning(&grammar(&meant))), Ok(true), "{meant}");
}

#[test]
fn the_offered_term_mends_the_sharing_however_that_has_come() {
    let plural = "<agr> = [num: pl gen: m] <det agr> = [num: pl gen: m]";
    assert_mends("Word w: Noun !<agr num> = pl.", plural);
    assert_mends("Let T be Deeper !Plural.", plural);
    assert_mends("Word w: Noun !<det agr num> = pl.", plural);
    assert_mends("Word w: (Noun !<agr num> = pl) <x> = y.", plural);
    assert_mends("Word w: Noun ; a comment\n  !<agr num> = pl.", plural);
    assert_mends("Word w: Noun !<agr> = [num: pl gen: f].", "<det agr> = [num: pl gen: f]");
    assert_mends("Word w: Open <agr num> = {sg du} !<agr num> = pl.", "<det agr num> = pl");
    assert_mends("Word w: Open !<agr num> = pl.", "<det agr num> = pl");
    assert_mends("Word w: Singular <det agr> = <agr> !<agr num> = pl.", "<det agr num> = pl");
    assert_mends("Word w: Singular [agr: $1 det: [agr: $1]] !<agr num> = pl.", "<det agr num> = pl");
    assert_mends("Word w: Singular <n> = <agr num> !<agr num> = pl.", "<n> = pl");
    assert_mends("Word w: Noun <adj> = <det> !<agr num> = pl.", "<det agr num> = pl <adj agr num> = pl");
    assert_mends("Word w: <head> = [Noun] !<head agr num> = pl.", "<head det agr num> = pl");
    assert_mends("Word w: Noun !<agr> = none.", "<det agr> = none");
    assert_mends("Word w: Noun !<agr num dual> = +.", "<det agr num dual> = +");
    assert_mends("Word w: Noun !<agr num> = {du pl}.", "<det agr num> = <agr num> <det agr gen> = m");
    assert_mends("Word w: Noun !not <agr num> = sg.", "not <det agr num> = sg");
    assert_mends("Rule S -> N: <N> = [Noun] !<N agr num> = pl.", "<N det agr num> = pl");
    assert_mends("Rule S -> D N: <N> = [Singular] <D agr> = <N agr> !<N agr num> = pl.", "<D agr num> = pl");
    assert_mends("Rule S -> N: <S> = [Singular] <S agr> = <N agr> !<S agr num> = pl.", "<N agr num> = pl");
}

#[test]
fn a_mend_keeps_to_the_alternatives_that_need_it() {
    assert_mends("Word w: Either !<agr num> = pl.", "if <kind> = common then <det agr num> = pl");
    let mended = grammar(&format!("{NOUNS}{}", advice(&format!("{NOUNS}Word w: Either !Plural.")).mended.unwrap()));
    assert!(described_in(&mended, "w").definite.follow(&[Symbol::new("det")]).is_none());

    assert_mends("Word w: { Noun !<agr num> = pl / <x> = y }.", "{ <det agr num> = pl / <x> = y }");
    assert_mends("Word w: Singular { <n> = <agr num> / <x> = y } !Plural.", "{ <n> = pl / <x> = y }");
    let optional =
        advice(&format!("{NOUNS}Rule S -> (D) N: <N> = [Singular] <D> = [x: y agr: <N agr>] !<N> = [Plural]."));
    assert_eq!(quoted(optional.warnings[0].help.as_ref().unwrap()), "!<D agr num> = <N agr num>");
    let either = "{ <det agr> = [num: pl gen: m] / <det agr> = [num: sg gen: f] }";
    assert_mends("Word w: Noun !{ <agr num> = pl / <agr gen> = f }.", either);
}

#[test]
fn sharing_that_is_undone_on_purpose_or_not_at_all_draws_no_warning() {
    let statements = [
        "Word w: Noun !<agr num> = pl <det agr num> = sg.",
        "Word w: Noun !<agr num> = pl !<det agr num> = sg.",
        "Word w: Noun !<agr num> = pl !<det agr num> = pl.",
        "Word w: Noun !<agr num> = pl !<det> = none.",
        "Word w: Deep !<mass> = +.",
        "Word w: <a> = x <b> = x !<a> = y.",
        "Let T be <head> = <last head> !<head num> = pl.",
        "Let Head be <S agr> = <N agr>. Rule S -> N: Head !<S agr num> = pl.",
        "Let Head be <S agr> = <N agr>. Rule S -> N: Head <N> = [Singular] !<S> = [Plural].",
        "Let Head be <S agr> = <N agr>. Let Up be Head !<S agr num> = pl. Rule S -> N: Up.",
    ];
    for statement in statements {
        assert_eq!(about_marks(&format!("{NOUNS}{statement}")), [""; 0], "{statement}");
    }
}

/// Whatever is shared and overridden, the mended word has one value on all the paths that its template equates.
#[test]
fn after_the_mend_all_that_was_shared_is_shared_again() {
    let node = || prop::sample::select(&["a", "b", "c", "d e"][..]);
    let feature = || (node(), prop::sample::select(&["f", "g", "h i"][..]));
    let sharing = prop::collection::vec((node(), node()), 1..4);
    check(60, (sharing, prop::collection::vec(feature(), 0..3), feature()), |(sharing, given, (node, feature))| {
        let links: String = sharing.iter().map(|(one, other)| format!(" <{one}> = <{other}>")).collect();
        let values: String = given.iter().map(|(node, feature)| format!(" <{node} {feature}> = old")).collect();
        let templates = format!("Let Linked be{links}. Let T be Linked{values}.");
        let word = format!("Word w: T !<{node} {feature}> = new.");
        let word = advice(&format!("{templates} {word}")).mended.unwrap_or(word);
        let text = format!("{templates} {word}");
        assert!(advice(&text).warnings.is_empty(), "{text}");
        let grammar = grammar(&text);
        let expected = described_in(&grammar, &format!("Linked <{node} {feature}> = new"));
        let entry = meaning(&grammar).definite;
        for equation in expected.definite.equations() {
            let atom = expected.definite.atom_at(&equation.path);
            assert!(atom.is_none() || entry.atom_at(&equation.path) == atom, "{text}");
        }
        for (one, other) in sharing {
            let path = |node: &str| format!("{node} {feature}").split(' ').map(Symbol::new).collect::<Vec<_>>();
            assert!(one == other || entry.equates(&path(one), &path(other)), "{text}");
        }
    });
}

#[test]
fn overriding_what_tells_alternatives_apart_is_warned_of() {
    let count = |body: &str| about_marks(&format!("Let T be {body}.")).len();
    let choice = "{ <v> = active <subj> = agent / <v> = passive <subj> = patient }";
    assert_eq!(count(&format!("{choice} !<v> = active")), 1);
    assert_eq!(count("<r> = c system M when <r> = c { A <i> = 1 / B <j> = 2 } !<M> = A"), 1);
    assert_eq!(count("{ <v> = a <i> = 1 / <v> = b } !<v> = a"), 1);
    for rest in ["<v> = active", "!<v> = middle", "![v: active subj: agent]"] {
        let found = about_marks(&format!("Let T be {choice} {rest}."));
        assert!(found.iter().all(|message| message.contains("overrides nothing")), "{rest}: {found:?}");
    }
    assert_eq!(count("{ not <a> = x / <b> = y } !<a> = x"), 0);

    let (warned, meant) = (format!("{choice} !<v> = active"), format!("({choice} !<v> = []) <v> = active"));
    assert_eq!(count(&meant), 0);
    let [warned, meant] = [warned, meant].map(|text| crate::testing::described(&text));
    assert_eq!(Unifier::default().equivalent(&warned, &meant), Ok(true));
}

#[test]
fn the_warnings_say_what_happened_and_both_ways_out() {
    let statements = [
        "Word w: Deeper !<agr num> = pl.",
        "Word w: Either !<agr num> = pl.",
        "Word w: Noun !{ <agr num> = pl / <agr gen> = f }.",
        "Word w: { <v> = active <subj> = agent / <v> = passive <subj> = patient } !<v> = active.",
    ];
    let told = |statement| message(&advice(&format!("{NOUNS}{statement}")).warnings[0]).text();
    insta::assert_snapshot!(statements.map(told).join("\n"));
}
