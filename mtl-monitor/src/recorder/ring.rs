//! The ring of a monitor's latest calls.
//!
//! Firmware may call `advance` at every tick, or report the same levels at every tick. Such a call
//! says only that time has passed, which the next call says too. So its entry is *provisional*: the
//! next one takes its place, and the ring keeps what happened.

use super::layout::{self, FROZEN, KIND_BITS, Kind, LOST_START, TIME_BYTES};
use crate::runtime::{Engine, Initial, Root};
use crate::{Error, Verdict};

/// A call that a monitor has answered.
#[derive(Clone, Copy)]
pub enum Call<'a> {
    /// With the atoms of the report and, if there are levels, of the first and the later fillers.
    Step(u64, &'a [&'a [bool]]),
    /// With its time.
    Advance(u64),
    /// The end of the trace.
    Finish,
}

/// Where a monitor notes its calls. `()` notes nothing.
pub trait Tape: Initial + Clone {
    /// Notes a call, after the engine has answered it.
    #[inline(always)]
    fn note<J: Root<u64>>(&mut self, _: &mut Engine<J>, _: Call, _: Result<Verdict, Error>) {}

    /// Forgets all calls, and goes on from where the engine is now.
    #[inline(always)]
    fn start_at<J: Root<u64>>(&mut self, _: &mut Engine<J>) {}
}

impl Tape for () {}

/// `ENTRIES` calls of `BYTES` bytes each. It freezes `FREEZE` entries after a violation, or never
/// if that is negative.
#[derive(Clone)]
pub struct Recorder<const ENTRIES: usize, const BYTES: usize, const FREEZE: i32> {
    entries: [[u8; BYTES]; ENTRIES],
    /// The place of the next entry, which is that of the oldest once the ring is full.
    next: usize,
    count: usize,
    /// The latest report without its violations, or zeros.
    report: [u8; BYTES],
    /// The monitor's count of them, at the latest entry.
    violations: u32,
    /// How many entries there have been from the first with a violation on.
    since_violation: u32,
    is_provisional: bool,
    has_lost_start: bool,
}

impl<const ENTRIES: usize, const BYTES: usize, const FREEZE: i32> Initial
    for Recorder<ENTRIES, BYTES, FREEZE>
{
    const INITIAL: Self = Self {
        entries: [[0; BYTES]; ENTRIES],
        next: 0,
        count: 0,
        report: [0; BYTES],
        violations: 0,
        since_violation: 0,
        is_provisional: false,
        has_lost_start: false,
    };
}

impl<const ENTRIES: usize, const BYTES: usize, const FREEZE: i32> Tape
    for Recorder<ENTRIES, BYTES, FREEZE>
{
    #[inline]
    fn note<J: Root<u64>>(
        &mut self,
        engine: &mut Engine<J>,
        call: Call,
        outcome: Result<Verdict, Error>,
    ) {
        if self.is_frozen() || !matches!(outcome, Ok(_) | Err(Error::Overflow)) {
            return;
        }
        let newest = self.newest().map(|it| (layout::time(it), layout::kind(it)));
        let (kind, time, atoms) = match call {
            Call::Step(time, atoms) => (Kind::Report, time, atoms),
            Call::Advance(now) => (Kind::Advance, now, &[][..]),
            Call::Finish => {
                let last = newest.map_or(0, |(time, _)| time);
                (Kind::Finish, engine.now().max(last), &[][..])
            }
        };
        // After an overflow, the answer does not tell whether a call was refused.
        let is_over = |(last, kind)| time < last || kind == Some(Kind::Finish);
        if time < engine.now() || newest.is_some_and(is_over) {
            return;
        }
        let mut entry = entry(kind, time, engine.properties(), atoms);
        let repeats = kind == Kind::Report && self.take_report(entry, atoms);
        let failed = self.mark_violations(&mut entry, engine);
        let is_same_tick = newest.is_some_and(|(last, _)| last == time);
        if kind == Kind::Advance && is_same_tick && !failed {
            return;
        }
        // A later tick has fillers up to it, one of which stands for a repeated report.
        let follows_advance = matches!(newest, Some((_, Some(Kind::Advance))));
        if self.is_provisional && (!is_same_tick || (follows_advance && kind == Kind::Report)) {
            self.next = self.newest_place();
            self.count = self.count.wrapping_sub(1);
        }
        self.is_provisional = !failed && (repeats || kind == Kind::Advance);
        self.push(entry);
        if failed || (self.since_violation > 0 && !self.is_provisional) {
            self.since_violation = self.since_violation.saturating_add(1);
        }
    }

    fn start_at<J: Root<u64>>(&mut self, engine: &mut Engine<J>) {
        (self.next, self.count, self.report) = (0, 0, [0; BYTES]);
        (self.since_violation, self.is_provisional) = (0, false);
        // A property that was reset has not started, but levels from before still reach it.
        self.has_lost_start = engine.has_started() || engine.now() > 0;
        self.mark_violations(&mut [0; BYTES], engine);
    }
}

