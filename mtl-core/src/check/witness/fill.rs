//! A witness of a requirement with levels lists only reports. This puts the fillers back for the
//! reference evaluator, each run of them as one event with a count.

use super::{Event, Repeat, Witness};
use crate::check::ticks::with_whole_period;
use crate::reference::{self, Fold, Loop, Trace, TraceError};
use crate::table::Atom;

/// The most events that are listed for a replay.
const MAX_LISTED: u128 = 1 << 22;

/// The true atoms of the fillers that follow an event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Held {
    /// The first differs from the others only through `prev`.
    pub first: Vec<Atom<String>>,
    pub later: Vec<Atom<String>>,
    /// Whether the event itself differs from a filler in its place.
    pub is_news: bool,
}

struct Filled {
    events: Vec<reference::Event>,
    folds: Vec<Fold>,
    tick: u128,
}

impl Event {
    /// With levels, the true atoms of the first filler after it, and of all later ones.
    #[doc(hidden)]
    pub fn fillers(&self) -> Option<[&[Atom<String>]; 2]> {
        self.held.as_ref().map(|it| [&it.first[..], &it.later[..]])
    }
}

impl Witness {
    /// Whether each tick without one of its events has a filler, in which levels keep their values.
    pub fn is_filled(&self) -> bool {
        self.events.first().is_some_and(|it| it.held.is_some())
    }

    /// Whether it is filled and goes on for ever, with no two events in one tick.
    pub(crate) fn is_spaced(&self) -> bool {
        let Ok((trace, folds)) = self.replayed() else {
            return false;
        };
        let times: Vec<_> = trace.events.iter().map(|it| it.time).collect();
        let ends_before = |last: usize, delay, next| times[last] + delay < next;
        let has_spaced_laps = |fold: &Fold| {
            let (last, later) = (fold.from + fold.events - 1, u128::from(fold.laps - 1));
            let after = times.get(last + 1).copied();
            let after = after.or(trace.repeat.map(|it| times[it.from] + it.period));
            ends_before(last, 0, times[fold.from] + fold.period)
                && after.is_some_and(|it| ends_before(last, later * fold.period, it))
        };
        self.is_filled()
            && times.is_sorted_by(|a, b| a < b)
            && folds.iter().all(has_spaced_laps)
            && (trace.repeat)
                .is_some_and(|it| ends_before(times.len() - 1, 0, times[it.from] + it.period))
    }

    /// The trace that a formula is judged on.
    pub(super) fn replayed(&self) -> Result<(Trace, Vec<Fold>), TraceError> {
        if !self.is_filled() {
            return Ok((self.listed_trace(), self.folds.clone()));
        }
        let mut filled = Filled {
            events: Vec::new(),
            folds: Vec::new(),
            tick: self.denominator,
        };
        let repeat = self.repeat.and_then(|it| Some((it.from, it.period?)));
        let end = repeat.map_or(0, |(from, period)| self.events[from].time + period);
        let (mut at, mut filled_repeat) = (0, None);
        while at < self.events.len() {
            if let Some((_, period)) = repeat.filter(|&(from, _)| from == at) {
                let from = filled.events.len();
                filled_repeat = Some(Loop { from, period });
            }
            let fold = self.folds.iter().find(|it| it.from == at);
            let lap = &self.events[at..at + fold.map_or(1, |it| it.events)];
            let delay = fold.map_or(Ok(0), |it| filled.push_all_but_last_lap(lap, it))?;
            at += lap.len();
            filled.push(
                lap,
                delay,
                self.events.get(at).map_or(end, |it| it.time),
                true,
            );
        }
        let trace = Trace {
            events: filled.events,
            denominator: self.denominator,
            repeat: filled_repeat,
        };
        Ok((trace, filled.folds))
    }

    /// The same filled trace without the reports that say just what a filler would. The first and
    /// the last event stay, and so does the first of a loop.
    pub(crate) fn without_repeated_reports(self) -> Self {
        let (events, loop_from) = (&self.events, self.repeat.map(|it| it.from));
        let lap_end = self
            .repeat
            .and_then(|it| Some(events[it.from].time + it.period?));
        let is_filler = |at: usize| {
            let (event, next) = (
                &events[at],
                events.get(at + 1).map(|it| it.time).or(lap_end),
            );
            let is_alone =
                events[at - 1].time < event.time && next.is_some_and(|it| event.time < it);
            is_alone && event.step.is_none() && event.held.as_ref().is_some_and(|it| !it.is_news)
        };
        let kept = (0..events.len()).map(|at| at == 0 || Some(at) == loop_from || !is_filler(at));
        let kept: Vec<_> = kept.collect();
        self.keeping(&kept)
    }

