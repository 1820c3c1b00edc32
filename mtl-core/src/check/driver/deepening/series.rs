//! The series of passes, and what each may conclude.
//!
//! No run counts until it is replayed on the question's formula, unless its pass has gained no
//! trace. No run at all counts only if the pass has lost no trace.

use super::Deepening;
use super::chosen::Choice;
use crate::check::boolean::Searches;
use crate::check::budget::Stop;
use crate::check::driver::Quota;
use crate::check::driver::instantiate::weaken;
use crate::check::question::{Answer, Goal};
use crate::check::tableau::Tableau;
use crate::check::{Error, Unknown, Witness};
use crate::rules::{Approximation, Cap};

/// The longest chain of invariants that is tried.
const MAX_DEPTH: usize = 64;
/// With clocks, unrolling finds a witness soon or seldom, and never a proof. So past this much
/// work it gets only one part in so many of a quota.
const FREE_UNROLLING: u64 = 1_000_000;
const UNROLLING_SHARE: u64 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) enum Series {
    /// With this cap, then twice that, and so on.
    Capped(Approximation, usize),
    /// On the [weakened](weaken) conditions, likewise with this depth.
    Weakened(usize),
    /// On this group of the conditions alone.
    Group(usize),
    /// On the conjuncts of the claim that witnesses have violated.
    Chosen,
    /// The same, among what follows for disturbed groups from the heartbeat of another.
    Crowded,
    /// The two [searches](Searches) of the SAT solver.
    Unrolling,
    Tour,
}

pub(super) enum Finding {
    Decided(Answer),
    /// The approximation was in the way.
    Inconclusive,
    OutOfQuota,
}

impl Finding {
    pub fn found(witness: Option<Witness>) -> Self {
        witness.map_or(Self::Inconclusive, |it| Self::Decided(Answer::Found(it)))
    }
}

impl<'a> Deepening<'a> {
    /// One step of a series, and the step after it.
    pub(super) fn step(
        &mut self,
        series: Series,
        quota: Quota,
    ) -> Result<(Finding, Option<Series>), Stop> {
        match series {
            // No cap was hit, so the over- and the under-approximation coincide.
            Series::Capped(Approximation::Over, _) if self.culprit.is_none() => {
                Ok((Finding::OutOfQuota, None))
            }
            Series::Capped(way, cap) => {
                let next = (!self.is_last(cap)).then_some(Series::Capped(way, 2 * cap));
                Ok((self.capped(way, cap, quota)?, next))
            }
            Series::Weakened(depth) => self.weakened(depth, quota),
            Series::Group(at) => Ok((self.group(at, quota.trimmed)?, None)),
            Series::Chosen => Ok((self.choose(|it| &mut it.chosen, quota.trimmed)?, None)),
            Series::Crowded => Ok((self.choose(|it| &mut it.crowded, quota.trimmed)?, None)),
            Series::Unrolling | Series::Tour => Ok((self.solve(series, quota.trimmed)?, None)),
        }
    }

    pub(super) fn capped(
        &mut self,
        way: Approximation,
        cap: usize,
        quota: Quota,
    ) -> Result<Finding, Stop> {
        self.tableau.cap = Some(Cap {
            instances: cap,
            approximation: way,
        });
        let (result, trimmed) = self.setting().pass(&self.tableau, quota);
        if trimmed.is_some() {
            (self.culprit, self.largest_cap) = (trimmed, cap.max(self.largest_cap));
        }
        match (result, trimmed.map(|_| way)) {
            (Ok(Answer::Empty { .. }), Some(Approximation::Under)) => Ok(Finding::Inconclusive),
            (result, way) => self.judge(result, way == Some(Approximation::Over)),
        }
    }

    fn weakened(&self, depth: usize, quota: Quota) -> Result<(Finding, Option<Series>), Stop> {
        let question = &self.question;
        let Some(weakened) = weaken(&self.automata, &self.roots, depth) else {
            return Ok((Finding::Inconclusive, None));
        };
        let mut tableau = Tableau::new(&weakened.automata, &weakened.roots, question.goal.words());
        tableau.cap = Some(Cap {
            instances: depth,
            approximation: Approximation::Over,
        });
        let (mut result, _) = self.setting().pass(&tableau, quota);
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

    fn choose(
        &mut self,
        place: fn(&mut Self) -> &mut Option<Choice<'a>>,
        work: u64,
    ) -> Result<Finding, Stop> {
        let mut choice = place(self).take().expect("the series has its choice");
        let step = choice.carry_on(self, work);
        *place(self) = Some(choice);
        step
    }

    fn solve(&mut self, series: Series, work: u64) -> Result<Finding, Stop> {
        let (question, meter) = (&self.question, &mut self.outer.meter.sibling());
        let new = || Searches::new(&self.automata, &self.roots, question.goal.words());
        let searches = self.boolean.get_or_insert_with(new);
        meter.quota = work;
        let answer = match series {
            Series::Tour => searches.tour(question, meter),
            _ => {
                if searches.is_timed() {
                    meter.quota = work.min(FREE_UNROLLING + work / UNROLLING_SHARE);
                }
                (searches.unroll(question, meter)).map(|it| it.map(Answer::Found))
            }
        };
        match answer.transpose() {
            Some(Err(Stop::Unknown(Unknown::Unconfirmed(_)))) | None => Ok(Finding::Inconclusive),
            Some(result) => self.judge(result, false),
        }
    }

    /// If the pass has `gained` traces, only a replay on the formula can vouch for its run.
    pub(super) fn judge(
        &self,
        result: Result<Answer, Stop>,
        gained: bool,
    ) -> Result<Finding, Stop> {
        let question = &self.question;
        let unjudged = question.goal == Goal::Prefix || question.formula.is_none();
        Ok(match result {
            Ok(Answer::Found(it)) if gained && (it.is_aperiodic() || unjudged) => {
                Finding::Inconclusive
            }
            Ok(answer) => Finding::Decided(answer),
            Err(
                Stop::Error(Error::Replay(_))
                | Stop::Unknown(Unknown::Unconfirmed(_) | Unknown::Instances { .. }),
            ) if gained => Finding::Inconclusive,
            Err(Stop::Quota) => Finding::OutOfQuota,
            Err(stop) => return Err(stop),
        })
    }
}
