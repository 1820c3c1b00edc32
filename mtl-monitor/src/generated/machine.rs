//! Joins the constants that the macro emits to the runtime.

use crate::recorder::Dump;
use crate::recorder::ring::{Call, Recorded, Tape};
use crate::runtime::{
    Calibration, Engine, Fill, Frame, Initial, Input, Judge, Reading, Reusable, Root, Stamp,
};
use crate::{Error, Monitor, Verdict};
use core::ops::RangeInclusive;
use mtl_core::plan::Format;
use mtl_core::table::{ComponentId, InFillers};

/// The plan of a monitor, as types and constants.
pub trait Program: Monitor {
    /// The state.
    type Judge: Root<u64> + Initial + Clone + 'static;
    /// What feeds it the fillers, if the trace has any.
    type Filler: Fill<u64> + Initial + Clone;
    /// How it does so.
    const FILLING: <Self::Filler as Fill<u64>>::Op;
    /// What each atom is in them. Empty if there are none.
    const IN_FILLERS: &'static [InFillers];
    /// Its flight recorder, or `()`.
    type Tape: Tape;
    /// Room for the slots of every event that is in use at once.
    type Values: AsMut<[bool]> + Initial;
    /// The bytes of held levels and previous values.
    type Memory: AsRef<[u8]> + AsMut<[u8]> + Copy;
    /// All zeros.
    const NO_MEMORY: Self::Memory;
    /// The [`Calibration::differences`].
    type Differences: AsRef<[Stamp<u64>]> + AsMut<[Stamp<u64>]> + Copy;
    /// All zeros.
    const NO_DIFFERENCES: Self::Differences;
    /// The [`Calibration::components`].
    const CALIBRATED: &'static [(ComponentId, usize)];
    /// Whether a ring knows when its events are due. That takes bounds that are literals.
    const PACED: bool;
    /// What the judge does.
    const OP: &'static <Self::Judge as Judge<u64>>::Op;
    /// How many slots an event has.
    const SLOTS: usize;
    /// Tells this plan's saved states from those of any other, for each format.
    const FINGERPRINTS: [u64; Format::ALL.len()];

    /// What the monitor wraps.
    fn machine(monitor: &Self) -> &Machine<Self>;
    /// The same, to change.
    fn machine_mut(monitor: &mut Self) -> &mut Machine<Self>;
}

/// The state of a monitor.
pub struct Machine<P: Program> {
    /// What it knows of the trace.
    pub engine: Engine<P::Judge>,
    pub(super) filler: P::Filler,
    /// What its `step` keeps of the variables.
    pub memory: P::Memory,
    pub(crate) tape: P::Tape,
    pub(crate) differences: P::Differences,
}

impl<P: Program> Clone for Machine<P> {
    fn clone(&self) -> Self {
        Self {
            engine: self.engine.clone(),
            filler: self.filler.clone(),
            memory: self.memory,
            tape: self.tape.clone(),
            differences: self.differences,
        }
    }
}

impl<P: Program> Machine<P> {
    /// Before the first event.
    pub const INITIAL: Self = Self {
        engine: Engine::INITIAL,
        filler: P::Filler::INITIAL,
        memory: P::NO_MEMORY,
        tape: P::Tape::INITIAL,
        differences: P::NO_DIFFERENCES,
    };

    /// Before the first event. Each calibration value comes with its default and its range.
    #[inline]
    pub fn calibrated<const N: usize>(
        values: [(u64, u64, RangeInclusive<u64>); N],
    ) -> Result<Self, Error> {
        let mut machine = Self::INITIAL;
        for (difference, (value, default, range)) in
            machine.differences.as_mut().iter_mut().zip(values)
        {
            if !range.contains(&value) {
                return Err(Error::OutOfRange);
            }
            *difference = Stamp(value ^ default);
        }
        Ok(machine)
    }

