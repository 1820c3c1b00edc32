//! Gives the events of a run exact times.
//!
//! Each guard bounds the time between two events. In a lasso the two may lie some laps apart, so
//! the bound moves with the period. For a fixed period these are difference constraints. A cycle
//! of them that cannot be met tells which way the period has to go, or that none will do.

use super::{Passage, gcd};
use crate::check::budget::{Meter, Stop};
use crate::check::zone::{Bound, Constraint};
use std::collections::BTreeSet;

/// How many periods are tried. Each failure rules out a whole range.
const MAX_PERIODS: usize = 200;
/// The largest denominator of a period.
const MAX_DENOMINATOR: i128 = 1 << 12;

/// `time[plus] - time[minus] + laps * period` lies within `bound`. Time 0 is the start, and time
/// `n` that of event `n - 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Difference {
    minus: usize,
    plus: usize,
    laps: i64,
    bound: Bound,
}

#[derive(Clone, Copy, Debug)]
struct Fraction {
    numerator: i128,
    /// Positive.
    denominator: i128,
}

/// An end of the range of periods.
#[derive(Clone, Copy, Debug)]
struct End {
    at: Fraction,
    strict: bool,
}

/// Times in units of `1 / denominator` ticks.
pub(super) struct Schedule {
    pub times: Vec<u128>,
    pub period: u128,
    pub denominator: u128,
}

/// What a schedule should be like, beyond what the run needs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wishes {
    /// The least time between events.
    pub gap: i64,
    /// The period is longer than this.
    pub period_above: u64,
    /// The period is a round number rather than a small one.
    pub round_period: bool,
}

/// The earliest times for the events, of which those from `repeat_from` on repeat.
pub(super) fn schedule(
    passages: &[&Passage],
    repeat_from: Option<usize>,
    wishes: Wishes,
    meter: &mut Meter,
) -> Result<Option<Schedule>, Stop> {
    let system = System::new(passages, repeat_from, wishes.gap);
    meter.work(system.work)?;
    let Some(period) = system.find_period(wishes, meter)? else {
        return Ok(None);
    };
    let mut fineness = 1;
    loop {
        if let Ok(times) = system.solve(period, fineness, meter)? {
            let scaled = [period.numerator, period.denominator].map(|it| (it * fineness) as u128);
            let times = times[1..].iter().map(|&it| it as u128);
            let unit = times.clone().chain(scaled).fold(0, gcd);
            return Ok(Some(Schedule {
                times: times.map(|it| it / unit).collect(),
                period: scaled[0] / unit,
                denominator: scaled[1] / unit,
            }));
        }
        fineness *= 2;
    }
}

struct System {
    differences: Vec<Difference>,
    count: usize,
    /// What it took to build.
    work: usize,
}

impl System {
    fn new(passages: &[&Passage], repeat_from: Option<usize>, gap: i64) -> Self {
        let count = passages.len() + 1;
        let lap = repeat_from.map_or(0, |from| passages.len() - from);
        // Moment `n` is event `n - 1` of the unrolled run.
        let fold = |moment: usize| match moment.checked_sub(count) {
            None => (moment, 0),
            Some(past) => (count - lap + past % lap, 1 + (past / lap) as i64),
        };
        let mut differences = BTreeSet::new();
        let mut work = 0;
        let mut add = |plus: usize, minus: usize, bound: Bound| {
            work += 8;
            let ((plus, ahead), (minus, behind)) = (fold(plus), fold(minus));
            differences.insert(Difference {
                minus,
                plus,
                laps: ahead - behind,
                bound,
            });
        };
        let (mut started, mut lap_before) = (Vec::new(), None::<Vec<usize>>);
        for now in 1.. {
            if now >= count && (lap == 0 || (now - count) % lap == 0) {
                // Once each clock starts a lap later than in the lap before, or never again, the
                // laps are alike. One that never does has only lower bounds in the loop, which
                // later laps meet all the more.
                let alike = |before: &Vec<usize>| {
                    let mut pairs = before.iter().zip(&started);
                    pairs.all(|(&old, &new)| new == old || (new == old + lap && old >= count - lap))
                };
                if lap == 0 || lap_before.as_ref().is_some_and(alike) {
                    break;
                }
                lap_before = Some(started.clone());
            }
            let passage = passages[fold(now).0 - 1];
            let start = |started: &[usize], clock: usize| match clock {
                0 => now,
                _ => started.get(clock).copied().unwrap_or(0),
            };
            add(
                now - 1,
                now,
                Bound::new(if now > 1 { -gap } else { 0 }, false),
            );
            if passage.urgent {
                add(now, now - 1, Bound::ZERO);
            }
            let next: Vec<_> = passage
                .sources
                .iter()
                .map(|&it| start(&started, it))
                .collect();
            for (constraints, started) in [(&passage.before, &started), (&passage.after, &next)] {
                for &Constraint { plus, minus, bound } in constraints {
                    add(start(started, minus), start(started, plus), bound);
                }
            }
            started = next;
        }
        let mut differences: Vec<_> = differences.into_iter().collect();
        // Lower bounds then pass forward in one sweep.
        differences.sort_by_key(|it| it.plus.max(it.minus));
        Self {
            differences,
            count,
            work,
        }
    }

