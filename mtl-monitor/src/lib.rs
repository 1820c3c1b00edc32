//! Timing requirements in metric temporal logic.
//!
//! Use it where firmware must notice a missed deadline, a silent peer or events in the wrong
//! order. [`mtl!`] turns a requirement into a monitor that needs no heap and no clock of its own.
//! `G` is "always" and `F` is "eventually", so this one wants each request answered in 5 ticks:
//!
//! ```
//! use mtl_monitor::{Verdict, mtl};
//!
//! let mut monitor = mtl!(G(req -> F[<=5] ack));
//! assert_eq!(monitor.step(0, |e| e.req = true), Ok(Verdict::Pending));
//! assert_eq!(monitor.next_deadline(), Some(6));
//! assert_eq!(monitor.advance(6), Ok(Verdict::Violated));
//! ```
//!
//! [`Monitor`] lists the calls, and says what a monitor guarantees.
//!
//! # Levels or pulses
//!
//! A name is a *pulse* unless you say otherwise: true only in the event that reports it. A pin, a
//! mode or a temperature is a *level*, which holds until it is reported again. Ask for that with
//! the option `levels`, or with `pulses(…)` and the exceptions:
//!
//! ```
//! let mut monitor = mtl_monitor::mtl!(G(heater -> F[<=5s] !heater) && F rx, tick = 1ms, pulses(rx));
//! monitor.step(0, |e| e.heater = true)?;
//! monitor.step(100, |e| e.rx = true)?; // the heater is still on
//! assert_eq!(monitor.next_deadline(), Some(5001));
//! # Ok::<(), mtl_monitor::Error>(())
//! ```
//!
#![doc = include_str!("operators.md")]
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | `mtl!` and its runtime, `no_std` |
//! | `defmt` | `defmt::Format` for verdicts, violations and errors |
//! | `serde` | `Serialize` and `Deserialize` for those, and for monitors |
//! | `embassy-time`, `fugit` | [`Timestamp`] for their instants and durations |
//! | `std` | `DynMonitor`, for formulas that are read at run time |
//! | `check` | the module `check`: satisfiability and model checking, for tests and `build.rs` |
//! | `export` | in that module, files for TChecker, UPPAAL and LTSmin |
//! | `logs` | the module `run`: checks logs in tests, with explanations and timing diagrams |
//! | `cli` | the `mtl` command |

#![cfg_attr(not(feature = "std"), no_std)]

pub mod any;
#[cfg(feature = "check")]
pub mod check;
mod clock;
#[cfg(feature = "logs")]
mod diagram;
#[cfg(feature = "std")]
mod dynamic;
#[cfg(feature = "logs")]
mod explain;
mod generated;
#[cfg(feature = "logs")]
mod log;
mod monitor;
#[cfg(feature = "logs")]
mod playback;
pub mod pool;
pub mod properties;
pub mod recorder;
#[cfg(feature = "logs")]
pub mod run;
mod runtime;
mod verdict;

pub use clock::{Tick, Timestamp, WrappingCounter};
#[cfg(feature = "std")]
pub use dynamic::{DynBuilder, DynMonitor, ParseError, ParseErrorKind, Report};
pub use monitor::Monitor;
#[cfg(feature = "std")]
pub use mtl_core::data::Value;
pub use mtl_core::decimal::{Decimal, NotADecimal};
#[cfg(feature = "std")]
pub use mtl_core::plan::Options;
pub use mtl_core::table;
pub use runtime::Time;
pub use verdict::{Error, Verdict, Violation};

#[doc(hidden)]
pub mod __private {
    pub use crate::generated::*;
}

/// What the `mtl` command needs beyond the public interface.
#[cfg(feature = "logs")]
#[doc(hidden)]
pub mod __command {
    pub use crate::log::{parse_period, parse_rate};
    pub use crate::playback::Playback;
}

/// Makes a monitor from a requirement.
///
/// # Expression form
///
/// The formula is tokens, a string, or `file("path")`. The event has a field for each
/// variable. A level starts as it stands, and a pulse as false or 0.
///
/// ```
/// use mtl_monitor::{Verdict, mtl};
///
/// let mut monitor = mtl!("G(req -> F(0, 50ms] ack)", tick = 1ms);
/// monitor.step(0, |e| e.req = true)?;
/// monitor.step(20, |e| e.ack = true)?;
/// assert_eq!(monitor.finish()?, Verdict::Satisfied);
/// # Ok::<(), mtl_monitor::Error>(())
/// ```
///
/// # Item form
///
/// This declares a type with a `const fn new()`. With a parameter, `step` takes a sample of your
/// own type, and a variable is one of its fields or a Rust expression in braces. Without one, the
/// event's type is named after the monitor: `LinkEvent`.
///
/// ```
/// use mtl_monitor::{Verdict, mtl};
///
/// pub struct Sample { temp: i16, fan_on: bool }
///
/// mtl! {
///     /// The fan starts soon after it gets hot.
///     pub struct Cooling(s: &Sample) = G({s.temp > 90} -> F[<=2s] s.fan_on), tick = 1ms;
///
///     struct Link = G(req -> F[<=5] ack);
/// }
///
/// let mut cooling = const { Cooling::new() };
/// cooling.step(0, &Sample { temp: 95, fan_on: false })?;
/// assert_eq!(cooling.advance(2001)?, Verdict::Violated);
/// # Ok::<(), mtl_monitor::Error>(())
/// ```
///
#[doc = include_str!("operators.md")]
///
/// # Bounds that are not literals
///
/// The only bound of an interval may be a Rust constant in braces, in ticks, or a calibration
/// value, which is given when the monitor is made.
///
/// ```
/// const REPLY: u32 = 10;
///
/// mtl_monitor::mtl! {
///     struct Link = G(req -> F[<={REPLY}] ack);
///     struct Trip = "calibration TRIP = 10 in 5..=50; G(oc -> F[<=TRIP] open)";
/// }
///
/// let mut trip = Trip::new().calibrated(|c| c.TRIP = 20)?;
/// trip.step(0, |e| e.oc = true)?;
/// assert_eq!(trip.next_deadline(), Some(21));
/// # Ok::<(), mtl_monitor::Error>(())
/// ```
///
/// # Options
///
/// | Option | Meaning |
/// |---|---|
/// | `levels` | every name keeps its value between reports, and the trace has an event at every tick |
/// | `pulses(req, ack)` | the same, but for these names |
/// | `tick = 1ms` | the length of a tick, so that bounds can have units |
/// | `min_gap = T` | events are at least `T` apart, which can prove how long a queue must be |
/// | `capacity = N` | the length of a queue whose need has no small bound; 64 by default |
/// | `strict_start` | outermost operators skip the first event, as all others do |
/// | `recorder = N`, `freeze`, `freeze = K` | a [flight recorder](recorder) of `N` entries, which stops `K` entries after a violation |
///
/// A path in `file("…")` starts at the package's directory. Editing the file rebuilds.
#[macro_export]
macro_rules! mtl {
    ($($input:tt)*) => {
        $crate::__private::expand! { $crate $($input)* }
    };
}
