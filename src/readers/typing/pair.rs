//! Items that no file needs to write: the goal that two procedures are equal or that one is affine, and a call.

use rustc_hash::FxHashMap;

use super::instances::Instances;
use super::signatures::add_tables;
use crate::language::core::{
    Body, Callee, Claim, ClaimId, Morphism, MorphismKind, Name, NumberSort, OpId, Parameters, Proc, ProcId, Program,
    Sides, Target, Term, Type, Var, Variable,
};
use crate::language::source::{Checked, Diagnostic, Span};

/// What stands between the two names in the name of such a goal. No goal of a file has it outside backticks.
pub const PAIR_SEPARATOR: &str = " = ";

type Ports = Vec<(Name, Type)>;

/// Adds the goal that two procedures or ops are equal. Their parameters are paired by position.
pub fn pose_pair(program: &mut Program, names: [&str; 2]) -> Checked<ClaimId> {
    let callees = [find(program, names[0])?, find(program, names[1])?];
    let parameters = callees.map(|callee| program.parameters(Target::Callee(callee)).clone());
    let count = |params: &Parameters| (params.in_brackets(), params.types.len());
    let fuller = usize::from(count(&parameters[1]) > count(&parameters[0]));
    let (params, types) = generic(program, callees[fuller], &mut FxHashMap::default());
    let different = |what: &str| Diagnostic::new(format!("`{}` and `{}` have different {what}", names[0], names[1]));
    let other = &parameters[1 - fuller];
    let pairs = other.at(&types);
    let fits = |(&theirs, &ours): (&OpId, &OpId)| {
        let ends = program.ends(Callee::Op(theirs), &[]).map(|ty| ty.substitute(&pairs));
        ends == program.ends(Callee::Op(ours), &[]) && program[theirs].qualifier == program[ours].qualifier
    };
    let is_classical_enough = pairs.iter().all(|(param, ty)| !param.is_classical() || ty.is_classical());
    let has_more = other.types.len() > types.len()
        || other.maps.len() > params.maps.len()
        || other.numbers.len() > params.numbers.len();
    let takes_probability = parameters.iter().flat_map(|it| &it.numbers).any(|it| it.sort == NumberSort::Probability);
    if takes_probability {
        return Err(Diagnostic::new("a coin needs its probability").help("give it in the name, as in `flip[1/2]`"));
    }
    if has_more || !is_classical_enough || !other.maps.iter().zip(&params.maps).all(fits) {
        let [first, second] = parameters.each_ref().map(|params| program.show_parameters(params));
        return Err(different("parameters").help(format!("the first takes `{first}`, and the second `{second}`")));
    }
    let [first, second] = [0, 1].map(|at| signature(program, callees[at], &parameters[at].at(&types)));
    let [ours, theirs] = [&first, &second].map(|signature| signature.each_ref().map(|ports| tuple(ports)));
    if ours != theirs {
        let [ours, theirs] = [ours, theirs].map(|ends| ends.map(|ty| program.quote_type(ty)).join(" to "));
        return Err(different("types").help(format!("the first takes {ours}, and the second {theirs}")));
    }
    let sides = callees.map(|callee| calling(&first, call(program, callee, &types, &params)));
    Ok(pose(program, Claim::posed(names.join(PAIR_SEPARATOR).into(), params, Sides::Programs(Box::new(sides)))))
}

/// Adds the goal `f ; discard = discard` for each procedure `f`.
pub fn pose_affinities(program: &mut Program) -> Vec<ClaimId> {
    let mut atoms = FxHashMap::default();
    (0..program.procs.len() as u32).map(|proc| pose_affinity(program, ProcId(proc), &mut atoms)).collect()
}

fn pose_affinity(program: &mut Program, proc: ProcId, atoms: &mut FxHashMap<Type, Type>) -> ClaimId {
    let callee = Callee::Proc(proc);
    let (params, types) = generic(program, callee, atoms);
    let signature = signature(program, callee, &program[proc].params.at(&types));
    let mut left = calling(&signature, call(program, callee, &types, &params));
    left.terms.extend(left.outputs.drain(..).map(Term::Discard));
    let right = Body { terms: left.inputs.iter().copied().map(Term::Discard).collect(), ..left.clone() };
    let name = format!("{} ; discard", program[proc].name).into();
    pose(program, Claim::posed(name, params, Sides::Programs(Box::new([left, right]))))
}

/// Adds a procedure that applies a closed term. If the term is one call, the procedure has the callee's variables.
pub fn pose_term(program: &mut Program, name: Name, term: Morphism) -> Checked<ProcId> {
    let signature = match &term.kind {
        &MorphismKind::Call(callee, ref types, ..) => {
            signature(program, callee, &program.parameters(Target::Callee(callee)).at(types))
        }
        _ => ports_of_map(term.source, term.target),
    };
    let body = calling(&signature, |to, from| Term::Apply { to, term: Box::new(term), from });
    let proc = Proc { name, params: Parameters::default(), body, is_def: true, source: None };
    admit(program, |instances| instances.of_proc(&proc, Span::default()))?;
    program.procs.push(proc);
    Ok(ProcId(program.procs.len() as u32 - 1))
}

