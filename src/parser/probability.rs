//! The probability of a tree, kept as a logarithm so that no sentence is too long for it.

use std::fmt;
use std::ops::Mul;

/// How many parts one power of ten is divided into.
const UNIT: u128 = 1 << 64;

/// A product of probabilities. The logarithm is in fixed point, so that the same factors give exactly the same
/// product in any order. The likelier of two is the one that sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Probability {
    /// How many factors are 0. Among impossible trees, those that are nearest to being possible come first.
    zeros: u64,
    /// −log₁₀ of the other factors, in `UNIT`s.
    surprisal: u128,
}

impl Probability {
    pub const ONE: Probability = Probability { zeros: 0, surprisal: 0 };

    /// `value` is from 0 to 1.
    pub fn new(value: f64) -> Probability {
        if value == 0.0 {
            Probability { zeros: 1, surprisal: 0 }
        } else {
            Probability { zeros: 0, surprisal: (-value.log10() * UNIT as f64) as u128 }
        }
    }

    /// `None` for a probability of 0.
    pub fn log2(self) -> Option<f64> {
        (self.zeros == 0).then(|| 0.0 - self.surprisal as f64 / UNIT as f64 * std::f64::consts::LOG2_10)
    }

    /// Rounded to so many significant digits, as in `0.0125` or `1.25e-400`.
    pub fn rounded(self, digits: usize) -> String {
        /// With more zeros than this after the point, an exponent is easier to read.
        const MOST_ZEROS: u128 = 3;
        if self.zeros > 0 {
            return "0".to_owned();
        }
        let fraction = (self.surprisal % UNIT) as f64 / UNIT as f64;
        // The number is `0.` and then `zeros` zeros and these digits, unless they have been rounded up to 100…0.
        let significand = format!("{:.0}", 10f64.powf(digits as f64 - fraction));
        let places = self.surprisal / UNIT + u128::from(significand.len() == digits);
        let significand = significand.trim_end_matches('0');
        match (places.checked_sub(1), significand.split_at(1)) {
            (None, _) => "1".to_owned(),
            (Some(zeros @ ..=MOST_ZEROS), _) => format!("0.{}{significand}", "0".repeat(zeros as usize)),
            (_, (first, "")) => format!("{first}e-{places}"),
            (_, (first, others)) => format!("{first}.{others}e-{places}"),
        }
    }
}

impl Mul for Probability {
    type Output = Probability;

    /// Empty rules can make a tree of exponential size, so this saturates.
    fn mul(self, other: Probability) -> Probability {
        Probability {
            zeros: self.zeros.saturating_add(other.zeros),
            surprisal: self.surprisal.saturating_add(other.surprisal),
        }
    }
}

/// As NLTK labels a tree: `p=0.0125`.
impl fmt::Display for Probability {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "p={}", self.rounded(6))
    }
}
