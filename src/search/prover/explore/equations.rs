//! Instances of laws that no text in `rules/` gives. A text can be about lists, but not about every inductive type.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sheet::SheetState;
use crate::language::core::Type;
use crate::language::diagram::{DefKind, Diagram, Draft, Equation, Gen, Node, Side, Theory, Wire};
use crate::search::prover::proof::refolding;
use crate::stack::deep;

/// The laws of an inductive type, by name.
pub(super) fn of_inductive(theory: &Theory, ty: Type) -> [(&'static str, Equation); 3] {
    let layer = theory.outputs(Gen::Unfold(ty));
    let mut opened = Draft::new(vec![ty]);
    opened.push(Gen::Unfold(ty), [Wire(0)], layer.len());
    let mut closed = Draft::new(layer.to_vec());
    let whole = closed.push(Gen::Fold(ty), closed.input_wires().iter(), 1);
    let parts = closed.push(Gen::Unfold(ty), whole.iter(), layer.len());
    [
        ("discard_unfold", Equation::new(opened.finish(Vec::new()), Draft::new(vec![ty]).finish(Vec::new()))),
        ("fold_unfold", Equation::new(closed.finish(parts.iter().collect()), Diagram::identity(layer.to_vec()))),
        ("unfold_fold", refolding(theory, ty)),
    ]
}

/// A sheet in a form that does not depend on how its arms and bodies are written. A procedure of a file of laws is written
/// out, since the user's file has no name for it.
pub(super) fn plain(theory: &mut Theory, sheet: &Diagram) -> Diagram {
    let mut part = |node: Node| {
        let def = theory[node.generator.def()?].clone();
        let mut inside = |sheet: &Arc<Diagram>| Arc::new(deep(|| plain(theory, sheet)));
        let kind = match def.kind {
            DefKind::Case(sum, arms) => match arms.each_ref().map(&mut inside) {
                arms if def.inputs.len() > 1 && arms.iter().any(|arm| arm.is_bottom()) => {
                    return distributed(theory, &def.inputs, &arms).map(Arc::new);
                }
                arms => DefKind::Case(sum, arms),
            },
            DefKind::While(body) => DefKind::While(inside(&body)),
            DefKind::Proc(proc, _) => {
                let program = theory.program();
                return program.laws.iter().any(|file| file.declares(&program[proc].name)).then_some(def.body)?;
            }
            _ => return None,
        };
        theory.intern(kind).ok().map(|def| Arc::new(theory.alone(Gen::Box(def))))
    };
    let sheet = sheet.with_replaced(|_, node| part(node));
    if sheet.is_bottom() { theory.bottom_like(&sheet) } else { sheet.canonical() }
}

/// A test as the two boxes of `d ; [f, g]`. Only a morphism term can spell `⊥`, and that is what one is read as.
fn distributed(theory: &mut Theory, inputs: &[Type], arms: &[Arc<Diagram>; 2]) -> Option<Diagram> {
    let (&sum, context) = inputs.split_first()?;
    let parts = sum.summands()?.map(|summand| Type::tensor(Type::tuple(context), summand));
    let (spread, outputs) = (Type::sum(parts[0], parts[1]), arms[0].outputs().len());
    // An arm has its summand first, and `d` puts that last.
    let turned = |draft: &Draft, by: usize| {
        let mut wires = Vec::from_iter(draft.input_wires().iter());
        wires.rotate_left(by);
        wires
    };
    let injections = Side::BOTH.map(|side| {
        let mut draft = Draft::new(arms[side].inputs().to_vec());
        let built = draft.push(Gen::Inject(side, spread), turned(&draft, parts[side].width() - context.len()), 1);
        Arc::new(draft.finish(built.iter().collect()))
    });
    let arms = Side::BOTH.map(|side| {
        let mut draft = Draft::new(parts[side].wires().to_vec());
        let results = draft.inline(&arms[side], turned(&draft, context.len()));
        Arc::new(draft.finish(results).canonical())
    });
    let [d, copair] =
        [DefKind::Case(sum, injections), DefKind::Case(spread, arms)].map(|kind| theory.intern(kind).ok());
    let mut draft = Draft::new(inputs.to_vec());
    let either = draft.push(Gen::Box(d?), draft.input_wires().iter(), 1);
    let results = draft.push(Gen::Box(copair?), either.iter(), outputs);
    Some(draft.finish(results.iter().collect()))
}

/// An instance of a law, whose side `from` has the boxes of `sheet` in place of those that are only written differently.
pub(super) fn fitted(theory: &mut Theory, law: &Equation, from: Side, sheet: &Diagram) -> Equation {
    let mut spellings = FxHashMap::default();
    for node in sheet.nodes().filter(|node| node.generator.def().is_some()) {
        let own = Arc::new(theory.alone(node.generator));
        spellings.extend(plain(theory, &own).only_node().map(|generator| (generator, own)));
    }
    let mut sides = law.0.each_ref().map(|side| plain(theory, side));
    sides[from] = sides[from].with_replaced(|_, node| spellings.get(&node.generator).cloned());
    Equation(sides.map(Arc::new))
}

/// `[left ; f, right ; f] = f`, if the arms of this copair have that form.
pub(super) fn joining(theory: &Theory, copair: Gen) -> Option<Equation> {
    let DefKind::Case(ty, arms) = &theory[copair.def()?].kind else { return None };
    let injection = Gen::Inject(Side::Left, *ty);
    let arm = &arms[Side::Left];
    let width = theory.inputs(injection).len();
    // The guess is the left arm, reading the sum wherever it builds that again.
    let mut draft = Draft::new(theory.inputs(copair).to_vec());
    let mut image: Vec<Option<Wire>> = vec![None; width];
    image.extend(draft.input_wires().iter().skip(1).map(Some));
    for node in arm.nodes() {
        if node.generator == injection && node.inputs.iter().map(|wire| wire.index()).eq(0..width) {
            image.push(Some(Wire(0)));
        } else {
            let inputs: Vec<Wire> = node.inputs.iter().map(|wire| image[wire.index()]).collect::<Option<_>>()?;
            image.extend(draft.push(node.generator, inputs, node.outputs.len()).iter().map(Some));
        }
    }
    let guess = draft.finish(arm.outputs().iter().map(|wire| image[wire.index()]).collect::<Option<_>>()?);
    guess.validate(theory).ok()?;
    let mut sheet = SheetState::new(theory, &guess);
    let agrees = |side| sheet.case(theory, side).is_some_and(|case| case.canonical() == arms[side].canonical());
    Side::BOTH.into_iter().all(agrees).then(|| Equation::new(theory.alone(copair), guess))
}
