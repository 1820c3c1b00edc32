//! The instance rules: how the instances of one component start, merge and end.
//!
//! A [`Unit`] is a component in one polarity. When a parent *demands* it at an event, it makes
//! sure that the demand is true, by demanding operands and by guarding clocks. The rules talk to
//! an [`EventView`] and know nothing of zones. They keep two promises:
//!
//! - *Sound*: in an accepting run, every demand is true of the trace.
//! - *Complete*: for a trace and true demands, some sequence of choices makes only true demands.
//!
//! Take `F[<=5] ack`, demanded at times 0 and 3. Each demand starts an *instance*, here an
//! obligation to see an `ack` in time. An `ack` that meets the first meets the second too, so the
//! rule keeps only the first, and the checker needs one clock however many demands there are.
//! Every [`Rule`] is an argument of this kind, and its module gives it.
//!
//! The checker and the export both run these rules. A monitor has its own: it knows each event's
//! time and values and cannot branch, whereas these rules guess, and leave the times open.

mod batches;
mod cap;
mod guard;
mod guesses;
mod plan;
mod stages;
#[cfg(test)]
mod testing;
mod windows;

pub(crate) use cap::{Approximation, Cap, Trimmed};
pub(crate) use guard::{ClockBounds, Guard, InstanceClock};
pub use plan::Words;
pub(crate) use plan::{UnitId, Units};

use crate::syntax::Operator;
use crate::table::{Condition, Direction, Interval, Limit};
use std::fmt;

/// The choices made so far contradict each other, or the event.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocked;

/// Whether the choices made so far can go on.
pub(crate) type Attempt<T = ()> = Result<T, Blocked>;

/// One event, as the rules see it. Its implementation runs them once for each sequence of choices.
pub(crate) trait EventView {
    /// Branches. The caller puts the more promising branch under `true`.
    fn choose(&mut self) -> bool;

    /// Branches on whether to take a step, which will demand this condition.
    fn volunteers(&mut self, _step: Condition) -> bool {
        self.choose()
    }

    /// The condition must hold at this event.
    fn demand(&mut self, condition: Condition) -> Attempt;

    /// Branches between demanding the condition and doing without. The caller must be no worse
    /// off with it, so that the second branch can be skipped wherever the condition is free.
    fn attempt(&mut self, condition: Condition) -> Attempt<bool>;

    /// The guard must hold at this event.
    fn require(&mut self, guard: Guard) -> Attempt;

    /// Branches on a guard.
    fn split(&mut self, guard: Guard) -> Attempt<bool>;

    /// Notes that an obligation of the unit was met.
    fn met(&mut self);
}

/// One instance, or several that were merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instance {
    /// The steps taken, or what else the rule needs to remember.
    pub stage: u32,
    /// How many clocks it keeps: none, one for both ends, or one for each.
    pub clocks: u8,
    /// The time since the first of the merged instances started.
    pub oldest: InstanceClock,
    /// The time since the last of them started.
    pub newest: InstanceClock,
}

impl Instance {
    fn fresh(stage: u32, clocks: u8) -> Self {
        Self {
            stage,
            clocks,
            oldest: InstanceClock::NOW,
            newest: InstanceClock::NOW,
        }
    }
}

/// How a unit keeps few instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// The interval includes 0: one instance for each step.
    Stages,
    /// The interval has no end, and the oldest instance decides.
    Oldest,
    /// `U` whose interval has no end: the newest obligation decides.
    Newest,
    /// `U[l, u]`: batches that are each met by one event.
    Batches,
    /// `S[l, u]`, or a negation: windows of time, merged where they overlap.
    Windows,
    /// `S[l, u]` that is demanded a few times: guess the instances that will be needed.
    GuessedStarts,
    /// Negated `S[l, u]` that is demanded a few times: guess the gaps between instances.
    GuessedGaps,
}

/// What the parents want of a unit at one event.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    /// It must hold now.
    pub demanded: bool,
    /// It may be demanded at a later event. Once false, this stays false.
    pub needed_later: bool,
}

