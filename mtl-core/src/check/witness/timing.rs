//! Gives the events of a run exact times.
//!
//! Each guard bounds the time between two events. In a lasso the two may lie some laps apart, so
//! the bound moves with the period. For a fixed period these are difference constraints. A cycle
//! of them that cannot be met tells which way the period has to go, or that none will do.

use super::period::{End, Fraction, Taste};
use super::{Passage, gcd};
use crate::check::budget::{Meter, Stop};
use crate::check::zone::{Bound, Constraint};

/// How many periods are tried. Each failure rules out a whole range.
const MAX_PERIODS: usize = 200;

/// `time[plus] - time[minus] + laps * period` lies within `bound`. Time 0 is the start, and time
/// `n` that of event `n - 1`.
#[derive(Clone, Copy, Debug)]
struct Difference {
    minus: usize,
    plus: usize,
    laps: i64,
    bound: Bound,
    /// `plus` and `minus` again, but counting on through the laps of the loop.
    moments: [usize; 2],
    /// Its place among the guards of the later of its events, if it is one of those.
    guard: Option<usize>,
}

/// What needs times.
#[derive(Clone, Copy, Default)]
pub(super) struct Course<'a> {
    pub passages: &'a [&'a Passage],
    pub repeat_from: Option<usize>,
    pub cuts: &'a [Cut],
    /// The run has been going on for long, so nothing is known of its clocks at the start.
    pub under_way: bool,
}

/// Two laps of a cycle, which stand for many more: the time of those is cut out between the two.
///
/// Each clock is either reset in every lap or left running. The first kind spans no cut, and the
/// second is at its least in the first lap and at its most in the last. So if the guards of these
/// two laps hold, those of all laps do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    /// The first event of the first lap.
    pub from: usize,
    /// The number of events in a lap.
    pub events: usize,
    /// In ticks.
    pub period: i64,
    /// How many laps are cut out.
    pub skipped: i64,
}

/// Why a run has no times: a sum of guards that comes out short.
#[derive(Default)]
pub(crate) struct Clash {
    pub guards: Vec<GuardUse>,
    /// Whether it depends on where the loop starts and ends.
    pub wraps: bool,
    /// By how much it is short, and how much each further lap in each cut would make up.
    pub(super) shortfall: i128,
    pub(super) relief: Vec<i128>,
}

/// A guard at one event.
#[derive(Clone, Copy)]
pub(crate) struct GuardUse {
    /// It counts on through the laps of the loop.
    pub event: usize,
    /// A position in [`Passage::before`].
    pub guard: usize,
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
    pub taste: Taste,
}

/// Why the events cannot be given times, if they cannot.
pub(crate) fn clash(
    passages: &[Passage],
    repeat_from: Option<usize>,
    meter: &mut Meter,
) -> Result<Option<Clash>, Stop> {
    let course = Course {
        passages: &passages.iter().collect::<Vec<_>>(),
        repeat_from,
        ..Course::default()
    };
    let system = Differences::new(course, 0, meter)?;
    Ok(system.find_period(Wishes::default(), meter)?.err())
}

/// The earliest times for the events, without the time that is cut out.
pub(super) fn schedule(
    course: Course,
    wishes: Wishes,
    meter: &mut Meter,
) -> Result<Result<Schedule, Clash>, Stop> {
    let system = Differences::new(course, wishes.gap, meter)?;
    let period = match system.find_period(wishes, meter)? {
        Ok(period) => period,
        Err(clash) => return Ok(Err(clash)),
    };
    let mut fineness = 1;
    loop {
        if let Ok(times) = system.solve(period, fineness, meter)? {
            let scaled = [period.numerator, period.denominator].map(|it| (it * fineness) as u128);
            let times = times[1..].iter().map(|&it| it as u128);
            let unit = times.clone().chain(scaled).fold(0, gcd);
            return Ok(Ok(Schedule {
                times: times.map(|it| it / unit).collect(),
                period: scaled[0] / unit,
                denominator: scaled[1] / unit,
            }));
        }
        fineness *= 2;
    }
}