    /// Its calibration values.
    #[inline(always)]
    pub fn calibration(&self) -> Calibration<'_> {
        calibration::<P>(&self.differences)
    }

    /// Starts again, with the same calibration values.
    #[inline(always)]
    pub fn reset(&mut self) {
        let differences = self.differences;
        *self = Self::INITIAL;
        self.differences = differences;
    }

    /// Keeps what `step` has read of the variables, unless its event will be refused.
    #[inline(always)]
    pub fn keep(&mut self, time: u64, memory: P::Memory) {
        if self.engine.takes(time) {
            self.memory = memory;
        }
    }

    /// Reads an event of which only the atoms are known.
    #[inline]
    pub fn step<const ATOMS: usize>(
        &mut self,
        time: u64,
        atoms: [bool; ATOMS],
    ) -> Result<Verdict, Error> {
        let mut fillers = atoms;
        InFillers::apply(P::IN_FILLERS, &mut fillers).ok_or(Error::NeedsValues)?;
        self.step_with_fillers(time, atoms, fillers, fillers)
    }

    /// Reads a report, and keeps the atoms of the first filler after it and of the later ones.
    #[inline(always)]
    pub fn step_with_fillers<const ATOMS: usize>(
        &mut self,
        time: u64,
        report: [bool; ATOMS],
        first: [bool; ATOMS],
        later: [bool; ATOMS],
    ) -> Result<Verdict, Error> {
        let reading = Reading {
            report: &report,
            first: &first,
            later: &later,
        };
        let outcome = self.feed(Input::Event(time), reading);
        let atoms = match P::Filler::FILLS {
            true => &[reading.report, reading.first, reading.later][..],
            false => &[reading.report],
        };
        self.record(Call::Step(time, atoms), outcome)
    }

    /// Lets time pass.
    #[inline]
    pub fn advance(&mut self, now: u64) -> Result<Verdict, Error> {
        let outcome = self.feed(Input::Quiet(now), Reading::NONE);
        self.record(Call::Advance(now), outcome)
    }

    #[inline(always)]
    fn record(&mut self, call: Call, outcome: Result<Verdict, Error>) -> Result<Verdict, Error> {
        self.tape.note(&mut self.engine, call, outcome);
        outcome
    }

    /// Empties the flight recorder, and thaws it.
    #[inline]
    pub fn restart_recorder(&mut self) {
        self.tape.start_at(&mut self.engine);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn feed(&mut self, input: Input<u64>, reading: Reading) -> Result<Verdict, Error> {
        let mut values = P::Values::INITIAL;
        let program = (P::OP, &mut self.filler, P::FILLING);
        (self.engine).feed(
            program,
            frame::<P>(&self.differences, values.as_mut()),
            input,
            reading,
        )
    }

    /// Ends the trace.
    #[inline]
    pub fn finish(&mut self) -> Result<Verdict, Error> {
        let mut values = P::Values::INITIAL;
        let outcome = self
            .engine
            .finish(P::OP, frame::<P>(&self.differences, values.as_mut()));
        self.record(Call::Finish, outcome)
    }

    /// Starts one property again.
    #[inline]
    pub fn restart(&mut self, property: usize) -> Result<(), Error> {
        self.filler.interrupt();
        self.engine.restart(P::OP, property)
    }

    /// When to call `advance`.
    #[inline]
    pub fn next_deadline(&self) -> Option<u64> {
        let guess = |engine: &Engine<P::Judge>| {
            engine.next_deadline(P::OP, frame::<P>(&self.differences, &mut []))
        };
        if !P::Filler::FILLS {
            return guess(&self.engine);
        }
        self.engine.next_deadline_filled(guess, |now| {
            let (mut engine, mut filler) = (self.engine.clone(), self.filler.clone());
            self.fill(&mut engine, &mut filler, now);
            engine
        })
    }

    /// Lets time pass for a copy of its state, which leaves the flight recorder behind.
    #[inline]
    fn fill(&self, engine: &mut Engine<P::Judge>, filler: &mut P::Filler, now: u64) {
        let mut values = P::Values::INITIAL;
        let frame = frame::<P>(&self.differences, values.as_mut());
        _ = engine.feed(
            (P::OP, filler, P::FILLING),
            frame,
            Input::Quiet(now),
            Reading::NONE,
        );
    }
}

impl<P: Program<Tape: Recorded>> Machine<P> {
    /// What the flight recorder holds.
    #[inline]
    pub fn dump(&self) -> Dump<'_> {
        Dump::of(self)
    }
}

impl<P: Program<Judge: Reusable>> Machine<P> {
    /// Whether a new monitor would find the same violations from now on.
    pub(crate) fn is_idle(&self) -> bool {
        let is_idle = |engine: &Engine<P::Judge>| {
            engine.is_idle(P::OP, &frame::<P>(&self.differences, &mut []))
        };
        if !is_idle(&self.engine) || self.memory.as_ref().iter().any(|&byte| byte != 0) {
            return false;
        }
        if !P::Filler::FILLS {
            return true;
        }
        // A new monitor gets no fillers before its first report, so these must change nothing.
        // Three ticks cover both kinds of filler, and each later one finds it as the last did.
        let (mut engine, mut filler) = (self.engine.clone(), self.filler.clone());
        (0..3).all(|_| {
            let next = engine.now().saturating_add(1);
            self.fill(&mut engine, &mut filler, next);
            is_idle(&engine)
        })
    }
}

#[inline(always)]
fn calibration<P: Program>(differences: &P::Differences) -> Calibration<'_> {
    Calibration {
        components: P::CALIBRATED,
        differences: differences.as_ref(),
    }
}

#[inline(always)]
fn frame<'a, P: Program>(differences: &'a P::Differences, values: &'a mut [bool]) -> Frame<'a> {
    Frame {
        components: const { P::TABLES.components },
        edges: const { P::TABLES.edges },
        calibration: calibration::<P>(differences),
        scale: 1,
        slots: P::SLOTS,
        values,
        paced: P::PACED,
        filled: P::Filler::FILLS,
        gap: false,
        steady: Frame::FOR_EVER,
    }
}