impl<const ENTRIES: usize, const BYTES: usize, const FREEZE: i32> Recorder<ENTRIES, BYTES, FREEZE> {
    fn is_frozen(&self) -> bool {
        u32::try_from(FREEZE).is_ok_and(|further| self.since_violation > further)
    }

    fn newest_place(&self) -> usize {
        (self.next.checked_sub(1)).unwrap_or(ENTRIES.wrapping_sub(1))
    }

    fn newest(&self) -> Option<&[u8; BYTES]> {
        (self.entries.get(self.newest_place())).filter(|_| self.count > 0)
    }

    fn push(&mut self, entry: [u8; BYTES]) {
        if let Some(place) = self.entries.get_mut(self.next) {
            *place = entry;
        }
        let next = self.next.wrapping_add(1);
        self.next = if next < ENTRIES { next } else { 0 };
        match self.count < ENTRIES {
            true => self.count = self.count.wrapping_add(1),
            false => self.has_lost_start = true,
        }
    }

    /// Remembers a report, and tells whether it is just what a filler in its place would be.
    fn take_report(&mut self, entry: [u8; BYTES], atoms: &[&[bool]]) -> bool {
        let before = core::mem::replace(&mut self.report, entry);
        matches!(atoms, [report, first, later] if report == first && first == later)
            && before.get(TIME_BYTES..) == entry.get(TIME_BYTES..)
            && layout::time(&before) < layout::time(&entry)
    }

    /// Sets the bit of each property that was violated since the last call, and tells if any was.
    fn mark_violations<J: Root<u64>>(&mut self, entry: &mut [u8], engine: &mut Engine<J>) -> bool {
        let count = engine.violations();
        let failed = core::mem::replace(&mut self.violations, count) != count;
        if failed {
            engine.take_unrecorded(|property| set_bit(entry, KIND_BITS.wrapping_add(property)));
        }
        failed
    }
}

fn entry<const BYTES: usize>(
    kind: Kind,
    time: u64,
    properties: usize,
    atoms: &[&[bool]],
) -> [u8; BYTES] {
    let mut entry = [0; BYTES];
    if let Some((start, [first_bits, ..])) = entry.split_first_chunk_mut() {
        (*start, *first_bits) = (time.to_le_bytes(), kind as u8);
    }
    let mut bit = KIND_BITS.wrapping_add(properties);
    for &holds in atoms.iter().copied().flatten() {
        if holds {
            set_bit(&mut entry, bit);
        }
        bit = bit.wrapping_add(1);
    }
    entry
}

fn set_bit(entry: &mut [u8], bit: usize) {
    if let Some(byte) = entry.get_mut(TIME_BYTES.wrapping_add(bit / 8)) {
        *byte |= 1 << (bit % 8);
    }
}

/// A [`Tape`] that can be played back.
pub trait Recorded: Tape {
    /// Those flags of a dump that tell what the ring lacks.
    fn flags(&self) -> u8;
    /// How many entries there are.
    fn count(&self) -> usize;
    /// Gives each, oldest first.
    fn play(&self, sink: &mut dyn FnMut(&[u8]));
}

impl<const ENTRIES: usize, const BYTES: usize, const FREEZE: i32> Recorded
    for Recorder<ENTRIES, BYTES, FREEZE>
{
    fn flags(&self) -> u8 {
        let flag = |flag, is_set| if is_set { flag } else { 0 };
        flag(LOST_START, self.has_lost_start) | flag(FROZEN, self.is_frozen())
    }

    fn count(&self) -> usize {
        self.count
    }

    fn play(&self, sink: &mut dyn FnMut(&[u8])) {
        let older = self.entries.get(self.next..self.count).unwrap_or_default();
        let newer = self.entries.get(..self.next).unwrap_or_default();
        older.iter().chain(newer).for_each(|entry| sink(entry));
    }
}
