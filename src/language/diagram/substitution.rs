//! Puts one box in the place of another, inside copairs and loops too.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{DefId, DefKind, Diagram, Equation, Gen, IllFormed, Theory};
use crate::stack::deep;

/// Recursive boxes to replace, at any depth but inside other recursive procedures, whose bodies are fixed.
pub struct Substitution {
    images: FxHashMap<DefId, DefId>,
}

impl Substitution {
    /// Each image has the ports of its box.
    pub fn new(images: impl IntoIterator<Item = (DefId, DefId)>) -> Substitution {
        Substitution { images: images.into_iter().collect() }
    }

    pub fn equation(&mut self, theory: &mut Theory, Equation([left, right]): &Equation) -> Result<Equation, IllFormed> {
        Ok(Equation([self.diagram(theory, left)?, self.diagram(theory, right)?]))
    }

    pub fn diagram(&mut self, theory: &mut Theory, diagram: &Diagram) -> Result<Arc<Diagram>, IllFormed> {
        let image = |generator| match generator {
            Gen::Box(def) if theory[def].loops => deep(|| self.image(theory, def)).map(Gen::Box),
            _ => Ok(generator),
        };
        diagram.relabelled(image).map(Arc::new)
    }

    /// This ends, since each cycle of boxes goes through a recursive procedure or a loop's unrolling. It enters neither.
    fn image(&mut self, theory: &mut Theory, def: DefId) -> Result<DefId, IllFormed> {
        if let Some(&known) = self.images.get(&def) {
            return Ok(known);
        }
        let kind = match (theory[def].kind.clone(), theory[def].body.clone()) {
            (DefKind::Case(ty, [left, right]), _) => {
                Some(DefKind::Case(ty, [self.diagram(theory, &left)?, self.diagram(theory, &right)?]))
            }
            (DefKind::While(body), _) => Some(DefKind::While(self.diagram(theory, &body)?)),
            (_, Some(body)) if !theory[def].recursive => {
                Some(self.diagram(theory, &body)?).filter(|new| *new != body).map(DefKind::Block)
            }
            _ => None,
        };
        let image = kind.map_or(Ok(def), |kind| theory.intern(kind))?;
        self.images.insert(def, image);
        Ok(image)
    }
}
