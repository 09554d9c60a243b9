//! Premises and goals as equations between nets, and calculations on nets as lemmas.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::completer::Reading;
use super::super::given::{Calculation, EquationId};
use super::net::{Agent, INPUTS, Indexed, Link, NODES, Net, PORTS};
use super::system::{CONSTRUCTORS, NetSystem};
use crate::checker::{LemmaId, Reason};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Equation, Gen, Side, Theory, Wire};
use crate::search::prover::normalise::{close_as_same, discard_dead};
use crate::search::prover::proof::{Matcher, Proof, Query, Rule, rewrite_step};

/// The most places at which a lemma is tried, for one step of a calculation.
const PLACES: usize = 256;

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Generator(Gen),
    Discard(Type),
}

/// The reading of diagrams as nets.
#[derive(Default)]
pub struct Nets {
    symbols: FxHashMap<Meaning, u8>,
    meanings: FxHashMap<u8, Meaning>,
    /// The lemma for each equation. That of a total generator's axiom is the law of discarding, and so there is none.
    lemmas: FxHashMap<EquationId, Option<LemmaId>>,
    /// The same for each axiom.
    axioms: Vec<Option<LemmaId>>,
    /// The axioms, until the first goal is read.
    unaimed: Vec<[Net; 2]>,
}

impl Nets {
    fn symbol(&mut self, meaning: Meaning) -> Option<u8> {
        if !self.symbols.contains_key(&meaning) {
            let is_value = matches!(meaning, Meaning::Generator(generator) if generator.is_constructor());
            let mut range = if is_value { CONSTRUCTORS..u8::MAX } else { 0..CONSTRUCTORS };
            let symbol = range.find(|symbol| !self.meanings.contains_key(symbol))?;
            self.symbols.insert(meaning, symbol);
            self.meanings.insert(symbol, meaning);
        }
        self.symbols.get(&meaning).copied()
    }

    /// None if the diagram copies a wire, or is too large.
    fn net(&mut self, theory: &Theory, diagram: &Diagram) -> Option<Net> {
        let reads = diagram.reads();
        let unread = reads.iter().filter(|&&count| count == 0).count();
        let fits = diagram.inputs().len() <= INPUTS && diagram.nodes().len() + unread <= NODES;
        if !fits || !reads.iter().all(|&count| count <= 1) {
            return None;
        }
        let mut net = Net { inputs: diagram.inputs().len() as u8, ..Net::default() };
        let mut links = Vec::from_iter((0..net.inputs).map(Link));
        for (at, node) in diagram.nodes().enumerate() {
            if node.inputs.len().max(node.outputs.len()) > PORTS {
                return None;
            }
            net.agents.push(Agent {
                symbol: self.symbol(Meaning::Generator(node.generator))?,
                arity: node.inputs.len() as u8,
                coarity: node.outputs.len() as u8,
                links: std::array::from_fn(|port| node.inputs.get(port).map_or(Link(0), |wire| links[wire.index()])),
            });
            links.extend((0..node.outputs.len()).map(|port| Link::of(at, port)));
        }
        for (wire, ty) in diagram.wire_types(theory).into_iter().enumerate().filter(|wire| reads[wire.0] == 0) {
            let links = std::array::from_fn(|port| if port == 0 { links[wire] } else { Link(0) });
            net.agents.push(Agent { symbol: self.symbol(Meaning::Discard(ty))?, arity: 1, coarity: 0, links });
        }
        net.outputs = diagram.outputs().iter().map(|wire| links[wire.index()]).collect();
        Some(Indexed::new(net).canonical())
    }

    fn nets(&mut self, theory: &Theory, equation: &Equation) -> Option<[Net; 2]> {
        Some([self.net(theory, &equation[Side::Left])?, self.net(theory, &equation[Side::Right])?])
    }

    fn diagram(&self, inputs: &[Type], net: &Net) -> Arc<Diagram> {
        let mut draft = Draft::new(inputs.to_vec());
        let mut firsts: Vec<u32> = Vec::new();
        let wire = |firsts: &[u32], link: &Link| {
            Wire(link.source().map_or(link.0.into(), |(node, port)| firsts[node] + port as u32))
        };
        for agent in &net.agents {
            let first = match self.meanings[&agent.symbol] {
                Meaning::Generator(generator) => {
                    let reads = agent.reads().iter().map(|link| wire(&firsts, link));
                    draft.push(generator, reads, agent.coarity.into()).range().start as u32
                }
                Meaning::Discard(_) => 0,
            };
            firsts.push(first);
        }
        Arc::new(draft.finish(net.outputs.iter().map(|link| wire(&firsts, link)).collect()))
    }

