//! Satisfiability and model checking in dense time, on the component tables.

mod claim;
mod options;
mod outcome;
mod witness;

pub use claim::{Claim, Trigger};
pub use options::{Engine, Options, Progress, Statistics, Words};
pub use outcome::{Conformance, Error, Outcome, Satisfiability, Unknown, Warning};
pub use witness::{Event, Repeat, Witness};

/// Whether some trace satisfies the claim.
pub fn sat(_claim: &Claim, options: &Options) -> Result<Outcome<Satisfiability>, Error> {
    if let Some(progress) = &options.progress {
        progress.report(&Statistics::default());
    }
    Err(Error::Unsupported("this build has no search engine".into()))
}
