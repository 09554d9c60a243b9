//! Runs the statements of a file and of its imports, in order.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Argument, Parser, Statement, Step, Target, Term, Token, goal_name};
use super::scope::{Place, Table, ambiguous};
use super::steps::{Chains, FillHole, Link, Written};
use super::terms::{TermId, Terms};
use super::wires::{Typed, parallel, same_ends};
use super::write::{self, Programs};
use crate::language::core::{
    Citation, Claim, ClaimId, Hint, Justification, Look, Name, Op, OpId, OpKind, Parameters, Proc, Program, Provenance,
    Qualifier, Relation, Role, Script, Sides, Type,
};
use crate::language::diagram::{Diagram, Gen, Side};
use crate::language::source::{Diagnostic, FileId, Source, Span, identity, limits, suggest};
use crate::semantics::model::values::atom_name;
use crate::stack::deep;

type Loaded<T> = Result<T, Diagnostic>;

/// How a term got its name.
enum Naming {
    Generator,
    /// By a `let` or a renaming, in a namespace whose name is this long.
    Let(usize),
}

pub struct Loader {
    /// It is shared only while a hole is being filled.
    program: Arc<Program>,
    fill: FillHole,
    script: Script,
    place: Place,
    terms: Terms,
    namings: FxHashMap<TermId, Naming>,
    /// What the renamings of the imports that are being read stand for.
    arguments: Vec<TermId>,
    programs: Programs,
    rules: Table<ClaimId>,
    /// The two sides of each claim.
    equations: Vec<[Diagram; 2]>,
    /// The rules whose names end in `_def`, which `simp` unfolds.
    definitions: Vec<ClaimId>,
    /// The ops that the root file declares.
    own_ops: FxHashSet<OpId>,
    /// The files being read, outermost first, each with its name in messages.
    open: Vec<(PathBuf, String)>,
    /// Each file that has been imported, with the namespace that it went into.
    seen: FxHashMap<(PathBuf, String), FileId>,
}

impl Loader {
    pub fn new(fill: FillHole) -> Loader {
        Loader {
            fill,
            program: Arc::default(),
            script: Script::default(),
            place: Place::default(),
            terms: Terms::new(),
            namings: FxHashMap::default(),
            arguments: Vec::new(),
            programs: Programs::default(),
            rules: Table::new(),
            equations: Vec::new(),
            definitions: Vec::new(),
            own_ops: FxHashSet::default(),
            open: Vec::new(),
            seen: FxHashMap::default(),
        }
    }

    pub fn into_program(self) -> Program {
        let mut program = Program { script: Some(self.script), ..Arc::unwrap_or_clone(self.program) };
        program.atoms = self.terms.atoms.into_iter().filter_map(atom_name).map(Name::from).collect();
        let (mut ops, mut procs, mut claims) = (program.ops.take(), program.procs.take(), program.claims.take());
        let names = ops.iter_mut().zip(0..).map(|(op, id)| (&mut op.name, self.own_ops.contains(&OpId(id))));
        make_distinct(names.chain(procs.iter_mut().map(|proc| (&mut proc.name, true))).collect());
        make_distinct(claims.iter_mut().map(|claim| (&mut claim.name, claim.provenance == Provenance::Own)).collect());
        program.ops.extend(ops);
        program.procs.extend(procs);
        program.claims.extend(claims);
        program
    }

    /// The files that it has tried to import.
    pub fn imports(self) -> impl Iterator<Item = PathBuf> {
        self.seen.into_keys().map(|(path, _)| path)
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
        self.place.prefix.clone() + name
    }

