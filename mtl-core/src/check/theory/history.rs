//! Gives the variables values along a whole trace, so that `prev(x)` is `x` at the event before.
//!
//! A search takes `prev(v)` for a variable of its own, and so may let `v` drop from 120 to 20 in two
//! steps of at most 10. Then no values fit. The proof of that has facts about single events, such
//! as `v >= 110` at the second. Each becomes a *link*, "where `v >= 110`, the next event has
//! `prev(v) >= 110`". Every trace meets all links, so the next search may assume them.

use super::Theory;
use super::family::{Family, Truths, decimal};
use super::linear::{Constraint, Ratio, Sign, Sum};
use super::solve::{Problem, Solution, odd_divisor};
use crate::check::budget::{Budget, Stop};
use crate::data::{Binary, Predicate, Term, Usage, Value, Variable};
use crate::decimal::Decimal;
use crate::syntax::{Formula, Operator};
use crate::table::{Interval, Relation};
use num_traits::Zero;
use std::collections::HashMap;

/// The most events whose values are solved for together.
pub(crate) const MAX_WINDOW: usize = 1 << 11;
/// The laps of a loop are followed for this many events, to see the values come round.
const MAX_FOLLOWED: usize = 1 << 13;
/// An event tries the values that it had in so many of the first laps.
const REVISITED_LAPS: usize = 3;
/// If that has not made them come round after so many laps, up to `CLOSING_LAPS` more are solved for
/// together, with this much work. It is lost on a counter, which takes all its laps.
const PATIENT_LAPS: usize = 18;
const CLOSING_LAPS: usize = 4;
const CLOSING_WORK: usize = 3_000;

/// The values of some variables. For a lasso they cover the stem and whole laps.
pub(crate) struct History {
    pub names: Vec<String>,
    pub values: Vec<Vec<Value>>,
    pub loop_from: Option<usize>,
}

/// Why a trace got no values.
pub(crate) enum Snag {
    /// It has none up to this event, and fails one of these links.
    Impossible {
        event: usize,
        links: Vec<Formula>,
    },
    /// They were not seen to repeat. They do in a trace that meets this formula.
    NoPeriod(Formula),
    /// None were found.
    Unsolved,
    Stop(Stop),
}

impl History {
    /// The values at an event of the unrolled trace.
    pub fn at(&self, event: usize) -> &[Value] {
        match self.loop_from.filter(|&from| event >= from) {
            Some(from) => &self.values[from + (event - from) % (self.values.len() - from)],
            None => &self.values[event],
        }
    }
}

impl Theory {
    /// At the first event, `prev(x)` is `x`.
    pub fn first_links(&self) -> Vec<Formula> {
        let variables = self.0.all.iter().flat_map(|it| &it.variables);
        let linked = variables.filter(|it| it.has_previous);
        linked.map(|it| is_stable(&it.name)).collect()
    }
}

impl Family {
    /// Values that give the atoms these truths, by event and atom. From `loop_from` on the events
    /// repeat.
    pub fn history(
        &self,
        events: &[Truths],
        loop_from: Option<usize>,
        budget: &Budget,
    ) -> Result<History, Snag> {
        let own = |all: &Truths| self.atoms.iter().map(|it| all[it.index()]).collect();
        let mut walk = Walk {
            family: self,
            events: events.iter().map(own).collect(),
            loop_from,
            budget,
            numbers: Vec::new(),
            steps: HashMap::new(),
        };
        let loop_from = walk.follow()?;
        let values: Option<_> = walk.numbers.iter().map(|it| self.values(it)).collect();
        Ok(History {
            names: self.variables.iter().map(|it| it.name.clone()).collect(),
            values: values.ok_or(Snag::Unsolved)?,
            loop_from,
        })
    }
}

/// One number for each variable.
type Numbers = Vec<Ratio>;

/// Solves for one event after the other, and goes back as far as it must.
struct Walk<'a> {
    family: &'a Family,
    events: Vec<Truths>,
    loop_from: Option<usize>,
    budget: &'a Budget<'a>,
    /// For the events so far.
    numbers: Vec<Numbers>,
    /// Single steps that were solved: a long trace has few different ones.
    steps: HashMap<(Truths, Numbers), Numbers>,
}

