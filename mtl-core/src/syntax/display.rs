//! Prints formulas so that the parser reads them back unchanged.
//!
//! The alternate form, `{:#}`, is for listing the tables: it shows both ends of each interval.

use super::parser::is_plain_name;
use super::{Amount, Formula, MAX_COUNT, Temporal, Written};
use crate::data::{Binary, Predicate, Term, Unary};
use crate::decimal::Decimal;
use crate::table::{Atom, Interval, Limit};
use std::fmt::{self, Display, Formatter, Write};

impl<Text: AsRef<str>> Display for Atom<Text> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(text) = self.comparison_text() {
            return f.write_str(text);
        }
        let name = self.name.as_ref();
        write_name(f, name, self.comparison.is_some())?;
        match self.comparison {
            Some(it) => write!(f, " {} {}", it.relation.symbol(), it.constant),
            None => Ok(()),
        }
    }
}

fn write_name(f: &mut Formatter<'_>, name: &str, compared: bool) -> fmt::Result {
    match is_plain_name(name, compared) {
        true => f.write_str(name),
        false => write_quoted(f, name),
    }
}

pub(crate) fn write_quoted(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            _ if c.is_control() => write!(f, "{}", c.escape_unicode())?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (left, relation, right) = match self {
            Self::Truth(name) | Self::Rust(name) => return write_name(f, name, false),
            Self::Compare {
                left,
                relation,
                right,
            } => (left, relation, right),
        };
        // There, a name in quotes would read as a text.
        let needs_parentheses = matches!(right, Term::Variable(name) if !is_plain_name(name, false))
            && relation.is_equality()
            && left.as_variable().is_some();
        // A bare `&` beside a comparison looks like a misspelt `&&`.
        let side = |term| Operand(term, Binary::ShiftRight.power());
        match needs_parentheses {
            true => write!(f, "{} {} ({right})", side(left), relation.symbol()),
            false => write!(f, "{} {} {}", side(left), relation.symbol(), side(right)),
        }
    }
}

/// A term, in parentheses unless its operator has at least this power.
struct Operand<'a>(&'a Term, Option<u8>);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(term, least) = *self;
        match term {
            Term::Binary(binary, ..) if binary.power().is_some_and(|it| Some(it) < least) => {
                write!(f, "({term})")
            }
            _ => term.fmt(f),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Bool(value) => value.fmt(f),
            Self::Text(text) => write_quoted(f, text),
            Self::Variant(path) => f.write_str(path),
            Self::Variable(name) => write_name(f, name, false),
            Self::Previous(name) => write!(f, "prev({})", Self::Variable(name.clone())),
            Self::Unary(Unary::Abs, operand) => write!(f, "abs({operand})"),
            Self::Unary(Unary::Negate, operand) => {
                write!(f, "-{}", Operand(operand, Some(u8::MAX)))
            }
            Self::Binary(binary, left, right) => match (binary.symbol(), binary.power()) {
                (name, None) => write!(f, "{name}({left}, {right})"),
                (symbol, Some(power)) => {
                    let (left, right) =
                        (Operand(left, Some(power)), Operand(right, Some(power + 1)));
                    write!(f, "{left} {symbol} {right}")
                }
            },
        }
    }
}

/// An interval that a formula can be printed with.
pub trait Ends: PartialEq {
    fn ends(&self) -> (Limit<Amount>, Option<Limit<Amount>>);

    /// The name that stands for its only end.
    fn parameter(&self) -> Option<&str> {
        None
    }
}

impl Ends for Written {
    fn ends(&self) -> (Limit<Amount>, Option<Limit<Amount>>) {
        (self.low, self.high)
    }

    fn parameter(&self) -> Option<&str> {
        self.parameter.as_deref()
    }
}

impl Ends for Interval {
    fn ends(&self) -> (Limit<Amount>, Option<Limit<Amount>>) {
        let amount = |Limit { bound, open }: Limit| Limit {
            bound: Amount {
                number: Decimal::new(bound.into(), 0),
                unit: None,
            },
            open,
        };
        (amount(self.low), self.high.map(amount))
    }
}

