//! Timing diagrams: which events, signals and marks to show.

mod svg;

use crate::violation::{Explanation, Found, History, Scale, Watcher, Window};
use mtl_core::table::Atom;
use mtl_monitor::log::Instant;

const MAX_LANES: usize = 40;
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
    /// The name of each atom that is drawn, and its place among the history's.
    lanes: Vec<(String, usize)>,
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
        let moments = &watcher.history.moments[first..];
        Self {
            history: &watcher.history,
            scale,
            caption,
            lanes: lanes(watcher, |_| true),
            from: moments.first().map_or(0, |it| it.time),
            to: moments.last().map_or(0, |it| it.time),
            windows: Vec::new(),
            markers: Vec::new(),
        }
    }

    pub fn of_end(watcher: &'a Watcher, scale: &'a dyn Scale) -> Self {
        let first = watcher.history.moments.len().saturating_sub(LAST_EVENTS);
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
        explanation: &Explanation,
        scale: &'a dyn Scale,
    ) -> Self {
        let history = &watcher.history;
        let mut diagram =
            Self::of_events(watcher, 0, explanation.lines(watcher.subject, scale), scale);
        let formula = &watcher.subject.requirement.conjuncts[explanation.conjunct].1;
        diagram.lanes = lanes(watcher, |atom| formula.atoms().any(|it| it == atom));
        diagram.mark_violation(explanation);
        let (start, end) = (diagram.from, diagram.to);
        let ends = diagram
            .windows
            .iter()
            .flat_map(|it| [it.from, it.to])
            .flatten();
        let mut times: Vec<_> = ends.map(|it| it.bound.clamp(start, end)).collect();
        times.push(explanation.triggered);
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
            let around = history.at_time(from);
            from = history.moments[around.start.saturating_sub(8)].time;
            to = history
                .moments
                .get(around.end + 7)
                .map_or(end, |it| it.time);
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

    pub fn mark_demand(&mut self, event: usize, window: Option<Window>) {
        if let Some(moment) = self.history.moments.get(event) {
            self.mark_trigger(moment.time, Some(moment.index), Vec::from_iter(window));
        }
    }

    pub fn mark_violation(&mut self, explanation: &Explanation) {
        let windows = explanation
            .reasons
            .iter()
            .filter_map(|it| it.window)
            .collect();
        self.mark_trigger(
            explanation.triggered,
            explanation.trigger.map(|it| it.index),
            windows,
        );
        let found = match explanation.found {
            Found::At(moment) => Some(("violation found", moment)),
            Found::AtEnd => self
                .history
                .moments
                .last()
                .map(|&last| ("end of trace", last)),
        };
        let culprits = explanation.reasons.iter().filter_map(|it| it.culprit);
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

    pub fn mark_event(&mut self, label: &'static str, event: usize) {
        if let Some(moment) = self.history.moments.get(event) {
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

fn lanes(watcher: &Watcher, is_shown: impl Fn(&Atom<String>) -> bool) -> Vec<(String, usize)> {
    let atoms = watcher.subject.automata.atoms.iter().zip(0..);
    let shown = atoms.filter(|(atom, _)| is_shown(atom)).take(MAX_LANES);
    shown
        .map(|(atom, place)| (atom.to_string(), place))
        .collect()
}
