//! Says why a temporal operator failed: an event that had to come did not, or one came that must
//! not.

use super::{Blame, MAX_VALUES, Part};
use crate::violation::probe::Probe;
use crate::violation::{Found, Reason, Window};
use mtl_core::syntax::Temporal;
use mtl_core::table::Direction;
use std::ops::Range;

/// How many events on each side of a window are searched for a near miss.
const NEAR: usize = 4096;

impl Blame<'_> {
    /// An operator's window from an event, the events in it, and all those on its side.
    pub(super) fn reach(
        &self,
        temporal: &Temporal,
        at: usize,
    ) -> (Window, Range<usize>, Range<usize>) {
        let history = self.probe.history;
        let window = Window::of(temporal, self.moment(at).time, self.probe.subject);
        let own = usize::from(temporal.starred);
        let side = match temporal.operator.direction() {
            Direction::Future => at + 1 - own..history.moments.len(),
            Direction::Past => 0..at + own,
        };
        let places = window.places(history);
        let start = places.start.clamp(side.start, side.end);
        (window, start..places.end.clamp(start, side.end), side)
    }

    pub(super) fn temporal(&mut self, part: Part, temporal: &Temporal, wanted: bool, at: usize) {
        let operator = temporal.operator;
        let (window, inside, side) = self.reach(temporal, at);
        let mut operands = part.operands();
        // Duals negate their operands, so this is the value that the operator looks for.
        let sought = !operator.is_dual();
        let stay = operator.is_infix().then(|| operands.remove(0));
        let search = Search {
            temporal,
            at,
            window,
            inside,
            side,
            sought,
            stay,
            steps: operands,
        };
        match wanted == sought {
            true if operator.is_adjacent() && !temporal.starred => self.wrong_neighbour(&search),
            true => self.never_came(&search),
            false => self.came(&search, part, wanted),
        }
    }

    /// `X` or `Y` failed.
    fn wrong_neighbour(&mut self, search: &Search) {
        let neighbour = search.nearest(&search.side);
        let which = if search.is_future() {
            "next"
        } else {
            "previous"
        };
        let timed = !search.temporal.interval.is_any();
        let when = if timed {
            format!(", {}", search.window.describe(self.scale))
        } else {
            String::new()
        };
        let is_kept =
            |&it: &usize| self.moment(it).index.abs_diff(self.moment(search.at).index) == 1;
        let instead = match neighbour.filter(is_kept) {
            Some(it) if search.inside.contains(&it) => {
                let values = self.values_at(search.steps[0], it);
                format!(
                    "at {}, {}",
                    self.place(it),
                    values.unwrap_or_else(|| "it did not hold".into())
                )
            }
            Some(it) => format!("that event was {}{}", self.place(it), self.miss(search, it)),
            None if neighbour.is_none() && !(search.is_future() && self.goes_on()) => {
                format!("there is no {which} event")
            }
            None => "no such event came".into(),
        };
        self.reasons.push(Reason {
            expected: format!("{} at the {which} event{when}", search.steps[0].text(true)),
            window: timed.then_some(search.window),
            instead,
            culprit: neighbour.filter(is_kept).map(|it| self.moment(it)),
        });
    }

    fn goes_on(&self) -> bool {
        self.probe.found != Some(Found::AtEnd)
    }

    /// How far outside the window an event is: `, 2ms too late`.
    fn miss(&self, search: &Search, at: usize) -> String {
        let age = self.moment(at).time.abs_diff(self.moment(search.at).time);
        let (subject, interval) = (self.probe.subject, search.temporal.interval);
        let too_near = subject.length(interval.low.bound).checked_sub(age);
        let too_far = interval
            .high
            .and_then(|high| age.checked_sub(subject.length(high.bound)));
        let side = if too_near.is_some() == search.is_future() {
            "early"
        } else {
            "late"
        };
        match too_near.or(too_far) {
            Some(0) => ", just outside the window".into(),
            Some(length) => format!(", {} too {side}", self.scale.length(length)),
            None => String::new(),
        }
    }

    /// An event that had to come did not.
    fn never_came(&mut self, search: &Search) {
        let Search {
            at,
            sought,
            ref side,
            ref inside,
            ..
        } = *search;
        let mut expected = format!(
            "{} {}",
            search.sequence(),
            search.window.describe(self.scale)
        );
        let broke = search.stay.and_then(|stay| {
            let since = if search.is_future() { "until" } else { "since" };
            expected += &format!(", with {} {since} then", stay.text(sought));
            let span = if search.is_future() {
                side.start..inside.end
            } else {
                inside.start..side.end
            };
            let broke = search.nearest_failure(&self.probe, stay, sought, span)?;
            Some((
                broke,
                format!("{} failed at {}", stay.text(sought), self.place(broke)),
            ))
        });
        let (culprit, instead) = match broke {
            Some((broke, instead)) => (Some(broke), instead),
            None => {
                let last = self.moment(self.probe.known - 1).time;
                let cut_short = search.is_future()
                    && !self.goes_on()
                    && search.window.to.is_none_or(|to| to.bound > last);
                let absent = if cut_short {
                    "the trace ended first"
                } else {
                    "it did not happen in that window"
                };
                match self.near_miss(search) {
                    Some((it, remark)) if it == at => (None, format!("{absent}; {remark}")),
                    Some((it, remark)) => (Some(it), format!("{absent}; {remark}")),
                    None => (None, absent.into()),
                }
            }
        };
        let culprit = culprit.map(|it| self.moment(it));
        self.reasons.push(Reason {
            expected,
            window: Some(search.window),
            instead,
            culprit,
        });
    }

    /// The event closest to the window at which the awaited operand held.
    fn near_miss(&self, search: &Search) -> Option<(usize, String)> {
        let Search {
            at,
            sought,
            ref side,
            ref inside,
            temporal,
            ..
        } = *search;
        let &[step] = &search.steps[..] else {
            return None;
        };
        let (probe, text) = (&self.hindsight, step.text(sought));
        let strict = !temporal.starred && temporal.interval.includes_zero();
        if strict && probe.is_exact(step.formula, at) && probe.fails(step.formula, !sought, at) {
            let starred = temporal.operator.symbol();
            return Some((
                at,
                format!("{text} held in the same event, which only `{starred}*` counts"),
            ));
        }
        let before = probe.last_failure(
            step.formula,
            !sought,
            side.start.max(inside.start.saturating_sub(NEAR))..inside.start,
        );
        let after = probe.first_failure(
            step.formula,
            !sought,
            inside.end..side.end.min(inside.end + NEAR),
        );
        let distance = |&it: &usize| {
            let end = if it < inside.start {
                search.window.from
            } else {
                search.window.to
            };
            end.map(|end| end.bound.abs_diff(self.moment(it).time))
        };
        let exact = before
            .into_iter()
            .chain(after)
            .filter(|&it| probe.is_exact(step.formula, it));
        let it = exact.min_by_key(distance)?;
        Some((
            it,
            format!("{text} held at {}{}", self.place(it), self.miss(search, it)),
        ))
    }

    /// An event that must not come did.
    fn came(&mut self, search: &Search, part: Part, wanted: bool) {
        let (sought, when) = (search.sought, search.window.describe(self.scale));
        let expected = match (&search.steps[..], search.stay) {
            (&[step], None) if !search.temporal.operator.is_adjacent() => {
                format!("{} at every event {when}", step.text(!sought))
            }
            _ => format!(
                "{}, whose window is {}",
                part.text(wanted),
                when.trim_start_matches("in ")
            ),
        };
        let (mut among, mut events) = (search.inside.clone(), Vec::new());
        if let Some(suspects) = self.suspects.take().filter(|_| search.steps.len() == 1) {
            among = among.start.max(suspects.start)..among.end.min(suspects.end);
        }
        for &step in &search.steps {
            let Some(it) = search.nearest_failure(&self.probe, step, !sought, among.clone()) else {
                events.clear();
                break;
            };
            among = if search.is_future() {
                it + 1..among.end
            } else {
                among.start..it
            };
            events.push((step, it));
        }
        let describe = |&(step, it): &(Part, usize)| match self.values_at(step, it) {
            Some(values) => format!("at {}, {values}", self.place(it)),
            None => format!("{} held at {}", step.text(sought), self.place(it)),
        };
        let told: Vec<_> = events.iter().take(MAX_VALUES).map(describe).collect();
        self.reasons.push(Reason {
            expected,
            window: Some(search.window),
            instead: if told.is_empty() {
                "it did not hold".into()
            } else {
                told.join("; ")
            },
            culprit: events.last().map(|&(_, it)| self.moment(it)),
        });
        if let [(step, it)] = events[..] {
            if step.is_temporal() {
                self.part(step, !sought, it);
            }
        }
    }
}

