//! Holds spans of events back until the future components that a judge reads are known at them.

use super::repeats::Repeats;
use super::{Edit, SpanRing, SpanStage, Splice};
use crate::runtime::delay::{is_recorded, is_waiting, record, restore};
use crate::runtime::{Frame, Full, Initial, Input, Judge, Outlook, Time, ViolationSink};
use mtl_core::plan::op::{Columns, Spanning};

/// A ring of spans, the stages that fill its columns, and the judge that gets its events.
#[derive(Clone)]
pub struct SpanDelay<Q, S, J, T: Copy = u64> {
    pub(in crate::runtime) ring: SpanRing<Q, T>,
    pub(in crate::runtime) stages: S,
    pub(in crate::runtime) judge: J,
}

impl<Q, S, J, T: Time> SpanDelay<Q, S, J, T> {
    /// Before the first event.
    pub const fn new(rows: Q, stages: S, judge: J) -> Self {
        Self {
            ring: SpanRing::new(rows),
            stages,
            judge,
        }
    }
}

impl<Q: Initial, S: Initial, J: Initial> Initial for SpanDelay<Q, S, J> {
    const INITIAL: Self = Self::new(Q::INITIAL, S::INITIAL, J::INITIAL);
}

impl<T: Time, Q: Splice<T>, S: SpanStage<T, Q>, J: Judge<T>> Judge<T> for SpanDelay<Q, S, J, T> {
    type Op = ((Columns<Q::List>, Spanning), S::Op, J::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        ((columns, spanning), stages_op, judge_op): &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let Self {
            ring,
            stages,
            judge,
        } = self;
        if judge.settled() {
            return Ok(());
        }
        if let Input::Event(now) = input {
            let last = ring.last.get();
            if spanning.drops_repeats && now == last && is_recorded(&ring.rows, columns, frame) {
                return Ok(());
            }
            let from = if frame.gap { last.plus(T::ONE) } else { now };
            record(&mut ring.rows, columns, frame, from)?;
            stages.adjust(ring.close(now));
        }
        let mut frame = frame.behind_delay();
        // The events of the span that is leaving, and the time of its last.
        let mut repeats = Repeats {
            left: T::ZERO,
            steady: 0,
        };
        let mut end = T::ZERO;
        // Spans leave before any more are split, which keeps the ring short. The judge is called
        // in one place only, so that it is inlined once.
        loop {
            let next = match (repeats.next(spanning.lead, &mut frame), ring.span(0)) {
                (Some(left), _) => Input::Event(end.since(left)),
                (_, Some(oldest)) if !is_waiting(&ring.rows, columns) => {
                    restore(oldest.cells, columns, &mut frame);
                    let from = oldest.from;
                    (end, repeats.left) = (oldest.to, oldest.to.since(from));
                    ring.rows.release();
                    stages.adjust(Edit::Removed(0));
                    Input::Event(from)
                }
                (_, Some(oldest)) => match stages.decide(stages_op, &frame, ring, input)? {
                    Some(decision) => {
                        stages.adjust(ring.apply(decision)?);
                        continue;
                    }
                    None => Input::Quiet(oldest.from),
                },
                (_, None) => match input {
                    Input::Event(now) => Input::Quiet(now),
                    _ => input,
                },
            };
            frame.steady = Frame::FOR_EVER;
            judge.run(judge_op, &mut frame, next, found)?;
            let Input::Event(_) = next else {
                return Ok(());
            };
            repeats.steady = frame.steady;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settled(&self) -> bool {
        self.judge.settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (_, _, judge_op): &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        self.judge.outlook(judge_op, frame, now)
    }
}
