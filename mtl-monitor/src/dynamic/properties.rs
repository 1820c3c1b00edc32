//! The properties of a monitor on the heap, and the stages that they share.

use super::judge::DynJudge;
use super::stage::DynStage;
use crate::Violation;
use crate::runtime::{
    Frame, Full, Input, Judge, Members, Outlook, SharedStages, Stage, Status, Time,
    ViolationRecord, ViolationSink, member_outlook, run_member,
};
use std::sync::Arc;

/// A stage with its readers.
#[derive(Clone)]
pub(super) struct DynShared<T: Time> {
    stage: DynStage<T>,
    initial: Arc<DynStage<T>>,
    readers: Arc<[usize]>,
}

impl<T: Time> DynShared<T> {
    pub fn new(stage: DynStage<T>, readers: &[usize]) -> Self {
        Self {
            initial: stage.clone().into(),
            stage,
            readers: readers.into(),
        }
    }
}

impl<T: Time> SharedStages<T> for Vec<DynShared<T>> {
    type Op = ();

    #[inline]
    fn run(&mut self, (): &(), frame: &mut Frame, now: T, full: &mut impl FnMut(&[usize])) {
        for shared in self {
            if shared.stage.run(&(), frame, now).is_err() {
                full(&shared.readers);
            }
        }
    }

    fn restart(&mut self, (): &(), wanted: &impl Fn(&[usize]) -> bool) {
        for shared in self.iter_mut().filter(|shared| wanted(&shared.readers)) {
            shared.stage.clone_from(&shared.initial);
        }
    }
}

/// The judge of a property, with a record of its own.
#[derive(Clone)]
pub(super) struct DynMember<T: Time> {
    judge: DynJudge<T>,
    initial: Arc<DynJudge<T>>,
    pub violations: u64,
    /// Its `conjunct` is not filled in.
    pub latest: Option<Violation<T>>,
}

impl<T: Time> DynMember<T> {
    pub fn new(judge: DynJudge<T>) -> Self {
        Self {
            initial: judge.clone().into(),
            judge,
            violations: 0,
            latest: None,
        }
    }
}

impl<T: Time> Judge<T> for DynMember<T> {
    type Op = ();

    #[inline]
    fn run(
        &mut self,
        (): &(),
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let mut own = ViolationRecord::EMPTY;
        let room = (self.judge).run(&(), frame, input, &mut own.at(input.time()));
        if let Some(violation) = own.latest() {
            self.violations += u64::from(own.count);
            self.latest = Some(violation);
            found.add_many(own.count, violation.triggered);
        }
        room
    }

    fn settled(&self) -> bool {
        self.judge.settled()
    }

    fn outlook(&self, (): &(), frame: &Frame, now: T) -> Outlook<T> {
        self.judge.outlook(&(), frame, now)
    }
}

impl<T: Time> Members<T> for Vec<DynMember<T>> {
    type Op = ();

    #[inline]
    fn run(
        &mut self,
        (): &(),
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
        statuses: &mut [Status],
    ) -> Result<(), Full> {
        let mut room = Ok(());
        for (property, member) in self.iter_mut().enumerate() {
            let member = (property, member, &());
            room = room.and(run_member(member, frame, input, found, statuses));
        }
        room
    }

    fn is_settled(&self, property: usize) -> bool {
        self.get(property).is_some_and(Judge::settled)
    }

    fn all_settled(&self) -> bool {
        self.iter().all(Judge::settled)
    }

    fn outlook(&self, (): &(), frame: &Frame, now: T, statuses: &[Status]) -> Outlook<T> {
        (self.iter().enumerate())
            .map(|(property, it)| member_outlook((property, it, &()), frame, now, statuses))
            .fold(Outlook::SETTLED, Outlook::and)
    }

    fn restart(&mut self, property: usize) {
        if let Some(member) = self.get_mut(property) {
            member.judge.clone_from(&member.initial);
            (member.violations, member.latest) = (0, None);
        }
    }
}
