//! Features and atoms that one definition alone writes, and that are one slip away from an established one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::vocabulary::{Ordered, Usage, Vocabulary, names_the_word};
use super::{Report, warning};
use crate::engine::structure::Symbol;
use crate::grammar::{Grammar, Operand, Site};
use crate::syntax::{Diagnostic, Kind, Mention, Name, Role, did_you_mean, is_name_char};
use crate::wording::counted;

/// Anything longer is a formula or a phrase, and no name.
const LONGEST: usize = 40;

pub fn check(vocabulary: &Vocabulary, explained: &FxHashSet<Symbol>, report: &mut Report) {
    let grammar = report.grammar;
    let category = grammar.parameters.feature(Role::Category);
    let built_in = [category, grammar.parameters.feature(Role::Lexical)];
    // A variable in one of NLTK's formulas is kept under a label such as `?np`.
    let is_written =
        |label: Symbol| label != category && !names_the_word(grammar, label) && !label.as_str().starts_with('?');
    for slip in slips(&vocabulary.labels, &built_in, is_written).iter().filter(|slip| !slip.is_house_style(grammar)) {
        slip.report("features that may be misspelt", "feature", "", report);
    }
    let mut categories: Vec<_> = vocabulary.categories.iter().copied().collect();
    categories.sort_by(Symbol::by_name);
    for (&label, atoms) in &vocabulary.atoms {
        if names_the_word(grammar, label) || (label != category && is_open_class(atoms)) {
            continue;
        }
        let is_known = |atom| {
            vocabulary.categories.contains(&atom)
                || explained.contains(&atom)
                || grammar.lookup(Kind::Word, atom).is_some()
        };
        for slip in slips(atoms, if label == category { &categories } else { &[] }, |atom| !is_known(atom)) {
            slip.report("atoms that may be misspelt", "atom", &format!(" as a value of `{}`", label.as_str()), report);
        }
    }
}

/// Where most values are written once, as predicates are, one more such is no sign of anything.
fn is_open_class(atoms: &Ordered<Symbol, Usage>) -> bool {
    let rare = atoms.values().filter(|usage| usage.definitions == 1 && !usage.is_in_library).count();
    rare > 8 && rare * 2 > atoms.len()
}

struct Slip {
    written: (Symbol, Usage),
    /// Without a usage if the program itself supplies it.
    meant: (Symbol, Option<Usage>),
}

impl Slip {
    /// Whether it differs only in being capitalized like other features of its definition, as `Person` may beside `person`.
    fn is_house_style(&self, grammar: &Grammar) -> bool {
        let ((written, usage), mut alike) = (self.written, FxHashSet::default());
        if written.as_str().to_lowercase() != self.meant.0.as_str().to_lowercase() {
            return false;
        }
        let style =
            |name: Symbol| (name.as_str().starts_with(char::is_uppercase), name.as_str().contains(char::is_lowercase));
        grammar[usage.first.0].statement.mentions(&mut |mention| match mention {
            Mention::Label(Name { symbol, .. }) if symbol != Symbol::CAT && style(symbol) == style(written) => {
                _ = alike.insert(symbol)
            }
            _ => {}
        });
        style(written) != style(self.meant.0) && alike.len() >= 3
    }

    fn report(&self, kind: &'static str, noun: &str, role: &str, report: &mut Report) {
        let (grammar, (written, usage), (meant, other)) = (report.grammar, self.written, self.meant);
        let (written, meant) = (written.as_str(), meant.as_str());
        report.add(kind, narrowed(grammar.site(usage.first.0, usage.first.1), written), |site| {
            let often = if usage.mentions == 1 { "once" } else { "in one definition only" };
            let mut warning =
                warning(format!("the {noun} `{written}` occurs {often}{role}, and is close to `{meant}`"), site);
            if let Some(Usage { first: (id, span), mentions, .. }) = other {
                let remark = match mentions {
                    1 => format!("`{meant}` is written here"),
                    _ => format!("`{meant}` is written {}, first here", counted(mentions, "time")),
                };
                warning.labels.push((narrowed(grammar.site(id, span), meant).excerpt(), remark));
            }
            warning.help(format!("did you mean `{meant}`? As it stands, the two are different {noun}s"))
        });
    }
}

