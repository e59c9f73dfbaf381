//! A terminal's screen as SVG. Frames and brackets are drawn as lines, so that they join whatever the font.

use std::collections::BTreeMap;

use vt100::{Cell, Color, Screen};

const WIDTH: u32 = 8;
const HEIGHT: u32 = 18;
const MARGIN: u32 = 10;
const PAPER: u8 = 234;
const INK: u8 = 253;

pub fn draw(screen: &Screen) -> String {
    let (rows, columns) = screen.size();
    let mut fills = String::new();
    let mut texts = String::new();
    let mut strokes = BTreeMap::<String, String>::new();
    for row in 0..rows.get() {
        let y = MARGIN + HEIGHT * u32::from(row);
        let mut runs = Vec::<Run>::new();
        for (column, cell) in (0..columns.get()).filter_map(|column| Some((column, screen.cell(row, column)?))) {
            let x = MARGIN + WIDTH * u32::from(column);
            let (ink, paper) = colours(cell);
            if paper != indexed(PAPER) {
                fills += &format!(r#"<rect x="{x}" y="{y}" width="{WIDTH}" height="{HEIGHT}" fill="{paper}"/>"#);
            }
            if let Some(path) = stroke(cell.contents()) {
                *strokes.entry(ink).or_default() += &format!("M{x} {y}{path}");
            } else if !cell.contents().trim().is_empty() {
                let style = format!(r#"fill="{ink}"{}"#, if cell.bold() { r#" font-weight="bold""# } else { "" });
                match runs.last_mut().filter(|run| run.style == style && run.end == x) {
                    Some(run) => (run.end, run.text) = (x + WIDTH, run.text.clone() + cell.contents()),
                    None => runs.push(Run { style, start: x, end: x + WIDTH, text: cell.contents().to_owned() }),
                }
            }
        }
        texts.extend(runs.iter().map(|run| run.element(y + HEIGHT - 5)));
        texts.push('\n');
    }
    let paths: String = strokes.iter().map(|(ink, path)| format!("<path stroke=\"{ink}\" d=\"{path}\"/>\n")).collect();
    let (width, height) = (2 * MARGIN + WIDTH * u32::from(columns.get()), 2 * MARGIN + HEIGHT * u32::from(rows.get()));
    let paper = indexed(PAPER);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<rect width="{width}" height="{height}" rx="6" fill="{paper}"/>
<g shape-rendering="crispEdges">{fills}</g>
<g fill="none" shape-rendering="crispEdges">
{paths}</g>
<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="13.3">
{texts}</g>
</svg>
"#
    )
}

/// Neighbouring characters in one style.
struct Run {
    style: String,
    start: u32,
    end: u32,
    text: String,
}

impl Run {
    fn element(&self, baseline: u32) -> String {
        let Run { style, start, end, text } = self;
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        format!(r#"<text x="{start}" y="{baseline}" textLength="{}" {style}>{text}</text>"#, end - start)
    }
}

/// The lines of a drawing character, from the top left of its cell.
fn stroke(character: &str) -> Option<&'static str> {
    Some(match character {
        "─" => "m0 9h8",
        "│" => "m4 0v18",
        "┌" => "m4 18v-9h4",
        "┐" => "m4 18v-9h-4",
        "└" => "m4 0v9h4",
        "┘" => "m4 0v9h-4",
        "├" => "m4 0v18m0-9h4",
        "┤" => "m4 0v18m0-9h-4",
        "┬" => "m0 9h8m-4 0v9",
        "┴" => "m0 9h8m-4 0v-9",
        "┼" => "m0 9h8m-4-9v18",
        "⎡" => "m2 18v-16h4",
        "⎢" => "m2 0v18",
        "⎣" => "m2 0v16h4",
        "⎤" => "m6 18v-16h-4",
        "⎥" => "m6 0v18",
        "⎦" => "m6 0v16h-4",
        _ => return None,
    })
}

/// The colour of a cell's text, and that behind it.
fn colours(cell: &Cell) -> (String, String) {
    let css = |colour, default| match colour {
        Color::Default => indexed(default),
        Color::Idx(index) => indexed(index),
        Color::Rgb(red, green, blue) => hex([red, green, blue]),
    };
    let (ink, paper) = (css(cell.fgcolor(), INK), css(cell.bgcolor(), PAPER));
    if cell.inverse() { (paper, ink) } else { (ink, paper) }
}

/// Xterm's palette: 16 plain colours, a cube of 216, and 24 greys.
fn indexed(index: u8) -> String {
    hex(match index {
        0..16 => [1, 2, 4].map(|bit| if index & bit == 0 { 0 } else { 205 }),
        16..232 => [36, 6, 1].map(|place| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)]),
        232.. => [8 + 10 * (index - 232); 3],
    })
}

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
