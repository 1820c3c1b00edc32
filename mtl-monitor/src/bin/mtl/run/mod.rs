//! `mtl run`: streams a log through a monitor.
//!
//! What is found in a file is printed at its end, so a malformed file gets no verdict. What is
//! found in a pipe is printed before each wait for more.

mod report;
mod triggers;

use crate::Status;
use crate::args::Run;
use crate::diagram::Diagram;
use crate::spec::Source;
use crate::terminal::{self, Failure, Progress};
use crate::violation::{Explanation, Moment, Scale, Sighting, Subject, Watcher};
use mtl_core::syntax::Amount;
use mtl_core::text::counted;
use mtl_monitor::Options;
use mtl_monitor::log::{self, Clock, Entry, Instant, Log, Next, Ticks};
use report::Report;
use std::collections::VecDeque;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::rc::Rc;
use triggers::Triggers;

/// How many more events of a file are read before a violation is explained, so that the
/// explanation can name a late answer.
const HINDSIGHT: u64 = 2048;

pub fn run(args: &Run) -> Result<Status, Failure> {
    let common = &args.common;
    let path = match (&common.file, &common.formula, &args.trace) {
        (Some(_), Some(_), Some(_)) => {
            return Err(Failure::new("give a formula or `-f FILE`, not both"));
        }
        (Some(_), Some(path), None) => Path::new(path),
        (None, Some(_), Some(path)) => path,
        _ => {
            return Err(Failure::new(
                "give a formula or `-f FILE`, then a log or `-` for standard input",
            ));
        }
    };
    terminal::check_outputs(&args.svg, &[Some(path), common.file.as_deref()])?;
    let source = Source::load(common)?;
    let spec = &source.spec;
    // The atoms are needed to read the header, which gives the unit that the bounds need.
    let atoms = source.atoms();
    let (input, size) = open(path)?;
    let name = if path == Path::new("-") {
        "standard input".into()
    } else {
        path.display().to_string()
    };
    let placed = |error| failure(&name, error);
    let wanted = log::Wanted {
        atoms: &atoms,
        signals: &spec.signals,
        by: None,
        writes_hex: source.text().contains("0x"),
    };
    let mut log = Log::open(input, size.is_none(), &wanted, &args.log.options()).map_err(placed)?;
    let seconds = |tick: Option<Amount>| tick.and_then(Amount::seconds);
    let ticks = Ticks {
        of_log: seconds(common.tick.or(spec.tick)),
        of_bounds: seconds(spec.tick.or(common.tick)),
    };
    let bounds: Vec<_> = spec.bounds().collect();
    let clock = log.clock(ticks, &bounds).map_err(placed)?;
    let requirement = spec.resolve_with(common.strict_start, |bound| clock.ticks(bound));
    let requirement = requirement.map_err(|errors| source.failure(&errors))?;
    let subject = Subject::new(spec, &requirement, clock.scale());
    assert_eq!(subject.automata.atoms, atoms);
    let options = Options::default().capacity(args.capacity);
    let mut reading = Reading {
        args,
        name: &name,
        live: size.is_none(),
        log,
        clock,
        watcher: Watcher::new(&subject, options),
        triggers: Triggers::new(&subject, options),
        progress: Progress::new(size),
        sighted: vec![0; requirement.conjuncts.len()],
        unexplained: VecDeque::new(),
        report: Report::new(&subject, common.json, source.is_named()),
        diagram: None,
    };
    let read = reading.read();
    reading.progress.clear();
    reading.conclude(read?)
}

fn failure(name: &str, error: log::Error) -> Failure {
    let line = error.line.map(|line| format!(", line {line}"));
    Failure::new(format!(
        "{name}{}: {}",
        line.unwrap_or_default(),
        error.message
    ))
}

/// The input, and its size if it is a regular file.
fn open(path: &Path) -> Result<(Box<dyn Read>, Option<u64>), Failure> {
    let size = |path| {
        std::fs::metadata(path)
            .ok()
            .filter(|it| it.is_file())
            .map(|it| it.len())
    };
    if path == Path::new("-") {
        // Where there is no such path, a redirected file is read as a pipe would be.
        return Ok((Box::new(std::io::stdin()), size(Path::new("/dev/stdin"))));
    }
    let file = File::open(path).map_err(|error| Failure::of_file(path, error))?;
    Ok((Box::new(file), size(path)))
}

impl Scale for Clock {
    fn time(&self, instant: Instant) -> String {
        self.time(instant)
    }

    fn length(&self, length: Instant) -> String {
        self.length(length)
    }

    fn place(&self, moment: Moment) -> String {
        format!("line {} (time {})", moment.line, self.time(moment.time))
    }

    fn marks(&self, from: Instant, to: Instant, most: u128) -> Vec<Instant> {
        self.round_instants(from, to, most)
    }
}

/// Why reading stopped.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    EndOfLog,
    /// At `--fail-fast`, or because nobody reads the output.
    Early,
    /// A queue was full at this line.
    Overflow(u64),
}

