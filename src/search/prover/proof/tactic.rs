//! The tactics: the parts of the methods that a user can switch off, and to which steps and time are credited.

macro_rules! tactics {
    ($($tactic:ident $name:literal $summary:literal,)*) => {
        /// One way to make progress. None can prove anything false, since the checker replays the result.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Tactic { $($tactic),* }

        impl Tactic {
            pub const ALL: &[Tactic] = &[$(Tactic::$tactic),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn summary(self) -> &'static str {
                [$($summary),*][self as usize]
            }
        }
    };
}

tactics! {
    Guards "guards" "matches the calls of both sides, with their tests as Boolean functions",
    Evaluate "evaluate" "equates circuits by sums over paths, and loops and coins by exact evaluation",
    Saturate "saturate" "rewrites both sides in an e-graph, case by case, until they meet",
    Align "align" "saturates a window at the front of the sides until they begin alike",
    Complete "complete" "derives lemmas from the overlaps of equations",
    Procedures "procedures" "replaces a procedure by an equal one, by ⊥, by its base case or by the identity",
    Lockstep "lockstep" "unrolls both recursions in step, with the calls that the sides share as ops",
    Fixpoint "fixpoint" "inducts on the stages of loops, with a guess at an invariant",
    Properties "properties" "proves what commutes with each loop, and which of its results are constant",
    Discover "discover" "conjectures and proves lemmas about the terms that an induction got stuck on",
    Facts "facts" "proves that remembered tests contradict each other, or make two inputs equal",
    Slice "slice" "takes dead variables out of loops",
    Generalise "generalise" "turns common calls, remembered tests and counters into inputs",
    Simplify "simplify" "shrinks both sides by the laws and the directed rules, and peels what they begin with",
    Pair "pair" "chooses which op on the other side an op with no linear input is",
    Cycle "cycle" "closes a branch at a state that has been seen before, or where neither side returns",
    Hypothesis "hypothesis" "rewrites or cuts with an induction hypothesis, or with a proved lemma",
    Split "split" "considers both cases of an input, or of the result of a pure call",
    Unroll "unroll" "unrolls the loop or the call that comes next",
    Induct "induct" "takes an input of inductive type apart",
    Measure "measure" "inducts on what is left to count, or on the length of a list that a recursion shortens",
    Brackets "brackets" "proves equal what two calls of one op have in their brackets",
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TacticSet(u32);

impl TacticSet {
    pub const ALL: TacticSet = TacticSet(u32::MAX);

    pub fn contains(self, tactic: Tactic) -> bool {
        self.0 >> tactic as u8 & 1 == 1
    }

    pub fn with(self, tactic: Option<Tactic>) -> TacticSet {
        TacticSet(self.0 | tactic.map_or(0, |tactic| 1 << tactic as u8))
    }

    pub fn union(self, other: TacticSet) -> TacticSet {
        TacticSet(self.0 | other.0)
    }

    pub fn names(self) -> Vec<&'static str> {
        Tactic::ALL.iter().filter(|&&tactic| self.contains(tactic)).map(|tactic| tactic.name()).collect()
    }
}

impl FromIterator<Tactic> for TacticSet {
    fn from_iter<I: IntoIterator<Item = Tactic>>(tactics: I) -> TacticSet {
        tactics.into_iter().map(Some).fold(TacticSet::default(), TacticSet::with)
    }
}
