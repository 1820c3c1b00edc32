//! The judges that make demands: of an event, or of the instances that start at it.

use super::judge::later;
use super::{
    Frame, Full, Initial, Input, Instances, Judge, Outlook, Runs, Scope, Time, ViolationSink,
};
use mtl_core::plan::op::Obligation;
use mtl_core::table::Condition;

/// An event in scope at which a condition holds is a violation.
#[derive(Clone)]
pub struct Never<S> {
    /// The events that it looks at.
    pub scope: S,
}

impl<S: Initial> Initial for Never<S> {
    const INITIAL: Self = Self { scope: S::INITIAL };
}

impl<T: Time, S: Scope<T>> Judge<T> for Never<S> {
    type Op = (S::Op, Condition);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (scope_op, forbidden): &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let broken = self.scope.covers(scope_op, frame, input) && frame.holds(*forbidden);
        found.add(broken.then_some(input.time()));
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

/// A scope, and the instances of a future component that its triggers started. Instances that
/// fail together are one violation, triggered by the oldest.
#[derive(Clone)]
pub struct Obligations<S, R> {
    /// The events that can be triggers.
    pub scope: S,
    /// The instances that wait.
    pub runs: R,
}

impl<S: Initial, R: Initial> Initial for Obligations<S, R> {
    const INITIAL: Self = Self {
        scope: S::INITIAL,
        runs: R::INITIAL,
    };
}

impl<T: Time, S: Scope<T>, R: Runs<T>> Judge<T> for Obligations<S, R> {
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
        let (chain, ages) = (frame.chain(component), frame.ages::<T>(component));
        let triggered = self.scope.covers(scope_op, frame, input) && frame.holds(trigger);
        let (runs, now) = (&mut self.runs, input.time());
        if ages.is_empty() {
            found.add((triggered && must_accept).then_some(now));
            return Ok(());
        }
        if let Some(age) = if let Input::End(_) = input {
            Some(T::ZERO)
        } else {
            ages.late
        } {
            reject(runs, (now, age), must_accept, found);
        }
        let Input::Event(_) = input else {
            return Ok(());
        };
        if chain.starred() {
            runs.start_if(triggered, now, ages)?;
        }
        let last_step = frame.holds(chain.step(chain.length().wrapping_sub(1)));
        match runs.locations_mut().last_mut() {
            Some(last) if must_accept => last.remove_if(last_step, now, ages.first),
            Some(last) if last_step & last.any(now, ages.first) => {
                found.add(last.take(now, ages.first))
            }
            _ => {}
        }
        runs.move_on(
            now,
            ages,
            #[inline(always)]
            |location| frame.holds(chain.step(location)),
        )?;
        if !frame.holds(chain.stay()) & runs.newest().is_some() {
            reject(runs, (now, T::ZERO), must_accept, found);
        }
        if !chain.starred() {
            runs.start_if(triggered, now, ages)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn settled(&self) -> bool {
        self.scope.closed() && self.runs.newest().is_none()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (scope_op, obligation): &Self::Op, frame: &Frame, _: T) -> Outlook<T> {
        let ages = frame.ages::<T>(obligation.component);
        let closes_at = self.scope.closes_at(scope_op, frame);
        match if obligation.must_accept {
            self.runs.oldest()
        } else {
            self.runs.newest()
        } {
            None => Outlook {
                violation: None,
                settled: closes_at,
            },
            Some(oldest) if obligation.must_accept => Outlook {
                violation: ages.expiry(oldest),
                settled: None,
            },
            Some(newest) => Outlook {
                violation: None,
                settled: later(closes_at, ages.expiry(newest)),
            },
        }
    }
}

/// Ends the instances of at least this age, which can no longer accept.
#[inline(always)]
fn reject<T: Time>(
    runs: &mut impl Runs<T>,
    (now, age): (T, T),
    must_accept: bool,
    found: &mut ViolationSink<T>,
) {
    match must_accept {
        true => found.add(runs.take(now, age)),
        false => runs.remove_if(true, now, age),
    }
}
