//! The places of model × tableau that the fixpoint works on, and the arcs between them.
//!
//! Each place has one zone, its *domain*, which is widened until no arc leads out of the domains.
//! So they hold all that a run can reach, and usually far more. They spare the fixpoint the places
//! and valuations that plainly never occur.

use super::ArcId;
use crate::check::Interner;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::check::driver::Pass;
use crate::check::driver::automaton::{
    Automaton, LocationId, Locations, SharedMove, ZoneFacts, constraint,
};
use crate::check::driver::system::{Jump, Rest, StateId};
use crate::check::tableau::{Choices, Profile};
use crate::check::witness::{Passage, Sketch};
use crate::check::zone::{Constraint, Hull, Zone};
use crate::model;
use crate::rules::{Trimmed, UnitId};
use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PlaceId(pub u32);

impl PlaceId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A state of the model with a location of the tableau. Its clocks are clock 0, the model's live
/// ones, and the tableau's.
pub(super) struct Place<'a> {
    pub rest: &'a Rest,
    pub profile: &'a Profile,
    /// The hull within the invariant.
    pub domain: Zone,
    pub arcs: Vec<Arc>,
    pub incoming: Vec<ArcId>,
    /// What goes wrong here, and at which valuations.
    pub hazards: Vec<(Hazard, Zone)>,
    hull: Hull,
    queued: bool,
}

/// One event.
pub(super) struct Arc {
    pub target: PlaceId,
    pub guard: Vec<Constraint>,
    /// For each clock of the target, the clock that it continues, or 0.
    pub sources: Vec<usize>,
    pub reading: SharedMove,
    /// Which of the model's jumps.
    jump: usize,
}

/// What the answer has to mention, if a run meets it.
pub(super) enum Hazard {
    Cap(UnitId),
    Fault(model::Error),
}

pub(super) struct Graph<'a> {
    pub pass: &'a Pass<'a>,
    /// Those in which a run starts come first.
    pub places: Vec<Place<'a>>,
    /// A unit that runs into the cap somewhere in the domains.
    pub suspect: Option<UnitId>,
    initial_count: usize,
    keys: Interner<(StateId, LocationId)>,
    automaton: Automaton<'a>,
    queue: VecDeque<PlaceId>,
}

impl<'a> std::ops::Index<PlaceId> for Graph<'a> {
    type Output = Place<'a>;

    fn index(&self, id: PlaceId) -> &Place<'a> {
        &self.places[id.index()]
    }
}

impl Place<'_> {
    pub fn invariant(&self) -> impl Iterator<Item = Constraint> {
        invariant(self.rest, self.profile)
    }

    /// Lets time pass, as far as it may.
    pub fn wait(&self, zone: Zone) -> Option<Zone> {
        wait(self.rest, self.profile, zone)
    }

    fn size_in_bytes(&self) -> usize {
        let arc = |it: &Arc| heap_size(&it.guard) + heap_size(&it.sources) + 2 * size_of::<Arc>();
        let zones = (2 + self.hazards.len()) * (heap_size(self.domain.entries()) + 64);
        zones + self.arcs.iter().map(arc).sum::<usize>()
    }
}

fn invariant(rest: &Rest, profile: &Profile) -> impl Iterator<Item = Constraint> {
    let own = (profile.invariant.iter()).map(|&it| constraint(it, rest.live.len()));
    own.chain(rest.invariant.iter().copied())
}

fn wait(rest: &Rest, profile: &Profile, mut zone: Zone) -> Option<Zone> {
    zone.constrain_all(invariant(rest, profile)).then_some(())?;
    if !rest.urgent {
        zone.elapse();
    }
    zone.constrain_all(invariant(rest, profile)).then_some(zone)
}

