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
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// How far back in the queue a wide state goes each time that it gives an edge. The edges come
/// most promising first, so this follows good choices deep before it tries many others.
const WIDE_DELAY: u32 = 3;

/// How far back in the queue a model's state goes for each bound in its zone.
const TIGHTNESS_DELAY: usize = 2;
/// Without a model, how far back a state goes for each open obligation, and how much further if
/// that is one of the few things that the formula asks for.
const OBLIGATION_DELAY: usize = 2;
const RARE_OBLIGATION_DELAY: usize = 20;

/// The work that is spent on finding a better run, once there is one with no period or no times.
const SECOND_TRY_WORK: u64 = 5_000_000;

/// One try at a pass, by all its threads.
pub(super) struct Sweep {
    /// Whether edges tell if time passes.
    pub watches_delays: bool,
    /// Whether it may [accelerate](super::acceleration) fast cycles.
    pub accelerates: bool,
    /// It has done so, and so may have runs that are not real.
    gained: AtomicBool,
}

impl Sweep {
    pub fn new(watches_delays: bool, accelerates: bool) -> Self {
        Self {
            watches_delays,
            accelerates,
            gained: AtomicBool::new(false),
        }
    }

    /// Must be called before another thread can see a state that is not real.
    pub fn note_gain(&self) {
        self.gained.store(true, Relaxed);
    }

    pub fn has_gained(&self) -> bool {
        self.gained.load(Relaxed)
    }
}

pub(super) struct Task {
    node: NodeId,
    state: State,
    /// The events that lead to it, and the delays of wide states on the way.
    distance: u32,
    cursor: Cursor,
    /// It simulates a state whose edges were taken already.
    supersedes: bool,
}

/// Why a thread leaves a pass early.
pub(super) enum Halt {
    Found(Witness),
    /// There is an accepting cycle, but time may stand still on it.
    NeedsDelays,
    /// Acceleration has found something that may not be real.
    NeedsEveryLap,
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub(super) struct Search<'a> {
    pub question: &'a Question<'a>,
    pub sweep: &'a Sweep,
    pub graph: Graph<'a>,
    pub store: &'a Store,
    /// Which of the pass's threads this is.
    pub thread: usize,
    /// The work that has gone into guessing at lassos.
    pub guesswork: u64,
    /// The work that has gone into cycles that were not worth accelerating.
    pub wasted_on_cycles: u64,
    /// Whether a place was met at which [`Goal::Prefix`] might be reached.
    prefix_possible: bool,
    queue: Hand<'a, Task>,
    /// That of the task in hand.
    distance: u32,
    aperiodic: Option<Witness>,
    /// It has passed over a run that it could not give times, so it cannot say that there is none.
    doubtful: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        question: &'a Question<'a>,
        sweep: &'a Sweep,
        graph: Graph<'a>,
        store: &'a Store,
        queue: Hand<'a, Task>,
        thread: usize,
    ) -> Self {
        Self {
            question,
            sweep,
            graph,
            store,
            thread,
            guesswork: 0,
            wasted_on_cycles: 0,
            prefix_possible: false,
            queue,
            distance: 0,
            aperiodic: None,
            doubtful: false,
        }
    }

    /// Returns, with `prefix_possible`, when the queue gives no more tasks.
    pub fn run(&mut self) -> Result<bool, Halt> {
        match (self.explore(), self.aperiodic.take()) {
            (Err(Halt::Stop(Stop::Error(_))), _) if self.sweep.has_gained() => {
                Err(Halt::NeedsEveryLap)
            }
            (Err(halt @ (Halt::Found(_) | Halt::Stop(Stop::Error(_)))), _) => Err(halt),
            (_, Some(witness)) => Err(Halt::Found(witness)),
            (Ok(()) | Err(Halt::Stop(Stop::Quota)), None) if self.doubtful => {
                Err(Halt::NeedsEveryLap)
            }
            (result, None) => result.map(|()| self.prefix_possible),
        }
    }

    /// Keeps a witness with no period, in case a little more search finds no better.
    pub fn settle_for(&mut self, witness: Witness) {
        self.limit_second_try();
        self.aperiodic = Some(witness);
    }

    /// Passes over a run that may not be real, in case a little more search finds one that is.
    pub fn doubt(&mut self) {
        self.limit_second_try();
        self.doubtful = true;
    }

    fn limit_second_try(&mut self) {
        let meter = &mut self.graph.meter;
        meter.quota = meter.quota.min(2 * meter.work_done() + SECOND_TRY_WORK);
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
            // Another goal also asks something of the last zone, which giving times does not check.
            if !sketch.cycles.is_empty() && !matches!(self.question.goal, Goal::Trace(_)) {
                return Err(Halt::NeedsEveryLap);
            }
            let witness = sketch.realize(self.question, &mut self.graph.meter)?;
            witness.map_or(Ok(()), |it| Err(Halt::Found(it)))?;
            self.doubt();
            return Ok(());
        }
        if self.question.goal.words() == Words::Infinite && !self.graph.profile(place).transient {
            let state = self.graph.target_state(place)?;
            return self.find_cycle(state, arrival);
        }
        self.enqueue(place, arrival)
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
    pub fn enqueue(&mut self, place: Place, arrival: Arrival) -> Result<(), Halt> {
        let state = self.graph.target_state(place)?;
        let node = self.add_node(place, arrival);
        let supersedes = self.store.insert(state.clone(), node, &mut self.graph);
        let laps = self.accelerate(&state, node)?;
        self.push(Task {
            node,
            state,
            distance: self.distance + 1,
            cursor: Cursor::default(),
            supersedes,
        });
        laps.map_or(Ok(()), |edge| self.reach(node, edge))
    }

    pub fn add_node(&mut self, place: Place, arrival: Arrival) -> NodeId {
        self.prefix_possible |= self.graph.profile(place).settled.is_some();
        self.store.add_node(arrival, &mut self.graph.meter)
    }

    /// Near states go first, for short witnesses. But a model's zone that says much is likely to be
    /// simulated by a later one, and then all that was made from it is wasted, so it waits.
    ///
    /// When that has happened, the later state goes first of all, to overtake what was made from
    /// the other (Herbreteau and Tran, "Improving search order for reachability testing in timed
    /// automata"). Otherwise a ring of stations that each have a longer way to a larger zone
    /// would double the waste at every station. The order changes no answer.
    fn push(&mut self, mut task: Task) {
        let profile = self.graph.profile(task.state.place);
        let delay = match self.question.network {
            Some(_) => TIGHTNESS_DELAY * zone::tightness(&task.state.zone),
            None => {
                RARE_OBLIGATION_DELAY * profile.rare_obligations
                    + OBLIGATION_DELAY * profile.obligations
            }
        };
        let rank = match std::mem::take(&mut task.supersedes) && self.question.network.is_some() {
            true => 0,
            false => task.distance + delay as u32,
        };
        self.graph.meter.allocate(size_of::<Task>());
        self.queue.push(rank, task);
    }
}
