//! Expressions, by precedence climbing.

use super::lexer::Token;
use super::tree::{Assignment, Kind, Quantified, Quantifier, Synchronisation, Term};
use super::{Dialect, Parsed, Parser, too_deep};
use crate::model::code::Operator;
use crate::model::limits::MAX_NESTING;
use crate::table::Relation;

#[derive(Clone, Copy)]
enum Infix {
    Or,
    Imply,
    Xor,
    And,
    Power,
    Plain(Operator),
}

/// How tightly `==` binds.
const EQUALITY: u8 = 6;

/// An operator, and how tightly it binds.
fn infix(word: &str) -> Option<(u8, Infix)> {
    use Operator::*;
    let compare = |relation| Infix::Plain(Compare(relation));
    Some(match word {
        "||" | "or" => (1, Infix::Or),
        "imply" => (1, Infix::Imply),
        "xor" => (1, Infix::Xor),
        "&&" | "and" => (2, Infix::And),
        "|" => (3, Infix::Plain(BitOr)),
        "^" => (4, Infix::Plain(BitXor)),
        "&" => (5, Infix::Plain(BitAnd)),
        "==" => (EQUALITY, compare(Relation::Equal)),
        "!=" => (EQUALITY, compare(Relation::Unequal)),
        "<" => (7, compare(Relation::Less)),
        "<=" | "=<" => (7, compare(Relation::AtMost)),
        ">=" | "=>" => (7, compare(Relation::AtLeast)),
        ">" => (7, compare(Relation::Greater)),
        "<?" => (8, Infix::Plain(Minimum)),
        ">?" => (8, Infix::Plain(Maximum)),
        "<<" => (9, Infix::Plain(ShiftLeft)),
        ">>" => (9, Infix::Plain(ShiftRight)),
        "+" => (10, Infix::Plain(Add)),
        "-" => (10, Infix::Plain(Subtract)),
        "*" => (11, Infix::Plain(Multiply)),
        "/" => (11, Infix::Plain(Divide)),
        "%" => (11, Infix::Plain(Remainder)),
        "**" => (12, Infix::Power),
        _ => return None,
    })
}

