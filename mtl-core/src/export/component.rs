//! One unit as a plain timed automaton, made by running the checker's instance rules once for each
//! sequence of choices.
//!
//! The rules number clocks by age, and so rename them at each event. A plain automaton cannot, so
//! a location also says which of its clocks each instance has.

use super::net::{Net, check_constant};
use super::{Error, Source};
use crate::check::tableau::Choices;
use crate::model::{ClockId, Constraint};
use crate::rules::{
    Attempt, Blocked, EventView, Guard, Instance, InstanceClock, Turn, Unit, UnitId,
};
use crate::table::{Automata, Condition};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// The most instances of one unit.
const MAX_INSTANCES: u64 = 1000;

/// Refuses a unit that cannot be unrolled.
pub(super) fn check_bounds(unit: &Unit, automata: &Automata) -> Result<(), Error> {
    check_constant(unit.interval.high.unwrap_or(unit.interval.low).bound)?;
    let subformula = || automata.text_of(&[unit.condition]);
    match unit.bound {
        Some(..=MAX_INSTANCES) => Ok(()),
        Some(instances) => Err(Error::TooManyInstances {
            subformula: subformula(),
            instances,
            limit: MAX_INSTANCES,
        }),
        None => Err(Error::Unbounded {
            subformula: subformula(),
        }),
    }
}

/// A location, numbered in the order in which they are met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct HoldingId(pub u32);

impl HoldingId {
    /// No instance.
    pub const EMPTY: Self = Self(0);
}

/// What a unit holds between two events.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Holding {
    /// The stage of each instance, and how many clocks it has.
    instances: Vec<(u32, u8)>,
    /// For each clock of the rules, its position among the component's clocks.
    seats: Vec<usize>,
}

impl Holding {
    fn instances(&self) -> Vec<Instance> {
        let mut count = 0;
        let instance = |&(stage, clocks): &(u32, u8)| {
            let oldest = InstanceClock(count + 1);
            count += u32::from(clocks);
            Instance {
                stage,
                clocks,
                oldest,
                newest: InstanceClock(count),
            }
        };
        self.instances.iter().map(instance).collect()
    }
}

/// One way to read an event.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    /// What must hold at the event.
    pub demands: Vec<Condition>,
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
    /// Whether it leaves the unit with obligations and meets none.
    pub postpones: bool,
    pub target: HoldingId,
}

pub(super) struct Component<'a> {
    source: &'a Source<'a>,
    pub unit: &'a Unit,
    /// Tells it from the other components, in names.
    pub number: u32,
    holdings: IndexSet<Holding, FxBuildHasher>,
    clocks: Vec<ClockId>,
    steps: FxHashMap<(HoldingId, bool, bool), Rc<[Step]>>,
}

impl<'a> Component<'a> {
    pub fn new(source: &'a Source<'a>, id: UnitId) -> Self {
        Self {
            source,
            unit: &source.units[id],
            number: id.0 + 1,
            holdings: IndexSet::from_iter([Holding::default()]),
            clocks: Vec::new(),
            steps: FxHashMap::default(),
        }
    }

    pub fn text(&self) -> String {
        self.source.automata.text_of(&[self.unit.condition])
    }

    /// How many locations have been met.
    pub fn len(&self) -> usize {
        self.holdings.len()
    }

    pub fn instance_count(&self, id: HoldingId) -> usize {
        self.holdings[id.0 as usize].instances.len()
    }

    /// Whether an infinite run must not postpone for ever. With a deadline, time sees to that.
    pub fn needs_fairness(&self) -> bool {
        self.unit.obliges() && self.unit.interval.high.is_none()
    }

    pub fn invariant(&self, id: HoldingId) -> Vec<Constraint> {
        let holding = &self.holdings[id.0 as usize];
        let guards = self.invariant_guards(holding).into_iter();
        guards.map(|it| self.constraint(holding, it)).collect()
    }

    pub fn steps(
        &mut self,
        from: HoldingId,
        turn: Turn,
        net: &mut Net,
    ) -> Result<Rc<[Step]>, Error> {
        let key = (from, turn.demanded, turn.needed_later);
        if let Some(known) = self.steps.get(&key) {
            return Ok(known.clone());
        }
        let holding = self.holdings[from.0 as usize].clone();
        let invariant = self.invariant_guards(&holding);
        let mut steps = IndexSet::<_, FxBuildHasher>::default();
        let mut choices = Choices::default();
        while !choices.is_exhausted() {
            (net.allowance).spend(40 + 8 * holding.instances.len() + choices.depth())?;
            let mut event = Recording {
                source: self.source,
                choices: &mut choices,
                invariant: &invariant,
                demands: Vec::new(),
                guards: Vec::new(),
                met: false,
            };
            let mut instances = holding.instances();
            if self.unit.step(&mut instances, turn, &mut event).is_ok() {
                steps.insert(self.step(&holding, &instances, event, net));
                net.allowance.admit(steps.len())?;
            }
            choices.backtrack(choices.depth());
        }
        let steps: Rc<[Step]> = steps.into_iter().collect();
        self.steps.insert(key, steps.clone());
        Ok(steps)
    }

