//! One pass over a log: streams its entries through the monitors.
//!
//! What is found in a file is told at its end, so a malformed file gets no verdict. What is found
//! in a pipe is announced before each wait for more.

use super::findings::{Findings, Policy};
use super::source::Source;
use super::timeline::Timeline;
use super::track::Track;
use super::tracks::Tracks;
use super::{Console, Error, Input, Outcome, Run};
use crate::Options;
use crate::explain::{Scale, Subject};
use crate::log::{self, Entry, Instant, Log, Memory, Missing, Next, Ticks, Wanted};
use mtl_core::syntax::Amount;
use mtl_core::text::{counted, quoted};

/// What one pass hands on to the next.
#[derive(Default)]
pub struct Pass {
    /// The step between fillers that the times so far need.
    step: Option<Instant>,
    /// How many entries had been read when violations were last announced.
    pub announced: u64,
}

/// Why a pass gave no outcome.
pub enum Halt {
    Failed(Error),
    /// The next [`Pass`] has a finer step.
    BetweenTicks(log::Error),
}

/// Why reading stopped.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    EndOfLog,
    /// At the first violation, with every queue full, or because nobody reads the output.
    Early,
}

pub fn read(
    run: &Run,
    source: &Source,
    input: &Input,
    console: &mut dyn Console,
    pass: &mut Pass,
) -> Result<Outcome, Halt> {
    let placed = |error| Halt::Failed(Error::in_log(&input.name, error));
    let (spec, is_live) = (&source.spec, input.size().is_none());
    // The atoms are needed to read the header, which gives the unit that the bounds need.
    let wanted = Wanted {
        atoms: &source.atoms(),
        signals: &spec.signals,
        by: run.by.as_deref(),
        writes_hex: source.text.content.contains("0x"),
    };
    let bytes = (input.start()).map_err(|cause| placed(log::Error::whole(cause.to_string())))?;
    let mut log = Log::open(bytes, is_live, &wanted, &run.log).map_err(placed)?;
    let timeline = timeline(source, &mut log, pass).map_err(placed)?;
    let requirement = spec.resolve_with(run.strict_start, |bound| timeline.ticks(bound));
    let requirement = requirement.map_err(|it| Halt::Failed(source.text.error(it)))?;
    let subject = Subject::new(spec, requirement, timeline.scale());
    assert_eq!(subject.automata.atoms, wanted.atoms);
    let policy = Policy {
        shown: run.shown,
        draws: console.wants_diagram(),
        is_live,
        by: run.by.clone(),
    };
    let fresh = Track::new(&subject, Options::default().capacity(run.capacity));
    let mut reading = Reading {
        tracks: Tracks::new(
            fresh,
            run.by.is_some(),
            run.log.missing == Some(Missing::Hold),
        ),
        findings: Findings::new(&subject, policy),
        run,
        source,
        name: &input.name,
        console,
        pass,
        log,
        timeline,
        now: 0,
        keyless: 0,
    };
    let stop = reading.read()?;
    reading.conclude(stop)
}

fn timeline(source: &Source, log: &mut Log, pass: &Pass) -> Result<Timeline, log::Error> {
    let spec = &source.spec;
    let ticks = Ticks {
        of_log: source.tick.or(spec.tick).and_then(Amount::seconds),
        of_bounds: spec.tick.or(source.tick).and_then(Amount::seconds),
    };
    let bounds: Vec<_> = spec.bounds().collect();
    let clock = log.clock(ticks, &bounds)?;
    Ok(match spec.signals.is_filled() {
        true => Timeline::filled(clock, &bounds, pass.step),
        false => Timeline::unfilled(clock),
    })
}

struct Reading<'a> {
    run: &'a Run,
    source: &'a Source,
    name: &'a str,
    console: &'a mut dyn Console,
    pass: &'a mut Pass,
    log: Log,
    timeline: Timeline,
    tracks: Tracks<'a>,
    findings: Findings<'a>,
    /// The time of the latest entry.
    now: Instant,
    /// How many events had no value in the column that tells the traces apart.
    keyless: u64,
}

