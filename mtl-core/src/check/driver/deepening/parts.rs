//! The series that search some of the conditions on their own. A part with no trace leaves none
//! for the whole, and a part's witness counts only once the whole formula accepts it.

use super::Deepening;
use super::series::{Series, Step};
use crate::check::budget::Stop;
use crate::check::driver::split::{self, Group};
use crate::check::question::{Answer, Question};
use crate::check::refine::refine;
use crate::check::witness::{Part, merge};
use crate::check::{Claim, Witness};
use crate::syntax::Formula;
use crate::table::{Automata, Condition};
use std::borrow::Cow;

#[derive(Default)]
pub(super) struct Parts<'a> {
    /// Each group, with its search once that has begun.
    groups: Vec<(Group, Option<Deepening<'a>>)>,
    /// The witnesses of groups.
    found: Vec<Part>,
    /// Whether the claim has conjuncts to choose from.
    chooses: bool,
    /// The conjuncts that have been taken in, and their search if it ran out of quota.
    chosen: Vec<usize>,
    unfinished: Option<Box<Deepening<'a>>>,
}

impl Parts<'_> {
    pub fn new(question: &Question, automata: &Automata, roots: &[Condition]) -> Self {
        let mut groups = split::groups(automata, roots);
        groups.retain(|it| it.conditions.len() < roots.len());
        Self {
            groups: groups.into_iter().map(|it| (it, None)).collect(),
            chooses: question.claim.is_some_and(|it| it.conjuncts().len() > 2),
            ..Self::default()
        }
    }

    pub fn series(&self) -> impl Iterator<Item = Series> {
        let groups = (0..self.groups.len()).map(Series::Group);
        groups.chain(self.chooses.then_some(Series::Chosen))
    }
}

impl Deepening<'_> {
    /// Most properties of a spec play no part in a witness or a proof.
    pub(super) fn chosen(&mut self, work: u64) -> Result<Step, Stop> {
        let (claim, automata) = (self.question.claim, self.question.automata);
        let conjuncts = claim.into_iter().flat_map(Claim::conjuncts);
        let formulas: Vec<_> = conjuncts.map(|(_, formula)| formula).collect();
        let mut taken = std::mem::take(&mut self.parts.chosen);
        let found = refine(&formulas, &mut taken, |chosen| {
            // The other series already search them all.
            if chosen.len() == formulas.len() {
                return Err(Ok(Step::Inconclusive));
            }
            let mut search = self.parts.unfinished.take().unwrap_or_else(|| {
                let formula = Formula::And(chosen.iter().map(|&at| formulas[at].clone()).collect());
                let conditions = chosen.iter().map(|&at| automata.conjuncts[at].condition);
                let roots = split::operands(automata, conditions.collect());
                let question = Cow::Owned(self.question.about_part(Some(formula)));
                Box::new(Self::of_part(self.outer, question, automata, &roots))
            });
            match search.decide(work) {
                Ok(Answer::Found(witness)) if !witness.is_aperiodic() => Ok(witness),
                result => {
                    self.parts.unfinished = matches!(result, Err(Stop::Quota)).then_some(search);
                    Err(self.judge(result, true))
                }
            }
        });
        self.parts.chosen = taken;
        found.map_or_else(|step| step, |witness| Ok(Step::found(Some(witness))))
    }

    /// Searched apart, the groups may not need to spell out a long wait at all.
    pub(super) fn shorter_by_groups(&mut self, long: Witness, work: u64) -> Witness {
        for series in std::mem::take(&mut self.series) {
            let Series::Group(at) = series else {
                continue;
            };
            match self.group(at, work) {
                Ok(Step::Decided(Answer::Found(it))) if it.length() < long.length() => return it,
                Ok(Step::Inconclusive) => {}
                _ => break,
            }
        }
        long
    }

    /// A group with no trace settles the question. So may the witnesses of all groups.
    pub(super) fn group(&mut self, at: usize, work: u64) -> Result<Step, Stop> {
        let (group, search) = &mut self.parts.groups[at];
        let mut own = search.take().unwrap_or_else(|| {
            let formula = self
                .question
                .formula
                .as_ref()
                .and_then(|it| group.share_of(it));
            let question = Question {
                is_group: true,
                ..self.question.about_part(formula)
            };
            Self::of_part(
                self.outer,
                Cow::Owned(question),
                &self.automata,
                &group.conditions,
            )
        });
        let witness = match own.decide(work) {
            Ok(Answer::Found(witness)) => witness,
            result => {
                *search = matches!(result, Err(Stop::Quota)).then_some(own);
                return self.judge(result, true);
            }
        };
        self.parts.found.push(Part {
            names: group.names.clone(),
            formula: own.question.formula.clone(),
            witness,
        });
        let complete = self.parts.found.len() == self.parts.groups.len();
        Ok(Step::found(
            match self.question.formula.as_ref().filter(|_| complete) {
                Some(formula) => {
                    merge(&self.parts.found, formula, &mut self.outer.meter.sibling())?
                }
                None => None,
            },
        ))
    }
}
