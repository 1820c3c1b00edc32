//! Runs the tables on concrete times, without a heap, a panic or recursion.
//!
//! A monitor is a tree of [`Judge`]s, shaped by `mtl_core::plan`. Each piece holds only state,
//! and is handed its constant *op* on every call. In a release build everything is inlined into
//! the monitor's methods, so that ops and tables fold away; in a debug build monitors share the
//! code, which compiles faster.
//!
//! Take `G(req && !Y req -> F[<=10] ack)`. Its state has the type
//!
//! ```text
//! Engine<Then<(Since<[Newest; 1]>, And), Obligations<Always, [Oldest; 1]>>>
//! ```
//!
//! and `step(3, |e| e.req = true)` goes through it from left to right:
//!
//! 1. The [`Engine`] checks that time has not gone back, and puts the atoms in a [`Frame`].
//! 2. The *stages* write their values into that frame: [`Since`] that of `Y req`, and [`And`] that
//!    of the trigger.
//! 3. [`Obligations`] is the judge. The event is in its [`Scope`] and the trigger holds, so it
//!    starts an *instance* of the `F`, which is no more than the time 3. While that waits it keeps
//!    no other, since an `ack` would answer all, and the [`Oldest`] expires first.
//!
//! `advance(14)` takes the same way with no event. The instance is now too old, so the judge
//! reports a violation triggered at 3.

mod assume;
mod calibration;
mod delay;
mod engine;
mod frame;
mod idle;
mod instances;
mod judge;
mod late;
mod levels;
mod obligation;
mod overwrite;
#[cfg(feature = "serde")]
mod persist;
mod properties;
mod queue;
mod rows;
mod runs;
mod scope;
mod stage;
mod status;
mod time;
mod violations;

pub use assume::Assume;
pub use calibration::Calibration;
pub use delay::Delay;
pub use engine::Engine;
pub use frame::{Frame, Input};
pub use idle::Reusable;
pub use instances::{Bits, EachStart, Instances, Newest, Oldest, Starts, WindowStarts};
pub use judge::{Judge, Not, Outlook, Then};
pub use late::{LateAnd, LateFuture, LatePast, LateStage};
pub use levels::*;
pub use obligation::{Never, Obligations};
pub use overwrite::Overwrite;
#[cfg(feature = "serde")]
pub use persist::{Persist, Source};
pub use properties::{Member, Members, Shared, SharedStages, SideBySide};
#[cfg(feature = "std")]
pub(crate) use properties::{member_outlook, run_member};
pub use queue::{Fifo, Full, Queue};
pub use rows::{Ring, Rows};
pub use runs::Runs;
pub use scope::{Always, First, Scope, Window};
pub use stage::{And, Since, Stage};
pub use status::{Root, Status};
pub use time::{Ages, Stamp, Time};
pub use violations::{ViolationRecord, ViolationSink};

/// State with a constant first value, so that a monitor can live in a `static`.
pub trait Initial {
    /// The state before the first event.
    const INITIAL: Self;
}

impl Initial for () {
    const INITIAL: Self = ();
}

impl Initial for bool {
    const INITIAL: Self = false;
}

impl Initial for u8 {
    const INITIAL: Self = 0;
}

impl Initial for Stamp<u64> {
    const INITIAL: Self = Self(0);
}

impl Initial for usize {
    const INITIAL: Self = 0;
}

impl<A: Initial, B: Initial> Initial for (A, B) {
    const INITIAL: Self = (A::INITIAL, B::INITIAL);
}

impl<A: Initial, const N: usize> Initial for [A; N] {
    const INITIAL: Self = [A::INITIAL; N];
}
