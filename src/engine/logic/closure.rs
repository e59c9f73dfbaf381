//! The rewrites that turn a conjunction of *literals* into `TOP` or into the canonical formula of an automaton.
//! After path expansion a literal is `x:a`, `x:NIL` or a class of paths.

use super::rewrite::{Change, Purpose};
use super::{Formula, Law};
use crate::engine::structure::{Path, Symbol, joined};

/// `path:atom`. Like the other literals, it knows its place in the conjunction.
struct AtomLiteral {
    place: usize,
    path: Path,
    atom: Symbol,
}

/// `path:NIL`.
struct NilLiteral {
    place: usize,
    path: Path,
}

struct ClassLiteral<'f> {
    place: usize,
    members: &'f [Path],
}

/// A path that is written in some literal.
struct Mention<'l> {
    place: usize,
    path: &'l Path,
    is_in_class: bool,
}

#[derive(Default)]
struct Literals<'f> {
    atoms: Vec<AtomLiteral>,
    nils: Vec<NilLiteral>,
    classes: Vec<ClassLiteral<'f>>,
}

impl<'f> Literals<'f> {
    fn of(conjuncts: &'f [Formula]) -> Literals<'f> {
        let mut literals = Literals::default();
        for (place, conjunct) in conjuncts.iter().enumerate() {
            match conjunct.prefix() {
                (path, &Formula::Atom(atom)) => literals.atoms.push(AtomLiteral { place, path, atom }),
                (path, Formula::Nil) => literals.nils.push(NilLiteral { place, path }),
                (_, Formula::Class(members)) => literals.classes.push(ClassLiteral { place, members }),
                _ => {}
            }
        }
        literals
    }

    fn mentions(&self) -> impl Iterator<Item = Mention<'_>> {
        let atoms = self.atoms.iter().map(|atom| Mention { place: atom.place, path: &atom.path, is_in_class: false });
        let nils = self.nils.iter().map(|nil| Mention { place: nil.place, path: &nil.path, is_in_class: false });
        let members = self
            .classes
            .iter()
            .flat_map(|class| class.members.iter().map(|path| Mention { place: class.place, path, is_in_class: true }));
        atoms.chain(nils).chain(members)
    }

    /// The place of a literal that gives `path` an atom.
    fn atom_at(&self, path: &[Symbol]) -> Option<usize> {
        self.atoms.iter().find(|atom| atom.path[..] == *path).map(|atom| atom.place)
    }

    fn class_with(&self, path: &[Symbol]) -> Option<&ClassLiteral<'f>> {
        self.classes.iter().find(|class| class.members.iter().any(|member| member[..] == *path))
    }

    /// Law 20.
    fn needless_class(&self) -> Option<Change> {
        self.classes.iter().find_map(|class| {
            let covers = |other: &&ClassLiteral| {
                other.place != class.place && class.members.iter().all(|member| other.members.contains(member))
            };
            let larger = self.classes.iter().find(covers)?;
            Some(Change::dropping(20, Purpose::Close, class.place, larger.place))
        })
    }

    /// Law 21. The shortest paths come first, so that a cycle shows before they can grow without end.
    fn congruence(&self) -> Option<Change> {
        struct Growth<'l> {
            reason: usize,
            class: &'l ClassLiteral<'l>,
            gained: Vec<Path>,
        }
        let mut growths = Vec::new();
        for equals in &self.classes {
            for class in self.classes.iter().filter(|class| class.place != equals.place) {
                let is_new = |path: &Path| !class.members.contains(path);
                for member in class.members {
                    if let Some(mut gained) =
                        replacements(equals.members, member).find(|paths| paths.iter().any(is_new))
                    {
                        gained.retain(is_new);
                        growths.push(Growth { reason: equals.place, class, gained });
                    }
                }
            }
        }
        let longest_path = |growth: &Growth| growth.gained.iter().map(|path| path.len()).max();
        let Growth { reason, class, gained } = growths.into_iter().min_by_key(longest_path)?;
        let grown = Formula::Class([class.members, &gained].concat());
        Some(Change { added: vec![grown], ..Change::dropping(21, Purpose::Close, class.place, reason) })
    }

    /// Law 22.
    fn spreading(&self) -> Option<Change> {
        for class in &self.classes {
            for AtomLiteral { place, path, atom } in &self.atoms {
                let is_new = |path: &Path| !self.atoms.iter().any(|other| other.path == *path && other.atom == *atom);
                let paths = replacements(class.members, path).flatten().filter(is_new);
                let added: Vec<_> = paths.map(|path| Formula::Atom(*atom).under(&path)).collect();
                if !added.is_empty() {
                    let helpers: &[usize] = if class.members.contains(path) { &[] } else { &[21] };
                    return Some(Change::adding(22, Purpose::Close, &[class.place, *place], added).with(helpers));
                }
            }
        }
        None
    }

    /// Laws 23 and 21: a state below a shared one has several paths too, and so needs a class.
    fn missing_class(&self) -> Option<Change> {
        for Mention { place, path, .. } in self.mentions() {
            for (length, &label) in path.iter().enumerate() {
                let Some(above) = self.class_with(&path[..length]) else { continue };
                let state = &path[..=length];
                if self.atom_at(state).is_none() && self.class_with(state).is_none() {
                    let class = Formula::Class(above.members.iter().map(|member| joined(member, &[label])).collect());
                    return Some(Change::adding(23, Purpose::Close, &[above.place, place], vec![class]).with(&[21]));
                }
            }
        }
        None
    }

    /// `x:NIL` says only that x is defined, which any other path through x says too.
    fn needless_nil(&self) -> Option<Change> {
        self.nils.iter().find_map(|nil| {
            let reason = self.mentions().find(|other| other.place != nil.place && other.path.starts_with(&nil.path))?;
            let dropping = |law| Change::dropping(law, Purpose::Tidy, nil.place, reason.place);
            Some(if reason.is_in_class { dropping(23).with(&[24, 25]) } else { dropping(3).with(&[6]) })
        })
    }

    /// A class whose paths all lead to atoms says nothing more than those do.
    fn class_of_atoms(&self) -> Option<Change> {
        self.classes.iter().find_map(|&ClassLiteral { place, members }| {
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
    for AtomLiteral { place, path, atom } in &literals.atoms {
        let refute = |law, other| Change::new(law, Purpose::Refute, &[*place, other], vec![Formula::Top]);
        let helpers: &[usize] = if path.is_empty() { &[] } else { &[6, 1] };
        if let Some(rival) = literals.atoms.iter().find(|other| other.path == *path && other.atom != *atom) {
            return Some(refute(4, rival.place).with(helpers));
        }
        if let Some(below) =
            literals.mentions().find(|other| other.path.len() > path.len() && other.path.starts_with(path))
        {
            return Some(refute(5, below.place).with(if below.is_in_class { &[23, 24, 6, 1] } else { helpers }));
        }
    }
    None
}

/// The next rewrite of a conjunction of literals that do not clash as they stand.
pub(super) fn towards_canonical(conjuncts: &[Formula]) -> Option<Change> {
    let literals = Literals::of(conjuncts);
    literals
        .needless_class()
        .or_else(|| literals.congruence())
        .or_else(|| literals.spreading())
        .or_else(|| literals.class_of_atoms())
        .or_else(|| literals.missing_class())
        .or_else(|| literals.needless_nil())
}
