//! What the engines share: splits a question into passes, and caches the model and the tableau.
//!
//! The alternatives of an outer disjunction are searched apart, so that a negated conjunction of
//! requirements costs their sum and not their product.

pub(crate) mod automaton;
mod deepening;
mod instantiate;
mod simplify;
pub(crate) mod split;
pub(crate) mod system;

use super::budget::{Budget, Meter, Stop};
use super::question::{Answer, Question};
use super::tableau::Tableau;
use super::threads::{MAX_THREADS, lock, on_threads};
use crate::rules::UnitId;
use crate::table::Condition;
use deepening::Deepening;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock};
use system::System;

/// The work that each alternative gets before any gets more, so that a hard one does not keep an
/// easy witness waiting.
const GLANCE: u64 = 200_000;

/// An engine: it finds a run of model × tableau and replays it, or shows that there is none.
pub(super) type EngineSearch = fn(&Pass) -> Result<Answer, Stop>;

/// What is the same for all passes of a question.
#[derive(Clone, Copy)]
struct Setting<'a> {
    question: &'a Question<'a>,
    system: &'a System<'a>,
    search: EngineSearch,
    meter: &'a Meter<'a>,
    threads: usize,
}

/// The work that a pass may do on each thread.
#[derive(Clone, Copy)]
struct Quota {
    exact: u64,
    /// Once it has run into its cap.
    trimmed: u64,
}

/// One search of one tableau.
pub(crate) struct Pass<'a> {
    pub question: &'a Question<'a>,
    pub system: &'a System<'a>,
    pub tableau: &'a Tableau,
    pub threads: usize,
    meter: &'a Meter<'a>,
    quota: Quota,
    trimmed: OnceLock<UnitId>,
}

impl<'a> Pass<'a> {
    /// A meter for one of its threads.
    pub fn meter(&self) -> Meter<'a> {
        let mut meter = self.meter.sibling();
        meter.quota = self.quota.exact;
        meter
    }

    /// The quota once a move runs into the cap.
    pub fn quota_if_trimmed(&self) -> u64 {
        self.quota.trimmed
    }

    /// An engine must call this for each move that ran into the cap and can be taken.
    pub fn note_trimmed(&self, unit: UnitId, meter: &mut Meter) {
        self.trimmed.get_or_init(|| unit);
        meter.quota = meter.quota.min(self.quota.trimmed);
    }
}

impl Setting<'_> {
    /// One pass, and a unit that ran into the cap in it.
    fn pass(self, tableau: &Tableau, quota: Quota) -> (Result<Answer, Stop>, Option<UnitId>) {
        let pass = Pass {
            question: self.question,
            system: self.system,
            tableau,
            threads: self.threads,
            meter: self.meter,
            quota,
            trimmed: OnceLock::new(),
        };
        ((self.search)(&pass), pass.trimmed.into_inner())
    }
}

pub(super) fn answer(
    question: &Question,
    search: EngineSearch,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let alternatives = split::alternatives(question.automata);
    let threads = budget.options.threads.clamp(1, MAX_THREADS);
    let (teams, finished) = (threads.min(alternatives.len()), AtomicBool::new(false));
    let meter = budget.meter(&finished);
    let system = System::new(question, budget);
    let tasks = Tasks {
        setting: Setting {
            question,
            system: &system,
            search,
            meter: &meter,
            threads: threads / teams,
        },
        results: Mutex::new(alternatives.iter().map(|_| Err(Stop::Quota)).collect()),
        next: AtomicUsize::new(if alternatives.len() == 1 { 1 } else { 0 }),
        alternatives,
        finished: &finished,
    };
    on_threads(teams, |_| tasks.work());
    combine(std::mem::take(&mut lock(&tasks.results)))
}

struct Tasks<'a> {
    setting: Setting<'a>,
    alternatives: Vec<Vec<Condition>>,
    results: Mutex<Vec<Result<Answer, Stop>>>,
    /// Counts through the alternatives twice: for a glance, and then in full.
    next: AtomicUsize,
    finished: &'a AtomicBool,
}

impl Tasks<'_> {
    fn work(&self) {
        let count = self.alternatives.len();
        while !self.finished.load(Relaxed) {
            let task = self.next.fetch_add(1, Relaxed);
            if task >= 2 * count {
                break;
            }
            let (at, limit) = (task % count, if task < count { GLANCE } else { u64::MAX });
            if !matches!(lock(&self.results)[at], Err(Stop::Quota)) {
                continue;
            }
            let result = Deepening::new(self.setting, &self.alternatives[at]).decide(limit);
            if matches!(result, Ok(Answer::Found(_)) | Err(Stop::Error(_))) {
                self.finished.store(true, Relaxed);
            }
            // A glance and a full search may overlap, and neither may undo what the other found.
            let known = &mut lock(&self.results)[at];
            let open = matches!(known, Err(Stop::Quota | Stop::Unknown(_)));
            if open && !matches!(result, Err(Stop::Quota | Stop::Cancelled)) {
                *known = result;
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
