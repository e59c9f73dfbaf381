//! Making the indefinite parts of a description follow values that an operation has moved, copied or overwritten.
//!
//! The *images* of a path are the paths at which what was said of it holds afterwards.

use rustc_hash::FxHashMap;

use super::{Description, Indefinite};
use crate::engine::structure::{Equation, Path, Scratch, Side, Structure, Symbol};

/// The images of each path that does not simply stay. No list is empty.
pub type Images = FxHashMap<Path, Vec<Path>>;

impl Indefinite {
    /// Each path that it speaks of, at any depth, with repeats.
    pub fn paths(&self) -> Vec<Path> {
        if let Indefinite::Constraint(constraint) = self {
            return vec![constraint.path.clone()];
        }
        let mut paths = Vec::new();
        for nested in self.nested() {
            for Equation { path, value } in nested.definite.equations() {
                paths.push(path);
                if let Side::Path(other) = value {
                    paths.push(other);
                }
            }
            paths.extend(nested.indefinite().iter().flat_map(Indefinite::paths));
        }
        paths
    }

    /// This part with each path replaced by its image of this number, or by its last if it has fewer.
    fn at_images(&self, images: &Images, number: usize, scratch: &mut Scratch) -> Indefinite {
        let image = |path: &[Symbol]| match images.get(path) {
            Some(all) => all[number.min(all.len() - 1)].clone(),
            None => path.into(),
        };
        let mut rebuild = |structure: &Structure| {
            let mut equations = structure.equations();
            for Equation { path, value } in &mut equations {
                *path = image(path);
                if let Side::Path(other) = value {
                    *other = image(other);
                }
            }
            Structure::from_equations(&equations, scratch)
        };
        self.map(&mut rebuild, &image)
    }
}

impl Description {
    /// The paths that its indefinite parts speak of, with repeats.
    pub fn indefinite_paths(&self) -> impl Iterator<Item = Path> {
        self.indefinite().iter().flat_map(Indefinite::paths)
    }

    /// Its indefinite parts at the images of their paths. A part is copied if one of them has several, which is sound
    /// for a restriction only: two copies of a disjunction could be decided apart.
    pub fn relocated_parts(&self, images: &Images, scratch: &mut Scratch) -> Vec<Indefinite> {
        let mut parts = Vec::new();
        for part in self.indefinite() {
            match part.paths().iter().filter_map(|path| images.get(path)).map(Vec::len).max() {
                Some(copies) => parts.extend((0..copies).map(|number| part.at_images(images, number, scratch))),
                None => parts.push(part.clone()),
            }
        }
        parts
    }
}
