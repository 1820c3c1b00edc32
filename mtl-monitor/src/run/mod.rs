//! Checks a log against a requirement, as `mtl run` does. Needs the feature `logs`.
//!
//! Use it in a `cargo test` that has captured a log from a rig:
//!
//! ```
//! use mtl_monitor::Verdict;
//! use mtl_monitor::run::Run;
//!
//! let capture = "time,req,ack\n0,1,0\n3,0,1\n10,1,0\n17,0,1\n";
//! let outcome = Run::new("G(req -> F[<=5] ack)").check_bytes(capture)?;
//! assert_eq!(outcome.verdict(), Some(Verdict::Violated));
//! assert!(outcome.explanations()[0].to_string().contains("2 too late"));
//! assert!(outcome.svg().starts_with("<svg"));
//! # Ok::<(), mtl_monitor::run::Error>(())
//! ```
//!
//! [`Run::file`] takes a spec file, and [`Run::of`] the type of the firmware's own monitor.

mod closest_call;
mod conditions;
mod deadline;
mod dump;
mod error;
mod findings;
mod gauges;
mod input;
mod json;
mod junit;
mod outcome;
mod passes;
mod reading;
mod source;
mod text;
mod timeline;
mod track;
mod tracks;

pub use crate::log::{DateOrder, Format, Mark, Missing, Options as LogOptions};
pub use error::Error;
pub use outcome::{Explanation, Outcome, Property};
#[doc(hidden)]
pub use {input::Input, json::json_line, junit::junit_of_error, passes::Console};

use crate::Monitor;
use mtl_core::syntax::Spec;
use passes::Unwatched;
use source::Origin;
use std::path::Path;

/// A requirement, and how to check logs against it. A mistake is reported when a log is checked.
///
/// ```
/// use mtl_monitor::run::Run;
///
/// let capture = "time,heater,rx\n0,1,\n100,,1\n4000,0,\n";
/// let run = Run::new("G(heater -> F[<=5s] !heater) && F rx").tick("1ms").pulses(["rx"]);
/// run.complete().check_bytes(capture)?.assert_passed();
/// # Ok::<(), mtl_monitor::run::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Run {
    origin: Origin,
    tick: Option<String>,
    strict_start: bool,
    calibrations: Vec<(String, String)>,
    levels: Levels,
    is_complete: bool,
    fails_fast: bool,
    denies_untested: bool,
    shown: u64,
    capacity: usize,
    by: Option<String>,
    log: LogOptions,
}

/// What is said of levels beside the requirement's own declarations.
#[derive(Clone, Debug, PartialEq)]
enum Levels {
    Unstated,
    None,
    AllBut(Vec<String>),
}

impl Run {
    /// A formula, or the text of a spec file.
    pub fn new(text: impl Into<String>) -> Self {
        Self::with(Origin::Text(text.into()))
    }

    /// A spec file. Tests run in the package's directory.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::with(Origin::File(path.as_ref().into()))
    }

    /// What a monitor type checks, with its tick, its levels and its default calibration.
    pub fn of<M: Monitor>() -> Self {
        Self::with(Origin::Monitor {
            tables: M::TABLES,
            formula: M::FORMULA,
            tick: M::KNOWN_TICK,
        })
    }

    /// For the command, which has parsed the text and shown its warnings.
    #[doc(hidden)]
    pub fn parsed(spec: Spec, text: &str) -> Self {
        Self::with(Origin::Parsed(spec.into(), text.into()))
    }

    fn with(origin: Origin) -> Self {
        Self {
            origin,
            tick: None,
            strict_start: false,
            calibrations: Vec::new(),
            levels: Levels::Unstated,
            is_complete: false,
            fails_fast: false,
            denies_untested: false,
            shown: 10,
            capacity: 1 << 24,
            by: None,
            log: LogOptions::default(),
        }
    }

    /// Gives the unit of times and bounds that name none, such as `"1ms"`.
    pub fn tick(mut self, tick: &str) -> Self {
        self.tick = Some(tick.into());
        self
    }

    /// Reads outermost operators strictly, as the macro's option does.
    pub fn strict_start(mut self) -> Self {
        self.strict_start = true;
        self
    }

    /// Gives a `calibration` of the spec the value that the device had, such as `"20ms"`.
    pub fn calibrate(mut self, name: &str, value: &str) -> Self {
        self.calibrations.push((name.into(), value.into()));
        self
    }

    /// Makes every name a level, which keeps its value until the log gives another.
    pub fn levels(self) -> Self {
        self.pulses(Vec::<String>::new())
    }

    /// Makes a level of every name but these.
    pub fn pulses(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.levels = Levels::AllBut(names.into_iter().map(Into::into).collect());
        self
    }

    /// Confirms that every name is a pulse, so that a log of changes draws no warning.
    pub fn no_levels(mut self) -> Self {
        self.levels = Levels::None;
        self
    }

    /// Takes the log as the whole trace, so that an open obligation is a violation.
    pub fn complete(mut self) -> Self {
        self.is_complete = true;
        self
    }

    /// Stops reading at the first violation.
    pub fn fail_fast(mut self) -> Self {
        self.fails_fast = true;
        self
    }

    /// Passes no log that leaves something [untested](Outcome::untested).
    pub fn deny_untested(mut self) -> Self {
        self.denies_untested = true;
        self
    }

    /// How many violations of each property to explain: 10 by default. All are counted.
    pub fn show(mut self, violations: u64) -> Self {
        self.shown = violations;
        self
    }

    /// How many events may wait in one queue before there is no verdict: 2²⁴ by default.
    pub fn capacity(mut self, events: usize) -> Self {
        self.capacity = events.max(1);
        self
    }

    /// Checks the rows with each value in this column as a trace of their own.
    pub fn by(mut self, column: impl Into<String>) -> Self {
        self.by = Some(column.into());
        self
    }

    /// Says how to read the log, where it does not show that itself.
    pub fn log_options(mut self, options: LogOptions) -> Self {
        self.log = options;
        self
    }

    /// Checks the log in a file.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Outcome, Error> {
        self.check(Input::open(path.as_ref())?, &mut Unwatched)
    }

    /// Checks a log that is in memory.
    pub fn check_bytes(&self, log: impl AsRef<[u8]>) -> Result<Outcome, Error> {
        self.check(Input::of_bytes(log.as_ref()), &mut Unwatched)
    }

    /// For the command, which shows progress and follows pipes.
    #[doc(hidden)]
    pub fn check(&self, input: Input, console: &mut dyn Console) -> Result<Outcome, Error> {
        passes::check(self, &input, console)
    }
}
