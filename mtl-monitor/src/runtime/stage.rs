//! Gates and past components, whose value is known as soon as their operands are.

use super::{Ages, Frame, Full, Initial, Instances, Runs, Time};
use mtl_core::plan::op::{Gate, Past};

/// Computes slots from other slots of the same event.
pub trait Stage<T> {
    /// The constant part.
    type Op;

    /// Reads an event.
    fn run(&mut self, op: &Self::Op, frame: &mut Frame, now: T) -> Result<(), Full>;
}

impl<T> Stage<T> for () {
    type Op = ();

    #[inline(always)]
    fn run(&mut self, (): &(), _: &mut Frame, _: T) -> Result<(), Full> {
        Ok(())
    }
}

impl<T: Time, A: Stage<T>, B: Stage<T>> Stage<T> for (A, B) {
    type Op = (A::Op, B::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (earlier_op, later_op): &Self::Op,
        frame: &mut Frame,
        now: T,
    ) -> Result<(), Full> {
        let (earlier, later) = self;
        earlier.run(earlier_op, frame, now)?;
        later.run(later_op, frame, now)
    }
}

/// A gate.
#[derive(Clone)]
pub struct And;

impl Initial for And {
    const INITIAL: Self = Self;
}

impl<T> Stage<T> for And {
    type Op = Gate;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &Gate, frame: &mut Frame, _: T) -> Result<(), Full> {
        let both = frame.holds(op.left) & frame.holds(op.right);
        frame.set(op.output.node, both != op.output.negated);
        Ok(())
    }
}

/// What a past component reads at one event.
#[derive(Clone, Copy)]
pub(super) struct Operands<Step> {
    pub stay: bool,
    /// Whether the step with this number holds.
    pub step: Step,
}

/// A past component.
#[derive(Clone)]
pub struct Since<R> {
    /// Its instances.
    pub runs: R,
}

impl<R: Initial> Initial for Since<R> {
    const INITIAL: Self = Self { runs: R::INITIAL };
}

impl<R> Since<R> {
    /// Reads an event, and tells whether the component holds at it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read<T: Time>(
        &mut self,
        now: T,
        (ages, starred): (Ages<T>, bool),
        Operands { stay, step }: Operands<impl Fn(usize) -> bool>,
    ) -> Result<bool, Full>
    where
        R: Runs<T>,
    {
        let runs = &mut self.runs;
        if ages.is_empty() {
            return Ok(false);
        }
        if let Some(late) = ages.late {
            runs.remove_if(true, now, late);
        }
        let accepts = |runs: &R| {
            runs.locations()
                .last()
                .is_some_and(|last| last.any(now, ages.first))
        };
        let before = !starred && accepts(runs);
        runs.remove_if(!stay, now, T::ZERO);
        runs.move_on(now, ages, |location| step(location.wrapping_add(1)))?;
        runs.start_if(step(0), now, ages)?;
        Ok(if starred { accepts(runs) } else { before })
    }
}

impl<T: Time, R: Runs<T>> Stage<T> for Since<R> {
    type Op = Past;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &Past, frame: &mut Frame, now: T) -> Result<(), Full> {
        let chain = frame.chain(op.component);
        let timing = frame.timing(op.component);
        let operands = Operands {
            stay: frame.holds(chain.stay()),
            step: inlined(
                #[inline(always)]
                |at| frame.holds(chain.step(at)),
            ),
        };
        let (holds, change) = match frame.filled {
            true => self.read_lasting((now, frame.gap), timing, operands)?,
            false => (self.read(now, timing, operands)?, None),
        };
        frame.changes_in(change);
        frame.set(op.output, holds);
        Ok(())
    }
}

/// Stable Rust takes an attribute on a closure only where that is an argument.
#[inline(always)]
fn inlined<Closure: Fn(usize) -> bool>(closure: Closure) -> Closure {
    closure
}
