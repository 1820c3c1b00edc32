//! Makes a dump's calls again, on a monitor of the same requirement.

use super::evidence::Evidence;
use crate::check::tick_amount;
use crate::explain::Subject;
use crate::log::dump::{Call, Recording};
use crate::log::{Clock, Declared, Instant, Ticks};
use crate::recorder::layout::Kind;
use crate::run::findings::{Findings, Policy};
use crate::run::source::Source;
use crate::run::timeline::Timeline;
use crate::run::track::Track;
use crate::run::tracks::Tracks;
use crate::run::{Error, Outcome, Run};
use crate::{Options, log};
use mtl_core::checksum::Checksum;
use mtl_core::decimal::Decimal;
use mtl_core::syntax::{Amount, Settings, Spec};
use mtl_core::text::quoted;

pub fn check(
    run: &Run,
    source: &Source,
    recording: &Recording,
    name: &str,
    draws: bool,
) -> Result<Outcome, Error> {
    let refusal = |cause: String| Error::in_log(name, log::Error::whole(cause));
    check_options(run).map_err(refusal)?;
    let tick = tick(source, recording).map_err(refusal)?;
    let settings = Settings {
        tick,
        strict_start: run.strict_start,
    };
    let subject_of = |spec: &Spec| {
        let requirement = spec.resolve(settings).map_err(|it| source.text.error(it))?;
        Ok(Subject::new(spec, requirement, 1))
    };
    check_identity(&subject_of(&source.spec)?, recording).map_err(refusal)?;
    let (spec, settings_note) = calibrated(&source.spec, tick, recording).map_err(refusal)?;
    let subject = subject_of(&spec)?;
    let timeline = timeline(tick, recording).map_err(refusal)?;
    let policy = Policy {
        shown: run.shown,
        draws,
        is_live: false,
        by: None,
    };
    let fresh = Track::new(&subject, Options::default().capacity(run.capacity));
    let mut replay = Replay {
        recording,
        tracks: Tracks::new(fresh, false, false),
        findings: Findings::new(&subject, policy),
        evidence: Evidence::new(&subject, recording),
        fillers: Vec::new(),
    };
    for (entry, call) in (1..).zip(&recording.calls) {
        replay.call(entry, call);
    }
    // The trace went on after a frozen ring, so what is open at its end may have been answered.
    let ends_here = run.is_complete && !recording.is_frozen && !recording.is_finished();
    if ends_here {
        replay.tracks.only().watcher.finish();
        replay.tracks.only().gauges.finish();
        replay.collect(None);
    }
    let Replay {
        mut tracks,
        mut findings,
        evidence,
        ..
    } = replay;
    let is_complete = (ends_here || recording.is_finished()) && findings.events() > 0;
    findings.explain_all(&mut tracks, &timeline);
    findings.end_run(&mut tracks, is_complete, &timeline);
    let mut outcome = findings.into_outcome(run.capacity, &timeline);
    outcome.has_names = source.spec.properties.iter().any(|it| it.name.is_some());
    outcome.log_name = name.into();
    outcome.denies_untested = run.denies_untested;
    outcome.warnings.clone_from(&source.warnings);
    if outcome.events == 0 {
        (outcome.warnings).push(format!("the dump in {name} has no reports"));
    }
    evidence.conclude(&mut outcome, run.is_complete, &timeline);
    outcome.notes.extend(settings_note);
    Ok(outcome)
}

fn check_options(run: &Run) -> Result<(), String> {
    let log = &run.log;
    let given = [
        ("--by", run.by.is_some()),
        ("--clock", log.clock.is_some()),
        ("--wrap", log.wrap.is_some()),
        ("--rate", log.rate.is_some()),
        ("--each-run", log.each_run),
        ("--calibrate", !run.calibrations.is_empty()),
        ("--match", !log.matches.is_empty()),
    ];
    match given.iter().find(|(_, is_given)| *is_given) {
        Some((flag, _)) => Err(format!(
            "it has a dump, which is one trace as its monitor saw it: leave out `{flag}`, or pass \
             `--format text` to read the other lines"
        )),
        None => Ok(()),
    }
}

/// The length of the device's tick, if anything tells it.
fn tick(source: &Source, recording: &Recording) -> Result<Option<Amount>, String> {
    let stated = source.spec.tick.or(source.tick);
    match (recording.tick.map(tick_amount), stated) {
        (Some(own), Some(stated)) if own.seconds() != stated.seconds() => Err(format!(
            "the dump's tick is {own}, not {stated}: give the requirement that the firmware was built with"
        )),
        (own, _) => Ok(source.tick.or(stated).or(own)),
    }
}

