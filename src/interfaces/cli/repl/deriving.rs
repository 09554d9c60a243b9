//! The commands that work on the current diagram.

use std::ops::Range;
use std::path::Path;

use super::{Done, Repl, decide, say};
use crate::budget::{self, Budget};
use crate::interfaces::cli::deciding::Options;
use crate::interfaces::cli::{Target, find, print, write_source};
use crate::interfaces::repl::{Derivation, Listing, Start, appended};
use crate::language::core::{Callee, Name, Role};
use crate::language::diagram::Side;
use crate::language::source::{Diagnostic, Source};
use crate::readers::syntax::{Parser, Symbols};
use crate::search::prover::explore::{INLINE, Wanted};
use crate::search::prover::{Extent, Library};

/// The most matches that are listed without `--all`.
const LISTED: usize = 30;
/// The most merges of one `saturate`, beside those that lead to the smallest member.
const MERGES: usize = 200;

fn no_diagram() -> Diagnostic {
    Diagnostic::new("there is no current diagram").help("choose one with `pick NAME`; `help pick` shows other ways")
}

/// The index of the match with this number.
fn index(number: usize, count: usize) -> Result<usize, Diagnostic> {
    number.checked_sub(1).filter(|&at| at < count).ok_or_else(|| {
        let error = Diagnostic::new(format!("there is no match {number}"));
        error.help(if count == 0 { "nothing matches".into() } else { format!("they are numbered from 1 to {count}") })
    })
}

impl Repl {
    pub(super) fn derivation(&self) -> Result<&Derivation, Diagnostic> {
        self.derivation.as_ref().ok_or_else(no_diagram)
    }

    pub(super) fn start(&mut self, start: Start) -> Done {
        self.derivation = Some(Derivation::new(&self.workspace, start)?);
        self.moved()
    }

    pub(super) fn pick(&mut self, name: &str, side: Option<Side>) -> Done {
        if let (Ok(number), None) = (name.parse(), side) {
            return self.pick_member(number);
        }
        let program = self.workspace.program().clone();
        // Goals and procedures have separate names, and a side says which is meant.
        let claim = program.claim(name).filter(|_| side.is_some()).map(Target::Claim);
        let callee = match claim.map_or_else(|| find(&program, name), Ok)? {
            Target::Claim(_) => return self.start(Start::Side(name.into(), side.unwrap_or(Side::Left))),
            Target::Callee(_) if side.is_some() => {
                return Err(Diagnostic::new(format!("`{name}` is not a goal or an axiom, so it has no sides")).into());
            }
            Target::Callee(callee) => callee,
        };
        let (start, atoms) = Start::call(&program, callee);
        for atom in atoms {
            self.declare(&format!("atom {atom}"))?;
        }
        let mut derivation = Derivation::new(&self.workspace, start)?;
        // The derivation starts from the call, so that a saved goal is about the procedure; its body is one step on.
        if let Callee::Proc(_) = callee {
            for rule in [INLINE, "unroll"] {
                let listing = derivation.listing(&self.workspace, Wanted::Rule(rule.into()), &Budget::unlimited())?;
                if !listing.moves().is_empty() {
                    derivation.apply(&self.workspace, listing, 0)?;
                    break;
                }
            }
        }
        self.derivation = Some(derivation);
        self.moved()
    }

    pub(super) fn saturate(&mut self, rounds: usize, all: bool, budget: &Budget) -> Done {
        let extent = Extent { rounds, merges: MERGES, may_grow: true };
        let saturated = self.derivation()?.saturated(&self.workspace, extent, budget)?;
        let (merges_shown, members_shown) = if all { (usize::MAX, usize::MAX) } else { (LISTED / 5, LISTED / 2) };
        let mut hidden = saturated.members().len().saturating_sub(members_shown);
        for (heading, merges) in saturated.rounds() {
            print(heading)?;
            merges.iter().take(merges_shown).try_for_each(|merge| print(format_args!("  {merge}")))?;
            hidden += merges.len().saturating_sub(merges_shown);
        }
        print(saturated.class())?;
        for (number, member) in (1..).zip(saturated.members().take(members_shown)) {
            print(format_args!("{number:>3}  {}", member.replace('\n', "\n     ")))?;
        }
        if saturated.members().len() == 0 {
            print("its class has no other member")?;
        } else if hidden > 0 {
            say(format_args!("… and {hidden} more merges and members: `saturate {rounds} --all` lists them"));
        }
        self.saturated = Some(saturated);
        Ok(())
    }