impl Parser<'_> {
    /// The conjuncts of a guard or an invariant, which may have none.
    pub fn condition(&mut self) -> Parsed<Vec<Term>> {
        let conjuncts = self.listed(";", Self::term)?;
        self.has_old_syntax |= conjuncts.len() > 1;
        Ok(conjuncts)
    }

    /// `channel!`, `channel?` or nothing.
    pub fn synchronisation(&mut self) -> Parsed<Option<Synchronisation>> {
        if self.at_end() {
            return Ok(None);
        }
        let channel = self.term()?;
        let sends = self.eat("!");
        if !sends && !self.eat("?") {
            return Err(self.unexpected("`!` or `?` after the channel"));
        }
        Ok(Some(Synchronisation { channel, sends }))
    }

    /// Terms between commas, as one.
    pub(super) fn terms(&mut self) -> Parsed<Term> {
        let mut terms = self.separated(",", Self::term)?;
        match terms.len() {
            1 => Ok(terms.remove(0)),
            _ => self.build(terms[0].line, Kind::Sequence(terms)),
        }
    }

    pub(super) fn build(&self, line: usize, kind: Kind) -> Parsed<Term> {
        let below = kind.operands().iter().map(|it| it.depth).max();
        match below.unwrap_or(0) + 1 {
            depth @ ..=MAX_NESTING => Ok(Term { line, depth, kind }),
            _ => Err(self.error(too_deep())),
        }
    }

    pub(super) fn number(&self, value: i32) -> Term {
        Term {
            line: self.line(),
            depth: 1,
            kind: Kind::Number(value),
        }
    }

    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let mut left = parser.binary(1)?;
            // The `?` that receives on a channel ends its label.
            let receives = matches!(parser.peek(1), Token::End | Token::Word(";"));
            if !receives && parser.eat("?") {
                let yes = parser.term()?;
                parser.expect(":")?;
                let no = parser.term()?;
                left = parser.build(left.line, Kind::If([left, yes, no].into()))?;
            }
            let Token::Word(word) = parser.peek(0) else {
                return Ok(left);
            };
            let operator = match (word, word.strip_suffix('=').and_then(infix)) {
                ("=" | ":=", _) => None,
                (_, Some((_, Infix::Plain(operator)))) => Some(operator),
                _ => return Ok(left),
            };
            parser.at += 1;
            let value = parser.term()?;
            parser.assignment(left, operator, value, false)
        })
    }

    fn assignment(
        &mut self,
        target: Term,
        operator: Option<Operator>,
        value: Term,
        postfix: bool,
    ) -> Parsed<Term> {
        self.written.extend(target.assignable_names());
        let line = target.line;
        let assignment = Assignment {
            target,
            operator,
            value,
            postfix,
        };
        self.build(line, Kind::Assign(assignment.into()))
    }

    fn next_infix(&self) -> Option<(u8, Infix)> {
        match self.peek(0) {
            Token::Word(word) => infix(word),
            Token::Name(word @ "xor") if self.dialect == Dialect::Uppaal => infix(word),
            _ => None,
        }
    }

    fn binary(&mut self, loosest: u8) -> Parsed<Term> {
        let mut left = self.unary()?;
        while let Some((level, operator)) = self.next_infix().filter(|&(level, _)| level >= loosest)
        {
            self.at += 1;
            let right = self.binary(level + 1)?;
            left = self.joined(left, operator, right)?;
        }
        Ok(left)
    }

    fn joined(&self, mut left: Term, operator: Infix, right: Term) -> Parsed<Term> {
        use Relation::{AtMost, Less};
        let line = left.line;
        let not = |term| self.build(line, Kind::Not(Box::new(term)));
        let kind = match (operator, &mut left.kind) {
            // Long conjunctions and disjunctions stay flat.
            (Infix::And, Kind::All(operands)) | (Infix::Or, Kind::Any(operands))
                if right.depth < MAX_NESTING =>
            {
                left.depth = left.depth.max(right.depth + 1);
                operands.push(right);
                return Ok(left);
            }
            (Infix::And, _) => Kind::All(vec![left, right]),
            (Infix::Or, _) => Kind::Any(vec![left, right]),
            (Infix::Imply, _) => Kind::Any(vec![not(left)?, right]),
            (Infix::Power, _) => Kind::Call("$power".into(), vec![left, right]),
            (Infix::Xor, _) => Kind::Binary(Operator::BitXor, [not(left)?, not(right)?].into()),
            (
                Infix::Plain(second @ Operator::Compare(_)),
                Kind::Binary(first @ Operator::Compare(_), sides),
            ) if self.dialect == Dialect::TChecker => {
                let rising = |it| matches!(it, Operator::Compare(Less | AtMost));
                let compares = matches!(
                    sides[1].kind,
                    Kind::All(_) | Kind::Binary(Operator::Compare(_), _)
                );
                if !rising(*first) || !rising(second) || compares {
                    return Err(self.error("only `<` and `<=` may be chained, as in `1 <= x < 3`"));
                }
                let upper = Kind::Binary(second, [sides[1].clone(), right].into());
                Kind::All(vec![left, self.build(line, upper)?])
            }
            (Infix::Plain(operator), _) => Kind::Binary(operator, [left, right].into()),
        };
        self.build(line, kind)
    }

    fn step(&mut self) -> Option<Operator> {
        let up = self.eat("++").then_some(Operator::Add);
        up.or_else(|| self.eat("--").then_some(Operator::Subtract))
    }

    fn unary(&mut self) -> Parsed<Term> {
        let line = self.line();
        if self.is("-") && self.peek(1) == Token::Number(i32::MIN.unsigned_abs()) {
            self.at += 2;
            return Ok(self.number(i32::MIN));
        }
        if let Some(operator) = self.step() {
            let target = self.nested(Self::unary)?;
            return self.assignment(target, Some(operator), self.number(1), false);
        }
        let kind = if self.eat("!") || self.eat("not") {
            Kind::Not(Box::new(match self.dialect {
                // There, `!a == b` is `!(a == b)`.
                Dialect::TChecker => self.nested(|parser| parser.binary(EQUALITY))?,
                Dialect::Uppaal => self.nested(Self::unary)?,
            }))
        } else if self.eat("-") {
            let operands = [self.number(0), self.nested(Self::unary)?];
            Kind::Binary(Operator::Subtract, operands.into())
        } else if self.eat("+") {
            return self.nested(Self::unary);
        } else {
            return self.postfix();
        };
        self.build(line, kind)
    }

    pub(super) fn postfix(&mut self) -> Parsed<Term> {
        let mut term = self.primary()?;
        loop {
            let line = term.line;
            term = if self.is("[") {
                let index = self.enclosed(["[", "]"], Self::term)?;
                self.build(line, Kind::Index([term, index].into()))
            } else if self.eat(".") {
                let field = self.name()?;
                self.build(line, Kind::Field(term.into(), field))
            } else if let Some(operator) = self.step() {
                self.assignment(term, Some(operator), self.number(1), true)
            } else {
                return Ok(term);
            }?;
        }
    }

    fn primary(&mut self) -> Parsed<Term> {
        let (line, token) = (self.line(), self.peek(0));
        let start = self.at;
        self.at += 1;
        let kind = match token {
            Token::Number(number) => Kind::Number(i32::try_from(number).map_err(|_| {
                (self.place.at_line(line)).error(format!("{number} does not fit in 32 bits"))
            })?),
            Token::Word(word @ ("true" | "false")) => Kind::Number((word == "true").into()),
            // Older models use `sum` and `xor` as names.
            Token::Name("sum") if self.is("(") && self.peek(2) == Token::Word(":") => {
                self.quantified(Quantifier::Sum)?
            }
            Token::Name(name) if self.is("(") && self.dialect == Dialect::Uppaal => {
                let arguments = self.arguments()?;
                let passed = arguments.iter().flat_map(Term::assignable_names);
                self.written.extend(passed);
                Kind::Call(name.into(), arguments)
            }
            Token::Name(name) => Kind::Name(name.into()),
            Token::Word("(") if self.dialect == Dialect::TChecker && self.eat("if") => {
                let condition = self.term()?;
                let yes = self.enclosed(["then", "else"], Self::term)?;
                let no = self.term()?;
                self.expect(")")?;
                Kind::If([condition, yes, no].into())
            }
            Token::Word("(") => {
                let inside = self.terms()?;
                return self.expect(")").map(|()| inside);
            }
            Token::Word("forall") => self.quantified(Quantifier::Forall)?,
            Token::Word("exists") => self.quantified(Quantifier::Exists)?,

            _ => {
                self.at = start;
                return Err(self.unexpected("an expression"));
            }
        };
        self.build(line, kind)
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Term>> {
        self.enclosed(["(", ")"], |parser| parser.listed(")", Self::term))
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<Kind> {
        Ok(Kind::Quantified(Box::new(Quantified {
            quantifier,
            over: self.enclosed(["(", ")"], Self::binding)?,
            body: self.term()?,
        })))
    }
}
