//! A network whose traces are filled, as levels need them.
//!
//! Its first event is the initial state, at time 0. Later it may *idle*: take a transition that
//! has no edge and changes nothing, at a time at which it takes no other. One more variable holds
//! the kind of the latest event, and one more clock measures the time since an event.

use super::difference::{Assignment, Difference};
use super::firing::{Effect, Firing};
use super::{ClockBounds, Network, State, Transition};
use crate::model::network::Variable;
use crate::model::{ClockId, Error};

/// When a network idles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fillers {
    /// At any times, or never. The filled traces are among these.
    AnyTime,
    /// At each whole tick that has no other event.
    EveryTick,
}

/// The values of the added variable.
#[derive(Clone, Copy)]
enum Latest {
    NoEvent,
    OwnEvent,
    Filler,
}

impl Network {
    /// The same network with filled traces.
    pub fn with_fillers(&self, fillers: Fillers) -> Result<Self, Error> {
        let mut definition = self.definition.clone();
        // No formula can write these names.
        definition.clocks.push("\0since".into());
        definition.untracked.push(definition.variables.len());
        definition.variables.push(Variable {
            name: "\0latest".into(),
            min: Latest::NoEvent as i32,
            max: Latest::Filler as i32,
            initial: Latest::NoEvent as i32,
        });
        let mut network = self.redefined(definition)?;
        network.fillers = Some(fillers);
        Ok(network)
    }

    /// A filler after this state, whatever the clocks allow: for the values of its atoms.
    pub fn idle(&self, state: &State) -> Transition {
        let mut target = state.clone();
        self.note_event(&mut target, &[]);
        Transition {
            guard: Vec::new(),
            resets: Vec::new(),
            edges: Vec::new(),
            events: Vec::new(),
            previous: self.previous(state),
            target: Ok(target),
        }
    }

    /// Whether the name is an event or a channel, and nothing else.
    pub fn is_pulse(&self, name: &str) -> bool {
        (self.meaning(name)).is_ok_and(|it| !it.is_integer() && it.locations.is_empty())
    }

    fn filler_clock(&self) -> ClockId {
        ClockId(self.clocks.len() as u32 - 1)
    }

    fn filler_clock_below(&self, bound: i64, strict: bool) -> Difference {
        Difference {
            plus: Some(self.filler_clock()),
            minus: None,
            bound,
            strict,
        }
    }

    /// Whether the event at time 0 has yet to come.
    pub(super) fn awaits_first_event(&self, cells: &[i32]) -> bool {
        self.fillers.is_some() && cells.last() == Some(&(Latest::NoEvent as i32))
    }

    /// What keeps a tick from passing without an event.
    pub(super) fn filler_invariant(&self) -> Option<Difference> {
        (self.fillers == Some(Fillers::EveryTick)).then(|| self.filler_clock_below(1, false))
    }

    pub(super) fn bound_filler_clock(&self, bounds: &mut [ClockBounds]) {
        let own = match self.fillers {
            None => return,
            Some(Fillers::AnyTime) => ClockBounds {
                lower: Some(0),
                upper: None,
            },
            Some(Fillers::EveryTick) => ClockBounds::both(1),
        };
        bounds[self.filler_clock().index()] = own;
    }

    /// The model's own firings with what fillers ask of them, and the one that idles.
    pub(super) fn filled(
        &self,
        fillers: Fillers,
        cells: &[i32],
        own: Vec<Firing>,
    ) -> Result<Vec<Firing>, Error> {
        let Some(invariant) = self.invariant(cells)? else {
            return Ok(Vec::new());
        };
        let idle = Firing {
            edges: Vec::new(),
            events: Vec::new(),
            guard: Vec::new(),
            effect: Ok(Effect {
                cells: cells.to_vec(),
                clocks: Vec::new(),
                invariant,
            }),
        };
        if self.awaits_first_event(cells) {
            return Ok(vec![self.counted(idle, Latest::OwnEvent, true)]);
        }
        let later = self.filler_clock_below(0, false).negated();
        let between_ticks = self.filler_clock_below(1, true);
        let when = |mut firing: Firing, test| {
            firing.guard.push(test);
            firing
        };
        let mut firings = Vec::new();
        for mut firing in own {
            if cells.last() == Some(&(Latest::Filler as i32)) {
                firing = when(firing, later);
            }
            if fillers == Fillers::EveryTick {
                let early = when(firing.clone(), between_ticks);
                firings.push(self.counted(early, Latest::OwnEvent, false));
                firing = when(firing, between_ticks.negated());
            }
            firings.push(self.counted(firing, Latest::OwnEvent, true));
        }
        let due = match fillers {
            Fillers::AnyTime => later,
            Fillers::EveryTick => between_ticks.negated(),
        };
        firings.push(self.counted(when(idle, due), Latest::Filler, true));
        Ok(firings)
    }

    /// The firing with its effect on the added variable and clock.
    fn counted(&self, mut firing: Firing, latest: Latest, resets: bool) -> Firing {
        if let Ok(effect) = &mut firing.effect {
            *effect.cells.last_mut().expect("the added variable") = latest as i32;
            effect.clocks.extend(resets.then(|| Assignment {
                clock: self.filler_clock(),
                source: None,
                value: 0,
            }));
        }
        firing
    }
}
