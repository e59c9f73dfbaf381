//! What an edit left unchanged: the common prefix and suffix of two texts.

use std::sync::Arc;

use crate::syntax::Source;

/// Comparing whole blocks before single bytes is what keeps an edit to a large file quick.
const BLOCK: usize = 4096;

/// Like [`common_ends`], but after a splice it compares only what was replaced.
pub fn unchanged_ends(old: &Arc<str>, new: &Source) -> (usize, usize) {
    let (before, after) = new.ends_kept_from(old);
    let (more_before, more_after) =
        common_ends(&old[before..old.len() - after], &new.text[before..new.text.len() - after]);
    (before + more_before, after + more_after)
}

/// How many bytes two texts have in common at their starts, and then at the ends of what is left.
pub fn common_ends(old: &str, new: &str) -> (usize, usize) {
    let before = new.floor_char_boundary(common_prefix(old.as_bytes(), new.as_bytes()));
    let after = common_suffix(&old.as_bytes()[before..], &new.as_bytes()[before..]);
    (before, new.len() - new.ceil_char_boundary(new.len() - after))
}

fn common_prefix(old: &[u8], new: &[u8]) -> usize {
    let in_blocks = BLOCK * equal_items(old.chunks_exact(BLOCK), new.chunks_exact(BLOCK));
    in_blocks + equal_items(old[in_blocks..].iter(), new[in_blocks..].iter())
}

fn common_suffix(old: &[u8], new: &[u8]) -> usize {
    let in_blocks = BLOCK * equal_items(old.rchunks_exact(BLOCK), new.rchunks_exact(BLOCK));
    let (old, new) = (&old[..old.len() - in_blocks], &new[..new.len() - in_blocks]);
    in_blocks + equal_items(old.iter().rev(), new.iter().rev())
}

/// How many items come before the first difference.
fn equal_items<T: PartialEq>(first: impl Iterator<Item = T>, second: impl Iterator<Item = T>) -> usize {
    first.zip(second).take_while(|(a, b)| a == b).count()
}
