//! A witness with its repeats held as a count. A heartbeat beside an hour's wait is a few events
//! that way, and hundreds of thousands when spelled out.

use super::{Event, Witness};
use crate::check::Unknown;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::reference::Fold;

/// Repeats are shown folded if that saves this many lines, and a lap has at most so many events.
const MIN_SAVED: usize = 16;
const MAX_SHOWN_LAP: usize = 2_048;
/// How many pairs of events may be compared in the search for repeats, beyond a few for each.
const FREE_COMPARISONS: usize = 4_000_000;

/// A loop of up to this many events is never folded.
const SHORT_LOOP: u128 = 2_048;

/// For each event of the whole trace, the one that it repeats, and how much later it comes.
pub(super) fn positions(count: usize, folds: &[Fold]) -> impl Iterator<Item = (usize, u128)> {
    let ends = [0]
        .into_iter()
        .chain(folds.iter().map(|it| it.from + it.events));
    let following = folds.iter().map(Some).chain([None]);
    ends.zip(following).flat_map(move |(end, fold)| {
        let between = (end..fold.map_or(count, |it| it.from)).map(|at| (at, 0));
        let laps = fold
            .into_iter()
            .flat_map(|fold| (0..fold.laps).map(move |lap| (fold, lap)));
        between.chain(laps.flat_map(|(fold, lap)| {
            let events = fold.from..fold.from + fold.events;
            events.map(move |at| (at, u128::from(lap) * fold.period))
        }))
    })
}

impl Witness {
    /// How many events the whole trace has before this one of [`events`](Self::events).
    pub(super) fn unfolded_index(&self, at: usize) -> u128 {
        let earlier = self.folds.iter().filter(|it| it.from < at);
        at as u128
            + earlier
                .map(|it| u128::from(it.laps - 1) * it.events as u128)
                .sum::<u128>()
    }

    /// Whether some of its events stand for many laps. Only a search that was
    /// [asked to](crate::check::Options::folded) gives such a witness.
    #[doc(hidden)]
    pub fn is_folded(&self) -> bool {
        !self.folds.is_empty()
    }

    /// The same trace with every event spelled out, if the limits allow.
    pub(crate) fn unfolded(self, meter: &mut Meter) -> Result<Self, Stop> {
        if !self.is_folded() {
            return Ok(self);
        }
        let (count, limit) = (self.length(), meter.options().memory_limit);
        let size = self.events.iter().map(Event::size_in_bytes).sum::<usize>() / self.events.len();
        if count * size as u128 > limit as u128 {
            return Err(Stop::Unknown(Unknown::Unconfirmed(format!(
                "its {count} events are too many to list within the memory limit"
            ))));
        }
        let mut events = Vec::with_capacity(count as usize);
        for (at, delay) in positions(self.events.len(), &self.folds) {
            meter.work(20)?;
            events.push(self.events[at].later(delay));
        }
        Ok(self.with_events(events))
    }

    /// The same trace with every event spelled out, unless they are more than `limit`.
    #[doc(hidden)]
    pub fn spelled_out(&self, limit: usize) -> Option<Self> {
        let events = positions(self.events.len(), &self.folds);
        let events = events.map(|(at, delay)| self.events[at].later(delay));
        let fits = self.length() <= limit as u128;
        fits.then(|| self.clone().with_events(events.collect()))
    }

    /// The evaluator passes over the laps of a loop at no cost, but only if that has no folds.
    pub(super) fn spell_out_short_loop(&mut self) {
        let Some(from) = self.repeat.map(|it| it.from) else {
            return;
        };
        if self.length() - self.unfolded_index(from) <= SHORT_LOOP {
            let folds = self
                .folds
                .split_off(self.folds.partition_point(|it| it.from < from));
            let lap = positions(self.events.len(), &folds).skip(from);
            let lap: Vec<_> = lap
                .map(|(at, delay)| self.events[at].later(delay))
                .collect();
            self.events.splice(from.., lap);
        }
    }

    /// How many events it has, with those of all folds and of one lap of its loop.
    pub(crate) fn length(&self) -> u128 {
        self.unfolded_index(self.events.len())
    }

    fn with_events(mut self, unfolded: Vec<Event>) -> Self {
        let from = self.repeat.map(|it| self.unfolded_index(it.from) as usize);
        if let Some((repeat, from)) = self.repeat.as_mut().zip(from) {
            repeat.from = from;
        }
        (self.events, self.folds) = (unfolded, Vec::new());
        self
    }

    /// The folds to show, each with the index of the event that follows it: its own, and the long
    /// repeats among the other events.
    pub(super) fn shown_folds(&self) -> Vec<(Fold, usize)> {
        let (mut shown, mut next) = (Vec::new(), 0);
        let mut comparisons = FREE_COMPARISONS + 8 * self.events.len();
        while next < self.events.len() {
            let own = self.folds.iter().find(|it| it.from >= next);
            let loop_start = self.repeat.map(|it| it.from).filter(|&it| it > next);
            let ends = own.map(|it| it.from).into_iter().chain(loop_start);
            let end = ends.min().unwrap_or(self.events.len());
            let found = match own.filter(|it| it.from == next) {
                Some(&fold) => Some((fold, next + fold.events)),
                None => repeat_at_start(&self.events[next..end], &mut comparisons).map(|it| {
                    (
                        Fold { from: next, ..it },
                        next + it.events * it.laps as usize,
                    )
                }),
            };
            shown.extend(found);
            next = found.map_or(next + 1, |(_, after)| after);
        }
        shown
    }
}

/// Of the repeats that these events start with, the one that saves the most lines.
fn repeat_at_start(events: &[Event], comparisons: &mut usize) -> Option<Fold> {
    let (mut best, mut most_saved) = (None, MIN_SAVED - 1);
    for lap in 1..=MAX_SHOWN_LAP.min(events.len() / 3) {
        // A longer lap within a known repeat saves less, as it must break off at the same event.
        if *comparisons == 0 || best.is_some() && lap <= most_saved {
            continue;
        }
        let period = events[lap].time - events[0].time;
        let repeats =
            |(old, new): &(&Event, &Event)| old.time + period == new.time && old.is_like(new);
        let repeated = events
            .iter()
            .zip(&events[lap..])
            .take_while(repeats)
            .count();
        *comparisons = comparisons.saturating_sub(1 + repeated);
        let (laps, saved) = (1 + repeated / lap, repeated / lap * lap);
        if period > 0 && laps >= 3 && saved > most_saved {
            most_saved = saved;
            best = Some(Fold {
                from: 0,
                events: lap,
                laps: laps as u64,
                period,
            });
        }
    }
    best
}

impl Event {
    pub(in crate::check) fn later(&self, delay: u128) -> Self {
        Self {
            time: self.time + delay,
            ..self.clone()
        }
    }

    /// Whether the two differ only in time.
    fn is_like(&self, other: &Self) -> bool {
        (&self.atoms, &self.values, &self.texts, &self.step)
            == (&other.atoms, &other.values, &other.texts, &other.step)
    }

    fn size_in_bytes(&self) -> usize {
        let names =
            32 * (self.atoms.len() + self.values.len()) + self.step.as_ref().map_or(0, |_| 256);
        size_of::<Self>() + heap_size(&self.atoms) + heap_size(&self.values) + names
    }
}
