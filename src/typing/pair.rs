//! Goals that no file needs to write: that two procedures are equal, and that one is affine.

use rustc_hash::FxHashMap;

use super::Checked;
use crate::lang::{
    Body, Callee, Claim, ClaimId, Name, ProcId, Program, Provenance, Role, Sides, Term, Type, TypeKind, Var, Variable,
};
use crate::source::Diagnostic;

/// What stands between the two names in the name of such a goal. No goal of a file has it in its name.
pub const PAIR_SEPARATOR: &str = " = ";

type Ports = Vec<(Name, Type)>;

/// Adds the goal that two procedures or ops are equal. Type parameters become new atoms, paired by position.
pub fn pose_pair(program: &mut Program, names: [&str; 2]) -> Checked<ClaimId> {
    let callees = [find(program, names[0])?, find(program, names[1])?];
    let parameters = callees.map(|callee| match callee {
        Callee::Proc(proc) => program[proc].params.clone(),
        Callee::Op(_) => Vec::new(),
    });
    let longer = &parameters[usize::from(parameters[1].len() > parameters[0].len())];
    let atoms: Vec<Type> = longer.iter().map(|&parameter| new_atom(program, parameter)).collect();
    let pairs = parameters.map(|parameters| parameters.into_iter().zip(atoms.iter().copied()).collect::<Vec<_>>());
    let [first, second] = [0, 1].map(|at| signature(program, callees[at], &pairs[at]));
    let [ours, theirs] = [&first, &second].map(|signature| signature.each_ref().map(|ports| tuple(ports)));
    if ours != theirs {
        let [ours, theirs] = [ours, theirs].map(|ends| ends.map(|ty| program.quote_type(ty)).join(" to "));
        let message = format!("`{}` and `{}` have different types", names[0], names[1]);
        return Err(Diagnostic::new(message).help(format!("the first takes {ours}, and the second {theirs}")));
    }
    let sides = [0, 1].map(|at| calling(callees[at], pairs[at].iter().map(|pair| pair.1).collect(), &first));
    let (name, sides) = (names.join(PAIR_SEPARATOR).into(), Sides::Programs(Box::new(sides)));
    program.claims.push(Claim { name, role: Role::Goal, provenance: Provenance::Own, sides });
    Ok(ClaimId(program.claims.len() as u32 - 1))
}

/// Adds the goal `f ; discard = discard` for each procedure `f`. Type parameters become new atoms.
pub fn pose_affinities(program: &mut Program) -> Vec<ClaimId> {
    let mut atoms = FxHashMap::default();
    (0..program.procs.len() as u32).map(|proc| pose_affinity(program, ProcId(proc), &mut atoms)).collect()
}

fn pose_affinity(program: &mut Program, proc: ProcId, atoms: &mut FxHashMap<Type, Type>) -> ClaimId {
    let parameters = program[proc].params.clone().into_iter();
    let pairs: Vec<_> =
        parameters.map(|param| (param, *atoms.entry(param).or_insert_with(|| new_atom(program, param)))).collect();
    let (callee, types) = (Callee::Proc(proc), pairs.iter().map(|pair| pair.1).collect());
    let mut left = calling(callee, types, &signature(program, callee, &pairs));
    left.terms.extend(left.outputs.drain(..).map(Term::Discard));
    let right = Body { terms: left.inputs.iter().copied().map(Term::Discard).collect(), ..left.clone() };
    let (name, sides) = (format!("{} ; discard", program[proc].name).into(), Sides::Programs(Box::new([left, right])));
    program.claims.push(Claim { name, role: Role::Goal, provenance: Provenance::Own, sides });
    ClaimId(program.claims.len() as u32 - 1)
}

fn find(program: &Program, name: &str) -> Checked<Callee> {
    let known = program.procs.iter().map(|proc| &*proc.name).chain(program.ops.iter().map(|op| &*op.name));
    let missing = || Diagnostic::new(format!("there is no procedure or op `{name}`")).suggesting(name, known);
    program.callee(name).ok_or_else(missing)
}

fn new_atom(program: &mut Program, parameter: Type) -> Type {
    let mut name = if let TypeKind::Param(name) = parameter.kind() { name.to_string() } else { String::new() };
    while program.atoms.iter().any(|atom| **atom == name) {
        name.push('\'');
    }
    program.atoms.push(name.as_str().into());
    Type::atom(&name)
}

/// The inputs and the outputs.
fn signature(program: &Program, callee: Callee, types: &[(Type, Type)]) -> [Ports; 2] {
    match callee {
        Callee::Op(op) => [("x", program[op].source), ("y", program[op].target)]
            .map(|(name, ty)| (ty != Type::unit()).then(|| (name.into(), ty)).into_iter().collect()),
        Callee::Proc(proc) => {
            let body = &program[proc].body;
            let port = |&var: &Var| (body[var].name.clone(), body[var].ty.substitute(types));
            [&body.inputs, &body.outputs].map(|vars| vars.iter().map(port).collect())
        }
    }
}

fn tuple(ports: &[(Name, Type)]) -> Type {
    Type::tuple(&ports.iter().map(|port| port.1).collect::<Vec<_>>())
}

/// `(outputs) = callee(inputs)`.
fn calling(callee: Callee, types: Box<[Type]>, [inputs, outputs]: &[Ports; 2]) -> Body {
    let mut body = Body::default();
    let declare = |body: &mut Body, name: Name, ty: Type| {
        body.variables.push(Variable { name, ty });
        Var(body.variables.len() as u32 - 1)
    };
    // For each port, its variable and one for the tuple that begins with it. The last port is its own tuple.
    let [ins, outs] = [inputs, outputs].map(|ports| {
        let mut vars: Vec<(Var, Var)> = Vec::new();
        for (name, ty) in ports.iter().rev() {
            let var = declare(&mut body, name.clone(), *ty);
            let rest = vars.last().map(|rest| Type::tensor(*ty, body[rest.1].ty));
            vars.push((var, rest.map_or(var, |ty| declare(&mut body, format!("{name}…").into(), ty))));
        }
        vars
    });
    let [from, to] = [&ins, &outs]
        .map(|vars| vars.last().map_or_else(|| declare(&mut body, "…".into(), Type::unit()), |whole| whole.1));
    let pair = |two: &[(Var, Var)]| Term::Pair { to: two[1].1, first: two[1].0, second: two[0].1 };
    let unpair = |two: &[(Var, Var)]| Term::Unpair { first: two[1].0, second: two[0].1, from: two[1].1 };
    body.terms.extend(ins.is_empty().then_some(Term::NewUnit(from)));
    body.terms.extend(ins.windows(2).map(pair));
    body.terms.push(Term::Call { to, callee, types, from });
    body.terms.extend(outs.windows(2).rev().map(unpair));
    body.terms.extend(outs.is_empty().then_some(Term::Discard(to)));
    [body.inputs, body.outputs] = [ins, outs].map(|vars| vars.iter().rev().map(|var| var.0).collect());
    body
}
