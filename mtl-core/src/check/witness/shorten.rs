//! Takes from a witness what it does not need. The reference evaluator approves each change.

use super::{Repeat, Witness};
use crate::check::question::Question;
use crate::reference;
use crate::table::Direction;

/// How many times a subformula may be evaluated at an event, in all.
const EFFORT: u128 = 1_000_000;

/// A model's run keeps all its steps.
pub(super) fn shorten(witness: &mut Witness, question: &Question) {
    if question.network.is_some() {
        return;
    }
    let mut effort = EFFORT;
    let mut adopt = |witness: &mut Witness, change: &dyn Fn(&mut Witness)| {
        let Some(left) = effort.checked_sub(cost(witness, question)) else {
            return false;
        };
        effort = left;
        let mut changed = witness.clone();
        change(&mut changed);
        let holds = reference::holds(&question.formula, &changed.trace()) == Ok(true);
        if holds {
            *witness = changed;
        }
        holds
    };
    loop {
        let mut changed = false;
        for at in (0..witness.events.len()).rev() {
            if adopt(witness, &|it| it.remove(at)) {
                changed = true;
                continue;
            }
            let (event, mut next) = (witness.events[at].clone(), 0);
            for atom in &event.atoms {
                let compared = atom.comparison.is_some()
                    || event.values.iter().any(|(name, _)| *name == atom.name);
                if !compared && adopt(witness, &|it| _ = it.events[at].atoms.remove(next)) {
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

fn cost(witness: &Witness, question: &Question) -> u128 {
    let laps = match witness.repeat.and_then(|it| it.period) {
        None => 0,
        Some(period) => (question.formula.temporals())
            .filter(|it| it.operator.direction() == Direction::Past)
            .map(|it| u128::from(it.interval.high.unwrap_or(it.interval.low).bound))
            .map(|reach| 3 + reach * witness.denominator / period)
            .max()
            .unwrap_or(0),
    };
    (1 + laps) * witness.events.len() as u128 * question.automata.nodes.len() as u128
}

impl Witness {
    fn remove(&mut self, at: usize) {
        self.events.remove(at);
        if let Some(repeat) = self.repeat.as_mut().filter(|it| at < it.from) {
            repeat.from -= 1;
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
