//! Joins an entry's readings with the trace so far, and evaluates the atoms.

use super::{Kind, Reading, Signals};
use mtl_core::data::{Predicate, Term, Value};
use mtl_core::table::Comparison;
use std::collections::HashMap;

/// An atom. The two forms that most logs are checked for skip the general evaluator.
pub enum Test {
    Bit(usize),
    Threshold(usize, Comparison),
    General,
}

/// What the events so far have left behind. The default is that of a trace that has not begun.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    /// At the latest event.
    values: Vec<Value>,
    /// At the event before it, if an atom has a `prev`.
    previous: Vec<Value>,
}

impl Test {
    pub fn of(predicate: &Predicate<usize>) -> Self {
        match *predicate {
            Predicate::Truth(signal) => Self::Bit(signal),
            Predicate::Compare {
                left: Term::Variable(signal),
                relation,
                right: Term::Number(constant),
            } => Self::Threshold(signal, Comparison { relation, constant }),
            _ => Self::General,
        }
    }
}

impl Signals {
    /// Makes the entry the trace's next event, and gives the truth of each atom in it.
    #[inline(always)]
    pub fn report(&mut self) -> &[bool] {
        let is_first = self.memory.values.is_empty();
        if is_first || self.reads_previous {
            self.move_on();
        }
        for (value, signal) in self.memory.values.iter_mut().zip(&self.signals) {
            match (value, &signal.reading) {
                (Value::Decimal(old), Reading::Value(Value::Decimal(new))) => *old = *new,
                (value, Reading::Value(new)) => value.clone_from(new),
                _ => {}
            }
        }
        // At the first event, `prev(x)` is `x`.
        if is_first {
            self.move_on();
        }
        self.evaluate()
    }

    /// Makes a filler the trace's next event. From the second on, fillers have the same atoms.
    pub fn fill(&mut self) -> &[bool] {
        self.move_on();
        for (value, signal) in self.memory.values.iter_mut().zip(&self.signals) {
            if signal.kind != Kind::Level {
                value.clone_from(&signal.at_rest);
            }
        }
        self.evaluate()
    }

    /// Makes the latest event the previous one.
    fn move_on(&mut self) {
        let Memory { values, previous } = &mut self.memory;
        if values.is_empty() {
            let variables = &self.signals[..self.variables];
            values.extend(variables.iter().map(|signal| signal.at_rest.clone()));
        }
        if self.reads_previous {
            previous.clone_from(values);
        }
    }

    #[inline]
    fn evaluate(&mut self) -> &[bool] {
        let Memory { values, previous } = &self.memory;
        let number = |signal: usize| match values[signal] {
            Value::Decimal(number) => Some(number),
            _ => None,
        };
        let value_of = |&signal: &usize, is_previous| match is_previous {
            true => &previous[signal],
            false => &values[signal],
        };
        for (truth, (test, predicate)) in self.atoms.iter_mut().zip(&self.tests) {
            let quick = match test {
                Test::Bit(signal) => number(*signal).map(|it| it.mantissa() != 0),
                Test::Threshold(signal, test) => number(*signal).map(|it| test.holds_for(it)),
                Test::General => None,
            };
            *truth = quick.unwrap_or_else(|| predicate.holds(&value_of));
        }
        &self.atoms
    }

    /// The value of each of the formula's names at the latest event, and of `prev(name)`.
    pub fn values(&self) -> HashMap<String, Value> {
        let Memory { values, previous } = self.memory.clone();
        let earlier = self.names.iter().map(|name| format!("prev({name})"));
        let present = self.names.iter().cloned().zip(values);
        present.chain(earlier.zip(previous)).collect()
    }

    /// Goes on with another trace, and hands out what this one has left behind.
    pub fn swap_memory(&mut self, memory: &mut Memory) {
        std::mem::swap(&mut self.memory, memory);
    }
}
