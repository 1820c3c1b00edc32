//! A SAT solver whose work is metered.

use crate::check::budget::{Meter, Stop};
use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, Var, lbool};
use std::cell::{Cell, RefCell};

/// The work of the solver's steps, and the bytes of its variables and clauses.
const DECISION_WORK: usize = 8;
const PROPAGATION_WORK: u64 = 4;
const VARIABLE_BYTES: usize = 120;
const CLAUSE_BYTES: usize = 40;

/// This many conflicts tell what one costs.
const MANY_CONFLICTS: u64 = 16;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    /// Variable 0 is always true.
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn positive(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    fn lit(self) -> Lit {
        Lit::new(Var::unsafe_from_idx(self.0 / 2), !self.is_negated())
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

/// Charges the solver's work as it goes, and stops it when the meter says so.
struct Watch<'a> {
    meter: RefCell<Meter<'a>>,
    stop: Cell<Option<Stop>>,
    /// What a conflict is taken to cost, and how many there have been.
    conflict_work: usize,
    conflicts: u64,
    uncharged: Cell<usize>,
}

impl Callbacks for Watch<'_> {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        *self.uncharged.get_mut() += self.conflict_work;
        self.conflicts += 1;
    }

    fn stop(&self) -> bool {
        let work = DECISION_WORK + self.uncharged.take();
        let stop = (self.stop.take()).or_else(|| self.meter.borrow_mut().work(work).err());
        let stopped = stop.is_some();
        self.stop.set(stop);
        stopped
    }
}

pub(super) struct Solver<'a> {
    inner: batsat::Solver<Watch<'a>>,
    /// Holds the solver's memory, which outlives the quota of any one call.
    account: Meter<'a>,
    scratch: Vec<Lit>,
    /// The work for each conflict, in the latest call that had many.
    measured_conflict_work: usize,
}

impl<'a> Solver<'a> {
    pub fn new(meter: &Meter<'a>) -> Self {
        let watch = Watch {
            meter: RefCell::new(meter.sibling()),
            stop: Cell::new(None),
            conflict_work: 0,
            conflicts: 0,
            uncharged: Cell::new(0),
        };
        let mut solver = Self {
            inner: batsat::Solver::new(SolverOpts::default(), watch),
            account: meter.sibling(),
            scratch: Vec::new(),
            measured_conflict_work: 0,
        };
        let truth = solver.variable();
        solver.add([truth]);
        solver
    }

    /// A new variable. It is tried as false first, so that solutions demand little.
    pub fn variable(&mut self) -> Literal {
        self.new_variable(lbool::FALSE, true)
    }

    /// A new variable that is tried first with the value that it last had.
    pub fn sticky_variable(&mut self) -> Literal {
        self.new_variable(lbool::UNDEF, true)
    }

    /// A variable that turns clauses on while it is assumed. They hold its negation, so the
    /// solver need never choose a value for it.
    pub fn switch(&mut self) -> Literal {
        self.new_variable(lbool::FALSE, false)
    }

    fn new_variable(&mut self, polarity: lbool, chosen: bool) -> Literal {
        self.account.allocate(VARIABLE_BYTES);
        Literal::positive(self.inner.new_var(polarity, chosen).idx() as usize)
    }

    pub fn variable_count(&self) -> usize {
        self.inner.num_vars() as usize
    }

    /// Adds a clause: one of the literals must hold.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.scratch.clear();
        self.scratch.extend(clause.into_iter().map(Literal::lit));
        (self.account).allocate(CLAUSE_BYTES + size_of_val(&self.scratch[..]));
        self.account.charge(16);
        self.inner.add_clause_reuse(&mut self.scratch);
    }

    /// Whether the clauses and the assumptions can all hold.
    pub fn solve(&mut self, assumptions: &[Literal], meter: &mut Meter<'a>) -> Result<bool, Stop> {
        self.account.work(assumptions.len())?;
        self.scratch.clear();
        self.scratch.extend(assumptions.iter().map(|it| it.lit()));
        let (work, propagations) = (meter.work_done(), self.inner.num_propagations());
        // A conflict undoes and redoes a share of all the assignments.
        let guess = 300 + self.variable_count() / 8;
        let watch = self.inner.cb_mut();
        (watch.conflict_work, watch.conflicts) = (guess.max(self.measured_conflict_work), 0);

        std::mem::swap(self.inner.cb_mut().meter.get_mut(), meter);
        let result = self.inner.solve_limited(&self.scratch);
        std::mem::swap(self.inner.cb_mut().meter.get_mut(), meter);

        // Propagations show only afterwards.
        let actual = PROPAGATION_WORK * (self.inner.num_propagations() - propagations);
        if let conflicts @ MANY_CONFLICTS.. = self.inner.cb().conflicts {
            self.measured_conflict_work = (actual / conflicts) as usize;
        }
        if let Some(stop) = self
            .inner
            .cb()
            .stop
            .take()
            .filter(|_| result == lbool::UNDEF)
        {
            return Err(stop);
        }
        // An answer is worth having even if it is past the quota, so a stop is left for the next
        // call to find.
        meter.charge(50 + actual.saturating_sub(meter.work_done() - work));
        Ok(result == lbool::TRUE)
    }

    /// After a solution: whether the literal holds in it.
    pub fn holds(&self, literal: Literal) -> bool {
        self.inner.value_lit(literal.lit()) == lbool::TRUE
    }

    /// After a refusal: whether it rests on this assumption.
    pub fn blames(&self, assumption: Literal) -> bool {
        self.inner.unsat_core_contains_lit((!assumption).lit())
    }
}
