//! The traces that are being monitored: one, or with `--by` one for each key.

use super::findings::Findings;
use super::timeline::Timeline;
use super::track::Track;
use crate::explain::Subject;
use crate::log::{Instant, Signals};
use mtl_core::data::Predicate;
use mtl_core::syntax::{Formula, Operator};
use std::collections::{HashMap, VecDeque};

/// How many traces learn the time at each entry. They take turns, so many keys cost no more.
const TURNS: usize = 8;

pub struct Tracks<'a> {
    fresh: Track<'a>,
    is_keyed: bool,
    /// Some may be vacant.
    slots: Vec<Track<'a>>,
    vacant: Vec<usize>,
    /// The slots in use, in the order of their turns.
    turns: VecDeque<usize>,
    keys: HashMap<String, usize>,
    /// After this long without an event, a trace is as good as new.
    horizon: Option<Instant>,
}

impl<'a> Tracks<'a> {
    /// `holds_values` says that an empty cell repeats the last value.
    pub fn new(fresh: Track<'a>, is_keyed: bool, holds_values: bool) -> Self {
        let mut tracks = Self {
            horizon: horizon(fresh.watcher.subject).filter(|_| !holds_values),
            fresh,
            is_keyed,
            slots: Vec::new(),
            vacant: Vec::new(),
            turns: VecDeque::new(),
            keys: HashMap::new(),
        };
        tracks.take_all();
        tracks
    }

    #[inline]
    pub fn is_keyed(&self) -> bool {
        self.is_keyed
    }

    /// The trace of a log without keys.
    #[inline]
    pub fn only(&mut self) -> &mut Track<'a> {
        &mut self.slots[0]
    }

    /// A trace without events.
    pub fn fresh(&self) -> &Track<'a> {
        &self.fresh
    }

    pub fn in_slot(&mut self, slot: usize) -> &mut Track<'a> {
        &mut self.slots[slot]
    }

    pub fn of_key(&mut self, key: String) -> &mut Track<'a> {
        let slot = match self.keys.get(&key) {
            Some(&slot) => slot,
            None => {
                let slot = self.open(Some(key.clone()));
                self.keys.insert(key, slot);
                slot
            }
        };
        &mut self.slots[slot]
    }

    fn open(&mut self, key: Option<String>) -> usize {
        let mut track = self.fresh.clone();
        let slot = self.vacant.pop().unwrap_or(self.slots.len());
        (track.key, track.slot) = (key, slot);
        match self.slots.get_mut(slot) {
            Some(vacant) => *vacant = track,
            None => self.slots.push(track),
        }
        self.turns.push_back(slot);
        slot
    }

    /// Lets time pass for the traces whose turn it is, and retires those that are as good as new.
    pub fn advance_some(
        &mut self,
        now: Instant,
        line: u64,
        signals: &mut Signals,
        findings: &mut Findings,
        timeline: &Timeline,
    ) {
        for _ in 0..self.turns.len().min(TURNS) {
            let Some(slot) = self.turns.pop_front() else {
                break;
            };
            let track = &mut self.slots[slot];
            track.advance(now, Some(line), signals, findings);
            let last = track.watcher.history.rows.last().map_or(now, |it| it.time);
            if track.unexplained == 0 && self.horizon.is_some_and(|it| now - last > it) {
                findings.retire(track, timeline);
                track.key.iter().for_each(|key| _ = self.keys.remove(key));
                self.vacant.push(slot);
            } else {
                self.turns.push_back(slot);
            }
        }
    }

    pub fn advance_all(
        &mut self,
        now: Instant,
        line: Option<u64>,
        signals: &mut Signals,
        findings: &mut Findings,
    ) {
        for &slot in &self.turns {
            self.slots[slot].advance(now, line, signals, findings);
        }
    }

    pub fn finish_all(&mut self, findings: &mut Findings) {
        for &slot in &self.turns {
            self.slots[slot].finish(findings);
        }
    }

    /// Hands out the traces in use, and starts again.
    pub fn take_all(&mut self) -> Vec<Track<'a>> {
        let (mut tracks, turns) = (std::mem::take(&mut self.slots), &mut self.turns);
        turns.make_contiguous().sort_unstable();
        tracks.retain(|track| turns.binary_search(&track.slot).is_ok());
        turns.clear();
        self.vacant.clear();
        self.keys.clear();
        if !self.is_keyed {
            self.open(None);
        }
        tracks
    }
}

/// How far apart two events can be and still affect each other's verdicts, if that is bounded.
///
/// It is, when each property says the same of every event, through operators that all have an
/// upper bound. An event further back is then in no window of a later one, and its own windows
/// have closed. Levels and `prev` reach back without a bound.
fn horizon(subject: &Subject) -> Option<Instant> {
    let mut atoms = subject.automata.atoms.iter();
    if subject.is_filled || atoms.any(|it| Predicate::of(it).reads_previous()) {
        return None;
    }
    let mut longest = 0;
    for (_, property) in &subject.requirement.conjuncts {
        for part in property.conjuncts() {
            let Formula::Temporal(outer) = part else {
                return None;
            };
            if !(outer.operator == Operator::Globally && outer.starred && outer.interval.is_any()) {
                return None;
            }
            let reach = outer.operands[0]
                .temporals()
                .try_fold(0, |sum: Instant, it| {
                    sum.checked_add(subject.length(it.interval.high?.bound))
                });
            longest = longest.max(reach?);
        }
    }
    Some(longest)
}
