//! The tableau's locations and moves, numbered and cached as the search meets them.

use super::Interner;
use super::system::LetterId;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::check::rules::Guard;
use crate::check::tableau::{Choices, ClockFacts, Expansion, Location, Move, Profile, Tableau};
use crate::check::zone::{Constraint, Horizon, Zone};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A location that takes more tries than this to list is *wide*. Its moves are made one by one
/// for each zone, which prunes them.
const MAX_LISTED_TRIES: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LocationId(u32);

pub(super) type SharedMove = Rc<Move<LocationId>>;
pub(super) type MoveList = Rc<[SharedMove]>;

/// A guard in a zone whose first `offset` clocks are the model's.
pub(super) fn constraint(guard: Guard, offset: usize) -> Constraint {
    match guard {
        Guard::Below(clock, limit) => Constraint::below(offset + clock.0 as usize, limit),
        Guard::Above(clock, limit) => Constraint::above(offset + clock.0 as usize, limit),
    }
}

/// A zone, as what is known of the tableau's clocks.
pub(super) struct ZoneFacts<'a> {
    pub zone: &'a Zone,
    pub offset: usize,
    /// The zone under the assumptions.
    pub assumed: &'a mut Zone,
}

impl ClockFacts for ZoneFacts<'_> {
    fn restart(&mut self) {
        self.assumed.copy_from(self.zone);
    }

    fn admits(&self, guard: Guard) -> bool {
        self.assumed.admits(constraint(guard, self.offset))
    }

    fn assume(&mut self, guard: Guard) {
        let admitted = self.assumed.constrain(constraint(guard, self.offset));
        debug_assert!(admitted);
    }
}

pub(super) struct Automaton<'a> {
    pub tableau: &'a Tableau,
    locations: Interner<Location>,
    profiles: Vec<(Profile, Vec<Horizon>)>,
    /// `None` for a wide location.
    listed: FxHashMap<(LocationId, Option<LetterId>), Option<MoveList>>,
    /// That of the wide location that was asked for last.
    latest: Option<(LocationId, Option<LetterId>, Expansion<'a>)>,
}

impl<'a> Automaton<'a> {
    pub const INITIAL: LocationId = LocationId(0);

    pub fn new(tableau: &'a Tableau, meter: &mut Meter) -> Self {
        let mut automaton = Self {
            tableau,
            locations: Interner::default(),
            profiles: Vec::new(),
            listed: FxHashMap::default(),
            latest: None,
        };
        automaton.intern(Location::INITIAL, meter);
        automaton
    }

    pub fn profile(&self, id: LocationId) -> &Profile {
        &self.profiles[id.0 as usize].0
    }

    pub fn horizons(&self, id: LocationId) -> &[Horizon] {
        &self.profiles[id.0 as usize].1
    }

    /// All moves, unless the location is wide.
    pub fn listed(
        &mut self,
        id: LocationId,
        letter: Option<(LetterId, &[bool])>,
        meter: &mut Meter,
    ) -> Result<Option<MoveList>, Stop> {
        let key = (id, letter.map(|it| it.0));
        if let Some(known) = self.listed.get(&key) {
            return Ok(known.clone());
        }
        let moves = self.list(id, letter.map(|it| it.1), meter)?.map(|moves| {
            let share = |it: Move| {
                meter.allocate(it.size_in_bytes());
                self.share(it, meter)
            };
            moves.into_iter().map(share).collect()
        });
        meter.allocate(64);
        self.listed.insert(key, moves.clone());
        Ok(moves)
    }

    /// The next move of a wide location.
    pub fn next(
        &mut self,
        id: LocationId,
        letter: Option<(LetterId, &[bool])>,
        choices: &mut Choices,
        mut facts: ZoneFacts,
        meter: &mut Meter,
    ) -> Result<Option<SharedMove>, Stop> {
        let (letter_id, letter) = letter.unzip();
        let expansion = match self.latest.take() {
            Some(latest) if (latest.0, latest.1) == (id, letter_id) => latest.2,
            _ => self.expand(id, letter, meter)?,
        };
        let (.., expansion) = self.latest.insert((id, letter_id, expansion));
        while !choices.is_exhausted() {
            meter.work(expansion.work() + facts.zone.entries().len() / 8)?;
            if let Ok(found) = expansion.next(choices, &mut facts) {
                return Ok(Some(self.share(found, meter)));
            }
        }
        Ok(None)
    }

    fn list(
        &self,
        id: LocationId,
        letter: Option<&[bool]>,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Move>>, Stop> {
        let profile = self.profile(id);
        let mut zone = Zone::universe(1 + profile.clocks.len());
        let mut moves: Vec<Move> = Vec::new();
        if !zone.constrain_all(profile.invariant.iter().map(|&it| constraint(it, 0))) {
            return Ok(Some(moves));
        }
        let mut facts = ZoneFacts {
            zone: &zone,
            offset: 0,
            assumed: &mut Zone::default(),
        };
        let mut expansion = self.expand(id, letter, meter)?;
        let mut choices = Choices::default();
        for _ in 0..MAX_LISTED_TRIES {
            meter.work(expansion.work() + zone.entries().len() / 8)?;
            match expansion.next(&mut choices, &mut facts) {
                Ok(found) if !moves.iter().any(|it| it.includes(&found)) => moves.push(found),
                _ => {}
            }
            if choices.is_exhausted() {
                return Ok(Some(moves));
            }
        }
        Ok(None)
    }

    fn expand(
        &self,
        id: LocationId,
        letter: Option<&[bool]>,
        meter: &mut Meter,
    ) -> Result<Expansion<'a>, Stop> {
        meter.work(10 * self.tableau.size())?;
        Ok(Expansion::new(
            self.tableau,
            &self.locations[id.0 as usize],
            letter,
        ))
    }

    fn share(&mut self, found: Move, meter: &mut Meter) -> SharedMove {
        Rc::new(Move {
            atoms: found.atoms,
            guards: found.guards,
            sources: found.sources,
            met: found.met,
            trimmed: found.trimmed,
            target: self.intern(found.target, meter),
        })
    }

    fn intern(&mut self, location: Location, meter: &mut Meter) -> LocationId {
        let (id, new) = self.locations.insert_full(location);
        if new {
            let location = &self.locations[id];
            let profile = self.tableau.profile(location);
            let bounds = profile.clocks.iter().map(|(_, it)| it);
            let horizons = bounds.map(|it| Horizon::new(it.lower, it.upper)).collect();
            let lists = 2 * heap_size(&profile.clocks) + 2 * heap_size(&profile.invariant);
            meter.allocate(location.size_in_bytes() + 2 * size_of::<Profile>() + lists);
            self.profiles.push((profile, horizons));
        }
        LocationId(id as u32)
    }
}
