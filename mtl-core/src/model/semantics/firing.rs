//! Which edges can fire together and what they do, as TChecker and UPPAAL define it.
//!
//! `cells` are the locations of the processes followed by the values of the variables.

use super::Network;
use super::difference::{Assignment, Difference, conflict, without};
use super::machine::{Machine, Stop};
use super::sieve::Sieve;
use crate::model::limits::MAX_BRANCHING;
use crate::model::network::{Action, Location, ProcessId, Urgency};
use crate::model::{EdgeId, Error, EventId};
use std::ops::Range;

/// Edges that fire together.
#[derive(Clone, Debug)]
pub(super) struct Firing {
    pub edges: Vec<EdgeId>,
    pub events: Vec<EventId>,
    pub guard: Vec<Difference>,
    pub effect: Result<Effect, Error>,
}

impl Firing {
    /// Its guard, and what must hold before it for the new state's invariant to hold.
    pub fn precondition(&self) -> Vec<Difference> {
        let mut tests = self.guard.clone();
        if let Ok(effect) = &self.effect {
            tests.extend(effect.invariant.iter().map(|it| it.before(&effect.clocks)));
        }
        tests
    }
}

#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub cells: Vec<i32>,
    pub clocks: Vec<Assignment>,
    /// That of the new state.
    pub invariant: Vec<Difference>,
}

/// An edge whose guard the variables do not rule out.
struct Offer<'a> {
    edge: EdgeId,
    process: ProcessId,
    action: &'a Action,
    /// Its event. After a fault, every channel that it might have meant.
    events: Range<usize>,
    guard: Vec<Difference>,
    /// Counts only if the edge finds its partners.
    fault: Option<String>,
}

impl Offer<'_> {
    fn receives(&self, sender: &Offer) -> bool {
        matches!(self.action, Action::Receive(_))
            && self.process != sender.process
            && self.events.start < sender.events.end
            && sender.events.start < self.events.end
    }
}

/// The channel counts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    channel: u32,
    process: u32,
}

/// A place in a synchronisation, and the offers that can fill it.
struct Choice<'a> {
    offers: Vec<&'a Offer<'a>>,
    /// Whether it stays empty if none of them is enabled.
    optional: bool,
}

impl<'a> Choice<'a> {
    fn required(offers: Vec<&'a Offer<'a>>) -> Self {
        let optional = false;
        Self { offers, optional }
    }
}

/// One offer of each process that takes part, and the guard for just these to do so.
#[derive(Default)]
struct Team<'a> {
    offers: Vec<&'a Offer<'a>>,
    guard: Vec<Difference>,
}

impl Network {
    pub(super) fn initial_cells(&self) -> Result<Vec<Vec<i32>>, Error> {
        let mut all = vec![Vec::new()];
        let width = self.processes.len() + self.variables.len();
        for process in &self.processes {
            let starts = (0..).zip(&process.locations).filter(|(_, it)| it.initial);
            let count = all.len() * starts.clone().count();
            // Wide states count for more, so that the limit also bounds memory.
            if count > 1 && count * width.div_ceil(256) > MAX_BRANCHING {
                return Err(self.too_many("initial states"));
            }
            let longer = |before: &Vec<i32>| -> Vec<Vec<i32>> {
                let with = |(at, _)| [&before[..], &[at]].concat();
                starts.clone().map(with).collect()
            };
            all = all.iter().flat_map(longer).collect();
        }
        for cells in &mut all {
            cells.extend(self.variables.iter().map(|it| it.initial));
        }
        Ok(all)
    }

    fn current<'a>(&'a self, cells: &'a [i32]) -> impl Iterator<Item = &'a Location> {
        let processes = self.processes.iter().zip(cells);
        processes.map(|(process, &at)| &process.locations[at as usize])
    }

    fn machine<'a>(&'a self, cells: &'a [i32]) -> Machine<'a> {
        Machine::new(self, &cells[self.processes.len()..])
    }

