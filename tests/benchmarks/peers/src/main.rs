//! Prints the nanoseconds for an event of each workload: the least of several rounds.
//!
//! An argument keeps only the families whose name contains it.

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

/// The state goes through memory at each event, as it does between two interrupts.
#[inline(never)]
fn time<M>(trace: &[u8], new: impl Fn() -> M, step: impl Fn(&mut M, u64, u8) -> Answer) -> f64 {
    let round = |_| {
        let mut monitor = new();
        let start = Instant::now();
        for (time, &event) in (0..).zip(trace) {
            let answer = step(black_box(&mut monitor), black_box(time), event);
            assert!(
                answer == Ok(Verdict::Pending),
                "the trace meets the formula"
            );
        }
        start.elapsed().as_secs_f64() * 1e9 / trace.len() as f64
    };
    (0..ROUNDS).map(round).fold(f64::MAX, f64::min)
}

fn main() {
    let wanted = std::env::args().nth(1).unwrap_or_default();
    let compiler = r2u2::Compiler::fetch();
    println!(
        "| Family | Bound | `mtl!` | By hand | `r2u2_core` | Ratio |\n|---|--:|--:|--:|--:|--:|"
    );
    for (workload, timer) in workloads().iter().zip(TIMERS) {
        if !workload.family.contains(&wanted) {
            continue;
        }
        let trace = workload.trace(EVENTS);
        let ours = timer(&trace);
        let by_hand =
            by_hand::time(workload, &trace).map_or(String::new(), |it| format!("{it:.1}"));
        let spec = compiler.compile(workload);
        let (theirs, cut) = (
            spec.time(&trace[..EVENTS / 4]),
            if spec.cut { "†" } else { "" },
        );
        let (family, bound, ratio) = (&workload.family, workload.bounds.1, theirs / ours);
        println!("| {family} | {bound} | {ours:.1} | {by_hand} | {theirs:.0}{cut} | {ratio:.0}× |");
    }
}
