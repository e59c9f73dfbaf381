//! The laws of equivalence of figure 5, by number, and the two other things that a rewrite can rest on.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Law {
    Figure(usize),
    /// Schema 27 of section 4.2.
    NonLocal,
    /// The canonical formula of section 5.1 has no classes for atoms, as equal atoms are one state anyway.
    Canonical,
}

/// `F`, `G` and `H` are formulas, `a` and `b` atoms, `l` a label, `x`, `y` and `z` paths, and `E` a class of paths.
const FIGURE_5: [(&str, &str); 26] = [
    ("failure", "l:TOP = TOP"),
    ("conjunction", "F ∧ TOP = TOP"),
    ("conjunction", "F ∧ NIL = F"),
    ("conjunction", "a ∧ b = TOP"),
    ("conjunction", "a ∧ l:F = TOP"),
    ("conjunction", "l:F ∧ l:G = l:(F ∧ G)"),
    ("disjunction", "F ∨ NIL = NIL"),
    ("disjunction", "F ∨ TOP = F"),
    ("disjunction", "l:F ∨ l:G = l:(F ∨ G)"),
    ("commutative", "F ∧ G = G ∧ F"),
    ("commutative", "F ∨ G = G ∨ F"),
    ("associative", "(F ∧ G) ∧ H = F ∧ (G ∧ H)"),
    ("associative", "(F ∨ G) ∨ H = F ∨ (G ∨ H)"),
    ("idempotent", "F ∧ F = F"),
    ("idempotent", "F ∨ F = F"),
    ("distributive", "(F ∨ G) ∧ H = (F ∧ H) ∨ (G ∧ H)"),
    ("distributive", "(F ∧ G) ∨ H = (F ∨ H) ∧ (G ∨ H)"),
    ("absorption", "(F ∧ G) ∨ F = F"),
    ("absorption", "(F ∨ G) ∧ F = F"),
    ("path equivalence", "E1 ∧ E2 = E2 if E2 has every path of E1"),
    ("path equivalence", "if E1 has x and z, and E2 has xy, then E2 gains zy"),
    ("path equivalence", "E ∧ x:c = E ∧ x:c ∧ y:c if E has x and y"),
    ("path equivalence", "E = E ∧ [[x]] if a path of E starts with x"),
    ("path equivalence", "l:[[x, y]] = [[lx, ly]]"),
    ("path equivalence", "[[<>]] = NIL"),
    ("path equivalence", "E = TOP if E has both x and a longer xy"),
];

impl Law {
    /// As in "law 16 (distributive)".
    pub fn name(self) -> String {
        match self {
            Law::Figure(number) => format!("law {number} ({})", FIGURE_5[number - 1].0),
            Law::NonLocal => "schema 27 (non-local values)".to_owned(),
            Law::Canonical => "the canonical formula (section 5.1)".to_owned(),
        }
    }

    pub fn statement(self) -> &'static str {
        match self {
            Law::Figure(number) => FIGURE_5[number - 1].1,
            Law::NonLocal => "x:<y> = [[x, y]]",
            Law::Canonical => "x:a ∧ y:a needs no [[x, y]]",
        }
    }
}
