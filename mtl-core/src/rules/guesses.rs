//! `a S[l, u] b` that is demanded at a bounded number of events, punctual intervals included.
//!
//! A positive unit guesses the one `b` that each demand will need. A negated one guesses, for
//! each demand, the gap between two `b`s that its window will fall into. A gap has a clock from
//! the last `b` that will be too old, and one from the first that will be too young; either may
//! be missing. The `b`s outside a gap are older or younger still.
//!
//! A unit that is demanded once only guesses when the guess will be used, so it may insist that
//! the guess stays usable until then.

use super::{Attempt, Blocked, EventView, Guard, Instance, Unit};

/// The stage of the clock before a gap.
const OLD: u32 = 0;
/// The stage of the clock after a gap.
pub(super) const YOUNG: u32 = 1;
/// The stage of a unit whose one demand has come.
const SPENT: u32 = 2;

pub(super) fn invariant(unit: &Unit, instance: Instance) -> Option<Guard> {
    match (is_once(unit), unit.condition.negated) {
        (true, false) => unit.in_time(instance.oldest),
        (true, true) if instance.stage == YOUNG => Some(!unit.ripe(instance.oldest)),
        _ => None,
    }
}

pub(super) fn read_starts(
    unit: &Unit,
    starts: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if is_once(unit) && !starts.is_empty() {
        return event.demand(unit.stay);
    }
    unit.wait(starts, event)?;
    if has_room(unit, starts.len()) && event.volunteers(unit.steps[0]) {
        event.demand(unit.steps[0])?;
        starts.push(Instance::fresh(0, 1));
    }
    Ok(())
}

pub(super) fn use_start(
    unit: &Unit,
    starts: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    // Later demands can do with this start or a later one.
    while starts.len() > 1 && !event.choose() {
        starts.remove(0);
    }
    let clock = starts.first().ok_or(Blocked)?.oldest;
    if is_once(unit) {
        starts.clear();
    }
    event.require(unit.ripe(clock))?;
    event.require(unit.in_time(clock).ok_or(Blocked)?)
}

pub(super) fn read_gaps(
    unit: &Unit,
    ends: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if last_stage(ends) == Some(SPENT) {
        return Ok(());
    }
    unit.wait(ends, event)?;
    if last_stage(ends) == Some(YOUNG) || !unit.takes(unit.steps[0], event)? {
        return Ok(());
    }
    if event.choose() {
        ends.pop();
    } else {
        ends.push(Instance::fresh(YOUNG, 1));
        if !has_room(unit, ends.iter().filter(|it| it.stage == YOUNG).count()) {
            return Ok(());
        }
    }
    ends.push(Instance::fresh(OLD, 1));
    Ok(())
}

pub(super) fn use_gap(
    unit: &Unit,
    ends: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if last_stage(ends) == Some(SPENT) {
        return Err(Blocked);
    }
    let first_gap = |ends: &[Instance]| {
        let young = ends.iter().position(|it| it.stage == YOUNG);
        young.map_or(ends.len(), |at| at + 1)
    };
    // Later demands can do with this gap or a later one.
    while first_gap(ends) < ends.len() && !event.choose() {
        ends.drain(..first_gap(ends));
    }
    for end in &ends[..first_gap(ends)] {
        event.require(!match end.stage {
            YOUNG => unit.ripe(end.oldest),
            _ => unit.in_time(end.oldest).ok_or(Blocked)?,
        })?;
    }
    if is_once(unit) {
        *ends = vec![Instance::fresh(SPENT, 0)];
    }
    Ok(())
}

fn last_stage(ends: &[Instance]) -> Option<u32> {
    ends.last().map(|it| it.stage)
}

fn is_once(unit: &Unit) -> bool {
    unit.demands == Some(1)
}

fn has_room(unit: &Unit, guesses: usize) -> bool {
    unit.demands.is_some_and(|it| guesses < it as usize)
}

#[cfg(test)]
mod tests {
    use crate::rules::Rule;
    use crate::rules::testing::instances_needed;

    #[test]
    fn one_demand_needs_one_start() {
        let needed = |trace| instances_needed("F O[=4] b", Rule::GuessedStarts, trace);
        assert_eq!(needed(&[(0, "b"), (1, "b"), (2, "b"), (5, "?")]), Some(1));
        assert_eq!(needed(&[(0, "b"), (2, "b"), (5, "?")]), None);
    }

    #[test]
    fn one_demand_needs_one_gap() {
        let needed = |trace| instances_needed("F H[=4] !b", Rule::GuessedGaps, trace);
        assert_eq!(needed(&[(0, "b"), (2, "b"), (3, "b"), (5, "?")]), Some(2));
        assert_eq!(needed(&[(0, "b"), (1, "b"), (3, "b"), (5, "?")]), None);
    }
}
