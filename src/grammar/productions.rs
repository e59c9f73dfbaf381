//! NLTK's productions as they are written, for messages that point into one or quote it.

use rustc_hash::FxHashSet;

use super::start::mother_features;
use super::{DefinitionId, Grammar, Meaning, Site};
use crate::engine::structure::Symbol;
use crate::syntax::{Element, Kind, Role, Span, Statement, category_of};

/// A category without a production that is spelt like a word of some sentence.
pub struct UnquotedWord {
    pub word: Symbol,
    pub site: Site,
    pub help: String,
}

/// A word in the quotes that NLTK needs for it.
pub fn nltk_terminal(word: &str) -> String {
    if word.contains('\'') { format!("\"{word}\"") } else { format!("'{word}'") }
}

impl Grammar {
    pub(super) fn is_production(&self, id: DefinitionId) -> bool {
        matches!(self[id].kind(), Some(Kind::Rule | Kind::Word)) && self.source(self[id].source).format.is_nltk()
    }

    /// The category before the arrow, with its features.
    pub(super) fn left_side(&self, id: DefinitionId) -> Site {
        let end = match &*self[id].statement {
            Statement::Rule(rule) => rule.mother.span.end,
            _ => 0,
        };
        // The terms of the left side are those that start where the line does.
        let own = self[id].statement.body().iter().filter(|term| term.span.start == 0);
        self.site(id, Span { start: 0, end: own.map(|term| term.span.end).fold(end, u32::max) })
    }

    /// The daughters of one alternative. If it has none, the place where it ends.
    pub(super) fn right_side(&self, id: DefinitionId) -> Site {
        let Statement::Rule(rule) = &*self[id].statement else { return self.head_site(id) };
        let Span { end, .. } = rule.production;
        let start = match rule.daughters.first() {
            Some(Element::Constituent(name) | Element::Terminal(name)) => name.span.start,
            _ => end,
        };
        let mut site = self.site(id, Span { start, end });
        site.range.end = site.range.start + site.text().trim_end().len();
        site
    }

    /// One alternative as a production of its own, with quotes around each bare category that `is_word`.
    pub(super) fn nltk_production(&self, id: DefinitionId, is_word: impl Fn(Symbol) -> bool) -> String {
        let mut daughters = Vec::new();
        match &*self[id].statement {
            Statement::Rule(rule) => rule.visit_daughters(&mut |element| {
                let (Element::Constituent(name) | Element::Terminal(name)) = element else { return };
                let site = self.site(id, self.with_features(id, name.span));
                let is_quoted = Symbol::existing(site.text()).is_some_and(&is_word);
                daughters.push(if is_quoted { nltk_terminal(site.text()) } else { site.text().to_owned() });
            }),
            _ => daughters.push(self.head_site(id).text().to_owned()),
        }
        let probability = self[id].probability.map(|value| format!("[{value}]"));
        let left = [self.left_side(id).text().to_owned(), "->".to_owned()];
        left.into_iter().chain(daughters).chain(probability).collect::<Vec<_>>().join(" ")
    }

    /// The whole category whose name stands at `name`.
    fn with_features(&self, id: DefinitionId, name: Span) -> Span {
        let own = self[id].statement.body().iter().filter(|term| term.span.start == name.start);
        Span { end: own.map(|term| term.span.end).fold(name.end, u32::max), ..name }
    }

    /// Where an NLTK production has this category on its right side, without any features.
    pub(super) fn bare_daughter(&self, id: DefinitionId, category: Symbol) -> Option<Site> {
        let Statement::Rule(rule) = &*self[id].statement else { return None };
        let is_it = |symbol: Symbol| symbol == category || category_of(symbol) == category;
        let mut sites = rule.daughters.iter().filter_map(|element| match element {
            Element::Constituent(name) if is_it(name.symbol) => Some(self.site(id, self.with_features(id, name.span))),
            _ => None,
        });
        sites.find(|site| site.text() == category.as_str()).filter(|_| self.is_production(id))
    }

    pub(super) fn quoting_hint(&self, id: DefinitionId, is_word: impl Fn(Symbol) -> bool) -> String {
        format!("a word needs quotes: `{}`", self.nltk_production(id, is_word))
    }

    /// Those of the `categories` that an NLTK production has on its right side and nothing makes, in the order written.
    pub fn unquoted_words(&self, mut categories: FxHashSet<Symbol>) -> Vec<UnquotedWord> {
        let label = self.parameters.feature(Role::Category);
        for id in self.all() {
            if categories.is_empty() {
                return Vec::new();
            }
            if let Some(made) = mother_features(&self[id]).and_then(|mother| mother.atom_at(&[label])) {
                categories.remove(&made);
            }
        }
        let mut found: Vec<UnquotedWord> = Vec::new();
        for id in self.of_kind(Kind::Rule) {
            let Meaning::Rule(rule) = &self[id].compiled.meaning else { continue };
            for word in rule.daughters().iter().filter_map(|slot| slot.filler.category()) {
                if categories.contains(&word)
                    && found.iter().all(|earlier| earlier.word != word)
                    && let Some(site) = self.bare_daughter(id, word)
                {
                    let help = self.quoting_hint(id, |other| categories.contains(&other));
                    found.push(UnquotedWord { word, site, help });
                }
            }
        }
        found
    }
}
