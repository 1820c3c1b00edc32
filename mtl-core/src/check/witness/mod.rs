//! Witnesses and counterexamples: traces with exact times.

mod fill;
mod fold;
mod layout;
mod merge;
mod needs;
mod period;
mod shorten;
mod sketch;
mod stretch;
mod timetable;
mod timing;
mod values;

pub(crate) use merge::{Merged, Part, merge};
pub(crate) use sketch::{Passage, Sketch};
pub(crate) use timing::{GuardUse, clash};

use super::budget::{Meter, Stop};
use crate::decimal::Decimal;
use crate::model::Step;
use crate::reference::{self, Fold, Trace, TraceError};
use crate::syntax::Formula;
use crate::table::Atom;
use fill::Held;
use std::fmt;
use std::sync::Arc;
use std::time::Instant;

/// A trace that shows an answer. All its times are in units of `1 / denominator` ticks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// In order; at least one.
    pub events: Vec<Event>,
    /// How many units of time make a tick.
    pub denominator: u128,
    /// Present for an infinite trace.
    pub repeat: Option<Repeat>,
    /// The events that stand for many laps of themselves. Users never see a witness that has any.
    folds: Vec<Fold>,
}

/// One event of a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// When it happens.
    pub time: u128,
    /// The formula's true atoms.
    pub atoms: Vec<Atom<String>>,
    /// Without a model, a value for each variable that the formula compares.
    pub values: Vec<(String, Decimal)>,
    /// The same for each variable that it compares with texts or the values of an enum.
    pub texts: Vec<(String, String)>,
    /// With a model, what it does. With levels, the first and the last event may do nothing.
    pub step: Option<Step>,
    /// With levels, what is true in the fillers after it.
    held: Option<Arc<Held>>,
    /// Whether it is shown by its values. They say more than comparisons of several variables do.
    shows_values: bool,
}

impl Event {
    /// An event at which nothing happens.
    fn at(time: u128) -> Self {
        Self {
            time,
            atoms: Vec::new(),
            values: Vec::new(),
            texts: Vec::new(),
            step: None,
            held: None,
            shows_values: false,
        }
    }

    /// Whether the atom speaks of a variable that has a value.
    fn compares(&self, atom: &Atom<String>) -> bool {
        atom.is_comparison() || self.values.iter().any(|(name, _)| *name == atom.name)
    }
}

/// The part of a witness that repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeat {
    /// The index of the first event that repeats.
    pub from: usize,
    /// How much later each lap comes. Absent if the laps cannot all be alike: the events then
    /// show the first few.
    pub period: Option<u128>,
}

impl Witness {
    /// A time or a period in ticks, as a whole number or a fraction in lowest terms: `3/2`.
    pub fn ticks(&self, time: u128) -> String {
        let common = gcd(time, self.denominator);
        match self.denominator / common {
            1 => (time / common).to_string(),
            denominator => format!("{}/{denominator}", time / common),
        }
    }

    pub(super) fn is_aperiodic(&self) -> bool {
        self.repeat.is_some_and(|it| it.period.is_none())
    }

    /// What the reference evaluator says of it.
    #[doc(hidden)]
    pub fn meets(&self, formula: &Formula) -> Result<bool, TraceError> {
        let (trace, folds) = self.replayed()?;
        reference::holds_folded(formula, &trace, &folds)
    }

    /// The same, one conjunct at a time, with a look at the limits before each.
    fn meets_in_time(
        &self,
        formula: &Formula,
        meter: &mut Meter,
    ) -> Result<Result<bool, TraceError>, Stop> {
        let trace = self.listed_trace();
        for conjunct in formula.conjuncts() {
            meter.work(self.replay_work(conjunct))?;
            match reference::holds_by(meter.deadline(), conjunct, &trace, &self.folds) {
                Ok(true) => {}
                other => return meter.check_time().map(|()| other),
            }
        }
        Ok(Ok(true))
    }

