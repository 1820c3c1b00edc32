//! The depth-first search for an accepting cycle among the places that are not transient.
//!
//! It finds strongly connected components as it goes, with states matched by equality. Simulation
//! is used in the two ways that keep cycles (Laarman, Olesen, Dalsgaard, Larsen and van de Pol):
//!
//! - A finished state has no accepting run, and so neither has any state that it simulates.
//! - A state that simulates an unfinished one can do all that one can, so an edge to the first
//!   also counts as an edge to the second.
//!
//! Beside a slow clock, each lap of a fast cycle gives a slightly smaller zone, and none repeats.
//! There an edge to a state that an unfinished one simulates goes to that one instead. That loses
//! no run, but it may gain cycles, as [acceleration](super::acceleration) does.

use super::acceleration::has_far_scales;
use super::fairness::{FairComponent, Link};
use super::graph::{Cursor, Edge, Place, State};
use super::search::{Halt, Search};
use super::store::{Arrival, NodeId};
use crate::check::budget::{Stop, heap_size};
use crate::check::zone::simulates;
use rustc_hash::FxHashMap;

/// How many of the latest unfinished states of its place a new state is compared with.
const LOOK_BACK: usize = 4;
const FAST_CYCLE_LOOK_BACK: usize = 32;
/// How many cycles of one component are tried for a period.
const CYCLES_TRIED: usize = 6;

/// Guessing at lassos may take this much work, and then one part in so many.
const FREE_GUESSWORK: u64 = 50_000;
const GUESSWORK_SHARE: u64 = 16;

/// A state whose component is not finished.
struct Active {
    state: State,
    node: NodeId,
    /// The latest before it in the same place.
    neighbour: Option<u32>,
}

/// An unfinished component: the active states from `first` on, and the links from `links` on.
struct Root {
    first: u32,
    links: usize,
    /// How many links it had when it was last examined.
    examined: usize,
}

#[derive(Default)]
struct Stacks {
    active: Vec<Active>,
    by_state: FxHashMap<State, u32>,
    latest: FxHashMap<Place, u32>,
    roots: Vec<Root>,
    links: Vec<Link>,
    path: Vec<Visit>,
}

/// An active state on the search's path, and how far its edges have been taken.
struct Visit {
    state: u32,
    cursor: Cursor,
}

impl Stacks {
    /// The active states of a place, latest first.
    fn neighbours(&self, place: Place) -> impl Iterator<Item = u32> {
        let earlier = |&at: &u32| self.active[at as usize].neighbour;
        std::iter::successors(self.latest.get(&place).copied(), earlier)
    }
}

fn size_while_active(state: &State) -> usize {
    heap_size(&state.zone) + 2 * (size_of::<Active>() + size_of::<(State, Root, Cursor)>())
}

