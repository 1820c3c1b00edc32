//! The series that searches groups of conjuncts apart, and lays their witnesses over each other.
//!
//! Groups share no variable, but they do share the events. When a conjunct is *disturbed* by the
//! events of other groups, two more searches begin: one for a [steady](company::steady) witness of
//! its group, and one for a proof that a [heartbeat](company::spanned) leaves the group no trace.

use super::chosen::Choice;
use super::series::{Finding, Series};
use super::{Deepening, company};
use crate::check::Witness;
use crate::check::Words;
use crate::check::budget::Stop;
use crate::check::driver::GLANCE;
use crate::check::driver::split::{self, Group};
use crate::check::question::{Answer, Question};
use crate::check::witness::{Merged, Part, merge};
use crate::syntax::Formula;
use crate::table::{Automata, Condition, Conjunct};
use crate::translate::Circuit;
use std::collections::{BTreeSet, HashSet};

/// How many of a group's bounds are tried as the longest time between two events.
const PAUSES_TRIED: usize = 6;

pub(super) struct GroupSearch<'a> {
    group: Group,
    /// Its conjuncts, if they can be told from the rest.
    formula: Option<Formula>,
    /// Whether its first witness was disturbed, so that it looks for a steady one.
    is_steady: bool,
    unfinished: Option<Deepening<'a>>,
    witness: Option<Witness>,
}

impl GroupSearch<'_> {
    /// One for each group, unless there is just one.
    pub fn all(automata: &Automata, roots: &[Condition]) -> Vec<Self> {
        let mut groups = split::groups(automata, roots);
        groups.retain(|it| it.conditions.len() < roots.len());
        let search = |group| Self {
            group,
            formula: None,
            is_steady: false,
            unfinished: None,
            witness: None,
        };
        groups.into_iter().map(search).collect()
    }

    fn part(&self) -> Option<Part> {
        Some(Part {
            witness: self.witness.clone()?,
            names: self.group.names.clone(),
            formula: self.formula.clone(),
        })
    }
}

impl<'a> Deepening<'a> {
    /// Searched apart, the groups may not need to spell out a long wait at all.
    pub(super) fn shorter_by_groups(&mut self, long: Witness, work: u64) -> Witness {
        for series in std::mem::take(&mut self.series) {
            let Series::Group(at) = series else {
                continue;
            };
            match self.group(at, work) {
                Ok(Finding::Decided(Answer::Found(it))) if it.length() < long.length() => {
                    return it;
                }
                Ok(Finding::Inconclusive) => {}
                _ => break,
            }
        }
        long
    }

    /// A group with no trace settles the question. So may the witnesses of all groups.
    pub(super) fn group(&mut self, at: usize, work: u64) -> Result<Finding, Stop> {
        let unfinished = self.groups[at].unfinished.take();
        let mut search = unfinished.unwrap_or_else(|| self.begin_group(at));
        let state = &mut self.groups[at];
        match search.decide(work) {
            Ok(Answer::Found(witness)) => state.witness = Some(witness),
            // A steady search has lost traces.
            Ok(Answer::Empty { .. }) if state.is_steady => return Ok(Finding::Inconclusive),
            result => {
                state.unfinished = matches!(result, Err(Stop::Quota)).then_some(search);
                return self.judge(result, true);
            }
        }
        let is_complete = self.groups.iter().all(|it| it.witness.is_some());
        let Some(formula) = self.question.formula.as_ref().filter(|_| is_complete) else {
            return Ok(Finding::Inconclusive);
        };
        let parts: Vec<_> = self.groups.iter().filter_map(GroupSearch::part).collect();
        match merge(&parts, formula, &mut self.outer.meter.sibling())? {
            Merged::Witness(witness) => return Ok(Finding::found(Some(witness))),
            Merged::Disturbed(conjuncts) => self.heed_disturbance(&conjuncts)?,
        }
        Ok(Finding::Inconclusive)
    }

    fn begin_group(&mut self, at: usize) -> Self {
        let state = &mut self.groups[at];
        state.formula = (self.question.formula.as_ref()).and_then(|it| state.group.share_of(it));
        let state = &self.groups[at];
        let question = self.group_question(state.formula.clone());
        self.part(question, &self.automata, &state.group.conditions)
    }

