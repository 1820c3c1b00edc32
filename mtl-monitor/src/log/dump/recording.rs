//! What a flight recorder's dump says, once its bytes have been checked.

use crate::recorder::layout::{self, Header, KIND_BITS, Kind, MAGIC, STATUSES, TIME_BYTES};
use crate::{Error, Tick, Verdict};
use mtl_core::checksum::Checksum;

const DAMAGED: &str = "the dump is damaged";

pub struct Recording {
    pub is_filled: bool,
    pub has_lost_start: bool,
    pub is_frozen: bool,
    pub atoms: usize,
    pub fingerprint: u64,
    pub tick: Option<Tick>,
    /// What the device had found when it wrote the dump.
    pub violations: u32,
    pub statuses: Vec<Result<Verdict, Error>>,
    /// For each calibration value, the bits in which its ticks differ from the default.
    pub calibrations: Vec<u64>,
    /// Oldest first.
    pub calls: Vec<Call>,
}

/// One entry.
pub struct Call {
    pub time: u64,
    pub kind: Kind,
    bytes: Vec<u8>,
}

impl Call {
    fn bit(&self, bit: usize) -> bool {
        self.bytes[TIME_BYTES + bit / 8] >> (bit % 8) & 1 == 1
    }

    /// Whether the device found this property violated in this call.
    pub fn has_failed(&self, property: usize) -> bool {
        self.bit(KIND_BITS + property)
    }
}

impl Recording {
    /// Reads a dump that starts with the magic bytes. It may be padded as flash or RAM would be.
    pub fn read(all: &[u8]) -> Result<Self, String> {
        let cut_short = || format!("{DAMAGED}: it is cut short");
        let mut rest = all.strip_prefix(&MAGIC).ok_or(DAMAGED)?;
        match take(&mut rest).ok_or_else(cut_short)? {
            [layout::VERSION] => {}
            [other] => {
                return Err(format!(
                    "{DAMAGED}, or from a later release: it has version {other}"
                ));
            }
        }
        let header = header(&mut rest).ok_or_else(cut_short)?;
        let (atoms, properties) = (header.atoms.into(), header.properties.into());
        let is_filled = header.flags & layout::FILLED != 0;
        let entry_bytes = layout::entry_bytes(atoms, properties, is_filled);
        let (statuses, mut rest) = rest.split_at_checked(properties).ok_or_else(cut_short)?;
        let calibrations =
            (0..header.calibrations).map(|_| take(&mut rest).map(u64::from_le_bytes));
        let calibrations = calibrations.collect::<Option<_>>().ok_or_else(cut_short)?;
        let (entries, mut rest) = (entry_bytes.checked_mul(header.entries as usize))
            .and_then(|length| rest.split_at_checked(length))
            .ok_or_else(cut_short)?;
        let mut checksum = Checksum::EMPTY;
        checksum.add(&all[..all.len() - rest.len()]);
        if take(&mut rest).ok_or_else(cut_short)? != checksum.value().to_le_bytes() {
            return Err(format!("{DAMAGED}: its checksum is wrong"));
        }
        if rest.iter().any(|byte| ![0, 0xff].contains(byte)) {
            return Err("other data follows the dump: give one dump alone".into());
        }
        let status = |&code: &u8| STATUSES.get(usize::from(code)).copied();
        let call = |bytes: &[u8]| {
            Some(Call {
                time: layout::time(bytes),
                kind: layout::kind(bytes)?,
                bytes: bytes.into(),
            })
        };
        let statuses: Option<_> = statuses.iter().map(status).collect();
        let calls: Option<Vec<_>> = entries.chunks(entry_bytes).map(call).collect();
        let is_in_order = |calls: &Vec<Call>| calls.is_sorted_by_key(|call| call.time);
        Ok(Self {
            is_filled,
            has_lost_start: header.flags & layout::LOST_START != 0,
            is_frozen: header.flags & layout::FROZEN != 0,
            atoms,
            fingerprint: header.fingerprint,
            tick: Tick::new(header.tick.0, header.tick.1),
            violations: header.violations,
            statuses: statuses.ok_or(DAMAGED)?,
            calibrations,
            calls: calls.filter(is_in_order).ok_or(DAMAGED)?,
        })
    }

    /// The atoms of a report, of the first filler after it, and of the later ones.
    pub fn atoms_of(&self, call: &Call) -> [Vec<bool>; 3] {
        [0, 1, 2].map(|set| {
            let set = if self.is_filled { set } else { 0 };
            let first = KIND_BITS + self.statuses.len() + set * self.atoms;
            (first..first + self.atoms).map(|it| call.bit(it)).collect()
        })
    }

    /// Whether the device ended the trace.
    pub fn is_finished(&self) -> bool {
        self.calls.last().is_some_and(|it| it.kind == Kind::Finish)
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}

fn header(bytes: &mut &[u8]) -> Option<Header> {
    Some(Header {
        flags: u8::from_le_bytes(take(bytes)?),
        atoms: u16::from_le_bytes(take(bytes)?),
        properties: u16::from_le_bytes(take(bytes)?),
        calibrations: u16::from_le_bytes(take(bytes)?),
        entries: u32::from_le_bytes(take(bytes)?),
        violations: u32::from_le_bytes(take(bytes)?),
        fingerprint: u64::from_le_bytes(take(bytes)?),
        tick: (
            u64::from_le_bytes(take(bytes)?),
            u64::from_le_bytes(take(bytes)?),
        ),
    })
}
