//! Variable names that hint at their types.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::core::{Type, TypeKind};

/// Hands out names that differ from each other and from the reserved ones.
#[derive(Clone, Debug, Default)]
pub(super) struct Namer {
    taken: FxHashSet<String>,
    counts: FxHashMap<&'static str, usize>,
}

impl Namer {
    pub fn avoiding(taken: impl IntoIterator<Item = String>) -> Namer {
        Namer { taken: taken.into_iter().collect(), counts: FxHashMap::default() }
    }

    /// A new name. It ends in a digit, so it is no keyword.
    pub fn fresh(&mut self, ty: Type) -> String {
        let stem = stem(ty);
        let count = self.counts.entry(stem).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}{count}");
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }
}

fn stem(ty: Type) -> &'static str {
    const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";
    match ty.kind() {
        TypeKind::Atom(name, _) | TypeKind::Param(name, _) | TypeKind::Applied(name, ..) => {
            let initial = name.chars().next().and_then(|initial| LETTERS.find(initial.to_ascii_lowercase()));
            initial.map_or("x", |at| &LETTERS[at..=at])
        }
        _ if ty == Type::bit() => "b",
        _ if ty == Type::nat() => "n",
        _ if ty.list_element().is_some() => "xs",
        TypeKind::Mu(_) => "t",
        _ => "v",
    }
}
