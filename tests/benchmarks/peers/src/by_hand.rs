//! What an engineer would write for the three simple formulas, with the same duties as `mtl!`:
//! `u64` times, a check of their order, and a record of violations.

use crate::Answer;
use mtl_benchmarks::Workload;
use mtl_monitor::{Error, Verdict};

const REQUEST: u8 = 1;
const ANSWER: u8 = 8;

pub fn time(workload: &Workload, trace: &[u8]) -> Option<f64> {
    Some(match workload.formula.as_str() {
        _ if workload.levels => return None,
        "G(p -> F[0, 10] s)" => crate::time(trace, Monitor::default, Monitor::respond_within_10),
        "G(p -> F[=5] s)" => crate::time(trace, Monitor::default, Monitor::respond_after_5),
        "G(s -> O[3, 10] p)" => crate::time(trace, Monitor::default, Monitor::asked_3_to_10_ago),
        _ => return None,
    })
}

#[derive(Default)]
struct Monitor<Waiting> {
    now: u64,
    violations: u32,
    triggered_and_found: (u64, u64),
    waiting: Waiting,
}

impl<Waiting> Monitor<Waiting> {
    #[inline(always)]
    fn elapsed(&mut self, now: u64) -> Result<u64, Error> {
        let elapsed = now.checked_sub(self.now).ok_or(Error::TimeWentBack)?;
        self.now = now;
        Ok(elapsed)
    }

    #[inline(always)]
    fn violate(&mut self, triggered: u64) {
        self.violations = self.violations.saturating_add(1);
        self.triggered_and_found = (triggered, self.now);
    }

    #[inline(always)]
    fn verdict(&self) -> Answer {
        Ok(if self.violations == 0 {
            Verdict::Pending
        } else {
            Verdict::Violated
        })
    }
}

/// The time of the oldest request without an answer.
impl Monitor<Option<u64>> {
    #[inline(always)]
    fn respond_within_10(&mut self, now: u64, event: u8) -> Answer {
        self.elapsed(now)?;
        if let Some(asked) = self.waiting.take_if(|asked| now - *asked > 10) {
            self.violate(asked);
        }
        if event & ANSWER != 0 {
            self.waiting = None;
        }
        if event & REQUEST != 0 && self.waiting.is_none() {
            self.waiting = Some(now);
        }
        self.verdict()
    }
}

/// Bit `n` stands for a request `n` ticks ago.
impl Monitor<u32> {
    #[inline(always)]
    fn respond_after_5(&mut self, now: u64, event: u8) -> Answer {
        let before = self.now;
        let mut aged = self.waiting << self.elapsed(now)?.min(6);
        if aged >> 6 != 0 {
            self.violate(before - u64::from(self.waiting.ilog2()));
        }
        aged &= if event & ANSWER == 0 {
            0b11_1111
        } else {
            0b1_1111
        };
        self.waiting = aged | u32::from(event & REQUEST);
        self.verdict()
    }

    #[inline(always)]
    fn asked_3_to_10_ago(&mut self, now: u64, event: u8) -> Answer {
        let aged = (self.waiting << self.elapsed(now)?.min(11)) & 0x7ff;
        if event & ANSWER != 0 && aged >> 3 == 0 {
            self.violate(now);
        }
        self.waiting = aged | u32::from(event & REQUEST);
        self.verdict()
    }
}
