//! Runs the statements of a file and of its imports, in order.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::parser::{Argument, Parser, Statement, Step, Term, Token};
use super::terms::{Arity, Terms, arity};
use super::write::{self, Programs};
use crate::diagram::{Diagram, Draft, Gen};
use crate::lang::{Citation, Claim, ClaimId, Hint, Op, OpId, Proc, Program, Role, Script, Sides, Tactic, Type};
use crate::prover::fill_hole;
use crate::source::{Diagnostic, Source, Span, identity, limits, suggest};
use crate::stack::deep;

/// The name of the one atom.
const ATOM: &str = "W";

type Loaded<T> = Result<T, Diagnostic>;

pub struct Loader {
    /// It is shared only while a hole is being filled.
    program: Arc<Program>,
    script: Script,
    terms: Terms,
    programs: Programs,
    rules: IndexMap<String, ClaimId, FxBuildHasher>,
    /// The rules whose names end in `_def`, which `simp` unfolds.
    definitions: Vec<ClaimId>,
    /// The files being read, outermost first, each with its name in messages.
    open: Vec<(PathBuf, String)>,
    /// Each file that has been imported, with the namespace that it went into.
    seen: FxHashSet<(PathBuf, String)>,
}

fn same_arity(found: Arity, wanted: Arity, span: Span, other: &str) -> Loaded<()> {
    let [found, wanted] =
        if found == wanted { return Ok(()) } else { [found, wanted].map(|[ins, outs]| format!("{ins} -> {outs}")) };
    Err(Diagnostic::new(format!("this is {found}, but {other} is {wanted}")).at(span, found))
}

impl Loader {
    pub fn new() -> Loader {
        let atom = Type::atom(ATOM);
        Loader {
            program: Arc::new(Program { atoms: vec![ATOM.into()], ..Program::default() }),
            script: Script::default(),
            terms: Terms::new(atom),
            programs: Programs::new(atom),
            rules: IndexMap::default(),
            definitions: Vec::new(),
            open: Vec::new(),
            seen: FxHashSet::default(),
        }
    }

    pub fn into_program(self) -> Program {
        Program { script: Some(self.script), ..Arc::unwrap_or_clone(self.program) }
    }

    /// The files that it has tried to import.
    pub fn imports(self) -> impl Iterator<Item = PathBuf> {
        self.seen.into_iter().map(|(path, _)| path)
    }

    pub fn file(&mut self, source: &Source, path: &Path) -> Loaded<()> {
        self.open.push((identity(path), source.name().into()));
        let mut parser = Parser::new(source.text());
        while let Some(statement) = parser.statement().map_err(|error| error.within(source))? {
            self.statement(statement, path).map_err(|error| error.within(source))?;
        }
        self.open.pop();
        Ok(())
    }

    fn qualified(&self, name: &str) -> String {
        self.terms.prefix.clone() + name
    }

    fn statement(&mut self, statement: Statement, path: &Path) -> Loaded<()> {
        match statement {
            Statement::Gen { name, arity, colours } => self.generator(name, arity, colours).map(drop),
            Statement::Let { name, term } => {
                let (diagram, qualified) = (self.terms.diagram(&term)?, self.qualified(name.text));
                if self.open.len() == 1 {
                    let proc = Proc { name: name.text.into(), params: Vec::new(), body: self.programs.body(&diagram) };
                    Arc::make_mut(&mut self.program).procs.push(proc);
                }
                self.name_term(qualified, diagram, name.span)
            }
            Statement::Def { name, term, colours } => {
                let right = self.terms.diagram(&term)?;
                let left = self.generator(name, arity(&right), colours)?;
                self.claim(&format!("{}_def", name.text), name.span, Role::Axiom, [&left, &right]).map(drop)
            }
            Statement::Rule { name, sides: [left, right] } => {
                let (span, left, right) = (right.span, self.terms.diagram(&left)?, self.terms.diagram(&right)?);
                same_arity(arity(&right), arity(&left), span, "the left side")?;
                self.claim(name.text, name.span, Role::Axiom, [&left, &right]).map(drop)
            }
            Statement::Rewrite { name, first, steps } => self.rewrite(name, &first, &steps),
            Statement::Show { name } => {
                self.rule(name.text).map(drop).map_err(|why| Diagnostic::new(why).at(name.span, "here"))
            }
            Statement::Import { module, alias, renamings } => {
                let prefix = alias.map_or_else(|| self.qualified(""), |alias| self.qualified(alias.text) + ".");
                for (name, term) in renamings {
                    let diagram = self.terms.diagram(&term)?;
                    self.name_term(prefix.clone() + name.text, diagram, name.span)?;
                }
                let outer = std::mem::replace(&mut self.terms.prefix, prefix);
                deep(|| self.import(module, path))?;
                self.terms.prefix = outer;
                Ok(())
            }
        }
    }

