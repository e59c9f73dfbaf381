//! How nodes are stored, in structures and in scratch space alike, and how they are read.
//!
//! A graph is a slice of 32-bit words. A node is a header word followed by its arcs, each a
//! label and a value, sorted by label. An atom takes no node: it stands in the arc itself,
//! which is why equal atoms are the same value. In scratch space a node that has been merged
//! into another has that other's value in place of its header.

use super::Symbol;

/// An atom, or the place of a node in some graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(super) u32);

// The low two bits of a word say what the other thirty are: a symbol, the place of a node, or, in a header,
// the number of arcs or the symbol of an overridable atom.
const ATOM: u32 = 0;
const NODE: u32 = 1;
const FEATURES: u32 = 2;
const SOFT: u32 = 3;

impl Value {
    /// The header of a placeholder, which is an overridable atom that has no name.
    pub(super) const PLACEHOLDER: Value = Value(u32::MAX);

    pub const fn atom(symbol: Symbol) -> Value {
        Value(symbol.0 << 2 | ATOM)
    }

    pub fn as_atom(self) -> Option<Symbol> {
        (self.0 & 3 == ATOM).then(|| self.symbol())
    }

    pub(super) const fn node(index: usize) -> Value {
        Value((index as u32) << 2 | NODE)
    }

    pub(super) const fn header(arcs: usize) -> Value {
        Value((arcs as u32) << 2 | FEATURES)
    }

    pub(super) fn soft_header(symbol: Symbol) -> Value {
        Value(symbol.0 << 2 | SOFT)
    }

    pub(super) fn is_node(self) -> bool {
        self.0 & 3 == NODE
    }

    pub(super) fn is_header(self) -> bool {
        self.0 & 2 != 0
    }

    pub(super) fn symbol(self) -> Symbol {
        Symbol(self.0 >> 2)
    }

    pub(super) fn index(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// This word, once its graph has been moved `by` places. Branch-free, so that copies vectorize.
    pub(super) fn moved(self, by: u32) -> Value {
        Value(self.0 + u32::from(self.0 & 3 == NODE) * (by << 2))
    }
}

/// The arcs that leave a node, in symbol order.
#[derive(Clone, Copy)]
pub struct Arcs<'g>(pub(super) &'g [[Value; 2]]);

impl<'g> Arcs<'g> {
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub fn len(self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(self, label: Symbol) -> Option<Value> {
        let found = self.0.binary_search_by_key(&Value::atom(label), |arc| arc[0]);
        found.ok().map(|place| self.0[place][1])
    }

    pub fn iter(self) -> impl Iterator<Item = (Symbol, Value)> + 'g {
        self.0.iter().map(|&[label, value]| (label.symbol(), value))
    }

    /// The arcs in an order that is the same in every run.
    pub fn by_name(self) -> Vec<(Symbol, Value)> {
        let mut arcs: Vec<_> = self.iter().collect();
        arcs.sort_by_cached_key(|(label, _)| label.as_str());
        arcs
    }
}

#[derive(Clone, Copy)]
pub enum Node<'g> {
    Atom(Symbol),
    /// PC-PATR's overridable atom, which yields to any ordinary value.
    Soft(Symbol),
    Features(Arcs<'g>),
}

/// Where a path leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Defined(Value),
    /// Not defined, though it could become so.
    Open,
    /// An atom stands in the way.
    Blocked,
}

#[derive(Clone, Copy)]
pub struct Graph<'g>(pub(super) &'g [Value]);

impl<'g> Graph<'g> {
    /// What `value` has become after any merges.
    #[inline]
    pub fn resolve(self, mut value: Value) -> Value {
        while value.is_node() && !self.0[value.index()].is_header() {
            value = self.0[value.index()];
        }
        value
    }

    #[inline]
    pub fn node(self, value: Value) -> Node<'g> {
        let value = self.resolve(value);
        if !value.is_node() {
            return Node::Atom(value.symbol());
        }
        let header = self.0[value.index()];
        if header.0 & 3 == SOFT {
            return Node::Soft(header.symbol());
        }
        let start = value.index() + 1;
        Node::Features(Arcs(self.0[start..start + 2 * header.index()].as_chunks().0))
    }

    /// The arcs of `value`; an atom has none.
    #[inline]
    pub fn arcs(self, value: Value) -> Arcs<'g> {
        match self.node(value) {
            Node::Features(arcs) => arcs,
            Node::Atom(_) | Node::Soft(_) => Arcs(&[]),
        }
    }

    pub fn get(self, value: Value, label: Symbol) -> Option<Value> {
        self.arcs(value).get(label).map(|child| self.resolve(child)).filter(|&child| !self.is_placeholder(child))
    }

    /// `value` has to be resolved.
    pub(super) fn is_placeholder(self, value: Value) -> bool {
        value.is_node() && self.0[value.index()] == Value::PLACEHOLDER
    }

    pub fn follow(self, from: Value, path: &[Symbol]) -> Option<Value> {
        path.iter().try_fold(self.resolve(from), |value, &label| self.get(value, label))
    }

    /// The last value on `path` that is there, and the rest of the path.
    pub fn last_value(self, from: Value, path: &[Symbol]) -> (Value, &[Symbol]) {
        let (mut value, mut rest) = (self.resolve(from), path);
        while let [label, further @ ..] = rest
            && let Some(child) = self.get(value, *label)
        {
            (value, rest) = (child, further);
        }
        (value, rest)
    }

    pub fn locate(self, from: Value, path: &[Symbol]) -> Place {
        let mut value = self.resolve(from);
        for &label in path {
            match self.get(value, label) {
                Some(child) => value = child,
                None if value.is_node() => return Place::Open,
                None => return Place::Blocked,
            }
        }
        Place::Defined(value)
    }

    /// An atom other than `NONE`, or at least one feature.
    pub fn is_substantive(self, value: Value) -> bool {
        match self.node(value) {
            Node::Atom(atom) => atom != Symbol::NONE,
            Node::Soft(_) => false,
            Node::Features(arcs) => !arcs.is_empty(),
        }
    }
}
