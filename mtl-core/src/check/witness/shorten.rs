//! Takes from a witness what it does not need. The reference evaluator approves each change.

use super::{Repeat, Witness};
use crate::check::budget::Meter;
use crate::reference;
use crate::syntax::Formula;
use crate::table::Atom;

/// How many times a subformula may be evaluated at an event, in all.
const EFFORT: u128 = 300_000;
/// About how many laps of a loop the evaluator reads for a subformula.
const EVALUATED_LAPS: u128 = 4;

pub(super) fn shorten(witness: &mut Witness, formula: &Formula, meter: &mut Meter) {
    // Folds go by the positions of events, so a folded witness loses only atoms.
    let keeps_events = witness.is_folded();
    let mut conjuncts = formula.conjuncts();
    // Even with no conjunct, the evaluator must see that it is still a trace.
    conjuncts.extend(conjuncts.is_empty().then_some(formula));
    let mut judge = Judge {
        conjuncts,
        effort: EFFORT,
        meter,
    };
    let stem = witness
        .repeat
        .filter(|_| !keeps_events)
        .map_or(0, |it| it.from);
    let mut lengths = (0..).map(|it| (1 << it) - 1).take_while(|&it| it < stem);
    lengths.any(|length| judge.adopts(witness, None, |it| it.with_stem(length)));
    loop {
        let mut changed = false;
        for at in (0..witness.events.len()).rev() {
            if !keeps_events && judge.adopts(witness, None, |it| it.without_event(at)) {
                changed = true;
                continue;
            }
            let (event, mut next) = (witness.events[at].clone(), 0);
            for atom in &event.atoms {
                let change = |it: &Witness| it.without_atom(at, next);
                if !event.compares(atom) && judge.adopts(witness, Some(atom), change) {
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
    if !keeps_events {
        witness.roll_up();
    }
}

struct Judge<'a, 'budget> {
    /// The one that last objected comes first, as it is likely to object again.
    conjuncts: Vec<&'a Formula>,
    effort: u128,
    meter: &'a mut Meter<'budget>,
}

impl Judge<'_, '_> {
    /// Makes a change if no conjunct objects. It may concern `only` one atom.
    fn adopts(
        &mut self,
        witness: &mut Witness,
        only: Option<&Atom<String>>,
        change: impl Fn(&Witness) -> Witness,
    ) -> bool {
        if self.effort == 0 {
            return false;
        }
        let changed = change(witness);
        let Ok((trace, folds)) = changed.replayed() else {
            return false;
        };
        let laps = match folds.is_empty() {
            true => changed.repeat.map_or(1, |_| EVALUATED_LAPS),
            false => 4 * EVALUATED_LAPS,
        };
        // To copy an event costs about as much as to evaluate this many subformulas at it.
        let (mut cost, deadline) = (8, self.meter.deadline());
        let objector = self.conjuncts.iter().position(|conjunct| {
            only.is_none_or(|atom| conjunct.atoms().any(|it| it == atom)) && {
                cost += laps * conjunct.subformulas().count() as u128;
                cost * trace.events.len() as u128 > self.effort
                    || reference::holds_by(deadline, conjunct, &trace, &folds) != Ok(true)
            }
        });
        cost *= trace.events.len() as u128;
        self.effort = self.effort.saturating_sub(cost);
        // When time is up, the witness is good enough as it is.
        if self.meter.work(4 * cost as usize).is_err() {
            self.effort = 0;
        }
        match objector {
            Some(at) => self.conjuncts[..=at].rotate_right(1),
            None => *witness = changed,
        }
        objector.is_none()
    }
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
