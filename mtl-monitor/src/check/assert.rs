//! Assertions for tests. Each passes only on a proof or a witness: `unknown` fails.

use super::checker::explained;
use super::error::{printable, with_trace};

use super::{
    Checker, Conformance, Error, Model, Outcome, Requirement, Satisfiability, Unknown, Witness,
};
use mtl_core::check::Claim;

#[track_caller]
fn or_fail<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn fail_unknown(question: &str, cause: &Unknown) -> ! {
    panic!(
        "{}",
        printable(&format!("unknown whether {question}: {cause}"))
    )
}

impl Checker {
    /// A trace that meets the claim, if there is one. `question` is what that settles.
    #[track_caller]
    fn find(&self, claim: &Claim, question: &str) -> Option<Witness> {
        match or_fail(self.search(claim)).verdict {
            Satisfiability::Sat(witness) => Some(witness),
            Satisfiability::Unsat => None,
            Satisfiability::Unknown(cause) => fail_unknown(question, &cause),
        }
    }

    /// Asserts that some trace meets the requirement, and gives one.
    #[track_caller]
    pub fn assert_satisfiable(&self, requirement: impl Into<Requirement>) -> Witness {
        let resolved = or_fail(requirement.into().resolve());
        let (name, length) = (printable(&resolved.names()), self.length());
        match self.find(&resolved.claim, &format!("{name} is satisfiable")) {
            Some(witness) => witness,
            None => panic!("{name} is unsatisfiable: no {length} trace meets it"),
        }
    }

    /// Asserts that no trace meets the requirement.
    #[track_caller]
    pub fn assert_unsatisfiable(&self, requirement: impl Into<Requirement>) {
        let resolved = or_fail(requirement.into().resolve());
        let name = resolved.names();
        if let Some(trace) = self.find(&resolved.claim, &format!("{name} is satisfiable")) {
            let headline = format!("{name} is satisfiable. This trace meets it:");
            panic!("{}", with_trace(&headline, &trace));
        }
    }

    /// Asserts that every trace meets the requirement.
    #[track_caller]
    pub fn assert_valid(&self, requirement: impl Into<Requirement>) {
        let resolved = or_fail(requirement.into().resolve());
        let name = resolved.names();
        if let Some(trace) = self.find(&resolved.claim.negated(), &format!("{name} is valid")) {
            let headline = format!("{name} is not valid. This trace violates it:");
            panic!("{}", with_trace(&headline, &trace));
        }
    }

    /// Asserts that every trace that meets the premise meets the conclusion.
    #[track_caller]
    pub fn assert_implies(
        &self,
        premise: impl Into<Requirement>,
        conclusion: impl Into<Requirement>,
    ) {
        self.entails(&premise.into(), &conclusion.into());
    }

    /// Asserts that the same traces meet both requirements.
    #[track_caller]
    pub fn assert_equivalent(&self, left: impl Into<Requirement>, right: impl Into<Requirement>) {
        let (left, right) = (left.into(), right.into());
        self.entails(&left, &right);
        self.entails(&right, &left);
    }

    #[track_caller]
    fn entails(&self, left: &Requirement, right: &Requirement) {
        let [premise, conclusion] = or_fail(left.resolve_both(right));
        let (first, second) = (premise.names(), conclusion.names());
        let only_first = premise.claim.and(&conclusion.claim.negated());
        if let Some(trace) = self.find(&only_first, &format!("{first} implies {second}")) {
            let headline = format!(
                "{first} does not imply {second}. This trace meets the first and violates the second:"
            );
            panic!("{}", with_trace(&headline, &trace));
        }
    }

    /// Asserts that every behaviour of the model meets the requirement.
    ///
    /// It also fails on a [`Warning`](super::Warning), such as that the trigger never occurs,
    /// unless that is [allowed](Self::allow_vacuity).
    #[track_caller]
    pub fn assert_holds(&self, requirement: impl Into<Requirement>, model: &Model) {
        let (name, outcome) = self.judge(&requirement.into(), model);
        if let Conformance::Violated(run) = &outcome.verdict {
            panic!(
                "{}",
                with_trace(&format!("the model violates {name} in this run:"), run)
            );
        }
        if !outcome.warnings.is_empty() {
            let reasons: Vec<_> = outcome.warnings.iter().map(explained).collect();
            panic!(
                "{name} holds, but that may say little (`Checker::allow_vacuity` accepts this):\n{}",
                reasons.join("\n")
            );
        }
    }

