//! Categories that yield no words, or that no sentence has a place for; and words that no sentence can have in it.
//!
//! Features are left aside. An `X` is taken to be whatever would make the grammar work.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::{Ordered, Vocabulary};
use super::{Report, format_of, warning};
use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Filler, Grammar, Meaning, Rule, Site};
use crate::syntax::{Element, Format, Kind, Name, Role, Statement, category_of, did_you_mean, write};
use crate::wording::{counted, with_article};

/// A grammar that has more than a few is ahead of its lexicon, and a list of the rest says enough.
const MOST_SHOWN: usize = 4;

struct Backbone<'g> {
    rules: Vec<(DefinitionId, &'g Rule)>,
    /// For each category, the rules that make it and the rules that have it as a daughter, by number.
    makers: Ordered<Filler, Vec<usize>>,
    takers: Ordered<Filler, Vec<usize>>,
}

pub fn check(vocabulary: &Vocabulary, report: &mut Report) {
    untypable_words(report);
    let grammar = report.grammar;
    // A rule or word with an error may be just the one that seems to be missing.
    let is_lost = |id| {
        grammar[id].has_error() && matches!(grammar[id].kind(), None | Some(Kind::Rule | Kind::Word | Kind::Parameter))
    };
    let backbone = Backbone::of(grammar, &report.definitions);
    if backbone.rules.is_empty() || grammar.all().any(is_lost) {
        return;
    }
    let Some((start, _)) = grammar.goal() else { return };
    if backbone.unproductive(vocabulary, start, report) {
        backbone.unreachable(vocabulary, start, report);
    }
}

fn daughters(elements: &[Element], visit: &mut impl FnMut(&Element)) {
    for element in elements {
        match element {
            Element::Choice(choices) => choices.iter().for_each(|choice| daughters(choice, visit)),
            _ => visit(element),
        }
    }
}

fn untypable_words(report: &mut Report) {
    let (grammar, mut found) = (report.grammar, Vec::new());
    for &id in &report.definitions {
        match &*grammar[id].statement {
            Statement::Word(name, _) if name.symbol.as_str().trim().is_empty() => found.push((id, *name)),
            Statement::Rule(rule) => daughters(&rule.daughters, &mut |element| match element {
                Element::Terminal(name) if name.symbol.as_str().split_whitespace().ne([name.symbol.as_str()]) => {
                    found.push((id, *name))
                }
                _ => {}
            }),
            _ => {}
        }
    }
    for (id, Name { symbol, span }) in found {
        report.add("words that no sentence can have", grammar.site(id, span), |site| {
            let written = &site.source.text[site.range.clone()];
            if !symbol.as_str().trim().is_empty() {
                let apart: Vec<_> = symbol.as_str().split_whitespace().map(write::quoted).collect();
                return warning(
                    format!("{written} never matches, since a sentence is cut into words at its spaces"),
                    site,
                )
                .help(format!("write {}", apart.join(" ")));
            }
            let label = grammar.parameters.feature(Role::Category);
            let entry = grammar[id].compiled.meaning.descriptions().first();
            let mother = entry.and_then(|entry| entry.definite.atom_at(&[label])).map_or("A", Symbol::as_str);
            let help = match (grammar[id].kind(), format_of(grammar, id).is_nltk()) {
                (Some(Kind::Rule), _) => "leave it out; an empty production has nothing after its arrow".to_owned(),
                (_, true) => format!("an empty production has nothing after its arrow or its `|`: write `{mother} ->`"),
                (_, false) => format!("an empty production has nothing after its arrow: write `Rule {mother} -> .`"),
            };
            warning(format!("{written} is a word that no sentence has, and not an empty production"), site).help(help)
        });
    }
}

