//! A diagram as statements.

use rustc_hash::FxHashSet;

use super::alternatives;
use super::arms::{Arms, Lines};
use super::expression::{Printer, grouped, tupled};
use super::names::Namer;
use super::printable::{MAX_DEPTH, MAX_NODES, ReadbackError, without_blocks};
use super::scope::{Scope, Spelling};
use super::sugar::Tested;
use crate::language::core::{Type, Variable};
use crate::language::diagram::{DefKind, Diagram, Draft, Gen, Node, Side, Theory, Wire, Wires};
use crate::stack::deep;

/// The longest block that is kept on one line.
const SHORT: usize = 72;
/// How deep a value that stands in for the result of `⊥` may be.
const FILLER_DEPTH: usize = 10;

type Printed<T> = Result<T, ReadbackError>;

/// A block, in braces, that takes `inputs` to `outputs` and denotes the diagram.
pub fn statements(theory: &Theory, diagram: &Diagram, inputs: &[Variable], outputs: &[Variable]) -> Printed<String> {
    let wires = |vars: &[Variable]| vars.iter().flat_map(|var| var.ty.wires()).copied().collect::<Vec<_>>();
    if diagram.validate(theory).ok() != Some(wires(outputs)) || diagram.inputs() != wires(inputs) {
        return Err(ReadbackError::Mistyped);
    }
    let namer = Namer::avoiding(inputs.iter().chain(outputs).map(|var| var.name.to_string()));
    let live = inputs.iter().map(|var| var.name.to_string()).collect();
    let mut printer =
        Printer { theory, namer, live, room: MAX_NODES, depth: 0, failure: None, last_case: None, expects_rest: false };
    let mut scope = printer.scope(diagram, &vec![true; diagram.outputs().len()], outputs)?;
    let (mut lines, mut wires) = (Lines::new(), diagram.input_wires().iter());
    for var in inputs {
        let (name, mut wires) = (var.name.to_string(), wires.by_ref().take(var.ty.width()));
        if var.ty.wires() == [var.ty] {
            wires.for_each(|wire| scope.names[wire.index()] = Some(name.clone()));
        } else {
            printer.live.remove(&name);
            lines.push(format!("{} = {name}", printer.pattern(&mut scope, var.ty, &mut wires)));
        }
    }
    lines.extend(printer.body(scope, outputs)?);
    printer.failure.map_or(Ok(()), Err)?;
    Ok(printer.braced(&lines))
}

fn variable(name: &str, ty: Type) -> Variable {
    Variable { name: name.into(), ty }
}

