//! Tells a group of conjuncts about the events that other groups will add to its trace.
//!
//! Alone, a group may meet `H[<=200] ready` just by having no event in that time. A heartbeat in
//! another group spoils that.

use crate::syntax::{Formula, Operator};
use crate::table::{Atom, Interval, Limit};
use indexmap::IndexSet;

/// The conjuncts, on traces that seldom mind further events. This loses traces.
///
/// Time passes only between two events that are alike, and each window of a `disturbed` conjunct is
/// spanned. An added event is then like one that the window has seen already.
pub(super) fn steady(conjuncts: &[Formula], disturbed: &[Formula]) -> Vec<Formula> {
    let before = |low, operand| unbounded(Operator::Previous, false, low, vec![operand]);
    let unchanged = |atom: &Atom<String>| {
        let atom = Formula::Atom(atom.clone());
        Formula::Iff(before(Limit::closed(0), atom.clone()).into(), atom.into())
    };
    let atoms: IndexSet<_> = conjuncts.iter().flat_map(Formula::atoms).collect();
    let is_later = before(Limit::open(0), Formula::Constant(true));
    let alike = Formula::And(atoms.into_iter().map(unchanged).collect());
    let body = Formula::Implies(is_later.into(), alike.into());
    let mut all = spanned(conjuncts, disturbed, 0);
    all.push(unbounded(
        Operator::Globally,
        true,
        Limit::closed(0),
        vec![body],
    ));
    all
}

/// The conjuncts, with what the `disturbed` ones imply on an infinite trace in which no two
/// neighbouring events are more than `pause` apart.
///
/// The farthest event inside a window of `G[<=u] a` then lies at least `u - pause` away, so
/// `a U[>=u - pause] a` holds too. That takes one clock, and no step for each beat.
pub(super) fn spanned(conjuncts: &[Formula], disturbed: &[Formula], pause: u64) -> Vec<Formula> {
    let mut all = conjuncts.to_vec();
    for conjunct in all.iter_mut().filter(|it| disturbed.contains(it)) {
        span_windows(conjunct, true, pause);
    }
    all
}

/// Some event comes more than this long after the one before.
pub(super) fn pause_longer_than(bound: u64) -> Formula {
    let next = vec![Formula::Constant(true)];
    let late = unbounded(Operator::Next, false, Limit::open(bound), next);
    unbounded(Operator::Eventually, true, Limit::closed(0), vec![late])
}

/// `wanted` tells whether the whole formula gains from this part being true.
fn span_windows(formula: &mut Formula, wanted: bool, pause: u64) {
    if let Some(span) = span(formula, wanted, pause) {
        *formula = match wanted {
            true => Formula::And(vec![formula.clone(), span]),
            false => Formula::Or(vec![formula.clone(), !span]),
        };
        return;
    }
    match formula {
        Formula::Not(operand) => span_windows(operand, !wanted, pause),
        Formula::Implies(premise, conclusion) => {
            span_windows(premise, !wanted, pause);
            span_windows(conclusion, wanted, pause);
        }
        Formula::Constant(_) | Formula::Atom(_) | Formula::Iff(..) => {}
        Formula::And(_) | Formula::Or(_) | Formula::Temporal(_) => {
            (formula.operands_mut().into_iter()).for_each(|it| span_windows(it, wanted, pause));
        }
    }
}

/// What follows if the formula is a window from 0 whose events must all be of one kind.
fn span(formula: &Formula, wanted: bool, pause: u64) -> Option<Formula> {
    let Formula::Temporal(window) = formula else {
        return None;
    };
    let interval = window.interval;
    let end = (interval.high).filter(|it| it.bound > pause && interval.includes_zero())?;
    let (operator, kind) = match (window.operator, wanted) {
        (Operator::Globally, true) => (Operator::Until, window.operands[0].clone()),
        (Operator::Historically, true) => (Operator::Since, window.operands[0].clone()),
        (Operator::Eventually, false) => (Operator::Until, !window.operands[0].clone()),
        (Operator::Once, false) => (Operator::Since, !window.operands[0].clone()),
        _ => return None,
    };
    let length = Limit::closed(end.bound - pause);
    let span = unbounded(operator, false, length, vec![kind.clone(), kind]);
    if operator == Operator::Until {
        return Some(span);
    }
    // The trace may also have begun inside the window.
    let earlier = vec![Formula::Constant(true)];
    let is_first = !unbounded(Operator::Previous, false, Limit::closed(0), earlier);
    let is_early = Formula::temporal(Operator::Once, true, interval, vec![is_first]);
    Some(Formula::Or(vec![span, is_early]))
}

fn unbounded(operator: Operator, starred: bool, low: Limit, operands: Vec<Formula>) -> Formula {
    Formula::temporal(operator, starred, Interval { low, high: None }, operands)
}
