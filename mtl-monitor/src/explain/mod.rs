//! Explains each violation: its trigger, what was expected in which window, and what came instead.
//!
//! Take `G(req -> F[<=5] ack)`, a request at time 10 and an answer at 17. A [`Watcher`] steps the
//! monitor and keeps the recent events in its [`History`]. At 17 the monitor reports a violation
//! that was triggered at 10: a [`Sighting`]. `blame` then walks down the formula from that event,
//! asking a `probe` which operand is known to fail, until it reaches `F[<=5] ack`. That gives a
//! [`Reason`]: expected `ack` in [10, 15]; it held at 17, 2 too late.
//!
//! Verdicts come from the monitor alone. An explanation may be brief, but says nothing untrue.

mod blame;
mod history;
mod probe;
mod subject;
mod watcher;
mod window;

pub use history::{History, Moment};
pub use subject::{Follower, Part, Subject, Test, looks_ahead};
pub use watcher::{Found, Sighting, Values, Watcher};
pub use window::Window;

use crate::log::Instant;

/// Writes the times of a trace.
pub trait Scale {
    fn time(&self, instant: Instant) -> String;
    fn length(&self, length: Instant) -> String;
    /// What a [`Moment::line`] counts: `line` or `event`.
    fn line_noun(&self) -> &'static str;
    /// About this many round times for an axis.
    fn marks(&self, from: Instant, to: Instant, most: u128) -> Vec<Instant>;

    /// `line 5 (time 17)`, or `time 17` for a filler.
    fn place(&self, moment: Moment) -> String {
        let time = self.time(moment.time);
        match moment.line {
            Some(line) => format!("{} {line} (time {time})", self.line_noun()),
            None => format!("time {time}"),
        }
    }
}

/// One demand that was not met.
pub struct Reason {
    pub expected: String,
    pub window: Option<Window>,
    pub instead: String,
    /// The event that `instead` names.
    pub culprit: Option<Moment>,
}

/// What is known of one violation.
pub struct Account {
    pub conjunct: usize,
    pub triggered: Instant,
    /// Absent if the history has lost the event.
    pub trigger: Option<Moment>,
    pub found: Found,
    pub reasons: Vec<Reason>,
}

impl Account {
    /// With no more than the monitor said.
    pub fn brief(sighting: &Sighting) -> Self {
        Self {
            conjunct: sighting.conjunct,
            triggered: sighting.triggered,
            trigger: None,
            found: sighting.found,
            reasons: Vec::new(),
        }
    }

    /// A heading that starts with the `title`, and a line for each side of each reason.
    pub fn lines(&self, title: &str, scale: &dyn Scale) -> Vec<String> {
        let trigger = match self.trigger {
            Some(trigger) => scale.place(trigger),
            None => format!("time {}", scale.time(self.triggered)),
        };
        let found = match self.found {
            Found::At(moment) if Some(moment) == self.trigger => String::new(),
            Found::At(moment) => format!(", found at {}", scale.place(moment)),
            Found::AtEnd => ", found at the end".into(),
        };
        let mut lines = vec![format!("{title}: triggered at {trigger}{found}")];
        for reason in &self.reasons {
            lines.push(format!("  expected: {}", reason.expected));
            lines.push(format!("  instead:  {}", reason.instead));
        }
        lines
    }
}
