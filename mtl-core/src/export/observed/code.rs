//! Translates a model's guards and updates, where they are so simple that every back end reads
//! them alike. The model's clocks and variables must be the net's first.

use super::Feature;
use crate::export::Format;
use crate::export::net::{Edge, IntegerId};
use crate::export::term::Term;
use crate::model::code::{Cell, ClockTest, Expr, Operator, Statement, Store, Test};
use crate::model::network::OutOfRange;
use crate::model::{ClockId, Constraint, Network};
use crate::table::Relation;

const FUNCTIONS: Feature = "functions, loops or conditional statements";

pub(super) struct Coder<'a> {
    pub network: &'a Network,
    pub format: Format,
}

impl Coder<'_> {
    pub fn tests(&self, tests: &[Test]) -> Result<(Vec<Constraint>, Vec<Term>), Feature> {
        let (mut constraints, mut conditions) = (Vec::new(), Vec::new());
        for test in tests {
            match test {
                Test::Data(expr) => conditions.push(self.term(expr)?),
                Test::Clock(test) => constraints.extend(clock_test(test)?),
                Test::When(..) => return Err("clock constraints under a condition"),
            }
        }
        Ok((constraints, conditions))
    }

    pub fn update(&self, statements: &[Statement], edge: &mut Edge) -> Result<(), Feature> {
        for statement in statements {
            match statement {
                Statement::Assign(cell, value) if cell.store == Store::Variable => {
                    let (at, value) = (fixed(cell)? as usize, self.term(value)?);
                    // Out of its range, an assignment blocks in TChecker and is an error in UPPAAL.
                    let blocks = self.network.out_of_range == OutOfRange::Blocks;
                    if blocks && self.format == Format::Xml && !self.fits(&value, at) {
                        return Err("assignments that block outside a variable's range");
                    }
                    edge.assignments.push((IntegerId(at), value));
                }
                Statement::SetClock {
                    clock,
                    source: None,
                    value: Expr::Constant(0),
                } => edge.resets.push(ClockId(fixed(clock)?)),
                Statement::SetClock { .. } => return Err("clock assignments other than resets"),
                _ => return Err(FUNCTIONS),
            }
        }
        Ok(())
    }

    /// Whether the value plainly lies in the variable's range.
    fn fits(&self, value: &Term, variable: usize) -> bool {
        let range = |at: usize| {
            let variable = &self.network.variables[at];
            (i64::from(variable.min), i64::from(variable.max))
        };
        let (least, most) = match value {
            Term::Number(number) => (*number, *number),
            Term::Integer(other) => range(other.0),
            _ => return false,
        };
        range(variable).0 <= least && most <= range(variable).1
    }

    fn term(&self, expr: &Expr) -> Result<Term, Feature> {
        let all = |operands: &[Expr]| -> Result<Vec<_>, _> {
            operands.iter().map(|it| self.term(it)).collect()
        };
        Ok(match expr {
            Expr::Constant(number) => Term::Number((*number).into()),
            Expr::Read(cell) => match (cell.store, fixed(cell)? as usize) {
                (Store::Variable, at) => Term::Integer(IntegerId(at)),
                (Store::Constant, at) => Term::Number(self.network.constants[at].initial.into()),
                _ => return Err(FUNCTIONS),
            },
            Expr::Binary(operator, operands) => {
                let pair = Box::new([self.term(&operands[0])?, self.term(&operands[1])?]);
                let by_constant = matches!(pair[1], Term::Number(1..));
                match operator {
                    Operator::Compare(relation) => Term::Compare(*relation, pair),
                    Operator::Add => Term::Arithmetic('+', pair),
                    Operator::Subtract => Term::Arithmetic('-', pair),
                    Operator::Multiply => Term::Arithmetic('*', pair),
                    Operator::Divide if by_constant => Term::Arithmetic('/', pair),
                    Operator::Remainder if by_constant => Term::Arithmetic('%', pair),
                    _ => return Err("operators beyond sums, products and division by a constant"),
                }
            }
            Expr::All(operands) => Term::All(all(operands)?),
            Expr::Any(operands) => Term::Any(all(operands)?),
            Expr::If(parts) => {
                let [condition, yes, no] = parts.each_ref().map(|it| self.term(it));
                Term::If([condition?, yes?, no?].into())
            }
            Expr::Within { .. } | Expr::After(..) => return Err(FUNCTIONS),
        })
    }
}

pub(super) fn fixed(cell: &Cell) -> Result<u32, Feature> {
    match cell.offset {
        None => Ok(cell.first),
        Some(_) => Err("computed array indices"),
    }
}

fn clock_test(test: &ClockTest) -> Result<Vec<Constraint>, Feature> {
    let (None, &Expr::Constant(constant @ 0..)) = (&test.minus, &test.bound) else {
        return Err("diagonal or computed clock constraints");
    };
    let clock = ClockId(fixed(&test.clock)?);
    let bound = |upper, strict| Constraint {
        clock,
        upper,
        constant: constant as u32,
        strict,
    };
    Ok(match test.relation {
        Relation::Less => vec![bound(true, true)],
        Relation::AtMost => vec![bound(true, false)],
        Relation::AtLeast => vec![bound(false, false)],
        Relation::Greater => vec![bound(false, true)],
        Relation::Equal => vec![bound(false, false), bound(true, false)],
        Relation::Unequal => return Err("`!=` on clocks"),
    })
}
