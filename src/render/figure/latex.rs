//! A LaTeX document with a cropped page for each plate: matrices as tables in brackets, trees with `forest`.

use super::automaton::{Automaton, RADIUS};
use super::latex_text::{UNICODE_MACRO, escaped};
use super::style::{COLOURS, Face, Style};
use super::typeset::{Element, Growth, Node, Plate, Run, runs};
use super::{Document, layout, too_large};
use crate::limits::deep;
use crate::render::{Line, Span};
use crate::syntax::Diagnostic;

/// TeX's lengths end at 16,383 points. It sets text about two thirds as large as the layout does.
const LONGEST_SIDE: f32 = 18_000.0;
/// TeX allows 255 groups within each other, and each level of a matrix takes more than ten.
const DEEPEST: usize = 10;

/// The first line of a document that pdfLaTeX cannot do justice to. Editors obey it.
pub const NEEDS_UNICODE: &str = "% !TeX program = xelatex";

const PREAMBLE: &str = r"\documentclass[multi=plate,border=6pt]{standalone}
% To use a figure in a paper, copy the lines from here to \begin{document}, and the inside of its `plate`.
\usepackage{iftex,amssymb,xcolor}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\newcommand\fenced[4]{$\vcenter{\kern1pt\hbox{\delimiterfactor=1000
  $\left#1\begin{tabular}{@{\,}#3@{\,}}#4\end{tabular}\right#2$}\kern1pt}$}
\newcommand\fs[1]{\fenced[]{l@{\enspace}l}{#1}}
\newcommand\alternatives[1]{\fenced\{\}{l}{#1}}
\newcommand\shared[1]{{\setlength\fboxsep{1.5pt}\fbox{\scriptsize#1}}}
\newcommand\stack[3][c]{\begin{tabular}[#1]{@{}#2@{}}#3\end{tabular}}";

/// Each is defined only in the documents that use it.
const EXTRAS: [(&str, &str); 6] = [
    (r"\begin{tikzpicture}", r"\usepackage{tikz}"),
    (r"\begin{forest}", r"\usepackage[edges]{forest}"),
    (r"\struck{", r"\newcommand\struck[1]{{\sbox0{#1}\rlap{\rule[.5ex]{\wd0}{.4pt}}\usebox0}}"),
    (
        r"\edgebar{",
        r"\newcommand\edgebar[2]{\leavevmode\hbox to#1\fontcharwd\font`x{%
  \leaders\hbox to\fontcharwd\font`x{\rule[.4ex]{#2\fontcharwd\font`x}{1.5pt}\hss}\hfil}}",
    ),
    (
        r"\keep{",
        r"\newcommand\keep[2]{\expandafter\newsavebox\csname kept#1\endcsname\expandafter\sbox\csname kept#1\endcsname{#2}}
\newcommand\kept[1]{\expandafter\usebox\csname kept#1\endcsname}",
    ),
    (r"\unicode{", UNICODE_MACRO),
];

const DOWNWARD: &str =
    "for tree={anchor=north, parent anchor=south, child anchor=north, inner sep=1.5pt, l sep=14pt, l=0pt, s sep=10pt}";
const RIGHTWARD: &str = "forked edges, for tree={grow'=0, anchor=west, parent anchor=east, child anchor=west, \
                         inner sep=2pt, l sep=16pt, fork sep=8pt, s sep=2pt}";

pub fn document(document: &Document) -> Result<String, Diagnostic> {
    let mut writer = Writer::default();
    let body = document.plates.iter().map(|plate| writer.plate(plate)).collect::<Result<String, _>>()?;
    let mut lines = Vec::new();
    lines.extend(body.contains(r"\unicode{").then(|| NEEDS_UNICODE.to_owned()));
    // TeX reads `^^M` as the end of a line, even in a comment on some engines.
    lines.extend([
        format!("% {}", document.title.clone().clipped(100).text().replace("^^", "^ ^")),
        PREAMBLE.to_owned(),
    ]);
    let colours = COLOURS.iter().filter(|colour| body.contains(colour.name));
    lines.extend(colours.map(|colour| format!("\\definecolor{{{}}}{{HTML}}{{{}}}", colour.name, colour.hex)));
    lines.extend(EXTRAS.iter().filter(|(sign, _)| body.contains(sign)).map(|(_, definition)| definition.to_string()));
    lines.push(format!("\\begin{{document}}\n{body}\\end{{document}}"));
    Ok(lines.join("\n"))
}

#[derive(Default)]
struct Writer {
    /// The parts of the present plate that are nested too deeply to be set in place.
    kept: String,
    boxes: usize,
}

impl Writer {
    fn plate(&mut self, plate: &Plate) -> Result<String, Diagnostic> {
        let canvas = layout::captioned(plate);
        if canvas.width.max(canvas.height) > LONGEST_SIDE {
            return Err(too_large("the figure is larger than the largest page that TeX can make"));
        }
        let trees: Vec<_> = plate.trees.iter().map(|tree| self.tree(tree, plate.growth, canvas.width)).collect();
        let picture = match plate.growth {
            Growth::Down => trees.join("\\qquad\n"),
            Growth::Right if trees.len() == 1 => trees.concat(),
            Growth::Right => format!("\\stack{{l}}{{{}}}", trees.join("\\\\[1ex]\n")),
        };
        let caption: Vec<_> = plate.caption_lines().iter().map(text).collect();
        let whole = match caption.is_empty() {
            true => picture,
            false => format!("\\stack{{l}}{{{}\\\\[1.5ex]\n{picture}}}", caption.join("\\\\\n")),
        };
        Ok(format!("\\begin{{plate}}%\n{}{whole}%\n\\end{{plate}}\n", std::mem::take(&mut self.kept)))
    }

    fn tree(&mut self, root: &Node, growth: Growth, width: f32) -> String {
        let (options, align) = if growth == Growth::Down { (DOWNWARD, 'c') } else { (RIGHTWARD, 'l') };
        if root.children.is_empty() {
            return self.label(root, align, "[t]", 0);
        }
        // The root's edges fan out the farthest, and need more height to be told apart.
        let fan = (width / 30.0).min(60.0);
        let fan = if growth == Growth::Down && fan > 20.0 { format!(", l sep={fan:.0}pt") } else { String::new() };
        format!("\\begin{{forest}} {options}{fan}\n{}\n\\end{{forest}}", self.node(root, align, 0))
    }

    fn node(&mut self, node: &Node, align: char, level: usize) -> String {
        let mut source = format!("{}[{{{}}}", indent(level), self.label(node, align, "", level + 1));
        for child in &node.children {
            source += &format!("\n{}", deep(|| self.node(child, align, level + 1)));
        }
        source + "]"
    }

    fn label(&mut self, node: &Node, align: char, position: &str, level: usize) -> String {
        match &node.label[..] {
            [Element::Text(line)] => format!("\\strut {}", text(line)),
            [only] => self.element(only, level, 0),
            parts => format!("\\stack{position}{{{align}}}{}", self.rows(parts, level, 0)),
        }
    }

    fn rows(&mut self, parts: &[Element], level: usize, depth: usize) -> String {
        table(parts.iter().map(|part| self.element(part, level + 1, depth + 1)).collect(), level)
    }

    /// `level` is how far the source is indented, and `depth` how many tables are open.
    fn element(&mut self, part: &Element, level: usize, depth: usize) -> String {
        deep(|| match part {
            Element::Text(line) => text(line),
            Element::Tag(number) => format!("\\shared{{{}}}", styled(number)),
            _ if depth >= DEEPEST => {
                let source = self.element(part, 0, 0);
                self.boxes += 1;
                self.kept += &format!("\\keep{{{}}}{{{source}}}%\n", self.boxes);
                format!("\\kept{{{}}}", self.boxes)
            }
            Element::Matrix(rows) => {
                let row = |(label, value): &(Line, Element)| {
                    format!("{} & {}", text(label), self.element(value, level + 1, depth + 1))
                };
                format!("\\fs{}", table(rows.iter().map(row).collect(), level))
            }
            Element::Choice(alternatives) => {
                let rows = alternatives.iter().map(|one| self.element(one, level + 1, depth + 1)).collect::<Vec<_>>();
                let margin = indent(level + 1);
                format!(
                    "\\alternatives{{\n{margin}{}}}",
                    rows.join(&format!(" \\\\ \\noalign{{\\smallskip}}\n{margin}"))
                )
            }
            Element::Beside(parts) => {
                parts.iter().map(|part| self.element(part, level, depth)).collect::<Vec<_>>().join("\\,")
            }
            Element::Column(parts) => format!("\\stack{{l}}{}", self.rows(parts, level, depth)),
            Element::Automaton(matrix) => automaton(&Automaton::new(matrix)),
            Element::Grid(block) => {
                format!("{{\\ttfamily\\stack[t]{{l}}{}}}", table(block.lines.iter().map(grid_line).collect(), level))
            }
        })
    }
}

fn automaton(Automaton { states, arrows, .. }: &Automaton) -> String {
    let point = |(x, y): layout::Point| format!("({x:.0},{y:.0})");
    let mut lines =
        vec![r"\begin{tikzpicture}[x=.75pt, y=-.75pt, baseline=(current bounding box.center), >=stealth, every to/.style={out=0, in=180, distance=14pt}]".to_owned()];
    for state in states {
        let circle = format!("circle, draw, inner sep=0pt, font=\\scriptsize, minimum size={}pt", RADIUS * 1.5);
        let look = if state.is_final { "inner sep=2pt" } else { &circle };
        lines.push(format!("  \\node[right, {look}] at {} {{{}}};", point(state.place), text(&state.name)));
    }
    for arrow in arrows {
        let ([start, first, last, tip], label) = (arrow.course.map(point), text(&arrow.label));
        lines.push(format!(
            "  \\draw[->] {start} to {first} node[above right, inner sep=0pt] {{\\strut {label}}} \
             -- {last} to {tip};"
        ));
    }
    lines.join("\n") + "\n\\end{tikzpicture}"
}

fn indent(level: usize) -> String {
    "  ".repeat(level.min(30))
}

/// The rows of a table, as an argument.
fn table(rows: Vec<String>, level: usize) -> String {
    match &rows[..] {
        [only] => format!("{{{only}}}"),
        _ => format!("{{\n{0}{1}}}", indent(level + 1), rows.join(&format!(" \\\\\n{}", indent(level + 1)))),
    }
}

fn text(line: &Line) -> String {
    line.spans.iter().map(styled).collect()
}

fn styled(span: &Span) -> String {
    let (style, text) = (Style::of(span.tone), escaped(span.text()));
    let text = match style.face {
        _ if style.is_struck => format!("\\struck{{{text}}}"),
        Face::Upright => text,
        Face::Italic => format!("\\textit{{{text}}}"),
        Face::Bold => format!("\\textbf{{{text}}}"),
    };
    style.colour.map_or(text.clone(), |colour| format!("\\textcolor{{{}}}{{{text}}}", colour.name))
}

fn grid_line(line: &Line) -> String {
    let run = |(columns, run): (std::ops::Range<usize>, Run)| match run {
        Run::Words(span) if columns.end >= line.width() => styled(&span),
        Run::Words(span) => format!("\\makebox[{}\\fontcharwd\\font`x][l]{{{}}}", columns.len(), styled(&span)),
        Run::Bar { tone, is_dashed } => {
            let colour = Style::of(tone).colour.map_or("black", |colour| colour.name);
            format!(
                "\\textcolor{{{colour}}}{{\\edgebar{{{}}}{{{}}}}}",
                columns.len(),
                if is_dashed { 0.6 } else { 1.0 }
            )
        }
    };
    runs(line).into_iter().map(run).collect()
}
