//! Whether a state can reach an event that meets a target, one event to each call of the solver.
//!
//! This is property-directed reachability (Bradley), run from the state towards the target as in
//! Li, Zhu, Pu and Vardi, "SAT-based explicit LTL reasoning". When a state cannot reach the target
//! in so many events, the solver names the few burdens to blame, a *core*, and that rules out every
//! state that has them. Cores that lead only to each other never reach the target: they are *dead*.

use super::Problem;
use super::encoding::{BurdenId, EncodedEvent, Solution};
use super::solver::{Literal, Solver};
use crate::check::budget::{Meter, Stop};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// After this many burdens in a row that a core cannot do without, it counts as small enough.
const SHRINK_FAILURES: usize = 6;

/// A state: its burdens, ascending.
pub(super) type Burdens = Vec<BurdenId>;

pub(super) fn is_subset(few: &[BurdenId], many: &[BurdenId]) -> bool {
    let mut many = many.iter();
    few.iter()
        .all(|own| many.find(|it| *it >= own) == Some(own))
}

/// What is known of the states that can reach one target. It stays true, so later searches for that
/// target start from it.
pub(super) struct Target {
    /// Holds only of an event that meets the target.
    met: Literal,
    levels: Vec<Level>,
}

/// No state with one of the cores of level `n`, or of a higher one, meets the target in `n + 1` events.
struct Level {
    cores: Vec<Burdens>,
    /// Makes the event meet the target, or lead to a state with none of those cores.
    switch: Literal,
}

impl Target {
    pub fn new(met: Literal) -> Self {
        Self {
            met,
            levels: Vec::new(),
        }
    }

    /// The highest level that rules the state out.
    fn level_of(&self, state: &[BurdenId]) -> Option<usize> {
        let rules_out = |level: &Level| level.cores.iter().any(|it| is_subset(it, state));
        self.levels.iter().rposition(rules_out)
    }
}

/// An event, and the state after it.
pub(super) struct Leg {
    pub event: Solution,
    pub state: Burdens,
}

pub(super) struct Reach<'a> {
    pub solver: Solver<'a>,
    pub event: EncodedEvent,
    before: Vec<Literal>,
    after: Vec<Literal>,
    /// Holds if the trace ends with the event, so that the state after it need not go on.
    ends: Literal,
    dead: Vec<Burdens>,
    /// For each burden, how many cores have had it.
    blame: Vec<u32>,
}

impl<'a> Reach<'a> {
    pub fn new(problem: &Problem, finite: bool, meter: &Meter<'a>) -> Self {
        let (burdens, mut solver) = (&problem.encoding.burdens, Solver::new(meter));
        let before: Vec<_> = burdens.iter().map(|_| solver.variable()).collect();
        let event = problem
            .encoding
            .copy(&before, &mut solver, Solver::variable);
        let after: Vec<_> = burdens.iter().map(|it| event.of(it.after)).collect();
        let ends = if finite {
            !solver.variable()
        } else {
            Literal::FALSE
        };
        for (_, &after) in burdens
            .iter()
            .zip(&after)
            .filter(|(it, _)| it.released.is_some())
        {
            solver.add([!ends, !after]);
        }
        Self {
            solver,
            event,
            before,
            after,
            ends,
            dead: Vec::new(),
            blame: vec![0; burdens.len()],
        }
    }

    /// The target of a finite trace.
    pub fn end(&self) -> Target {
        Target::new(self.ends)
    }

    pub fn is_dead(&self, state: &[BurdenId]) -> bool {
        self.dead.iter().any(|it| is_subset(it, state))
    }

