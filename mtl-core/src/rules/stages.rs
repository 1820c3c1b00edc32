//! Intervals that include 0, and so all Pnueli operators.
//!
//! An instance's stage is the number of steps that it has taken. An older instance is never
//! behind a younger one. Two at one stage have the same steps to go, so only the deadline tells
//! them apart: of obligations the oldest is kept, as meeting it meets the others; otherwise the
//! newest, which is in time whenever another is. Taking a step as early as possible loses nothing.

use super::{Attempt, Blocked, EventView, Instance, Unit};
use crate::table::Direction;

pub(super) fn answer(
    unit: &Unit,
    instances: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if unit.direction == Direction::Future {
        enter(unit, instances, fresh(unit, 0));
        return Ok(());
    }
    match (has_last(unit, instances), unit.condition.negated) {
        (false, false) => Err(Blocked),
        (false, true) => Ok(()),
        (true, false) => unit
            .in_time(instances[0].newest)
            .map_or(Ok(()), |it| event.require(it)),
        (true, true) => expire(unit, instances, event),
    }
}

pub(super) fn read(
    unit: &Unit,
    instances: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    match unit.direction {
        Direction::Future => read_future(unit, instances, event),
        Direction::Past => read_past(unit, instances, event),
    }
}

/// Whether an instance has only the edge into the last location left to take.
pub(super) fn has_last(unit: &Unit, instances: &[Instance]) -> bool {
    let last = unit.steps.len() - usize::from(unit.direction == Direction::Future);
    instances
        .first()
        .is_some_and(|it| it.stage as usize == last)
}

fn read_future(unit: &Unit, instances: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    let mut next = 0;
    if has_last(unit, instances) {
        if !unit.takes(unit.steps[unit.steps.len() - 1], event)? {
            next = 1;
        } else if unit.obliges() {
            // The invariant has kept it in time.
            instances.remove(0);
            event.met();
        } else {
            expire(unit, instances, event)?;
        }
    }
    advance(unit, instances, next, event)?;
    if !unit.obliges() {
        unit.wait(instances, event)
    } else if instances.is_empty() {
        Ok(())
    } else {
        event.demand(unit.stay)
    }
}

fn read_past(unit: &Unit, instances: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    if unit.interval.is_any() {
        unit.wait(instances, event)?;
        // With no deadline, a second instance can add nothing to the one in front.
        if !instances.is_empty() {
            let next = usize::from(has_last(unit, instances));
            return advance(unit, instances, next, event);
        }
    }
    let next = usize::from(has_last(unit, instances));
    advance(unit, instances, next, event)?;
    if !unit.takes(unit.steps[0], event)? {
        return unit.wait(instances, event);
    }
    // The older instances need not wait: with one step this one replaces them, and with more
    // steps waiting has no condition.
    enter(unit, instances, fresh(unit, 1));
    Ok(())
}

/// Lets each instance from `next` on take its step.
fn advance(
    unit: &Unit,
    instances: &mut Vec<Instance>,
    mut next: usize,
    event: &mut impl EventView,
) -> Attempt {
    while let Some(&instance) = instances.get(next) {
        if unit.takes(unit.steps[instance.stage as usize], event)? {
            instances[next].stage += 1;
            if next > 0 && instances[next - 1].stage == instances[next].stage {
                instances.remove(next - usize::from(!unit.obliges()));
                continue;
            }
        }
        next += 1;
    }
    Ok(())
}

fn enter(unit: &Unit, instances: &mut Vec<Instance>, instance: Instance) {
    match instances.last_mut() {
        Some(_) if unit.interval.is_any() && !unit.obliges() => {}
        Some(last) if last.stage == instance.stage => {
            if !unit.obliges() {
                *last = instance;
            }
        }
        _ => instances.push(instance),
    }
}

/// The instance in front would accept, so it has to be too old.
fn expire(unit: &Unit, instances: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    let in_time = unit.in_time(instances.remove(0).newest).ok_or(Blocked)?;
    event.require(!in_time)
}

fn fresh(unit: &Unit, stage: u32) -> Instance {
    Instance::fresh(stage, u8::from(unit.interval.high.is_some()))
}

#[cfg(test)]
mod tests {
    use crate::rules::Rule;
    use crate::rules::testing::instances_needed;

    #[test]
    fn the_oldest_obligation_sets_the_deadline() {
        let needed = |trace| instances_needed("G F[<=5] b", Rule::Stages, trace);
        assert_eq!(needed(&[(0, "?"), (3, "?"), (5, "b")]), Some(1));
        assert_eq!(needed(&[(0, "?"), (3, "?"), (6, "b")]), None);
        assert_eq!(needed(&[(0, "?b")]), None);
    }

    #[test]
    fn the_newest_ban_lasts_longest() {
        let needed = |trace| instances_needed("G G[<=5] !b", Rule::Stages, trace);
        assert_eq!(needed(&[(0, "?"), (3, "?"), (9, "b")]), Some(1));
        assert_eq!(needed(&[(0, "?"), (3, "?"), (8, "b")]), None);
    }

    #[test]
    fn the_newest_past_instance_answers() {
        let needed = |trace| instances_needed("G(a S[<=5] b)", Rule::Stages, trace);
        assert_eq!(needed(&[(0, "b"), (3, "b"), (8, "?")]), Some(1));
        assert_eq!(needed(&[(0, "b"), (3, "b"), (9, "?")]), None);
        assert_eq!(needed(&[(0, "b"), (1, ""), (2, "?")]), None);
    }

    #[test]
    fn a_chain_keeps_one_instance_for_each_step() {
        let needed = |trace| instances_needed("G Fn[<=5](a, b)", Rule::Stages, trace);
        assert_eq!(
            needed(&[(0, "?"), (1, "a?"), (2, "b"), (3, "a"), (6, "b")]),
            Some(2)
        );
        assert_eq!(needed(&[(0, "?"), (1, "a?"), (2, "b")]), None);
    }
}
