//! The interval after an operator.

use super::Parser;
use crate::syntax::lexer::Token;
use crate::syntax::{Amount, Error, Span, Written};
use crate::table::Limit;

impl Parser<'_> {
    /// The interval after an operator, or `[0, infty)` if there is none.
    pub(super) fn interval(
        &mut self,
        operator_span: Span,
        before_list: bool,
    ) -> Result<Written, Error> {
        let mut interval = Written::any(operator_span);
        let start = self.span();
        let low_open = self.parenthesis_opens_interval(before_list);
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

    /// Tells `F(2, 3) p` from `F(2 < x)` and `Fn(a, b)`, also where `a` is a parameter.
    fn parenthesis_opens_interval(&self, before_list: bool) -> bool {
        let is_local = matches!(self.peek(1), Token::Name(name) if self.local(name).is_some());
        let list_follows = || self.after_group(0).is_some_and(|after| self.is(after, "("));
        self.is(0, "(")
            && (self.is_amount(1) || (is_local && (!before_list || list_follows())))
            && self.is(self.after_term(1), ",")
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
}
