use proptest::prelude::*;

use super::automaton::Geometry;
use super::layout::{self, Shape};
use super::*;
use crate::render::Block;
use crate::render::scene::{Automaton, Element, Kind, Node};
use crate::syntax::Arrangement;
use crate::testing::{check, described, structure};

fn written(figure: Figure, title: &str, format: Format) -> String {
    let mut document = Document::new(title, &Cancel::default());
    document.add([figure]).unwrap();
    document.write(format).unwrap().text
}

/// A figure with `text` as its title, its caption and each of its two nodes.
fn figure_of(text: &str, format: Format) -> String {
    let node = || Node::new(Kind::Entry, format!("x{text}"));
    let scene = Scene::Trees(vec![node().with(vec![node()])], Growth::Down);
    written(Figure::new(&format!("x{text}"), &scene), text, format)
}

/// Short enough that no caption is wrapped.
fn hostile() -> impl Strategy<Value = String> {
    const PIECES: [&str; 30] = [
        "<", ">", "&", "&lt;", "\"", "'", "]]>", "<!--", "</svg>", "\\", "\\N", "\\end", "{", "}", "$", "%", "#", "_",
        "^^M", "~", "[", "]", "\n", "\u{1b}", "\0", "\u{202e}", "\u{ffff}", "猫", "e\u{301}", " ",
    ];
    proptest::collection::vec(proptest::sample::select(&PIECES[..]), 0..8).prop_map(|pieces| pieces.concat())
}

/// The names of the tags in order, and the text between them with its entities read.
fn read_markup(markup: &str) -> (Vec<&str>, String) {
    let pieces = || markup.split('<').skip(1);
    let tags = pieces().map(|piece| piece.split([' ', '>']).next().unwrap()).collect();
    let text: String = pieces().filter_map(|piece| Some(piece.split_once('>')?.1)).collect();
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#39;", "'"), ("&#93;", "]"), ("&amp;", "&")];
    (tags, entities.iter().fold(text, |text, (entity, meaning)| text.replace(entity, meaning)))
}

#[test]
fn text_adds_no_markup_and_reads_back_as_it_was() {
    check(50, hostile(), |text| {
        let visible = Line::new(format!("x{text}"), Tone::Plain).text().replace('\u{ffff}', "\\u{ffff}");
        for format in [Format::Svg, Format::Html, Format::Dot] {
            let [plain, hostile] = ["", &text].map(|text| figure_of(text, format));
            assert!(!hostile.contains(|c: char| c.is_control() && c != '\n'));
            // The first line of DOT is a comment.
            let [plain, hostile] = [&plain, &hostile].map(|file| read_markup(file.split_once('\n').unwrap().1));
            assert_eq!(plain.0, hostile.0);
            let expected = if format == Format::Dot { visible.replace('\\', "\\\\") } else { visible.clone() };
            assert!(hostile.1.matches(&expected).count() >= 3, "{expected} in {}", hostile.1);
        }
    });
}

#[test]
fn text_adds_no_tex_commands_of_its_own() {
    const SAFE: &str =
        "textbackslash textasciicircum textasciitilde textquotesingle textquotedbl textless textgreater unicode";
    check(125, hostile(), |text| {
        let source = latex_text::escaped(&Line::new(text, Tone::Plain).text());
        let (mut characters, mut depth) = (source.chars().peekable(), 0u32);
        while let Some(c) = characters.next() {
            match c {
                '\\' if characters.next_if(|&next| "#$%&_{}/".contains(next)).is_some() => {}
                '\\' => {
                    let name: String = std::iter::from_fn(|| characters.next_if(char::is_ascii_alphabetic)).collect();
                    assert!(SAFE.split(' ').any(|safe| safe == name), "{name} in {source}");
                }
                '{' => depth += 1,
                '}' => depth = depth.checked_sub(1).expect("balanced braces"),
                '[' | ']' => assert!(depth > 0, "{source}"),
                _ => assert!(!"#$%&_^".contains(c) && !c.is_control(), "{source}"),
            }
        }
        assert_eq!(depth, 0);
    });
}

#[test]
fn tex_gets_signs_as_mathematics_and_other_scripts_as_whole_words() {
    let escaped = latex_text::escaped;
    assert_eq!(escaped("λx ⊔ e\u{301}--ß"), r"\ensuremath{\lambda}x \ensuremath{\sqcup} é-\/-ß");
    assert_eq!(escaped("猫だ ναό"), r"\unicode{732B}{猫だ}{U+732B U+3060} \unicode{3CC}{ναό}{U+03BD U+03B1 U+03CC}");
}

/// No two texts overlap, and none leaves the picture. Gives how many there are.
fn assert_tidy(figure: &Figure) -> usize {
    let canvas = layout::picture(figure);
    let extent = |((x, y), shape): &(layout::Point, Shape)| {
        let (Shape::Text(line) | Shape::CentredText(line)) = shape else { return None };
        let width = style::line_width(line);
        let left = if matches!(shape, Shape::Text(_)) { *x } else { x - width / 2.0 };
        Some([left + 0.1, y - 12.0, left + width - 0.1, y + 4.0])
    };
    let boxes: Vec<_> = canvas.shapes.iter().filter_map(extent).collect();
    for (place, [left, top, right, bottom]) in boxes.iter().copied().enumerate() {
        assert!(left >= 0.0 && top >= 0.0 && right <= canvas.width && bottom <= canvas.height);
        let is_clear =
            |other: &[f32; 4]| other[2] <= left || other[3] <= top || other[0] >= right || other[1] >= bottom;
        assert!(boxes[..place].iter().all(is_clear));
    }
    boxes.len()
}

