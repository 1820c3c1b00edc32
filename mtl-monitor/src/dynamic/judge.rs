//! The tree of judges on the heap, and how it is built from a plan.

use super::stage::{DynLateStage, DynScope, DynStage};
use super::storage::{DynInstances, DynRuns, Growable, GrowableRing};
use crate::runtime::{
    Assume, Delay, Frame, Full, Initial, Input, Judge, LateFuture, LatePast, LevelNever,
    LevelObligations, Never, Not, Obligations, Outlook, Overwrite, Response, Since, SpanDelay,
    Starts, Stretches, Then, Time, ViolationSink,
};
use mtl_core::plan::op::{Assumption, Columns, Late, Obligation, Pace, Spanning};
use mtl_core::plan::{self, Keep, Room, Size, Store};
use mtl_core::table::Condition;
use std::sync::Arc;

type List = Arc<[Condition]>;
type DynDelay<T> = Delay<GrowableRing<T>, Vec<DynLateStage<T>>, DynJudge<T>>;
type DynSpanDelay<T> = SpanDelay<GrowableRing<T>, Vec<DynLateStage<T>>, DynJudge<T>, T>;

/// Each kind of judge, with its op.
#[derive(Clone)]
pub(super) enum DynJudge<T: Time> {
    Never(((), Condition), Never<DynScope<T>>),
    Obligations(((), Obligation), Obligations<DynScope<T>, DynRuns<T>>),
    All((), Vec<Self>),
    Not((), Box<Not<Self, T>>),
    Then(((), ()), Box<Then<Vec<DynStage<T>>, Self>>),
    Assume((Assumption, ()), Box<Assume<Self, T>>),
    Delay(((Columns<List>, Pace), (), ()), Box<DynDelay<T>>),
    LevelNever(((), Condition), LevelNever<DynScope<T>>),
    Response(((), Obligation), Response<DynScope<T>, T>),
    LevelObligations(
        ((), Obligation),
        LevelObligations<DynScope<T>, DynInstances<T>>,
    ),
    SpanDelay(((Columns<List>, Spanning), (), ()), Box<DynSpanDelay<T>>),
}

macro_rules! of_any_kind {
    ($judge:expr, ($op:pat, $it:ident) => $call:expr) => {
        match $judge {
            Self::Never($op, $it) => $call,
            Self::Obligations($op, $it) => $call,
            Self::All($op, $it) => $call,
            Self::Not($op, $it) => $call,
            Self::Then($op, $it) => $call,
            Self::Assume($op, $it) => $call,
            Self::Delay($op, $it) => $call,
            Self::LevelNever($op, $it) => $call,
            Self::Response($op, $it) => $call,
            Self::LevelObligations($op, $it) => $call,
            Self::SpanDelay($op, $it) => $call,
        }
    };
}

impl<T: Time> Judge<T> for DynJudge<T> {
    type Op = ();

    fn run(
        &mut self,
        (): &(),
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        of_any_kind!(self, (op, it) => it.run(op, frame, input, found))
    }

    fn settled(&self) -> bool {
        of_any_kind!(self, (_, it) => it.settled())
    }

    fn outlook(&self, (): &(), frame: &Frame, now: T) -> Outlook<T> {
        of_any_kind!(self, (op, it) => it.outlook(op, frame, now))
    }
}

impl<T: Time> Overwrite for DynJudge<T> {
    fn overwrite(&mut self, source: &Self) {
        self.clone_from(source);
    }
}

impl<T: Time> Judge<T> for Vec<DynJudge<T>> {
    type Op = ();

    fn run(
        &mut self,
        (): &(),
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        self.iter_mut()
            .try_for_each(|judge| judge.run(&(), frame, input, found))
    }

    fn settled(&self) -> bool {
        self.iter().all(Judge::settled)
    }

    fn outlook(&self, (): &(), frame: &Frame, now: T) -> Outlook<T> {
        self.iter()
            .map(|judge| judge.outlook(&(), frame, now))
            .fold(Outlook::SETTLED, Outlook::and)
    }
}

pub(super) struct Builder {
    pub capacity: Option<usize>,
    /// The plan's bit masks and proved sizes hold for whole ticks only.
    pub whole_ticks: bool,
    pub filled: bool,
}

