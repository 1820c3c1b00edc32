//! Shows each deadlock as one last transition, so that the ordinary search finds it.
//!
//! A configuration is deadlocked if no transition is possible, now or after any wait. Then the
//! same is true after waiting as long as possible, so it is enough to look at such *ends*:
//!
//! | The state | Its ends |
//! |---|---|
//! | is urgent | all its clock values |
//! | has the bound `x <= 5` | `x == 5` |
//! | has the bound `x < 5` | the moment just before `x == 5` |
//! | has no upper bound | the far future |
//!
//! The guards of the last transition are the ends at which no other transition is enabled. To let
//! the clocks get to `x == 5`, the invariant `x < 5` becomes `x <= 5`, and the other transitions
//! test `x < 5` themselves.

use super::sieve::Sieve;
use super::{Constraint, Network, State, Transition};
use crate::model::limits::MAX_BRANCHING;
use crate::model::network::Event;
use crate::model::{Error, EventId};

/// How a deadlock that depends on the clocks is treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Care {
    /// Its state only gets a transition that marks it as suspect. Most models have no such state.
    Quick,
    /// It is decided. A guard then counts from both sides, so zones are abstracted far less.
    Exact,
}

/// Which deadlocks are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stops {
    All,
    /// Only those in which time cannot pass for ever either.
    Timelocks,
}

/// The events of the last transitions.
#[derive(Clone, Debug)]
pub(crate) struct DeadlockEvents {
    pub care: Care,
    pub stops: Stops,
    pub certain: EventId,
    pub suspected: EventId,
}

/// After this many steps, [`Care::Quick`] suspects a state rather than go on.
const QUICK_SPLITS: usize = 1000;

/// A conjunction, with at most one constraint on each side of a clock.
type Guard = Vec<Constraint>;

/// Lets the clocks reach the strict upper bounds of an invariant.
pub(super) fn close(invariant: &mut [Constraint]) {
    for constraint in invariant {
        constraint.strict &= !constraint.upper;
    }
}

fn both(first: &[Constraint], second: impl IntoIterator<Item = Constraint>) -> Option<Guard> {
    let mut all = first.to_vec();
    second.into_iter().try_for_each(|it| it.add_to(&mut all))?;
    Some(all)
}

fn strict_ceilings(all: &[Constraint]) -> impl Iterator<Item = Constraint> {
    all.iter().copied().filter(|it| it.upper && it.strict)
}

impl Constraint {
    fn negated(self) -> Self {
        Self {
            upper: !self.upper,
            strict: !self.strict,
            ..self
        }
    }

    /// What holds at a time if this held just before it.
    fn just_before(self) -> Self {
        Self {
            strict: !self.upper,
            ..self
        }
    }

    fn follows_from(self, guard: &[Constraint]) -> bool {
        let same_side = |it: &&Self| (it.clock, it.upper) == (self.clock, self.upper);
        (guard.iter().find(same_side)).is_some_and(|it| it.slack() <= self.slack())
    }
}

impl Network {
    /// The same network with its deadlocks shown, and the events that show them. Those have names
    /// that the model does not use.
    pub(crate) fn showing_deadlocks(
        &self,
        stops: Stops,
        care: Care,
    ) -> Result<(Self, DeadlockEvents), Error> {
        let mut definition = self.definition.clone();
        let [certain, suspected] = ["deadlock", "suspect"].map(|name| {
            let mut name = name.to_owned();
            while definition.meaning(&name).is_ok() {
                name.push('_');
            }
            definition.events.push(Event {
                name,
                ..Event::default()
            });
            EventId(definition.events.len() as u32 - 1)
        });
        let events = DeadlockEvents {
            care,
            stops,
            certain,
            suspected,
        };
        Ok((Self::analysed(definition, Some(events.clone()))?, events))
    }

    /// Whether this is the last transition of a run that is certain to deadlock.
    pub(in crate::model) fn is_deadlock(&self, transition: &Transition) -> bool {
        (self.deadlocks.as_ref()).is_some_and(|it| transition.events == [it.certain])
    }

