//! Turns what a log says of its signals into the truth of a formula's atoms.
//!
//! A reader gives each signal a [`Reading`] at each entry. Only [`Signals::report`] joins the
//! readings with what earlier entries left behind. So fillers can be put before an entry that is
//! read already, and each key of `--by` can have a past of its own.

mod cell;
mod doubts;
mod quantity;
mod text;
mod word;

pub use quantity::is_unit;
pub use word::Word;

use super::names::{folded, split_bracket};
use super::number::Numbers;
use super::{Options, Wanted};
use cell::CellReader;
use mtl_core::data::{Predicate, Term, Value, Variables};
use mtl_core::decimal::Decimal;
use mtl_core::table::Comparison;
use mtl_core::text::quoted;
use std::collections::HashMap;

/// What to make of a value that is not there.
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
    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown(_))
    }
}

/// What a signal is in an entry that leaves it out.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// As it was.
    Level,
    /// False, or 0.
    Pulse,
    /// The requirement has no levels, so `--missing` has to say.
    Unstated,
}

struct Signal {
    kind: Kind,
    /// Its value before the first report, and a pulse's between reports.
    at_rest: Value,
    cells: CellReader,
    reading: Reading,
    /// How many values the log has given it.
    values: u64,
    /// Whether a row or line has made it true by naming it.
    was_named: bool,
    /// Whether a row or line has said that it is false, which nobody says of an event.
    was_cleared: bool,
    /// Whether a row or line has said nothing of it, and whether the first one did.
    was_unmentioned: bool,
    started_unmentioned: bool,
}

