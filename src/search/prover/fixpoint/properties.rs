//! Finds the ops and constructors that can be moved across a loop or a procedure, and its results that are constant.
//!
//! If `tick` commutes with each op of a loop's body, `tick ; loop = loop ; tick` becomes a rule for the rest of the round.

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, Side, Theory};
use crate::search::prover::conjecture::{adopt, induct_on};
use crate::search::prover::proof::{Proof, Rule};

/// A goal with more recursive boxes is left alone.
const BOXES: usize = 8;
/// How many guesses each box is allowed.
const GUESSES: usize = 12;

/// Tells whether it found any.
pub fn find_properties(proof: &mut Proof, goal: LemmaId) -> Result<bool, Exhausted> {
    let reached = proof.reached_by(goal);
    let mut boxes: Vec<DefId> =
        reached.iter().filter(|&&other| proof.is_recursive(other)).filter_map(|other| other.def()).collect();
    if boxes.len() > BOXES {
        return Ok(false);
    }
    boxes.sort_by_cached_key(|&def| proof.theory.reachable_from(Gen::Box(def)).len());
    let moves: Vec<Diagram> = reached.iter().filter_map(|&generator| movable(proof.theory, generator)).collect();
    let known = proof.known.rules.len();
    for def in boxes {
        let commuting = moves.iter().flat_map(|moved| commutations(proof.theory, def, moved));
        let guesses: Vec<Equation> =
            constant_results(proof.theory, def).into_iter().chain(commuting).take(GUESSES).collect();
        for guess in guesses {
            let by_stages = |proof: &mut Proof, _| Ok(induct_on(proof, vec![guess.clone()], &[(def, 1)])?.is_some());
            let Some(Rule { lemma, .. }) = adopt(proof, &guess, by_stages)? else { continue };
            proof.known.premises.push(lemma);
            if !proof.known.properties.contains(&(def, lemma)) {
                proof.known.properties.push((def, lemma));
            }
        }
    }
    Ok(proof.known.rules.len() > known)
}

/// An op or a successor, as a diagram whose first output has the type of its first input.
fn movable(theory: &Theory, generator: Gen) -> Option<Diagram> {
    match generator {
        Gen::Op(_) => {
            let first = theory.inputs(generator).first()?;
            (theory.outputs(generator).first() == Some(first)).then(|| theory.alone(generator))
        }
        Gen::Fold(ty) => {
            let layer = ty.unfolded()?;
            let side = Side::BOTH.into_iter().find(|&side| theory.inputs(Gen::Inject(side, layer)) == [ty])?;
            let mut draft = Draft::new(vec![ty]);
            let injected = draft.push(Gen::Inject(side, layer), draft.input_wires().iter(), 1);
            let folded = draft.push(generator, injected.iter(), 1);
            Some(draft.finish(vec![folded.at(0)]))
        }
        _ => None,
    }
}

/// `moved` on an input of the box equals `moved` on an output, for each two ports of its type.
fn commutations(theory: &Theory, def: DefId, moved: &Diagram) -> Vec<Equation> {
    let inputs = &theory[def].inputs;
    let outputs = &theory[def].outputs;
    let ty = moved.inputs()[0];
    let ports = (0..inputs.len()).flat_map(|from| (0..outputs.len()).map(move |to| (from, to)));
    let ports =
        ports.filter(|&(from, to)| inputs[from] == ty && outputs[to] == ty && (from == to || inputs != outputs));
    let side = |(from, to): (usize, usize), before: bool| {
        let mut draft = Draft::new(inputs.iter().chain(&moved.inputs()[1..]).copied().collect());
        let mut wires: Vec<_> = draft.input_wires().iter().collect();
        let further = wires.split_off(inputs.len());
        let mut results = Vec::new();
        let mut run = |draft: &mut Draft, wire: &mut _| {
            results = draft.inline(moved, [*wire].into_iter().chain(further.iter().copied()));
            *wire = results.remove(0);
        };
        if before {
            run(&mut draft, &mut wires[from]);
        }
        wires = draft.push(Gen::Box(def), wires, outputs.len()).iter().collect();
        if !before {
            run(&mut draft, &mut wires[to]);
        }
        draft.finish([wires, results].concat())
    };
    // As rules, these bring a test forward to where it can be peeled, and put off the rest.
    let is_test = moved.outputs().len() > 1;
    ports.map(|ports| Equation::new(side(ports, !is_test), side(ports, is_test))).collect()
}

/// A result of the box is a constructor with no parts, for each result and each such constructor. A loop's guard is
/// left out, since the search sees that for itself.
fn constant_results(theory: &Theory, def: DefId) -> Vec<Equation> {
    let alone = theory.alone(Gen::Box(def));
    let mut equations = Vec::new();
    let is_loop = matches!(theory[def].kind, DefKind::While(_));
    for (port, &ty) in theory[def].outputs.iter().enumerate().skip(usize::from(is_loop)) {
        let sum = ty.unfolded().unwrap_or(ty);
        for side in Side::BOTH.into_iter().filter(|&side| sum.summands().is_some_and(|parts| parts[side].width() == 0))
        {
            let mut draft = Draft::new(alone.inputs().to_vec());
            let mut results = draft.inline(&alone, alone.input_wires().iter());
            results[port] = draft.push(Gen::Inject(side, sum), [], 1).at(0);
            if sum != ty {
                results[port] = draft.push(Gen::Fold(ty), [results[port]], 1).at(0);
            }
            equations.push(Equation::new(alone.clone(), draft.finish(results)));
        }
    }
    equations
}
