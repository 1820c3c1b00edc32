//! The least fixpoint: all states from which some targets can be reached.
//!
//! It ends because every zone is a union of clock regions, for the constants of the guards and the
//! domains. Each zone remembers the arc that it was found through, and *all* its valuations can
//! take that arc into the next zone. So a path can be read off with no search.

use super::ArcId;
use super::graph::{Graph, PlaceId};
use super::region::Region;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::check::zone::{Constraint, Zone};
use crate::table::Limit;
use rustc_hash::FxHashMap;

/// Which places a path may visit.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    Whole,
    /// Ascending.
    Within(&'a [PlaceId]),
}

/// Arcs that follow each other.
#[derive(Clone, Debug)]
pub(super) struct Path {
    pub start: PlaceId,
    pub arcs: Vec<ArcId>,
    pub end: PlaceId,
}

struct Node {
    place: PlaceId,
    /// It may have one clock more than its place: a stopwatch, which no arc touches.
    zone: Zone,
    /// The next arc, and the node that it leads to if that is no target yet.
    next: Option<(ArcId, Option<usize>)>,
    /// No later zone includes it.
    maximal: bool,
}

pub(super) struct Reach<'a> {
    graph: &'a Graph<'a>,
    scope: Scope<'a>,
    /// Nearest to the targets first.
    nodes: Vec<Node>,
    /// The maximal nodes of each place.
    by_place: FxHashMap<PlaceId, Vec<usize>>,
    /// How many nodes have had their predecessors added.
    done: usize,
    /// A node that holds an initial state.
    start: Option<usize>,
    memory: usize,
}

/// The stopwatch of a place whose zones have this size.
pub(super) fn stopwatch_at_least(size: usize, time: u64) -> Constraint {
    Constraint::above(size, Limit::closed(time))
}

pub(super) fn stopwatch_at_zero(size: usize) -> Constraint {
    Constraint::below(size, Limit::closed(0))
}

/// The valuations of an arc's source that can wait, and then take it into a zone.
pub(super) fn before(graph: &Graph, id: ArcId, after: &Zone) -> Option<Zone> {
    let (source, arc) = (&graph[id.source], graph.arc(id));
    let timed = after.size() > arc.sources.len();
    let mut zone = domain(graph, id.source, timed);
    let fits = zone.constrain_all(arc.guard.iter().copied())
        && match timed {
            true => {
                zone.constrain_before(after, &[&arc.sources[..], &[source.domain.size()]].concat())
            }
            false => zone.constrain_before(after, &arc.sources),
        };
    fits.then(|| rewound(graph, id.source, zone))
}

fn domain(graph: &Graph, place: PlaceId, timed: bool) -> Zone {
    match timed {
        true => graph[place].domain.with_free_clock(),
        false => graph[place].domain.clone(),
    }
}

/// Adds what leads into a part of the domain by waiting. The domain is convex, so the wait stays
/// within it.
fn rewound(graph: &Graph, id: PlaceId, mut zone: Zone) -> Zone {
    let place = &graph[id];
    if !place.rest.urgent {
        zone.rewind();
        // Waiting changes no difference, so only the lower bounds were lost.
        let floors = place.domain.constraints().take_while(|it| it.plus == 0);
        let inhabited = zone.constrain_all(floors);
        debug_assert!(inhabited);
    }
    zone
}

impl<'a> Reach<'a> {
    pub fn new(graph: &'a Graph<'a>, scope: Scope<'a>) -> Self {
        Self {
            graph,
            scope,
            nodes: Vec::new(),
            by_place: FxHashMap::default(),
            done: 0,
            start: None,
            memory: 0,
        }
    }

    /// Adds a part of a place's domain as a target.
    pub fn aim_at(&mut self, place: PlaceId, zone: Zone, meter: &mut Meter) -> Result<(), Stop> {
        self.add(place, rewound(self.graph, place, zone), None, meter)
    }

    /// Adds as a target that an arc is taken into a zone.
    pub fn aim_through(&mut self, arc: ArcId, after: &Zone, meter: &mut Meter) -> Result<(), Stop> {
        self.add_before(arc, after, None, meter)
    }