    fn statement(&mut self, statement: Statement, path: &Path) -> Loaded<()> {
        match statement {
            Statement::Gen { name, ends, colours } => {
                let ends = ends.map(|types| self.terms.types(&types));
                self.generator(name, ends, colours, true).map(drop)
            }
            Statement::Let { name, term } => {
                let term = self.terms.translate(&self.place, &term)?;
                if self.place.file == FileId::ROOT && self.terms.table.own(&self.place, name.text).is_none() {
                    let body = self.programs.body(&self.program, &term.clone().at(&term.ends()[0]));
                    let proc = Proc {
                        name: name.text.into(),
                        params: Parameters::default(),
                        body,
                        is_def: false,
                        source: None,
                    };
                    Arc::make_mut(&mut self.program).procs.push(proc);
                }
                self.name_term(name.text, term, name.span).map(drop)
            }
            Statement::Def { name, term, colours } => {
                let right = self.terms.translate(&self.place, &term)?;
                let ends = right.ends();
                // Two definitions of one generator would equate their right sides.
                let rule = format!("{}_def", name.text);
                let is_first = matches!(self.rules.get(&self.place, &rule, false), Ok(None));
                if !is_first && self.term(name.text).is_some_and(|known| self.is_argument(name.text, known)) {
                    return Err(already_a("rule", &self.qualified(&rule), name.span));
                }
                let left = self.generator(name, ends.clone(), colours, is_first)?;
                let sides = [self.terms[left].clone(), right].map(|side| side.at(&ends[0]));
                self.claim(&rule, name.span, Role::Axiom, sides, Relation::Equal).map(drop)
            }
            Statement::Rule { name, sides: (sides, relation) } => {
                let (sides, _) = self.equation(&sides, &[])?;
                self.claim(name.text, name.span, Role::Axiom, sides, relation).map(drop)
            }
            Statement::Rewrite { name, converse, first, steps } => self.rewrite(name, converse, &first, &steps),
            Statement::Theorem { name, sides: (sides, relation), steps, last_line } => {
                let (sides, written) = self.equation(&sides, &steps)?;
                let chains = Chains::new(&self.program, self.fill, sides.clone(), written, |size| {
                    self.terms.spend(size, name.span)
                })?;
                let goal = self.claim(name.text, name.span, Role::Goal, sides, relation)?;
                self.script.theorems.insert(goal);
                self.record(goal, chains.into_joined(last_line), name.span)
            }
            Statement::Show { name } if self.means_refl(name.text) => Ok(()),
            Statement::Show { name } => {
                self.rule(name.text).map(drop).map_err(|why| Diagnostic::new(why).at(name.span, "here"))
            }
            Statement::Import { module, alias, renamings } => {
                let namespace = alias.map(|alias| format!("{}.", alias.text)).unwrap_or_default();
                let outer_arguments = self.arguments.len();
                let mut renamed = Vec::new();
                for (name, term) in renamings {
                    let (qualified, term) = (namespace.clone() + name.text, self.terms.translate(&self.place, &term)?);
                    let argument = self.name_term(&qualified, term, name.span)?;
                    self.arguments.push(argument);
                    renamed.push((qualified, argument, name.span));
                }
                let file = deep(|| self.import(module, self.qualified(&namespace), path))?;
                self.arguments.truncate(outer_arguments);
                // A file is read into a namespace once, so a later import cannot rename what is in it.
                for (name, argument, span) in renamed {
                    if self.terms.table.get_in(file, &self.place, &name).is_some_and(|term| term != argument) {
                        let help = "the file has been imported already; use `as` to import it again";
                        return Err(already_a("term", &self.qualified(&name), span).help(help));
                    }
                }
                Ok(())
            }
        }
    }

    /// The named term that a name would mean here.
    fn term(&self, name: &str) -> Option<TermId> {
        self.terms.table.get(&self.place, name, false).ok().flatten()
    }

    /// Whether an importer asked for `term` to stand for a generator of this file: by a renaming, or by giving a name
    /// inside the file's namespace.
    fn is_argument(&self, name: &str, term: TermId) -> bool {
        let from_outside = matches!(self.namings[&term], Naming::Let(namespace) if namespace < self.place.prefix.len());
        self.terms.table.own(&self.place, name).is_some() || from_outside || self.arguments.contains(&term)
    }

    fn name_term(&mut self, name: &str, term: Typed, span: Span) -> Loaded<TermId> {
        self.terms.spend(self.place.prefix.len() + name.len(), span)?;
        let named = match self.term(name) {
            Some(known) if self.terms[known] == term => known,
            Some(known) if self.is_argument(name, known) => return Err(already_a("term", &self.qualified(name), span)),
            _ => self.terms.add(term),
        };
        self.namings.entry(named).or_insert(Naming::Let(self.place.prefix.len()));
        self.terms.table.declare(&self.place, name, named);
        Ok(named)
    }

