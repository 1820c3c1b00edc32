//! What has to happen before a property asks for anything.

use super::Claim;
use crate::syntax::{Formula, Operator, Temporal};

/// The premise of a property. If it never occurs, the property holds for no good reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trigger {
    /// The index of the property among the conjuncts.
    pub conjunct: usize,
    /// The premise itself.
    pub premise: Formula,
    /// The `a` of `G(a -> …)` or `a -> …`, without the premises nested below it.
    pub outermost: Option<Formula>,
    /// The claim that it occurs where the property looks for it.
    pub occurs: Claim,
}

impl Claim {
    /// The triggers of the conjuncts: `a` in `G(a -> b)` and in `a -> b`. That of
    /// `G(a -> G(b -> c))` is `a && F b`.
    pub fn triggers(&self) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        for (conjunct, (_, formula)) in self.conjuncts().enumerate() {
            for part in formula.conjuncts() {
                let (outer, bodies) = match globally(part) {
                    Some(outer) => (Some(outer), outer.operands[0].conjuncts()),
                    None => (None, vec![part]),
                };
                for body in bodies {
                    let Some(premise) = premise(body) else {
                        continue;
                    };
                    let outermost = match body {
                        Formula::Implies(first, _) => Some((**first).clone()),
                        _ => None,
                    };
                    let occurs = outer.map(|it| eventually(it, premise.clone()));
                    triggers.push(Trigger {
                        conjunct,
                        occurs: Self::from(occurs.as_ref().unwrap_or(&premise)),
                        premise,
                        outermost,
                    });
                }
            }
        }
        triggers
    }
}

/// What must happen before the formula asks for anything.
fn premise(formula: &Formula) -> Option<Formula> {
    let Formula::Implies(first, rest) = formula else {
        let outer = globally(formula)?;
        return Some(eventually(outer, premise(&outer.operands[0])?));
    };
    Some(match premise(rest) {
        Some(further) => Formula::And(vec![(**first).clone(), further]),
        None => (**first).clone(),
    })
}

fn globally(formula: &Formula) -> Option<&Temporal> {
    match formula {
        Formula::Temporal(it) if it.operator == Operator::Globally => Some(it),
        _ => None,
    }
}

/// The operand holds at one of the events that a `G` speaks of.
fn eventually(globally: &Temporal, operand: Formula) -> Formula {
    Formula::temporal(
        Operator::Eventually,
        globally.starred,
        globally.interval,
        vec![operand],
    )
}
