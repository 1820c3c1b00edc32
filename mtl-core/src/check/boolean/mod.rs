//! Satisfiability with a SAT solver, for formulas that have too many choices at each event.
//!
//! The tableau lists a location's moves one by one, and learns nothing when they fail. Here an
//! event is a set of clauses, an [`Encoding`], and the solver learns from each failure. Two searches
//! use it, and each carries on from where its last quota ran out:
//!
//! | Search | Clocks | Gives |
//! |---|---|---|
//! | [`Unrolling`] | checked on each run | a short witness |
//! | [`Tour`] | ignored | a proof; a witness too, if no operator has an interval |

mod encoding;
mod reach;
mod solver;
mod tour;
mod units;
mod unrolling;

use super::budget::{Meter, Stop};
use super::question::{Answer, Question};
use super::theory::Theory;
use super::witness::{Passage, Sketch};
use super::zone::Constraint;
use super::{Witness, Words};
use crate::table::{AtomId, Automata, Condition};
use encoding::{Encoding, Solution};
use rustc_hash::FxHashMap;
use solver::Literal;
use tour::Tour;
use unrolling::Unrolling;

/// The two searches of one question, which has no model.
pub(crate) struct Searches<'a> {
    problem: Problem,
    unrolling: Option<Unrolling<'a>>,
    tour: Option<Tour<'a>>,
}

impl<'a> Searches<'a> {
    pub fn new(automata: &Automata, roots: &[Condition], words: Words) -> Self {
        Self {
            problem: Problem {
                encoding: Encoding::new(automata, roots),
                theory: Theory::new(automata),
                words,
            },
            unrolling: None,
            tour: None,
        }
    }

    /// Whether some operator has an interval.
    pub fn is_timed(&self) -> bool {
        self.problem.encoding.is_timed()
    }

    /// A witness, unless the runs grow too long for the solver.
    pub fn unroll(
        &mut self,
        question: &Question,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Witness>, Stop> {
        let problem = &self.problem;
        let unrolling = (self.unrolling).get_or_insert_with(|| Unrolling::new(problem, meter));
        let run = unrolling.search(problem, meter)?;
        self.unrolling = None;
        run.map_or(Ok(None), |run| problem.realize(&run, question, meter))
    }

    /// The answer, unless it depends on the clocks.
    pub fn tour(
        &mut self,
        question: &Question,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Answer>, Stop> {
        let problem = &self.problem;
        let tour = self.tour.get_or_insert_with(|| Tour::new(problem, meter));
        let run = tour.search(problem, meter)?;
        self.tour = None;
        Ok(match run {
            Some(_) if problem.encoding.is_timed() => None,
            Some(run) => problem.realize(&run, question, meter)?.map(Answer::Found),
            None => Some(Answer::Empty {
                prefix_possible: true,
            }),
        })
    }
}

struct Problem {
    encoding: Encoding,
    theory: Theory,
    words: Words,
}

/// The events that the solver has chosen. They have no times yet.
struct Run {
    events: Vec<Solution>,
    repeat_from: Option<usize>,
}

impl Run {
    /// The event that comes at a position, counting on through the laps of the loop.
    fn event_at(&self, position: usize) -> usize {
        match self.repeat_from {
            Some(from) if position >= from => from + (position - from) % (self.events.len() - from),
            _ => position,
        }
    }
}

impl Problem {
    fn has_theory(&self) -> bool {
        (self.encoding.atoms.iter()).any(|&(id, _)| !self.theory.is_independent(id))
    }

    /// Clauses that every event meets and this one does not, as its atoms cannot hold together.
    fn lemmas(&self, event: &Solution) -> Vec<Vec<Literal>> {
        let literals: FxHashMap<AtomId, Literal> = self.encoding.atoms.iter().copied().collect();
        let value = |id| literals.get(&id).map(|&it| event.holds(it));
        let clause = |conflict: Vec<(AtomId, bool)>| {
            Vec::from_iter(
                conflict
                    .iter()
                    .map(|(id, truth)| literals[id].negate_if(*truth)),
            )
        };
        self.theory.conflicts(value).map(clause).collect()
    }

    fn guards(&self, event: &Solution) -> impl Iterator<Item = (Literal, Constraint)> {
        let guards = self.encoding.guards.iter().copied();
        guards.filter(|&(literal, _)| event.holds(literal))
    }

    fn passages(&self, run: &Run) -> Vec<Passage> {
        let passage = |event: &Solution| {
            let clocks = (1..).zip(&self.encoding.clocks);
            let sources =
                clocks.map(|(own, it)| if event.holds(it.kept) { own } else { it.source });
            Passage {
                urgent: false,
                before: self.guards(event).map(|(_, guard)| guard).collect(),
                sources: [0].into_iter().chain(sources).collect(),
                after: Vec::new(),
            }
        };
        run.events.iter().map(passage).collect()
    }

    fn realize(
        &self,
        run: &Run,
        question: &Question,
        meter: &mut Meter,
    ) -> Result<Option<Witness>, Stop> {
        let atoms = |event: &Solution| {
            let atoms = self.encoding.atoms.iter();
            atoms
                .map(|&(id, literal)| (id, event.holds(literal)))
                .collect()
        };
        let sketch = Sketch {
            passages: self.passages(run),
            atoms: run.events.iter().map(atoms).collect(),
            repeat_from: run.repeat_from,
            ..Sketch::default()
        };
        // The search cannot find this run again, so no quota may cut this short.
        meter.quota = u64::MAX;
        sketch.realize(question, meter)
    }
}
