//! The names of categories in a grammar without features.
//!
//! NLTK allows letters, digits and `_ / ^ < > -`. Grammars read off a treebank also have `PRP$`, `,` and `NP+VP`,
//! which are taken too.

use memchr::memchr3_iter;

use super::ARROWS;
use super::reader::{Reader, is_word_char, plain_length};
use crate::engine::structure::Symbol;
use crate::syntax::{Name, SyntaxError};

/// After a name, these are more likely meant as repetition or punctuation than as a part of it.
pub const FINAL_SIGNS: [char; 3] = ['+', '.', ','];

fn is_name_char(c: char) -> bool {
    is_word_char(c) || matches!(c, '-' | '/' | '^' | '<' | '>' | '$' | '.' | ',' | ':' | '+')
}

fn starts_with_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| text.starts_with(arrow))
}

/// Whether some production has a left side such as `A+`.
pub fn has_name_with_final_sign(text: &str) -> bool {
    let [first, second, third] = FINAL_SIGNS.map(|sign| sign as u8);
    memchr3_iter(first, second, third, text.as_bytes()).any(|place| {
        let line = || text[..place].rsplit('\n').next().unwrap_or_default().trim_start();
        starts_with_arrow(text[place + 1..].trim_start_matches([' ', '\t']))
            && line().trim_end_matches(FINAL_SIGNS).ends_with(is_word_char)
            && line().chars().all(is_name_char)
    })
}

impl<'t> Reader<'t> {
    pub(super) fn plain_name(&self, input: &'t str) -> Result<(&'t str, Name), SyntaxError> {
        let input = self.skip(input);
        let mut length = plain_length(input);
        if input[length..].starts_with(is_name_char) {
            length = self.name_with_signs(input).len();
        }
        if length == 0 {
            return Err(self.expected_in_production(input, "a category"));
        }
        let (name, rest) = input.split_at(length);
        Ok((rest, Name { symbol: Symbol::new(name), span: self.span(input, rest) }))
    }

    fn name_with_signs(&self, input: &'t str) -> &'t str {
        let (mut name, rest) = input.split_at(input.find(|c| !is_name_char(c)).unwrap_or(input.len()));
        // `NP^<-NONE->` is one name to NLTK. An arrow is cut off only where the line would have none otherwise.
        let is_mother = self.span(input, rest).start == 0;
        if let Some(arrow) = name.find("->")
            && (starts_with_arrow(name) || (is_mother && !starts_with_arrow(self.skip(rest))))
        {
            name = name[..arrow].trim_end_matches('-');
        }
        let bare = name.trim_end_matches(FINAL_SIGNS);
        if bare.ends_with(is_word_char) && !self.dialect.has_final_signs { bare } else { name }
    }
}
