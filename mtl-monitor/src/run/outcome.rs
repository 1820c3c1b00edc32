//! What checking a log found.

use super::closest_call::ClosestCall;
use super::gauges::Count;
use crate::Verdict;
use mtl_core::text::quoted;
use std::fmt;

/// What a log showed. It prints as `mtl run` does.
///
/// ```
/// use mtl_monitor::run::Run;
///
/// let run = Run::new("G(req -> F[<=5] ack)");
/// let outcome = run.check_bytes("time,req,ack\n0,1,0\n4,0,1\n")?;
/// outcome.assert_passed();
/// assert!(outcome.to_string().contains("`ack` came after 4 of 5, line 3"));
/// # Ok::<(), mtl_monitor::run::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a violation is no error: ask for the verdict, or call `assert_passed`"]
pub struct Outcome {
    pub(super) properties: Vec<Property>,
    /// Whether they have names of their own.
    pub(super) has_names: bool,
    pub(super) explanations: Vec<Explanation>,
    /// How many violations were told, in full or briefly.
    pub(super) told: u64,
    pub(super) svg: String,
    /// Why a monitor gave up, if one did.
    pub(super) overflow: Option<String>,
    pub(super) warnings: Vec<String>,
    pub(super) notes: Vec<String>,
    /// The requirement's names that the log never had.
    pub(super) unseen: Vec<String>,
    pub(super) denies_untested: bool,
    pub(super) log_name: String,
    pub(super) events: u64,
    /// One for each start of the device.
    pub(super) runs: Vec<Period>,
    pub(super) counts_seconds: bool,
    /// With levels, the time from one filler to the next.
    pub(super) fill_step: Option<String>,
    /// Whether reading stopped before the log's end.
    pub(super) is_cut_short: bool,
    /// If the log records changes, the names that it marks as pulses.
    pub(super) pulses_among_changes: Option<Vec<String>>,
}

/// The times of a run's first and last events.
#[derive(Clone, Debug)]
pub(super) struct Period {
    pub from: String,
    pub to: String,
}

/// How one property of a spec file, or one conjunct of a formula, fared.
///
/// ```
/// use mtl_monitor::{Verdict, run::Run};
///
/// let run = Run::new("property cool = G(temp < 90)  property fan = G(temp > 70 -> fan)");
/// let outcome = run.check_bytes("time,temp,fan\n0,20,0\n1,80,0\n")?;
/// let fan = &outcome.properties()[1];
/// assert_eq!((fan.name(), fan.verdict()), ("fan", Some(Verdict::Violated)));
/// assert_eq!((fan.violations(), fan.triggers()), (1, Some(1)));
/// # Ok::<(), mtl_monitor::run::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Property {
    pub(super) name: String,
    pub(super) verdict: Option<Verdict>,
    pub(super) violations: u64,
    pub(super) triggers: Option<Count>,
    pub(super) open: Option<OpenTrigger>,
    /// One for each of its deadlines.
    pub(super) closest_calls: Vec<ClosestCall>,
}

/// A trigger that is still waiting when the log ends.
#[derive(Clone, Debug)]
pub(super) struct OpenTrigger {
    /// Names its key, if it has one.
    pub whose: String,
    pub place: String,
    /// As a bare number.
    pub time: String,
}

/// One violation. It prints its trigger, what was expected, and what came instead.
///
/// ```
/// use mtl_monitor::run::Run;
///
/// let outcome = Run::new("G(temp < 90)").check_bytes("time,temp\n0,20\n1,95.5\n")?;
/// let first = &outcome.explanations()[0];
/// assert_eq!((first.property(), first.line()), ("G(temp < 90)", Some(3)));
/// assert!(first.to_string().contains("`temp` was 95.5"));
/// # Ok::<(), mtl_monitor::run::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(super) property: String,
    pub(super) conjunct: usize,
    pub(super) line: Option<u64>,
    pub(super) text: String,
    /// Absent for one that is only told briefly.
    pub(super) json: Option<serde_json::Value>,
    /// How many entries had been read when it was found.
    pub(super) entry: u64,
}

impl Outcome {
    pub(super) fn new(properties: Vec<Property>) -> Self {
        Self {
            properties,
            has_names: false,
            explanations: Vec::new(),
            told: 0,
            svg: String::new(),
            overflow: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            unseen: Vec::new(),
            denies_untested: false,
            log_name: String::new(),
            events: 0,
            runs: Vec::new(),
            counts_seconds: false,
            fill_step: None,
            is_cut_short: false,
            pulses_among_changes: None,
        }
    }

    /// The verdict on all properties together. Absent if a full queue leaves it unknown.
    pub fn verdict(&self) -> Option<Verdict> {
        let worst_first = [Some(Verdict::Violated), None, Some(Verdict::Pending)];
        let is_had = |verdict: &_| self.properties.iter().any(|it| it.verdict == *verdict);
        (worst_first.into_iter().find(is_had)).unwrap_or(Some(Verdict::Satisfied))
    }

    /// Whether the verdict is `Satisfied` or `Pending`, and nothing that was denied is untested.
    pub fn passed(&self) -> bool {
        matches!(self.verdict(), Some(Verdict::Satisfied | Verdict::Pending))
            && (!self.denies_untested || self.untested().is_empty())
    }

    /// Panics with the explanations unless the log [passed](Self::passed).
    #[track_caller]
    pub fn assert_passed(&self) {
        let remarks = || [self.untested(), self.warnings.clone()].concat().join("\n");
        assert!(self.passed(), "{}: {self}{}", self.log_name, remarks());
    }

    /// In the order of the requirement.
    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    /// The first violations of each property, in the order in which they were found.
    pub fn explanations(&self) -> &[Explanation] {
        &self.explanations
    }

    /// A timing diagram of the first violation, or of the log's end if there is none.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// What may be wrong with the requirement, or with how the log was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Remarks on the log, such as how many lines were skipped.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A sentence for each property that was never triggered, and each name that was never seen.
    pub fn untested(&self) -> Vec<String> {
        let idle = self.properties.iter().filter(|it| self.is_untested(it));
        let idle = idle.map(|it| format!("{} was never triggered", quoted(&it.name)));
        let unseen = self.unseen.iter();
        let unseen = unseen.map(|name| format!("{} was never seen", quoted(name)));
        idle.chain(unseen).collect()
    }

    pub(super) fn is_untested(&self, property: &Property) -> bool {
        let is_idle = |count: Count| count.times == 0 && !count.is_forbidden;
        let was_idle = self.events == 0 || property.triggers.is_some_and(is_idle);
        was_idle && property.violations == 0 && !self.is_cut_short
    }
}

impl Property {
    /// Nothing speaks against it yet.
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            verdict: Some(Verdict::Satisfied),
            violations: 0,
            triggers: None,
            open: None,
            closest_calls: Vec::new(),
        }
    }

    /// Its name, or the conjunct's text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Absent if a queue was full before it was violated.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// Triggers that were waiting together may count as one violation.
    pub fn violations(&self) -> u64 {
        self.violations
    }

    /// How often `a` held, in a property of the form `G(a -> b)`. If `a` looks ahead, it may have
    /// held more often.
    pub fn triggers(&self) -> Option<u64> {
        self.triggers.map(|count| count.times)
    }
}

impl Explanation {
    /// The name of the property that was violated.
    pub fn property(&self) -> &str {
        &self.property
    }

    /// The log's line with the trigger. Absent for a filler, and for a trigger far back.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
