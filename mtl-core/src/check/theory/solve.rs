//! Finds values that meet clauses of linear constraints.
//!
//! It solves for the clauses that have one case. If the values break another clause, or an integer
//! got a fraction, it tries each way out in turn. So it splits only on what is in the way.

use super::eliminate::{Elimination, Halt, Reason};
use super::linear::{Clause, Constraint, Ratio, Sum, whole};
use num_bigint::BigInt;
use num_traits::{One, Zero};
use std::collections::BTreeSet;

/// How many facts may be stated or derived for one problem.
const MAX_WORK: usize = 200_000;
/// How many times in a row an integer may be split at a fraction.
const MAX_CUTS: usize = 40;
/// How many splits may be open at once, which bounds the recursion.
const MAX_DEPTH: usize = 400;

#[derive(Default)]
pub(super) struct Problem {
    /// For each unknown.
    pub is_integer: Vec<bool>,
    /// For each unknown, the value that it gets if nothing speaks against that.
    pub wanted: Vec<Ratio>,
    /// Each with the number of the atom that it comes from, if any.
    pub clauses: Vec<(Option<usize>, Clause)>,
}

pub(super) enum Solution {
    Values(Vec<Ratio>),
    Impossible(Proof),
    GaveUp,
}

/// Why there are no values.
#[derive(Default)]
pub(super) struct Proof {
    /// The atoms whose clauses are needed.
    pub atoms: BTreeSet<usize>,
    /// All that is used on the way.
    pub facts: Vec<Constraint>,
}

struct Search<'a> {
    problem: &'a Problem,
    assumed: Vec<(Option<usize>, Constraint)>,
    work: usize,
}

impl Problem {
    pub fn solve(&self) -> Solution {
        self.solve_within(MAX_WORK)
    }

    /// Gives up after so many facts.
    pub fn solve_within(&self, work: usize) -> Solution {
        let certain = self.clauses.iter().filter(|(_, cases)| cases.len() == 1);
        let assumed =
            certain.flat_map(|(atom, cases)| cases[0].iter().map(|it| (*atom, it.clone())));
        let mut search = Search {
            problem: self,
            assumed: assumed.collect(),
            work,
        };
        search.solve(0, 0)
    }
}

impl Search<'_> {
    fn solve(&mut self, depth: usize, cuts: usize) -> Solution {
        let values = match self.relaxed() {
            Solution::Values(values) => values,
            other => return other,
        };
        let problem = self.problem;
        let is_met =
            |cases: &Clause| (cases.iter()).any(|case| case.iter().all(|it| it.holds(&values)));
        let mut open = problem.clauses.iter().filter(|(_, cases)| cases.len() != 1);
        if let Some((atom, cases)) = open.find(|(_, cases)| !is_met(cases)) {
            return self.split(*atom, cases, depth, cuts);
        }
        let is_fraction = |&at: &usize| problem.is_integer[at] && !values[at].is_integer();
        let Some(at) = (0..values.len()).rev().find(is_fraction) else {
            return Solution::Values(values);
        };
        let [below, above] = [values[at].floor(), values[at].ceil()].map(Sum::constant);
        let cases = vec![
            vec![Constraint::at_most(&above, &Sum::unknown(at))],
            vec![Constraint::at_most(&Sum::unknown(at), &below)],
        ];
        self.split(None, &cases, depth, cuts + 1)
    }

    fn split(
        &mut self,
        atom: Option<usize>,
        cases: &Clause,
        depth: usize,
        cuts: usize,
    ) -> Solution {
        if depth > MAX_DEPTH || cuts > MAX_CUTS {
            return Solution::GaveUp;
        }
        let (mut whole_proof, mut gave_up) = (Proof::default(), false);
        whole_proof.atoms.extend(atom);
        for case in cases {
            let before = self.assumed.len();
            self.assumed
                .extend(case.iter().map(|it| (atom, it.clone())));
            let solution = self.solve(depth + 1, cuts);
            self.assumed.truncate(before);
            match solution {
                Solution::Values(_) => return solution,
                Solution::GaveUp => gave_up = true,
                Solution::Impossible(proof) => {
                    whole_proof.atoms.extend(proof.atoms);
                    whole_proof.facts.extend(proof.facts);
                }
            }
        }
        match gave_up {
            true => Solution::GaveUp,
            false => Solution::Impossible(whole_proof),
        }
    }

    /// Solves just what is assumed. An integer gets a fraction if no whole number is left for it.
    fn relaxed(&mut self) -> Solution {
        let Some(left) = self.work.checked_sub(1 + self.assumed.len()) else {
            return Solution::GaveUp;
        };
        self.work = left;
        let mut elimination = Elimination::new(&self.problem.is_integer);
        let mut given = self.assumed.iter();
        let added =
            given.try_for_each(|(atom, it)| elimination.add(it.clone(), Reason::Given(*atom)));
        match added.and_then(|()| elimination.run(&mut self.work)) {
            Ok(()) => Solution::Values(self.decimal_values(&elimination)),
            Err(Halt::OutOfWork) => Solution::GaveUp,
            Err(Halt::Contradiction(fact)) => {
                let mut proof = Proof::default();
                for fact in elimination.proof(fact) {
                    proof.facts.push(fact.constraint.clone());
                    if let Reason::Given(Some(atom)) = fact.reason {
                        proof.atoms.insert(atom);
                    }
                }
                Solution::Impossible(proof)
            }
        }
    }

    /// With `3x == y`, the choice `y = 1` leaves `x` no decimal form, but a multiple of 3 does.
    fn decimal_values(&self, elimination: &Elimination) -> Vec<Ratio> {
        let values = self.values(elimination, &BigInt::one());
        let grain: BigInt = BTreeSet::from_iter(values.iter().map(odd_divisor))
            .iter()
            .product();
        match grain.is_one() {
            true => values,
            false => self.values(elimination, &grain),
        }
    }

    fn values(&self, elimination: &Elimination, grain: &BigInt) -> Vec<Ratio> {
        let mut values = vec![Ratio::zero(); self.problem.wanted.len()];
        for (at, wanted) in self.problem.wanted.iter().enumerate().rev() {
            let range = elimination.range(at, &values);
            let integer = self.problem.is_integer[at].then(|| {
                (range.multiple_near(&whole(grain.clone()), wanted))
                    .or_else(|| range.multiple_near(&Ratio::one(), wanted))
            });
            values[at] = (integer.flatten()).unwrap_or_else(|| range.value_near(grain, wanted));
        }
        values
    }
}

/// The denominator without its factors 2 and 5. It is 1 if the number has a decimal form.
pub(super) fn odd_divisor(number: &Ratio) -> BigInt {
    let mut divisor = number.denom().clone();
    for factor in [2_u8, 5] {
        while (&divisor % factor).is_zero() {
            divisor /= factor;
        }
    }
    divisor
}
