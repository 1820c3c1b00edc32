//! Samples a log on the edges of a clock, as a flip-flop does.
//!
//! A signal that changes in the same entry as the clock does so because of that edge. So an edge
//! has the values of the entry before it.

use super::Entry;
use super::number::{add, subtract};
use super::signals::{Reading, Signals};
use super::stamp::Stamp;
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use std::collections::VecDeque;

pub struct Edges {
    name: String,
    /// The level that the clock has after an edge that counts.
    active: bool,
    /// The clock's latest known level.
    level: Option<bool>,
    /// What the entries since the last edge say of each signal.
    before: Vec<Reading>,
    /// Whether an event's time is the number of its cycle.
    pub counts_cycles: bool,
    /// Whether every cycle must be as long as the first.
    pub needs_period: bool,
    /// The length of the first cycle, as the log writes times.
    pub period: Option<Stamp>,
    cycle: u64,
    pub has_had_edge: bool,
    last_time: Option<Decimal>,
    last_edge: Option<Decimal>,
    /// The edges that were read in search of the period.
    early: VecDeque<(Entry, Vec<Reading>)>,
}

impl Edges {
    /// `!clk` stands for the falling edges of `clk`.
    pub fn new(clock: &str) -> Self {
        Self {
            name: clock.trim_start_matches('!').into(),
            active: !clock.starts_with('!'),
            level: None,
            before: Vec::new(),
            counts_cycles: true,
            needs_period: false,
            period: None,
            cycle: 0,
            has_had_edge: false,
            last_time: None,
            last_edge: None,
            early: VecDeque::new(),
        }
    }

    /// Turns an entry of the log into an edge, into the mere passing of time, or into nothing.
    pub fn sample(
        &mut self,
        mut entry: Entry,
        signals: &mut Signals,
    ) -> Result<Option<Entry>, String> {
        if entry.restarts {
            self.before.clear();
            (self.level, self.last_time, self.last_edge, self.cycle) = (None, None, None, 0);
        }
        let time = entry.stamp.number;
        if let Some(last) = self.last_time.replace(time) {
            if self.counts_cycles && time < last {
                return Err(format!(
                    "time goes backwards, from {last} to {time}: sort the rows by time, or pass \
                     `--each-run` if the device rebooted"
                ));
            }
        }
        let is_edge = entry.is_event && self.shift(signals);
        entry.is_event = is_edge && signals.is_event();
        if is_edge {
            if let Some(Reading::Unknown(cause)) = (signals.readings()).find(|it| it.is_unknown()) {
                return Err(format!("before this edge, {cause}"));
            }
            self.measure(entry.stamp)?;
        }
        if self.counts_cycles {
            entry.stamp = Stamp::count(Decimal::new(self.cycle.into(), 0));
        }
        self.cycle += u64::from(is_edge);
        self.has_had_edge |= is_edge;
        Ok((is_edge || entry.restarts || !self.counts_cycles).then_some(entry))
    }

    /// Takes in an entry's readings. At an edge, the signals get the earlier ones in their place.
    fn shift(&mut self, signals: &mut Signals) -> bool {
        let level = signals.clock().or(self.level);
        let is_edge = self.level == Some(!self.active) && level == Some(self.active);
        self.level = level;
        self.before.resize(signals.names().len(), Reading::Same);
        for (before, now) in self.before.iter_mut().zip(signals.readings()) {
            if matches!(now, Reading::Same) {
                now.clone_from(before);
            }
            std::mem::swap(before, now);
        }
        is_edge
    }

    fn measure(&mut self, edge: Stamp) -> Result<(), String> {
        let last = self.last_edge.replace(edge.number);
        let Some(last) = last.filter(|_| self.needs_period) else {
            return Ok(());
        };
        let first = subtract(edge.number, last).map(|number| Stamp { number, ..edge });
        self.period = self.period.or(first);
        match self.period.and_then(|period| add(last, period.number)) {
            Some(due) if due == edge.number => Ok(()),
            _ => Err(format!(
                "this cycle of {} is not as long as the first, so bounds in cycles and bounds in \
                 time cannot be mixed: give all of them a unit, or none",
                quoted(&self.name)
            )),
        }
    }

    /// Keeps an edge for [`take_early`](Self::take_early).
    pub fn put_back(&mut self, edge: Entry, signals: &mut Signals) {
        let readings = signals.readings().map(|it| it.clone()).collect();
        self.early.push_back((edge, readings));
    }

    pub fn take_early(&mut self, signals: &mut Signals) -> Option<Entry> {
        let (edge, readings) = self.early.pop_front()?;
        (signals.readings().zip(readings)).for_each(|(reading, early)| *reading = early);
        Some(edge)
    }

    /// The refusal of a clock that gives the trace no events.
    pub fn never_ticks(&self) -> String {
        let direction = if self.active { "rises" } else { "falls" };
        format!("the clock {} never {direction}", quoted(&self.name))
    }
}