    /// The keys of the formulas that it is not shown to meet.
    pub(super) fn violated<'a, Key>(
        &self,
        formulas: impl Iterator<Item = (Key, &'a Formula)>,
    ) -> Vec<Key> {
        self.violated_by(None, formulas)
    }

    /// The same, where nothing more is shown once a deadline has passed.
    pub(super) fn violated_by<'a, Key>(
        &self,
        deadline: Option<Instant>,
        formulas: impl Iterator<Item = (Key, &'a Formula)>,
    ) -> Vec<Key> {
        let replayed = self.replayed().ok().filter(|_| !self.is_aperiodic());
        let meets = |formula| {
            let mut replayed = replayed.iter();
            replayed.any(|(trace, folds)| {
                reference::holds_by(deadline, formula, trace, folds) == Ok(true)
            })
        };
        let violated = formulas.filter(|(_, formula)| !meets(formula));
        violated.map(|(key, _)| key).collect()
    }

    /// The same, with a look at the limits before each formula.
    fn violated_in_time<'a, Key>(
        &self,
        formulas: impl Iterator<Item = (Key, &'a Formula)>,
        meter: &mut Meter,
    ) -> Result<Vec<Key>, Stop> {
        let mut result = Ok(());
        let violated = self.violated_by(
            meter.deadline(),
            formulas.take_while(|(_, formula)| {
                result = meter.work(self.replay_work(formula));
                result.is_ok()
            }),
        );
        result.and(meter.check_time()).map(|()| violated)
    }

    fn replay_work(&self, formula: &Formula) -> usize {
        16 * self.events.len() * formula.subformulas().count()
    }

    /// The trace without its fillers, for the reference evaluator. Without a period, that is just its first laps.
    #[doc(hidden)]
    pub fn trace(&self) -> Trace {
        match self.is_folded() {
            true => self
                .spelled_out(usize::MAX)
                .expect("it fits in memory")
                .listed_trace(),
            false => self.listed_trace(),
        }
    }

    /// The events as they are listed, with one lap of each fold.
    fn listed_trace(&self) -> Trace {
        let event = |event: &Event| reference::Event {
            time: event.time,
            atoms: event.atoms.clone(),
        };
        let repeat = |Repeat { from, period }| {
            Some(reference::Loop {
                from,
                period: period?,
            })
        };
        Trace {
            events: self.events.iter().map(event).collect(),
            denominator: self.denominator,
            repeat: self.repeat.and_then(repeat),
        }
    }
}

/// One line for each event, with long repeats shown once.
impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (folds, mut shown, mut next) = (self.shown_folds(), Vec::new(), 0);
        for &(fold, after) in &folds {
            shown.extend(next..fold.from + fold.events);
            next = after;
        }
        shown.extend(next..self.events.len());
        let times: Vec<_> = shown
            .iter()
            .map(|&at| self.ticks(self.events[at].time))
            .collect();
        let width = times.iter().map(String::len).max().unwrap_or(0);
        let (mut folds, mut fold_end) = (folds.iter().map(|(fold, _)| fold).peekable(), 0);
        for (at, time) in shown.into_iter().zip(times) {
            match self.repeat.filter(|it| it.from == at).map(|it| it.period) {
                Some(Some(period)) => writeln!(f, "  repeat every {}:", self.ticks(period))?,
                Some(None) => writeln!(f, "  repeat, with no exact period:")?,
                None => {}
            }
            if let Some(fold) = folds.next_if(|it| it.from == at) {
                writeln!(
                    f,
                    "  {} times, every {}:",
                    fold.laps,
                    self.ticks(fold.period)
                )?;
                fold_end = at + fold.events;
            }
            let (event, indent) = (&self.events[at], if at < fold_end { "  " } else { "" });
            write!(f, "  {indent}at {time:>width$}: {}", event.description())?;
            match &event.step {
                Some(step) => writeln!(f, "  {step}")?,
                None => writeln!(f)?,
            }
        }
        Ok(())
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
