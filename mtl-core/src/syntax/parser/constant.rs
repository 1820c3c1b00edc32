//! Operations on terms. Those on numbers are worked out at once, exactly and with their units.

use super::Parser;
use super::parameter::ONLY_A_BOUND;
use super::term::{Operand, Wanted};
use crate::data::{Binary, Term, Unary};
use crate::decimal::Decimal;
use crate::syntax::lexer::Token;
use crate::syntax::{Amount, Error, ErrorKind, Span, TimeUnit};

impl Parser<'_> {
    /// The constant with this name. A definition's body sees only the constants before it.
    pub(super) fn constant(&self, name: &str) -> Option<&Operand> {
        let (value, known_from) = self.constants.get(name)?;
        (*known_from <= self.at && self.local(name).is_none()).then_some(value)
    }

    pub(super) fn is_amount(&self, ahead: usize) -> bool {
        match self.peek(ahead) {
            Token::Number(_) | Token::Symbol("-" | "+") => true,
            Token::Name(name) => self.constant(name).is_some(),
            _ => false,
        }
    }

    /// A constant number, with its unit. It is 0 if it depends on an unknown argument.
    pub(super) fn amount(&mut self) -> Result<(Amount, Span), Error> {
        let operand = self.term(Wanted::Constant)?;
        Ok((
            self.as_amount(&operand)?.unwrap_or(Amount::ZERO),
            operand.span,
        ))
    }

    /// Nothing, if it depends on an unknown argument.
    pub(super) fn as_amount(&self, operand: &Operand) -> Result<Option<Amount>, Error> {
        match (operand.amount(), &operand.term) {
            (Some(amount), _) => Ok(Some(amount)),
            _ if operand.is_unknown() => Ok(None),
            (None, Term::Binary(..)) if operand.term.variables().next().is_none() => {
                Err(ErrorKind::Misuse(NOT_EXACT).at(operand.span))
            }
            _ => Err(self.unexpected_at(operand.span, "a number")),
        }
    }

    /// A constant whole number. Nothing, if it depends on an unknown argument.
    pub(super) fn whole(&mut self) -> Result<Option<i128>, Error> {
        let operand = self.term(Wanted::Constant)?;
        match self.as_amount(&operand)? {
            Some(Amount { number, unit: None }) if number.is_whole() => Ok(Some(number.floor())),
            Some(_) => Err(self.unexpected_at(operand.span, "a whole number")),
            None => Ok(None),
        }
    }

    pub(super) fn unary(&mut self, unary: Unary, operand: Operand) -> Result<Operand, Error> {
        let operand = self.numeric(operand)?;
        let term = match (unary, operand.term) {
            (Unary::Abs, Term::Number(number)) => Term::Number(number.max(number.negated())),
            (Unary::Negate, Term::Number(number)) => Term::Number(number.negated()),
            (_, term) => Term::Unary(unary, term.into()),
        };
        self.bounded(Operand { term, ..operand })
    }

    pub(super) fn binary(
        &mut self,
        binary: Binary,
        left: Operand,
        right: Operand,
    ) -> Result<Operand, Error> {
        let span = left.span.to(right.span);
        if left.is_unknown() || right.is_unknown() {
            return Ok(Operand::unknown(span));
        }
        let (left, right) = (self.numeric(left)?, self.numeric(right)?);
        let has_point = left.has_point || right.has_point;
        let is_fraction = |it: &Operand| it.amount().is_some_and(|it| !it.number.is_whole());
        let (term, unit) = match (left.amount(), right.amount()) {
            (
                _,
                Some(Amount {
                    number: Decimal::ZERO,
                    ..
                }),
            ) if matches!(binary, Binary::Divide | Binary::Remainder) => {
                return Err(ErrorKind::Misuse("this divides by zero").at(span));
            }
            (Some(left), Some(right)) if left.unit.or(right.unit).is_some() => {
                let time = of_times(binary, left, right);
                let time = time.map_err(|advice| ErrorKind::Misuse(advice).at(span))?;
                (Term::Number(time.number), time.unit)
            }
            _ if binary.needs_integers() && (is_fraction(&left) || is_fraction(&right)) => {
                return Err(ErrorKind::Misuse(NEEDS_INTEGERS).at(span));
            }
            (a, b) => {
                let number = a
                    .zip(b)
                    .and_then(|(a, b)| of_numbers(binary, a.number, b.number));
                let (left, right) = (without_unit(left)?.term, without_unit(right)?.term);
                let whole = || Term::Binary(binary, left.into(), right.into());
                (number.map_or_else(whole, Term::Number), None)
            }
        };
        self.bounded(Operand {
            unit,
            has_point,
            ..Operand::new(term, span)
        })
    }

    /// An operand of arithmetic.
    fn numeric(&self, operand: Operand) -> Result<Operand, Error> {
        let term = match operand.term {
            _ if operand.parameter.is_some() => {
                return Err(ErrorKind::Misuse(ONLY_A_BOUND).at(operand.span));
            }
            Term::Text(_) | Term::Variant(_) => {
                let expected = "a number (put a Rust constant in braces)";
                return Err(self.unexpected_at(operand.span, expected));
            }
            Term::Bool(value) => Term::Number(Decimal::new(value.into(), 0)),
            other => other,
        };
        Ok(Operand {
            term,
            is_quoted: false,
            ..operand
        })
    }
}

