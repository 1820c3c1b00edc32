//! Compares the checker with a search that lets time pass in whole ticks, written straight from
//! the formats' definitions. That search is exact if no bound is strict or ever negated, and also
//! if edges are taken only at whole ticks.

use crate::networks::{
    CHANNELS, CLOCKS, Change, Comparison, Edge, Features, LOCATIONS, Network, Pace,
};
use crate::reaches;
use mtl_monitor::check::Model;
use mtl_tests::{Rng, seeded};
use std::collections::{BTreeSet, HashSet};

const HORIZON: i32 = 6;
/// Above all that a clock can reach without being copied, and above every bound.
const CEILING: i32 = 12;
/// In half ticks. After this, every clock is above every bound.
const LONGEST_WAIT: usize = 18;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Point {
    at: Vec<usize>,
    v: i32,
    clocks: [i32; CLOCKS],
    now: i32,
    /// Whether time goes in half ticks, and on past the horizon.
    is_fine: bool,
}

/// Edges that fire together, each with its process.
type Team<'a> = Vec<(usize, &'a Edge)>;

impl Point {
    fn steps_per_tick(&self) -> i32 {
        1 + i32::from(self.is_fine)
    }

    /// The differences of clocks stay exact for as long as a deadlock is looked for.
    fn ceiling(&self) -> i32 {
        if self.is_fine { 4 * CEILING } else { CEILING }
    }

    fn meets(&self, comparisons: &[Comparison]) -> bool {
        comparisons.iter().all(|it| {
            let left = self.clocks[it.clock] - it.minus.map_or(0, |other| self.clocks[other]);
            let right = it.bound + if it.variable { self.v } else { 0 };
            it.relation
                .accepts(left.cmp(&(right * self.steps_per_tick())))
        })
    }

    fn is_legal(&self, network: &Network) -> bool {
        let mut processes = network.processes.iter().zip(&self.at);
        (self.is_fine || self.now <= HORIZON)
            && processes.all(|(process, &at)| self.meets(&process.locations[at].0))
    }

