//! Joins the constants that the macro emits to the runtime.

use crate::runtime::{Engine, Fill, Frame, Initial, Input, Judge, Reading, Root};
use crate::{Error, Monitor, Verdict};
use mtl_core::plan::Format;

/// The plan of a monitor, as types and constants.
pub trait Program: Monitor {
    /// The state.
    type Judge: Root<u64> + Initial + Clone + 'static;
    /// What feeds it the fillers, if the trace has any.
    type Filler: Fill<u64> + Initial + Clone;
    /// How it does so.
    const FILLING: <Self::Filler as Fill<u64>>::Op;
    /// Room for the slots of every event that is in use at once.
    type Values: AsMut<[bool]> + Initial;
    /// The bytes of held levels and previous values.
    type Memory: AsRef<[u8]> + AsMut<[u8]> + Copy;
    /// All zeros.
    const NO_MEMORY: Self::Memory;
    /// What the judge does.
    const OP: &'static <Self::Judge as Judge<u64>>::Op;
    /// How many slots an event has.
    const SLOTS: usize;
    /// Tells this plan's saved states from those of any other, for each format.
    const FINGERPRINTS: [u64; Format::ALL.len()];
}

/// The state of a monitor.
pub struct Machine<P: Program> {
    /// What it knows of the trace.
    pub engine: Engine<P::Judge>,
    pub(super) filler: P::Filler,
    /// What its `step` keeps of the variables.
    pub memory: P::Memory,
}

impl<P: Program> Clone for Machine<P> {
    fn clone(&self) -> Self {
        Self {
            engine: self.engine.clone(),
            filler: self.filler.clone(),
            memory: self.memory,
        }
    }
}

impl<P: Program> Machine<P> {
    /// Before the first event.
    pub const INITIAL: Self = Self {
        engine: Engine::INITIAL,
        filler: P::Filler::INITIAL,
        memory: P::NO_MEMORY,
    };

    /// Keeps what `step` has read of the variables, unless the event was refused.
    #[inline(always)]
    pub fn keep(
        &mut self,
        memory: P::Memory,
        outcome: Result<Verdict, Error>,
    ) -> Result<Verdict, Error> {
        if !matches!(outcome, Err(Error::TimeWentBack | Error::Finished)) {
            self.memory = memory;
        }
        outcome
    }

    /// Reads an event. Any fillers after it have the same atoms.
    #[inline]
    pub fn step<const ATOMS: usize>(
        &mut self,
        time: u64,
        atoms: [bool; ATOMS],
    ) -> Result<Verdict, Error> {
        self.step_with_fillers(time, atoms, atoms, atoms)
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
        self.feed(Input::Event(time), reading)
    }

    /// Lets time pass.
    #[inline]
    pub fn advance(&mut self, now: u64) -> Result<Verdict, Error> {
        self.feed(Input::Quiet(now), Reading::NONE)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn feed(&mut self, input: Input<u64>, reading: Reading) -> Result<Verdict, Error> {
        let mut values = P::Values::INITIAL;
        let program = (P::OP, &mut self.filler, P::FILLING);
        (self.engine).feed(program, frame::<P>(values.as_mut()), input, reading)
    }

    /// Ends the trace.
    #[inline]
    pub fn finish(&mut self) -> Result<Verdict, Error> {
        let mut values = P::Values::INITIAL;
        self.engine.finish(P::OP, frame::<P>(values.as_mut()))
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
        let guess = |engine: &Engine<P::Judge>| engine.next_deadline(P::OP, frame::<P>(&mut []));
        if !P::Filler::FILLS {
            return guess(&self.engine);
        }
        self.engine.next_deadline_filled(guess, |now| {
            let mut copy = self.clone();
            _ = copy.advance(now);
            copy.engine
        })
    }
}

#[inline(always)]
fn frame<P: Program>(values: &mut [bool]) -> Frame<'_> {
    Frame {
        components: const { P::TABLES.components },
        edges: const { P::TABLES.edges },
        scale: 1,
        slots: P::SLOTS,
        values,
        paced: true,
        filled: P::Filler::FILLS,
        gap: false,
        steady: Frame::FOR_EVER,
    }
}
