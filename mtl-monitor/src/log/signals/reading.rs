//! What a reader can say of a signal at one entry.

use super::{Kind, Signal, Signals};
use crate::log::lines::text;
use crate::log::number::Numbers;
use mtl_core::data::Value;
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// What to make of a value that is not there.
///
/// ```
/// use mtl_monitor::run::{LogOptions, Missing};
///
/// let mut options = LogOptions::default();
/// options.missing = Some(Missing::Hold);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// The signal keeps its last value, which is 0 at first.
    Hold,
    /// It is 0.
    False,
    /// It is 1.
    True,
    /// The row is no event.
    Skip,
}

/// What one entry says of one signal.
#[derive(Clone, Debug)]
pub enum Reading {
    Value(Value),
    /// It keeps its value.
    Same,
    /// The entry is no event.
    Skip,
    /// It has no value, for this reason. That is an error only if a clock samples it.
    Unknown(String),
    /// Nothing yet, while the entry is searched for mentions.
    Awaited,
}

impl Reading {
    /// Most readings replace a number by a number, which needs no memory freed.
    #[inline(always)]
    fn set_number(&mut self, number: Decimal) {
        match self {
            Self::Value(Value::Decimal(old)) => *old = number,
            _ => *self = Self::Value(number.into()),
        }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown(_))
    }
}

impl Missing {
    fn reading(self) -> Reading {
        match self {
            Self::Hold => Reading::Same,
            Self::False => Reading::Value(Value::ZERO),
            Self::True => Reading::Value(Decimal::ONE.into()),
            Self::Skip => Reading::Skip,
        }
    }
}

impl Signals {
    /// Whether the readings make an event.
    #[inline]
    pub fn is_event(&self) -> bool {
        let skips = |signal: &Signal| matches!(signal.reading, Reading::Skip);
        self.missing != Some(Missing::Skip) || !self.signals.iter().any(skips)
    }

    #[inline]
    pub fn set_number(&mut self, signal: usize, number: Decimal) -> Result<(), String> {
        let signal = &mut self.signals[signal];
        signal.cells.check(number)?;
        signal.reading.set_number(number);
        signal.note_value(number == Decimal::ZERO);
        Ok(())
    }

    /// Sets the value of a vector of so many bits, which may be a negative number's.
    #[inline]
    pub fn set_bits(&mut self, signal: usize, bits: i128, width: usize) -> Result<(), String> {
        let number = self.signals[signal].cells.with_sign(bits, width);
        self.set_number(signal, Decimal::new(number, 0))
    }

    /// Most cells of most logs are `0` or `1`, so those are read without a call.
    #[inline(always)]
    pub fn set_cell(
        &mut self,
        index: usize,
        cell: &[u8],
        numbers: &mut Numbers,
    ) -> Result<(), String> {
        let signal = &mut self.signals[index];
        match cell {
            [digit @ (b'0' | b'1')] if signal.cells.is_plain_bit() => {
                let is_zero = *digit == b'0';
                (signal.reading).set_number(if is_zero { Decimal::ZERO } else { Decimal::ONE });
                signal.note_value(is_zero);
                Ok(())
            }
            _ => self.set_other_cell(index, cell, numbers),
        }
    }

    fn set_other_cell(
        &mut self,
        signal: usize,
        cell: &[u8],
        numbers: &mut Numbers,
    ) -> Result<(), String> {
        match self.signals[signal].cells.read_plain(cell, numbers) {
            Some(number) => self.set_number(signal, number),
            None => self.set_text(signal, &text(cell), numbers),
        }
    }

    fn set_text(&mut self, index: usize, cell: &str, numbers: &mut Numbers) -> Result<(), String> {
        let signal = &mut self.signals[index];
        match (signal.cells.read(cell, numbers)?, cell) {
            (Some(value), _) => {
                signal.note_value(value == Value::ZERO);
                signal.reading = Reading::Value(value);
                Ok(())
            }
            (None, "") => self.set_absent(index, || "is empty".into()),
            (None, "null") => self.set_absent(index, || "is `null`".into()),
            (None, _) => self.set_missing(index, || format!("is {}", quoted(cell))),
        }
    }

    /// The entry names the signal, which makes it true.
    #[inline]
    pub fn set_named(&mut self, signal: usize) {
        let signal = &mut self.signals[signal];
        signal.reading = Reading::Value(Decimal::ONE.into());
        signal.was_named = true;
    }

    /// Starts an entry that only mentions what happened.
    #[inline]
    pub fn start_mentions(&mut self) {
        self.readings().for_each(|it| *it = Reading::Awaited);
    }

    /// Settles the signals that the entry has not mentioned.
    #[inline]
    pub fn end_mentions(&mut self) {
        for signal in 0..self.signals.len() {
            match self.signals[signal].reading {
                Reading::Awaited => self.set_unmentioned(signal),
                Reading::Value(Value::Decimal(Decimal::ZERO)) => {
                    self.signals[signal].was_cleared = true
                }
                _ => {}
            }
        }
    }

    /// The entry says nothing of the signal, and need not.
    #[inline]
    pub fn set_unmentioned(&mut self, index: usize) {
        let signal = &mut self.signals[index];
        signal.was_unmentioned = true;
        signal.started_unmentioned |= !signal.has_had_value;
        signal.has_held |= signal.has_had_value;
        let has_values = signal.has_had_value || signal.cells.needs_value();
        signal.reading = match (signal.kind, self.missing, &signal.at_rest) {
            (Kind::Level, ..) => Reading::Same,
            (Kind::Unstated, Some(missing), _) if has_values => missing.reading(),
            (.., &Value::Decimal(number)) => Reading::Value(number.into()),
            (.., text) => Reading::Value(text.clone()),
        };
    }

    /// The entry has a place for the signal, and left it empty. `state` says how: "is empty".
    pub fn set_absent(&mut self, index: usize, state: impl Fn() -> String) -> Result<(), String> {
        match self.signals[index].kind {
            Kind::Unstated => return self.set_missing(index, state),
            Kind::Level | Kind::Pulse => self.set_unmentioned(index),
        }
        Ok(())
    }

    /// The entry says that the value is not known. `state` says how: "is `x`".
    pub fn set_missing(&mut self, signal: usize, state: impl Fn() -> String) -> Result<(), String> {
        let refusal = || {
            format!(
                "{} {}: say what that means with `--missing hold`, `false`, `true` or `skip`",
                quoted(&self.names[signal]),
                state()
            )
        };
        self.signals[signal].reading = match self.missing {
            // A clock that is not known has no edge, and a key that is not known is none.
            _ if Some(signal) == self.clock => Reading::Same,
            _ if Some(signal) == self.key => Reading::Value("".into()),
            Some(missing) => missing.reading(),
            None if self.clock.is_some() => Reading::Unknown(refusal()),
            None => return Err(refusal()),
        };
        Ok(())
    }

    /// The entry's value in the column of `--by`, or nothing.
    pub fn key(&self) -> String {
        match self.key.map(|key| &self.signals[key].reading) {
            Some(Reading::Value(value)) => value.to_string(),
            _ => String::new(),
        }
    }

    /// The level that the entry gives the clock.
    pub fn clock(&self) -> Option<bool> {
        match &self.signals[self.clock?].reading {
            Reading::Value(value) => Some(*value != Value::ZERO),
            _ => None,
        }
    }

    /// The entry's readings, for a clock to delay.
    pub fn readings(&mut self) -> impl Iterator<Item = &mut Reading> {
        self.signals.iter_mut().map(|signal| &mut signal.reading)
    }
}
