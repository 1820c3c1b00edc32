//! Answers for what the names mean: levels that keep their value, and variables that are numbers.
//!
//! The driver knows neither. It is given a formula that every true trace meets, so its "no trace"
//! stands. Its witness is only a proposal: it gets values and fillers, and is replayed. Where that
//! fails, the formula is made to say more, and the driver searches again.

use super::budget::{Budget, Stop};
use super::levels::{self, Filling, Precision};
use super::question::{Answer, Goal, Question};
use super::refine::Refinement;
use super::theory::Theory;
use super::theory::history::Snag;
use super::{Claim, Engine, Unknown, Witness, Words, driver, fixpoint, forward, ticks};
use crate::data::{Predicate, Term, Value};
use crate::model::{Fillers, Network};
use crate::syntax::{Formula, Requirement, Temporal};

/// A question, with what has been learned about it so far.
pub(super) struct Interpreter<'a> {
    claim: &'a Claim,
    network: Option<&'a Network>,
    goal: Goal,
    budget: &'a Budget<'a>,
    /// Whether the driver's witnesses count as they are.
    is_plain: bool,
    /// Whether the driver may leave conjuncts out. Once a refinement has picked them, the driver's
    /// own would only pick them again.
    may_choose: bool,
    /// By conjunct.
    precisions: Vec<Precision>,
    /// What ties `prev` to the event before. Every trace meets these.
    links: Vec<Formula>,
    /// How many proposals had no values. It is set back when stretching one helps.
    dead_ends: u32,
}

/// A few links settle most questions. After so many dead ends, and then ever more seldom, a
/// proposal may be one that needs a long ramp.
const DEAD_ENDS_BEFORE_STRETCHING: u32 = 2;

impl<'a> Interpreter<'a> {
    pub fn new(
        claim: &'a Claim,
        network: Option<&'a Network>,
        goal: Goal,
        budget: &'a Budget,
    ) -> Self {
        // A model gives the variables their values itself.
        let theory = network.is_none().then(|| Theory::new(claim.automata()));
        let mut new = Self {
            claim,
            network,
            goal,
            budget,
            is_plain: !claim.signals().is_filled()
                && theory.as_ref().is_none_or(Theory::is_elementary),
            may_choose: true,
            precisions: vec![Precision::Reports; claim.conjuncts().len()],
            links: theory.map(|it| it.first_links()).unwrap_or_default(),
            dead_ends: 0,
        };
        if claim.signals().is_filled() && new.reads_previous_pulse() {
            new.precisions.fill(Precision::EveryTick);
        }
        new
    }

    /// The answer for the whole claim.
    pub fn answer(mut self) -> Result<Answer, Stop> {
        if self.is_plain {
            return self.search(self.claim, self.network);
        }
        let mut taken = match self.network {
            Some(_) => (0..self.precisions.len()).collect(),
            None => Vec::new(),
        };
        self.answer_from(&mut taken)
    }

    /// The same, starting with some conjuncts. If there is no trace, those `taken` already have none.
    pub fn answer_from(&mut self, taken: &mut Vec<usize>) -> Result<Answer, Stop> {
        let formulas: Vec<_> = self.claim.conjuncts().map(|(_, formula)| formula).collect();
        let mut refinement = Refinement::new(&formulas, |at| taken.contains(&at));
        let found = refinement.run(&formulas, self.budget.deadline(), |taken| {
            match self.answer_for(taken) {
                Ok(Answer::Found(witness)) => {
                    self.may_choose = false;
                    Ok(witness)
                }
                other => Err(other),
            }
        });
        *taken = refinement.in_hand();
        found.map_or_else(|other| other, |witness| Ok(Answer::Found(witness)))
    }

