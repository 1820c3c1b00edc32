//! The questions that are asked of a spec's properties, with no model: do they conflict, and does
//! each say something? Nothing is reported without a proof, and what stays open is reported as open.

mod conflict;
mod ranges;
mod usefulness;

pub use conflict::{Conflict, conflict};
pub use ranges::{End, Ranges, Setting};

use super::budget::Budget;
use super::interpret::Interpreter;
use super::question::{Answer, Goal};
use super::refine::names;
use super::{Claim, Error, Options, Trigger, Unknown, Witness};
use crate::syntax::Formula;
use std::cell::Cell;
use std::collections::HashSet;
use std::time::Instant;

/// A search that can only give a warning gets this part of the timeout, and all of them together
/// the whole of it.
const ADVISORY_SHARE: u32 = 6;

/// What a [`review`] found. Properties are given by their index among the conjuncts.
#[derive(Clone, Debug)]
pub enum Remark {
    /// No trace meets these properties.
    Conflict(Conflict),
    /// Every trace meets this property.
    CannotFail {
        /// That property.
        property: usize,
        /// Its trigger, if no trace at all has that.
        impossible_trigger: Option<Formula>,
    },
    /// A trigger occurs in no trace that meets the spec.
    NeverTriggered {
        /// The trigger, with its property.
        trigger: Box<Trigger>,
        /// The properties that rule it out.
        prevented_by: Vec<usize>,
        /// Whether it is one of the [unwritten](Claim::unwritten_triggers) ones.
        is_unwritten: bool,
    },
    /// A property adds nothing.
    Implied {
        /// That property.
        property: usize,
        /// The properties that imply it.
        by: Vec<usize>,
    },
    /// A question got no answer.
    Open {
        /// What was asked.
        doubt: Doubt,
        /// Of which properties.
        properties: Vec<usize>,
        /// Why the first search for it gave up.
        cause: Unknown,
    },
}

/// A question of a [`review`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Whether some trace meets the properties together.
    CanBeMet,
    /// Whether each can fail.
    CanFail,
    /// Whether each can be triggered.
    CanBeTriggered,
    /// Whether each follows from the others.
    IsImplied,
}

/// Every conflict among the conjuncts, or if there is none, those that say nothing new.
pub fn review(spec: &Claim, options: &Options) -> Result<Vec<Remark>, Error> {
    let mut review = Review::new(spec, options);
    if review.consistency()? {
        review.usefulness()?;
    }
    Ok(review.remarks)
}

/// Whether there is a trace.
enum Possible {
    Yes,
    /// These of the properties already leave none.
    No(Vec<usize>),
    Open(Unknown),
}

struct Review<'a> {
    spec: &'a Claim,
    options: &'a Options,
    remarks: Vec<Remark>,
    /// When the searches for warnings began, while they go on.
    advisory_since: Option<Instant>,
    /// Whether a [spaced](Witness::is_spaced) trace is known to meet all the properties.
    has_spaced_trace: Cell<bool>,
}

impl<'a> Review<'a> {
    fn new(spec: &'a Claim, options: &'a Options) -> Self {
        Self {
            spec,
            options,
            remarks: Vec::new(),
            advisory_since: None,
            has_spaced_trace: Cell::new(false),
        }
    }

    fn all(&self) -> Vec<usize> {
        (0..self.spec.conjuncts().len()).collect()
    }

    /// Whether some trace meets the properties, and the extra claim if there is one.
    fn possible(&self, properties: &[usize], extra: Option<&Claim>) -> Result<Possible, Error> {
        // Two spaced traces have their events at the same times, so if they speak of different
        // variables, one can be laid over the other. That saves searching the unrelated properties.
        if let Some(claim) = extra.filter(|_| self.has_spaced_trace.get()) {
            let (near, mut is_spaced) = (self.tied_to(claim, properties), false);
            match self.search(near.len(), &near, extra, |it| is_spaced = it.is_spaced())? {
                Possible::Yes if !is_spaced && near.len() < properties.len() => {}
                answer => return Ok(answer),
            }
        }
        self.search(properties.len(), properties, extra, |witness| {
            if properties.len() == self.spec.conjuncts().len() && witness.is_spaced() {
                self.has_spaced_trace.set(true);
            }
        })
    }

    /// Those of the properties that share variables with the claim, directly or through others.
    fn tied_to(&self, claim: &Claim, properties: &[usize]) -> Vec<usize> {
        let variables = |formula| {
            let own = names(formula).map(|it| self.spec.signals().variable(&it).to_owned());
            own.collect::<HashSet<_>>()
        };
        let (extra, formulas) = (claim.formula(), Vec::from_iter(self.spec.conjuncts()));
        let mut tied = variables(&extra);
        let mut apart =
            Vec::from_iter(properties.iter().map(|&at| (at, variables(formulas[at].1))));
        while let Some(at) = apart.iter().position(|(_, own)| !own.is_disjoint(&tied)) {
            tied.extend(apart.swap_remove(at).1);
        }
        without(properties, &Vec::from_iter(apart.iter().map(|it| it.0)))
    }

    /// One search, which starts with the properties from position `first` on. Its trace is shown to
    /// `found`.
    fn search(
        &self,
        first: usize,
        properties: &[usize],
        extra: Option<&Claim>,
        found: impl FnOnce(&Witness),
    ) -> Result<Possible, Error> {
        let mut timeout = self.options.timeout;
        if let Some((since, whole)) = self.advisory_since.zip(timeout) {
            let Some(left) = whole.checked_sub(since.elapsed()) else {
                return Ok(Possible::Open(Unknown::Timeout(whole)));
            };
            timeout = Some(left.min(whole / ADVISORY_SHARE));
        }
        let mut options = self.options.clone();
        options.timeout = timeout;
        let budget = Budget::new(&options);
        let mut claim = self.spec.part(properties);
        if let Some(extra) = extra {
            claim = claim.and(extra);
        }
        let mut taken: Vec<_> = (first..claim.conjuncts().len()).collect();
        let mut interpreter = Interpreter::new(&claim, None, Goal::Trace(options.words), &budget);
        Ok(match interpreter.answer_from(&mut taken) {
            Ok(Answer::Found(witness)) => {
                found(&witness);
                Possible::Yes
            }
            Ok(Answer::Empty { .. }) => {
                let needed = taken.iter().filter_map(|&at| properties.get(at));
                Possible::No(needed.copied().collect())
            }
            Err(stop) => Possible::Open(stop.into_unknown()?),
        })
    }
}

fn without(properties: &[usize], dropped: &[usize]) -> Vec<usize> {
    let kept = properties.iter().filter(|it| !dropped.contains(it));
    kept.copied().collect()
}
