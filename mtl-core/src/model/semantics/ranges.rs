//! Bounds on the values of expressions, in every reachable state.
//!
//! A declared range is often far wider than the values assigned, and a clock that is compared
//! with such a variable would get a needlessly large bound.

use crate::model::code::{Expr, Operator, Statement, Store};
use crate::model::network::{Definition, Variable};

/// The least and the greatest value.
pub(super) type Span = (i64, i64);

const ANY: Span = (i32::MIN as i64, i32::MAX as i64);
/// After this many rounds, a variable that still grows gets its declared limit.
const EXACT_ROUNDS: usize = 4;
/// After this many, every variable does.
const MAX_ROUNDS: usize = 10;

pub(super) struct Ranges<'a> {
    constants: &'a [Variable],
    variables: Vec<Span>,
}

fn declared(variable: &Variable) -> Span {
    (variable.min.into(), variable.max.into())
}

fn initial(variable: &Variable) -> Span {
    (variable.initial.into(), variable.initial.into())
}

fn hull(spans: impl IntoIterator<Item = Span>) -> Span {
    let joined = |a: Span, b: Span| (a.0.min(b.0), a.1.max(b.1));
    spans.into_iter().reduce(joined).unwrap_or((0, 0))
}

fn clamped(span: Span, (min, max): Span) -> Span {
    // An empty range lets no value through, so any span will do for it.
    let max = max.max(min);
    (span.0.clamp(min, max), span.1.clamp(min, max))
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
                            new.0 = if new.0 < old.0 { limits.0 } else { new.0 };
                            new.1 = if new.1 > old.1 { limits.1 } else { new.1 };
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
            Expr::Constant(value) => ((*value).into(), (*value).into()),
            Expr::Read(cell) => hull(cell.candidates().map(|at| match cell.store {
                Store::Variable => self.variables[at],
                Store::Constant => initial(&self.constants[at]),
                _ => declared(&locals[at]),
            })),
            Expr::Binary(operator, operands) => {
                let result = combined(*operator, span(&operands[0]), span(&operands[1]));
                clamped(result, ANY)
            }
            Expr::All(_) | Expr::Any(_) => (0, 1),
            Expr::If(parts) => hull([span(&parts[1]), span(&parts[2])]),
            Expr::Within {
                value, min, max, ..
            } => clamped(span(value), ((*min).into(), (*max).into())),
            Expr::After(_, value) => span(value),
        }
    }
}

fn combined(operator: Operator, left: Span, right: Span) -> Span {
    // Right for operations that are monotone in each operand while the other is fixed.
    let corners = |apply: fn(i64, i64) -> i64| {
        let values = [left.0, left.1].map(|a| [apply(a, right.0), apply(a, right.1)]);
        hull(values.as_flattened().iter().map(|&it| (it, it)))
    };
    let magnitude = |span: Span| span.0.abs().max(span.1.abs());
    let natural = left.0 >= 0 && right.0 >= 0;
    match operator {
        Operator::Add => corners(|a, b| a + b),
        Operator::Subtract => corners(|a, b| a - b),
        Operator::Multiply => corners(|a, b| a * b),
        Operator::Minimum => corners(i64::min),
        Operator::Maximum => corners(i64::max),
        Operator::Divide if right.0 > 0 => corners(|a, b| a / b),
        Operator::Divide => (-magnitude(left), magnitude(left)),
        Operator::Remainder => {
            let most = (magnitude(right) - 1).max(0);
            (left.0.clamp(-most, 0), left.1.clamp(0, most))
        }
        Operator::ShiftLeft if natural && right.1 < 32 && left.1 << right.1 <= ANY.1 => {
            corners(|a, b| a << b)
        }
        Operator::ShiftRight => hull([left, (0, 0)]),
        Operator::BitAnd if natural => (0, left.1.min(right.1)),
        Operator::BitOr | Operator::BitXor if natural => (0, left.1 + right.1),
        Operator::ShiftLeft | Operator::BitAnd | Operator::BitOr | Operator::BitXor => ANY,
        Operator::Compare(_) => (0, 1),
    }
}