    fn pick_member(&mut self, number: usize) -> Done {
        let error = |help: String| Diagnostic::new(format!("there is no member {number}")).help(help);
        let saturated = self
            .saturated
            .as_ref()
            .ok_or_else(|| error("`saturate` lists those of the current diagram's class".into()))?;
        let count = saturated.members().len();
        let at = index(number, count).map_err(|_| error(format!("`saturate` found {count}")))?;
        print(self.derivation.as_mut().ok_or_else(no_diagram)?.follow(&self.workspace, saturated, at)?)?;
        (self.listed, self.saturated) = (None, None);
        self.announce_arrival()
    }

    fn announce_arrival(&self) -> Done {
        let name = self.derivation()?.arrival(&self.workspace);
        Ok(name.map_or(Ok(()), |name| print(format_args!("this is the other side of `{name}`")))?)
    }

    /// Shows the new current diagram.
    fn moved(&mut self) -> Done {
        (self.listed, self.saturated) = (None, None);
        self.show(None)
    }

    pub(super) fn show(&mut self, number: Option<usize>) -> Done {
        let Some(number) = number else { return Ok(print(self.derivation()?.show())?) };
        let (listing, at) = self.numbered(number)?;
        Ok(print(self.listed.insert(listing).preview(at)?)?)
    }

    /// The last listing, or else a new one, and where the match with this number is in it.
    fn numbered(&mut self, number: usize) -> Result<(Listing, usize), Diagnostic> {
        let listing = self.listed.take().map_or_else(|| self.listing(Wanted::Usual), Ok)?;
        match index(number, listing.moves().len()) {
            Ok(at) => Ok((listing, at)),
            Err(error) => {
                self.listed = Some(listing);
                Err(error)
            }
        }
    }

    /// The matches of a rule, and where the one with this number is among them.
    fn named(&self, rule: &str, number: usize, reversed: bool) -> Result<(Listing, usize), Diagnostic> {
        let listing = self.listing(Wanted::Rule(rule.into()))?;
        let matches: Vec<usize> =
            (0..listing.moves().len()).filter(|&at| !reversed || listing.moves()[at].reversed).collect();
        if matches.is_empty() {
            let direction = if reversed { " reversed" } else { "" };
            return Err(
                Diagnostic::new(format!("`{rule}`{direction} does not match here")).help("`rules` lists what does")
            );
        }
        Ok((listing, matches[index(number, matches.len())?]))
    }

    pub(super) fn listing(&self, wanted: Wanted) -> Result<Listing, Diagnostic> {
        let (derivation, program) = (self.derivation()?, self.workspace.program());
        let laws = || Library::built_in().all().map(|law| &*law.name).chain([INLINE]);
        if let Wanted::Rule(name) = &wanted
            && laws().all(|law| law != &**name)
        {
            let is_conditional_law = || Library::built_in().conditional.iter().any(|law| law.name == *name);
            if program.claim(name).map_or_else(is_conditional_law, |claim| !program[claim].is_equation()) {
                let error = Diagnostic::new(format!(
                    "`{name}` is an inequality or has premises, so it is no step of a derivation"
                ));
                return Err(error.help("`prove` uses it; an equation that is proved so becomes a rule"));
            }
            let claim = program.claim(name).ok_or_else(|| {
                if crate::interfaces::cli::rules::names().any(|law| law == &**name) {
                    return Diagnostic::new(format!("the law `{name}` is not loaded"))
                        .help(format!("`laws {name}` says why"));
                }
                let known = laws().map(|law| -> &str { law }).chain(program.claims.iter().map(|claim| &*claim.name));
                let error = Diagnostic::new(format!("there is no law, axiom or goal `{name}`"));
                error.help("`rules` lists those that match").suggesting(name, known)
            })?;
            if !self.workspace.is_rule(claim) {
                let error = Diagnostic::new(format!("the goal `{name}` has not been proved, so it is no rule"));
                return Err(error.help(format!("try `prove {name}`")));
            }
        }
        derivation.listing(&self.workspace, wanted, &Budget::unlimited())
    }

