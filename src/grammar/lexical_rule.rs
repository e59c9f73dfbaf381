//! Lexical rules: the entry that a rule derives from the cases of a word that name it.
//!
//! The mappings are assignments, made in order on `[in: entry out: []]`. What is still indefinite in the entry follows
//! the values to `<out>`, also where the path that it speaks of has no value yet.

use super::compile::{Attempt, Compiler};
use super::problem::Fault;
use crate::engine::description::{DefaultObserver, Description, Images, Inquiry, Unifier};
use crate::engine::structure::{Path, Place, Scratch, Side, Structure, Symbol, Value, joined};
use crate::limits::Stop;
use crate::syntax::{Mapping, ValueKind};

impl<O: DefaultObserver> Compiler<'_, O> {
    pub(super) fn check_mappings(&mut self, mappings: &[Mapping]) -> Attempt<()> {
        const HELP: &str = "a lexical rule reads `<out path> = <in path>` or `<out path> => atom`";
        for Mapping { target, value, .. } in mappings {
            if target.labels.first() != Some(&Symbol::OUT) {
                self.note(target.span, Fault::Misplaced("the left side must be a path that starts with `out`", HELP));
            }
            match &value.kind {
                ValueKind::Atom(_) => {}
                ValueKind::Path(path) if matches!(path.first(), Some(&(Symbol::IN | Symbol::OUT))) => {}
                _ => self.note(
                    value.span,
                    Fault::Misplaced("the right side must be an atom, or a path that starts with `in`", HELP),
                ),
            }
        }
        Ok(())
    }
}

struct Assignment {
    target: Path,
    source: Side,
    /// Whether it is made only if no mapping has given the target a value.
    is_inherited: bool,
}

pub(super) struct LexicalRule {
    assignments: Vec<Assignment>,
}

/// What an assignment has done.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Assigned,
    /// Its source has no value yet, and neither has its target.
    Vacant,
    None,
}

impl LexicalRule {
    /// The `inherited` features carry over unless they are assigned.
    pub fn new(mappings: &[Mapping], inherited: &[Symbol]) -> LexicalRule {
        let mut assignments = Vec::new();
        for Mapping { target, value, .. } in mappings {
            let source = match &value.kind {
                ValueKind::Atom(atom) => Side::Atom(*atom),
                ValueKind::Path(path) => Side::Path(path.clone()),
                _ => continue,
            };
            assignments.push(Assignment { target: target.labels.clone(), source, is_inherited: false });
        }
        for &label in inherited {
            let [source, target] = [Symbol::IN, Symbol::OUT].map(|side| Path::from_slice(&[side, label]));
            assignments.push(Assignment { target, source: Side::Path(source), is_inherited: true });
        }
        LexicalRule { assignments }
    }

    /// The derived entry, unless `entry` is unsatisfiable.
    pub fn apply(&self, entry: &Description, unifier: &mut Unifier) -> Result<Option<Description>, Stop> {
        let input = entry.under(&[Symbol::IN], &mut unifier.scratch);
        let mut outputs = Vec::new();
        for case in unifier.cases_for(&input, &|inquiry| self.inquire(inquiry))? {
            if let Some(both) = self.assign(&case, &mut unifier.scratch) {
                outputs.extend(unifier.extract(&both, Symbol::OUT)?);
            }
        }
        Ok((!outputs.is_empty()).then(|| unifier.packed(outputs)))
    }

    /// The paths under `<in>` whose values `path` may have after the first `count` assignments.
    fn origins(&self, path: &[Symbol], count: usize) -> Vec<Path> {
        let mut paths = vec![Path::from_slice(path)];
        for Assignment { target, source, .. } in self.assignments[..count].iter().rev() {
            let Side::Path(source) = source else { continue };
            let earlier: Vec<_> =
                paths.iter().filter_map(|path| Some(joined(source, path.strip_prefix(&target[..])?))).collect();
            paths.extend(earlier);
            paths.sort_unstable();
            paths.dedup();
        }
        paths.retain(|path| path.first() == Some(&Symbol::IN));
        paths
    }

