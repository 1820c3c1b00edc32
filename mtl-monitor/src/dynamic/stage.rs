//! Lists of stages and scopes whose kinds are known at run time only. Each holds its own op.

use super::storage::{DynRuns, GrowableRing};
use crate::runtime::{
    Always, And, First, Frame, Full, Input, LateAnd, LateFuture, LatePast, LateStage, Scope, Since,
    Stage, Time, Window,
};
use mtl_core::plan::op::{Gate, Late, Past};
use mtl_core::table::{ComponentId, Condition};
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum DynStage<T: Time> {
    Gate(Gate),
    Past(Past, Since<DynRuns<T>>),
}

impl<T: Time> Stage<T> for DynStage<T> {
    type Op = ();

    #[inline]
    fn run(&mut self, (): &(), frame: &mut Frame, now: T) -> Result<(), Full> {
        match self {
            Self::Gate(op) => And.run(op, frame, now),
            Self::Past(op, since) => since.run(op, frame, now),
        }
    }
}

impl<T: Time> Stage<T> for Vec<DynStage<T>> {
    type Op = ();

    fn run(&mut self, (): &(), frame: &mut Frame, now: T) -> Result<(), Full> {
        (self.iter_mut()).try_for_each(|stage| stage.run(&(), frame, now))
    }
}

#[derive(Clone)]
pub(super) enum DynLateStage<T: Time> {
    Gate(Gate, LateAnd),
    Past(Late<Arc<[Condition]>>, LatePast<DynRuns<T>>),
    Future(Late<Arc<[Condition]>>, LateFuture<Vec<usize>>),
}

impl<T: Time> LateStage<T, GrowableRing<T>> for Vec<DynLateStage<T>> {
    type Op = ();

    fn run(
        &mut self,
        (): &(),
        frame: &Frame,
        rows: &mut GrowableRing<T>,
        input: Input<T>,
    ) -> Result<(), Full> {
        self.iter_mut().try_for_each(|stage| match stage {
            DynLateStage::Gate(op, it) => it.run(op, frame, rows, input),
            DynLateStage::Past(op, it) => it.run(op, frame, rows, input),
            DynLateStage::Future(op, it) => it.run(op, frame, rows, input),
        })
    }

    fn released(&mut self) {
        for stage in self {
            match stage {
                DynLateStage::Gate(_, it) => LateStage::<T, GrowableRing<T>>::released(it),
                DynLateStage::Past(_, it) => LateStage::<T, GrowableRing<T>>::released(it),
                DynLateStage::Future(_, it) => LateStage::<T, GrowableRing<T>>::released(it),
            }
        }
    }

    fn wakes_at(&self, (): &(), frame: &Frame, rows: &GrowableRing<T>, now: T) -> Option<T> {
        let wakes_at = |stage: &DynLateStage<T>| match stage {
            DynLateStage::Future(op, it) => it.wakes_at(op, frame, rows, now),
            _ => None,
        };
        self.iter().filter_map(wakes_at).min()
    }
}

#[derive(Clone)]
pub(super) enum DynScope<T: Time> {
    Always,
    First(First),
    Window(ComponentId, Window<T>),
}

impl<T: Time> Scope<T> for DynScope<T> {
    type Op = ();

    fn covers(&mut self, (): &(), frame: &Frame, input: Input<T>) -> bool {
        match self {
            Self::Always => Always.covers(&(), frame, input),
            Self::First(it) => it.covers(&(), frame, input),
            Self::Window(op, it) => it.covers(op, frame, input),
        }
    }

    fn closed(&self) -> bool {
        match self {
            Self::Always => Scope::<T>::closed(&Always),
            Self::First(it) => Scope::<T>::closed(it),
            Self::Window(_, it) => it.closed(),
        }
    }

    fn closes_at(&self, (): &(), frame: &Frame) -> Option<T> {
        match self {
            Self::Always => Always.closes_at(&(), frame),
            Self::First(it) => it.closes_at(&(), frame),
            Self::Window(op, it) => it.closes_at(op, frame),
        }
    }
}
