//! Lays the witnesses of groups that share no name over each other.
//!
//! Twenty periodic messages are twenty easy searches and one hopeless product. Most requirements
//! do not mind other events in between, but some do, so the result is only a candidate: it counts
//! once the reference evaluator accepts it.

use super::timetable::{Moment, Timetable, common_multiple};
use super::{Event, Repeat, Witness, shorten};
use crate::check::budget::{Meter, Stop};
use crate::syntax::Formula;
use std::collections::BTreeSet;

/// A wait of more than this many periods is long.
const MAX_LAPS: u128 = 100;
/// A replay costs about the square of the number of folds, and up to this many that is little.
const FEW_FOLDS: usize = 32;
/// How many of the other loops' periods are tried on a loop that cannot take just any.
const SLOWER_PERIODS: usize = 8;
/// A loop that can take this many times its period can take any.
const STRETCH: u128 = 1 << 24;

/// A witness of the conjuncts that speak of these names, and of no others.
pub(crate) struct Part {
    pub names: BTreeSet<String>,
    /// Those conjuncts, if they can be told from the rest.
    pub formula: Option<Formula>,
    pub witness: Witness,
}

/// What came of laying the parts over each other.
pub(crate) enum Merged {
    /// It has been replayed on the whole formula.
    Witness(Witness),
    /// These conjuncts mind the other parts' events. There are none if the trace is too long.
    Disturbed(Vec<Formula>),
}

pub(crate) fn merge(parts: &[Part], formula: &Formula, meter: &mut Meter) -> Result<Merged, Stop> {
    let own: Vec<_> = parts.iter().map(|it| it.witness.clone()).collect();
    let hastened: Vec<_> = parts
        .iter()
        .map(|it| it.hastened().unwrap_or(it.witness.clone()))
        .collect();
    let mut candidates = vec![in_step(parts, hastened), in_step(parts, own.clone()), own];
    candidates.dedup();
    let mut disturbed = Vec::new();
    for witnesses in candidates {
        let Some(timetable) = Timetable::new(&witnesses) else {
            continue;
        };
        // A later candidate has more events, which seldom disturb less.
        if !disturbed.is_empty() && timetable.folds.len() > FEW_FOLDS {
            continue;
        }
        match overlay(parts, &witnesses, &timetable, formula, meter)? {
            Merged::Disturbed(conjuncts) => disturbed.extend(conjuncts),
            found => return Ok(found),
        }
    }
    Ok(Merged::Disturbed(disturbed))
}

fn overlay(
    parts: &[Part],
    witnesses: &[Witness],
    timetable: &Timetable,
    formula: &Formula,
    meter: &mut Meter,
) -> Result<Merged, Stop> {
    // A proposition is first read as a pulse. If a conjunct objects, it is a level, which keeps
    // its value at the events of other parts.
    let mut levels = BTreeSet::new();
    // These are replayed first. One with no atom speaks of the events themselves, and seldom holds.
    let mut violated = formula.conjuncts();
    violated.retain(|it| it.atoms().next().is_none());
    loop {
        let mut witness = Witness {
            events: events(parts, witnesses, timetable, &levels),
            denominator: timetable.denominator,
            repeat: timetable.repeat,
            folds: timetable.folds.clone(),
        };
        witness.spell_out_short_loop();
        let mut violated_among = |conjuncts: Vec<_>| {
            witness.violated_in_time(conjuncts.into_iter().map(|it| (it, it)), meter)
        };
        violated = violated_among(violated)?;
        if violated.is_empty() {
            violated = violated_among(formula.conjuncts())?;
        }
        if violated.is_empty() {
            // The parts are shortened already, and a replay of folds is dear.
            if !witness.is_folded() {
                shorten::shorten(&mut witness, formula, meter);
            }
            return Ok(Merged::Witness(witness));
        }
        let atoms = violated.iter().flat_map(|it| it.atoms());
        let names: BTreeSet<_> = atoms.map(|it| it.name.clone()).collect();
        if names.is_subset(&levels) {
            return Ok(Merged::Disturbed(violated.into_iter().cloned().collect()));
        }
        levels.extend(names);
    }
}

