//! Turns a run without times into a witness, and replays that.

use super::fold::positions;
use super::layout::{Layout, Style};
use super::timing::{Schedule, Wishes};
use super::{Event, Held, Repeat, Witness, shorten};
use crate::check::budget::{Meter, Stop};
use crate::check::question::{Goal, Question};
use crate::check::theory::Theory;
use crate::check::zone::Constraint;
use crate::check::{Error, Unknown};
use crate::model::{Run, State, Transition};
use crate::reference::{Loop, TraceError};
use crate::syntax::Formula;
use crate::table::AtomId;
use std::ops::Range;
use std::sync::Arc;

/// How many laps a loop may need before it can repeat exactly.
const WARM_UP_LAPS: [usize; 4] = [0, 1, 3, 8];
/// How many laps are shown of a loop that has no period.
const SHOWN_LAPS: usize = 3;
/// The most steps of a run that are replayed on a model.
const MAX_STEPS: u128 = 1 << 24;

/// What one event does with the clocks. They are numbered as in a zone.
#[derive(Clone, Debug)]
pub(crate) struct Passage {
    /// No time may pass before it.
    pub urgent: bool,
    pub before: Vec<Constraint>,
    /// For each clock after it, the clock that it continues, or 0.
    pub sources: Vec<usize>,
    pub after: Vec<Constraint>,
}

/// A run without times. All clocks start at 0, and each list has one entry for each event.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sketch {
    pub passages: Vec<Passage>,
    /// Without a model, the atoms whose values matter.
    pub atoms: Vec<Vec<(AtomId, bool)>>,
    /// With a model, its transitions and their sources.
    pub transitions: Vec<(State, Transition)>,
    pub repeat_from: Option<usize>,
    /// Events that occur two or more times in a row, in order, and outer ones before inner ones.
    pub cycles: Vec<Range<usize>>,
}

impl Sketch {
    /// The witness, replayed. There is none if the loop cannot be given a period, or a cycle a
    /// number of laps.
    pub fn realize(&self, question: &Question, meter: &mut Meter) -> Result<Option<Witness>, Stop> {
        let styles = if self.cycles.is_empty() {
            1
        } else {
            Style::ALL.len()
        };
        let warm_ups = self.repeat_from.map_or(1, |_| WARM_UP_LAPS.len());
        for &style in &Style::ALL[..styles] {
            for &laps in &WARM_UP_LAPS[..warm_ups] {
                let Some(mut layout) = self.layout(laps, style, meter)? else {
                    break;
                };
                // The period has to fit in with those of other groups, and of the fast cycles.
                let has_company = question.is_group || !self.cycles.is_empty();
                let wishes = match has_company && self.repeat_from.is_some() {
                    true => layout.round_wishes(self, meter)?,
                    false => Wishes::default(),
                };
                if let Some(times) = self.times(&mut layout, wishes, meter)? {
                    return self.confirmed(question, layout, times, meter).map(Some);
                }
            }
        }
        let needs_luck = self.repeat_from.is_some() || !self.cycles.is_empty();
        needs_luck.then_some(None).ok_or_else(no_times)
    }

    /// The first laps of a loop that has no period. Only the model can judge those.
    pub fn first_laps(&self, question: &Question, meter: &mut Meter) -> Result<Witness, Stop> {
        let layout = self.layout(SHOWN_LAPS - 1, Style::ALL[0], meter)?;
        let mut layout = layout.ok_or_else(no_times)?;
        layout.repeat_from = None;
        let times = self.times(&mut layout, Wishes::default(), meter)?;
        let mut witness = self.witness(question, &layout, times.ok_or_else(no_times)?, meter)?;
        witness.repeat = self.repeat_from.map(|from| Repeat { from, period: None });
        self.replay_on_model(question, &layout.order, &witness, meter)?;
        Ok(witness)
    }

    /// The events, with this many laps of the loop before it counts as repeating.
    fn layout(&self, laps: usize, style: Style, meter: &mut Meter) -> Result<Option<Layout>, Stop> {
        let end = self.passages.len();
        let from = self.repeat_from.unwrap_or(end);
        let stem = Layout::new(self, 0..from, &self.cycles, style, meter)?;
        let lap = Layout::new(self, from..end, &self.cycles, style, meter)?;
        Ok(stem.zip(lap).map(|(mut layout, lap)| {
            (0..laps).for_each(|_| layout.append(&lap));
            layout.repeat_from = self.repeat_from.map(|_| layout.order.len());
            layout.append(&lap);
            layout
        }))
    }

    /// Prefers whole ticks, and then events that do not share one.
    fn times(
        &self,
        layout: &mut Layout,
        wishes: Wishes,
        meter: &mut Meter,
    ) -> Result<Option<Schedule>, Stop> {
        let Some(plain) = layout.schedule(self, wishes, meter)? else {
            return Ok(None);
        };
        let mut spaced = layout.clone();
        let times = spaced.schedule(self, Wishes { gap: 1, ..wishes }, meter)?;
        let Some(times) = times.filter(|it| it.denominator <= plain.denominator) else {
            return Ok(Some(plain));
        };
        *layout = spaced;
        Ok(Some(times))
    }

