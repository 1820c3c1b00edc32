//! The interval after an operator.

use super::Parser;
use super::parameter::Bound;
use crate::syntax::lexer::Token;
use crate::syntax::{Error, Span, Written};

/// A bound and whether it is left out, if one is written.
type End = Option<(Bound, bool)>;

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
        let (low, high) = if self.is(0, "=") || self.relation(0).is_some() {
            let ends = self.constraints()?;
            self.expect("]", "`]`")?;
            ends
        } else {
            let low = self.bound()?;
            self.expect(
                ",",
                "`,` and an upper bound (for one bound write `[=c]` or `[<=c]`)",
            )?;
            let high = self.upper_bound()?;
            let open = self.eat(")");
            if !open {
                self.expect("]", "`]` or `)`")?;
            }
            (Some((low, low_open)), high.map(|high| (high, open)))
        };
        self.set_ends(&mut interval, low, high)?;
        interval.span = self.since(start);
        Ok(interval)
    }

    /// Tells `F(2, 3) p` from `F(2 < x)` and `Fn(a, b)`, also where `a` is a parameter.
    fn parenthesis_opens_interval(&self, before_list: bool) -> bool {
        let is_local = matches!(self.peek(1), Token::Name(name) if self.local(name).is_some());
        let list_follows = || {
            (self.after_group(0))
                .is_some_and(|after| self.is(after, "(") && !self.may_start_bare_formula(after))
        };
        self.is(0, "(")
            && (self.is_amount(1) || (is_local && (!before_list || list_follows())))
            && self.is(self.after_term(1), ",")
    }

    /// `=c`, or a lower constraint, an upper one, or both.
    fn constraints(&mut self) -> Result<(End, End), Error> {
        if self.eat("=") || self.eat("==") {
            let both = Some((self.bound()?, false));
            return Ok((both, both));
        }
        let (open, mut low) = (self.eat(">"), None);
        if open || self.eat(">=") {
            low = Some((self.bound()?, open));
            if !self.eat(",") {
                return Ok((low, None));
            }
        }
        let open = self.eat("<");
        if !open {
            self.expect("<=", "`<` or `<=` and an upper bound")?;
        }
        Ok((low, self.upper_bound()?.map(|high| (high, open))))
    }

    fn upper_bound(&mut self) -> Result<Option<Bound>, Error> {
        if let Token::Name("infty" | "inf" | "infinity") = self.peek(0) {
            self.skip(1);
            return Ok(None);
        }
        self.bound().map(Some)
    }
}
