//! Picks a loop's period from the range that its guards allow.

use crate::check::zone::MAX_CONSTANT;

/// The largest denominator of a period.
const MAX_DENOMINATOR: i128 = 1 << 12;

/// Which period to pick.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Taste {
    /// The easiest to read.
    #[default]
    Simplest,
    /// One that fits in with the periods of other loops, if there is such a one.
    Round,
    /// The one that fills a given time with the fewest events.
    Longest,
}

impl Taste {
    pub fn pick(self, low: End, high: Option<End>) -> Option<Fraction> {
        match self {
            Self::Simplest => simplest_between(low, high),
            Self::Round => roundest_between(low, high).or_else(|| simplest_between(low, high)),
            Self::Longest => longest_between(low, high),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fraction {
    pub numerator: i128,
    /// Positive.
    pub denominator: i128,
}

/// An end of the range of periods.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub at: Fraction,
    pub strict: bool,
}

/// The fraction in a range with the least denominator, and then the least numerator.
fn simplest_between(low: End, high: Option<End>) -> Option<Fraction> {
    let mut candidates = (1..=MAX_DENOMINATOR).map(|it| low.first_above(it));
    candidates.find(|&it| high.is_none_or(|high| high.is_above(it)))
}

/// A whole number in a range that has many factors in common with other such numbers.
fn roundest_between(low: End, high: Option<End>) -> Option<Fraction> {
    const LEADS: [&[i128]; 4] = [&[1], &[2, 5], &[4, 25], &[3, 6, 8, 12, 15, 75]];
    let least = low.first_above(1).numerator;
    let scaled = |&lead: &i128| {
        (0..30)
            .map(|it| lead * 10_i128.pow(it))
            .find(|&it| it >= least)
    };
    let candidates = LEADS
        .iter()
        .filter_map(|it| it.iter().filter_map(scaled).min());
    let mut candidates = candidates.map(|numerator| Fraction {
        numerator,
        denominator: 1,
    });
    candidates.find(|&it| high.is_none_or(|high| high.is_above(it)))
}

/// The largest whole number in a range, which ends at the largest constant if at no other.
fn longest_between(low: End, high: Option<End>) -> Option<Fraction> {
    let below = |End { at, strict }| (at.numerator - i128::from(strict)).div_euclid(at.denominator);
    let numerator = high.map_or(MAX_CONSTANT.into(), below);
    (numerator >= low.first_above(1).numerator).then_some(Fraction {
        numerator,
        denominator: 1,
    })
}

impl End {
    pub fn new(numerator: i128, denominator: i128, strict: bool) -> Self {
        let at = Fraction {
            numerator,
            denominator,
        };
        Self { at, strict }
    }

    /// The least fraction with this denominator that a lower end allows.
    fn first_above(self, denominator: i128) -> Fraction {
        let scaled = self.at.numerator * denominator + i128::from(self.strict);
        Fraction {
            numerator: (scaled + self.at.denominator - 1).div_euclid(self.at.denominator),
            denominator,
        }
    }

    /// Whether an upper end allows a fraction.
    fn is_above(self, other: Fraction) -> bool {
        other.numerator * self.at.denominator + i128::from(self.strict)
            <= self.at.numerator * other.denominator
    }
}
