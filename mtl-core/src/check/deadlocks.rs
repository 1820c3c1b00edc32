//! Searches for runs into a deadlock.
//!
//! The network [shows](Network::showing_deadlocks) a deadlock as one last event, so these are
//! ordinary searches for a finite trace that has that event.

use super::budget::{Budget, Stop};
use super::question::{Answer, Goal};
use super::{Claim, Witness, Words, ask};
use crate::model::{Care, Network, Stops};
use crate::syntax::{Formula, Operator};
use crate::table::{Direction, Interval};

/// A run into a deadlock. Given a formula, one whose trace violates it if it ends there.
pub(super) fn find(
    violating: Option<&Formula>,
    network: &Network,
    budget: &Budget,
) -> Result<Option<Witness>, Stop> {
    find_among(Stops::All, violating, network, budget)
}

/// A run into a deadlock in which time stops too.
pub(super) fn find_timelock(network: &Network, budget: &Budget) -> Result<Option<Witness>, Stop> {
    find_among(Stops::Timelocks, None, network, budget)
}

fn find_among(
    stops: Stops,
    violating: Option<&Formula>,
    network: &Network,
    budget: &Budget,
) -> Result<Option<Witness>, Stop> {
    let is_certain = |run: &Witness| {
        let last = run.events.last().and_then(|it| it.step.as_ref());
        last.is_some_and(|it| it.stuck_in.is_some())
    };
    match search(stops, violating, network, Care::Quick, budget)? {
        Some(run) if !is_certain(&run) => search(stops, violating, network, Care::Exact, budget),
        settled => Ok(settled),
    }
}

fn search(
    stops: Stops,
    violating: Option<&Formula>,
    network: &Network,
    care: Care,
    budget: &Budget,
) -> Result<Option<Witness>, Stop> {
    let (network, events) = network.showing_deadlocks(stops, care)?;
    let named = |event: crate::model::EventId| Formula::name(&network.events[event.index()].name);
    let end = Formula::Or(vec![named(events.certain), named(events.suspected)]);
    let ends = Formula::temporal(Operator::Eventually, true, Interval::ANY, vec![end.clone()]);
    let wanted = match violating {
        Some(formula) => Formula::And(vec![!end.clone(), !before(formula, &end), ends]),
        None => ends,
    };
    let goal = Goal::Trace(Words::Finite);
    Ok(
        match ask(&Claim::from(&wanted), Some(&network), goal, budget)? {
            Answer::Found(run) => Some(run),
            Answer::Empty { .. } => None,
        },
    )
}

/// What holds on a trace with one more event, at which `end` holds, just where the formula holds
/// without that event: no future operator may find there what it looks for.
fn before(formula: &Formula, end: &Formula) -> Formula {
    let boxed = |operand: &Formula| Box::new(before(operand, end));
    let each = |operands: &[Formula]| operands.iter().map(|it| before(it, end)).collect();
    match formula {
        Formula::Constant(_) | Formula::Atom(_) => formula.clone(),
        Formula::Not(operand) => Formula::Not(boxed(operand)),
        Formula::And(operands) => Formula::And(each(operands)),
        Formula::Or(operands) => Formula::Or(each(operands)),
        Formula::Implies(first, then) => Formula::Implies(boxed(first), boxed(then)),
        Formula::Iff(left, right) => Formula::Iff(boxed(left), boxed(right)),
        Formula::Temporal(it) => {
            let mut operands: Vec<Formula> = each(&it.operands);
            // The last operand is the one that is looked for last, so the others come before it.
            if it.operator.direction() == Direction::Future {
                let last = operands.pop().expect("an operator has an operand");
                operands.push(match it.operator.is_dual() {
                    true => Formula::Or(vec![end.clone(), last]),
                    false => Formula::And(vec![!end.clone(), last]),
                });
            }
            Formula::temporal(it.operator, it.starred, it.interval, operands)
        }
    }
}

/// Whether the formula, or with `holds` false its negation, can wait for a later event.
pub(super) fn has_obligations(formula: &Formula, holds: bool) -> bool {
    match formula {
        Formula::Constant(_) | Formula::Atom(_) => false,
        Formula::Not(operand) => has_obligations(operand, !holds),
        Formula::And(operands) | Formula::Or(operands) => {
            operands.iter().any(|it| has_obligations(it, holds))
        }
        Formula::Implies(first, then) => {
            has_obligations(first, !holds) || has_obligations(then, holds)
        }
        Formula::Iff(left, right) => looks_ahead(left) || looks_ahead(right),
        Formula::Temporal(it) => {
            (it.operator.direction() == Direction::Future && it.operator.is_dual() != holds)
                || it.operands.iter().any(|it| has_obligations(it, holds))
        }
    }
}

fn looks_ahead(formula: &Formula) -> bool {
    matches!(formula, Formula::Temporal(it) if it.operator.direction() == Direction::Future)
        || formula.operands().into_iter().any(looks_ahead)
}