    /// The term that a `gen` declares: an argument of the import, or a new op. If it `may_share`, it is also a
    /// generator of this name and type that any file has, or such a term that this file has imported.
    fn generator(
        &mut self,
        name: Token,
        [inputs, outputs]: [Vec<Type>; 2],
        colours: Option<[u32; 2]>,
        may_share: bool,
    ) -> Loaded<TermId> {
        self.terms.spend(1 + inputs.len() + outputs.len(), name.span)?;
        let op = OpId(self.program.ops.len() as u32);
        let mut draft = self.terms.draft(inputs.len());
        let results = draft.push(Gen::Op(op), draft.input_wires().iter(), outputs.len());
        let new = Typed {
            diagram: draft.finish(results.iter().collect()),
            inputs: inputs.iter().copied().map(Some).collect(),
            outputs: outputs.iter().copied().map(Some).collect(),
        };
        let qualified = self.qualified(name.text);
        if let Some(known) = self.term(name.text) {
            let fits = same_ends(&self.terms[known], &format!("the earlier `{qualified}`"), &new, name.span);
            let is_imported = self.terms.table.get_in(self.place.file, &self.place, name.text) == Some(known);
            let is_shared =
                may_share && fits.is_ok() && (is_imported || matches!(self.namings[&known], Naming::Generator));
            if is_shared || self.is_argument(name.text, known) {
                fits?;
                self.terms.table.declare(&self.place, name.text, known);
                return Ok(known);
            } else if may_share && fits.is_ok() {
                let file = self.open.last().map_or("", |open| &open.1);
                self.script.remarks.push(format!(
                    "the `{qualified}` of {file} is its own generator; only a renaming in the import replaces it"
                ));
            }
        }
        self.terms.spend(qualified.len(), name.span)?;
        let [source, target] = [inputs, outputs].map(|types| Type::tuple(&types));
        let ops = &mut Arc::make_mut(&mut self.program).ops;
        ops.push(Op {
            name: qualified.into(),
            params: Parameters::default(),
            source,
            target,
            qualifier: Qualifier::Any,
            kind: OpKind::Declared,
        });
        let look = colours.map(|[fill, ink]| Look { fill: Some(fill), ink: Some(ink), ..Look::default() });
        let program = Arc::make_mut(&mut self.program);
        program.looks.extend(look.map(|look| (program.ops[op.0 as usize].name.clone(), look)));
        self.own_ops.extend((self.place.file == FileId::ROOT).then_some(op));
        let term = self.terms.add(new);
        self.namings.insert(term, Naming::Generator);
        self.terms.table.declare(&self.place, name.text, term);
        Ok(term)
    }

    fn claim(
        &mut self,
        name: &str,
        span: Span,
        role: Role,
        sides: [Diagram; 2],
        relation: Relation,
    ) -> Loaded<ClaimId> {
        let qualified = self.qualified(name);
        let id = ClaimId(self.program.claims.len() as u32);
        self.terms.spend(qualified.len(), span)?;
        if self.rules.declare(&self.place, name, id).is_some() {
            return Err(already_a("rule", &qualified, span));
        }
        self.definitions.extend((name.ends_with("_def") && !name.starts_with('-')).then_some(id));
        let bodies = Sides::Programs(Box::new(sides.each_ref().map(|side| self.programs.body(&self.program, side))));
        let provenance = if self.place.file == FileId::ROOT { Provenance::Own } else { Provenance::Imported };
        let claim =
            Claim { role, provenance, relation, ..Claim::posed(qualified.into(), Parameters::default(), bodies) };
        Arc::make_mut(&mut self.program).claims.push(claim);
        self.equations.push(sides);
        Ok(id)
    }

    fn rule(&self, name: &str) -> Result<ClaimId, String> {
        self.rules.get(&self.place, name, false).map_err(|_| ambiguous(name))?.ok_or_else(|| {
            let nearest = suggest(name, self.rules.names(&self.place));
            let hint = nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default();
            format!("there is no rule `{name}` before this{hint}")
        })
    }

    /// Whether a name is that of the built-in rule that changes nothing.
    fn means_refl(&self, name: &str) -> bool {
        name == "refl" && matches!(self.rules.get(&self.place, name, true), Ok(None))
    }

