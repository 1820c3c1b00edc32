//! Satisfiability and model checking in dense time, on the component tables.
//!
//! # An example
//!
//! ```
//! use mtl_core::check::{Claim, Options, Satisfiability, Words, sat};
//! use mtl_core::syntax::Formula;
//!
//! let formula: Formula = "req && G*(req -> F[2, 5] ack)".parse().unwrap();
//! let outcome = sat(&Claim::from(&formula), &Options::new(Words::Finite)).unwrap();
//! let Satisfiability::Sat(witness) = outcome.verdict else { panic!() };
//! assert_eq!(witness.to_string(), "  at 0: {req}\n  at 2: {ack}\n");
//! ```
//!
//! 1. The tables have two components, `G` and `F[2, 5]`. The instance `rules` say what each must
//!    remember between events: the `G` that it is in force, the `F` a clock for its obligation.
//! 2. The `tableau` joins them into one timed automaton. Its first move reads `req`, so the `G`
//!    demands the `F`, which starts a clock `x`. The next location lets time pass while `x <= 5`.
//!    One move out of it reads `ack` under the guard `x >= 2`, and leaves no obligation.
//! 3. The `driver` has an engine, `forward` or `fixpoint`, search that automaton, together with
//!    the model if there is one. An engine pairs each location with a `zone`, a set of clock
//!    values such as `0 <= x <= 5`. A finite trace may end where no obligation is open.
//! 4. `witness` solves the run's guards for times, here 0 and 2, and has the reference evaluator
//!    confirm the trace. Had the engine run out of states, the answer would be `unsat`.
//!
//! To check a model is to ask the same of the negated claim: a witness is a counterexample.
//! For levels and arithmetic, `interpret` asks the driver such plain questions until one settles it.

mod boolean;
pub(crate) mod budget;
mod cautions;
mod claim;
mod deadlocks;
mod driver;
mod fixpoint;
mod forward;
mod interpret;
mod invariants;
pub(crate) mod levels;
mod options;
mod outcome;
mod question;
mod refine;
pub mod review;
pub(crate) mod tableau;
pub(crate) mod theory;
mod threads;
pub mod ticks;
mod trigger;
mod warnings;
mod witness;
mod zone;

pub use crate::rules::Words;
pub use claim::Claim;
pub use options::{Engine, Options, Progress, Shortcuts, Statistics};
pub use outcome::{Conformance, Error, Outcome, Satisfiability, Unknown, Warning};
pub use trigger::Trigger;
pub use witness::{Event, Repeat, Witness};

use crate::model::{Model, Network};
use budget::{Budget, Stop};
use interpret::Interpreter;
use question::{Answer, Goal};
use std::sync::atomic::AtomicBool;

type Interner<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// Whether some trace satisfies the claim.
pub fn sat(claim: &Claim, options: &Options) -> Result<Outcome<Satisfiability>, Error> {
    let budget = Budget::new(options);
    let verdict = match ask(claim, None, Goal::Trace(options.words), &budget) {
        Ok(Answer::Found(witness)) => Satisfiability::Sat(witness),
        Ok(Answer::Empty { .. }) => Satisfiability::Unsat,
        Err(stop) => Satisfiability::Unknown(stop.into_unknown()?),
    };
    Ok(Outcome {
        verdict,
        warnings: Vec::new(),
        cautions: Vec::new(),
        statistics: budget.statistics(),
    })
}

/// Whether every behaviour of the model satisfies the claim.
pub fn check(
    claim: &Claim,
    model: &Model,
    options: &Options,
) -> Result<Outcome<Conformance>, Error> {
    let (budget, network) = (Budget::new(options), model.network());
    let goal = Goal::Trace(options.words);
    let (mut warnings, mut cautions) = (Vec::new(), Vec::new());
    let violation = invariants::joined(claim)
        .as_ref()
        .unwrap_or(claim)
        .negated();
    let verdict = match ask(&violation, Some(network), goal, &budget) {
        Ok(Answer::Found(witness)) => Conformance::Violated(witness),
        Ok(Answer::Empty { prefix_possible }) => {
            if options.warnings {
                warnings = warnings::find(claim, network, prefix_possible, &budget)?;
                cautions = cautions::find(claim, network, &warnings, &budget);
            }
            Conformance::Holds
        }
        Err(stop) => Conformance::Unknown(stop.into_unknown()?),
    };
    Ok(Outcome {
        verdict,
        warnings,
        cautions,
        statistics: budget.statistics(),
    })
}

/// Whether the model is free of deadlocks: states from which no transition is ever possible.
pub fn deadlock(model: &Model, options: &Options) -> Result<Outcome<Conformance>, Error> {
    let (budget, network) = (Budget::new(options), model.network());
    let verdict = match deadlocks::find(None, network, &budget) {
        Ok(Some(run)) => Conformance::Violated(run),
        Ok(None) => Conformance::Holds,
        Err(stop) => Conformance::Unknown(stop.into_unknown()?),
    };
    let warning = cautions::impossible_start(network).filter(|_| options.warnings);
    Ok(Outcome {
        verdict,
        warnings: Vec::from_iter(warning),
        cautions: Vec::new(),
        statistics: budget.statistics(),
    })
}

fn ask(
    claim: &Claim,
    network: Option<&Network>,
    goal: Goal,
    budget: &Budget,
) -> Result<Answer, Stop> {
    match Interpreter::new(claim, network, goal, budget).answer()? {
        Answer::Found(witness) if !budget.options.folded => {
            let never = AtomicBool::new(false);
            (witness.unfolded(&mut budget.meter(&never))).map(Answer::Found)
        }
        answer => Ok(answer),
    }
}