    pub(super) fn rules(&mut self, name: Option<String>, all: bool) -> Done {
        let listing = self.listing(
            name.as_deref().map_or(if all { Wanted::All } else { Wanted::Usual }, |name| Wanted::Rule(name.into())),
        )?;
        let count = listing.moves().len();
        let shown = if all { count } else { count.min(LISTED) };
        let rows: Vec<[String; 2]> = (0..shown).map(|at| listing.describe(at)).collect();
        let width = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
        for (number, [rule, place]) in (1..).zip(rows) {
            print(format_args!("{number:>3}  {rule:width$}  {place}"))?;
        }
        if count == 0 {
            print(format_args!(
                "{} here",
                name.as_ref().map_or("no rule matches".into(), |it| format!("`{it}` does not match"))
            ))?;
            let program = self.workspace.program();
            if name.is_none() && program.with_role(Role::Goal).any(|goal| !self.workspace.is_rule(goal)) {
                say("a goal is a rule only once `prove` has proved it");
            }
        } else if shown < count {
            say(format_args!("… and {} more: `rules --all` lists them, and `rules NAME` one rule's", count - shown));
        }
        if listing.is_cut_short() {
            say("the diagram is so large that some places were not tried");
        }
        self.listed = Some(listing);
        Ok(())
    }

    pub(super) fn apply(&mut self, rule: &str, number: Option<usize>, reversed: bool) -> Done {
        let (listing, at) = match (rule.parse::<usize>(), number, reversed) {
            (Ok(number), None, false) => self.numbered(number),
            (Ok(_), ..) => Err(Diagnostic::new("a match's number says everything, so it stands alone")),
            (Err(_), ..) => self.named(rule, number.unwrap_or(1), reversed),
        }?;
        let derivation = self.derivation.as_mut().ok_or_else(no_diagram)?;
        derivation.apply(&self.workspace, listing, at)?;
        print(format_args!("= by {}", derivation.last_step().unwrap_or_default()))?;
        self.moved()?;
        self.announce_arrival()
    }

    pub(super) fn undo(&mut self) -> Done {
        if !self.derivation.as_mut().ok_or_else(no_diagram)?.undo() {
            return Err(Diagnostic::new("there is no step to undo").into());
        }
        self.moved()
    }

    /// The goals that the derivation uses, and the proved ones before them, which their own proofs may need.
    fn lemmas(&self, derivation: &Derivation) -> Vec<Name> {
        let program = self.workspace.program();
        let mut proved: Vec<Name> = program
            .with_role(Role::Goal)
            .filter(|&it| self.workspace.is_rule(it))
            .map(|it| program[it].name.clone())
            .collect();
        let last = proved.iter().rposition(|goal| derivation.premises().any(|premise| premise == goal));
        proved.truncate(last.map_or(0, |last| last + 1));
        proved
    }

    pub(super) fn save(&mut self, name: &str, file: Option<&Path>, stepwise: bool, options: &Options) -> Done {
        let (derivation, source) = (self.derivation()?, Source::new("<name>", name));
        Parser::whole(name, &mut Symbols::default(), Parser::name).map_err(|error| error.within(&source))?;
        let steps = derivation.steps();
        let parts: Vec<(Name, Range<usize>)> = match stepwise && steps > 0 {
            true => (1..=steps).map(|step| (format!("{name}_{step}").into(), step - 1..step)).collect(),
            false => vec![(name.into(), 0..steps)],
        };
        let (mut workspace, mut names, mut goals) = (self.workspace.clone(), self.lemmas(derivation), Vec::new());
        for (name, steps) in parts {
            if derivation.premises().any(|premise| *premise == name) {
                return Err(Diagnostic::new(format!("the derivation uses `{name}`"))
                    .help("choose another name")
                    .into());
            }
            let goal = derivation.goal(&self.workspace, &name, steps)?;
            workspace = workspace.declare(&goal)?.workspace;
            goals.push(goal);
            names.retain(|lemma| *lemma != name);
            names.push(name);
        }
        if let Some(path) = file {
            options.spare(&[path.to_owned()])?;
            appended(&workspace, path, &names)?;
        }
        print(goals.join("\n"))?;
        // The lemmas come first, and their verdicts are no news.
        let mut verdicts = 0..;
        let mut sink =
            |verdict| if verdicts.next() < Some(names.len() - goals.len()) { Ok(()) } else { print(verdict) };
        decide(&mut workspace, &names, options, &mut sink)?;
        if budget::is_interrupted() {
            return Err(Diagnostic::new("interrupted").into());
        }
        if let Some(path) = file {
            // The file may have been edited during the proof.
            let text = appended(&workspace, path, &names)?;
            write_source(path, text.as_bytes())?;
            print(format_args!("saved to {}", path.display()))?;
            workspace = workspace.after_writing(path)?;
        }
        self.change(workspace)
    }
}
