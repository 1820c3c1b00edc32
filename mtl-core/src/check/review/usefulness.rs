//! Finds the properties that say nothing, or nothing new.

use super::{Doubt, Possible, Remark, Review, without};
use crate::check::{Claim, Error, Unknown};
use std::time::Instant;

impl Review<'_> {
    pub(super) fn usefulness(&mut self) -> Result<(), Error> {
        self.advisory_since = Some(Instant::now());
        let needed = self.that_can_fail()?;
        let triggered = self.that_can_be_triggered(&needed)?;
        self.report_implied(&triggered, needed)?;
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
                    self.remarks.push(Remark::CannotFail(property));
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
                    let prevented_by = self.minimal(&set, Some(&trigger.occurs))?.properties;
                    self.remarks.push(Remark::NeverTriggered {
                        trigger: Box::new(trigger),
                        prevented_by,
                    });
                    kept = without(&kept, &[property]);
                }
                Possible::Open(cause) => self.leave_open(Doubt::CanBeTriggered, property, cause),
                Possible::Yes => {}
            }
        }
        Ok(kept)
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
