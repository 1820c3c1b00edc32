//! Runs guards and updates on the variables of one state.

use super::difference::{Assignment, Difference, assigned};
use crate::model::ClockId;
use crate::model::code::{Cell, ClockTest, Expr, Statement, Store, Test};
use crate::model::limits::MAX_STATEMENTS_RUN;
use crate::model::network::{Definition, OutOfRange, Variable};
use crate::table::Relation;
use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;

/// Why code stopped early.
#[derive(Clone, Debug)]
pub(in crate::model) enum Stop {
    /// A variable would leave its range, so the transition does not exist.
    Blocked,
    /// An error of the model.
    Fault(String),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blocked => f.write_str("a value is out of its range"),
            Self::Fault(cause) => f.write_str(cause),
        }
    }
}

pub(in crate::model) struct Machine<'a> {
    network: &'a Definition,
    pub variables: Cow<'a, [i32]>,
    /// At most one for each clock.
    pub clocks: Vec<Assignment>,
    declared_locals: &'a [Variable],
    locals: Vec<i32>,
    pub statements_run: usize,
}

impl<'a> Machine<'a> {
    pub fn new(network: &'a Definition, variables: &'a [i32]) -> Self {
        Self {
            network,
            variables: Cow::Borrowed(variables),
            clocks: Vec::new(),
            declared_locals: &[],
            locals: Vec::new(),
            statements_run: 0,
        }
    }

    /// Prepares for the code of one edge or location.
    pub fn enter(&mut self, locals: &'a [Variable]) -> &mut Self {
        self.declared_locals = locals;
        self.locals.clear();
        self.locals.extend(locals.iter().map(|it| it.initial));
        self.statements_run = 0;
        self
    }

