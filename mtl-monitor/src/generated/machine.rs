//! Joins the constants that the macro emits to the runtime.

use crate::runtime::{Engine, Frame, Initial, Input, Judge, Root};
use crate::{Error, Monitor, Verdict};
use mtl_core::plan::Format;

/// The plan of a monitor, as types and constants.
pub trait Program: Monitor {
    /// The state.
    type Judge: Root<u64> + Initial + Clone + 'static;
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
    /// What its `step` keeps of the variables.
    pub memory: P::Memory,
}

impl<P: Program> Clone for Machine<P> {
    fn clone(&self) -> Self {
        Self {
            engine: self.engine.clone(),
            memory: self.memory,
        }
    }
}

impl<P: Program> Machine<P> {
    /// Before the first event.
    pub const INITIAL: Self = Self {
        engine: Engine::INITIAL,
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

    /// Reads an event.
    #[inline]
    pub fn step<const ATOMS: usize>(
        &mut self,
        time: u64,
        atoms: [bool; ATOMS],
    ) -> Result<Verdict, Error> {
        let mut values = P::Values::INITIAL;
        let slots = values
            .as_mut()
            .get_mut(1..)
            .and_then(<[bool]>::first_chunk_mut);
        if let Some(slots) = slots {
            *slots = atoms;
        }
        self.engine
            .feed(P::OP, frame::<P>(values.as_mut()), Input::Event(time))
    }

    /// Lets time pass.
    #[inline]
    pub fn advance(&mut self, now: u64) -> Result<Verdict, Error> {
        let mut values = P::Values::INITIAL;
        self.engine
            .feed(P::OP, frame::<P>(values.as_mut()), Input::Quiet(now))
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
        self.engine.restart(P::OP, property)
    }

    /// When to call `advance`.
    #[inline]
    pub fn next_deadline(&self) -> Option<u64> {
        self.engine.next_deadline(P::OP, frame::<P>(&mut []))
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
    }
}