    fn name_term(&mut self, name: String, diagram: Diagram, span: Span) -> Loaded<()> {
        self.terms.spend(name.len(), span)?;
        match self.terms.named.get(&name) {
            Some(known) if **known == diagram => {}
            Some(_) => {
                return Err(Diagnostic::new(format!("there is already a term `{name}`")).at(span, "defined again here"));
            }
            None => _ = self.terms.named.insert(name, Arc::new(diagram)),
        }
        Ok(())
    }

    /// A new op. If the name is a term already, which is how an import renames, it is that term.
    fn generator(&mut self, name: Token, wanted: Arity, colours: Option<[u32; 2]>) -> Loaded<Arc<Diagram>> {
        let qualified = self.qualified(name.text);
        if let Some(known) = self.terms.named.get(&qualified) {
            same_arity(wanted, arity(known), name.span, &format!("the earlier `{qualified}`"))?;
            return Ok(known.clone());
        }
        self.terms.spend(1 + wanted[0] + wanted[1], name.span)?;
        let ([source, target], program) =
            (wanted.map(|width| self.programs.tuple(width)), Arc::make_mut(&mut self.program));
        let op = OpId(program.ops.len() as u32);
        program.ops.push(Op { name: qualified.as_str().into(), source, target, total: false });
        self.script.colours.extend(colours.map(|colours| (op, colours)));
        let mut draft = Draft::new(vec![self.terms.atom; wanted[0]]);
        let outputs = draft.push(Gen::Op(op), draft.input_wires().iter(), wanted[1]);
        self.name_term(qualified.clone(), draft.finish(outputs.iter().collect()), name.span)?;
        Ok(self.terms.named[&qualified].clone())
    }

    fn claim(&mut self, name: &str, span: Span, role: Role, sides: [&Diagram; 2]) -> Loaded<ClaimId> {
        let (name, id) = (self.qualified(name), ClaimId(self.program.claims.len() as u32));
        self.terms.spend(name.len(), span)?;
        if self.rules.insert(name.clone(), id).is_some() {
            return Err(Diagnostic::new(format!("there is already a rule `{name}`")).at(span, "defined again here"));
        }
        self.definitions.extend(name.ends_with("_def").then_some(id));
        let sides = Sides::Programs(Box::new(sides.map(|side| self.programs.body(side))));
        let claim = Claim { name: name.into(), role, imported: self.open.len() > 1, sides };
        Arc::make_mut(&mut self.program).claims.push(claim);
        Ok(id)
    }

    fn rule(&self, name: &str) -> Result<ClaimId, String> {
        self.rules.get(&self.qualified(name)).copied().ok_or_else(|| {
            let nearest = suggest(name, self.rules.keys().filter_map(|known| known.strip_prefix(&self.terms.prefix)));
            let hint = nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default();
            format!("there is no rule `{name}` before this{hint}")
        })
    }

