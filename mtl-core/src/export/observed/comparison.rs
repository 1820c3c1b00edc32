//! A formula's comparisons, as terms over the model's variables.
//!
//! A formula computes exactly, and the back ends in 32 bits with a division that truncates. So a
//! comparison is written only where the two agree. Otherwise the model is unfolded, and the
//! comparison decided for each transition.

use super::Feature;
use super::code::Coder;
use crate::data::{self, Binary, Predicate, Unary};
use crate::decimal::Decimal;
use crate::export::term::{IntegerId, Term};
use crate::model::Operand;
use crate::table::Relation;
use std::cmp::Ordering;

const INEXACT: Feature = "variables that the formula computes with in a way that the format lacks";
/// `abs`, `min` and `max` write their operands twice, so nesting them must have an end.
const MAX_PARTS: usize = 1000;

/// Nothing for a name that stands alone.
pub(super) fn term(predicate: &Predicate<Operand>, coder: &Coder) -> Result<Option<Term>, Feature> {
    let Predicate::Compare {
        left,
        relation,
        right,
    } = predicate
    else {
        return Ok(None);
    };
    let left = integer(left, coder)?;
    Ok(Some(match right {
        data::Term::Number(constant) => passes(left, *relation, *constant),
        _ => Term::Compare(*relation, [left, integer(right, coder)?].into()),
    }))
}

fn integer(term: &data::Term<Operand>, coder: &Coder) -> Result<Term, Feature> {
    let arithmetic = |symbol, left, right| Term::Arithmetic(symbol, [left, right].into());
    let pick = |relation, left: Term, right: Term| {
        let picks_left = Term::Compare(relation, [left.clone(), right.clone()].into());
        Term::If([picks_left, left, right].into())
    };
    let written = match term {
        data::Term::Number(number) => Term::Number(number.to_string().parse().or(Err(INEXACT))?),
        data::Term::Bool(value) => Term::Number((*value).into()),
        data::Term::Variable(name) => match (name.meaning.variable, name.meaning.constant) {
            (Some(at), _) => Term::Integer(IntegerId(at)),
            (None, Some(constant)) => Term::Number(constant.into()),
            (None, None) => return Err("locations or events that the formula compares"),
        },
        data::Term::Previous(_) => return Err("variables whose previous values the formula reads"),
        data::Term::Text(_) | data::Term::Variant(_) => return Err(INEXACT),
        data::Term::Unary(unary, operand) => {
            let operand = integer(operand, coder)?;
            let negated = arithmetic('-', Term::Number(0), operand.clone());
            match unary {
                Unary::Negate => negated,
                Unary::Abs => pick(Relation::AtLeast, operand, negated),
            }
        }
        data::Term::Binary(binary, left, right) => {
            let (left, right) = (integer(left, coder)?, integer(right, coder)?);
            match binary {
                Binary::Add => arithmetic('+', left, right),
                Binary::Subtract => arithmetic('-', left, right),
                Binary::Multiply => arithmetic('*', left, right),
                Binary::Remainder if matches!(right, Term::Number(1..)) => {
                    arithmetic('%', left, right)
                }
                Binary::Min => pick(Relation::AtMost, left, right),
                Binary::Max => pick(Relation::AtLeast, left, right),
                Binary::Divide | Binary::Remainder | Binary::BitAnd | Binary::ShiftRight => {
                    return Err(INEXACT);
                }
            }
        }
    };
    let fits = (coder.range(&written).into_iter()).all(|it| i32::try_from(it).is_ok());
    match fits && written.parts().count() <= MAX_PARTS {
        true => Ok(written),
        false => Err(INEXACT),
    }
}

/// A comparison of an integer with a constant that need not be whole.
fn passes(integer: Term, relation: Relation, constant: Decimal) -> Term {
    // The least integer that is not below the constant, or one past the range.
    let (mut low, mut high) = (i64::from(i32::MIN), i64::from(i32::MAX) + 1);
    let order = |number: i64| Decimal::new(number.into(), 0).cmp(&constant);
    while low < high {
        let middle = (low + high).div_euclid(2);
        (low, high) = match order(middle) {
            Ordering::Less => (middle + 1, high),
            _ => (low, middle),
        };
    }
    let [below, above] = [Ordering::Less, Ordering::Greater].map(|it| relation.accepts(it));
    let compared = |relation| integer.compare(relation, low);
    match order(low) {
        _ if low > i32::MAX.into() => Term::Number(below.into()),
        Ordering::Equal => compared(relation),
        _ if below == above || low == i32::MIN.into() => Term::Number(above.into()),
        _ => compared(if below {
            Relation::Less
        } else {
            Relation::AtLeast
        }),
    }
}
