//! Prints the nanoseconds for a tick of each workload: the least of several rounds.
//!
//! Arguments keep only the rows whose family or formula contains each of them.

mod by_hand;
mod r2u2;

use mtl_benchmarks::workloads;
use mtl_monitor::{Error, Verdict};
use std::hint::black_box;
use std::time::Instant;

const EVENTS: usize = 200_000;
const ROUNDS: usize = 15;

include!(concat!(env!("OUT_DIR"), "/monitors.rs"));

type Answer = Result<Verdict, Error>;

/// A time, and the event reported then.
type Report = (u64, u8);

enum Timer {
    Pulses(fn(&[u8]) -> f64),
    Levels(fn(&[Report]) -> f64),
}

fn time<M>(trace: &[u8], new: impl Fn() -> M, step: impl Fn(&mut M, u64, u8) -> Answer) -> f64 {
    time_reports((0..).zip(trace.iter().copied()), new, step)
}

/// The state goes through memory at each event, as it does between two interrupts.
#[inline(never)]
fn time_reports<M>(
    reports: impl Iterator<Item = Report> + Clone,
    new: impl Fn() -> M,
    step: impl Fn(&mut M, u64, u8) -> Answer,
) -> f64 {
    let ticks = reports.clone().last().map_or(0, |(time, _)| time) + 1;
    let round = |_| {
        let mut monitor = new();
        let start = Instant::now();
        for (time, event) in reports.clone() {
            let answer = step(black_box(&mut monitor), black_box(time), event);
            assert!(
                answer == Ok(Verdict::Pending),
                "the trace meets the formula"
            );
        }
        start.elapsed().as_secs_f64() * 1e9 / ticks as f64
    };
    (0..ROUNDS).map(round).fold(f64::MAX, f64::min)
}

fn main() {
    let wanted = Vec::from_iter(std::env::args().skip(1));
    let compiler = r2u2::Compiler::fetch();
    println!("| Family | Bound | `mtl!` | On change | By hand | `r2u2_core` | Ratio |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (workload, timer) in workloads().iter().zip(TIMERS) {
        if !workload.is_among(&wanted) {
            continue;
        }
        let trace = workload.trace(EVENTS);
        let (ours, on_change) = match timer {
            Timer::Pulses(timer) => (timer(&trace), None),
            Timer::Levels(timer) => {
                let mut reports = Vec::from_iter((0..).zip(trace.iter().copied()));
                let sampled = timer(&reports);
                reports.dedup_by_key(|&mut (_, event)| event);
                (sampled, Some(timer(&reports)))
            }
        };
        let [on_change, by_hand] = [on_change, by_hand::time(workload, &trace)]
            .map(|time| time.map_or(String::new(), |it| format!("{it:.2}")));
        let spec = compiler.compile(workload);
        let (theirs, cut) = (
            spec.time(&trace[..EVENTS / 4]),
            if spec.cut { "†" } else { "" },
        );
        let (family, bound, ratio) = (&workload.family, workload.bounds.1, theirs / ours);
        println!(
            "| {family} | {bound} | {ours:.1} | {on_change} | {by_hand} | {theirs:.0}{cut} | {ratio:.0}× |"
        );
    }
}