/// Gives each loop that does not mind its period that of the others, so that it adds few events.
fn in_step(parts: &[Part], mut witnesses: Vec<Witness>) -> Vec<Witness> {
    let period = |witness: &Witness| witness.repeat?.period;
    let is_patient = |(part, witness): (&Part, &mut Witness)| {
        let longer = period(witness).and_then(|it| it.checked_mul(STRETCH));
        let stretches = |it: &Witness| longer.is_some_and(|own| part.accepts(&it.with_period(own)));
        // It may be just the stem that waits for the second lap.
        stretches(witness)
            || (witness.with_lap_in_stem().filter(stretches))
                .map(|it| *witness = it)
                .is_some()
    };
    let patient: Vec<_> = parts.iter().zip(&mut witnesses).map(is_patient).collect();
    let own_periods = witnesses
        .iter()
        .zip(&patient)
        .filter(|(_, patient)| !**patient);
    let own_periods = own_periods.filter_map(|(it, _)| Some(period(it)?.div_ceil(it.denominator)));
    let own_periods: BTreeSet<_> = own_periods.collect();
    for at in (0..parts.len()).filter(|&at| !patient[at]) {
        let witness = &witnesses[at];
        let slower = own_periods.iter().rev().map(|it| it * witness.denominator);
        let slower = slower.filter(|&it| period(witness).is_some_and(|own| own < it));
        let mut slower = slower
            .take(SLOWER_PERIODS)
            .map(|it| witness.with_period(it));
        if let Some(slower) = slower.find(|it| parts[at].accepts(it)) {
            witnesses[at] = slower;
        }
    }
    let others = witnesses
        .iter()
        .zip(&patient)
        .filter(|(_, patient)| !**patient);
    let ticks = others.filter_map(|(it, _)| Some(period(it)?.div_ceil(it.denominator)));
    let Some(common) = common_multiple(ticks).filter(|_| patient.contains(&false)) else {
        return witnesses;
    };
    for (at, witness) in witnesses
        .iter_mut()
        .enumerate()
        .filter(|&(at, _)| patient[at])
    {
        let (common, own) = (common * witness.denominator, period(witness).unwrap_or(1));
        let short = Some(witness.with_period(common)).filter(|it| parts[at].accepts(it));
        *witness = short.unwrap_or_else(|| witness.with_period(own.next_multiple_of(common)));
    }
    witnesses
}

impl Part {
    fn accepts(&self, witness: &Witness) -> bool {
        (self.formula.as_ref()).is_some_and(|it| witness.meets(it) == Ok(true))
    }

    /// The events from the first long wait on become part of the loop, at its start. It may do as
    /// well to repeat what is waited for, and that spares an hour of other parts' events.
    fn hastened(&self) -> Option<Witness> {
        let mut witness = self.witness.clone();
        let Repeat { from, period } = witness
            .repeat
            .as_mut()
            .filter(|_| !self.witness.is_folded())?;
        let (events, period) = (&mut witness.events, (*period)?);
        let is_long = |&at: &usize| (events[at].time - events[at - 1].time) / period > MAX_LAPS;
        let first = (1..=*from).find(is_long)?;
        let (old_start, start) = (events[*from].time, events[first - 1].time + period);
        for event in &mut events[first..] {
            event.time = start + event.time.saturating_sub(old_start);
        }
        *from = first;
        self.accepts(&witness).then_some(witness)
    }
}

impl Witness {
    /// The same trace, with its loop starting one lap later.
    fn with_lap_in_stem(&self) -> Option<Self> {
        let Repeat { from, period } = self.repeat.filter(|_| !self.is_folded())?;
        let (mut longer, period) = (self.clone(), period?);
        (longer.events).extend(self.events[from..].iter().map(|it| it.later(period)));
        longer.repeat.as_mut()?.from = self.events.len();
        Some(longer)
    }

    /// The same events, with another wait between one lap of the loop and the next.
    fn with_period(&self, period: u128) -> Self {
        let period = Some(period);
        Self {
            repeat: self.repeat.map(|it| Repeat { period, ..it }),
            ..self.clone()
        }
    }
}

/// Between its own events, a part's variables and levels keep their values.
fn events(
    parts: &[Part],
    witnesses: &[Witness],
    timetable: &Timetable,
    levels: &BTreeSet<String>,
) -> Vec<Event> {
    let mut latest = vec![0; parts.len()];
    let event = |moment: &Moment| {
        let mut is_own = vec![false; parts.len()];
        for &(part, event) in &moment.sharers {
            (latest[part], is_own[part]) = (event, true);
        }
        let (mut atoms, mut values) = (Vec::new(), Vec::new());
        for (at, part) in parts.iter().enumerate() {
            let event = &witnesses[at].events[latest[at]];
            let own = event
                .atoms
                .iter()
                .filter(|it| part.names.contains(&it.name));
            let shown =
                own.filter(|it| is_own[at] || event.compares(it) || levels.contains(&it.name));
            atoms.extend(shown.cloned());
            let own = event
                .values
                .iter()
                .filter(|(name, _)| part.names.contains(name));
            values.extend(own.cloned());
        }
        Event {
            atoms,
            values,
            ..Event::at(moment.time)
        }
    };
    timetable.moments.iter().map(event).collect()
}
