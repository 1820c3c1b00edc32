//! Watches a request that must be answered within 10 ms: one is answered, the next is not.

use mtl_monitor::{Error, mtl};

fn main() -> Result<(), Error> {
    let mut monitor = mtl!(G(req -> F[<=10ms] ack), tick = 1ms);

    println!("  0 ms  req      {}", monitor.step(0, |e| e.req = true)?);
    println!("  7 ms  ack      {}", monitor.step(7, |e| e.ack = true)?);
    println!(" 20 ms  req      {}", monitor.step(20, |e| e.req = true)?);

    // Firmware would set a timer to the deadline.
    if let Some(deadline) = monitor.next_deadline() {
        println!("{deadline:3} ms  nothing  {}", monitor.advance(deadline)?);
    }
    if let Some((requirement, violation)) = monitor.violated().zip(monitor.violation()) {
        println!(
            "{requirement} failed for the event at {} ms",
            violation.triggered
        );
    }
    Ok(())
}
