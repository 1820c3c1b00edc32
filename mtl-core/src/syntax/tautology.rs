//! Finds properties that no trace can violate, by their form alone.

use super::{Amount, Formula, Spec, Temporal, Warning, WarningKind, Written};
use crate::table::Limit;

/// A formula without its places, so that two that are written alike are equal.
type Plain = Formula<(Limit<Amount>, Option<Limit<Amount>>, Option<String>)>;

/// How many formulas are assumed at once. Each is compared with every later subformula.
const MAX_ASSUMED: usize = 64;

impl Spec {
    /// A warning for each property that cannot fail, such as `G(beat -> F*[<=100] beat)`.
    ///
    /// These are not among the [`warnings`](Self::warnings), which fail a build that denies them.
    pub fn unfailing(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for property in &self.properties {
            for conjunct in property.formula.conjuncts() {
                let plain = conjunct.map_intervals(&mut |it: &Temporal<Written>| {
                    (
                        it.interval.low,
                        it.interval.high,
                        it.interval.parameter.clone(),
                    )
                });
                // A `true` that was written, or that a quantifier left, is meant.
                let has_constant =
                    (plain.subformulas()).any(|it| matches!(it, Formula::Constant(_)));
                if !has_constant && is_surely(true, &plain, &mut Vec::new()) {
                    let starred = conjunct
                        .temporals()
                        .find(|it| it.starred && !it.operator.is_dual());
                    warnings.push(Warning {
                        kind: WarningKind::CannotFail(starred.map(|it| it.operator)),
                        span: starred.map_or(property.span, |it| it.interval.operator_span),
                    });
                }
            }
        }
        warnings.dedup();
        warnings
    }
}

/// Whether the formula has this value at every event at which the assumed ones have theirs.
fn is_surely<'a>(value: bool, formula: &'a Plain, assumed: &mut Vec<(bool, &'a Plain)>) -> bool {
    if assumed.contains(&(value, formula)) {
        return true;
    }
    let mut cases = |all: &[(bool, &'a Plain)], any_suffices: bool| match any_suffices {
        true => one_is_sure(all, assumed),
        false => all.iter().all(|&(value, it)| is_surely(value, it, assumed)),
    };
    let each = |operands: &'a [Plain]| operands.iter().map(|it| (value, it)).collect::<Vec<_>>();
    match formula {
        Formula::Constant(constant) => *constant == value,
        Formula::Atom(_) => false,
        Formula::Not(operand) => is_surely(!value, operand, assumed),
        Formula::And(operands) => cases(&each(operands), !value),
        Formula::Or(operands) => cases(&each(operands), value),
        Formula::Implies(premise, conclusion) => {
            cases(&[(!value, premise), (value, conclusion)], value)
        }
        Formula::Iff(left, right) => value && left == right,
        Formula::Temporal(temporal) => {
            let (last, (low, ..)) = (
                &temporal.operands[temporal.operands.len() - 1],
                &temporal.interval,
            );
            if value == temporal.operator.is_dual() {
                // It speaks of other events, of which nothing is assumed.
                return is_surely(value, last, &mut Vec::new());
            }
            let is_one_step = temporal.operands.len() == 1 || temporal.operator.is_infix();
            let takes_this_event =
                temporal.starred && !low.open && low.bound.number == Amount::ZERO.number;
            takes_this_event && is_one_step && is_surely(value, last, assumed)
        }
    }
}

/// Whether at least one has its value: to assume that none has, and then find that one has, is
/// a proof by contradiction.
fn one_is_sure<'a>(cases: &[(bool, &'a Plain)], assumed: &mut Vec<(bool, &'a Plain)>) -> bool {
    let before = assumed.len();
    cases
        .iter()
        .for_each(|&(value, formula)| assume(!value, formula, assumed));
    let is_sure = cases
        .iter()
        .any(|&(value, it)| is_surely(value, it, assumed));
    assumed.truncate(before);
    is_sure
}

fn assume<'a>(value: bool, formula: &'a Plain, assumed: &mut Vec<(bool, &'a Plain)>) {
    match (formula, value) {
        (Formula::Not(operand), _) => assume(!value, operand, assumed),
        (Formula::And(operands), true) | (Formula::Or(operands), false) => {
            operands.iter().for_each(|it| assume(value, it, assumed));
        }
        _ if assumed.len() < MAX_ASSUMED => assumed.push((value, formula)),
        _ => {}
    }
}