    fn tactic(&self, step: &Step) -> Result<Justification, String> {
        let cite = |argument: &Argument| {
            let (claim, reversed) = (self.rule(argument.name)?, argument.sign == Some('-'));
            // An inequality goes backwards only by its converse, if a rewrite has stated that.
            let needs_converse = reversed && !self.program[claim].is_equation();
            let converse = needs_converse.then(|| self.rule(&format!("-{}", argument.name)).ok()).flatten();
            Ok(converse.map_or(Citation { claim, reversed }, |claim| Citation { claim, reversed: false }))
        };
        let (flags, rules): (Vec<&Argument>, Vec<_>) =
            step.arguments.iter().partition(|argument| argument.sign == Some('+'));
        match (step.tactic, &rules[..]) {
            ("refl", _) => Ok(Justification::Refl),
            ("rule", [rule, ..]) if self.means_refl(rule.name) => Ok(Justification::Refl),
            ("rule", [rule, ..]) => match cite(rule)? {
                cited if step.relation.is_equal() && !self.program[cited.claim].is_equation() => {
                    Err(format!("`{}` is an inequality, so it needs a step with `<=`", rule.name))
                }
                cited => Ok(Justification::Rule(cited)),
            },
            ("rule", []) => Err("`rule` needs the name of a rule".into()),
            ("simp", _) => {
                let rules = rules.into_iter().filter(|rule| !self.means_refl(rule.name));
                let rules: Vec<Citation> = rules.map(cite).collect::<Result<_, String>>()?;
                let definitions = if flags.iter().any(|flag| flag.name == "nodefs") {
                    rules.iter().copied().filter(|rule| self.definitions.contains(&rule.claim)).collect()
                } else {
                    self.definitions.iter().map(|&claim| Citation { claim, reversed: false }).collect()
                };
                Ok(Justification::Simp { rules, definitions })
            }
            (other, _) => Err(format!("there is no tactic `{other}`; the tactics are refl, rule and simp")),
        }
    }

    fn equation(&mut self, [left, right]: &[Term; 2], steps: &[Step]) -> Loaded<([Diagram; 2], Vec<Written>)> {
        self.parallel_terms(left, "the left side", Some(right), steps)
    }

    /// The sides of an equation and the steps of its proof, all at one type. With no `right`, both sides are `left`.
    fn parallel_terms(
        &mut self,
        left: &Term,
        what: &str,
        right: Option<&Term>,
        steps: &[Step],
    ) -> Loaded<([Diagram; 2], Vec<Written>)> {
        let first = self.terms.translate(&self.place, left)?;
        let in_steps =
            steps.iter().filter_map(|step| if let Target::Term(term) = &step.target { Some(term) } else { None });
        let others =
            right.into_iter().chain(in_steps).map(|term| Ok((self.terms.translate(&self.place, term)?, term.span)));
        let others = others.collect::<Loaded<Vec<_>>>()?;
        let inputs = parallel(&first, what, others.iter().map(|(term, span)| (term, *span)))?;
        let first = first.at(&inputs);
        let mut others = others.into_iter().map(|(term, _)| term.at(&inputs));
        let second = right.and_then(|_| others.next()).unwrap_or_else(|| first.clone());
        let mut written = Vec::new();
        for step in steps {
            self.terms.spend(if step.tactic == "simp" { self.definitions.len() } else { 0 }, left.span)?;
            let target = match step.target {
                Target::Term(_) => Target::Term(others.next().unwrap_or_default()),
                Target::Hole => Target::Hole,
                Target::Result => Target::Result,
                Target::Side(side) => Target::Side(side),
            };
            let tactic = self.tactic(step).unwrap_or_else(Justification::Invalid);
            written.push(Written { line: step.line, side: step.side, target, tactic });
        }
        Ok(([first, second], written))
    }

    fn rewrite(&mut self, name: Token, converse: bool, first: &Term, steps: &[Step]) -> Loaded<()> {
        let (starts, written) = self.parallel_terms(first, "the first term", None, steps)?;
        // With no step it only shows a term, and states nothing.
        if written.is_empty() {
            return Ok(());
        }
        let first = starts[0].clone();
        let chains = Chains::new(&self.program, self.fill, starts, written, |size| self.terms.spend(size, name.span))?;
        let sides = [first, chains.end(Side::Left).clone()];
        let mut is_unstated = chains.is_unfinished;
        let mut links = chains.into_left();
        if converse && let Err(why) = self.is_converse(name.text, &sides) {
            links.push(Link {
                line: name.line,
                term: sides[1].clone(),
                tactic: Justification::Invalid(why),
                filled: false,
            });
            is_unstated = true;
        }
        let relation = steps.iter().map(|step| step.relation).find(|it| !it.is_equal()).unwrap_or_default();
        let goal = self.claim(&goal_name(name, converse), name.span, Role::Goal, sides, relation)?;
        self.script.unstated.extend(is_unstated.then_some(goal));
        self.record(goal, links, name.span)
    }

