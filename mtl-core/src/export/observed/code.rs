//! Translates a model's guards and updates, where they are so simple that every back end reads
//! them alike. The model's clocks and variables must be the net's first.

use super::Feature;
use crate::export::Format;
use crate::export::net::Edge;
use crate::export::term::{IntegerId, Term};
use crate::model::code::{Cell, ClockTest, Expr, Operator, Statement, Store, Test};
use crate::model::network::OutOfRange;
use crate::model::{ClockId, Constraint, Network};
use crate::table::Relation;
use std::ops::Range;

const FUNCTIONS: Feature = "functions, loops or conditional statements";
const INDICES: Feature = "array indices that are too involved to spell out";
/// The most operators and operands that one access to an array may become.
const MAX_SPELLED_OUT: usize = 1000;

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
                    self.assign(cell, self.term(value)?, edge)?;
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

    /// Each cell that may be meant takes the value or keeps its own.
    fn assign(&self, cell: &Cell, value: Term, edge: &mut Edge) -> Result<(), Feature> {
        // Out of its range, an assignment blocks in TChecker and is an error in UPPAAL.
        let blocks = self.network.out_of_range == OutOfRange::Blocks;
        if blocks
            && self.format == Format::Xml
            && !cell.candidates().all(|at| self.fits(&value, at))
        {
            return Err("assignments that block outside a variable's range");
        }
        let Some(index) = self.index(cell)? else {
            edge.assignments
                .push(IntegerId(cell.first as usize).becomes(value));
            return Ok(());
        };
        let is_assigned =
            |it: &Term| matches!(it, Term::Integer(id) if cell.candidates().contains(&id.0));
        if index.parts().any(is_assigned) || value.parts().count() > MAX_SPELLED_OUT {
            return Err(INDICES);
        }
        for (offset, id) in (0..).zip(cell.candidates().map(IntegerId)) {
            let meant = index.clone().compare(Relation::Equal, offset);
            let choice = Term::If([meant, value.clone(), Term::Integer(id)].into());
            edge.assignments.push(id.becomes(choice));
        }
        Ok(())
    }

    /// The value of a cell that is one of these, by bisection on its index.
    fn read(
        &self,
        cell: &Cell,
        index: Option<&Term>,
        among: Range<usize>,
    ) -> Result<Term, Feature> {
        if let Some(index) = index.filter(|_| among.len() > 1) {
            let middle = among.start + among.len() / 2;
            let is_low =
                (index.clone()).compare(Relation::Less, middle as i64 - i64::from(cell.first));
            let [low, high] =
                [among.start..middle, middle..among.end].map(|it| self.read(cell, Some(index), it));
            return Ok(Term::If([is_low, low?, high?].into()));
        }
        match cell.store {
            Store::Variable => Ok(Term::Integer(IntegerId(among.start))),
            Store::Constant => Ok(Term::Number(
                self.network.constants[among.start].initial.into(),
            )),
            _ => Err(FUNCTIONS),
        }
    }

    /// The cell's offset, if that is computed. It will be written once for each candidate.
    fn index(&self, cell: &Cell) -> Result<Option<Term>, Feature> {
        let index = cell.offset.as_ref().map(|it| self.term(it)).transpose()?;
        let size = index.as_ref().map_or(0, |it| it.parts().count());
        match size * cell.count as usize > MAX_SPELLED_OUT {
            true => Err(INDICES),
            false => Ok(index),
        }
    }

    /// Whether the value plainly lies in the variable's range.
    fn fits(&self, value: &Term, variable: usize) -> bool {
        let [min, max] = self.range(&Term::Integer(IntegerId(variable)));
        let [least, most] = self.range(value);
        min <= least && most <= max
    }

    /// Bounds on a term's value.
    pub fn range(&self, term: &Term) -> [i64; 2] {
        let spanning = |ends: [i64; 4]| {
            [
                ends.into_iter().fold(i64::MAX, i64::min),
                ends.into_iter().fold(i64::MIN, i64::max),
            ]
        };
        match term {
            Term::Number(number) => [*number; 2],
            Term::Integer(id) => {
                let variable = &self.network.variables[id.0];
                [variable.min, variable.max].map(i64::from)
            }
            Term::Arithmetic(operator, operands) => {
                let [[a, b], [c, d]] = operands.each_ref().map(|it| self.range(it));
                // A divisor is a constant above 0.
                let apply = match operator {
                    '+' => i64::saturating_add,
                    '-' => i64::saturating_sub,
                    '*' => i64::saturating_mul,
                    '/' => i64::saturating_div,
                    _ => return [a.clamp(1 - d, 0), b.clamp(0, d - 1)],
                };
                spanning([apply(a, c), apply(a, d), apply(b, c), apply(b, d)])
            }
            Term::If(parts) => {
                let ([a, b], [c, d]) = (self.range(&parts[1]), self.range(&parts[2]));
                spanning([a, b, c, d])
            }
            Term::Compare(..) | Term::All(_) | Term::Any(_) => [0, 1],
        }
    }

    fn term(&self, expr: &Expr) -> Result<Term, Feature> {
        let all = |operands: &[Expr]| -> Result<Vec<_>, _> {
            operands.iter().map(|it| self.term(it)).collect()
        };
        Ok(match expr {
            Expr::Constant(number) => Term::Number((*number).into()),
            Expr::Read(cell) => self.read(cell, self.index(cell)?.as_ref(), cell.candidates())?,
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
            // Leaving the range is an error of the model, which no export looks for.
            Expr::Within { value, .. } => self.term(value)?,
            Expr::After(..) => return Err(FUNCTIONS),
        })
    }
}

/// The number of a clock or a channel.
pub(super) fn fixed(cell: &Cell) -> Result<u32, Feature> {
    match cell.offset {
        None => Ok(cell.first),
        Some(_) => Err("computed indices of clocks or channels"),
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
