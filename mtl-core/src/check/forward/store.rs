//! The states that a pass has seen, shared by its threads.
//!
//! A state is *stored* once it is queued or known to be of no use. Whatever a stored state
//! simulates can be skipped. Threads may store states that simulate each other, so a queued state
//! only ever gives way to one with a higher number: some state of each such chain is expanded.

use super::cover::{Cover, Probe};
use super::graph::{Edge, Graph, Place, State};
use crate::check::budget::{Meter, Stop};
use crate::check::threads::acquire;
use rustc_hash::FxHashMap;
use std::sync::RwLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// How many locks there are for each thread, so that two seldom want the same.
const SHARDS_PER_THREAD: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(u32);

/// The node and the edge that first led to a state, unless it is initial.
pub(super) type Arrival = Option<(NodeId, Edge)>;

struct Node {
    arrival: Arrival,
    /// A later state simulates it.
    evicted: AtomicBool,
    /// Its edges have been taken, or are being taken.
    expanded: AtomicBool,
}

/// On a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Shard {
    covers: RwLock<FxHashMap<Place, Cover<NodeId>>>,
}

pub(super) struct Store {
    nodes: boxcar::Vec<Node>,
    shards: Vec<Shard>,
}

impl Store {
    pub fn new(threads: usize) -> Self {
        let shards = if threads > 1 {
            threads * SHARDS_PER_THREAD
        } else {
            1
        };
        Self {
            nodes: boxcar::Vec::new(),
            shards: (0..shards.next_power_of_two())
                .map(|_| Shard::default())
                .collect(),
        }
    }

    pub fn add_node(&self, arrival: Arrival, meter: &mut Meter) -> NodeId {
        let wide = arrival.iter().find(|(_, edge)| edge.wide);
        meter.count_state();
        meter.allocate(
            size_of::<Node>() + 8 + wide.map_or(0, |(_, edge)| edge.reading.size_in_bytes()),
        );
        NodeId(self.nodes.push(Node {
            arrival,
            evicted: AtomicBool::new(false),
            expanded: AtomicBool::new(false),
        }) as u32)
    }

    pub fn arrival(&self, node: NodeId) -> &Arrival {
        &self.node(node).arrival
    }

    /// The edges from an initial state.
    pub fn path(&self, last: &Arrival) -> Vec<Edge> {
        let earlier = |(node, _): &&(NodeId, Edge)| self.arrival(*node).as_ref();
        let arrivals = std::iter::successors(last.as_ref(), earlier);
        let mut edges: Vec<_> = arrivals.map(|(_, edge)| edge.clone()).collect();
        edges.reverse();
        edges
    }

    /// Whether the graph's target can be skipped.
    pub fn covers(&self, place: Place, graph: &mut Graph) -> Result<bool, Stop> {
        let mut probe = Probe::new(graph.target.entries(), &graph.horizons);
        let covered = self.look(place, |cover| cover.covers(&mut probe, &|_| true));
        graph.meter.work(probe.work()).map(|()| covered)
    }

    /// Stores a state, and tells whether it supersedes one that was expanded already. The graph
    /// must be focused on its place.
    pub fn insert(&self, state: State, node: NodeId, graph: &mut Graph) -> bool {
        let shard = self.shard(state.place);
        let mut shard = acquire(|| shard.try_write(), || shard.write());
        let cover = shard.entry(state.place).or_insert_with(|| {
            graph
                .meter
                .allocate(2 * size_of::<(Place, Cover<NodeId>)>());
            Cover::default()
        });
        let mut supersedes = false;
        let evicted = |it| {
            self.node(it).evicted.fetch_or(it < node, Relaxed);
            supersedes |= self.node(it).expanded.load(Relaxed);
        };
        cover.insert(state.zone, node, &graph.horizons, &mut graph.meter, evicted);
        supersedes
    }

    /// Whether a queued state's edges are still worth taking: no later state simulates it.
    pub fn claim(&self, state: &State, node: NodeId, graph: &mut Graph) -> Result<bool, Stop> {
        if self.node(node).evicted.load(Relaxed) {
            return Ok(false);
        }
        graph.focus(state.place)?;
        let mut probe = Probe::new(&state.zone, &graph.horizons);

        let outdone = self.look(state.place, |it| {
            !it.is_minimal() && it.covers(&mut probe, &|&other| other > node)
        });

        self.node(node).expanded.fetch_or(!outdone, Relaxed);
        graph.meter.work(probe.work()).map(|()| !outdone)
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }

    fn look(&self, place: Place, test: impl FnOnce(&Cover<NodeId>) -> bool) -> bool {
        let shard = self.shard(place);
        let shard = acquire(|| shard.try_read(), || shard.read());
        shard.get(&place).is_some_and(test)
    }

    fn shard(&self, place: Place) -> &RwLock<FxHashMap<Place, Cover<NodeId>>> {
        let spread = place
            .state
            .0
            .wrapping_mul(31)
            .wrapping_add(place.location.0);
        &self.shards[spread as usize & (self.shards.len() - 1)].covers
    }
}
