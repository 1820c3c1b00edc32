//! The one question that every engine answers: is there a trace, of the model if there is one,
//! that satisfies the claim?

use super::zone::MAX_CONSTANT;
use super::{Claim, Error, Witness, Words};
use crate::model::{Network, Proposition};
use crate::syntax::Formula;
use crate::table::Automata;

#[derive(Clone)]
pub(crate) struct Question<'a> {
    pub automata: &'a Automata,
    /// Only for the replay of witnesses. A question about part of a claim may have none.
    pub formula: Option<Formula>,
    /// The claim, if a search may start with only some of its conjuncts.
    pub claim: Option<&'a Claim>,
    pub network: Option<&'a Network>,
    /// With a model, the meaning of each atom.
    pub propositions: Vec<Proposition>,
    pub goal: Goal,
    /// Whether its witness is to be laid over those of other groups of conjuncts.
    pub is_group: bool,
}

/// Which runs are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Those that accept a whole trace.
    Trace(Words),
    /// Finite ones, accepted by the model or not, after which the claim holds come what may.
    Prefix,
}

impl Goal {
    pub fn words(self) -> Words {
        match self {
            Self::Trace(words) => words,
            Self::Prefix => Words::Finite,
        }
    }
}

pub(crate) enum Answer {
    Found(Witness),
    Empty {
        /// False if the search has shown that [`Goal::Prefix`] has no run either.
        prefix_possible: bool,
    },
}

impl<'a> Question<'a> {
    pub fn new(claim: &'a Claim, network: Option<&'a Network>, goal: Goal) -> Result<Self, Error> {
        let automata = claim.automata();
        let ends = automata
            .edges
            .iter()
            .map(|it| it.guard.high.unwrap_or(it.guard.low));
        if let Some(bound) = ends.map(|it| it.bound).find(|&it| it > MAX_CONSTANT) {
            let limit = MAX_CONSTANT;
            return Err(Error::BoundTooLarge { bound, limit });
        }
        let meanings = |network: &Network| {
            let atoms = automata.atoms.iter();
            atoms.map(|it| network.proposition(it)).collect()
        };
        let formula = claim.formula();
        Ok(Self {
            automata,
            is_group: false,
            formula: Some(formula),
            claim: Some(claim),
            network,
            propositions: network.map_or(Ok(Vec::new()), meanings)?,
            goal,
        })
    }

    /// The question to ask about part of the claim.
    pub fn about_part(&self, formula: Option<Formula>) -> Self {
        Self {
            formula,
            claim: None,
            propositions: self.propositions.clone(),
            ..*self
        }
    }
}