    /// Adds to a state's transitions those that show its deadlocks.
    pub(super) fn with_deadlocks_of(
        &self,
        state: &State,
        transitions: Vec<Transition>,
        events: &DeadlockEvents,
        sieve: Sieve<Constraint>,
    ) -> Result<Vec<Transition>, Error> {
        let invariant = self.plain_invariant(state)?;
        let (mut kept, mut enabled) = (Vec::new(), Vec::new());
        for mut transition in transitions {
            let Some(on_entry) = self.entry_condition(&transition)? else {
                continue;
            };
            let strict = strict_ceilings(&invariant).chain(strict_ceilings(&on_entry));
            if let Some(guard) = both(&transition.guard, strict) {
                enabled.extend(both(&guard, on_entry));
                transition.guard = guard;
                kept.push(transition);
            }
        }
        enabled.sort_by_key(Vec::len);
        let mut add = |event, guard| {
            kept.push(Transition {
                guard,
                resets: Vec::new(),
                edges: Vec::new(),
                events: vec![event],
                previous: self.previous(state),
                target: Ok(self.stopped(state)),
            });
        };
        let urgent = self.is_urgent(self.declared_cells(state));
        // Within a zone some transitions are missing, and the abstraction of `Quick` might pass
        // off another zone, in which they are not, as this one.
        let is_partial = matches!(sieve, Sieve::Within(_));
        let can_wait = !urgent && !invariant.iter().any(|it| it.upper);
        if can_wait && events.stops == Stops::Timelocks {
            return Ok(kept);
        }
        if events.care == Care::Quick && is_partial {
            add(events.suspected, Vec::new());
        } else if can_wait {
            // Waiting meets this guard from any clock values, so no abstraction gets it wrong.
            let expiries = enabled.iter().map(|guard| guard.iter().find(|it| it.upper));
            let expiries: Option<Vec<_>> = expiries.map(|it| Some(it?.negated())).collect();
            if let Some(late) = expiries.and_then(|it| both(&[], it)) {
                add(events.certain, late);
            }
        } else if enabled.is_empty() {
            add(events.certain, strict_ceilings(&invariant).collect());
        } else {
            for guard in self.stuck_ends(&invariant, urgent, &enabled, events.care, sieve)? {
                match events.care {
                    Care::Quick => add(events.suspected, Vec::new()),
                    Care::Exact => add(events.certain, guard),
                }
            }
        }
        Ok(kept)
    }

    /// What the clocks must satisfy before a transition for its target's invariant to hold.
    fn entry_condition(&self, transition: &Transition) -> Result<Option<Guard>, Error> {
        let Ok(target) = &transition.target else {
            return Ok(Some(Vec::new()));
        };
        let invariant = self.plain_invariant(target)?.into_iter();
        let (reset, running): (Guard, Guard) =
            invariant.partition(|it| transition.resets.contains(&it.clock));
        // A plain upper bound allows 0, and a plain lower bound does not.
        Ok(reset.iter().all(|it| it.upper).then_some(running))
    }

    /// The ends at which none of the guards holds. For [`Care::Quick`], one at most.
    fn stuck_ends(
        &self,
        invariant: &[Constraint],
        urgent: bool,
        enabled: &[Guard],
        care: Care,
        sieve: Sieve<Constraint>,
    ) -> Result<Vec<Guard>, Error> {
        let just_before = |guard: &Guard| both(&[], guard.iter().map(|it| it.just_before()));
        let enabled_just_before: Vec<_> = enabled.iter().filter_map(just_before).collect();
        let mut closed = invariant.to_vec();
        close(&mut closed);
        // Each part of an end, with the guards that have yet to be taken out of it.
        let mut parts = Vec::from_iter(urgent.then(|| (invariant.to_vec(), enabled)));
        for ceiling in invariant.iter().filter(|it| it.upper && !urgent) {
            let reached = Constraint {
                upper: false,
                strict: false,
                ..*ceiling
            };
            let (within, guards) = match ceiling.strict {
                true => (&closed[..], &enabled_just_before[..]),
                false => (invariant, enabled),
            };
            parts.extend(both(within, [reached]).map(|it| (it, guards)));
        }
        let (mut stuck, mut splits) = (Vec::new(), 0);
        while let Some((mut part, guards)) = parts.pop() {
            let covers = |guard: &Guard| guard.iter().all(|it| it.follows_from(&part));
            if guards.iter().any(covers) || !sieve.allows(&part) {
                continue;
            }
            splits += 1;
            match care {
                Care::Quick if splits > QUICK_SPLITS => return Ok(vec![part]),
                Care::Exact if sieve.gives_up(stuck.len().max(splits / 16)) => break,
                _ if splits > MAX_BRANCHING => return Err(self.too_many("ways to be stuck")),
                _ => {}
            }
            let overlaps = |guard: &Guard| both(&part, guard.iter().copied()).is_some();
            let Some(at) = guards.iter().position(overlaps) else {
                stuck.push(part);
                match care {
                    Care::Quick => break,
                    Care::Exact => continue,
                }
            };
            for &constraint in &guards[at] {
                let outside = both(&part, [constraint.negated()]);
                parts.extend(outside.map(|it| (it, &guards[at + 1..])));
                constraint.add_to(&mut part).expect("they overlap");
            }
        }
        Ok(stuck)
    }
}
