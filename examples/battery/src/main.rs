//! Prints the log of a simulation, and on standard error what the monitor found.
//!
//! ```text
//! cargo run -- extra-retry > trip.csv
//! mtl run -f battery.mtl trip.csv
//! ```

use mtl_battery::{Bug, simulate};
use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let bug = match std::env::args().nth(1).as_deref() {
        None => None,
        Some("eleven-cells") => Some(Bug::ElevenCells),
        Some("extra-retry") => Some(Bug::ExtraRetry),
        Some("short-counter") => Some(Bug::ShortCounter),
        Some(_) => return Err("the bugs are eleven-cells, extra-retry and short-counter".into()),
    };
    let trip = simulate(bug)?;
    print!("{}", trip.log);
    for (property, violation) in &trip.violations {
        eprintln!("{} ms: `{property}` is violated", violation.found);
    }
    Ok(u8::from(!trip.violations.is_empty()).into())
}
