//! Declares a monitor for each workload.

use mtl_benchmarks::workloads;
use std::path::Path;

fn main() {
    let (mut monitors, mut timers) = (String::new(), String::new());
    for (at, workload) in workloads().iter().enumerate() {
        monitors += &workload.declaration(&format!("Monitor{at}"));
        let calls = format!("Monitor{at}::new, Monitor{at}::step");
        timers += &match workload.levels {
            false => format!("Timer::Pulses(|trace| time(trace, {calls})),\n"),
            true => format!(
                "Timer::Levels(|reports| time_reports(reports.iter().copied(), {calls})),\n"
            ),
        };
    }
    let code = format!("{monitors}const TIMERS: &[Timer] = &[{timers}];");
    let out = std::env::var_os("OUT_DIR").expect("cargo sets it");
    std::fs::write(Path::new(&out).join("monitors.rs"), code).expect("a writable folder");
}