/// Atoms are known only by their position, so any other requirement would misread them.
fn check_identity(subject: &Subject, recording: &Recording) -> Result<(), String> {
    let formula = subject.requirement.formula().to_string();
    let is_same = Checksum::of_unspaced(&formula) == recording.fingerprint
        && subject.automata.atoms.len() == recording.atoms
        && subject.properties() == recording.statuses.len();
    let cause = match (recording.is_filled, subject.is_filled) {
        _ if !is_same => {
            "the dump is of another requirement: give the one that the firmware was built with, \
             and `--strict-start` if it had that option"
        }
        (true, false) => {
            "the dump's monitor has levels: pass `--levels`, or `--pulses` as it had them"
        }
        (false, true) => "the dump's monitor has no levels, and this requirement has",
        _ => return Ok(()),
    };
    Err(cause.into())
}

/// The spec with the device's calibration values, and a note of those that are not the defaults.
fn calibrated(
    spec: &Spec,
    tick: Option<Amount>,
    recording: &Recording,
) -> Result<(Spec, Option<String>), String> {
    let (mut calibrated, mut told) = (spec.clone(), Vec::new());
    let mut declared = spec.calibrations();
    for &difference in &recording.calibrations {
        let (name, default) = match (declared.next(), difference) {
            (_, 0) => continue,
            (Some((name, calibration)), _) => (name, calibration.value),
            (None, _) => {
                return Err(
                    "the dump's monitor was calibrated: give the spec that declares \
                            its calibration values"
                        .into(),
                );
            }
        };
        let ticks = default.ticks(tick).map_err(|it| it.to_string())? ^ difference;
        let count = Decimal::new(ticks.into(), 0);
        let in_units = tick.and_then(|tick| Some((count.checked_mul(tick.number)?, tick.unit)));
        let (number, unit) = in_units.unwrap_or((count, None));
        let value = Amount { number, unit };
        calibrated.tick = tick;
        (calibrated.calibrate(name, value)).map_err(|it| format!("in the dump, {it}"))?;
        told.push(format!("{} = {value}", quoted(name)));
    }
    let note = (!told.is_empty()).then(|| format!("the device had {}", told.join(", ")));
    Ok((calibrated, note))
}

/// Counts in the device's ticks.
fn timeline(tick: Option<Amount>, recording: &Recording) -> Result<Timeline, String> {
    let seconds = tick.and_then(Amount::seconds);
    let ticks = Ticks {
        of_log: seconds,
        of_bounds: seconds,
    };
    let clock = Clock::new(Declared::Nothing, ticks, &[]).map_err(|it| it.message)?;
    let last = recording.calls.last().map_or(0, |call| call.time);
    if clock.unit().checked_mul(last.into()).is_none() {
        return Err(format!("the time {last} is too large"));
    }
    Ok(Timeline::of_entries(clock))
}

struct Replay<'a> {
    recording: &'a Recording,
    tracks: Tracks<'a>,
    findings: Findings<'a>,
    evidence: Evidence<'a>,
    /// Those after the latest report that differ from the event before them, with their times.
    fillers: Vec<(Instant, Vec<bool>)>,
}

impl Replay<'_> {
    fn call(&mut self, entry: u64, call: &Call) {
        let time = Instant::from(call.time);
        self.findings.count(call.kind == Kind::Report, entry, time);
        while self.fillers.first().is_some_and(|(at, _)| *at < time) {
            let (at, atoms) = self.fillers.remove(0);
            self.tracks.only().step(at, None, &atoms);
            self.collect(Some(call));
        }
        let track = self.tracks.only();
        if call.kind == Kind::Report {
            let events = self.recording.atoms_of(call);
            track.step(time, Some(entry), &events[0]);
            let changes = (time + 1..).zip(events.windows(2));
            let changes = changes.filter(|(_, pair)| pair[0] != pair[1]);
            self.fillers = changes.map(|(at, pair)| (at, pair[1].clone())).collect();
        } else {
            track.watcher.advance(time, Some(entry));
            track.gauges.advance(time);
        }
        self.collect(Some(call));
        if call.kind == Kind::Finish {
            self.tracks.only().watcher.finish();
            self.tracks.only().gauges.finish();
            self.collect(Some(call));
        }
    }

    /// Takes those of the new violations that the device's own trace is sure to have had.
    fn collect(&mut self, call: Option<&Call>) {
        let track = self.tracks.only();
        self.evidence.sift(&mut track.watcher, call);
        self.findings.collect(track, None);
    }
}
