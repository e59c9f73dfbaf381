//! The rewrites that turn a conjunction of *literals* into `TOP` or into the canonical formula of an automaton.
//! After path expansion a literal is `x:a`, `x:NIL` or a class of paths.

use super::rewrite::{Change, Purpose};
use super::{Formula, Law};
use crate::engine::structure::{Path, Symbol, joined};

/// The literals of a conjunction, each with its place in it.
#[derive(Default)]
struct Literals<'f> {
    atoms: Vec<(usize, Path, Symbol)>,
    nils: Vec<(usize, Path)>,
    classes: Vec<(usize, &'f [Path])>,
}

impl<'f> Literals<'f> {
    fn of(conjuncts: &'f [Formula]) -> Literals<'f> {
        let mut literals = Literals::default();
        for (place, conjunct) in conjuncts.iter().enumerate() {
            match conjunct.prefix() {
                (path, Formula::Atom(atom)) => literals.atoms.push((place, path, *atom)),
                (path, Formula::Nil) => literals.nils.push((place, path)),
                (_, Formula::Class(members)) => literals.classes.push((place, members)),
                _ => {}
            }
        }
        literals
    }

    /// Every path that is written, with the place of its literal and whether that is a class.
    fn paths(&self) -> impl Iterator<Item = (usize, &Path, bool)> {
        let atoms = self.atoms.iter().map(|(place, path, _)| (*place, path, false));
        let nils = self.nils.iter().map(|(place, path)| (*place, path, false));
        let members =
            self.classes.iter().flat_map(|&(place, members)| members.iter().map(move |path| (place, path, true)));
        atoms.chain(nils).chain(members)
    }

    fn atom_at(&self, path: &[Symbol]) -> Option<usize> {
        self.atoms.iter().find(|(_, own, _)| own[..] == *path).map(|&(place, ..)| place)
    }

    /// Law 20.
    fn needless_class(&self) -> Option<Change> {
        self.classes.iter().find_map(|&(place, members)| {
            let covers =
                |&&(other, more): &&(usize, &[Path])| other != place && members.iter().all(|one| more.contains(one));
            Some(Change::dropping(20, Purpose::Close, place, self.classes.iter().find(covers)?.0))
        })
    }

    /// Law 21. The shortest paths come first, so that a cycle shows before they can grow without end.
    fn congruence(&self) -> Option<Change> {
        let pairs = self.classes.iter().flat_map(|first| self.classes.iter().map(move |second| (first, second)));
        let growths =
            pairs.filter(|(first, second)| first.0 != second.0).flat_map(|(&(reason, equals), &(place, members))| {
                members.iter().filter_map(move |member| {
                    let new =
                        replacements(equals, member).find(|new| new.iter().any(|path| !members.contains(path)))?;
                    let new: Vec<_> = new.into_iter().filter(|path| !members.contains(path)).collect();
                    Some((reason, place, members, new))
                })
            });
        let (reason, place, members, new) = growths.min_by_key(|(.., new)| new.iter().map(|path| path.len()).max())?;
        let grown = Formula::Class([members, &new].concat());
        Some(Change { added: vec![grown], ..Change::dropping(21, Purpose::Close, place, reason) })
    }

    /// Law 22.
    fn spreading(&self) -> Option<Change> {
        let pairs = self.classes.iter().flat_map(|class| self.atoms.iter().map(move |atom| (class, atom)));
        pairs.into_iter().find_map(|(&(reason, equals), (place, path, atom))| {
            let paths = replacements(equals, path)
                .flatten()
                .filter(|path| self.atoms.iter().all(|(_, own, other)| own != path || other != atom));
            let added: Vec<_> = paths.map(|path| Formula::Atom(*atom).under(&path)).collect();
            let helpers: &[usize] = if equals.contains(path) { &[] } else { &[21] };
            (!added.is_empty()).then(|| Change {
                removed: Vec::new(),
                ..Change::new(22, Purpose::Close, &[reason, *place], added).with(helpers)
            })
        })
    }

    /// Laws 23 and 21: a state below a shared one has several paths too, and so needs a class.
    fn missing_class(&self) -> Option<Change> {
        let starts =
            self.paths().flat_map(|(place, path, _)| (1..=path.len()).map(move |length| (place, &path[..length])));
        let is_described = |path: &[Symbol]| {
            self.atom_at(path).is_some()
                || self.classes.iter().any(|(_, members)| members.iter().any(|one| one[..] == *path))
        };
        starts.into_iter().find_map(|(place, path)| {
            let (label, parent) = path.split_last()?;
            let &(reason, equals) =
                self.classes.iter().find(|(_, members)| members.iter().any(|one| one[..] == *parent))?;
            let class = || Formula::Class(equals.iter().map(|member| joined(member, &[*label])).collect());
            (!is_described(path)).then(|| Change {
                removed: Vec::new(),
                ..Change::new(23, Purpose::Close, &[reason, place], vec![class()]).with(&[21])
            })
        })
    }

    /// `x:NIL` says only that x is defined, which any other path through x says too.
    fn needless_nil(&self) -> Option<Change> {
        self.nils.iter().find_map(|(place, path)| {
            let (reason, _, is_class) =
                self.paths().find(|(other, longer, _)| other != place && longer.starts_with(path))?;
            let (law, helpers): (_, &[usize]) = if is_class { (23, &[24, 25]) } else { (3, &[6]) };
            Some(Change::dropping(law, Purpose::Tidy, *place, reason).with(helpers))
        })
    }

    fn class_of_atoms(&self) -> Option<Change> {
        self.classes.iter().find_map(|&(place, members)| {
            let mut used: Vec<_> = members.iter().map(|member| self.atom_at(member)).collect::<Option<_>>()?;
            used.push(place);
            Some(Change { law: Law::Canonical, used, ..Change::dropping(20, Purpose::Close, place, place) })
        })
    }
}

/// For each of the `equals` that `path` starts with, the paths that start with the others instead.
fn replacements<'p>(equals: &'p [Path], path: &'p [Symbol]) -> impl Iterator<Item = Vec<Path>> + 'p {
    let rests = equals.iter().filter_map(|start| path.strip_prefix(&start[..]));
    rests.map(|rest| equals.iter().map(|other| joined(other, rest)).collect())
}

/// The laws that need one literal only.
pub(super) fn in_literal(literal: &Formula) -> Option<Change> {
    let change = |law, purpose, result| Some(Change::new(law, purpose, &[0], vec![result]));
    match literal.prefix() {
        (path, Formula::Top) if !path.is_empty() => change(1, Purpose::Refute, Formula::Top),
        (_, Formula::Class(members)) => {
            let distinct: Vec<_> = members.iter().cloned().collect::<indexmap::IndexSet<_>>().into_iter().collect();
            let extends = |one: &Path| members.iter().any(|other| other.len() < one.len() && one.starts_with(other));
            match &distinct[..] {
                _ if members.iter().any(extends) => change(26, Purpose::Refute, Formula::Top),
                [only] if only.is_empty() => change(25, Purpose::Tidy, Formula::Nil),
                [only] => change(25, Purpose::Tidy, Formula::Nil.under(only)).map(|change| change.with(&[24])),
                _ if distinct.len() < members.len() => change(20, Purpose::Tidy, Formula::Class(distinct)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Laws 4 and 5, which under a path need law 6 before them and law 1 after.
pub(super) fn clash(conjuncts: &[Formula]) -> Option<Change> {
    let literals = Literals::of(conjuncts);
    literals.atoms.iter().find_map(|(place, path, atom)| {
        let refute =
            |law, other, helpers| Change::new(law, Purpose::Refute, &[*place, other], vec![Formula::Top]).with(helpers);
        let helpers: &[usize] = if path.is_empty() { &[] } else { &[6, 1] };
        let rival = literals.atoms.iter().find(|(_, own, other)| own == path && other != atom);
        rival.map(|&(other, ..)| refute(4, other, helpers)).or_else(|| {
            let (other, _, is_class) =
                literals.paths().find(|(_, longer, _)| longer.len() > path.len() && longer.starts_with(path))?;
            Some(refute(5, other, if is_class { &[23, 24, 6, 1] } else { helpers }))
        })
    })
}

/// The next rewrite of a conjunction of literals that do not clash as they stand.
pub(super) fn towards_canonical(conjuncts: &[Formula]) -> Option<Change> {
    let literals = Literals::of(conjuncts);
    (literals.needless_class())
        .or_else(|| literals.congruence())
        .or_else(|| literals.spreading())
        .or_else(|| literals.class_of_atoms())
        .or_else(|| literals.missing_class())
        .or_else(|| literals.needless_nil())
}