    fn urgency(&self, network: &Network, process: usize) -> &'static str {
        network.processes[process].locations[self.at[process]].1
    }

    fn after(&self, team: &Team) -> Self {
        let mut next = self.clone();
        for &(process, edge) in team {
            next.at[process] = edge.to;
            for change in &edge.changes {
                match *change {
                    Change::Variable(a, b) => next.v = (next.v * a + b) % 3,
                    Change::Clock(clock, source, added) => {
                        next.clocks[clock] = self.ceiling().min(
                            source.map_or(0, |it| next.clocks[it]) + added * self.steps_per_tick(),
                        );
                    }
                }
            }
        }
        next
    }

    fn teams<'a>(&self, network: &'a Network) -> Vec<Team<'a>> {
        let mut enabled: Team = Vec::new();
        for (process, own) in network.processes.iter().enumerate() {
            let open = |it: &&Edge| {
                it.from == self.at[process]
                    && it.unless != Some(self.v)
                    && self.meets(&it.comparisons)
            };
            enabled.extend(own.edges.iter().filter(open).map(|it| (process, it)));
        }
        let joined = |teams: Vec<Team<'a>>,
                      process,
                      wanted: &dyn Fn((usize, bool)) -> bool,
                      optional: bool| {
            let own = enabled
                .iter()
                .filter(|it| it.0 == process && it.1.action.is_some_and(wanted));
            if optional && own.clone().next().is_none() {
                return teams;
            }
            own.flat_map(|&it| teams.iter().map(move |team| [&team[..], &[it]].concat()))
                .collect()
        };
        let mut all = Vec::new();
        for &(process, edge) in &enabled {
            let alone = vec![vec![(process, edge)]];
            let others = (0..self.at.len()).filter(|it| *it != process);
            match edge.action {
                None => all.extend(alone),
                Some((event, _)) if !network.features.channels => {
                    let mut parties = network.syncs.iter().flatten();
                    if parties.all(|it| (it.0, it.1) != (process, event)) {
                        all.extend(alone);
                    }
                }
                Some((channel, true)) if CHANNELS[channel].contains("broadcast") => {
                    all.extend(others.fold(alone, |teams, other| {
                        joined(teams, other, &|it| it == (channel, false), true)
                    }));
                }
                Some((channel, true)) => {
                    all.extend(others.flat_map(|other| {
                        joined(alone.clone(), other, &|it| it == (channel, false), false)
                    }));
                }
                Some((_, false)) => {}
            }
        }
        for parties in &network.syncs {
            let add = |teams, &(process, event, weak): &(_, usize, _)| {
                joined(teams, process, &|it| it.0 == event, weak)
            };
            all.extend(
                parties
                    .iter()
                    .fold(vec![vec![]], add)
                    .into_iter()
                    .filter(|it| !it.is_empty()),
            );
        }
        all
    }

    /// The points after an event, and the one after a tick.
    fn next(&self, network: &Network) -> (Vec<Self>, Option<Self>) {
        let (teams, later) = self.options(network);
        (teams.iter().map(|it| self.after(it)).collect(), later)
    }

    /// The teams that can fire, and the point after a step of time.
    fn options<'a>(&self, network: &'a Network) -> (Vec<Team<'a>>, Option<Self>) {
        let mut teams = self.teams(network);
        let processes = 0..self.at.len();
        let channel = |team: &Team| {
            team[0]
                .1
                .action
                .map(|it| it.0)
                .filter(|_| network.features.channels)
        };
        let hurried = teams
            .iter()
            .filter_map(channel)
            .any(|it| CHANNELS[it].contains("urgent"))
            || processes
                .clone()
                .any(|it| !self.urgency(network, it).is_empty());
        let committed = |process| self.urgency(network, process) == "committed";
        let free = !processes.clone().any(committed);
        teams.retain(|team| {
            (free || team.iter().any(|it| committed(it.0))) && self.after(team).is_legal(network)
        });
        let priority = |team: &Team| {
            let highest = team.iter().map(|it| network.processes[it.0].priority).max();
            (
                network.priorities[channel(team).unwrap_or(CHANNELS.len())],
                highest,
            )
        };
        let top = teams.iter().map(priority).max();
        teams.retain(|team| Some(priority(team)) == top);
        let later = Self {
            clocks: self.clocks.map(|it| self.ceiling().min(it + 1)),
            now: self.now + 1,
            ..self.clone()
        };
        let waits = !hurried && later.is_legal(network);
        (teams, waits.then_some(later))
    }
}

/// The locations and values of `v` after every event of every run.
fn explore(network: &Network) -> BTreeSet<(Vec<usize>, i32)> {
    let start = Point {
        at: vec![0; network.processes.len()],
        ..Point::default()
    };
    let (mut seen, mut reached) = (HashSet::new(), BTreeSet::new());
    let mut waiting = Vec::from_iter(start.is_legal(network).then_some(start));
    while let Some(point) = waiting.pop() {
        let (events, later) = point.next(network);
        reached.extend(events.iter().map(|it| (it.at.clone(), it.v)));
        waiting.extend(
            events
                .into_iter()
                .chain(later)
                .filter(|it| seen.insert(it.clone())),
        );
    }
    reached
}

/// The locations of a deadlock that is reached at a whole tick within the horizon, if there is one.
/// Waiting in half ticks from there passes through all that a guard can tell apart.
pub fn deadlock(network: &Network) -> Option<Vec<usize>> {
    let start = Point {
        at: vec![0; network.processes.len()],
        is_fine: true,
        ..Point::default()
    };
    let after_wait = |point: &Point| point.next(network).1;
    let mut seen = HashSet::new();
    let mut waiting = Vec::from_iter(start.is_legal(network).then_some(start));
    while let Some(point) = waiting.pop() {
        let waits = std::iter::successors(Some(point.clone()), after_wait);
        if waits
            .take(LONGEST_WAIT)
            .all(|it| it.next(network).0.is_empty())
        {
            return Some(point.at);
        }
        let (events, later) = point.next(network);
        let next_tick = later.and_then(|it| after_wait(&it));
        let onward = events.into_iter().chain(next_tick);
        waiting.extend(onward.filter(|it| it.now <= 2 * HORIZON && seen.insert(it.clone())));
    }
    None
}