#[test]
fn every_node_of_a_tree_has_room_of_its_own() {
    let node = || {
        (1..30usize, 0..3usize).prop_map(|(length, notes)| {
            let name = "m".repeat(length);
            let note = Element::Text(Line::new(&name, Tone::Plain));
            Node { body: vec![note; notes], ..Node::new(Kind::Category, name) }
        })
    };
    let tree = node().prop_recursive(4, 40, 4, move |subtree| {
        (node(), proptest::collection::vec(subtree, 1..4)).prop_map(|(node, children)| node.with(children))
    });
    fn texts(node: &Node) -> usize {
        1 + node.body.len() + node.children.iter().map(texts).sum::<usize>()
    }
    check(25, tree, |tree| {
        for growth in [Growth::Down, Growth::Right] {
            let figure = Figure::new("", &Scene::Trees(vec![tree.clone(); 2], growth));
            assert_eq!(assert_tidy(&figure), 2 * texts(&tree));
        }
    });
}

#[test]
fn every_row_of_a_matrix_has_room_of_its_own() {
    check(25, structure(), |structure| {
        let equations = structure.equations().len();
        let matrix = Element::matrices(&structure.into(), &Arrangement::default());
        assert!(assert_tidy(&Figure::new("", &matrix.into())) >= equations);
    });
}

#[test]
fn an_automaton_has_an_arrow_for_each_feature_and_all_run_to_the_right() {
    check(50, structure(), |structure| {
        let arrangement = Arrangement::default();
        let automaton = Automaton::new(&structure, &arrangement);
        let features: usize = structure.nodes().map(|node| structure.graph().arcs(node).iter().count()).sum();
        assert_eq!(automaton.arrows.len(), features);
        assert_eq!(automaton.states.iter().filter(|state| state.is_inner()).count(), structure.nodes().count());
        assert!(Geometry::of(&automaton).courses.iter().all(|course| course.is_sorted_by(|one, next| one.0 < next.0)));
        assert_tidy(&Figure::new("", &Element::Automaton(automaton).into()));
    });
}

fn matrices_of(description: &str) -> Figure {
    Figure::new("", &Element::matrices(&described(description), &Arrangement::default()).into())
}

#[test]
fn latex_is_written_as_a_person_would_write_it() {
    let source = written(matrices_of("<agr num> = sg <subj agr> = <agr> <case> = {nom acc}"), "", Format::Latex);
    let expected = r"\begin{plate}%
\stack{l}{
  \fs{
    agr & \shared{1}\,\fs{num & \textit{sg}} \\
    subj & \fs{agr & \shared{1}}} \\
  \alternatives{
    \fs{case & \textit{nom}} \\ \noalign{\smallskip}
    \fs{case & \textit{acc}}}}%
\end{plate}";
    assert!(source.contains(expected) && !source.contains("forest"), "{source}");
}

#[test]
fn alternatives_without_brackets_have_a_word_between_them() {
    let count = |description, format| written(matrices_of(description), "", format).matches(">or<").count();
    let (bracketed, loose) = ("<a> = {x y z}", "{ <a> = ~x <b> = ~x / <c> = ~x / <d> = y }");
    assert_eq!([count(bracketed, Format::Svg), count(loose, Format::Svg)], [0, 2]);
    assert_eq!([count(bracketed, Format::Dot), count(loose, Format::Dot)], [2, 2]);
}

#[test]
fn deep_matrices_are_set_in_parts_that_tex_can_nest() {
    let source = written(matrices_of(&format!("<{}> = x", "a ".repeat(35))), "", Format::Latex);
    assert_eq!(source.lines().map(|line| line.matches(r"\fs{").count()).filter(|&count| count > 0).max(), Some(10));
    assert_eq!((source.matches(r"\fs{").count(), source.matches(r"\kept{").count()), (35, 3));
}

#[test]
fn too_much_is_refused_and_cancelling_stops_the_work() {
    let cancel = Cancel::default();
    let endless = || std::iter::repeat_with(Figure::default);
    assert!(Document::new("", &cancel).add(endless()).unwrap_err().message.contains("more than 400000 lines"));
    let mut wide = Document::new("", &cancel);
    wide.add([matrices_of(&format!("<a> = {}", "x".repeat(3_000)))]).unwrap();
    assert!(wide.write(Format::Latex).is_err_and(|error| error.message.contains("largest page")));
    assert!(wide.write(Format::Svg).is_ok());
    cancel.raise();
    assert!(Document::new("", &cancel).add(endless()).unwrap_err().message.contains("cancelled"));
}

#[test]
fn the_preamble_and_the_caveat_follow_from_what_was_set() {
    let latex = |description| {
        let mut document = Document::new("", &Cancel::default());
        document.add([matrices_of(description)]).unwrap();
        document.write(Format::Latex).unwrap()
    };
    let foreign = latex("<a> = 猫");
    assert!(foreign.caveat.is_some() && foreign.text.contains(r"\newcommand\unicode"));
    let latin = latex("<patrred> = café");
    assert!(latin.caveat.is_none() && !latin.text.contains(r"\unicode") && !latin.text.contains(r"\definecolor"));
}

#[test]
fn text_that_looks_like_an_edge_of_a_chart_stays_text() {
    let scene = Element::Verbatim(Block::plain("a ━╌ b")).into();
    for format in [Format::Svg, Format::Latex, Format::Dot, Format::Html] {
        assert!(written(Figure::new("", &scene), "", format).contains("━╌"), "{format:?}");
    }
}
