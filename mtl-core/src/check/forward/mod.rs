//! The forward engine: a search of the zone graph of model × tableau, made on the fly.
//!
//! The alternatives of an outer disjunction are searched apart, so that a negated conjunction of
//! requirements costs their sum and not their product.

mod automaton;
mod cover;
mod cycles;
mod deepening;
mod fairness;
mod graph;
mod search;
mod sketching;
mod system;

use super::budget::{Budget, Stop};
use super::question::{Answer, Question};
use crate::table::{Automata, Condition, Node};
use deepening::Deepening;
use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use system::System;

/// The work that each alternative gets before any gets more, so that a hard one does not keep an
/// easy witness waiting.
const GLANCE: u64 = 300_000;

type Interner<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

pub(super) fn answer(question: &Question, budget: &Budget) -> Result<Answer, Stop> {
    let alternatives = alternatives(question.automata);
    let team = Team {
        question,
        budget,
        results: Mutex::new(alternatives.iter().map(|_| Err(Stop::Quota)).collect()),
        next_task: AtomicUsize::new(if alternatives.len() == 1 { 1 } else { 0 }),
        alternatives,
        finished: AtomicBool::new(false),
    };
    std::thread::scope(|scope| {
        for _ in 1..budget.options.threads.min(team.alternatives.len()) {
            // If there are no threads to be had, this one does all the work.
            _ = std::thread::Builder::new().spawn_scoped(scope, || team.work());
        }
        team.work();
    });
    combine((team.results.into_inner()).unwrap_or_else(PoisonError::into_inner))
}

struct Team<'q> {
    question: &'q Question<'q>,
    budget: &'q Budget<'q>,
    alternatives: Vec<Vec<Condition>>,
    results: Mutex<Vec<Result<Answer, Stop>>>,
    /// Counts through the alternatives twice: for a glance, and then in full.
    next_task: AtomicUsize,
    finished: AtomicBool,
}

impl Team<'_> {
    fn work(&self) {
        let meter = self.budget.meter(&self.finished);
        let mut system = System::new(self.question, meter.sibling());
        let results = || self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let count = self.alternatives.len();
        while !self.finished.load(Relaxed) {
            let task = self.next_task.fetch_add(1, Relaxed);
            if task >= 2 * count {
                break;
            }
            let (at, limit) = (task % count, if task < count { GLANCE } else { u64::MAX });
            if !matches!(results()[at], Err(Stop::Quota)) {
                continue;
            }
            let roots = &self.alternatives[at];
            let result = Deepening::new(self.question, roots, &mut system, &meter).decide(limit);
            if matches!(result, Ok(Answer::Found(_)) | Err(Stop::Error(_))) {
                self.finished.store(true, Relaxed);
            }
            if !matches!(result, Err(Stop::Quota | Stop::Cancelled)) {
                results()[at] = result;
            }
        }
    }
}

fn combine(results: Vec<Result<Answer, Stop>>) -> Result<Answer, Stop> {
    let weight = |result: &Result<Answer, Stop>| match result {
        Ok(Answer::Found(_)) => 0,
        Err(Stop::Error(_)) => 1,
        Err(Stop::Unknown(_)) => 2,
        Err(Stop::Quota | Stop::Cancelled) => 3,
        Ok(Answer::Empty { prefix_possible }) => 5 - u8::from(*prefix_possible),
    };
    let weightiest = results.into_iter().min_by_key(weight);
    weightiest.expect("there is an alternative")
}

/// Conjunctions, one of which holds just when all conjuncts do.
fn alternatives(automata: &Automata) -> Vec<Vec<Condition>> {
    let conjuncts = automata.conjuncts.iter().map(|it| it.condition);
    let conjuncts = operands(automata, conjuncts.collect());
    match conjuncts[..] {
        [only] => (operands(automata, vec![!only]).into_iter())
            .map(|it| operands(automata, vec![!it]))
            .collect(),
        _ => vec![conjuncts],
    }
}

/// The distinct operands of a conjunction, however it is bracketed.
fn operands(automata: &Automata, mut pending: Vec<Condition>) -> Vec<Condition> {
    let (mut operands, mut seen) = (Vec::new(), HashSet::new());
    while let Some(condition) = pending.pop() {
        match automata.node(condition) {
            _ if !seen.insert(condition) => {}
            Node::And(left, right) if !condition.negated => pending.extend([left, right]),
            _ => operands.push(condition),
        }
    }
    operands.sort();
    operands
}
