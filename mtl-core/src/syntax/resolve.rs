//! Turns written bounds into whole ticks, and settles how the first event is read.

use super::{Amount, Dialect, Error, ErrorKind, Formula, Spec, Temporal, Written};
use crate::data::Signals;
use crate::table::{Interval, Limit};
use std::str::FromStr;

/// What is given beside the text, as macro options or flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The length of a tick.
    pub tick: Option<Amount>,
    /// Whether to read outermost operators strictly, as the paper does.
    pub strict_start: bool,
}

/// Named formulas that must all hold, in whole ticks and in the paper's exact reading.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement {
    /// In the order of [`Spec::conjuncts`].
    pub conjuncts: Vec<(String, Formula)>,
    /// Its levels, pulses and types.
    pub signals: Signals,
}

impl Requirement {
    /// The conjunction.
    pub fn formula(&self) -> Formula {
        match self.conjuncts.as_slice() {
            [(_, only)] => only.clone(),
            all => Formula::And(all.iter().map(|(_, formula)| formula.clone()).collect()),
        }
    }
}

impl From<&Formula> for Requirement {
    fn from(formula: &Formula) -> Self {
        let named = |conjunct: &Formula| (conjunct.to_string(), conjunct.clone());
        Self {
            conjuncts: formula.conjuncts().into_iter().map(named).collect(),
            signals: Signals::default(),
        }
    }
}

impl Spec {
    /// Resolves every property, or reports every bound and interval that is wrong.
    pub fn resolve(&self, settings: Settings) -> Result<Requirement, Vec<Error>> {
        self.resolve_parameters(settings, |_| None)
    }

    /// As [`resolve`](Self::resolve), with the ticks that `given` has for a parameter's name.
    pub fn resolve_parameters(
        &self,
        settings: Settings,
        given: impl Fn(&str) -> Option<u64>,
    ) -> Result<Requirement, Vec<Error>> {
        match (self.tick, settings.tick) {
            (Some(own), Some(other)) if own.seconds() != other.seconds() => Err(vec![
                ErrorKind::TwoTicks(Box::new((own, other))).at(self.tick_span),
            ]),
            (own, other) => self.resolve_bounds(settings.strict_start, |bound, parameter| {
                let ticks = || known(bound, parameter)?.ticks(own.or(other));
                parameter.and_then(&given).map_or_else(ticks, Ok)
            }),
        }
    }

    /// As [`resolve`](Self::resolve), with the caller's conversion of bounds to ticks.
    pub fn resolve_with(
        &self,
        strict_start: bool,
        ticks: impl Fn(Amount) -> Result<u64, ErrorKind>,
    ) -> Result<Requirement, Vec<Error>> {
        self.resolve_bounds(strict_start, |bound, parameter| {
            ticks(known(bound, parameter)?)
        })
    }

    /// `ticks` is given each bound, and the name of the parameter that it is.
    fn resolve_bounds(
        &self,
        strict_start: bool,
        ticks: impl Fn(Amount, Option<&str>) -> Result<u64, ErrorKind>,
    ) -> Result<Requirement, Vec<Error>> {
        let mut errors = Vec::new();
        let mut conjuncts = Vec::new();
        for (name, written) in self.conjuncts() {
            let mut formula = written.map_intervals(&mut |temporal| {
                interval(temporal, &ticks)
                    .map_err(|it| errors.push(it))
                    .unwrap_or(Interval::ANY)
            });
            if !(strict_start || self.strict_start) {
                formula.star_outermost();
            }
            conjuncts.push((name, formula));
        }
        // A definition that is used twice has its mistakes twice.
        errors.sort_by_key(|error| error.span);
        errors.dedup();
        if errors.is_empty() {
            let signals = self.signals.clone();
            Ok(Requirement { conjuncts, signals })
        } else {
            Err(errors)
        }
    }
}

/// A calibration value stands in its intervals already.
fn known(bound: Amount, parameter: Option<&str>) -> Result<Amount, ErrorKind> {
    match parameter {
        Some(code) if code.starts_with('{') => Err(ErrorKind::RustBound(code.into())),
        _ => Ok(bound),
    }
}

fn interval(
    temporal: &Temporal<Written>,
    ticks: impl Fn(Amount, Option<&str>) -> Result<u64, ErrorKind>,
) -> Result<Interval, Error> {
    let (written, parameter) = (&temporal.interval, temporal.interval.parameter.as_deref());
    let limit = |limit: Limit<Amount>, span, parameter| match ticks(limit.bound, parameter) {
        Ok(bound) => Ok(Limit {
            bound,
            open: limit.open,
        }),
        Err(kind) => Err(kind.at(span)),
    };
    let interval = Interval {
        low: limit(
            written.low,
            written.low_span,
            parameter.filter(|_| written.high.is_none()),
        )?,
        high: written
            .high
            .map(|high| limit(high, written.high_span, parameter))
            .transpose()?,
    };
    if interval.is_empty() {
        Err(ErrorKind::EmptyInterval.at(written.span))
    } else if temporal.operator.is_pnueli() && interval.low.bound > 0 {
        Err(ErrorKind::PnueliNotFromZero.at(written.span))
    } else {
        Ok(interval)
    }
}

impl FromStr for Formula {
    type Err = Error;

    /// Reads a formula in the paper's exact reading: the inverse of printing it.
    fn from_str(text: &str) -> Result<Self, Error> {
        let spec = Spec::parse(text, Dialect::Mtl)?;
        let settings = Settings {
            tick: None,
            strict_start: true,
        };
        spec.resolve(settings)
            .map(|it| it.formula())
            .map_err(|mut errors| errors.swap_remove(0))
    }
}