/// Where a rule has the category: as its mother, or as its first such daughter.
fn site_in(grammar: &Grammar, id: DefinitionId, category: Symbol, as_mother: bool) -> Site {
    let Statement::Rule(rule) = &*grammar[id].statement else { return grammar.head_site(id) };
    let mut found = as_mother.then_some(rule.mother.span);
    daughters(&rule.daughters, &mut |element| match element {
        Element::Constituent(name) if category_of(name.symbol) == category => _ = found.get_or_insert(name.span),
        _ => {}
    });
    grammar.site(id, found.unwrap_or(rule.production))
}

fn named<'a>(fillers: impl Iterator<Item = &'a Filler>) -> impl Iterator<Item = Symbol> {
    fillers.filter_map(|filler| if let Filler::Category(name) = filler { Some(*name) } else { None })
}

/// The first member of each knot of `nodes` that no link leads into from outside it.
fn origins(nodes: Vec<Symbol>, links: impl Iterator<Item = (Symbol, Symbol)>) -> Vec<Symbol> {
    let places: FxHashMap<_, _> = nodes.iter().copied().zip(0usize..).collect();
    let mut graph: DiGraphMap<usize, ()> =
        links.filter_map(|(a, b)| Some((*places.get(&a)?, *places.get(&b)?))).collect();
    (0..nodes.len()).for_each(|node| _ = graph.add_node(node));
    let is_entered = |knot: &Vec<usize>| {
        let members: FxHashSet<_> = knot.iter().collect();
        knot.iter()
            .flat_map(|&node| graph.neighbors_directed(node, petgraph::Incoming))
            .any(|from| !members.contains(&from))
    };
    let knots = kosaraju_scc(&graph).into_iter().filter(|knot| !is_entered(knot));
    let mut firsts: Vec<_> = knots.filter_map(|knot| knot.into_iter().min()).collect();
    firsts.sort_unstable();
    firsts.into_iter().map(|place| nodes[place]).collect()
}

