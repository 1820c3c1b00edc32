//! Decides one alternative of a question, by series of passes that grow more exact.
//!
//! A pass that never runs into its cap on instances is exact. Otherwise one that loses traces can
//! still give a witness, and one that gains traces a proof. No series may starve the others, so
//! they take turns with a quota of work that grows.

mod chosen;
mod company;
mod groups;
mod series;

use super::simplify::simplify;
use super::{GLANCE, Quota, Setting};
use crate::check::Unknown;
use crate::check::boolean;
use crate::check::budget::Stop;
use crate::check::question::{Answer, Question};
use crate::check::tableau::Tableau;
use crate::rules::{Approximation, Unit, UnitId};
use crate::table::{Automata, Condition};
use chosen::Choice;
use groups::GroupSearch;
use series::{Finding, Series};
use std::borrow::Cow;

/// Passes with up to this cap go before the other series.
const SMALL_CAP: usize = 4;
/// The largest cap for a unit that has no bound.
const MAX_CAP: usize = 256;
/// With no time limit, the quota at which a unit that has no bound is given up on.
const LAST_QUOTA: u64 = 50_000_000;
/// The quota at which unrolling is given up on, if no other series is left.
const LAST_UNROLLING_QUOTA: u64 = 3_000_000;

pub(super) struct Deepening<'a> {
    /// That of the whole question, of which this may decide a part.
    outer: Setting<'a>,
    question: Cow<'a, Question<'a>>,
    /// The conditions to meet, in tables that have the question's atoms.
    automata: Cow<'a, Automata>,
    roots: Vec<Condition>,
    tableau: Tableau,
    /// The next step of each series that has one.
    series: Vec<Series>,
    /// That of the last round.
    quota: u64,
    /// The unit that last ran into a cap, and the largest cap that was run into.
    culprit: Option<UnitId>,
    largest_cap: usize,
    /// What the series that can carry on have done so far.
    boolean: Option<boolean::Searches<'a>>,
    groups: Vec<GroupSearch<'a>>,
    chosen: Option<Choice<'a>>,
    crowded: Option<Choice<'a>>,
}

impl<'a> Deepening<'a> {
    /// Searches for a trace that meets some conditions of the question's tables.
    pub fn new(setting: Setting<'a>, roots: &[Condition]) -> Self {
        let question = setting.question;
        Self::begin(setting, Cow::Borrowed(question), question.automata, roots)
    }

    /// The search for a question about some of this one's conditions.
    fn part(&self, question: Question<'a>, automata: &Automata, roots: &[Condition]) -> Self {
        Self::begin(self.outer, Cow::Owned(question), automata, roots)
    }

    fn begin(
        outer: Setting<'a>,
        question: Cow<'a, Question<'a>>,
        automata: &Automata,
        roots: &[Condition],
    ) -> Self {
        let (shortcuts, words) = (outer.meter.options().shortcuts, question.goal.words());
        let has_model = question.network.is_some();
        let (automata, roots) = match has_model {
            true => (Cow::Borrowed(question.automata), roots.to_vec()),
            false if shortcuts.simplification => {
                let (automata, roots) = simplify(automata, roots, words);
                (Cow::Owned(automata), roots)
            }
            false => (Cow::Owned(automata.clone()), roots.to_vec()),
        };
        // A model ties all conditions together, and the solver knows nothing of it.
        let (groups, chosen) = match shortcuts.parts && !has_model {
            true => (
                GroupSearch::all(&automata, &roots),
                question.claim.and_then(Choice::of_claim),
            ),
            false => (Vec::new(), None),
        };
        let plain = |series| shortcuts.plain_search.then_some(series);
        let mut series = Vec::from_iter(plain(Series::Capped(Approximation::Under, 1)));
        // With no interval, the tour proves all that there is to prove.
        let is_timed = automata.edges.iter().any(|it| !it.guard.is_any());
        let tour_decides = shortcuts.tour && !has_model && !is_timed;
        series.extend(plain(Series::Weakened(1)).filter(|_| !tour_decides));
        series.extend(plain(Series::Capped(Approximation::Over, 1)));
        series.extend((0..groups.len()).map(Series::Group));
        series.extend(chosen.is_some().then_some(Series::Chosen));
        series.extend((shortcuts.tour && !has_model).then_some(Series::Tour));
        series.extend((shortcuts.unrolling && !has_model).then_some(Series::Unrolling));
        Self {
            outer,
            tableau: Tableau::new(&automata, &roots, words),
            question,
            automata,
            roots,
            series,
            quota: 0,
            culprit: None,
            largest_cap: 0,
            boolean: None,
            groups,
            chosen,
            crowded: None,
        }
    }

    fn setting(&self) -> Setting<'_> {
        Setting {
            question: &self.question,
            ..self.outer
        }
    }

    /// Stops with [`Stop::Quota`] when a pass would need more work than `limit`. It can then be
    /// called again with a higher one.
    pub fn decide(&mut self, limit: u64) -> Result<Answer, Stop> {
        // Even an easy pass takes work for each node.
        let least = GLANCE + 200 * self.tableau.size() as u64;
        while self.quota < limit {
            self.quota = self.quota.saturating_mul(4).max(least).min(limit);
            if let Some(answer) = self.round(self.quota, limit)? {
                return Ok(answer);
            }
            if self.series.is_empty() || self.is_futile() {
                return Err(Stop::Unknown(Unknown::Instances {
                    operator: self.unbounded().map(Unit::to_string).unwrap_or_default(),
                    cap: self.largest_cap,
                }));
            }
        }
        Err(Stop::Quota)
    }

    /// Takes each series as far as the quota allows.
    fn round(&mut self, work: u64, limit: u64) -> Result<Option<Answer>, Stop> {
        let mut stuck = Vec::new();
        while !self.series.is_empty() {
            let series = self.series.remove(0);
            // While its cap is not hit, a pass is the search that a larger cap would repeat.
            let repeats_it = |other: &Series| match (series, *other) {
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
            match self.step(series, quota)? {
                (Finding::Decided(Answer::Found(long)), _) if long.is_folded() => {
                    return Ok(Some(Answer::Found(self.shorter_by_groups(long, work))));
                }
                (Finding::Decided(answer), _) => return Ok(Some(answer)),
                // Small formulas are decided by small caps, at less cost than starting a solver.
                (Finding::Inconclusive, Some(next @ Series::Capped(_, ..=SMALL_CAP))) => {
                    let is_plain =
                        |it: &&Series| matches!(it, Series::Capped(..) | Series::Weakened(_));
                    let after = self.series.iter().take_while(is_plain).count();
                    self.series.insert(after, next);
                }
                (Finding::Inconclusive, next) => self.series.extend(next),
                (Finding::OutOfQuota, _) if self.is_redundant(series) => {}
                (Finding::OutOfQuota, _) => stuck.push(series),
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
    fn is_redundant(&self, series: Series) -> bool {
        let has_model = self.question.network.is_some();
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
            if let Finding::Decided(answer) = self.capped(Approximation::Under, cap, quota)? {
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

    fn is_futile(&self) -> bool {
        if matches!(self.series[..], [Series::Unrolling]) {
            return self.quota >= LAST_UNROLLING_QUOTA;
        }
        // A model may bound the rate of events, and then some cap is exact.
        let patience = if self.question.network.is_some() {
            16
        } else {
            1
        };
        self.outer.meter.options().timeout.is_none()
            && self.culprit.and(self.unbounded()).is_some()
            && self.quota >= patience * LAST_QUOTA
    }
}
