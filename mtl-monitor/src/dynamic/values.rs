//! Steps a monitor with the values of variables, rather than with the truth of atoms.

use super::{DynMonitor, Program};
use crate::runtime::Time;
use crate::{Error, Verdict};
use mtl_core::data::{Evaluator, Fillers, Value, Variable};

/// What a monitor keeps of the values between steps.
#[derive(Clone)]
pub(super) struct Held<T> {
    evaluator: Evaluator,
    last_report: T,
}

impl<T: Time> DynMonitor<T> {
    /// The variables that its atoms read.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        let program = &self.program;
        (program.variables.variables.iter()).map(|it| program.signals.variable(&it.name))
    }

    /// Reads one event, given as the values of some variables. A level that is left out keeps its
    /// value, and a pulse is false or 0. Use either this or [`step`](Self::step) for a whole trace.
    ///
    /// ```
    /// use mtl_monitor::{DynMonitor, Value, Verdict};
    ///
    /// let mut monitor: DynMonitor = "G(mode == \"Drive\" -> abs(v - prev(v)) <= 0.5)".parse()?;
    /// monitor.step_values(0, [("v", 1.1)])?;
    /// let event = [("mode", Value::from("DRIVE")), ("v", 1.6.into())];
    /// assert_eq!(monitor.step_values(1, event)?, Verdict::Pending);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::UnknownVariable`] for a name that is neither read nor declared, and
    /// [`Error::UndeclaredValue`] for a value that does not fit its variable.
    pub fn step_values<'a>(
        &mut self,
        time: T,
        values: impl IntoIterator<Item = (&'a str, impl Into<Value>)>,
    ) -> Result<Verdict, Error> {
        // An event that is refused must leave no trace, so all is checked first.
        let mut given = Vec::new();
        for (name, value) in values {
            let value = value.into();
            match self.program.variable(name)? {
                Some(at) if !self.program.variables.variables[at].takes(&value) => {
                    return Err(Error::UndeclaredValue);
                }
                read => given.extend(read.map(|at| (at, value))),
            }
        }
        let mut report = vec![false; self.program.atoms.len()];
        if !self.engine.takes(time) {
            return self.step_with_fillers(time, &report, &report, &report);
        }
        let Held {
            evaluator,
            last_report,
        } = &mut **self.held.get_or_insert_with(|| {
            Box::new(Held {
                evaluator: self.program.variables.clone().into(),
                last_report: time,
            })
        });
        let is_filled = self.program.filling.is_some();
        if is_filled && time.since(*last_report) > T::ONE {
            evaluator.fill();
        }
        *last_report = time;
        for (at, value) in given {
            evaluator.set(at, value);
        }
        evaluator.report(&mut report);
        match is_filled.then(|| evaluator.fillers()) {
            Some(Fillers { first, later }) => self.step_with_fillers(time, &report, &first, &later),
            None => self.step(time, &report),
        }
    }
}

impl Program {
    /// The index of the variable with this name, or nothing if it is declared but never read.
    fn variable(&self, name: &str) -> Result<Option<usize>, Error> {
        let signals = &self.signals;
        let is_it = |it: &Variable| signals.variable(&it.name) == signals.variable(name);
        match self.variables.variables.iter().position(is_it) {
            None if !signals.declares(name) => Err(Error::UnknownVariable),
            read => Ok(read),
        }
    }
}