/// A component in one polarity.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    /// What holds at each event at which it is demanded: the component, or its negation.
    pub condition: Condition,
    pub direction: Direction,
    pub starred: bool,
    /// What must hold at each event that an instance waits through: the `a` of `a U b`.
    pub stay: Condition,
    /// What an instance waits for, in the order of time: the `b` of `a U b`.
    pub steps: Vec<Condition>,
    pub interval: Interval,
    pub rule: Rule,
    /// At how many events a trace needs it at most, if that is bounded.
    pub demands: Option<u32>,
    /// How many instances it needs at one time, if that is bounded.
    pub bound: Option<u64>,
}

impl Unit {
    /// Reads one event. `instances` are in order, oldest first.
    pub fn step(
        &self,
        instances: &mut Vec<Instance>,
        turn: Turn,
        event: &mut impl EventView,
    ) -> Attempt {
        let future = self.is_future();
        // A starred operator includes the present event. So a future instance must start before
        // the operands are read, and a past unit must read them before it answers. Without the
        // star it is the other way round.
        let answer_first = self.starred == future;
        if turn.demanded && answer_first {
            self.answer(instances, event)?;
        }
        if future || turn.needed_later || (turn.demanded && !answer_first) {
            self.read(instances, event)?;
        }
        if turn.demanded && !answer_first {
            self.answer(instances, event)?;
        }
        if !future && !turn.needed_later {
            instances.clear();
        }
        match self.bound {
            Some(bound) if instances.len() as u64 > bound => Err(Blocked),
            _ => Ok(()),
        }
    }

    /// Answers a demand: starts a future instance, or consults the past ones.
    fn answer(&self, instances: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
        match self.rule {
            Rule::Stages => stages::answer(self, instances, event),
            Rule::Oldest => windows::answer_oldest(self, instances, event),
            Rule::Windows => windows::answer(self, instances, event),
            Rule::Newest => batches::start_newest(self, instances),
            Rule::Batches => batches::start(self, instances, event),
            Rule::GuessedStarts => guesses::use_start(self, instances, event),
            Rule::GuessedGaps => guesses::use_gap(self, instances, event),
        }
    }

    /// Lets the instances read the operands, and starts a past instance.
    fn read(&self, instances: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
        match self.rule {
            Rule::Stages => stages::read(self, instances, event),
            Rule::Oldest => windows::read_oldest(self, instances, event),
            Rule::Windows => windows::read(self, instances, event),
            Rule::Newest | Rule::Batches => batches::read(self, instances, event),
            Rule::GuessedStarts => guesses::read_starts(self, instances, event),
            Rule::GuessedGaps => guesses::read_gaps(self, instances, event),
        }
    }

    /// Whether its instances are obligations, which a trace must meet before it ends. In an
    /// infinite trace, one that has no deadline must be [met](EventView::met) again and again for as
    /// long as any is held.
    pub fn obliges(&self) -> bool {
        self.is_future() && !self.condition.negated
    }

    pub fn is_future(&self) -> bool {
        self.direction == Direction::Future
    }

    /// What it may demand.
    pub fn operands(&self) -> impl Iterator<Item = Condition> {
        let operands = self.steps.iter().chain([&self.stay]);
        operands.map(|it| it.negate_if(self.condition.negated))
    }

    /// What must hold of an instance until the next event.
    pub fn invariant(&self, instance: Instance) -> Option<Guard> {
        match self.rule {
            Rule::GuessedStarts | Rule::GuessedGaps => guesses::invariant(self, instance),
            _ if self.obliges() => self.in_time(instance.oldest),
            _ => None,
        }
    }

