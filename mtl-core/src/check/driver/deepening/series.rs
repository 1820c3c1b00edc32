//! The series of passes, and what each may conclude.
//!
//! No run counts until it is replayed on the question's formula, unless its pass has gained no
//! trace. No run at all counts only if the pass has lost no trace.

use super::{Deepening, MAX_CAP};
use crate::check::budget::Stop;
use crate::check::driver::instantiate::weaken;
use crate::check::driver::{Quota, Setting, split};
use crate::check::question::{Answer, Goal, Question};
use crate::check::refine::refine;
use crate::check::tableau::Tableau;
use crate::check::witness::{Part, merge};
use crate::check::{Claim, Error, Unknown, Witness, Words};
use crate::rules::{Approximation, Cap};
use crate::syntax::Formula;

/// The longest chain of invariants that is tried.
const MAX_DEPTH: usize = 64;

pub(super) enum Series {
    /// With this cap, then twice that, and so on.
    Capped(Approximation, usize),
    /// On the [weakened](weaken) conditions, likewise with this depth.
    Weakened(usize),
    /// On a group of the conditions alone. It has just one step.
    Group(split::Group),
    /// With [sparing](Tableau::sparing) moves, and this cap.
    Sparing(usize),
    /// On the conjuncts of the claim that witnesses have [violated](refine). It has just one step.
    Chosen,
    /// For an infinite trace: a finite one that then idles. It has just one step.
    Idling,
}

pub(super) enum Step {
    Decided(Answer),
    /// The approximation was in the way.
    Inconclusive,
    OutOfQuota,
}

impl Step {
    fn found(witness: Option<Witness>) -> Self {
        witness.map_or(Self::Inconclusive, |it| Self::Decided(Answer::Found(it)))
    }
}

