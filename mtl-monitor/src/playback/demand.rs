//! Finds the window to mark in a trace that no monitor can fault: a witness, or a counterexample
//! that fails only by going on for ever.

use super::Playback;
use crate::explain::{Moment, Watcher, Window};
use mtl_core::reference::{evaluate, holds};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Direction;

/// An event at which a property asks for something.
pub struct Demand {
    pub conjunct: usize,
    pub trigger: Moment,
    pub window: Option<Window>,
}

fn moment(time: u128, line: Option<u64>) -> Moment {
    let index = line.unwrap_or(0);
    Moment { time, line, index }
}

impl Playback<'_> {
    /// In a filled trace that the watcher has read, a trigger of a violated property that has
    /// waited for a whole lap.
    pub(super) fn open_demand(&self, watcher: &Watcher) -> Option<Demand> {
        let (period, last) = (self.witness.repeat?.period?, watcher.history.rows.last()?);
        let in_conjunct = |(conjunct, waiting): (usize, Option<u128>)| {
            let time = waiting.filter(|time| last.time - time >= period)?;
            let formula = self.subject.property(conjunct).formula;
            let trigger = watcher.history.only_row_at(time);
            (self.is_faithful(conjunct) && self.witness.meets(formula) == Ok(false)).then(|| {
                Demand {
                    conjunct,
                    trigger: trigger.unwrap_or(moment(time, None)),
                    window: None,
                }
            })
        };
        (watcher.waiting().into_iter().enumerate()).find_map(in_conjunct)
    }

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
            // The trace lacks the fillers that such a premise would look at.
            if self.subject.is_filled && premise.temporals().next().is_some() {
                return None;
            }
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
                trigger: moment(trace.events[event].time, Some(event as u64)),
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
