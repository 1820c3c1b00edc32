//! One thread's part in a pass: nearest states first, and none that a stored one simulates.
//!
//! Simulation keeps reachability but not cycles. So for infinite traces this only crosses the
//! transient places, and hands every other state to the [search for cycles](super::cycles).

use super::graph::{Cursor, Edge, Graph, Place, State};
use super::queue::Hand;
use super::store::{Arrival, NodeId, Store};
use crate::check::budget::Stop;
use crate::check::question::{Goal, Question};
use crate::check::{Witness, Words, zone};

/// How far back in the queue a wide state goes each time that it gives an edge. The edges come
/// most promising first, so this follows good choices deep before it tries many others.
const WIDE_DELAY: u32 = 3;

/// How far back in the queue a model's state goes for each bound in its zone.
const TIGHTNESS_DELAY: usize = 2;
/// Without a model, how far back a state goes for each open obligation, and how much further if
/// that is one of the few things that the formula asks for.
const OBLIGATION_DELAY: usize = 2;
const ERRAND_DELAY: usize = 20;

/// The work that is spent on finding a periodic witness, once there is one that is not.
const PERIOD_WORK: u64 = 5_000_000;

pub(super) struct Task {
    node: NodeId,
    state: State,
    /// The events that lead to it, and the delays of wide states on the way.
    distance: u32,
    cursor: Cursor,
}

/// Why a thread leaves a pass early.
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

pub(super) struct Search<'a> {
    pub question: &'a Question<'a>,
    pub graph: Graph<'a>,
    pub store: &'a Store,
    /// Which of the pass's threads this is.
    pub thread: usize,
    /// The work that has gone into guessing at lassos.
    pub guesswork: u64,
    /// Whether a place was met at which [`Goal::Prefix`] might be reached.
    prefix_possible: bool,
    queue: Hand<'a, Task>,
    /// That of the task in hand.
    distance: u32,
    aperiodic: Option<Witness>,
}

impl<'a> Search<'a> {
    pub fn new(
        question: &'a Question<'a>,
        graph: Graph<'a>,
        store: &'a Store,
        queue: Hand<'a, Task>,
        thread: usize,
    ) -> Self {
        Self {
            question,
            graph,
            store,
            thread,
            guesswork: 0,
            prefix_possible: false,
            queue,
            distance: 0,
            aperiodic: None,
        }
    }

    /// Returns, with `prefix_possible`, when the queue gives no more tasks.
    pub fn run(&mut self) -> Result<bool, Halt> {
        match (self.explore(), self.aperiodic.take()) {
            (Err(halt @ (Halt::Found(_) | Halt::Stop(Stop::Error(_)))), _) => Err(halt),
            (_, Some(witness)) => Err(Halt::Found(witness)),
            (result, None) => result.map(|()| self.prefix_possible),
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
        if self.thread == 0 {
            for state in self.graph.system.initial_states()? {
                if let Some(place) = self.graph.start(state)? {
                    self.enqueue(place, None)?;
                }
            }
        }
        while let Some(mut task) = self.queue.pop() {
            self.distance = task.distance;
            self.graph.meter.free(size_of::<Task>());
            if !self.store.claim(&task.state, task.node, &mut self.graph)? {
                continue;
            }
            while let Some(edge) = self.graph.next(&task.state, &mut task.cursor)? {
                let wide = edge.wide;
                self.reach(task.node, edge)?;
                if wide {
                    task.distance += WIDE_DELAY;
                    self.push(task);
                    break;
                }
            }
        }
        Ok(())
    }

    fn reach(&mut self, from: NodeId, edge: Edge) -> Result<(), Halt> {
        let place = edge.target;
        if self.store.covers(place, &mut self.graph)? {
            return Ok(());
        }
        let arrival = Some((from, edge));
        if self.is_goal(place)? {
            let sketch = self.graph.sketch(&self.store.path(&arrival), None)?;
            let witness = sketch.realize(self.question, &mut self.graph.meter)?;
            return Err(Halt::Found(witness.expect("a finite run needs no period")));
        }
        if self.question.goal.words() == Words::Infinite && !self.graph.profile(place).transient {
            let state = self.graph.target_state(place)?;
            return self.find_cycle(state, arrival);
        }
        Ok(self.enqueue(place, arrival)?)
    }

    fn is_goal(&self, place: Place) -> Result<bool, Stop> {
        Ok(match self.question.goal {
            Goal::Trace(Words::Infinite) => false,
            Goal::Trace(Words::Finite) => {
                self.graph.profile(place).accepting
                    && !(self.graph.system.rest(place.state)?.accepting).contains(&false)
            }
            Goal::Prefix => self.graph.can_settle(place)?,
        })
    }

    /// Stores the graph's target, and queues it.
    pub fn enqueue(&mut self, place: Place, arrival: Arrival) -> Result<(), Stop> {
        let state = self.graph.target_state(place)?;
        let node = self.add_node(place, arrival);
        self.store.insert(state.clone(), node, &mut self.graph);
        self.push(Task {
            node,
            state,
            distance: self.distance + 1,
            cursor: Cursor::default(),
        });
        Ok(())
    }

    pub fn add_node(&mut self, place: Place, arrival: Arrival) -> NodeId {
        self.prefix_possible |= self.graph.profile(place).settled.is_some();
        self.store.add_node(arrival, &mut self.graph.meter)
    }

    /// Near states go first, for short witnesses. But a model's zone that says much is likely to be
    /// simulated by a later one, and then all that was made from it is wasted, so it waits.
    fn push(&mut self, task: Task) {
        let profile = self.graph.profile(task.state.place);
        let delay = match self.question.network {
            Some(_) => TIGHTNESS_DELAY * zone::tightness(&task.state.zone),
            None => ERRAND_DELAY * profile.errands + OBLIGATION_DELAY * profile.obligations,
        };
        let rank = task.distance + delay as u32;
        self.graph.meter.allocate(size_of::<Task>());
        self.queue.push(rank, task);
    }
}