    /// The types of the inputs of some equal nets, unless one is read in none of them.
    fn inputs<'n>(&self, theory: &Theory, nets: impl IntoIterator<Item = &'n Net>) -> Option<Vec<Type>> {
        let mut types = Vec::new();
        for net in nets {
            types.resize(net.inputs.into(), None);
            for agent in &net.agents {
                for (port, link) in agent.reads().iter().enumerate().filter(|pair| pair.1.source().is_none()) {
                    types[usize::from(link.0)] = Some(match self.meanings[&agent.symbol] {
                        Meaning::Generator(generator) => theory.inputs(generator)[port],
                        Meaning::Discard(ty) => ty,
                    });
                }
            }
        }
        types.into_iter().collect()
    }

    /// The proved lemma that leads from one end to the other, through the forms of a calculation.
    fn chain(&self, proof: &mut Proof, ends: &Equation, how: &Calculation<Net>) -> Option<LemmaId> {
        let mut diagrams = Vec::from_iter(how.forms.iter().map(|form| self.diagram(ends.inputs(), form)));
        let mut uses: Vec<Option<LemmaId>> =
            how.uses.iter().map(|used| self.lemmas.get(used).copied()).collect::<Option<_>>()?;
        diagrams.insert(0, ends.0[Side::Left].clone());
        diagrams.push(ends.0[Side::Right].clone());
        uses.insert(0, None);
        uses.push(None);
        let steps = diagrams.windows(2).zip(uses).filter(|step| step.0[0] != step.0[1]);
        let link = |(pair, used): (&[Arc<Diagram>], _)| {
            Some((one_step(proof, &Equation([pair[0].clone(), pair[1].clone()]), used)?, Side::Left))
        };
        let links = steps.map(link).collect::<Option<_>>()?;
        Some(proof.book.establish(ends, Reason::Chain(links)))
    }
}

/// The proved lemma that states an equation whose sides differ by one use of a lemma, or else by dead code.
fn one_step(proof: &mut Proof, equation: &Equation, used: Option<LemmaId>) -> Option<LemmaId> {
    let mut attempt = proof.scratch(equation.clone());
    let mut steps = vec![None];
    if let Some(lemma) = used {
        steps.clear();
        for (side, from) in Side::BOTH.into_iter().flat_map(|side| Side::BOTH.map(|from| (side, from))) {
            let query = Query { open: true, limit: PLACES, ..Query::default() };
            let found = Matcher::new(&attempt.state, proof.theory, side)
                .find(&proof.book.pattern(proof.theory, lemma, from), query);
            steps.extend(
                found
                    .into_iter()
                    .filter_map(|found| rewrite_step(&attempt.state, Rule { lemma, from }, side, found))
                    .map(Some),
            );
        }
    }
    let snapshot = proof.snapshot(&attempt);
    steps.into_iter().find(|step| {
        proof.restore(&mut attempt, snapshot);
        step.clone().is_none_or(|step| proof.take(&mut attempt, step))
            && (close_as_same(proof, &mut attempt)
                || discard_dead(proof, &mut attempt) == Ok(true) && close_as_same(proof, &mut attempt))
    })?;
    Some(proof.book.establish(equation, Reason::Steps(attempt.steps)))
}

impl Reading for Nets {
    type System = NetSystem;

    fn axioms(&mut self, _: &mut NetSystem, proof: &Proof, premises: &[LemmaId]) -> Vec<[Net; 2]> {
        let mut axioms = Vec::new();
        for &premise in premises {
            axioms.extend(
                self.nets(proof.theory, proof.book.statement(premise)).inspect(|_| self.axioms.push(Some(premise))),
            );
        }
        let mut meanings = Vec::from_iter(self.meanings.clone());
        meanings.sort_by_key(|meaning| meaning.0);
        for (_, meaning) in meanings {
            if let Meaning::Generator(generator) = meaning
                && proof.theory.is_affine(generator)
            {
                let total = proof.theory.alone(generator).totality();
                axioms.extend(self.nets(proof.theory, &total).inspect(|_| self.axioms.push(None)));
            }
        }
        self.unaimed.clone_from(&axioms);
        axioms
    }

    fn goal(&mut self, system: &mut NetSystem, theory: &Theory, goal: &Equation) -> Option<Vec<[Net; 2]>> {
        let axioms = std::mem::take(&mut self.unaimed);
        let nets = self.nets(theory, goal)?;
        system.aim(&axioms, &nets);
        Some(vec![nets])
    }

    fn equation(&self, theory: &Theory, goal: Option<&Equation>, pairs: &[[&Net; 2]]) -> Option<Equation> {
        let inputs = goal.map_or_else(|| self.inputs(theory, pairs[0]), |goal| Some(goal.inputs().to_vec()))?;
        Some(Equation(pairs[0].map(|net| self.diagram(&inputs, net))))
    }

    fn certify(&mut self, proof: &mut Proof, id: EquationId, how: &Calculation<Net>) -> Option<LemmaId> {
        let lemma = match self.axioms.get(id.index()) {
            Some(&axiom) => axiom,
            None => {
                let inputs = self.inputs(proof.theory, &how.forms)?;
                Some(self.chain(proof, &Equation(how.sides().map(|net| self.diagram(&inputs, net))), how)?)
            }
        };
        self.lemmas.insert(id, lemma);
        lemma
    }

    fn conclude(&mut self, proof: &mut Proof, goal: &Equation, how: &[Calculation<Net>]) -> Option<LemmaId> {
        self.chain(proof, goal, &how[0])
    }
}
