//! Makes a large diagram smaller window by window. Each window is a class, so one that recurs is saturated once.

use rustc_hash::FxHashSet;

use super::extract::{Costs, Extraction};
use super::graph::Graph;
use super::parts::Parts;
use super::rules::Rewrites;
use super::runner::{Runner, SaturationLimits, USUAL};
use crate::budget::Exhausted;
use crate::search::prover::proof::egraph::FormId;

/// The most nodes in a window, and the work for each.
const WIDTH: usize = 8;
const WINDOW: SaturationLimits = SaturationLimits { work: 3_000, ..USUAL };

/// A form of the same class, in which no window has a cheaper form that was found. The windows of each pass overlap
/// those of the last.
pub fn by_windows(
    graph: &mut Graph,
    rewrites: &mut Rewrites,
    form: FormId,
    costs: &Costs,
) -> Result<FormId, Exhausted> {
    let size = graph.diagram(form).nodes().len();
    let parts = &mut Parts::new(graph, rewrites, WINDOW.work * size as u64)?;
    parts.complete(size);
    let (mut form, mut saturated) = (parts.opened(form)?, FxHashSet::default());
    for shift in [0, WIDTH / 2] {
        let (net, modulo) = (parts.net(form), &parts.modulo);
        let is_plain = |label| modulo.signature.generator(label).is_some_and(|it| it.def().is_none());
        let is_inert = |label| !parts.rewrites.has_others && modulo.system.is_inert(label) && is_plain(label);
        let windows = net.windows(WIDTH, shift, &is_inert);
        let Some(contents) = windows.iter().map(|window| parts.form_of(&net, window)).collect::<Option<Vec<_>>>()
        else {
            break;
        };
        for &content in contents.iter().filter(|&&content| saturated.insert(content)) {
            Runner::new(parts.graph, parts.rewrites, &[content], WINDOW)?.apart().run()?;
        }
        parts.graph.egraph.rebuild();
        let mut extraction = Extraction::cheapest(parts.graph, costs);
        let best = Vec::from_iter(contents.iter().map(|&it| extraction.best(parts.graph, it).unwrap_or(it)));
        if let Some((skeleton, holes)) = parts.cut(form, &net, &Vec::from_iter(&windows), &contents) {
            let mut filling = Vec::from_iter(holes.into_iter().zip(best));
            filling.sort_unstable();
            form = parts.graph.substitute(skeleton, filling);
        }
    }
    Ok(form)
}
