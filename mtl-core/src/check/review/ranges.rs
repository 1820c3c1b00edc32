//! Asks about every setting of a spec's calibration values at once.
//!
//! A calibration value is the only end of its intervals, so each use asks most at one end of the
//! range. With every use at that end, the spec implies itself for every setting, and one trace of it
//! serves them all. If it has none, a value that is to blame is fixed at either end in turn. So what
//! is reported always happens for a setting that the spec allows.

use super::{Doubt, Possible, Remark, Review};
use crate::check::{Claim, Conformance, Error, Options, Outcome, check};
use crate::model::Model;
use crate::syntax::{Formula, Requirement};
use std::time::Instant;

/// An end of a calibration value's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The lower.
    Least,
    /// The upper.
    Most,
}

/// For each calibration value its end, or else it may be anywhere in its range.
pub type Setting = Vec<Option<End>>;

/// A spec at the ends of its calibration values' ranges.
pub struct Ranges {
    /// With every value at its least.
    pub least: Claim,
    /// For each value, the same with just that one at its most.
    pub most: Vec<Claim>,
}

/// What goes wrong, and the calibration values that take part in it.
struct Failure<T> {
    what: T,
    values: Vec<usize>,
}

/// The answer for one setting.
type Trial<T> = Result<Option<Failure<T>>, Error>;

impl Ranges {
    /// A conflict, or else the triggers that cannot occur, each with a setting for which that is
    /// so. The `skipped` properties have a remark already.
    pub fn review(
        &self,
        skipped: &[usize],
        options: &Options,
    ) -> Result<Vec<(Setting, Remark)>, Error> {
        let all: Vec<_> = (0..self.least.conjuncts().len()).collect();
        let (mut remarks, mut has_spaced_trace) = (Vec::new(), true);
        let open = |doubt, properties: &[usize], cause| Failure {
            what: Remark::Open {
                doubt,
                properties: properties.to_vec(),
                cause,
            },
            values: Vec::new(),
        };
        let conflict = self.first_failure(self.unset(), &mut |setting| {
            let spec = self.strictest(setting);
            let review = Review::new(&spec, options);
            Ok(match review.possible(&all, None)? {
                Possible::Yes => {
                    has_spaced_trace &= review.has_spaced_trace.get();
                    None
                }
                Possible::No(set) => {
                    let conflict = review.minimal(&set, None)?;
                    Some(Failure {
                        values: self.read_by(&conflict.properties),
                        what: Remark::Conflict(conflict),
                    })
                }
                Possible::Open(cause) => Some(open(Doubt::CanBeMet, &all, cause)),
            })
        })?;
        if let Some(conflict) = conflict {
            return Ok(vec![conflict]);
        }
        let (start, occurrences) = (Instant::now(), self.occurrences());
        for (at, trigger) in self.least.triggers().into_iter().enumerate() {
            if skipped.contains(&trigger.conjunct) {
                continue;
            }
            let occurs = occurrences.select(at);
            remarks.extend(self.first_failure(self.unset(), &mut |setting| {
                let (spec, extra) = (self.strictest(setting), occurs.strictest(setting));
                let mut review = Review::new(&spec, options);
                review.has_spaced_trace.set(has_spaced_trace);
                review.advisory_since = Some(start);
                Ok(match review.possible(&all, Some(&extra))? {
                    Possible::Yes => None,
                    Possible::No(set) => {
                        let prevented_by = review.minimal(&set, Some(&extra))?.properties;
                        let mut trigger = Box::new(trigger.clone());
                        trigger.premise = self.at(setting).triggers().swap_remove(at).premise;
                        Some(Failure {
                            values: [self.read_by(&prevented_by), occurs.read_by(&[0])].concat(),
                            what: Remark::NeverTriggered {
                                trigger,
                                prevented_by,
                                is_unwritten: false,
                            },
                        })
                    }
                    Possible::Open(cause) => {
                        Some(open(Doubt::CanBeTriggered, &[trigger.conjunct], cause))
                    }
                })
            })?);
        }
        Ok(remarks)
    }