fn write_interval(f: &mut Formatter<'_>, interval: &impl Ends) -> fmt::Result {
    let (low, high) = interval.ends();
    let from_zero = low.bound.number == Decimal::ZERO && !low.open;
    let or_equal = |limit: Limit<Amount>| if limit.open { "" } else { "=" };
    if let Some(name) = interval.parameter() {
        let (sign, end) = high.map_or(('>', low), |high| ('<', high));
        return write!(f, "[{sign}{}{name}]", or_equal(end));
    }
    let open = if low.open { '(' } else { '[' };
    match high {
        None if from_zero => Ok(()),
        None if f.alternate() => write!(f, "{open}{}, infty)", low.bound),
        None => write!(f, "[>{}{}]", or_equal(low), low.bound),
        Some(high) if high == low && !low.open && !f.alternate() => write!(f, "[={}]", high.bound),
        Some(high) if from_zero && !f.alternate() => {
            write!(f, "[<{}{}]", or_equal(high), high.bound)
        }
        Some(high) => {
            let close = if high.open { ')' } else { ']' };
            write!(f, "{open}{}, {}{close}", low.bound, high.bound)
        }
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Iff,
    Implies,
    Or,
    And,
    Infix,
    Comparison,
    Prefix,
}

impl<I: Ends> Formula<I> {
    /// The operator that it is and what that counts, if it was written as a `count`.
    fn as_count(&self) -> Option<(&Temporal<I>, &Self)> {
        match self {
            Self::Temporal(temporal) => Some((temporal, temporal.counted()?)),
            _ => None,
        }
    }

    fn binding(&self) -> Binding {
        match self {
            Self::Iff(..) => Binding::Iff,
            Self::Implies(..) => Binding::Implies,
            Self::Or(_) => Binding::Or,
            Self::And(_) => Binding::And,
            Self::Temporal(temporal) if temporal.operator.is_infix() => Binding::Infix,
            Self::Atom(atom) if atom.is_comparison() => Binding::Comparison,
            Self::Temporal(_) if self.as_count().is_some() => Binding::Comparison,
            Self::Not(operand) if operand.as_count().is_some() => Binding::Comparison,
            _ => Binding::Prefix,
        }
    }
}

/// Writes the operands with `between` them, bracketing those that bind no tighter than `outer`.
fn write_list<I: Ends>(
    f: &mut Formatter<'_>,
    operands: &[&Formula<I>],
    between: &str,
    outer: Option<Binding>,
) -> fmt::Result {
    for (at, operand) in operands.iter().enumerate() {
        f.write_str(if at == 0 { "" } else { between })?;
        match Some(operand.binding()) <= outer {
            true if f.alternate() => write!(f, "({operand:#})")?,
            true => write!(f, "({operand})")?,
            false => operand.fmt(f)?,
        }
    }
    Ok(())
}

fn write_count<I: Ends>(
    f: &mut Formatter<'_>,
    (temporal, counted): (&Temporal<I>, &Formula<I>),
    negated: bool,
) -> fmt::Result {
    f.write_str("count")?;
    write_interval(f, &temporal.interval)?;
    match temporal.operands.len() {
        times if negated => write!(f, "({counted}) <= {}", times - 1),
        times if times > MAX_COUNT => write!(f, "({counted}) > {}", times - 1),
        times => write!(f, "({counted}) >= {times}"),
    }
}

impl<I: Ends> Display for Temporal<I> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(counted) = self.counted() {
            return write_count(f, (self, counted), false);
        }
        let all: Vec<_> = self.operands.iter().collect();
        let (left, right) = all.split_at(usize::from(self.operator.is_infix()));
        write_list(f, left, "", Some(Binding::Infix))?;
        let space = if left.is_empty() { "" } else { " " };
        write!(
            f,
            "{space}{}{}",
            self.operator.symbol(),
            if self.starred { "*" } else { "" }
        )?;
        write_interval(f, &self.interval)?;
        let tight = right
            .iter()
            .all(|operand| operand.binding() == Binding::Prefix);
        if self.operator.is_infix() || (tight && !self.operator.is_pnueli()) {
            f.write_char(' ')?;
            write_list(f, right, "", Some(Binding::Infix))
        } else {
            f.write_str(if f.alternate() && !self.operator.is_pnueli() {
                " ("
            } else {
                "("
            })?;
            write_list(f, right, ", ", None)?;
            f.write_char(')')
        }
    }
}

impl<I: Ends> Display for Formula<I> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let between = match self {
            Self::Constant(value) => return value.fmt(f),
            Self::Atom(atom) => return atom.fmt(f),
            Self::Temporal(temporal) => return temporal.fmt(f),
            Self::Not(operand) => {
                if let Some(count) = operand.as_count() {
                    return write_count(f, count, true);
                }
                f.write_char('!')?;
                return write_list(f, &[operand], "", Some(Binding::Comparison));
            }
            Self::And(none) if none.is_empty() => return true.fmt(f),
            Self::Or(none) if none.is_empty() => return false.fmt(f),
            Self::And(_) => " && ",
            Self::Or(_) => " || ",
            Self::Implies(..) => " -> ",
            Self::Iff(..) => " <-> ",
        };
        write_list(f, &self.operands(), between, Some(self.binding()))
    }
}