    fn group_question(&self, formula: Option<Formula>) -> Question<'a> {
        Question {
            is_group: true,
            ..self.question.about_part(formula)
        }
    }

    /// Starts both further searches for the groups of these conjuncts, unless they have had them.
    fn heed_disturbance(&mut self, disturbed: &[Formula]) -> Result<(), Stop> {
        let mut suspects = Vec::new();
        for at in 0..self.groups.len() {
            let state = &self.groups[at];
            let own = state.formula.iter().flat_map(Formula::conjuncts);
            let own: Vec<_> = own.cloned().collect();
            if state.is_steady || !own.iter().any(|it| disturbed.contains(it)) {
                continue;
            }
            if let Some(search) = self.search_of(company::steady(&own, disturbed)) {
                let state = &mut self.groups[at];
                (state.is_steady, state.witness) = (true, None);
                state.unfinished = Some(search);
                self.series.insert(0, Series::Group(at));
                suspects.extend(own);
            }
        }
        if suspects.is_empty() || self.crowded.is_some() {
            return Ok(());
        }
        if let Some(pause) = self.longest_pause()? {
            let formulas = company::spanned(&suspects, disturbed, pause);
            let automata = self.tables_of(&formulas).filter(|_| formulas != suspects);
            self.crowded = automata.map(|it| Choice::of_consequences(it, formulas));
            self.series
                .extend(self.crowded.is_some().then_some(Series::Crowded));
        }
        Ok(())
    }

    /// A bound on the time between two events, if one group alone proves it.
    fn longest_pause(&self) -> Result<Option<u64>, Stop> {
        if self.question.goal.words() == Words::Finite {
            return Ok(None);
        }
        let mut candidates = BTreeSet::new();
        for (at, state) in self.groups.iter().enumerate() {
            let temporals = state.formula.iter().flat_map(Formula::temporals);
            let bounds = temporals.filter_map(|it| it.interval.high);
            let bounds = bounds.filter(|_| state.witness.is_some());
            candidates.extend(bounds.map(|it| (it.bound, at)));
        }
        // A witness with a longer pause refutes a bound at once.
        candidates.retain(|&(bound, at)| {
            let pause = company::pause_longer_than(bound);
            (self.groups[at].witness.iter()).all(|it| it.meets(&pause) == Ok(false))
        });
        for (bound, at) in candidates.into_iter().take(PAUSES_TRIED) {
            let own = self.groups[at].formula.iter().cloned();
            let pausing = own.chain([company::pause_longer_than(bound)]).collect();
            let Some(mut search) = self.search_of(pausing) else {
                continue;
            };
            if let Finding::Decided(Answer::Empty { .. }) =
                self.judge(search.decide(GLANCE), true)?
            {
                return Ok(Some(bound));
            }
        }
        Ok(None)
    }

    /// A search for one group that is given as conjuncts.
    fn search_of(&self, conjuncts: Vec<Formula>) -> Option<Self> {
        let automata = self.tables_of(&conjuncts)?;
        let roots = automata.conjuncts.iter().map(|it| it.condition).collect();
        let roots = split::operands(&automata, roots);
        let question = self.group_question(Some(Formula::And(conjuncts)));
        let mut search = self.part(question, &automata, &roots);
        // What was added speaks of the events themselves, and is no group of its own.
        search.series.retain(|it| !matches!(it, Series::Group(_)));
        Some(search)
    }

    /// Tables with the question's atoms. If those were made by hand, they may not suit a formula.
    fn tables_of(&self, formulas: &[Formula]) -> Option<Automata> {
        let atoms: HashSet<_> = self.automata.atoms.iter().collect();
        let mut needed = formulas.iter().flat_map(Formula::atoms);
        if atoms.len() < self.automata.atoms.len() || !needed.all(|it| atoms.contains(it)) {
            return None;
        }
        let mut circuit = Circuit::new(&self.automata.atoms);
        let conjunct = |formula| Conjunct {
            name: String::new(),
            condition: circuit.formula(formula),
        };
        let conjuncts = formulas.iter().map(conjunct).collect();
        Some(circuit.finish(conjuncts, &self.automata.signals))
    }
}
