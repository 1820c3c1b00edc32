//! Puts a log's times and a formula's bounds on one scale, with no rounding.
//!
//! A pipe cannot be read twice, so the scale is fixed beforehand: a power of ten far finer than
//! any instrument. A time that is finer still, or too large for 128 bits, is refused.

use super::number::{divide, long_division};
use super::stamp::{Kind, Stamp};
use super::time::Declared;
use super::{Error, calendar};
use mtl_core::decimal::Decimal;
use mtl_core::syntax::{Amount, ErrorKind, TimeUnit};
use mtl_core::text::quoted;
use std::mem::discriminant;

/// A time or a length of time on a [`Clock`]'s scale.
pub type Instant = u128;

/// The decimal places of a second that are kept.
const SECOND_PLACES: i16 = 24;
/// The decimal places of a count that are kept: as many as leave room for every `u64`.
const COUNT_PLACES: i16 = 19;

const POWERS_OF_TEN: [u128; 39] = {
    let mut powers = [1; 39];
    let mut at = 1;
    while at < powers.len() {
        powers[at] = powers[at - 1] * 10;
        at += 1;
    }
    powers
};

/// The units that the user gave.
#[derive(Clone, Copy, Default)]
pub struct Ticks {
    /// The seconds in a count, for a log that declares nothing.
    pub of_log: Option<Decimal>,
    /// The seconds in a bound that has no unit.
    pub of_bounds: Option<Decimal>,
}

/// Works in a base unit: the second, or else the log's own count.
pub struct Clock {
    /// The base units in a count of the log, in a second, and in a bound without a unit.
    per_count: Option<Decimal>,
    per_second: Option<Decimal>,
    per_bound: Option<Decimal>,
    /// The powers of ten, in base units, of an [`Instant`] and of a tick of the tables.
    resolution: i16,
    table_tick: i16,
    /// No bound says whether the base unit is the second, so the first time does.
    undecided: bool,
    /// Added to every time, so that a negative first one is 0.
    bias: u128,
    kind: Option<Kind>,
    last: Instant,
}

impl Clock {
    pub fn new(declared: Declared, ticks: Ticks, bounds: &[Amount]) -> Result<Self, Error> {
        let one = Some(Decimal::ONE);
        let bounds = || bounds.iter().filter(|it| it.number != Decimal::ZERO);
        let (per_count, per_second) = match (declared, ticks.of_log) {
            (Declared::Rate(hertz), _) => (one, Some(hertz)),
            (Declared::Period(seconds), _) | (_, Some(seconds)) => (Some(seconds), one),
            (Declared::Unknown(unit, line), None) => {
                let message = format!(
                    "the time has the unknown unit {}: pass its length, as in `--tick 1ms`",
                    quoted(&unit)
                );
                return Err(Error::at(line, message));
            }
            (Declared::Nothing, None) if bounds().any(|it| it.unit.is_some()) => (None, one),
            (Declared::Nothing, None) => (one, None),
        };
        let per_bound = match (ticks.of_bounds, per_second) {
            (Some(seconds), Some(per_second)) => seconds.checked_mul(per_second),
            _ => per_count,
        };
        let mut clock = Self {
            per_count,
            per_second,
            per_bound,
            resolution: 0,
            table_tick: 0,
            undecided: per_second.is_none() && bounds().next().is_none(),
            bias: 0,
            kind: None,
            last: 0,
        };
        let lengths = bounds().filter_map(|&bound| clock.in_base_units(bound).ok());
        let finest = lengths.map(Decimal::exponent).fold(0, i16::min);
        clock.resolution = match per_second == one {
            true => finest.min(-SECOND_PLACES),
            false => (finest - COUNT_PLACES).max(-SECOND_PLACES).min(finest),
        };
        clock.table_tick = finest.min(clock.resolution + COUNT_PLACES);
        Ok(clock)
    }

    fn in_base_units(&self, bound: Amount) -> Result<Decimal, ErrorKind> {
        if bound.number == Decimal::ZERO {
            return Ok(Decimal::ZERO);
        }
        let length = match (bound.unit, self.per_second, self.per_bound) {
            (Some(_), Some(per_second), _) => {
                bound.seconds().and_then(|it| it.checked_mul(per_second))
            }
            (None, _, Some(per_bound)) => bound.number.checked_mul(per_bound),
            _ => {
                return Err(ErrorKind::Unexpected {
                    expected: "a unit, as other bounds have, or `--tick` to give it",
                    found: Some(bound.to_string()),
                });
            }
        };
        length.ok_or_else(|| ErrorKind::BoundTooLarge(bound.into()))
    }

