//! The judge of a future component with one step, on a filled trace.

use crate::runtime::{
    Ages, Frame, Full, Initial, Input, Instances, Judge, Outlook, Scope, Time, ViolationSink,
};
use mtl_core::plan::op::Obligation;
use mtl_core::table::Chain;

/// A scope, and the stretches of instances that its triggers started. Consecutive triggers that
/// fail are one violation.
#[derive(Clone)]
pub struct LevelObligations<S, I> {
    pub(in crate::runtime) scope: S,
    pub(in crate::runtime) instances: I,
    /// Whether the latest event was a trigger.
    pub(in crate::runtime) triggered: bool,
    /// Whether the trigger just before the oldest instance failed; or, if none waits, the latest
    /// event. Another failure there is no news.
    pub(in crate::runtime) failing: bool,
}

impl<S, I> LevelObligations<S, I> {
    /// Before the first event.
    pub const fn new(scope: S, instances: I) -> Self {
        Self {
            scope,
            instances,
            triggered: false,
            failing: false,
        }
    }

    /// Ends the instances that have at least this age.
    #[inline(always)]
    fn end<T: Time>(&mut self, (now, age): (T, T), fail: bool, found: &mut ViolationSink<T>)
    where
        I: Instances<T>,
    {
        if !fail {
            self.failing &= !self.instances.any(now, age);
            return self.instances.remove_if(true, now, age);
        }
        while let Some(oldest) = self.instances.oldest_stretch() {
            if now.since(oldest.from) < age {
                break;
            }
            found.add((!self.failing).then_some(oldest.from));
            let youngest = now.since(oldest.to);
            self.instances.remove(now, youngest.max(age));
            self.failing = youngest < age || (self.triggered && self.instances.newest().is_none());
        }
    }

    /// Starts an instance if this event is a trigger.
    #[inline(always)]
    fn note<T: Time>(&mut self, triggered: bool, now: T, ages: Ages<T>) -> Result<(), Full>
    where
        I: Instances<T>,
    {
        self.triggered = triggered;
        let newest = self.instances.newest();
        self.failing &= triggered || newest.is_some();
        if !triggered {
            return Ok(());
        }
        // A stretch that has been reported must not be merged with a later one, whose failure
        // is news. It has nothing more to say, so it goes.
        if self.failing && newest.is_some_and(|start| now.since(start) > T::ONE) {
            let reported = self.instances.oldest_stretch().map(|it| now.since(it.to));
            if let Some(age) = reported.filter(|&age| self.instances.merges(age, ages)) {
                self.instances.remove(now, age);
                self.failing = false;
            }
        }
        self.instances.start(now, ages)
    }
}

impl<S: Initial, I: Initial> Initial for LevelObligations<S, I> {
    const INITIAL: Self = Self::new(S::INITIAL, I::INITIAL);
}

/// While every event is like this one, all instances end alike: at this age, and accepting or not.
#[inline(always)]
fn fate<T: Time>(chain: Chain, ages: Ages<T>, frame: &Frame) -> Option<(T, bool)> {
    let (steps, stays) = (frame.holds(chain.step(0)), frame.holds(chain.stay()));
    let soonest = T::from(!chain.starred());
    let ripe = ages.first.max(soonest);
    if steps && !ages.too_late(ripe) && (stays || ripe == soonest) {
        Some((ripe, true))
    } else if stays {
        ages.late.map(|late| (late, false))
    } else {
        Some((soonest, false))
    }
}

impl<T: Time, S: Scope<T>, I: Instances<T>> Judge<T> for LevelObligations<S, I> {
    type Op = (S::Op, Obligation);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (scope_op, obligation): &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let Obligation {
            trigger,
            component,
            must_accept,
        } = *obligation;
        let (chain, ages, now) = (frame.chain(component), frame.ages(component), input.time());
        let triggered = self.scope.covers_lasting(scope_op, frame, input) && frame.holds(trigger);
        if ages.is_empty() {
            if let Input::Event(_) = input {
                found.add((triggered && must_accept && !self.failing).then_some(now));
                self.failing = triggered;
            }
            return Ok(());
        }
        if frame.gap {
            let skipped = now.since(T::ONE);
            if triggered {
                self.instances.prolong(skipped);
            }
            if let Some((age, accepts)) = fate(chain, ages, frame) {
                self.end((skipped, age), accepts != must_accept, found);
            }
        }
        let expiry = match input {
            Input::End(_) => Some(T::ZERO),
            _ => ages.late,
        };
        if let Some(age) = expiry {
            self.end((now, age), must_accept, found);
        }
        let Input::Event(_) = input else {
            return Ok(());
        };
        if chain.starred() {
            self.note(triggered, now, ages)?;
        }
        if frame.holds(chain.step(0)) {
            self.end((now, ages.first), !must_accept, found);
        }
        if !frame.holds(chain.stay()) {
            self.end((now, T::ZERO), must_accept, found);
        }
        if !chain.starred() {
            self.note(triggered, now, ages)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn settled(&self) -> bool {
        self.scope.closed() && self.instances.newest().is_none()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (_, obligation): &Self::Op, frame: &Frame, _: T) -> Outlook<T> {
        let ages = frame.ages::<T>(obligation.component);
        let decided = |start: T| match obligation.must_accept {
            true => ages.expiry(start),
            false => start.after(ages.first)?.after(T::ONE),
        };
        Outlook {
            violation: self.instances.oldest().and_then(decided),
            settled: None,
        }
    }
}
