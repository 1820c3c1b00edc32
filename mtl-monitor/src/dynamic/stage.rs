//! Lists of stages and scopes whose kinds are known at run time only. Each holds its own op.

use super::storage::{DynRuns, GrowableRing};
use crate::runtime::{
    Always, And, Decision, Edit, First, Frame, Full, Input, LateAnd, LateFuture, LatePast,
    LateStage, Scope, Since, SpanRing, SpanStage, Stage, Time, Window,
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

    #[inline]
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

macro_rules! of_any_kind {
    ($stage:expr, ($op:pat, $it:ident) => $call:expr) => {
        match $stage {
            DynLateStage::Gate($op, $it) => $call,
            DynLateStage::Past($op, $it) => $call,
            DynLateStage::Future($op, $it) => $call,
        }
    };
}

impl<T: Time> LateStage<T, GrowableRing<T>> for Vec<DynLateStage<T>> {
    type Op = ();

    fn run(
        &mut self,
        (): &(),
        frame: &Frame,
        rows: &mut GrowableRing<T>,
        input: Input<T>,
        stride: usize,
    ) -> Result<bool, Full> {
        self.iter_mut().try_fold(false, |stopped, stage| {
            Ok(stopped | of_any_kind!(stage, (op, it) => it.run(op, frame, rows, input, stride))?)
        })
    }

    fn released(&mut self) {
        for stage in self {
            of_any_kind!(stage, (_, it) => LateStage::<T, GrowableRing<T>>::released(it));
        }
    }

    fn wakes_at(&self, (): &(), frame: &Frame, rows: &GrowableRing<T>, now: T) -> Option<T> {
        let wakes_at = |stage: &DynLateStage<T>| of_any_kind!(stage, (op, it) => it.wakes_at(op, frame, rows, now));
        self.iter().filter_map(wakes_at).min()
    }
}

impl<T: Time> SpanStage<T, GrowableRing<T>> for Vec<DynLateStage<T>> {
    type Op = ();

    fn decide(
        &mut self,
        (): &(),
        frame: &Frame,
        ring: &SpanRing<GrowableRing<T>, T>,
        input: Input<T>,
    ) -> Result<Option<Decision<T>>, Full> {
        let decide = |stage: &mut DynLateStage<T>| {
            of_any_kind!(stage, (op, it) => it.decide(op, frame, ring, input)).transpose()
        };
        self.iter_mut().rev().find_map(decide).transpose()
    }

    fn adjust(&mut self, edit: Edit) {
        for stage in self {
            of_any_kind!(stage, (_, it) => SpanStage::<T, GrowableRing<T>>::adjust(it, edit));
        }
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

    #[inline]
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

    fn changes_in(&self, (): &(), frame: &Frame, now: T, covered: bool) -> Option<T> {
        match self {
            Self::Always => Always.changes_in(&(), frame, now, covered),
            Self::First(it) => it.changes_in(&(), frame, now, covered),
            Self::Window(op, it) => it.changes_in(op, frame, now, covered),
        }
    }
}