struct Differences<'a> {
    course: Course<'a>,
    differences: Vec<Difference>,
    count: usize,
    /// The number of events in the loop.
    lap: usize,
}

impl<'a> Differences<'a> {
    fn new(course: Course<'a>, gap: i64, meter: &mut Meter) -> Result<Self, Stop> {
        let count = course.passages.len() + 1;
        let lap = course.repeat_from.map_or(0, |from| count - 1 - from);
        let mut all = Self {
            course,
            differences: Vec::new(),
            count,
            lap,
        };
        // For each clock, the moment at which it started. Moment `n` is event `n - 1`.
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
            let known = all.differences.len();
            started = all.add_event(now, &started, gap);
            meter.work(8 * (all.differences.len() - known) + started.len() / 4)?;
        }
        for cut in course.cuts {
            for first in cut.from + 1..=cut.from + cut.events {
                let second = first + cut.events;
                all.add([second, first], Bound::new(cut.period, false), None);
                all.add([first, second], Bound::new(-cut.period, false), None);
            }
        }
        // In this order, lower bounds pass forward in one sweep. Of two with the same ends, only
        // the tighter counts.
        let ends = |it: &Difference| (it.plus.max(it.minus), it.minus, it.plus, it.laps);
        all.differences.sort_by_key(|it| (ends(it), it.bound));
        all.differences.dedup_by_key(|it| ends(it));
        Ok(all)
    }

    /// Adds what an event asks for, and returns when each clock after it started.
    fn add_event(&mut self, now: usize, started: &[usize], gap: i64) -> Vec<usize> {
        let (event, _) = self.wrapped(now);
        let passage = self.course.passages[event - 1];
        let start = |started: &[usize], clock: usize| match clock {
            0 => now,
            _ => started.get(clock).copied().unwrap_or(0),
        };
        self.add(
            [now - 1, now],
            Bound::new(if now > 1 { -gap } else { 0 }, false),
            None,
        );
        if passage.urgent {
            self.add([now, now - 1], Bound::ZERO, None);
        }
        let next: Vec<_> = passage
            .sources
            .iter()
            .map(|&it| start(started, it))
            .collect();
        let before = passage
            .before
            .iter()
            .enumerate()
            .map(|(at, it)| (it, started, Some(at)));
        let after = passage.after.iter().map(|it| (it, &next[..], None));
        for (&Constraint { plus, minus, bound }, started, guard) in before.chain(after) {
            self.add([start(started, minus), start(started, plus)], bound, guard);
        }
        next
    }

    fn add(&mut self, moments: [usize; 2], bound: Bound, guard: Option<usize>) {
        if self.course.under_way && moments.contains(&0) {
            return;
        }
        let [(plus, ahead), (minus, behind)] = moments.map(|it| self.wrapped(it));
        let cuts = self.course.cuts.iter();
        let cut_out: i64 = cuts
            .map(|it| self.spanned(it, moments) * it.skipped * it.period)
            .sum();
        self.differences.push(Difference {
            minus,
            plus,
            laps: ahead - behind,
            bound: Bound::new(bound.constant() - cut_out, bound.is_strict()),
            moments,
            guard,
        });
    }

    /// The moment in the first lap that this one repeats, and how many laps later it comes.
    fn wrapped(&self, moment: usize) -> (usize, i64) {
        match moment.checked_sub(self.count) {
            None => (moment, 0),
            Some(past) => (
                self.count - self.lap + past % self.lap,
                1 + (past / self.lap) as i64,
            ),
        }
    }

    /// How often a cut lies between two moments; negative if the first of them is the earlier.
    fn spanned(&self, cut: &Cut, [plus, minus]: [usize; 2]) -> i64 {
        let recurs = self.course.repeat_from.is_some_and(|from| from <= cut.from);
        let again = (0..).map(|laps| cut.from + 1 + laps * self.lap);
        let starts = again.take(if recurs { usize::MAX } else { 1 });
        let passed = starts.take_while(|start| start + cut.events <= plus.max(minus));
        let count = passed.filter(|&start| plus.min(minus) < start).count() as i64;
        if plus > minus { count } else { -count }
    }

    fn find_period(
        &self,
        wishes: Wishes,
        meter: &mut Meter,
    ) -> Result<Result<Fraction, Clash>, Stop> {
        let (mut low, mut high) = (End::new(wishes.period_above.into(), 1, true), None);
        // The cycles that set the two ends.
        let (mut below, mut above) = (Vec::new(), Vec::new());
        for _ in 0..MAX_PERIODS {
            let Some(period) = wishes.taste.pick(low, high) else {
                break;
            };
            // So fine that the strict bounds of a cycle together take less than any real slack.
            let Err(cycle) = self.solve(period, self.count as i128 + 1, meter)? else {
                return Ok(Ok(period));
            };
            let laps: i128 = cycle.iter().map(|it| i128::from(it.laps)).sum();
            let room: i128 = cycle.iter().map(|it| i128::from(it.bound.constant())).sum();
            let strict = cycle.iter().any(|it| it.bound.is_strict());
            // The cycle says that `laps * period` is within `room`.
            match laps {
                0 => return Ok(Err(self.clash(&[(&cycle, 1)]))),
                1.. => (high, above) = (Some(End::new(room, laps, strict)), cycle),
                _ => (low, below) = (End::new(-room, -laps, strict), cycle),
            }
        }
        // With these weights the period drops out of their sum.
        let weights = [high.map_or(1, |it| it.at.denominator), low.at.denominator];
        Ok(Err(
            self.clash(&[(&below, weights[0]), (&above, weights[1])])
        ))
    }

    fn clash(&self, cycles: &[(&[Difference], i128)]) -> Clash {
        let mut clash = Clash {
            relief: vec![0; self.course.cuts.len()],
            ..Clash::default()
        };
        for &(cycle, weight) in cycles {
            for difference in cycle {
                let [plus, minus] = difference.moments;
                let event = plus.max(minus).saturating_sub(1);
                (clash.guards).extend(difference.guard.map(|guard| GuardUse { event, guard }));
                clash.wraps |= plus.max(minus) >= self.count;
                clash.shortfall -= weight * i128::from(difference.bound.constant());
                for (cut, relief) in self.course.cuts.iter().zip(&mut clash.relief) {
                    *relief -=
                        weight * i128::from(self.spanned(cut, difference.moments) * cut.period);
                }
            }
        }
        clash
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
        let mut reasons: Vec<Option<&Difference>> = vec![None; self.count];
        loop {
            meter.work(self.differences.len())?;
            let mut changed = false;
            for it in self.differences.iter().chain(self.differences.iter().rev()) {
                let room = i128::from(it.bound.constant()) * period.denominator
                    - i128::from(it.laps) * period.numerator;
                let earliest = times[it.plus] - room * fineness + i128::from(it.bound.is_strict());
                if times[it.minus] < earliest {
                    (times[it.minus], reasons[it.minus], changed) = (earliest, Some(it), true);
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
fn find_cycle(reasons: &[Option<&Difference>]) -> Option<Vec<Difference>> {
    let mut reached_from = vec![None; reasons.len()];
    for start in 0..reasons.len() {
        let mut at = start;
        while let (None, Some(reason)) = (reached_from[at], reasons[at]) {
            (reached_from[at], at) = (Some(start), reason.plus);
        }
        if reached_from[at] == Some(start) {
            let earlier = |it: &&Difference| reasons[it.plus].filter(|_| it.plus != at);
            return Some(
                std::iter::successors(reasons[at], earlier)
                    .copied()
                    .collect(),
            );
        }
    }
    None
}
