//! Finds the window to mark in a trace that no monitor can fault: a witness, or a counterexample
//! that fails only by going on for ever.

use super::Playback;
use crate::explain::Window;
use mtl_core::reference::{evaluate, holds};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Direction;

/// An event at which a property asks for something.
pub struct Demand {
    pub conjunct: usize,
    pub event: usize,
    pub window: Option<Window>,
}

impl Playback<'_> {
    /// The first demand that is not met, or in a witness the first that has a window.
    pub(super) fn demand(&self, violates: bool) -> Option<Demand> {
        // Without a period, the events do not tell what holds.
        if self.witness.repeat.is_some_and(|it| it.period.is_none()) {
            return None;
        }
        let trace = self.witness.trace();
        let in_part = |conjunct: usize, part: &Formula| {
            let (body, scope) = match part {
                Formula::Temporal(it)
                    if it.operator == Operator::Globally && it.interval.is_any() =>
                {
                    (
                        &it.operands[0],
                        usize::from(!it.starred)..trace.events.len(),
                    )
                }
                _ => (part, 0..1),
            };
            let (premise, conclusion) = match body {
                Formula::Implies(premise, conclusion) => (&**premise, &**conclusion),
                _ => (&Formula::Constant(true), body),
            };
            if violates && holds(part, &trace).ok()? {
                return None;
            }
            let values = evaluate(if violates { body } else { premise }, &trace).ok()?;
            let event = scope.into_iter().find(|&at| values[at] != violates)?;
            let window = match conclusion {
                Formula::Temporal(it) if violates || !it.interval.is_any() => {
                    let has_future = it.operator.direction() == Direction::Future;
                    (has_future || event > 0)
                        .then(|| Window::of(it, trace.events[event].time, &self.subject))
                }
                _ => None,
            };
            (violates || window.is_some()).then_some(Demand {
                conjunct,
                event,
                window,
            })
        };
        let mut properties = self.subject.requirement.conjuncts.iter().enumerate();
        properties.find_map(|(conjunct, (_, formula))| {
            formula
                .conjuncts()
                .into_iter()
                .find_map(|part| in_part(conjunct, part))
        })
    }
}
