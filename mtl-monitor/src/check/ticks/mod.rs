//! Witnesses in whole ticks, as test input for monitors and firmware.

mod digitise;

use super::{Checker, Error, Requirement, Satisfiability, Witness};
use crate::{Monitor, Verdict};
use mtl_core::check::Claim;
use mtl_core::decimal::Decimal;
use mtl_core::reference;
use mtl_core::syntax::Formula;
use mtl_core::table::Atom;

/// The most events that [`TestTrace::feed`] takes from a trace that goes on for ever.
const MAX_FED: usize = 10_000_000;

/// A trace in whole ticks that is known to meet a requirement, or to violate it.
///
/// ```
/// use mtl_monitor::check::Checker;
/// use mtl_monitor::{Verdict, mtl};
///
/// mtl! { struct Reply = G(req -> F[>2, <=5] ack); }
///
/// let late = Checker::infinite().failing_trace(Reply::new())?;
/// assert_eq!(late.feed(&mut Reply::new()), Ok(Verdict::Violated));
///
/// let mut monitor = Reply::new();
/// for event in Checker::finite().passing_trace(Reply::new())?.events() {
///     monitor.step(event.time, |e| (e.req, e.ack) = (event.holds("req"), event.holds("ack")))?;
/// }
/// assert_eq!(monitor.finish()?, Verdict::Satisfied);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TestTrace {
    events: Vec<TestEvent>,
    /// The first event that repeats, and the period.
    repeat: Option<(usize, u64)>,
    /// By this time, every bounded operator has seen the loop.
    horizon: u64,
}

/// One event of a [`TestTrace`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TestEvent {
    /// In ticks.
    pub time: u64,
    atoms: Vec<Atom<String>>,
    values: Vec<(String, Decimal)>,
}

impl TestEvent {
    /// Whether a proposition or a comparison is true, written as in `"ack"` or `"temp > 90"`.
    pub fn holds(&self, atom: &str) -> bool {
        match atom.parse() {
            Ok(Formula::Atom(atom)) if self.has(&atom) => true,
            _ => (self.atoms.iter()).any(|it| it.name == atom && it.comparison.is_none()),
        }
    }

    /// A value that makes the requirement's comparisons of this variable come out as they should.
    /// Absent if it compares no such variable, or the trace is a model's.
    pub fn value(&self, variable: &str) -> Option<f64> {
        self.exact_value(variable)?.to_string().parse().ok()
    }

    fn exact_value(&self, variable: &str) -> Option<Decimal> {
        let found = self.values.iter().find(|it| it.0 == variable);
        found.map(|it| it.1)
    }

    fn has(&self, atom: &Atom<String>) -> bool {
        match atom.comparison.zip(self.exact_value(&atom.name)) {
            Some((comparison, value)) => comparison.holds_for(value),
            None => self.atoms.contains(atom),
        }
    }
}

impl TestTrace {
    /// Moves a witness's events to whole ticks, so that the requirement's verdict on it stays the
    /// same. That can be impossible if bounds are open, as in `F(0, 1)`.
    pub fn from_witness(
        witness: &Witness,
        requirement: impl Into<Requirement>,
    ) -> Result<Self, Error> {
        let formula = requirement.into().resolve()?.claim.formula();
        let meets = reference::holds(&formula, &witness.trace()).map_err(Error::new)?;
        Self::meeting(witness, &if meets { formula } else { !formula })
    }

    fn meeting(witness: &Witness, formula: &Formula) -> Result<Self, Error> {
        if witness.repeat.is_some_and(|it| it.period.is_none()) {
            return Err(Error::new(
                "the witness has no exact period, so it has no form in ticks",
            ));
        }
        let impossible = || Error::new("the witness needs times between two ticks");
        let rounded = digitise::rounded(&witness.trace(), formula).ok_or_else(impossible)?;
        let ticks = |time: u128| {
            u64::try_from(time).map_err(|_| Error::new("a time does not fit in 64 bits"))
        };
        // Rounding may have repeated the loop.
        let lap = &witness.events[witness.repeat.map_or(0, |it| it.from)..];
        let originals = witness.events.iter().chain(lap.iter().cycle());
        let mut events = Vec::new();
        for (event, original) in rounded.events.into_iter().zip(originals) {
            events.push(TestEvent {
                time: ticks(event.time)?,
                atoms: event.atoms,
                values: original.values.clone(),
            });
        }
        let repeat = rounded
            .repeat
            .map(|it| ticks(it.period).map(|period| (it.from, period)));
        let repeat = repeat.transpose()?;
        let period = repeat.map_or(0, |it| it.1);
        let reach = formula.temporals().map(|it| {
            let farthest = it.interval.high.unwrap_or(it.interval.low).bound;
            farthest.saturating_add(period.saturating_mul(it.operands.len() as u64))
        });
        let listed = events.last().map_or(0, |it| it.time).saturating_add(period);
        Ok(Self {
            horizon: reach.fold(listed, u64::saturating_add),
            events,
            repeat,
        })
    }

