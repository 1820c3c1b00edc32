//! The judge of a bounded response on a filled trace: the commonest demand, in one time and three
//! flags.

use crate::runtime::{
    Frame, Full, Initial, Input, Judge, Outlook, Scope, Stamp, Time, ViolationSink,
};
use mtl_core::plan::op::Obligation;

/// Instances that must accept, where the interval has 0 in it. The first event that
/// answers one answers all, so only the oldest is kept.
#[derive(Clone)]
pub struct Response<S, T: Copy = u64> {
    pub(in crate::runtime) scope: S,
    /// When the oldest started if one is `waiting`, and else the time of the latest event.
    pub(in crate::runtime) start: Stamp<T>,
    pub(in crate::runtime) waiting: bool,
    /// Whether the latest event was a trigger.
    pub(in crate::runtime) triggered: bool,
    /// Whether every event since a violation has been a trigger, and none an answer. If those
    /// fail it is the same violation, so none is kept.
    pub(in crate::runtime) failing: bool,
}

impl<S, T: Time> Response<S, T> {
    /// Before the first event.
    pub const fn new(scope: S) -> Self {
        Self {
            scope,
            start: Stamp(T::ZERO),
            waiting: false,
            triggered: false,
            failing: false,
        }
    }

    #[inline(always)]
    fn note(&mut self, triggered: bool, now: T) {
        self.start.set_if(!self.waiting, now);
        self.failing &= triggered;
        self.waiting |= triggered & !self.failing;
        self.triggered = triggered;
    }

    #[inline(always)]
    fn fail_if(&mut self, failed: bool, found: &mut ViolationSink<T>) {
        if self.waiting & failed {
            found.add(Some(self.start.get()));
            (self.waiting, self.failing) = (false, self.triggered);
        }
    }
}

impl<S: Initial> Initial for Response<S> {
    const INITIAL: Self = Self::new(S::INITIAL);
}

impl<T: Time, S: Scope<T>> Judge<T> for Response<S, T> {
    type Op = (S::Op, Obligation);
    const PROLONGS: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (scope_op, obligation): &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let (chain, now) = (frame.chain(obligation.component), input.time());
        let covered = self.scope.covers_lasting(scope_op, frame, input);
        let triggered = covered && frame.holds(obligation.trigger);
        let answered = frame.holds(chain.step(0));
        let ages = frame.ages::<T>(obligation.component);
        // Whether an answer can be in time for a trigger of the tick before.
        let spans_ticks = !ages.too_late(T::ONE);
        // If the skipped ticks were answers, the first of them came in time.
        let was_answered = frame.gap & answered & spans_ticks;
        let expired = ages.too_late(now.since(self.start.get())) & !was_answered;
        self.fail_if(expired | matches!(input, Input::End(_)), found);
        let Input::Event(_) = input else {
            return Ok(());
        };
        if chain.starred() {
            self.note(triggered, now);
        }
        self.waiting &= !answered;
        self.failing &= !(answered && (spans_ticks || self.start.get() == now));
        self.fail_if(!frame.holds(chain.stay()), found);
        if !chain.starred() {
            self.note(triggered, now);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn prolong(&mut self, op: &Self::Op, frame: &Frame, to: T, found: &mut ViolationSink<T>) {
        let (_, obligation) = op;
        let chain = frame.chain(obligation.component);
        let ages = frame.ages::<T>(obligation.component);
        if frame.holds(chain.step(0)) && !ages.too_late(T::ONE) {
            // Each event answers the one before, so only the last can still wait.
            self.start = Stamp(to);
        } else if !frame.holds(chain.stay()) {
            // Only an instance of the latest event can be waiting, and any repeat ends it.
            self.fail_if(to > self.start.get(), found);
        }
    }

    #[inline(always)]
    fn settled(&self) -> bool {
        self.scope.closed() && !self.waiting
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (_, obligation): &Self::Op, frame: &Frame, _: T) -> Outlook<T> {
        let expiry = frame.ages(obligation.component).expiry(self.start.get());
        Outlook {
            violation: expiry.filter(|_| self.waiting),
            settled: None,
        }
    }
}
