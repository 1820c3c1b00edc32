//! The tableau's locations and moves, numbered and cached as a pass meets them.

use super::system::Letter;
use crate::check::Interner;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::check::tableau::{Choices, ClockFacts, Expansion, Location, Move, Profile, Tableau};
use crate::check::threads::lock;
use crate::check::zone::{Constraint, Horizon, Zone};
use crate::rules::Guard;
use crate::table::AtomId;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// A location that takes more tries than this to list is *wide*. Its moves are made one by one
/// for each zone, which prunes them.
const MAX_LISTED_TRIES: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocationId(pub u32);

impl LocationId {
    pub const INITIAL: Self = Self(0);
}

pub(crate) type SharedMove = Arc<Move<LocationId>>;
pub(crate) type MoveList = Arc<[SharedMove]>;

/// A guard in a zone whose first `offset` clocks are the model's.
pub(crate) fn constraint(guard: Guard, offset: usize) -> Constraint {
    match guard {
        Guard::Below(clock, limit) => Constraint::below(offset + clock.0 as usize, limit),
        Guard::Above(clock, limit) => Constraint::above(offset + clock.0 as usize, limit),
    }
}

/// A zone, as what is known of the tableau's clocks.
pub(crate) struct ZoneFacts<'a> {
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

/// A location that has been met.
pub(crate) struct Entry {
    location: Arc<Location>,
    pub profile: Profile,
    pub horizons: Vec<Horizon>,
}

/// The locations, under the same numbers for all threads.
pub(crate) struct Locations<'a> {
    tableau: &'a Tableau,
    /// It only grows, so reading takes no lock.
    entries: boxcar::Vec<Entry>,
    ids: Mutex<FxHashMap<Arc<Location>, LocationId>>,
}

impl<'a> Locations<'a> {
    pub fn new(tableau: &'a Tableau, meter: &mut Meter) -> Self {
        let locations = Self {
            tableau,
            entries: boxcar::Vec::new(),
            ids: Mutex::default(),
        };
        locations.intern(Location::INITIAL, meter);
        locations
    }

    #[inline]
    pub fn get(&self, id: LocationId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    fn share(&self, found: Move, meter: &mut Meter) -> SharedMove {
        Arc::new(Move {
            atoms: found.atoms,
            guards: found.guards,
            sources: found.sources,
            met: found.met,
            trimmed: found.trimmed,
            target: self.intern(found.target, meter),
        })
    }

    fn intern(&self, location: Location, meter: &mut Meter) -> LocationId {
        let mut ids = lock(&self.ids);
        if let Some(&id) = ids.get(&location) {
            return id;
        }
        let (profile, location) = (self.tableau.profile(&location), Arc::new(location));
        let bounds = profile.clocks.iter().map(|(_, it)| it);
        let horizons = bounds.map(|it| Horizon::new(it.lower, it.upper)).collect();
        let lists = 2 * heap_size(&profile.clocks) + 2 * heap_size(&profile.invariant);
        meter.allocate(location.size_in_bytes() + 2 * size_of::<Entry>() + lists);
        let id = LocationId(self.entries.push(Entry {
            location: location.clone(),
            profile,
            horizons,
        }) as u32);
        ids.insert(location, id);
        id
    }
}

/// A location, and the class of the letter that it reads.
type Key = (LocationId, Option<u32>);

/// One thread's cache of moves.
pub(crate) struct Automaton<'a> {
    pub locations: &'a Locations<'a>,
    /// Letters that agree on these atoms have the same moves, and so are of one class.
    atoms: Vec<AtomId>,
    classes: Interner<Vec<bool>>,
    /// By letter.
    class_of: Vec<Option<u32>>,
    /// `None` for a wide location.
    listed: FxHashMap<Key, Option<MoveList>>,
    /// That of the wide location that was asked for last.
    latest: Option<(Key, Expansion<'a>)>,
}

impl<'a> Automaton<'a> {
    pub fn new(locations: &'a Locations<'a>) -> Self {
        Self {
            locations,
            atoms: locations.tableau.atoms(),
            classes: Interner::default(),
            class_of: Vec::new(),
            listed: FxHashMap::default(),
            latest: None,
        }
    }

    /// All moves, unless the location is wide.
    pub fn listed(
        &mut self,
        id: LocationId,
        letter: Option<&Letter>,
        meter: &mut Meter,
    ) -> Result<Option<MoveList>, Stop> {
        let key = (id, letter.map(|it| self.class(it)));
        if let Some(known) = self.listed.get(&key) {
            return Ok(known.clone());
        }
        let moves = self.list(id, letter, meter)?.map(|moves| {
            let share = |it: Move| {
                meter.allocate(it.size_in_bytes());
                self.locations.share(it, meter)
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
        letter: Option<&Letter>,
        choices: &mut Choices,
        mut facts: ZoneFacts,
        meter: &mut Meter,
    ) -> Result<Option<SharedMove>, Stop> {
        let key = (id, letter.map(|it| self.class(it)));
        let expansion = match self.latest.take() {
            Some((latest, expansion)) if latest == key => expansion,
            _ => self.expand(id, letter, meter)?,
        };
        let (_, expansion) = self.latest.insert((key, expansion));
        while !choices.is_exhausted() {
            meter.work(expansion.work() + facts.zone.entries().len() / 8)?;
            if let Ok(found) = expansion.next(choices, &mut facts) {
                return Ok(Some(self.locations.share(found, meter)));
            }
        }
        Ok(None)
    }

    fn class(&mut self, letter: &Letter) -> u32 {
        let at = letter.id as usize;
        if self.class_of.len() <= at {
            self.class_of.resize(at + 1, None);
        }
        *self.class_of[at].get_or_insert_with(|| {
            let values = self.atoms.iter().map(|it| letter.values[it.index()]);
            self.classes.insert_full(values.collect()).0 as u32
        })
    }

    fn list(
        &self,
        id: LocationId,
        letter: Option<&Letter>,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Move>>, Stop> {
        let profile = &self.locations.get(id).profile;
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
        letter: Option<&Letter>,
        meter: &mut Meter,
    ) -> Result<Expansion<'a>, Stop> {
        let (tableau, location) = (self.locations.tableau, &self.locations.get(id).location);
        let expansion = Expansion::new(tableau, location, letter.map(|it| &it.values[..]));
        meter.work(expansion.first_work()).map(|()| expansion)
    }
}
