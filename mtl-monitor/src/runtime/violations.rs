//! Counts violations, and remembers the latest.

use super::{Stamp, Time};
use crate::{Verdict, Violation};

/// The violations so far.
#[derive(Clone, Copy)]
pub struct ViolationRecord<T: Copy> {
    pub(super) triggered: Stamp<T>,
    pub(super) found: Stamp<T>,
    pub(crate) count: u32,
    pub(super) conjunct: u16,
    /// `Pending` until the first violation. The count cannot tell, since it wraps.
    pub(super) verdict: Verdict,
    /// Whether `take_failed` has told of the latest violation, where there is one property only.
    pub(super) taken: bool,
}

/// Writes to a record during one call.
pub struct ViolationSink<'a, T: Copy> {
    record: &'a mut ViolationRecord<T>,
    now: T,
    /// Absent where there is one conjunct only, which saves writing it.
    pub(super) conjunct: Option<u16>,
    /// Whether a violation was added.
    pub(super) any: bool,
}

impl<T: Time> ViolationRecord<T> {
    /// No violation.
    pub const EMPTY: Self = Self {
        count: 0,
        triggered: Stamp(T::ZERO),
        found: Stamp(T::ZERO),
        conjunct: 0,
        verdict: Verdict::Pending,
        taken: false,
    };

    /// Takes the violations that are found at this time.
    #[inline(always)]
    pub(crate) fn at(&mut self, now: T) -> ViolationSink<'_, T> {
        ViolationSink {
            record: self,
            now,
            conjunct: None,
            any: false,
        }
    }

    #[inline(always)]
    pub(crate) fn latest(&self) -> Option<Violation<T>> {
        matches!(self.verdict, Verdict::Violated).then_some(Violation {
            conjunct: self.conjunct.into(),
            triggered: self.triggered.get(),
            found: self.found.get(),
        })
    }
}

impl<T: Time> ViolationSink<'_, T> {
    /// Adds a violation, if there is a trigger.
    #[inline(always)]
    pub(super) fn add(&mut self, trigger: Option<T>) {
        if let Some(trigger) = trigger {
            self.add_many(1, trigger);
        }
    }

    /// Adds violations, of which the last has this trigger.
    #[inline(always)]
    pub(crate) fn add_many(&mut self, count: u32, trigger: T) {
        if count > 0 {
            self.any = true;
            (self.record.verdict, self.record.taken) = (Verdict::Violated, false);
            self.record.count = self.record.count.wrapping_add(count);
            (self.record.triggered, self.record.found) = (Stamp(trigger), Stamp(self.now));
            self.record.conjunct = self.conjunct.unwrap_or(self.record.conjunct);
        }
    }
}
