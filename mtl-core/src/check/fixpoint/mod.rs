//! The fixpoint engine: works backward from acceptance, over unions of zones.
//!
//! It shares the model and the tableau with the forward engine, and none of its reasoning: there
//! is no extrapolation, simulation or search for cycles. Every set that it computes is exact within
//! the graph's domains, which hold all that a run can reach.

mod fair;
mod graph;
mod reach;
mod region;
mod walk;

use super::Words;
use super::budget::{Meter, Stop};
use super::driver::Pass;
use super::driver::automaton::{Locations, constraint};
use super::question::{Answer, Goal};
use fair::Component;
use graph::{Graph, Hazard, PlaceId};
use reach::{Reach, Scope};

pub(super) fn search(pass: &Pass) -> Result<Answer, Stop> {
    let meter = &mut pass.meter();
    let locations = Locations::new(pass.tableau, meter);
    let mut graph = Graph::new(pass, &locations);
    let answer = graph.explore(meter).and_then(|()| decide(&graph, meter));
    if let (Err(Stop::Quota), Some(unit)) = (&answer, graph.suspect) {
        pass.note_trimmed(unit, meter);
    }
    answer
}

fn decide(graph: &Graph, meter: &mut Meter) -> Result<Answer, Stop> {
    let is_cap = |it: &Hazard| matches!(it, Hazard::Cap(_));
    match first_hazard(graph, is_cap, meter)? {
        Some(&Hazard::Cap(unit)) => graph.pass.note_trimmed(unit, meter),
        _ => meter.quota = graph.pass.meter().quota,
    }
    let witness = match graph.pass.question.goal.words() {
        Words::Finite => finite_run(graph, meter)?,
        Words::Infinite => infinite_run(graph, meter)?,
    };
    if let Some(witness) = witness {
        return Ok(Answer::Found(witness));
    }
    if let Some(Hazard::Fault(error)) = first_hazard(graph, |it| !is_cap(it), meter)? {
        return Err(error.clone().into());
    }
    let prefix_possible = graph.places.iter().any(|it| it.profile.settled.is_some());
    Ok(Answer::Empty { prefix_possible })
}

/// One of the wanted hazards that a run meets. The domains alone cannot tell, as they hold more.
fn first_hazard<'g>(
    graph: &'g Graph,
    wanted: impl Fn(&Hazard) -> bool,
    meter: &mut Meter,
) -> Result<Option<&'g Hazard>, Stop> {
    let mut reach = Reach::new(graph, Scope::Whole);
    for (id, place) in graph.iter() {
        for (_, zone) in place.hazards.iter().filter(|(hazard, _)| wanted(hazard)) {
            reach.aim_at(id, zone.clone(), meter)?;
        }
    }
    let path = reach.find_start(meter)?;
    reach.release(meter);
    Ok(path.and_then(|path| {
        let zone = walk::zone_after(graph, &path);
        let hazards = graph[path.end]
            .hazards
            .iter()
            .filter(|(hazard, _)| wanted(hazard));
        hazards
            .max_by_key(|(_, own)| own.intersection(&zone).is_some())
            .map(|(hazard, _)| hazard)
    }))
}

fn finite_run(graph: &Graph, meter: &mut Meter) -> Result<Option<super::Witness>, Stop> {
    let mut reach = Reach::new(graph, Scope::Whole);
    for (id, place) in graph.iter() {
        let mut zone = place.domain.clone();
        let is_goal = match graph.pass.question.goal {
            Goal::Trace(_) => place.profile.accepting && !place.rest.accepting.contains(&false),
            Goal::Prefix => place.profile.settled.as_ref().is_some_and(|guards| {
                zone.constrain_all(
                    guards
                        .iter()
                        .map(|&it| constraint(it, place.rest.live.len())),
                )
            }),
        };
        if is_goal {
            reach.aim_at(id, zone, meter)?;
        }
    }
    let Some(path) = reach.find_start(meter)? else {
        return Ok(None);
    };
    (graph.sketch(&path.arcs, None, meter)?).realize(graph.pass.question, meter)
}

fn infinite_run(graph: &Graph, meter: &mut Meter) -> Result<Option<super::Witness>, Stop> {
    let mut reach = Reach::new(graph, Scope::Whole);
    for members in graph.components(meter)? {
        let Some(component) = Component::new(graph, members, meter)? else {
            continue;
        };
        let fair = component.fair_states(meter)?;
        for (place, zone) in fair.iter() {
            reach.aim_at(place, zone.clone(), meter)?;
        }
        // The components before this one led to no start.
        if let Some(stem) = reach.find_start(meter)? {
            reach.release(meter);
            return walk::lasso(&component, &fair, stem, meter).map(Some);
        }
        fair.release(meter);
    }
    Ok(None)
}

/// An arc, by its position among those of its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ArcId {
    source: PlaceId,
    position: u32,
}
