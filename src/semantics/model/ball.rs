//! Real numbers that are known to lie in an interval. Each operation widens the interval by its own rounding.

/// All the numbers within `radius` of `centre`.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub centre: f64,
    pub radius: f64,
}

impl Ball {
    pub fn new(centre: f64, radius: f64) -> Ball {
        let radius = radius * (1.0 + 8.0 * f64::EPSILON) + centre.abs() * f64::EPSILON + f64::MIN_POSITIVE;
        if radius.is_finite() { Ball { centre, radius } } else { Ball { centre: 0.0, radius: f64::INFINITY } }
    }

    pub fn plus(self, other: Ball) -> Ball {
        Ball::new(self.centre + other.centre, self.radius + other.radius)
    }

    pub fn times(self, other: Ball) -> Ball {
        let radius = self.centre.abs() * other.radius + self.radius * (other.centre.abs() + other.radius);
        Ball::new(self.centre * other.centre, radius)
    }

    pub fn inverse(self) -> Ball {
        let least = (self.centre.abs() - self.radius).max(0.0);
        Ball::new(1.0 / self.centre, self.radius / (least * self.centre.abs()))
    }

    pub fn has_zero(self) -> bool {
        self.centre.abs() <= self.radius
    }

    fn bits(self) -> [u64; 2] {
        [self.centre, self.radius].map(f64::to_bits)
    }
}

/// The same interval, which need not be the same number.
impl PartialEq for Ball {
    fn eq(&self, other: &Ball) -> bool {
        self.bits() == other.bits()
    }
}

impl Eq for Ball {}

impl std::hash::Hash for Ball {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}

/// `≈0.853553`, with six digits after the first that tells it from 0 and from ±1, if it is known that well.
impl std::fmt::Display for Ball {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let zeros = |size: f64| (-size.log10()).clamp(0.0, 15.0) as usize;
        let gap = self.centre.abs().min((1.0 - self.centre.abs()).abs());
        let places = (zeros(gap) + 6).min(zeros(self.radius));
        match format!("{:.places$}", self.centre) {
            text if places == 0 => write!(f, "{text} ± {:.1}", self.radius),
            text => write!(f, "≈{}", text.trim_end_matches('0').trim_end_matches('.')),
        }
    }
}
