//! A claim's invariants: conjuncts such as `G !(cs1 && cs2)`, which ask the same of each event.

use super::Claim;
use crate::model::{Error, Network, State};
use crate::syntax::{Formula, Operator, Requirement, Temporal};
use crate::table::Interval;

/// `G body`, however it is written.
struct Invariant {
    starred: bool,
    interval: Interval,
    body: Formula,
}

impl Invariant {
    fn of(formula: &Formula) -> Option<Self> {
        let (outer, body): (&Temporal, _) = match formula {
            Formula::Temporal(it) if it.operator == Operator::Globally => {
                (it, it.operands[0].clone())
            }
            Formula::Not(negated) => match &**negated {
                Formula::Temporal(it) if it.operator == Operator::Eventually => {
                    (it, !it.operands[0].clone())
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Self {
            starred: outer.starred,
            interval: outer.interval,
            body,
        })
    }
}

fn is_boolean(formula: &Formula) -> bool {
    !matches!(formula, Formula::Temporal(_)) && formula.operands().into_iter().all(is_boolean)
}

/// Whether [`joined`] can join it with others.
pub(super) fn is_boolean_invariant(formula: &Formula) -> bool {
    Invariant::of(formula).is_some_and(|it| is_boolean(&it.body))
}

/// The same claim with `G(a && b)` for `G a && G b`, if it has two such conjuncts.
///
/// Conjuncts are searched apart, each through the whole model. That keeps their instances from
/// multiplying, but Boolean bodies have none, so for them one search does as well.
pub(super) fn joined(claim: &Claim) -> Option<Claim> {
    let formula = claim.formula();
    let (boolean, others): (Vec<_>, Vec<_>) =
        (formula.conjuncts().into_iter()).partition(|it| is_boolean_invariant(it));
    let mut groups = indexmap::IndexMap::<_, Vec<Formula>>::new();
    for invariant in boolean.iter().filter_map(|it| Invariant::of(it)) {
        let group = groups.entry((invariant.starred, invariant.interval));
        group.or_default().push(invariant.body);
    }
    if groups.len() == boolean.len() {
        return None;
    }
    let joined = groups.into_iter().map(|((starred, interval), bodies)| {
        Formula::temporal(
            Operator::Globally,
            starred,
            interval,
            vec![Formula::And(bodies)],
        )
    });
    let conjuncts = joined.chain(others.into_iter().cloned());
    Some(Claim::from(&Requirement {
        conjuncts: conjuncts.map(|it| (String::new(), it)).collect(),
        signals: claim.automata().signals.clone(),
    }))
}

/// An initial state in which an invariant of this formula is false, whatever event might lead to
/// it and whatever its temporal parts say.
pub(super) fn broken_initially(
    formula: &Formula,
    network: &Network,
) -> Result<Option<State>, Error> {
    let invariants = formula.conjuncts().into_iter().filter_map(Invariant::of);
    let from_the_start = |it: &Invariant| it.interval.low.bound == 0 && !it.interval.low.open;
    let invariants: Vec<_> = invariants.filter(from_the_start).collect();
    for state in network.possible_starts()?.into_iter().take(MAX_STARTS) {
        if (invariants.iter()).any(|it| value(&it.body, network, &state) == Some(false)) {
            return Ok(Some(state));
        }
    }
    Ok(None)
}

/// A model may have very many initial states, and this is only for a warning.
const MAX_STARTS: usize = 64;

/// The formula's value in a state, if the state alone settles it.
fn value(formula: &Formula, network: &Network, state: &State) -> Option<bool> {
    let value = |operand: &Formula| value(operand, network, state);
    let junction = |values: Vec<Option<bool>>, decisive: bool| match () {
        () if values.contains(&Some(decisive)) => Some(decisive),
        () if values.contains(&None) => None,
        () => Some(!decisive),
    };
    match formula {
        Formula::Constant(constant) => Some(*constant),
        Formula::Atom(atom) => network.proposition(atom).ok()?.holds_initially(state),
        Formula::Not(operand) => Some(!value(operand)?),
        Formula::And(operands) => junction(operands.iter().map(value).collect(), false),
        Formula::Or(operands) => junction(operands.iter().map(value).collect(), true),
        Formula::Implies(first, then) => {
            junction(vec![value(first).map(|it| !it), value(then)], true)
        }
        Formula::Iff(left, right) => Some(value(left)? == value(right)?),
        Formula::Temporal(_) => None,
    }
}
