//! Conjectures are made as terms, which can be enumerated and ordered, and then turned into diagrams.

use std::cmp::{Ordering, Reverse};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::language::core::Type;
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Gen, Side, Theory, Wire, Wires};

/// One result of a call, its others being discarded; or a constructor, such as `right ; fold`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionSymbol {
    /// The generators, in the order they run.
    pub chain: SmallVec<[Gen; 2]>,
    pub port: usize,
}

impl FunctionSymbol {
    pub fn call(generator: Gen, port: usize) -> FunctionSymbol {
        FunctionSymbol { chain: smallvec![generator], port }
    }

    pub fn is_constructor(&self) -> bool {
        self.chain[0].is_constructor()
    }

    pub fn inputs<'a>(&self, theory: &'a Theory) -> &'a [Type] {
        theory.inputs(self.chain[0])
    }

    pub fn output(&self, theory: &Theory) -> Type {
        theory.outputs(self.chain[self.chain.len() - 1])[self.port]
    }

    /// Puts its generators after these wires, and gives all the results of the last.
    pub fn push(&self, theory: &Theory, draft: &mut Draft, arguments: Vec<Wire>) -> Vec<Wire> {
        self.push_with(theory, arguments, |generator, wires, outputs| draft.push(generator, wires, outputs))
    }

    fn push_with(
        &self,
        theory: &Theory,
        arguments: Vec<Wire>,
        mut push: impl FnMut(Gen, Vec<Wire>, usize) -> Wires,
    ) -> Vec<Wire> {
        let run = |wires, &generator: &Gen| push(generator, wires, theory.outputs(generator).len()).iter().collect();
        self.chain.iter().fold(arguments, run)
    }

    /// How many recursive boxes it reaches, so that a caller is higher than its callees.
    pub fn height(&self, theory: &Theory) -> usize {
        let below = theory.reachable([&theory.alone(self.chain[0])]);
        below.into_iter().filter_map(Gen::def).filter(|&def| theory[def].recursive).count()
    }

    /// The constructors of a type, seen through the sums directly under it.
    pub fn constructors(theory: &Theory, ty: Type) -> Vec<FunctionSymbol> {
        let injections = |ty: Type| {
            Side::BOTH.into_iter().filter(move |_| ty.summands().is_some()).map(move |side| Gen::Inject(side, ty))
        };
        let mut pending: Vec<SmallVec<[Gen; 2]>> = ty
            .unfolded()
            .map(|_| Gen::Fold(ty))
            .into_iter()
            .chain(injections(ty))
            .map(|outer| smallvec![outer])
            .collect();
        let mut found = Vec::new();
        while let Some(chain) = pending.pop() {
            match *theory.inputs(chain[0]) {
                [inner] if inner.summands().is_some() && chain.len() < 6 => {
                    pending.extend(
                        injections(inner).map(|first| [first].into_iter().chain(chain.iter().copied()).collect()),
                    );
                }
                _ => found.push(FunctionSymbol { chain, port: 0 }),
            }
        }
        found
    }
}

/// The constructors and calls that terms are made of.
pub fn signature(theory: &Theory, boxes: &[DefId]) -> Vec<FunctionSymbol> {
    let mut symbols = Vec::new();
    let mut types = Vec::<Type>::new();
    for def in boxes.iter().map(|&def| (def, &theory[def])).filter(|(_, def)| def.inputs.len() <= 4) {
        for &ty in def.1.inputs.iter().chain(def.1.outputs.iter()) {
            if !types.contains(&ty) {
                types.push(ty);
            }
        }
        symbols.extend((0..def.1.outputs.len()).map(|port| FunctionSymbol::call(Gen::Box(def.0), port)));
    }
    types.into_iter().flat_map(|ty| FunctionSymbol::constructors(theory, ty)).chain(symbols).collect()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TermTree {
    Variable(u32),
    Apply(FunctionSymbol, Rc<[TermTree]>),
}

impl TermTree {
    /// The number of symbols.
    pub fn size(&self) -> usize {
        match self {
            TermTree::Variable(_) => 0,
            TermTree::Apply(_, arguments) => 1 + arguments.iter().map(TermTree::size).sum::<usize>(),
        }
    }

    pub fn rename(&self, new: &mut impl FnMut(u32) -> u32) -> TermTree {
        match self {
            TermTree::Variable(old) => TermTree::Variable(new(*old)),
            TermTree::Apply(symbol, arguments) => {
                TermTree::Apply(symbol.clone(), arguments.iter().map(|term| term.rename(new)).collect())
            }
        }
    }

    /// Whether some part of this term is an instance of `pattern`.
    pub fn contains_instance(&self, pattern: &TermTree) -> bool {
        let TermTree::Apply(_, arguments) = self else { return false };
        self.is_instance(pattern, &mut FxHashMap::default())
            || arguments.iter().any(|part| part.contains_instance(pattern))
    }

    fn is_instance<'a>(&'a self, pattern: &TermTree, values: &mut FxHashMap<u32, &'a TermTree>) -> bool {
        match (pattern, self) {
            (TermTree::Variable(variable), _) => *values.entry(*variable).or_insert(self) == self,
            (TermTree::Apply(f, patterns), TermTree::Apply(g, parts)) => {
                f == g && parts.iter().zip(patterns.iter()).all(|(part, pattern)| part.is_instance(pattern, values))
            }
            (TermTree::Apply(..), TermTree::Variable(_)) => false,
        }
    }

    /// Whether this is one call, or one call of the same call.
    pub fn is_nest(&self) -> bool {
        let TermTree::Apply(outer, arguments) = self else { return false };
        self.size() <= 2 && arguments.iter().all(|part| !matches!(part, TermTree::Apply(inner, _) if inner != outer))
    }

    /// The two variables whose exchange turns this term into `other`, if each occurs once.
    pub fn swap_to(&self, other: &TermTree) -> Option<[usize; 2]> {
        let [ours, theirs] = [self, other].map(|term| {
            let mut variables = Vec::new();
            let blank = term.rename(&mut |variable| {
                variables.push(variable as usize);
                0
            });
            (blank, variables)
        });
        let linear = ours.1.iter().copied().eq(0..ours.1.len());
        let moved: Vec<usize> = (0..ours.1.len()).filter(|&at| theirs.1.get(at) != Some(&at)).collect();
        <[usize; 2]>::try_from(moved)
            .ok()
            .filter(|&[a, b]| linear && ours.0 == theirs.0 && theirs.1[a] == b && theirs.1[b] == a)
    }

    pub fn diagram(&self, theory: &Theory, variables: &[Type]) -> Diagram {
        let mut draft = Draft::new(variables.to_vec());
        let output = self.build(theory, &mut draft);
        draft.finish(vec![output])
    }

    pub fn build(&self, theory: &Theory, draft: &mut Draft) -> Wire {
        match self {
            TermTree::Variable(input) => Wire(*input),
            TermTree::Apply(symbol, arguments) => {
                let arguments: Vec<Wire> = arguments.iter().map(|term| term.build(theory, draft)).collect();
                symbol.push_with(theory, arguments, |generator, wires, outputs| {
                    draft.push_shared(generator, wires, outputs)
                })[symbol.port]
            }
        }
    }
}

