//! The judges that make demands: of an event, or of the instances that start at it.

use super::judge::later;
use super::{Found, Frame, Full, Initial, Input, Instances, Judge, Outlook, Runs, Scope, Time};
use mtl_core::plan::op::Obligation;
use mtl_core::table::Condition;

/// An event in scope at which a condition holds is a violation.
#[derive(Clone)]
pub struct Never<S>(pub S);

impl<S: Initial> Initial for Never<S> {
    const INITIAL: Self = Self(S::INITIAL);
}

impl<T: Time, S: Scope<T>> Judge<T> for Never<S> {
    type Op = (S::Op, Condition);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut Found<T>,
    ) -> Result<(), Full> {
        let broken = self.0.covers(&op.0, frame, input) && frame.holds(op.1);
        found.add(broken.then_some(input.time()));
        Ok(())
    }

    #[inline(always)]
    fn settled(&self) -> bool {
        self.0.closed()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &Self::Op, frame: &Frame, _: T) -> Outlook<T> {
        Outlook {
            violation: None,
            settled: self.0.closes_at(&op.0, frame),
        }
    }
}

/// A scope, and the instances of a future component that its triggers started. Instances that
/// fail together are one violation, triggered by the oldest.
#[derive(Clone)]
pub struct Obligations<S, R>(pub S, pub R);

impl<S: Initial, R: Initial> Initial for Obligations<S, R> {
    const INITIAL: Self = Self(S::INITIAL, R::INITIAL);
}

impl<T: Time, S: Scope<T>, R: Runs<T>> Judge<T> for Obligations<S, R> {
    type Op = (S::Op, Obligation);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut Found<T>,
    ) -> Result<(), Full> {
        let Obligation {
            trigger,
            component,
            must_accept,
        } = op.1;
        let (chain, ages) = (frame.chain(component), frame.ages::<T>(component));
        let triggered = self.0.covers(&op.0, frame, input) && frame.holds(trigger);
        let (runs, now) = (&mut self.1, input.time());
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
        self.0.closed() && self.1.newest().is_none()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &Self::Op, frame: &Frame, _: T) -> Outlook<T> {
        let ages = frame.ages::<T>(op.1.component);
        let closes_at = self.0.closes_at(&op.0, frame);
        match if op.1.must_accept {
            self.1.oldest()
        } else {
            self.1.newest()
        } {
            None => Outlook {
                violation: None,
                settled: closes_at,
            },
            Some(oldest) if op.1.must_accept => Outlook {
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
    found: &mut Found<T>,
) {
    match must_accept {
        true => found.add(runs.take(now, age)),
        false => runs.remove_if(true, now, age),
    }
}
