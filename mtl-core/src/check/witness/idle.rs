//! Makes an infinite witness of a finite one, for requirements that let a system come to rest.

use super::{Repeat, Witness, shorten};
use crate::reference;
use crate::syntax::Formula;

impl Witness {
    /// This finite trace followed by one event for ever, if the formula accepts that: an event at
    /// which nothing happens, or else the last one again.
    pub(crate) fn then_idle(&self, formula: &Formula) -> Option<Self> {
        let last = self.events.last()?;
        let mut quiet = last.clone();
        quiet.atoms.retain(|it| last.compares(it));
        let bounds = formula
            .temporals()
            .map(|it| it.interval.high.unwrap_or(it.interval.low));
        let longest = bounds.map(|it| it.bound).max().unwrap_or(0);
        for ticks in [0, longest] {
            let period = (u128::from(ticks) + 1) * self.denominator;
            for mut event in [quiet.clone(), last.clone()] {
                let mut lasso = self.clone();
                event.time += period;
                lasso.events.push(event);
                lasso.repeat = Some(Repeat {
                    from: self.events.len(),
                    period: Some(period),
                });
                if reference::holds(formula, &lasso.trace()) == Ok(true) {
                    shorten::shorten(&mut lasso, formula);
                    return Some(lasso);
                }
            }
        }
        None
    }
}
