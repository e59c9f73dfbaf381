//! Any text as LaTeX that prints just that text.

use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

/// `\unicode{FIRST}{TEXT}{CODES}` prints a run of text in the first font that has its first character.
/// With no such font, as always with pdfLaTeX, it prints the code points: nothing goes missing unseen.
pub const UNICODE_MACRO: &str = r##"% Text beyond Latin letters needs XeLaTeX or LuaLaTeX, and a font from this list; add your own.
\newcommand\unicodefonts{DejaVu Serif,Times New Roman,Noto Serif CJK SC,Noto Sans CJK SC,WenQuanYi Micro Hei,%
  Songti SC,Microsoft YaHei,Malgun Gothic,DejaVu Sans,Arial Unicode MS}
\makeatletter
\ifPDFTeX
  \newcommand\unicode[3]{\texttt{[#3]}}
\else
  \def\unicode@fonts{}
  \@for\unicode@name:=\unicodefonts\do{\IfFontExistsTF{\unicode@name}{\edef\unicode@fonts{\unicode@fonts
    \ifx\unicode@fonts\@empty\else,\fi\unicode@name}}{}}
  \newcommand\unicode[3]{{\@tempswatrue\@for\unicode@name:=\unicode@fonts\do{\if@tempswa
    \expandafter\unicode@try\expandafter{\unicode@name}{#1}{#2}\fi}\if@tempswa\texttt{[#3]}\fi}}
  \def\unicode@try#1#2#3{{\fontspec{#1}\iffontchar\font"#2 #3\aftergroup\@tempswafalse\fi}}
\fi
\makeatother"##;

/// The Greek letters that TeX's own fonts have, and the signs that the program uses.
const MATHEMATICS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda \
    μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda \
    Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ∧ wedge ∨ vee ¬ neg ⊔ sqcup ⊑ sqsubseteq ⊤ top ⊥ bot ✓ checkmark ✗ times \
    × times ▶ blacktriangleright ▸ blacktriangleright → rightarrow ← leftarrow ⇒ Rightarrow ↑ uparrow ↓ downarrow \
    • bullet · cdot ≠ neq ≡ equiv ⟨ langle ⟩ rangle ∅ emptyset ∃ exists ∀ forall ± pm";

fn mathematics(c: char) -> Option<&'static str> {
    MATHEMATICS.split_once(c).and_then(|(_, rest)| rest.split_whitespace().next()).filter(|_| !c.is_ascii())
}

/// Whether every engine prints it as it stands.
fn is_latin(c: char) -> bool {
    c.is_ascii() || (matches!(c, 'À'..='ž') && !"×÷ĦħĸĿŀŉŦŧ".contains(c)) || "¡¿«»‘’“”–—…§°−".contains(c)
}

fn is_foreign(c: char) -> bool {
    !is_latin(c) && mathematics(c).is_none()
}

/// Whether [`escaped`] sets any of it with [`UNICODE_MACRO`].
pub fn needs_unicode(text: &str) -> bool {
    !text.is_ascii() && text.nfc().any(is_foreign)
}

pub fn escaped(text: &str) -> String {
    let characters: Vec<char> = text.nfc().collect();
    // A word with any letter that TeX lacks is set in one font as a whole.
    let is_in_word = |c: char| !is_latin(c) && (c.is_alphabetic() || is_foreign(c));
    let is_wide = |c: char| c.width() == Some(2);
    let belong_together =
        |&one: &char, &next: &char| is_in_word(one) && is_in_word(next) && (is_wide(one) == is_wide(next));
    let (mut escaped, mut previous) = (String::new(), ' ');
    for run in characters.chunk_by(belong_together) {
        match run.iter().find(|&&c| is_foreign(c)) {
            Some(&first) => {
                let codes: Vec<_> = run.iter().map(|&c| format!("U+{:04X}", u32::from(c))).collect();
                let text: String = run.iter().filter(|&&c| !matches!(c, '\u{fffd}'..='\u{ffff}')).collect();
                escaped += &format!("\\unicode{{{:X}}}{{{text}}}{{{}}}", u32::from(first), codes.join(" "));
            }
            None => {
                for &c in run {
                    push(&mut escaped, c, previous);
                }
            }
        }
        previous = run[0];
    }
    escaped
}

fn push(escaped: &mut String, c: char, previous: char) {
    let command = match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return escaped.extend(['\\', c]),
        // A bracket or a star would be taken for an argument of the `\\` before it, and the others form ligatures.
        '[' | ']' | '*' => return escaped.extend(['{', c, '}']),
        '-' | ',' | '<' | '>' if previous == c => return *escaped += &format!("\\/{c}"),
        ' ' if previous == ' ' => return escaped.push('~'),
        '−' => return *escaped += "\\ensuremath{-}",
        '\\' => "textbackslash",
        '^' => "textasciicircum",
        '~' => "textasciitilde",
        '`' => "textasciigrave",
        '\'' => "textquotesingle",
        '"' => "textquotedbl",
        '|' => "textbar",
        '<' => "textless",
        '>' => "textgreater",
        _ if let Some(name) = mathematics(c) => return *escaped += &format!("\\ensuremath{{\\{name}}}"),
        _ => return escaped.push(c),
    };
    *escaped += &format!("\\{command}{{}}");
}