/// The place of one name in a path.
pub fn narrowed(mut site: Site, name: &str) -> Site {
    let text = &site.source.text[site.range.clone()];
    let stands_alone = |&place: &usize| {
        !text[..place].ends_with(char::is_alphanumeric)
            && !text[place + name.len()..].starts_with(char::is_alphanumeric)
    };
    if let Some(place) = text.match_indices(name).map(|(place, _)| place).find(stands_alone) {
        site.range = site.range.start + place..site.range.start + place + name.len();
    }
    site
}

/// Two names are one slip apart only if they are equal once each has lost at most one letter, so an
/// index of those shortenings finds the candidates without comparing every two names.
fn slips(names: &Ordered<Symbol, Usage>, built_in: &[Symbol], may_be_wrong: impl Fn(Symbol) -> bool) -> Vec<Slip> {
    /// More names than this that differ in one letter are a series, as `class_a`, `class_b` and so on are.
    const MOST_ALIKE: usize = 8;
    let is_rare =
        |(name, usage): &(&Symbol, &Usage)| usage.definitions == 1 && !usage.is_in_library && may_be_wrong(**name);
    let rare: Vec<_> = names.iter().filter(is_rare).map(|(&name, &usage)| (name, usage)).collect();
    if rare.is_empty() {
        return Vec::new();
    }
    let mut index = FxHashMap::<u64, Vec<Symbol>>::default();
    for &name in names.keys().chain(built_in) {
        shortenings(name).into_iter().for_each(|key| index.entry(key).or_default().push(name));
    }
    let built_in: FxHashSet<_> = built_in.iter().collect();
    let slip = |(name, usage): (Symbol, Usage)| {
        let alike = shortenings(name).into_iter().map(|key| &index[&key]).filter(|alike| alike.len() <= MOST_ALIKE);
        let weigh = |&other: &Symbol| {
            let nearness = nearness(name.as_str(), other.as_str())?;
            let theirs = names.get(&other).copied();
            let is_established = built_in.contains(&other)
                || theirs.is_some_and(|theirs| {
                    let is_earlier = names.get_index_of(&other) < names.get_index_of(&name);
                    let ours = (usage.reach, usage.mentions, !is_earlier);
                    match nearness {
                        _ if theirs.is_in_library && nearness > Nearness::Faint => true,
                        Nearness::Faint => theirs.definitions >= 3 && theirs.reach >= 3 * usage.reach,
                        Nearness::Likely => {
                            theirs.definitions >= 2 || (theirs.reach, theirs.mentions) > (ours.0, ours.1)
                        }
                        Nearness::Plain => {
                            theirs.definitions >= 2 || (theirs.reach, theirs.mentions, is_earlier) > ours
                        }
                    }
                });
            is_established.then_some((nearness, theirs.map_or(usize::MAX, |theirs| theirs.reach), other, theirs))
        };
        let (_, _, meant, theirs) =
            alike.flatten().filter_map(weigh).max_by_key(|&(nearness, reach, ..)| (nearness, reach))?;
        Some(Slip { written: (name, usage), meant: (meant, theirs) })
    };
    rare.into_iter().filter_map(slip).collect()
}

/// The hashes of the name in lower case, whole and without each of its letters.
fn shortenings(name: Symbol) -> Vec<u64> {
    let letters: Vec<_> = name.as_str().to_lowercase().chars().take(LONGEST + 1).collect();
    let without = |place: usize| {
        let rest: String = letters.iter().enumerate().filter(|&(other, _)| other != place).map(|(_, c)| c).collect();
        FxBuildHasher.hash_one(rest)
    };
    let mut keys: Vec<_> = (0..=letters.len()).filter(|_| letters.len() <= LONGEST).map(without).collect();
    keys.dedup();
    keys
}

