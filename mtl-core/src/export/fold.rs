//! Keeps the locations of a large process in an integer.
//!
//! TChecker's analysis of clock bounds takes memory for the *square* of locations × clocks, so it
//! cannot load a process with a few thousand locations. Locations are therefore grouped by the
//! clocks that are live in them, which is most of what that analysis would have found.

use super::net::{Edge, Location, Net, Process};
use super::plain::holds_at_zero;
use crate::model::network::LocationId;
use crate::model::{ClockId, Constraint};
use indexmap::IndexSet;
use std::collections::BTreeSet;

/// The most locations × clocks that one process keeps.
const MAX_PAIRS: usize = 2000;

pub(super) fn fold_large_processes(net: &mut Net) {
    let room = MAX_PAIRS / net.clocks.len().max(1);
    for at in 0..net.processes.len() {
        let process = &net.processes[at];
        let (count, name) = (process.locations.len(), process.name.clone());
        if !process.moves_at_every_event || count <= room.max(8) {
            continue;
        }
        let (last, initial) = (count as i32 - 1, process.initial as i32);
        let integer = net.add_integer(&format!("at_{name}"), last, initial);
        let process = &mut net.processes[at];
        move_invariants_to_guards(process);
        let groups = group(process, net.clocks.len(), room);
        for (from, to, edge) in &mut process.edges {
            edge.conditions.insert(0, integer.equals(from.0.into()));
            edge.assignments.push(integer.set(to.0.into()));
            (*from, *to) = (groups[from.index()], groups[to.index()]);
        }
        process.initial = groups[process.initial].index();
        net.notes.push(format!(
            "the {count} locations of {name} are values of an integer, so that TChecker can load them"
        ));
    }
}

/// The process takes an edge at every event, so an upper bound can be tested there. Time may then
/// pass beyond it, but no event can follow.
fn move_invariants_to_guards(process: &mut Process) {
    let invariant = |at: &LocationId| &process.locations[at.index()].invariant;
    process
        .edges
        .retain_mut(|(from, to, edge): &mut (_, _, Edge)| {
            let (reset, running): (Vec<&Constraint>, Vec<_>) =
                (invariant(to).iter()).partition(|it| edge.resets.contains(&it.clock));
            edge.guard.extend(invariant(from).iter().chain(running));
            edge.guard.sort();
            edge.guard.dedup();
            reset.into_iter().all(holds_at_zero)
        });
}

/// Replaces the locations by groups, and gives the group of each. As many clocks tell groups apart
/// as there is room for.
fn group(process: &mut Process, clock_count: usize, room: usize) -> Vec<LocationId> {
    let kinds = process
        .locations
        .iter()
        .map(|it| (it.urgency as u8, it.accepting));
    let mut groups = numbered(kinds);
    let mut incoming = vec![Vec::new(); process.locations.len()];
    for (from, to, edge) in &process.edges {
        incoming[to.index()].push((*from, edge));
    }
    for clock in (0..clock_count as u32).map(ClockId) {
        let finer = numbered(groups.iter().zip(liveness(clock, &incoming)));
        if BTreeSet::from_iter(&finer).len() <= room {
            groups = finer;
        }
    }
    let members = std::mem::take(&mut process.locations);
    for (member, group) in members.into_iter().zip(&groups) {
        if group.index() == process.locations.len() {
            process.locations.push(Location {
                urgency: member.urgency,
                accepting: member.accepting,
                ..Location::named(format!("group{}", group.0))
            });
        }
    }
    groups
}

/// Equal keys get one number, in the order in which they first occur.
fn numbered<Key: Eq + std::hash::Hash>(keys: impl Iterator<Item = Key>) -> Vec<LocationId> {
    let mut seen = IndexSet::<Key>::default();
    keys.map(|it| LocationId(seen.insert_full(it).0 as u32))
        .collect()
}

/// For each location, whether a guard can read the clock before it is reset.
fn liveness(clock: ClockId, incoming: &[Vec<(LocationId, &Edge)>]) -> Vec<bool> {
    let readers = incoming.iter().flatten();
    let readers = readers.filter(|(_, edge)| edge.guard.iter().any(|it| it.clock == clock));
    let mut pending: Vec<_> = readers.map(|&(from, _)| from).collect();
    let mut live = vec![false; incoming.len()];
    while let Some(location) = pending.pop() {
        if !std::mem::replace(&mut live[location.index()], true) {
            let keeping = incoming[location.index()].iter();
            pending.extend(
                keeping
                    .filter(|(_, edge)| !edge.resets.contains(&clock))
                    .map(|&(from, _)| from),
            );
        }
    }
    live
}
