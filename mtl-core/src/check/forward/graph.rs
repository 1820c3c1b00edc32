//! The zone graph of model × tableau, as one thread makes it on the fly.
//!
//! A zone's clocks are clock 0, the model's live clocks, the tableau's, and, if delays are
//! watched, one that is reset at every event. A zone holds what can be reached by waiting after
//! an event.

use super::acceleration::Cycle;
use crate::check::budget::{Meter, Stop};
use crate::check::driver::Pass;
use crate::check::driver::automaton::{
    Automaton, Entry, LocationId, Locations, MoveList, SharedMove, ZoneFacts, constraint,
};
use crate::check::driver::system::{Jump, Rest, StateId, System};
use crate::check::tableau::{Choices, Profile};
use crate::check::zone::{self, Bound, Constraint, Horizon, Zone};
use crate::rules::Trimmed;
use crate::table::Limit;
use std::sync::Arc;

/// A state of the model with a location of the tableau.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub state: StateId,
    pub location: LocationId,
}

/// A symbolic state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub place: Place,
    pub zone: Arc<[Bound]>,
}

/// One event, or many laps of a cycle.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub source: Place,
    pub target: Place,
    /// Which of the model's jumps.
    pub jump: u32,
    /// Whether it insists that time has passed since the event before.
    pub delayed: bool,
    /// Whether its move was made for it alone.
    pub wide: bool,
    pub reading: SharedMove,
    /// If it has one, it stands for two or more laps of that, and not for its own jump and move.
    pub cycle: Option<Arc<Cycle>>,
}

/// How far the edges out of a state have been enumerated.
#[derive(Debug, Default)]
pub(super) struct Cursor {
    /// Whether it takes the jumps from the last to the first.
    backwards: bool,
    /// Counts each jump twice if delays are watched.
    turn: u32,
    moves: Moves,
}

#[derive(Debug, Default)]
enum Moves {
    #[default]
    Unstarted,
    Listed(MoveList, usize),
    Wide(Box<Choices>),
}

impl Cursor {
    pub fn new(backwards: bool) -> Self {
        Self {
            backwards,
            ..Self::default()
        }
    }
}

pub(super) struct Graph<'a> {
    pass: &'a Pass<'a>,
    pub system: &'a System<'a>,
    automaton: Automaton<'a>,
    pub meter: Meter<'a>,
    /// Whether edges tell if time passes.
    pub watches_delays: bool,
    /// The zone that the latest edge leads to, not yet extrapolated.
    pub target: Zone,
    /// The horizons of its place.
    pub horizons: Vec<Horizon>,
    /// The zone of the edge in hand, under its guards.
    pub guarded: Zone,
    sources: Vec<usize>,
}

impl<'a> Graph<'a> {
    pub fn new(
        pass: &'a Pass<'a>,
        locations: &'a Locations<'a>,
        watches_delays: bool,
        meter: Meter<'a>,
    ) -> Self {
        Self {
            pass,
            system: pass.system,
            automaton: Automaton::new(locations),
            meter,
            watches_delays,
            target: Zone::default(),
            horizons: Vec::new(),
            guarded: Zone::default(),
            sources: Vec::new(),
        }
    }

