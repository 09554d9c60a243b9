//! `aff draw`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;

use super::deciding::Without;
use super::egraph::Written;
use super::limits::Limits;
use super::picture::write_picture;
use super::steps::{each_step, with_proof};
use super::{Outcome, find, load_for, subject};
use crate::language::source::Diagnostic;
use crate::search::prover::Costs;
use crate::views::draw::{Direction, Engine, Format, Options, Procedures, chain, render};
use crate::views::report::{chains, walk};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff draw quantum.aff teleport -o teleport.svg\n  \
                        aff draw loops.aff unroll --direction down --format tikz\n  \
                        aff draw loops.aff unroll --layout graphviz | dot -Tsvg > unroll.svg\n  \
                        aff draw loops.aff unroll --proof -o proof.tex\n  \
                        aff draw loops.aff unroll --egraph --steps rounds --format svg")]
pub(super) struct Arguments {
    /// The file to read; `-` is standard input
    file: PathBuf,
    /// A procedure, op, goal or axiom; an OpenQASM file needs none
    name: Option<String>,
    /// The file to write, instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Prove the goal, and write a picture of each step to this folder; with --egraph, of each round
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    steps: Option<PathBuf>,
    /// Prove the goal, and draw the proof as chains of diagrams
    #[arg(long, conflicts_with_all = ["steps", "egraph", "simplify"])]
    proof: bool,
    /// With --proof, open each written step into a diagram for each use of an axiom
    #[arg(long, requires = "proof")]
    expand: bool,
    /// Who places the boxes
    #[arg(long, value_enum, default_value_t, conflicts_with_all = ["steps", "proof"])]
    layout: Engine,
    /// Draw the e-graph, as saturation leaves it
    #[arg(long)]
    egraph: bool,
    #[command(flatten)]
    without: Without,
    /// Draw what `aff simplify` makes of it
    #[arg(long, conflicts_with_all = ["steps", "egraph"])]
    simplify: bool,
    #[command(flatten)]
    limits: Limits,
    /// The format [default: by OUT's extension, or else dot]
    #[arg(long)]
    format: Option<Written>,
    /// Which way the wires run
    #[arg(long, value_enum, default_value_t)]
    direction: Direction,
    /// How to show a call of a procedure
    #[arg(long, value_enum, default_value_t)]
    procedures: Procedures,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let output = arguments.output.as_deref().unwrap_or(Path::new("-"));
    super::output::spare([arguments.file.clone()], &arguments.output)?;
    let is_data = arguments.egraph && output.extension().is_some_and(|extension| extension == "json");
    let format = arguments.format.or(is_data.then_some(Written::Json));
    let format = format.map_or_else(|| format_of(output).map(Written::Picture), Ok)?;
    let to_stdout = output == Path::new("-") && arguments.steps.is_none();
    if matches!(format, Written::Picture(Format::Png | Format::Pdf)) && to_stdout && std::io::stdout().is_terminal() {
        return Err(Diagnostic::new("this format is not text").help("name a file with `-o OUT`").into());
    }
    let mut program = Arc::new(load_for(&arguments.file, &arguments.name)?);
    let name = &subject(&program, arguments.name.as_deref())?;
    let (limits, prover) = (&arguments.limits, arguments.without.prover(&program)?);
    if arguments.egraph {
        return super::egraph::draw(
            prover,
            find(&program, name)?,
            limits,
            (output, arguments.steps.as_deref()),
            format,
        );
    }
    let Written::Picture(format) = format else {
        return Err(Diagnostic::new("only an e-graph can be written as JSON").help("add `--egraph`").into());
    };
    let options = Options { direction: arguments.direction, procedures: arguments.procedures, ..Options::default() };
    if arguments.proof || arguments.steps.is_some() {
        return with_proof(prover, name, limits, |theory, goal, proof, budget| {
            let options = &Options { budget, ..options };
            match &arguments.steps {
                Some(folder) => each_step(theory, &walk(theory, goal, proof, true), folder, format, options),
                None => write_picture(
                    output,
                    chains(theory, goal, proof, arguments.expand, options)
                        .and_then(|it| chain::render(&it, &program.claim_labels, format, &budget)),
                ),
            }
        });
    } else if !arguments.without.without.is_empty() {
        return Err(Diagnostic::new("`--without` is for `--egraph`, `--proof` and `--steps`").into());
    }
    drop(prover);
    let mut target = find(&program, name)?;
    if arguments.simplify {
        let simplified = crate::interfaces::simplify::item(&program, name, &Costs::default(), &|| limits.budget())?;
        crate::readers::typing::extend(Arc::make_mut(&mut program), &simplified.text)?;
        target = find(&program, &simplified.name)?;
    }
    let options = Options { budget: arguments.limits.budget(), ..options };
    write_picture(output, render(&program, target, &options, arguments.layout, format))
}

/// The format that a file's extension names; dot if it has none.
pub(super) fn format_of(path: &Path) -> Result<Format, Diagnostic> {
    let Some(extension) = path.extension().map(|extension| extension.to_string_lossy()) else { return Ok(Format::Dot) };
    Format::from_str(&extension, true).map_err(|_| {
        Diagnostic::new(format!("`.{extension}` is not a picture format"))
            .help("use .dot, .svg, .png, .pdf, .tikz or .tex, or choose with `--format`")
    })
}
