//! Says why a temporal operator failed: an event that had to come did not, or one came that must
//! not.

use super::search::{Reach, Search};
use super::{Blame, MAX_VALUES};
use crate::explain::history::Point;
use crate::explain::{Found, Part, Reason};
use mtl_core::syntax::{Formula, Temporal};

/// How many rows on each side of a window are searched for a near miss.
const NEAR: usize = 4096;

/// What came in place of what was expected, and the event that this names.
struct Instead {
    text: String,
    culprit: Option<Point>,
}

impl Blame<'_> {
    pub(super) fn temporal(&mut self, part: Part, temporal: &Temporal, wanted: bool, at: Point) {
        let search = Search::new(part, temporal, at, &self.probe);
        match wanted == search.sought {
            true if temporal.operator.is_adjacent() && !temporal.starred => {
                self.wrong_neighbour(&search)
            }
            true => self.never_came(&search),
            false => self.came(&search, part, wanted),
        }
    }

    /// `X` or `Y` failed.
    fn wrong_neighbour(&mut self, search: &Search) {
        let Reach { window, inside, .. } = &search.reach;
        let neighbour = search.nearest(&self.probe, &search.reach.side);
        let which = match search.is_future() {
            true => "next",
            false => "previous",
        };
        let window = Some(*window).filter(|_| !search.temporal.interval.is_any());
        let when = window.map(|it| format!(", {}", it.describe(self.scale)));
        let kept =
            neighbour.filter(|&it| self.probe.is_whole(it.min(search.at), it.max(search.at)));
        let instead = match kept {
            Some(event) if inside.contains(&event) => self
                .seen_at(search.steps[0], event)
                .unwrap_or_else(|| format!("at {}, it did not hold", self.place(event))),
            Some(event) => {
                let (place, miss) = (self.place(event), self.miss(search, event));
                format!("that event was {place}{miss}")
            }
            None if neighbour.is_none() && !(search.is_future() && self.goes_on()) => {
                format!("there is no {which} event")
            }
            None => "no such event came".into(),
        };
        let step = search.steps[0].text(true);
        self.reasons.push(Reason {
            expected: format!("{step} at the {which} event{}", when.unwrap_or_default()),
            window,
            instead,
            culprit: kept.map(|it| self.moment(it)),
        });
        if let Some(event) = kept.filter(|it| inside.contains(it)) {
            self.failed_attempt(search, event);
        }
    }

    /// What was seen of a part at an event. A stretch says by itself when it was.
    fn seen_at(&self, part: Part, event: Point) -> Option<String> {
        let seen = self.observation(part, event)?;
        Some(match self.stretch(part, event) {
            Some(_) => seen,
            None => format!("at {}, {seen}", self.place(event)),
        })
    }

    /// In a filled trace, goes on to say why an awaited operator failed at this event.
    fn failed_attempt(&mut self, search: &Search, event: Point) {
        let (&[step], probe) = (&search.steps[..], self.probe) else {
            return;
        };
        if probe.subject.is_filled
            && step.is_temporal()
            && probe.is_exact(step.formula, event)
            && probe.fails(step.formula, search.sought, event)
        {
            self.part(step, search.sought, event);
        }
    }

    fn goes_on(&self) -> bool {
        self.probe.found != Some(Found::AtEnd)
    }

    /// How far outside the window an event is: `, 2ms too late`.
    fn miss(&self, search: &Search, at: Point) -> String {
        let age = at.time.abs_diff(search.at.time);
        let (subject, interval) = (self.probe.subject, search.temporal.interval);
        let too_near = subject.length(interval.low.bound).checked_sub(age);
        let too_far = (interval.high).and_then(|high| age.checked_sub(subject.length(high.bound)));
        let side = match too_near.is_some() == search.is_future() {
            true => "early",
            false => "late",
        };
        match too_near.or(too_far) {
            Some(0) => ", just outside the window".into(),
            Some(length) => format!(", {} too {side}", self.scale.length(length)),
            None => String::new(),
        }
    }

    /// An event that had to come did not.
    fn never_came(&mut self, search: &Search) {
        let window = search.reach.window;
        let mut expected = format!("{} {}", search.sequence(), window.describe(self.scale));
        if let Some(stay) = search.stay {
            let since = if search.is_future() { "until" } else { "since" };
            expected += &format!(", with {} {since} then", stay.text(search.sought));
        }
        let broken = self.broken_stay(search);
        let inside = &search.reach.inside;
        let last_chance = match search.is_future() {
            true => self.probe.history.previous(inside.end),
            false => Some(inside.start),
        };
        let last_chance = last_chance.filter(|it| broken.is_none() && inside.contains(it));
        let instead = broken.unwrap_or_else(|| self.absence(search));
        self.reasons.push(Reason {
            expected,
            window: Some(window),
            instead: instead.text,
            culprit: instead.culprit.map(|it| self.moment(it)),
        });
        if let Some(event) = last_chance {
            self.failed_attempt(search, event);
        }
    }

    /// Where the left operand of `U` or its like gave out.
    fn broken_stay(&self, search: &Search) -> Option<Instead> {
        let (stay, Reach { inside, side, .. }) = (search.stay?, &search.reach);
        let among = match search.is_future() {
            true => side.start..inside.end,
            false => inside.start..side.end,
        };
        let broke = search.nearest_failure(&self.probe, stay, search.sought, among)?;
        let (stay, place) = (stay.text(search.sought), self.place(broke));
        Some(Instead {
            text: format!("{stay} failed at {place}"),
            culprit: Some(broke),
        })
    }

    /// Says that the awaited event was not in the window, and what came closest.
    fn absence(&self, search: &Search) -> Instead {
        let last = self.probe.newest().time;
        let is_cut_short = search.is_future()
            && !self.goes_on()
            && search.reach.window.to.is_none_or(|to| to.bound > last);
        let mut remarks = Vec::new();
        let level = self.level_that_stayed(search);
        if is_cut_short {
            remarks.push("the trace ended first".into());
        } else if level.is_none() {
            remarks.push("it did not happen in that window".into());
        }
        let closest = level.or_else(|| self.near_miss(search));
        let culprit = closest.as_ref().and_then(|it| it.culprit);
        remarks.extend(closest.map(|it| it.text));
        remarks.extend(self.advice_to_star(search));
        Instead {
            text: remarks.join("; "),
            culprit,
        }
    }

    /// The stretch in which an awaited level kept its other value, if that covers the window.
    fn level_that_stayed(&self, search: &Search) -> Option<Instead> {
        let (&[step], inside) = (&search.steps[..], &search.reach.inside) else {
            return None;
        };
        if inside.is_empty()
            || !self
                .hindsight
                .fails(step.formula, search.sought, inside.start)
        {
            return None;
        }
        let stretch = self.stretch(step, inside.start)?;
        let (start, end) = (stretch.events.start, stretch.events.end);
        let (culprit, lateness) = match search.is_future() {
            _ if end < inside.end => return None,
            true if end == self.hindsight.known => (None, String::new()),
            true => (Some(end), self.miss(search, end)),
            false => (Some(start), String::new()),
        };
        Some(Instead {
            text: stretch.text + &lateness,
            culprit,
        })
    }

    /// The event closest to the window at which the awaited operand held.
    fn near_miss(&self, search: &Search) -> Option<Instead> {
        let &[step] = &search.steps[..] else {
            return None;
        };
        let Reach {
            window,
            inside,
            side,
        } = &search.reach;
        let (probe, history, unsought) = (&self.hindsight, self.probe.history, !search.sought);
        let earliest = history.row(inside.start.row.saturating_sub(NEAR));
        let latest = history.row(inside.end.row + NEAR);
        let (before, after) = (
            earliest.max(side.start)..inside.start,
            inside.end..latest.min(side.end),
        );
        let misses = [
            (
                probe.last_failure(step.formula, unsought, before),
                window.from,
            ),
            (
                probe.first_failure(step.formula, unsought, after),
                window.to,
            ),
        ];
        let (event, _) = (misses.into_iter())
            .filter_map(|(event, edge)| Some((event?, edge)))
            .filter(|&(event, _)| probe.is_exact(step.formula, event))
            .min_by_key(|(event, edge)| edge.map(|it| it.bound.abs_diff(event.time)))?;
        let (place, miss) = (self.place(event), self.miss(search, event));
        Some(Instead {
            text: format!("{} held at {place}{miss}", step.text(search.sought)),
            culprit: Some(event),
        })
    }

    /// Points out an answer in the trigger's own event, which an operator without a star skips.
    fn advice_to_star(&self, search: &Search) -> Option<String> {
        let (&[step], temporal, probe) = (&search.steps[..], search.temporal, &self.hindsight)
        else {
            return None;
        };
        let is_skipped = !temporal.starred
            && temporal.interval.includes_zero()
            && probe.is_exact(step.formula, search.at)
            && probe.fails(step.formula, !search.sought, search.at);
        (is_skipped && !self.may_answer_itself(step)).then(|| {
            let (step, operator) = (step.text(search.sought), temporal.operator.symbol());
            format!("{step} held in the same event, which only `{operator}*` counts")
        })
    }

    /// Whether the awaited step may be what triggers the property, as a heartbeat is. With a star,
    /// each beat would answer itself, and the property would pass however late the next one is.
    fn may_answer_itself(&self, step: Part) -> bool {
        let variables = |formula: &Formula| -> Vec<String> {
            let atoms = formula.atoms();
            atoms
                .flat_map(|it| self.probe.subject.variables(it))
                .collect()
        };
        let (own, all) = (variables(step.formula), variables(self.property.formula));
        let shared = all.iter().filter(|it| own.contains(it)).count();
        // The step's variables occur elsewhere too, or nothing else occurs.
        shared > own.len() || shared == all.len()
    }

    /// An event that must not come did.
    fn came(&mut self, search: &Search, part: Part, wanted: bool) {
        let (sought, window) = (search.sought, search.reach.window);
        let when = window.describe(self.scale);
        let expected = match (&search.steps[..], search.stay) {
            (&[step], None) if !search.temporal.operator.is_adjacent() => {
                match self.probe.subject.is_filled {
                    true => format!("{} all the time {when}", step.text(!sought)),
                    false => format!("{} at every event {when}", step.text(!sought)),
                }
            }
            _ => {
                let (part, window) = (part.text(wanted), when.trim_start_matches("in "));
                format!("{part}, whose window is {window}")
            }
        };
        let events = self.steps_that_came(search).unwrap_or_default();
        let describe = |&(step, event): &(Part, Point)| {
            let held = || format!("{} held at {}", step.text(sought), self.place(event));
            self.seen_at(step, event).unwrap_or_else(held)
        };
        let mut told: Vec<_> = events.iter().take(MAX_VALUES).map(describe).collect();
        // The steps of a count may all lie in one stretch.
        told.dedup();
        self.reasons.push(Reason {
            expected,
            window: Some(window),
            instead: match told.is_empty() {
                true => "it did not hold".into(),
                false => told.join("; "),
            },
            culprit: events.last().map(|&(_, event)| self.moment(event)),
        });
        match events[..] {
            [(step, event)] if step.is_temporal() => self.part(step, !sought, event),
            _ => {}
        }
    }

    /// The event at which each step was found, the nearest first.
    fn steps_that_came<'s>(&mut self, search: &Search<'s>) -> Option<Vec<(Part<'s>, Point)>> {
        let mut among = search.reach.inside.clone();
        if let Some(suspects) = self.suspects.take().filter(|_| search.steps.len() == 1) {
            among = among.start.max(suspects.start)..among.end.min(suspects.end);
        }
        let find = |&step: &Part<'s>| {
            let event = search.nearest_failure(&self.probe, step, !search.sought, among.clone())?;
            match search.is_future() {
                true => among.start = self.probe.history.next(event),
                false => among.end = event,
            }
            Some((step, event))
        };
        search.steps.iter().map(find).collect()
    }
}