    /// The way from a state to an event that meets the target, through no dead state. If there is
    /// none, the state is dead from now on, so every run must need this target again and again.
    pub fn way(
        &mut self,
        start: &Burdens,
        target: &mut Target,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Vec<Leg>>, Stop> {
        while !self.is_dead(start) {
            let level = target.level_of(start).map_or(0, |it| it + 1);
            if let Some(way) = self.try_level(start, level, target, problem, meter)? {
                return Ok(Some(way));
            }
            self.raise_cores(level, target, problem, meter)?;
        }
        Ok(None)
    }

    /// Finds a way, or else rules the start out at this level.
    fn try_level(
        &mut self,
        start: &Burdens,
        top: usize,
        target: &mut Target,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Vec<Leg>>, Stop> {
        // The states that were reached, each with the one before it. State 0 is the start.
        let mut tree: Vec<(usize, Leg)> = Vec::new();
        let mut queue = BinaryHeap::from([(Reverse(top), 0_usize)]);
        while let Some((Reverse(level), at)) = queue.pop() {
            let state = at.checked_sub(1).map_or(start, |it| &tree[it].1.state);
            meter.work(target.levels.iter().map(|it| 1 + it.cores.len()).sum())?;
            let ruled_out = match target.level_of(state).filter(|&it| it >= level) {
                Some(known) => known,
                None => match self.advance(state, level, target, problem, meter)? {
                    Err(core) => self.learn(core, level, top, target, problem, meter)?,
                    Ok(leg) => {
                        meter.count_state();
                        tree.push((at, leg));
                        if level == 0 || self.solver.holds(target.met) {
                            return Ok(Some(last_branch(tree)));
                        }
                        queue.extend([(Reverse(level), at), (Reverse(level - 1), tree.len())]);
                        continue;
                    }
                },
            };
            // It may still be on a longer way.
            if ruled_out < top {
                queue.push((Reverse(ruled_out + 1), at));
            }
        }
        Ok(None)
    }

    /// An event that meets the target or leads to a state that the level below allows, or else a core.
    fn advance(
        &mut self,
        state: &[BurdenId],
        level: usize,
        target: &Target,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Result<Leg, Burdens>, Stop> {
        let switch = level
            .checked_sub(1)
            .map_or(target.met, |it| target.levels[it].switch);
        if let Some(core) = self.core(state, &[switch], problem, meter)? {
            return Ok(Err(core));
        }
        let held = (0..self.after.len()).filter(|&at| self.solver.holds(self.after[at]));
        Ok(Ok(Leg {
            event: self.event.solution(&self.solver),
            state: held.collect(),
        }))
    }

    /// If no event out of the state meets the assumptions, the burdens to blame.
    fn core(
        &mut self,
        state: &[BurdenId],
        assumptions: &[Literal],
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Burdens>, Stop> {
        // The solver blames the earliest that will do, so the usual culprits go first.
        let mut order = state.to_vec();
        order.sort_by_key(|&it| Reverse(self.blame[it]));
        let burdens = order.iter().map(|&it| self.before[it]);
        let assumptions: Vec<_> = assumptions.iter().copied().chain(burdens).collect();
        while self.solver.solve(&assumptions, meter)? {
            let lemmas = match problem.has_theory() {
                true => problem.lemmas(&self.event.solution(&self.solver)),
                false => Vec::new(),
            };
            if lemmas.is_empty() {
                return Ok(None);
            }
            for lemma in lemmas {
                self.solver.add(lemma.iter().map(|&it| self.event.of(it)));
            }
        }
        let blamed = state
            .iter()
            .filter(|&&it| self.solver.blames(self.before[it]));
        Ok(Some(blamed.copied().collect()))
    }

    /// A core among these burdens, if they are ruled out at the level.
    ///
    /// An event that keeps all the burdens need not count: the state after it is no nearer to the
    /// target, by induction on the number of events.
    fn inductive_core(
        &mut self,
        state: &[BurdenId],
        level: usize,
        target: &Target,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<Option<Burdens>, Stop> {
        let Some(below) = level.checked_sub(1) else {
            return self.core(state, &[target.met], problem, meter);
        };
        let changes = self.solver.switch();
        self.avoid(state, &[!changes, target.met]);
        let core = self.core(
            state,
            &[target.levels[below].switch, changes],
            problem,
            meter,
        );
        self.solver.add([!changes]);
        core
    }

    /// Shrinks a core, and stores it at the highest level up to `top` that it holds at.
    fn learn(
        &mut self,
        mut core: Burdens,
        mut level: usize,
        top: usize,
        target: &mut Target,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<usize, Stop> {
        let (mut candidates, mut failures) = (core.clone(), 0);
        candidates.sort_by_key(|&it| self.blame[it]);
        for burden in candidates {
            let fewer: Burdens = core.iter().copied().filter(|&it| it != burden).collect();
            if fewer.len() < core.len() && failures < SHRINK_FAILURES {
                match self.inductive_core(&fewer, level, target, problem, meter)? {
                    Some(smaller) => (core, failures) = (smaller, 0),
                    None => failures += 1,
                }
            }
        }
        while level < top {
            let Some(same) = self.inductive_core(&core, level + 1, target, problem, meter)? else {
                break;
            };
            (core, level) = (same, level + 1);
        }
        core.iter().for_each(|&it| self.blame[it] += 1);
        self.store(core, level, target);
        Ok(level)
    }

    fn store(&mut self, core: Burdens, level: usize, target: &mut Target) {
        if level == target.levels.len() {
            let (cores, switch) = (Vec::new(), self.solver.switch());
            if let Some(below) = target.levels.last() {
                self.solver.add([!below.switch, switch]);
            }
            target.levels.push(Level { cores, switch });
        }
        for lower in &mut target.levels[..=level] {
            lower.cores.retain(|it| !is_subset(&core, it));
        }
        self.avoid(&core, &[!target.levels[level].switch, target.met]);
        target.levels[level].cores.push(core);
    }

    /// Moves each core up to `top` one level higher if it holds there. If that empties a level,
    /// the cores above it lead only to each other, and so are dead.
    fn raise_cores(
        &mut self,
        top: usize,
        target: &mut Target,
        problem: &Problem,
        meter: &mut Meter<'a>,
    ) -> Result<(), Stop> {
        for level in 0..=top {
            let switch = target.levels[level].switch;
            for core in target.levels[level].cores.clone() {
                if !target.levels[level].cores.contains(&core) {
                    continue;
                }
                if let Some(core) = self.core(&core, &[switch], problem, meter)? {
                    self.store(core, level + 1, target);
                }
            }
            if target.levels[level].cores.is_empty() {
                let dead = target.levels.drain(level..).flat_map(|it| it.cores);
                for core in dead.collect::<Vec<_>>() {
                    self.avoid(&core, &[self.ends]);
                    self.dead.push(core);
                }
                break;
            }
        }
        Ok(())
    }

    /// Unless one of the literals holds, the state after the event lacks one of the burdens.
    fn avoid(&mut self, core: &[BurdenId], unless: &[Literal]) {
        let lacks = core.iter().map(|&it| !self.after[it]);
        self.solver.add(lacks.chain(unless.iter().copied()));
    }
}

/// The legs from the start to the state that was reached last.
fn last_branch(mut tree: Vec<(usize, Leg)>) -> Vec<Leg> {
    let mut legs = Vec::new();
    while let Some((before, leg)) = tree.pop() {
        legs.push(leg);
        tree.truncate(before);
    }
    legs.reverse();
    legs
}
