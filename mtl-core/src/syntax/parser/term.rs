//! Terms: the sides of comparisons, and also bounds, indices and constants.

use super::Parser;
use super::parameter::ONLY_A_BOUND;
use super::path::UNKNOWN;
use crate::data::{Binary, Term, Type, Unary};
use crate::decimal::Decimal;
use crate::syntax::lexer::Token;
use crate::syntax::{Amount, Error, ErrorKind, MAX_NESTING, MAX_TERM, Span, TimeUnit};

/// A term, with what its place may need to know of how it was written.
#[derive(Clone)]
pub(super) struct Operand {
    pub term: Term,
    /// Only a number has one.
    pub unit: Option<TimeUnit>,
    /// Whether a number in it has a decimal point.
    pub has_point: bool,
    /// Whether it is just something in quotes, which may be a name or a text.
    pub is_quoted: bool,
    /// The index of the spec's parameter that it is. Only a bound can be one.
    pub parameter: Option<usize>,
    pub span: Span,
}

/// What the place of a term takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Any,
    /// In `x > 3 & y`, the `&` is a misspelt `&&`.
    RightSide,
    /// No variables.
    Constant,
    /// A constant or a parameter.
    Bound,
    /// A constant, but it may be one that is not known here.
    Index,
}

impl Operand {
    pub fn new(term: Term, span: Span) -> Self {
        Self {
            term,
            unit: None,
            has_point: false,
            is_quoted: false,
            parameter: None,
            span,
        }
    }

    pub fn whole(number: i128, span: Span) -> Self {
        Self::new(Term::Number(Decimal::new(number, 0)), span)
    }

    /// Depends on a parameter whose argument is not known.
    pub fn unknown(span: Span) -> Self {
        Self::new(Term::Variable(UNKNOWN.into()), span)
    }

    pub fn is_unknown(&self) -> bool {
        self.term.variables().any(|name| name == UNKNOWN)
    }

    /// The number with its unit, if it is one.
    pub fn amount(&self) -> Option<Amount> {
        match self.term {
            Term::Number(number) => Some(Amount {
                number,
                unit: self.unit,
            }),
            _ => None,
        }
    }
}

/// The functions in terms. Like all later words of the language, they are names anywhere else.
pub(super) const FUNCTIONS: [&str; 4] = ["abs", "min", "max", "prev"];