/// An order on recursive boxes, from which the lexicographic path order says which way a lemma simplifies.
///
/// Boxes with an accumulator and their callers are highest, so that they are rewritten away; then those on larger types; then callers;
/// then those with fewer arguments, so that a map is pushed through an append and not pulled out of it.
pub struct Precedence(FxHashMap<Gen, (bool, usize, usize, Reverse<usize>, usize)>);

impl Precedence {
    pub fn new(theory: &Theory, boxes: &[DefId]) -> Precedence {
        let rank = |(position, &def): (usize, &DefId)| {
            let below = theory.reachable(theory[def].contents().iter().map(|body| &**body));
            let callees = below.iter().filter_map(|inner| inner.def()).filter(|&inner| theory[inner].recursive);
            let ports = |inner: DefId| {
                theory[inner].inputs.iter().chain(theory[inner].outputs.iter()).map(|ty| ty.size()).max()
            };
            let richness = callees.clone().filter_map(ports).max().unwrap_or(0);
            (
                Gen::Box(def),
                (
                    accumulates(theory, def, &below)
                        || callees.clone().any(|callee| accumulates(theory, callee, &below)),
                    richness,
                    callees.count(),
                    Reverse(theory[def].inputs.len()),
                    position,
                ),
            )
        };
        Precedence(boxes.iter().enumerate().map(rank).collect())
    }

    fn compare(&self, a: &FunctionSymbol, b: &FunctionSymbol) -> Ordering {
        let key = |symbol: &FunctionSymbol| (!symbol.is_constructor(), self.0.get(&symbol.chain[0]), symbol.port);
        key(a).cmp(&key(b))
    }

    /// Whether rewriting `s` to `t` makes every instance smaller.
    pub fn is_above(&self, s: &TermTree, t: &TermTree) -> bool {
        let TermTree::Apply(f, ss) = s else { return false };
        if ss.iter().any(|part| part == t || self.is_above(part, t)) {
            return true;
        }
        let TermTree::Apply(g, ts) = t else { return false };
        let head = match ss.iter().zip(ts.iter()).find(|(a, b)| a != b) {
            Some((a, b)) if f == g => self.is_above(a, b),
            _ => self.compare(f, g) == Ordering::Greater,
        };
        head && ts.iter().all(|part| self.is_above(s, part))
    }
}

/// Whether a box is a loop, or calls itself on something that it has computed.
fn accumulates(theory: &Theory, def: DefId, below: &[Gen]) -> bool {
    let insides = below.iter().filter_map(|inner| inner.def()).chain([def]).flat_map(|inner| theory[inner].contents());
    let computed = |diagram: &Diagram, wire: &Wire| {
        diagram.source(*wire).is_some_and(|node| !matches!(diagram.node(node).generator, Gen::Unfold(_)))
    };
    matches!(theory[def].kind, DefKind::While(_))
        || insides.into_iter().any(|diagram| {
            diagram
                .nodes()
                .any(|node| node.generator == Gen::Box(def) && node.inputs.iter().any(|wire| computed(diagram, wire)))
        })
}
