//! Gives a witness the values of its variables, and reads its atoms off those.

use super::needs::Needs;
use super::{Event, Held, Repeat, Witness, gcd};
use crate::check::Claim;
use crate::check::budget::Budget;
use crate::check::theory::Theory;
use crate::check::theory::history::{History, Snag};
use crate::data::{Evaluator, Value};
use crate::syntax::Formula;
use crate::table::{Atom, AtomId};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The most events that are spelled out so that each can have values of its own.
const MAX_EVENTS: usize = 1 << 20;

impl Witness {
    /// The same trace with values under which it still meets these formulas, and with the atoms of
    /// the claim that the evaluator finds true of those values.
    pub(crate) fn with_values(
        self,
        claim: &Claim,
        formulas: &[&Formula],
        budget: &Budget,
    ) -> Result<Self, Snag> {
        let theory = Theory::new(claim.automata());
        let mut witness = match theory.reads_previous() {
            true => self.spelled_out(MAX_EVENTS).ok_or(Snag::Unsolved)?,
            false => self,
        };
        let mut needs = Needs::new(&witness, &claim.automata().atoms, formulas);
        let loop_from = witness.repeat.map(|it| it.from);
        let mut histories = Vec::new();
        for family in theory.families() {
            let mut history = family.history(&needs.truths, loop_from, budget);
            // The search may have fixed atoms to no purpose, and those may be what is in the way.
            if history.is_err() && needs.loosen(&family.atoms) {
                history = family.history(&needs.truths, loop_from, budget);
            }
            histories.push(history?);
        }
        witness.unroll_for(&histories).ok_or(Snag::Unsolved)?;
        witness.evaluate(claim, &histories);
        Ok(witness)
    }

    /// Repeats the loop until the values of all variables repeat with it.
    fn unroll_for(&mut self, histories: &[History]) -> Option<()> {
        let Some(Repeat { from, period }) = self.repeat else {
            return Some(());
        };
        let (lap, period) = (self.events.len() - from, period?);
        let (mut start, mut laps) = (from, 1_u128);
        for history in histories {
            let own_start = history.loop_from?;
            let own_laps = ((history.values.len() - own_start) / lap) as u128;
            start = start.max(own_start);
            laps = Some(laps / gcd(laps, own_laps) * own_laps)
                .filter(|&it| it * lap as u128 <= MAX_EVENTS as u128)?;
        }
        for at in self.events.len()..start + laps as usize * lap {
            self.events.push(self.events[at - lap].later(period));
        }
        self.repeat = Some(Repeat {
            from: start,
            period: Some(laps * period),
        });
        Some(())
    }

    fn evaluate(&mut self, claim: &Claim, histories: &[History]) {
        let (atoms, is_filled) = (&claim.automata().atoms, claim.signals().is_filled());
        let mut evaluator = Evaluator::new(atoms, claim.signals());
        let names = evaluator.variables().iter().map(|it| it.name.clone());
        let places: HashMap<String, usize> = names.zip(0..).collect();
        let theory = Theory::new(claim.automata());
        let mut propositions = Vec::new();
        for (at, predicate) in evaluator.predicates().iter().enumerate() {
            if theory.is_independent(AtomId(at as u32)) {
                propositions.extend(
                    predicate
                        .variables()
                        .map(|&variable| (&atoms[at], variable)),
                );
            }
        }
        let chosen = |truths: &[bool]| {
            let holding = atoms.iter().zip(truths).filter(|(_, holds)| **holds);
            Vec::from_iter(holding.map(|(atom, _)| atom.clone()))
        };
        let (mut truths, mut previous_time) = (vec![false; atoms.len()], None);
        for (at, event) in self.events.iter_mut().enumerate() {
            if is_filled
                && previous_time
                    .replace(event.time)
                    .is_some_and(|it| it + 1 < event.time)
            {
                evaluator.fill();
            }
            let unreported = evaluator.values().to_vec();
            for &(atom, variable) in &propositions {
                evaluator.set(variable, event.atoms.contains(atom).into());
            }
            let mut named = Vec::new();
            for history in histories {
                for (name, value) in history.names.iter().zip(history.at(at)) {
                    evaluator.set(places[name], value.clone());
                    named.push((name.clone(), value.clone()));
                }
            }
            let is_news = evaluator.values() != unreported;
            evaluator.report(&mut truths);
            event.atoms = chosen(&truths);
            event.set_values(named);
            event.shows_values = true;
            event.held = is_filled.then(|| {
                let fillers = evaluator.fillers();
                Arc::new(Held {
                    first: chosen(&fillers.first),
                    later: chosen(&fillers.later),
                    is_news,
                })
            });
        }
    }

    /// Forgets the atoms that only served the search.
    pub(crate) fn keep_atoms(&mut self, kept: &[Atom<String>]) {
        let kept: HashSet<_> = kept.iter().collect();
        for event in &mut self.events {
            event.atoms.retain(|it| kept.contains(it));
        }
    }
}

impl Event {
    pub(super) fn set_values(&mut self, named: Vec<(String, Value)>) {
        (self.values, self.texts) = Default::default();
        for (name, value) in named {
            match value {
                Value::Decimal(number) => self.values.push((name, number)),
                other => self.texts.push((name, other.to_string())),
            }
        }
        self.values.sort();
    }

    /// As in `{req}  temp = 91, state = Fault`, or with no values to show, `{req, temp > 90}`.
    pub(super) fn description(&self) -> String {
        let shown = self
            .atoms
            .iter()
            .filter(|it| !(self.shows_values && self.compares(it)));
        let atoms: Vec<_> = shown.map(Atom::to_string).collect();
        let numbers = self
            .values
            .iter()
            .map(|(name, it)| format!("{name} = {it}"));
        let texts = self.texts.iter().map(|(name, it)| format!("{name} = {it}"));
        let values: Vec<_> = numbers.chain(texts).filter(|_| self.shows_values).collect();
        let space = if values.is_empty() { "" } else { "  " };
        format!("{{{}}}{space}{}", atoms.join(", "), values.join(", "))
    }
}
