//! The reasons why a model may meet a claim and yet not behave as its author hopes.

use super::budget::{Budget, Stop};
use super::question::{Answer, Goal};
use super::{Claim, Error, Warning, Witness, Words, ask};
use crate::model::Network;
use crate::syntax::Formula;

/// The warnings for a claim that holds. `prefix_possible` comes with that proof.
pub(super) fn find(
    claim: &Claim,
    network: &Network,
    prefix_possible: bool,
    budget: &Budget,
) -> Result<Vec<Warning>, Error> {
    let mut inquiry = Inquiry {
        network,
        budget,
        warnings: Vec::new(),
    };
    let mut result = inquiry.check_triggers(claim);
    if result.is_ok() && prefix_possible && budget.options.words == Words::Infinite {
        result = inquiry.check_prefixes(claim);
    }
    if let Err(stop) = result {
        (inquiry.warnings).push(Warning::Unchecked(stop.into_unknown()?));
    }
    Ok(inquiry.warnings)
}

struct Inquiry<'a> {
    network: &'a Network,
    budget: &'a Budget<'a>,
    warnings: Vec<Warning>,
}

impl Inquiry<'_> {
    fn check_triggers(&mut self, claim: &Claim) -> Result<(), Stop> {
        let goal = Goal::Trace(self.budget.options.words);
        if self
            .run(&Claim::from(&Formula::Constant(true)), goal)?
            .is_none()
        {
            self.warnings.push(Warning::NoBehaviour);
            return Ok(());
        }
        let names: Vec<_> = claim.conjuncts().map(|(name, _)| name).collect();
        for trigger in claim.triggers() {
            if self.run(&trigger.occurs, goal)?.is_none() {
                self.warnings.push(Warning::NeverTriggered {
                    conjunct: trigger.conjunct,
                    property: names[trigger.conjunct].to_owned(),
                    trigger: trigger.premise.to_string(),
                });
            }
        }
        Ok(())
    }

    /// The claim holds, so a prefix that violates it for good has no accepted continuation.
    fn check_prefixes(&mut self, claim: &Claim) -> Result<(), Stop> {
        let run = self.run(&claim.negated(), Goal::Prefix)?;
        (self.warnings).extend(run.map(Warning::ViolatedBeforeDeadlock));
        Ok(())
    }

    fn run(&self, claim: &Claim, goal: Goal) -> Result<Option<Witness>, Stop> {
        Ok(match ask(claim, Some(self.network), goal, self.budget)? {
            Answer::Found(witness) => Some(witness),
            Answer::Empty { .. } => None,
        })
    }
}