    /// A bound in ticks of the tables.
    pub fn ticks(&self, bound: Amount) -> Result<u64, ErrorKind> {
        if bound.number < Decimal::ZERO {
            return Err(ErrorKind::NegativeBound);
        }
        whole(self.in_base_units(bound)?, self.table_tick)
            .and_then(|ticks| ticks.try_into().ok())
            .ok_or_else(|| ErrorKind::BoundTooLarge(bound.into()))
    }

    /// The instants in a tick of the tables.
    pub fn scale(&self) -> u64 {
        10u64.pow(self.table_tick.abs_diff(self.resolution).into())
    }

    /// The instants in a bound without a unit, or in a second if there can be no such bound.
    pub fn unit(&self) -> Instant {
        let unit = self.per_bound.or(self.per_second);
        unit.and_then(|it| whole(it, self.resolution)).unwrap_or(1)
    }

    /// The instant of the time 0.
    pub fn zero(&self) -> Instant {
        self.bias
    }

    /// The instant of the log's next time.
    #[inline]
    pub fn read(&mut self, stamp: Stamp) -> Result<Instant, String> {
        let first = self.kind.is_none();
        if self.kind != Some(stamp.kind) {
            self.admit(stamp)?;
        }
        let factor = match stamp.kind {
            Kind::Count => self.per_count,
            _ => self.per_second,
        };
        let value = match factor {
            Some(Decimal::ONE) => Some(stamp.number),
            Some(factor) => stamp.number.checked_mul(factor),
            None if stamp.number == Decimal::ZERO => Some(Decimal::ZERO),
            None => return Err(needs_tick(stamp)),
        };
        let Some(size) = value.and_then(|value| whole(value, self.resolution)) else {
            return Err(self.out_of_scale(stamp, value));
        };
        let negative = stamp.number.mantissa() < 0;
        if first && negative {
            self.bias = size;
        }
        let instant = match negative {
            true => self.bias.checked_sub(size),
            false => Some(
                size.checked_add(self.bias)
                    .ok_or_else(|| self.out_of_scale(stamp, None))?,
            ),
        };
        match instant {
            Some(instant) if instant >= self.last => self.last = instant,
            _ => return Err(self.went_back(value.unwrap_or(stamp.number))),
        }
        self.undecided &= size == 0;
        Ok(self.last)
    }

    /// Checks that a time of another kind can be compared with those before it.
    #[cold]
    fn admit(&mut self, stamp: Stamp) -> Result<(), String> {
        let before = self.kind.unwrap_or(stamp.kind);
        match (before, stamp.kind) {
            (Kind::Count | Kind::Seconds, Kind::Count | Kind::Seconds) => {}
            (Kind::Date(a), Kind::Date(b)) if a.is_some() != b.is_some() => {
                return Err("only some dates have a zone: give all of them one, or none".into());
            }
            (a, b) if discriminant(&a) == discriminant(&b) => {}
            _ => return Err("the times mix dates, times of day and numbers: use one form".into()),
        }
        if self.undecided && stamp.kind != Kind::Count {
            (self.per_count, self.per_second) = (None, Some(Decimal::ONE));
        }
        self.kind = Some(stamp.kind);
        Ok(())
    }

    #[cold]
    fn out_of_scale(&self, stamp: Stamp, value: Option<Decimal>) -> String {
        let (time, places) = (stamp.number, -self.resolution);
        match value {
            Some(value) if value.exponent() < self.resolution && self.per_second.is_none() => {
                format!(
                    "the time {time} has more than {places} decimal places: pass `--round PLACES`, or \
                     its unit, as in `--tick 1s`"
                )
            }
            Some(value) if value.exponent() < self.resolution => {
                format!("the time {time} has digits below 1e-{places} s: pass `--round PLACES`")
            }
            _ => {
                format!("the time {time} is too large: check its unit, or count from a later start")
            }
        }
    }

    #[cold]
    fn went_back(&self, value: Decimal) -> String {
        let last = self.value(self.last, self.bias);
        let count = self.per_count.and_then(|per_count| divide(last, per_count));
        let holds_last = |bits: &u32| count.is_some_and(|it| it < Decimal::new(1 << bits, 0));
        let remedy = match (self.kind, [8, 16, 24, 32].into_iter().find(holds_last)) {
            (Some(Kind::TimeOfDay), _) => {
                "If midnight passed, add the date, or pass `--wrap 86400`. ".into()
            }
            (Some(Kind::Count), Some(bits)) => {
                format!("If a counter wrapped, pass its period, as in `--wrap 2^{bits}`. ")
            }
            _ => String::new(),
        };
        let (from, to) = (self.time(self.last), self.write_time(value));
        format!(
            "time goes backwards, from {from} to {to}, so the device may have rebooted: pass \
             `--each-run` to check each run apart. {remedy}Otherwise sort the log by time"
        )
    }

