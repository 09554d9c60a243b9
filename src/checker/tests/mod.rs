//! Certificates built by hand. The left side's nodes are numbered first, and the inputs are the first wires.

mod cycles;
mod faults;
mod fuzz;
mod hostile;
mod inductions;
mod order;
mod premises;
mod schemas;

use std::sync::Arc;

use super::{Alignment, Certificate, Checker, Fault, Lemma, LemmaId, NodeId, Place, Reason, Rewrite, Step};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Program};
use crate::language::diagram::{Instance, Side, Style, Theory, Wire};

struct File {
    theory: Theory,
    checker: Checker,
}

impl File {
    fn new(text: &str) -> File {
        File::of(crate::testing::program(text))
    }

    fn of(program: Program) -> File {
        File { theory: Theory::new(Arc::new(program), Style::Compact), checker: Checker::default() }
    }

    fn id(&self, name: &str) -> ClaimId {
        self.theory.program().claim(name).expect("a claim")
    }

    /// The lemma that states this claim of the file.
    fn lemma(&mut self, name: &str, reason: Reason) -> Lemma {
        let (id, statement) = (self.id(name), self.theory.claim(self.id(name)));
        Lemma { statement, relation: self.theory.program()[id].relation, reason }
    }

    fn quote(&mut self, name: &str) -> Lemma {
        self.lemma(name, Reason::Claim(Instance::from(self.id(name))))
    }

    fn check(&mut self, goal: &str, lemmas: Vec<Lemma>) -> Result<(), Fault> {
        let goal = self.id(goal);
        let checked = self.checker.check(&mut self.theory, goal, &Certificate { lemmas }, &Budget::unlimited());
        assert!(checked.is_err() || self.checker.has_proved(goal));
        checked.map_err(|rejection| rejection.fault)
    }

    /// Checks these steps, with the claims `quoted` as lemmas 1, 2 and so on.
    fn steps(&mut self, goal: &str, steps: &[Step], quoted: &[&str]) -> Result<(), Fault> {
        let mut lemmas = vec![self.lemma(goal, Reason::Steps(steps.to_vec()))];
        lemmas.extend(quoted.iter().map(|name| self.quote(name)));
        self.check(goal, lemmas)
    }
}

fn wires(numbers: &[u32]) -> Vec<Wire> {
    numbers.iter().copied().map(Wire).collect()
}

fn place(nodes: &[u32], outputs: &[u32]) -> Place {
    Place {
        nodes: nodes.iter().copied().map(NodeId).collect(),
        outputs: wires(outputs).into_iter().map(Some).collect(),
    }
}

fn peel(left: u32, right: u32) -> Step {
    Step::Peel { nodes: [Some(NodeId(left)), Some(NodeId(right))] }
}

fn unroll(node: u32) -> Step {
    Step::Unroll { node: NodeId(node) }
}

fn discard(node: u32) -> Step {
    Step::Discard { nodes: [NodeId(node)].into() }
}

fn instance(lemma: u32, arguments: &[u32], left: &[u32], right: &[u32]) -> Step {
    let places = [place(left, &[]), place(right, &[])];
    Step::Instance(Box::new(Alignment { lemma: LemmaId(lemma), arguments: wires(arguments), places }))
}

fn rewrite(lemma: u32, from: Side, on: Side, arguments: &[u32], place: Place) -> Step {
    Step::Rewrite(Box::new(Rewrite { lemma: LemmaId(lemma), from, on: on.into(), arguments: wires(arguments), place }))
}
