//! The language of guards, invariants and updates, after names are resolved, arrays and structs
//! flattened to cells, and functions inlined.

use crate::table::Relation;
use std::ops::Range;
use std::sync::Arc;

/// The table that a [`Cell`] lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Store {
    /// The network's variables.
    Variable,
    /// The locals of the edge or location that holds the code.
    Local,
    /// The network's constants.
    Constant,
    /// The network's clocks.
    Clock,
    /// The network's events.
    Channel,
}

/// One integer, clock or channel: number `first + offset` of its store.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// Where it lies.
    pub store: Store,
    /// The lowest number that it can have.
    pub first: u32,
    /// The offset is below this, or fails to evaluate.
    pub count: u32,
    /// Absent when the cell is always the same.
    pub offset: Option<Box<Expr>>,
}

impl Cell {
    /// The cell with this number.
    pub fn fixed(store: Store, first: u32) -> Self {
        Self {
            store,
            first,
            count: 1,
            offset: None,
        }
    }

    /// The numbers that it can have.
    pub fn candidates(&self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }
}

/// An operation on two 32-bit integers, as in C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Minimum,
    Maximum,
    /// 1 if the relation holds, else 0.
    Compare(Relation),
}

impl Operator {
    /// The result, or why there is none.
    pub fn apply(self, left: i32, right: i32) -> Result<i32, &'static str> {
        let result = match self {
            Self::Divide | Self::Remainder if right == 0 => return Err("division by zero"),
            Self::ShiftLeft | Self::ShiftRight if !(0..32).contains(&right) => {
                return Err("a shift count is outside 0 to 31");
            }
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::ShiftLeft => Some(left << right),
            Self::ShiftRight => Some(left >> right),
            Self::BitAnd => Some(left & right),
            Self::BitOr => Some(left | right),
            Self::BitXor => Some(left ^ right),
            Self::Minimum => Some(left.min(right)),
            Self::Maximum => Some(left.max(right)),
            Self::Compare(relation) => Some(relation.accepts(left.cmp(&right)).into()),
        };
        result.ok_or("a result does not fit in 32 bits")
    }
}

/// An integer expression. Operands are evaluated from left to right, and 0 is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A number.
    Constant(i32),
    /// The value of a variable, local or constant.
    Read(Cell),
    /// An operation on two operands.
    Binary(Operator, Box<[Expr; 2]>),
    /// `a && b && …`, which stops at the first false operand.
    All(Vec<Expr>),
    /// `a || b || …`, which stops at the first true operand.
    Any(Vec<Expr>),
    /// `a ? b : c`
    If(Box<[Expr; 3]>),
    /// A value that it is an error to find outside its range: an index, an argument or a result.
    Within {
        /// The value.
        value: Box<Expr>,
        /// The least that it may be.
        min: i32,
        /// The most that it may be.
        max: i32,
        /// What to call it in the error.
        role: Arc<str>,
    },
    /// The value of the expression once the statements have run. In guards and invariants they
    /// assign only locals.
    After(Vec<Statement>, Box<Expr>),
}

/// A step of an update or of an inlined function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    /// Sets a variable or local. The value must lie in the range of that cell.
    Assign(Cell, Expr),
    /// `clock = source + value`, or `clock = value`. The value must not be negative.
    SetClock {
        /// The clock that is set.
        clock: Cell,
        /// The clock that is copied.
        source: Option<Cell>,
        /// What is added.
        value: Expr,
    },
    /// Evaluates an expression for its effects.
    Evaluate(Expr),
    /// Runs the first list if the condition holds, else the second.
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Runs the list while the condition holds.
    While(Expr, Vec<Statement>),
    /// The body of an inlined function.
    Body(Vec<Statement>),
    /// Leaves the innermost [`Statement::Body`].
    Return,
}

/// One conjunct of a guard or an invariant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The expression is not 0.
    Data(Expr),
    /// A comparison of clocks.
    Clock(ClockTest),
    /// The tests hold, if the expression is not 0.
    When(Expr, Vec<Test>),
}

/// `clock - minus ~ bound`, or `clock ~ bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ClockTest {
    /// The clock.
    pub clock: Cell,
    /// The other clock of a diagonal constraint.
    pub minus: Option<Cell>,
    /// Never [`Relation::Unequal`].
    pub relation: Relation,
    /// What is compared with.
    pub bound: Expr,
}

impl Test {
    /// Every comparison of clocks in the tests, whatever it is conditional on.
    pub fn on_clocks(tests: &[Test]) -> Vec<&ClockTest> {
        let mut found = Vec::new();
        for test in tests {
            match test {
                Test::Data(_) => {}
                Test::Clock(test) => found.push(test),
                Test::When(_, tests) => found.extend(Self::on_clocks(tests)),
            }
        }
        found
    }
}

impl Statement {
    /// Calls `visit` on this statement and on all that it holds, those in expressions too.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        let (expr, cells, lists): (_, [Option<&Cell>; 2], [&[Statement]; 2]) = match self {
            Self::Assign(cell, value) => (Some(value), [Some(cell), None], [&[], &[]]),
            Self::SetClock {
                clock,
                source,
                value,
            } => (Some(value), [Some(clock), source.as_ref()], [&[], &[]]),
            Self::Evaluate(value) => (Some(value), [None; 2], [&[], &[]]),
            Self::If(condition, yes, no) => (Some(condition), [None; 2], [yes, no]),
            Self::While(condition, body) => (Some(condition), [None; 2], [body, &[]]),
            Self::Body(body) => (None, [None; 2], [body, &[]]),
            Self::Return => return,
        };
        let offsets = cells.into_iter().flat_map(|cell| cell?.offset.as_deref());
        offsets.chain(expr).for_each(|expr| expr.walk(visit));
        lists.into_iter().flatten().for_each(|it| it.walk(visit));
    }
}

impl Expr {
    /// Whether evaluating it runs no statement.
    pub fn is_pure(&self) -> bool {
        let mut pure = true;
        self.walk(&mut |_| pure = false);
        pure
    }

    /// Calls `visit` on every statement that the expression holds.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        match self {
            Self::Constant(_) => {}
            Self::Read(cell) => cell.offset.iter().for_each(|it| it.walk(visit)),
            Self::Binary(_, operands) => operands.iter().for_each(|it| it.walk(visit)),
            Self::If(operands) => operands.iter().for_each(|it| it.walk(visit)),
            Self::All(operands) | Self::Any(operands) => {
                operands.iter().for_each(|it| it.walk(visit));
            }
            Self::Within { value, .. } => value.walk(visit),
            Self::After(statements, value) => {
                statements.iter().for_each(|it| it.walk(visit));
                value.walk(visit);
            }
        }
    }
}