/// An event of a filled trace.
#[derive(Clone, Debug)]
pub struct Moment {
    pub half_ticks: i32,
    pub at: Vec<usize>,
    pub v: i32,
    /// The channels or events of its edges.
    pub actions: Vec<usize>,
}

/// A run in half ticks, filled as levels are defined: the initial state is an event, and so is
/// each whole tick that has no other. The network must have no diagonal constraint.
pub fn filled_run(network: &Network, rng: &mut Rng) -> Vec<Moment> {
    let mut point = Point {
        at: vec![0; network.processes.len()],
        is_fine: true,
        ..Point::default()
    };
    let moment = |point: &Point, team: &[(usize, &Edge)]| Moment {
        half_ticks: point.now,
        at: point.at.clone(),
        v: point.v,
        actions: team
            .iter()
            .filter_map(|(_, it)| Some(it.action?.0))
            .collect(),
    };
    let mut run = Vec::from_iter(point.is_legal(network).then(|| moment(&point, &[])));
    let patience = rng.u8(2..20);
    for _ in 0..rng.usize(..50) * run.len() {
        let (teams, later) = point.options(network);
        match later.filter(|_| teams.is_empty() || rng.u8(..patience) > 0) {
            Some(later) => {
                if point.now % 2 == 0 && run[run.len() - 1].half_ticks < point.now {
                    run.push(moment(&point, &[]));
                }
                point = later;
            }
            None if teams.is_empty() => break,
            None => {
                let team = &teams[rng.usize(..teams.len())];
                point = point.after(team);
                run.push(moment(&point, team));
            }
        }
    }
    run
}

fn compare(features: Features, on_ticks: bool) {
    compare_samples(50, on_ticks, |rng| features.sample(rng));
}

/// Asserts that the checker reaches the same states of these networks.
pub fn compare_samples(count: u64, on_ticks: bool, sample: impl Fn(&mut Rng) -> Network) {
    let mut states = 0;
    seeded(count, |rng| {
        let mut network = sample(rng);
        let features = network.features;
        if on_ticks && features.channels {
            // An urgent channel allows no clock guard, so it could fire between ticks.
            let edges = network.processes.iter_mut().flat_map(|it| &mut it.edges);
            edges.flat_map(|it| &mut it.action).for_each(|it| it.0 %= 2);
        }
        let text = network.text(Pace {
            horizon: Some(HORIZON),
            on_ticks,
        });
        let read = if features.channels {
            Model::from_uppaal
        } else {
            Model::from_tck
        };
        let model = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let described = explore(&network).into_iter().map(|(at, v)| {
            let locations = (0..)
                .zip(at)
                .map(|(process, at)| format!("P{process}.{} && ", LOCATIONS[at]));
            format!("{}v == {v}", String::from_iter(locations))
        });
        let mut expected: Vec<_> = described.collect();
        states += expected.len();
        let other = format!(
            "!({})",
            [&expected[..], &["false".into()]].concat().join(" || ")
        );
        assert!(!reaches(&model, &other), "a state too many in\n{text}");
        rng.shuffle(&mut expected);
        for state in expected.iter().take(8) {
            assert!(reaches(&model, state), "{state} is lost in\n{text}");
        }
    });
    assert!(states > 0);
}

fn in_both_formats(features: Features, on_ticks: bool) {
    for channels in [false, true] {
        compare(
            Features {
                channels,
                ..features
            },
            on_ticks,
        );
    }
}

#[test]
fn diagonal_constraints() {
    let features = Features {
        diagonals: true,
        ..Features::default()
    };
    in_both_formats(features, false);
}

#[test]
fn copied_clocks() {
    let features = Features {
        copies: true,
        ..Features::default()
    };
    in_both_formats(features, false);
}

#[test]
fn guards_on_optional_partners() {
    for diagonals in [false, true] {
        let features = Features {
            strict_bounds: true,
            optional_guards: true,
            diagonals,
            ..Features::default()
        };
        in_both_formats(features, true);
    }
}

#[test]
fn priorities() {
    for diagonals in [false, true] {
        let features = Features {
            channels: true,
            strict_bounds: true,
            optional_guards: true,
            priorities: true,
            diagonals,
            copies: !diagonals,
        };
        compare(features, true);
    }
}
