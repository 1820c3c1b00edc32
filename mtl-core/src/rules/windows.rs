//! `a S[I] b` in either polarity, and negated `a U[I] b`, where `I` leaves out 0.
//!
//! An instance that starts at `t` opens the window `t + I`. All that matters is whether now lies
//! in some window, so windows with no hole between them are one. Those that are left start more
//! than `u - l` apart, which allows at most `ceil(u / (u - l))`. A window that has closed does no
//! harm, and is only dropped when it is in the way: that saves splitting on its clock.

use super::{Attempt, Blocked, EventView, Guard, Instance, InstanceClock, Unit};
use crate::table::Direction;

pub(super) fn answer(
    unit: &Unit,
    windows: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    match (unit.direction, unit.condition.negated) {
        (Direction::Future, _) => open(unit, windows, event),
        (Direction::Past, false) => inside(unit, windows, event),
        (Direction::Past, true) => outside(unit, windows, event),
    }
}

pub(super) fn read(
    unit: &Unit,
    windows: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if unit.direction == Direction::Future {
        if !windows.is_empty() && unit.takes(unit.steps[0], event)? {
            outside(unit, windows, event)?;
        }
        return unit.wait(windows, event);
    }
    unit.wait(windows, event)?;
    if unit.takes(unit.steps[0], event)? {
        open(unit, windows, event)?;
    }
    Ok(())
}

/// With no end, the window of the oldest instance holds those of all others.
pub(super) fn answer_oldest(
    unit: &Unit,
    windows: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if unit.direction == Direction::Past {
        return answer(unit, windows, event);
    }
    if windows.is_empty() {
        windows.push(Instance::fresh(0, 1));
    }
    Ok(())
}

pub(super) fn read_oldest(
    unit: &Unit,
    windows: &mut Vec<Instance>,
    event: &mut impl EventView,
) -> Attempt {
    if unit.direction == Direction::Future {
        return read(unit, windows, event);
    }
    unit.wait(windows, event)?;
    if windows.is_empty() && unit.takes(unit.steps[0], event)? {
        windows.push(Instance::fresh(0, 1));
    }
    Ok(())
}

fn open(unit: &Unit, windows: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    if !unit.is_single() {
        while let Some(in_time) = windows.first().and_then(|it| unit.in_time(it.newest)) {
            if !event.split(!in_time)? {
                break;
            }
            windows.remove(0);
        }
        if let Some(last) = windows.last_mut() {
            if event.split(Guard::Below(last.newest, unit.overlap()))? {
                if last.clocks == 2 {
                    last.newest = InstanceClock::NOW;
                }
                return Ok(());
            }
        }
    }
    windows.push(unit.fresh_span());
    Ok(())
}

fn inside(unit: &Unit, windows: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    while windows.len() > 1 && !event.choose() {
        close_first(unit, windows, event)?;
    }
    let window = windows.first().ok_or(Blocked)?;
    event.require(unit.ripe(window.oldest))?;
    unit.in_time(window.newest)
        .map_or(Ok(()), |it| event.require(it))
}

fn outside(unit: &Unit, windows: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    while let Some(first) = windows.first() {
        if unit.interval.high.is_none() || !event.choose() {
            // The later windows open later still.
            return event.require(!unit.ripe(first.oldest));
        }
        close_first(unit, windows, event)?;
    }
    Ok(())
}

fn close_first(unit: &Unit, windows: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
    let in_time = unit.in_time(windows.remove(0).newest).ok_or(Blocked)?;
    event.require(!in_time)
}

#[cfg(test)]
mod tests {
    use crate::rules::Rule;
    use crate::rules::testing::instances_needed;

    #[test]
    fn windows_merge_unless_a_hole_lies_between() {
        let needed = |trace| instances_needed("G O[4, 6] b", Rule::Windows, trace);
        assert_eq!(needed(&[(0, "b"), (2, "b"), (8, "?")]), Some(1));
        assert_eq!(needed(&[(0, "b"), (3, "b"), (6, "?"), (7, "?")]), Some(2));
        assert_eq!(needed(&[(0, "b"), (4, "b"), (7, "?")]), None);
    }

    #[test]
    fn a_ban_lets_events_into_the_hole() {
        let needed = |trace| instances_needed("G G[4, 6] !b", Rule::Windows, trace);
        assert_eq!(needed(&[(0, "?"), (4, "?"), (7, "b")]), Some(2));
        assert_eq!(needed(&[(0, "?"), (2, "?"), (7, "b")]), None);
    }

    #[test]
    fn without_an_end_the_oldest_decides() {
        let needed = |trace| instances_needed("G O[>=4] b", Rule::Oldest, trace);
        assert_eq!(needed(&[(0, "b"), (3, "b"), (4, "?")]), Some(1));
        assert_eq!(needed(&[(1, "b"), (3, "b"), (4, "?")]), None);
    }
}