    fn answer_for(&mut self, taken: &[usize]) -> Result<Answer, Stop> {
        if self.is_plain {
            return self.search(&self.claim.part(taken), self.network);
        }
        // These lose traces, and serve only to find a witness.
        let mut wishes = Vec::new();
        loop {
            self.budget.check_time()?;
            let relaxed = self.relaxed(taken, &wishes);
            let proposal = match self.propose(&relaxed, taken)? {
                Answer::Found(proposal) => proposal,
                Answer::Empty { .. } if !wishes.is_empty() => return Err(unconfirmed(NO_PERIOD)),
                // The added parts say nothing of what cannot be spoiled later.
                Answer::Empty { prefix_possible } => {
                    let is_rewritten = self.precisions.iter().any(|&it| it > Precision::Reports);
                    let prefix_possible = prefix_possible || is_rewritten;
                    return Ok(Answer::Empty { prefix_possible });
                }
            };
            match self.confirm(proposal, &relaxed, taken, &wishes) {
                Ok(Ok(witness)) => return Ok(Answer::Found(witness)),
                // Only a warning hangs on it, which is not worth a step for each tick.
                Ok(Err(_)) if self.goal == Goal::Prefix => {
                    return Ok(Answer::Empty {
                        prefix_possible: false,
                    });
                }
                Ok(Err(violated)) => self.look_closer(&violated)?,
                Err(Snag::Impossible { links, .. }) => add_new(&mut self.links, links, NO_VALUES)?,
                Err(Snag::NoPeriod(wish)) => add_new(&mut wishes, vec![wish], NO_PERIOD)?,
                Err(Snag::Unsolved) => return Err(unconfirmed(NO_VALUES)),
                Err(Snag::Stop(stop)) => return Err(stop),
            }
        }
    }

    /// What the driver is asked. It starts with one conjunct for each that is taken, and has the
    /// atoms of all.
    fn relaxed(&self, taken: &[usize], wishes: &[Formula]) -> Claim {
        let formulas: Vec<_> = self.claim.conjuncts().map(|(_, formula)| formula).collect();
        let mut all = self.with_filling(|filling| {
            let rewritten = |&at: &usize| self.precisions[at].rewrite(formulas[at], filling);
            Vec::from_iter(taken.iter().map(rewritten))
        });
        if self.is_on_ticks() {
            for formula in &mut all {
                ticks::on_ticks(formula)
                    .into_iter()
                    .for_each(|it| *formula = it);
            }
            // Rounding could put the first step of `Fn(0, u]` in the tick that it must leave.
            let skips_a_tick = |it: &Temporal| it.operator.is_pnueli() && it.interval.low.open;
            if all.iter().flat_map(Formula::temporals).any(skips_a_tick) {
                all.push(levels::no_fraction());
            }
            if self.takes_every_tick(taken) {
                all.push(levels::steps_of_a_tick());
            }
        }
        all.extend(self.links.iter().chain(wishes).cloned());
        let added = Requirement {
            conjuncts: all.into_iter().map(|it| (String::new(), it)).collect(),
            signals: self.claim.signals().clone(),
        };
        self.claim.part(&[]).and(&Claim::from(&added))
    }

    fn propose(&self, relaxed: &Claim, taken: &[usize]) -> Result<Answer, Stop> {
        let fillers = match self.takes_every_tick(taken) {
            true => Fillers::EveryTick,
            false => Fillers::AnyTime,
        };
        let network = self
            .network
            .map(|it| it.with_fillers(fillers))
            .transpose()?;
        self.search(relaxed, network.as_ref())
    }

    /// Knows of no fillers, and of values only within one event. Its witness may be folded.
    fn search(&self, claim: &Claim, network: Option<&Network>) -> Result<Answer, Stop> {
        let observing = network.map(|it| it.observing(&claim.automata().atoms));
        let observing = observing.transpose()?;
        let mut question = Question::new(claim, observing.as_deref(), self.goal)?;
        question.claim = question.claim.filter(|_| self.may_choose);
        match self.budget.options.engine {
            Engine::Forward => driver::answer(&question, forward::search, self.budget),
            Engine::Fixpoint => driver::answer(&question, fixpoint::search, self.budget),
        }
    }

    /// The proposal as a true trace, or else the conjuncts that its fillers violate.
    fn confirm(
        &mut self,
        mut proposal: Witness,
        relaxed: &Claim,
        taken: &[usize],
        wishes: &[Formula],
    ) -> Result<Result<Witness, Vec<usize>>, Snag> {
        let is_filled = self.claim.signals().is_filled();
        let unusable = |cause| Snag::Stop(unconfirmed(cause));
        if proposal.is_aperiodic() {
            return Err(unusable(
                "its times do not repeat, so it cannot be replayed",
            ));
        }
        if self.is_on_ticks() && proposal.denominator > 1 {
            let rounded = ticks::rounded(&proposal, &relaxed.formula());
            proposal =
                rounded.map_err(|_| unusable("its times could not be put on whole ticks"))?;
        }
        let formulas: Vec<_> = self.claim.conjuncts().map(|(_, formula)| formula).collect();
        let violated =
            |witness: &Witness| witness.violated(taken.iter().map(|&at| (at, formulas[at])));
        let mut witness = match self.network {
            Some(_) => (proposal.without_idle_steps())
                .ok_or(unusable("its period is no number of ticks"))?,
            None => {
                let own = relaxed
                    .conjuncts()
                    .take(taken.len())
                    .map(|(_, formula)| formula);
                self.give_values(&proposal, relaxed, &Vec::from_iter(own.chain(wishes)))?
            }
        };
        witness.keep_atoms(&self.claim.automata().atoms);
        match violated(&witness) {
            none if none.is_empty() => Ok(Ok(witness.without_repeated_reports())),
            some if is_filled => Ok(Err(some)),
            _ => Err(Snag::Unsolved),
        }
    }

