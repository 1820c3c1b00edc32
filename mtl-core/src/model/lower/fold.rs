//! Builds expressions with their constants folded. What would fail is left to fail when it runs,
//! since a guard may keep it from ever running.

use crate::model::code::{Cell, Expr, Operator, Statement};
use crate::table::Relation;

pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    use Operator::{Add, Multiply, Subtract};
    match (operator, &left, &right) {
        (_, Expr::Constant(a), Expr::Constant(b)) => match operator.apply(*a, *b) {
            Ok(value) => Expr::Constant(value),
            Err(_) => Expr::Binary(operator, [left, right].into()),
        },
        (Add | Subtract, _, Expr::Constant(0)) | (Multiply, _, Expr::Constant(1)) => left,
        (Add, Expr::Constant(0), _) => right,
        _ => Expr::Binary(operator, [left, right].into()),
    }
}

pub fn not(value: Expr) -> Expr {
    binary(Operator::Compare(Relation::Equal), value, Expr::Constant(0))
}

/// 1 if the value is not 0, else 0.
pub fn truth(value: Expr) -> Expr {
    match value {
        Expr::Binary(Operator::Compare(_), _) | Expr::All(_) | Expr::Any(_) => value,
        _ => binary(
            Operator::Compare(Relation::Unequal),
            value,
            Expr::Constant(0),
        ),
    }
}

pub fn all(operands: Vec<Expr>) -> Expr {
    junction(operands, false, Expr::All)
}

pub fn any(operands: Vec<Expr>) -> Expr {
    junction(operands, true, Expr::Any)
}

/// A conjunction or disjunction, which ends at the first operand whose truth is `decisive`.
fn junction(operands: Vec<Expr>, decisive: bool, join: fn(Vec<Expr>) -> Expr) -> Expr {
    let mut kept = Vec::new();
    for operand in operands {
        match operand {
            Expr::Constant(value) if (value != 0) != decisive => {}
            Expr::Constant(_) => {
                kept.push(operand);
                break;
            }
            _ => kept.push(operand),
        }
    }
    match kept.len() {
        0 => Expr::Constant((!decisive).into()),
        1 => truth(kept.remove(0)),
        _ => join(kept),
    }
}

/// Balanced, so that a long sum is not deep.
pub fn sum(mut operands: Vec<Expr>) -> Expr {
    if operands.len() < 2 {
        return operands.pop().unwrap_or(Expr::Constant(0));
    }
    let later = operands.split_off(operands.len() / 2);
    binary(Operator::Add, sum(operands), sum(later))
}

pub fn choice(condition: Expr, yes: Expr, no: Expr) -> Expr {
    match condition {
        Expr::Constant(0) => no,
        Expr::Constant(_) => yes,
        _ => Expr::If([condition, yes, no].into()),
    }
}

pub fn within(value: Expr, (min, max): (i32, i32), role: impl FnOnce() -> String) -> Expr {
    match value {
        Expr::Constant(number) if (min..=max).contains(&number) => value,
        _ if (min, max) == (i32::MIN, i32::MAX) => value,
        _ => Expr::Within {
            value: value.into(),
            min,
            max,
            role: role().into(),
        },
    }
}

pub fn after(statements: Vec<Statement>, value: Expr) -> Expr {
    match statements.is_empty() {
        true => value,
        false => Expr::After(statements, value.into()),
    }
}

/// The cell that lies `distance` further on, where `distance` is at most `farthest`.
pub fn moved(cell: Cell, distance: Expr, farthest: u32) -> Cell {
    match distance {
        Expr::Constant(distance) => Cell {
            first: cell.first + distance as u32,
            ..cell
        },
        _ => {
            let offset = cell.offset.map_or(Expr::Constant(0), |it| *it);
            Cell {
                count: cell.count + farthest,
                offset: Some(binary(Operator::Add, offset, distance).into()),
                ..cell
            }
        }
    }
}

/// The cell that lies a fixed distance further on.
pub fn nth(cell: &Cell, distance: u32) -> Cell {
    moved(cell.clone(), Expr::Constant(distance as i32), 0)
}
