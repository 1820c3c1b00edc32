//! The zone graph of model × tableau, made on the fly.
//!
//! A zone's clocks are clock 0, the model's live clocks, the tableau's, and, if delays are
//! watched, one that is reset at every event. A zone holds what can be reached by waiting after
//! an event.

use super::Interner;
use super::automaton::{Automaton, LocationId, MoveList, SharedMove, ZoneFacts, constraint};
use super::system::{Jump, Rest, StateId, System};
use crate::check::budget::{Meter, Stop};
use crate::check::rules::{Trimmed, UnitId};
use crate::check::tableau::{Choices, Profile, Tableau};
use crate::check::zone::{self, Bound, Constraint, Horizon, Zone};
use crate::table::Limit;
use std::rc::Rc;

/// A state of the model with a location of the tableau.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PlaceId(u32);

impl PlaceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A symbolic state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub place: PlaceId,
    pub zone: Rc<[Bound]>,
}

/// One event.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub source: PlaceId,
    pub target: PlaceId,
    /// Which of the model's jumps.
    pub jump: u32,
    /// Whether it insists that time has passed since the event before.
    pub delayed: bool,
    pub reading: SharedMove,
}

impl Edge {
    /// The bytes of its move, unless a cached list pays for them.
    pub fn own_size(&self) -> usize {
        match Rc::strong_count(&self.reading) <= 3 {
            true => self.reading.size_in_bytes(),
            false => 0,
        }
    }
}

/// How far the edges out of a state have been enumerated.
#[derive(Debug, Default)]
pub(super) struct Cursor {
    /// Counts each jump twice if delays are watched.
    turn: u32,
    moves: Moves,
}

#[derive(Debug, Default)]
enum Moves {
    #[default]
    Unstarted,
    Listed(MoveList, usize),
    Wide(Choices),
}

impl Cursor {
    /// Whether there may be too many edges to take them all at once.
    pub fn is_wide(&self) -> bool {
        matches!(self.moves, Moves::Wide(_))
    }
}

pub(super) struct Graph<'a, 'q> {
    pub system: &'a mut System<'q>,
    pub automaton: Automaton<'a>,
    pub meter: Meter<'q>,
    /// Whether edges tell if time passes.
    pub watches_delays: bool,
    /// The first unit that ran into the cap on an edge that could be taken.
    pub trimmed: Option<UnitId>,
    /// The quota from then on.
    pub quota_if_trimmed: u64,
    places: Interner<(StateId, LocationId)>,
    /// The zone that the latest edge leads to, not yet extrapolated.
    target: Zone,
    /// The horizons of its place.
    horizons: Vec<Horizon>,
    guarded: Zone,
    sources: Vec<usize>,
}

impl<'a, 'q> Graph<'a, 'q> {
    pub fn new(system: &'a mut System<'q>, tableau: &'a Tableau, mut meter: Meter<'q>) -> Self {
        Self {
            system,
            automaton: Automaton::new(tableau, &mut meter),
            meter,
            watches_delays: false,
            trimmed: None,
            quota_if_trimmed: u64::MAX,
            places: Interner::default(),
            target: Zone::default(),
            horizons: Vec::new(),
            guarded: Zone::default(),
            sources: Vec::new(),
        }
    }

    pub fn model_state(&self, place: PlaceId) -> StateId {
        self.places[place.index()].0
    }

    pub fn profile(&self, place: PlaceId) -> &Profile {
        self.automaton.profile(self.places[place.index()].1)
    }

    pub fn rest(&mut self, place: PlaceId) -> Result<Rc<Rest>, Stop> {
        self.system.rest(self.model_state(place))
    }

    /// The zone that the latest edge leads to.
    pub fn target(&self) -> &Zone {
        &self.target
    }

    /// The horizons of the place that the latest edge leads to.
    pub fn horizons(&self) -> &[Horizon] {
        &self.horizons
    }

