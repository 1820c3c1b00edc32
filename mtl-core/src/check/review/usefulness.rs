//! Finds the properties that say nothing, or nothing new.

use super::{Doubt, Possible, Remark, Review, without};
use crate::check::{Claim, Error, Trigger, Unknown};
use crate::syntax::Formula;
use std::time::Instant;

impl Review<'_> {
    pub(super) fn usefulness(&mut self) -> Result<(), Error> {
        self.advisory_since = Some(Instant::now());
        let needed = self.that_can_fail()?;
        let triggered = self.that_can_be_triggered(&needed)?;
        self.report_implied(&triggered, needed.clone())?;
        self.report_unwritten_triggers(&needed)?;
        self.advisory_since = None;
        // What is certain goes first.
        (self.remarks).sort_by_key(|it| match it {
            Remark::Open { doubt, .. } => *doubt != Doubt::CanBeMet,
            _ => false,
        });
        Ok(())
    }

    fn that_can_fail(&mut self) -> Result<Vec<usize>, Error> {
        let mut kept = self.all();
        for property in self.all() {
            match self.possible(&[], Some(&self.failure_of(property)))? {
                Possible::No(_) => {
                    let impossible_trigger = self.impossible_trigger(property)?;
                    self.remarks.push(Remark::CannotFail {
                        property,
                        impossible_trigger,
                    });
                    kept = without(&kept, &[property]);
                }
                Possible::Open(cause) => self.leave_open(Doubt::CanFail, property, cause),
                Possible::Yes => {}
            }
        }
        Ok(kept)
    }

    fn that_can_be_triggered(&mut self, properties: &[usize]) -> Result<Vec<usize>, Error> {
        let mut kept = properties.to_vec();
        for trigger in self.spec.triggers() {
            let property = trigger.conjunct;
            if !properties.contains(&property) {
                continue;
            }
            match self.possible(properties, Some(&trigger.occurs))? {
                Possible::No(set) => {
                    self.report_trigger(trigger, &set, false)?;
                    kept = without(&kept, &[property]);
                }
                Possible::Open(cause) => self.leave_open(Doubt::CanBeTriggered, property, cause),
                Possible::Yes => {}
            }
        }
        Ok(kept)
    }

    /// These go last, so that they take no time from the questions whose doubts can stop a build.
    fn report_unwritten_triggers(&mut self, properties: &[usize]) -> Result<(), Error> {
        let triggers = self.spec.unwritten_triggers().into_iter();
        for trigger in triggers.filter(|it| properties.contains(&it.conjunct)) {
            if let Possible::No(set) = self.possible(properties, Some(&trigger.occurs))? {
                self.report_trigger(trigger, &set, true)?;
            }
        }
        Ok(())
    }

    /// No trace that meets the properties in `set` has the trigger.
    fn report_trigger(
        &mut self,
        trigger: Trigger,
        set: &[usize],
        is_unwritten: bool,
    ) -> Result<(), Error> {
        let prevented_by = self.minimal(set, Some(&trigger.occurs))?.properties;
        self.remarks.push(Remark::NeverTriggered {
            trigger: Box::new(trigger),
            prevented_by,
            is_unwritten,
        });
        Ok(())
    }

    /// A trigger such as `count < 0` of an unsigned count.
    fn impossible_trigger(&self, property: usize) -> Result<Option<Formula>, Error> {
        let alone = self.spec.part(&[property]);
        for trigger in [alone.triggers(), alone.unwritten_triggers()].concat() {
            if let Possible::No(_) = self.possible(&[], Some(&trigger.occurs))? {
                return Ok(Some(trigger.premise));
            }
        }
        Ok(None)
    }

    /// Of two equal properties only the later is reported, so all those reported can be deleted.
    fn report_implied(&mut self, suspects: &[usize], mut needed: Vec<usize>) -> Result<(), Error> {
        for &property in suspects.iter().rev() {
            let (others, fails) = (without(&needed, &[property]), self.failure_of(property));
            match self.possible(&others, Some(&fails))? {
                Possible::No(set) => {
                    let by = self.minimal(&set, Some(&fails))?.properties;
                    self.remarks.push(Remark::Implied { property, by });
                    needed = others;
                }
                Possible::Open(cause) if !others.is_empty() => {
                    self.leave_open(Doubt::IsImplied, property, cause);
                }
                Possible::Open(_) | Possible::Yes => {}
            }
        }
        Ok(())
    }

    fn failure_of(&self, property: usize) -> Claim {
        self.spec.select(|at| at == property).negated()
    }

    /// One remark serves all the properties of which the same question stays open.
    fn leave_open(&mut self, question: Doubt, property: usize, cause: Unknown) {
        for remark in &mut self.remarks {
            match remark {
                Remark::Open {
                    doubt, properties, ..
                } if *doubt == question => return properties.push(property),
                _ => {}
            }
        }
        self.remarks.push(Remark::Open {
            doubt: question,
            properties: vec![property],
            cause,
        });
    }
}
