//! One trace on its way through its monitor: the whole log, or the rows with one key.

use super::findings::Findings;
use super::gauges::Gauges;
use crate::Options;
use crate::explain::{Subject, Watcher};
use crate::log::{Instant, Memory, Signals};
use mtl_core::data::Predicate;
use std::ops::Range;

#[derive(Clone)]
pub struct Track<'a> {
    /// Its place among the [`Tracks`](super::tracks::Tracks).
    pub slot: usize,
    pub key: Option<String>,
    pub watcher: Watcher<'a>,
    pub gauges: Gauges,
    /// How many of its violations wait to be explained.
    pub unexplained: usize,
    /// With a key, the values that its last event left. They are in the signals during a call.
    memory: Memory,
    /// How many fillers in a row can differ from the event before them.
    settling: Instant,
    /// The times of those that are still to come.
    unsettled: Range<Instant>,
}

impl<'a> Track<'a> {
    pub fn new(subject: &'a Subject, options: Options) -> Self {
        let predicates: Vec<_> = subject.automata.atoms.iter().map(Predicate::of).collect();
        let has_previous = predicates.iter().any(Predicate::reads_previous);
        Self {
            slot: 0,
            key: None,
            watcher: Watcher::new(subject, options),
            gauges: Gauges::new(subject, options),
            unexplained: 0,
            memory: Memory::default(),
            // Pulses end in the first filler, and `prev` catches up in the second.
            settling: match subject.is_filled {
                true => 1 + Instant::from(has_previous),
                false => 0,
            },
            unsettled: 0..0,
        }
    }

    /// Reads the entry that the signals hold as its next event.
    #[inline(always)]
    pub fn report(
        &mut self,
        time: Instant,
        line: u64,
        signals: &mut Signals,
        findings: &mut Findings,
    ) {
        self.swap_memory(signals);
        if !self.unsettled.is_empty() {
            self.fill(time, signals, findings);
        }
        self.step(time, Some(line), signals.report());
        findings.collect(self, Some(signals));
        if self.settling > 0 {
            self.unsettled = time.saturating_add(1)..time.saturating_add(1 + self.settling);
        }
        self.swap_memory(signals);
    }

    /// Takes in that no event before `now` will come.
    pub fn advance(
        &mut self,
        now: Instant,
        line: Option<u64>,
        signals: &mut Signals,
        findings: &mut Findings,
    ) {
        self.swap_memory(signals);
        self.fill(now, signals, findings);
        self.watcher.advance(now, line);
        self.swap_memory(signals);
        self.gauges.advance(now);
        findings.collect(self, None);
    }

    pub fn finish(&mut self, findings: &mut Findings) {
        self.watcher.finish();
        self.gauges.finish();
        findings.collect(self, None);
    }

    #[inline]
    fn swap_memory(&mut self, signals: &mut Signals) {
        if self.key.is_some() {
            signals.swap_memory(&mut self.memory);
        }
    }

    /// Passes the fillers before `now` that change an atom. The monitor makes the others itself.
    fn fill(&mut self, now: Instant, signals: &mut Signals, findings: &mut Findings) {
        for time in self.unsettled.start..self.unsettled.end.min(now) {
            self.unsettled.start += 1;
            let (atoms, history) = (signals.fill(), &self.watcher.history);
            if atoms != history.atoms(history.rows.len() - 1) {
                self.step(time, None, atoms);
                findings.collect(self, Some(signals));
            }
        }
    }

    /// Reads an event whose atoms are known. A filler has no line.
    #[inline]
    pub fn step(&mut self, time: Instant, line: Option<u64>, atoms: &[bool]) {
        self.gauges.step(time, line, atoms);
        self.watcher.step(time, line, atoms);
    }
}
