//! PC-PATR's priority union, `<target> <= source`.
//!
//! The last arc of the target is pointed at a new value. Paths that share the node before that arc, the *holder*, see
//! the change. Those that share only the old value do not.
//!
//! What is still indefinite was said of the values as they were. So a path to an overwritten value is led to the old
//! one instead, which is kept under a hidden label for as long as it can decide anything.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::engine::description::{Constraint, Demand, Description, Images, Indefinite, Inquiry, Unifier};
use crate::engine::structure::{Equation, Graph, Node, Path, Scratch, Side, Symbol, Value, joined};
use crate::limits::{Stop, deep};

/// For each pair of an old and a new node that has been overlaid, the node that stands for both.
type Overlaid = IndexMap<(Value, Value), Value, FxBuildHasher>;

/// A priority union that has been worked out in scratch space, and not yet made.
struct Change<'t> {
    /// The deepest node on the way to the target that is there already.
    holder: Value,
    /// The rest of the way from it.
    rest: &'t [Symbol],
    value: Value,
    overlaid: Overlaid,
}

impl<'t> Change<'t> {
    /// `None` if the target stays as it is. The `atomic` nodes are empty, but sure to become atoms.
    fn new(
        root: Value,
        target: &'t [Symbol],
        source: &Side,
        atomic: &[Value],
        scratch: &mut Scratch,
    ) -> Option<Change<'t>> {
        let graph = scratch.graph();
        let new = match source {
            Side::Atom(atom) => Value::atom(*atom),
            Side::Path(path) => graph.follow(root, path)?,
            Side::Soft(_) | Side::Empty => return None,
        };
        let holder_at = |length: usize| {
            let holder = graph.follow(root, &target[..length])?;
            holder.as_atom().is_none().then_some((holder, &target[length..]))
        };
        let (holder, rest) = (0..target.len()).rev().find_map(holder_at)?;
        let old = graph.follow(holder, rest);
        let mut overlaid = Overlaid::default();
        let value = old.map_or(new, |old| overlay(old, new, atomic, &mut overlaid, scratch));
        (old != Some(value)).then_some(Change { holder, rest, value, overlaid })
    }

    fn make(&self, scratch: &mut Scratch) {
        let changed = scratch.replaced(self.holder, self.rest, self.value);
        scratch.overwrite(self.holder, changed);
    }
}

/// The priority union on a structure in scratch space. It may leave a cycle.
pub fn overwrite(root: Value, target: &[Symbol], source: &Side, scratch: &mut Scratch) {
    if let Some(change) = Change::new(root, target, source, &[], scratch) {
        change.make(scratch);
    }
}

/// `new` with whatever of `old` it does not contradict.
fn overlay(old: Value, new: Value, atomic: &[Value], overlaid: &mut Overlaid, scratch: &mut Scratch) -> Value {
    let graph = scratch.graph();
    let (old, new) = (graph.resolve(old), graph.resolve(new));
    match (graph.node(old), graph.node(new)) {
        _ if old == new || atomic.contains(&new) => new,
        (Node::Features(ours), Node::Features(theirs)) if ours.is_empty() && theirs.is_empty() => {
            *overlaid.entry((old, new)).or_insert(new)
        }
        (Node::Features(ours), _) if ours.is_empty() => new,
        (_, Node::Features(theirs)) if theirs.is_empty() => old,
        (Node::Features(_), Node::Features(_)) if let Some(&merged) = overlaid.get(&(old, new)) => merged,
        (Node::Features(ours), Node::Features(theirs)) => {
            let mut arcs: SmallVec<[_; 16]> = ours.iter().filter(|&(label, _)| theirs.get(label).is_none()).collect();
            let pairs: SmallVec<[_; 16]> =
                theirs.iter().map(|(label, value)| (label, ours.get(label), value)).collect();
            for (label, ours, theirs) in pairs {
                arcs.push((
                    label,
                    ours.map_or(theirs, |ours| deep(|| overlay(ours, theirs, atomic, overlaid, scratch))),
                ));
            }
            *overlaid.entry((old, new)).or_insert(scratch.features(&mut arcs))
        }
        _ => new,
    }
}

