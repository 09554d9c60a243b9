//! `aff draw`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;

use super::limits::Limits;
use super::picture::write_picture;
use super::{Outcome, find, load_for, subject};
use crate::language::source::Diagnostic;
use crate::search::prover::Costs;
use crate::views::draw::{Direction, Engine, Format, Options, Procedures, render};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff draw quantum.aff teleport -o teleport.svg\n  \
                        aff draw loops.aff unroll --direction down --format tikz\n  \
                        aff draw loops.aff unroll --layout graphviz | dot -Tsvg > unroll.svg\n  \
                        aff draw loops.aff unroll --proof -o proof.tex")]
pub(super) struct Arguments {
    /// The file to read; `-` is standard input
    file: PathBuf,
    /// A procedure, op, goal or axiom; an OpenQASM file needs none
    name: Option<String>,
    /// The file to write, instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Prove the goal, and write a picture of each step to this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    steps: Option<PathBuf>,
    /// Prove the goal, and draw the proof as chains of diagrams
    #[arg(long, conflicts_with_all = ["steps", "egraph", "simplify"])]
    proof: bool,
    /// Who places the boxes
    #[arg(long, value_enum, default_value_t, conflicts_with_all = ["steps", "proof"])]
    layout: Engine,
    /// Draw the e-graph, after some saturation with the axioms
    #[arg(long, conflicts_with = "steps")]
    egraph: bool,
    /// Draw what `aff simplify` makes of it
    #[arg(long, conflicts_with_all = ["steps", "egraph"])]
    simplify: bool,
    #[command(flatten)]
    limits: Limits,
    /// The format [default: by OUT's extension, or else dot]
    #[arg(long)]
    format: Option<Format>,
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
    let format = arguments.format.map_or_else(|| format_of(output), Ok)?;
    let to_stdout = output == Path::new("-") && arguments.steps.is_none();
    if matches!(format, Format::Png | Format::Pdf) && to_stdout && std::io::stdout().is_terminal() {
        return Err(Diagnostic::new("this format is not text").help("name a file with `-o OUT`").into());
    }
    let mut program = Arc::new(load_for(&arguments.file, &arguments.name)?);
    let name = &subject(&program, arguments.name.as_deref())?;
    let options = Options { direction: arguments.direction, procedures: arguments.procedures, ..Options::default() };
    if let Some(folder) = &arguments.steps {
        return super::steps::draw(&program, name, &arguments.limits, folder, format, &options);
    }
    if arguments.proof {
        return super::steps::figure(&program, name, &arguments.limits, output, format, &options);
    }
    let mut target = find(&program, name)?;
    if arguments.egraph {
        return write_picture(output, super::egraph::draw(&program, target, &arguments.limits.budget(), format));
    } else if arguments.simplify {
        let simplified = super::simplify::simplified(&program, name, &Costs::default(), &arguments.limits)?;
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
