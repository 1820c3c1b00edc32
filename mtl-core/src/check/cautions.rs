//! What a `holds` does not speak of: the initial state, and runs that end in a deadlock.
//!
//! A property may well be meant that way. So unlike a warning, a caution fails no assertion and
//! no build, and neither does anything that goes wrong in the search for one.

use super::budget::{Budget, Stop};
use super::{Claim, Warning, Words, deadlocks, invariants};
use crate::model::Network;
use crate::syntax::{Formula, Operator};

/// These searches may store this many times as much as those before, and at least `LEAST_MEMORY`.
const MEMORY_FACTOR: usize = 4;
const LEAST_MEMORY: usize = 64 << 20;
/// What may be stored to see whether a model is so small that it can be searched whole.
const MEMORY_OF_A_GLANCE: usize = 256 << 10;

/// The cautions for a claim that holds with these warnings.
pub(super) fn find(
    claim: &Claim,
    network: &Network,
    warnings: &[Warning],
    budget: &Budget,
) -> Vec<Warning> {
    let mut cautions = Vec::from_iter(impossible_start(network));
    // With levels the initial state is an event, so the verdict does speak of it.
    let conjuncts = claim.conjuncts().filter(|_| !claim.signals().is_filled());
    for (conjunct, (property, formula)) in conjuncts.enumerate() {
        if let Ok(Some(state)) = invariants::broken_initially(formula, network) {
            cautions.push(Warning::FalseInitially {
                conjunct,
                property: property.into(),
                state: network.describe_state(&state),
            });
        }
    }
    let says_enough = |it: &Warning| {
        matches!(
            it,
            Warning::ViolatedBeforeDeadlock(_) | Warning::Unchecked(_)
        )
    };
    if budget.options.words == Words::Infinite && !warnings.iter().any(says_enough) {
        let (mut options, so_far) = (budget.options.clone(), budget.statistics());
        let allowed = so_far.peak_memory.saturating_mul(MEMORY_FACTOR);
        options.memory_limit = options.memory_limit.min(allowed.max(LEAST_MEMORY));
        options.timeout = options.timeout.map(|it| it.saturating_sub(so_far.elapsed));
        options.progress = None;
        match open_obligation(claim, network, &Budget::new(&options)) {
            Ok(found) => cautions.extend(found),
            Err(_) => cautions.push(Warning::DeadlocksUnchecked),
        }
    }
    cautions
}

/// The warning for a model whose invariants let no run begin.
pub(super) fn impossible_start(network: &Network) -> Option<Warning> {
    let is_impossible = network.possible_starts().is_ok_and(|it| it.is_empty());
    is_impossible.then(|| Warning::ImpossibleStart {
        location: network.location_barring_start(),
    })
}

fn open_obligation(
    claim: &Claim,
    network: &Network,
    budget: &Budget,
) -> Result<Option<Warning>, Stop> {
    let conjuncts = claim.conjuncts().enumerate();
    let obliging = conjuncts.filter(|(_, (_, formula))| deadlocks::has_obligations(formula, true));
    let obliging: Vec<_> = obliging.collect();
    // Fillers go on through a deadlock unless it stops time. The search for one leaves them out,
    // so it cannot tell what is open there.
    if claim.signals().is_filled() {
        let may_hide = !obliging.is_empty() && deadlocks::find_timelock(network, budget)?.is_some();
        return Ok(may_hide.then_some(Warning::DeadlocksUnchecked));
    }
    // Most models have no deadlock, and the model alone is searched fastest. But a formula that
    // speaks only of the start has not been through all of the model, which may be too large.
    let covers_all = |formula: &Formula| {
        matches!(formula, Formula::Temporal(it)
            if it.operator == Operator::Globally && it.interval.high.is_none())
    };
    let mut parts = obliging
        .iter()
        .flat_map(|(_, (_, formula))| formula.conjuncts());
    let has_no_deadlock = if parts.any(covers_all) {
        deadlocks::find(None, network, budget)?.is_none()
    } else {
        let mut glance = budget.options.clone();
        glance.memory_limit = glance.memory_limit.min(MEMORY_OF_A_GLANCE);
        matches!(
            deadlocks::find(None, network, &Budget::new(&glance)),
            Ok(None)
        )
    };
    if has_no_deadlock {
        return Ok(None);
    }
    for (conjunct, (property, formula)) in obliging {
        if let Some(run) = deadlocks::find(Some(formula), network, budget)? {
            return Ok(Some(Warning::OpenAtDeadlock {
                conjunct,
                property: property.into(),
                run,
            }));
        }
    }
    Ok(None)
}