    fn inquire(&self, inquiry: &mut Inquiry) {
        for (count, Assignment { target, source, is_inherited }) in self.assignments.iter().enumerate() {
            if let Side::Path(source) = source {
                for origin in self.origins(source, count) {
                    inquiry.ask_presence(&origin);
                }
            }
            if *is_inherited {
                for origin in self.origins(target, count) {
                    inquiry.ask_presence(&origin);
                }
            }
            // The nodes on the way to a target are copied, and the copy no longer shares what is added later.
            for length in 1..target.len() {
                for copied in self.origins(&target[..length], count) {
                    inquiry.ask_identity(&copied);
                    if self.may_be_copied_twice(&copied, &inquiry.description.definite) {
                        for label in inquiry.labels_after(&copied) {
                            inquiry.ask_presence(&joined(&copied, &[label]));
                        }
                    }
                }
            }
        }
    }

    /// Whether the value of a path under `<in>` may come to stand at more than one path under `<out>`.
    fn may_be_copied_twice(&self, path: &[Symbol], input: &Structure) -> bool {
        let is_shared = |length| input.follow(&path[..length]).is_some_and(|node| input.shared_nodes().contains(&node));
        let copies = |assignment: &&Assignment| match &assignment.source {
            Side::Path(source) => source[0] == Symbol::OUT || path.starts_with(source),
            _ => false,
        };
        (1..=path.len()).any(is_shared) || self.assignments.iter().filter(copies).count() > 1
    }

    /// `case`, which speaks of `<in>`, with the assignments made.
    fn assign(&self, case: &Description, scratch: &mut Scratch) -> Option<Description> {
        let start = scratch.mark();
        let input = scratch.load(&case.definite);
        let blank = scratch.empty();
        let mut root = scratch.replaced(input, &[Symbol::OUT], blank);
        let mut effects = Vec::new();
        for Assignment { target, source, is_inherited } in &self.assignments {
            let place = scratch.graph().locate(root, target);
            let value = match source {
                Side::Path(path) => scratch.graph().follow(root, path),
                Side::Atom(atom) => Some(Value::atom(*atom)),
                Side::Soft(_) | Side::Empty => None,
            };
            effects.push(match value {
                _ if *is_inherited && matches!(place, Place::Defined(_)) => Effect::None,
                Some(value) => {
                    root = scratch.replaced(root, target, value);
                    Effect::Assigned
                }
                None if place == Place::Open => Effect::Vacant,
                None => Effect::None,
            });
        }
        let both = scratch.extract(root);
        scratch.undo(start);
        let both = both?;
        let images = |path: Path| {
            let images = self.images(&path, &effects, &both);
            (!images.is_empty()).then_some((path, images))
        };
        let images: Images = case.indefinite_paths().filter_map(images).collect();
        Some(Description::new(both.clone(), case.relocated_parts(&images, scratch)))
    }

    /// The different places under `<out>` that a path under `<in>` without a value has been assigned to.
    fn images(&self, path: &[Symbol], effects: &[Effect], both: &Structure) -> Vec<Path> {
        if end(both, path).1.is_empty() {
            return Vec::new();
        }
        let mut images: Vec<Path> = Vec::new();
        for (Assignment { target, source, .. }, &effect) in self.assignments.iter().zip(effects) {
            let rests: Vec<&[Symbol]> = match source {
                Side::Path(source) if source[0] == Symbol::IN => {
                    let leads_to_source = |&length: &usize| end(both, &path[..length]) == end(both, source);
                    (1..=path.len()).filter(leads_to_source).map(|length| &path[length..]).collect()
                }
                Side::Path(source) => images.iter().filter_map(|image| image.strip_prefix(&source[..])).collect(),
                _ => Vec::new(),
            };
            let added: Vec<_> = rests.into_iter().map(|rest| joined(target, rest)).collect();
            if effect == Effect::Assigned {
                images.retain(|image| !image.starts_with(target) && !target.starts_with(image));
            }
            if effect != Effect::None {
                images.extend(added);
            }
        }
        let mut different: Vec<Path> = Vec::new();
        for image in &images {
            let place = end(both, image);
            if different.iter().all(|other| end(both, other) != place) {
                different.push(image.clone());
            }
        }
        different
    }
}

/// The last value on the way along `path`, and the labels that are left.
fn end<'p>(structure: &Structure, path: &'p [Symbol]) -> (Value, &'p [Symbol]) {
    structure.graph().last_value(structure.root(), path)
}
