//! Prints formulas so that the parser reads them back unchanged.

use super::parser::is_plain_name;
use super::{Amount, Formula, Temporal, Written};
use crate::decimal::Decimal;
use crate::table::{Atom, Interval, Limit};
use std::fmt::{self, Display, Formatter, Write};

impl<Text: AsRef<str>> Display for Atom<Text> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.name.as_ref();
        if is_plain_name(name, self.comparison.is_some()) {
            f.write_str(name)?;
        } else {
            f.write_char('"')?;
            for c in name.chars() {
                match c {
                    '"' | '\\' => write!(f, "\\{c}")?,
                    _ if c.is_control() => write!(f, "{}", c.escape_unicode())?,
                    _ => f.write_char(c)?,
                }
            }
            f.write_char('"')?;
        }
        match self.comparison {
            Some(it) => write!(f, " {} {}", it.relation.symbol(), it.constant),
            None => Ok(()),
        }
    }
}

/// An interval that a formula can be printed with.
pub trait Ends {
    fn ends(&self) -> (Limit<Amount>, Option<Limit<Amount>>);
}

impl Ends for Written {
    fn ends(&self) -> (Limit<Amount>, Option<Limit<Amount>>) {
        (self.low, self.high)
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
    match high {
        None if from_zero => Ok(()),
        None => write!(f, "[>{}{}]", or_equal(low), low.bound),
        Some(high) if high == low && !low.open => write!(f, "[={}]", high.bound),
        Some(high) if from_zero => write!(f, "[<{}{}]", or_equal(high), high.bound),
        Some(high) => {
            let (open, close) = (
                if low.open { '(' } else { '[' },
                if high.open { ')' } else { ']' },
            );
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

impl<I> Formula<I> {
    fn binding(&self) -> Binding {
        match self {
            Self::Iff(..) => Binding::Iff,
            Self::Implies(..) => Binding::Implies,
            Self::Or(_) => Binding::Or,
            Self::And(_) => Binding::And,
            Self::Temporal(temporal) if temporal.operator.is_infix() => Binding::Infix,
            Self::Atom(atom) if atom.comparison.is_some() => Binding::Comparison,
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
            true => write!(f, "({operand})")?,
            false => operand.fmt(f)?,
        }
    }
    Ok(())
}

impl<I: Ends> Display for Temporal<I> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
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
            f.write_char('(')?;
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
