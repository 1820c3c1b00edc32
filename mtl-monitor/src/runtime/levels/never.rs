//! The judge of a condition on the present and the past, on a filled trace.

use crate::runtime::{Frame, Full, Initial, Input, Judge, Outlook, Scope, Time, ViolationSink};
use mtl_core::table::Condition;

/// Consecutive events in scope at which a condition holds are one violation.
#[derive(Clone)]
pub struct LevelNever<S> {
    pub(in crate::runtime) scope: S,
    /// Whether the latest event was such an event.
    pub(in crate::runtime) failing: bool,
}

impl<S> LevelNever<S> {
    /// Before the first event.
    pub const fn new(scope: S) -> Self {
        Self {
            scope,
            failing: false,
        }
    }
}

impl<S: Initial> Initial for LevelNever<S> {
    const INITIAL: Self = Self::new(S::INITIAL);
}

impl<T: Time, S: Scope<T>> Judge<T> for LevelNever<S> {
    type Op = (S::Op, Condition);
    const PROLONGS: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (scope_op, forbidden): &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let broken = self.scope.covers_lasting(scope_op, frame, input) && frame.holds(*forbidden);
        if let Input::Event(now) = input {
            found.add((broken && !self.failing).then_some(now));
            self.failing = broken;
        }
        Ok(())
    }

    #[inline(always)]
    fn settled(&self) -> bool {
        self.scope.closed()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (scope_op, _): &Self::Op, frame: &Frame, _: T) -> Outlook<T> {
        Outlook {
            violation: None,
            settled: self.scope.closes_at(scope_op, frame),
        }
    }
}
