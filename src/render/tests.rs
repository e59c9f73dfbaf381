use proptest::prelude::*;

use super::*;
use crate::engine::description::AndOr;
use crate::syntax::Arrangement;
use crate::testing::{check, described};

#[test]
fn brackets_line_up_over_wide_and_combining_characters() {
    let block =
        description_block(&described("[猫: [名: 長い名前 k: q\u{323}\u{307}] b: <猫>]"), &Arrangement::default());
    assert!(block.lines.iter().all(|line| line.width() == block.width()));
    insta::assert_snapshot!(block.text());
}

#[test]
fn descriptions_are_drawn_as_matrices_and_as_graphs_both_ways() {
    let description =
        described("<a> = x not exists <f g> { <b> = <c> / <b> = 1 <d> = {y z} } if <b> = 1 then <e> = 2 else <e> = ~3");
    let graph = |is_sideways| {
        and_or_picture(
            &AndOr::new(&description),
            &Marks::default(),
            Fit { is_sideways, ..Fit::FULL },
            &Arrangement::default(),
        )
        .block
        .text()
    };
    insta::assert_snapshot!(
        [description_block(&description, &Arrangement::default()).text(), graph(false), graph(true)].join("\n")
    );
}

#[test]
fn no_control_character_survives_in_a_line_or_in_json() {
    let hostile = "\u{1b}]0;title\u{7}\u{9b}2J\u{202e}";
    assert!(!Line::new(hostile, Tone::Plain).text().contains(crate::syntax::write::is_unprintable));
    let text = json::to_text(&json::object([("text", hostile.into())]));
    assert!(text.is_ascii() && !text.contains(char::is_control));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap()["text"], hostile);
}

#[test]
fn slices_and_wrapped_lines_keep_to_their_width() {
    check(75, ("[a 猫é\u{301}]{0,30}", 0..20usize, 4..20usize), |(text, start, width)| {
        let line = Line::new(format!("x{text}"), Tone::Plain).and("yz", Tone::Dim);
        assert_eq!(line.slice(start, width).width(), line.width().saturating_sub(start).min(width));
        let wrapped = line.wrapped(width);
        assert!(wrapped.iter().all(|line| Line::new(line.text().trim_end(), Tone::Plain).width() <= width));
        assert_eq!(wrapped.iter().map(Line::text).collect::<String>().replace(' ', ""), line.text().replace(' ', ""));
    });
}

#[test]
fn every_node_of_a_drawing_is_where_its_spot_says() {
    let leaf = "[a-z]{1,9}".prop_map(|text| Drawing::new(Line::new(text, Tone::Plain)));
    let tree = leaf.clone().prop_recursive(4, 20, 4, move |inner| {
        (leaf.clone(), prop::collection::vec(inner, 1..4)).prop_map(|(node, children)| node.with(children))
    });
    fn number(drawing: &mut Drawing, captions: &mut Vec<String>) {
        drawing.key = Some(captions.len());
        captions.push(drawing.caption.text());
        drawing.children.iter_mut().for_each(|child| number(child, captions));
    }
    check(50, tree, |mut drawing| {
        let mut captions = Vec::new();
        number(&mut drawing, &mut captions);
        for picture in [drawing.picture(), drawing.picture_sideways()] {
            let read = |key| picture.spot(key).map(|spot| picture.block.lines[spot.y].slice(spot.x, spot.width).text());
            assert_eq!((0..captions.len()).filter_map(read).collect::<Vec<_>>(), captions);
        }
    });
}
