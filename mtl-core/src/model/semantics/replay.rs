//! Checks a timed run against the model's own definition, with exact clock values.

use super::difference::{Difference, assigned};
use super::sieve::Sieve;
use super::{Network, State, Transition};
use crate::model::{ClockId, Error};
use crate::reference::Loop;

/// How many laps a lasso may take until its clocks grow evenly from lap to lap.
const MAX_WARM_UP_LAPS: usize = 16;

/// A run with exact times: finite, or a lasso.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    /// One of the initial states. The run starts there at time 0.
    pub start: &'a State,
    /// Each transition, with its time in units of `1 / denominator`.
    pub steps: Vec<(u128, &'a Transition)>,
    /// How many units of time make one of the model's.
    pub denominator: u128,
    /// Present for an infinite run.
    pub repeat: Option<Loop>,
}

/// The value `now + k * growth` of a clock at this point of the lap, `k` laps from now, for all `k`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Reading {
    now: i128,
    growth: i128,
}

#[derive(Clone)]
struct Configuration<'a> {
    network: &'a Network,
    denominator: i128,
    cells: Vec<i32>,
    clocks: Vec<Reading>,
    time: i128,
}

impl Network {
    /// Whether the model can do this run; for a lasso, every lap of it.
    pub fn replay(&self, run: &Run) -> Result<(), Error> {
        let refuse = |why: String| self.place.error(format!("no run of the model: {why}"));
        let times = run.steps.iter().map(|&(time, _)| time);
        let latest = times.chain(run.repeat.map(|it| it.period)).max();
        if !(1..1 << 64).contains(&run.denominator) || latest >= Some(1 << 100) {
            return Err(refuse("its times are too large".into()));
        }
        let mut at = Configuration {
            network: self,
            denominator: run.denominator as i128,
            cells: self.declared_cells(run.start).to_vec(),
            clocks: vec![Reading::default(); self.clocks.len()],
            time: 0,
        };
        if !self.initial_cells()?.contains(&at.cells) || !at.invariant_holds() {
            return Err(refuse("it does not start in an initial state".into()));
        }
        at.follow(run, 0, 0).map_err(refuse)?;
        match run.repeat {
            Some(repeat) => at.repeat(run, repeat).map_err(refuse),
            None => Ok(()),
        }
    }

    /// Whether the run ends in every acceptance set, or visits each in its loop.
    pub fn accepts(&self, run: &Run) -> bool {
        let from = (run.repeat).map_or(run.steps.len().saturating_sub(1), |it| it.from);
        let states = (run.steps.iter().skip(from)).flat_map(|(_, step)| &step.target);
        (0..self.acceptance_sets()).all(|set| states.clone().any(|it| self.is_accepting(it, set)))
    }
}