    /// The bounds of an instance's oldest clock and of its newest. They cover every guard that
    /// the rules may put on these clocks, now or later.
    pub fn clock_bounds(&self, instance: Instance) -> [ClockBounds; 2] {
        let low = Some(self.interval.low.bound).filter(|_| !self.interval.includes_zero());
        let high = self.interval.high.map(|it| it.bound);
        let bounds = |lower, upper| ClockBounds { lower, upper };
        let paired = instance.clocks == 2;
        match (self.rule, self.condition.negated) {
            (Rule::Batches, _) if paired => {
                [bounds(Some(self.overlap().bound), high), bounds(low, None)]
            }
            (Rule::Windows, false) if paired => [bounds(low, None), bounds(high, high)],
            (Rule::Windows, true) if paired => [bounds(None, low), bounds(high, high)],
            (Rule::Windows, _) if !self.is_single() => [bounds(high, high); 2],
            (Rule::GuessedGaps, _) if instance.stage == guesses::YOUNG => [bounds(None, low); 2],
            (Rule::GuessedGaps, _) => [bounds(high, None); 2],
            (_, false) => [bounds(low, high); 2],
            (_, true) => [bounds(high, low); 2],
        }
    }

    /// A name for an instance's place among the others. An instance never returns to a place
    /// that it has left.
    pub fn place(&self, position: usize, instance: Instance) -> u32 {
        match self.rule {
            Rule::Stages => instance.stage,
            _ => position as u32,
        }
    }

    /// For a past unit that is not starred: whether it can be demanded at the next event, if
    /// that does not depend on the clocks.
    pub fn known_answer(&self, instances: &[Instance]) -> Option<bool> {
        if self.is_future() || self.starred {
            return None;
        }
        let complete = match self.rule {
            Rule::Stages => stages::has_last(self, instances),
            _ => !instances.is_empty(),
        };
        (!complete || self.interval.is_any()).then_some(complete != self.condition.negated)
    }

    /// What it is sure to demand at the next event, whatever the choices.
    pub fn forced(&self, instances: &[Instance]) -> Option<Condition> {
        let always = self.is_future() && self.interval.is_any();
        (always && self.condition.negated && stages::has_last(self, instances))
            .then(|| !self.steps[self.steps.len() - 1])
    }

    /// What it demands at once when it is demanded, whatever the choices.
    pub fn implied(&self) -> Option<Condition> {
        let own_event = self.starred && self.interval.includes_zero() && self.steps.len() == 1;
        (own_event && self.condition.negated).then(|| !self.steps[0])
    }

    /// Whether instances never need merging: no two live together.
    fn is_single(&self) -> bool {
        self.stay == Condition::FALSE || (self.is_future() && self.demands == Some(1))
    }

    /// A new batch or window. It needs two clocks if a later instance can join it.
    fn fresh_span(&self) -> Instance {
        let point = self.is_single() || self.interval.is_punctual();
        Instance::fresh(0, if point { 1 } else { 2 })
    }

    /// Whether the component takes an edge with this condition. A positive unit must justify
    /// taking it, and a negated one must justify not taking it.
    fn takes(&self, condition: Condition, event: &mut impl EventView) -> Attempt<bool> {
        let negated = self.condition.negated;
        Ok(event.attempt(condition.negate_if(negated))? != negated)
    }

    /// Ends all instances unless they wait through this event.
    fn wait(&self, instances: &mut Vec<Instance>, event: &mut impl EventView) -> Attempt {
        if !instances.is_empty() && !self.takes(self.stay, event)? {
            instances.clear();
        }
        Ok(())
    }

    /// The clock has reached the interval.
    fn ripe(&self, clock: InstanceClock) -> Guard {
        Guard::Above(clock, self.interval.low)
    }

    /// The clock has not left the interval, if that has an end.
    pub fn in_time(&self, clock: InstanceClock) -> Option<Guard> {
        Some(Guard::Below(clock, self.interval.high?))
    }

    /// How far apart two instances can start without a hole between their windows.
    fn overlap(&self) -> Limit {
        let Interval { low, high } = self.interval;
        let high = high.unwrap_or(low);
        Limit {
            bound: high.bound - low.bound,
            open: low.open && high.open,
        }
    }
}

/// The operator that it derives from, such as `F[5, 5]`.
impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operator =
            Operator::of_chain(self.direction, self.starred, self.stay, self.steps.len());
        let (not, shown) = match (self.condition.negated, operator.dual()) {
            (true, Some(dual)) => ("", dual),
            (true, None) => ("!", operator),
            (false, _) => ("", operator),
        };
        write!(f, "{not}{}{}", shown.symbol(), self.interval)
    }
}
