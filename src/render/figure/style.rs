//! How each tone looks in print, and how much room text takes there.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::layout::EM;
use crate::render::{Line, Span, Tone};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Face {
    Upright,
    Italic,
    Bold,
}

/// A figure is black unless a step has marked something, and each mark has a sign as well as a colour.
#[derive(Clone, Copy)]
pub struct Style {
    pub face: Face,
    pub colour: Option<Colour>,
    pub is_struck: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Colour {
    pub name: &'static str,
    pub hex: &'static str,
}

const GREY: Colour = Colour { name: "patrgrey", hex: "666666" };
const GREEN: Colour = Colour { name: "patrgreen", hex: "14702F" };
const RED: Colour = Colour { name: "patrred", hex: "B3201A" };
const BLUE: Colour = Colour { name: "patrblue", hex: "1552B0" };
pub const COLOURS: [Colour; 4] = [GREY, GREEN, RED, BLUE];

impl Style {
    pub fn of(tone: Tone) -> Style {
        let (face, colour) = match tone {
            Tone::Atom => (Face::Italic, None),
            Tone::Title | Tone::Keyword => (Face::Bold, None),
            Tone::Dim => (Face::Upright, Some(GREY)),
            Tone::Good | Tone::New => (Face::Bold, Some(GREEN)),
            Tone::Bad | Tone::Warning => (Face::Bold, Some(RED)),
            Tone::Struck => (Face::Upright, Some(RED)),
            Tone::Focus => (Face::Bold, Some(BLUE)),
            _ => (Face::Upright, None),
        };
        Style { face, colour, is_struck: tone == Tone::Struck }
    }
}

/// The widths of the printable ASCII characters in Times, in thousandths of an em.
const TIMES: [u16; 95] = [
    250, 333, 408, 500, 500, 833, 778, 180, 333, 333, 500, 564, 250, 333, 250, 278, 500, 500, 500, 500, 500, 500, 500,
    500, 500, 500, 278, 278, 564, 564, 564, 444, 921, 722, 667, 667, 722, 611, 556, 722, 722, 333, 389, 722, 611, 889,
    722, 722, 556, 722, 667, 556, 611, 722, 722, 944, 722, 722, 611, 333, 278, 333, 469, 500, 333, 444, 500, 444, 500,
    444, 333, 500, 500, 278, 278, 500, 278, 778, 500, 500, 500, 500, 333, 389, 278, 500, 500, 722, 500, 500, 444, 480,
    200, 480, 541,
];

/// In pixels, as running text.
pub fn line_width(line: &Line) -> f32 {
    line.spans.iter().map(width).sum::<f32>() * EM
}

/// In ems. Outside ASCII the viewer chooses the font, so the guess is a generous one.
pub fn width(span: &Span) -> f32 {
    let one = |grapheme: &str| match grapheme.nfd().next() {
        // These are written as escapes.
        Some('\u{fffe}' | '\u{ffff}') => 3.6,
        _ if grapheme.width() > 1 => 1.1,
        Some(base @ ' '..='~') => f32::from(TIMES[base as usize - 32]) / 1000.0,
        Some(letter) if letter.is_lowercase() => 0.62,
        _ => 0.9,
    };
    let stretch = match Style::of(span.tone).face {
        Face::Upright => 1.0,
        Face::Italic => 1.04,
        Face::Bold => 1.1,
    };
    span.text().graphemes(true).map(one).sum::<f32>() * stretch
}