impl<'a> Graph<'a> {
    pub fn new(pass: &'a Pass<'a>, locations: &'a Locations<'a>) -> Self {
        Self {
            pass,
            places: Vec::new(),
            suspect: None,
            initial_count: 0,
            keys: Interner::default(),
            automaton: Automaton::new(locations),
            queue: VecDeque::new(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (PlaceId, &Place<'a>)> {
        (0..).map(PlaceId).zip(&self.places)
    }

    pub fn arc(&self, id: ArcId) -> &Arc {
        &self[id.source].arcs[id.position as usize]
    }

    pub fn is_initial(&self, id: PlaceId) -> bool {
        id.index() < self.initial_count
    }

    pub fn explore(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        for state in self.pass.system.initial_states()? {
            let origin = Zone::origin(1 + self.pass.system.rest(state)?.live.len());
            self.arrive((state, LocationId::INITIAL), origin, meter)?;
        }
        self.initial_count = self.places.len();
        while let Some(id) = self.queue.pop_front() {
            self.expand(id, meter)?;
        }
        for source in (0..self.places.len() as u32).map(PlaceId) {
            for position in 0..self[source].arcs.len() as u32 {
                let id = ArcId { source, position };
                let target = self.arc(id).target;
                self.places[target.index()].incoming.push(id);
            }
        }
        Ok(())
    }

    /// Lists a place's arcs anew, now that its hull has grown.
    fn expand(&mut self, id: PlaceId, meter: &mut Meter) -> Result<(), Stop> {
        let place = &mut self.places[id.index()];
        let mut domain = place.hull.zone();
        let inhabited = domain.constrain_all(place.invariant());
        debug_assert!(inhabited);
        meter.work(10 + domain.size().pow(3) / 8)?;
        meter.free(place.size_in_bytes());
        (place.queued, place.domain) = (false, domain.clone());
        (place.arcs, place.hazards) = (Vec::new(), Vec::new());
        meter.allocate(place.size_in_bytes());

        let (state, location) = self.keys[id.index()];
        for (index, jump) in self.pass.system.jumps(state)?.iter().enumerate() {
            meter.work(20 + domain.entries().len())?;
            let mut zone = domain.clone();
            if !zone.constrain_all(jump.label.guard.iter().copied()) {
                continue;
            }
            if let Err(error) = &jump.target {
                self.add_hazard(id, Hazard::Fault(error.clone()), zone, meter);
                continue;
            }
            let letter = jump.label.letter.as_ref();
            if let Some(moves) = self.automaton.listed(location, letter, meter)? {
                (moves.iter())
                    .try_for_each(|it| self.add_arc(id, (index, jump), it, &zone, meter))?;
                continue;
            }
            let (choices, assumed) = (&mut Choices::default(), &mut Zone::default());
            let (offset, zone) = (self[id].rest.live.len(), &zone);
            // Ways that differ only in the values of the atoms are one arc.
            let mut seen = Interner::default();
            while let Some(it) = (self.automaton).next(
                location,
                letter,
                choices,
                ZoneFacts {
                    zone,
                    offset,
                    assumed,
                },
                meter,
            )? {
                let effect = (
                    it.target,
                    it.guards.clone(),
                    it.sources.clone(),
                    it.met.clone(),
                );
                if seen.insert((effect, it.trimmed.is_some())) {
                    self.add_arc(id, (index, jump), &it, zone, meter)?;
                }
            }
        }
        Ok(())
    }

    /// `zone` is the source's domain under the jump's guard.
    fn add_arc(
        &mut self,
        id: PlaceId,
        (index, jump): (usize, &Jump),
        reading: &SharedMove,
        zone: &Zone,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.work(30 + 2 * zone.entries().len())?;
        let (rest, mut zone) = (self[id].rest, zone.clone());
        let guards = reading
            .guards
            .iter()
            .map(|&it| constraint(it, rest.live.len()));
        if !zone.constrain_all(guards.clone()) {
            return Ok(());
        }
        if let Some((unit, how)) = reading.trimmed {
            self.suspect = Some(unit);
            meter.quota = meter.quota.min(self.pass.quota_if_trimmed());
            self.add_hazard(id, Hazard::Cap(unit), zone.clone(), meter);
            if how == Trimmed::Refused {
                return Ok(());
            }
        }
        let state = jump.target.clone()?;
        let kept = |clock: &model::ClockId| {
            (!jump.label.resets.contains(clock)).then(|| rest.position(*clock))
        };
        let model = self.pass.system.rest(state)?.live.iter().map(kept);
        let own =
            (reading.sources.iter()).map(|it| (it.0 > 0).then(|| rest.live.len() + it.0 as usize));
        let sources: Vec<_> = [None]
            .into_iter()
            .chain(model)
            .chain(own)
            .map(|it| it.unwrap_or(0))
            .collect();
        let mut after = Zone::default();
        after.gather(&zone, &sources);
        if let Some(target) = self.arrive((state, reading.target), after, meter)? {
            let guard: Vec<_> = guards.chain(jump.label.guard.iter().copied()).collect();
            meter.allocate(heap_size(&guard) + heap_size(&sources) + 2 * size_of::<Arc>());
            self.places[id.index()].arcs.push(Arc {
                target,
                guard,
                sources,
                reading: reading.clone(),
                jump: index,
            });
        }
        Ok(())
    }

    fn add_hazard(&mut self, id: PlaceId, hazard: Hazard, zone: Zone, meter: &mut Meter) {
        let hazards = &mut self.places[id.index()].hazards;
        let is_cap = |it: &Hazard| matches!(it, Hazard::Cap(_));
        if !(hazards.iter())
            .any(|(known, at)| is_cap(known) == is_cap(&hazard) && at.includes(&zone))
        {
            meter.allocate(heap_size(zone.entries()) + 64);
            hazards.push((hazard, zone));
        }
    }

    /// Enters a place, if its invariant allows.
    fn arrive(
        &mut self,
        (state, location): (StateId, LocationId),
        zone: Zone,
        meter: &mut Meter,
    ) -> Result<Option<PlaceId>, Stop> {
        let rest = self.pass.system.rest(state)?;
        let profile = &self.automaton.locations.get(location).profile;
        let Some(zone) = wait(rest, profile, zone) else {
            return Ok(None);
        };
        let (at, new) = self.keys.insert_full((state, location));
        if new {
            self.places.push(Place {
                rest,
                profile,
                hull: Hull::new(zone.clone()),
                domain: zone.clone(),
                arcs: Vec::new(),
                incoming: Vec::new(),
                hazards: Vec::new(),
                queued: false,
            });
            meter.count_state();
            meter.allocate(self.places[at].size_in_bytes() + 2 * size_of::<Place>());
        }
        let place = &mut self.places[at];
        if (place.hull.absorb(&zone) || new) && !std::mem::replace(&mut place.queued, true) {
            self.queue.push_back(PlaceId(at as u32));
        }
        Ok(Some(PlaceId(at as u32)))
    }

    /// The strongly connected sets of places in which an infinite run may stay, each in ascending
    /// order, and those nearest to the start first.
    pub fn components(&self, meter: &mut Meter) -> Result<Vec<Vec<PlaceId>>, Stop> {
        let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
        for (id, place) in self.iter().filter(|(_, it)| !it.profile.transient) {
            meter.work(10 * place.arcs.len())?;
            graph.extend_with_edges(place.arcs.iter().map(|it| (id.0, it.target.0)));
        }
        let sorted = |nodes: Vec<petgraph::graph::NodeIndex>| {
            let mut members: Vec<_> = nodes.iter().map(|it| PlaceId(it.index() as u32)).collect();
            members.sort();
            members
        };
        let mut all: Vec<_> = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .map(sorted)
            .collect();
        all.retain(|it| !self[it[0]].profile.transient);
        all.sort();
        Ok(all)
    }

    /// The run along these arcs, which loops back to arc `repeat_from` if that is given.
    pub fn sketch(
        &self,
        arcs: &[ArcId],
        repeat_from: Option<usize>,
        meter: &mut Meter,
    ) -> Result<Sketch, Stop> {
        meter.work(200 * arcs.len())?;
        let passage = |&id: &ArcId| {
            let (source, arc) = (&self[id.source], self.arc(id));
            Passage {
                urgent: source.rest.urgent,
                before: source
                    .invariant()
                    .chain(arc.guard.iter().copied())
                    .collect(),
                sources: arc.sources.clone(),
                after: self[arc.target].invariant().collect(),
            }
        };
        let transition = |&id: &ArcId| {
            let (state, _) = self.keys[id.source.index()];
            self.pass
                .system
                .transition(state, self.arc(id).jump)
                .transpose()
        };
        Ok(Sketch {
            cycles: Vec::new(),
            passages: arcs.iter().map(passage).collect(),
            atoms: arcs
                .iter()
                .map(|&it| self.arc(it).reading.atoms.clone())
                .collect(),
            transitions: arcs
                .iter()
                .filter_map(transition)
                .collect::<Result<_, _>>()?,
            repeat_from,
        })
    }
}
