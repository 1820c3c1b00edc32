//! Decides one alternative of a question, by passes with a growing cap on instances.
//!
//! A pass that never runs into its cap is exact. Otherwise an under-approximation can still give
//! a witness, and an over-approximation a proof. Neither may starve the other, so they take turns
//! with a quota of work that grows.

use super::graph::Graph;
use super::search::{Halt, Search};
use super::system::System;
use crate::check::budget::{Meter, Stop};
use crate::check::question::{Answer, Goal, Question};
use crate::check::rules::{Approximation, Cap, Unit, UnitId};
use crate::check::tableau::Tableau;
use crate::check::{Error, Unknown};
use crate::table::Condition;

const FIRST_QUOTA: u64 = 200_000;
/// The largest cap for a unit that has no bound.
const MAX_CAP: usize = 256;
/// With no time limit, the quota at which a unit that has no bound is given up on.
const LAST_QUOTA: u64 = 200_000_000;

enum Pass {
    Decided(Answer),
    /// The cap was in the way.
    Inconclusive,
    OutOfQuota,
}

pub(super) struct Deepening<'a, 'q> {
    question: &'q Question<'q>,
    system: &'a mut System<'q>,
    meter: &'a Meter<'q>,
    tableau: Tableau,
    /// The unit that last ran into a cap.
    culprit: Option<UnitId>,
}

impl<'a, 'q> Deepening<'a, 'q> {
    pub fn new(
        question: &'q Question<'q>,
        roots: &[Condition],
        system: &'a mut System<'q>,
        meter: &'a Meter<'q>,
    ) -> Self {
        Self {
            question,
            system,
            meter,
            tableau: Tableau::new(question.automata, roots, question.goal.words()),
            culprit: None,
        }
    }

    /// Stops with [`Stop::Quota`] when a pass would need more work than `limit`.
    pub fn decide(&mut self, limit: u64) -> Result<Answer, Stop> {
        let mut caps = [Approximation::Under, Approximation::Over].map(|approximation| Cap {
            instances: 1,
            approximation,
        });
        let mut quota = FIRST_QUOTA.min(limit);
        loop {
            let mut stuck = [false; 2];
            while stuck != [true; 2] {
                for side in 0..2 {
                    if stuck[side] || self.is_past_last(caps[side]) {
                        stuck[side] = true;
                        continue;
                    }
                    // While the cap is not hit, no other pass would be any cheaper.
                    let if_exact = if stuck[0] { quota } else { limit };
                    match self.pass(caps[side], if_exact, quota)? {
                        Pass::Decided(answer) => return Ok(answer),
                        Pass::Inconclusive => caps[side].instances *= 2,
                        Pass::OutOfQuota if self.culprit.is_none() => return Err(Stop::Quota),
                        Pass::OutOfQuota => stuck[side] = true,
                    }
                }
            }
            if let Some(answer) = self.probe(caps[0], quota / 2)? {
                return Ok(answer);
            }
            if caps.iter().all(|&it| self.is_past_last(it)) || self.is_futile(quota) {
                return Err(self.give_up(caps[0].instances.max(caps[1].instances)));
            }
            if quota >= limit {
                return Err(Stop::Quota);
            }
            quota = quota.saturating_mul(4).min(limit);
        }
    }

    /// A witness may be easy to find with larger caps, and a small cap hard to exhaust.
    fn probe(&mut self, mut cap: Cap, mut quota: u64) -> Result<Option<Answer>, Stop> {
        while quota >= FIRST_QUOTA / 2 {
            cap.instances *= 2;
            if self.is_past_last(cap) {
                break;
            }
            if let Pass::Decided(answer) = self.pass(cap, quota, quota)? {
                return Ok(Some(answer));
            }
            quota /= 4;
        }
        Ok(None)
    }

    fn pass(&mut self, cap: Cap, quota: u64, quota_if_trimmed: u64) -> Result<Pass, Stop> {
        self.tableau.cap = Some(cap);
        let mut watches_delays = false;
        loop {
            let mut graph = Graph::new(self.system, &self.tableau, self.meter.sibling());
            (graph.meter.quota, graph.quota_if_trimmed) = (quota, quota_if_trimmed);
            graph.watches_delays = watches_delays;
            let mut search = Search::new(self.question, graph);
            let result = search.run();
            let trimmed = search.graph.trimmed;
            self.culprit = trimmed.or(self.culprit);
            let loses = trimmed.is_some() && cap.approximation == Approximation::Under;
            let gains = trimmed.is_some() && cap.approximation == Approximation::Over;
            return Ok(match result {
                Ok(()) if loses => Pass::Inconclusive,
                Ok(()) => Pass::Decided(Answer::Empty {
                    prefix_possible: search.prefix_possible,
                }),
                Err(Halt::NeedsDelays) => {
                    watches_delays = true;
                    continue;
                }
                // Only a replay on the formula can vouch for a run that the cap may have allowed.
                Err(Halt::Found(it))
                    if gains && it.repeat.is_some_and(|it| it.period.is_none()) =>
                {
                    Pass::Inconclusive
                }
                Err(Halt::Found(_)) if gains && self.question.goal == Goal::Prefix => {
                    Pass::Inconclusive
                }
                Err(Halt::Found(witness)) => Pass::Decided(Answer::Found(witness)),
                Err(Halt::Stop(
                    Stop::Error(Error::Replay(_)) | Stop::Unknown(Unknown::Unconfirmed(_)),
                )) if gains => Pass::Inconclusive,
                Err(Halt::Stop(Stop::Quota)) => Pass::OutOfQuota,
                Err(Halt::Stop(stop)) => return Err(stop),
            });
        }
    }

    /// A unit that may need any number of instances: the culprit, if it is one.
    fn unbounded(&self) -> Option<&Unit> {
        let units = self.tableau.units();
        let culprit = self.culprit.map(|it| &units[it]);
        let mut all = culprit.into_iter().chain(units.iter().map(|(_, it)| it));
        all.find(|it| it.bound.is_none())
    }

    fn is_past_last(&self, cap: Cap) -> bool {
        cap.instances > MAX_CAP && self.unbounded().is_some()
    }

    fn is_futile(&self, quota: u64) -> bool {
        // A model may bound the rate of events, and then some cap is exact.
        let patience = if self.question.network.is_some() {
            4
        } else {
            1
        };
        self.meter.options().timeout.is_none()
            && self.unbounded().is_some()
            && quota >= patience * LAST_QUOTA
    }

    fn give_up(&self, cap: usize) -> Stop {
        Stop::Unknown(Unknown::Instances {
            operator: self.unbounded().map(Unit::to_string).unwrap_or_default(),
            cap: cap.min(MAX_CAP),
        })
    }
}
