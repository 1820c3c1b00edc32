//! The series that searches only the conjuncts which earlier witnesses violated.

use super::Deepening;
use super::series::Finding;
use crate::check::Claim;
use crate::check::budget::Stop;
use crate::check::driver::split;
use crate::check::question::Answer;
use crate::check::refine::Refinement;
use crate::syntax::Formula;
use crate::table::Automata;
use std::borrow::Cow;

/// Conjuncts to choose from, and how far the choice has come.
pub(super) struct Choice<'a> {
    /// Tables with the question's atoms, and a conjunct for each formula.
    automata: Cow<'a, Automata>,
    formulas: Vec<Cow<'a, Formula>>,
    refinement: Option<Refinement>,
    /// The search that ran out of quota.
    unfinished: Option<Box<Deepening<'a>>>,
    /// Whether the conjuncts are the question's own. Otherwise they only follow from it.
    is_whole: bool,
}

impl<'a> Choice<'a> {
    /// Among the conjuncts of the question itself, if they are enough to choose from.
    pub fn of_claim(claim: &'a Claim) -> Option<Self> {
        let formulas = claim.conjuncts().map(|(_, it)| Cow::Borrowed(it));
        (formulas.len() > 2).then(|| Self {
            automata: Cow::Borrowed(claim.automata()),
            formulas: formulas.collect(),
            refinement: None,
            unfinished: None,
            is_whole: true,
        })
    }

    /// Among formulas that follow from the question, and so can only refute it.
    pub fn of_consequences(automata: Automata, formulas: Vec<Formula>) -> Self {
        Self {
            automata: Cow::Owned(automata),
            formulas: formulas.into_iter().map(Cow::Owned).collect(),
            refinement: None,
            unfinished: None,
            is_whole: false,
        }
    }

    /// Goes on until one search needs more than this much work.
    pub fn carry_on(&mut self, owner: &Deepening<'a>, work: u64) -> Result<Finding, Stop> {
        let formulas: Vec<&Formula> = self.formulas.iter().map(|it| &**it).collect();
        let refinement =
            (self.refinement).get_or_insert_with(|| Refinement::new(&formulas, |_| false));
        let found = refinement.run(&formulas, owner.outer.meter.deadline(), |chosen| {
            // The other series already search them all.
            if self.is_whole && chosen.len() == formulas.len() {
                return Err(Ok(Finding::Inconclusive));
            }
            let mut search = self.unfinished.take().unwrap_or_else(|| {
                let formula = Formula::And(chosen.iter().map(|&at| formulas[at].clone()).collect());
                let conjuncts = chosen.iter().map(|&at| &self.automata.conjuncts[at]);
                let roots = conjuncts.map(|it| it.condition).collect();
                let roots = split::operands(&self.automata, roots);
                let question = owner.question.about_part(Some(formula));
                Box::new(owner.part(question, &self.automata, &roots))
            });
            match search.decide(work) {
                Ok(Answer::Found(witness)) if !witness.is_aperiodic() => Ok(witness),
                result => {
                    self.unfinished = matches!(result, Err(Stop::Quota)).then_some(search);
                    Err(owner.judge(result, true))
                }
            }
        });
        match found {
            Ok(witness) => Ok(Finding::found(self.is_whole.then_some(witness))),
            Err(step) => step,
        }
    }
}
