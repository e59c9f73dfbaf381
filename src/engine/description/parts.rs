//! The list of a description's indefinite parts, with measures that would otherwise cost a walk of them all.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::{Demand, Description, Indefinite};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Measures {
    pub hash: u64,
    pub size: usize,
    pub depth: usize,
    pub has_demands: bool,
}

impl Measures {
    pub fn of_choice(sides: &[Description]) -> Measures {
        Measures {
            hash: FxBuildHasher.hash_one(sides),
            size: sides.iter().map(Description::size).fold(1, usize::saturating_add),
            depth: 1 + sides.iter().map(Description::depth).max().unwrap_or(0),
            has_demands: sides.iter().any(Description::has_demands),
        }
    }

    fn of(part: &Indefinite) -> Measures {
        match part {
            Indefinite::Disjunction(disjuncts) => Measures::of_choice(disjuncts),
            Indefinite::Conditional(conditional) => conditional.measures,
            Indefinite::Constraint(constraint) => {
                let has_demands = constraint.demand == Demand::Exists;
                Measures { hash: FxBuildHasher.hash_one(constraint), size: 1, depth: 1, has_demands }
            }
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Parts {
    pub measures: Measures,
    pub list: Box<[Indefinite]>,
}

impl Hash for Parts {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.measures.hash.hash(state);
    }
}

impl Parts {
    /// Leaves out each part that has come before.
    pub fn new(mut list: Vec<Indefinite>) -> Parts {
        let mut hasher = FxHasher::default();
        let mut size = 0usize;
        let mut depth = 0;
        let mut has_demands = false;
        // For each hash, the first kept part that has it. A list of one part needs no table.
        let may_repeat = list.len() > 1;
        let mut firsts = FxHashMap::with_capacity_and_hasher(if may_repeat { list.len() } else { 0 }, FxBuildHasher);
        // The parts that stay are moved to the front of the list.
        let mut kept = 0;
        for place in 0..list.len() {
            let own = Measures::of(&list[place]);
            let first = if may_repeat { *firsts.entry(own.hash).or_insert(kept) } else { kept };
            if list[first..kept].contains(&list[place]) {
                continue;
            }
            hasher.write_u64(own.hash);
            size = size.saturating_add(own.size);
            depth = depth.max(own.depth);
            has_demands |= own.has_demands;
            list.swap(kept, place);
            kept += 1;
        }
        list.truncate(kept);
        Parts { measures: Measures { hash: hasher.finish(), size, depth, has_demands }, list: list.into() }
    }
}