    /// The invariant on the clocks, if that on the variables holds.
    pub(super) fn invariant(&self, cells: &[i32]) -> Result<Option<Vec<Difference>>, Error> {
        let (mut machine, mut clocks) = (self.machine(cells), Vec::new());
        for (location, process) in self.current(cells).zip(&self.processes) {
            match (machine.enter(&location.locals)).test(&location.invariant, &mut clocks) {
                Ok(true) => {}
                Ok(false) | Err(Stop::Blocked) => return Ok(None),
                Err(Stop::Fault(cause)) => {
                    let name = format!("{}.{}", process.name, location.name);
                    let cause = format!("{cause}, in the invariant of {name}");
                    return Err(location.place.error(cause));
                }
            }
        }
        clocks.extend(self.filler_invariant());
        Ok(Some(clocks))
    }

    /// For a model that cannot start: an initial location whose invariant is false then.
    pub fn location_barring_start(&self) -> String {
        let values: Vec<_> = self.variables.iter().map(|it| it.initial).collect();
        let bars = |location: &&Location| {
            let (mut machine, mut clocks) = (Machine::new(self, &values), Vec::new());
            let on_data = (machine.enter(&location.locals)).test(&location.invariant, &mut clocks);
            !matches!(on_data, Ok(true)) || !clocks.iter().all(|it| it.allows(0, 1))
        };
        let barring = self.processes.iter().find_map(|process| {
            let location = process
                .locations
                .iter()
                .filter(|it| it.initial)
                .find(bars)?;
            Some(format!("{}.{}", process.name, location.name))
        });
        barring.unwrap_or_default()
    }

    /// Whether no time may pass. Lowering keeps clocks out of the guards of urgent channels.
    pub(super) fn is_urgent(&self, cells: &[i32]) -> bool {
        if self.awaits_first_event(cells)
            || self.current(cells).any(|it| it.urgency > Urgency::Normal)
        {
            return true;
        }
        let offers = self.offers(cells, |action| match action {
            Action::Send(it) | Action::Receive(it) => self.events[it.first as usize].urgent,
            Action::Silent | Action::Event(_) => false,
        });
        offers.iter().any(|sender| {
            matches!(sender.action, Action::Send(_))
                && (self.events[sender.events.start].broadcast
                    || offers.iter().any(|it| it.receives(sender)))
        })
    }

