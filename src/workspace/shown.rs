//! Descriptions under a title, as the structure and AND/OR panes and the line front ends present them.

use super::Settings;
use crate::description::{AndOr, Description, Phase, Readings, Unifier};
use crate::grammar::{DefinitionId, Grammar, Meaning, Rule};
use crate::limits::{Limit, Stop};
use crate::render::{Block, Fit, Line, Marks, Tone, and_or_picture, description_block, message};
use crate::syntax::{Arrangement, Diagnostic, Kind, write};
use crate::wording::listed;

#[derive(Clone, Default)]
pub struct Shown {
    pub title: String,
    /// The file and line of the definition, if it is one.
    pub place: String,
    /// What comes before the items: a statement that they do not tell the whole story of, or its errors.
    pub preface: Block,
    /// Each with a caption, if there are several.
    pub items: Vec<(String, Description)>,
    pub arrangement: Arrangement,
    pub definitions: Vec<DefinitionId>,
    /// What to type after a command to mean the same thing.
    pub request: Option<String>,
}

impl Shown {
    pub fn new(title: &str, description: Description, arrangement: Arrangement) -> Shown {
        Shown { title: title.to_owned(), items: vec![(String::new(), description)], arrangement, ..Shown::default() }
    }

    /// For the screen, where nothing may take long. `ids` are namesakes, at least one.
    pub fn of_definitions(grammar: &Grammar, ids: &[DefinitionId], settings: &Settings) -> Shown {
        const CHECKS_IN_A_FRAME: usize = 20_000;
        let mut unifier = Unifier::new(settings.limits, Default::default());
        unifier.limits.set(Limit::Checks, CHECKS_IN_A_FRAME);
        let mut shown = Shown::as_stored(grammar, ids, settings);
        if shown.make_exact(&mut unifier).is_err() {
            shown.preface.push(Line::new("Phase 3 is not finished here; `show` finishes it.", Tone::Dim));
        }
        shown
    }

    pub fn make_exact(&mut self, unifier: &mut Unifier) -> Result<(), Stop> {
        for (_, description) in &mut self.items {
            *description = unifier.simplify(description, Phase::Exact)?.unwrap_or_else(Description::fail);
        }
        Ok(())
    }

    pub fn as_stored(grammar: &Grammar, ids: &[DefinitionId], settings: &Settings) -> Shown {
        let (mut items, mut preface) = (Vec::new(), Block::default());
        for &id in ids {
            let meaning = &grammar[id].compiled.meaning;
            if matches!(grammar[id].kind(), Some(Kind::Template | Kind::Word)) && !grammar[id].has_error() {
                items.extend(meaning.descriptions().iter().map(|description| (String::new(), description.clone())));
                continue;
            }
            preface.add_apart(Block::plain(grammar.text(id)));
            grammar.errors_of(id).iter().for_each(|error| preface.add_apart(message(error)));
            match meaning {
                Meaning::Default { antecedent, consequent } => {
                    items.extend([
                        ("a word that has".to_owned(), antecedent.clone()),
                        ("gains by default".to_owned(), consequent.clone()),
                    ]);
                }
                Meaning::Rule(rule) if ids.len() == 1 => items.extend(rule_items(rule)),
                _ => {}
            }
        }
        let count = items.len();
        for (place, (caption, _)) in items.iter_mut().enumerate().filter(|_| count > 1 && preface.lines.is_empty()) {
            *caption = format!("entry {} of {count}", place + 1);
        }
        let site = grammar.head_site(ids[0]);
        Shown {
            title: if ids.len() == 1 { grammar.title(ids[0]) } else { grammar[ids[0]].name().as_str().to_owned() },
            place: format!("{}:{}", site.source.name.rsplit(['/', '\\']).next().unwrap_or_default(), site.line()),
            request: preface.lines.is_empty().then(|| grammar.designation(ids[0])),
            arrangement: grammar.arrangement(settings.fold && ids.iter().any(|&id| grammar[id].compiled.is_extended)),
            definitions: ids.to_vec(),
            preface,
            items,
        }
    }

    /// Each reading under its number, and an error if the list is not whole.
    pub fn of_readings(&self, readings: &Readings) -> (Shown, Option<Diagnostic>) {
        let total = format!("{}{}", readings.list.len(), if readings.stop.is_some() { " or more" } else { "" });
        let caption = |place: usize, is_pending: bool| {
            format!("reading {} of {total}{}", place + 1, if is_pending { ", with what is pending" } else { "" })
        };
        let items = readings
            .list
            .iter()
            .enumerate()
            .map(|(place, reading)| (caption(place, !reading.is_definite()), reading.clone()));
        let partial = readings
            .stop
            .map(|stop| Diagnostic::error(format!("the list of readings is partial: {stop}")).help(stop.way_out()));
        let title = format!("Readings of {}", self.title);
        (Shown { title, items: items.collect(), arrangement: self.arrangement.clone(), ..Shown::default() }, partial)
    }

    /// The same with only some of the items.
    pub fn page(&self, start: usize, length: usize) -> Shown {
        let items = self.items.iter().skip(start).take(length).cloned().collect();
        Shown { items, preface: self.preface.clone(), arrangement: self.arrangement.clone(), ..Shown::default() }
    }

    /// Each item drawn by `draw`, under its caption.
    fn each(&self, caption_mark: &str, draw: impl Fn(&Description) -> Block) -> Block {
        let mut block = self.preface.clone();
        for (caption, description) in &self.items {
            let caption = if caption.is_empty() {
                Block::default()
            } else {
                Block::new(&format!("{caption_mark}{caption}"), Tone::Dim)
            };
            block.add_apart(caption.above(draw(description)));
        }
        block
    }

    /// As text that reads back.
    pub fn transcript(&self) -> Block {
        self.each("; ", |description| Block::plain(&write::block(description, &self.arrangement)))
    }

    pub fn matrices(&self) -> Block {
        self.each("", |description| description_block(description, &self.arrangement))
    }

    /// From the top down if that is narrow enough for a printed line.
    pub fn printed_graphs(&self) -> Block {
        Some(self.graphs(Fit::FULL))
            .filter(|block| block.width() <= 160)
            .unwrap_or_else(|| self.graphs(Fit { is_sideways: true, ..Fit::FULL }))
    }

    pub fn graphs(&self, fit: Fit) -> Block {
        self.each("", |description| {
            and_or_picture(&AndOr::new(description), &Marks::default(), fit, &self.arrangement).block
        })
    }
}

fn rule_items(rule: &Rule) -> impl Iterator<Item = (String, Description)> {
    rule.parts.iter().map(|part| {
        let slots = |wanted: u128| {
            listed(
                rule.slots.iter().filter(|slot| slot.optional & wanted != 0).map(|slot| slot.label.as_str().to_owned()),
            )
        };
        let conditions =
            [(part.present, "with"), (part.absent, "without")].into_iter().filter(|&(slots, _)| slots != 0);
        let caption =
            conditions.map(|(wanted, word)| format!("{word} {}", slots(wanted))).collect::<Vec<_>>().join(", ");
        (caption, Description::any(part.alternatives.to_vec()))
    })
}
