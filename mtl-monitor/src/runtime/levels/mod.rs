//! Runs a plan on a *filled* trace, which has an event at every tick, without visiting every tick.
//!
//! Between two reports all fillers are alike, so most are skipped. Two fields of the
//! [`Frame`](super::Frame) make that safe:
//!
//! - At each event, every piece lowers `steady` to the number of further ticks for which its
//!   output would stay the same, if its input did. [`Repeats`] never skips past that.
//! - The event after the skipped ticks has `gap` set. It has the values that they had, so each
//!   piece can work out from it what they would have done to its instances.
//!
//! Take `G(O[<=50] req -> busy)`, with `req` reported at 0, and then `advance(1000)`:
//!
//! | Event fed | `O[<=50] req` | `steady` | |
//! |---|---|---|---|
//! | 1 | true | 49 | the first filler, in which `req` is false |
//! | 50, with `gap` | true | 0 | the last tick of that value |
//! | 51 | false | for ever | |
//! | 999, with `gap` | false | for ever | the last filler |
//!
//! Triggers in consecutive ticks are stored as one *stretch*, and a ring's row is a *span* of
//! events. So time and memory follow the changes of values, not the ticks.

mod deadline;
mod delay;
mod filler;
mod late;
mod never;
mod obligation;
mod repeats;
mod response;
mod since;
mod spans;
mod stretches;

pub(super) use deadline::{Probe, first_violation};
pub use delay::SpanDelay;
pub use filler::{Fill, Filler, Reading};
pub use late::SpanStage;
pub use never::LevelNever;
pub use obligation::LevelObligations;
pub use response::Response;
pub use spans::{Decision, Edit, SpanRing, Splice};
pub(super) use stretches::OneStretch;
pub use stretches::{EachStretch, Ends, NewestStretch, Stretch, Stretches, WindowStretches};
