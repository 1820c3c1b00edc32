//! Hexadecimal numbers without their `0x`, some of which pass for decimal ones.

use crate::log::names::folded;
use crate::log::number::prefixed;
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// Whether a decimal number is written as hexadecimal ones are: `0100` or `7E8`.
#[inline]
pub fn is_suggested_by(number: &[u8]) -> bool {
    let mut is_suggested = matches!(number, [b'0', _, ..]);
    for byte in number {
        match byte {
            b'0'..=b'9' => {}
            b'e' | b'E' => is_suggested = true,
            _ => return false,
        }
    }
    is_suggested
}

/// Reads a cell whose radix is known. It may have a prefix all the same.
pub fn read_in_radix(cell: &str, radix: u32) -> Option<Decimal> {
    // `0b1` is a hexadecimal number too.
    let with_prefix = prefixed(cell).filter(|_| radix != 16 || !cell.starts_with("0b"));
    with_prefix.or_else(|| Some(Decimal::new(i128::from_str_radix(cell, radix).ok()?, 0)))
}

/// How likely it is that a cell was misread as a decimal number, with the message.
pub enum Suspicion {
    None,
    Slight(String),
    Grave(String),
}

/// Judges a cell of the column `name` that is this `number` in decimal, and another in hexadecimal.
/// Hexadecimal `is_expected` if the requirement itself is written in it.
pub fn judge(cell: &str, number: Decimal, name: &str, is_expected: bool) -> Suspicion {
    let has_letter = !cell.bytes().all(|byte| byte.is_ascii_digit());
    if !has_letter && number < Decimal::new(10, 0) {
        return Suspicion::None;
    }
    let cause = || {
        let [hex, decimal] = [16, 10].map(|radix| quoted(&format!("--radix {name}={radix}")));
        let cell = quoted(cell);
        format!("{cell} may be hexadecimal, or the number {number}: pass {hex} or {decimal}")
    };
    // People and Rust write `1e6`.
    let has_capital = cell.bytes().any(|byte| byte.is_ascii_uppercase());
    let usually_hex = ["id", "canid", "addr", "address", "data", "reg", "crc"];
    // Nobody pads a number that has an exponent or a unit.
    if is_expected || has_letter && cell.starts_with('0') {
        Suspicion::Grave(cause())
    } else if has_capital || folded(name).split('_').any(|it| usually_hex.contains(&it)) {
        Suspicion::Slight(cause())
    } else {
        Suspicion::None
    }
}
