//! The ways in which a recorder's ring leaves the device.

use super::layout::{self, Header, STATUSES, TEXT_MARK};
use super::ring::Recorded;
use crate::generated::{Machine, Program};
use crate::runtime::Fill;
use core::fmt::{self, Write};
use mtl_core::checksum::Checksum;

/// What a monitor's [recorder](super) holds, with the status of each property, a version and a
/// checksum. `mtl run` reads each form of it:
///
/// | Form | From |
/// |---|---|
/// | bytes | [`write`](Self::write) or [`copy_to`](Self::copy_to); serde with a binary format such as postcard |
/// | one line of text | `Display`; `defmt::Format`; serde with a text format such as JSON |
///
/// ```
/// let mut link = mtl_monitor::mtl!(G(req -> F[<=5] ack), recorder = 16, freeze);
/// link.step(0, |e| e.req = true)?;
/// link.advance(6)?;
///
/// let mut flash_page = [0; 256];
/// let bytes = link.dump().copy_to(&mut flash_page).unwrap();
/// assert_eq!(bytes.len(), link.dump().size());
/// assert!(link.dump().is_frozen() && link.dump().to_string().starts_with("mtl-dump:"));
/// # Ok::<(), mtl_monitor::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Dump<'a> {
    source: &'a dyn Source,
}

/// A monitor with a recorder.
pub(crate) trait Source {
    fn header(&self) -> Header;
    /// Gives the statuses, the calibration values and the entries.
    fn write_body(&self, sink: &mut dyn FnMut(&[u8]));
}

impl<P: Program<Tape: Recorded>> Source for Machine<P> {
    fn header(&self) -> Header {
        let filled = if P::Filler::FILLS { layout::FILLED } else { 0 };
        Header {
            flags: self.tape.flags() | filled,
            atoms: const { P::TABLES.atoms.len() as u16 },
            properties: const { P::TABLES.conjuncts.len() as u16 },
            calibrations: self.differences.as_ref().len() as u16,
            entries: self.tape.count() as u32,
            violations: self.engine.violations(),
            fingerprint: const { Checksum::of_unspaced(P::FORMULA) },
            tick: P::KNOWN_TICK.map_or((0, 0), |tick| tick.seconds()),
        }
    }

    fn write_body(&self, sink: &mut dyn FnMut(&[u8])) {
        for property in 0..self.engine.properties() {
            let status = self.engine.status(property);
            let code = (0..4).zip(STATUSES).find(|&(_, it)| it == status);
            sink(&[code.map_or(0, |(code, _)| code)]);
        }
        for difference in self.differences.as_ref() {
            sink(&difference.get().to_le_bytes());
        }
        self.tape.play(sink);
    }
}

impl<'a> Dump<'a> {
    pub(crate) fn of(source: &'a dyn Source) -> Self {
        Self { source }
    }

    /// Whether the ring has stopped after a violation.
    pub fn is_frozen(&self) -> bool {
        self.source.header().flags & layout::FROZEN != 0
    }

    /// The number of bytes.
    pub fn size(&self) -> usize {
        let mut size = size_of::<u64>();
        self.write_unsummed(&mut |bytes| size = size.wrapping_add(bytes.len()));
        size
    }

    /// Hands the bytes to `sink`, a few at a time.
    pub fn write(&self, mut sink: impl FnMut(&[u8])) {
        let mut checksum = Checksum::EMPTY;
        self.write_unsummed(&mut |bytes| {
            checksum.add(bytes);
            sink(bytes);
        });
        sink(&checksum.value().to_le_bytes());
    }

    /// Copies the bytes to the start of `buffer` and gives that part, unless it is too short.
    pub fn copy_to<'b>(&self, buffer: &'b mut [u8]) -> Option<&'b [u8]> {
        let used = buffer.get_mut(..self.size())?;
        let mut places = used.iter_mut();
        self.each_byte(|byte| places.next().into_iter().for_each(|place| *place = byte));
        Some(used)
    }

    fn write_unsummed(&self, sink: &mut dyn FnMut(&[u8])) {
        self.source.header().write(sink);
        self.source.write_body(sink);
    }

    fn each_byte(&self, mut sink: impl FnMut(u8)) {
        self.write(|bytes| bytes.iter().copied().for_each(&mut sink));
    }

    /// Gives each byte until `sink` fails.
    fn try_each_byte<E>(&self, mut sink: impl FnMut(u8) -> Result<(), E>) -> Result<(), E> {
        let mut outcome = Ok(());
        self.each_byte(|byte| {
            if outcome.is_ok() {
                outcome = sink(byte);
            }
        });
        outcome
    }
}

impl fmt::Display for Dump<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value % 16)]);
        f.write_str(TEXT_MARK)?;
        self.try_each_byte(|byte| {
            f.write_char(digit(byte / 16))?;
            f.write_char(digit(byte))
        })
    }
}

impl fmt::Debug for Dump<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Dump<'_> {
    fn format(&self, f: defmt::Formatter) {
        defmt::write!(f, "{=str}", TEXT_MARK);
        // Each write costs two bytes of its own on the wire, so bytes go in eights.
        let (mut word, mut count) = (0u64, 0);
        self.each_byte(|byte| {
            (word, count) = (word << 8 | u64::from(byte), (count + 1) % 8);
            if count == 0 {
                defmt::write!(f, "{=u64:016x}", word);
            }
        });
        for byte in word.to_be_bytes().into_iter().skip(8 - count) {
            defmt::write!(f, "{=u8:02x}", byte);
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Dump<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        if serializer.is_human_readable() {
            return serializer.collect_str(self);
        }
        let mut sequence = serializer.serialize_seq(Some(self.size()))?;
        self.try_each_byte(|byte| sequence.serialize_element(&byte))?;
        sequence.end()
    }
}
