//! Every kind of dot, for every sample goal, goes through Graphviz without a warning.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use super::installed;
use crate::budget::Budget;
use crate::language::core::{ClaimId, Program, Role, Target};
use crate::language::source::Source;
use crate::search::prover::{Extent, Prover, Verdict};
use crate::views::draw::{self, Direction, DrawError, Engine, Format, Options, chain};
use crate::views::report::rounds::Rounds;
use crate::views::report::{chains, walk};

const FOLDERS: [&str; 9] = [
    "tests/goals",
    "tests/theories",
    "tests/generic",
    "tests/equations",
    "tests/data",
    "examples",
    "examples/theories",
    "examples/chyp",
    "diagrams",
];

/// The pictures of the steps of a proof are all alike, so only the first few are tried.
const STEPS: usize = 2;

fn samples() -> Vec<PathBuf> {
    let entries =
        FOLDERS.iter().flat_map(|it| std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(it)).unwrap());
    let mut files = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    files.retain(|file| file.extension().is_some_and(|extension| extension == "aff" || extension == "chyp"));
    files.sort();
    files
}

/// Runs one `dot` for each file, on all that `graphs` makes of its goals.
fn check(graphs: impl Fn(&Arc<Program>, &mut Prover, ClaimId) -> Vec<Result<Vec<u8>, DrawError>>) {
    if !installed("dot", "AFF_REQUIRE_GRAPHVIZ") {
        return;
    }
    let mut count = 0;
    for file in samples() {
        let program = Arc::new(crate::interfaces::front::load(&Source::read(&file).unwrap(), &file).unwrap());
        let mut prover = Prover::new(program.clone());
        let drawn = program.with_role(Role::Goal).flat_map(|goal| graphs(&program, &mut prover, goal));
        let drawn = Vec::from_iter(drawn.filter(|it| *it != Err(DrawError::LargeEGraph)).map(Result::unwrap));
        let batch = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&batch, drawn.concat()).unwrap();
        let output = Command::new("dot").arg("-Tsvg").arg(batch.path()).output().unwrap();
        let pictures = String::from_utf8_lossy(&output.stdout).matches("</svg>").count();
        let found = (output.status.success(), &*String::from_utf8_lossy(&output.stderr), pictures);
        assert_eq!(found, (true, "", drawn.len()), "{}", file.display());
        count += pictures;
    }
    assert!(count > 300, "only {count} pictures");
}

/// One `dot` keeps the layout engine of its first graph, so the two kinds cannot share a run.
fn check_goals(engine: Engine) {
    check(|program, _, goal| {
        let direction = [Direction::Right, Direction::Down, Direction::Up][goal.0 as usize % 3];
        let options = Options { direction, ..Options::default() };
        vec![draw::render(program, Target::Claim(goal), &options, engine, Format::Dot)]
    });
}

#[test]
fn goals_with_coordinates() {
    check_goals(Engine::Aff);
}

#[test]
fn goals_as_graphs() {
    check_goals(Engine::Graphviz);
}

#[test]
fn e_graphs() {
    check(|_, prover, goal| {
        let verdict = prover.decide(goal, &Budget::lasting(Duration::from_millis(500)));
        let proof = if let Ok(Verdict::Proved(proof)) = &verdict { Some(proof) } else { None };
        let (theory, growth) =
            prover.growth(Target::Claim(goal), proof, Extent::PICTURE, &Budget::unlimited()).unwrap();
        assert_eq!(growth.has_met(), proof.is_some(), "{}", theory.program()[goal].name);
        let rounds = Rounds::new(&theory, &growth, &["left", "right"]);
        vec![draw::egraph::by_graphviz(&rounds.classes(rounds.count() - 1), Format::Dot, &Budget::unlimited())]
    });
}

#[test]
fn proofs_and_their_steps() {
    check(|_, prover, goal| {
        // Other tests see to it that the goals are proved.
        let verdict = prover.decide(goal, &Budget::lasting(Duration::from_millis(500)));
        let Ok(Verdict::Proved(proof)) = verdict else { return Vec::new() };
        let (theory, options) = (prover.theory(), Options::default());
        let figure = chains(theory, goal, &proof, false, &options);
        let lines = walk(theory, goal, &proof, true);
        let steps = lines.iter().filter_map(|line| line.frames[0].as_ref()?.picture(theory, &options));
        let steps = steps.take(STEPS).map(|picture| Ok(picture.dot().into_bytes()));
        steps
            .chain([
                figure.and_then(|it| chain::render(&it, &theory.program().claim_labels, Format::Dot, &options.budget))
            ])
            .collect()
    });
}