    fn find_period(&self, wishes: Wishes, meter: &mut Meter) -> Result<Option<Fraction>, Stop> {
        let end = |numerator: i128, denominator: i128, strict| End {
            at: Fraction {
                numerator,
                denominator,
            },
            strict,
        };
        let (mut low, mut high) = (end(wishes.period_above.into(), 1, true), None);
        for _ in 0..MAX_PERIODS {
            let round = wishes.round_period.then(|| roundest_between(low, high));
            let Some(period) = round.flatten().or_else(|| simplest_between(low, high)) else {
                break;
            };
            // So fine that the strict bounds of a cycle together take less than any real slack.
            let Err(cycle) = self.solve(period, self.count as i128 + 1, meter)? else {
                return Ok(Some(period));
            };
            let laps: i128 = cycle.iter().map(|it| i128::from(it.laps)).sum();
            let room: i128 = cycle.iter().map(|it| i128::from(it.bound.constant())).sum();
            let strict = cycle.iter().any(|it| it.bound.is_strict());
            // The cycle says that `laps * period` is within `room`.
            match laps {
                0 => break,
                1.. => high = Some(end(room, laps, strict)),
                _ => low = end(-room, -laps, strict),
            }
        }
        Ok(None)
    }

    /// The earliest times in units of `1 / (period.denominator * fineness)`, or a cycle of
    /// differences that cannot be met in those units. This is Bellman and Ford's algorithm.
    fn solve(
        &self,
        period: Fraction,
        fineness: i128,
        meter: &mut Meter,
    ) -> Result<Result<Vec<i128>, Vec<Difference>>, Stop> {
        let mut times = vec![0; self.count];
        let mut reasons: Vec<Option<Difference>> = vec![None; self.count];
        loop {
            meter.work(self.differences.len())?;
            let mut changed = false;
            for it in self.differences.iter().chain(self.differences.iter().rev()) {
                let room = i128::from(it.bound.constant()) * period.denominator
                    - i128::from(it.laps) * period.numerator;
                let earliest = times[it.plus] - room * fineness + i128::from(it.bound.is_strict());
                if times[it.minus] < earliest {
                    (times[it.minus], reasons[it.minus], changed) = (earliest, Some(*it), true);
                }
            }
            if !changed {
                return Ok(Ok(times.iter().map(|it| it - times[0]).collect()));
            }
            if let Some(cycle) = find_cycle(&reasons) {
                return Ok(Err(cycle));
            }
        }
    }
}

/// A cycle of times that each pushed the next later.
fn find_cycle(reasons: &[Option<Difference>]) -> Option<Vec<Difference>> {
    let mut reached_from = vec![None; reasons.len()];
    for start in 0..reasons.len() {
        let mut at = start;
        while let (None, Some(reason)) = (reached_from[at], reasons[at]) {
            (reached_from[at], at) = (Some(start), reason.plus);
        }
        if reached_from[at] == Some(start) {
            let earlier = |it: &Difference| reasons[it.plus].filter(|_| it.plus != at);
            return Some(std::iter::successors(reasons[at], earlier).collect());
        }
    }
    None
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

impl End {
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