    /// In the order of the processes.
    fn offers(&self, cells: &[i32], wanted: impl Fn(&Action) -> bool) -> Vec<Offer<'_>> {
        let (mut machine, mut offers) = (self.machine(cells), Vec::new());
        for &id in self.current(cells).flat_map(|it| &it.outgoing) {
            let edge = &self.edges[id.index()];
            if !wanted(&edge.action) {
                continue;
            }
            let (mut events, channel) = match &edge.action {
                Action::Silent => (0..0, None),
                Action::Event(event) => (event.index()..event.index() + 1, None),
                Action::Send(cell) | Action::Receive(cell) => (cell.candidates(), Some(cell)),
            };
            let mut guard = Vec::new();
            let mut enabled = machine.enter(&edge.locals).test(&edge.guard, &mut guard);
            if let (Ok(true), Some(cell)) = (&enabled, channel) {
                match machine.address(cell) {
                    Ok(at) => events = at..at + 1,
                    Err(stop) => enabled = Err(stop),
                }
            }
            let fault = match enabled {
                Ok(true) => None,
                Ok(false) | Err(Stop::Blocked) => continue,
                Err(Stop::Fault(cause)) => Some(cause),
            };
            offers.push(Offer {
                edge: id,
                process: edge.process,
                action: &edge.action,
                events,
                guard,
                fault,
            });
        }
        offers
    }

    pub(super) fn firings(&self, cells: &[i32], sieve: Sieve) -> Result<Vec<Firing>, Error> {
        let offers = self.offers(cells, |_| true);
        let committed: Vec<bool> = (self.current(cells))
            .map(|it| it.urgency == Urgency::Committed)
            .collect();
        let free = !committed.contains(&true);
        let mut firings = Vec::new();
        let mut fire_all = |choices: &[Choice]| {
            // What blocks a firing is part of that one's guard, so none that may block is left out.
            let may_block = self.analysis.has_priorities && self.may_block(choices, &offers);
            for team in self.teams(choices, if may_block { Sieve::All } else { sieve })? {
                let allowed = |offer: &&Offer| free || committed[offer.process.index()];
                if team.offers.iter().any(allowed) {
                    firings.extend(self.fire(cells, team));
                }
                self.within_branching(firings.len() * cells.len().div_ceil(256))?;
            }
            Ok(())
        };
        for offer in &offers {
            let mut choices = vec![Choice::required(vec![offer])];
            match offer.action {
                Action::Receive(_) => continue,
                Action::Event(event) if self.is_synchronised(offer.process, *event) => continue,
                Action::Silent | Action::Event(_) => {}
                Action::Send(_) => {
                    let receivers: Vec<_> = offers.iter().filter(|it| it.receives(offer)).collect();
                    if self.events[offer.events.start].broadcast {
                        let by_process = receivers.chunk_by(|a, b| a.process == b.process);
                        choices.extend(by_process.map(|own| Choice {
                            offers: own.to_vec(),
                            optional: true,
                        }));
                    } else {
                        choices.push(Choice::required(receivers));
                    }
                }
            }
            fire_all(&choices)?;
        }
        for parties in &self.syncs {
            let choices = parties.iter().map(|party| {
                let own = &offers[offers.partition_point(|it| it.process < party.process)..];
                let own = own.iter().take_while(|it| it.process == party.process);
                let own: Vec<_> = own
                    .filter(|it| *it.action == Action::Event(party.event))
                    .collect();
                (party.weak || !own.is_empty()).then_some(Choice {
                    offers: own,
                    optional: party.weak,
                })
            });
            if let Some(choices) = choices.collect::<Option<Vec<Choice>>>() {
                fire_all(&choices)?;
            }
        }
        if self.analysis.has_priorities {
            firings = self.unblocked(&firings)?;
        }
        match self.fillers {
            Some(fillers) => self.filled(fillers, cells, firings),
            None => Ok(firings),
        }
    }

    /// Whether a team from these choices may outrank a firing that is possible at the same time.
    ///
    /// Every firing has at least the priority of its edge that does not receive. The teams of one
    /// broadcast do not block each other: at any clock values they all have the same processes.
    fn may_block(&self, choices: &[Choice], offers: &[Offer]) -> bool {
        let [sender] = choices[0].offers[..] else {
            return true;
        };
        let channel = sender.events.start;
        if !matches!(sender.action, Action::Send(_)) || !self.events[channel].broadcast {
            return true;
        }
        let members = choices.iter().flat_map(|it| &it.offers);
        let highest = members
            .map(|it| self.priority(Some(channel), it.process))
            .max();
        offers.iter().any(|other| {
            let leads = other.edge != sender.edge && !matches!(other.action, Action::Receive(_));
            let own = self.priority(other.events.clone().next(), other.process);
            // After a fault, there is no telling the channel or its priority.
            other.fault.is_some()
                || (leads && Some(own) < highest && !conflict(&other.guard, &sender.guard))
        })
    }

    fn priority(&self, event: Option<usize>, process: ProcessId) -> Priority {
        Priority {
            channel: event.map_or(self.default_priority, |it| self.events[it].priority),
            process: self.processes[process.index()].priority,
        }
    }

    fn is_synchronised(&self, process: ProcessId, event: EventId) -> bool {
        self.analysis.synchronised.contains_key(&(process, event))
    }

    fn within_branching(&self, count: usize) -> Result<(), Error> {
        match count {
            0..=MAX_BRANCHING => Ok(()),
            _ => Err(self.too_many("transitions from one state")),
        }
    }

    fn teams<'a>(&self, choices: &[Choice<'a>], sieve: Sieve) -> Result<Vec<Team<'a>>, Error> {
        let mut teams = vec![Team::default()];
        // How many processes so far leave it to the clocks what they do.
        let mut undecided = 0;
        for Choice {
            offers: own,
            optional,
        } in choices
        {
            let is_timed = own.iter().any(|it| !it.guard.is_empty());
            undecided += usize::from(is_timed && (*optional || own.len() > 1));
            let mut longer = Vec::new();
            for team in &teams {
                // A team that can never fire is no error and blocks nothing either.
                let fitting = own.iter().filter(|it| !conflict(&team.guard, &it.guard));
                longer.extend(fitting.map(|&offer| Team {
                    offers: [&team.offers[..], &[offer]].concat(),
                    guard: [&team.guard[..], &offer.guard].concat(),
                }));
                if *optional {
                    let idle = self.outside(&team.guard, own.iter().map(|it| &it.guard))?;
                    longer.extend(idle.into_iter().map(|guard| Team {
                        offers: team.offers.clone(),
                        guard,
                    }));
                }
                self.within_branching(longer.len() * team.offers.len().div_ceil(64))?;
            }
            if undecided > 1 && sieve.gives_up(longer.len()) {
                return Ok(Vec::new());
            }
            longer.retain(|it| !is_timed || sieve.allows(&it.guard));
            teams = longer;
        }
        Ok(teams)
    }

    /// The pieces of a guard in which none of the others holds.
    fn outside<'a>(
        &self,
        guard: &[Difference],
        others: impl Iterator<Item = &'a Vec<Difference>>,
    ) -> Result<Vec<Vec<Difference>>, Error> {
        let mut pieces = vec![guard.to_vec()];
        for other in others {
            pieces = pieces.iter().flat_map(|it| without(it, other)).collect();
            self.within_branching(pieces.len())?;
        }
        Ok(pieces)
    }

    fn fire(&self, cells: &[i32], team: Team) -> Option<Firing> {
        let effect = self.effect(cells, &team.offers).transpose()?;
        let named = team.offers.iter().filter(|it| it.events.len() == 1);
        let mut events: Vec<_> = named.map(|it| EventId(it.events.start as u32)).collect();
        events.dedup();
        Some(Firing {
            edges: team.offers.iter().map(|it| it.edge).collect(),
            events,
            guard: team.guard,
            effect,
        })
    }

    fn effect(&self, cells: &[i32], offers: &[&Offer]) -> Result<Option<Effect>, Error> {
        let fault = |edge: EdgeId, cause: &str| {
            let cause = format!("{cause}, on the edge {}", self.edge_name(edge));
            Err(self.edges[edge.index()].place.error(cause))
        };
        for offer in offers {
            if let Some(cause) = &offer.fault {
                return fault(offer.edge, cause);
            }
        }
        let mut machine = self.machine(cells);
        let mut target = Vec::with_capacity(cells.len());
        target.extend(&cells[..self.processes.len()]);
        for offer in offers {
            let edge = &self.edges[offer.edge.index()];
            target[edge.process.index()] = edge.to.0 as i32;
            match machine.enter(&edge.locals).run(&edge.update) {
                Ok(_) => {}
                Err(Stop::Blocked) => return Ok(None),
                Err(Stop::Fault(cause)) => return fault(offer.edge, &cause),
            }
        }
        target.extend(machine.variables.iter());
        Ok(self.invariant(&target)?.map(|invariant| Effect {
            cells: target,
            clocks: machine.clocks,
            invariant,
        }))
    }

    /// Restricts each firing to the clock values at which none of a higher priority is possible.
    fn unblocked(&self, firings: &[Firing]) -> Result<Vec<Firing>, Error> {
        let priority = |firing: &Firing| {
            let event = firing.events.first().map(|it| it.index());
            let processes = firing.edges.iter().map(|it| self.edges[it.index()].process);
            processes.map(|it| self.priority(event, it)).max()
        };
        let priorities: Vec<_> = firings.iter().map(priority).collect();
        let preconditions: Vec<_> = firings.iter().map(Firing::precondition).collect();
        let mut kept = Vec::new();
        for (firing, own) in firings.iter().zip(&priorities) {
            let rivals = priorities.iter().zip(&preconditions);
            let higher = rivals.filter_map(|(other, possible)| (other > own).then_some(possible));
            for guard in self.outside(&firing.guard, higher)? {
                kept.push(Firing {
                    guard,
                    ..firing.clone()
                });
            }
            self.within_branching(kept.len())?;
        }
        Ok(kept)
    }
}
