//! Turns what a log says of its signals into the truth of a formula's atoms.
//!
//! A reader gives each signal a [`Reading`] at each entry. Only [`Signals::report`] joins the
//! readings with what earlier entries left behind. So fillers can be put before an entry that is
//! read already, and each key of `--by` can have a past of its own.

mod cell;
mod doubts;
mod hex;
mod quantity;
mod reading;
mod text;
mod trace;
mod word;

pub use quantity::is_unit;
pub use reading::{Missing, Reading};
pub use trace::Memory;
pub use word::Word;

use super::names::{folded, split_bracket};
use super::{Options, Wanted};
use cell::CellReader;
use mtl_core::data::{Predicate, Value, Variables};
use trace::Test;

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
    /// Whether the log has given it a value, as opposed to just naming it.
    has_had_value: bool,
    /// Whether a row or line has made it true by naming it.
    was_named: bool,
    /// Whether a row or line has said that it is false, which nobody says of an event.
    was_cleared: bool,
    /// Whether a row or line has said nothing of it, and whether the first one did.
    was_unmentioned: bool,
    started_unmentioned: bool,
    /// Whether it has kept a value through such a row or line, and was then made true.
    has_held: bool,
    was_set_again: bool,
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
            has_had_value: false,
            was_named: false,
            was_cleared: false,
            was_unmentioned: false,
            started_unmentioned: false,
            has_held: false,
            was_set_again: false,
        }
    }

    /// Takes note that the log has given it a value.
    #[inline]
    fn note_value(&mut self, is_zero: bool) {
        self.has_had_value = true;
        if self.kind == Kind::Level {
            self.was_cleared |= is_zero;
            self.was_set_again |= self.has_held;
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

    /// Whether it is only tested for equality with a name, as `Fault` is in `state == Fault`.
    pub fn may_be_text(&self, signal: usize) -> bool {
        self.signals[signal].cells.may_be_text()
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
        self.signals[signal].has_had_value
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
}