    /// Whether the tests on data hold. Those on clocks are added to `clocks`.
    pub fn test(&mut self, tests: &[Test], clocks: &mut Vec<Difference>) -> Result<bool, Stop> {
        for test in tests {
            let passed = match test {
                Test::Data(condition) => self.holds(condition)?,
                Test::When(condition, tests) => {
                    !self.holds(condition)? || self.test(tests, clocks)?
                }
                Test::Clock(test) => {
                    self.test_clock(test, clocks)?;
                    true
                }
            };
            if !passed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn test_clock(&mut self, test: &ClockTest, clocks: &mut Vec<Difference>) -> Result<(), Stop> {
        let (plus, minus) = (Some(self.clock(&test.clock)?), self.other(&test.minus)?);
        let bound = self.value(&test.bound)?.into();
        let below = |strict| Difference {
            plus,
            minus,
            bound,
            strict,
        };
        match test.relation {
            Relation::Less => clocks.push(below(true)),
            Relation::AtMost => clocks.push(below(false)),
            Relation::AtLeast => clocks.push(below(true).negated()),
            Relation::Greater => clocks.push(below(false).negated()),
            Relation::Equal => clocks.extend([below(false), below(true).negated()]),
            Relation::Unequal => unreachable!("lowering refuses `!=` on clocks"),
        }
        Ok(())
    }

    /// The number of a cell in its store.
    pub fn address(&mut self, cell: &Cell) -> Result<usize, Stop> {
        let offset = cell.offset.as_ref().map_or(Ok(0), |it| self.value(it))?;
        Ok(cell.first as usize + offset as usize)
    }

    fn clock(&mut self, cell: &Cell) -> Result<ClockId, Stop> {
        Ok(ClockId(self.address(cell)? as u32))
    }

    fn other(&mut self, cell: &Option<Cell>) -> Result<Option<ClockId>, Stop> {
        cell.as_ref().map(|it| self.clock(it)).transpose()
    }

    fn holds(&mut self, condition: &Expr) -> Result<bool, Stop> {
        Ok(self.value(condition)? != 0)
    }

    pub fn value(&mut self, expr: &Expr) -> Result<i32, Stop> {
        match expr {
            Expr::Constant(value) => Ok(*value),
            Expr::Read(cell) => {
                let at = self.address(cell)?;
                Ok(match cell.store {
                    Store::Variable => self.variables[at],
                    Store::Local => self.locals[at],
                    Store::Constant => self.network.constants[at].initial,
                    Store::Clock | Store::Channel => unreachable!("lowering reads only integers"),
                })
            }
            Expr::Binary(operator, operands) => {
                let (left, right) = (self.value(&operands[0])?, self.value(&operands[1])?);
                (operator.apply(left, right)).map_err(|cause| Stop::Fault(cause.into()))
            }
            Expr::All(operands) => Ok((!self.finds(false, operands)?).into()),
            Expr::Any(operands) => Ok(self.finds(true, operands)?.into()),
            Expr::If(parts) => {
                let chosen = if self.holds(&parts[0])? { 1 } else { 2 };
                self.value(&parts[chosen])
            }
            Expr::Within {
                value,
                min,
                max,
                role,
            } => match self.value(value)? {
                value if (*min..=*max).contains(&value) => Ok(value),
                value => Err(outside(role, value, *min, *max)),
            },
            Expr::After(statements, value) => {
                _ = self.run(statements)?;
                self.value(value)
            }
        }
    }

    fn finds(&mut self, wanted: bool, operands: &[Expr]) -> Result<bool, Stop> {
        for operand in operands {
            if self.holds(operand)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs the statements, and breaks at a `return`.
    pub fn run(&mut self, statements: &[Statement]) -> Result<ControlFlow<()>, Stop> {
        self.statements_run += statements.len() + 1;
        if self.statements_run > MAX_STATEMENTS_RUN {
            return Err(endless());
        }
        for statement in statements {
            match statement {
                Statement::Assign(cell, value) => self.assign(cell, value)?,
                Statement::SetClock {
                    clock,
                    source,
                    value,
                } => self.set_clock(clock, source, value)?,
                Statement::Evaluate(value) => _ = self.value(value)?,
                Statement::If(condition, yes, no) => {
                    let branch = if self.holds(condition)? { yes } else { no };
                    if self.run(branch)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Statement::While(condition, body) => {
                    while self.holds(condition)? {
                        if self.run(body)?.is_break() {
                            return Ok(ControlFlow::Break(()));
                        }
                    }
                }
                Statement::Body(body) => _ = self.run(body)?,
                Statement::Return => return Ok(ControlFlow::Break(())),
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn assign(&mut self, cell: &Cell, value: &Expr) -> Result<(), Stop> {
        let (at, value) = (self.address(cell)?, self.value(value)?);
        let (declared, slot) = match cell.store {
            Store::Local => (&self.declared_locals[at], &mut self.locals[at]),
            _ => (
                &self.network.variables[at],
                &mut self.variables.to_mut()[at],
            ),
        };
        *slot = value;
        let Variable { name, min, max, .. } = declared;
        match self.network.out_of_range {
            _ if (*min..=*max).contains(&value) => Ok(()),
            OutOfRange::Blocks => Err(Stop::Blocked),
            OutOfRange::Fails => Err(outside(&format!("`{name}`"), value, *min, *max)),
        }
    }

    fn set_clock(&mut self, clock: &Cell, source: &Option<Cell>, value: &Expr) -> Result<(), Stop> {
        let (clock, source) = (self.clock(clock)?, self.other(source)?);
        let value = self.value(value)?;
        if value < 0 {
            let name = &self.network.clocks[clock.index()];
            return Err(Stop::Fault(match source {
                None => format!("the clock `{name}` would be {value}, below 0"),
                Some(_) => {
                    format!("setting the clock `{name}` to another minus a number is not supported")
                }
            }));
        }
        let (source, added) = assigned(&self.clocks, source);
        self.clocks.retain(|it| it.clock != clock);
        self.clocks.push(Assignment {
            clock,
            source,
            value: added + i64::from(value),
        });
        Ok(())
    }
}

fn outside(role: &str, value: i32, min: i32, max: i32) -> Stop {
    Stop::Fault(format!(
        "{role} would be {value}, out of its range {min} to {max}"
    ))
}

fn endless() -> Stop {
    Stop::Fault(format!(
        "a loop has not ended after the limit of {MAX_STATEMENTS_RUN} statements"
    ))
}
