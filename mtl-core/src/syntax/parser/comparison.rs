//! Comparisons: of terms, of formulas, and of a count with a number.

use super::constant::without_unit;
use super::sugar::Count;
use super::term::{Operand, Wanted};
use super::{Parsed, Parser};
use crate::data::{Binary, Predicate, Term, Type, same_text};
use crate::syntax::lexer::Token;
use crate::syntax::{Error, ErrorKind, Formula, Span, Warning, WarningKind};
use crate::table::Relation;

enum Side {
    Term(Operand),
    Formula(Parsed),
    Count(Box<Count>),
}

impl Parser<'_> {
    /// The comparison operator that is this far ahead.
    pub(super) fn relation(&self, ahead: usize) -> Option<Relation> {
        let mut all = Relation::ALL.into_iter();
        all.find(|relation| self.is(ahead, relation.symbol()))
    }

    /// Whether what comes next can only be a comparison, or a mistake in one.
    pub(super) fn at_comparison(&self) -> bool {
        let first = self.after_primary(0);
        let computes = match self.arithmetic(first) {
            Some((Binary::BitAnd, _)) => self.is_amount(first + 1),
            other => other.is_some(),
        };
        self.is_amount(0) || computes || self.relation(self.after_term(0)).is_some()
    }

    /// How far ahead the term ends that starts this far ahead. It looks only at the tokens.
    pub(super) fn after_term(&self, ahead: usize) -> usize {
        let mut end = self.after_primary(ahead);
        while self.arithmetic(end).is_some() {
            end = self.after_primary(end + 1);
        }
        end
    }

    fn after_primary(&self, mut at: usize) -> usize {
        while self.is(at, "-") || self.is(at, "+") {
            at += 1;
        }
        while matches!(self.peek(at), Token::Name(_)) && self.is(at + 1, "::") {
            at += 2;
        }
        let end = match self.peek(at) {
            Token::Name(_) if self.is_count(at) => self.after_count(at),
            Token::Name(_) if self.is_call(at) => self.after_group(at + 1),
            Token::Name(_) => Some(at + self.path_length(at)),
            Token::Number(_) | Token::Quoted(_) | Token::Rust(_) => Some(at + 1),
            Token::Symbol(_) | Token::End => self.after_group(at),
        };
        let takes_unit = |end: usize| self.is_amount(at) && self.unit(end).is_some();
        end.map_or(at, |end| end + usize::from(takes_unit(end)))
    }

    pub(super) fn comparison(&mut self) -> Result<Parsed, Error> {
        let (first, start) = (self.at, self.span());
        let may_be_formula = self
            .relation(self.after_term(0))
            .is_some_and(Relation::is_equality);
        let is_bracketed = self.after_group(0) == Some(self.after_term(0));
        let left = self.side(Wanted::Any, may_be_formula)?;
        let Some(relation) = self.relation(0) else {
            if let Side::Term(Operand {
                term: Term::Bool(constant),
                ..
            }) = left
            {
                return Ok(Formula::Constant(constant));
            }
            return Err(self.unexpected(match self.tokens[first].0 {
                Token::Number(_) => {
                    "a comparison (a proposition whose name is a number needs quotes)"
                }
                _ => "a comparison, such as `> 0`",
            }));
        };
        self.skip(1);
        let right = self.side(Wanted::RightSide, relation.is_equality())?;
        let span = self.since(start);
        if self.relation(0).is_some() {
            let advice = "comparisons do not chain: write `a < x && x < b`";
            return Err(ErrorKind::Misuse(advice).at(self.span()));
        }
        if let (Side::Term(left), false) = (&left, is_bracketed) {
            self.warn_of_bitwise_and(left);
        }
        let formula = match (left, right) {
            (Side::Count(count), Side::Term(limit)) => self.counted(&count, relation, &limit)?,
            (Side::Term(limit), Side::Count(count)) => {
                self.counted(&count, relation.mirrored(), &limit)?
            }
            (Side::Term(left), Side::Term(right)) => {
                let are_numbers = left.amount().and(right.amount()).is_some();
                if are_numbers && self.at == first + 3 && !self.mentions_local(first) {
                    let expected = "a variable, not a constant or a definition";
                    return Err(self.unexpected_at(right.span, expected));
                }
                self.compare(left, relation, right, self.place(first))?
            }
            (left, right) => {
                let (left, right) = (self.as_formula(left, span)?, self.as_formula(right, span)?);
                negated_unless_equal(Formula::Iff(left.into(), right.into()), relation)
            }
        };
        self.shallow(formula)
    }

    fn side(&mut self, wanted: Wanted, may_be_formula: bool) -> Result<Side, Error> {
        let term = |parser: &mut Self| parser.term(wanted).map(Side::Term);
        if self.is_count(0) {
            self.count().map(|count| Side::Count(count.into()))
        } else if may_be_formula && self.is_sugar() {
            self.plain_operand().map(Side::Formula)
        } else if may_be_formula {
            self.either(term, |parser| parser.plain_operand().map(Side::Formula))
        } else {
            term(self)
        }
    }

    fn as_formula(&mut self, side: Side, span: Span) -> Result<Parsed, Error> {
        match side {
            Side::Formula(formula) => Ok(formula),
            Side::Term(operand) => self.truth(operand, span),
            Side::Count(_) => Err(ErrorKind::Misuse("compare a count with a constant").at(span)),
        }
    }

    /// The formula that a Boolean term is true.
    pub(super) fn truth(&mut self, operand: Operand, place: Span) -> Result<Parsed, Error> {
        let predicate = match operand.term {
            Term::Bool(value) => return Ok(Formula::Constant(value)),
            _ if operand.is_unknown() => return Ok(Formula::Constant(true)),
            Term::Variable(name) => Predicate::Truth(name),
            left @ Term::Previous(_) => Predicate::Compare {
                left,
                relation: Relation::Unequal,
                right: Term::Bool(false),
            },
            _ => return Err(self.unexpected_at(operand.span, "something that is true or false")),
        };
        Ok(self.placed(predicate.to_atom(), place))
    }

    pub(super) fn compare(
        &mut self,
        left: Operand,
        relation: Relation,
        right: Operand,
        place: Span,
    ) -> Result<Parsed, Error> {
        if left.is_unknown() || right.is_unknown() {
            return Ok(Formula::Constant(true));
        }
        if let Some(ordering) = ordering_of_constants(&left, &right) {
            return Ok(Formula::Constant(relation.accepts(ordering)));
        }
        let (mut left, mut right) = (without_unit(left)?, without_unit(right)?);
        if relation.is_equality() {
            self.read_as_text(&mut left, &right, false);
            self.read_as_text(&mut right, &left, true);
            if left.term.text().is_some() || matches!(left.term, Term::Bool(_)) {
                std::mem::swap(&mut left, &mut right);
            }
            if let Term::Bool(value) = right.term {
                let truth = self.truth(left, place)?;
                let asked = value == (relation == Relation::Equal);
                return Ok(if asked { truth } else { !truth });
            }
        }
        for (side, other) in [(&left, &right), (&right, &left)] {
            let fits = relation.is_equality() && other.term.as_variable().is_some();
            if side.term.text().is_some() && !fits {
                let advice = "a value of an enum can only be `==` or `!=` to a variable: put a \
                              Rust constant in braces";
                return Err(ErrorKind::Misuse(advice).at(side.span));
            }
        }
        let has_point = left.has_point || right.has_point;
        let predicate = Predicate::Compare {
            left: left.term,
            relation,
            right: right.term,
        };
        if has_point {
            self.spec.with_point.extend(predicate.variables().cloned());
        }
        let atom = predicate.to_atom();
        if atom.comparison.is_none() {
            self.grow(predicate.terms().count())?;
        }
        Ok(self.placed(atom, place))
    }

    /// Beside a variable, a name may be a value: `state == Fault` if `state` is declared to have
    /// it, and `state == "Fault"` unless that is a declared name.
    pub(super) fn read_as_text(&self, side: &mut Operand, other: &Operand, is_right: bool) {
        let (Term::Variable(word), Some(variable)) = (&side.term, other.term.as_variable()) else {
            return;
        };
        let signals = &self.spec.signals;
        let is_declared = signals.declaration(word).is_some();
        let text = match signals.type_of(variable) {
            Some(Type::Enum { values, .. }) if side.is_quoted || !is_declared => {
                let known = values.iter().find(|value| same_text(value, word));
                // A word that is no value is reported with the values, once all is read.
                known.or(Some(word).filter(|it| !is_declared && !it.starts_with('{')))
            }
            _ => Some(word).filter(|_| is_right && side.is_quoted && !is_declared),
        };
        if let Some(text) = text {
            side.term = Term::Text(text.clone());
        }
    }

    /// `req & n > 3` is legal, but `&&` is likelier to be meant unless both are known as integers.
    fn warn_of_bitwise_and(&mut self, left: &Operand) {
        let Term::Binary(Binary::BitAnd, first, second) = &left.term else {
            return;
        };
        let may_be_flag = first.as_variable().is_some_and(|name| {
            !matches!(self.spec.signals.type_of(name), Some(Type::Integer { .. }))
        });
        if may_be_flag
            && second.variables().next().is_some()
            && left.span.of(self.text).contains('&')
        {
            self.spec.noted.push(Warning {
                kind: WarningKind::BitwiseAnd,
                span: left.span,
            });
        }
    }
}

fn ordering_of_constants(left: &Operand, right: &Operand) -> Option<std::cmp::Ordering> {
    let (left, right) = (left.amount()?, right.amount()?);
    match (left.unit, right.unit) {
        (None, None) => Some(left.number.cmp(&right.number)),
        _ => Some(left.seconds()?.cmp(&right.seconds()?)),
    }
}

pub(super) fn negated_unless_equal(formula: Parsed, relation: Relation) -> Parsed {
    match relation {
        Relation::Equal => formula,
        _ => !formula,
    }
}
