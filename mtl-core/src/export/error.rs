//! Why there is no export.

use super::Layout;
use std::fmt;

/// Why there is no export.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// A subformula can have any number of open instances, so no timed automaton stands for it.
    #[non_exhaustive]
    Unbounded {
        /// Its text, in the polarity in which it is needed.
        subformula: String,
    },
    /// A subformula can have more open instances than a back end could give clocks to.
    #[non_exhaustive]
    TooManyInstances {
        /// Its text, in the polarity in which it is needed.
        subformula: String,
        /// How many it can have.
        instances: u64,
        /// The most that are allowed.
        limit: u64,
    },
    /// The automata outgrow [`Options::size_limit`](super::Options::size_limit).
    #[non_exhaustive]
    TooLarge {
        /// The limit.
        limit: usize,
        /// The layout that was asked for.
        layout: Layout,
    },
    /// A bound of the formula or the model does not fit the back ends' integers.
    #[non_exhaustive]
    BoundTooLarge {
        /// The bound, in ticks.
        bound: u64,
        /// The largest that is allowed.
        limit: u64,
    },
    /// With no model, a comparison reads a previous value. The automata remember no values.
    #[non_exhaustive]
    Previous {
        /// Its text.
        comparison: String,
    },
    /// With no model, it is not known whether some comparisons can hold together.
    #[non_exhaustive]
    Undecided {
        /// Their conjunction.
        comparisons: String,
    },
    /// The model lacks an atom, or fails as it runs.
    Model(crate::model::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unbounded { subformula } => write!(
                f,
                "the punctual subformula `{subformula}` can have any number of open instances, \
                 and a timed automaton has only so many clocks: widen its interval"
            ),
            Self::TooManyInstances {
                subformula,
                instances,
                limit,
            } => write!(
                f,
                "the subformula `{subformula}` can have {instances} open instances, \
                 above the limit of {limit} for an export: widen its interval"
            ),
            Self::TooLarge { limit, layout } => {
                write!(
                    f,
                    "the automata outgrow the size limit of {limit} locations and edges: "
                )?;
                f.write_str(match layout {
                    Layout::Flat => "use the compflat layout, or raise the limit",
                    Layout::Compflat => "raise the limit",
                })
            }
            Self::BoundTooLarge { bound, limit } => write!(
                f,
                "a bound of {bound} ticks is above the limit of {limit} for an export: \
                 use a longer tick"
            ),
            Self::Previous { comparison } => write!(
                f,
                "`{comparison}` reads a previous value, which an export has only with a model: \
                 say it with `Y`, as `rose` and `fell` do"
            ),
            Self::Undecided { comparisons } => write!(
                f,
                "an export must say which comparisons can hold together, and that is not known of \
                 `{comparisons}`: keep to linear arithmetic"
            ),
            Self::Model(cause) => cause.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<crate::model::Error> for Error {
    fn from(cause: crate::model::Error) -> Self {
        Self::Model(cause)
    }
}
