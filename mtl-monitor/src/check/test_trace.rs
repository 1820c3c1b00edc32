//! Witnesses in whole ticks, as test input for monitors and firmware.

use super::{Checker, Error, ErrorKind, Requirement, Witness};
use crate::{Monitor, Verdict};
use mtl_core::check::ticks::{self, NoTrace};
use mtl_core::data::{Evaluator, Fillers, Predicate, Signals, Value};
use mtl_core::decimal::Decimal;
use mtl_core::syntax::Formula;
use mtl_core::table::{Atom, Automata};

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
    repeat: Option<Lap>,
    /// By this time, every bounded operator has seen the loop.
    horizon: u64,
}

/// The part of a trace that repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Lap {
    /// The index of its first event.
    from: usize,
    period: u64,
}

/// One event of a [`TestTrace`].
///
/// ```
/// use mtl_monitor::check::Checker;
///
/// let trace = Checker::finite().passing_trace("fan && temp > 90")?;
/// let first = trace.events().next().unwrap();
/// assert!(first.holds("fan") && first.value("temp") > Some(90.0));
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TestEvent {
    /// In ticks.
    pub time: u64,
    atoms: Vec<Atom<String>>,
    values: Vec<(String, Decimal)>,
    texts: Vec<(String, String)>,
    /// The true atoms of the first filler after it, and of the later ones.
    fillers: [Vec<Atom<String>>; 2],
}

impl TestEvent {
    /// Whether a proposition or a comparison is true, written as in `"ack"`, `"temp > 90"` or
    /// `"state == Fault"`.
    pub fn holds(&self, atom: &str) -> bool {
        match atom.parse() {
            Ok(Formula::Atom(atom)) if self.has(&atom) => true,
            _ => self.lists_name(atom),
        }
    }

    /// A value that makes the requirement's comparisons of this variable come out as they should.
    /// Absent if it compares no such variable, or the trace is a model's.
    pub fn value(&self, variable: &str) -> Option<f64> {
        named(&self.values, variable)?.to_string().parse().ok()
    }

    /// The same for a variable that is compared with the values of an enum, or with texts.
    pub fn text(&self, variable: &str) -> Option<&str> {
        named(&self.texts, variable).map(String::as_str)
    }

    fn exact_value(&self, variable: &str) -> Option<Value> {
        let number = named(&self.values, variable).map(|&it| Value::from(it));
        number.or_else(|| self.text(variable).map(Value::from))
    }

    fn lists_name(&self, name: &str) -> bool {
        (self.atoms.iter()).any(|it| is_same(&it.name, name) && it.comparison.is_none())
    }

    /// By its values if it has them all, so that the atom need not be one of the requirement's.
    fn has(&self, atom: &Atom<String>) -> bool {
        let predicate = Predicate::of(atom);
        // Beside a text, a name with no value is one of the enum's.
        let has_text = predicate.variables().any(|it| self.text(it).is_some());
        let value = |name: &String| {
            self.exact_value(name)
                .or(has_text.then(|| name.clone().into()))
        };
        let is_known = predicate.variables().all(|it| value(it).is_some());
        match is_known && !predicate.reads_previous() && !atom.name.starts_with('{') {
            true => predicate.holds(&|name, _| value(name).unwrap_or(Value::ZERO)),
            false => self.atoms.contains(atom),
        }
    }

    /// What each of a monitor's atoms is in this event, in the first filler after it, and in the
    /// later ones. The evaluator has read the events before.
    fn truths(&self, atoms: &[Atom<String>], evaluator: &mut Evaluator) -> Vec<[bool; 3]> {
        let mut has_value = Vec::new();
        for at in 0..evaluator.variables().len() {
            let name = &evaluator.variables()[at].name;
            let value = self.exact_value(name);
            has_value.push(value.is_some());
            evaluator.set(at, value.unwrap_or_else(|| self.lists_name(name).into()));
        }
        let mut report = vec![false; atoms.len()];
        evaluator.report(&mut report);
        let Fillers { first, later } = evaluator.fillers();
        let truths = |(at, predicate): (usize, &Predicate<usize>)| match predicate {
            // A model's run has only the truths of its comparisons.
            Predicate::Compare { .. } if !predicate.variables().all(|&it| has_value[it]) => {
                [&self.atoms, &self.fillers[0], &self.fillers[1]].map(|it| it.contains(&atoms[at]))
            }
            _ => [report[at], first[at], later[at]],
        };
        evaluator
            .predicates()
            .iter()
            .enumerate()
            .map(truths)
            .collect()
    }
}

fn named<'a, T>(all: &'a [(String, T)], variable: &str) -> Option<&'a T> {
    let found = all.iter().find(|(name, _)| is_same(name, variable));
    found.map(|(_, value)| value)
}

