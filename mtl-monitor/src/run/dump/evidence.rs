//! Decides what a ring shows that has lost the start of its trace, or its end.
//!
//! A replay takes the ring for a whole trace, so it can find violations that never were: an `ack`
//! whose `req` is lost. It can also miss some: a `req` that is lost and was never answered. The
//! dump says in which calls the device found each property violated, and what it made of each in
//! the end. That settles both.

use crate::Verdict;
use crate::explain::{Scale, Subject, Watcher};
use crate::log::Instant;
use crate::log::dump::{Call, Recording};
use crate::recorder::layout::Kind;
use crate::run::Outcome;
use mtl_core::syntax::{Formula, Operator, Temporal};
use mtl_core::table::Direction;
use mtl_core::text::{counted, quoted};

pub struct Evidence<'a> {
    subject: &'a Subject,
    recording: &'a Recording,
    /// The times of the ring's reports.
    reports: Vec<Instant>,
    tallies: Vec<Tally>,
}

/// What the replay has found of one property.
#[derive(Clone, Default)]
struct Tally {
    /// The monitor's count of violations, and how many of those stand.
    seen: u64,
    standing: u64,
    /// Whether one stands only because the device found it too.
    needed_device: bool,
}

impl<'a> Evidence<'a> {
    pub fn new(subject: &'a Subject, recording: &'a Recording) -> Self {
        let reports = recording.calls.iter().filter(|it| it.kind == Kind::Report);
        Self {
            subject,
            recording,
            reports: reports.map(|call| call.time.into()).collect(),
            tallies: vec![Tally::default(); subject.properties()],
        }
    }

    /// Dismisses each new violation that may be due only to the reports that are lost.
    pub fn sift(&mut self, watcher: &mut Watcher, call: Option<&Call>) {
        if !watcher.has_news() {
            return;
        }
        for property in 0..self.tallies.len() {
            let report = watcher.monitor.report(property);
            let new = report.violations - self.tallies[property].seen;
            let Some(latest) = report.latest.filter(|_| new > 0) else {
                continue;
            };
            let is_sure = self.has_all_before(property, latest.triggered);
            let tally = &mut self.tallies[property];
            tally.seen = report.violations;
            if !self.recording.has_lost_start {
                tally.standing += new;
            } else if is_sure || call.is_some_and(|call| call.has_failed(property)) {
                // Only the latest trigger is known, so only that one is sure.
                tally.standing += 1;
                tally.needed_device |= !is_sure;
            } else {
                watcher.dismiss(property);
            }
        }
    }

    /// Whether the ring has every event that the demand of a trigger at this time can look back to.
    fn has_all_before(&self, property: usize, triggered: Instant) -> bool {
        let parts = self.subject.property(property).formula.conjuncts();
        parts.into_iter().all(|part| match part {
            Formula::Temporal(outer) if outer.operator == Operator::Globally => {
                outer.interval.is_any() && self.has_past_of(&outer.operands[0], triggered)
            }
            // Any other property is about the first event.
            _ => false,
        })
    }

    fn has_past_of(&self, body: &Formula, time: Instant) -> bool {
        let is_past = |it: &&Temporal| it.operator.direction() == Direction::Past;
        let past: Vec<_> = body.temporals().filter(is_past).collect();
        // Stepping back for each past operator in turn covers any way in which they nest.
        let earliest = (0..past.len().min(body.depth())).try_fold(time, |from, _| {
            (past.iter()).try_fold(from, |least, it| Some(least.min(self.reach(it, from)?)))
        });
        // A lost report may share the time of the first one.
        past.is_empty() || earliest > self.reports.first().copied()
    }

    /// The earliest time that a past operator can read from this one, if there is a bound.
    fn reach(&self, temporal: &Temporal, from: Instant) -> Option<Instant> {
        match (temporal.operator.is_adjacent(), self.subject.is_filled) {
            (true, true) => from.checked_sub(1),
            (true, false) => {
                let earlier = self.reports.partition_point(|&time| time < from);
                self.reports[..earlier].last().copied()
            }
            (false, _) => from.checked_sub(temporal.interval.high?.bound.into()),
        }
    }

