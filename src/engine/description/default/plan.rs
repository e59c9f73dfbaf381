//! Which disjunctions of a default unification bear on its result, and which of those bear on each other.
//!
//! A *piece* is a component of one side. It is *open* until one of its cases has been chosen, and then only its
//! restrictions are left. A piece *owns* the cells of the result that depend on it, and a *group* is a set of pieces
//! whose cells no other piece touches. So each group's part of the result can be worked out by itself.

use rustc_hash::FxHashSet;

use super::{Reach, mentioned_paths};
use crate::engine::description::{Description, Indefinite};
use crate::engine::structure::{Cell, Footprint, Node, Overlay, Path, Structure, groups};

#[derive(Clone, Copy, PartialEq)]
pub enum Rank {
    Default,
    Strict,
}

#[derive(Clone)]
pub struct Piece {
    pub rank: Rank,
    pub parts: Vec<Indefinite>,
    pub is_open: bool,
}

/// The definite parts of A and of B, and the pieces of both.
#[derive(Clone)]
pub struct Sides {
    pub default: Structure,
    pub strict: Structure,
    pub pieces: Vec<Piece>,
}

/// The open piece on which most others depend, and the part of it that reaches furthest into the other side.
#[derive(Clone, Copy)]
pub struct Hub {
    pub piece: usize,
    pub part: usize,
}

/// Pieces are given by their places in [`Sides::pieces`].
pub struct Group {
    pub pieces: Vec<usize>,
    pub cells: FxHashSet<Cell>,
}

pub struct Plan {
    pub overlay: Overlay,
    /// The pieces that go into the result as they are.
    pub packed: Vec<usize>,
    /// Restrictions of B that may undo sharing far from the values that they rule on, with the pieces that decide
    /// whether they do. Every group is worked out together with these.
    pub context: Vec<usize>,
    /// The pieces of the context that meet no open one.
    pub settled: Vec<usize>,
    pub groups: Vec<Group>,
    default: Footprint,
    strict: Footprint,
    /// For each piece, what it touches, with the cells that it owns as the decided ones.
    footprints: Vec<Footprint>,
}

pub fn overlay_of_both(default: &Description, strict: &Description) -> Overlay {
    let mut overlay = Overlay::new(&Structure::default());
    default.lay_over(&mut overlay);
    strict.lay_over(&mut overlay);
    overlay
}

impl Piece {
    /// The components of `description`.
    pub fn all_of(description: &Description, rank: Rank) -> Vec<Piece> {
        if description.is_definite() {
            return Vec::new();
        }
        let piece = |parts: Vec<_>| Piece { rank, is_open: !parts.iter().all(Indefinite::is_restriction), parts };
        description.components(&description.overlay()).into_iter().map(|component| piece(component.parts)).collect()
    }

    fn paths(&self) -> Vec<Path> {
        let mut paths = Vec::new();
        for part in &self.parts {
            mentioned_paths(part, Reach::Conditions, &mut paths);
        }
        paths
    }

    fn has_restriction(&self) -> bool {
        self.parts.iter().any(|part| part.contains(&|part| !matches!(part, Indefinite::Disjunction(_))))
    }

    /// Whether it is only constraints on which `structure` has the last word.
    fn is_decided_by(&self, structure: &Structure) -> bool {
        self.parts.iter().all(|part| match part {
            Indefinite::Constraint(constraint) => constraint.verdict(structure.graph(), structure.root()).is_some(),
            _ => false,
        })
    }
}

impl Sides {
    pub fn definite(&self, rank: Rank) -> &Structure {
        match rank {
            Rank::Default => &self.default,
            Rank::Strict => &self.strict,
        }
    }

    pub fn whole(&self, rank: Rank) -> Description {
        let parts = self.pieces.iter().filter(|piece| piece.rank == rank).flat_map(|piece| piece.parts.clone());
        Description::new(self.definite(rank).clone(), parts.collect())
    }

    pub fn with_pieces(&self, places: impl IntoIterator<Item = usize>) -> Sides {
        let pieces = places.into_iter().map(|place| self.pieces[place].clone()).collect();
        Sides { default: self.default.clone(), strict: self.strict.clone(), pieces }
    }

    /// These sides with `definite` as the definite part of one, and with more pieces.
    pub fn narrowed(&self, rank: Rank, definite: Structure, pieces: Vec<Piece>) -> Sides {
        let mut sides = self.clone();
        match rank {
            Rank::Default => sides.default = definite,
            Rank::Strict => sides.strict = definite,
        }
        sides.pieces.extend(pieces);
        sides
    }
}

