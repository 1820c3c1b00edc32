//! Decides one alternative of a question, by passes with a growing cap on instances.
//!
//! A pass that never runs into its cap is exact. Otherwise an under-approximation can still give
//! a witness, and an over-approximation a proof. None may starve the others, so they take turns
//! with a quota of work that grows.

use super::graph::Graph;
use super::search::{Halt, Search};
use super::system::System;
use crate::check::budget::{Meter, Stop};
use crate::check::instantiate::weaken;
use crate::check::question::{Answer, Goal, Question};
use crate::check::rules::{Approximation, Cap, Unit, UnitId};
use crate::check::tableau::Tableau;
use crate::check::{Error, Unknown};
use crate::table::Condition;

const FIRST_QUOTA: u64 = 200_000;
/// The largest cap for a unit that has no bound.
const MAX_CAP: usize = 256;
/// The longest chain of invariants that is tried.
const MAX_DEPTH: usize = 64;
/// With no time limit, the quota at which a unit that has no bound is given up on.
const LAST_QUOTA: u64 = 200_000_000;

/// A series of passes that grow more exact.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Series {
    Capped(Approximation),
    /// On the [weakened](crate::check::instantiate) conditions.
    Weakened,
}

const UNDER: Series = Series::Capped(Approximation::Under);
const OVER: Series = Series::Capped(Approximation::Over);

enum Pass {
    Decided(Answer),
    /// The approximation was in the way.
    Inconclusive,
    OutOfQuota,
}

/// The work that a pass may do.
#[derive(Clone, Copy)]
struct Quota {
    exact: u64,
    /// Once it has run into its cap.
    trimmed: u64,
}

pub(super) struct Deepening<'a, 'q> {
    question: &'q Question<'q>,
    roots: &'a [Condition],
    system: &'a mut System<'q>,
    meter: &'a Meter<'q>,
    tableau: Tableau,
    /// The series that have a pass left, each with its cap or depth.
    series: Vec<(Series, usize)>,
    /// The unit that last ran into a cap, and the largest cap that was run into.
    culprit: Option<UnitId>,
    largest_cap: usize,
}

impl<'a, 'q> Deepening<'a, 'q> {
    pub fn new(
        question: &'q Question<'q>,
        roots: &'a [Condition],
        system: &'a mut System<'q>,
        meter: &'a Meter<'q>,
    ) -> Self {
        Self {
            question,
            roots,
            system,
            meter,
            tableau: Tableau::new(question.automata, roots, question.goal.words()),
            series: vec![(UNDER, 1), (Series::Weakened, 1), (OVER, 1)],
            culprit: None,
            largest_cap: 0,
        }
    }

    /// Stops with [`Stop::Quota`] when a pass would need more work than `limit`.
    pub fn decide(&mut self, limit: u64) -> Result<Answer, Stop> {
        let mut quota = FIRST_QUOTA.min(limit);
        loop {
            if let Some(answer) = self.round(quota, limit)? {
                return Ok(answer);
            }
            if self.series.is_empty() || self.is_futile(quota) {
                return Err(Stop::Unknown(Unknown::Instances {
                    operator: self.unbounded().map(Unit::to_string).unwrap_or_default(),
                    cap: self.largest_cap,
                }));
            }
            if quota >= limit {
                return Err(Stop::Quota);
            }
            quota = quota.saturating_mul(4).min(limit);
        }
    }

    /// Takes each series as far as the quota allows.
    fn round(&mut self, quota: u64, limit: u64) -> Result<Option<Answer>, Stop> {
        let mut stuck = Vec::new();
        while !self.series.is_empty() {
            let (series, level) = self.series.remove(0);
            let mut others = self.series.iter().chain(&stuck);
            // While its cap is not hit, only a weakened pass could be cheaper than this one.
            let alone = !others.any(|it| it.0 == Series::Weakened || it.1 < level);
            let quota = Quota {
                exact: if series == UNDER && alone {
                    limit
                } else {
                    quota
                },
                trimmed: quota,
            };
            let (pass, is_last) = match series {
                Series::Weakened => self.weakened_pass(level, quota)?,
                _ if series == OVER && self.culprit.is_none() => (Pass::OutOfQuota, false),
                Series::Capped(way) => (self.capped_pass(way, level, quota)?, self.is_last(level)),
            };
            match pass {
                Pass::Decided(answer) => return Ok(Some(answer)),
                Pass::Inconclusive if is_last => {}
                Pass::Inconclusive => self.series.push((series, 2 * level)),
                Pass::OutOfQuota => stuck.push((series, level)),
            }
        }
        stuck.sort_by_key(|it| it.0 != UNDER);
        self.series = stuck;
        match self.series.first() {
            Some(&(UNDER, cap)) if self.culprit.is_some() => self.probe(cap, quota / 2),
            _ => Ok(None),
        }
    }

