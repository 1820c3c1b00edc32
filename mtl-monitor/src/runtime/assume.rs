//! Runs an unbounded future component below another operator in constant memory.
//!
//! Its truth at the latest event fixes its truth at all earlier ones. So there are only two
//! *worlds*, each an ordinary judge that has been told one of the two values. A violation is
//! certain when both worlds have one.

use super::judge::later;
use super::{
    Frame, Full, Initial, Input, Judge, Outlook, Overwrite, Stamp, Time, ViolationRecord,
    ViolationSink,
};
use mtl_core::plan::op::Assumption;

#[derive(Clone)]
pub(super) struct World<J, T: Copy> {
    pub judge: J,
    /// The trigger of the first violation that the other world has not matched.
    pub suspected: Option<Stamp<T>>,
}

impl<T: Time, J: Judge<T>> World<J, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (assumption, judge_op): &(Assumption, J::Op),
        frame: &mut Frame,
        (input, assumed): (Input<T>, bool),
        fresh: &mut ViolationRecord<T>,
    ) -> Result<(), Full> {
        frame.set(assumption.output, assumed);
        let steady = frame.steady;
        self.judge
            .run(judge_op, frame, input, &mut fresh.at(T::ZERO))?;
        // Another event like this one would end this world, so what would change in it is moot.
        if settles(assumption, frame, input) == Some(!assumed) {
            frame.steady = steady;
        }
        Ok(())
    }
}

/// The component's value at the previous event, if this input tells.
#[inline(always)]
fn settles<T>(assumption: &Assumption, frame: &Frame, input: Input<T>) -> Option<bool> {
    match input {
        Input::Event(_) if frame.holds(assumption.step) => Some(true),
        Input::Event(_) if !frame.holds(assumption.stay) => Some(false),
        Input::End(_) => Some(false),
        _ => None,
    }
}

/// The world in which the component fails at the latest event, and the one in which it holds.
#[derive(Clone)]
pub struct Assume<J, T: Copy = u64> {
    pub(super) worlds: [World<J, T>; 2],
}

impl<J, T: Copy> Assume<J, T> {
    /// Two copies of a judge, before the first event.
    pub const fn new(fails: J, holds: J) -> Self {
        Self {
            worlds: [
                World {
                    judge: fails,
                    suspected: None,
                },
                World {
                    judge: holds,
                    suspected: None,
                },
            ],
        }
    }
}

impl<J: Initial, T: Copy> Initial for Assume<J, T> {
    const INITIAL: Self = Self::new(J::INITIAL, J::INITIAL);
}

impl<T: Time, J: Judge<T> + Overwrite> Judge<T> for Assume<J, T> {
    type Op = (Assumption, J::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        // If this input settles the previous assumption, copy the world that was right over the
        // other. Then each takes one of the two values for this event.
        let (assumption, _) = op;
        let [fails, holds] = &mut self.worlds;
        match settles(assumption, frame, input) {
            Some(true) => fails.overwrite(holds),
            Some(false) => holds.overwrite(fails),
            None => {}
        }
        let mut fresh = [ViolationRecord::EMPTY; 2];
        let [if_fails, if_holds] = &mut fresh;
        // Code for each world is faster, but doubles with each assumption. A small judge has none.
        if const { size_of::<J>() <= 24 } {
            fails.run(op, frame, (input, false), if_fails)?;
            holds.run(op, frame, (input, true), if_holds)?;
        } else {
            for value in [false, true] {
                let (world, fresh) = if value {
                    (&mut *holds, &mut *if_holds)
                } else {
                    (&mut *fails, &mut *if_fails)
                };
                world.run(op, frame, (input, value), fresh)?;
            }
        }
        if fresh[0].count > 0 || fresh[1].count > 0 {
            self.note(fresh, found);
        }
        let [fails, holds] = &mut self.worlds;
        if let (Some(a), Some(b)) = (fails.suspected, holds.suspected) {
            found.add(Some(a.get().max(b.get())));
            (fails.suspected, holds.suspected) = (None, None);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settled(&self) -> bool {
        self.worlds
            .iter()
            .all(|world| world.judge.settled() && world.suspected.is_none())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (_, judge_op): &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        let mut both = Outlook {
            violation: Some(T::ZERO),
            settled: Some(T::ZERO),
        };
        for world in &self.worlds {
            if world.suspected.is_some() {
                both.settled = None;
                continue;
            }
            let own = world.judge.outlook(judge_op, frame, now);
            both.violation = later(both.violation, own.violation);
            both.settled = later(both.settled, own.settled);
        }
        both
    }
}

impl<J, T: Time> Assume<J, T> {
    /// Reports what both worlds have just found alike, and suspects the rest. Each report uses up
    /// a violation of either world, so none is counted that did not happen.
    #[inline(always)]
    fn note(&mut self, [a, b]: [ViolationRecord<T>; 2], found: &mut ViolationSink<T>) {
        let [fails, holds] = &mut self.worlds;
        let common = if a.triggered.get() == b.triggered.get() {
            a.count.min(b.count)
        } else {
            0
        };
        if common == 0 {
            fails.suspected = fails.suspected.or((a.count > 0).then_some(a.triggered));
            holds.suspected = holds.suspected.or((b.count > 0).then_some(b.triggered));
        }
        found.add_many(common, a.triggered.get());
    }
}