/// How sure it is that two names are one, and so how much better established the other has to be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nearness {
    Faint,
    Likely,
    Plain,
}

/// `None` for the ways in which names differ on purpose: `arg1` and `arg2`, `vform` and `pform`, `N` and `NP`.
fn nearness(written: &str, meant: &str) -> Option<Nearness> {
    let letters = |name: &str| name.to_lowercase().chars().collect::<Vec<_>>();
    let (first, second) = (letters(written), letters(meant));
    let shorter = first.len().min(second.len());
    if written == meant || shorter < 2 {
        return None;
    }
    let head = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let tail = first[head..].iter().rev().zip(second[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (ours, theirs) = (&first[head..first.len() - tail], &second[head..second.len() - tail]);
    let can_slip = |&c: &char| c.is_alphabetic() || (matches!(c, '_' | '-') && head > 0 && tail > 0);
    if !ours.iter().chain(theirs).all(can_slip) {
        return None;
    }
    let by_length = if shorter >= 5 { Nearness::Plain } else { Nearness::Likely };
    match (ours, theirs) {
        ([], []) => Some(by_length),
        ([a, b], [c, d]) if (a, b) == (d, c) => Some(by_length),
        _ if head == 0 => (ours.is_empty() && shorter >= 5).then_some(Nearness::Faint),
        ([extra], []) if *extra == first[head - 1] => Some(by_length),
        ([_], []) | ([], [_]) if shorter < 3 => (tail > 0).then_some(Nearness::Faint),
        ([_], []) | ([], [_]) => Some(if tail == 0 { Nearness::Likely } else { by_length }),
        ([_], [_]) if shorter >= 3 => Some(if tail == 0 { Nearness::Faint } else { Nearness::Likely }),
        _ => None,
    }
}

/// An error for each feature and atom of a typed description that the grammar has nowhere.
pub fn unknown_names(grammar: &Grammar, operand: &Operand) -> Vec<Diagnostic> {
    let definitions: Vec<_> = grammar.all().collect();
    let Vocabulary { labels, atoms, categories, .. } = Vocabulary::of(grammar, &definitions);
    let roles = [Role::Category, Role::Lexical, Role::Gloss, Role::RootGloss];
    let labels: FxHashSet<_> = labels.into_keys().chain(roles.map(|role| grammar.parameters.feature(role))).collect();
    let mut known: FxHashSet<_> = atoms.values().flat_map(Ordered::keys).copied().chain(categories).collect();
    known.extend(grammar.names(Kind::Word).chain([Symbol::NONE]));
    // Glosses and computed values are atoms that no equation writes.
    let has_others = grammar.has_label(Symbol::EXPRESSION) || grammar.has_format(crate::syntax::Format::is_lexicon);
    let mut errors = Vec::new();
    for term in &operand.terms {
        term.mentions(&mut |mention| {
            let (noun, name, others) = match mention {
                Mention::Label(name) if !labels.contains(&name.symbol) => ("feature", name, &labels),
                Mention::Atom(_, name) if !known.contains(&name.symbol) && !has_others => ("atom", name, &known),
                _ => return,
            };
            let (site, name) = (Site { source: operand.source.clone(), range: name.span.at(0) }, name.symbol.as_str());
            let near = did_you_mean(
                name,
                others.iter().map(|other| other.as_str()).filter(|other| other.starts_with(is_name_char)),
            );
            let error =
                Diagnostic::error(format!("the grammar has no {noun} `{name}`")).at(narrowed(site, name).excerpt());
            errors
                .push(error.help(near.unwrap_or_else(|| "`parse` shows the features that a sentence has".to_owned())));
        });
    }
    errors
}
