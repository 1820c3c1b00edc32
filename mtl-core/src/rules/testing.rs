//! Runs one unit on a trace with known times, through every sequence of choices.

use super::{Attempt, Blocked, EventView, Guard, Instance, InstanceClock, Rule, Turn, Unit};
use super::{Units, Words};
use crate::table::{Automata, Condition, Node};

/// The fewest instances with which the formula's innermost unit accepts a trace, if it can.
///
/// Each event is a time and its true one-letter atoms, with a `?` where the unit is demanded.
pub(super) fn instances_needed(formula: &str, rule: Rule, trace: &[(u64, &str)]) -> Option<usize> {
    let automata = crate::translate(&formula.parse().unwrap());
    let units = Units::new(&automata, &[automata.conjuncts[0].condition], Words::Finite);
    let (_, unit) = units.iter().last().unwrap();
    assert_eq!(unit.rule, rule);
    let run = |choices| {
        let mut replay = Replay {
            automata: &automata,
            trace,
            now: 0,
            choices,
        };
        replay.run(unit).ok()
    };
    (0..1 << 10).filter_map(run).min()
}

/// Clock `n` is the time since event `n - 1`.
struct Replay<'a> {
    automata: &'a Automata,
    trace: &'a [(u64, &'a str)],
    now: usize,
    /// One bit for each choice still to be made.
    choices: u32,
}

impl Replay<'_> {
    fn run(&mut self, unit: &Unit) -> Attempt<usize> {
        let (mut instances, mut most) = (Vec::<Instance>::new(), 0);
        for (now, (_, atoms)) in self.trace.iter().enumerate() {
            self.now = now;
            for guard in instances.iter().filter_map(|&it| unit.invariant(it)) {
                self.require(guard)?;
            }
            let turn = Turn {
                demanded: atoms.contains('?'),
                needed_later: true,
            };
            unit.step(&mut instances, turn, self)?;
            let clocks = instances
                .iter_mut()
                .flat_map(|it| [&mut it.oldest, &mut it.newest]);
            for clock in clocks.filter(|it| **it == InstanceClock::NOW) {
                *clock = InstanceClock(now as u32 + 1);
            }
            most = most.max(instances.len());
        }
        must(!unit.obliges() || instances.is_empty()).map(|()| most)
    }
}

fn must(holds: bool) -> Attempt {
    holds.then_some(()).ok_or(Blocked)
}

impl EventView for Replay<'_> {
    fn choose(&mut self) -> bool {
        let choice = self.choices % 2 == 0;
        self.choices /= 2;
        choice
    }

    fn demand(&mut self, condition: Condition) -> Attempt {
        must(self.attempt(condition)?)
    }

    fn attempt(&mut self, condition: Condition) -> Attempt<bool> {
        let (_, atoms) = self.trace[self.now];
        let value = match self.automata.node(condition) {
            Node::Atom(id) => atoms.contains(&self.automata.atoms[id.index()].name),
            node => node == Node::True,
        };
        Ok(value != condition.negated)
    }

    fn require(&mut self, guard: Guard) -> Attempt {
        must(self.split(guard)?)
    }

    fn split(&mut self, guard: Guard) -> Attempt<bool> {
        let InstanceClock(clock) = guard.clock();
        let start = (clock as usize).checked_sub(1).unwrap_or(self.now);
        let ((now, _), (then, _)) = (self.trace[self.now], self.trace[start]);
        Ok(match guard {
            Guard::Below(_, limit) => now - then + u64::from(limit.open) <= limit.bound,
            Guard::Above(_, limit) => now - then >= limit.bound + u64::from(limit.open),
        })
    }

    fn met(&mut self) {}
}
