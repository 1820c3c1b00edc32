//! The depth-first search for an accepting cycle among the places that are not transient.
//!
//! It finds strongly connected components as it goes, with states matched by equality. Simulation
//! is used in the two ways that keep cycles (Laarman, Olesen, Dalsgaard, Larsen and van de Pol):
//!
//! - A finished state has no accepting run, and so neither has any state that it simulates.
//! - A state that simulates an unfinished one can do all that one can, so an edge to the first
//!   also counts as an edge to the second.

use super::fairness::{FairComponent, Link};
use super::graph::{Cursor, Edge, PlaceId, State};
use super::search::{Arrival, Halt, NodeId, Search};
use crate::check::budget::heap_size;
use crate::check::zone::simulates;
use rustc_hash::FxHashMap;

/// How many of the latest unfinished states of its place a new state is compared with.
const LOOK_BACK: usize = 4;
/// How many cycles of one component are tried for a period.
const CYCLES_TRIED: usize = 6;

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
    latest: FxHashMap<PlaceId, u32>,
    roots: Vec<Root>,
    links: Vec<Link>,
    path: Vec<(u32, Cursor)>,
}

fn size_while_active(state: &State) -> usize {
    heap_size(&state.zone) + 2 * (size_of::<Active>() + size_of::<(State, Root, Cursor)>())
}

impl Search<'_, '_> {
    /// Returns if no accepting run from the state stays clear of transient places. Those that it
    /// meets are queued.
    pub fn find_cycle(&mut self, state: State, arrival: Arrival) -> Result<(), Halt> {
        let stacks = &mut Stacks::default();
        self.activate(stacks, state, arrival);
        while let Some((from, cursor)) = stacks.path.last_mut() {
            let from = *from;
            match (self.graph).next(&stacks.active[from as usize].state, cursor)? {
                Some(edge) => self.follow(stacks, from, edge)?,
                None => self.retreat(stacks, from)?,
            }
        }
        Ok(())
    }

    fn follow(&mut self, stacks: &mut Stacks, from: u32, edge: Edge) -> Result<(), Halt> {
        let place = edge.target;
        if self.is_covered(place)? {
            return Ok(());
        }
        let arrival = Some((stacks.active[from as usize].node, edge.clone()));
        if self.graph.profile(place).transient {
            return Ok(self.enqueue(place, arrival)?);
        }
        let state = self.graph.target_state(place)?;
        if let Some(&to) = stacks.by_state.get(&state) {
            return self.close(stacks, Link { from, to, edge });
        }
        let earlier = |&at: &u32| stacks.active[at as usize].neighbour;
        let neighbours = std::iter::successors(stacks.latest.get(&place).copied(), earlier);
        let weaker = neighbours.take(LOOK_BACK).find(|&at| {
            let other = &stacks.active[at as usize].state.zone;
            simulates(&state.zone, other, self.graph.horizons())
        });
        if let Some(to) = weaker {
            let edge = edge.clone();
            self.close(stacks, Link { from, to, edge })?;
        }
        let to = stacks.active.len() as u32;
        self.link(stacks, Link { from, to, edge });
        self.activate(stacks, state, arrival);
        Ok(())
    }

    fn activate(&mut self, stacks: &mut Stacks, state: State, arrival: Arrival) {
        let at = stacks.active.len() as u32;
        self.graph.meter.allocate(size_while_active(&state));
        stacks.by_state.insert(state.clone(), at);
        stacks.active.push(Active {
            node: self.add_node(state.place, arrival),
            neighbour: stacks.latest.insert(state.place, at),
            state,
        });
        stacks.roots.push(Root {
            first: at,
            links: stacks.links.len(),
            examined: 0,
        });
        stacks.path.push((at, Cursor::default()));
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
            self.cover(finished.state, finished.node);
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
        let entry = self.path(self.arrival(stacks.active[0].node));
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
        if let Some(sketch) = first.filter(|_| !self.has_witness()) {
            let witness = sketch.first_laps(self.question, &mut self.graph.meter)?;
            self.settle_for(witness);
        }
        Ok(())
    }
}
