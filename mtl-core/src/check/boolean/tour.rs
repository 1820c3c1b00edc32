//! Decides a question without its clocks, by a run that meets one obligation after another.
//!
//! The run heads for the obligation that has waited longest. A state from which that can never be
//! met is dead, so the run backs out of it, and the solver keeps clear of it from then on. This
//! ends with a loop that meets every obligation, or with a dead initial state.

use super::encoding::BurdenId;
use super::reach::{Burdens, Leg, Reach, Target, is_subset};
use super::solver::Literal;
use super::{Problem, Run};
use crate::check::Words;
use crate::check::budget::{Meter, Stop};
use rustc_hash::FxHashMap;

pub(super) struct Tour<'a> {
    reach: Reach<'a>,
    /// For each obligation, that it is released; for `None`, any event, or a finite trace's last.
    targets: FxHashMap<Option<BurdenId>, Target>,
    initial: Burdens,
    legs: Vec<Leg>,
}

impl<'a> Tour<'a> {
    pub(super) fn new(problem: &Problem, meter: &Meter<'a>) -> Self {
        let burdens = &problem.encoding.burdens;
        Self {
            reach: Reach::new(problem, problem.words == Words::Finite, meter),
            targets: FxHashMap::default(),
            initial: (0..burdens.len())
                .filter(|&at| burdens[at].initial)
                .collect(),
            legs: Vec::new(),
        }
    }

    /// Goes on until it has a run, or knows that there is none, or the meter stops it.
    pub(super) fn search(
        &mut self,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Run>, Stop> {
        let finite = problem.words == Words::Finite;
        loop {
            let end = self.legs.len();
            let oldest = self.oldest_obligation(problem).filter(|_| !finite);
            // Since then, each obligation has been released.
            let latest_start = oldest.map_or(end, |(opened, _)| opened);
            let can_repeat = |&from: &usize| is_subset(self.state(end), self.state(from));
            meter.work(10 * end + problem.encoding.burdens.len())?;
            if let Some(from) = (0..latest_start).rev().find(can_repeat).filter(|_| !finite) {
                return Ok(Some(self.run(Some(from))));
            }
            let (start, burden) = (self.state(end).clone(), oldest.map(|(_, it)| it));
            let target = self.targets.entry(burden).or_insert_with(|| {
                let released = burden.and_then(|it| problem.encoding.burdens[it].released);
                match finite {
                    true => self.reach.end(),
                    false => Target::new(self.reach.event.of(released.unwrap_or(Literal::TRUE))),
                }
            });
            match self.reach.way(&start, target, problem, meter)? {
                Some(way) => self.legs.extend(way),
                None if self.reach.is_dead(&self.initial) => return Ok(None),
                None => {
                    let dead = self
                        .legs
                        .iter()
                        .position(|it| self.reach.is_dead(&it.state));
                    self.legs.truncate(dead.expect("the last state is dead"));
                }
            }
            if finite {
                return Ok(Some(self.run(None)));
            }
        }
    }

    /// The state before an event.
    fn state(&self, event: usize) -> &Burdens {
        (event.checked_sub(1)).map_or(&self.initial, |at| &self.legs[at].state)
    }

    /// The obligation that has been open longest, after the first event that it was carried
    /// through, or the next event.
    fn oldest_obligation(&self, problem: &Problem) -> Option<(usize, BurdenId)> {
        let opened = |&burden: &BurdenId| {
            let released = problem.encoding.burdens[burden].released?;
            let is_free = |&at: &usize| {
                self.legs[at].event.holds(released)
                    || self.state(at).binary_search(&burden).is_err()
            };
            let last_free = (0..self.legs.len()).rev().find(is_free);
            Some((last_free.map_or(0, |at| at + 1), burden))
        };
        self.state(self.legs.len()).iter().filter_map(opened).min()
    }

    fn run(&mut self, repeat_from: Option<usize>) -> Run {
        Run {
            events: self.legs.drain(..).map(|it| it.event).collect(),
            repeat_from,
        }
    }
}