pub(super) const NEEDS_INTEGERS: &str = "`%`, `&` and `>>` take whole numbers";
const NOT_EXACT: &str = "this has no exact value of at most 38 digits: write the number";

pub(super) fn without_unit(operand: Operand) -> Result<Operand, Error> {
    match operand.amount().filter(|it| it.unit.is_some()) {
        None => Ok(operand),
        Some(amount) => {
            let (expected, found) = ("a number without a unit", Some(amount.to_string()));
            Err(ErrorKind::Unexpected { expected, found }.at(operand.span))
        }
    }
}

/// The result, if a decimal holds it exactly.
fn of_numbers(binary: Binary, left: Decimal, right: Decimal) -> Option<Decimal> {
    let whole = |number: Decimal| {
        number
            .aligned(Decimal::ONE)
            .filter(|it| it.1 == 1)
            .map(|it| it.0)
    };
    let result = match binary {
        Binary::Add => left.checked_add(right)?,
        Binary::Subtract => left.checked_add(right.negated())?,
        Binary::Multiply => left.checked_mul(right)?,
        Binary::Divide => left.checked_div(right)?,
        Binary::Remainder => Decimal::new(whole(left)?.checked_rem(whole(right)?)?, 0),
        Binary::BitAnd => Decimal::new(whole(left)? & whole(right)?, 0),
        Binary::ShiftRight => Decimal::new(
            whole(left)? >> u32::try_from(whole(right)?).ok()?.min(127),
            0,
        ),
        Binary::Min => left.min(right),
        Binary::Max => left.max(right),
    };
    // A comparison is kept as text, so each number in it must be one that can be read.
    (result.to_string().parse() == Ok(result)).then_some(result)
}

/// At least one operand has a unit.
fn of_times(binary: Binary, left: Amount, right: Amount) -> Result<Amount, &'static str> {
    use Binary::*;
    let (numbers, unit) = match (binary, left.unit, right.unit) {
        (Multiply, unit, None) | (Multiply, None, unit) | (Divide, unit, None) => {
            (Some((left.number, right.number)), unit)
        }
        (Add | Subtract | Min | Max | Divide, Some(a), Some(b)) => {
            let finer: TimeUnit = std::cmp::min_by_key(a, b, |it| it.seconds());
            let count = |time: Amount| time.seconds()?.checked_div(finer.seconds());
            (
                count(left).zip(count(right)),
                (binary != Divide).then_some(finer),
            )
        }
        (Add | Subtract | Min | Max, ..) => return Err("give both times a unit, or neither"),
        _ => return Err("times can be added and subtracted, and multiplied or divided by numbers"),
    };
    let number = numbers.and_then(|(left, right)| of_numbers(binary, left, right));
    number
        .map(|number| Amount { number, unit })
        .ok_or(NOT_EXACT)
}
