//! The greatest fixpoint: the states of one strongly connected component from which a run can stay
//! there for ever, meet each fairness condition again and again, and let time diverge.
//!
//! Each round keeps the states that can meet a condition and end in a kept state, for one
//! condition after the other (Emerson and Lei). Letting some fixed time pass is one more condition,
//! so no Zeno run counts.

use super::ArcId;
use super::graph::{Graph, PlaceId};
use super::reach::{Reach, Scope, stopwatch_at_least};
use super::region::Region;
use crate::check::budget::{Meter, Stop};
use crate::check::zone::MAX_CONSTANT;
use crate::rules::UnitId;
use std::collections::BTreeSet;

/// What some arcs do, and a fair run does again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fairness {
    /// The unit meets an obligation, or has none.
    Meet(UnitId),
    /// The model enters this acceptance set.
    Accept(usize),
    /// There is an event.
    Move,
}

pub(super) struct Component<'a> {
    pub graph: &'a Graph<'a>,
    pub conditions: Vec<Fairness>,
    members: Vec<PlaceId>,
    arcs: Vec<ArcId>,
    /// The largest constant of its guards and domains.
    horizon: u64,
}

impl<'a> Component<'a> {
    /// There is none if no arc meets some condition.
    pub fn new(
        graph: &'a Graph<'a>,
        members: Vec<PlaceId>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        let (mut arcs, mut conditions, mut horizon) = (Vec::new(), BTreeSet::new(), 1);
        for &id in &members {
            let place = &graph[id];
            meter.work(10 * place.arcs.len() + place.domain.entries().len())?;
            conditions.extend(place.profile.waiting.iter().map(|&it| Fairness::Meet(it)));
            let sets = place.rest.accepting.iter().enumerate();
            conditions.extend(
                sets.filter(|(_, inside)| !**inside)
                    .map(|(set, _)| Fairness::Accept(set)),
            );
            horizon = place.domain.largest_constant().max(horizon);
            for (position, arc) in (0..).zip(&place.arcs) {
                if members.binary_search(&arc.target).is_ok() {
                    arcs.push(ArcId {
                        source: id,
                        position,
                    });
                    let constants = arc
                        .guard
                        .iter()
                        .map(|it| it.bound.constant().unsigned_abs());
                    horizon = constants.fold(horizon, u64::max);
                }
            }
        }
        conditions.extend(conditions.is_empty().then_some(Fairness::Move));
        let component = Self {
            graph,
            conditions: conditions.into_iter().collect(),
            members,
            arcs,
            horizon: horizon.min(MAX_CONSTANT),
        };
        let can_be_done = |&condition: &Fairness| {
            component
                .arcs
                .iter()
                .any(|&it| component.does(it, condition))
        };
        Ok(component
            .conditions
            .iter()
            .all(can_be_done)
            .then_some(component))
    }

    pub fn does(&self, id: ArcId, condition: Fairness) -> bool {
        let arc = self.graph.arc(id);
        match condition {
            Fairness::Meet(unit) => {
                arc.reading.met.contains(&unit)
                    || !self.graph[id.source].profile.waiting.contains(&unit)
            }
            Fairness::Accept(set) => self.graph[arc.target].rest.accepting[set],
            Fairness::Move => true,
        }
    }

    /// How much time must pass in a round. Any amount gives the same fixpoint. A small one makes a
    /// round cheap, but with it a state that is far from its deadline would last for many rounds.
    pub fn stride(&self, round: u32) -> u64 {
        2_u64.saturating_pow(round).min(self.horizon)
    }

    pub fn fair_states(&self, meter: &mut Meter) -> Result<Region, Stop> {
        let mut kept = Region::default();
        for &place in &self.members {
            kept.add(place, self.graph[place].domain.clone(), meter)?;
        }
        for round in 0.. {
            let mut fewer = self
                .lasting(self.stride(round), &kept, meter)?
                .into_region(meter)?;
            for &condition in &self.conditions {
                let next = self.doing(condition, &fewer, meter)?.into_region(meter)?;
                std::mem::replace(&mut fewer, next).release(meter);
            }
            // What leads into a kept state is kept, so no round adds a state.
            let is_stable = fewer.is_empty() || fewer.includes(&kept, meter)?;
            std::mem::replace(&mut kept, fewer).release(meter);
            if is_stable {
                break;
            }
        }
        Ok(kept)
    }

    /// The states that can meet a condition and end in a region.
    pub fn doing(
        &self,
        condition: Fairness,
        then: &Region,
        meter: &mut Meter,
    ) -> Result<Reach<'_>, Stop> {
        let mut reach = Reach::new(self.graph, Scope::Within(&self.members));
        meter.work(4 * self.arcs.len())?;
        for &arc in self.arcs.iter().filter(|&&it| self.does(it, condition)) {
            for zone in then.at(self.graph.arc(arc).target) {
                reach.aim_through(arc, zone, meter)?;
            }
        }
        reach.complete(meter)?;
        Ok(reach)
    }

    /// The states that can be in a region when a stopwatch shows at least this time.
    pub fn lasting(&self, time: u64, then: &Region, meter: &mut Meter) -> Result<Reach<'_>, Stop> {
        let mut reach = Reach::new(self.graph, Scope::Within(&self.members));
        for (place, zone) in then.iter() {
            let mut timed = zone.with_free_clock();
            if timed.constrain(stopwatch_at_least(zone.size(), time)) {
                reach.aim_at(place, timed, meter)?;
            }
        }
        reach.complete(meter)?;
        Ok(reach)
    }
}
