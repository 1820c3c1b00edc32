//! What a search answers.

use super::{Statistics, Witness};
use crate::table::MalformedTables;
use std::fmt;
use std::time::Duration;

/// The answer of [`sat`](super::sat).
#[derive(Clone, Debug)]
pub enum Satisfiability {
    /// This trace satisfies the claim.
    Sat(Witness),
    /// No trace does.
    Unsat,
    /// The search could not tell.
    Unknown(Unknown),
}

/// The answer of [`check`](super::check).
#[derive(Clone, Debug)]
pub enum Conformance {
    /// Every behaviour of the model satisfies the claim.
    Holds,
    /// This one does not.
    Violated(Witness),
    /// The search could not tell.
    Unknown(Unknown),
}

/// An answer, with what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<Verdict> {
    /// The answer.
    pub verdict: Verdict,
    /// Why a `holds` says less than it seems to.
    pub warnings: Vec<Warning>,
    /// What else a `holds` does not speak of, such as the initial state. A property may well be
    /// meant that way, so these fail no assertion.
    pub cautions: Vec<Warning>,
    /// What it cost.
    pub statistics: Statistics,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// The time ran out.
    Timeout(Duration),
    /// The search needs more than this many bytes.
    Memory(usize),
    /// An operator can have any number of instances, and no number up to `cap` settled it.
    #[non_exhaustive]
    Instances {
        /// The operator and its interval, such as `F[5, 5]`.
        operator: String,
        /// The most instances that were tried.
        cap: usize,
    },
    /// A run was found, but it could not be confirmed, for this reason.
    Unconfirmed(String),
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Timeout(limit) => write!(f, "no answer within the time limit of {limit:?}"),
            Self::Memory(limit) => write!(
                f,
                "no answer within the memory limit of {} MiB",
                limit.div_ceil(1 << 20)
            ),
            Self::Instances { operator, cap } => write!(
                f,
                "the repeated punctual operator {operator} can have any number of open instances, \
                 and searches with up to {cap} found neither a trace nor a proof; \
                 widen the interval, or bound the rate of events"
            ),
            Self::Unconfirmed(cause) => write!(f, "a run was found but not confirmed: {cause}"),
        }
    }
}

/// A reason to distrust a `holds`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Warning {
    /// The model has no behaviour, so that everything holds of it.
    NoBehaviour,
    /// A property holds because its trigger never occurs.
    #[non_exhaustive]
    NeverTriggered {
        /// The index of the property among the conjuncts.
        conjunct: usize,
        /// Its name.
        property: String,
        /// The trigger's text.
        trigger: String,
    },
    /// This finite run violates the claim for good. It does not count among the infinite
    /// behaviours, because the model cannot go on from it for ever.
    ViolatedBeforeDeadlock(Witness),
    /// The search for such reasons did not finish.
    Unchecked(Unknown),
    /// The model has no run at all, since an invariant is false in its initial state.
    #[non_exhaustive]
    ImpossibleStart {
        /// A location with such an invariant, as `Process.name`.
        location: String,
    },
    /// An invariant of a property is false in the initial state, which is no event.
    #[non_exhaustive]
    FalseInitially {
        /// The index of the property among the conjuncts.
        conjunct: usize,
        /// Its name.
        property: String,
        /// The locations and variables of that state.
        state: String,
    },
    /// A run deadlocks while a property still waits for something. It does not count among the
    /// infinite behaviours.
    #[non_exhaustive]
    OpenAtDeadlock {
        /// The index of the property among the conjuncts.
        conjunct: usize,
        /// Its name.
        property: String,
        /// The run.
        run: Witness,
    },
    /// The search for such a run did not finish.
    DeadlocksUnchecked,
}

impl Warning {
    /// The run that shows it, if it has one.
    pub fn run(&self) -> Option<&Witness> {
        match self {
            Self::ViolatedBeforeDeadlock(run) | Self::OpenAtDeadlock { run, .. } => Some(run),
            _ => None,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoBehaviour => f.write_str("the model has no behaviour, so every property holds"),
            Self::NeverTriggered {
                property, trigger, ..
            } => write!(
                f,
                "`{property}` holds only because its trigger `{trigger}` never occurs"
            ),
            Self::ViolatedBeforeDeadlock(_) => f.write_str(
                "a run violates the property for good, and does not count only because it then \
                 deadlocks, stops time or never accepts",
            ),
            Self::ImpossibleStart { location } => write!(
                f,
                "the initial state breaks the invariant of `{location}`, so the model has no run"
            ),
            Self::FalseInitially {
                property, state, ..
            } => write!(
                f,
                "the initial state breaks `{property}`, and does not count only because it is no \
                 event: {state}"
            ),
            Self::OpenAtDeadlock { property, .. } => write!(
                f,
                "a run deadlocks while `{property}` has an obligation open, and does not count \
                 only because it is not infinite"
            ),
            Self::DeadlocksUnchecked => f.write_str(
                "it is not known whether a run deadlocks with an obligation open: check the model \
                 for deadlocks to find out",
            ),
            Self::Unchecked(cause) => write!(
                f,
                "it is not known whether the property holds vacuously: {cause}"
            ),
        }
    }
}

/// Why a question cannot be asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The tables were changed into a shape that no engine runs.
    Tables(MalformedTables),
    /// The model lacks an atom, or fails as it runs.
    Model(crate::model::Error),
    /// A bound is larger than the checker's arithmetic allows.
    #[non_exhaustive]
    BoundTooLarge {
        /// The bound, in ticks.
        bound: u64,
        /// The largest that is allowed.
        limit: u64,
    },
    /// A run that the search found failed its replay. Either the tables do not stand for the
    /// formula, or the checker has a fault.
    Replay(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tables(cause) => cause.fmt(f),
            Self::Model(cause) => cause.fmt(f),
            Self::BoundTooLarge { bound, limit } => write!(
                f,
                "a bound of {bound} ticks is above the checker's limit of {limit}: \
                 use a longer tick"
            ),
            Self::Replay(cause) => write!(f, "a run of the automata failed its replay: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<crate::model::Error> for Error {
    fn from(cause: crate::model::Error) -> Self {
        Self::Model(cause)
    }
}
