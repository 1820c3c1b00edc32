//! The forward engine: a search of the zone graph of model × tableau, made on the fly.

mod acceleration;
mod cover;
mod cycles;
mod fairness;
mod graph;
mod queue;
mod search;
mod sketching;
mod store;

use super::budget::Stop;
use super::driver::Pass;
use super::driver::automaton::Locations;
use super::question::Answer;
use super::threads::on_threads;
use graph::Graph;
use queue::Queue;
use search::{Halt, Search, Sweep};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use store::Store;

/// Searches for a run. Watching delays splits zones, and going round fast cycles lap by lap takes
/// long, so each is only done once it matters.
pub(super) fn search(pass: &Pass) -> Result<Answer, Stop> {
    let shortcuts = pass.meter().options().shortcuts;
    let (mut watches_delays, mut accelerates) = (false, shortcuts.acceleration);
    loop {
        match sweep(pass, &Sweep::new(watches_delays, accelerates)) {
            Ok(prefix_possible) => return Ok(Answer::Empty { prefix_possible }),
            Err(Halt::Found(witness)) => return Ok(Answer::Found(witness)),
            Err(Halt::Stop(stop)) => return Err(stop),
            Err(Halt::NeedsDelays) => watches_delays = true,
            Err(Halt::NeedsEveryLap) => (watches_delays, accelerates) = (false, false),
        }
    }
}

fn sweep(pass: &Pass, sweep: &Sweep) -> Result<bool, Halt> {
    let mut meter = pass.meter();
    let locations = Locations::new(pass.tableau, &mut meter);
    let (store, queue) = (Store::new(pass.threads), Queue::new(pass.threads));
    let halted = AtomicBool::new(false);
    let results = on_threads(pass.threads, |thread| {
        let meter = pass.meter().also_cancelled_by(&halted);
        let graph = Graph::new(pass, &locations, sweep.watches_delays, meter);
        let mut search = Search::new(
            pass.question,
            sweep,
            graph,
            &store,
            queue.hand(thread),
            thread,
        );
        let result = search.run();
        halted.fetch_or(result.is_err(), Relaxed);
        result
    });
    // A thread that was cut short says nothing, but then another has halted.
    let weight = |result: &Result<bool, Halt>| match result {
        Err(Halt::Found(witness)) => u8::from(witness.is_aperiodic()),
        Err(Halt::Stop(Stop::Error(_))) => 2,
        Err(Halt::NeedsDelays | Halt::NeedsEveryLap) => 3,
        Err(Halt::Stop(Stop::Unknown(_))) => 4,
        Err(Halt::Stop(Stop::Quota)) => 5,
        Err(Halt::Stop(Stop::Cancelled)) => 6,
        Ok(prefix_possible) => 8 - u8::from(*prefix_possible),
    };
    let weightiest = results.into_iter().min_by_key(weight);
    weightiest.expect("there is a thread")
}
