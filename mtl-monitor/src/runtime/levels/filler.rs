//! Feeds the fillers between reports.

use super::repeats::Repeats;
use crate::runtime::{Found, Frame, Full, Initial, Input, Root, Time};
use mtl_core::plan::op::Filling;
use mtl_core::table::NodeId;

/// The atoms of a report and of the fillers that follow it. The first filler differs from the
/// later ones only where an atom reads the previous value of a pulse.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    /// Those of the report.
    pub report: &'a [bool],
    /// Those of the first filler.
    pub first: &'a [bool],
    /// Those of every later one.
    pub later: &'a [bool],
}

impl Reading<'_> {
    /// That of an input which is no event.
    pub const NONE: Self = Self {
        report: &[],
        first: &[],
        later: &[],
    };
}

/// What comes between a monitor's calls and its judge: a [`Filler`], or `()` if the trace is not
/// filled.
pub trait Fill<T: Time> {
    /// The constant part.
    type Op: Copy;
    /// Whether it is a `Filler`.
    const FILLS: bool;

    /// Feeds the judge, which has come to `now`, any fillers before `input` and then that.
    fn feed<J: Root<T>>(
        &mut self,
        judge: (&mut J, &J::Op, Self::Op),
        frame: &mut Frame,
        now_and_input: (T, Input<T>),
        reading: Reading,
        found: &mut Found<T>,
    ) -> Result<(), Full>;
    /// Some judge has started again, and must not take the next filler for a repeat.
    fn interrupt(&mut self);
}

impl<T: Time> Fill<T> for () {
    type Op = ();
    const FILLS: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn feed<J: Root<T>>(
        &mut self,
        (judge, op, ()): (&mut J, &J::Op, ()),
        frame: &mut Frame,
        (_, input): (T, Input<T>),
        reading: Reading,
        found: &mut Found<T>,
    ) -> Result<(), Full> {
        frame.set_atoms(reading.report);
        judge.run(op, frame, input, found)
    }

    #[inline(always)]
    fn interrupt(&mut self) {}
}

/// What the fillers after the latest report hold.
#[derive(Clone)]
pub struct Filler<Bits> {
    /// Two bits for each atom: its value in the first filler, and in the later ones.
    pub(in crate::runtime) atoms: Bits,
    pub(in crate::runtime) flags: u8,
}

/// A report has come, so the trace has begun.
const STARTED: u8 = 1;
/// The monitor's present tick has an event.
const TICK_TAKEN: u8 = 2;
/// No filler has come since the report.
const FIRST: u8 = 4;
/// The next filler must be fed, since the judge has not yet seen an event like it.
const NEW: u8 = 8;

const FIRST_BITS: u8 = 0b0101_0101;

impl<const BYTES: usize> Initial for Filler<[u8; BYTES]> {
    const INITIAL: Self = Self::new([0; BYTES]);
}

impl<Bits> Filler<Bits> {
    /// Before the first report. `atoms` is a zero byte for every four of them.
    pub const fn new(atoms: Bits) -> Self {
        Self { atoms, flags: 0 }
    }

    #[inline(always)]
    fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// How many ticks before `time` lack an event.
    #[inline(always)]
    fn unfilled<T: Time>(&self, now: T, time: T) -> T {
        match self.has(STARTED) {
            true => time.since(now).less(self.has(TICK_TAKEN).into()),
            false => T::ZERO,
        }
    }
}

impl<T: Time, Bits: AsRef<[u8]> + AsMut<[u8]>> Fill<T> for Filler<Bits> {
    type Op = Filling;
    const FILLS: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn feed<J: Root<T>>(
        &mut self,
        (judge, op, filling): (&mut J, &J::Op, Filling),
        frame: &mut Frame,
        (now, input): (T, Input<T>),
        reading: Reading,
        found: &mut Found<T>,
    ) -> Result<(), Full> {
        let time = input.time();
        let mut repeats = Repeats {
            left: self.unfilled(now, time),
            steady: Frame::FOR_EVER,
        };
        let mut room = Ok(());
        if filling.wakes {
            repeats.steady = 0;
        }
        // The judge is called in one place only, so that it is inlined once.
        loop {
            if self.has(NEW) {
                repeats.steady = 0;
            }
            let filler = repeats.next(filling.lead, frame);
            let next = match filler {
                Some(left) => {
                    self.load(filling, frame);
                    Input::Event(time.since(left).since(T::ONE))
                }
                None => {
                    frame.set_atoms(reading.report);
                    input
                }
            };
            frame.steady = Frame::FOR_EVER;
            room = room.and(judge.run(op, frame, next, found));
            if filler.is_none() || (room.is_err() && !J::HAS_STATUSES) {
                break;
            }
            repeats.steady = frame.steady;
        }
        match input {
            Input::Event(_) => self.hold(reading),
            _ if time > now => self.flags &= !TICK_TAKEN,
            _ => {}
        }
        room
    }

    #[inline(always)]
    fn interrupt(&mut self) {
        self.flags |= NEW;
    }
}

impl<Bits: AsRef<[u8]> + AsMut<[u8]>> Filler<Bits> {
    /// Puts the atoms of the next filler in the frame.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&mut self, filling: Filling, frame: &mut Frame) {
        let bytes = self.atoms.as_ref();
        let first = filling.first_differs && self.has(FIRST);
        for atom in 0..filling.atoms {
            let byte = bytes.get(atom as usize / 4).unwrap_or(&0);
            let pair = byte.wrapping_shr(atom % 4 * 2);
            let bit = if first { 1 } else { 2 };
            frame.set(NodeId(atom.wrapping_add(1)), pair & bit != 0);
        }
        self.flags &= !(FIRST | NEW);
        if first && bytes.iter().any(|it| (it ^ (it >> 1)) & FIRST_BITS != 0) {
            self.flags |= NEW;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hold(&mut self, reading: Reading) {
        let bytes = self.atoms.as_mut();
        bytes.fill(0);
        let mut differs = false;
        let fillers = reading.first.iter().zip(reading.later);
        for (atom, (&report, (&first, &later))) in
            (0..u32::MAX).zip(reading.report.iter().zip(fillers))
        {
            if let Some(byte) = bytes.get_mut(atom as usize / 4) {
                *byte |= (u8::from(first) | (u8::from(later) << 1)).wrapping_shl(atom % 4 * 2);
            }
            differs |= (first != report) | (later != report);
        }
        self.flags = STARTED | TICK_TAKEN | FIRST | if differs { NEW } else { 0 };
    }
}