    /// A model's run with fillers at whole ticks, wherever the search had let it idle.
    pub(crate) fn without_idle_steps(&self) -> Option<Self> {
        let mut witness = with_whole_period(&self.spelled_out(MAX_LISTED as usize)?)?;
        let is_move = |it: &Event| it.step.as_ref().is_some_and(|step| !step.moves.is_empty());
        let mut kept: Vec<_> = witness.events.iter().map(is_move).collect();
        kept[0] = true;
        let (last, tick) = (kept.len() - 1, witness.denominator);
        let last_report = kept.iter().rposition(|&it| it).unwrap_or(0);
        let reported_until = witness.events[last_report].time;
        // The model may always wait less than it did, and in a loop of waits as long as it likes.
        let idle = &mut witness.events[last];
        match &mut witness.repeat {
            Some(Repeat { from, period }) if *from > last_report => {
                idle.time = (reported_until / tick + 2) * tick;
                (*from, *period, kept[last]) = (last, Some(tick), true);
            }
            None if last > last_report => {
                idle.time -= idle.time % tick;
                kept[last] = idle.time > reported_until;
            }
            _ => {}
        }
        let mut witness = witness.keeping(&kept);
        (witness.events.iter_mut().filter(|it| !is_move(it))).for_each(|it| it.step = None);
        Some(witness)
    }

    /// Only these of its events, and those in folds.
    fn keeping(mut self, kept: &[bool]) -> Self {
        let mut kept = kept.to_vec();
        for fold in &self.folds {
            // The event after a fold follows a later lap than the one that is listed.
            let end = (fold.from + fold.events + 1).min(kept.len());
            kept[fold.from..end].fill(true);
        }
        let moved = |at: &mut usize| *at = kept[..*at].iter().filter(|&&it| it).count();
        self.repeat.iter_mut().for_each(|it| moved(&mut it.from));
        self.folds.iter_mut().for_each(|it| moved(&mut it.from));
        let mut kept = kept.into_iter();
        self.events.retain(|_| kept.next() == Some(true));
        self
    }
}

impl Filled {
    /// Tells how much later than the first the last lap comes. Folds do not nest, so either the
    /// fillers of one lap are spelled out or the laps are, whichever are fewer.
    fn push_all_but_last_lap(&mut self, lap: &[Event], fold: &Fold) -> Result<u128, TraceError> {
        let (laps, next) = (fold.laps - 1, lap[0].time + fold.period);
        let by_laps = 3 * u128::from(laps) * lap.len() as u128;
        let by_ticks =
            (fold.period % self.tick == 0 && laps > 1).then_some(fold.period / self.tick);
        let by_ticks = by_ticks.filter(|&it| it < by_laps);
        if self.events.len() as u128 + by_ticks.unwrap_or(by_laps) > MAX_LISTED {
            return Err(TraceError::TooLong(MAX_LISTED as usize));
        }
        if by_ticks.is_some() {
            let from = self.events.len();
            self.push(lap, 0, next, false);
            let events = self.events.len() - from;
            self.folds.push(Fold {
                from,
                events,
                laps,
                ..*fold
            });
        } else {
            for delay in (0..laps).map(|it| u128::from(it) * fold.period) {
                self.push(lap, delay, next + delay, true);
            }
        }
        Ok(u128::from(laps) * fold.period)
    }

    /// Some reports, so much later than they say, with their fillers up to the time `end`.
    fn push(&mut self, reports: &[Event], delay: u128, end: u128, may_fold: bool) {
        for (at, report) in reports.iter().enumerate() {
            let time = report.time + delay;
            self.push_one(time, &report.atoms);
            let next = reports.get(at + 1).map_or(end, |it| it.time + delay);
            let mut ticks = time / self.tick + 1..next.div_ceil(self.tick);
            let (Some(held), Some(first)) = (&report.held, ticks.next()) else {
                continue;
            };
            self.push_one(first * self.tick, &held.first);
            if may_fold && ticks.end - ticks.start > 1 {
                self.folds.push(Fold {
                    from: self.events.len(),
                    events: 1,
                    laps: (ticks.end - ticks.start) as u64,
                    period: self.tick,
                });
                ticks.end = ticks.start + 1;
            }
            ticks.for_each(|it| self.push_one(it * self.tick, &held.later));
        }
    }

    fn push_one(&mut self, time: u128, atoms: &[Atom<String>]) {
        let atoms = atoms.to_vec();
        self.events.push(reference::Event { time, atoms });
    }
}