impl Parser<'_> {
    pub(super) fn term(&mut self, wanted: Wanted) -> Result<Operand, Error> {
        self.term_binding(0, wanted)
    }

    /// A term whose outer operators have at least this power.
    fn term_binding(&mut self, power: u8, wanted: Wanted) -> Result<Operand, Error> {
        let inner = match wanted {
            Wanted::RightSide => Wanted::Any,
            other => other,
        };
        let mut left = self.signed(inner)?;
        while let Some((binary, own)) = self.arithmetic(0).filter(|it| it.1 >= power) {
            let and = self.span();
            self.skip(1);
            let right = self.term_binding(own + 1, inner);
            let is_mask = |it: &Operand| it.amount().is_some() || it.is_unknown();
            if (binary, wanted) == (Binary::BitAnd, Wanted::RightSide)
                && !right.as_ref().map_or_else(|it| it.kind.is_limit(), is_mask)
            {
                return Err(ErrorKind::Misspelt("&".into(), "&&").at(and));
            }
            left = self.binary(binary, left, right?)?;
        }
        Ok(left)
    }

    /// The arithmetic operator that is this far ahead, with its power.
    pub(super) fn arithmetic(&self, ahead: usize) -> Option<(Binary, u8)> {
        // A bare formula such as `-5 < x` may follow `const N = 3`.
        let starts_formula = self.may_start_bare_formula(ahead)
            && self.is_amount(ahead + 1)
            && self.relation(ahead + 2).is_some();
        let mut all = Binary::INFIX.into_iter();
        let binary = all.find(|it| self.is(ahead, it.symbol()) && !starts_formula)?;
        Some((binary, binary.power()?))
    }

    fn signed(&mut self, wanted: Wanted) -> Result<Operand, Error> {
        let start = self.span();
        let operand = self.nested(|parser| {
            if parser.eat("-") {
                let operand = parser.signed(wanted)?;
                parser.unary(Unary::Negate, operand)
            } else if parser.eat("+") {
                parser.signed(wanted)
            } else {
                parser.primary(wanted)
            }
        })?;
        let span = self.since(start);
        Ok(Operand { span, ..operand })
    }

    fn primary(&mut self, wanted: Wanted) -> Result<Operand, Error> {
        let span = self.span();
        if let Some(operand) = self.number(wanted)? {
            return Ok(self.with_unit(operand));
        }
        if let Some(definition) = self.next_definition() {
            return self.call_as_term(&definition, wanted);
        }
        let is_constant = matches!(wanted, Wanted::Constant | Wanted::Bound);
        let term = match *self.peek(0) {
            Token::Rust(code) if wanted == Wanted::Bound && !code.is_empty() => {
                return Ok(self.rust_bound(code));
            }
            Token::Rust(_) if wanted == Wanted::Constant => {
                return Err(ErrorKind::Misuse(ONLY_A_BOUND).at(span));
            }
            Token::Symbol("(") => {
                self.skip(1);
                let inner = self.term(wanted)?;
                self.expect(")", "`)`")?;
                let is_quoted = false;
                return Ok(Operand { is_quoted, ..inner });
            }
            Token::Name(name) if FUNCTIONS.contains(&name) && self.is_call(0) => {
                return self.function(name, wanted);
            }
            Token::Name(_) if self.is(1, "::") => self.variant()?,
            Token::Name(word @ ("true" | "false")) if !self.is(1, ".") => {
                self.skip(1);
                Term::Bool(word == "true")
            }
            Token::Name("infty") if is_constant => {
                return Err(self.unexpected("a number"));
            }
            Token::Name(name) if is_constant => {
                return Err(ErrorKind::UnknownConstant(name.into()).at(span));
            }
            _ if is_constant => return Err(self.unexpected("a number")),
            Token::Name("property" | "const" | "def")
                if self.at_statement() && self.is_assignment() =>
            {
                return Err(self.unexpected("a number or a variable"));
            }
            Token::Name(name) if self.is_call(0) => {
                return Err(ErrorKind::UnknownFunction(name.into()).at(span));
            }
            Token::Name(_) => Term::Variable(self.variable()?),
            Token::Quoted(_) => {
                let mut operand = Operand::new(Term::Variable(self.variable()?), span);
                operand.is_quoted = true;
                return Ok(operand);
            }
            Token::Rust(_) => Term::Variable(self.rust_value()?),
            _ => return Err(self.unexpected("a number or a variable")),
        };
        Ok(Operand::new(term, span))
    }

    /// A literal, a constant or a parameter: whatever a unit may follow.
    fn number(&mut self, wanted: Wanted) -> Result<Option<Operand>, Error> {
        let span = self.span();
        let operand = match *self.peek(0) {
            Token::Number(Amount { number, unit }) => Some(Operand {
                unit,
                has_point: span.of(self.text).contains('.'),
                ..Operand::new(Term::Number(number), span)
            }),
            Token::Name(name) if self.path_length(0) == 1 && !self.is(1, "::") => {
                if let Some(local) = self.local(name).cloned() {
                    Some(self.local_term(local, span, wanted)?)
                } else if let Some(constant) = self.constant(name) {
                    if constant.parameter.is_some() && wanted != Wanted::Bound {
                        return Err(ErrorKind::Misuse(ONLY_A_BOUND).at(span));
                    }
                    Some(constant.clone())
                } else if matches!(wanted, Wanted::Constant | Wanted::Bound | Wanted::Index) {
                    (self.outer_constants)(name).map(|it| Operand::new(Term::Number(it), span))
                } else {
                    None
                }
            }
            _ => None,
        };
        self.skip(operand.is_some().into());
        Ok(operand)
    }

    fn with_unit(&mut self, mut operand: Operand) -> Operand {
        let is_bare =
            operand.amount().is_some_and(|it| it.unit.is_none()) && operand.parameter.is_none();
        if let Some(unit) = self.unit(0).filter(|_| is_bare || operand.is_unknown()) {
            operand.unit = Some(unit);
            self.skip(1);
        }
        operand
    }

    pub(super) fn unit(&self, ahead: usize) -> Option<TimeUnit> {
        match self.peek(ahead) {
            // A formula below `const N = 5` may well start with a proposition called `s`.
            Token::Name(name) if !self.starts_line(ahead) => TimeUnit::named(name),
            _ => None,
        }
    }

    /// Whether arguments follow the name that is this far ahead. In `P(1).cs` they do not.
    pub(super) fn is_call(&self, ahead: usize) -> bool {
        self.is(ahead + 1, "(") && !self.starts_line(ahead + 1) && self.path_length(ahead) == 1
    }

    /// `State::Fault`, or the number that `u8::MAX` is.
    fn variant(&mut self) -> Result<Term, Error> {
        let mut words = Vec::new();
        loop {
            let Token::Name(word) = *self.peek(0) else {
                return Err(self.unexpected("a name"));
            };
            words.push(word);
            self.skip(1);
            if !self.eat("::") {
                break;
            }
        }
        let range = Type::named(words[0]).and_then(|it| it.range());
        Ok(match (range, &words[1..]) {
            (Some(range), ["MAX"]) => Term::Number(Decimal::new(*range.end(), 0)),
            (Some(range), ["MIN"]) if *range.start() > i128::MIN => {
                Term::Number(Decimal::new(*range.start(), 0))
            }
            _ => Term::Variant(words.join("::")),
        })
    }

    fn function(&mut self, name: &str, wanted: Wanted) -> Result<Operand, Error> {
        self.skip(2);
        let mut operand = self.term(wanted)?;
        operand = match name {
            "abs" => self.unary(Unary::Abs, operand)?,
            "prev" => previous(operand)?,
            _ => {
                let binary = if name == "min" {
                    Binary::Min
                } else {
                    Binary::Max
                };
                self.expect(",", "`,` and a second term")?;
                loop {
                    let next = self.term(wanted)?;
                    operand = self.binary(binary, operand, next)?;
                    if !self.eat(",") {
                        break operand;
                    }
                }
            }
        };
        self.expect(")", "`)`")?;
        Ok(operand)
    }

    /// Refuses a term with more than [`MAX_TERM`] parts, or one so deep that later stages could
    /// not recurse.
    pub(super) fn bounded(&mut self, operand: Operand) -> Result<Operand, Error> {
        let parts = operand.term.subterms().count();
        self.work += parts / 16;
        if parts > MAX_TERM {
            Err(ErrorKind::TermTooLarge.at(operand.span))
        } else if parts > MAX_NESTING && operand.term.depth() >= MAX_NESTING {
            Err(ErrorKind::TooDeep.at(operand.span))
        } else {
            Ok(operand)
        }
    }
}

/// `prev(a + b)` is `prev(a) + prev(b)`.
pub(super) fn previous(operand: Operand) -> Result<Operand, Error> {
    if operand.is_unknown() {
        return Ok(operand);
    }
    if (operand.term.subterms()).any(|it| matches!(it, Term::Previous(_))) {
        let advice = "`prev` looks back one event only: for more, put the comparison under `Y`";
        return Err(ErrorKind::Misuse(advice).at(operand.span));
    }
    Ok(Operand {
        term: (operand.term).substitute(&mut |name, _| Term::Previous(name.clone())),
        is_quoted: false,
        ..operand
    })
}
