//! Atoms that share variables, directly or through others, and so must be decided together.

use super::encode::Encoding;
use super::linear::{Clause, Ratio, Unknown, whole};
use super::solve::{Problem, Solution, odd_divisor};
use crate::data::{Predicate, Usage, Value, Variable, same_text};
use crate::decimal::Decimal;
use crate::table::AtomId;
use num_traits::{One, ToPrimitive, Zero};
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

/// For each atom of a family its truth, where that is fixed.
pub(super) type Truths = Vec<Option<bool>>;

/// The texts that no atom names start so.
const OTHER: &str = "other";
/// How many shapes are kept for later families.
const MAX_SHAPES: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Family {
    pub atoms: Vec<AtomId>,
    /// For each atom, over the positions in `variables`.
    pub predicates: Vec<Predicate<usize>>,
    pub variables: Vec<Variable>,
    shape: Arc<Shape>,
}

/// A family without its names, and what has been worked out about it.
#[derive(Debug, Default)]
struct Shape {
    predicates: Vec<Predicate<usize>>,
    variables: Vec<Variable>,
    encoding: OnceLock<Encoding>,
    answers: RwLock<Answers>,
}

thread_local! {
    /// The latest last. The cells of an array have one shape, and so has a family in the next search.
    static SHAPES: RefCell<Vec<Arc<Shape>>> = const { RefCell::new(Vec::new()) };
}

/// A search asks much the same question millions of times, and a few answers settle most of them.
#[derive(Debug, Default)]
struct Answers {
    /// Any part of one of these is possible.
    possible: Vec<Truths>,
    /// Nothing that includes one of these is.
    impossible: Vec<Vec<(usize, bool)>>,
    samples: HashMap<Truths, Option<(Truths, Vec<Value>)>>,
}

impl Family {
    /// Once it has all its atoms, it goes on from the answers of any family like it.
    pub(super) fn sharing_answers(mut self) -> Self {
        let mut variables = self.variables.clone();
        variables.iter_mut().for_each(|it| it.name.clear());
        SHAPES.with_borrow_mut(|shapes| {
            let fits =
                |it: &Arc<Shape>| it.variables == variables && it.predicates == self.predicates;
            self.shape = match shapes.iter().rposition(fits) {
                Some(known) => shapes.remove(known),
                None => Arc::new(Shape {
                    predicates: self.predicates.clone(),
                    variables,
                    ..Shape::default()
                }),
            };
            shapes.push(self.shape.clone());
            shapes.drain(..shapes.len().saturating_sub(MAX_SHAPES));
        });
        self
    }

    pub(super) fn encoding(&self) -> &Encoding {
        (self.shape.encoding).get_or_init(|| Encoding::new(&self.variables, &self.predicates))
    }

    /// Whether it is one proposition and nothing else, which needs no value.
    pub fn is_proposition(&self) -> bool {
        matches!(
            self.predicates[..],
            [Predicate::Truth(_) | Predicate::Rust(_)]
        ) && self.variables[0].usage == Usage::Flag
    }

    pub fn reads_previous(&self) -> bool {
        self.variables.iter().any(|it| it.has_previous)
    }

    /// Some of the truths that cannot hold together, if that can be shown.
    pub fn conflict(&self, truths: &[Option<bool>]) -> Option<Vec<(usize, bool)>> {
        {
            let answers = self
                .shape
                .answers
                .read()
                .unwrap_or_else(PoisonError::into_inner);
            if answers.possible.iter().rev().any(|it| includes(it, truths)) {
                return None;
            }
            let applies = |part: &&Vec<_>| {
                part.iter()
                    .all(|&(at, it)| truths.get(at) == Some(&Some(it)))
            };
            if let Some(known) = answers.impossible.iter().find(applies) {
                return Some(known.clone());
            }
        }
        let solution = self.problem(truths, false).solve();
        let mut answers = self
            .shape
            .answers
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        let all = match solution {
            Solution::Impossible(proof) => {
                let with_truth = |&at: &usize| Some((at, truths[at]?));
                let part: Vec<_> = proof.atoms.iter().filter_map(with_truth).collect();
                answers.impossible.push(part.clone());
                return Some(part);
            }
            Solution::Values(numbers) => self.outcome(&numbers, truths).map(|(all, _)| all),
            Solution::GaveUp => None,
        };
        answers.possible.push(all.unwrap_or_else(|| truths.into()));
        None
    }

    /// Values for one event that give these truths, with the truth of every atom.
    pub fn sample(&self, truths: &[Option<bool>]) -> Option<(Truths, Vec<Value>)> {
        let mut answers = self
            .shape
            .answers
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        let solve = || match self.problem(truths, true).solve() {
            Solution::Values(numbers) => self.outcome(&numbers, truths),
            Solution::Impossible(_) | Solution::GaveUp => None,
        };
        answers
            .samples
            .entry(truths.into())
            .or_insert_with(solve)
            .clone()
    }

