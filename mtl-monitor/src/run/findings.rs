//! Gathers what the monitors find, and explains the violations that are to be shown.

use super::closest_call::ClosestCall;
use super::gauges::Count;
use super::outcome::{OpenTrigger, Period};
use super::timeline::Timeline;
use super::track::Track;
use super::tracks::Tracks;
use super::{Explanation, Outcome, Property, json};
use crate::Verdict;
use crate::diagram::Diagram;
use crate::explain::{Account, Scale, Sighting, Subject};
use crate::log::{Instant, Signals};
use mtl_core::text::quoted;
use std::collections::VecDeque;
use std::rc::Rc;

/// How many more entries of a file are read before a violation is explained, so that the
/// explanation can name a late answer.
const HINDSIGHT: u64 = 2048;

pub struct Policy {
    /// How many violations of each property are explained. Past that, a pipe's are told briefly.
    pub shown: u64,
    pub draws: bool,
    pub is_live: bool,
    /// The column of the keys.
    pub by: Option<String>,
}

/// What has been found in a pipe since it was last asked for.
#[derive(Default)]
pub struct News {
    pub violations: Vec<Explanation>,
    pub diagram: Option<String>,
}

struct Unexplained {
    sighting: Sighting,
    slot: usize,
    /// How many entries had been read.
    entry: u64,
    in_full: bool,
}

pub struct Findings<'a> {
    subject: &'a Subject,
    pub policy: Policy,
    /// The sums over the traces that have ended.
    outcome: Outcome,
    entries: u64,
    /// That of the latest entry.
    pub line: u64,
    /// Where a queue was first full, and whether each property has had one.
    overflow_line: Option<u64>,
    blinded: Vec<bool>,
    /// The times of the first and the latest event since the device started.
    span: Option<(Instant, Instant)>,
    /// How many sightings each property had, and all of them.
    sighted: Vec<u64>,
    all_sighted: u64,
    unexplained: VecDeque<Unexplained>,
    has_drawn_violation: bool,
    news: News,
}

impl<'a> Findings<'a> {
    pub fn new(subject: &'a Subject, policy: Policy) -> Self {
        let properties = (0..subject.properties()).map(|it| Property::new(subject.name(it)));
        Self {
            subject,
            policy,
            outcome: Outcome::new(properties.collect()),
            entries: 0,
            line: 0,
            overflow_line: None,
            blinded: vec![false; subject.properties()],
            span: None,
            sighted: vec![0; subject.properties()],
            all_sighted: 0,
            unexplained: VecDeque::new(),
            has_drawn_violation: false,
            news: News::default(),
        }
    }

    #[inline]
    pub fn count(&mut self, is_event: bool, line: u64, time: Instant) {
        self.line = line;
        self.entries += 1;
        if is_event {
            self.outcome.events += 1;
            self.span.get_or_insert((time, time)).1 = time;
        }
    }

    pub fn entries(&self) -> u64 {
        self.entries
    }

    pub fn events(&self) -> u64 {
        self.outcome.events
    }

    /// The violations so far. Those that one call finds of a property count as one.
    #[inline]
    pub fn sightings(&self) -> u64 {
        self.all_sighted
    }

    /// Whether the trace is filled, and its latest event is at this time.
    pub fn is_filled_through(&self, time: Instant) -> bool {
        self.subject.is_filled && self.span.is_some_and(|(_, latest)| latest == time)
    }

    /// Takes a trace's new violations. The `signals` are given if they hold its latest event.
    #[inline]
    pub fn collect(&mut self, track: &mut Track, signals: Option<&Signals>) {
        if track.watcher.has_news() {
            self.collect_violations(track, signals);
        }
        if track.watcher.has_overflowed {
            self.overflow_line.get_or_insert(self.line);
            for (conjunct, is_blind) in self.blinded.iter_mut().enumerate() {
                *is_blind |= track.watcher.monitor.report(conjunct).overflowed;
            }
        }
    }

    /// Whether every property has had a full queue, so that reading on is of no use.
    #[inline]
    pub fn is_blind(&self) -> bool {
        self.overflow_line.is_some() && !self.blinded.contains(&false)
    }

    fn collect_violations(&mut self, track: &mut Track, signals: Option<&Signals>) {
        let (policy, mut values) = (&self.policy, None);
        for mut sighting in track.watcher.sightings() {
            self.all_sighted += 1;
            self.sighted[sighting.conjunct] += 1;
            let in_full = self.sighted[sighting.conjunct] <= policy.shown;
            let is_drawn = policy.draws && self.all_sighted == 1;
            if let Some(signals) = signals.filter(|_| in_full || is_drawn) {
                let values = values.get_or_insert_with(|| Rc::new(signals.values()));
                sighting.values = Some(values.clone());
            }
            if in_full || is_drawn || (policy.is_live && policy.shown > 0) {
                track.unexplained += 1;
                self.unexplained.push_back(Unexplained {
                    sighting,
                    slot: track.slot,
                    entry: self.entries,
                    in_full,
                });
            }
        }
    }

    /// Explains the violations that have had enough hindsight.
    #[inline]
    pub fn explain_old(&mut self, tracks: &mut Tracks, timeline: &Timeline) {
        while (self.unexplained.front()).is_some_and(|it| self.entries - it.entry >= HINDSIGHT) {
            self.explain_next(tracks, timeline);
        }
    }

    pub fn explain_all(&mut self, tracks: &mut Tracks, timeline: &Timeline) {
        while !self.unexplained.is_empty() {
            self.explain_next(tracks, timeline);
        }
    }

