//! Satisfiability and model checking in dense time, on the component tables.
//!
//! Imports point one way. `rules` says how one component's instances behave, and `tableau` joins
//! the components into one timed automaton; neither knows of zones. The `driver` has an
//! engine search that automaton and the model, and `witness` gives a run its times and replays it.

pub(crate) mod budget;
mod claim;
mod driver;
mod fixpoint;
mod forward;
mod options;
mod outcome;
mod question;
pub(crate) mod rules;
pub(crate) mod tableau;
mod threads;
mod warnings;
mod witness;
mod zone;

pub use claim::{Claim, Trigger};
pub use options::{Engine, Options, Progress, Statistics, Words};
pub use outcome::{Conformance, Error, Outcome, Satisfiability, Unknown, Warning};
pub use witness::{Event, Repeat, Witness};

use crate::model::{Model, Network};
use budget::{Budget, Stop};
use question::{Answer, Goal, Question};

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
    let mut warnings = Vec::new();
    let verdict = match ask(&claim.negated(), Some(network), goal, &budget) {
        Ok(Answer::Found(witness)) => Conformance::Violated(witness),
        Ok(Answer::Empty { prefix_possible }) => {
            if options.warnings {
                warnings = warnings::find(claim, network, prefix_possible, &budget)?;
            }
            Conformance::Holds
        }
        Err(stop) => Conformance::Unknown(stop.into_unknown()?),
    };
    Ok(Outcome {
        verdict,
        warnings,
        statistics: budget.statistics(),
    })
}

fn ask(
    claim: &Claim,
    network: Option<&Network>,
    goal: Goal,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let question = Question::new(claim, network, goal)?;
    match budget.options.engine {
        Engine::Forward => driver::answer(&question, forward::search, budget),
        Engine::Fixpoint => driver::answer(&question, fixpoint::search, budget),
    }
}
