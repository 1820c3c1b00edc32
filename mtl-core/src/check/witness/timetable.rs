//! Interleaves the events of several witnesses by time, and folds the stretches in which they all
//! repeat or wait.

use super::{Repeat, Witness, gcd};
use crate::reference::Fold;

/// The most moments that a timetable may list.
const MAX_MOMENTS: usize = 20_000;
/// Fewer laps than this are spelled out.
const MIN_LAPS: u128 = 4;
/// The largest common denominator, period or time, which keeps all sums far from overflow.
const MAX_COMMON: u128 = 1 << 62;

/// One event of the merged trace.
pub(super) struct Moment {
    pub time: u128,
    /// The witnesses that have an event here, each with the index of that event.
    pub sharers: Vec<(usize, usize)>,
}

pub(super) struct Timetable {
    pub moments: Vec<Moment>,
    pub denominator: u128,
    pub repeat: Option<Repeat>,
    pub folds: Vec<Fold>,
}

pub(super) fn common_multiple(mut numbers: impl Iterator<Item = u128>) -> Option<u128> {
    numbers.try_fold(1, |all: u128, next| {
        (all / gcd(all, next))
            .checked_mul(next)
            .filter(|&it| it <= MAX_COMMON)
    })
}

impl Timetable {
    /// All witnesses start together. There is none if it would be too long.
    pub fn new(witnesses: &[Witness]) -> Option<Self> {
        let denominator = common_multiple(witnesses.iter().map(|it| it.denominator))?;
        let players = witnesses.iter().map(|it| Player::new(it, denominator));
        let mut players: Vec<_> = players.collect::<Option<_>>()?;
        let mut table = Self {
            moments: Vec::new(),
            denominator,
            repeat: None,
            folds: Vec::new(),
        };
        let loops: Vec<_> = players.iter().filter_map(Player::own_loop).collect();
        // From here on, every witness is in its loop.
        let Some(start) = loops.iter().map(|&(start, _)| start + 1).max() else {
            table.play(&mut players, u128::MAX)?;
            return Some(table);
        };
        let period = common_multiple(loops.iter().map(|&(_, period)| period))?;
        table.play(&mut players, start)?;
        table.repeat = Some(Repeat {
            from: table.moments.len(),
            period: Some(period),
        });
        table.play(&mut players, start + period)?;
        Some(table)
    }

    /// Adds the events before `end`.
    fn play(&mut self, players: &mut [Player], end: u128) -> Option<()> {
        while let Some(now) = next_time(players).filter(|&it| it < end) {
            let Some((period, laps)) = best_fold(players, now, end) else {
                self.spell_out(players, now + 1)?;
                continue;
            };
            // In the first lap a level may still have its value from before.
            self.spell_out(players, now + period)?;
            let from = self.moments.len();
            self.spell_out(players, now + 2 * period)?;
            self.folds.push(Fold {
                from,
                events: self.moments.len() - from,
                laps: laps as u64,
                period,
            });
            let after = now + (laps + 1) * period;
            for player in players
                .iter_mut()
                .filter(|it| it.time().is_some_and(|it| it < after))
            {
                player.skip((laps - 1) * period);
            }
        }
        Some(())
    }

    /// Events of different witnesses that have the same time become one.
    fn spell_out(&mut self, players: &mut [Player], end: u128) -> Option<()> {
        while let Some(time) = next_time(players).filter(|&it| it < end) {
            let due = players
                .iter_mut()
                .enumerate()
                .filter(|(_, it)| it.time() == Some(time));
            let sharers = due.map(|(at, player)| (at, player.take())).collect();
            self.moments.push(Moment { time, sharers });
            (self.moments.len() <= MAX_MOMENTS).then_some(())?;
        }
        Some(())
    }
}

fn next_time(players: &[Player]) -> Option<u128> {
    players.iter().filter_map(Player::time).min()
}

