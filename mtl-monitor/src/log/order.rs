//! Times that go backwards: a counter that wraps, a device that reboots, a line that came late.
//!
//! What no option explains is passed on as it is, and the [`Clock`](super::Clock) refuses it.

use super::number::add;
use super::stamp::Stamp;
use super::{Entry, Options};
use mtl_core::decimal::Decimal;
use std::mem::discriminant;

const HALF: Decimal = Decimal::new(5, -1);
/// A time that is at least this part of the last one is no fresh start.
const NEARLY_ALL: Decimal = Decimal::new(875, -3);

pub struct Order {
    /// Each time is the distance from the one before.
    are_deltas: bool,
    wrap: Option<Decimal>,
    each_run: bool,
    /// What is added to the log's times: the periods that have wrapped, or the earlier deltas.
    offset: Decimal,
    /// The latest time as it is written.
    last: Option<Stamp>,
}

impl Order {
    pub fn new(options: &Options) -> Self {
        Self {
            are_deltas: options.time_format.as_deref() == Some("delta"),
            wrap: options.wrap,
            each_run: options.each_run,
            offset: Decimal::ZERO,
            last: None,
        }
    }

    /// Whether an option asks for anything.
    pub fn is_asked_for(&self) -> bool {
        self.are_deltas || self.wrap.is_some() || self.each_run
    }

    /// Corrects the time of an entry, and says whether to keep it.
    ///
    /// Tasks take their time before they get to write, so the lines of a text log may be a little
    /// out of order. One that `is_idle`, with none of the formula's names, is then dropped.
    #[inline]
    pub fn place(&mut self, entry: &mut Entry, is_idle: bool) -> Result<bool, String> {
        let stamp = entry.stamp;
        let comparable = |last: &Stamp| discriminant(&last.kind) == discriminant(&stamp.kind);
        let last = self.last.filter(comparable).map(|last| last.number);
        match last.filter(|&last| !self.are_deltas && stamp.number < last) {
            _ if entry.restarts => self.offset = Decimal::ZERO,
            Some(last) if self.has_wrapped(last, stamp.number) => {
                self.offset = sum(self.offset, self.wrap.unwrap_or(Decimal::ZERO))?;
            }
            Some(last) if is_idle && Some(stamp.number) >= last.checked_mul(NEARLY_ALL) => {
                return Ok(false);
            }
            Some(_) if self.each_run => (entry.restarts, self.offset) = (true, Decimal::ZERO),
            Some(last) if self.wrap.is_some() => return Err(too_far(last, stamp.number)),
            _ => {}
        }
        if let Some(period) = self.wrap.filter(|&period| stamp.number >= period) {
            return Err(format!(
                "the time {} is not below the period {period} of `--wrap`: a counter of 32 bits \
                 has the period `2^32`",
                stamp.number
            ));
        }
        self.last = Some(stamp);
        if self.offset != Decimal::ZERO {
            entry.stamp.number = sum(stamp.number, self.offset)?;
        }
        if self.are_deltas {
            self.offset = entry.stamp.number;
        }
        Ok(true)
    }

    /// A step back of more than half the period is a shorter step forward.
    fn has_wrapped(&self, last: Decimal, time: Decimal) -> bool {
        let half = self.wrap.and_then(|period| period.checked_mul(HALF));
        (half.and_then(|half| add(time, half))).is_some_and(|limit| limit < last)
    }
}

fn sum(time: Decimal, offset: Decimal) -> Result<Decimal, String> {
    add(time, offset).ok_or_else(|| "the time has grown past 38 digits".into())
}

#[cold]
fn too_far(last: Decimal, time: Decimal) -> String {
    format!(
        "time goes backwards, from {last} to {time}, which is too little for a wrap: if the \
         device rebooted, pass `--each-run`"
    )
}
