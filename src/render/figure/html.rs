//! One self-contained page that shows a figure at a time.
//!
//! It has no script, so it also works where course sites forbid them. Each figure follows a hidden radio button
//! and is shown while that is checked; the visible buttons are their labels, and browsers give them the arrow keys.

use super::svg::{self, escaped};
use super::{Commentary, Document, Figure, layout};

const STYLE: &str = "\
body { margin: 0 auto; padding: 1rem 1.5rem; max-width: 90rem; font: 17px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff }
h1 { margin: 0 0 .75rem; font-size: 1.35rem; overflow-wrap: anywhere }
input { position: fixed; top: 0; opacity: 0 }
section { display: none }
input:checked + section { display: block }
nav { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; padding-bottom: .75rem; border-bottom: 1px solid #ccc }
nav label { padding: .3rem .8rem; border: 1px solid #1552b0; border-radius: .3rem; color: #1552b0; cursor: pointer; user-select: none }
nav label:hover { background: #e8effa }
nav label[aria-disabled] { border-color: #ccc; color: #888; background: none; cursor: default }
nav b { min-width: 9rem; text-align: center }
nav small { margin-left: auto; color: #666 }
.stages { display: flex; flex-wrap: wrap; gap: .25rem 1.25rem; margin: .6rem 0 0; color: #666 }
.stages b { color: #1552b0; border-bottom: 2px solid }
.says { min-height: 4.4em; max-width: 60rem; box-sizing: border-box; margin: .75rem 0; padding: .3rem .8rem; border-left: 4px solid #1552b0; overflow-wrap: anywhere }
.failure { border-color: #b3201a }
.failure::before { content: '\\2717\\a0'; color: #b3201a }
.scene { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: flex-start; justify-content: space-between }
.picture { max-width: 100%; overflow-x: auto }
svg { display: block }
text { white-space: pre }
aside { max-width: 36rem; font-size: .9rem }
pre { margin: 0 0 .75rem; padding: .6rem .8rem; background: #f5f5f5; color: #555 }
pre b { color: #1552b0 }
summary { cursor: pointer }
@media print { section { display: block; break-inside: avoid } nav label, nav small { display: none } svg { max-width: 100%; height: auto } }";

pub fn document(document: &Document) -> String {
    let title = escaped(&document.title.text());
    let sections: String = (0..document.figures.len()).map(|place| section(&document.figures, place)).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{title}</h1>\n{sections}</body>\n</html>"
    )
}

fn section(figures: &[Figure], place: usize) -> String {
    let (figure, number) = (&figures[place], place + 1);
    let position = format!("{} {number} of {}", if figure.step.is_some() { "Step" } else { "Figure" }, figures.len());
    let navigation = if figures.len() > 1 { navigation(figures, place, &position) } else { String::new() };
    let (above, aside) = match &figure.step {
        Some(step) => (account(step), outline(step)),
        None => (format!("<p>{}</p>\n", escaped(&figure.caption.text())), String::new()),
    };
    // The picture is a label too, so that a click on it gives the arrow keys back to the radio buttons.
    format!(
        "<input type=\"radio\" name=\"plate\" id=\"p{number}\" aria-label=\"{position}\"{}>\n<section>\n{navigation}{above}\
         <div class=\"scene\">\n<label class=\"picture\" for=\"p{number}\">{}</label>\n{aside}</div>\n</section>\n",
        if place == 0 { " checked autofocus" } else { "" },
        svg::image(&layout::picture(figure), None),
    )
}

fn navigation(figures: &[Figure], place: usize, position: &str) -> String {
    let button = |text: &str, target: Option<usize>| match target.filter(|&to| to != place && to < figures.len()) {
        Some(target) => format!("<label role=\"button\" for=\"p{}\">{text}</label>", target + 1),
        None => format!("<label role=\"button\" for=\"p{}\" aria-disabled=\"true\">{text}</label>", place + 1),
    };
    let is_failure = |figure: &Figure| figure.step.as_ref().is_some_and(|step| step.is_failure);
    let next_failure = (place + 1..figures.len()).find(|&later| is_failure(&figures[later]));
    let parts = [
        button("First", Some(0)),
        button("← Previous", place.checked_sub(1)),
        format!("<b>{position}</b>"),
        button("Next →", Some(place + 1)),
        button("Last", Some(figures.len() - 1)),
        if figures.iter().any(is_failure) { button("Skip to a failure", next_failure) } else { String::new() },
    ];
    format!("<nav>{}<small>The arrow keys work too.</small></nav>\n", parts.concat())
}

/// The stages with the present one marked, and the sentence.
fn account(step: &Commentary) -> String {
    let stage = |(place, name): (usize, &&str)| match place.cmp(&step.stage) {
        std::cmp::Ordering::Less => format!("<span>{} ✓</span>", escaped(name)),
        std::cmp::Ordering::Equal => format!("<b>{}</b>", escaped(name)),
        std::cmp::Ordering::Greater => format!("<span>{}</span>", escaped(name)),
    };
    format!(
        "<p class=\"stages\">{}</p>\n<p class=\"says{}\">{}</p>\n",
        step.stages.iter().enumerate().map(stage).collect::<String>(),
        if step.is_failure { " failure" } else { "" },
        escaped(&step.sentence.text())
    )
}

/// The algorithm with the present line marked, and the steps inside this one.
fn outline(step: &Commentary) -> String {
    let line = |(place, text): (usize, &&str)| match place == step.line {
        true => format!("<b>▸ {}</b>\n", escaped(text)),
        false => format!("  {}\n", escaped(text)),
    };
    let items: String = step.inner.iter().map(|line| format!("<li>{}</li>\n", escaped(&line.text()))).collect();
    let inner = match items.is_empty() {
        true => String::new(),
        false => format!("<details><summary>This unification, arc by arc</summary>\n<ol>\n{items}</ol></details>"),
    };
    format!("<aside><pre>{}</pre>{inner}</aside>\n", step.outline.iter().enumerate().map(line).collect::<String>())
}