    fn tactic(&self, step: &Step) -> Result<Tactic, String> {
        let cite = |argument: &Argument| {
            Ok(Citation { claim: self.rule(argument.name)?, reversed: argument.sign == Some('-') })
        };
        let (flags, rules): (Vec<&Argument>, Vec<_>) =
            step.arguments.iter().partition(|argument| argument.sign == Some('+'));
        match (step.tactic, &rules[..]) {
            ("refl", _) => Ok(Tactic::Refl),
            ("rule", [rule, ..]) => cite(rule).map(Tactic::Rule),
            ("rule", []) => Err("`rule` needs the name of a rule".into()),
            ("simp", _) => {
                let unfolds = !flags.iter().any(|flag| flag.name == "nodefs");
                let definitions = if unfolds { self.definitions.clone() } else { Vec::new() };
                Ok(Tactic::Simp { rules: rules.into_iter().map(cite).collect::<Result<_, String>>()?, definitions })
            }
            (other, _) => Err(format!("there is no tactic `{other}`; the tactics are refl, rule and simp")),
        }
    }

    fn rewrite(&mut self, name: Token, first: &Term, steps: &[Step]) -> Loaded<()> {
        let (first, mut written) = (self.terms.diagram(first)?, Vec::new());
        for step in steps {
            let diagram = step.term.as_ref().map(|term| self.terms.diagram(term)).transpose()?;
            if let Some((diagram, term)) = diagram.as_ref().zip(step.term.as_ref()) {
                same_arity(arity(diagram), arity(&first), term.span, "the first term")?;
            }
            self.terms.spend(if step.tactic == "simp" { self.definitions.len() } else { 0 }, name.span)?;
            written.push((step.line, diagram, self.tactic(step).unwrap_or_else(Tactic::Invalid)));
        }
        let (mut last, mut hints, mut written) = (first.clone(), Vec::new(), written.into_iter().peekable());
        while let Some((line, diagram, mut tactic)) = written.next() {
            let mut filled = None;
            if let Some(diagram) = diagram {
                last = diagram;
            } else {
                let next = written.peek().and_then(|(_, diagram, tactic)| Some((diagram.as_ref()?, tactic)));
                match fill_hole(&self.program, &last, &tactic, next) {
                    Ok(diagram) => {
                        filled = Some(write::term(&self.program, &diagram, &self.terms.prefix));
                        last = diagram;
                    }
                    Err(why) => tactic = Tactic::Unfilled(why.to_string()),
                }
                self.terms.spend(last.wire_count() + filled.as_ref().map_or(0, String::len), name.span)?;
            }
            hints.push(Hint { line, term: self.programs.body(&last), tactic, filled });
        }
        // With no step it only shows a term, and states nothing.
        if !hints.is_empty() {
            let goal = self.claim(name.text, name.span, Role::Goal, [&first, &last])?;
            self.script.hints.insert(goal, hints);
        }
        Ok(())
    }

    fn import(&mut self, module: Token, importer: &Path) -> Loaded<()> {
        let here = |error: Diagnostic| error.at(module.span, "imported here");
        let relative: PathBuf = module.text.split('.').collect();
        let path = importer.parent().unwrap_or(Path::new("")).join(relative).with_extension("chyp");
        let identity = identity(&path);
        if let Some(first) = self.open.iter().position(|open| open.0 == identity) {
            let cycle: Vec<&str> = self.open[first..].iter().chain([&self.open[first]]).map(|open| &*open.1).collect();
            let error = Diagnostic::new(format!("the imports form a cycle: {}", cycle.join(" -> ")));
            return Err(here(error).help("move what the files share to another file, and import that from each"));
        } else if !self.seen.insert((identity, self.terms.prefix.clone())) {
            return Ok(());
        } else if self.seen.len() > limits::CHYP_IMPORTS {
            return Err(here(Diagnostic::new(format!("this is over the limit of {} imports", limits::CHYP_IMPORTS))));
        } else if path.exists() && !path.is_file() {
            return Err(here(Diagnostic::new(format!("{} is not a regular file", path.display()))));
        }
        let source = Source::read(&path).map_err(here)?;
        self.terms.spend(source.text().len() / 16, module.span)?;
        self.file(&source, &path)
    }
}
