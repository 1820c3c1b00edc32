//! The value of each of a formula's variables at each event of a witness.

use super::Playback;
use crate::log::add;
use mtl_core::check::Event;
use mtl_core::data::{Predicate, Signals, Term, Usage, Value, Variables};
use mtl_core::decimal::Decimal;
use mtl_core::table::Atom;
use mtl_core::text::quoted;

pub struct Column {
    pub name: String,
    /// One for each event.
    pub values: Vec<Value>,
    pub is_bit: bool,
    /// Whether the requirement says that it is at rest wherever a log leaves it out.
    pub is_pulse: bool,
}

impl Column {
    pub fn has_texts(&self) -> bool {
        self.values.iter().any(|it| matches!(it, Value::Text(_)))
    }
}

/// A variable, and how the atoms read it.
struct Reading<'a> {
    name: String,
    /// The atoms whose truth its value decides alone: `on`, `temp > 90`.
    own_atoms: Vec<&'a Atom<String>>,
    /// Whether it is in any other, so that only the checker's value will do.
    is_in_term: bool,
    usage: Usage,
}

impl Playback<'_> {
    pub(super) fn columns(&self) -> Result<Vec<Column>, String> {
        let signals = &self.subject.requirement.signals;
        let column = |reading: Reading| {
            let mut values: Vec<Value> = Vec::new();
            for (_, event) in &self.events {
                values.push(reading.value(event, values.last(), signals)?);
            }
            let is_declared = signals.is_filled() || signals.declaration(&reading.name).is_some();
            Ok(Column {
                values,
                is_bit: reading.usage == Usage::Flag,
                is_pulse: is_declared && !signals.is_level(&reading.name),
                name: reading.name,
            })
        };
        self.readings(signals).into_iter().map(column).collect()
    }

    /// One atom at a time, so that `s.temp` and `temp` each get their column.
    fn readings(&self, signals: &Signals) -> Vec<Reading<'_>> {
        let mut readings: Vec<Reading> = Vec::new();
        for atom in &self.subject.automata.atoms {
            let read = Variables::of(std::slice::from_ref(atom), signals);
            let is_own = matches!(
                read.predicates[0],
                Predicate::Truth(_)
                    | Predicate::Rust(_)
                    | Predicate::Compare {
                        left: Term::Variable(_),
                        right: Term::Number(_),
                        ..
                    }
            );
            for variable in read.variables {
                let known = readings.iter().position(|it| it.name == variable.name);
                let at = known.unwrap_or(readings.len());
                if known.is_none() {
                    readings.push(Reading {
                        name: variable.name,
                        own_atoms: Vec::new(),
                        is_in_term: false,
                        usage: Usage::Any,
                    });
                }
                readings[at].own_atoms.extend(is_own.then_some(atom));
                readings[at].is_in_term |= !is_own;
                readings[at].usage = readings[at].usage.max(variable.usage);
            }
        }
        readings
    }
}

impl Reading<'_> {
    /// The checker's value, or else one that gives each atom its truth.
    fn value(
        &self,
        event: &Event,
        previous: Option<&Value>,
        signals: &Signals,
    ) -> Result<Value, String> {
        let name = quoted(&self.name);
        let is_own = |other: &str| signals.variable(other) == signals.variable(&self.name);
        if let Some((_, text)) = event.texts.iter().find(|(it, _)| is_own(it)) {
            return match self.usage {
                Usage::Number => Err(format!("{name} is {text}, which has no decimal form")),
                _ => Ok(text.as_str().into()),
            };
        }
        let chosen = (event.values.iter()).filter(|(it, _)| is_own(it));
        let modelled = event.step.iter().flat_map(|step| &step.variables);
        let modelled = modelled.filter(|(it, _)| is_own(it));
        // A model that does nothing keeps its variables.
        let kept = previous.filter(|_| event.step.is_none() && self.is_in_term);
        let given = (chosen.map(|&(_, value)| value))
            .chain(modelled.map(|&(_, value)| Decimal::new(value.into(), 0)))
            .chain(kept.and_then(|it| it.to_string().parse().ok()));
        // A truth value is known from its own atom.
        let may_guess = !self.is_in_term || self.usage == Usage::Flag && !self.own_atoms.is_empty();
        let guesses = self.guesses().into_iter().filter(|_| may_guess);
        let fitting = given.chain(guesses).find(|&it| self.fits(it, event));
        let unknown = || format!("no one value of {name} fits all the atoms that read it");
        fitting.map(Value::from).ok_or_else(unknown)
    }

    /// The truth values, and the numbers at and beside each constant.
    fn guesses(&self) -> Vec<Decimal> {
        let constants = || (self.own_atoms.iter()).filter_map(|it| Some(it.comparison?.constant));
        let finest = constants().map(Decimal::exponent).fold(0, i16::min);
        let steps = [(0, 0), (1, 0), (-1, 0), (1, finest - 1), (-1, finest - 1)];
        let beside = steps.into_iter().flat_map(|(size, power)| {
            constants().filter_map(move |it| add(it, Decimal::new(size, power)))
        });
        [Decimal::ZERO, Decimal::ONE]
            .into_iter()
            .chain(beside)
            .collect()
    }

    fn fits(&self, value: Decimal, event: &Event) -> bool {
        self.own_atoms.iter().all(|&atom| {
            let holds = event.atoms.contains(atom);
            match atom.comparison {
                Some(comparison) => comparison.holds_for(value) == holds,
                None => value == Decimal::new(holds.into(), 0),
            }
        })
    }
}
