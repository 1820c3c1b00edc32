//! Goes round a fast cycle any number of times in one edge (after Hendriks and Larsen, "Exact
//! acceleration of real-time model checking").
//!
//! A heartbeat beside an hour's wait makes a zone for each beat, and they differ only in the clocks
//! that the cycle leaves running. So when a path comes back to a place, its state gets one more
//! edge: take the cycle, advance the running clocks by any amount, and take the cycle again. The
//! second lap's guards stop those clocks where the real laps would stop. The zone that results
//! simulates the later laps, which are then skipped as usual.
//!
//! This loses no run, since it only adds an edge. It may gain some, as not every amount is a whole
//! number of laps. So a run that takes such an edge counts only once it has been given times.

use super::graph::{Edge, Graph, State};
use super::search::Search;
use super::store::NodeId;
use crate::check::budget::Stop;
use crate::check::zone::{self, Constraint, Horizon};
use crate::table::Limit;
use std::sync::Arc;

/// Time scales are far apart if one constant is this many times another.
const SCALE_RATIO: i64 = 64;
/// An edge is added if it saves this many laps.
const MIN_LAPS: i64 = 16;
/// The most edges in a cycle.
const MAX_EDGES: usize = 256;
/// Tries that fail may take this much work, and then one part in so many.
const FREE_WORK: u64 = 50_000;
const WORK_SHARE: u64 = 8;

/// Edges from a place back to it. Each clock is either reset on the way or left running.
#[derive(Debug)]
pub(super) struct Cycle {
    pub edges: Vec<Edge>,
    /// For each clock, itself if it is left running, or else 0.
    pub sources: Vec<usize>,
}

/// Whether a place's clocks count on time scales that are far apart.
pub(super) fn has_far_scales(horizons: &[Horizon]) -> bool {
    let scales = horizons.iter().map(|it| it.largest()).filter(|&it| it > 0);
    let ends = scales.clone().min().zip(scales.max());
    ends.is_some_and(|(fast, slow)| slow >= SCALE_RATIO * fast)
}

impl Search<'_> {
    /// An edge for two or more laps of a cycle that led to the state, if that saves many. Its zone
    /// becomes the graph's target. The graph must be focused on the state's place.
    pub fn accelerate(&mut self, state: &State, node: NodeId) -> Result<Option<Edge>, Stop> {
        let spent = self.graph.meter.work_done();
        if !self.sweep.accelerates
            || self.wasted_on_cycles > FREE_WORK + spent / WORK_SHARE
            || !has_far_scales(&self.graph.horizons)
        {
            return Ok(None);
        }
        let edge = self.try_cycles(state, node)?;
        match edge {
            Some(_) => self.sweep.note_gain(),
            None => self.wasted_on_cycles += self.graph.meter.work_done() - spent,
        }
        Ok(edge)
    }

    /// Tries the shortest cycle for each set of running clocks.
    fn try_cycles(&mut self, state: &State, mut node: NodeId) -> Result<Option<Edge>, Stop> {
        let horizons = self.graph.horizons.clone();
        // The clocks that a guard waits for, and that the zone keeps short of it.
        let is_awaited = |clock: usize| {
            zone::ceiling(&state.zone, clock).is_some_and(|it| it < horizons[clock].lower())
        };
        // For each clock of the state, the one that it continues from before the edges so far.
        let mut sources: Vec<_> = (0..horizons.len()).collect();
        let (mut edges, mut tried) = (Vec::new(), Vec::new());
        while let Some((earlier, edge)) = self.store.arrival(node) {
            let waits = (1..sources.len()).any(|clock| sources[clock] != 0 && is_awaited(clock));
            if !waits || edges.len() == MAX_EDGES {
                break;
            }
            self.graph.meter.work(10 + sources.len())?;
            let before = self.graph.sources_of(edge)?;
            sources.iter_mut().for_each(|it| *it = before[*it]);
            edges.push(edge);
            node = *earlier;
            let in_place = sources
                .iter()
                .enumerate()
                .all(|(own, &it)| it == own || it == 0);
            if edge.source != state.place || !in_place || sources == tried {
                continue;
            }
            tried.clone_from(&sources);
            let cycle = Cycle {
                edges: edges.iter().rev().map(|&it| it.clone()).collect(),
                sources: sources.clone(),
            };
            if self.graph.saves_laps(state, &cycle, &horizons)? {
                return Ok(Some(Edge {
                    target: state.place,
                    wide: false,
                    cycle: Some(Arc::new(cycle)),
                    ..edge.clone()
                }));
            }
        }
        Ok(None)
    }
}

impl Graph<'_> {
    /// Takes the cycle's edge from the state, and tells whether it gets much further than a lap.
    fn saves_laps(
        &mut self,
        state: &State,
        cycle: &Cycle,
        horizons: &[Horizon],
    ) -> Result<bool, Stop> {
        self.target.load(&state.zone, horizons.len());
        if !self.lap(cycle)? {
            return Ok(false);
        }
        let after_one = self.target.clone();
        if !self.further_laps(cycle)? {
            return Ok(false);
        }
        let saves = |clock: usize| {
            let first = zone::ceiling(after_one.entries(), clock)?;
            let lap = first - zone::ceiling(&state.zone, clock)?;
            let last = zone::ceiling(self.target.entries(), clock).unwrap_or(i64::MAX);
            Some(lap > 0 && last.min(horizons[clock].lower()) - first >= MIN_LAPS * lap)
        };
        let mut running = cycle.sources.iter().filter(|&&it| it != 0);
        Ok(running.any(|&clock| saves(clock) == Some(true)))
    }

    /// Takes a cycle from the target zone once, if it can.
    fn lap(&mut self, cycle: &Cycle) -> Result<bool, Stop> {
        for edge in &cycle.edges {
            let taken = match &edge.cycle {
                Some(inner) => self.lap(inner)? && self.further_laps(inner)?,
                None => self.retake(edge)?,
            };
            if !taken {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn further_laps(&mut self, cycle: &Cycle) -> Result<bool, Stop> {
        self.target.advance(|clock| cycle.sources[clock] != 0);
        self.lap(cycle)
    }

    /// Takes an edge again, from the target zone.
    fn retake(&mut self, edge: &Edge) -> Result<bool, Stop> {
        let state = edge.source.state;
        let (rest, size) = (self.system.rest(state)?, self.target.size());
        let jump = self.system.jump(state, edge.jump as usize)?;
        self.meter.work(20 + size * size)?;
        let delay = (edge.delayed).then(|| Constraint::above(size - 1, Limit::open(0)));
        self.guarded.copy_from(&self.target);
        let enabled = (self.guarded).constrain_all(jump.label.guard.iter().copied().chain(delay));
        Ok(enabled && self.take(rest, jump, &edge.reading)?.is_some())
    }
}
