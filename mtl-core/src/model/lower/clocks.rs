//! Arithmetic and logic on clocks. A condition becomes a disjunction of conjunctions of tests.

use super::term::Value;
use super::{Lowered, Lowering, fold};
use crate::model::code::{Cell, ClockTest, Expr, Operator, Test};
use crate::model::language::tree::Term;
use crate::table::Relation;
use std::cmp::Ordering::{Equal, Greater, Less};

/// A condition that holds when all tests of one of the lists do.
pub(super) type Alternatives = Vec<Vec<Test>>;

/// `plus - minus + offset`
pub(super) struct ClockSum {
    pub plus: Option<Cell>,
    pub minus: Option<Cell>,
    pub offset: Expr,
}

const BAD_ARITHMETIC: &str = "clocks can only be used as in `x < n`, `x - y < n` and `x = y + n`";

fn opposite(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::AtLeast,
        Relation::AtMost => Relation::Greater,
        Relation::Equal => Relation::Unequal,
        Relation::Unequal => Relation::Equal,
        Relation::AtLeast => Relation::Less,
        Relation::Greater => Relation::AtMost,
    }
}

/// The relation that `b` has to `a` when `a` has this one to `b`.
fn swapped(relation: Relation) -> Relation {
    let agrees = |other: &Relation| {
        [Less, Equal, Greater].map(|it| other.accepts(it))
            == [Greater, Equal, Less].map(|it| relation.accepts(it))
    };
    Relation::ALL.into_iter().find(agrees).unwrap_or(relation)
}

fn alternatives(test: ClockTest) -> Value {
    let relations = match test.relation {
        Relation::Unequal => vec![Relation::Less, Relation::Greater],
        relation => vec![relation],
    };
    let with = |relation| {
        vec![Test::Clock(ClockTest {
            relation,
            ..test.clone()
        })]
    };
    Value::Condition(relations.into_iter().map(with).collect())
}

impl Lowering {
    /// A guard or an invariant: the conjunction of the terms.
    pub(super) fn condition(&mut self, terms: &[Term]) -> Lowered<Alternatives> {
        let (before, mut operands) = (self.spent, Vec::new());
        for term in terms {
            let value = self.value(term)?;
            let lowered = self.at(term.line, |this| this.as_alternatives(value))?;
            operands.push(Value::Condition(lowered));
        }
        let all = self.conjunction(operands, before)?;
        self.as_alternatives(all)
    }

    fn as_alternatives(&self, value: Value) -> Lowered<Alternatives> {
        if let Value::Condition(alternatives) = value {
            return Ok(alternatives);
        }
        Ok(match self.as_integer(value)? {
            Expr::Constant(0) => Vec::new(),
            Expr::Constant(_) => vec![Vec::new()],
            other => vec![vec![Test::Data(other)]],
        })
    }

    /// `before` is where the budget stood before the operands were lowered.
    pub(super) fn conjunction(&mut self, operands: Vec<Value>, before: usize) -> Lowered<Value> {
        if !operands.iter().any(|it| matches!(it, Value::Condition(_))) {
            return Ok(Value::Integer(fold::all(self.as_integers(operands)?)));
        }
        let operands = operands.into_iter().map(|it| self.as_alternatives(it));
        let operands = operands.collect::<Lowered<Vec<_>>>()?;
        let counts = operands.iter().map(|it| it.len().max(1));
        self.charge_copies(before, counts.fold(1, usize::saturating_mul))?;
        let mut product = vec![Vec::new()];
        for operand in &operands {
            if let [only] = &operand[..] {
                (product.iter_mut()).for_each(|tests| tests.extend_from_slice(only));
            } else {
                let longer =
                    |tests: Vec<Test>| operand.iter().map(move |it| [&tests[..], it].concat());
                product = product.into_iter().flat_map(longer).collect();
            }
        }
        Ok(Value::Condition(product))
    }

