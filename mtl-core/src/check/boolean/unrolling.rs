//! Looks for a short witness by giving the solver a whole run at once, of growing length (bounded
//! model checking, after Biere, Heljanko, Junttila, Latvala and Schuppan).
//!
//! The solver knows nothing of time. When the guards of its run cannot all be met, it is told
//! which of them clash, and tries again.

use super::encoding::{EncodedEvent, Solution};
use super::solver::{Literal, Solver};
use super::{Problem, Run};
use crate::check::Words;
use crate::check::budget::{Meter, Stop};
use crate::check::witness::{GuardUse, clash};

/// The solver is given no more events once it has this many variables.
const MAX_VARIABLES: usize = 1 << 20;

pub(super) struct Unrolling<'a> {
    solver: Solver<'a>,
    events: Vec<EncodedEvent>,
    /// The burdens after the last event.
    state: Vec<Literal>,
    /// The clauses that the theory has given, which hold at every event.
    lemmas: Vec<Vec<Literal>>,
    lasso: Option<Lasso>,
    /// Turns on the clauses that end the run after the events so far.
    ending: Literal,
}

/// The variables that choose a loop.
struct Lasso {
    /// For each event, whether it lies in the loop.
    inside: Vec<Literal>,
    /// Burdens that the loop's first event copes with.
    entry: Vec<Literal>,
    /// For each debt, whether the loop owes it, and whether its events so far pay it.
    owed: Vec<Literal>,
    paid: Vec<Literal>,
}

impl<'a> Unrolling<'a> {
    pub(super) fn new(problem: &Problem, meter: &Meter<'a>) -> Self {
        let (encoding, mut solver) = (&problem.encoding, Solver::new(meter));
        let lasso = (problem.words == Words::Infinite).then(|| Lasso {
            inside: Vec::new(),
            entry: encoding
                .burdens
                .iter()
                .map(|_| solver.sticky_variable())
                .collect(),
            owed: encoding.debts.iter().map(|_| solver.variable()).collect(),
            paid: vec![Literal::FALSE; encoding.debts.len()],
        });
        let initial = encoding
            .burdens
            .iter()
            .map(|it| Literal::FALSE.negate_if(it.initial));
        Self {
            events: Vec::new(),
            state: initial.collect(),
            lemmas: Vec::new(),
            lasso,
            ending: solver.switch(),
            solver,
        }
    }

