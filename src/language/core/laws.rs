//! Puts the laws of a file beside a program's own items, so that proofs can cite them.

use super::{Callee, Claim, Name, OpId, Parameters, ProcId, Program, Provenance, Role, Term};

/// A file of laws. A certificate that cites one of them holds the file.
#[derive(Clone, Debug)]
pub struct LawFile {
    pub name: Name,
    pub text: Name,
}

impl LawFile {
    /// The name in the program of one of the file's items. No item of an Aff file has a space outside backticks.
    pub fn qualified(&self, item: &str) -> Name {
        format!("{} {item}", self.name).into()
    }

    /// Whether a name in the program is that of one of the file's items.
    pub fn declares(&self, name: &str) -> bool {
        name.split_once(' ').is_some_and(|(file, _)| file == &*self.name)
    }
}

impl Program {
    /// Adds the items of `laws`, which declares no atom and no op. Its axioms become goals, so none is assumed.
    pub fn add_laws(&mut self, file: LawFile, mut laws: Program) {
        let first_op = self.ops.len() as u32;
        let (first_proc, first_claim) = (self.procs.len() as u32, self.claims.len() as u32);
        let callee = |callee| match callee {
            Callee::Op(op) => Callee::Op(OpId(first_op + op.0)),
            Callee::Proc(proc) => Callee::Proc(ProcId(first_proc + proc.0)),
        };
        let move_item = |name: &mut Name, params: &mut Parameters| {
            *name = file.qualified(name);
            params.maps.iter_mut().for_each(|op| op.0 += first_op);
        };
        for mut op in laws.ops.take() {
            move_item(&mut op.name, &mut op.params);
            self.ops.push(op);
        }
        for mut proc in laws.procs.take() {
            move_item(&mut proc.name, &mut proc.params);
            Term::rename_all(&mut proc.body.terms, &mut |var| var, &callee, &mut |ty| ty);
            self.procs.push(proc);
        }
        for mut claim in laws.claims.take() {
            move_item(&mut claim.name, &mut claim.params);
            let sides = claim.sides.renamed(&callee);
            for premise in &mut claim.premises {
                premise.claim.0 += first_claim;
                premise.fresh.iter_mut().for_each(|op| op.0 += first_op);
            }
            self.claims.push(Claim {
                role: if claim.role == Role::Premise { Role::Premise } else { Role::Goal },
                provenance: Provenance::Law,
                sides,
                steps: Vec::new(),
                ..claim
            });
        }
        self.laws.push(file);
    }
}
