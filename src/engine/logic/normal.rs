//! Path expansion (figure 7), the elimination of non-local values (schema 27) and Nerode normal form (theorem 6).

use super::Formula;
use crate::engine::structure::{Equation, Node, Path, Scratch, Side, Structure, Symbol, Value, joined};
use crate::limits::{Limit, Limits, Stop};

/// Absorption compares every pair, so this normal form is for formulas of a size that people read.
const MOST_DISJUNCTS: usize = 2_000;

impl Formula {
    /// PATH-EXPAND: moves every label inside the connectives, by laws 6 and 9.
    pub fn path_expand(&self) -> Formula {
        self.rebuild(&[], &|path, leaf| leaf.clone().under(path))
    }

    /// Expands paths, and turns each `l1 : ... : ln : <p>` into the class of those two paths.
    pub fn localized(&self) -> Formula {
        self.rebuild(&[], &|path, leaf| match leaf {
            Formula::NonLocal(other) => Formula::Class(vec![path.into(), other.clone()]),
            _ => leaf.clone().under(path),
        })
    }

    /// This formula under `path`, with its labels moved inward and `leaf` applied to what they end at.
    fn rebuild(&self, path: &[Symbol], leaf: &impl Fn(&[Symbol], &Formula) -> Formula) -> Formula {
        match self {
            Formula::Feature(label, inner) => inner.rebuild(&joined(path, &[*label]), leaf),
            Formula::And(operands) | Formula::Or(operands) => {
                self.joining_flat(operands.iter().map(|operand| operand.rebuild(path, leaf)).collect())
            }
            _ => leaf(path, self),
        }
    }

    /// A formula whose least satisfying structure is `structure`.
    pub fn of_structure(structure: &Structure) -> Formula {
        let conjunct = |Equation { path, value }| match value {
            Side::Atom(atom) | Side::Soft(atom) => Formula::Atom(atom).under(&path),
            Side::Empty => Formula::Nil.under(&path),
            Side::Path(other) => Formula::Class(vec![path, other]),
        };
        Formula::all(structure.equations().into_iter().map(conjunct).collect())
    }

    /// The canonical formula of section 5.1: every path to each atom, and the class of paths to each other state.
    /// A class of one path is left out, or at a final state written `x:NIL`. Paths can be too many to list, and then
    /// this is [`Formula::of_structure`].
    pub fn canonical(structure: &Structure) -> Formula {
        const MOST_PATHS: usize = 5_000;
        let graph = structure.graph();
        let mut conjuncts = Vec::new();
        let mut classes = indexmap::IndexMap::<Value, Vec<Path>>::new();
        let mut agenda = vec![(Path::new(), structure.root())];
        let mut path_count = 0;
        while let Some((path, value)) = agenda.pop() {
            path_count += 1;
            if path_count > MOST_PATHS {
                return Formula::of_structure(structure);
            }
            match graph.node(value) {
                Node::Atom(atom) | Node::Soft(atom) => conjuncts.push(Formula::Atom(atom).under(&path)),
                Node::Features(arcs) => {
                    for (label, next) in arcs.by_name().into_iter().rev() {
                        agenda.push((joined(&path, &[label]), next));
                    }
                    classes.entry(value).or_default().push(path);
                }
            }
        }
        for (state, paths) in classes {
            match &paths[..] {
                [only] if graph.arcs(state).is_empty() => conjuncts.push(Formula::Nil.under(only)),
                [_] => {}
                _ => conjuncts.push(Formula::Class(paths)),
            }
        }
        Formula::all(conjuncts)
    }

    /// The one most general structure that satisfies the formula, if there is just one.
    pub(super) fn least_structure(&self, scratch: &mut Scratch) -> Option<Structure> {
        self.automata(&[], 1, scratch).ok()?.pop()
    }

    /// The most general structures that satisfy the formula, none subsuming another.
    pub fn nerode_normal_form(&self, limits: &Limits, scratch: &mut Scratch) -> Result<Vec<Structure>, Stop> {
        self.automata(&[], limits.get(Limit::Readings).min(MOST_DISJUNCTS), scratch)
    }

    /// The most general structures that satisfy the formula at `path`. More than `most` of them are a limit reached.
    fn automata(&self, path: &[Symbol], most: usize, scratch: &mut Scratch) -> Result<Vec<Structure>, Stop> {
        let at = |rest: &[Symbol], value| Equation { path: joined(path, rest), value };
        let mut least =
            |equations: &[Equation]| Ok(Structure::from_equations(equations, scratch).into_iter().collect());
        let mut found = Vec::new();
        match self {
            Formula::Nil => return least(&[at(&[], Side::Empty)]),
            Formula::Top => {}
            Formula::Atom(atom) => return least(&[at(&[], Side::Atom(*atom))]),
            Formula::NonLocal(other) => return least(&[at(&[], Side::Path(other.clone()))]),
            Formula::Class(members) => {
                let first = joined(path, &members.first().cloned().unwrap_or_else(Path::new));
                return least(&members.iter().map(|member| at(member, Side::Path(first.clone()))).collect::<Vec<_>>());
            }
            Formula::Feature(label, inner) => return inner.automata(&joined(path, &[*label]), most, scratch),
            Formula::Or(disjuncts) => {
                for disjunct in disjuncts {
                    for structure in disjunct.automata(path, most, scratch)? {
                        absorb(&mut found, structure, most)?;
                    }
                }
            }
            Formula::And(conjuncts) => {
                found = Formula::Nil.automata(path, most, scratch)?;
                for conjunct in conjuncts {
                    let rights = conjunct.automata(path, most, scratch)?;
                    for left in std::mem::take(&mut found) {
                        for unified in rights.iter().filter_map(|right| left.unify(right, scratch)) {
                            absorb(&mut found, unified, most)?;
                        }
                    }
                }
            }
        }
        Ok(found)
    }
}

/// Adds a disjunct, by law 18.
fn absorb(disjuncts: &mut Vec<Structure>, new: Structure, most: usize) -> Result<(), Stop> {
    if !disjuncts.iter().any(|old| old.subsumes(&new)) {
        disjuncts.retain(|old| !new.subsumes(old));
        disjuncts.push(new);
    }
    if disjuncts.len() > most { Err(Stop::Limit(Limit::Readings, most)) } else { Ok(()) }
}