impl<'g> Backbone<'g> {
    fn of(grammar: &'g Grammar, definitions: &[DefinitionId]) -> Backbone<'g> {
        let mut backbone = Backbone { rules: Vec::new(), makers: Ordered::default(), takers: Ordered::default() };
        for &id in definitions {
            let Meaning::Rule(rule) = &grammar[id].compiled.meaning else { continue };
            backbone.makers.entry(rule.slots[0].filler).or_default().push(backbone.rules.len());
            rule.slots[1..]
                .iter()
                .for_each(|slot| backbone.takers.entry(slot.filler).or_default().push(backbone.rules.len()));
            backbone.rules.push((id, rule));
        }
        backbone
    }

    /// Each mother with each of its daughters.
    fn links(&self) -> impl Iterator<Item = (Symbol, Symbol)> {
        self.rules.iter().flat_map(|(_, rule)| {
            let daughters = move || named(rule.slots[1..].iter().map(|slot| &slot.filler));
            named([&rule.slots[0].filler].into_iter()).flat_map(move |mother| daughters().map(move |one| (mother, one)))
        })
    }

    /// A mother `X` that only passes on a daughter's category, as coordination does, makes nothing new.
    fn makes_anything(&self, grammar: &Grammar) -> bool {
        let label = grammar.parameters.feature(Role::Category);
        let copies = |rule: &Rule| rule.slots[1..].iter().any(|slot| is_copied(rule, slot.label, label));
        self.makers.get(&Filler::Any).is_some_and(|rules| rules.iter().any(|&rule| !copies(self.rules[rule].1)))
    }

    /// Says whether there is any point in asking what the start symbol leads to.
    fn unproductive(&self, vocabulary: &Vocabulary, start: Symbol, report: &mut Report) -> bool {
        let grammar = report.grammar;
        if (vocabulary.has_open_word && grammar.has_wildcards()) || self.makes_anything(grammar) {
            return true;
        }
        let is_made =
            |name: Symbol| self.makers.contains_key(&Filler::Category(name)) || vocabulary.lexical.contains_key(&name);
        let made = || named(self.makers.keys()).chain(vocabulary.lexical.keys().copied()).map(Symbol::as_str);
        let is_start_made = is_made(start) || start == Symbol::X;
        if let Some(id) = grammar.parameters.start.filter(|_| !is_start_made) {
            let site = super::spelling::narrowed(
                Site { range: grammar[id].range.clone(), ..grammar.head_site(id) },
                start.as_str(),
            );
            report.add_up_to(MOST_SHOWN, "unproductive categories", site, |site| {
                let help = did_you_mean(start.as_str(), made()).unwrap_or("name the left side of a rule".to_owned());
                warning(format!("no rule or word makes the start symbol `{}`, so nothing parses", start.as_str()), site)
                    .help(help)
            });
        }
        let missing: Vec<_> = named(self.takers.keys()).filter(|&name| !is_made(name)).collect();
        // A grammar without any words is waiting for its lexicon.
        let awaits_lexicon = grammar.count(Kind::Word) == 0 && grammar.has_format(Format::is_pc_patr);
        for &name in missing.iter().filter(|_| !awaits_lexicon) {
            let rules = &self.takers[&Filler::Category(name)];
            report.add_up_to(
                MOST_SHOWN,
                "unproductive categories",
                site_in(grammar, self.rules[rules[0]].0, name, false),
                |site| {
                    let name = name.as_str();
                    let mut warning =
                        warning(format!("the category `{name}` is unproductive: no rule or word makes one"), site);
                    warning
                        .notes
                        .extend((rules.len() > 1).then(|| format!("it stands in {}", counted(rules.len(), "place"))));
                    let near = did_you_mean(name, made()).filter(|_| name.chars().count() > 2);
                    let is_quoted = warning.labels[0].0.marked.starts_with('"');
                    let near = is_quoted.then(|| format!("did you mean the word, `'{name}'`?")).or(near);
                    let near = near.map_or(String::new(), |near| near + " If not, ");
                    warning.help(format!("{near}add a word or a rule that makes {}", with_article(name)))
                },
            );
        }
        let productive = self.productive(vocabulary.lexical.keys().chain(&missing).copied());
        let barren = named(self.makers.keys()).filter(|name| !productive.contains(name)).collect();
        for name in origins(barren, self.links().map(|(mother, daughter)| (daughter, mother))) {
            let rule = self.rules[self.makers[&Filler::Category(name)][0]].0;
            report.add_up_to(MOST_SHOWN, "unproductive categories", site_in(grammar, rule, name, true), |site| {
                let (name, one) = (name.as_str(), with_article(name.as_str()));
                warning(
                    format!("the category `{name}` is unproductive: its rules recurse without ever ending in words"),
                    site,
                )
                .help(format!("add a word or a rule that makes {one} without needing one"))
            });
        }
        is_start_made
    }

    fn productive(&self, given: impl Iterator<Item = Symbol>) -> FxHashSet<Symbol> {
        let (mut productive, mut agenda): (FxHashSet<_>, Vec<_>) = (given.collect(), (0..self.rules.len()).collect());
        while let Some((_, rule)) = agenda.pop().map(|number| self.rules[number]) {
            let mother = rule.slots[0].filler;
            let Some(name) = named([&mother].into_iter()).find(|name| !productive.contains(name)) else { continue };
            let mut can_end = vec![false; rule.positions.len()];
            for (place, position) in rule.positions.iter().enumerate().rev() {
                let is_filled =
                    |next| named([&rule.slot_at(next).filler].into_iter()).all(|name| productive.contains(&name));
                can_end[place] = position.is_final
                    || position.next.iter().any(|&next| can_end[next as usize] && is_filled(next as usize));
            }
            if can_end[0] {
                productive.insert(name);
                agenda.extend(self.takers.get(&mother).into_iter().flatten());
            }
        }
        productive
    }

    /// What can stand at any depth in a phrase of this category.
    fn below(&self, category: Symbol) -> FxHashSet<Filler> {
        let (mut reached, mut agenda) = (FxHashSet::default(), vec![Filler::Category(category)]);
        while let Some(filler) = agenda.pop() {
            let daughters =
                self.makers.get(&filler).into_iter().flatten().flat_map(|&rule| &self.rules[rule].1.slots[1..]);
            agenda.extend(daughters.map(|slot| slot.filler).filter(|&filler| reached.insert(filler)));
        }
        reached
    }

    fn unreachable(&self, vocabulary: &Vocabulary, start: Symbol, report: &mut Report) {
        let grammar = report.grammar;
        let (mut reached, mut agenda) = (FxHashSet::default(), vec![Filler::Category(start)]);
        let mut rules: Vec<usize> = self.makers.get(&Filler::Any).cloned().unwrap_or_default();
        let label = grammar.parameters.feature(Role::Category);
        let mut has_any = start == Symbol::X && !self.makers.contains_key(&Filler::Category(start));
        loop {
            for (_, rule) in rules.drain(..).map(|number| self.rules[number]) {
                agenda.extend(rule.slots[1..].iter().map(|slot| slot.filler));
                has_any |= rule.slots[1..]
                    .iter()
                    .any(|slot| slot.filler == Filler::Any && !is_copied(rule, slot.label, label));
            }
            let Some(filler) = agenda.pop() else { break };
            if reached.insert(filler) && filler != Filler::Any {
                rules.extend(self.makers.get(&filler).into_iter().flatten());
            }
        }
        if has_any {
            return;
        }
        let made = named(self.makers.keys()).chain(vocabulary.lexical.keys().copied());
        let unreached: indexmap::IndexSet<_> =
            made.filter(|&name| !reached.contains(&Filler::Category(name))).collect();
        let is_missing = |name: &Symbol| {
            !self.makers.contains_key(&Filler::Category(*name)) && !vocabulary.lexical.contains_key(name)
        };
        let missing: Vec<_> =
            named(self.takers.keys()).filter(is_missing).take(MOST_SHOWN).map(Symbol::as_str).collect();
        for name in origins(unreached.into_iter().collect(), self.links()) {
            // It has been named already, as what a missing category may be a slip for.
            if missing
                .iter()
                .any(|missing| missing.chars().count() > 2 && did_you_mean(missing, [name.as_str()]).is_some())
            {
                continue;
            }
            let (site, words) = match self.makers.get(&Filler::Category(name)) {
                Some(rules) => (site_in(grammar, self.rules[rules[0]].0, name, true), 0),
                None => (grammar.head_site(vocabulary.lexical[&name].0), vocabulary.lexical[&name].1),
            };
            report.add_up_to(MOST_SHOWN, "unreachable categories", site, |site| {
                let (category, name, from) = (name, name.as_str(), start.as_str());
                let mut warning = warning(format!("the category `{name}` is unreachable from the start symbol `{from}`"), site);
                warning.notes.extend((words > 1).then(|| format!("it is the category of {}", counted(words, "entry"))));
                let near = did_you_mean(name, named(self.takers.keys()).map(Symbol::as_str)).filter(|_| name.chars().count() > 2);
                let near = near.map_or(String::new(), |near| near + " If not, ");
                let declaration = match site.source.format.is_nltk() {
                    true => format!("% start {name}"),
                    false => format!("Parameter Start symbol is {name}"),
                };
                warning.help(match grammar.parameters.start.is_none() && self.below(category).contains(&Filler::Category(start)) {
                    true => format!("`{from}` is the start symbol only because it comes first; write `{declaration}`, or use `{name}` in a rule"),
                    false => format!("{near}use `{name}` on the right side of a rule, or remove it"),
                })
            });
        }
    }
}

/// Whether the daughter has the mother's category, so that it is nothing that the mother could not be.
fn is_copied(rule: &Rule, daughter: Symbol, label: Symbol) -> bool {
    rule.parts[0].alternatives.iter().all(|one| {
        let own = one.definite.follow(&[daughter, label]);
        own.is_some() && own == one.definite.follow(&[rule.slots[0].label, label])
    })
}
