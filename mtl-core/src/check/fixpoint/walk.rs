//! Reads a lasso off the fair states.
//!
//! It walks in laps, each of which does every condition, lets time pass, and ends in a fair state again.
//! There are finitely many clock regions, so some laps in a row can be repeated for ever.

use super::ArcId;
use super::fair::Component;
use super::graph::{Graph, PlaceId};
use super::reach::{Path, Reach, before, stopwatch_at_least, stopwatch_at_zero};
use super::region::Region;
use crate::check::budget::{Meter, Stop};
use crate::check::zone::Zone;
use crate::check::{Error, Witness};

/// How many laps are spent on finding a loop with a period, before one without will do.
const PERIODIC_LAPS: u32 = 12;
/// How many times a loop is unrolled to show that it can go on for ever.
const UNROLLINGS: usize = 64;

/// What a path from an initial state leads to.
pub(super) fn zone_after(graph: &Graph, path: &Path) -> Zone {
    let start = &graph[path.start];
    let zone = start.wait(Zone::origin(start.domain.size()));
    (zone.and_then(|it| follow(graph, &path.arcs, it))).expect("the path was read off the fixpoint")
}

/// The zone may have a stopwatch.
fn follow(graph: &Graph, arcs: &[ArcId], zone: Zone) -> Option<Zone> {
    arcs.iter().try_fold(zone, |mut zone, &id| {
        let (arc, mut after) = (graph.arc(id), Zone::default());
        zone.constrain_all(arc.guard.iter().copied())
            .then_some(())?;
        let stopwatch = graph[id.source].domain.size()..zone.size();
        after.gather(
            &zone,
            &Vec::from_iter(arc.sources.iter().copied().chain(stopwatch)),
        );
        graph[arc.target].wait(after)
    })
}

/// A path from an initial state, with what it leads to. Some of that is fair.
struct Walk<'a> {
    graph: &'a Graph<'a>,
    arcs: Vec<ArcId>,
    place: PlaceId,
    zone: Zone,
}

pub(super) fn lasso(
    component: &Component,
    fair: &Region,
    stem: Path,
    meter: &mut Meter,
) -> Result<Witness, Stop> {
    let (graph, question) = (component.graph, component.graph.pass.question);
    let mut walk = Walk {
        graph,
        zone: zone_after(graph, &stem),
        place: stem.end,
        arcs: stem.arcs,
    };
    let mut conditions = Vec::new();
    for &condition in &component.conditions {
        conditions.push((condition, component.doing(condition, fair, meter)?));
    }
    let mut lap_starts = Vec::new();
    for lap in 0.. {
        let start = walk.arcs.len();
        lap_starts.push(start);
        // Short laps make short witnesses, but may take long to get near a deadline.
        let time = component.stride(lap / 2);
        let lasting = component.lasting(time, fair, meter)?;
        walk.last(time, &lasting, meter)?;
        lasting.release(meter);
        for (condition, reach) in &conditions {
            if !walk.arcs[start..]
                .iter()
                .any(|&it| component.does(it, *condition))
            {
                walk.zone = walk.go(reach, walk.zone.clone(), meter)?;
            }
        }
        for &from in lap_starts.iter().rev() {
            if walk.arcs[from].source != walk.place || !walk.restarts_bounded_clocks(from, meter)? {
                continue;
            }
            let sketch = graph.sketch(&walk.arcs, Some(from), meter)?;
            if let Some(witness) = sketch.realize(question, meter)? {
                return Ok(witness);
            }
            if lap >= PERIODIC_LAPS && walk.can_repeat(from, meter)? {
                return sketch.first_laps(question, meter);
            }
        }
    }
    Err(lost())
}

impl Walk<'_> {
    /// Follows a path to the targets, and gives what that leads to from a zone.
    fn go(&mut self, reach: &Reach, from: Zone, meter: &mut Meter) -> Result<Zone, Stop> {
        let path = reach
            .path_from(self.place, &from, meter)?
            .ok_or_else(lost)?;
        let from = self.graph[self.place].wait(from).ok_or_else(lost)?;
        self.arcs.extend(&path.arcs);
        self.place = path.end;
        follow(self.graph, &path.arcs, from).ok_or_else(lost)
    }

    /// Lets at least this time pass.
    fn last(&mut self, time: u64, lasting: &Reach, meter: &mut Meter) -> Result<(), Stop> {
        let mut timed = self.zone.with_free_clock();
        _ = timed.constrain(stopwatch_at_zero(self.zone.size()));
        let timed = self.go(lasting, timed, meter)?;
        let late = stopwatch_at_least(timed.size() - 1, time);
        self.zone = timed.without_last_clock(late).ok_or_else(lost)?;
        Ok(())
    }

    /// Whether the loop from this arc on restarts each clock that it bounds from above. If not, it
    /// stops time, however well its first laps go.
    fn restarts_bounded_clocks(&self, from: usize, meter: &mut Meter) -> Result<bool, Stop> {
        let (cycle, size) = (&self.arcs[from..], self.zone.size());
        meter.work(cycle.len() * size * size)?;
        let mut running: Vec<bool> = (0..size).map(|clock| clock > 0).collect();
        // Clocks move up as others end. One that outlasts a lap for each has come to stay.
        for lap in 0..2 * size {
            for &id in cycle {
                let arc = self.graph.arc(id);
                let mut bounds = self.graph[id.source]
                    .invariant()
                    .chain(arc.guard.iter().copied());
                if lap >= size && bounds.any(|it| running[it.plus]) {
                    return Ok(false);
                }
                running = arc.sources.iter().map(|&it| running[it]).collect();
            }
        }
        Ok(true)
    }

    /// Whether the arcs from this one on can be taken again and again, in a time unit or more each
    /// time. This is a greatest fixpoint too, and along one loop it is a single zone.
    fn can_repeat(&self, from: usize, meter: &mut Meter) -> Result<bool, Stop> {
        let (stem, cycle) = self.arcs.split_at(from);
        let back = |arcs: &[ArcId], zone| {
            (arcs.iter().rev()).try_fold(zone, |zone, &arc| before(self.graph, arc, &zone))
        };
        let mut kept = self.graph[self.place].domain.clone();
        let size = kept.size();
        for _ in 0..UNROLLINGS {
            meter.work(cycle.len() * size.pow(3))?;
            let mut timed = kept.with_free_clock();
            _ = timed.constrain(stopwatch_at_least(size, 1));
            let fewer =
                back(cycle, timed).and_then(|it| it.without_last_clock(stopwatch_at_zero(size)));
            match fewer {
                None => break,
                Some(fewer) if fewer.includes(&kept) => {
                    return Ok(
                        back(stem, kept).is_some_and(|it| it.includes(&Zone::origin(it.size())))
                    );
                }
                Some(fewer) => kept = fewer,
            }
        }
        Ok(false)
    }
}

fn lost() -> Stop {
    Error::Replay("it leaves the states that the fixpoint found".into()).into()
}
