//! Runs several properties side by side, so that none hides or blinds another.
//!
//! Each property has its own judge. Gates and past components are computed once for all, so each
//! of those knows its *readers*: the properties that go blind if its queue is full.

use super::{
    Frame, Full, Initial, Input, Judge, Outlook, Root, Stage, Status, Time, ViolationSink,
};

/// Shared stages, a judge for each property, and a [`Status`] for each.
#[derive(Clone)]
pub struct SideBySide<S, M, List> {
    pub(crate) stages: S,
    pub(crate) members: M,
    pub(crate) statuses: List,
}

impl<S: Initial, M: Initial, List: Initial> Initial for SideBySide<S, M, List> {
    const INITIAL: Self = Self {
        stages: S::INITIAL,
        members: M::INITIAL,
        statuses: List::INITIAL,
    };
}

impl<T: Time, S, M, List> Judge<T> for SideBySide<S, M, List>
where
    S: SharedStages<T>,
    M: Members<T>,
    List: AsRef<[Status]> + AsMut<[Status]>,
{
    type Op = (S::Op, M::Op);

    /// Gives `Full` if a property went blind in this call. The others have read the input.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (stages_op, members_op): &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let (members, statuses) = (&mut self.members, self.statuses.as_mut());
        let mut room = Ok(());
        if let Input::Event(now) = input {
            self.stages.run(stages_op, frame, now, &mut |readers| {
                // A settled property reads nothing any more, so it loses nothing.
                for &reader in readers.iter().filter(|&&it| !members.is_settled(it)) {
                    if let Some(status) = statuses.get_mut(reader) {
                        status.set(Status::BLIND);
                        room = Err(Full);
                    }
                }
            });
        }
        room.and(members.run(members_op, frame, input, found, statuses))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settled(&self) -> bool {
        self.members.all_settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (_, op): &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        self.members.outlook(op, frame, now, self.statuses.as_ref())
    }
}

impl<T: Time, S, M, List> Root<T> for SideBySide<S, M, List>
where
    S: SharedStages<T>,
    M: Members<T>,
    List: AsRef<[Status]> + AsMut<[Status]>,
{
    const HAS_STATUSES: bool = true;

    #[inline(always)]
    fn statuses(&self) -> &[Status] {
        self.statuses.as_ref()
    }

    #[inline(always)]
    fn statuses_mut(&mut self) -> &mut [Status] {
        self.statuses.as_mut()
    }

    #[inline]
    fn is_settled(&self, property: usize) -> bool {
        self.members.is_settled(property)
    }

    /// A stage that another property still reads keeps its past. It has lost none of it, or that
    /// property would be blind.
    #[inline]
    fn restart(&mut self, (op, _): &Self::Op, property: usize) {
        let (members, statuses) = (&self.members, self.statuses.as_ref());
        let still_reads = |&other: &usize| {
            other != property && !is_blind(statuses, other) && !members.is_settled(other)
        };
        self.stages.restart(op, &|readers| {
            readers.contains(&property) && !readers.iter().any(still_reads)
        });
        self.members.restart(property);
        if let Some(status) = self.statuses.as_mut().get_mut(property) {
            *status = Status::INITIAL;
        }
    }
}

#[inline(always)]
fn is_blind(statuses: &[Status], property: usize) -> bool {
    matches!(statuses.get(property), Some(status) if status.has(Status::BLIND))
}

/// Stages whose slots several properties read.
pub trait SharedStages<T> {
    /// The constant part.
    type Op;

    /// Reads an event. `full` is given the readers of each stage that had no room for it.
    fn run(&mut self, op: &Self::Op, frame: &mut Frame, now: T, full: &mut impl FnMut(&[usize]));
    /// Empties each stage for whose readers that is `wanted`.
    fn restart(&mut self, op: &Self::Op, wanted: &impl Fn(&[usize]) -> bool);
}

/// A stage whose op lists its readers.
#[derive(Clone)]
pub struct Shared<S> {
    pub(super) stage: S,
}

impl<S: Initial> Initial for Shared<S> {
    const INITIAL: Self = Self { stage: S::INITIAL };
}