/// The priority union on each case of `description`, which keeps old values under the `hidden` label.
/// `None` if each case is inconsistent or gets a cycle.
pub fn overwrite_cases(
    description: &Description,
    target: &[Symbol],
    source: &Side,
    hidden: Symbol,
    unifier: &mut Unifier,
) -> Result<Option<Description>, Stop> {
    let cases = unifier.cases_for(description, &|inquiry| inquire(inquiry, target, source))?;
    let scratch = &mut unifier.scratch;
    let mut results = Vec::new();
    for case in &cases {
        let start = scratch.mark();
        results.extend(overwrite_case(case, target, source, hidden, scratch));
        scratch.undo(start);
    }
    Ok((!results.is_empty()).then(|| unifier.packed(results)))
}

/// The nodes to which each alternative of some disjunction gives an atom. Such a value wins, whichever atom it is.
fn atomic_nodes(description: &Description, graph: Graph, root: Value) -> Vec<Value> {
    let mut nodes = Vec::new();
    for part in description.indefinite() {
        let Indefinite::Disjunction(disjuncts) = part else { continue };
        for Equation { path, .. } in disjuncts.first().map_or(Vec::new(), |first| first.definite.equations()) {
            if disjuncts.iter().all(|disjunct| disjunct.definite.follow(&path).and_then(Value::as_atom).is_some()) {
                nodes.extend(graph.follow(root, &path));
            }
        }
    }
    nodes
}

fn inquire(inquiry: &mut Inquiry, target: &[Symbol], source: &Side) {
    for length in 0..target.len() {
        inquiry.ask_identity(&target[..length]);
    }
    if inquiry.description.has_demands() {
        // A demand on an overwritten value is void by whatever path it is made.
        inquiry.ask_identities_below(target);
    }
    if let Side::Path(source) = source {
        inquiry.ask_presence(source);
        let definite = &inquiry.description.definite;
        let atomic = atomic_nodes(inquiry.description, definite.graph(), definite.root());
        inquire_into_overlay(inquiry, target, source, &atomic, &mut FxHashSet::default());
    }
}

/// Asks what [`overlay`] would, as far as the definite part leads.
fn inquire_into_overlay(
    inquiry: &mut Inquiry,
    old: &[Symbol],
    new: &[Symbol],
    atomic: &[Value],
    seen: &mut FxHashSet<(Value, Value)>,
) {
    let definite = &inquiry.description.definite;
    let graph = definite.graph();
    let Some(theirs) = definite.follow(new).filter(|theirs| theirs.as_atom().is_none() && !atomic.contains(theirs))
    else {
        return;
    };
    inquiry.ask_value(old);
    let Some(ours) = definite.follow(old).filter(|&ours| ours != theirs) else { return };
    if matches!(graph.node(ours), Node::Features(arcs) if arcs.is_empty()) {
        return;
    }
    inquiry.ask_value(new);
    if graph.arcs(ours).is_empty() || graph.arcs(theirs).is_empty() || !seen.insert((ours, theirs)) {
        return;
    }
    inquiry.ask_identity(old);
    inquiry.ask_identity(new);
    for label in [inquiry.labels_after(old), inquiry.labels_after(new)].concat() {
        let (old, new) = (joined(old, &[label]), joined(new, &[label]));
        inquiry.ask_presence(&new);
        if definite.follow(&new).is_none() {
            inquiry.ask_presence(&old);
        }
        deep(|| inquire_into_overlay(inquiry, &old, &new, atomic, seen));
    }
}

fn overwrite_case(
    case: &Description,
    target: &[Symbol],
    source: &Side,
    hidden: Symbol,
    scratch: &mut Scratch,
) -> Option<Description> {
    let mut root = scratch.load(&case.definite);
    let atomic = atomic_nodes(case, scratch.graph(), root);
    let Some(change) = Change::new(root, target, source, &atomic, scratch) else { return Some(case.clone()) };
    let graph = scratch.graph();
    let mut detours = Detours { graph, root, change: &change, hidden, kept: IndexMap::default() };
    let moved_demands = detours.moved_demands(case);
    let lost = detours.lost_nodes();
    let case = case.without_demands(&|path| {
        matches!(detours.overwritten(path), Some((Kept::Blank(_), _))) || lost.contains(&graph.last_value(root, path).0)
    });
    let images: Images =
        case.indefinite_paths().filter_map(|path| Some((path.clone(), detours.images(&path)?))).collect();
    let kept = detours.kept;

    let mut parts = case.relocated_parts(&images, scratch);
    parts.extend(moved_demands);
    let node_for = |(kept, label): (Kept, Symbol)| match kept {
        Kept::Value(value) => (label, value),
        Kept::Blank(_) => (label, scratch.empty()),
    };
    let mut arcs: Vec<_> = kept.into_iter().map(node_for).collect();
    change.make(scratch);
    if !arcs.is_empty() {
        let all_kept = scratch.features(&mut arcs);
        root = scratch.replaced(root, &[hidden], all_kept);
    }
    Some(Description::new(scratch.extract(root)?, parts))
}

