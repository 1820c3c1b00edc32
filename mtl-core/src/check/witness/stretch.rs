//! Gives a variable whose rate is limited the many events that it needs to get somewhere.
//!
//! A search sees only a few thresholds, so it lets a temperature rise from 20 to 90 in three steps
//! of at most 1. Teaching it each value in between takes a search for each. Repeating the events on
//! the way is much cheaper, and the reference evaluator tells whether the formulas allow that.

use super::Witness;
use crate::check::Claim;
use crate::check::budget::{Budget, Stop};
use crate::check::theory::history::{MAX_WINDOW, Snag};
use crate::syntax::Formula;
use crate::table::Atom;
use std::collections::BTreeSet;

/// How many copies each event gets at first. Then they are doubled.
const FIRST_COPIES: usize = 8;
/// A longer witness is left alone.
const MAX_EVENTS: usize = 64;
/// How many distances between copies are tried, from the shortest on.
const MAX_SPACINGS: usize = 6;

/// How an event is repeated.
#[derive(Clone, Copy)]
struct Repetition {
    spacing: u128,
    /// Whether the copies also have the propositions of later events. What answers the end of a
    /// ramp, such as a fan, is often due on the way.
    anticipates: bool,
}

/// For each of the first events, its repetition if it may have one.
type Plan = [Option<Repetition>];

impl Witness {
    /// As [`with_values`](Self::with_values), for a witness that has none up to event `stuck_at`.
    pub(crate) fn stretched_with_values(
        &self,
        mut stuck_at: usize,
        claim: &Claim,
        formulas: &[&Formula],
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        if self.is_folded() || self.events.len() > MAX_EVENTS {
            return Ok(None);
        }
        let is_allowed = |it: &Self| it.violated(formulas.iter().map(|&it| ((), it))).is_empty();
        let (mut plan, mut copies) = (Vec::new(), FIRST_COPIES);
        loop {
            stuck_at = stuck_at.min(self.events.len() - 1);
            if plan.len() > stuck_at {
                copies *= 2;
            }
            while plan.len() <= stuck_at {
                budget.check_time()?;
                let fits = |&repetition: &Repetition| {
                    let tried = [&plan[..], &[Some(repetition)]].concat();
                    is_allowed(&self.stretched(&tried, FIRST_COPIES))
                };
                let found = self.repetitions(plan.len(), formulas).find(fits);
                plan.push(found);
            }
            let longer = self.stretched(&plan, copies);
            let helps = plan[..stuck_at].iter().any(Option::is_some);
            if !helps || longer.events.len() > MAX_WINDOW || !is_allowed(&longer) {
                return Ok(None);
            }
            match longer.with_values(claim, formulas, budget) {
                Ok(witness) => return Ok(Some(witness)),
                Err(Snag::Impossible { event, .. }) => {
                    stuck_at = original(event, &plan, copies);
                }
                Err(Snag::Stop(stop)) => return Err(stop),
                Err(Snag::NoPeriod(_) | Snag::Unsolved) => return Ok(None),
            }
        }
    }

    /// Copies may be a tick apart, or as far as a neighbour is, or a bound, or not at all.
    fn repetitions(&self, at: usize, formulas: &[&Formula]) -> impl Iterator<Item = Repetition> {
        let neighbours = &self.events[at.saturating_sub(1)..self.events.len().min(at + 2)];
        let distances = neighbours.windows(2).map(|it| it[1].time - it[0].time);
        let ends = (formulas.iter().flat_map(|it| it.temporals())).flat_map(|it| it.interval.high);
        let beyond =
            ends.map(|it| (u128::from(it.bound) + u128::from(!it.open)) * self.denominator);
        let mut spacings = BTreeSet::from_iter(distances.chain(beyond));
        spacings.insert(self.denominator);
        let spacings = spacings.split_off(&self.denominator).into_iter();
        (spacings.take(MAX_SPACINGS).chain([0])).flat_map(|spacing| {
            [true, false].map(|anticipates| Repetition {
                spacing,
                anticipates,
            })
        })
    }

    /// With copies after the events, and all that follows so much later.
    fn stretched(&self, plan: &Plan, copies: usize) -> Self {
        let (mut longer, mut delay) = (self.clone(), 0);
        longer.events.clear();
        for (at, event) in self.events.iter().enumerate() {
            longer.events.push(event.later(delay));
            let Some(&Some(Repetition {
                spacing,
                anticipates,
            })) = plan.get(at)
            else {
                continue;
            };
            let mut copy = event.clone();
            for later in self.events[at..].iter().filter(|_| anticipates) {
                let is_new = |it: &&Atom<String>| !later.compares(it) && !copy.atoms.contains(it);
                let added = Vec::from_iter(later.atoms.iter().filter(is_new).cloned());
                copy.atoms.extend(added);
            }
            for _ in 0..copies {
                delay += spacing;
                longer.events.push(copy.later(delay));
            }
            match longer.repeat.as_mut().zip(self.repeat) {
                Some((repeat, old)) if at < old.from => repeat.from += copies,
                Some((repeat, _)) => {
                    repeat.period = repeat.period.map(|it| it + spacing * copies as u128);
                }
                None => {}
            }
        }
        longer
    }
}

/// The event of which this one of a stretched witness is a copy.
fn original(mut event: usize, plan: &Plan, copies: usize) -> usize {
    for (at, repetition) in plan.iter().enumerate() {
        match event.checked_sub(1 + repetition.map_or(0, |_| copies)) {
            Some(later) => event = later,
            None => return at,
        }
    }
    plan.len() + event
}
