//! Feeds the fillers between reports.

use super::repeats::Repeats;
use crate::runtime::{Frame, Full, Initial, Input, Root, Time, ViolationSink};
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
        found: &mut ViolationSink<T>,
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
        found: &mut ViolationSink<T>,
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
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let time = input.time();
        let room = if J::PROLONGS && !filling.wakes && !filling.first_differs {
            let taken = T::from(self.has(TICK_TAKEN));
            if self.has(STARTED) && time.since(now) > taken {
                self.load(false, filling, frame);
                if self.has(NEW) {
                    self.flags &= !NEW;
                    judge.run(op, frame, Input::Event(now.plus(taken)), found)?;
                }
                judge.prolong(op, frame, time.since(T::ONE), found);
            }
            frame.set_atoms(reading.report);
            judge.run(op, frame, input, found)
        } else {
            self.feed_changes((judge, op, filling), frame, (now, input), reading, found)
        };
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
    /// Feeds the fillers at which something can change, and then the input.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn feed_changes<T: Time, J: Root<T>>(
        &mut self,
        (judge, op, filling): (&mut J, &J::Op, Filling),
        frame: &mut Frame,
        (now, input): (T, Input<T>),
        reading: Reading,
        found: &mut ViolationSink<T>,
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
                    self.load_next(filling, frame);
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
                return room;
            }
            repeats.steady = frame.steady;
        }
    }

    /// Puts the atoms of the first filler, or of a later one, in the frame.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, first: bool, filling: Filling, frame: &mut Frame) {
        for (index, byte) in (0..u32::MAX).zip(self.atoms.as_ref()) {
            let bits = if first { *byte } else { byte >> 1 };
            // Written out, as in `pack`.
            let mut set = |at: u32| {
                let atom = index.wrapping_mul(4).wrapping_add(at);
                if atom < filling.atoms {
                    let value = bits.wrapping_shr(at.wrapping_mul(2)) & 1 != 0;
                    frame.set(NodeId(atom.wrapping_add(1)), value);
                }
            };
            set(0);
            set(1);
            set(2);
            set(3);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load_next(&mut self, filling: Filling, frame: &mut Frame) {
        let first = filling.first_differs && self.has(FIRST);
        self.load(first, filling, frame);
        let bytes = self.atoms.as_ref();
        self.flags &= !(FIRST | NEW);
        if first && bytes.iter().any(|it| (it ^ (it >> 1)) & FIRST_BITS != 0) {
            self.flags |= NEW;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hold(&mut self, reading: Reading) {
        let mut differs = false;
        for (index, byte) in (0..usize::MAX).zip(self.atoms.as_mut()) {
            *byte = pack(reading.first, index) | (pack(reading.later, index) << 1);
            differs |= *byte != pack(reading.report, index).wrapping_mul(0b11);
        }
        self.flags = STARTED | TICK_TAKEN | FIRST | if differs { NEW } else { 0 };
    }
}

/// Four atoms, at the even bits of their byte. It has no loop, since a build for size keeps those.
#[inline(always)]
fn pack(atoms: &[bool], byte: usize) -> u8 {
    let bit = |at: usize| {
        u8::from(matches!(
            atoms.get(byte.wrapping_mul(4).wrapping_add(at)),
            Some(true)
        ))
    };
    bit(0) | (bit(1) << 2) | (bit(2) << 4) | (bit(3) << 6)
}