    fn step(
        &mut self,
        from: &Holding,
        after: &[Instance],
        event: Recording,
        net: &mut Net,
    ) -> Step {
        let (seats, fresh) = self.seats(from, after);
        while self.clocks.len() <= seats.iter().copied().max().unwrap_or(0) && !seats.is_empty() {
            let name = format!("x{}_{}", self.number, self.clocks.len() + 1);
            self.clocks.push(net.add_clock(&name));
        }
        let instances = after.iter().map(|it| (it.stage, it.clocks)).collect();
        let (target, _) = self.holdings.insert_full(Holding { instances, seats });
        let guard = event.guards.iter().map(|&it| self.constraint(from, it));
        Step {
            guard: guard.collect(),
            demands: event.demands,
            resets: fresh.into_iter().map(|it| self.clocks[it]).collect(),
            postpones: self.unit.obliges() && !after.is_empty() && !event.met,
            target: HoldingId(target as u32),
        }
    }

    /// The seats after a step, and those among them whose clocks start now.
    ///
    /// A new clock takes the next free seat around a ring. Instances mostly leave in the order in
    /// which they came, so only rotations arise, and not all permutations.
    fn seats(&self, from: &Holding, after: &[Instance]) -> (Vec<usize>, Vec<usize>) {
        let clocks = |it: &Instance| [it.oldest, it.newest].into_iter().take(it.clocks.into());
        let seat = |clock: InstanceClock| Some(from.seats[clock.0.checked_sub(1)? as usize]);
        let kept: Vec<Option<usize>> = after.iter().flat_map(clocks).map(seat).collect();
        let width = after.iter().map(|it| usize::from(it.clocks)).max();
        let ring = width.unwrap_or(0) * self.unit.bound.unwrap_or(0) as usize;
        let (mut seats, mut fresh) = (Vec::new(), Vec::new());
        for &old in &kept {
            let start = seats.last().map_or(0, |it| it + 1);
            let is_free = |it: &usize| !kept.contains(&Some(*it)) && !fresh.contains(it);
            let seat = old.or_else(|| (start..ring).chain(0..start).find(is_free));
            let seat = seat.expect("the ring has a seat for each clock");
            fresh.extend(old.is_none().then_some(seat));
            seats.push(seat);
        }
        (seats, fresh)
    }

    fn invariant_guards(&self, holding: &Holding) -> Vec<Guard> {
        let instances = holding.instances().into_iter();
        instances.filter_map(|it| self.unit.invariant(it)).collect()
    }

    fn constraint(&self, holding: &Holding, guard: Guard) -> Constraint {
        let (Guard::Below(clock, limit) | Guard::Above(clock, limit)) = guard;
        Constraint {
            clock: self.clocks[holding.seats[clock.0 as usize - 1]],
            upper: matches!(guard, Guard::Below(..)),
            constant: limit.bound as u32,
            strict: limit.open,
        }
    }
}

/// Notes what one sequence of choices asks of an event.
struct Recording<'a> {
    source: &'a Source<'a>,
    choices: &'a mut Choices,
    invariant: &'a [Guard],
    demands: Vec<Condition>,
    guards: Vec<Guard>,
    met: bool,
}

impl Recording<'_> {
    fn value(&self, condition: Condition) -> Option<bool> {
        let holds = |it| it == Condition::TRUE || self.demands.contains(&it);
        (holds(condition) || holds(!condition)).then(|| holds(condition))
    }

    /// Whether the guard is known to hold.
    fn implies(&self, guard: Guard) -> bool {
        let known = self.invariant.iter().chain(&self.guards);
        let mut known = known.filter(|it| it.clock() == guard.clock());
        match guard {
            _ if guard.clock() == InstanceClock::NOW => guard.holds_at_zero(),
            Guard::Above(..) if guard.holds_at_zero() => true,
            Guard::Above(_, wanted) => known.any(|it| {
                matches!(it, Guard::Above(_, it) if (it.bound, it.open) >= (wanted.bound, wanted.open))
            }),
            Guard::Below(_, wanted) => known.any(|it| {
                matches!(it, Guard::Below(_, it) if (it.bound, !it.open) <= (wanted.bound, !wanted.open))
            }),
        }
    }
}

impl EventView for Recording<'_> {
    fn choose(&mut self) -> bool {
        self.choices.choose()
    }

    fn demand(&mut self, condition: Condition) -> Attempt {
        match self.value(condition) {
            Some(true) => {}
            Some(false) => return Err(Blocked),
            None => self.demands.push(condition),
        }
        Ok(())
    }

    fn attempt(&mut self, condition: Condition) -> Attempt<bool> {
        if let Some(known) = self.value(condition) {
            return Ok(known);
        }
        let taken = self.choose();
        // Where a proposition holds it is free, and the first branch covers that.
        if taken || !self.source.is_temporal(condition) {
            self.demands.push(condition.negate_if(!taken));
        }
        Ok(taken)
    }

    fn require(&mut self, guard: Guard) -> Attempt {
        if self.implies(!guard) {
            return Err(Blocked);
        }
        if !self.implies(guard) {
            self.guards.push(guard);
        }
        Ok(())
    }

    fn split(&mut self, guard: Guard) -> Attempt<bool> {
        let holds = self.choose();
        self.require(if holds { guard } else { !guard })?;
        Ok(holds)
    }

    fn met(&mut self) {
        self.met = true;
    }
}
