//! Where things are in a dump. Users keep dumps, so version 1 never changes.
//!
//! A dump is a [`Header`], a byte for each property's status, 8 bytes for each calibration
//! value, the entries from the oldest on, and a CRC-64/XZ of all that. Numbers are little-endian.

use crate::{Error, Verdict};

/// How a dump starts. No text starts so.
pub const MAGIC: [u8; 4] = *b"\x89MTL";
pub const VERSION: u8 = 1;
/// What stands before the hexadecimal digits of a dump that is written as text.
pub const TEXT_MARK: &str = "mtl-dump:";

/// The monitor has levels, so each report comes with the atoms of the fillers after it.
pub const FILLED: u8 = 1;
/// The ring lacks the start of the trace.
pub const LOST_START: u8 = 2;
/// The ring lacks the end of the trace, because it froze.
pub const FROZEN: u8 = 4;

/// A status is stored as its position here.
pub const STATUSES: [Result<Verdict, Error>; 4] = [
    Ok(Verdict::Pending),
    Ok(Verdict::Satisfied),
    Ok(Verdict::Violated),
    Err(Error::Overflow),
];

/// What follows the magic bytes and the version, in this order.
#[derive(Clone, Copy)]
pub struct Header {
    pub flags: u8,
    pub atoms: u16,
    pub properties: u16,
    /// Each is stored as the bits in which its ticks differ from the default.
    pub calibrations: u16,
    pub entries: u32,
    /// How many violations the monitor has counted.
    pub violations: u32,
    /// Of the formula, with its bounds in ticks and calibration values at their defaults.
    pub fingerprint: u64,
    /// A tick in seconds, as a fraction. Zeros if it is not known.
    pub tick: (u64, u64),
}

impl Header {
    pub fn write(&self, sink: &mut dyn FnMut(&[u8])) {
        sink(&MAGIC);
        sink(&[VERSION, self.flags]);
        sink(&self.atoms.to_le_bytes());
        sink(&self.properties.to_le_bytes());
        sink(&self.calibrations.to_le_bytes());
        sink(&self.entries.to_le_bytes());
        sink(&self.violations.to_le_bytes());
        sink(&self.fingerprint.to_le_bytes());
        sink(&self.tick.0.to_le_bytes());
        sink(&self.tick.1.to_le_bytes());
    }
}

/// An entry is the time of a call, and then bits, from the lowest of each byte up: two for the
/// [`Kind`], one for each property that the call found violated, and one for each atom of a
/// report. With levels, the atoms of the first filler and of the later ones follow.
pub const TIME_BYTES: usize = 8;
pub const KIND_BITS: usize = 2;

/// Which call an entry records.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `step`
    Report = 1,
    /// `advance`
    Advance = 2,
    /// `finish`
    Finish = 3,
}

/// The length of an entry.
pub const fn entry_bytes(atoms: usize, properties: usize, is_filled: bool) -> usize {
    let atom_bits = if is_filled { 3 * atoms } else { atoms };
    TIME_BYTES + (KIND_BITS + properties + atom_bits).div_ceil(8)
}

pub fn time(entry: &[u8]) -> u64 {
    entry.first_chunk().map_or(0, |it| u64::from_le_bytes(*it))
}

pub fn kind(entry: &[u8]) -> Option<Kind> {
    match entry.get(TIME_BYTES)? % (1 << KIND_BITS) {
        1 => Some(Kind::Report),
        2 => Some(Kind::Advance),
        3 => Some(Kind::Finish),
        _ => None,
    }
}
