//! What has to happen before a property asks for anything.

use super::Claim;
use crate::syntax::{Formula, Operator, Temporal};
use crate::table::Direction;

/// The premise of a property. If it never occurs, the property holds for no good reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trigger {
    /// The index of the property among the conjuncts.
    pub conjunct: usize,
    /// The premise itself.
    pub premise: Formula,
    /// The `a` of `G(a -> …)`, `a -> …` or `!a || …`, without the premises nested below it.
    pub outermost: Option<Formula>,
    /// The claim that it occurs where the property looks for it.
    pub occurs: Claim,
}

impl Claim {
    /// The triggers of the conjuncts: `a` in `G(a -> b)` and in `a -> b`. That of
    /// `G(a -> G(b -> c))` is `a && F b`. `a -> false` has none: it says that `a` never occurs.
    pub fn triggers(&self) -> Vec<Trigger> {
        self.triggers_by(premise)
    }

    /// Those that are written without an arrow: `a` in `G(!a || b)`. The author may not think of
    /// it as a trigger, so nothing fails if it never occurs.
    pub fn unwritten_triggers(&self) -> Vec<Trigger> {
        self.triggers_by(negated_alternatives)
    }

    /// The `a` of `G(a -> false)`, which a log's report counts like any other premise.
    pub fn forbidden_triggers(&self) -> Vec<Trigger> {
        self.triggers_by(|formula| match formula {
            Formula::Implies(first, rest) if **rest == Formula::Constant(false) => {
                Some((**first).clone())
            }
            _ => None,
        })
    }

    fn triggers_by(&self, premise_of: fn(&Formula) -> Option<Formula>) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        for (conjunct, (_, formula)) in self.conjuncts().enumerate() {
            for part in formula.conjuncts() {
                let (outer, bodies) = match globally(part) {
                    Some(outer) => (Some(outer), outer.operands[0].conjuncts()),
                    None => (None, vec![part]),
                };
                for body in bodies {
                    let Some(premise) = premise_of(body) else {
                        continue;
                    };
                    let outermost = match body {
                        Formula::Implies(first, _) => Some((**first).clone()),
                        Formula::Or(_) => Some(premise.clone()),
                        _ => None,
                    };
                    let occurs = outer.map(|it| eventually(it, premise.clone()));
                    triggers.push(Trigger {
                        conjunct,
                        occurs: self.with_formula(occurs.as_ref().unwrap_or(&premise)),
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
    // `forall` turns `i != j -> …` into `false -> …` wherever the two are equal.
    let never = Formula::Constant(false);
    if **rest == never || first.conjuncts().contains(&&never) {
        return None;
    }
    Some(match premise(rest) {
        Some(further) => Formula::And(vec![(**first).clone(), further]),
        None => (**first).clone(),
    })
}

/// `!a || !b || c` is `a && b -> c`. What looks ahead is a response, even if it is negated, and
/// with no response at all it is a prohibition.
fn negated_alternatives(formula: &Formula) -> Option<Formula> {
    let (mut pending, mut premises, mut has_response) = (vec![formula], Vec::new(), false);
    let looks_ahead =
        |it: &Formula| (it.temporals()).any(|it| it.operator.direction() == Direction::Future);
    while let Some(alternative) = pending.pop() {
        match alternative {
            Formula::Or(operands) => pending.extend(operands.iter().rev()),
            Formula::Not(operand) if !looks_ahead(operand) => premises.push((**operand).clone()),
            Formula::Constant(false) => {}
            _ => has_response = true,
        }
    }
    match premises.len() {
        1 if has_response => premises.pop(),
        2.. if has_response => Some(Formula::And(premises)),
        _ => None,
    }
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
