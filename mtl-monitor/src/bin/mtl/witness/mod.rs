//! Witnesses and counterexamples as JSON, as diagrams, and as logs that `mtl run` reads.

mod demand;
mod logs;

use crate::diagram::Diagram;
use crate::violation::{Explanation, Moment, Scale, Subject, Watcher};
use demand::Demand;
use mtl_core::check::{Event, Repeat, Witness};
use mtl_core::model::{Move, Step};
use mtl_core::syntax::{Amount, Requirement, Spec};
use mtl_core::table::Atom;
use mtl_core::text::quoted;
use mtl_monitor::Options;
use mtl_monitor::log::Instant;
use serde_json::{Value, json};

/// A loop is unrolled at least this often, and further for long bounds up to this many events.
const MIN_LAPS: u128 = 2;
const MAX_EVENTS: u128 = 20_000;

pub fn json(witness: &Witness) -> Value {
    // A name is given as it is, without the quotes that a formula may need.
    let name = |atom: &Atom<String>| {
        if atom.comparison.is_some() {
            atom.to_string()
        } else {
            atom.name.clone()
        }
    };
    let event = |event: &Event| {
        let mut object = json!({
            "time": witness.ticks(event.time),
            "true": event.atoms.iter().map(name).collect::<Vec<_>>(),
        });
        for (variable, value) in &event.values {
            object["values"][variable] = value.to_string().into();
        }
        if let Some(step) = &event.step {
            object["step"] = step_json(step);
        }
        object
    };
    let mut object = json!({"events": witness.events.iter().map(event).collect::<Vec<_>>()});
    if let Some(Repeat { from, period, .. }) = witness.repeat {
        object["loop"] = json!({"from": from, "period": period.map(|it| witness.ticks(it))});
    }
    object
}

fn step_json(step: &Step) -> Value {
    let edge = |it: &Move| json!({"process": it.process, "from": it.from, "to": it.to, "event": it.event, "line": it.line});
    json!({
      "edges": step.moves.iter().map(edge).collect::<Vec<_>>(),
      "variables": step.variables.iter().cloned().collect::<Value>(),
    })
}

/// A witness with its loop unrolled, far enough for every bound to run out.
pub struct Playback<'a> {
    witness: &'a Witness,
    subject: Subject<'a>,
    tick: Option<Amount>,
    events: Vec<(Instant, &'a Event)>,
}

impl<'a> Playback<'a> {
    pub fn new(
        witness: &'a Witness,
        spec: &'a Spec,
        requirement: &'a Requirement,
        tick: Option<Amount>,
    ) -> Self {
        let mut events: Vec<_> = witness.events.iter().map(|it| (it.time, it)).collect();
        if let Some(Repeat {
            from,
            period: Some(period),
            ..
        }) = witness.repeat
        {
            let lap = &witness.events[from..];
            let horizon = |(_, formula): &(_, mtl_core::syntax::Formula)| -> u128 {
                let bounds = formula
                    .temporals()
                    .map(|it| it.interval.high.unwrap_or(it.interval.low));
                bounds.map(|it| u128::from(it.bound)).sum()
            };
            let horizon = requirement.conjuncts.iter().map(horizon).max().unwrap_or(0);
            let needed = horizon.saturating_mul(witness.denominator).div_ceil(period);
            for laps in 1..MIN_LAPS + needed.min(MAX_EVENTS / lap.len() as u128) {
                events.extend(lap.iter().map(|it| (it.time + laps * period, it)));
            }
        }
        let scale = witness.denominator.try_into().unwrap_or(u64::MAX);
        Self {
            witness,
            subject: Subject::new(spec, requirement, scale),
            tick,
            events,
        }
    }

    /// Gives the lines that explain a counterexample, and the diagram if it `draws` one.
    pub fn review(&self, violates: bool, draws: bool) -> (Vec<String>, Option<String>) {
        if !(violates || draws) {
            return (Vec::new(), None);
        }
        let mut watcher = Watcher::new(&self.subject, Options::default());
        let explanation = self.play(&mut watcher, violates);
        let demand = explanation
            .is_none()
            .then(|| self.demand(violates))
            .flatten();
        let lines = match (&explanation, &demand) {
            (Some(explanation), _) => explanation.lines(&self.subject, self),
            (
                None,
                Some(Demand {
                    conjunct, event, ..
                }),
            ) if violates => {
                let (name, place) = (
                    quoted(self.subject.name(*conjunct)),
                    self.event_place(*event),
                );
                vec![format!("{name}: triggered at {place}, and never met")]
            }
            _ => Vec::new(),
        };
        let diagram = draws.then(|| {
            let mut diagram = Diagram::of_events(&watcher, 0, self.caption(violates, &lines), self);
            if let Some(explanation) = &explanation {
                diagram.mark_violation(explanation);
            }
            if let Some(Demand { event, window, .. }) = demand {
                diagram.mark_demand(event, window);
            }
            if let Some(Repeat { from, .. }) = self.witness.repeat {
                diagram.mark_event("loop starts", from);
                diagram.mark_event("loop repeats", self.witness.events.len());
            }
            diagram.svg()
        });
        (lines, diagram)
    }

    fn caption(&self, violates: bool, explanation: &[String]) -> Vec<String> {
        let kind = if violates {
            "A counterexample to"
        } else {
            "A witness of"
        };
        let conjuncts = self.subject.requirement.conjuncts.iter();
        let names: Vec<_> = conjuncts.map(|(name, _)| name.as_str()).collect();
        let unit = self.tick.map(|tick| format!(", in ticks of {tick}"));
        let heading = format!(
            "{kind} {}{}",
            quoted(&names.join(" && ")),
            unit.unwrap_or_default()
        );
        [&[heading], explanation].concat()
    }

    fn event_place(&self, event: usize) -> String {
        format!("event {event} (time {})", self.time(self.events[event].0))
    }

    /// Feeds the monitor two laps, or as many as it takes to see a violation.
    fn play(&self, watcher: &mut Watcher, violates: bool) -> Option<Explanation> {
        let own = self.witness.events.len();
        let two_laps = own + self.witness.repeat.map_or(0, |it| own - it.from);
        let mut first = None;
        for (index, (time, event)) in self.events.iter().enumerate() {
            if index >= two_laps && (first.is_some() || !violates) {
                break;
            }
            let atoms: Vec<_> = self
                .subject
                .automata
                .atoms
                .iter()
                .map(|it| event.atoms.contains(it))
                .collect();
            watcher.step(*time, index as u64, Some(&atoms)).ok()?;
            first = first.or_else(|| watcher.sightings().next());
        }
        if first.is_none() && self.witness.repeat.is_none() {
            watcher.finish().ok()?;
            first = watcher.sightings().next();
        }
        let is_to_scale = Instant::from(self.subject.scale) == self.witness.denominator;
        Some(watcher.explain(&first.filter(|_| violates && is_to_scale)?, self))
    }
}

impl Scale for Playback<'_> {
    fn time(&self, instant: Instant) -> String {
        self.witness.ticks(instant)
    }

    fn length(&self, length: Instant) -> String {
        self.witness.ticks(length)
    }

    fn place(&self, moment: Moment) -> String {
        self.event_place(moment.index as usize)
    }

    fn marks(&self, from: Instant, to: Instant, _: u128) -> Vec<Instant> {
        let times = self.events.iter().map(|&(time, _)| time).chain([to]);
        times.filter(|time| (from..=to).contains(time)).collect()
    }
}
