//! For each location, the largest constants that each clock can meet before it is set again
//! (Behrmann, Bouyer, Fleury and Larsen's static guard analysis).
//!
//! Each process is analysed alone, and a state takes the maximum. That loses nothing with shared
//! clocks: another process's reset can only make a bound needless.

use super::ranges::Ranges;
use super::{Care, Network};
use crate::model::ClockId;
use crate::model::code::{Statement, Test};
use crate::model::network::{Edge, Process, Variable};
use crate::table::Relation;
use std::collections::BTreeMap;

/// The largest constants that a clock is compared with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ClockBounds {
    /// In `x > c` and `x >= c`.
    pub lower: Option<u32>,
    /// In `x < c` and `x <= c`.
    pub upper: Option<u32>,
}

impl ClockBounds {
    /// Whether the clock's value can still matter.
    pub fn is_live(&self) -> bool {
        self.lower.is_some() || self.upper.is_some()
    }

    /// Both at `constant`. No clock is negative, so a negative constant tells no values apart.
    pub(super) fn both(constant: i64) -> Self {
        let bound = (constant >= 0).then(|| u32::try_from(constant).unwrap_or(u32::MAX));
        Self {
            lower: bound,
            upper: bound,
        }
    }

    pub(super) fn raise(&mut self, other: Self) {
        self.lower = self.lower.max(other.lower);
        self.upper = self.upper.max(other.upper);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct LocalBounds {
    clock_count: usize,
    processes: Vec<ProcessBounds>,
}

#[derive(Clone, Debug)]
enum ProcessBounds {
    ByLocation(Vec<Vec<(ClockId, ClockBounds)>>),
    /// For a process too large to hold a bound for each location and clock.
    Everywhere(Vec<(ClockId, ClockBounds)>),
}

/// The most pairs of a location or edge and a clock that the analysis looks at.
const MAX_PAIRS: usize = 1 << 24;

/// For each clock, the locations that compare it, with the constants.
type Comparisons = BTreeMap<ClockId, BTreeMap<usize, ClockBounds>>;

impl LocalBounds {
    pub fn new(network: &Network, ranges: &Ranges) -> Self {
        let mut pairs = 0;
        let analyse = |process: &Process| {
            let edges = process.locations.iter().map(|it| it.outgoing.len() + 1);
            let size: usize = edges.sum();
            let tests = clock_tests(network, process, ranges);
            let overall = overall(&tests);
            let cost = size * overall.len();
            if pairs + cost > MAX_PAIRS {
                return ProcessBounds::Everywhere(overall);
            }
            pairs += cost;
            ProcessBounds::ByLocation(propagated(network, process, &by_clock(&tests)))
        };
        Self {
            clock_count: network.clocks.len(),
            processes: network.processes.iter().map(analyse).collect(),
        }
    }

    pub fn at(&self, cells: &[i32]) -> Vec<ClockBounds> {
        let mut all = vec![ClockBounds::default(); self.clock_count];
        for (process, &at) in self.processes.iter().zip(cells) {
            let own = match process {
                ProcessBounds::ByLocation(locations) => &locations[at as usize],
                ProcessBounds::Everywhere(own) => own,
            };
            for &(clock, bounds) in own {
                all[clock.index()].raise(bounds);
            }
        }
        all
    }
}

/// A comparison made in a location or on an edge that leaves it.
struct Comparison {
    location: usize,
    clocks: std::ops::Range<usize>,
    bounds: ClockBounds,
}

fn clock_tests(network: &Network, process: &Process, ranges: &Ranges) -> Vec<Comparison> {
    let mut found = Vec::new();
    // Both a priority and a deadlock depend on other transitions being impossible.
    let seeks_deadlocks = (network.deadlocks.as_ref()).is_some_and(|it| it.care == Care::Exact);
    let all_negated = network.analysis.has_priorities || seeks_deadlocks;
    let mut note = |location, tests: &[Test], locals: &[Variable], also_negated: bool| {
        // The encoding answers diagonal tests, and adds the bounds that this takes.
        for test in Test::on_clocks(tests)
            .iter()
            .filter(|it| it.minus.is_none())
        {
            let mut bounds = ClockBounds::both(ranges.span(&test.bound, locals).most);
            match test.relation {
                _ if also_negated || all_negated => {}
                Relation::Less | Relation::AtMost => bounds.lower = None,
                Relation::Greater | Relation::AtLeast => bounds.upper = None,
                Relation::Equal | Relation::Unequal => {}
            }
            found.push(Comparison {
                location,
                clocks: test.clock.candidates(),
                bounds,
            });
        }
    };
    for (at, location) in process.locations.iter().enumerate() {
        note(at, &location.invariant, &location.locals, false);
        for id in &location.outgoing {
            let edge = &network.edges[id.index()];
            note(at, &edge.guard, &edge.locals, network.is_optional(edge));
        }
    }
    found
}

fn overall(tests: &[Comparison]) -> Vec<(ClockId, ClockBounds)> {
    let mut all = BTreeMap::<_, ClockBounds>::new();
    for test in tests {
        for clock in test.clocks.clone() {
            (all.entry(ClockId(clock as u32)).or_default()).raise(test.bounds);
        }
    }
    all.into_iter().collect()
}

fn by_clock(tests: &[Comparison]) -> Comparisons {
    let mut all = Comparisons::new();
    for test in tests {
        for clock in test.clocks.clone() {
            let locations = all.entry(ClockId(clock as u32)).or_default();
            (locations.entry(test.location).or_default()).raise(test.bounds);
        }
    }
    all
}

/// Carries each bound back along the edges that may leave its clock alone.
fn propagated(
    network: &Network,
    process: &Process,
    comparisons: &Comparisons,
) -> Vec<Vec<(ClockId, ClockBounds)>> {
    let count = process.locations.len();
    let mut incoming: Vec<Vec<&Edge>> = vec![Vec::new(); count];
    for id in process.locations.iter().flat_map(|it| &it.outgoing) {
        let edge = &network.edges[id.index()];
        incoming[edge.to.index()].push(edge);
    }
    let mut result = vec![Vec::new(); count];
    for (&clock, compared) in comparisons {
        let spread = |side: fn(&ClockBounds) -> Option<u32>| {
            let mut reached = vec![None; count];
            // Largest first, so that each location is settled when it is first reached.
            let mut waiting: Vec<_> = (compared.iter())
                .filter_map(|(&at, bounds)| Some((side(bounds)?, at)))
                .collect();
            waiting.sort_unstable();
            while let Some((constant, at)) = waiting.pop() {
                if reached[at].is_none() {
                    reached[at] = Some(constant);
                    let keeping = incoming[at].iter().filter(|it| !sets(&it.update, clock));
                    waiting.extend(keeping.map(|edge| (constant, edge.from.index())));
                }
            }
            reached
        };
        let sides = spread(|it| it.lower).into_iter().zip(spread(|it| it.upper));
        for (own, (lower, upper)) in result.iter_mut().zip(sides) {
            let bounds = ClockBounds { lower, upper };
            own.extend(bounds.is_live().then_some((clock, bounds)));
        }
    }
    result
}

/// Whether the statements surely set the clock.
fn sets(statements: &[Statement], wanted: ClockId) -> bool {
    for statement in statements {
        let surely = match statement {
            Statement::SetClock { clock, .. } => clock.count == 1 && clock.first == wanted.0,
            Statement::If(_, yes, no) => sets(yes, wanted) && sets(no, wanted),
            Statement::Body(body) => sets(body, wanted),
            _ => false,
        };
        if surely || may_return(statement) {
            return surely;
        }
    }
    false
}

fn may_return(statement: &Statement) -> bool {
    match statement {
        Statement::Return => true,
        Statement::If(_, yes, no) => yes.iter().chain(no).any(may_return),
        Statement::While(_, body) => body.iter().any(may_return),
        _ => false,
    }
}
