//! Bounds that are not literals: calibration values, and constants of the macro's Rust code.
//!
//! Such a bound is the only end of its interval. A monitor then keeps one time for each waiting
//! location whatever the bound is, so it can be planned before the bound is known.

use super::{Amount, Error, ErrorKind, Span, Spec};
use std::cmp::Ordering;

/// A bound whose value comes from outside the text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// A calibration value's name, or a Rust expression with its braces.
    pub name: String,
    /// Where it is declared, or first used.
    pub span: Span,
    /// Absent for Rust.
    pub calibration: Option<Calibration>,
    /// Whether 0 would make one of its intervals empty or unbounded, as in `[<t]` and `[>=t]`.
    pub must_be_positive: bool,
}

/// `10ms in 5ms..=50ms`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calibration {
    /// The default, until [`Spec::calibrate`] gives another.
    pub value: Amount,
    /// The least that it may be.
    pub min: Amount,
    /// The most that it may be.
    pub max: Amount,
}

impl Calibration {
    pub(super) fn allows(&self, value: Amount, tick: Option<Amount>) -> bool {
        let at_most = |a, b| compare(a, b, tick).is_some_and(Ordering::is_le);
        at_most(self.min, value) && at_most(value, self.max)
    }
}

/// A time and a number of ticks compare only if the tick is known.
fn compare(left: Amount, right: Amount, tick: Option<Amount>) -> Option<Ordering> {
    Some(match (left.unit, right.unit) {
        (None, None) => left.number.cmp(&right.number),
        (Some(_), Some(_)) => left.seconds()?.cmp(&right.seconds()?),
        _ => left.ticks(tick).ok()?.cmp(&right.ticks(tick).ok()?),
    })
}

impl Spec {
    /// Each calibration value, with its name.
    pub fn calibrations(&self) -> impl Iterator<Item = (&str, Calibration)> {
        (self.parameters.iter()).filter_map(|it| Some((it.name.as_str(), it.calibration?)))
    }

    /// Puts this in place of a calibration value's default.
    pub fn calibrate(&mut self, name: &str, value: Amount) -> Result<(), Error> {
        let parameter = self.parameters.iter_mut().find(|it| it.name == name);
        let Some(Parameter {
            span,
            calibration: Some(calibration),
            ..
        }) = parameter
        else {
            return Err(ErrorKind::UnknownCalibration(name.into()).at(Span::default()));
        };
        if !calibration.allows(value, self.tick) {
            return Err(ErrorKind::OutOfRange(Box::new((value, *calibration))).at(*span));
        }
        calibration.value = value;
        let mut waiting: Vec<_> = self
            .properties
            .iter_mut()
            .map(|it| &mut it.formula)
            .collect();
        while let Some(formula) = waiting.pop() {
            if let super::Formula::Temporal(temporal) = formula {
                if temporal.interval.parameter.as_deref() == Some(name) {
                    temporal.interval.only_end().bound = value;
                }
            }
            waiting.extend(formula.operands_mut());
        }
        Ok(())
    }
}