    /// Goes on until it has a run whose guards can be met, or grows too long, or the meter stops it.
    pub(super) fn search(
        &mut self,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Run>, Stop> {
        while self.solver.variable_count() < MAX_VARIABLES {
            // Also after a stop, which may have come at a length that is hard to refute.
            self.lengthen(problem, meter)?;
            while self.solver.solve(&[self.ending], meter)? {
                let run = self.run();
                meter.work(run.events.len() * problem.encoding.size() / 20)?;
                if !self.learn_from_theory(problem, &run.events)
                    && !self.learn_from_clocks(problem, &run, meter)?
                {
                    return Ok(Some(run));
                }
            }
        }
        Ok(None)
    }

    /// A lasso is also a longer lasso, so its length can grow by leaps and miss none.
    fn lengthen(&mut self, problem: &Problem, meter: &mut Meter) -> Result<(), Stop> {
        let leap = self.lasso.as_ref().map_or(0, |_| self.events.len() / 2);
        for _ in 0..leap.max(1) {
            meter.work(problem.encoding.size())?;
            self.add_event(problem);
        }
        let solver = &mut self.solver;
        solver.add([!self.ending]);
        self.ending = solver.switch();
        let off = !self.ending;
        let Some(lasso) = &self.lasso else {
            for (burden, &after) in problem.encoding.burdens.iter().zip(&self.state) {
                if burden.released.is_some() {
                    solver.add([off, !after]);
                }
            }
            return Ok(());
        };
        solver.add(lasso.inside.last().copied().into_iter().chain([off]));
        // The loop may come back with fewer burdens than it started with.
        for (&after, &entry) in self.state.iter().zip(&lasso.entry) {
            solver.add([off, !after, entry]);
        }
        for (&owed, &paid) in lasso.owed.iter().zip(&lasso.paid) {
            solver.add([off, !owed, paid]);
        }
        Ok(())
    }

    fn add_event(&mut self, problem: &Problem) {
        let (encoding, solver) = (&problem.encoding, &mut self.solver);
        // A needless guard may clash, so with clocks each try starts from none.
        let variable = match encoding.is_timed() {
            true => Solver::variable,
            false => Solver::sticky_variable,
        };
        let event = encoding.copy(&self.state, solver, variable);
        for lemma in &self.lemmas {
            solver.add(lemma.iter().map(|&it| event.of(it)));
        }
        if let Some(lasso) = &mut self.lasso {
            let was_inside = lasso.inside.last().copied().unwrap_or(Literal::FALSE);
            let inside = variable(solver);
            lasso.inside.push(inside);
            solver.add([!was_inside, inside]);
            for (&entry, &before) in lasso.entry.iter().zip(&self.state) {
                solver.add([was_inside, !inside, !entry, before]);
            }
            for ((debt, &owed), paid) in encoding.debts.iter().zip(&lasso.owed).zip(&mut lasso.paid)
            {
                let earlier = std::mem::replace(paid, variable(solver));
                solver.add([!inside, !event.of(debt.owed), owed]);
                solver.add([!*paid, earlier, inside]);
                solver.add([!*paid, earlier, event.of(debt.paid)]);
            }
        }
        self.state = encoding
            .burdens
            .iter()
            .map(|it| event.of(it.after))
            .collect();
        self.events.push(event);
    }

    fn run(&self) -> Run {
        let start = |it: &Lasso| it.inside.iter().position(|&it| self.solver.holds(it));
        Run {
            events: (self.events.iter().map(|it| it.solution(&self.solver))).collect(),
            repeat_from: self.lasso.as_ref().and_then(start),
        }
    }

    /// Whether some event has atoms that cannot hold together.
    fn learn_from_theory(&mut self, problem: &Problem, events: &[Solution]) -> bool {
        let mut lemmas: Vec<_> = events.iter().flat_map(|it| problem.lemmas(it)).collect();
        lemmas.sort();
        lemmas.dedup();
        for (lemma, event) in lemmas
            .iter()
            .flat_map(|it| self.events.iter().map(move |e| (it, e)))
        {
            self.solver.add(lemma.iter().map(|&it| event.of(it)));
        }
        self.lemmas.extend_from_slice(&lemmas);
        !lemmas.is_empty()
    }

    /// Whether the run's guards clash.
    fn learn_from_clocks(
        &mut self,
        problem: &Problem,
        run: &Run,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let Some(clash) = clash(&problem.passages(run), run.repeat_from, meter)? else {
            return Ok(false);
        };
        let mut causes = Vec::new();
        for &guard in &clash.guards {
            causes.extend(causes_of(guard, problem, run));
        }
        let Some((lasso, from)) =
            (self.lasso.as_ref().zip(run.repeat_from)).filter(|_| clash.wraps)
        else {
            self.forbid_anywhere(&causes);
            return Ok(true);
        };
        let causes = causes.iter().map(|&(at, it)| !self.events[at].of(it));
        let earlier_start = from.checked_sub(1).map(|at| lasso.inside[at]);
        let other_loop = [!self.ending, !lasso.inside[from]]
            .into_iter()
            .chain(earlier_start);
        self.solver.add(causes.chain(other_loop));
        Ok(true)
    }

    /// Guards that clash at these events also clash some events earlier or later.
    fn forbid_anywhere(&mut self, causes: &[(usize, Literal)]) {
        let events = causes.iter().map(|&(at, _)| at);
        let (first, last) = (events.clone().min().unwrap_or(0), events.max().unwrap_or(0));
        for start in 0..self.events.len() - (last - first) {
            let moved = |&(at, it): &(usize, Literal)| !self.events[start + at - first].of(it);
            self.solver.add(causes.iter().map(moved));
        }
    }
}

/// The literals, each with its event, that make a guard bound the time since an earlier event.
///
/// Keeping a clock never makes it smaller. So an upper bound rests only on the events that kept
/// its clock, and a lower bound only on those that did not.
fn causes_of(used: GuardUse, problem: &Problem, run: &Run) -> Vec<(usize, Literal)> {
    let event = run.event_at(used.event);
    let mut guards = problem.guards(&run.events[event]);
    let (literal, guard) = guards.nth(used.guard).expect("the passage has this guard");
    let (mut causes, mut clock) = (vec![(event, literal)], guard.plus.max(guard.minus));
    for earlier in (0..used.event).rev().map(|it| run.event_at(it)) {
        let Some(own) = clock.checked_sub(1).map(|at| &problem.encoding.clocks[at]) else {
            break;
        };
        let kept = run.events[earlier].holds(own.kept);
        if kept == (guard.minus == 0) {
            causes.push((earlier, own.kept.negate_if(!kept)));
        }
        if !kept {
            clock = own.source;
        }
    }
    // A clock that has run since the start is small only there, so this clash must not be moved.
    if clock > 0 && guard.minus > 0 {
        causes.push((0, problem.encoding.burdens[0].before));
    }
    causes
}
