//! A discrimination tree: finds the patterns that match a term without trying each.

use smallvec::SmallVec;

use super::term::{Assignment, Symbol, Token, subterm};

#[derive(Default)]
struct Vertex {
    children: SmallVec<[(Symbol, u32); 4]>,
    entries: SmallVec<[u32; 2]>,
}

/// Patterns whose variables are numbered in order of appearance, each with some numbers of the caller's.
pub struct DiscriminationTree(Vec<Vertex>);

impl Default for DiscriminationTree {
    fn default() -> Self {
        DiscriminationTree(vec![Vertex::default()])
    }
}

impl DiscriminationTree {
    /// The numbers that are kept for a pattern.
    pub fn entries(&mut self, pattern: &[Token]) -> &mut SmallVec<[u32; 2]> {
        let mut at = 0;
        for token in pattern {
            let known = self.0[at].children.iter().find(|child| child.0 == token.symbol).map(|child| child.1 as usize);
            at = known.unwrap_or_else(|| {
                let new = self.0.len();
                self.0[at].children.push((token.symbol, new as u32));
                self.0.push(Vertex::default());
                new
            });
        }
        &mut self.0[at].entries
    }

    /// The first answer that `accept` gives for a pattern that matches. `work` counts the vertices visited.
    pub fn find<'t, T>(
        &self,
        term: &'t [Token],
        work: &mut u64,
        accept: &mut impl FnMut(u32, &Assignment<'t>) -> Option<T>,
    ) -> Option<T> {
        self.below(0, term, &mut Assignment::default(), work, accept)
    }

    fn below<'t, T>(
        &self,
        vertex: u32,
        rest: &'t [Token],
        assigned: &mut Assignment<'t>,
        work: &mut u64,
        accept: &mut impl FnMut(u32, &Assignment<'t>) -> Option<T>,
    ) -> Option<T> {
        *work += 1;
        let Vertex { children, entries } = &self.0[vertex as usize];
        let Some(first) = rest.first() else { return entries.iter().find_map(|&entry| accept(entry, assigned)) };
        let part = subterm(rest, 0);
        children.iter().find_map(|&(symbol, child)| {
            match symbol.number().map(|number| (number, assigned.get(number))) {
                None if symbol == first.symbol => self.below(child, &rest[1..], assigned, work, accept),
                Some((_, Some(known))) if known == part => {
                    self.below(child, &rest[part.len()..], assigned, work, accept)
                }
                Some((number, None)) => {
                    assigned.set(number, Some(part));
                    let found = self.below(child, &rest[part.len()..], assigned, work, accept);
                    assigned.set(number, None);
                    found
                }
                _ => None,
            }
        })
    }
}
