//! Witnesses and counterexamples with their explanations, as diagrams, and as logs that `mtl run` reads.

mod columns;
mod demand;
mod logs;

use crate::Options;
use crate::diagram::Diagram;
use crate::explain::{Account, Scale, Sighting, Subject, Watcher};
use crate::log::Instant;
use demand::Demand;
use mtl_core::check::{Event, Repeat, Witness};
use mtl_core::syntax::{Amount, Requirement, Spec};
use mtl_core::table::Atom;
use mtl_core::text::quoted;

/// A loop is unrolled at least this often, and further for long bounds up to this many events.
const MIN_LAPS: u128 = 2;
const MAX_EVENTS: u128 = 20_000;

/// A witness with its loop unrolled, far enough for every bound to run out.
pub struct Playback<'a> {
    witness: &'a Witness,
    subject: Subject,
    tick: Option<Amount>,
    events: Vec<(Instant, &'a Event)>,
}

impl<'a> Playback<'a> {
    /// The `tick` is the unit of its times, if that is known.
    pub fn new(
        witness: &'a Witness,
        spec: &Spec,
        requirement: &Requirement,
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
            // Fillers stand in for the laps of a loop in which nothing happens.
            let laps: Vec<_> = match is_still(lap, period, witness.denominator) {
                true => (1..MIN_LAPS).chain([MIN_LAPS + needed]).collect(),
                false => (1..MIN_LAPS + needed.min(MAX_EVENTS / lap.len() as u128)).collect(),
            };
            for delay in laps.into_iter().map(|it| it.saturating_mul(period)) {
                events.extend(lap.iter().map(|it| (it.time.saturating_add(delay), it)));
            }
        }
        let scale = witness.denominator.try_into().unwrap_or(u64::MAX);
        Self {
            witness,
            subject: Subject::new(spec, requirement.clone(), scale),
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
            .then(|| match violates && self.subject.is_filled {
                true => self.open_demand(&watcher),
                false => self.demand(violates),
            })
            .flatten();
        let lines = match (&explanation, &demand) {
            (Some(explanation), _) => {
                explanation.lines(&quoted(self.subject.name(explanation.conjunct)), self)
            }
            (None, Some(demand)) if violates => {
                let name = quoted(self.subject.name(demand.conjunct));
                let place = self.place(demand.trigger);
                vec![format!("{name}: triggered at {place}, and never met")]
            }
            _ => Vec::new(),
        };
        let diagram = draws.then(|| {
            let mut diagram = Diagram::of_events(&watcher, 0, self.caption(violates, &lines), self);
            if let Some(explanation) = &explanation {
                diagram.mark_violation(explanation);
            }
            if let Some(Demand {
                trigger, window, ..
            }) = demand
            {
                diagram.mark_demand(trigger.time, trigger.line, window);
            }
            if let Some(Repeat { from, .. }) = self.witness.repeat {
                diagram.mark_event("loop starts", from as u64);
                diagram.mark_event("loop repeats", self.witness.events.len() as u64);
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

    /// Feeds the monitor two laps, or as many as it takes to see a violation.
    fn play(&self, watcher: &mut Watcher, violates: bool) -> Option<Account> {
        let own = self.witness.events.len();
        let two_laps = own + self.witness.repeat.map_or(0, |it| own - it.from);
        let mut first = None;
        for (index, (time, event)) in self.events.iter().enumerate() {
            if index >= two_laps && (first.is_some() || !violates) {
                break;
            }
            watcher.step(*time, Some(index as u64), &self.truths(&event.atoms));
            first = first.or_else(|| self.first_sighting(watcher));
            let next = self.events.get(index + 1).map_or(*time, |&(next, _)| next);
            let mut held = &event.atoms[..];
            let fillers = event.fillers().into_iter().flatten();
            for (time, atoms) in (time.saturating_add(1)..next).zip(fillers) {
                if std::mem::replace(&mut held, atoms) != atoms {
                    watcher.step(time, None, &self.truths(atoms));
                    first = first.or_else(|| self.first_sighting(watcher));
                }
            }
        }
        if first.is_none() && self.witness.repeat.is_none() {
            watcher.finish();
            first = self.first_sighting(watcher);
        }
        let is_to_scale = Instant::from(self.subject.scale) == self.witness.denominator;
        Some(watcher.explain(&first.filter(|_| violates && is_to_scale)?, self))
    }

    fn truths(&self, true_atoms: &[Atom<String>]) -> Vec<bool> {
        let atoms = self.subject.automata.atoms.iter();
        atoms.map(|it| true_atoms.contains(it)).collect()
    }

    fn first_sighting(&self, watcher: &mut Watcher) -> Option<Sighting> {
        let mut sightings = Vec::from_iter(watcher.sightings()).into_iter();
        sightings.find(|it| self.is_faithful(it.conjunct))
    }

    /// Whether a monitor's complaint about a conjunct is the witness's too. A model may move
    /// between ticks. The monitor then fills more finely than the witness is filled, so it may
    /// see another next event, or an event in a window that has none.
    fn is_faithful(&self, conjunct: usize) -> bool {
        if !self.subject.is_filled || self.witness.denominator == 1 {
            return true;
        }
        let formula = self.subject.property(conjunct).formula;
        let mut operators = formula.temporals().map(|it| it.operator);
        !operators.any(|it| it.is_adjacent() || it.is_pnueli())
            && self.witness.meets(formula) == Ok(false)
    }
}

/// Whether the loop is one event on a whole tick that is just like the fillers around it.
fn is_still(lap: &[Event], period: u128, tick: u128) -> bool {
    let is_like_fillers = |it: &Event| it.fillers() == Some([&it.atoms[..]; 2]);
    matches!(lap, [only] if is_like_fillers(only) && only.time % tick == 0 && period % tick == 0)
}

impl Scale for Playback<'_> {
    fn time(&self, instant: Instant) -> String {
        self.witness.ticks(instant)
    }

    fn length(&self, length: Instant) -> String {
        self.witness.ticks(length)
    }

    fn line_noun(&self) -> &'static str {
        "event"
    }

    fn marks(&self, from: Instant, to: Instant, _: u128) -> Vec<Instant> {
        let times = self.events.iter().map(|&(time, _)| time).chain([to]);
        times.filter(|time| (from..=to).contains(time)).collect()
    }
}