    fn give_values(
        &mut self,
        proposal: &Witness,
        relaxed: &Claim,
        formulas: &[&Formula],
    ) -> Result<Witness, Snag> {
        let result = proposal.clone().with_values(relaxed, formulas, self.budget);
        if let Err(Snag::Impossible { event, .. }) = result {
            self.dead_ends += 1;
            if self.dead_ends >= DEAD_ENDS_BEFORE_STRETCHING && self.dead_ends.is_power_of_two() {
                let longer = proposal.stretched_with_values(event, relaxed, formulas, self.budget);
                if let Some(witness) = longer.map_err(Snag::Stop)? {
                    // The next proposal is likely to need the same.
                    self.dead_ends = DEAD_ENDS_BEFORE_STRETCHING - 1;
                    return Ok(witness);
                }
            }
        }
        result
    }

    fn look_closer(&mut self, conjuncts: &[usize]) -> Result<(), Stop> {
        let formulas: Vec<_> = self.claim.conjuncts().map(|(_, formula)| formula).collect();
        let intervals = formulas
            .iter()
            .flat_map(|it| it.temporals())
            .map(|it| it.interval);
        let bounds = intervals.map(|it| it.high.unwrap_or(it.low).bound);
        // A model has time constants of its own.
        let largest_bound = self.network.map_or(bounds.max().unwrap_or(0), |_| u64::MAX);
        let mut is_stuck = true;
        for &at in conjuncts {
            let now = self.precisions[at];
            if let Some(finer) = self.with_filling(|it| now.finer(formulas[at], it, largest_bound))
            {
                (self.precisions[at], is_stuck) = (finer, false);
            }
        }
        match is_stuck {
            true => Err(unconfirmed("it could not be replayed with its fillers")),
            false => Ok(()),
        }
    }

    fn is_on_ticks(&self) -> bool {
        self.claim.signals().is_filled() && self.network.is_none()
    }

    fn takes_every_tick(&self, taken: &[usize]) -> bool {
        (taken.iter()).any(|&at| self.precisions[at] == Precision::EveryTick)
    }

    fn is_level(&self, name: &str) -> bool {
        match self.network {
            Some(network) => !network.is_pulse(name),
            None => self.claim.signals().is_level(name),
        }
    }

    /// A gap would change such a value, so there may be none.
    fn reads_previous_pulse(&self) -> bool {
        let is_one = |term: &Term| matches!(term, Term::Previous(name) if !self.is_level(name));
        let mut atoms = self.claim.automata().atoms.iter();
        atoms.any(|it| Predicate::of(it).terms().any(is_one))
    }

    fn with_filling<T>(&self, work: impl FnOnce(Filling) -> T) -> T {
        let resting = |name: &str| match Value::initial(self.claim.signals().type_of(name)) {
            Value::Text(text) => Term::Text(text),
            _ => Term::Bool(false),
        };
        work(Filling {
            is_level: &|name| self.is_level(name),
            resting: &resting,
            on_ticks: self.network.is_none(),
            is_infinite: self.goal.words() == Words::Infinite,
        })
    }
}

const NO_VALUES: &str = "no values were found that make all its comparisons come out so";
const NO_PERIOD: &str = "no values were found that repeat with its loop";

fn unconfirmed(cause: &str) -> Stop {
    Stop::Unknown(Unknown::Unconfirmed(cause.into()))
}

/// If nothing is new, the next search would only propose the same again.
fn add_new(known: &mut Vec<Formula>, more: Vec<Formula>, if_none: &str) -> Result<(), Stop> {
    let before = known.len();
    for formula in more {
        if !known.contains(&formula) {
            known.push(formula);
        }
    }
    (known.len() > before)
        .then_some(())
        .ok_or_else(|| unconfirmed(if_none))
}
