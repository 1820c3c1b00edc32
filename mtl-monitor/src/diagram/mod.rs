//! Timing diagrams: which events, signals and marks to show.

mod lane;
mod svg;

use crate::explain::{Account, Found, History, Moment, Scale, Watcher, Window};
use crate::log::Instant;
use lane::{Lane, lanes};

/// How many events are drawn of a log without a violation.
const LAST_EVENTS: usize = 100;
/// What lies this many widths beyond the picture is left out of it.
const FAR: Instant = 8;

#[derive(Clone, Copy, PartialEq)]
enum Tone {
    Trigger,
    Fault,
    Neutral,
}

/// A labelled line at an event, or at a time between events.
struct Marker {
    label: &'static str,
    tone: Tone,
    time: Instant,
    event: Option<u64>,
}

pub struct Diagram<'a> {
    history: &'a History,
    scale: &'a dyn Scale,
    /// A heading, and lines below it.
    caption: Vec<String>,
    lanes: Vec<Lane>,
    from: Instant,
    to: Instant,
    windows: Vec<Window>,
    markers: Vec<Marker>,
}

impl<'a> Diagram<'a> {
    /// The kept events from this one on.
    pub fn of_events(
        watcher: &'a Watcher,
        first: usize,
        caption: Vec<String>,
        scale: &'a dyn Scale,
    ) -> Self {
        let history = &watcher.history;
        let last = history.previous(history.end());
        Self {
            history,
            scale,
            caption,
            lanes: lanes(watcher.subject, |_| true),
            from: history.row(first).time,
            to: last.map_or(0, |it| it.time),
            windows: Vec::new(),
            markers: Vec::new(),
        }
    }

    pub fn of_end(watcher: &'a Watcher, scale: &'a dyn Scale) -> Self {
        let first = watcher.history.rows.len().saturating_sub(LAST_EVENTS);
        Self::of_events(
            watcher,
            first,
            vec!["No violation. The log ends with these events.".into()],
            scale,
        )
    }

    /// The surroundings of a violation.
    pub fn of_violation(
        watcher: &'a Watcher,
        account: &Account,
        caption: Vec<String>,
        scale: &'a dyn Scale,
    ) -> Self {
        let history = &watcher.history;
        let mut diagram = Self::of_events(watcher, 0, caption, scale);
        let formula = &watcher.subject.requirement.conjuncts[account.conjunct].1;
        diagram.lanes = lanes(watcher.subject, |atom| formula.atoms().any(|it| it == atom));
        diagram.mark_violation(account);
        let (start, end) = (diagram.from, diagram.to);
        let ends = diagram
            .windows
            .iter()
            .flat_map(|it| [it.from, it.to])
            .flatten();
        let mut times: Vec<_> = ends.map(|it| it.bound.clamp(start, end)).collect();
        times.push(account.triggered);
        let extent = |times: &[Instant]| {
            (
                times.iter().min().map_or(0, |it| *it),
                times.iter().max().map_or(0, |it| *it),
            )
        };
        let (from, to) = extent(&times);
        // An answer that is very late would squeeze the window to nothing.
        let is_near = |time: &Instant| from == to || time.abs_diff(from) / FAR <= to - from;
        times.extend(diagram.markers.iter().map(|it| it.time).filter(is_near));
        let (mut from, mut to) = extent(&times);
        if from == to {
            let around = history.rows_at(from);
            from = history.rows[around.start.saturating_sub(8)].time;
            to = history.rows.get(around.end + 7).map_or(end, |it| it.time);
        }
        let margin = (to - from) / 5;
        (diagram.from, diagram.to) = (
            from.saturating_sub(margin).max(start),
            to.saturating_add(margin).min(end.max(to)),
        );
        diagram
    }

    /// Marks a trigger, and makes room for its windows unless they lie far beyond the events.
    fn mark_trigger(&mut self, time: Instant, event: Option<u64>, windows: Vec<Window>) {
        self.markers.push(Marker {
            label: "trigger",
            tone: Tone::Trigger,
            time,
            event,
        });
        let (from, to) = (self.from, self.to);
        let ends = windows
            .iter()
            .filter_map(|it| Some(it.to.or(it.from)?.bound));
        let near = ends.filter(|end| from == to || end.saturating_sub(to) / FAR <= to - from);
        self.to = near.fold(to, Instant::max);
        self.windows = windows;
    }

    pub fn mark_demand(&mut self, time: Instant, line: Option<u64>, window: Option<Window>) {
        let event = line.and_then(|line| self.row_of(line)).map(|it| it.index);
        self.mark_trigger(time, event, Vec::from_iter(window));
    }

    fn row_of(&self, line: u64) -> Option<Moment> {
        let mut rows = self.history.rows.iter().copied();
        rows.find(|it| it.line == Some(line))
    }

    pub fn mark_violation(&mut self, account: &Account) {
        let windows = account.reasons.iter().filter_map(|it| it.window).collect();
        self.mark_trigger(
            account.triggered,
            account.trigger.map(|it| it.index),
            windows,
        );
        let found = match account.found {
            Found::At(moment) => Some(("violation found", moment)),
            Found::AtEnd => (self.history.previous(self.history.end()))
                .map(|last| ("end of trace", self.history.moment(last))),
        };
        let culprits = account.reasons.iter().filter_map(|it| it.culprit);
        let others = culprits.filter(|&it| found.is_none_or(|(_, found)| found != it));
        for (label, moment) in others.map(|it| ("instead", it)).chain(found) {
            let (time, event) = (moment.time, Some(moment.index));
            self.markers.push(Marker {
                label,
                tone: Tone::Fault,
                time,
                event,
            });
        }
    }

    pub fn mark_event(&mut self, label: &'static str, line: u64) {
        if let Some(moment) = self.row_of(line) {
            let (time, event) = (moment.time, Some(moment.index));
            self.markers.push(Marker {
                label,
                tone: Tone::Neutral,
                time,
                event,
            });
        }
    }
}
