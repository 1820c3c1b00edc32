//! Declares a monitor for each workload.

use mtl_benchmarks::workloads;
use std::path::Path;

fn main() {
    let (mut monitors, mut timers) = (String::new(), String::new());
    for (at, workload) in workloads().iter().enumerate() {
        monitors += &workload.declaration(&format!("Monitor{at}"));
        timers += &format!("|trace| time(trace, Monitor{at}::new, Monitor{at}::step),\n");
    }
    let code = format!("{monitors}const TIMERS: &[fn(&[u8]) -> f64] = &[{timers}];");
    let out = std::env::var_os("OUT_DIR").expect("cargo sets it");
    std::fs::write(Path::new(&out).join("monitors.rs"), code).expect("a writable folder");
}
