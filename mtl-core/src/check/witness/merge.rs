//! Lays the witnesses of groups that share no name over each other.
//!
//! Twenty periodic messages are twenty easy searches and one hopeless product. Most requirements
//! do not mind other events in between, but some do, so the result is only a candidate: it counts
//! once the reference evaluator accepts it.

use super::{Event, Repeat, Witness, gcd, shorten};
use crate::check::question::Question;
use crate::reference;
use crate::syntax::Formula;
use std::collections::{BTreeMap, BTreeSet};

/// The most events that a merged witness may have.
const MAX_EVENTS: usize = 20_000;
/// A wait of more than this many periods is long.
const MAX_LAPS: u128 = 100;
/// The largest common denominator or period, which keeps all times far from overflow.
const MAX_COMMON: u128 = 1 << 62;

/// A witness of the conjuncts that speak of these names, and of no others.
pub(crate) struct Part {
    pub names: BTreeSet<String>,
    pub witness: Witness,
}

/// When the events of all parts happen: by time and rank within it, the part and its event.
type Timetable<'a> = BTreeMap<(u128, usize), Vec<(usize, &'a Event)>>;

/// A replayed witness of the whole question, if the parts make one.
pub(crate) fn merge(parts: &[Part], question: &Question) -> Option<Witness> {
    let formula = question.formula.as_ref()?;
    // An hour's wait beside a fast heartbeat is too many events. It may do as well to repeat
    // what is waited for.
    let hastened: Vec<_> = parts.iter().map(Part::hastened).collect();
    let any_hastened = parts
        .iter()
        .zip(&hastened)
        .any(|(a, b)| a.witness != b.witness);
    let short = any_hastened.then(|| overlay(&hastened, formula)).flatten();
    short.or_else(|| overlay(parts, formula))
}

fn overlay(parts: &[Part], formula: &Formula) -> Option<Witness> {
    let denominator = common_multiple(parts.iter().map(|it| it.witness.denominator))?;
    let lap = common_lap(parts, denominator)?;
    let timetable = timetable(
        parts,
        denominator,
        lap.map(|(start, period)| start + period),
    )?;
    let repeat = lap.map(|(start, period)| Repeat {
        from: timetable.range(..(start, 0)).count(),
        period: Some(period),
    });
    // A proposition is first read as a pulse. If a conjunct objects, its part's are levels.
    let mut levels = vec![false; parts.len()];
    for _ in 0..2 {
        let mut witness = Witness {
            events: events(parts, &timetable, &levels),
            denominator,
            repeat,
        };
        let (trace, mut accepted) = (witness.trace(), true);
        for conjunct in formula.conjuncts() {
            if !reference::holds(conjunct, &trace).ok()? {
                accepted = false;
                for (part, level) in parts.iter().zip(&mut levels) {
                    *level |= conjunct.atoms().any(|it| part.names.contains(&it.name));
                }
            }
        }
        if accepted {
            shorten::shorten(&mut witness, formula);
            return Some(witness);
        }
    }
    None
}

impl Part {
    /// The events from the first long wait on become part of the loop, at its start.
    fn hastened(&self) -> Self {
        let mut witness = self.witness.clone();
        if let Some(Repeat {
            from,
            period: Some(period),
        }) = &mut witness.repeat
        {
            let events = &mut witness.events;
            let is_long =
                |&at: &usize| (events[at].time - events[at - 1].time) / *period > MAX_LAPS;
            if let Some(first) = (1..=*from).find(is_long) {
                let (old_start, start) = (events[*from].time, events[first - 1].time + *period);
                for event in &mut events[first..] {
                    event.time = start + event.time.saturating_sub(old_start);
                }
                *from = first;
            }
        }
        let names = self.names.clone();
        Self { names, witness }
    }

    /// A time of its witness in the common units, counted from its first event.
    fn time(&self, event: usize, denominator: u128) -> Option<u128> {
        let events = &self.witness.events;
        self.span(events[event].time - events[0].time, denominator)
    }

    fn span(&self, span: u128, denominator: u128) -> Option<u128> {
        let span = span.checked_mul(denominator / self.witness.denominator);
        span.filter(|&it| it <= MAX_COMMON)
    }
}

fn common_multiple(mut numbers: impl Iterator<Item = u128>) -> Option<u128> {
    numbers.try_fold(1, |all: u128, next| {
        (all / gcd(all, next))
            .checked_mul(next)
            .filter(|&it| it <= MAX_COMMON)
    })
}

/// For infinite traces, a time by which every part is in its loop, and a common period.
fn common_lap(parts: &[Part], denominator: u128) -> Option<Option<(u128, u128)>> {
    let (mut start, mut periods) = (None, Vec::new());
    for part in parts {
        if let Some(Repeat { from, period }) = part.witness.repeat {
            start = start.max(Some(part.time(from, denominator)? + 1));
            periods.push(part.span(period?, denominator)?);
        }
    }
    let period = common_multiple(periods.into_iter())?;
    Some(start.map(|start| (start, period)))
}

fn timetable(parts: &[Part], denominator: u128, end: Option<u128>) -> Option<Timetable<'_>> {
    let mut timetable = Timetable::new();
    for (number, part) in parts.iter().enumerate() {
        let Witness { events, repeat, .. } = &part.witness;
        let (mut next, mut shift, mut previous) = (0, 0, None);
        while next < events.len() {
            let time = part.time(next, denominator)? + shift;
            if end.is_some_and(|end| time >= end) {
                break;
            }
            let rank = previous
                .filter(|&(it, _)| it == time)
                .map_or(0, |(_, rank)| rank + 1);
            let sharers = timetable.entry(*previous.insert((time, rank))).or_default();
            sharers.push((number, &events[next]));
            next += 1;
            if let Some(Repeat { from, period }) = repeat.filter(|_| next == events.len()) {
                (next, shift) = (from, shift + part.span(period?, denominator)?);
            }
            if timetable.len() > MAX_EVENTS {
                return None;
            }
        }
    }
    Some(timetable)
}

/// Between its own events, a part's variables keep their values.
fn events(parts: &[Part], timetable: &Timetable, levels: &[bool]) -> Vec<Event> {
    let mut latest: Vec<_> = parts.iter().map(|it| &it.witness.events[0]).collect();
    let event = |(&(time, _), sharers): (&(u128, usize), &Vec<(usize, _)>)| {
        let mut shown = levels.to_vec();
        for &(part, event) in sharers {
            (latest[part], shown[part]) = (event, true);
        }
        let (mut atoms, mut values) = (Vec::new(), Vec::new());
        for ((part, event), shown) in parts.iter().zip(&latest).zip(shown) {
            let own = event
                .atoms
                .iter()
                .filter(|it| part.names.contains(&it.name));
            atoms.extend(own.filter(|it| shown || event.compares(it)).cloned());
            values.extend(
                event
                    .values
                    .iter()
                    .filter(|it| part.names.contains(&it.0))
                    .cloned(),
            );
        }
        Event {
            time,
            atoms,
            values,
            step: None,
        }
    };
    timetable.iter().map(event).collect()
}