impl Reading<'_> {
    fn failed(&self, error: log::Error) -> Halt {
        Halt::Failed(Error::in_log(self.name, error))
    }

    #[inline]
    fn has_seen_enough(&self) -> bool {
        (self.run.fails_fast && self.findings.sightings() > 0) || self.findings.is_blind()
    }

    fn read(&mut self) -> Result<Stop, Halt> {
        loop {
            let stop = match self.log.next().map_err(|it| self.failed(it))? {
                Next::Ready(entry) => self.entry(entry)?,
                Next::Drained => self.wait()?,
                Next::End => Some(Stop::EndOfLog),
            };
            if let Some(stop) = stop {
                return Ok(stop);
            }
        }
    }

    #[inline]
    fn entry(&mut self, entry: Entry) -> Result<Option<Stop>, Halt> {
        if entry.restarts {
            self.restart()?;
        }
        let line = entry.line;
        let instant = self.timeline.clock.read(entry.stamp);
        let instant = instant.map_err(|cause| self.failed(log::Error::at(line, cause)))?;
        let time = match entry.is_event {
            true => (self.timeline.of_event(instant))
                .map_err(|step| self.between_ticks(line, instant, step))?,
            false => self.timeline.not_before(instant),
        };
        self.now = time;
        self.findings.count(entry.is_event, line, time);
        let (signals, findings) = (&mut self.log.signals, &mut self.findings);
        if self.tracks.is_keyed() {
            self.keyed_entry(entry.is_event)
        } else if entry.is_event {
            self.tracks.only().report(time, line, signals, findings)
        } else {
            self.tracks
                .only()
                .advance(time, Some(line), signals, findings)
        };
        self.findings.explain_old(&mut self.tracks, &self.timeline);
        Ok(self.has_seen_enough().then_some(Stop::Early))
    }

    /// Gives an event to its key's trace, and lets time pass for some of the others.
    fn keyed_entry(&mut self, is_event: bool) {
        let (signals, findings) = (&mut self.log.signals, &mut self.findings);
        let (time, line) = (self.now, findings.line);
        match signals.key() {
            _ if !is_event => {}
            key if key.is_empty() => self.keyless += 1,
            key => self
                .tracks
                .of_key(key)
                .report(time, line, signals, findings),
        }
        (self.tracks).advance_some(time, line, signals, findings, &self.timeline);
    }

    #[cold]
    fn between_ticks(&mut self, line: u64, instant: Instant, step: Instant) -> Halt {
        self.pass.step = Some(step);
        let (time, tick) = (self.timeline.clock.time(instant), self.timeline.length(1));
        let cause = format!("the time {time} is between two ticks of {tick}");
        Halt::BetweenTicks(log::Error::at(line, cause))
    }

    /// Ends the traces of a device that has rebooted.
    #[cold]
    fn restart(&mut self) -> Result<(), Halt> {
        self.end_traces(self.run.is_complete);
        self.log.signals.swap_memory(&mut Memory::default());
        self.timeline =
            timeline(self.source, &mut self.log, self.pass).map_err(|it| self.failed(it))?;
        Ok(())
    }

    fn wait(&mut self) -> Result<Option<Stop>, Halt> {
        if self.findings.policy.is_live {
            self.catch_up();
            self.findings.explain_all(&mut self.tracks, &self.timeline);
            if !self.announce() || self.has_seen_enough() {
                return Ok(Some(Stop::Early));
            }
        }
        let (events, violations) = (self.findings.events(), self.findings.sightings());
        (self.console).progress(self.log.bytes_read(), events, violations);
        self.log.fill().map_err(|it| self.failed(it))?;
        Ok(None)
    }

    /// Brings each key's trace up to the log's time.
    fn catch_up(&mut self) {
        let (signals, findings) = (&mut self.log.signals, &mut self.findings);
        if self.tracks.is_keyed() {
            (self.tracks).advance_all(self.now, Some(findings.line), signals, findings);
        }
    }

    /// Passes on what is new, and says whether anyone still listens.
    fn announce(&mut self) -> bool {
        let mut news = self.findings.take_news();
        if let Some(svg) = news.diagram {
            self.console.draw(&svg);
        }
        // An earlier pass has told of those before.
        news.violations.retain(|it| it.entry > self.pass.announced);
        if news.violations.is_empty() {
            return true;
        }
        self.pass.announced = self.findings.entries();
        self.console.announce(&news.violations)
    }

    fn end_traces(&mut self, are_complete: bool) {
        self.catch_up();
        let (signals, findings) = (&mut self.log.signals, &mut self.findings);
        if self.tracks.is_keyed() && findings.is_filled_through(self.now) {
            // Every key's levels are known at the last event, whichever key that has.
            let after = self.now.saturating_add(1);
            self.tracks.advance_all(after, None, signals, findings);
        }
        if are_complete {
            self.tracks.finish_all(findings);
        }
        findings.explain_all(&mut self.tracks, &self.timeline);
        findings.end_run(&mut self.tracks, are_complete, &self.timeline);
    }

    fn conclude(mut self, stop: Stop) -> Result<Outcome, Halt> {
        let is_complete = self.run.is_complete && stop == Stop::EndOfLog;
        let mut warnings = Vec::new();
        if self.findings.events() == 0 {
            if is_complete {
                return Err(self.failed(log::Error::whole("the log has no events")));
            }
            warnings.push(format!("{} has no events", self.name));
        }
        if let Some(column) = self.run.by.as_deref().filter(|_| self.keyless > 0) {
            let (events, column) = (counted(self.keyless, "event"), quoted(column));
            if self.keyless == self.findings.events() {
                let cause = format!("no event has a value for {column}: check `--by`");
                return Err(self.failed(log::Error::whole(cause)));
            }
            warnings.push(format!("no monitor saw the {events} without {column}"));
        }
        self.end_traces(is_complete);
        if self.findings.policy.is_live {
            self.announce();
        }
        let mut outcome = self
            .findings
            .into_outcome(self.run.capacity, &self.timeline);
        if stop == Stop::EndOfLog {
            warnings.extend(self.log.warnings());
            outcome.unseen = self.log.unseen();
        }
        let mut properties = self.source.spec.properties.iter();
        outcome.has_names = properties.any(|property| property.name.is_some());
        outcome.log_name = self.name.into();
        outcome.warnings = warnings;
        outcome.notes = self.log.notes();
        outcome.is_cut_short = stop != Stop::EndOfLog;
        outcome.denies_untested = self.run.denies_untested;
        outcome.pulses_among_changes = self.log.records_changes().then(|| self.log.pulses());
        Ok(outcome)
    }
}
