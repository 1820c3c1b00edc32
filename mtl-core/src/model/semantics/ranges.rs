//! Bounds on the values of expressions, in every reachable state.
//!
//! A declared range is often far wider than the values assigned, and a clock that is compared
//! with such a variable would get a needlessly large bound.

use crate::model::code::{Expr, Operator, Statement, Store};
use crate::model::network::{Definition, Variable};

/// The values from one to another, both included.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub least: i64,
    pub most: i64,
}

const fn between(least: i64, most: i64) -> Span {
    Span { least, most }
}

const fn just(value: i64) -> Span {
    between(value, value)
}

const ANY: Span = between(i32::MIN as i64, i32::MAX as i64);
const TRUTH: Span = between(0, 1);
/// After this many rounds, a variable that still grows gets its declared limit.
const EXACT_ROUNDS: usize = 4;
/// After this many, every variable does.
const MAX_ROUNDS: usize = 10;

pub(super) struct Ranges<'a> {
    constants: &'a [Variable],
    variables: Vec<Span>,
}

fn declared(variable: &Variable) -> Span {
    between(variable.min.into(), variable.max.into())
}

fn initial(variable: &Variable) -> Span {
    just(variable.initial.into())
}

fn hull(spans: impl IntoIterator<Item = Span>) -> Span {
    let joined = |a: Span, b: Span| between(a.least.min(b.least), a.most.max(b.most));
    spans.into_iter().reduce(joined).unwrap_or(just(0))
}

fn clamped(span: Span, limits: Span) -> Span {
    // An empty range lets no value through, so any span will do for it.
    let (min, max) = (limits.least, limits.most.max(limits.least));
    between(span.least.clamp(min, max), span.most.clamp(min, max))
}

impl<'a> Ranges<'a> {
    pub fn of(network: &'a Definition) -> Self {
        let mut ranges = Self {
            constants: &network.constants,
            variables: network.variables.iter().map(initial).collect(),
        };
        if !(0..MAX_ROUNDS).any(|round| !ranges.grow(network, round >= EXACT_ROUNDS)) {
            ranges.variables = network.variables.iter().map(declared).collect();
        }
        ranges
    }

    /// Adds what each assignment can give, and tells whether anything was new.
    fn grow(&mut self, network: &Definition, widen: bool) -> bool {
        let mut grown = false;
        for edge in &network.edges {
            let mut visit = |statement: &Statement| match statement {
                Statement::Assign(cell, value) if cell.store == Store::Variable => {
                    let value = self.span(value, &edge.locals);
                    for at in cell.candidates() {
                        let (old, limits) = (self.variables[at], declared(&network.variables[at]));
                        let mut new = hull([old, clamped(value, limits)]);
                        if widen {
                            new.least = if new.least < old.least {
                                limits.least
                            } else {
                                new.least
                            };
                            new.most = if new.most > old.most {
                                limits.most
                            } else {
                                new.most
                            };
                        }
                        grown |= new != old;
                        self.variables[at] = new;
                    }
                }
                _ => {}
            };
            edge.update.iter().for_each(|it| it.walk(&mut visit));
        }
        grown
    }

    pub fn span(&self, expr: &Expr, locals: &[Variable]) -> Span {
        let span = |expr| self.span(expr, locals);
        match expr {
            Expr::Constant(value) => just((*value).into()),
            Expr::Read(cell) => hull(cell.candidates().map(|at| match cell.store {
                Store::Variable => self.variables[at],
                Store::Constant => initial(&self.constants[at]),
                _ => declared(&locals[at]),
            })),
            Expr::Binary(operator, operands) => {
                let result = combined(*operator, span(&operands[0]), span(&operands[1]));
                clamped(result, ANY)
            }
            Expr::All(_) | Expr::Any(_) => TRUTH,
            Expr::If(parts) => hull([span(&parts[1]), span(&parts[2])]),
            Expr::Within {
                value, min, max, ..
            } => clamped(span(value), between((*min).into(), (*max).into())),
            Expr::After(_, value) => span(value),
        }
    }
}

fn combined(operator: Operator, left: Span, right: Span) -> Span {
    // Right for operations that are monotone in each operand while the other is fixed.
    let corners = |apply: fn(i64, i64) -> i64| {
        let values = [left.least, left.most].map(|a| [apply(a, right.least), apply(a, right.most)]);
        hull(values.as_flattened().iter().map(|&it| just(it)))
    };
    let magnitude = |span: Span| span.least.abs().max(span.most.abs());
    let natural = left.least >= 0 && right.least >= 0;
    match operator {
        Operator::Add => corners(|a, b| a + b),
        Operator::Subtract => corners(|a, b| a - b),
        Operator::Multiply => corners(|a, b| a * b),
        Operator::Minimum => corners(i64::min),
        Operator::Maximum => corners(i64::max),
        Operator::Divide if right.least > 0 => corners(|a, b| a / b),
        Operator::Divide => between(-magnitude(left), magnitude(left)),
        Operator::Remainder => {
            let most = (magnitude(right) - 1).max(0);
            between(left.least.clamp(-most, 0), left.most.clamp(0, most))
        }
        Operator::ShiftLeft
            if natural && right.most < 32 && left.most << right.most <= ANY.most =>
        {
            corners(|a, b| a << b)
        }
        Operator::ShiftRight => hull([left, just(0)]),
        Operator::BitAnd if natural => between(0, left.most.min(right.most)),
        Operator::BitOr | Operator::BitXor if natural => between(0, left.most + right.most),
        Operator::ShiftLeft | Operator::BitAnd | Operator::BitOr | Operator::BitXor => ANY,
        Operator::Compare(_) => TRUTH,
    }
}