    pub fn horizons_and_meter(&mut self) -> (&[Horizon], &mut Meter<'q>) {
        (&self.horizons, &mut self.meter)
    }

    /// Whether the latest edge's target can wait until no later event can spoil the run.
    pub fn can_settle(&mut self, place: PlaceId) -> Result<bool, Stop> {
        let offset = self.rest(place)?.live.len();
        Ok(self.profile(place).settled.as_ref().is_some_and(|guards| {
            let guards = guards.iter().map(|&it| constraint(it, offset));
            self.target.clone().constrain_all(guards)
        }))
    }

    /// The target of the latest edge, as it is stored.
    pub fn target_state(&mut self, place: PlaceId) -> Result<State, Stop> {
        self.meter.work(10 + self.horizons.len().pow(3) / 16)?;
        self.target.extrapolate(&self.horizons);
        let zone = self.target.entries().into();
        Ok(State { place, zone })
    }

    /// Makes an initial state the target, if its invariant allows.
    pub fn start(&mut self, state: StateId) -> Result<Option<PlaceId>, Stop> {
        let rest = self.system.rest(state)?;
        self.target = Zone::origin(1 + rest.live.len() + usize::from(self.watches_delays));
        Ok(self.arrive(state, &rest, Automaton::INITIAL))
    }

    /// Makes `horizons` those of a place.
    pub fn focus(&mut self, place: PlaceId) -> Result<(), Stop> {
        let rest = self.rest(place)?;
        self.set_horizons(&rest, self.places[place.index()].1);
        Ok(())
    }

    /// The next edge out of a state.
    pub fn next(&mut self, source: &State, cursor: &mut Cursor) -> Result<Option<Edge>, Stop> {
        let (state, location) = self.places[source.place.index()];
        let (rest, jumps) = (self.system.rest(state)?, self.system.jumps(state)?);
        let (offset, size) = (rest.live.len(), self.size(&rest, location));
        loop {
            let index = cursor.turn >> u32::from(self.watches_delays);
            let Some(jump) = jumps.get(index as usize) else {
                return Ok(None);
            };
            self.meter.work(5 + size * size / 4)?;
            let delayed = self.watches_delays && cursor.turn % 2 == 0;
            let delay = delayed.then(|| Constraint::above(size - 1, Limit::open(0)));
            let guard = jump.timing.guard.iter().copied().chain(delay);
            let mut enabled = (guard.clone()).all(|it| zone::admits(&source.zone, size, it));
            if enabled {
                self.guarded.load(&source.zone, size);
                enabled = self.guarded.constrain_all(guard);
            }
            let reading = match enabled {
                true => self.next_move(location, jump, offset, &mut cursor.moves)?,
                false => None,
            };
            let Some(reading) = reading else {
                (cursor.turn, cursor.moves) = (cursor.turn + 1, Moves::Unstarted);
                continue;
            };
            if let Some(target) = self.take(&rest, jump, &reading)? {
                return Ok(Some(Edge {
                    source: source.place,
                    target,
                    jump: index,
                    delayed,
                    reading,
                }));
            }
        }
    }

    /// The number of clocks in a zone.
    pub fn size(&self, rest: &Rest, location: LocationId) -> usize {
        let own = self.automaton.horizons(location).len();
        1 + rest.live.len() + own + usize::from(self.watches_delays)
    }

