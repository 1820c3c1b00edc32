//! Calibration values, and Rust constants as bounds.

use super::Parser;
use super::term::{Operand, Wanted};
use crate::data::Term;
use crate::decimal::Decimal;
use crate::syntax::lexer::Token;
use crate::syntax::{Amount, Calibration, Error, ErrorKind, Parameter, Span, Written};
use crate::table::Limit;

pub(super) const ONLY_A_BOUND: &str = "a calibration value or a Rust constant can only be the \
    whole bound of a one-sided interval, as in `F[<=t]` or `held(x, t)`";

impl Parser<'_> {
    /// `TRIP = 10ms in 5ms..=50ms`, after the first word.
    pub(super) fn calibration(&mut self) -> Result<(), Error> {
        let span = self.span();
        let name = self.fresh_name()?;
        self.equals()?;
        let (value, value_span) = self.amount()?;
        if *self.peek(0) != Token::Name("in") {
            return Err(self.unexpected("`in` and a range, as in `10ms in 5ms..=50ms`"));
        }
        self.skip(1);
        let (min, min_span) = self.amount()?;
        self.expect("..=", "`..=` and the largest value")?;
        let (max, _) = self.amount()?;
        let calibration = Calibration { value, min, max };
        if min.number < Decimal::ZERO {
            return Err(ErrorKind::NegativeBound.at(min_span));
        }
        if !calibration.allows(value, self.spec.tick) {
            return Err(ErrorKind::OutOfRange(Box::new((value, calibration))).at(value_span));
        }
        let operand = Operand {
            unit: value.unit,
            parameter: Some(self.add_parameter(name.into(), span, Some(calibration))),
            ..Operand::new(Term::Number(value.number), span)
        };
        self.constants.insert(name, (operand, self.at));
        Ok(())
    }

    /// The Rust expression that comes next, as a bound. Until it is resolved, 1 stands in for it.
    pub(super) fn rust_bound(&mut self, code: &str) -> Operand {
        let (name, span) = (format!("{{{code}}}"), self.span());
        self.skip(1);
        self.work += self.spec.parameters.len();
        let known = self.spec.parameters.iter().position(|it| it.name == name);
        Operand {
            parameter: Some(known.unwrap_or_else(|| self.add_parameter(name, span, None))),
            ..Operand::whole(1, span)
        }
    }

    fn add_parameter(
        &mut self,
        name: String,
        span: Span,
        calibration: Option<Calibration>,
    ) -> usize {
        self.spec.parameters.push(Parameter {
            name,
            span,
            calibration,
            must_be_positive: false,
        });
        self.spec.parameters.len() - 1
    }

    /// One end of an interval. It is 0 if it depends on an unknown argument.
    pub(super) fn bound(&mut self) -> Result<Bound, Error> {
        let operand = self.term(Wanted::Bound)?;
        Ok(Bound {
            amount: self.as_amount(&operand)?.unwrap_or(Amount::ZERO),
            span: operand.span,
            parameter: operand.parameter,
        })
    }

    /// Gives an interval its ends, each with whether it is open.
    pub(super) fn set_ends(
        &mut self,
        interval: &mut Written,
        low: Option<(Bound, bool)>,
        high: Option<(Bound, bool)>,
    ) -> Result<(), Error> {
        let limit = |(end, open): (Bound, bool)| Limit {
            bound: end.amount,
            open,
        };
        if let Some(end @ (Bound { span, .. }, _)) = low {
            (interval.low, interval.low_span) = (limit(end), span);
        }
        if let Some(end @ (Bound { span, .. }, _)) = high {
            (interval.high, interval.high_span) = (Some(limit(end)), span);
        }
        let parameter = |end: Option<(Bound, bool)>| Some((end?.0.parameter?, end?.0.span, end?.1));
        let is_from_zero = !interval.low.open && interval.low.bound.number == Decimal::ZERO;
        let (at, span, must_be_positive) = match (parameter(low), parameter(high)) {
            (None, None) => return Ok(()),
            (Some((at, span, open)), _) if high.is_none() => (at, span, !open),
            (None, Some(upper)) if is_from_zero => upper,
            (Some((_, span, _)), _) | (_, Some((_, span, _))) => {
                return Err(ErrorKind::Misuse(ONLY_A_BOUND).at(span));
            }
        };
        let parameter = &mut self.spec.parameters[at];
        if must_be_positive
            && parameter
                .calibration
                .is_some_and(|it| it.min.number == Decimal::ZERO)
        {
            let advice = "this bound cannot be 0: start the calibration value's range above it";
            return Err(ErrorKind::Misuse(advice).at(span));
        }
        parameter.must_be_positive |= must_be_positive;
        interval.parameter = Some(parameter.name.clone());
        Ok(())
    }
}

/// One end of an interval, as it was written.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    amount: Amount,
    span: Span,
    parameter: Option<usize>,
}
