//! A sentence as people type it, looked up in the lexicon.
//!
//! A token is taken exactly as it is if the grammar knows it. Only an unknown one is tried in
//! another case, and then with its punctuation split off. Punctuation that the grammar does not know is dropped.

use rustc_hash::FxHashSet;

use super::Tables;
use crate::engine::structure::Symbol;
use crate::grammar::DefinitionId;
use crate::syntax::{Diagnostic, Kind, Severity, near_matches};
use crate::wording::capitalized;

/// An entry of the lexicon, where it occurs.
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub start: usize,
    pub end: usize,
    pub word: DefinitionId,
}

#[derive(Clone, Debug, Default)]
pub struct Sentence {
    pub text: String,
    pub tokens: Vec<String>,
    pub occurrences: Vec<Occurrence>,
    /// The places of the tokens that nothing covers.
    pub unknown: Vec<usize>,
}

/// A longer token is no word with some punctuation on it.
const LONGEST_RETRIED: usize = 200;

fn is_punctuation(c: char) -> bool {
    use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};
    c.general_category_group() == GeneralCategoryGroup::Punctuation
}

impl Tables {
    pub fn read(&self, text: &str) -> Sentence {
        let mut sentence =
            self.look_up(text, text.split_whitespace().flat_map(|token| self.resolve(token, true)).collect());
        if !sentence.unknown.is_empty() && !self.pieces.is_empty() {
            // A token taken for part of a longer entry that is not there gets another chance on its own.
            let again = |(place, token): (usize, &String)| {
                if sentence.unknown.contains(&place) { self.resolve(token, false) } else { vec![token.clone()] }
            };
            sentence = self.look_up(text, sentence.tokens.iter().enumerate().flat_map(again).collect());
        }
        sentence
    }

    fn knows(&self, token: &str, with_pieces: bool) -> bool {
        let is_known = |word| {
            self.grammar.lookup(Kind::Word, word).is_some()
                || self.is_terminal(word)
                || (with_pieces && self.pieces.contains(&word))
        };
        Symbol::existing(token).is_some_and(is_known)
    }

    fn in_any_case(&self, token: &str, with_pieces: bool) -> Option<String> {
        if self.knows(token, with_pieces) {
            return Some(token.to_owned());
        }
        let straight = token.replace(['’', '‘'], "'");
        let lower = straight.to_lowercase();
        [straight.clone(), lower.clone(), capitalized(&lower), straight.to_uppercase()]
            .into_iter()
            .find(|form| self.knows(form, with_pieces))
    }

    /// The known tokens that `token` stands for; if it is unknown, itself without its outer punctuation.
    fn resolve(&self, token: &str, with_pieces: bool) -> Vec<String> {
        let known = |text: &str| self.in_any_case(text, with_pieces);
        if let Some(form) = known(token).or_else(|| (token.len() > LONGEST_RETRIED).then(|| token.to_owned())) {
            return vec![form];
        }
        let core = token.trim_matches(is_punctuation);
        let opening = if core.is_empty() { 0 } else { token.len() - token.trim_start_matches(is_punctuation).len() };
        let marks = |text: &str| text.chars().filter_map(|mark| known(&mark.to_string())).collect::<Vec<_>>();
        // The word may own some of the marks, as `p.m.` and `'s` do.
        let starts = (0..=opening).filter(|&start| token.is_char_boundary(start));
        let cuts = starts.flat_map(|start| {
            (opening + core.len()..=token.len())
                .rev()
                .filter(|&end| token.is_char_boundary(end))
                .map(move |end| (start, end))
        });
        let whole = cuts.into_iter().find_map(|(start, end)| Some((start, vec![known(&token[start..end])?], end)));
        let in_two = |(place, mark): (usize, &str)| {
            let after = place + mark.len();
            let split = |left: usize, right: usize| {
                Some([vec![known(&core[..left])?], marks(&core[left..right]), vec![known(&core[right..])?]].concat())
            };
            split(place, place).or_else(|| split(after, after)).or_else(|| split(place, after))
        };
        let (start, words, end) = whole.unwrap_or_else(|| {
            let words = core.match_indices(is_punctuation).find_map(in_two);
            (
                opening,
                words.unwrap_or_else(|| Vec::from_iter((!core.is_empty()).then(|| core.to_owned()))),
                opening + core.len(),
            )
        });
        [marks(&token[..start]), words, marks(&token[end..])].concat()
    }

    fn look_up(&self, text: &str, tokens: Vec<String>) -> Sentence {
        let mut occurrences = Vec::new();
        for start in 0..tokens.len() {
            for end in start + 1..=tokens.len().min(start + self.longest_entry) {
                let form = Symbol::existing(&tokens[start..end].join(" "));
                occurrences.extend(
                    form.into_iter().flat_map(|form| self.grammar.in_force(Kind::Word, form)).map(|word| Occurrence {
                        start,
                        end,
                        word,
                    }),
                );
            }
        }
        // An analysed text lists a word each time that it occurs.
        let (grammar, mut seen) = (&self.grammar, FxHashSet::default());
        let is_analysis =
            |word: DefinitionId| grammar.source(grammar[word].source).format == crate::syntax::Format::Ana;
        occurrences.retain(|one| {
            !is_analysis(one.word) || seen.insert((one.start, grammar[one.word].compiled.meaning.descriptions()))
        });
        self.sentence(text.trim().to_owned(), tokens, occurrences)
    }

    pub fn sentence(&self, text: String, tokens: Vec<String>, occurrences: Vec<Occurrence>) -> Sentence {
        let mut covered: Vec<_> =
            tokens.iter().map(|token| Symbol::existing(token).is_some_and(|word| self.is_terminal(word))).collect();
        occurrences.iter().for_each(|occurrence| covered[occurrence.start..occurrence.end].fill(true));
        Sentence { text, unknown: (0..tokens.len()).filter(|&place| !covered[place]).collect(), tokens, occurrences }
    }

    /// Names each unknown word, with the known ones nearest to it.
    pub fn unknown_words(&self, sentence: &Sentence) -> Vec<Diagnostic> {
        const MOST_NAMED: usize = 20;
        let tokens: indexmap::IndexSet<_> = sentence.unknown.iter().map(|&place| &sentence.tokens[place]).collect();
        let complaint = |token: &String| {
            let near = near_matches(token, self.grammar.names(Kind::Word).chain(self.terminals()).map(Symbol::as_str));
            let help = match &near[..] {
                [] => format!("add it, as in `Word {}: <cat> = N.`", crate::syntax::write::name(Symbol::new(token))),
                near => format!("did you mean `{}`?", near.join("` or `")),
            };
            Diagnostic::new(Severity::Note, format!("unknown word `{token}`")).help(help)
        };
        tokens.into_iter().take(MOST_NAMED).map(complaint).collect()
    }
}