    /// Asserts that some behaviour of the model violates the requirement, and gives one.
    #[track_caller]
    pub fn assert_violated(&self, requirement: impl Into<Requirement>, model: &Model) -> Witness {
        let (name, outcome) = self.judge(&requirement.into(), model);
        let Conformance::Violated(run) = outcome.verdict else {
            let reasons = outcome.warnings.iter().map(explained);
            let headline = format!(
                "{name} holds of every {} behaviour of the model",
                self.length()
            );
            panic!("{}", reasons.fold(headline, |text, it| text + "\n" + &it));
        };
        run
    }

    /// The requirement's name, and an outcome that is not `unknown`.
    #[track_caller]
    fn judge(&self, requirement: &Requirement, model: &Model) -> (String, Outcome<Conformance>) {
        let resolved = or_fail(requirement.clone().about(model).resolve());
        let name = printable(&resolved.names());
        (model.warnings().iter()).for_each(|it| eprintln!("warning: {it}"));
        let outcome = or_fail(self.search_model(&resolved.claim, model));
        if let Conformance::Unknown(cause) = &outcome.verdict {
            fail_unknown(&format!("{name} holds of the model"), cause);
        }
        (outcome.cautions.iter()).for_each(|it| eprintln!("warning: {}", explained(it)));
        (name, outcome)
    }

    /// Asserts that the model can start, and can reach no state from which no transition is ever
    /// possible.
    #[track_caller]
    pub fn assert_deadlock_free(&self, model: &Model) {
        (model.warnings().iter()).for_each(|it| eprintln!("warning: {it}"));
        let outcome = or_fail(self.deadlock(model));
        match &outcome.verdict {
            Conformance::Holds => {}
            Conformance::Violated(run) => {
                panic!("{}", with_trace("the model deadlocks in this run:", run))
            }
            Conformance::Unknown(cause) => fail_unknown("the model can deadlock", cause),
        }
        if let Some(warning) = outcome.warnings.first() {
            panic!("{}", explained(warning));
        }
    }
}

/// Asserts that some infinite trace meets the requirement, and gives one.
#[track_caller]
pub fn assert_satisfiable(requirement: impl Into<Requirement>) -> Witness {
    Checker::infinite().assert_satisfiable(requirement)
}

/// Asserts that no infinite trace meets the requirement.
#[track_caller]
pub fn assert_unsatisfiable(requirement: impl Into<Requirement>) {
    Checker::infinite().assert_unsatisfiable(requirement);
}

/// Asserts that every infinite trace meets the requirement.
#[track_caller]
pub fn assert_valid(requirement: impl Into<Requirement>) {
    Checker::infinite().assert_valid(requirement);
}

/// Asserts that every infinite trace that meets the premise meets the conclusion.
#[track_caller]
pub fn assert_implies(premise: impl Into<Requirement>, conclusion: impl Into<Requirement>) {
    Checker::infinite().assert_implies(premise, conclusion);
}

/// Asserts that the same infinite traces meet both requirements.
#[track_caller]
pub fn assert_equivalent(left: impl Into<Requirement>, right: impl Into<Requirement>) {
    Checker::infinite().assert_equivalent(left, right);
}

/// Asserts that every infinite behaviour of the model meets the requirement, and not vacuously.
/// See [`Checker::assert_holds`].
#[track_caller]
pub fn assert_holds(requirement: impl Into<Requirement>, model: &Model) {
    Checker::infinite().assert_holds(requirement, model);
}

/// Asserts that the model has no deadlock. See [`Checker::assert_deadlock_free`].
#[track_caller]
pub fn assert_deadlock_free(model: &Model) {
    Checker::default().assert_deadlock_free(model);
}

/// Asserts that some infinite behaviour of the model violates the requirement, and gives one.
#[track_caller]
pub fn assert_violated(requirement: impl Into<Requirement>, model: &Model) -> Witness {
    Checker::infinite().assert_violated(requirement, model)
}
