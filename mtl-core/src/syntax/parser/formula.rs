//! Operators and their precedence.

use super::{Parsed, Parser};
use crate::syntax::lexer::Token;
use crate::syntax::{Dialect, Error, ErrorKind, Formula, MAX_NESTING, Operator};

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    Iff,
    Implies,
    Or,
    And,
    Temporal(Operator),
    WeakUntil,
}

/// Binding powers: an operator takes its operands before any with a lower one.
const LOOSEST: u8 = 0;
const LOOSEST_TEMPORAL: u8 = 5;
const PREFIX: u8 = 10;

impl Infix {
    fn power(self, dialect: Dialect) -> u8 {
        match (self, dialect) {
            (Self::Iff, Dialect::Mtl) | (Self::Implies, Dialect::Mitl) => 1,
            (Self::Iff | Self::Implies, _) => 2,
            (Self::Or, _) => 3,
            (Self::And, _) => 4,
            // MightyPPL's grammar gives each of the four a level of its own.
            (Self::Temporal(Operator::Until), Dialect::Mitl) => LOOSEST_TEMPORAL + 3,
            (Self::Temporal(Operator::Since), Dialect::Mitl) => LOOSEST_TEMPORAL + 2,
            (Self::Temporal(Operator::Release), Dialect::Mitl) => LOOSEST_TEMPORAL + 1,
            (Self::Temporal(_) | Self::WeakUntil, _) => LOOSEST_TEMPORAL,
        }
    }

