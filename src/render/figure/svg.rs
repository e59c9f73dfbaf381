//! SVG that needs no style sheet, so that slide and drawing programs show it as browsers do.

use super::Document;
use super::automaton::RADIUS;
use super::layout::{self, BRACE_WIDTH, Canvas, EM, GRID_EM, Point, Shape, Side, TAG_EM};
use super::style::{Face, Style};
use crate::render::{Line, Span, Tone};

/// Fonts with the widths of Times, which the layout counts on.
const SERIF: &str = "'Times New Roman', Times, 'Liberation Serif', 'Nimbus Roman', serif";
const MONOSPACE: &str = "'Liberation Mono', 'Courier New', Courier, monospace";
const MARGIN: f32 = 10.0;

/// Text for XML or HTML, between tags or in an attribute. A [`Span`] has no control characters left.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            // XML has no way at all to write these.
            '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}

pub fn document(document: &Document) -> String {
    let figures = Canvas::column(document.figures.iter().map(layout::captioned).collect(), 32.0, 0.0);
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", image(&figures, Some(&document.title)))
}

pub fn image(canvas: &Canvas, title: Option<&Line>) -> String {
    let (width, height) = ((canvas.width + 2.0 * MARGIN).ceil(), (canvas.height + 2.0 * MARGIN).ceil());
    let mut lines = vec![format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"{SERIF}\" font-size=\"{EM}\" xml:space=\"preserve\">"
    )];
    lines.extend(title.map(|title| format!("<title>{}</title>", escaped(&title.text()))));
    lines.push(format!("<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>"));
    let mut strokes = String::new();
    for ((x, y), shape) in &canvas.shapes {
        let place = (x + MARGIN, y + MARGIN);
        match shape {
            Shape::Text(line) => lines.push(text(place, "", &line.spans)),
            Shape::CentredText(line) => lines.push(text(place, " text-anchor=\"middle\"", &line.spans)),
            Shape::GridText(span) => {
                let font = format!(" font-family=\"{MONOSPACE}\" font-size=\"{GRID_EM}\"");
                lines.push(text(place, &font, std::slice::from_ref(span)));
            }
            Shape::Tag(number, size) => lines.extend(tag(place, number, *size)),
            Shape::Bar { length, tone, is_dashed } => lines.push(format!(
                "<path d=\"M{}h{length:.1}\" stroke=\"#{}\" stroke-width=\"2.5\"{}/>",
                point(place),
                ink(*tone),
                if *is_dashed { " stroke-dasharray=\"4 3\"" } else { "" }
            )),
            Shape::Stroke(points) => {
                let points: Vec<_> = points.iter().map(|(x, y)| point((place.0 + x, place.1 + y))).collect();
                strokes += &format!("M{}\n", points.join("L"));
            }
            Shape::State(name) => {
                let (x, y) = place;
                lines.push(format!(
                    "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{RADIUS}\" fill=\"none\" stroke=\"black\"/>"
                ));
                lines.push(text((x, y + 3.5), " text-anchor=\"middle\" font-size=\"12\"", &name.spans));
            }
            Shape::Arrow(course) => strokes += &arrow(course.map(|(x, y)| (place.0 + x, place.1 + y))),
            Shape::Brace { height, side } => strokes += &brace(place, *height, *side),
        }
    }
    if !strokes.is_empty() {
        lines.push(format!("<path fill=\"none\" stroke=\"black\" stroke-width=\"0.9\" d=\"\n{strokes}\"/>"));
    }
    lines.push("</svg>".to_owned());
    lines.join("\n")
}

fn point((x, y): Point) -> String {
    format!("{x:.1} {y:.1}")
}

fn ink(tone: Tone) -> &'static str {
    Style::of(tone).colour.map_or("000000", |colour| colour.hex)
}

fn text((x, y): Point, attributes: &str, spans: &[Span]) -> String {
    let styled = |span: &Span| {
        let style = Style::of(span.tone);
        let face = match style.face {
            Face::Upright => "",
            Face::Italic => " font-style=\"italic\"",
            Face::Bold => " font-weight=\"bold\"",
        };
        let fill = style.colour.map_or(String::new(), |colour| format!(" fill=\"#{}\"", colour.hex));
        let strike = if style.is_struck { " text-decoration=\"line-through\"" } else { "" };
        match format!("{face}{fill}{strike}") {
            look if look.is_empty() => escaped(span.text()),
            look => format!("<tspan{look}>{}</tspan>", escaped(span.text())),
        }
    };
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\"{attributes}>{}</text>", spans.iter().map(styled).collect::<String>())
}

fn tag((x, y): Point, number: &Span, (width, height): Point) -> [String; 2] {
    let frame = format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height}\" fill=\"none\" stroke=\"#{}\" stroke-width=\"0.7\"/>",
        ink(number.tone)
    );
    let font = format!(" text-anchor=\"middle\" font-size=\"{TAG_EM}\"");
    [frame, text((x + width / 2.0, y + height - 2.6), &font, std::slice::from_ref(number))]
}

fn arrow([start, first, last, tip]: [Point; 4]) -> String {
    let curve = |from: Point, to: Point| {
        let middle = from.0.midpoint(to.0);
        format!("C{} {} {}", point((middle, from.1)), point((middle, to.1)), point(to))
    };
    let neck = (tip.0 - 7.0, tip.1);
    format!("M{}{}L{}{}h7m-6 -3l6 3l-6 3\n", point(start), curve(start, first), point(last), curve(last, neck))
}

fn brace(tip: Point, height: f32, side: Side) -> String {
    let curl = (height / 4.0).min(7.0);
    let straight = height / 2.0 - 2.0 * curl;
    let inward = if side == Side::Left { BRACE_WIDTH / 2.0 } else { -BRACE_WIDTH / 2.0 };
    let outward = -inward;
    format!(
        "M{}q{outward} 0 {outward} {curl:.1}v{straight:.1}q0 {curl:.1} {outward} {curl:.1}\
         q{inward} 0 {inward} {curl:.1}v{straight:.1}q0 {curl:.1} {inward} {curl:.1}\n",
        point(tip)
    )
}
