//! Prints guards and updates.

use crate::export::net::{Edge, Net};
use crate::export::term::{Assignment, Term};
use crate::model::Constraint;

/// TChecker keeps conditions and integers apart, and has no `||`. UPPAAL is like C.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    TChecker,
    Uppaal,
}

#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    pub net: &'a Net,
    pub dialect: Dialect,
}

impl Printer<'_> {
    /// Empty if there is nothing to test.
    pub fn guard(self, constraints: &[Constraint], conditions: &[Term]) -> String {
        let conditions = conditions.iter().map(|it| self.condition(it));
        let constraints = constraints.iter().map(|it| self.constraint(it));
        Vec::from_iter(conditions.chain(constraints)).join(" && ")
    }

    pub fn assignments(self, edge: &Edge) -> impl Iterator<Item = String> {
        (edge.assignments.iter()).map(move |Assignment { integer, value }| {
            format!(
                "{} = {}",
                self.net.integers[integer.0].name,
                self.value(value)
            )
        })
    }

    pub fn resets(self, edge: &Edge) -> impl Iterator<Item = String> {
        (edge.resets.iter()).map(move |it| format!("{} = 0", self.net.clocks[it.index()]))
    }

    fn constraint(self, constraint: &Constraint) -> String {
        let relation = if constraint.upper { "<" } else { ">" };
        let or_equal = if constraint.strict { "" } else { "=" };
        let clock = &self.net.clocks[constraint.clock.index()];
        format!("{clock} {relation}{or_equal} {}", constraint.constant)
    }

    /// Fit to be an operand of `&&`.
    fn condition(self, term: &Term) -> String {
        let joined = |operands: &[Term], operator| {
            Vec::from_iter(operands.iter().map(|it| self.condition(it))).join(operator)
        };
        match term {
            Term::Compare(relation, operands) => {
                let [left, right] = operands.each_ref().map(|it| self.value(it));
                format!("{left} {} {right}", relation.symbol())
            }
            Term::All(operands) if !operands.is_empty() => joined(operands, " && "),
            Term::Any(operands) if !operands.is_empty() => match self.dialect {
                Dialect::Uppaal => format!("({})", joined(operands, " || ")),
                Dialect::TChecker => format!("{} != 0", self.count(operands)),
            },
            _ => format!("{} != 0", self.value(term)),
        }
    }

    /// How many of the operands are true. The sum is balanced, so that it nests little.
    fn count(self, operands: &[Term]) -> String {
        match operands {
            [only] => self.choice(only, "1", "0"),
            _ => {
                let (left, right) = operands.split_at(operands.len() / 2);
                format!("({} + {})", self.count(left), self.count(right))
            }
        }
    }

    /// Fit to be an operand of any operator.
    fn value(self, term: &Term) -> String {
        match term {
            // Its magnitude alone would not fit in 32 bits.
            Term::Number(number) if *number == i32::MIN.into() => format!("({} - 1)", number + 1),
            Term::Number(number @ ..0) => format!("({number})"),
            Term::Number(number) => number.to_string(),
            Term::Integer(id) => self.net.integers[id.0].name.clone(),
            Term::Arithmetic(operator, operands) => {
                let [left, right] = operands.each_ref().map(|it| self.value(it));
                format!("({left} {operator} {right})")
            }
            Term::If(parts) => {
                self.choice(&parts[0], &self.value(&parts[1]), &self.value(&parts[2]))
            }
            Term::All(none) if none.is_empty() => "1".into(),
            Term::Any(none) if none.is_empty() => "0".into(),
            Term::Compare(..) | Term::All(_) | Term::Any(_) => self.choice(term, "1", "0"),
        }
    }

    fn choice(self, condition: &Term, yes: &str, no: &str) -> String {
        let condition = self.condition(condition);
        match self.dialect {
            Dialect::TChecker => format!("(if {condition} then {yes} else {no})"),
            Dialect::Uppaal => format!("({condition} ? {yes} : {no})"),
        }
    }
}