    /// A setting for which the model is not shown to meet a property, with that outcome.
    pub fn check(
        &self,
        property: usize,
        model: &Model,
        options: &Options,
    ) -> Result<Option<(Setting, Outcome<Conformance>)>, Error> {
        let (own, mut options) = (self.select(property), options.clone());
        let values = own.read_by(&[0]);
        if values.is_empty() {
            return Ok(None);
        }
        options.warnings = false;
        own.first_failure(self.unset(), &mut |setting| {
            let what = check(&own.strictest(setting), model, &options)?;
            let values = match what.verdict {
                Conformance::Holds => return Ok(None),
                Conformance::Violated(_) => values.clone(),
                Conformance::Unknown(_) => Vec::new(),
            };
            Ok(Some(Failure { what, values }))
        })
    }

    /// Fixes calibration values until all that take part in a failure have an end.
    fn first_failure<T>(
        &self,
        setting: Setting,
        ask: &mut dyn FnMut(&Setting) -> Trial<T>,
    ) -> Result<Option<(Setting, T)>, Error> {
        let Some(Failure { what, values }) = ask(&setting)? else {
            return Ok(None);
        };
        let Some(&unfixed) = values.iter().find(|&&at| setting[at].is_none()) else {
            return Ok(Some((setting, what)));
        };
        for end in [End::Least, End::Most] {
            let mut narrower = setting.clone();
            narrower[unfixed] = Some(end);
            if let Some(found) = self.first_failure(narrower, ask)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn unset(&self) -> Setting {
        vec![None; self.most.len()]
    }

    fn map(&self, change: impl Fn(&Claim) -> Claim) -> Self {
        Self {
            least: change(&self.least),
            most: self.most.iter().map(change).collect(),
        }
    }

    fn select(&self, conjunct: usize) -> Self {
        self.map(|claim| claim.select(|at| at == conjunct))
    }

    /// With one conjunct for each trigger, which says that it occurs.
    fn occurrences(&self) -> Self {
        self.map(|claim| {
            let triggers = claim.triggers().into_iter();
            Claim::from(&Requirement {
                conjuncts: Vec::from_iter(triggers.map(|it| (String::new(), it.occurs.formula()))),
                signals: claim.signals().clone(),
            })
        })
    }

    /// The calibration values of these properties.
    fn read_by(&self, properties: &[usize]) -> Vec<usize> {
        let is_read = |&value: &usize| {
            let mut pairs = (self.least.conjuncts().zip(self.most[value].conjuncts())).enumerate();
            pairs.any(|(at, (least, most))| properties.contains(&at) && least.1 != most.1)
        };
        (0..self.most.len()).filter(is_read).collect()
    }

    /// The spec for one of the settings that this one stands for.
    fn at(&self, setting: &Setting) -> Claim {
        let ends = setting.iter().map(|it| it.or(Some(End::Least)));
        self.strictest(&ends.collect())
    }

    /// A claim that implies the spec for each setting that this one stands for.
    fn strictest(&self, setting: &Setting) -> Claim {
        let owned = |(name, formula): (&str, &Formula)| (name.to_owned(), formula.clone());
        let mut conjuncts: Vec<_> = self.least.conjuncts().map(owned).collect();
        for (most, &end) in self.most.iter().zip(setting) {
            let ends = self.least.conjuncts().zip(most.conjuncts());
            for ((_, formula), ((_, least), (_, most))) in conjuncts.iter_mut().zip(ends) {
                tighten(formula, [least, most], end, true);
            }
        }
        let signals = self.least.signals().clone();
        Claim::from(&Requirement { conjuncts, signals })
    }
}

/// Puts in one calibration value, which is at its least so far. `wanted` tells whether the whole
/// formula gains from this part being true.
fn tighten(formula: &mut Formula, [least, most]: [&Formula; 2], end: Option<End>, wanted: bool) {
    if least == most || end == Some(End::Least) {
        return;
    }
    match (&mut *formula, least, most) {
        // Here neither end is the stricter, so the value will have to be fixed.
        (Formula::Iff(..), ..) if end.is_none() => *formula = Formula::Constant(!wanted),
        (Formula::Temporal(own), Formula::Temporal(least), Formula::Temporal(most))
            if least.interval != most.interval =>
        {
            let wider_is_stricter = wanted == own.operator.is_dual();
            if end.is_some() || wider_is_stricter == most.interval.high.is_some() {
                own.interval = most.interval;
            }
        }
        _ => {}
    }
    let negates_first = matches!(formula, Formula::Not(_) | Formula::Implies(..));
    let ends = least.operands().into_iter().zip(most.operands());
    for (at, (operand, ends)) in formula.operands_mut().into_iter().zip(ends).enumerate() {
        tighten(
            operand,
            ends.into(),
            end,
            wanted != (negates_first && at == 0),
        );
    }
}
