//! The frames that candump prints: `can0 101#00FF` in a log, and `can0 101 [2] 00 FF` on a screen.

use crate::log::names::{folded, without_sample};
use crate::log::signals::Signals;
use mtl_core::decimal::Decimal;

pub struct Frame<'a> {
    id: &'a [u8],
    rest: Rest<'a>,
}

/// What follows the identifier.
enum Rest<'a> {
    /// After the `#`.
    Compact(&'a [u8]),
    /// From the length in brackets on.
    Spaced(&'a [u8]),
}

/// A part of a frame that a formula can name.
#[derive(Clone, Copy)]
pub enum Field {
    Id,
    Length,
    Byte(usize),
}

impl Field {
    pub fn named(name: &str) -> Option<Self> {
        let name = folded(without_sample(name));
        match name.as_str() {
            "id" | "can_id" => Some(Self::Id),
            "len" | "dlc" => Some(Self::Length),
            _ => (name.strip_prefix("data[")?.strip_suffix(']')?.parse().ok()).map(Self::Byte),
        }
    }
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    let mut digits = digits
        .iter()
        .map(|&digit| char::from(digit).to_digit(radix));
    let first = digits.next()??;
    digits.try_fold(first, |sum, digit| {
        sum.checked_mul(radix)?.checked_add(digit?)
    })
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b' ').filter(|it| !it.is_empty())
}

impl<'a> Frame<'a> {
    /// Reads what follows the time.
    pub fn read(message: &'a [u8]) -> Option<Self> {
        let at = memchr::memchr3(b'#', b'[', b'{', message)?;
        let id = message[..at]
            .trim_ascii_end()
            .rsplit(|&it| it == b' ')
            .next()?;
        let rest = match message[at] {
            b'#' => Rest::Compact(&message[at + 1..]),
            _ => Rest::Spaced(&message[at..]),
        };
        let is_id = matches!(id.len(), 3 | 5 | 8) && id.iter().all(u8::is_ascii_hexdigit);
        is_id.then_some(Self { id, rest })
    }

    /// Sets the signals that stand for fields. A byte past the frame's end is not mentioned.
    pub fn report(&self, fields: &[(usize, Field)], signals: &mut Signals) -> Result<(), String> {
        let mut bytes = Vec::new();
        if fields.iter().any(|(_, field)| !matches!(field, Field::Id)) {
            bytes = self.bytes().ok_or(
                "the frame's data is cut short, or not in hexadecimal: record it with `candump -L`",
            )?;
        }
        for &(signal, field) in fields {
            let value = match field {
                // CAN XL puts a virtual network before the three digits of its priority.
                Field::Id if self.id.len() == 5 => number(&self.id[2..], 16),
                Field::Id => number(self.id, 16),
                Field::Length => Some(bytes.len() as u32),
                Field::Byte(index) => bytes.get(index).copied(),
            };
            if let Some(value) = value {
                signals.set_number(signal, Decimal::new(value.into(), 0))?;
            }
        }
        Ok(())
    }

    /// The data. A remote request has none.
    fn bytes(&self) -> Option<Vec<u32>> {
        let byte = |digits: &[u8]| number(digits, 16).filter(|_| digits.len() == 2);
        match self.rest {
            Rest::Compact([b'R' | b'r', ..]) => Some(Vec::new()),
            Rest::Compact(rest) => {
                // After the data may come `_` and a length code, or a space and the direction.
                let rest = rest.split(|it| matches!(it, b' ' | b'_')).next()?;
                let data = match rest {
                    [b'#', _flags, data @ ..] => data,
                    _ => rest.rsplit(|&it| it == b'#').next()?,
                };
                let groups = data.split(|&it| it == b'.');
                groups.flat_map(|it| it.chunks(2)).map(byte).collect()
            }
            Rest::Spaced(rest) => {
                let mut words = words(rest).filter(|it| it[0] != b'(').peekable();
                let length = match words.next()? {
                    [b'[', digits @ .., b']'] => number(digits, 10)?,
                    [b'{', code @ .., b'}'] => number(code, 16)?.min(8),
                    _ => return None,
                };
                if words.peek().is_some_and(|&word| word == b"remote") {
                    return Some(Vec::new());
                }
                (0..length).map(|_| byte(words.next()?)).collect()
            }
        }
    }
}