    fn confirmed(
        &self,
        question: &Question,
        layout: Layout,
        mut times: Schedule,
        meter: &Meter,
    ) -> Result<Witness, Stop> {
        // The search has found its run, so from here on no quota applies.
        let meter = &mut meter.sibling();
        let (layout, folds) = layout.fold(&mut times);
        let mut witness = self.witness(question, &layout, times, meter)?;
        witness.folds = folds;
        self.replay_on_model(question, &layout.order, &witness, meter)?;
        witness.spell_out_short_loop();
        if let Some(formula) = &question.formula {
            replay_on_formula(formula, &witness, meter)?;
            // A model's run keeps all its steps.
            if question.network.is_none() {
                shorten::shorten(&mut witness, formula, meter);
            }
        }
        Ok(witness)
    }

    fn witness(
        &self,
        question: &Question,
        layout: &Layout,
        schedule: Schedule,
        meter: &mut Meter,
    ) -> Result<Witness, Stop> {
        let theory = Theory::new(question.automata);
        let mut events = Vec::new();
        for (&at, time) in layout.order.iter().zip(schedule.times) {
            meter.work(20 + question.automata.atoms.len())?;
            events.push(self.event(question, &theory, at, time));
        }
        let period = Some(schedule.period);
        Ok(Witness {
            events,
            denominator: schedule.denominator,
            repeat: layout.repeat_from.map(|from| Repeat { from, period }),
            folds: Vec::new(),
        })
    }

    fn event(&self, question: &Question, theory: &Theory, at: usize, time: u128) -> Event {
        let (atoms, mut event) = (&question.automata.atoms, Event::at(time));
        let holding = |holds: &dyn Fn(usize) -> bool| {
            Vec::from_iter(
                (0..atoms.len())
                    .filter(|&id| holds(id))
                    .map(|id| atoms[id].clone()),
            )
        };
        let Some(network) = question.network else {
            let mut truths = vec![None; atoms.len()];
            (self.atoms[at].iter()).for_each(|&(id, holds)| truths[id.index()] = Some(holds));
            event.set_values(theory.complete(&mut truths));
            event.atoms = holding(&|id| truths[id] == Some(true));
            return event;
        };
        let true_at = |it: &Transition| holding(&|id| question.propositions[id].holds(it));
        let (source, transition) = &self.transitions[at];
        event.atoms = true_at(transition);
        event.step = Some(network.describe(source, transition));
        if let (true, Ok(target)) = (question.automata.signals.is_filled(), &transition.target) {
            let first = network.idle(target);
            let later = network.idle(first.target.as_ref().unwrap_or(target));
            event.held = Some(Arc::new(Held {
                first: true_at(&first),
                later: true_at(&later),
                is_news: true,
            }));
        }
        event
    }

    fn replay_on_model(
        &self,
        question: &Question,
        order: &[usize],
        witness: &Witness,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Some(network) = question.network else {
            return Ok(());
        };
        let count = witness.length();
        if count > MAX_STEPS {
            let cause = format!("its {count} steps are too many to replay on the model");
            return Err(Stop::Unknown(Unknown::Unconfirmed(cause)));
        }
        meter.work(50 * count as usize)?;
        let step = |(at, delay): (usize, u128)| {
            let (_, transition) = &self.transitions[order[at]];
            (witness.events[at].time + delay, transition)
        };
        let repeat = |Repeat { from, period }| {
            let from = witness.unfolded_index(from) as usize;
            period.map(|period| Loop { from, period })
        };
        let run = Run {
            start: &self.transitions[0].0,
            steps: positions(order.len(), &witness.folds).map(step).collect(),
            denominator: witness.denominator,
            repeat: witness.repeat.and_then(repeat),
        };
        (network.replay(&run)).map_err(|it| Error::Replay(it.to_string()))?;
        let whole =
            question.goal != Goal::Prefix && run.repeat.is_some() == witness.repeat.is_some();
        match whole && !network.accepts(&run) {
            true => Err(Error::Replay("the model does not accept it".into()).into()),
            false => Ok(()),
        }
    }
}

fn replay_on_formula(formula: &Formula, witness: &Witness, meter: &mut Meter) -> Result<(), Stop> {
    let cause = match witness.meets_in_time(formula, meter)? {
        Ok(true) => return Ok(()),
        Ok(false) => format!("the formula disagrees on\n{witness}"),
        Err(cause @ TraceError::TooLong(_)) => {
            return Err(Stop::Unknown(Unknown::Unconfirmed(cause.to_string())));
        }
        Err(cause) => cause.to_string(),
    };
    Err(Error::Replay(cause).into())
}

fn no_times() -> Stop {
    Error::Replay("its guards cannot all be met".into()).into()
}