    /// Goes on until there is a path from an initial state to a target, or to the fixpoint.
    pub fn find_start(&mut self, meter: &mut Meter) -> Result<Option<Path>, Stop> {
        while self.start.is_none() && self.step(meter)? {}
        Ok(self.start.map(|it| self.path(it)))
    }

    pub fn complete(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        while self.step(meter)? {}
        Ok(())
    }

    /// A shortest path to a target that some valuation of the zone can follow.
    pub fn path_from(
        &self,
        place: PlaceId,
        zone: &Zone,
        meter: &mut Meter,
    ) -> Result<Option<Path>, Stop> {
        meter.work(self.nodes.len())?;
        let serves = |it: &Node| it.place == place && it.zone.intersection(zone).is_some();
        Ok(self.nodes.iter().position(serves).map(|it| self.path(it)))
    }

    /// The states found. With a stopwatch, those at which it is 0.
    pub fn into_region(mut self, meter: &mut Meter) -> Result<Region, Stop> {
        let mut region = Region::default();
        for Node { place, zone, .. } in self.nodes.drain(..).filter(|it| it.maximal) {
            let size = self.graph[place].domain.size();
            let zone = match zone.size() > size {
                true => zone.without_last_clock(stopwatch_at_zero(size)),
                false => Some(zone),
            };
            zone.map_or(Ok(()), |it| region.add(place, it, meter))?;
        }
        self.release(meter);
        region.merge(meter)?;
        Ok(region)
    }

    pub fn release(self, meter: &mut Meter) {
        meter.free(self.memory);
    }

    /// Adds the predecessors of the next node, if there is one.
    fn step(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let (at, Some(node)) = (self.done, self.nodes.get(self.done)) else {
            return Ok(false);
        };
        self.done += 1;
        if node.maximal {
            let zone = node.zone.clone();
            for &arc in &self.graph[node.place].incoming {
                let allowed = match self.scope {
                    Scope::Whole => true,
                    Scope::Within(places) => places.binary_search(&arc.source).is_ok(),
                };
                if allowed {
                    self.add_before(arc, &zone, Some(at), meter)?;
                }
            }
        }
        Ok(true)
    }

    fn add_before(
        &mut self,
        arc: ArcId,
        after: &Zone,
        node: Option<usize>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.work(10 + 2 * after.entries().len())?;
        let zone = before(self.graph, arc, after);
        zone.map_or(Ok(()), |it| {
            self.add(arc.source, it, Some((arc, node)), meter)
        })
    }

    fn add(
        &mut self,
        place: PlaceId,
        zone: Zone,
        next: Option<(ArcId, Option<usize>)>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (known, nodes) = (self.by_place.entry(place).or_default(), &mut self.nodes);
        meter.work(5 + known.len() * zone.size() / 4)?;
        if known.iter().rev().any(|&it| nodes[it].zone.includes(&zone)) {
            return Ok(());
        }
        known.retain(|&it| {
            nodes[it].maximal = !zone.includes(&nodes[it].zone);
            nodes[it].maximal
        });
        known.push(nodes.len());
        if self.graph.is_initial(place) && zone.includes(&Zone::origin(zone.size())) {
            self.start.get_or_insert(nodes.len());
        }
        let size = heap_size(zone.entries()) + 2 * size_of::<Node>();
        meter.count_state();
        meter.allocate(size);
        self.memory += size;
        nodes.push(Node {
            place,
            zone,
            next,
            maximal: true,
        });
        Ok(())
    }

    fn path(&self, first: usize) -> Path {
        let steps =
            std::iter::successors(self.nodes[first].next, |&(_, node)| self.nodes[node?].next);
        let (start, arcs) = (
            self.nodes[first].place,
            Vec::from_iter(steps.map(|(arc, _)| arc)),
        );
        let end = arcs.last().map_or(start, |&it| self.graph.arc(it).target);
        Path { start, arcs, end }
    }
}
