//! Intervals and the numbers in them.

use super::Parser;
use crate::decimal::Decimal;
use crate::syntax::lexer::Token;
use crate::syntax::{Amount, Error, ErrorKind, Span, Unit, Written};
use crate::table::Limit;

impl Parser<'_> {
    /// The interval after an operator, or `[0, infty)` if there is none.
    pub(super) fn interval(&mut self, operator_span: Span) -> Result<Written, Error> {
        let mut interval = Written::any(operator_span);
        let start = self.span();
        let low_open = self.parenthesis_opens_interval();
        if !low_open && !self.is(0, "[") {
            return Ok(interval);
        }
        self.skip(1);
        if ["=", "==", "<", "<=", ">", ">="]
            .iter()
            .any(|symbol| self.is(0, symbol))
        {
            self.constraints(&mut interval)?;
            self.expect("]", "`]`")?;
        } else {
            let (bound, span) = self.amount()?;
            (interval.low, interval.low_span) = (
                Limit {
                    bound,
                    open: low_open,
                },
                span,
            );
            self.expect(
                ",",
                "`,` and an upper bound (for one bound write `[=c]` or `[<=c]`)",
            )?;
            let high = self.upper_bound()?;
            let open = self.eat(")");
            if !open {
                self.expect("]", "`]` or `)`")?;
            }
            if let Some((bound, span)) = high {
                (interval.high, interval.high_span) = (Some(Limit { bound, open }), span);
            }
        }
        interval.span = self.since(start);
        Ok(interval)
    }

    /// Tells `F(2, 3) p` from `F(2 < x)` and `Fn(a, b)`.
    fn parenthesis_opens_interval(&self) -> bool {
        let sign = usize::from(self.is(1, "-"));
        let unit = usize::from(self.unit(2 + sign).is_some());
        self.is(0, "(") && self.is_amount(1) && self.is(2 + sign + unit, ",")
    }

    /// `=c`, or a lower constraint, an upper one, or both.
    fn constraints(&mut self, interval: &mut Written) -> Result<(), Error> {
        if self.eat("=") || self.eat("==") {
            let (bound, span) = self.amount()?;
            (interval.low, interval.low_span) = (Limit::closed(bound), span);
            (interval.high, interval.high_span) = (Some(Limit::closed(bound)), span);
            return Ok(());
        }
        let open = self.eat(">");
        if open || self.eat(">=") {
            let (bound, span) = self.amount()?;
            (interval.low, interval.low_span) = (Limit { bound, open }, span);
            if !self.eat(",") {
                return Ok(());
            }
        }
        let open = self.eat("<");
        if !open {
            self.expect("<=", "`<` or `<=` and an upper bound")?;
        }
        if let Some((bound, span)) = self.upper_bound()? {
            (interval.high, interval.high_span) = (Some(Limit { bound, open }), span);
        }
        Ok(())
    }

    fn upper_bound(&mut self) -> Result<Option<(Amount, Span)>, Error> {
        if let Token::Name("infty" | "inf" | "infinity") = self.peek(0) {
            self.skip(1);
            return Ok(None);
        }
        self.amount().map(Some)
    }

    pub(super) fn is_amount(&self, ahead: usize) -> bool {
        match self.peek(ahead) {
            Token::Number(_) | Token::Symbol("-" | "+") => true,
            Token::Name(name) => self.constants.contains_key(name),
            _ => false,
        }
    }

    fn unit(&self, ahead: usize) -> Option<Unit> {
        match self.peek(ahead) {
            // A formula below `const N = 5` may well start with a proposition called `s`.
            Token::Name(name) if !self.starts_line(ahead) => Unit::named(name),
            _ => None,
        }
    }

    /// Whether the amount at this place was written with a decimal point.
    pub(super) fn has_point(&self, amount: Span) -> bool {
        let written = amount.of(self.text).trim_start_matches(['+', '-', ' ']);
        written.contains('.') || self.with_point.contains(written)
    }

    /// A signed number or constant, with its unit.
    pub(super) fn amount(&mut self) -> Result<(Amount, Span), Error> {
        let start = self.span();
        let negative = !self.eat("+") && self.eat("-");
        let mut amount = match *self.peek(0) {
            Token::Number(amount) => amount,
            Token::Name("true" | "false" | "infty") => return Err(self.unexpected("a number")),
            Token::Name(name) if self.parameters.contains(&name) => {
                return Err(
                    self.unexpected("a number (a parameter stands for a formula or a name)")
                );
            }
            Token::Name(name) => match self.constants.get(name) {
                Some(amount) => *amount,
                None => return Err(ErrorKind::UnknownConstant(name.into()).at(self.span())),
            },
            _ => return Err(self.unexpected("a number")),
        };
        self.skip(1);
        if let (None, Some(unit)) = (amount.unit, self.unit(0)) {
            amount.unit = Some(unit);
            self.skip(1);
        }
        if negative {
            amount.number = Decimal::new(-amount.number.mantissa(), amount.number.exponent());
        }
        Ok((amount, self.since(start)))
    }
}