    /// The question about one event. Its previous values are free.
    fn problem(&self, truths: &[Option<bool>], with_guesses: bool) -> Problem {
        let (count, is_integer) = (self.variables.len(), self.encoding().is_integer.clone());
        let mut wanted: Vec<_> = (0..2 * count).map(|at| self.initial(at % count)).collect();
        wanted.resize(is_integer.len(), Ratio::zero());
        let mut problem = Problem {
            is_integer,
            wanted,
            clauses: Vec::new(),
        };
        self.add_domains(&mut problem, 0);
        if self.reads_previous() {
            self.add_domains(&mut problem, count);
        }
        self.add_truths(&mut problem, truths, with_guesses, |it| it);
        problem
    }

    /// States the types of the variables whose unknowns start at `first`.
    pub(super) fn add_domains(&self, problem: &mut Problem, first: Unknown) {
        let clauses = self.encoding().domains.iter().flatten();
        (problem.clauses).extend(clauses.map(|it| (None, renamed(it, |at| first + at))));
    }

    pub(super) fn add_truths(
        &self,
        problem: &mut Problem,
        truths: &[Option<bool>],
        with_guesses: bool,
        rename: impl Fn(Unknown) -> Unknown,
    ) {
        for (at, (atom, truth)) in self.encoding().atoms.iter().zip(truths).enumerate() {
            if let &Some(truth) = truth {
                let guesses = atom.guesses.iter().filter(|_| with_guesses);
                let clauses = atom.by_truth[usize::from(truth)].iter().chain(guesses);
                (problem.clauses).extend(clauses.map(|it| (Some(at), renamed(it, &rename))));
            }
        }
    }

    /// What the evaluator makes of a solution, if that agrees with the truths that were asked for.
    fn outcome(&self, numbers: &[Ratio], asked: &[Option<bool>]) -> Option<(Truths, Vec<Value>)> {
        let (now, rest) = numbers.split_at(self.variables.len());
        let (now, before) = (self.values(now)?, self.values(rest)?);
        let value = |&at: &usize, previous| if previous { &before[at] } else { &now[at] };
        let truths: Truths = self
            .predicates
            .iter()
            .map(|it| Some(it.holds(&value)))
            .collect();
        includes(&truths, asked).then_some((truths, now))
    }

    /// Whether these numbers give the truths, after those of the event before.
    pub(super) fn allows(&self, before: &[Ratio], now: &[Ratio], truths: &[Option<bool>]) -> bool {
        let Some((before, now)) = self.values(before).zip(self.values(now)) else {
            return false;
        };
        let value = |&at: &usize, previous| if previous { &before[at] } else { &now[at] };
        let mut atoms = self.predicates.iter().zip(truths);
        atoms.all(|(atom, truth)| truth.is_none_or(|it| it == atom.holds(&value)))
    }

    /// The number that stands for a variable's value before it is reported.
    pub(super) fn initial(&self, at: usize) -> Ratio {
        let Value::Text(text) = Value::initial(self.variables[at].ty.as_ref()) else {
            return Ratio::zero();
        };
        let mut texts = self.encoding().texts.iter();
        whole(
            texts
                .position(|it| same_text(it, &text))
                .map_or(0, |it| it + 1),
        )
    }

    /// The variables' values, unless one of the numbers has no decimal form.
    pub(super) fn values(&self, numbers: &[Ratio]) -> Option<Vec<Value>> {
        let value = |(variable, number): (&Variable, &Ratio)| match variable.usage {
            Usage::Text => Some(Value::Text(self.text(number))),
            Usage::Any | Usage::Flag | Usage::Number => decimal(number).map(Value::Decimal),
        };
        self.variables.iter().zip(numbers).map(value).collect()
    }

    fn text(&self, number: &Ratio) -> String {
        let texts = &self.encoding().texts;
        if let Some(named) = number
            .to_usize()
            .and_then(|it| texts.get(it.checked_sub(1)?))
        {
            return named.clone();
        }
        let mut other = match number.is_zero() {
            true => OTHER.into(),
            false => format!("{OTHER}{number}").replace('-', "_"),
        };
        while texts.iter().any(|it| same_text(it, &other)) {
            other.push('_');
        }
        other
    }
}

fn includes(all: &[Option<bool>], part: &[Option<bool>]) -> bool {
    (all.iter().zip(part)).all(|(all, part)| part.is_none() || all == part)
}

fn renamed(clause: &Clause, rename: impl Fn(Unknown) -> Unknown) -> Clause {
    let cases = clause.iter();
    cases
        .map(|case| case.iter().map(|it| it.renamed(&rename)).collect())
        .collect()
}

pub(super) fn decimal(number: &Ratio) -> Option<Decimal> {
    if let Some(whole) = number.numer().to_i128().filter(|_| number.is_integer()) {
        return Some(Decimal::new(whole, 0));
    }
    if !odd_divisor(number).is_one() {
        return None;
    }
    let (mut digits, mut exponent, ten) = (number.clone(), 0_i16, whole(10));
    while !digits.is_integer() {
        (digits, exponent) = (digits * &ten, exponent.checked_sub(1)?);
    }
    while digits.to_i128().is_none() && (&digits % &ten).is_zero() {
        (digits, exponent) = (digits / &ten, exponent.checked_add(1)?);
    }
    Some(Decimal::new(digits.to_i128()?, exponent))
}