/// A temporal operator at an event, as a search for its steps.
struct Search<'a> {
    temporal: &'a Temporal,
    at: usize,
    window: Window,
    /// The events in the window, and all those on the side that the operator looks at.
    inside: Range<usize>,
    side: Range<usize>,
    /// The value of the operands that it searches for.
    sought: bool,
    stay: Option<Part<'a>>,
    steps: Vec<Part<'a>>,
}

impl Search<'_> {
    fn is_future(&self) -> bool {
        self.temporal.operator.direction() == Direction::Future
    }

    fn nearest(&self, among: &Range<usize>) -> Option<usize> {
        if self.is_future() {
            among.clone().next()
        } else {
            among.clone().next_back()
        }
    }

    fn nearest_failure(
        &self,
        probe: &Probe,
        part: Part,
        wanted: bool,
        among: Range<usize>,
    ) -> Option<usize> {
        let found = match self.is_future() {
            true => probe.first_failure(part.formula, wanted, among),
            false => probe.last_failure(part.formula, wanted, among),
        };
        found.filter(|&at| probe.is_exact(part.formula, at))
    }

    /// The steps in the order of time.
    fn sequence(&self) -> String {
        let mut steps: Vec<_> = self
            .steps
            .iter()
            .map(|step| step.text(self.sought))
            .collect();
        if !self.is_future() {
            steps.reverse();
        }
        steps.join(", then ")
    }
}