/// A log on its way through the monitor.
struct Reading<'a> {
    args: &'a Run,
    name: &'a str,
    live: bool,
    log: Log,
    clock: Clock,
    watcher: Watcher<'a>,
    triggers: Triggers,
    progress: Progress,
    /// How many sightings each property had.
    sighted: Vec<u64>,
    /// Each with whether it is to be explained in full.
    unexplained: VecDeque<(Sighting, bool)>,
    report: Report<'a>,
    diagram: Option<String>,
}

impl Reading<'_> {
    fn read(&mut self) -> Result<Stop, Failure> {
        loop {
            let stop = match self.log.next().map_err(|it| failure(self.name, it))? {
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
    fn entry(
        &mut self,
        Entry {
            line,
            stamp,
            is_event,
            ..
        }: Entry,
    ) -> Result<Option<Stop>, Failure> {
        let time = self
            .clock
            .read(stamp)
            .map_err(|it| failure(self.name, log::Error::at(line, it)))?;
        let atoms = is_event.then(|| self.log.signals.report());
        let overflowed = self.watcher.step(time, line, atoms).is_err();
        if let Some(atoms) = atoms {
            self.triggers.step(time, atoms);
        }
        if self.watcher.has_news() {
            self.collect(is_event);
            if self.args.fail_fast {
                return Ok(Some(Stop::Early));
            }
        }
        if !self.unexplained.is_empty() {
            self.explain(HINDSIGHT);
        }
        Ok(overflowed.then_some(Stop::Overflow(line)))
    }

    fn wait(&mut self) -> Result<Option<Stop>, Failure> {
        if self.live {
            self.explain(0);
            if !self.progress.suspend(|| self.report.flush())? {
                return Ok(Some(Stop::Early));
            }
        }
        self.progress.show(self.log.bytes_read(), || {
            let violations = counted(self.watcher.monitor.violations().into(), "violation");
            format!(
                "{}, {violations}",
                counted(self.watcher.history.events(), "event")
            )
        });
        self.log.fill().map_err(|it| failure(self.name, it))?;
        Ok(None)
    }

    /// Takes the monitor's new violations. Past `--show`, only a pipe's are still told, briefly.
    fn collect(&mut self, at_event: bool) {
        let mut values = None;
        for mut sighting in self.watcher.sightings() {
            let sighted = &mut self.sighted[sighting.conjunct];
            *sighted += 1;
            let in_full = *sighted <= self.args.show;
            if in_full && at_event {
                let values = values.get_or_insert_with(|| Rc::new(self.log.signals.values()));
                sighting.values = Some(values.clone());
            }
            let is_drawn = *sighted == 1 && self.args.svg.is_some();
            if in_full || is_drawn || (self.live && self.args.show > 0) {
                self.unexplained.push_back((sighting, in_full));
            }
        }
    }

    /// Explains the violations that were found at least this many events ago.
    fn explain(&mut self, age: u64) {
        let events = self.watcher.history.events();
        while self
            .unexplained
            .front()
            .is_some_and(|(it, _)| events - it.events >= age)
        {
            let Some((sighting, in_full)) = self.unexplained.pop_front() else {
                break;
            };
            let explained = || self.watcher.explain(&sighting, &self.clock);
            if let Some(path) = self.args.svg.as_ref().filter(|_| self.diagram.is_none()) {
                let diagram = Diagram::of_violation(&self.watcher, &explained(), &self.clock).svg();
                if self.live {
                    // A pipe may never end. If this fails, so does the write that follows an end.
                    _ = terminal::write_file(path, &diagram);
                }
                self.diagram = Some(diagram);
            }
            if in_full {
                self.report.add(&explained(), &self.clock);
            } else if self.live && self.args.show > 0 {
                self.report
                    .mention(&Explanation::brief(&sighting), &self.clock);
            }
        }
    }

    fn conclude(mut self, mut stop: Stop) -> Result<Status, Failure> {
        let last = self.watcher.history.moments.last().copied();
        let complete = self.args.fin && stop == Stop::EndOfLog;
        match last {
            None if complete => {
                return Err(failure(
                    self.name,
                    log::Error::whole("the log has no events"),
                ));
            }
            None => terminal::warn(&format!("{} has no events", self.name)),
            Some(last) if complete => {
                if self.watcher.finish().is_err() {
                    stop = Stop::Overflow(last.line);
                }
                self.triggers.finish();
                self.collect(false);
            }
            Some(_) => {}
        }
        self.explain(0);
        if stop == Stop::EndOfLog {
            self.log.warnings().iter().for_each(|it| terminal::warn(it));
            self.log
                .notes()
                .iter()
                .for_each(|it| eprintln!("note: {it}"));
        }
        if let Some(path) = &self.args.svg {
            let end = || Diagram::of_end(&self.watcher, &self.clock).svg();
            terminal::write_file(path, &self.diagram.take().unwrap_or_else(end))?;
        }
        let overflow = match stop {
            Stop::Overflow(line) => Some(format!(
                "at line {line}, more than {} events waited in one queue: raise `--capacity`",
                self.args.capacity
            )),
            _ => None,
        };
        self.report
            .conclude(&self.watcher, &self.triggers, &self.clock, overflow)
    }
}
