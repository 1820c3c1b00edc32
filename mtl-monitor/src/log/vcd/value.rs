//! The values in a dump: bits, vectors, reals and strings.

use super::variables::Source;
use crate::log::lines::text;
use crate::log::number::Numbers;
use crate::log::signals::Signals;
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

#[derive(Clone)]
pub enum Value {
    Unset,
    /// `x`, `z` or their like.
    Unknown(u8),
    Bits(i128),
    Real(Decimal),
    Text(Vec<u8>),
}

/// A variable that feeds a signal.
pub struct Wire {
    pub source: Source,
    pub value: Value,
    /// The line of its latest change.
    pub line: u64,
    /// Whether that change is at the time that is being read.
    pub is_fresh: bool,
}

/// A Verilog or VHDL level: its bit, if it has one.
pub fn level(symbol: u8) -> Option<Option<bool>> {
    match symbol.to_ascii_lowercase() {
        b'0' | b'l' => Some(Some(false)),
        b'1' | b'h' => Some(Some(true)),
        b'x' | b'z' | b'u' | b'w' | b'-' => Some(None),
        _ => None,
    }
}

pub fn read(written: &[u8], source: &Source) -> Option<Value> {
    let mut bits = match written {
        // PyMTL writes Python's `0b` after the `b`.
        [b'b' | b'B', b'0', b'b', bits @ ..] | [b'b' | b'B', bits @ ..] => bits,
        [b'r' | b'R', number @ ..] => {
            let real = Numbers::WITH_POINT.read_plain(number);
            return Some(real.map_or_else(|| Value::Text(number.into()), Value::Real));
        }
        [b's' | b'S', string @ ..] => return Some(Value::Text(unescaped(string))),
        bit => bit,
    };
    let leftmost = level(*bits.first()?)?;
    if let Some(bit) = source.bit {
        // A short vector is padded on the left with zeros, or with its unknown level.
        bits = match bits.len().checked_sub(bit.saturating_add(1)) {
            Some(at) => &bits[at..=at],
            None if leftmost.is_some() => b"0",
            None => &bits[..1],
        };
    }
    let has_sign = source.is_signed && source.width == bits.len() && bits.len() > 1;
    let mut number = -i128::from(has_sign && leftmost == Some(true));
    for &symbol in bits {
        match level(symbol)? {
            Some(bit) => number = number.checked_mul(2)?.checked_add(bit.into())?,
            None => return Some(Value::Unknown(symbol)),
        }
    }
    Some(Value::Bits(number))
}

/// A string has no spaces, so they are written as `\040` or `\x20`.
fn unescaped(mut string: &[u8]) -> Vec<u8> {
    let code =
        |digits: &[u8], radix| u8::from_str_radix(std::str::from_utf8(digits).ok()?, radix).ok();
    let mut plain = Vec::new();
    while let [first, rest @ ..] = string {
        let escape = match string {
            [b'\\', b'x', a, b, ..] => code(&[*a, *b], 16),
            [b'\\', a, b, c, ..] => code(&[*a, *b, *c], 8),
            _ => None,
        };
        plain.push(escape.unwrap_or(*first));
        string = if escape.is_some() { &string[4..] } else { rest };
    }
    plain
}

/// Gives a signal the value of its wires, of which the first is the most significant. An error
/// comes with the line of the change that caused it, if there was one.
#[inline]
pub fn report(wires: &[Wire], signal: usize, signals: &mut Signals) -> Result<(), (u64, String)> {
    let (mut number, mut width, mut line) = (0i128, 0usize, 0);
    for wire in wires {
        let set = match &wire.value {
            Value::Bits(bits) => {
                let shift = || 2i128.checked_pow(wire.source.width.try_into().ok()?);
                let shifted = if number == 0 {
                    Some(0)
                } else {
                    shift().and_then(|it| it.checked_mul(number))
                };
                width = width.saturating_add(wire.source.width);
                line = line.max(wire.line);
                number = shifted
                    .and_then(|it| it.checked_add(*bits))
                    .ok_or_else(|| {
                        let name = quoted(&signals.names()[signal]);
                        (line, format!("{name} is not below 2^127"))
                    })?;
                continue;
            }
            Value::Real(real) => signals.set_number(signal, *real),
            Value::Text(string) => signals.set_cell(signal, string, &mut { Numbers::WITH_POINT }),
            Value::Unknown(state) => {
                signals.set_missing(signal, || format!("is {}", quoted(&text(&[*state]))))
            }
            Value::Unset => signals.set_absent(signal, || "has no value yet".into()),
        };
        return set.map_err(|cause| (wire.line, cause));
    }
    (signals.set_bits(signal, number, width)).map_err(|cause| (line, cause))
}
