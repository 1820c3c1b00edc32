//! Decides one alternative of a question, by series of passes that grow more exact.
//!
//! A pass that never runs into its cap on instances is exact. Otherwise one that loses traces can
//! still give a witness, and one that gains traces a proof. No series may starve the others, so
//! they take turns with a quota of work that grows.

use super::instantiate::weaken;
use super::{GLANCE, Quota, Setting, split};
use crate::check::budget::Stop;
use crate::check::question::{Answer, Goal};
use crate::check::rules::{Approximation, Cap, Unit, UnitId};
use crate::check::tableau::Tableau;
use crate::check::witness::{Part, merge};
use crate::check::{Claim, Error, Unknown};
use crate::reference;
use crate::syntax::Formula;
use crate::table::Condition;

/// The largest cap for a unit that has no bound.
const MAX_CAP: usize = 256;
/// The longest chain of invariants that is tried.
const MAX_DEPTH: usize = 64;
/// With no time limit, the quota at which a unit that has no bound is given up on.
const LAST_QUOTA: u64 = 50_000_000;

enum Series {
    /// With this cap, then twice that, and so on.
    Capped(Approximation, usize),
    /// On the [weakened](super::instantiate) conditions, likewise with this depth.
    Weakened(usize),
    /// On a group of the conditions alone. It has just one step.
    Group(split::Group),
    /// With [sparing](Tableau::sparing) moves, and this cap.
    Sparing(usize),
    /// On these conjuncts of the claim, and then also those that the witness violates.
    Chosen(Vec<usize>),
}

enum Step {
    Decided(Answer),
    /// The approximation was in the way.
    Inconclusive,
    OutOfQuota,
}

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
}

impl<'a> Deepening<'a> {
    pub fn new(setting: Setting<'a>, roots: &'a [Condition]) -> Self {
        let question = setting.question;
        let capped = |way| Series::Capped(way, 1);
        let mut series = vec![capped(Approximation::Under), Series::Weakened(1)];
        if question.network.is_none() && roots.len() > 2 {
            series.insert(1, Series::Sparing(1));
            series.extend(question.claim.map(|_| Series::Chosen(Vec::new())));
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
                (Step::OutOfQuota, _) if self.is_spare(&series) => {}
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
    fn is_spare(&self, series: &Series) -> bool {
        let has_model = self.setting.question.network.is_some();
        matches!(series, Series::Weakened(_)) && has_model && self.unbounded().is_none()
    }

    /// One step of a series, and the step after it.
    fn step(&mut self, series: &Series, quota: Quota) -> Result<(Step, Option<Series>), Stop> {
        match *series {
            // So far it would be the same search as the other way round.
            Series::Capped(Approximation::Over, _) if self.culprit.is_none() => {
                Ok((Step::OutOfQuota, None))
            }
            Series::Capped(way, cap) => {
                let next = (!self.is_last(cap)).then_some(Series::Capped(way, 2 * cap));
                Ok((self.capped(way, cap, quota)?, next))
            }
            Series::Sparing(cap) => self.sparing(cap, quota),
            Series::Chosen(ref chosen) => self.chosen(chosen, quota.trimmed),
            Series::Weakened(depth) => self.weakened(depth, quota),
            Series::Group(ref group) => Ok((self.group(group, quota.trimmed)?, None)),
        }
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

    fn capped(&mut self, way: Approximation, cap: usize, quota: Quota) -> Result<Step, Stop> {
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
            result => Ok((self.judge(result, false)?, None)),
        }
    }

    /// Most properties of a spec play no part in a witness or a proof.
    fn chosen(&self, chosen: &[usize], work: u64) -> Result<(Step, Option<Series>), Stop> {
        let question = self.setting.question;
        let conjuncts = question.claim.into_iter().flat_map(Claim::conjuncts);
        let formulas: Vec<_> = conjuncts.map(|(_, formula)| formula).collect();
        let formula = Formula::And(chosen.iter().map(|&at| formulas[at].clone()).collect());
        let conditions = chosen
            .iter()
            .map(|&at| question.automata.conjuncts[at].condition);
        let roots = split::operands(question.automata, conditions.collect());
        let setting = Setting {
            question: &question.about_part(Some(formula)),
            ..self.setting
        };
        let witness = match Deepening::new(setting, &roots).decide(work) {
            Ok(Answer::Found(witness)) if !witness.is_aperiodic() => witness,
            result => return Ok((self.judge(result, true)?, None)),
        };
        let trace = witness.trace();
        let violated = |&at: &usize| reference::holds(formulas[at], &trace) != Ok(true);
        let mut more: Vec<_> = (0..formulas.len()).filter(violated).collect();
        if more.is_empty() {
            return Ok((Step::Decided(Answer::Found(witness)), None));
        }
        more.extend(chosen);
        Ok((
            Step::Inconclusive,
            (more.len() < formulas.len()).then_some(Series::Chosen(more)),
        ))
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
                Ok((merged.flatten())
                    .map_or(Step::Inconclusive, |it| Step::Decided(Answer::Found(it))))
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