    fn next_move(
        &mut self,
        location: LocationId,
        jump: &Jump,
        offset: usize,
        moves: &mut Moves,
    ) -> Result<Option<SharedMove>, Stop> {
        if let Err(error) = &jump.target {
            return Err(error.clone().into());
        }
        let letter = jump.letter.map(|it| (it, self.system.letter(it)));
        loop {
            match moves {
                Moves::Unstarted => {
                    *moves = match self.automaton.listed(location, letter, &mut self.meter)? {
                        Some(list) => Moves::Listed(list, 0),
                        None => Moves::Wide(Choices::default()),
                    }
                }
                Moves::Listed(list, next) => {
                    let from = *next;
                    let admitted = |it: &&SharedMove| {
                        *next += 1;
                        (it.guards.iter()).all(|&it| self.guarded.admits(constraint(it, offset)))
                    };
                    return Ok(list[from..].iter().find(admitted).cloned());
                }
                Moves::Wide(choices) => {
                    let facts = ZoneFacts {
                        zone: &self.guarded,
                        offset,
                        assumed: &mut self.target,
                    };

                    return (self.automaton).next(
                        location,
                        letter,
                        choices,
                        facts,
                        &mut self.meter,
                    );
                }
            }
        }
    }

    /// Goes on from the zone under the jump's guard.
    fn take(
        &mut self,
        source: &Rest,
        jump: &Jump,
        reading: &SharedMove,
    ) -> Result<Option<PlaceId>, Stop> {
        let guards = reading.guards.iter();
        if !(self.guarded).constrain_all(guards.map(|&it| constraint(it, source.live.len()))) {
            return Ok(None);
        }
        if let Some((unit, how)) = reading.trimmed {
            self.trimmed.get_or_insert(unit);
            self.meter.quota = self.meter.quota.min(self.quota_if_trimmed);
            if how == Trimmed::Refused {
                return Ok(None);
            }
        }
        let state = jump.target.clone()?;
        let rest = self.system.rest(state)?;
        let mut sources = std::mem::take(&mut self.sources);
        self.find_sources(source, jump, reading, &rest, &mut sources);
        self.target.gather(&self.guarded, &sources);
        self.sources = sources;
        Ok(self.arrive(state, &rest, reading.target))
    }

    /// For each clock after an edge, the clock before it that it continues, or 0.
    pub fn find_sources(
        &self,
        source: &Rest,
        jump: &Jump,
        reading: &SharedMove,
        target: &Rest,
        sources: &mut Vec<usize>,
    ) {
        sources.clear();
        sources.push(0);
        sources.extend(
            target
                .live
                .iter()
                .map(|clock| match jump.timing.resets.contains(clock) {
                    true => 0,
                    false => source.position(*clock),
                }),
        );
        sources.extend(reading.sources.iter().map(|clock| match clock.0 {
            0 => 0,
            clock => source.live.len() + clock as usize,
        }));
        sources.extend(self.watches_delays.then_some(0));
    }

    /// Enters a place with the target zone, and waits there.
    fn arrive(&mut self, state: StateId, rest: &Rest, location: LocationId) -> Option<PlaceId> {
        let invariant = invariant(rest, self.automaton.profile(location));
        // An upper bound that holds after the wait held before it.
        let floors = invariant.clone().filter(|it| it.plus == 0);
        if !self.target.constrain_all(floors) {
            return None;
        }
        if !rest.urgent {
            self.target.elapse();
        }
        if !self
            .target
            .constrain_ceilings(invariant.filter(|it| it.minus == 0))
        {
            return None;
        }
        self.set_horizons(rest, location);
        let (place, new) = self.places.insert_full((state, location));
        if new {
            self.meter.allocate(128);
        }
        Some(PlaceId(place as u32))
    }

    fn set_horizons(&mut self, rest: &Rest, location: LocationId) {
        self.horizons.clear();
        self.horizons.push(Horizon::ZERO);
        self.horizons.extend(&rest.horizons);
        self.horizons.extend(self.automaton.horizons(location));
        let delay = self.watches_delays.then(|| Horizon::new(Some(0), None));
        self.horizons.extend(delay);
    }
}

/// The invariant of a place.
pub(super) fn invariant<'a>(
    rest: &'a Rest,
    profile: &'a Profile,
) -> impl Iterator<Item = Constraint> + Clone + 'a {
    let own = profile.invariant.iter();
    let own = own.map(|&it| constraint(it, rest.live.len()));
    rest.invariant.iter().copied().chain(own)
}