/// An atom. The two forms that most logs are checked for skip the general evaluator.
enum Test {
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

/// The names that are read from a log: a formula's variables, then the key and the clock.
pub struct Signals {
    names: Vec<String>,
    signals: Vec<Signal>,
    /// How many of the signals are the formula's.
    variables: usize,
    key: Option<usize>,
    clock: Option<usize>,
    tests: Vec<(Test, Predicate<usize>)>,
    reads_previous: bool,
    missing: Option<Missing>,
    memory: Memory,
    atoms: Vec<bool>,
}

impl Signal {
    fn new(kind: Kind, at_rest: Value, cells: CellReader) -> Self {
        Self {
            kind,
            at_rest,
            cells,
            reading: Reading::Same,
            values: 0,
            was_named: false,
            was_cleared: false,
            was_unmentioned: false,
            started_unmentioned: false,
        }
    }
}

impl Test {
    fn of(predicate: &Predicate<usize>) -> Self {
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

/// `{s.vbus >= s.vpack}` compares two columns, unless the log has one of that very name.
fn variables(wanted: &Wanted, head: &[u8]) -> Variables {
    // No name starts with this. It keeps an atom from being read as Rust.
    const SHIELD: char = '\u{1}';
    let is_in_head = |text: &str| memchr::memmem::find(head, text.as_bytes()).is_some();
    let is_column = |name: &str| {
        let as_written = |quote| is_in_head(&name.replace('"', quote));
        name.starts_with('{') && ["\"", "\"\"", "\\\""].into_iter().any(as_written)
    };
    let mut atoms = wanted.atoms.to_vec();
    for atom in atoms.iter_mut().filter(|atom| is_column(&atom.name)) {
        atom.name.insert(0, SHIELD);
    }
    let mut all = Variables::as_written(&atoms, wanted.signals);
    for variable in all
        .variables
        .iter_mut()
        .filter(|it| it.name.starts_with(SHIELD))
    {
        variable.name.remove(0);
        variable.is_level = wanted.signals.is_level(&variable.name);
    }
    all
}

impl Signals {
    /// The signals to read from the log that starts with `head`.
    pub fn new(wanted: &Wanted, head: &[u8], options: &Options) -> Result<Self, String> {
        let all = variables(wanted, head);
        let readers = CellReader::of_each(&all, wanted.writes_hex);
        let mut signals = Vec::new();
        for (variable, cells) in all.variables.iter().zip(readers) {
            let kind = match (variable.is_level, wanted.signals.is_filled()) {
                (true, _) => Kind::Level,
                (false, true) => Kind::Pulse,
                (false, false) if wanted.signals.declaration(&variable.name).is_some() => {
                    Kind::Pulse
                }
                (false, false) => Kind::Unstated,
            };
            let at_rest = Value::initial(variable.ty.as_ref());
            signals.push(Signal::new(kind, at_rest, cells));
        }
        let mut add = |kind, at_rest, cells| {
            signals.push(Signal::new(kind, at_rest, cells));
            signals.len() - 1
        };
        let key = (wanted.by).map(|name| add(Kind::Pulse, "".into(), CellReader::of_key(name)));
        let clock = options.clock.as_deref().map(|name| {
            let cells = CellReader::of_bit(name.trim_start_matches('!'));
            add(Kind::Level, Value::ZERO, cells)
        });
        let mut signals = Self {
            names: signals.iter().map(|it| it.cells.name.clone()).collect(),
            signals,
            variables: all.variables.len(),
            key,
            clock,
            reads_previous: all.predicates.iter().any(Predicate::reads_previous),
            atoms: vec![false; all.predicates.len()],
            tests: (all.predicates.into_iter().map(|it| (Test::of(&it), it))).collect(),
            missing: options.missing,
            memory: Memory::default(),
        };
        signals.apply(options)?;
        Ok(signals)
    }

    /// Takes in `--radix` and `--unit`. They may name columns that this formula does not read.
    fn apply(&mut self, options: &Options) -> Result<(), String> {
        for signal in &mut self.signals {
            let own = folded(&signal.cells.name);
            for (_, radix) in options.radixes.iter().filter(|it| folded(&it.0) == own) {
                signal.cells.set_radix(*radix)?;
            }
            for (_, unit) in options.units.iter().filter(|it| folded(&it.0) == own) {
                signal.cells.set_unit(unit);
            }
        }
        Ok(())
    }

    /// The names, in the order that numbers them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether a signal needs a value, so that naming it says nothing.
    pub fn needs_value(&self, signal: usize) -> bool {
        self.signals[signal].cells.needs_value()
    }

    /// Whether it is known to be no Boolean.
    pub fn needs_number_or_text(&self, signal: usize) -> bool {
        self.signals[signal].cells.needs_number_or_text()
    }

    /// Whether `text` is a value in `name: text`. `is_whole` says that no more words follow it.
    pub fn looks_like_value(&self, signal: usize, text: &str, is_whole: bool) -> bool {
        self.signals[signal].cells.looks_like_value(text, is_whole)
    }

    /// Whether the requirement says that it is a pulse. A key is none, as it is no variable.
    pub fn is_pulse(&self, signal: usize) -> bool {
        signal < self.variables && self.signals[signal].kind == Kind::Pulse
    }

    pub fn make_pulse(&mut self, signal: usize) {
        self.signals[signal].kind = Kind::Pulse;
    }

    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// Whether the log has given a signal a value, as opposed to just naming it.
    pub fn has_had_value(&self, signal: usize) -> bool {
        self.signals[signal].values > 0
    }

    /// Takes note of what the head of a signal's column says of its cells: `ID (hex)`, `v [mV]`.
    pub fn describe(&mut self, signal: usize, head: &str) {
        let remark = split_bracket(head).map(|(_, remark)| remark);
        let remark = remark.or_else(|| head.rsplit([' ', '_']).next().filter(|it| *it == "hex"));
        self.describe_cells(signal, remark.unwrap_or_default());
    }

    /// Takes note of a radix or a unit, such as a row below the header may give.
    pub fn describe_cells(&mut self, signal: usize, remark: &str) {
        self.signals[signal].cells.describe(remark);
    }

    /// Whether the readings make an event.
    #[inline]
    pub fn is_event(&self) -> bool {
        let skips = |signal: &Signal| matches!(signal.reading, Reading::Skip);
        self.missing != Some(Missing::Skip) || !self.signals.iter().any(skips)
    }

    #[inline]
    fn set(&mut self, signal: usize, value: Value) {
        let signal = &mut self.signals[signal];
        signal.reading = Reading::Value(value);
        signal.values += 1;
    }

    pub fn set_number(&mut self, signal: usize, number: Decimal) -> Result<(), String> {
        let value = self.signals[signal].cells.number(number)?;
        self.set(signal, value);
        Ok(())
    }

    #[inline]
    pub fn set_cell(
        &mut self,
        signal: usize,
        cell: &[u8],
        numbers: &mut Numbers,
    ) -> Result<(), String> {
        match self.signals[signal].cells.read(cell, numbers)? {
            Some(value) => self.set(signal, value),
            None => return self.set_without_value(signal, &super::lines::text(cell)),
        }
        Ok(())
    }

    fn set_without_value(&mut self, signal: usize, cell: &str) -> Result<(), String> {
        match cell {
            "" => self.set_absent(signal, || "is empty".into()),
            "null" => self.set_absent(signal, || "is `null`".into()),
            _ => self.set_missing(signal, || format!("is {}", quoted(cell))),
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
        signal.started_unmentioned |= signal.values == 0;
        let has_values = signal.values > 0 || signal.cells.needs_value();
        signal.reading = match (signal.kind, self.missing) {
            (Kind::Level, _) => Reading::Same,
            (Kind::Unstated, Some(missing)) if has_values => missing.reading(),
            _ => Reading::Value(signal.at_rest.clone()),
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

    /// Makes the entry the trace's next event, and gives the truth of each atom in it.
    #[inline]
    pub fn report(&mut self) -> &[bool] {
        let is_first = self.memory.values.is_empty();
        self.move_on();
        for (value, signal) in self.memory.values.iter_mut().zip(&self.signals) {
            if let Reading::Value(new) = &signal.reading {
                value.clone_from(new);
            }
        }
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
    #[inline]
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
                Test::Bit(signal) => number(*signal).map(|it| it != Decimal::ZERO),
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
