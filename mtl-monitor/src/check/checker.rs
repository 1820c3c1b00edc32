//! The settings of a search, and its answers as values.

use super::{Conformance, Engine, Error, Model, Outcome, Requirement, Satisfiability, Statistics};
use mtl_core::check::{self, Claim, Options, Progress, Words};
use std::time::Duration;

/// Answers questions about requirements, in dense time.
///
/// ```
/// use mtl_monitor::check::{Checker, Satisfiability};
///
/// // A heartbeat goes on for ever, so no finite trace has one.
/// let heartbeat = "beat && G(beat -> F[<=100] beat)";
/// assert!(matches!(Checker::infinite().sat(heartbeat)?.verdict, Satisfiability::Sat(_)));
/// Checker::finite().assert_unsatisfiable(heartbeat);
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checker {
    pub(super) options: Options,
}

/// Properties that no trace meets together.
///
/// ```
/// use mtl_monitor::check::Checker;
///
/// let spec = "property on = F a  property other = G b  property off = G !a";
/// let conflict = Checker::infinite().conflict(spec)?.unwrap();
/// assert_eq!(conflict.properties, ["on", "off"]);
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// Their names, in the order of the requirement.
    pub properties: Vec<String>,
    /// Whether it is proved that without any one of them the rest can be met.
    pub minimal: bool,
}

impl Default for Checker {
    /// The same as [`Checker::infinite`].
    fn default() -> Self {
        Self::infinite()
    }
}

impl Checker {
    /// Long enough for any everyday requirement, and short enough that no test or build hangs.
    const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

    fn new(words: Words) -> Self {
        let mut options = Options::new(words);
        options.timeout = Some(Self::DEFAULT_TIMEOUT);
        Self { options }
    }

    /// Asks about traces that go on for ever, with time growing without bound.
    pub fn infinite() -> Self {
        Self::new(Words::Infinite)
    }

    /// Asks about traces that end, as a monitor's `finish` judges them.
    pub fn finite() -> Self {
        Self::new(Words::Finite)
    }

    /// When one search gives up with `unknown`: 60 s by default, and never with `None`.
    #[must_use]
    pub fn timeout(mut self, timeout: impl Into<Option<Duration>>) -> Self {
        self.options.timeout = timeout.into();
        self
    }

    /// How many bytes one search may store before it gives up with `unknown`.
    #[must_use]
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.options.memory_limit = bytes;
        self
    }

    /// How many threads may search: one by default.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = threads.max(1);
        self
    }

    /// The algorithm that answers.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = engine;
        self
    }

    /// Calls this about ten times a second while a search runs, on any of its threads.
    #[must_use]
    pub fn on_progress(mut self, callback: impl Fn(&Statistics) + Send + Sync + 'static) -> Self {
        self.options.progress = Some(Progress::new(callback));
        self
    }

    /// Does not ask whether a property holds of a model for no good reason, so that there is no
    /// [`Warning`](super::Warning) for [`assert_holds`](Self::assert_holds) to fail on.
    #[must_use]
    pub fn allow_vacuity(mut self) -> Self {
        self.options.warnings = false;
        self
    }

    /// Lets a witness keep its long repeats as a count, for a caller that only prints it.
    #[doc(hidden)]
    #[must_use]
    pub fn folded(mut self, folded: bool) -> Self {
        self.options.folded = folded;
        self
    }

    /// Whether some trace meets the requirement.
    pub fn sat(
        &self,
        requirement: impl Into<Requirement>,
    ) -> Result<Outcome<Satisfiability>, Error> {
        self.search(&requirement.into().resolve()?.claim)
    }

    /// Whether every behaviour of the model meets the requirement.
    pub fn check(
        &self,
        requirement: impl Into<Requirement>,
        model: &Model,
    ) -> Result<Outcome<Conformance>, Error> {
        self.search_model(&requirement.into().about(model).resolve()?.claim, model)
    }

    /// Some properties that conflict, if that can be shown. The timeout covers all the searches.
    pub fn conflict(&self, requirement: impl Into<Requirement>) -> Result<Option<Conflict>, Error> {
        let spec = requirement.into().resolve()?;
        let found = check::review::conflict(&spec.claim, &self.options);
        Ok(found.map_err(Error::of_search)?.map(|conflict| Conflict {
            properties: spec.names_of(&conflict.properties),
            minimal: conflict.minimal,
        }))
    }

    /// Whether the model is free of deadlocks: states from which no transition is ever possible,
    /// however long it waits. A counterexample ends with an event that says where it is stuck.
    ///
    /// ```
    /// use mtl_monitor::check::{Checker, Conformance, Model};
    ///
    /// let model = Model::builder()
    ///     .process("Valve", |p| {
    ///         p.clock("x");
    ///         p.edge("open", "open").guard("x <= 5").update("x = 0");
    ///     })
    ///     .build()?;
    /// // Nothing makes it move before it is too late.
    /// let outcome = Checker::default().deadlock(&model)?;
    /// assert!(matches!(outcome.verdict, Conformance::Violated(_)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn deadlock(&self, model: &Model) -> Result<Outcome<Conformance>, Error> {
        check::deadlock(model, &self.options).map_err(Error::of_search)
    }

    pub(super) fn search(&self, claim: &Claim) -> Result<Outcome<Satisfiability>, Error> {
        check::sat(claim, &self.options).map_err(Error::of_search)
    }

    pub(super) fn search_model(
        &self,
        claim: &Claim,
        model: &Model,
    ) -> Result<Outcome<Conformance>, Error> {
        check::check(claim, model, &self.options).map_err(Error::of_search)
    }

    /// `finite` or `infinite`.
    pub(super) fn length(&self) -> &'static str {
        match self.options.words {
            Words::Finite => "finite",
            Words::Infinite => "infinite",
        }
    }
}

/// A warning's text, with its run if it has one.
pub(super) fn explained(warning: &super::Warning) -> String {
    match warning.run() {
        Some(run) => super::error::with_trace(&format!("{warning}:"), run),
        None => super::error::printable(&warning.to_string()),
    }
}
