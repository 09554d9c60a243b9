//! Runs Graphviz's `dot`, within a budget.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::options::DrawError;
use crate::budget::Budget;

/// How often the budget is looked at while `dot` runs.
const POLL: Duration = Duration::from_millis(2);

/// What `dot` makes of a source, in one of its output formats.
pub fn run(source: &str, format: &'static str, arguments: &[String], budget: &Budget) -> Result<Vec<u8>, DrawError> {
    let mut command = Command::new("dot");
    command.args(arguments).arg(format!("-T{format}"));
    let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = started.map_err(|why| match why.kind() {
        io::ErrorKind::NotFound => DrawError::NoGraphviz(format),
        _ => DrawError::Graphviz(format!("could not be started: {why}")),
    })?;
    let (input, output, errors) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    // Each pipe has a thread, since `dot` stops when any of them is full.
    let (status, output, errors) = std::thread::scope(|scope| {
        // If `dot` does not read it all, its status says why.
        scope.spawn(|| input.map(|mut input| input.write_all(source.as_bytes())));
        let (output, errors) = (scope.spawn(|| drained(output)), scope.spawn(|| drained(errors)));
        (wait(&mut child, budget), output.join().unwrap_or_default(), errors.join().unwrap_or_default())
    });
    let what = match status? {
        status if !status.success() => format!("ended with {status}"),
        _ if output.is_empty() => "wrote nothing".into(),
        _ => return Ok(output),
    };
    Err(DrawError::Graphviz(match String::from_utf8_lossy(&errors).trim() {
        "" => format!("{what}, and gave no reason"),
        said => format!("{what}: {said}"),
    }))
}

fn drained(pipe: Option<impl Read>) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Half a picture is no picture.
    if let Some(Ok(_)) = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes)) { bytes } else { Vec::new() }
}

fn wait(child: &mut Child, budget: &Budget) -> Result<ExitStatus, DrawError> {
    loop {
        let error = match (budget.check(), child.try_wait()) {
            (Err(limit), _) => limit.into(),
            (_, Ok(Some(status))) => return Ok(status),
            (_, Err(why)) => DrawError::Graphviz(format!("could not be waited for: {why}")),
            (_, Ok(None)) => {
                std::thread::sleep(POLL);
                continue;
            }
        };
        // These fail only if it has ended already.
        _ = child.kill().and_then(|()| child.wait());
        return Err(error);
    }
}
