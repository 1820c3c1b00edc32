//! Obligations of `a U[I] b` where `I` leaves out 0. They go in batches, each met by one event,
//! in order.
//!
//! For `[l, u]`, meet each batch at the *last* `b` that suits its oldest obligation, and let every
//! obligation join that this `b` suits too. The first that cannot join is met after that window
//! has closed, so the batch after it starts more than `u - l` after the first of the three. That
//! guard loses no trace, and allows at most `2 * ceil(u / (u - l))` batches.

use super::{Attempt, EventView, Guard, Instance, InstanceClock, Unit};

pub(super) fn start(
    unit: &Unit,
    instances: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if let Some(last) = instances.last_mut().filter(|_| !unit.is_single()) {
        let near = Guard::Below(last.oldest, unit.overlap());
        if unit.interval.is_punctual() {
            if event.split(near)? {
                return Ok(());
            }
        } else if event.choose() {
            last.newest = InstanceClock::NOW;
            return event.require(near);
        } else if let [.., before_last, _] = instances[..] {
            event.require(!Guard::Below(before_last.oldest, unit.overlap()))?;
        }
    }
    instances.push(unit.fresh_span());
    Ok(())
}

/// With no deadline, what meets the newest obligation meets all. In an infinite trace that could
/// be put off for ever, so there the first batch is closed and a second takes the newcomers.
pub(super) fn start_newest(unit: &Unit, instances: &mut Vec<Instance>) -> Attempt {
    if Some(instances.len() as u64) == unit.bound {
        instances.pop();
    }
    instances.push(Instance::fresh(0, 1));
    Ok(())
}

pub(super) fn read(
    unit: &Unit,
    instances: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if !instances.is_empty() && event.volunteers(unit.steps[0]) {
        // The invariant has kept the oldest in time.
        let batch = instances.remove(0);
        event.require(unit.ripe(batch.newest))?;
        event.demand(unit.steps[0])?;
        event.met();
        // Without a deadline there may be no later `b` for the second batch to wait for.
        if unit.interval.high.is_none() && !instances.is_empty() && event.choose() {
            event.require(unit.ripe(instances.remove(0).newest))?;
        }
    }
    match instances.is_empty() {
        true => Ok(()),
        false => event.demand(unit.stay),
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::Rule;
    use crate::rules::testing::instances_needed;

    #[test]
    fn obligations_that_one_event_suits_are_one_batch() {
        let needed = |trace| instances_needed("G F[2, 5] b", Rule::Batches, trace);
        assert_eq!(needed(&[(0, "?"), (1, "?"), (3, "?"), (5, "b")]), Some(1));
        assert_eq!(needed(&[(0, "?"), (4, "?"), (5, "b")]), None);
        assert_eq!(needed(&[(0, "?"), (4, "?"), (5, "b"), (9, "b")]), Some(2));
    }

    #[test]
    fn a_punctual_batch_holds_one_instant() {
        let needed = |trace| instances_needed("G F[=2] b", Rule::Batches, trace);
        assert_eq!(needed(&[(0, "?"), (0, "?"), (2, "b")]), Some(1));
        assert_eq!(needed(&[(0, "?"), (1, "?"), (2, "b"), (3, "b")]), Some(2));
        assert_eq!(needed(&[(0, "?"), (1, "?"), (3, "b")]), None);
    }

    #[test]
    fn without_a_deadline_the_newest_decides() {
        let needed = |trace| instances_needed("G F[>=2] b", Rule::Newest, trace);
        assert_eq!(needed(&[(0, "?"), (5, "?"), (7, "b")]), Some(1));
        assert_eq!(needed(&[(0, "?"), (5, "?"), (6, "b")]), None);
    }
}