    fn explain_next(&mut self, tracks: &mut Tracks, timeline: &Timeline) {
        let Some(next) = self.unexplained.pop_front() else {
            return;
        };
        let (track, sighting) = (tracks.in_slot(next.slot), &next.sighting);
        track.unexplained -= 1;
        let draws = self.policy.draws && !self.has_drawn_violation;
        let account = match next.in_full || draws {
            true => track.watcher.explain(sighting, timeline),
            false => Account::brief(sighting),
        };
        let name = self.subject.name(sighting.conjunct);
        let lines = account.lines(&(quoted(name) + &self.whose(track)), timeline);
        if draws {
            let diagram = Diagram::of_violation(&track.watcher, &account, lines.clone(), timeline);
            self.outcome.svg = diagram.svg();
            self.news.diagram = self.policy.is_live.then(|| self.outcome.svg.clone());
            self.has_drawn_violation = true;
        }
        if self.policy.shown == 0 {
            return;
        }
        let explanation = Explanation {
            property: name.into(),
            conjunct: sighting.conjunct,
            line: account.trigger.and_then(|it| it.line),
            text: lines.join("\n"),
            json: (next.in_full).then(|| json::violation(name, track, &account, timeline)),
            entry: next.entry,
        };
        self.outcome.told += 1;
        if self.policy.is_live {
            self.news.violations.push(explanation.clone());
        }
        if next.in_full {
            self.outcome.explanations.push(explanation);
        }
    }

    /// As in ` for id 7`, or nothing without keys.
    fn whose(&self, track: &Track) -> String {
        match (&self.policy.by, &track.key) {
            (Some(column), Some(key)) => format!(" for {} {}", quoted(column), quoted(key)),
            _ => String::new(),
        }
    }

    pub fn take_news(&mut self) -> News {
        std::mem::take(&mut self.news)
    }

    /// Adds up a trace that no later event can affect. Whatever the log's end says of the other
    /// traces also holds of it, so it has no say in a verdict unless it was violated.
    pub fn retire(&mut self, track: &Track, timeline: &Timeline) {
        let whose = self.whose(track);
        for (conjunct, property) in self.outcome.properties.iter_mut().enumerate() {
            property.violations += track.watcher.monitor.report(conjunct).violations;
            let counts = [property.triggers, track.gauges.triggers(conjunct)];
            property.triggers = counts.into_iter().flatten().reduce(Count::plus);
            for (index, deadline) in track.gauges.deadlines(conjunct).enumerate() {
                if index == property.closest_calls.len() {
                    property.closest_calls.push(ClosestCall::NoneYet);
                }
                property.closest_calls[index].include(deadline, track, &whose, timeline);
            }
        }
    }

    /// Adds up all traces, at the end of the log or at a reboot.
    pub fn end_run(&mut self, tracks: &mut Tracks, is_complete: bool, timeline: &Timeline) {
        let mut ended = tracks.take_all();
        ended.sort_by_key(|track| track.watcher.history.rows.last().map(|it| it.time));
        let mut are_satisfied = vec![is_complete || !ended.is_empty(); self.sighted.len()];
        for track in &ended {
            self.retire(track, timeline);
            let (watcher, whose) = (&track.watcher, self.whose(track));
            for (conjunct, waiting) in watcher.waiting().into_iter().enumerate() {
                let verdict = watcher.monitor.report(conjunct).verdict;
                are_satisfied[conjunct] &= verdict == Verdict::Satisfied;
                let open = &mut self.outcome.properties[conjunct].open;
                if let Some(time) = waiting.filter(|_| open.is_none()) {
                    let place = match watcher.history.only_row_at(time) {
                        Some(only) => timeline.place(only),
                        None => format!("time {}", timeline.time(time)),
                    };
                    let (whose, time) = (whose.clone(), timeline.number(time));
                    *open = Some(OpenTrigger { whose, place, time });
                }
            }
        }
        // A key that has not come yet could still violate any property.
        let is_final = is_complete || self.policy.by.is_none();
        for (property, is_satisfied) in self.outcome.properties.iter_mut().zip(are_satisfied) {
            if !(is_satisfied && is_final) {
                property.verdict = Some(Verdict::Pending);
            }
        }
        if self.policy.draws && !self.has_drawn_violation {
            let watcher = &ended.last().unwrap_or(tracks.fresh()).watcher;
            self.outcome.svg = Diagram::of_end(watcher, timeline).svg();
        }
        self.outcome
            .runs
            .extend(self.span.take().map(|(first, last)| Period {
                from: timeline.time(first),
                to: timeline.time(last),
            }));
    }

    pub fn into_outcome(self, capacity: usize, timeline: &Timeline) -> Outcome {
        let mut outcome = self.outcome;
        for (property, is_blind) in outcome.properties.iter_mut().zip(self.blinded) {
            if property.violations > 0 {
                property.verdict = Some(Verdict::Violated);
            } else if is_blind {
                property.verdict = None;
            } else {
                continue;
            }
            // Margins say little of a property that did not hold.
            property.closest_calls.clear();
        }
        outcome.overflow = self.overflow_line.map(|line| {
            format!(
                "at line {line}, more than {capacity} events waited in one queue: \
                 raise `--capacity`"
            )
        });
        outcome.counts_seconds = timeline.clock.counts_seconds();
        outcome.fill_step = self.subject.is_filled.then(|| timeline.length(1));
        outcome
    }
}
