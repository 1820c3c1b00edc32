//! All units together, as one timed automaton whose locations and moves are made on demand.
//!
//! A [`Location`] lists the instances that are held, and so the clocks that are live. A [`Move`]
//! reads one event. Propositions get a value only where a demand reads them, and no zone is
//! needed, though one can [prune](ClockFacts) the moves.

mod agenda;
mod choices;
mod conditions;
mod expansion;
mod reading;
mod valuation;

pub(crate) use choices::Choices;
pub(crate) use expansion::Expansion;

use super::Words;
use super::budget::heap_size;
use crate::rules::{
    Cap, ClockBounds, Guard, Instance, InstanceClock, Trimmed, Unit, UnitId, Units,
};
use crate::table::{AtomId, Automata, Condition, NodeId};
use valuation::Wiring;

/// An instance between two events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct StoredInstance {
    unit: UnitId,
    stage: u32,
    clocks: u8,
}

/// What the units hold between two events. Their clocks are numbered in the order of the units,
/// oldest first, so that equal states look equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    /// No event has been read yet.
    first: bool,
    held: Vec<StoredInstance>,
}

impl Location {
    pub const INITIAL: Self = Self {
        first: true,
        held: Vec::new(),
    };

    pub fn instances(&self) -> impl Iterator<Item = (UnitId, Instance)> {
        self.held.iter().scan(0, |clocks, held| {
            let oldest = InstanceClock(*clocks + 1);
            *clocks += u32::from(held.clocks);
            let instance = Instance {
                stage: held.stage,
                clocks: held.clocks,
                oldest,
                newest: InstanceClock(*clocks),
            };
            Some((held.unit, instance))
        })
    }

    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.held[..])
    }
}

/// One way to read an event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Move<Target = Location> {
    /// The atoms that were given a value, unless all came with one.
    pub atoms: Vec<(AtomId, bool)>,
    pub guards: Vec<Guard>,
    /// For each clock of the target, the clock that it continues.
    pub sources: Vec<InstanceClock>,
    /// The units that met an obligation.
    pub met: Vec<UnitId>,
    /// A unit that ran into the cap. Of a refused move, only this and the guards are filled in.
    pub trimmed: Option<(UnitId, Trimmed)>,
    pub target: Target,
}

impl<Target: PartialEq> Move<Target> {
    /// Whether this move does what the other does, under no more guards.
    pub fn includes(&self, other: &Self) -> bool {
        (&self.target, &self.sources) == (&other.target, &other.sources)
            && self.trimmed == other.trimmed
            && self.guards.iter().all(|it| other.guards.contains(it))
            && other.met.iter().all(|it| self.met.contains(it))
    }

    pub fn size_in_bytes(&self) -> usize {
        let lists = heap_size(&self.atoms) + heap_size(&self.guards) + heap_size(&self.sources);
        size_of::<Self>() + 32 + 3 * lists / 2
    }
}

/// What is known of the clocks at an event. It only serves to skip moves that cannot be taken.
pub(crate) trait ClockFacts {
    /// Forgets all assumptions.
    fn restart(&mut self);

    /// Whether the guard may hold.
    fn admits(&self, guard: Guard) -> bool;

    /// Assumes a guard that is admitted.
    fn assume(&mut self, guard: Guard);
}

/// A clock's place, under a name that is the same in every location. What leaves a place never
/// returns to it, so a clock that runs for ever ends up staying in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot {
    unit: UnitId,
    place: u32,
    newest: bool,
}

/// What a search needs to know of a location.
#[derive(Clone, Debug, Default)]
pub(crate) struct Profile {
    /// For each clock, from clock 1.
    pub clocks: Vec<(Slot, ClockBounds)>,
    pub invariant: Vec<Guard>,
    /// The units that hold an obligation with no deadline. An infinite run must not end up with
    /// one of them here for ever, and never in [`Move::met`].
    pub waiting: Vec<UnitId>,
    /// A finite trace may end here.
    pub accepting: bool,
    /// Every trace has a run that is here only finitely often.
    pub transient: bool,
    /// If it exists, the guards under which no later event can spoil the run.
    pub settled: Option<Vec<Guard>>,
    /// How many obligations are open.
    pub obligations: usize,
    /// How many of them belong to units with a bounded number of demands.
    pub rare_obligations: usize,
}

/// The automaton of the traces whose first event meets some conditions.
#[derive(Clone, Debug)]
pub(crate) struct Tableau {
    wiring: Wiring,
    units: Units,
    roots: Vec<Condition>,
    words: Words,
    /// Whether the traces have an event at every tick.
    is_filled: bool,
    /// Without one, every unit keeps as many instances as it needs.
    pub cap: Option<Cap>,
}

impl Tableau {
    pub fn new(automata: &Automata, roots: &[Condition], words: Words) -> Self {
        let units = Units::new(automata, roots, words);
        Self {
            wiring: Wiring::new(automata, &units),
            units,
            roots: roots.to_vec(),
            words,
            is_filled: automata.signals.is_filled(),
            cap: None,
        }
    }

    pub fn units(&self) -> &Units {
        &self.units
    }

    /// The atoms that any move reads.
    pub fn atoms(&self) -> Vec<AtomId> {
        agenda::Agenda::new(self, &Location::INITIAL).free_atoms
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.wiring.nodes.len()
    }

    pub fn profile(&self, location: &Location) -> Profile {
        let mut profile = Profile {
            transient: self.is_transient(location),
            settled: (!location.first).then(Vec::new),
            ..Profile::default()
        };
        let mut previous = None;
        for (id, instance) in location.instances() {
            let position = match previous {
                Some((unit, position)) if unit == id => position + 1,
                _ => 0,
            };
            previous = Some((id, position));
            profile.add(id, &self.units[id], position, instance);
        }
        profile.accepting = !location.first && profile.obligations == 0;
        if self.is_filled {
            // A window cannot be waited out in silence, since fillers fall into it.
            profile.settled.take_if(|guards| !guards.is_empty());
        }
        profile
    }

    /// A unit with a bounded number of demands holds obligations only for a while.
    fn is_transient(&self, location: &Location) -> bool {
        let mut units = location.held.iter().map(|it| &self.units[it.unit]);
        location.first || units.any(|it| it.obliges() && it.demands.is_some())
    }

    fn units_of(&self, node: NodeId) -> impl Iterator<Item = UnitId> {
        let conditions = conditions::both_ways(node).into_iter();
        conditions.filter_map(|it| self.units.of(it))
    }
}

impl Profile {
    fn add(&mut self, id: UnitId, unit: &Unit, position: usize, instance: Instance) {
        let slot = |newest| Slot {
            unit: id,
            place: unit.place(position, instance),
            newest,
        };
        let clocks = [false, true].map(slot).into_iter();
        let clocks = clocks.zip(unit.clock_bounds(instance));
        self.clocks.extend(clocks.take(instance.clocks.into()));
        self.invariant.extend(unit.invariant(instance));
        let in_time = unit.in_time(instance.newest);
        if unit.obliges() {
            self.obligations += 1;
            self.rare_obligations += usize::from(unit.demands.is_some());
            self.settled = None;
            if in_time.is_none() && position == 0 {
                self.waiting.push(id);
            }
        } else if unit.is_future() {
            match (&mut self.settled, in_time) {
                (Some(guards), Some(in_time)) => guards.push(!in_time),
                _ => self.settled = None,
            }
        }
    }
}