    /// Operands without clocks become a premise, which keeps an invariant convex.
    pub(super) fn disjunction(&mut self, operands: Vec<Value>, before: usize) -> Lowered<Value> {
        let (mut timed, mut data) = (None::<Alternatives>, Vec::new());
        for operand in operands {
            match operand {
                Value::Condition(alternatives) => {
                    timed.get_or_insert_default().extend(alternatives)
                }
                other => data.push(self.as_integer(other)?),
            }
        }
        let data = fold::any(data);
        let Some(mut timed) = timed else {
            return Ok(Value::Integer(data));
        };
        Ok(Value::Condition(match (data, timed.len()) {
            (Expr::Constant(0), _) => timed,
            (Expr::Constant(_), _) => vec![Vec::new()],
            (data, 0) => vec![vec![Test::Data(data)]],
            // The premise guards the clocks' indices, as in `n == 0 || x[n - 1] < 5`.
            (data, 1) => vec![vec![Test::When(fold::not(data), timed.remove(0))]],
            (data, count) => {
                self.charge_copies(before, count)?;
                let unless = |tests| vec![Test::When(fold::not(data.clone()), tests)];
                timed.into_iter().map(unless).collect()
            }
        }))
    }

    pub(super) fn negation(&mut self, operand: Value, before: usize) -> Lowered<Value> {
        let Value::Condition(alternatives) = operand else {
            return Ok(Value::Integer(fold::not(self.as_integer(operand)?)));
        };
        let each = alternatives
            .into_iter()
            .map(|it| self.one_fails(it, before));
        let each = each.collect::<Lowered<_>>()?;
        self.conjunction(each, before)
    }

    fn one_fails(&mut self, tests: Vec<Test>, before: usize) -> Lowered<Value> {
        let fails = |test| match test {
            Test::Data(value) => Ok(Value::Integer(fold::not(value))),
            Test::Clock(test) => Ok(alternatives(ClockTest {
                relation: opposite(test.relation),
                ..test
            })),
            Test::When(premise, tests) => {
                let operands = vec![Value::Integer(premise), self.one_fails(tests, before)?];
                self.conjunction(operands, before)
            }
        };
        let failures = tests.into_iter().map(fails).collect::<Lowered<_>>()?;
        self.disjunction(failures, before)
    }

    pub(super) fn clock_sum(&self, value: Value) -> Lowered<ClockSum> {
        let (plus, offset) = match (value.has_clocks(), value) {
            (_, Value::Clocks(sum)) => return Ok(sum),
            (true, Value::Object(clock)) => (Some(clock.cell), Expr::Constant(0)),
            (_, other) => (None, self.as_integer(other)?),
        };
        Ok(ClockSum {
            plus,
            minus: None,
            offset,
        })
    }

    pub(super) fn clock_operation(
        &self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Lowered<Value> {
        let (left, right) = (self.clock_sum(left)?, self.clock_sum(right)?);
        let (added, subtracted) = match operator {
            Operator::Add => (right.plus, right.minus),
            Operator::Subtract | Operator::Compare(_) => (right.minus, right.plus),
            _ => return Err(self.error(BAD_ARITHMETIC)),
        };
        let only = |first: Option<Cell>, second| match (first, second) {
            (Some(_), Some(_)) => Err(self.error(BAD_ARITHMETIC)),
            (first, second) => Ok(first.or(second)),
        };
        let (plus, minus) = (only(left.plus, added)?, only(left.minus, subtracted)?);
        let Operator::Compare(relation) = operator else {
            let offset = fold::binary(operator, left.offset, right.offset);
            return Ok(Value::Clocks(ClockSum {
                plus,
                minus,
                offset,
            }));
        };
        let (clock, minus, relation, [from, taken]) = match (plus, minus) {
            (Some(clock), minus) => (clock, minus, relation, [right.offset, left.offset]),
            (None, Some(clock)) => (clock, None, swapped(relation), [left.offset, right.offset]),
            (None, None) => unreachable!("one of the operands has a clock"),
        };
        Ok(alternatives(ClockTest {
            clock,
            minus,
            relation,
            bound: fold::binary(Operator::Subtract, from, taken),
        }))
    }

    /// The source and the number of `x = y + n` or `x = n`.
    pub(super) fn clock_value(&self, value: Value) -> Lowered<(Option<Cell>, Expr)> {
        match self.clock_sum(value)? {
            ClockSum { minus: Some(_), .. } => Err(self.error(BAD_ARITHMETIC)),
            ClockSum {
                plus: Some(_),
                offset: Expr::Constant(..0),
                ..
            } => Err(self.error(
                "clock decrements (`x = y - n`) are not supported: reachability is undecidable \
                 with them",
            )),
            ClockSum { plus, offset, .. } => Ok((plus, offset)),
        }
    }
}