impl Deepening<'_> {
    /// One step of a series, and the step after it.
    pub(super) fn step(
        &mut self,
        series: &Series,
        quota: Quota,
    ) -> Result<(Step, Option<Series>), Stop> {
        match *series {
            // So far it would be the same search as the other way round.
            Series::Capped(Approximation::Over, _) if self.culprit.is_none() => {
                Ok((Step::OutOfQuota, None))
            }
            Series::Capped(way, cap) => {
                let next = (!self.is_last(cap)).then_some(Series::Capped(way, 2 * cap));
                Ok((self.capped(way, cap, quota)?, next))
            }
            Series::Idling => Ok((self.idling(quota.trimmed)?, None)),
            Series::Sparing(cap) => self.sparing(cap, quota),
            Series::Chosen => Ok((self.chosen(quota.trimmed)?, None)),
            Series::Weakened(depth) => self.weakened(depth, quota),
            Series::Group(ref group) => Ok((self.group(group, quota.trimmed)?, None)),
        }
    }

    pub(super) fn capped(
        &mut self,
        way: Approximation,
        cap: usize,
        quota: Quota,
    ) -> Result<Step, Stop> {
        self.tableau.cap = Some(Cap {
            instances: cap,
            approximation: way,
        });
        let (result, trimmed) = self.setting.pass(&self.tableau, quota);
        if trimmed.is_some() {
            (self.culprit, self.largest_cap) = (trimmed, cap.max(self.largest_cap));
        }
        match (result, trimmed.map(|_| way)) {
            (Ok(Answer::Empty { .. }), Some(Approximation::Under)) => Ok(Step::Inconclusive),
            (result, way) => self.judge(result, way == Some(Approximation::Over)),
        }
    }

    fn weakened(&self, depth: usize, quota: Quota) -> Result<(Step, Option<Series>), Stop> {
        let question = self.setting.question;
        let Some(weakened) = weaken(question.automata, self.roots, depth) else {
            return Ok((Step::Inconclusive, None));
        };
        let mut tableau = Tableau::new(&weakened.automata, &weakened.roots, question.goal.words());
        tableau.cap = Some(Cap {
            instances: depth,
            approximation: Approximation::Over,
        });
        let (mut result, _) = self.setting.pass(&tableau, quota);
        if let Ok(Answer::Empty { prefix_possible }) = &mut result {
            // A later event can always spoil an invariant.
            *prefix_possible = false;
        }
        let deeper = !weakened.saturated && depth < MAX_DEPTH;
        Ok((
            self.judge(result, true)?,
            deeper.then_some(Series::Weakened(2 * depth)),
        ))
    }

    fn sparing(&mut self, cap: usize, quota: Quota) -> Result<(Step, Option<Series>), Stop> {
        self.tableau.sparing = true;
        self.tableau.cap = Some(Cap {
            instances: cap,
            approximation: Approximation::Under,
        });
        let (result, trimmed) = self.setting.pass(&self.tableau, quota);
        self.tableau.sparing = false;
        let next = trimmed
            .filter(|_| cap < MAX_CAP)
            .map(|_| Series::Sparing(2 * cap));
        match result {
            Ok(Answer::Empty { .. }) => Ok((Step::Inconclusive, next)),
            // Other moves may allow a period.
            Ok(Answer::Found(it)) if it.is_aperiodic() => Ok((Step::Inconclusive, None)),
            result => Ok((self.judge(result, false)?, None)),
        }
    }

    fn idling(&self, work: u64) -> Result<Step, Stop> {
        let question = self.setting.question;
        let finite = Question {
            goal: Goal::Trace(Words::Finite),
            ..question.clone()
        };
        let setting = Setting {
            question: &finite,
            ..self.setting
        };
        match Deepening::new(setting, self.roots).decide(work) {
            Ok(Answer::Found(witness)) => {
                let formula = question.formula.as_ref();
                Ok(Step::found(formula.and_then(|it| witness.then_idle(it))))
            }
            Ok(Answer::Empty { .. }) => Ok(Step::Inconclusive),
            result => self.judge(result, true),
        }
    }

    /// Most properties of a spec play no part in a witness or a proof.
    fn chosen(&mut self, work: u64) -> Result<Step, Stop> {
        let question = self.setting.question;
        let conjuncts = question.claim.into_iter().flat_map(Claim::conjuncts);
        let formulas: Vec<_> = conjuncts.map(|(_, formula)| formula).collect();
        let mut taken = std::mem::take(&mut self.chosen);
        let found = refine(&formulas, &mut taken, |chosen| {
            // The other series already search them all.
            if chosen.len() == formulas.len() {
                return Err(Ok(Step::Inconclusive));
            }
            let formula = Formula::And(chosen.iter().map(|&at| formulas[at].clone()).collect());
            let conditions = chosen
                .iter()
                .map(|&at| question.automata.conjuncts[at].condition);
            let roots = split::operands(question.automata, conditions.collect());
            let setting = Setting {
                question: &question.about_part(Some(formula)),
                ..self.setting
            };
            match Deepening::new(setting, &roots).decide(work) {
                Ok(Answer::Found(witness)) if !witness.is_aperiodic() => Ok(witness),
                result => Err(self.judge(result, true)),
            }
        });
        self.chosen = taken;
        found.map_or_else(|step| step, |witness| Ok(Step::found(Some(witness))))
    }

    /// A group with no trace settles the question. So may the witnesses of all groups.
    fn group(&mut self, group: &split::Group, work: u64) -> Result<Step, Stop> {
        let setting = Setting {
            question: &self.setting.question.about_part(None),
            ..self.setting
        };
        match Deepening::new(setting, &group.conditions).decide(work) {
            Ok(Answer::Found(witness)) => {
                let names = group.names.clone();
                self.parts.push(Part { names, witness });
                let complete = self.parts.len() == self.group_count;
                let merged = complete.then(|| merge(&self.parts, self.setting.question));
                Ok(Step::found(merged.flatten()))
            }
            result => self.judge(result, true),
        }
    }

    /// If the pass has `gained` traces, only a replay on the formula can vouch for its run.
    fn judge(&self, result: Result<Answer, Stop>, gained: bool) -> Result<Step, Stop> {
        let question = self.setting.question;
        let unjudged = question.goal == Goal::Prefix || question.formula.is_none();
        Ok(match result {
            Ok(Answer::Found(it)) if gained && (it.is_aperiodic() || unjudged) => {
                Step::Inconclusive
            }
            Ok(answer) => Step::Decided(answer),
            Err(
                Stop::Error(Error::Replay(_))
                | Stop::Unknown(Unknown::Unconfirmed(_) | Unknown::Instances { .. }),
            ) if gained => Step::Inconclusive,
            Err(Stop::Quota) => Step::OutOfQuota,
            Err(stop) => return Err(stop),
        })
    }
}
