//! The reasons why a model may meet a claim and yet not behave as its author hopes.

use super::budget::{Budget, Stop};
use super::question::{Answer, Goal};
use super::{Claim, Error, Trigger, Warning, Witness, Words, ask, invariants};
use crate::model::Network;
use crate::reference;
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
            .run(&claim.with_formula(&Formula::Constant(true)), goal)?
            .is_none()
        {
            self.warnings.push(Warning::NoBehaviour);
            return Ok(());
        }
        let names: Vec<_> = claim.conjuncts().map(|(name, _)| name).collect();
        let triggers = claim.triggers();
        let known = self.search_together(claim, &triggers, goal)?;
        for (trigger, occurs) in triggers.into_iter().zip(known) {
            if !occurs.map_or_else(
                || self.run(&trigger.occurs, goal).map(|it| it.is_some()),
                Ok,
            )? {
                self.warnings.push(Warning::NeverTriggered {
                    conjunct: trigger.conjunct,
                    property: names[trigger.conjunct].to_owned(),
                    trigger: trigger.premise.to_string(),
                });
            }
        }
        Ok(())
    }

    /// Whether each trigger occurs, as far as searches for any of the Boolean ones tell. To show
    /// that one never occurs takes a search of the whole model, and that serves for all.
    fn search_together(
        &self,
        claim: &Claim,
        triggers: &[Trigger],
        goal: Goal,
    ) -> Result<Vec<Option<bool>>, Stop> {
        let mut known = vec![None; triggers.len()];
        let absences: Vec<_> = triggers.iter().map(|it| !it.occurs.formula()).collect();
        // A witness with levels leaves out its fillers, so the evaluator cannot judge it as it is.
        while !claim.automata().signals.is_filled() {
            let is_open = |&at: &usize| {
                known[at].is_none() && invariants::is_boolean_invariant(&absences[at])
            };
            let open: Vec<_> = (0..triggers.len()).filter(is_open).collect();
            let all_absent = Formula::And(open.iter().map(|&at| absences[at].clone()).collect());
            let Some(all_absent) = invariants::joined(&Claim::from(&all_absent)) else {
                break;
            };
            let Some(run) = self.run(&all_absent.negated(), goal)? else {
                open.iter().for_each(|&at| known[at] = Some(false));
                break;
            };
            let trace = run.trace();
            let occurs =
                |at: &&usize| matches!(reference::holds(&absences[**at], &trace), Ok(false));
            let seen: Vec<_> = open.iter().filter(occurs).collect();
            seen.iter().for_each(|&&at| known[at] = Some(true));
            if seen.is_empty() {
                break;
            }
        }
        Ok(known)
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