impl Search<'_> {
    /// Returns if no accepting run from the state stays clear of transient places. Those that it
    /// meets are queued.
    pub fn find_cycle(&mut self, state: State, arrival: Arrival) -> Result<(), Halt> {
        let stacks = &mut Stacks::default();
        self.activate(stacks, state, arrival)?;
        while let Some(Visit { state, cursor }) = stacks.path.last_mut() {
            let from = *state;
            match (self.graph).next(&stacks.active[from as usize].state, cursor)? {
                Some(edge) => self.follow(stacks, from, edge)?,
                None => self.retreat(stacks, from)?,
            }
        }
        Ok(())
    }

    fn follow(&mut self, stacks: &mut Stacks, from: u32, edge: Edge) -> Result<(), Halt> {
        let place = edge.target;
        if self.store.covers(place, &mut self.graph)? {
            return Ok(());
        }
        let arrival = Some((stacks.active[from as usize].node, edge.clone()));
        if self.graph.profile(place).transient {
            return self.enqueue(place, arrival);
        }
        let state = self.graph.target_state(place)?;
        if let Some(&to) = stacks.by_state.get(&state) {
            return self.close(stacks, Link { from, to, edge });
        }
        if let Some(to) = self.earlier_lap(stacks, &state)? {
            self.sweep.note_gain();
            return self.close(stacks, Link { from, to, edge });
        }
        let weaker = stacks.neighbours(place).take(LOOK_BACK).find(|&at| {
            let other = &stacks.active[at as usize].state.zone;
            simulates(&state.zone, other, &self.graph.horizons)
        });
        if let Some(to) = weaker {
            let edge = edge.clone();
            self.close(stacks, Link { from, to, edge })?;
        }
        let spent = self.graph.meter.work_done();
        if self.guesswork <= FREE_GUESSWORK + spent / GUESSWORK_SHARE {
            self.guess_lasso(stacks, &edge)?;
            self.guesswork += self.graph.meter.work_done() - spent;
        }
        let to = stacks.active.len() as u32;
        self.link(stacks, Link { from, to, edge });
        self.activate(stacks, state, arrival)
    }

    /// An unfinished state that simulates this one, if a fast cycle may lie between them.
    fn earlier_lap(&mut self, stacks: &Stacks, state: &State) -> Result<Option<u32>, Stop> {
        if self.sweep.accelerates && has_far_scales(&self.graph.horizons) {
            for at in stacks.neighbours(state.place).take(FAST_CYCLE_LOOK_BACK) {
                self.graph.meter.work(1 + state.zone.len() / 8)?;
                let other = &stacks.active[at as usize].state.zone;
                if simulates(other, &state.zone, &self.graph.horizons) {
                    return Ok(Some(at));
                }
            }
        }
        Ok(None)
    }

    /// An edge back to a place on the path may close a lasso long before the zones repeat. Whether
    /// it does is only a matter of finding times for it.
    fn guess_lasso(&mut self, stacks: &Stacks, edge: &Edge) -> Result<(), Halt> {
        let depth = |at| stacks.path.binary_search_by_key(&at, |it| it.state).ok();
        for (count, depth) in (1_usize..).zip(stacks.neighbours(edge.target).filter_map(depth)) {
            self.graph.meter.work(10)?;
            if !count.is_power_of_two() {
                continue;
            }
            let arrival = |at: u32| self.store.arrival(stacks.active[at as usize].node);
            let edges = stacks.path[depth + 1..]
                .iter()
                .flat_map(|it| arrival(it.state));
            let cycle: Vec<_> = edges.map(|(_, edge)| edge).chain([edge]).cloned().collect();
            let link = |(from, edge): (u32, &Edge)| Link {
                from,
                to: (from + 1) % cycle.len() as u32,
                edge: edge.clone(),
            };
            let links: Vec<_> = (0..).zip(&cycle).map(link).collect();
            if FairComponent::find(&mut self.graph, &links)?.is_some() {
                let stem = self.store.path(arrival(stacks.path[depth].state));
                let from = Some(stem.len());
                let sketch = self.graph.sketch(&[stem, cycle].concat(), from)?;
                let witness = sketch.realize(self.question, &mut self.graph.meter)?;
                return witness.map_or(Ok(()), |it| Err(Halt::Found(it)));
            }
        }
        Ok(())
    }

    fn activate(
        &mut self,
        stacks: &mut Stacks,
        state: State,
        arrival: Arrival,
    ) -> Result<(), Halt> {
        let at = stacks.active.len() as u32;
        self.graph.meter.allocate(size_while_active(&state));
        stacks.by_state.insert(state.clone(), at);
        let node = self.add_node(state.place, arrival);
        let laps = self.accelerate(&state, node)?;
        stacks.active.push(Active {
            node,
            neighbour: stacks.latest.insert(state.place, at),
            state,
        });
        stacks.roots.push(Root {
            first: at,
            links: stacks.links.len(),
            examined: 0,
        });
        // Threads that go different ways finish states for each other.
        stacks.path.push(Visit {
            state: at,
            cursor: Cursor::new(self.thread % 2 == 1),
        });
        laps.map_or(Ok(()), |edge| self.follow(stacks, at, edge))
    }

    fn link(&mut self, stacks: &mut Stacks, link: Link) {
        self.graph.meter.allocate(Link::SIZE);
        stacks.links.push(link);
    }

    /// Adds a link that closes a cycle. A component is examined each time that it has doubled.
    fn close(&mut self, stacks: &mut Stacks, link: Link) -> Result<(), Halt> {
        let mut examined = 0;
        let merged = stacks.roots.partition_point(|it| it.first <= link.to);
        for root in stacks.roots.drain(merged..) {
            examined = root.examined.max(examined);
        }
        self.link(stacks, link);
        let root = &mut stacks.roots[merged - 1];
        root.examined = root.examined.max(examined);
        match stacks.links.len() - root.links >= 2 * root.examined {
            true => self.examine(stacks),
            false => Ok(()),
        }
    }

    fn retreat(&mut self, stacks: &mut Stacks, from: u32) -> Result<(), Halt> {
        stacks.path.pop();
        let Some(root) = stacks.roots.last().filter(|it| it.first == from) else {
            return Ok(());
        };
        let links = root.links;
        if stacks.links.len() - links > root.examined {
            self.examine(stacks)?;
        }
        stacks.roots.pop();
        // The link into the component goes with it.
        let removed = stacks.links.drain(links.saturating_sub(1)..).len();
        self.graph.meter.free(removed * Link::SIZE);
        for finished in stacks.active.drain(from as usize..).rev() {
            let place = finished.state.place;
            stacks.by_state.remove(&finished.state);
            match finished.neighbour {
                Some(earlier) => stacks.latest.insert(place, earlier),
                None => stacks.latest.remove(&place),
            };
            self.graph.meter.free(size_while_active(&finished.state));
            self.graph.focus(place)?;
            self.store
                .insert(finished.state, finished.node, &mut self.graph);
        }
        Ok(())
    }

    /// Looks for a witness in the latest component.
    fn examine(&mut self, stacks: &mut Stacks) -> Result<(), Halt> {
        let root = stacks.roots.last_mut().expect("an active state has a root");
        root.examined = stacks.links.len() - root.links;
        let Some(fair) = FairComponent::find(&mut self.graph, &stacks.links[root.links..])? else {
            return Ok(());
        };
        let entry = self.store.path(self.store.arrival(stacks.active[0].node));
        let mut first = None;
        for (stem, cycle) in fair.lassos(&stacks.links).take(CYCLES_TRIED) {
            let from = entry.len() + stem.len();
            let sketch = (self.graph).sketch(&[&entry[..], &stem, &cycle].concat(), Some(from))?;
            if let Some(witness) = sketch.realize(self.question, &mut self.graph.meter)? {
                return Err(Halt::Found(witness));
            }
            first.get_or_insert(sketch);
        }
        if !self.graph.watches_delays {
            return Err(Halt::NeedsDelays);
        }
        if self.sweep.has_gained() {
            self.doubt();
        } else if let Some(sketch) = first.filter(|_| !self.has_witness()) {
            let witness = sketch.first_laps(self.question, &mut self.graph.meter)?;
            self.settle_for(witness);
        }
        Ok(())
    }
}