    /// Whether [`number`](Self::number) gives seconds, not counts without a unit.
    pub fn counts_seconds(&self) -> bool {
        self.per_second.is_some()
    }

    /// An instant as a bare number.
    pub fn number(&self, instant: Instant) -> Decimal {
        self.in_seconds(self.value(instant, self.bias)).0
    }

    /// An instant as people read it.
    pub fn time(&self, instant: Instant) -> String {
        self.write_time(self.value(instant, self.bias))
    }

    /// A length of time as people read it.
    pub fn length(&self, length: Instant) -> String {
        self.write_amount(self.value(length, 0), None)
    }

    /// The instants at a multiple of a round step, for an axis with at most this many marks.
    pub fn round_instants(&self, from: Instant, to: Instant, most: u128) -> Vec<Instant> {
        let steps = POWERS_OF_TEN[..38]
            .iter()
            .flat_map(|power| [1, 2, 5].map(|it| it * power));
        let step = steps.clone().find(|step| (to - from) / step < most);
        let step = step.unwrap_or(POWERS_OF_TEN[38]);
        let first = from.checked_add((self.bias % step + step - from % step) % step);
        let marks = std::iter::successors(first, |mark| mark.checked_add(step));
        marks.take_while(|&mark| mark <= to).collect()
    }

    fn value(&self, instant: Instant, bias: u128) -> Decimal {
        let (size, sign) = (instant.abs_diff(bias), if instant < bias { -1 } else { 1 });
        match i128::try_from(size) {
            Ok(size) => Decimal::new(sign * size, self.resolution),
            Err(_) => Decimal::new(sign * (size / 10) as i128, self.resolution + 1),
        }
    }

    /// Inexact only at a sample rate such as 24 MHz, whose period is no decimal number.
    fn in_seconds(&self, value: Decimal) -> (Decimal, bool) {
        long_division(value, self.per_second.unwrap_or(Decimal::ONE), 12).unwrap_or((value, false))
    }

    fn write_time(&self, value: Decimal) -> String {
        let kind = self.kind.unwrap_or(Kind::Count);
        let dated = match kind {
            Kind::Date(_) | Kind::TimeOfDay => calendar::write(self.in_seconds(value).0, kind),
            Kind::Count | Kind::Seconds => None,
        };
        // The column's own unit makes the time easy to find in the log.
        let own = self
            .per_count
            .filter(|_| kind == Kind::Count && self.per_second == Some(Decimal::ONE));
        dated.unwrap_or_else(|| self.write_amount(value, own))
    }

    fn write_amount(&self, value: Decimal, preferred: Option<Decimal>) -> String {
        if !self.counts_seconds() {
            return value.to_string();
        }
        let (seconds, exact) = self.in_seconds(value);
        let size = Decimal::new(seconds.mantissa().abs(), seconds.exponent());
        let units = || {
            ["s", "ms", "us", "ns", "ps"]
                .into_iter()
                .filter_map(TimeUnit::named)
        };
        let unit = units()
            .find(|unit| Some(unit.seconds()) == preferred)
            .or_else(|| units().find(|unit| unit.seconds() <= size))
            .or_else(|| TimeUnit::named("s"));
        let shift = unit.map_or(0, |unit| unit.seconds().exponent());
        let number = Decimal::new(seconds.mantissa(), seconds.exponent() - shift);
        format!(
            "{}{}",
            if exact { "" } else { "~" },
            Amount { number, unit }
        )
    }
}

/// The size of a number in units of a power of ten, if that is whole and fits.
#[inline]
fn whole(number: Decimal, power: i16) -> Option<u128> {
    let shift = usize::try_from(i32::from(number.exponent()) - i32::from(power)).ok()?;
    match (number.mantissa().unsigned_abs(), POWERS_OF_TEN.get(shift)) {
        (0, _) => Some(0),
        // Such a product always fits, and a check would cost more than the multiplication.
        (size, Some(&power)) if (size | power) <= u64::MAX.into() => {
            Some(u128::from(size as u64) * u128::from(power as u64))
        }
        (size, power) => power?.checked_mul(size),
    }
}

#[cold]
fn needs_tick(stamp: Stamp) -> String {
    match stamp.kind {
        Kind::Count => format!(
            "the time {} has no unit, but a bound or another time has one: pass the unit, as in \
             `--tick 1ms`",
            stamp.number
        ),
        _ => "this time has a unit, but a bound or an earlier time has none: write the units, as \
              in `F[<=5ms]`, or pass the missing one, as in `--tick 1ms`"
            .into(),
    }
}