    pub fn profile(&self, place: Place) -> &'a Profile {
        &self.automaton.locations.get(place.location).profile
    }

    /// Whether the latest edge's target can wait until no later event can spoil the run.
    pub fn can_settle(&self, place: Place) -> Result<bool, Stop> {
        let offset = self.system.rest(place.state)?.live.len();
        Ok(self.profile(place).settled.as_ref().is_some_and(|guards| {
            let guards = guards.iter().map(|&it| constraint(it, offset));
            self.target.clone().constrain_all(guards)
        }))
    }

    /// The target of the latest edge, as it is stored.
    pub fn target_state(&mut self, place: Place) -> Result<State, Stop> {
        self.meter.work(10 + self.horizons.len().pow(3) / 16)?;
        self.target.extrapolate(&self.horizons);
        let zone = self.target.entries().into();
        Ok(State { place, zone })
    }

    /// Makes an initial state the target, if its invariant allows.
    pub fn start(&mut self, state: StateId) -> Result<Option<Place>, Stop> {
        let (rest, location) = (self.system.rest(state)?, LocationId::INITIAL);
        self.target = Zone::origin(1 + rest.live.len() + usize::from(self.watches_delays));
        Ok(self
            .arrive(rest, location)
            .then_some(Place { state, location }))
    }

    /// Makes `horizons` those of a place.
    pub fn focus(&mut self, place: Place) -> Result<(), Stop> {
        let entry = self.automaton.locations.get(place.location);
        self.set_horizons(self.system.rest(place.state)?, entry);
        Ok(())
    }

    /// The next edge out of a state.
    pub fn next(&mut self, source: &State, cursor: &mut Cursor) -> Result<Option<Edge>, Stop> {
        let Place { state, location } = source.place;
        let rest = self.system.rest(state)?;
        let jumps = self.system.candidates(state, &source.zone)?;
        let size = source.zone.len().isqrt();
        loop {
            let turn = (cursor.turn >> u32::from(self.watches_delays)) as usize;
            let Some(left) = jumps.len().checked_sub(turn + 1) else {
                return Ok(None);
            };
            let index = jumps.number(if cursor.backwards { left } else { turn });
            let jump = self.system.jump(state, index)?;
            self.meter.work(5 + size * size / 4)?;
            let delayed = self.watches_delays && cursor.turn % 2 == 0;
            let delay = delayed.then(|| Constraint::above(size - 1, Limit::open(0)));
            let guard = jump.label.guard.iter().copied().chain(delay);
            let mut enabled = !cursor.moves.is_exhausted()
                && (guard.clone()).all(|it| zone::admits(&source.zone, size, it));
            if enabled {
                self.guarded.load(&source.zone, size);
                enabled = self.guarded.constrain_all(guard);
            }
            let reading = match enabled {
                true => self.next_move(location, jump, rest.live.len(), &mut cursor.moves)?,
                false => None,
            };
            let Some(reading) = reading else {
                (cursor.turn, cursor.moves) = (cursor.turn + 1, Moves::Unstarted);
                continue;
            };
            if let Some(target) = self.take(rest, jump, &reading)? {
                return Ok(Some(Edge {
                    source: source.place,
                    target,
                    jump: index as u32,
                    delayed,
                    wide: matches!(cursor.moves, Moves::Wide(_)),
                    reading,
                    cycle: None,
                }));
            }
        }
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
        let (letter, meter) = (jump.label.letter.as_ref(), &mut self.meter);
        loop {
            match moves {
                Moves::Unstarted => {
                    *moves = match self.automaton.listed(location, letter, meter)? {
                        Some(list) => Moves::Listed(list, 0),
                        None => Moves::Wide(Box::default()),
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
                    return self.automaton.next(location, letter, choices, facts, meter);
                }
            }
        }
    }

    /// Goes on from the zone under the jump's guard.
    pub fn take(
        &mut self,
        source: &Rest,
        jump: &Jump,
        reading: &SharedMove,
    ) -> Result<Option<Place>, Stop> {
        let guards = reading.guards.iter();
        if !(self.guarded).constrain_all(guards.map(|&it| constraint(it, source.live.len()))) {
            return Ok(None);
        }
        if let Some((unit, how)) = reading.trimmed {
            self.pass.note_trimmed(unit, &mut self.meter);
            if how == Trimmed::Refused {
                return Ok(None);
            }
        }
        let (state, location) = (jump.target.clone()?, reading.target);
        let rest = self.system.rest(state)?;
        let mut sources = std::mem::take(&mut self.sources);
        self.find_sources(source, jump, reading, rest, &mut sources);
        self.target.gather(&self.guarded, &sources);
        self.sources = sources;
        Ok(self
            .arrive(rest, location)
            .then_some(Place { state, location }))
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
                .map(|clock| match jump.label.resets.contains(clock) {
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

    /// Enters a place with the target zone, if the invariant allows, and waits there.
    fn arrive(&mut self, rest: &Rest, location: LocationId) -> bool {
        let entry = self.automaton.locations.get(location);
        let invariant = invariant(rest, &entry.profile);
        // An upper bound that holds after the wait held before it.
        if !(self.target).constrain_all(invariant.clone().filter(|it| it.plus == 0)) {
            return false;
        }
        if !rest.urgent {
            self.target.elapse();
        }
        self.set_horizons(rest, entry);
        (self.target).constrain_ceilings(invariant.filter(|it| it.minus == 0))
    }

    fn set_horizons(&mut self, rest: &Rest, entry: &Entry) {
        self.horizons.clear();
        self.horizons.push(Horizon::ZERO);
        self.horizons.extend(&rest.horizons);
        self.horizons.extend(&entry.horizons);
        let delay = self.watches_delays.then(|| Horizon::new(Some(0), None));
        self.horizons.extend(delay);
    }
}

impl Moves {
    fn is_exhausted(&self) -> bool {
        matches!(self, Self::Listed(list, next) if list.len() == *next)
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
