//! The methods that keep something from one turn to the next, for one goal. A method may be asked again while it waits for
//! a branch to be closed, so its state is in cells.

use super::automata::Automata;
use super::completion::Completion;
use super::cyclic::measure::Measures;
use super::evaluation::Evaluation;
use super::exploration::Exploration;
use super::fixpoint::FixpointInduction;
use super::saturation::Saturation;

#[derive(Default)]
pub struct Methods {
    pub evaluation: Evaluation,
    pub automata: Automata,
    pub saturation: Saturation,
    pub completion: Completion,
    pub fixpoint: FixpointInduction,
    pub measures: Measures,
    pub exploration: Exploration,
}
