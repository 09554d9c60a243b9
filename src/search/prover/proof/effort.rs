//! How much work a method may do. It is counted and not timed, so that a proof does not depend on the machine.

/// The schedule raises it by one level in each round, which about doubles the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effort(pub u32);

impl Effort {
    pub const LEAST: Effort = Effort(0);
    /// No limit grows usefully beyond this.
    pub const MOST: Effort = Effort(24);

    pub fn is_least(self) -> bool {
        self == Effort::LEAST
    }

    /// Every other level takes another way than the rest, for goals that the first way does not suit.
    pub fn takes_other_way(self) -> bool {
        self.0 % 2 == 1
    }

    /// An amount that doubles with each level.
    pub fn doubling(self, least: u64) -> u64 {
        least.saturating_mul(1 << self.0)
    }

    /// An amount that grows by one with each level.
    pub fn plus(self, least: u32) -> u32 {
        least + self.0
    }

    pub fn at_most(self, level: u32) -> Effort {
        self.min(Effort(level))
    }
}