impl Printer<'_> {
    fn scope(&mut self, diagram: &Diagram, known: &[bool], outputs: &[Variable]) -> Printed<Scope> {
        if self.depth > MAX_DEPTH {
            return Err(ReadbackError::TooLarge);
        }
        let mut scope = Scope::new(self.theory, without_blocks(self.theory, diagram, &mut self.room)?, known);
        let mut port = 0;
        for var in outputs {
            if var.ty.wires() == [var.ty] {
                scope.targets.entry(scope.diagram.outputs()[port]).or_insert_with(|| var.name.to_string());
            }
            port += var.ty.width();
        }
        Ok(scope)
    }

    fn indent(&self, extra: usize) -> String {
        format!("\n{}", "  ".repeat((self.depth + extra).min(30)))
    }

    /// The statements on one line, if they are short.
    fn flat(lines: &[String]) -> Option<String> {
        let short = lines.iter().map(|line| line.len() + 2).sum::<usize>() <= SHORT && !lines.concat().contains('\n');
        short.then(|| if lines.is_empty() { "skip".into() } else { lines.join("; ") })
    }

    fn stacked(&self, lines: &[String], extra: usize) -> String {
        self.indent(extra) + &lines.join(&format!(";{}", self.indent(extra)))
    }

    fn braced(&self, lines: &[String]) -> String {
        let tall = || format!("{{{}{}}}", self.stacked(lines, 1), self.indent(0));
        Self::flat(lines).map_or_else(tall, |flat| format!("{{ {flat} }}"))
    }

    /// The statements of a scope whose inputs have their names, ending with the outputs in `outputs`.
    fn body(&mut self, mut scope: Scope, outputs: &[Variable]) -> Printed<Lines> {
        self.depth += 1;
        let mut lines = Lines::new();
        let unread = scope.diagram.input_wires().iter().filter(|wire| scope.reads[wire.index()] == 0);
        let mut unread: Vec<Wire> = unread.filter(|wire| scope.names[wire.index()].is_some()).collect();
        if scope.diagram.is_bottom() {
            unread = scope.diagram.input_wires().iter().collect();
            self.bottom(&mut scope, &unread, outputs, &mut lines)?;
        } else {
            self.discard(&mut scope, &unread, &mut lines);
            for index in 0..scope.nested.len() {
                if !scope.nested[index] {
                    scope.freed.clear();
                    deep(|| self.statement(&mut scope, index, &mut lines))?;
                    let lent = std::mem::take(&mut scope.lent);
                    self.discard(&mut scope, &lent, &mut lines);
                }
            }
            self.finish(&mut scope, outputs, &mut lines);
        }
        self.depth -= 1;
        Ok(lines)
    }

    fn discard(&mut self, scope: &mut Scope, wires: &[Wire], lines: &mut Lines) {
        let names: Vec<String> = wires.iter().filter_map(|wire| scope.names[wire.index()].take()).collect();
        names.iter().for_each(|name| _ = self.live.remove(name));
        lines.extend((!names.is_empty()).then(|| format!("discard {}", names.join(", "))));
    }

    /// Moves the outputs to their variables, several at once where they trade places.
    fn finish(&mut self, scope: &mut Scope, outputs: &[Variable], lines: &mut Lines) {
        let (wires, mut port) = (scope.diagram.outputs().to_vec(), 0);
        let (mut names, mut values) = (Vec::<String>::new(), Vec::new());
        for var in outputs {
            let own = &wires[port..port + var.ty.width()];
            port += own.len();
            if var.ty.wires() == [var.ty] && scope.names[own[0].index()].as_deref() == Some(&*var.name) {
                continue;
            }
            names.push(var.name.to_string());
            values.push(grouped(var.ty, own.iter().map(|&wire| self.read(scope, wire)).collect()));
            if !names.iter().any(|name| self.live.contains(name)) {
                lines.push(format!("{} = {}", tupled(&names), tupled(&std::mem::take(&mut values))));
                self.live.extend(names.drain(..));
            }
        }
    }

    fn statement(&mut self, scope: &mut Scope, index: usize, lines: &mut Lines) -> Printed<()> {
        let (theory, node) = (self.theory, scope.diagram.node(index));
        let (generator, inputs, outputs): (_, _, Vec<Wire>) =
            (node.generator, node.inputs.to_vec(), node.outputs.iter().collect());
        if let Some(ty) = self.gives(scope, index) {
            let value = self.node(scope, index);
            let pattern = self.pattern(scope, ty, outputs.into_iter());
            let bare = pattern == "*" && !matches!(generator, Gen::Unfold(_));
            lines.push(if bare { value } else { format!("{pattern} = {value}") });
            return Ok(());
        }
        match (generator, generator.def().map(|def| &theory[def].kind)) {
            (_, Some(DefKind::While(body))) => {
                let tested = scope.tested.remove(&index);
                self.repetition(scope, [&inputs, &outputs], body, tested, lines)?;
            }
            (_, Some(DefKind::Case(sum, arms))) => {
                self.case(scope, *sum, &inputs, &outputs, arms.each_ref().map(|arm| &**arm), lines)?;
            }
            (Gen::Assume(side, sum), _) => {
                let kept = theory.inputs(Gen::Inject(side, sum));
                let arms = Side::BOTH.map(|arm| match theory.inputs(Gen::Inject(arm, sum)).to_vec() {
                    types if arm == side => Draft::new(types).finish(Wires::new(0, kept.len()).iter().collect()),
                    types => Diagram::bottom(types, kept),
                });
                self.case(scope, sum, &inputs, &outputs, arms.each_ref(), lines)?;
            }
            _ => return Err(ReadbackError::NeedsMorphism),
        }
        let unread: Vec<Wire> = outputs.into_iter().filter(|wire| scope.reads[wire.index()] == 0).collect();
        self.discard(scope, &unread, lines);
        Ok(())
    }

    /// `⊥`, as a loop that never ends. The outputs are made of whatever inputs or constants have their types.
    fn bottom(&mut self, scope: &mut Scope, inputs: &[Wire], outputs: &[Variable], lines: &mut Lines) -> Printed<()> {
        let guard = self.namer.fresh(Type::bit());
        lines.extend([format!("{guard} = tt"), format!("while {guard} do {{ skip }}"), format!("discard {guard}")]);
        // A variable that the code around still needs was given one read too many.
        let reads = scope.diagram.reads();
        let owned =
            |wire: &Wire| scope.names[wire.index()].is_some() && scope.reads[wire.index()] == reads[wire.index()];
        let mut spare: Vec<Wire> = inputs.iter().copied().filter(owned).collect();
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for var in outputs {
            let mut value = |&ty: &Type| match spare.iter().position(|wire| scope.types[wire.index()] == ty) {
                Some(at) => scope.names[spare.remove(at).index()].clone().inspect(|name| _ = self.live.remove(name)),
                None => self.inhabitant(ty, FILLER_DEPTH),
            };
            let parts = var.ty.wires().iter().map(&mut value).collect::<Option<_>>();
            let value = grouped(var.ty, parts.ok_or(ReadbackError::NeedsMorphism)?);
            if value != *var.name {
                names.push(var.name.to_string());
                values.push(value);
            }
        }
        self.discard(scope, &spare, lines);
        lines.extend((!names.is_empty()).then(|| format!("{} = {}", tupled(&names), tupled(&values))));
        self.live.extend(outputs.iter().map(|var| var.name.to_string()));
        Ok(())
    }

    /// A variable that holds the wire, and that a box may consume.
    fn own(&mut self, scope: &mut Scope, wire: Wire, lines: &mut Lines) -> String {
        let value = self.read(scope, wire);
        let name = if scope.names[wire.index()].as_ref() == Some(&value) {
            value
        } else {
            let name = self.namer.fresh(scope.types[wire.index()]);
            lines.push(format!("{name} = {value}"));
            name
        };
        self.live.insert(name.clone());
        name
    }

    /// A `while` or a `for`.
    fn repetition(
        &mut self,
        scope: &mut Scope,
        [inputs, outputs]: [&[Wire]; 2],
        body: &Diagram,
        tested: Option<Tested>,
        lines: &mut Lines,
    ) -> Printed<()> {
        let all = Vec::from_iter(0..inputs.len());
        let (body, ports) = tested.as_ref().map_or((body, &all), |tested| (&tested.round, &tested.carried));
        let range = tested.as_ref().and_then(|tested| tested.range);
        let mut names = vec![String::new(); inputs.len()];
        // Bounds that are variables are only copied, so the loop may take those over. Any other bound may consume one.
        let is_plain = |scope: &Scope, wire| {
            scope.inner(wire).is_none_or(|it| matches!(scope.spellings[it], Spelling::Literal(_)))
        };
        let early = range.filter(|ports| ports.iter().all(|&port| is_plain(scope, inputs[port])));
        let bounds = early.map(|ports| ports.map(|port| self.lend(scope, inputs[port], None)));
        ports.iter().for_each(|&port| names[port] = self.own(scope, inputs[port], lines));
        let carried = Vec::from_iter(ports.iter().map(|&port| variable(&names[port], body.inputs()[port])));
        let mut inner = self.scope(body, &vec![true; carried.len()], &carried)?;
        for &port in ports {
            (inner.names[port], scope.names[outputs[port].index()]) =
                (Some(names[port].clone()), Some(names[port].clone()));
        }
        let head = if let Some(ports) = range {
            let [first, bound] = bounds.unwrap_or_else(|| ports.map(|port| self.lend(scope, inputs[port], None)));
            let counter = self.pattern(&mut inner, Type::nat(), std::iter::once(Wire(ports[0] as u32)));
            format!("for {counter} in {first} .. {bound}")
        } else if let Some(test) = tested.as_ref().and_then(|tested| Scope::expression(self.theory, &tested.test)) {
            format!("while {}", self.over(test, names.into_iter(), None))
        } else {
            format!("while {}", names[0])
        };
        let round = self.body(inner, &carried)?;
        lines.push(format!("{head} do {}", self.braced(&round)));
        Ok(())
    }

    fn case(
        &mut self,
        scope: &mut Scope,
        sum: Type,
        inputs: &[Wire],
        outputs: &[Wire],
        arms: [&Diagram; 2],
        lines: &mut Lines,
    ) -> Printed<()> {
        let is_rest = std::mem::take(&mut self.expects_rest);
        // `if` is a `case` whose arms each rebuild the bit.
        let rebuilt =
            |diagram: &Diagram, side| diagram.nodes().position(|node| node.generator == Gen::Inject(side, sum));
        let alternatives = alternatives(self.theory.program(), &scope.diagram, inputs[0], sum);
        let alternatives = alternatives.filter(|found| !found.1 || scope.inner(inputs[0]).is_some());
        let sugar = sum == Type::bit()
            && alternatives.is_none()
            && !is_rest
            && Side::BOTH.iter().all(|&side| rebuilt(arms[side], side).is_some() && !arms[side].is_bottom());
        let is_condition = scope.inner(inputs[0]).is_some_and(|source| scope.infix(self.theory, source).is_some());
        let sugar = sugar && !is_condition;
        let scrutinee = if sugar { self.own(scope, inputs[0], lines) } else { self.read(scope, inputs[0]) };
        // An arm consumes a variable that the box reads last and once. It copies any other.
        let (mut context, mut seen) = (Vec::new(), FxHashSet::default());
        let shared: FxHashSet<Wire> = inputs[1..].iter().copied().filter(|&wire| !seen.insert(wire)).collect();
        for &wire in &inputs[1..] {
            let name = scope.names[wire.index()].clone().unwrap_or_default();
            let kept = shared.contains(&wire) || scope.reads[wire.index()] > 1;
            if kept {
                scope.reads[wire.index()] -= 1
            } else {
                _ = self.read(scope, wire)
            }
            context.push((name, kept));
        }
        if sugar {
            self.live.remove(&scrutinee);
            scope.freed.entry(sum).or_default().push(scrutinee.clone());
        }
        let mut results = Vec::new();
        for (port, &wire) in outputs.iter().enumerate() {
            let passed = |arm: &&Diagram| (arm.outputs()[port].index() + context.len()).checked_sub(arm.inputs().len());
            let wish = arms.iter().find_map(|arm| context.get(passed(arm)?)).map(|(name, _)| name);
            results.push(variable(&self.bind(scope, wire, wish), scope.types[wire.index()]));
        }
        let known: Vec<bool> = outputs.iter().map(|wire| scope.expected[wire.index()]).collect();
        let mut printed: [(String, Lines); 2] = Default::default();
        let mut rest = None;
        for side in Side::BOTH {
            results.iter().for_each(|var| _ = self.live.remove(&*var.name));
            let mut arm = self.scope(arms[side], &known, &results)?;
            let width = arm.diagram.inputs().len() - context.len();
            for (port, (name, kept)) in context.iter().enumerate() {
                self.live.insert(name.clone());
                arm.names[width + port] = Some(name.clone());
                arm.reads[width + port] += u32::from(*kept);
            }
            let summand = sum.summands().map_or(sum, |summands| summands[side]);
            let pattern = self.pattern(&mut arm, summand, (0..width as u32).map(Wire));
            let mut first = Lines::new();
            if let Some(index) = rebuilt(&arm.diagram, side)
                && sugar
            {
                let wire = arm.diagram.node(index).outputs.at(0);
                (arm.nested[index], arm.names[wire.index()]) = (true, Some(scrutinee.clone()));
                self.live.insert(scrutinee.clone());
                if arm.reads[wire.index()] == 0 || arm.diagram.is_bottom() {
                    self.discard(&mut arm, &[wire], &mut first);
                }
            }
            // An arm that only tells the remaining constructors apart continues this `case`.
            let is_case_on_summand = |node: Node| {
                node.inputs.first() == Some(&Wire(0))
                    && node.generator.def().is_some_and(|def| matches!(self.theory[def].kind, DefKind::Case(..)))
            };
            let continues = side == Side::Right
                && (is_rest || alternatives.is_some())
                && width == 1
                && arm.diagram.nodes().len() == 1
                && arm.diagram.nodes().all(is_case_on_summand);
            self.expects_rest = continues;
            let extra = usize::from(!sugar);
            self.depth = self.depth + extra - 2 * usize::from(continues);
            first.extend(self.body(arm, &results)?);
            self.depth = self.depth + 2 * usize::from(continues) - extra;
            rest = self.last_case.take().filter(|inner| continues && first.len() == 1 && inner.scrutinee == pattern);
            printed[side] = (pattern, first);
        }
        let case = Arms { scrutinee, sum, arms: printed, rest };
        lines.push(match alternatives {
            _ if sugar || is_condition => self.conditional(&case.scrutinee, &case.arms),
            Some((constructors, is_unfolded)) => {
                let folded = if is_unfolded { case.scrutinee.strip_prefix("unfold ") } else { None };
                self.arms(folded.unwrap_or(&case.scrutinee), &case.named(constructors, 0))
            }
            None => {
                let arm = |side: Side| {
                    (format!("{} {}", ["left", "right"][side], case.arms[side].0), case.arms[side].1.clone())
                };
                self.arms(&case.scrutinee, &Side::BOTH.map(arm))
            }
        });
        self.last_case = is_rest.then(|| Box::new(case));
        let spent = inputs[1..].iter().filter(|wire| shared.contains(*wire) && scope.reads[wire.index()] == 0);
        self.discard(scope, &spent.copied().collect::<Vec<_>>(), lines);
        Ok(())
    }

    fn conditional(&self, guard: &str, [(_, otherwise), (_, then)]: &[(String, Lines); 2]) -> String {
        let otherwise = if otherwise.is_empty() { String::new() } else { format!(" else {}", self.braced(otherwise)) };
        format!("if {guard} then {}{otherwise}", self.braced(then))
    }

    fn arms(&self, scrutinee: &str, arms: &[(String, Lines)]) -> String {
        let arm = |(pattern, lines): &(String, Lines)| {
            format!(
                "{pattern} ->{}",
                Self::flat(lines).map_or_else(|| self.stacked(lines, 2), |flat| format!(" {flat}"))
            )
        };
        let arms = Vec::from_iter(arms.iter().map(arm));
        let line = arms.join(" | ");
        if line.len() <= SHORT + "left  | right ".len() && !line.contains('\n') {
            return format!("case {scrutinee} of {{ {line} }}");
        }
        let (inner, outer) = (self.indent(1), self.indent(0));
        format!("case {scrutinee} of {{{inner}{}{outer}}}", arms.join(&format!("{outer}| ")))
    }
}
