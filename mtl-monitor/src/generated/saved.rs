//! The stored form of a monitor: one sequence of `u64`, holding the format's version, the
//! fingerprint of the plan, the words of the state, any held levels, previous values and
//! calibration values, and a checksum of all those.

use super::{Machine, Program};
use crate::runtime::{Persist, Source, Stamp};
use core::fmt;
use core::marker::PhantomData;
use mtl_core::checksum::Checksum;
use mtl_core::plan::Format;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};
use serde::ser::{SerializeSeq, Serializer};

impl<P: Program<Judge: Persist, Filler: Persist>> Machine<P> {
    /// Writes the stored form.
    pub fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut length = 0usize;
        self.words(&mut |_| length = length.saturating_add(1));
        let mut sequence = serializer.serialize_seq(Some(length))?;
        let mut written = Ok(());
        self.words(&mut |word| {
            if written.is_ok() {
                written = sequence.serialize_element(&word);
            }
        });
        written.and_then(|()| sequence.end())
    }

    fn words(&self, sink: &mut dyn FnMut(u64)) {
        let mut checksum = Checksum::EMPTY;
        let mut summed = |word: u64| {
            checksum.add(&word.to_le_bytes());
            sink(word);
        };
        let [.., fingerprint] = P::FINGERPRINTS;
        [Format::LATEST as u64, fingerprint].save(&mut summed);
        self.engine.save(&mut summed);
        self.filler.save(&mut summed);
        for bytes in self.memory.as_ref().chunks(8) {
            summed(
                bytes
                    .iter()
                    .rfold(0, |word, &byte| word << 8 | u64::from(byte)),
            );
        }
        for difference in self.differences.as_ref() {
            summed(difference.get());
        }
        sink(checksum.value());
    }

    /// Reads the stored form.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Words(PhantomData))
    }

    fn from_words(source: &mut dyn FnMut() -> Option<u64>) -> Result<Self, &'static str> {
        const DAMAGED: &str = "the monitor's saved state is damaged";
        let mut checksum = Checksum::EMPTY;
        let mut summed = || source().inspect(|word| checksum.add(&word.to_le_bytes()));
        let version = summed().ok_or(DAMAGED)?;
        let (format, fingerprint) = (Format::ALL.into_iter().zip(P::FINGERPRINTS))
            .find(|&(format, _)| format as u64 == version)
            .ok_or("the monitor's saved state is damaged, or from a later release")?;
        if summed().ok_or(DAMAGED)? != fingerprint {
            return Err("the saved state is that of another formula, or of other options");
        }
        let mut machine = Self::INITIAL;
        let mut state = Source::new(format, &mut summed);
        machine.engine.load(&mut state).ok_or(DAMAGED)?;
        machine.filler.load(&mut state).ok_or(DAMAGED)?;
        for bytes in machine.memory.as_mut().chunks_mut(8) {
            let word = summed().ok_or(DAMAGED)?.to_le_bytes();
            bytes
                .iter_mut()
                .zip(word)
                .for_each(|(byte, saved)| *byte = saved);
        }
        for difference in machine.differences.as_mut() {
            *difference = Stamp(summed().ok_or(DAMAGED)?);
        }
        machine.restart_recorder();
        let whole = source() == Some(checksum.value()) && source().is_none();
        if whole { Ok(machine) } else { Err(DAMAGED) }
    }
}

struct Words<P>(PhantomData<P>);

impl<'de, P: Program<Judge: Persist, Filler: Persist>> Visitor<'de> for Words<P> {
    type Value = Machine<P>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the saved state of a monitor")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Machine<P>, A::Error> {
        let mut unreadable = None;
        let machine = Machine::from_words(&mut || {
            sequence.next_element().unwrap_or_else(|error| {
                unreadable = Some(error);
                None
            })
        });
        unreadable.map_or(machine.map_err(Error::custom), Err)
    }
}