/// `s.temp` and `temp` are one variable.
fn is_same(name: &str, other: &str) -> bool {
    let signals = Signals::default();
    signals.variable(name) == signals.variable(other)
}

impl TestTrace {
    /// Moves a witness's events to whole ticks, so that the requirement's verdict on it stays the
    /// same. That can be impossible if bounds are open, as in `F(0, 1)`.
    pub fn from_witness(
        witness: &Witness,
        requirement: impl Into<Requirement>,
    ) -> Result<Self, Error> {
        let formula = requirement.into().resolve()?.claim.formula();
        let meets = witness.meets(&formula);
        let meets = meets.map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
        let formula = if meets { formula } else { !formula };
        let rounded = ticks::rounded(witness, &formula);
        Self::new(rounded.map_err(|it| no_trace(it, "", ""))?, &formula)
    }

    /// From a witness in whole ticks.
    fn new(witness: Witness, formula: &Formula) -> Result<Self, Error> {
        let ticks = |time: u128| {
            let too_late = |_| Error::new(ErrorKind::Limit, "a time does not fit in 64 bits");
            u64::try_from(time).map_err(too_late)
        };
        let mut events = Vec::new();
        for event in witness.events {
            events.push(TestEvent {
                time: ticks(event.time)?,
                fillers: (event.fillers().unwrap_or([&event.atoms; 2])).map(<[_]>::to_vec),
                atoms: event.atoms,
                values: event.values,
                texts: event.texts,
            });
        }
        let repeat = match witness.repeat.and_then(|it| Some((it.from, it.period?))) {
            Some((from, period)) => Some(Lap {
                from,
                period: ticks(period)?,
            }),
            None => None,
        };
        let period = repeat.map_or(0, |it| it.period);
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

    /// The events in order. Unless the trace is finite, they go on until ticks run out. With levels
    /// they are the reports, and each gives every level.
    pub fn events(&self) -> impl Iterator<Item = TestEvent> {
        let from = self.repeat.map_or(self.events.len(), |it| it.from);
        let period = self.repeat.map_or(0, |it| it.period);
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
        let Automata { atoms, signals, .. } = Automata::from(M::TABLES);
        let (mut evaluator, mut next_tick) = (Evaluator::new(&atoms, &signals), u64::MAX);
        let lone_lap = self.repeat.filter(|it| it.from + 1 == self.events.len());
        let events = self.events().take(MAX_FED.max(self.events.len()));
        for (at, event) in events.enumerate() {
            if signals.is_filled() && next_tick < event.time {
                evaluator.fill();
            }
            next_tick = event.time.saturating_add(1);
            let truths = event.truths(&atoms, &mut evaluator);
            let verdict = monitor.step_with_fillers(event.time, |atom| truths[atom])?;
            if !self.is_finite() && (verdict != Verdict::Pending || event.time > self.horizon) {
                break;
            }
            // A loop that only says what a filler would need not be stepped tick by tick.
            let is_filler = |&[report, first, later]: &[bool; 3]| report == first && first == later;
            if signals.is_filled()
                && lone_lap.is_some_and(|it| at > it.from)
                && truths.iter().all(is_filler)
            {
                return monitor.advance(self.horizon.saturating_add(2));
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
        let claim = requirement.into().resolve()?.claim;
        let found = ticks::trace_with_triggers(&claim, &self.options);
        let witness = found.map_err(|it| no_trace(it, self.length(), "meets"))?;
        TestTrace::new(witness, &claim.formula())
    }

    /// A trace in whole ticks that violates the requirement. To violate one property of several,
    /// pick it with [`Requirement::only`].
    pub fn failing_trace(&self, requirement: impl Into<Requirement>) -> Result<TestTrace, Error> {
        let claim = requirement.into().resolve()?.claim.negated();
        let found = ticks::trace(&claim, &self.options);
        let witness = found.map_err(|it| no_trace(it, self.length(), "violates"))?;
        TestTrace::new(witness, &claim.formula())
    }
}

/// `length` and `verb` describe the trace that a search was for, as in "finite" and "meets".
fn no_trace(cause: NoTrace, length: &str, verb: &str) -> Error {
    let message = match cause {
        NoTrace::Unsat => format!("no {length} trace {verb} the requirement"),
        NoTrace::UnsatOnTicks => format!("no {length} trace in whole ticks {verb} the requirement"),
        NoTrace::Aperiodic => "the witness has no exact period, so it has no form in ticks".into(),
        NoTrace::BetweenTicks => "the witness needs times between two ticks".into(),
        NoTrace::Unknown(cause) => {
            return Error::new(ErrorKind::Undecided, format!("unknown: {cause}"));
        }
        NoTrace::Error(error) => return Error::of_search(error),
    };
    Error::new(ErrorKind::NoTrace, message)
}
