//! Turns a run without times into a witness, and replays that.

use super::timing::{Schedule, Wishes, schedule};
use super::{Event, Repeat, Witness, shorten};
use crate::check::budget::{Meter, Stop};
use crate::check::question::{Goal, Question};
use crate::check::tableau::Variable;
use crate::check::zone::Constraint;
use crate::check::{Error, Unknown};
use crate::model::{Run, State, Transition};
use crate::reference::{self, TraceError};
use crate::syntax::Formula;
use crate::table::AtomId;

/// How many laps a loop may need before it can repeat exactly.
const WARM_UP_LAPS: [usize; 4] = [0, 1, 3, 8];
/// How many laps are shown of a loop that has no period.
const SHOWN_LAPS: usize = 3;
/// A part prefers a period with which no past operator looks back more laps than this. Another
/// part may have to wait that long, and merging spells out the laps in between.
const MERGED_LAPS: u64 = 1 << 8;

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
}

impl Sketch {
    /// The witness, replayed. There is none if the loop cannot be given a period.
    pub fn realize(&self, question: &Question, meter: &mut Meter) -> Result<Option<Witness>, Stop> {
        let formula = question.formula.as_ref();
        let floor = formula.map_or(question.reach / MERGED_LAPS, |_| 0);
        let mut floors = vec![floor, 0];
        floors.dedup();
        for period_above in floors {
            let wishes = Wishes {
                period_above,
                // A part's period has to fit in with those of the others.
                round_period: formula.is_none(),
                ..Wishes::default()
            };
            for laps in WARM_UP_LAPS {
                let order = self.unrolled(laps);
                let from = self
                    .repeat_from
                    .map(|from| from + order.len() - self.passages.len());
                if let Some(times) = self.times(&order, from, wishes, meter)? {
                    let period = Some(times.period);
                    let repeat = from.map(|from| Repeat { from, period });
                    let mut witness = self.witness(question, &order, times, repeat);
                    self.replay_on_model(question, &order, &witness)?;
                    if let Some(formula) = formula {
                        replay_on_formula(formula, &witness)?;
                        // A model's run keeps all its steps.
                        if question.network.is_none() {
                            shorten::shorten(&mut witness, formula);
                        }
                    }
                    return Ok(Some(witness));
                }
            }
        }
        self.repeat_from.map(|_| None).ok_or_else(no_times)
    }

    /// The first laps of a loop that has no period. Only the model can judge those.
    pub fn first_laps(&self, question: &Question, meter: &mut Meter) -> Result<Witness, Stop> {
        let order = self.unrolled(SHOWN_LAPS - 1);
        let times = self
            .times(&order, None, Wishes::default(), meter)?
            .ok_or_else(no_times)?;
        let repeat = self.repeat_from.map(|from| Repeat { from, period: None });
        let witness = self.witness(question, &order, times, repeat);
        self.replay_on_model(question, &order, &witness)?;
        Ok(witness)
    }

    /// The events, with the loop this many times more.
    fn unrolled(&self, laps: usize) -> Vec<usize> {
        let end = self.passages.len();
        let again = std::iter::repeat_n(self.repeat_from.unwrap_or(end)..end, laps);
        (0..end).chain(again.flatten()).collect()
    }

    /// Prefers whole ticks, and then events that do not share one.
    fn times(
        &self,
        order: &[usize],
        repeat_from: Option<usize>,
        wishes: Wishes,
        meter: &mut Meter,
    ) -> Result<Option<Schedule>, Stop> {
        let passages: Vec<_> = order.iter().map(|&at| &self.passages[at]).collect();
        let mut with_gap = |gap| schedule(&passages, repeat_from, Wishes { gap, ..wishes }, meter);
        let Some(plain) = with_gap(0)? else {
            return Ok(None);
        };
        let spaced = with_gap(1)?.filter(|it| it.denominator <= plain.denominator);
        Ok(spaced.or(Some(plain)))
    }

    fn witness(
        &self,
        question: &Question,
        order: &[usize],
        schedule: Schedule,
        repeat: Option<Repeat>,
    ) -> Witness {
        let variables = Variable::all(&question.automata.atoms);
        let event = |(&at, time)| self.event(question, &variables, at, time);
        Witness {
            events: order.iter().zip(schedule.times).map(event).collect(),
            denominator: schedule.denominator,
            repeat,
        }
    }

    fn event(&self, question: &Question, variables: &[Variable], at: usize, time: u128) -> Event {
        let atoms = &question.automata.atoms;
        let mut truths = vec![None; atoms.len()];
        let (mut values, mut step) = (Vec::new(), None);
        if let Some(network) = question.network {
            let (source, transition) = &self.transitions[at];
            let meanings = question.propositions.iter();
            truths = meanings.map(|it| Some(it.holds(transition))).collect();
            step = Some(network.describe(source, transition));
        } else {
            (self.atoms[at].iter()).for_each(|&(id, holds)| truths[id.index()] = Some(holds));
            for variable in variables {
                let cell = variable.cell(|id| truths[id.index()]);
                let cell = cell.expect("a move's comparisons agree");
                (variable.truths(cell)).for_each(|(id, holds)| truths[id.index()] = Some(holds));
                values.extend(variable.sample(cell).map(|it| (variable.name.clone(), it)));
            }
        }
        let holding = atoms.iter().zip(truths).filter(|(_, it)| *it == Some(true));
        Event {
            time,
            atoms: holding.map(|(atom, _)| atom.clone()).collect(),
            values,
            step,
        }
    }

    fn replay_on_model(
        &self,
        question: &Question,
        order: &[usize],
        witness: &Witness,
    ) -> Result<(), Error> {
        let Some(network) = question.network else {
            return Ok(());
        };
        let step = |(event, &at): (&Event, &usize)| (event.time, &self.transitions[at].1);
        let run = Run {
            start: &self.transitions[0].0,
            steps: witness.events.iter().zip(order).map(step).collect(),
            denominator: witness.denominator,
            repeat: witness.trace().repeat,
        };
        (network.replay(&run)).map_err(|it| Error::Replay(it.to_string()))?;
        let whole =
            question.goal != Goal::Prefix && run.repeat.is_some() == witness.repeat.is_some();
        match whole && !network.accepts(&run) {
            true => Err(Error::Replay("the model does not accept it".into())),
            false => Ok(()),
        }
    }
}

fn replay_on_formula(formula: &Formula, witness: &Witness) -> Result<(), Stop> {
    let cause = match reference::holds(formula, &witness.trace()) {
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