impl Configuration<'_> {
    /// Proves by induction that the loop goes on for ever: it guesses how much each clock grows in
    /// a lap, and shows that lap `k` then leads to the start of lap `k + 1`.
    fn repeat(mut self, run: &Run, Loop { from, period }: Loop) -> Result<(), String> {
        if from >= run.steps.len() || period == 0 {
            return Err("its loop is empty or takes no time".into());
        }
        let mut failure = String::new();
        for lap in 1..=MAX_WARM_UP_LAPS {
            let shift = period as i128 * lap as i128;
            let mut any_lap = self.clone();
            self.follow(run, from, shift)?;
            for (reading, next) in any_lap.clocks.iter_mut().zip(&self.clocks) {
                reading.growth = next.now - reading.now;
            }
            let growth = |it: &Configuration| it.clocks.iter().map(|it| it.growth).collect();
            let guessed: Vec<i128> = growth(&any_lap);
            match any_lap.follow(run, from, shift) {
                Ok(()) if growth(&any_lap) == guessed => return Ok(()),
                Ok(()) => failure = "its clocks do not repeat".into(),
                Err(why) => failure = format!("in some later lap, {why}"),
            }
        }
        Err(failure)
    }

    fn follow(&mut self, run: &Run, from: usize, shift: i128) -> Result<(), String> {
        for (index, &(time, transition)) in run.steps.iter().enumerate().skip(from) {
            let time = time as i128 + shift;
            let followed = match &transition.target {
                _ if self.network.is_deadlock(transition) => self.confirm_deadlock(time),
                // It only marks a state as suspect.
                Ok(target) if self.network.has_stopped(target) => Ok(()),
                _ => self.wait(time).and_then(|()| self.take(transition)),
            };
            followed.map_err(|why| format!("at event {index}, {why}"))?;
        }
        Ok(())
    }

    fn wait(&mut self, until: i128) -> Result<(), &'static str> {
        let delay = until - self.time;
        if delay < 0 {
            return Err("time goes back");
        }
        if delay > 0 && self.network.is_urgent(&self.cells) {
            return Err("time passes in an urgent state");
        }
        self.time = until;
        self.clocks.iter_mut().for_each(|it| it.now += delay);
        // An invariant is convex, so it held in between if it holds at both ends.
        (self.invariant_holds().then_some(())).ok_or("the wait breaks an invariant")
    }

    fn take(&mut self, transition: &Transition) -> Result<(), &'static str> {
        let possible = |tests: &[Difference]| self.meets(tests);
        let firings = self.network.firings(&self.cells, Sieve::Within(&possible));
        let firing = firings.unwrap_or_default().into_iter().find(|it| {
            it.edges == transition.edges && it.events == transition.events && self.meets(&it.guard)
        });
        let effect = firing.ok_or("the edges are not enabled")?.effect;
        let effect = effect.map_err(|_| "the update fails")?;
        let target = transition.target.as_ref().ok();
        if target.map(|it| self.network.declared_cells(it)) != Some(&effect.cells) {
            return Err("the edges lead to another state");
        }
        let after = |clock| {
            let (source, added) = assigned(&effect.clocks, Some(ClockId(clock)));
            let mut reading = self.reading(source);
            reading.now += i128::from(added) * self.denominator;
            reading
        };
        self.clocks = (0..self.clocks.len() as u32).map(after).collect();
        self.cells = effect.cells;
        (self.invariant_holds().then_some(())).ok_or("the edges break an invariant")
    }

    /// Whether no transition is possible from this time on, or from just before it if the
    /// invariant ends there.
    fn confirm_deadlock(&self, time: i128) -> Result<(), &'static str> {
        // In units half as long, every stretch between two bounds has a whole number inside it.
        let mut halves = self.clone();
        (halves.denominator, halves.time) = (2 * self.denominator, 2 * self.time);
        halves.clocks.iter_mut().for_each(|it| it.now *= 2);
        let mut end = halves.clone();
        if end.wait(2 * time).is_err() {
            end = halves;
            end.wait(2 * time - 1)?;
        }
        let invariant = self.network.invariant(&self.cells).ok().flatten();
        let (invariant, urgent) = (
            invariant.unwrap_or_default(),
            self.network.is_urgent(&self.cells),
        );
        let possible = |tests: &[Difference]| end.can_meet(&[tests, &invariant].concat(), urgent);
        let firings = self.network.firings(&self.cells, Sieve::Within(&possible));
        let firings = firings.map_err(|_| "the model fails")?;
        match firings.iter().any(|it| possible(&it.precondition())) {
            true => Err("a transition is still possible"),
            false => Ok(()),
        }
    }

    /// Whether the tests hold after a wait of some whole number of units, or now if urgent.
    fn can_meet(&self, tests: &[Difference], urgent: bool) -> bool {
        let (mut shortest, mut longest) = (0, if urgent { 0 } else { i128::MAX });
        for test in tests {
            let now = self.reading(test.plus).now - self.reading(test.minus).now;
            let room = i128::from(test.bound) * self.denominator - now - i128::from(test.strict);
            match (test.plus, test.minus) {
                (Some(_), None) => longest = longest.min(room),
                (None, Some(_)) => shortest = shortest.max(-room),
                _ if room < 0 => return false,
                _ => {}
            }
        }
        shortest <= longest
    }

    fn invariant_holds(&self) -> bool {
        matches!(self.network.invariant(&self.cells), Ok(Some(tests)) if self.meets(&tests))
    }

    fn meets(&self, tests: &[Difference]) -> bool {
        tests.iter().all(|test| {
            let (plus, minus) = (self.reading(test.plus), self.reading(test.minus));
            plus.growth <= minus.growth && test.allows(plus.now - minus.now, self.denominator)
        })
    }

    fn reading(&self, clock: Option<ClockId>) -> Reading {
        clock.map_or_else(Reading::default, |it| self.clocks[it.index()])
    }
}
