//! One pass over the zone graph: nearest states first, and none that a stored one simulates.
//!
//! Simulation keeps reachability but not cycles. So for infinite traces this only crosses the
//! transient places, and hands every other state to the [search for cycles](super::cycles).

use super::cover::{Cover, Probe};
use super::graph::{Cursor, Edge, Graph, PlaceId, State};
use crate::check::budget::Stop;
use crate::check::question::{Goal, Question};
use crate::check::{Witness, Words};
use std::collections::{BTreeMap, VecDeque};

/// How far back in the queue a wide state goes each time that it gives an edge. The edges come
/// most promising first, so this follows good choices deep before it tries many others.
const WIDE_DELAY: u32 = 3;

/// The work that is spent on finding a periodic witness, once there is one that is not.
const PERIOD_WORK: u64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeId(u32);

struct Node {
    arrival: Arrival,
    /// Its edges are still to be taken.
    waiting: bool,
}

/// The node and the edge that first led to a state, unless it is initial.
pub(super) type Arrival = Option<(NodeId, Edge)>;

struct Task {
    node: NodeId,
    state: State,
    cursor: Cursor,
}

/// Why a pass ends early.
pub(super) enum Halt {
    Found(Witness),
    /// There is an accepting cycle, but time may stand still on it.
    NeedsDelays,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub(super) struct Search<'a, 'q> {
    pub question: &'q Question<'q>,
    pub graph: Graph<'a, 'q>,
    /// Whether a place was met at which [`Goal::Prefix`] might be reached.
    pub prefix_possible: bool,
    nodes: Vec<Node>,
    /// By place: the states that are queued or done with.
    covers: Vec<Cover<NodeId>>,
    queue: BTreeMap<u32, VecDeque<Task>>,
    /// The rank in the queue of the task in hand.
    rank: u32,
    aperiodic: Option<Witness>,
}

impl<'a, 'q> Search<'a, 'q> {
    pub fn new(question: &'q Question<'q>, graph: Graph<'a, 'q>) -> Self {
        Self {
            question,
            graph,
            prefix_possible: false,
            nodes: Vec::new(),
            covers: Vec::new(),
            queue: BTreeMap::new(),
            rank: 0,
            aperiodic: None,
        }
    }

    /// Returns if there is no run.
    pub fn run(&mut self) -> Result<(), Halt> {
        let result = self.explore();
        match (result, self.aperiodic.take()) {
            (Ok(()) | Err(Halt::Stop(Stop::Quota | Stop::Unknown(_))), Some(witness)) => {
                Err(Halt::Found(witness))
            }
            (result, _) => result,
        }
    }

    /// Keeps a witness with no period, in case a little more search finds no better.
    pub fn settle_for(&mut self, witness: Witness) {
        let meter = &mut self.graph.meter;
        meter.quota = meter.quota.min(2 * meter.work_done() + PERIOD_WORK);
        self.aperiodic = Some(witness);
    }

    pub fn has_witness(&self) -> bool {
        self.aperiodic.is_some()
    }

    fn explore(&mut self) -> Result<(), Halt> {
        for state in self.graph.system.initial_states()? {
            if let Some(place) = self.graph.start(state)? {
                if !self.is_covered(place)? {
                    self.enqueue(place, None)?;
                }
            }
        }
        while let Some(mut task) = self.pop()? {
            while let Some(edge) = self.graph.next(&task.state, &mut task.cursor)? {
                self.reach(task.node, edge)?;
                if task.cursor.is_wide() {
                    self.push(self.rank + WIDE_DELAY, task);
                    break;
                }
            }
        }
        Ok(())
    }

    fn reach(&mut self, from: NodeId, edge: Edge) -> Result<(), Halt> {
        let place = edge.target;
        if self.is_covered(place)? {
            return Ok(());
        }
        let arrival = Some((from, edge));
        if self.is_goal(place)? {
            let sketch = self.graph.sketch(&self.path(&arrival), None)?;
            let witness = sketch.realize(self.question, &mut self.graph.meter)?;
            return Err(Halt::Found(witness.expect("a finite run needs no period")));
        }
        if self.question.goal.words() == Words::Infinite && !self.graph.profile(place).transient {
            let state = self.graph.target_state(place)?;
            return self.find_cycle(state, arrival);
        }
        Ok(self.enqueue(place, arrival)?)
    }