impl Walk<'_> {
    /// Fills in `numbers`, and tells from where they repeat.
    fn follow(&mut self) -> Result<Option<usize>, Snag> {
        self.extend_to(self.events.len())?;
        let Some(from) = self.loop_from.filter(|_| self.family.reads_previous()) else {
            return Ok(self.loop_from);
        };
        let lap = self.events.len() - from;
        for laps in 1.. {
            self.budget.check_time().map_err(Snag::Stop)?;
            let end = self.numbers.len();
            let mut starts = (from..end).step_by(lap).filter(|&it| it > 0);
            if let Some(start) = starts.find(|&it| self.numbers[it - 1] == self.numbers[end - 1]) {
                return Ok(Some(start));
            }
            for more in
                (1..=CLOSING_LAPS).filter(|it| laps == PATIENT_LAPS && it * lap <= MAX_WINDOW)
            {
                if let Some(numbers) = self.solve(end, end + more * lap, true) {
                    self.numbers.extend(numbers);
                    return Ok(Some(end));
                }
            }
            if end - from > MAX_FOLLOWED {
                break;
            }
            self.extend_to(end + lap)?;
        }
        let linked = self.family.variables.iter().filter(|it| it.has_previous);
        let is_still = Formula::And(linked.map(|it| is_stable(&it.name)).collect());
        let ends_still = starred(Operator::Eventually, starred(Operator::Globally, is_still));
        Err(Snag::NoPeriod(ends_still))
    }

    fn truths(&self, event: usize) -> &Truths {
        match self.loop_from.filter(|&from| event >= from) {
            Some(from) => &self.events[from + (event - from) % (self.events.len() - from)],
            None => &self.events[event],
        }
    }

    fn extend_to(&mut self, end: usize) -> Result<(), Snag> {
        while self.numbers.len() < end {
            let next = self.numbers.len();
            if let Some(numbers) = self.guess(next) {
                self.numbers.push(numbers);
                continue;
            }
            let key = (self.numbers.last()).map(|it| (self.truths(next).clone(), it.clone()));
            if let Some(known) = key.as_ref().and_then(|it| self.steps.get(it)) {
                self.numbers.push(known.clone());
                continue;
            }
            if self.extend_by_one()? == next {
                self.steps
                    .extend(key.map(|it| (it, self.numbers[next].clone())));
            }
        }
        Ok(())
    }

    /// Numbers for the next event that need no solver: those that change nothing, or else those of an
    /// earlier lap, which close the loop soonest.
    fn guess(&self, event: usize) -> Option<Numbers> {
        let resting = self.resting(event);
        let earlier = self.loop_from.filter(|&from| event >= from).map(|from| {
            let lap = self.events.len() - from;
            (from + (event - from) % lap..event).step_by(lap)
        });
        let earlier = earlier.into_iter().flatten().take(REVISITED_LAPS);
        let mut guesses = std::iter::once(&resting).chain(earlier.map(|it| &self.numbers[it]));
        let fits = |now: &&Numbers| {
            let before = self.numbers.last().unwrap_or(now);
            self.family.allows(before, now, self.truths(event))
        };
        guesses.find(fits).cloned()
    }

    /// A level stays as it is if it may, and a pulse stays at rest.
    fn resting(&self, event: usize) -> Numbers {
        let (family, held) = (
            self.family,
            event.checked_sub(1).map(|it| &self.numbers[it]),
        );
        let number = |(at, variable): (usize, &Variable)| match held {
            Some(held) if variable.is_level || family.reads_previous() => held[at].clone(),
            _ => family.initial(at),
        };
        family.variables.iter().enumerate().map(number).collect()
    }

    /// Tells the first event whose values it had to choose.
    fn extend_by_one(&mut self) -> Result<usize, Snag> {
        let (end, mut width) = (self.numbers.len() + 1, 1);
        loop {
            self.budget.check_time().map_err(Snag::Stop)?;
            let start = end.saturating_sub(width);
            if let Some(numbers) = self.solve(start, end, false) {
                self.numbers.truncate(start);
                self.numbers.extend(numbers);
                return Ok(start);
            }
            if let Solution::Impossible(proof) = self.problem(start, end, false).solve() {
                let links = proof.facts.iter().flat_map(|it| self.links(it));
                return Err(Snag::Impossible {
                    event: end - 1,
                    links: links.collect(),
                });
            }
            if start == 0 || width >= MAX_WINDOW || !self.family.reads_previous() {
                return Err(Snag::Unsolved);
            }
            width *= 2;
        }
    }

    /// Numbers for the events from `start` to before `end` that go on from those so far. If they
    /// are to `close` a loop, they end as they began.
    fn solve(&self, start: usize, end: usize, close: bool) -> Option<Vec<Numbers>> {
        let (mut problem, width) = (self.problem(start, end, true), self.width());
        if let Some(before) = start.checked_sub(1).map(|it| &self.numbers[it]) {
            for block in [0].into_iter().chain(close.then_some(end - start)) {
                let is = |(at, it): (usize, &Ratio)| {
                    Constraint::equal(
                        &Sum::unknown(block * width + at),
                        &Sum::constant(it.clone()),
                    )
                };
                let case = before.iter().enumerate().map(is).collect();
                problem.clauses.push((None, vec![case]));
            }
        }
        let solution = match close {
            true => problem.solve_within(CLOSING_WORK),
            false => problem.solve(),
        };
        let Solution::Values(all) = solution else {
            return None;
        };
        let blocks = all.chunks(width).skip(1);
        Some(
            blocks
                .map(|it| it[..self.family.variables.len()].into())
                .collect(),
        )
    }

    /// The unknowns come in blocks: the variables at one event, then the helpers of the next.
    /// Block 0 is the event before `start`. Elimination thus goes forward in time.
    fn width(&self) -> usize {
        self.family.encoding().is_integer.len() - self.family.variables.len()
    }

    /// The events from `start` to before `end`, whatever came before them.
    fn problem(&self, start: usize, end: usize, with_guesses: bool) -> Problem {
        let (family, width) = (self.family, self.width());
        let (count, blocks) = (family.variables.len(), end - start + 1);
        let mut wanted = self.resting(start);
        wanted.resize(width, Ratio::zero());
        let mut problem = Problem {
            is_integer: family.encoding().is_integer[count..].repeat(blocks),
            wanted: wanted.into_iter().cycle().take(width * blocks).collect(),
            clauses: Vec::new(),
        };
        (0..blocks).for_each(|block| family.add_domains(&mut problem, block * width));
        for (block, event) in (1..).zip(start..end) {
            family.add_truths(
                &mut problem,
                self.truths(event),
                with_guesses,
                |at| match at {
                    _ if at < count => block * width + at,
                    _ if at < 2 * count && event == 0 => block * width + at - count,
                    _ => (block - 1) * width + at - count,
                },
            );
        }
        problem
    }

    /// The links that carry a fact over to the next event, if it speaks of just one event.
    fn links(&self, fact: &Constraint) -> Vec<Formula> {
        let (width, variables) = (self.width(), &self.family.variables);
        let block = fact.sum.factors.keys().next().map(|it| it / width);
        let variable = |at: &usize| {
            variables
                .get(at % width)
                .filter(|_| Some(at / width) == block)
        };
        let read: Option<Vec<_>> = fact.sum.factors.keys().map(variable).collect();
        let Some(read) = read.filter(|all| !all.is_empty() && all.iter().all(|it| it.has_previous))
        else {
            return Vec::new();
        };
        // Flags and texts have few values, and no arithmetic.
        if read
            .iter()
            .all(|it| matches!(it.usage, Usage::Flag | Usage::Text))
        {
            let mut links = Vec::new();
            for variable in read {
                let values = match variable.usage {
                    Usage::Flag => vec![Term::Bool(true)],
                    _ => (self.family.encoding().texts.iter().cloned())
                        .map(Term::Text)
                        .collect(),
                };
                for value in values {
                    let name = Term::Variable(variable.name.clone());
                    links.extend(
                        [true, false].map(|truth| link(&name, Relation::Equal, &value, truth)),
                    );
                }
            }
            return links;
        }
        // The first factor is made positive, so that a fact and its negation share their atoms.
        let flipped = fact.sum.factors.values().next() < Some(&Ratio::zero());
        let number =
            |it: &Ratio| decimal(&if flipped { -it } else { it.clone() }).map(Term::Number);
        let scale = Ratio::from(odd_divisor(&fact.sum.constant));
        let product = |(variable, factor): (&&Variable, &Ratio)| {
            let name = Term::Variable(variable.name.clone());
            Some(match number(&(factor * &scale))? {
                Term::Number(Decimal::ONE) => name,
                factor => Term::Binary(Binary::Multiply, factor.into(), name.into()),
            })
        };
        let products: Option<Vec<_>> = read
            .iter()
            .zip(fact.sum.factors.values())
            .map(product)
            .collect();
        let add = |sum: Term, next: Term| Term::Binary(Binary::Add, sum.into(), next.into());
        let sum = products.and_then(|all| all.into_iter().reduce(add));
        let (relation, truth) = match (fact.sign, flipped) {
            (Sign::Zero, _) => (Relation::Equal, true),
            (Sign::NotPositive, false) | (Sign::Negative, true) => (Relation::AtMost, !flipped),
            (Sign::Negative, false) | (Sign::NotPositive, true) => (Relation::Less, !flipped),
        };
        let sides = sum.zip(number(&-(&fact.sum.constant * &scale)));
        (sides.map(|(sum, limit)| link(&sum, relation, &limit, truth)))
            .into_iter()
            .collect()
    }
}

/// Wherever the comparison has this truth, it has it of the previous values at the next event.
fn link(left: &Term, relation: Relation, right: &Term, truth: bool) -> Formula {
    let before = left.substitute(&mut |name, _| Term::Previous(name.clone()));
    let [now, before] = [left.clone(), before].map(|it| comparison(it, relation, right.clone()));
    let (holds, fails_before) = if truth {
        (now, !before)
    } else {
        (!now, before)
    };
    let next = Formula::temporal(Operator::Next, false, Interval::ANY, vec![fails_before]);
    starred(Operator::Globally, !Formula::And(vec![holds, next]))
}

fn is_stable(name: &str) -> Formula {
    comparison(
        Term::Variable(name.into()),
        Relation::Equal,
        Term::Previous(name.into()),
    )
}

fn comparison(left: Term, relation: Relation, right: Term) -> Formula {
    let predicate = Predicate::Compare {
        left,
        relation,
        right,
    };
    Formula::Atom(predicate.to_atom())
}

fn starred(operator: Operator, operand: Formula) -> Formula {
    Formula::temporal(operator, true, Interval::ANY, vec![operand])
}
