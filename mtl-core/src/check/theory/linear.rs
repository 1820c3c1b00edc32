//! Sums of unknowns with exact rational factors, and their comparisons with 0.

use crate::table::Relation;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

pub(super) type Ratio = BigRational;

/// The number of an unknown. Lower ones are eliminated first, and so get their values last.
pub(super) type Unknown = usize;

pub(super) fn whole(number: impl Into<BigInt>) -> Ratio {
    Ratio::from_integer(number.into())
}

/// Adds `times * number`. Nearly all numbers here are whole, and the operators of [`Ratio`] would
/// spend most of the solver's time on reducing them.
fn add_product(sum: &mut Ratio, times: &Ratio, number: &Ratio) {
    match sum.is_integer() && times.is_integer() && number.is_integer() {
        true => *sum = whole(times.numer() * number.numer() + sum.numer()),
        false => *sum += times * number,
    }
}

/// Likewise, nearly all divisors are 1 or -1.
pub(super) fn quotient(dividend: &Ratio, divisor: &Ratio) -> Ratio {
    match is_unit(divisor) {
        true if divisor.is_negative() => -dividend,
        true => dividend.clone(),
        false => dividend / divisor,
    }
}

fn is_unit(number: &Ratio) -> bool {
    number.is_integer() && number.numer().magnitude().is_one()
}

/// A constant plus multiples of unknowns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    /// None of them is 0.
    pub factors: BTreeMap<Unknown, Ratio>,
    pub constant: Ratio,
}

impl Sum {
    pub fn constant(constant: Ratio) -> Self {
        let factors = BTreeMap::new();
        Self { factors, constant }
    }

    pub fn unknown(unknown: Unknown) -> Self {
        Self {
            factors: [(unknown, Ratio::one())].into(),
            constant: Ratio::zero(),
        }
    }

    pub fn as_constant(&self) -> Option<&Ratio> {
        self.factors.is_empty().then_some(&self.constant)
    }

    /// This sum plus a multiple of another.
    pub fn plus(mut self, times: &Ratio, other: &Self) -> Self {
        add_product(&mut self.constant, times, &other.constant);
        for (&unknown, factor) in &other.factors {
            add_product(
                self.factors.entry(unknown).or_insert_with(Ratio::zero),
                times,
                factor,
            );
        }
        self.factors.retain(|_, factor| !factor.is_zero());
        self
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus(&whole(-1), other)
    }

    pub fn times(&self, factor: &Ratio) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn value(&self, values: &[Ratio]) -> Ratio {
        let mut sum = self.constant.clone();
        for (&unknown, factor) in &self.factors {
            add_product(&mut sum, factor, &values[unknown]);
        }
        sum
    }

    /// Whether it is a whole number whatever the unknowns are.
    pub fn is_whole(&self, is_integer: &[bool]) -> bool {
        let mut terms = self.factors.iter();
        self.constant.is_integer() && terms.all(|(&at, it)| is_integer[at] && it.is_integer())
    }
}

/// How a sum relates to 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sign {
    Zero,
    NotPositive,
    Negative,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constraint {
    pub sum: Sum,
    pub sign: Sign,
}

/// Constraints that hold together.
pub(super) type Case = Vec<Constraint>;
/// Cases of which at least one holds.
pub(super) type Clause = Vec<Case>;

impl Constraint {
    fn new(left: &Sum, sign: Sign, right: &Sum) -> Self {
        let sum = left.minus(right);
        Self { sum, sign }
    }

    pub fn equal(left: &Sum, right: &Sum) -> Self {
        Self::new(left, Sign::Zero, right)
    }

    pub fn at_most(left: &Sum, right: &Sum) -> Self {
        Self::new(left, Sign::NotPositive, right)
    }

    pub fn below(left: &Sum, right: &Sum) -> Self {
        Self::new(left, Sign::Negative, right)
    }

    /// The cases in which the two relate so.
    pub fn cases(left: &Sum, relation: Relation, right: &Sum) -> Clause {
        match relation {
            Relation::Less => vec![vec![Self::below(left, right)]],
            Relation::AtMost => vec![vec![Self::at_most(left, right)]],
            Relation::Equal => vec![vec![Self::equal(left, right)]],
            Relation::Unequal => Self::equal(left, right).negated(),
            Relation::AtLeast => vec![vec![Self::at_most(right, left)]],
            Relation::Greater => vec![vec![Self::below(right, left)]],
        }
    }

    /// The cases in which it fails.
    pub fn negated(&self) -> Clause {
        let (sum, zero) = (&self.sum, &Sum::default());
        match self.sign {
            Sign::Zero => vec![vec![Self::below(zero, sum)], vec![Self::below(sum, zero)]],
            Sign::NotPositive => vec![vec![Self::below(zero, sum)]],
            Sign::Negative => vec![vec![Self::at_most(zero, sum)]],
        }
    }

    pub fn holds(&self, values: &[Ratio]) -> bool {
        let value = self.sum.value(values);
        match self.sign {
            Sign::Zero => value.is_zero(),
            Sign::NotPositive => !value.is_positive(),
            Sign::Negative => value.is_negative(),
        }
    }

    pub fn renamed(&self, rename: impl Fn(Unknown) -> Unknown) -> Self {
        let (mut sum, one) = (Sum::constant(self.sum.constant.clone()), Ratio::one());
        for (&unknown, factor) in &self.sum.factors {
            let total = sum.factors.entry(rename(unknown));
            add_product(total.or_insert_with(Ratio::zero), &one, factor);
        }
        sum.factors.retain(|_, factor| !factor.is_zero());
        Self { sum, ..*self }
    }

    /// The same with whole factors that have no common divisor. If its unknowns are integers, so
    /// is their sum, and the constant is rounded: `2x < 3` becomes `x <= 1`.
    pub fn normalised(mut self, is_integer: &[bool]) -> Self {
        if self.sum.factors.is_empty() {
            return self;
        }
        let factors = || self.sum.factors.values();
        if !(factors().any(is_unit) && factors().all(Ratio::is_integer)) {
            let divisor = factors().fold(Ratio::zero(), common_divisor);
            self.sum = self.sum.times(&divisor.recip());
        }
        if self.sum.factors.keys().all(|&it| is_integer[it]) {
            let constant = &self.sum.constant;
            (self.sum.constant, self.sign) = match self.sign {
                Sign::Zero | Sign::NotPositive if constant.is_integer() => return self,
                Sign::Zero => return Self::below(&Sum::default(), &Sum::default()),
                Sign::NotPositive => (constant.ceil(), Sign::NotPositive),
                Sign::Negative => (constant.floor() + Ratio::one(), Sign::NotPositive),
            };
        }
        self
    }
}

/// The largest positive number of which both are whole multiples.
fn common_divisor(mut first: Ratio, second: &Ratio) -> Ratio {
    let mut second = second.abs();
    while !first.is_zero() && first != second {
        (first, second) = (second % &first, first);
    }
    second
}