    /// The lowest power that may occur in the right operand.
    fn right_power(self, dialect: Dialect) -> u8 {
        let to_the_right = matches!(self, Self::Implies | Self::Temporal(_) | Self::WeakUntil);
        self.power(dialect) + u8::from(!(to_the_right && dialect == Dialect::Mtl))
    }
}

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Result<Parsed, Error> {
        self.binding(LOOSEST)
    }

    /// A formula whose outer operators have at least this power.
    fn binding(&mut self, power: u8) -> Result<Parsed, Error> {
        self.grow(1)?;
        let mut joined = false;
        let formula = self.nested(|parser| {
            let mut left = parser.operand()?;
            while let Some(infix) = parser
                .infix()?
                .filter(|it| it.power(parser.dialect) >= power)
            {
                left = parser.join(left, infix)?;
                joined = true;
            }
            Ok(left)
        })?;
        if joined {
            self.shallow(formula)
        } else {
            Ok(formula)
        }
    }

    fn join(&mut self, left: Parsed, infix: Infix) -> Result<Parsed, Error> {
        let power = infix.right_power(self.dialect);
        let operator_span = self.span();
        self.skip(1);
        let joined = match infix {
            Infix::Iff => Formula::Iff(left.into(), self.binding(power)?.into()),
            Infix::Implies => Formula::Implies(left.into(), self.binding(power)?.into()),
            Infix::Or => return self.chain(left, "||", power).map(Formula::Or),
            Infix::And => return self.chain(left, "&&", power).map(Formula::And),
            Infix::WeakUntil => {
                let (starred, interval) = (self.eat("*"), self.interval(operator_span, false)?);
                let right = self.binding(power)?;
                self.weak_until(starred, interval, [left, right])?
            }
            Infix::Temporal(operator) => {
                let (starred, interval) = (self.eat("*"), self.interval(operator_span, false)?);
                Formula::temporal(
                    operator,
                    starred,
                    interval,
                    vec![left, self.binding(power)?],
                )
            }
        };
        // A long chain that groups to the left must stop before it is too deep to drop.
        if joined.depth() > MAX_NESTING {
            self.shallow(joined)
        } else {
            Ok(joined)
        }
    }

    fn chain(&mut self, first: Parsed, symbol: &str, power: u8) -> Result<Vec<Parsed>, Error> {
        let mut operands = vec![first, self.binding(power)?];
        while self.eat(symbol) {
            operands.push(self.binding(power)?);
        }
        Ok(operands)
    }

    /// The infix operator that comes next, or none where a formula may end.
    fn infix(&self) -> Result<Option<Infix>, Error> {
        let span = self.span();
        let found = || span.of(self.text).to_owned();
        let misspelt = |ours| Err(ErrorKind::Misspelt(found(), ours).at(span));
        match *self.peek(0) {
            Token::Symbol("<->") => Ok(Some(Infix::Iff)),
            Token::Symbol("->") => Ok(Some(Infix::Implies)),
            Token::Symbol("||") => Ok(Some(Infix::Or)),
            Token::Symbol("&&") => Ok(Some(Infix::And)),
            Token::Symbol("&") | Token::Name("and") => misspelt("&&"),
            Token::Symbol("|") | Token::Name("or") => misspelt("||"),
            Token::Symbol("=>") | Token::Name("implies") => misspelt("->"),
            Token::Symbol("<=>") | Token::Name("iff") => misspelt("<->"),
            Token::Symbol("=") => misspelt("=="),
            Token::Name(_) if self.at_statement() => Ok(None),
            Token::Name(_) if self.is_weak_until(0) => Ok(Some(Infix::WeakUntil)),
            Token::Name(name) => match Operator::named(name) {
                Some(operator) if operator.is_infix() => Ok(Some(Infix::Temporal(operator))),
                // The bare formula of a spec file may follow a definition.
                _ if self.starts_line(0) => Ok(None),
                None if self.starts_operand(1) => Err(ErrorKind::UnknownOperator(found()).at(span)),
                _ => Err(self.unexpected("an operator such as `&&`, `->` or `U`")),
            },
            _ => Ok(None),
        }
    }

    /// Whether the token this far ahead can only continue a formula after an operator.
    pub(super) fn starts_operand(&self, ahead: usize) -> bool {
        match *self.peek(ahead) {
            Token::Name(name) => !Operator::named(name).is_some_and(Operator::is_infix),
            Token::Symbol(symbol) => ["(", "[", "!", "*"].contains(&symbol),
            Token::Quoted(_) | Token::Rust(_) => true,
            Token::Number(_) | Token::End => false,
        }
    }

    fn operand(&mut self) -> Result<Parsed, Error> {
        if self.is_quantifier() {
            self.quantifier()
        } else if self.operator().is_none() && self.at_comparison() {
            self.comparison()
        } else {
            self.plain_operand()
        }
    }

    /// An operand, without any comparison that it is the left side of.
    pub(super) fn plain_operand(&mut self) -> Result<Parsed, Error> {
        if self.eat("!") {
            // In MightyPPL's grammar `!p U q` is `!(p U q)`.
            let power = if self.dialect == Dialect::Mitl {
                LOOSEST_TEMPORAL
            } else {
                PREFIX
            };
            return Ok(!self.binding(power)?);
        }
        if self.eat("(") {
            let inner = self.formula()?;
            self.expect(")", "`)`")?;
            return Ok(inner);
        }
        match self.operator() {
            Some(operator) if !operator.is_infix() => self.prefixed(operator),
            Some(_) => Err(self.unexpected("a formula (a proposition of this name needs quotes)")),
            None => self.leaf(),
        }
    }

    /// The operator that comes next, unless its letter starts a path such as `T(1).idle`.
    fn operator(&self) -> Option<Operator> {
        match *self.peek(0) {
            Token::Name(name) if !self.is(1 + self.indices(1), ".") => Operator::named(name),
            _ => None,
        }
    }

    fn prefixed(&mut self, operator: Operator) -> Result<Parsed, Error> {
        let operator_span = self.span();
        self.skip(1);
        let starred = self.eat("*");
        let interval = self.interval(operator_span, operator.is_pnueli())?;
        let operands = match operator.is_pnueli() {
            true => self.list(Self::formula)?,
            false => vec![self.binding(PREFIX)?],
        };
        Ok(Formula::temporal(operator, starred, interval, operands))
    }
}