    fn is_converse(&self, rule: &str, [left, right]: &[Diagram; 2]) -> Result<(), String> {
        let stated = &self.equations[self.rule(rule)?.0 as usize];
        let agrees = stated.iter().zip([right, left]).all(|(theirs, ours)| theirs.canonical() == ours.canonical());
        if agrees { Ok(()) } else { Err(format!("this does not lead from the right side of `{rule}` to its left")) }
    }

    /// The name of an op here, with a prime if that name means something else.
    fn name_of(&self, op: OpId) -> String {
        let name = &*self.program[op].name;
        let name = name.strip_prefix(&self.place.prefix).unwrap_or(name);
        let is_meant =
            self.term(name).is_some_and(|term| self.terms[term].diagram.sole_generator() == Some(Gen::Op(op)));
        if is_meant { name.into() } else { format!("{name}'") }
    }

    /// Keeps the steps of a goal as its hints.
    fn record(&mut self, goal: ClaimId, links: Vec<Link>, span: Span) -> Loaded<()> {
        let is_hidden = |word| self.terms.table.get(&self.place, word, true).is_ok_and(|own| own.is_some());
        let in_full = ["id", "id0", "sw"].into_iter().any(is_hidden);
        let mut hints = Vec::new();
        for Link { line, term, tactic, filled } in links {
            let filled = filled.then(|| write::term(&self.program, &term, |op| self.name_of(op), in_full));
            self.terms.spend(filled.as_ref().map_or(0, String::len), span)?;
            hints.push(Hint { line, term: self.programs.body(&self.program, &term), tactic, filled });
        }
        self.script.hints.insert(goal, hints);
        Ok(())
    }

    /// Reads a module into the namespace `prefix`, unless it is there already.
    fn import(&mut self, module: Token, prefix: String, importer: &Path) -> Loaded<FileId> {
        let here = |error: Diagnostic| error.at(module.span, "imported here");
        let relative: PathBuf = module.text.split('.').collect();
        let path = importer.parent().unwrap_or(Path::new("")).join(relative).with_extension("chyp");
        let key = (identity(&path), prefix.clone());
        if let Some(first) = self.open.iter().position(|open| open.0 == key.0) {
            let cycle: Vec<&str> = self.open[first..].iter().chain([&self.open[first]]).map(|open| &*open.1).collect();
            let error = Diagnostic::new(format!("the imports form a cycle: {}", cycle.join(" -> ")));
            return Err(here(error).help("move what the files share to another file, and import that from each"));
        }
        let is_new = !self.seen.contains_key(&key);
        let file = *self.seen.entry(key).or_insert_with(|| {
            self.rules.scopes.add_file(false);
            self.terms.table.scopes.add_file(false)
        });
        self.rules.scopes.import(self.place.file, file);
        self.terms.table.scopes.import(self.place.file, file);
        if !is_new {
            return Ok(file);
        } else if self.seen.len() > limits::CHYP_IMPORTS {
            return Err(here(Diagnostic::new(format!("this is over the limit of {} imports", limits::CHYP_IMPORTS))));
        } else if path.exists() && !path.is_file() {
            return Err(here(Diagnostic::new(format!("{} is not a regular file", path.display()))));
        }
        let source = Source::read(&path).map_err(here)?;
        self.terms.spend(source.text().len() / 16, module.span)?;
        let outer = std::mem::replace(&mut self.place, Place { file, prefix });
        self.file(&source, &path)?;
        self.place = outer;
        Ok(file)
    }
}

fn already_a(kind: &str, name: &str, span: Span) -> Diagnostic {
    Diagnostic::new(format!("there is already a {kind} `{name}`")).at(span, "defined again here")
}

/// Primes the names that others hide. Each comes with whether the root file declares it, which gives it precedence.
fn make_distinct(mut names: Vec<(&mut Name, bool)>) {
    names.sort_by_key(|name| !name.1);
    let mut repeats = FxHashMap::<Name, usize>::default();
    for (name, _) in names {
        let primes = repeats.entry(name.clone()).or_default();
        if *primes > 0 {
            *name = format!("{name}{}", "'".repeat(*primes)).into();
        }
        *primes += 1;
    }
}
