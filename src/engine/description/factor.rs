//! Taking a description apart into parts that cannot affect each other, and drawing out what alternatives share.

use super::{Description, Indefinite, Unifier};
use crate::engine::structure::{Footprint, Overlay, Sharing, Structure, generalize, groups};

impl Indefinite {
    pub fn lay_over(&self, overlay: &mut Overlay) {
        if let Indefinite::Constraint(constraint) = self {
            overlay.add_path(&constraint.path);
        }
        for description in self.nested() {
            description.lay_over(overlay);
        }
    }

    fn trace(&self, overlay: &Overlay, footprint: &mut Footprint) {
        if let Indefinite::Constraint(constraint) = self {
            overlay.trace_path(&constraint.path, footprint);
        }
        for description in self.nested() {
            description.trace(overlay, footprint);
        }
    }
}

/// Indefinite parts that may affect each other, and no others of their description.
pub struct Component {
    pub parts: Vec<Indefinite>,
    pub footprint: Footprint,
}

/// The components of a description, by whether they meet some footprint.
pub struct Partition {
    pub relevant: Vec<Component>,
    pub independent: Vec<Component>,
}

impl Description {
    pub fn lay_over(&self, overlay: &mut Overlay) {
        overlay.add(&self.definite);
        for part in self.indefinite() {
            part.lay_over(overlay);
        }
    }

    fn trace(&self, overlay: &Overlay, footprint: &mut Footprint) {
        overlay.trace(&self.definite, footprint);
        for part in self.indefinite() {
            part.trace(overlay, footprint);
        }
    }

    pub fn footprint(&self, overlay: &Overlay) -> Footprint {
        let mut footprint = Footprint::default();
        self.trace(overlay, &mut footprint);
        footprint.sorted()
    }

    /// An overlay of this description's parts on its definite structure.
    pub fn overlay(&self) -> Overlay {
        let mut overlay = Overlay::new(&self.definite);
        for part in self.indefinite() {
            part.lay_over(&mut overlay);
        }
        overlay
    }

    /// The independent components, by an overlay that holds this description.
    pub fn components(&self, overlay: &Overlay) -> Vec<Component> {
        let trace = |part: &Indefinite| {
            let mut footprint = Footprint::default();
            part.trace(overlay, &mut footprint);
            footprint
        };
        let footprints: Vec<_> = self.indefinite().iter().map(trace).collect();
        let component = |members: Vec<usize>| Component {
            parts: members.iter().map(|&member| self.indefinite()[member].clone()).collect(),
            footprint: Footprint::union(members.iter().map(|&member| &footprints[member])),
        };
        groups(&footprints).into_iter().map(component).collect()
    }

    pub fn partition(&self, overlay: &Overlay, footprint: &Footprint) -> Partition {
        let is_relevant = |component: &Component| footprint.meets(&component.footprint);
        let (relevant, independent) = self.components(overlay).into_iter().partition(is_relevant);
        Partition { relevant, independent }
    }

    /// The definite structure with the parts of just these components.
    pub fn with_components<'c>(&self, components: impl IntoIterator<Item = &'c Component>) -> Description {
        let parts = components.into_iter().flat_map(|component| component.parts.iter().cloned());
        Description::new(self.definite.clone(), parts.collect())
    }
}

impl Unifier {
    /// What `structure` says beyond `known`.
    pub fn residue(&mut self, structure: &Structure, known: &Structure) -> Structure {
        let equations = structure.equations();
        let news = equations.iter().filter(|equation| !equation.holds(known.graph(), known.root()));
        Structure::from_equations(news, &mut self.scratch).unwrap_or_else(|| structure.clone())
    }

    /// The disjunction of `alternatives`, with what they all say made definite.
    pub fn factored(&mut self, alternatives: Vec<Description>) -> Description {
        let [first, others @ ..] = &alternatives[..] else { return Description::fail() };
        let mut common = first.definite.clone();
        for other in others {
            common = generalize(&common, &other.definite, Sharing::OfNodesOnly, &mut self.scratch);
        }
        let is_common = |part: &&Indefinite| others.iter().all(|other| other.indefinite().contains(part));
        let mut parts: Vec<_> = first.indefinite().iter().filter(is_common).cloned().collect();
        let rest = alternatives.iter().map(|alternative| {
            let own = alternative.indefinite().iter().filter(|part| !parts.contains(part));
            Description::new(self.residue(&alternative.definite, &common), own.cloned().collect())
        });
        let rest: Vec<_> = super::distinct(rest.collect());
        if !rest.iter().any(Description::is_empty) {
            parts.push(Indefinite::Disjunction(rest.into()));
        }
        Description::new(common, parts)
    }
}