    fn is_goal(&mut self, place: PlaceId) -> Result<bool, Stop> {
        Ok(match self.question.goal {
            Goal::Trace(Words::Infinite) => false,
            Goal::Trace(Words::Finite) => {
                self.graph.profile(place).accepting
                    && self.graph.rest(place)?.accepting.iter().all(|&it| it)
            }
            Goal::Prefix => self.graph.can_settle(place)?,
        })
    }

    /// Whether the graph's target can be skipped.
    pub fn is_covered(&mut self, place: PlaceId) -> Result<bool, Stop> {
        if self.covers.len() <= place.index() {
            self.covers.resize_with(place.index() + 1, Cover::default);
        }
        let mut probe = Probe::new(self.graph.target().entries(), self.graph.horizons());
        let covered = self.covers[place.index()].covers(&mut probe);
        let work = probe.work();
        self.graph.meter.work(work)?;
        Ok(covered)
    }

    /// Stores the graph's target, and queues it.
    pub fn enqueue(&mut self, place: PlaceId, arrival: Arrival) -> Result<(), Stop> {
        let state = self.graph.target_state(place)?;
        let node = self.add_node(place, arrival);
        self.nodes[node.0 as usize].waiting = true;
        let overtakes = self.cover(state.clone(), node);
        let cursor = Cursor::default();
        // What was made from an evicted state is wasted, so its better goes before all that.
        let rank = if overtakes { 0 } else { self.rank + 1 };
        self.push(
            rank,
            Task {
                node,
                state,
                cursor,
            },
        );
        Ok(())
    }

    pub fn add_node(&mut self, place: PlaceId, arrival: Arrival) -> NodeId {
        self.prefix_possible |= self.graph.profile(place).settled.is_some();
        self.graph.meter.count_state();
        let own_move = arrival.as_ref().map_or(0, |(_, edge)| edge.own_size());
        self.graph
            .meter
            .allocate(3 * size_of::<Node>() / 2 + own_move);
        self.nodes.push(Node {
            arrival,
            waiting: false,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// From now on skips what this state simulates. The graph must be focused on its place.
    /// Returns whether it evicted a state whose edges were taken already.
    pub fn cover(&mut self, state: State, node: NodeId) -> bool {
        let mut overtakes = false;
        let evicted = |it: NodeId| {
            overtakes |= !std::mem::take(&mut self.nodes[it.0 as usize].waiting);
        };
        let (horizons, meter) = self.graph.horizons_and_meter();
        self.covers[state.place.index()].insert((state.zone, node), horizons, meter, evicted);
        overtakes
    }

    /// The edges from an initial state.
    pub fn path(&self, last: &Arrival) -> Vec<Edge> {
        let earlier = |(node, _): &&(NodeId, Edge)| self.arrival(*node).as_ref();
        let arrivals = std::iter::successors(last.as_ref(), earlier);
        let mut edges: Vec<_> = arrivals.map(|(_, edge)| edge.clone()).collect();
        edges.reverse();
        edges
    }

    pub fn arrival(&self, node: NodeId) -> &Arrival {
        &self.nodes[node.0 as usize].arrival
    }

    fn push(&mut self, rank: u32, task: Task) {
        self.nodes[task.node.0 as usize].waiting = true;
        self.graph.meter.allocate(2 * size_of::<Task>());
        self.queue.entry(rank).or_default().push_back(task);
    }

    fn pop(&mut self) -> Result<Option<Task>, Stop> {
        while let Some(mut entry) = self.queue.first_entry() {
            let Some(task) = entry.get_mut().pop_front() else {
                entry.remove();
                continue;
            };
            self.rank = *entry.key();
            self.graph.meter.free(2 * size_of::<Task>());
            let waiting = std::mem::take(&mut self.nodes[task.node.0 as usize].waiting);
            if waiting && !self.is_outdone(&task.state)? {
                return Ok(Some(task));
            }
        }
        Ok(None)
    }

    /// Whether a state that was stored after this one simulates it.
    fn is_outdone(&mut self, state: &State) -> Result<bool, Stop> {
        let cover = &self.covers[state.place.index()];
        if cover.is_minimal() {
            return Ok(false);
        }
        self.graph.focus(state.place)?;
        let mut probe = Probe::new(&state.zone, self.graph.horizons());
        let (outdone, work) = (cover.covers(&mut probe), probe.work());
        self.graph.meter.work(work)?;
        Ok(outdone)
    }
}