/// A period with which the fastest witnesses repeat while the others wait, and for how many laps
/// after the first. Of several, it is the one that lists the fewest events for the time it covers.
fn best_fold(players: &[Player], now: u128, end: u128) -> Option<(u128, u128)> {
    let rhythms: Vec<_> = players.iter().map(|it| it.rhythm(now)).collect();
    let folds = rhythms.iter().flatten().filter_map(|slowest| {
        let joins = |it: &&Rhythm| it.period <= slowest.period;
        let joined = || rhythms.iter().flatten().filter(joins);
        let period = common_multiple(joined().map(|it| it.period))?;
        let ends = players.iter().zip(&rhythms).filter_map(|(player, rhythm)| {
            (rhythm.as_ref().filter(joins)).map_or(player.time(), |it| Some(it.until))
        });
        let laps = ((ends.fold(end, u128::min) - now) / period).checked_sub(1)?;
        let events: u128 = joined()
            .map(|it| period / it.period * it.events as u128)
            .sum();
        let usable = laps >= MIN_LAPS && 2 * events <= MAX_MOMENTS as u128;
        usable.then_some((laps * period / events, period, laps))
    });
    folds.max().map(|(_, period, laps)| (period, laps))
}

/// A witness repeats so many events with this period until that time.
struct Rhythm {
    events: usize,
    period: u128,
    until: u128,
}

/// Goes through one witness. Its times are in the common units, and count from its first event.
struct Player<'a> {
    witness: &'a Witness,
    scale: u128,
    next: usize,
    /// The laps done of the fold that `next` is in, and the time of the laps done of the loop.
    laps: u128,
    delay: u128,
}

impl<'a> Player<'a> {
    fn new(witness: &'a Witness, denominator: u128) -> Option<Self> {
        let scale = denominator / witness.denominator;
        let folds = witness
            .folds
            .iter()
            .map(|it| it.period * u128::from(it.laps));
        let period = witness.repeat.map_or(Some(0), |it| it.period)?;
        let mut spans = folds.chain([period, witness.events.last()?.time]);
        let fits = spans.all(|span| span.checked_mul(scale).is_some_and(|it| it <= MAX_COMMON));
        fits.then_some(Self {
            witness,
            scale,
            next: 0,
            laps: 0,
            delay: 0,
        })
    }

    fn time_of(&self, event: usize) -> u128 {
        (self.witness.events[event].time - self.witness.events[0].time) * self.scale
    }

    /// When its loop starts, and its period.
    fn own_loop(&self) -> Option<(u128, u128)> {
        let Repeat { from, period } = self.witness.repeat?;
        Some((self.time_of(from), period? * self.scale))
    }

    fn fold(&self) -> Option<&'a Fold> {
        let mut folds = self.witness.folds.iter();
        folds.find(|it| (it.from..it.from + it.events).contains(&self.next))
    }

    /// That of the next event.
    fn time(&self) -> Option<u128> {
        let laps = self
            .fold()
            .map_or(0, |it| self.laps * it.period * self.scale);
        (self.next < self.witness.events.len()).then(|| self.time_of(self.next) + self.delay + laps)
    }

    /// Moves on, and returns the event that it has passed.
    fn take(&mut self) -> usize {
        let (taken, fold) = (self.next, self.fold());
        self.next += 1;
        if let Some(fold) = fold.filter(|it| it.from + it.events == self.next) {
            self.laps = (self.laps + 1) % u128::from(fold.laps);
            if self.laps > 0 {
                self.next = fold.from;
            }
        }
        let repeat = self.witness.repeat.zip(self.own_loop());
        if let Some((repeat, (_, period))) =
            repeat.filter(|_| self.next == self.witness.events.len())
        {
            (self.next, self.delay) = (repeat.from, self.delay + period);
        }
        taken
    }

    /// The fold or the loop that it is in by now.
    fn rhythm(&self, now: u128) -> Option<Rhythm> {
        let rhythm = match (self.fold(), self.witness.repeat) {
            (Some(fold), _) => {
                let period = fold.period * self.scale;
                let last_lap = self.time_of(fold.from) + u128::from(fold.laps - 1) * period;
                Rhythm {
                    events: fold.events,
                    period,
                    until: now.max(last_lap + self.delay),
                }
            }
            (None, Some(Repeat { from, period })) if from <= self.next => {
                self.witness
                    .folds
                    .iter()
                    .all(|it| it.from < from)
                    .then_some(())?;
                Rhythm {
                    events: self.witness.events.len() - from,
                    period: period? * self.scale,
                    until: u128::MAX,
                }
            }
            _ => return None,
        };
        (self.time()? - now < rhythm.period).then_some(rhythm)
    }

    /// Passes over whole laps of its rhythm.
    fn skip(&mut self, time: u128) {
        match self.fold() {
            Some(fold) => self.laps += time / (fold.period * self.scale),
            None => self.delay += time,
        }
    }
}
