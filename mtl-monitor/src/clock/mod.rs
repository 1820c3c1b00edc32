//! Gets a monitor's `u64` ticks from the clocks that firmware has.

mod counter;
mod tick;
mod types;

pub use counter::WrappingCounter;
pub use tick::{Tick, Timestamp};
