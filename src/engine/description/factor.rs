//! Taking a description apart into parts that cannot affect each other, and drawing out what alternatives share.

use super::{Description, Indefinite, Phase, Unifier};
use crate::engine::structure::{Footprint, Overlay, Sharing, Side, Structure, generalize, groups};
use crate::limits::{Stop, deep};

impl Indefinite {
    pub fn lay_over(&self, overlay: &mut Overlay) {
        if let Indefinite::Constraint(constraint) = self {
            overlay.add_path(&constraint.path);
        }
        for description in self.nested() {
            description.lay_over(overlay);
        }
    }

    pub(super) fn footprint(&self, overlay: &Overlay) -> Footprint {
        Footprint::of_parts(std::slice::from_ref(self), overlay)
    }

    /// Whether `test` holds of this part or of any inside it.
    pub fn contains(&self, test: &impl Fn(&Indefinite) -> bool) -> bool {
        test(self) || self.nested().flat_map(Description::indefinite).any(|part| part.contains(test))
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

impl Footprint {
    pub fn of_parts(parts: &[Indefinite], overlay: &Overlay) -> Footprint {
        let mut footprint = Footprint::default();
        for part in parts {
            part.trace(overlay, &mut footprint);
        }
        footprint.sorted()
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

    /// The definite part of `description`, with what all the alternatives of each disjunction say.
    pub(super) fn implied(&mut self, description: &Description, sharing: Sharing) -> Result<Structure, Stop> {
        if description.is_definite() {
            return Ok(description.definite.clone());
        }
        let mut all = vec![Description::from(description.definite.clone())];
        for part in description.indefinite() {
            let Indefinite::Disjunction(disjuncts) = part else { continue };
            let each: Vec<_> =
                disjuncts.iter().map(|one| deep(|| self.implied(one, sharing))).collect::<Result<_, _>>()?;
            let common = each.into_iter().reduce(|left, right| generalize(&left, &right, sharing, &mut self.scratch));
            all.extend(common.map(Description::from));
        }
        Ok(self.conjoin(&all)?.map_or_else(|_| description.definite.clone(), |all| all.definite))
    }

    /// `description` with each alternative of the disjunction at `place`, if that leaves other parts packed and no
    /// reading of one branch can absorb a reading of another.
    pub(super) fn split_apart(
        &mut self,
        description: &Description,
        place: usize,
    ) -> Result<Option<Vec<Description>>, Stop> {
        let mut others = description.indefinite().to_vec();
        let disjunction = others.remove(place);
        if others.iter().all(Indefinite::is_restriction) {
            return Ok(None);
        }
        let others = Description::new(description.definite.clone(), others);
        let mut branches = Vec::new();
        for disjunct in disjunction.nested() {
            branches.extend(self.unify_all([&others, disjunct], Phase::Satisfy)?);
        }
        for (place, specific) in branches.iter().enumerate() {
            let overlay = specific.overlay();
            for general in branches[..place].iter().chain(&branches[place + 1..]) {
                self.count_check()?;
                if general.definite.unify(&specific.definite, &mut self.scratch).is_some()
                    && has_every_path(&overlay, &general.definite)
                {
                    return Ok(None);
                }
            }
        }
        Ok(Some(branches))
    }

    /// The disjunction of `alternatives`, with what they all say made definite. One that says no more absorbs the rest.
    pub fn factored(&mut self, alternatives: Vec<Description>) -> Description {
        self.factor(alternatives, |rest| rest.iter().any(Description::is_empty))
    }

    /// The same, but no alternative is absorbed: an operation on values can still tell them apart.
    pub fn packed(&mut self, alternatives: Vec<Description>) -> Description {
        self.factor(alternatives, |rest| rest.iter().all(Description::is_empty))
    }

    /// `is_needless` judges the disjunction of what is left of the alternatives.
    fn factor(&mut self, alternatives: Vec<Description>, is_needless: impl Fn(&[Description]) -> bool) -> Description {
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
        if !is_needless(&rest) {
            parts.push(Indefinite::Disjunction(rest.into()));
        }
        Description::new(common, parts)
    }
}

fn has_every_path(overlay: &Overlay, structure: &Structure) -> bool {
    structure.equations().iter().all(|equation| {
        let lacks_other = matches!(&equation.value, Side::Path(other) if overlay.cell(other).is_none());
        overlay.cell(&equation.path).is_some() && !lacks_other
    })
}
