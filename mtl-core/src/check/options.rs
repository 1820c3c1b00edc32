//! What a caller can choose about a search.

use crate::rules::Words;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

/// The algorithm that answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// A search of the zone graph from the initial state.
    #[default]
    Forward,
    /// A backward fixpoint over unions of zones.
    Fixpoint,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The symbolic states stored so far, in all passes.
    pub stored_states: u64,
    /// The most memory that they took at one time, in bytes.
    pub peak_memory: usize,
    /// The time since the call.
    pub elapsed: Duration,
}

/// Receives [`Statistics`] about ten times a second, on any of the search's threads.
#[derive(Clone)]
pub struct Progress(Arc<dyn Fn(&Statistics) + Send + Sync>);

impl Progress {
    /// Wraps a callback.
    pub fn new(callback: impl Fn(&Statistics) + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }

    pub(super) fn report(&self, statistics: &Statistics) {
        (self.0)(statistics);
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// The ways in which the search may get round the plain one. None changes an answer, and the
/// tests turn each on alone to show that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortcuts {
    /// Rewrite the formula first.
    pub simplification: bool,
    /// Ask a SAT solver for a short witness.
    pub unrolling: bool,
    /// Ask a SAT solver for an answer that does not depend on the clocks.
    pub tour: bool,
    /// Search some of the conjuncts on their own.
    pub parts: bool,
    /// Go round a fast cycle many times in one step.
    pub acceleration: bool,
    /// Whether the search of the tableau takes its turns at all. Without it the answer may well be
    /// `unknown`.
    pub plain_search: bool,
}

impl Shortcuts {
    /// The default.
    pub const ALL: Self = Self::each(true);
    /// The plain search alone.
    pub const NONE: Self = Self::each(false);

    const fn each(on: bool) -> Self {
        Self {
            simplification: on,
            unrolling: on,
            tour: on,
            parts: on,
            acceleration: on,
            plain_search: true,
        }
    }
}

/// The settings of [`sat`](super::sat) and [`check`](super::check).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Infinite traces by default.
    pub words: Words,
    /// The forward search by default.
    pub engine: Engine,
    /// When to give up with `unknown`. None by default.
    pub timeout: Option<Duration>,
    /// How many bytes the search may store before it gives up with `unknown`. 4 GiB by default.
    pub memory_limit: usize,
    /// How many threads may search. One by default.
    pub threads: usize,
    /// Whether `check` looks for reasons why a `holds` says little. On by default.
    pub warnings: bool,
    /// Who to tell how far the search has come.
    pub progress: Option<Progress>,
    /// Whether a witness may hold its long repeats [folded](super::Witness::is_folded), which suits
    /// a caller that only prints it. Off by default.
    pub folded: bool,
    /// All by default.
    pub shortcuts: Shortcuts,
}

impl Options {
    /// The defaults, for these traces.
    pub fn new(words: Words) -> Self {
        Self {
            words,
            engine: Engine::Forward,
            timeout: None,
            memory_limit: usize::try_from(4_u64 << 30).unwrap_or(1 << 31),
            threads: 1,
            warnings: true,
            progress: None,
            folded: false,
            shortcuts: Shortcuts::ALL,
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Words::default())
    }
}