impl<T, S: Stage<T> + Initial> SharedStages<T> for Shared<S> {
    type Op = (&'static [usize], S::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (readers, op): &Self::Op,
        frame: &mut Frame,
        now: T,
        full: &mut impl FnMut(&[usize]),
    ) {
        if self.stage.run(op, frame, now).is_err() {
            full(readers);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn restart(&mut self, (readers, _): &Self::Op, wanted: &impl Fn(&[usize]) -> bool) {
        if wanted(readers) {
            *self = Self::INITIAL;
        }
    }
}

impl<T> SharedStages<T> for () {
    type Op = ();

    #[inline(always)]
    fn run(&mut self, (): &(), _: &mut Frame, _: T, _: &mut impl FnMut(&[usize])) {}

    #[inline(always)]
    fn restart(&mut self, (): &(), _: &impl Fn(&[usize]) -> bool) {}
}

impl<T: Time, A: SharedStages<T>, B: SharedStages<T>> SharedStages<T> for (A, B) {
    type Op = (A::Op, B::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &Self::Op, frame: &mut Frame, now: T, full: &mut impl FnMut(&[usize])) {
        let ((earlier, later), (earlier_op, later_op)) = (self, op);
        earlier.run(earlier_op, frame, now, full);
        later.run(later_op, frame, now, full);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn restart(&mut self, op: &Self::Op, wanted: &impl Fn(&[usize]) -> bool) {
        let ((earlier, later), (earlier_op, later_op)) = (self, op);
        earlier.restart(earlier_op, wanted);
        later.restart(later_op, wanted);
    }
}

/// The judges of some properties, each known by its number.
pub trait Members<T: Time> {
    /// The constant part.
    type Op;

    /// Hands an input to each that is not blind, also after one has had no room.
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
        statuses: &mut [Status],
    ) -> Result<(), Full>;
    /// Whether this property is among them, and will never report again.
    fn is_settled(&self, property: usize) -> bool;
    /// Whether none will report again.
    fn all_settled(&self) -> bool;
    /// That of those which are not blind.
    fn outlook(&self, op: &Self::Op, frame: &Frame, now: T, statuses: &[Status]) -> Outlook<T>;
    /// Puts this property's judge back to before its first event.
    fn restart(&mut self, property: usize);
}

/// Hands an input to the judge of one property, and keeps its status.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn run_member<T: Time, J: Judge<T>>(
    (property, judge, op): (usize, &mut J, &J::Op),
    frame: &mut Frame,
    input: Input<T>,
    found: &mut ViolationSink<T>,
    statuses: &mut [Status],
) -> Result<(), Full> {
    let Some(status) = (statuses.get_mut(property)).filter(|it| !it.has(Status::BLIND)) else {
        return Ok(());
    };
    if let Input::Event(_) = input {
        status.set(Status::STARTED);
    }
    (found.conjunct, found.any) = (Some(property as u16), false);
    let room = judge.run(op, frame, input, found);
    if found.any {
        status.set(Status::VIOLATED | Status::UNTAKEN | Status::UNRECORDED);
    }
    if room.is_err() {
        status.set(Status::BLIND);
    }
    room
}

/// The outlook of one property. A blind one reports nothing.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn member_outlook<T: Time, J: Judge<T>>(
    (property, judge, op): (usize, &J, &J::Op),
    frame: &Frame,
    now: T,
    statuses: &[Status],
) -> Outlook<T> {
    match is_blind(statuses, property) {
        true => Outlook::SETTLED,
        false => judge.outlook(op, frame, now),
    }
}

/// The judge of the property with this number.
#[derive(Clone)]
pub struct Member<const PROPERTY: usize, J> {
    pub(super) judge: J,
}

impl<const PROPERTY: usize, J: Initial> Initial for Member<PROPERTY, J> {
    const INITIAL: Self = Self { judge: J::INITIAL };
}

impl<const PROPERTY: usize, T: Time, J: Judge<T> + Initial> Members<T> for Member<PROPERTY, J> {
    type Op = J::Op;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &J::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
        statuses: &mut [Status],
    ) -> Result<(), Full> {
        run_member(
            (PROPERTY, &mut self.judge, op),
            frame,
            input,
            found,
            statuses,
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_settled(&self, property: usize) -> bool {
        property == PROPERTY && self.judge.settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn all_settled(&self) -> bool {
        self.judge.settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &J::Op, frame: &Frame, now: T, statuses: &[Status]) -> Outlook<T> {
        member_outlook((PROPERTY, &self.judge, op), frame, now, statuses)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn restart(&mut self, property: usize) {
        if property == PROPERTY {
            *self = Self::INITIAL;
        }
    }
}

impl<T: Time, A: Members<T>, B: Members<T>> Members<T> for (A, B) {
    type Op = (A::Op, B::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
        statuses: &mut [Status],
    ) -> Result<(), Full> {
        let ((first, second), (first_op, second_op)) = (self, op);
        let room = first.run(first_op, frame, input, found, statuses);
        room.and(second.run(second_op, frame, input, found, statuses))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_settled(&self, property: usize) -> bool {
        let (first, second) = self;
        first.is_settled(property) || second.is_settled(property)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn all_settled(&self) -> bool {
        let (first, second) = self;
        first.all_settled() && second.all_settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &Self::Op, frame: &Frame, now: T, statuses: &[Status]) -> Outlook<T> {
        let ((first, second), (first_op, second_op)) = (self, op);
        let outlook = first.outlook(first_op, frame, now, statuses);
        outlook.and(second.outlook(second_op, frame, now, statuses))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn restart(&mut self, property: usize) {
        let (first, second) = self;
        first.restart(property);
        second.restart(property);
    }
}