    /// Joins the replay's outcome with the device's own. `is_complete` is the user's word that the
    /// trace ended with the dump.
    pub fn conclude(&self, outcome: &mut Outcome, is_complete: bool, scale: &dyn Scale) {
        let recording = self.recording;
        let is_whole = !recording.has_lost_start && !recording.is_frozen;
        let lacks_ending = is_complete && !recording.is_finished();
        let mut unknown = Vec::new();
        for (at, (property, tally)) in outcome.properties.iter_mut().zip(&self.tallies).enumerate()
        {
            let (name, status) = (quoted(&property.name), recording.statuses[at]);
            let found = (1..)
                .zip(&recording.calls)
                .filter(|(_, it)| it.has_failed(at));
            let found: Vec<_> = found.collect();
            let is_violated = !found.is_empty() || status == Ok(Verdict::Violated);
            let lacks_some = recording.has_lost_start && tally.standing < found.len() as u64;
            if (is_violated && tally.standing == 0) || lacks_some {
                outcome
                    .warnings
                    .push(self.unshown(&name, found.first(), scale));
            }
            if tally.needed_device {
                outcome.warnings.push(format!(
                    "the device found {name} violated too, but that may depend on reports that the \
                     ring has lost: the explanation knows only those that it has"
                ));
            }
            property.violations = tally.standing.max(is_violated.into());
            property.verdict = match status {
                _ if property.violations > 0 => Some(Verdict::Violated),
                _ if is_whole => property.verdict,
                Err(_) => {
                    unknown.push(format!("the device had a full queue for {name}"));
                    None
                }
                Ok(Verdict::Pending) if lacks_ending => {
                    unknown.push(format!("the device did not `finish` {name}"));
                    None
                }
                Ok(verdict) => Some(verdict),
            };
            let needs_lost = recording.has_lost_start && !self.has_all_before(at, Instant::MAX);
            if recording.is_frozen || needs_lost {
                property.open = None;
            }
            if property.violations > 0 || needs_lost {
                property.closest_calls.clear();
            }
            if is_whole && status.is_err() {
                let warning =
                    format!("the device had a full queue for {name}, and judged no further");
                outcome.warnings.push(warning);
            }
        }
        if !unknown.is_empty() {
            let causes = unknown.join("; ");
            outcome.overflow = Some(format!(
                "{causes}, and the ring has only a part of the trace"
            ));
        }
        outcome.notes = self.notes();
    }

    /// Says that the device found a violation which the replay did not.
    fn unshown(&self, name: &str, first: Option<&(u64, &Call)>, scale: &dyn Scale) -> String {
        let place = first.map_or(String::new(), |(entry, call)| {
            format!(" at entry {entry} (time {})", scale.time(call.time.into()))
        });
        let cause = match (self.recording.has_lost_start, self.recording.is_frozen) {
            (false, true) if first.is_none() => {
                "the ring has lost what the verdict needs, since it froze before that: raise `freeze`"
            }
            (true, true) if first.is_none() => {
                "the ring has lost what the verdict needs: raise `freeze` or `recorder`"
            }
            (true, true) => "the ring has lost what the verdict needs: raise `recorder`",
            (true, false) => {
                "the ring has lost what the verdict needs: raise `recorder`, or add `freeze`"
            }
            (false, _) => "the reports alone do not show that: was the property reset?",
        };
        format!("the device found {name} violated{place}, but {cause}")
    }

    fn notes(&self) -> Vec<String> {
        let recording = self.recording;
        let lack = match (recording.has_lost_start, recording.is_frozen) {
            (false, false) => return Vec::new(),
            (true, false) => "has lost the start of the trace",
            (false, true) => "froze after a violation",
            (true, true) => "has lost the start of the trace, and froze after a violation",
        };
        let count = counted(recording.violations.into(), "violation");
        vec![format!(
            "the ring {lack}; the device had counted {count} in all"
        )]
    }
}
