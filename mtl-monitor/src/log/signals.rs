//! Turns the values of a log's signals into the truth of a formula's atoms.

use super::lines::text;
use super::number::Numbers;
use mtl_core::decimal::Decimal;
use mtl_core::table::{Atom, Comparison};
use mtl_core::text::quoted;
use std::collections::HashMap;

/// What to make of a value that is not there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// The signal keeps its last value, which is 0 at first
    Hold,
    /// It is 0
    False,
    /// It is 1
    True,
    /// The row is no event
    Skip,
}

struct Signal {
    /// The atoms that read it.
    tests: Vec<(usize, Option<Comparison>)>,
    value: Decimal,
}

/// The present value of each name in a formula.
pub struct Signals {
    names: Vec<String>,
    signals: Vec<Signal>,
    atoms: Vec<bool>,
    missing: Option<Missing>,
    skipped: bool,
}

impl Signals {
    pub fn new(atoms: &[Atom<String>], missing: Option<Missing>) -> Self {
        let (mut names, mut signals) = (Vec::new(), Vec::new());
        let mut numbers = HashMap::new();
        for (index, atom) in atoms.iter().enumerate() {
            let number = *numbers.entry(&atom.name).or_insert_with(|| {
                names.push(atom.name.clone());
                let (tests, value) = (Vec::new(), Decimal::ZERO);
                signals.push(Signal { tests, value });
                signals.len() - 1
            });
            signals[number].tests.push((index, atom.comparison));
        }
        let at_zero = |atom: &Atom<_>| {
            atom.comparison
                .is_some_and(|it| it.holds_for(Decimal::ZERO))
        };
        Self {
            names,
            signals,
            atoms: atoms.iter().map(at_zero).collect(),
            missing,
            skipped: false,
        }
    }

    /// The names, in the order that numbers them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The truth of each atom.
    pub fn atoms(&self) -> &[bool] {
        &self.atoms
    }

    /// The value of each name.
    pub fn values(&self) -> HashMap<String, Decimal> {
        let values = self.signals.iter().map(|signal| signal.value);
        self.names.iter().cloned().zip(values).collect()
    }

    pub fn is_compared(&self, signal: usize) -> bool {
        self.signals[signal]
            .tests
            .iter()
            .any(|(_, comparison)| comparison.is_some())
    }

    /// Whether the values set since the last call make an event.
    pub fn take_event(&mut self) -> bool {
        !std::mem::take(&mut self.skipped)
    }

    #[inline]
    pub fn set_bit(&mut self, signal: usize, bit: bool) {
        let Signal { tests, value } = &mut self.signals[signal];
        *value = if bit { Decimal::ONE } else { Decimal::ZERO };
        for (atom, comparison) in tests {
            self.atoms[*atom] = comparison.map_or(bit, |it| it.holds_for(*value));
        }
    }

    pub fn set_number(&mut self, signal: usize, number: Decimal) -> Result<(), String> {
        self.signals[signal].value = number;
        for &(atom, comparison) in &self.signals[signal].tests {
            self.atoms[atom] = match (comparison, number) {
                (Some(comparison), _) => comparison.holds_for(number),
                (None, Decimal::ZERO) => false,
                (None, Decimal::ONE) => true,
                (None, _) => return Err(self.not_a_bit(signal, number)),
            };
        }
        Ok(())
    }

    #[cold]
    fn not_a_bit(&self, signal: usize, number: Decimal) -> String {
        let name = &self.names[signal];
        let atom = Atom {
            name,
            comparison: None,
        };
        format!(
            "{} is {number}, which is neither 0 nor 1: compare it with a number, as in `{atom} != 0`",
            quoted(name)
        )
    }

    /// `state` says how the value is missing: "is empty", "is `x`".
    pub fn set_missing(&mut self, signal: usize, state: impl Fn() -> String) -> Result<(), String> {
        match self.missing {
            Some(Missing::Hold) => {}
            Some(Missing::False) => self.set_bit(signal, false),
            Some(Missing::True) => self.set_bit(signal, true),
            Some(Missing::Skip) => self.skipped = true,
            None => {
                return Err(format!(
                    "{} {}: say what that means with `--missing hold`, `false`, `true` or `skip`",
                    quoted(&self.names[signal]),
                    state()
                ));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn set_cell(
        &mut self,
        signal: usize,
        cell: &[u8],
        numbers: &mut Numbers,
    ) -> Result<(), String> {
        if let [digit @ (b'0' | b'1')] = cell {
            self.set_bit(signal, *digit == b'1');
            return Ok(());
        }
        match numbers.read_plain(cell) {
            Some(number) => self.set_number(signal, number),
            None => self.set_text(signal, &text(cell), numbers),
        }
    }

    fn set_text(&mut self, signal: usize, text: &str, numbers: &mut Numbers) -> Result<(), String> {
        let number = match Word::of(text) {
            Some(Word::Number(number)) => number,
            Some(Word::Missing) if text.is_empty() => {
                return self.set_missing(signal, || "is empty".into());
            }
            Some(Word::Missing) => {
                return self.set_missing(signal, || format!("is {}", quoted(text)));
            }
            None => numbers.read(text).map_err(|bad| {
                let expected = match self.is_compared(signal) {
                    true => "a number",
                    false => "0, 1, true, false, high or low",
                };
                format!(
                    "in {}, {}",
                    quoted(&self.names[signal]),
                    bad.describe(text, expected)
                )
            })?,
        };
        self.set_number(signal, number)
    }
}

/// A value that is not written in digits.
pub enum Word {
    Number(Decimal),
    Missing,
}

impl Word {
    pub fn of(text: &str) -> Option<Self> {
        const INFINITE: i16 = 5000;
        let mut lower = [0; 9];
        let lower = lower.get_mut(..text.len())?;
        lower.copy_from_slice(text.as_bytes());
        lower.make_ascii_lowercase();
        // The three bytes are `∞`.
        Some(match &*lower {
            b"true" | b"t" | b"high" | b"hi" | b"h" | b"on" | b"yes" | b"y" | b"wahr" | b"vrai" => {
                Self::Number(Decimal::ONE)
            }
            b"false" | b"f" | b"low" | b"lo" | b"l" | b"off" | b"no" | b"n" | b"falsch"
            | b"faux" => Self::Number(Decimal::ZERO),
            b"inf" | b"+inf" | b"infinity" | b"\xe2\x88\x9e" => {
                Self::Number(Decimal::new(1, INFINITE))
            }
            b"-inf" | b"-infinity" | b"-\xe2\x88\x9e" => Self::Number(Decimal::new(-1, INFINITE)),
            b"" | b"-" | b"?" | b"x" | b"z" | b"na" | b"n/a" | b"#n/a" | b"nan" | b"-nan"
            | b"null" | b"none" => Self::Missing,
            _ => return None,
        })
    }
}