impl Builder {
    pub fn judge<T: Time>(&self, judge: &plan::Judge) -> DynJudge<T> {
        match judge {
            &plan::Judge::Never(within, broken) => match (self.filled, scope(within)) {
                (true, scope) => DynJudge::LevelNever(((), broken), LevelNever::new(scope)),
                (false, scope) => DynJudge::Never(((), broken), Never { scope }),
            },
            &plan::Judge::Obligations(within, obligation, store) => {
                let (op, scope) = (((), obligation), scope(within));
                match (self.filled, store.room) {
                    (true, Room::One) => DynJudge::Response(op, Response::new(scope)),
                    (true, _) => DynJudge::LevelObligations(
                        op,
                        LevelObligations::new(scope, self.location(store)),
                    ),
                    (false, _) => DynJudge::Obligations(
                        op,
                        Obligations {
                            scope,
                            runs: self.runs(store),
                        },
                    ),
                }
            }
            plan::Judge::All(all) => {
                DynJudge::All((), all.iter().map(|it| self.judge(it)).collect())
            }
            plan::Judge::Not(inner) => DynJudge::Not((), Not::new(self.judge(inner)).into()),
            plan::Judge::Then(stages, inner) => DynJudge::Then(
                ((), ()),
                Box::new(Then {
                    stages: self.stages(stages),
                    judge: self.judge(inner),
                }),
            ),
            plan::Judge::Assume(op, inner) => {
                let world = self.judge(inner);
                DynJudge::Assume((*op, ()), Assume::new(world.clone(), world).into())
            }
            plan::Judge::Delay(delay) => {
                let Columns { slots, recorded } = &delay.columns;
                let columns = Columns {
                    slots: slots[..].into(),
                    recorded: *recorded,
                };
                let rows = GrowableRing::new(self.limit(Some(delay.size)), delay.row_bytes);
                let stages = delay
                    .stages
                    .iter()
                    .map(|stage| self.late_stage(stage))
                    .collect();
                let judge = self.judge(&delay.judge);
                if self.filled {
                    let op = ((columns, delay.spanning), (), ());
                    DynJudge::SpanDelay(op, SpanDelay::new(rows, stages, judge).into())
                } else {
                    let op = ((columns, delay.pace), (), ());
                    DynJudge::Delay(
                        op,
                        Box::new(Delay {
                            rows,
                            stages,
                            judge,
                        }),
                    )
                }
            }
        }
    }

    pub fn stages<T: Time>(&self, stages: &[plan::Stage]) -> Vec<DynStage<T>> {
        let stage = |stage: &plan::Stage| match *stage {
            plan::Stage::Gate(op) => DynStage::Gate(op),
            plan::Stage::Past(op, store) => DynStage::Past(
                op,
                Since {
                    runs: self.runs(store),
                },
            ),
        };
        stages.iter().map(stage).collect()
    }

    fn late_stage<T: Time>(&self, stage: &plan::LateStage) -> DynLateStage<T> {
        let shared = |&Late {
                          output,
                          component,
                          stay,
                          ref steps,
                          settles,
                      }: &Late<Vec<Condition>>| Late {
            output,
            component,
            stay,
            steps: steps[..].into(),
            settles,
        };
        match stage {
            plan::LateStage::Gate(op) => DynLateStage::Gate(*op, Initial::INITIAL),
            plan::LateStage::Past(op, store) => {
                DynLateStage::Past(shared(op), LatePast::new(self.runs(*store)))
            }
            plan::LateStage::Future(op) => {
                DynLateStage::Future(shared(op), LateFuture::new(vec![0; op.steps.len()]))
            }
        }
    }

    fn runs<T: Time>(&self, store: Store) -> DynRuns<T> {
        vec![self.location(store); store.locations]
    }

    fn location<T: Time>(&self, store: Store) -> DynInstances<T> {
        let limit = self.limit(match store.room {
            Room::Queue(size) | Room::Stretches(size) => Some(size),
            _ => None,
        });
        let queue = Growable::new(limit);
        let stretches = Growable::new(limit);
        match (store.keep, store.room) {
            (_, Room::Bits(32)) if self.whole_ticks => DynInstances::Bits32(Initial::INITIAL),
            (_, Room::Bits(_)) if self.whole_ticks => DynInstances::Bits64(Initial::INITIAL),
            (Keep::Newest, Room::Two { .. }) => DynInstances::NewestStretch(Initial::INITIAL),
            (_, Room::Two { .. }) => DynInstances::Ends(Initial::INITIAL),
            (Keep::Each, Room::Stretches(_)) => {
                DynInstances::EachStretch(Stretches::new(stretches))
            }
            (_, Room::Stretches(_)) => DynInstances::WindowStretches(Stretches::new(stretches)),
            (Keep::Oldest, _) => DynInstances::Oldest(Initial::INITIAL),
            (Keep::Newest, _) => DynInstances::Newest(Initial::INITIAL),
            (Keep::Windows, _) => DynInstances::Windows(Starts { queue }),
            (Keep::Each, _) => DynInstances::Each(Starts { queue }),
        }
    }

    fn limit(&self, planned: Option<Size>) -> usize {
        match (self.capacity, planned) {
            (Some(_), Some(size)) if self.whole_ticks => size.length,
            (capacity, _) => capacity.unwrap_or(usize::MAX),
        }
    }
}

fn scope<T: Time>(scope: plan::Scope) -> DynScope<T> {
    match scope {
        plan::Scope::Always => DynScope::Always,
        plan::Scope::First => DynScope::First(Initial::INITIAL),
        plan::Scope::Window(component) => DynScope::Window(component, Initial::INITIAL),
    }
}
