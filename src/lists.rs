//! Many short lists in two allocations: all their items in a row, and the place where each list starts.
//! This is the compressed sparse row layout of graph and matrix libraries.

use std::ops::{Index, Range};

/// Lists that are numbered from 0, and filled one after the other.
pub struct Lists<T> {
    pub items: Vec<T>,
    /// Where each list starts, and last of all where the next one will.
    starts: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { items: Vec::new(), starts: vec![0] }
    }
}

impl<T> Lists<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// Where a list stands in [`Self::items`].
    #[inline]
    pub fn places(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|bounds| &self.items[bounds[0] as usize..bounds[1] as usize])
    }
}

impl<T: Copy + Default> Lists<T> {
    /// `count` lists, each with the items that are paired with its number, in their order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // A counting sort. While the items are put in, `starts[list + 1]` is the next free place of `list`.
        // So it begins as the start of that list and ends as the start of the next, which is what it has to be.
        let mut starts = vec![0; count + 2];
        for (list, _) in pairs.clone() {
            starts[list + 2] += 1;
        }
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        for (list, item) in pairs {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        }
        starts.pop();
        Lists { items, starts }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.places(list)]
    }
}

#[test]
fn grouping_keeps_each_list_in_order() {
    use proptest::prelude::*;
    crate::testing::check(25, prop::collection::vec((0..5usize, any::<u8>()), 0..12), |pairs| {
        let list = |number| pairs.iter().filter(|pair| pair.0 == number).map(|pair| pair.1).collect::<Vec<_>>();
        let lists = Lists::grouped(5, pairs.iter().copied());
        assert_eq!(lists.iter().collect::<Vec<_>>(), (0..5).map(list).collect::<Vec<_>>());
    });
}
