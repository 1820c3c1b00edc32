//! Decides how often a log is read.
//!
//! Once is the rule. With levels, a time between two ticks means starting again at a finer tick.
//! A log of changes that is read without levels is read once more with them, to see whether that
//! matters.

use super::reading::{self, Halt, Pass};
use super::source::Source;
use super::{Error, Explanation, Input, Levels, Outcome, Run, dump};
use crate::Verdict;
use mtl_core::data::Predicate;
use mtl_core::syntax::Spec;
use mtl_core::text::quoted;

/// Whoever watches a log being read.
pub trait Console {
    /// Whether the outcome needs its diagram.
    fn wants_diagram(&self) -> bool;
    /// The diagram of a pipe's first violation. The pipe may never end.
    fn draw(&mut self, _svg: &str) {}
    /// Takes a pipe's violations as they are found, and says whether to read on.
    fn announce(&mut self, _violations: &[Explanation]) -> bool {
        true
    }
    /// Called before each wait for input.
    fn progress(&mut self, _bytes: u64, _events: u64, _violations: u64) {}
}

pub struct Unwatched;

impl Console for Unwatched {
    fn wants_diagram(&self) -> bool {
        true
    }
}

/// The console of a pass of which only the verdicts count.
struct Aside<'a> {
    console: &'a mut dyn Console,
}

impl Console for Aside<'_> {
    fn wants_diagram(&self) -> bool {
        false
    }

    fn progress(&mut self, bytes: u64, events: u64, violations: u64) {
        self.console.progress(bytes, events, violations);
    }
}

pub fn check(run: &Run, input: &Input, console: &mut dyn Console) -> Result<Outcome, Error> {
    let source = Source::of(run)?;
    dump::check_or(run, &source, input, console, |input, console| {
        check_log(run, &source, input, console)
    })
}

fn check_log(
    run: &Run,
    source: &Source,
    input: &Input,
    console: &mut dyn Console,
) -> Result<Outcome, Error> {
    let mut outcome = read_finely_enough(run, source, input, console)?;
    let is_unstated = run.levels == Levels::Unstated
        && !source.spec.signals.is_filled()
        && source.spec.signals.declarations().next().is_none();
    if is_unstated && fillers_can_matter(&source.spec) {
        let warning = with_levels(run, source, input, console, &outcome);
        outcome.warnings.extend(warning);
    }
    outcome.warnings.splice(..0, source.warnings.clone());
    Ok(outcome)
}

fn read_finely_enough(
    run: &Run,
    source: &Source,
    input: &Input,
    console: &mut dyn Console,
) -> Result<Outcome, Error> {
    const REMEDY: &str = "save the log to a file, or state the finer tick";
    let mut pass = Pass::default();
    loop {
        let cause = match reading::read(run, source, input, console, &mut pass) {
            Ok(outcome) if pass.announced > 0 && outcome.verdict() != Some(Verdict::Violated) => {
                let cause = "at the finer tick of later times, the violations above are none";
                return Err(Error::new(format!("{}: {cause}: {REMEDY}", input.name)));
            }
            Ok(outcome) => return Ok(outcome),
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::BetweenTicks(cause)) => cause,
        };
        if !input.can_start_again() {
            let message = format!(
                "{}, and the pipe cannot be read again: {REMEDY}",
                cause.message
            );
            let cause = crate::log::Error { message, ..cause };
            return Err(Error::in_log(&input.name, cause));
        }
    }
}

/// Fillers repeat events. `G p` and `F p` cannot tell, unless `p` looks at another event.
fn fillers_can_matter(spec: &Spec) -> bool {
    spec.conjuncts().iter().any(|(_, formula)| {
        let mut temporals = formula.temporals();
        let is_timeless = temporals.next().is_none_or(|outer| {
            let (interval, operator) = (&outer.interval, outer.operator);
            let is_unbounded = interval.high.is_none() && interval.low.bound.number.mantissa() == 0;
            is_unbounded && !interval.low.open && !operator.is_adjacent() && !operator.is_pnueli()
        });
        let has_previous = formula.atoms().any(|it| Predicate::of(it).reads_previous());
        !is_timeless || temporals.next().is_some() || has_previous || spec.strict_start
    })
}

/// A warning, if the log records changes and levels would change a verdict.
fn with_levels(
    run: &Run,
    source: &Source,
    input: &Input,
    console: &mut dyn Console,
    plain: &Outcome,
) -> Option<String> {
    let pulses = plain.pulses_among_changes.as_ref()?;
    let option = match &pulses[..] {
        [] => "`--levels`".into(),
        _ => quoted(&format!("--pulses {}", pulses.join(","))),
    };
    let warning = |effect: String| {
        format!(
            "this log records changes, but each name was read as a pulse. As levels, {effect}: \
             pass {option}, or `--no-levels` to keep the pulses and drop this warning"
        )
    };
    // A pipe that was left early may never end.
    if input.size().is_none() && (plain.is_cut_short || !input.can_start_again()) {
        return Some(warning("they may give another verdict".into()));
    }
    let mut source = source.clone();
    source.spec.set_levels(pulses).ok()?;
    let (run, aside) = (run.clone().show(0), &mut Aside { console });
    let filled = read_finely_enough(&run, &source, input, aside).ok()?;
    let differ = |a: Option<Verdict>, b: Option<Verdict>| {
        (a? != b? && [a, b].contains(&Some(Verdict::Violated))).then_some(b?)
    };
    if let Some(verdict) = differ(plain.verdict(), filled.verdict()) {
        return Some(warning(format!("they give the verdict `{verdict}`")));
    }
    // Passes that stop at a violation have read different events.
    let pairs = plain.properties.iter().zip(&filled.properties);
    pairs.filter(|_| !run.fails_fast).find_map(|(a, b)| {
        let (name, verdict) = (quoted(&a.name), differ(a.verdict, b.verdict)?);
        Some(warning(format!("they leave {name} `{verdict}`")))
    })
}