/// Adds a goal or an axiom that is well typed, unless it is past a limit on size.
pub fn pose_claim(program: &mut Program, claim: Claim) -> Checked<ClaimId> {
    admit(program, |instances| instances.of_claim(&claim, Span::default()))?;
    program.claims.push(claim);
    Ok(ClaimId(program.claims.len() as u32 - 1))
}

fn pose(program: &mut Program, claim: Claim) -> ClaimId {
    if program.ops.iter().any(|op| !op.params.is_empty()) {
        // It calls at new atoms what has been admitted at its parameters, so it passes no limit.
        let _ = admit(program, |instances| instances.of_claim(&claim, Span::default()).or(Ok(())));
    }
    program.claims.push(claim);
    ClaimId(program.claims.len() as u32 - 1)
}

/// Checks a new item against the limits on size, and adds the tables of the ops that it reaches.
fn admit(program: &mut Program, check: impl FnOnce(&mut Instances) -> Checked<()>) -> Checked<()> {
    let mut instances = Instances::new(program);
    check(&mut instances)?;
    let reached = instances.ops;
    add_tables(program, reached);
    Ok(())
}

/// The parameters of a goal about every instance of a callee, and the types at which the goal calls it. Those are new
/// atoms where the callee takes only types.
fn generic(program: &mut Program, callee: Callee, atoms: &mut FxHashMap<Type, Type>) -> (Parameters, Vec<Type>) {
    let params = program.parameters(Target::Callee(callee)).clone();
    if params.in_brackets() == 0 && matches!(callee, Callee::Proc(_)) {
        let atom = |&param: &Type| *atoms.entry(param).or_insert_with(|| new_atom(program, param));
        return (Parameters::default(), params.types.iter().map(atom).collect());
    }
    (params.clone(), params.types)
}

/// The statement that calls `callee` with as many of these types and parameters as it takes.
fn call(
    program: &Program,
    callee: Callee,
    types: &[Type],
    given: &Parameters,
) -> impl FnOnce(Var, Var) -> Term + use<> {
    let params = program.parameters(Target::Callee(callee));
    let types = &types[..params.types.len()];
    let numbers = given.own_numbers()[..params.numbers.len()].into();
    let term = program.call(callee, types, &given.maps[..params.maps.len()], numbers);
    let is_plain = params.in_brackets() == 0;
    move |to, from| match &term.kind {
        MorphismKind::Call(_, types, ..) if is_plain => Term::Call { to, callee, types: types.clone(), from },
        _ => Term::Apply { to, term: Box::new(term), from },
    }
}

fn find(program: &Program, name: &str) -> Checked<Callee> {
    let known = program.callee_names().map(|name| &**name);
    let missing = || Diagnostic::new(format!("there is no procedure or op `{name}`")).suggesting(name, known);
    program.callee(name).ok_or_else(missing)
}

fn new_atom(program: &mut Program, parameter: Type) -> Type {
    let mut name = parameter.atom_name().map_or_else(String::new, ToString::to_string);
    while program.atoms.named(&name).is_some() || program.constructors.named(&name).is_some() {
        name.push('\'');
    }
    program.atoms.push(name.as_str().into());
    program.classical.extend(parameter.is_classical().then(|| name.as_str().into()));
    program.atom(&name)
}

/// The inputs and the outputs.
fn signature(program: &Program, callee: Callee, types: &[(Type, Type)]) -> [Ports; 2] {
    match callee {
        Callee::Op(op) => ports_of_map(program[op].source.substitute(types), program[op].target.substitute(types)),
        Callee::Proc(proc) => {
            let body = &program[proc].body;
            let port = |&var: &Var| (body[var].name.clone(), body[var].ty.substitute(types));
            [&body.inputs, &body.outputs].map(|vars| vars.iter().map(port).collect())
        }
    }
}

pub(super) fn ports_of_map(source: Type, target: Type) -> [Ports; 2] {
    [("x", source), ("y", target)]
        .map(|(name, ty)| (ty != Type::unit()).then(|| (name.into(), ty)).into_iter().collect())
}

fn tuple(ports: &[(Name, Type)]) -> Type {
    Type::tuple(&ports.iter().map(|port| port.1).collect::<Vec<_>>())
}

/// `(outputs) = callee(inputs)`, where `call` makes the statement from its result and its argument.
pub(super) fn calling([inputs, outputs]: &[Ports; 2], call: impl FnOnce(Var, Var) -> Term) -> Body {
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
    body.terms.push(call(to, from));
    body.terms.extend(outs.windows(2).rev().map(unpair));
    body.terms.extend(outs.is_empty().then_some(Term::Discard(to)));
    [body.inputs, body.outputs] = [ins, outs].map(|vars| vars.iter().rev().map(|var| var.0).collect());
    body
}