impl Plan {
    /// `is_narrowed` says that the alphabet is smaller under some label.
    pub fn new(sides: &Sides, is_narrowed: bool) -> Plan {
        let (default, strict) = (sides.whole(Rank::Default), sides.whole(Rank::Strict));
        let overlay = overlay_of_both(&default, &strict);
        let mut plan = Plan {
            default: default.footprint(&overlay),
            strict: strict.footprint(&overlay),
            footprints: sides.pieces.iter().map(|piece| Footprint::of_parts(&piece.parts, &overlay)).collect(),
            overlay,
            packed: Vec::new(),
            context: Vec::new(),
            settled: Vec::new(),
            groups: Vec::new(),
        };
        let bearing = plan.pack_idle_strict_pieces(sides);
        let mut is_context = vec![false; sides.pieces.len()];
        let mut is_met = vec![true; sides.pieces.len()];
        for &place in &bearing {
            let piece = &sides.pieces[place];
            let mut owned = plan.footprints[place].decides.clone();
            if piece.rank == Rank::Default {
                let footprint = &plan.footprints[place];
                is_met[place] = plan.strict.meets(footprint) || (is_narrowed && plan.may_lose_sharing(footprint));
                if piece.is_decided_by(&sides.strict) {
                    plan.footprints[place] = Footprint::default();
                    continue;
                }
            } else if piece.has_restriction() {
                is_context[place] = !plan.newly_entered(piece, &sides.strict).is_empty();
            } else {
                owned.extend(plan.newly_entered(piece, &sides.strict));
            }
            plan.footprints[place].decides = plan.overlay.descendants(owned).into_iter().collect();
        }
        let footprints: Vec<_> = bearing.iter().map(|&place| plan.footprints[place].clone()).collect();
        for members in groups(&footprints) {
            let members: Vec<_> = members.into_iter().map(|member| bearing[member]).collect();
            if members.iter().any(|&place| is_context[place]) {
                if !members.iter().any(|&place| sides.pieces[place].is_open) {
                    plan.settled.extend(&members);
                }
                plan.context.extend(members);
            } else if members.iter().any(|&place| is_met[place]) {
                plan.add_group(members, sides);
            } else {
                plan.packed.extend(members);
            }
        }
        plan
    }

    /// Packs each piece of B whose cases all take the same from A, and gives the other pieces of both sides.
    fn pack_idle_strict_pieces(&mut self, sides: &Sides) -> Vec<usize> {
        let pieces = sides.pieces.iter().zip(&self.footprints);
        let restrictions = pieces.filter(|(piece, _)| piece.rank == Rank::Default && piece.has_restriction());
        let restricted = Footprint::union(restrictions.map(|(_, footprint)| footprint));
        let is_taken_already = |path: &Path| {
            sides.strict.follow(path).is_some()
                && self.overlay.cell(path).is_some_and(|cell| self.overlay.is_leaf(cell))
        };
        let is_idle = |&place: &usize| {
            let (piece, footprint) = (&sides.pieces[place], &self.footprints[place]);
            let takes_nothing_more = || self.is_unbreakable(piece) || piece.paths().iter().all(is_taken_already);
            piece.rank == Rank::Strict
                && (!self.default.meets(footprint) || (!restricted.meets(footprint) && takes_nothing_more()))
        };
        let (idle, bearing) = (0..sides.pieces.len()).partition(is_idle);
        self.packed = idle;
        bearing
    }

    /// Whether a piece of B is one conditional that can be met whichever way A decides its condition.
    fn is_unbreakable(&self, piece: &Piece) -> bool {
        let [Indefinite::Conditional(conditional)] = &piece.parts[..] else { return false };
        let tested = conditional.holds.footprint(&self.overlay);
        [&conditional.then, &conditional.otherwise].into_iter().all(|consequence| {
            let footprint = consequence.footprint(&self.overlay);
            consequence.is_definite() && !self.default.meets(&footprint) && !tested.meets(&footprint)
        })
    }

    /// The cells that a piece of B passes through, where that may remove an atom or undo sharing which would stay.
    fn newly_entered(&self, piece: &Piece, strict: &Structure) -> Vec<Cell> {
        let mut cells = Vec::new();
        for path in piece.paths() {
            for prefix in (0..path.len()).map(|length| &path[..length]) {
                let Some(cell) = self.overlay.cell(prefix) else { continue };
                let matters = match strict.follow(prefix).map(|value| strict.graph().node(value)) {
                    Some(Node::Soft(_)) => true,
                    Some(Node::Features(arcs)) if !arcs.is_empty() => false,
                    _ => self.default.decides.binary_search(&cell).is_ok(),
                };
                if matters {
                    cells.push(cell);
                }
            }
        }
        cells
    }

    /// Whether a piece of A and B both pass through a node whose sharing A decides.
    fn may_lose_sharing(&self, piece: &Footprint) -> bool {
        let is_contested =
            |cell| self.strict.passes.binary_search(cell).is_ok() && self.default.decides.binary_search(cell).is_ok();
        piece.passes.iter().any(is_contested)
    }

    /// Pieces of A alone can each be overridden by itself, though B's sharing brings them together. Not so if one
    /// decides the shape of a node that B passes through, since Ext depends on that shape.
    fn add_group(&mut self, pieces: Vec<usize>, sides: &Sides) {
        let cells: FxHashSet<_> = pieces.iter().flat_map(|&place| &self.footprints[place].decides).copied().collect();
        let is_separable = |&place: &usize| {
            let piece = &sides.pieces[place];
            piece.rank == Rank::Default
                && !piece.has_restriction()
                && !self.strict.passes_where_decided(&self.footprints[place])
        };
        if pieces.iter().all(is_separable) {
            self.groups.extend(pieces.into_iter().map(|place| Group { pieces: vec![place], cells: cells.clone() }));
        } else {
            self.groups.push(Group { pieces, cells });
        }
    }

    /// `None` if none of these pieces is open.
    pub fn hub(&self, among: &[usize], sides: &Sides) -> Option<Hub> {
        let open = among.iter().rev().copied().filter(|&place| sides.pieces[place].is_open);
        let piece = open.max_by_key(|&place| self.footprints[place].decides.len())?;
        let Piece { rank, parts, .. } = &sides.pieces[piece];
        let other_side = if *rank == Rank::Default { &self.strict } else { &self.default };
        let reach = |&part: &usize| {
            let footprint = parts[part].footprint(&self.overlay);
            (other_side.meets(&footprint), footprint.decides.len())
        };
        let part = (0..parts.len()).rev().filter(|&part| !parts[part].is_restriction()).max_by_key(reach)?;
        Some(Hub { piece, part })
    }
}