    /// Whether it has a last event.
    pub fn is_finite(&self) -> bool {
        self.repeat.is_none()
    }

    /// The events in order. Unless the trace is finite, they go on until ticks run out.
    pub fn events(&self) -> impl Iterator<Item = TestEvent> {
        let (from, period) = self.repeat.unwrap_or((self.events.len(), 0));
        let lap = &self.events[from..];
        let again = (0..)
            .zip(lap.iter().cycle())
            .map_while(move |(at, event): (u64, _)| {
                let shift = period.checked_mul(1 + at / lap.len() as u64)?;
                Some(TestEvent {
                    time: event.time.checked_add(shift)?,
                    ..event.clone()
                })
            });
        self.events.iter().cloned().chain(again)
    }

    /// Steps a monitor through the trace, and gives its verdict.
    ///
    /// A finite trace ends with `finish`. An infinite one runs until the verdict is final or all
    /// the requirement's bounds have passed, for at most ten million events. So it gives `Pending`
    /// where no finite part decides, as for `G(req -> F ack)`.
    pub fn feed<M: Monitor>(&self, monitor: &mut M) -> Result<Verdict, crate::Error> {
        let owned = |atom: &Atom| Atom {
            name: atom.name.to_owned(),
            comparison: atom.comparison,
        };
        let atoms: Vec<_> = M::TABLES.atoms.iter().map(owned).collect();
        for event in self.events().take(MAX_FED.max(self.events.len())) {
            let verdict = monitor.step_atoms(event.time, |at| event.has(&atoms[at]))?;
            if !self.is_finite() && (verdict != Verdict::Pending || event.time > self.horizon) {
                break;
            }
        }
        match self.is_finite() {
            true => monitor.finish(),
            false => monitor.verdict(),
        }
    }
}

impl Checker {
    /// A trace in whole ticks that meets the requirement. The trigger of each property occurs in
    /// it, as far as the requirement and the timeout allow.
    pub fn passing_trace(&self, requirement: impl Into<Requirement>) -> Result<TestTrace, Error> {
        let mut claim = requirement.into().resolve()?.claim;
        let mut trace = self.trace_in_ticks(&claim, "meets")?;
        let triggers = claim.triggers();
        let share = |whole| whole / triggers.len().max(1) as u32;
        let hurried = self.clone().timeout(self.options.timeout.map(share));
        for trigger in triggers {
            let exercised = claim.and(&trigger.occurs);
            if let Ok(better) = hurried.trace_in_ticks(&exercised, "meets") {
                (claim, trace) = (exercised, better);
            }
        }
        Ok(trace)
    }

    /// A trace in whole ticks that violates the requirement. To violate one property of several,
    /// pick it with [`Requirement::only`].
    pub fn failing_trace(&self, requirement: impl Into<Requirement>) -> Result<TestTrace, Error> {
        self.trace_in_ticks(&requirement.into().resolve()?.claim.negated(), "violates")
    }

    fn trace_in_ticks(&self, claim: &Claim, verb: &str) -> Result<TestTrace, Error> {
        let formula = claim.formula();
        let witness = |claim: &Claim, kind: &str| match self.search(claim)?.verdict {
            Satisfiability::Sat(witness) => Ok(witness),
            Satisfiability::Unknown(cause) => Err(Error::new(format!("unknown: {cause}"))),
            Satisfiability::Unsat => Err(Error::new(format!(
                "no {} {kind} {verb} the requirement",
                self.length()
            ))),
        };
        TestTrace::meeting(&witness(claim, "trace")?, &formula).or_else(|error| {
            let on_ticks = digitise::on_ticks(&formula).ok_or(error)?;
            TestTrace::meeting(
                &witness(&Claim::from(&on_ticks), "trace in whole ticks")?,
                &formula,
            )
        })
    }
}
