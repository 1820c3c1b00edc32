//! Asks about filled traces without taking a step for each tick.
//!
//! A filled trace has an event at every tick. The search leaves most of them out: between two of its
//! events that are more than a tick apart lies a *gap*, which stands for a run of fillers. With a
//! level `on`, `G(on -> F[<=5000] off)` is rewritten to say that each event meets the body, and that
//! so do all fillers of each gap: `on` is false there, or the gap's first event has `off` in time.
//!
//! A filled trace has no gap, and all that is added speaks only of gaps or is true of every filled
//! trace. So the new formula means the same on filled traces, and "no trace" is always right. In the
//! other direction nothing is taken on trust: a witness is replayed with all its fillers.

mod gaps;
mod window;

use crate::data::Term;
use crate::syntax::{Formula, Operator};
use crate::table::{Interval, Limit};
use gaps::Rewriter;

/// Up to this bound, taking every tick costs less than reasoning about gaps.
const SMALL_BOUND: u64 = 12;

/// How closely a search follows the fillers. Each is tried when the one before misleads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precision {
    /// Not at all. Most properties do not mind them.
    Reports,
    /// A gap is judged at its two ends. For `F[l, u]` that overlooks a hole in between, but it never
    /// takes a step for each tick to make sure.
    Ends,
    /// A gap is admitted only if all its fillers are sure to meet the formula.
    Gaps,
    /// There are no gaps.
    EveryTick,
}

/// What the rewriting must know of the traces.
#[derive(Clone, Copy)]
pub(super) struct Filling<'a> {
    pub is_level: &'a dyn Fn(&str) -> bool,
    /// What a pulse is in a filler.
    pub resting: &'a dyn Fn(&str) -> Term,
    /// Whether reports are on whole ticks. A model's need not be.
    pub on_ticks: bool,
    pub is_infinite: bool,
}

impl Precision {
    /// The next that makes a difference to this formula, in a claim with no larger bound than this.
    pub fn finer(self, formula: &Formula, filling: Filling, largest_bound: u64) -> Option<Self> {
        let rewritten = |precision| Rewriter::new(filling, precision).rewrite(formula);
        match self {
            Self::EveryTick => None,
            _ if largest_bound <= SMALL_BOUND => Some(Self::EveryTick),
            Self::Reports if rewritten(Self::Ends).is_some() => Some(Self::Ends),
            Self::Ends if rewritten(Self::Gaps).is_some_and(|it| Some(it) != rewritten(self)) => {
                Some(Self::Gaps)
            }
            Self::Reports | Self::Ends | Self::Gaps => Some(Self::EveryTick),
        }
    }

    /// A formula that means the same on filled traces. [`steps_of_a_tick`] is not part of it.
    pub fn rewrite(self, formula: &Formula, filling: Filling) -> Formula {
        let rewritten = match self {
            Self::Reports | Self::EveryTick => None,
            Self::Ends | Self::Gaps => Rewriter::new(filling, self).rewrite(formula),
        };
        rewritten.unwrap_or_else(|| formula.clone())
    }
}

/// No two neighbouring events are more than a tick apart.
#[cfg(feature = "export")]
pub(crate) fn no_gap() -> Formula {
    never_next(window::LONGER_THAN_A_TICK)
}

/// That there is no gap, in the form that a search takes [best](window::gap_within).
pub(super) fn steps_of_a_tick() -> Formula {
    let step = window::gap_within(1);
    Formula::temporal(Operator::Globally, true, Interval::ANY, vec![step])
}

/// Events that are not at the same time are at least a tick apart.
pub(crate) fn no_fraction() -> Formula {
    never_next(Interval {
        low: Limit::open(0),
        high: Some(Limit::open(1)),
    })
}

fn never_next(interval: Interval) -> Formula {
    let next = Formula::temporal(
        Operator::Next,
        false,
        interval,
        vec![Formula::Constant(true)],
    );
    Formula::temporal(Operator::Globally, true, Interval::ANY, vec![!next])
}
