//! Takes from a witness what it does not need. The reference evaluator approves each change.

use super::{Repeat, Witness};
use crate::check::budget::Meter;
use crate::syntax::Formula;

/// How many times a subformula may be evaluated at an event, in all.
const EFFORT: u128 = 300_000;
/// About how many laps of a loop the evaluator reads for a subformula.
const EVALUATED_LAPS: u128 = 4;

pub(super) fn shorten(witness: &mut Witness, formula: &Formula, meter: &mut Meter) {
    if witness.is_folded() {
        return;
    }
    let size = formula.subformulas().count();
    let mut effort = EFFORT;
    let mut adopt = |witness: &mut Witness, change: &dyn Fn(&Witness) -> Witness| {
        if effort == 0 {
            return false;
        }
        let changed = change(witness);
        let laps = changed.repeat.map_or(1, |_| EVALUATED_LAPS);
        let cost = laps * (changed.events.len() * size) as u128;
        effort = effort.saturating_sub(cost);
        // When time is up, the witness is good enough as it is.
        if meter.work(4 * cost as usize).is_err() {
            effort = 0;
        }
        let holds = effort > 0 && changed.meets(formula) == Ok(true);
        if holds {
            *witness = changed;
        }
        holds
    };
    let stem = witness.repeat.map_or(0, |it| it.from);
    let mut lengths = (0..).map(|it| (1 << it) - 1).take_while(|&it| it < stem);
    lengths.any(|length| adopt(witness, &|it| it.with_stem(length)));
    loop {
        let mut changed = false;
        for at in (0..witness.events.len()).rev() {
            if adopt(witness, &|it| it.without_event(at)) {
                changed = true;
                continue;
            }
            let (event, mut next) = (witness.events[at].clone(), 0);
            for atom in &event.atoms {
                if !event.compares(atom) && adopt(witness, &|it| it.without_atom(at, next)) {
                    changed = true;
                } else {
                    next += 1;
                }
            }
        }
        if !changed {
            break;
        }
    }
    witness.roll_up();
}

impl Witness {
    fn without_event(&self, at: usize) -> Self {
        let mut changed = self.clone();
        changed.events.remove(at);
        if let Some(repeat) = changed.repeat.as_mut().filter(|it| at < it.from) {
            repeat.from -= 1;
        }
        changed
    }

    fn without_atom(&self, event: usize, atom: usize) -> Self {
        let mut changed = self.clone();
        changed.events[event].atoms.remove(atom);
        changed
    }

    /// The loop takes the place and the time of the event after the first `length`.
    fn with_stem(&self, length: usize) -> Self {
        let from = self.repeat.map_or(length, |it| it.from);
        let saved = self.events[from].time - self.events[length].time;
        let mut events = [&self.events[..length], &self.events[from..]].concat();
        events[length..].iter_mut().for_each(|it| it.time -= saved);
        Self {
            events,
            denominator: self.denominator,
            folds: Vec::new(),
            repeat: self.repeat.map(|it| Repeat { from: length, ..it }),
        }
    }

    /// Starts the loop earlier where that spells the same trace.
    fn roll_up(&mut self) {
        while let Some(Repeat {
            from: from @ 1..,
            period: Some(period),
        }) = &mut self.repeat
        {
            let (before, last) = (&self.events[*from - 1], &self.events[self.events.len() - 1]);
            if (before.time + *period, &before.atoms) != (last.time, &last.atoms) {
                break;
            }
            *from -= 1;
            self.events.pop();
        }
    }
}