/// Something to keep under the hidden label.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kept {
    Value(Value),
    /// An empty node for a place that had no value, so many labels below the holder.
    Blank(usize),
}

/// Where the paths of the indefinite parts have to lead once a change is made. The graph is the one before it.
struct Detours<'a> {
    graph: Graph<'a>,
    root: Value,
    change: &'a Change<'a>,
    hidden: Symbol,
    kept: IndexMap<Kept, Symbol, FxBuildHasher>,
}

impl Detours<'_> {
    /// The path to `kept`, and on along `rest`.
    fn path_by(&mut self, kept: Kept, rest: &[Symbol]) -> Path {
        let number = self.kept.len();
        joined(&[self.hidden, *self.kept.entry(kept).or_insert_with(|| Symbol::new(&number.to_string()))], rest)
    }

    /// If the change overwrites what `path` leads to, what stood at the place where it does, and the way on from there.
    fn overwritten<'p>(&self, path: &'p [Symbol]) -> Option<(Kept, &'p [Symbol])> {
        let Change { holder, rest, .. } = *self.change;
        let length = (0..=path.len()).find(|&length| self.graph.follow(self.root, &path[..length]) == Some(holder))?;
        let below = &path[length..];
        if let Some(old) = self.graph.get(holder, rest[0]) {
            return Some((Kept::Value(old), below.strip_prefix(&rest[..1])?));
        }
        if let Some(further) = below.strip_prefix(rest) {
            return Some((Kept::Blank(rest.len()), further));
        }
        let gains_its_first_feature =
            rest.starts_with(below) && !(below.is_empty() && self.graph.is_substantive(holder));
        gains_its_first_feature.then_some((Kept::Blank(below.len()), &[]))
    }

    /// `None` if the path just stays.
    fn images(&mut self, path: &[Symbol]) -> Option<Vec<Path>> {
        let old = self.overwritten(path).map(|(kept, rest)| self.path_by(kept, rest));
        // A node that is merged from two gains what is said of the features that neither has yet.
        let (end, rest) = self.graph.last_value(self.root, path);
        let mut copies = Vec::new();
        for (&(ours, theirs), &merged) in &self.change.overlaid {
            let lacks_feature = rest.first().is_some_and(|&label| self.graph.get(merged, label).is_none());
            if merged != theirs && (end == ours || end == theirs) && lacks_feature {
                copies.push(self.path_by(Kept::Value(merged), rest));
            }
        }
        if old.is_none() && copies.is_empty() {
            return None;
        }
        copies.insert(0, old.unwrap_or_else(|| path.into()));
        Some(copies)
    }

    /// The nodes of the old value that are not in the new one.
    fn lost_nodes(&self) -> FxHashSet<Value> {
        let below = |top: Option<Value>| {
            let mut nodes = FxHashSet::default();
            let mut agenda = Vec::from_iter(top);
            while let Some(node) = agenda.pop() {
                if node.as_atom().is_none() && nodes.insert(node) {
                    agenda.extend(self.graph.arcs(node).iter().map(|(_, child)| self.graph.resolve(child)));
                }
            }
            nodes
        };
        &below(self.graph.follow(self.change.holder, self.change.rest)) - &below(Some(self.change.value))
    }

    /// An empty value that gives way to another empty one has not been given a value, so its demand passes on.
    fn moved_demands(&mut self, case: &Description) -> Vec<Indefinite> {
        let mut moved = Vec::new();
        for part in case.indefinite() {
            let Indefinite::Constraint(Constraint { path, demand: Demand::Exists }) = part else { continue };
            let demanded = self.graph.follow(self.root, path);
            for (_, &new) in self.change.overlaid.iter().filter(|((old, _), _)| Some(*old) == demanded) {
                let path = self.path_by(Kept::Value(new), &[]);
                moved.push(Indefinite::Constraint(Constraint { path, demand: Demand::Exists }));
            }
        }
        moved
    }
}