    /// A witness may be easy to find with larger caps, and a small cap hard to exhaust.
    fn probe(&mut self, mut cap: usize, mut work: u64) -> Result<Option<Answer>, Stop> {
        while work >= FIRST_QUOTA / 2 && !self.is_last(cap) {
            let quota = Quota {
                exact: work,
                trimmed: work,
            };
            (cap, work) = (2 * cap, work / 4);
            if let Pass::Decided(answer) = self.capped_pass(Approximation::Under, cap, quota)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    fn capped_pass(&mut self, way: Approximation, cap: usize, quota: Quota) -> Result<Pass, Stop> {
        self.tableau.cap = Some(Cap {
            instances: cap,
            approximation: way,
        });
        let (result, trimmed) =
            search(self.question, self.system, &self.tableau, self.meter, quota);
        if trimmed.is_some() {
            (self.culprit, self.largest_cap) = (trimmed, cap.max(self.largest_cap));
        }
        match (result, trimmed.map(|_| way)) {
            (Ok(Answer::Empty { .. }), Some(Approximation::Under)) => Ok(Pass::Inconclusive),
            (result, approximation) => {
                self.judge(result, approximation == Some(Approximation::Over))
            }
        }
    }

    /// Also tells whether a greater depth is of no use.
    fn weakened_pass(&mut self, depth: usize, quota: Quota) -> Result<(Pass, bool), Stop> {
        let Some(weakened) = weaken(self.question.automata, self.roots, depth) else {
            return Ok((Pass::Inconclusive, true));
        };
        let words = self.question.goal.words();
        let mut tableau = Tableau::new(&weakened.automata, &weakened.roots, words);
        tableau.cap = Some(Cap {
            instances: depth,
            approximation: Approximation::Over,
        });
        let (mut result, _) = search(self.question, self.system, &tableau, self.meter, quota);
        if let Ok(Answer::Empty { prefix_possible }) = &mut result {
            // A later event can always spoil an invariant.
            *prefix_possible = false;
        }
        Ok((
            self.judge(result, true)?,
            weakened.saturated || depth >= MAX_DEPTH,
        ))
    }

    /// If the pass has `gained` traces, only a replay on the formula can vouch for its run.
    fn judge(&self, result: Result<Answer, Stop>, gained: bool) -> Result<Pass, Stop> {
        Ok(match result {
            Ok(Answer::Found(witness))
                if gained && (witness.is_aperiodic() || self.question.goal == Goal::Prefix) =>
            {
                Pass::Inconclusive
            }
            Ok(answer) => Pass::Decided(answer),
            Err(Stop::Error(Error::Replay(_)) | Stop::Unknown(Unknown::Unconfirmed(_)))
                if gained =>
            {
                Pass::Inconclusive
            }
            Err(Stop::Quota) => Pass::OutOfQuota,
            Err(stop) => return Err(stop),
        })
    }

    /// A unit that may need any number of instances: the culprit, if it is one.
    fn unbounded(&self) -> Option<&Unit> {
        let units = self.tableau.units();
        let culprit = self.culprit.map(|it| &units[it]);
        let mut all = culprit.into_iter().chain(units.iter().map(|(_, it)| it));
        all.find(|it| it.bound.is_none())
    }

    fn is_last(&self, cap: usize) -> bool {
        cap >= MAX_CAP && self.unbounded().is_some()
    }

    fn is_futile(&self, quota: u64) -> bool {
        // A model may bound the rate of events, and then some cap is exact.
        let patience = if self.question.network.is_some() {
            4
        } else {
            1
        };
        self.meter.options().timeout.is_none()
            && self.culprit.and(self.unbounded()).is_some()
            && quota >= patience * LAST_QUOTA
    }
}

/// One pass, and a unit that ran into the cap in it. Delays are watched only if they matter.
fn search<'q>(
    question: &'q Question<'q>,
    system: &mut System<'q>,
    tableau: &Tableau,
    meter: &Meter<'q>,
    quota: Quota,
) -> (Result<Answer, Stop>, Option<UnitId>) {
    let mut watches_delays = false;
    loop {
        let mut graph = Graph::new(system, tableau, meter.sibling());
        (graph.meter.quota, graph.quota_if_trimmed) = (quota.exact, quota.trimmed);
        graph.watches_delays = watches_delays;
        let mut search = Search::new(question, graph);
        let result = match search.run() {
            Ok(()) => Ok(Answer::Empty {
                prefix_possible: search.prefix_possible,
            }),
            Err(Halt::Found(witness)) => Ok(Answer::Found(witness)),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::NeedsDelays) => {
                watches_delays = true;
                continue;
            }
        };
        return (result, search.graph.trimmed);
    }
}
