//! The unit in which a log's monitors count time.
//!
//! Without levels, that is the clock's own, far finer than any instrument. With levels, it is the
//! step from one filler to the next: the tick, or as much finer as the bounds and the times need.

use crate::explain::Scale;
use crate::log::{Clock, Instant};
use mtl_core::syntax::{Amount, ErrorKind};

pub struct Timeline {
    pub clock: Clock,
    /// The clock's instants in one of ours, and in a tick of the tables.
    step: Instant,
    table_tick: Instant,
    line_noun: &'static str,
}

impl Timeline {
    pub fn unfilled(clock: Clock) -> Self {
        Self {
            step: 1,
            table_tick: clock.scale().into(),
            line_noun: "line",
            clock,
        }
    }

    /// That of a dump, whose times and bounds are whole ticks, and which has entries for lines.
    pub fn of_entries(clock: Clock) -> Self {
        Self {
            step: clock.unit(),
            table_tick: clock.unit(),
            line_noun: "entry",
            clock,
        }
    }

    /// `needed` is the step that an earlier pass found the log's times to need.
    pub fn filled(clock: Clock, bounds: &[Amount], needed: Option<Instant>) -> Self {
        let scale = Instant::from(clock.scale());
        let ticks = bounds.iter().filter_map(|&bound| clock.ticks(bound).ok());
        let lengths: Vec<_> = ticks.map(|it| Instant::from(it) * scale).collect();
        let step = (lengths.iter().copied()).fold(needed.unwrap_or(clock.unit()), dividing);
        let all_fit = lengths.iter().all(|it| it / step <= u64::MAX.into());
        let table_tick = match all_fit {
            true => step,
            // The least multiple of both, which divides every bound.
            false => step / common_divisor(step, scale) * scale,
        };
        Self {
            clock,
            step,
            table_tick,
            line_noun: "line",
        }
    }

    /// A bound in ticks of the tables.
    pub fn ticks(&self, bound: Amount) -> Result<u64, ErrorKind> {
        let length = Instant::from(self.clock.ticks(bound)?) * Instant::from(self.clock.scale());
        Ok((length / self.table_tick) as u64)
    }

    /// Our instants in a tick of the tables. That is at most the clock's own scale.
    pub fn scale(&self) -> u64 {
        (self.table_tick / self.step) as u64
    }

    /// The time of an event, or else the finer step that it needs.
    #[inline]
    pub fn of_event(&self, instant: Instant) -> Result<Instant, Instant> {
        if self.step == 1 {
            return Ok(instant);
        }
        let (time, zero) = (instant / self.step, self.clock.zero());
        if time * self.step == instant && (zero == 0 || zero % self.step == 0) {
            return Ok(time);
        }
        Err([instant, zero].into_iter().fold(self.step, dividing))
    }

    /// The first of our instants that is not before this one.
    pub fn not_before(&self, instant: Instant) -> Instant {
        instant.div_ceil(self.step)
    }

    /// A time as a bare number.
    pub fn number(&self, time: Instant) -> String {
        self.clock.number(self.on_clock(time)).to_string()
    }

    /// A length of time as a bare number.
    pub fn number_of_length(&self, length: Instant) -> String {
        let from_zero = self.on_clock(length).saturating_add(self.clock.zero());
        self.clock.number(from_zero).to_string()
    }

    fn on_clock(&self, time: Instant) -> Instant {
        time.saturating_mul(self.step)
    }
}

/// The step if it divides the length. Or else one that also divides the length's last digit, so
/// that 2.5 gives a step of 0.1, which fits the next times better than 0.5 would.
fn dividing(step: Instant, length: Instant) -> Instant {
    if length % step == 0 {
        return step;
    }
    let powers = std::iter::successors(Some(1), |power: &Instant| power.checked_mul(10));
    let last_digit = powers.take_while(|power| length % power == 0).last();
    common_divisor(step, last_digit.unwrap_or(1))
}

fn common_divisor(mut a: Instant, mut b: Instant) -> Instant {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Scale for Timeline {
    fn time(&self, instant: Instant) -> String {
        self.clock.time(self.on_clock(instant))
    }

    fn length(&self, length: Instant) -> String {
        self.clock.length(self.on_clock(length))
    }

    fn line_noun(&self) -> &'static str {
        self.line_noun
    }

    fn marks(&self, from: Instant, to: Instant, most: u128) -> Vec<Instant> {
        let marks = (self.clock).round_instants(self.on_clock(from), self.on_clock(to), most);
        let on_step = marks.into_iter().filter(|mark| mark % self.step == 0);
        on_step.map(|mark| mark / self.step).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::dividing;

    #[test]
    fn a_step_gets_finer_only_for_a_length_that_it_does_not_divide() {
        assert_eq!(dividing(4000, 12_000), 4000);
        assert_eq!(dividing(4000, 0), 4000);
        assert_eq!(dividing(4000, 6000), 1000);
        assert_eq!(dividing(1000, 2500), 100);
        assert_eq!(dividing(125, 1010), 5);
    }
}
