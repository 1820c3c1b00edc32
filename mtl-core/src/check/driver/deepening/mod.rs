//! Decides one alternative of a question, by series of passes that grow more exact.
//!
//! A pass that never runs into its cap on instances is exact. Otherwise one that loses traces can
//! still give a witness, and one that gains traces a proof. No series may starve the others, so
//! they take turns with a quota of work that grows.

mod series;

use super::{GLANCE, Quota, Setting, split};
use crate::check::budget::Stop;
use crate::check::question::{Answer, Goal};
use crate::check::tableau::Tableau;
use crate::check::witness::Part;
use crate::check::{Unknown, Words};
use crate::rules::{Approximation, Unit, UnitId};
use crate::table::Condition;
use series::{Series, Step};

/// The largest cap for a unit that has no bound.
const MAX_CAP: usize = 256;
/// With no time limit, the quota at which a unit that has no bound is given up on.
const LAST_QUOTA: u64 = 50_000_000;

pub(super) struct Deepening<'a> {
    setting: Setting<'a>,
    roots: &'a [Condition],
    tableau: Tableau,
    /// The next step of each series that has one.
    series: Vec<Series>,
    /// The unit that last ran into a cap, and the largest cap that was run into.
    culprit: Option<UnitId>,
    largest_cap: usize,
    group_count: usize,
    /// The witnesses of groups.
    parts: Vec<Part>,
    /// The conjuncts that [`Series::Chosen`] has taken in.
    chosen: Vec<usize>,
}

impl<'a> Deepening<'a> {
    pub fn new(setting: Setting<'a>, roots: &'a [Condition]) -> Self {
        let question = setting.question;
        let capped = |way| Series::Capped(way, 1);
        let mut series = vec![capped(Approximation::Under), Series::Weakened(1)];
        if question.network.is_none() && roots.len() > 2 {
            series.insert(1, Series::Sparing(1));
            if question.claim.is_some() {
                series.push(Series::Chosen);
                // It goes first, since its witnesses are the shortest.
                if question.goal == Goal::Trace(Words::Infinite) {
                    series.insert(0, Series::Idling);
                }
            }
        }
        // A model ties all groups together.
        let mut groups = match question.network {
            None => split::groups(question.automata, roots),
            Some(_) => Vec::new(),
        };
        groups.retain(|it| it.conditions.len() < roots.len());
        let group_count = groups.len();
        series.extend(groups.into_iter().map(Series::Group));
        series.push(capped(Approximation::Over));
        Self {
            setting,
            roots,
            tableau: Tableau::new(question.automata, roots, question.goal.words()),
            series,
            culprit: None,
            largest_cap: 0,
            group_count,
            parts: Vec::new(),
            chosen: Vec::new(),
        }
    }

    /// Stops with [`Stop::Quota`] when a pass would need more work than `limit`.
    pub fn decide(&mut self, limit: u64) -> Result<Answer, Stop> {
        // Even an easy pass takes work for each node.
        let mut quota = (GLANCE + 200 * self.tableau.size() as u64).min(limit);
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
    fn round(&mut self, work: u64, limit: u64) -> Result<Option<Answer>, Stop> {
        let mut stuck = Vec::new();
        while !self.series.is_empty() {
            let series = self.series.remove(0);
            // While its cap is not hit, a pass is the search that a larger cap would repeat.
            let repeats_it = |other: &Series| match (&series, other) {
                (Series::Capped(_, own), Series::Capped(_, other)) => other >= own,
                _ => false,
            };
            let alone = self.series.iter().chain(&stuck).all(repeats_it);
            let quota = Quota {
                exact: if alone && stuck.is_empty() {
                    limit
                } else {
                    work
                },
                trimmed: work,
            };
            match self.step(&series, quota)? {
                (Step::Decided(answer), _) => return Ok(Some(answer)),
                (Step::Inconclusive, next) => self.series.extend(next),
                (Step::OutOfQuota, _) if self.is_redundant(&series) => {}
                (Step::OutOfQuota, _) => stuck.push(series),
            }
        }
        stuck.sort_by_key(|it| !matches!(it, Series::Capped(Approximation::Under, _)));
        self.series = stuck;
        match self.series.first() {
            Some(&Series::Capped(Approximation::Under, cap)) if cap <= self.largest_cap => {
                self.probe(cap, work / 2)
            }
            _ => Ok(None),
        }
    }

    /// With a model, the cost lies in the model, and a weakened pass only pays that again.
    fn is_redundant(&self, series: &Series) -> bool {
        let has_model = self.setting.question.network.is_some();
        matches!(series, Series::Weakened(_)) && has_model && self.unbounded().is_none()
    }

    /// A witness may be easy to find with larger caps, and a small cap hard to exhaust.
    fn probe(&mut self, mut cap: usize, mut work: u64) -> Result<Option<Answer>, Stop> {
        while work >= GLANCE / 2 && !self.is_last(cap) {
            let quota = Quota {
                exact: work,
                trimmed: work,
            };
            (cap, work) = (2 * cap, work / 4);
            if let Step::Decided(answer) = self.capped(Approximation::Under, cap, quota)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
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
        let patience = if self.setting.question.network.is_some() {
            16
        } else {
            1
        };
        self.setting.meter.options().timeout.is_none()
            && self.culprit.and(self.unbounded()).is_some()
            && quota >= patience * LAST_QUOTA
    }
}
